//! The facts that N3 reads without its grammar are those that the grammar would give.

use proptest::prelude::*;

use super::{parse, print, seeded};

/// Mostly plain, and mostly valid.
fn statement() -> impl Strategy<Value = String> {
    let name = || {
        prop_oneof![
            30 => "(|p):[ab1_]{0,2}|<a:b>|_:b1",
            1 => "(|p|q|a):[a.:é-]{1,2}|<[a#]{0,2}>|_:[_.-]|rdf:nil|log:implies|\\[\\]|\\?x|:a!:b",
        ]
    };
    let object = || {
        prop_oneof![
            20 => name(),
            20 => "\"[a é#]{0,2}\"(|@en|@en-GB|\\^\\^p:t|\\^\\^xsd:string)|-?1(|\\.5|e1)|true|false",
            1 => "\"(\\\\n|\"|\n|\"\"a\"\")\"|\"a\"(@e1|@en-1|@en-|\\^\\^_:b| @en)|1\\.e|\\+|\\.5|trues",
        ]
    };
    let space = || prop_oneof![20 => " |\n| # c\n\t", 1 => ""];
    let more = (space(), prop_oneof![9 => ",|; :q|;\n a", 1 => ";|!"], space(), object());
    let more = prop::collection::vec(more.prop_map(|it| [it.0, it.1, it.2, it.3].concat()), 0..3);
    (name(), space(), prop_oneof![name(), "a"], object(), more, " ?\\.")
        .prop_map(|it| format!("{}{}{} {}{}{}", it.0, it.1, it.2, it.3, it.4.concat(), it.5))
}

/// The clauses and the line of each fact, or the message of the error.
fn read(statements: &[String], before_each: &str) -> Result<(String, Vec<u32>), String> {
    let text = String::from_iter(statements.iter().map(|it| format!("{before_each}{it}\n")));
    let parsed = parse("a.n3", &format!("@prefix p: <urn:p#> . PREFIX z: <z:> :a :b :c .\n{text}"));
    let parsed = parsed.map_err(|error| error.message().to_owned())?;
    let lines = parsed.description.stated.iter().flat_map(|it| it.rows()).map(|it| it.2).collect();
    Ok((print(&parsed), lines))
}

proptest! {
    #![proptest_config(seeded(400))]

    /// The grammar reads a declaration without a point, and goes on to the end of the next statement.
    #[test]
    fn they_agree_with_the_grammar(statements in prop::collection::vec(statement(), 1..4)) {
        prop_assert_eq!(read(&statements, ""), read(&statements, "PREFIX z: <z:> "));
    }
}

#[test]
fn a_long_run_keeps_its_lines_and_a_new_prefix_ends_it() {
    let mut statements = Vec::from_iter((0..300).map(|n| format!("p:s{n} p:is {n}, \"{n}\"@EN .")));
    statements[150] = "@prefix p: <urn:other#> .".to_owned();
    let (printed, lines) = read(&statements, "").unwrap();
    assert_eq!((lines.len(), lines.last()), (599, Some(&301)));
    assert_eq!(Ok((printed, lines)), read(&statements, "PREFIX z: <z:> "));
}
