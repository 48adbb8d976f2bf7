//! The wings import one way only, as the tables in `docs/architecture.md` draw them.

mod imports;

/// The command, compiled outside the crate: it builds only while it keeps to the public API.
#[expect(dead_code, reason = "it is only compiled")]
#[path = "../../../src/cli/mod.rs"]
mod command;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use self::imports::{Imports, Module};
use crate::support::project;

static IMPORTS: LazyLock<Imports> = LazyLock::new(|| imports::of(&project().join("src")));

/// For each name in the first column of the table under a heading, the number of its row.
fn rows(heading: &str) -> BTreeMap<String, usize> {
    let page = std::fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let section = page.split("## ").find(|section| section.starts_with(heading)).unwrap();
    let cells = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let names = |(row, cell): (usize, &str)| {
        let names = cell.split_whitespace().map(|name| (name.trim_matches('`').to_owned(), row));
        names.collect::<Vec<_>>()
    };
    cells.enumerate().flat_map(names).collect()
}

/// The imports between two parts that do not lead to a lower row.
fn upward(
    imports: &Imports,
    rows: &BTreeMap<String, usize>,
    part: impl Fn(&Module) -> Option<&String>,
) -> Vec<String> {
    let row = |name| *rows.get(name).unwrap_or_else(|| panic!("`{name}` is not in the table"));
    let mut found = Vec::new();
    for (from, to) in imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
        if let Some((own, other)) = part(from).zip(part(to))
            && own != other
            && row(other) <= row(own)
        {
            found.push(format!("{} imports {}", from.join("::"), to.join("::")));
        }
    }
    found
}

/// The files that import themselves by way of others.
fn in_circles(imports: &Imports) -> Vec<String> {
    let reaches_itself = |start: &&Module| {
        let (mut seen, mut waiting) = (BTreeSet::new(), vec![*start]);
        while let Some(next) = waiting.pop() {
            waiting.extend(imports.get(next).into_iter().flatten().filter(|&it| seen.insert(it)));
        }
        seen.contains(start)
    };
    imports.keys().filter(reaches_itself).map(|module| module.join("::")).collect()
}

#[test]
fn each_wing_imports_only_from_lower_rows() {
    assert_eq!(upward(&IMPORTS, &rows("Wings"), |module| module.first()), [""; 0]);
}

#[test]
fn the_logical_rules_know_nothing_of_a_back_end() {
    let rows = rows("The engine");
    assert_eq!(
        upward(&IMPORTS, &rows, |module| module.get(1).filter(|_| module[0] == "engine")),
        [""; 0]
    );
}

#[test]
fn only_inspection_reaches_past_the_interface_of_the_back_ends() {
    let is_batch = |module: &Module| module.starts_with(&["engine".into(), "batch".into()]);
    let users = IMPORTS.iter().filter(|(_, imported)| imported.iter().any(is_batch));
    let wings: BTreeSet<_> = users.map(|(module, _)| &*module[0]).collect();
    assert_eq!(wings, ["engine", "inspect"].into());
}

#[test]
fn no_two_files_import_each_other() {
    assert_eq!(in_circles(&IMPORTS), [""; 0]);
}

#[test]
fn a_circle_and_an_upward_import_are_found_through_re_exports() {
    let scratch = crate::support::Scratch::new(&[
        ("lib.rs", "mod high; mod low; pub use high::A;"),
        ("high/mod.rs", "mod a; pub use self::a::A;"),
        ("high/a.rs", "use crate::low::{self}; pub struct A; fn f() { low::g() }"),
        ("low.rs", "pub fn g() { assert!(matches!(x, crate::A)); }"),
    ]);
    let imports = imports::of(scratch.path());
    assert_eq!(in_circles(&imports), ["high::a", "low"]);
    let rows = [("high".to_owned(), 0), ("low".to_owned(), 1)].into();
    assert_eq!(upward(&imports, &rows, |module| module.first()), ["low imports high::a"]);
}
