//! What is read of JSON-LD without the full parser is what that parser would give.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::{Setup, seeded};
use crate::io::write::Format;

const DEFINITIONS: &[&str] = &[
    r#""e": "http://e/""#,
    r#""x": "http://www.w3.org/2001/XMLSchema#""#,
    r#""@vocab": "http://v/""#,
    r#""name": "e:name""#,
    r#""knows": {"@id": "e:knows", "@type": "@id"}"#,
    r#""age": {"@id": "http://e/age", "@type": "x:double"}"#,
    r#""e:born": {"@type": "x:date"}"#,
    r#""own": {"@type": "@id"}"#,
    r#""id": "@id", "type": "@type""#,
    r#""f": {"@id": "http://f/"}, "g": "http://g/h", "k": "e:k/""#,
    r#""list": {"@id": "e:list", "@container": "@list"}, "none": null"#,
    r#""T": {"@id": "e:T", "@context": {"name": "e:title"}}"#,
];
const KEYS: &[&str] = &["http://e/p", "e:p", "name", "knows", "age", "e:born", "own", "k:p"];
const ODD_KEYS: &[&str] =
    &["list", "none", "@graph", "@reverse", "_:p", "a b", "", "type", "id", "f:p"];
const NAMES: &[&str] = &["http://e/a", "e:b", "_:c", "_:abcdef0123456", "g:d", "k:e", "e://f"];
const ODD_NAMES: &[&str] = &["name", "T", "rel", "e:a b", "_:", "@x", "id", "e:", "file:///a"];
const VALUES: &[&str] = &[
    r#""text""#,
    r#""e:v""#,
    r#""http://e/\u00e9""#,
    "-70",
    "true",
    r#"{"@value": "x", "@language": "en-GB"}"#,
    r#"{"@type": "x:int", "@value": 1}"#,
    r#"{"@value": "1", "@type": "http://e/t"}"#,
    r#"{"@value": false}"#,
];
const ODD_VALUES: &[&str] = &[
    "1.50",
    "-0",
    "null",
    "[[1]]",
    "18446744073709551615",
    r#"{"@list": [1]}"#,
    r#"{"@value": "x", "@language": "en_GB"}"#,
    r#"{"@value": "x", "type": "e:t"}"#,
    r#"{"@value": "x", "@value": "y"}"#,
    r#"{"@value": 1, "@type": "@json"}"#,
    r#"{"@value": "x", "@type": "_:t"}"#,
    r#"{"@type": []}"#,
];

fn mostly(
    usual: &'static [&'static str],
    odd: &'static [&'static str],
) -> impl Strategy<Value = String> + Clone {
    prop_oneof![30 => select(usual), 1 => select(odd)].prop_map(str::to_owned)
}

fn node(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let values = prop::collection::vec(value, 0..3).prop_map(|values| match &values[..] {
        [only] => only.clone(),
        _ => format!("[{}]", values.join(", ")),
    });
    let property = (mostly(KEYS, ODD_KEYS), values).prop_map(|(k, v)| format!("\"{k}\": {v}"));
    let keyword = |key: &'static str, names| {
        prop::option::of(
            mostly(names, ODD_NAMES).prop_map(move |it| format!("\"{key}\": \"{it}\"")),
        )
    };
    (keyword("@id", NAMES), keyword("@type", &NAMES[..2]), prop::collection::vec(property, 0..3))
        .prop_map(|(id, class, others)| Vec::from_iter(id.into_iter().chain(class).chain(others)))
        .prop_shuffle()
        .prop_map(|entries| format!("{{{}}}", entries.join(", ")))
}

/// The graph, the prefixes and the warnings; or the error.
fn outcome(document: &str) -> Result<(String, Vec<String>), String> {
    let mut loaded =
        Setup::default().load("a.jsonld", document).map_err(|it| it.message().to_owned())?;
    let warnings = loaded.warnings.iter().map(|it| it.message().to_owned()).collect();
    Ok((loaded.written(Format::NTriples) + &format!("{:?}", loaded.prefixes), warnings))
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn plain_nodes_give_what_the_full_parser_gives(
        definitions in subsequence(DEFINITIONS, 8..=DEFINITIONS.len()).prop_shuffle(),
        nodes in prop::collection::vec(node(mostly(VALUES, ODD_VALUES).prop_recursive(2, 6, 2, node)), 1..4),
    ) {
        let (context, nodes) = (definitions.join(", "), nodes.join(", "));
        // A first member that is no node hands all over to the full parser.
        let [plain, full] = ["", "null, "].map(|first| {
            let document = format!(r#"{{"@context": {{{context}}}, "@graph": [{first}{nodes}]}}"#);
            [outcome(&document), outcome(&format!("[{first}{nodes}]"))]
        });
        prop_assert_eq!(plain, full);
    }
}

#[test]
fn a_plain_document_needs_no_room_for_the_full_parser() {
    let each = |key| format!("\"{key}\": [{}]", VALUES[..2].join(", "));
    let properties = ["name", "e:born", "k:p", "g:p", "other"].map(each).join(", ");
    let node = format!(
        r#"{{"id": "e:a", "type": "C", "knows": "_:b", "e:p": [{}, {{{properties}}}]}}"#,
        VALUES.join(", ")
    );
    let (context, nodes) = (DEFINITIONS.join(", "), vec![node; 500].join(", "));
    let loads = |first: &str| {
        let document = format!(r#"{{"@context": {{{context}}}, "@graph": [{first}{nodes}]}}"#);
        let mut setup = Setup::default();
        setup.limits.memory_bytes = 6 * document.len();
        setup.load("a.jsonld", document).is_ok()
    };
    assert!(loads("") && !loads("null, "));
}
