//! `examples/embed` shows that the module compiles and runs.

use std::fs;
use std::path::Path;

use super::Build;
use crate::base::error::Result;

/// Builds the folder `rules` among `files`. Gives the instructions for Cargo, and the module.
fn generate(files: &[(&str, &str)], set: impl Fn(Build) -> Build) -> (Vec<String>, Result<String>) {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let (mut told, prefix) = (Vec::new(), format!("{}/", root.path().display()));
    let build = set(Build::new(root.path().join("rules")));
    let done = build.generate_in(root.path(), &mut |line| told.push(line.replace(&prefix, "")));
    (told, done.map(|()| fs::read_to_string(root.path().join("rules.rs")).unwrap()))
}

#[test]
fn module_has_a_function_for_each_query_and_a_struct_for_each_fixed_shape() {
    let source = r#"
        @prefix : <http://example.org/> .
        query payRoll($S:type, $S:over):
            <pay rdf:about=$S:type self=$S:over>
              <boss rdf:resource=$S:type/> <net xml:lang="en" unit="EUR">1</net>
              <home> <city>$S:over</city> </home> <notes> $E:notes </notes>
            </pay>
         <- <notes> $E:notes </notes> .
        query program: <name>one</name> .
        query program: <name>two</name> .
        query mixed: <a>1</a> .
        query mixed: <b>1</b> .
        query twice: <a> <b/> <b/> </a> .
        query Self: <yes/> ."#;
    let module = generate(&[("rules/a.rdd", source)], |build| build).1.unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("snapshots/product");
    insta::with_settings!(
        { snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true },
        { insta::assert_snapshot!("generated-module", module) }
    );
}

#[test]
fn cargo_watches_the_folder_and_the_imports_outside_it() {
    let files = [
        ("rules/a.rdd", "@import \"../common/b.rdd\" .\nquery q: <a/> <- xdd:never(1), Odd(1) ."),
        ("common/b.rdd", "<b/>"),
    ];
    let (told, module) = generate(&files, |build| build.host_test("Odd", 1));
    module.unwrap();
    assert_eq!(
        told[..2],
        ["rules", "rules/../common/b.rdd"].map(|it| format!("cargo::rerun-if-changed={it}"))
    );
    assert!(told[2].starts_with("cargo::warning=rules/a.rdd:2:18: no clause gives"), "{told:?}");
}

#[test]
fn a_mistake_is_a_build_error_with_its_place() {
    let (told, module) = generate(&[("rules/deep/a.rdd", "\nquery q: <a/> <- Odd(1) .")], |it| it);
    assert_eq!(told, ["cargo::error=rules/deep/a.rdd:2:18: unknown constraint `Odd`"]);
    assert_eq!(module.unwrap_err().location().unwrap().line, 2);
    let (told, _) = generate(&[("rules/readme.txt", "")], |it| it);
    assert_eq!(told, ["cargo::error=the folder rules has no .rdd files"]);
}

#[test]
fn what_may_be_absent_is_an_option() {
    let source = "query q: list <u id=$S:u age=$S:a> <mail>$S:m</mail> </u> <- <u>$S:u</u>, optional { <m a=$S:a>$S:m</m> } .";
    let module = generate(&[("rules/a.rdd", source)], |build| build).1.unwrap();
    let fields: Vec<_> = module.lines().filter_map(|line| line.strip_prefix("    pub ")).collect();
    let optional = |name| format!("{name}: ::std::option::Option<::rddc::Value>,");
    assert_eq!(fields, ["id: ::rddc::Value,".to_owned(), optional("age"), optional("mail")]);
}
