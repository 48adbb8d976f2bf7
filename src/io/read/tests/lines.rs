//! The N-Triples reader against another one.

use proptest::prelude::*;

use super::{Setup, parsed_by_oxigraph, seeded};
use crate::io::write::Format;

fn line() -> impl Strategy<Value = String> {
    let iri = "<(http://example\\.org/|a:)[abé#]{0,2}(\\\\u0041|[ {^\"%])?>";
    let literal =
        "\"([a é<#]|\\\\[n\"\\\\x]|\\\\u00[eE]9|\\\\U0001F600){0,20}\"(@en|@en-gb|@|\\^\\^<a:t>)?";
    let plain = "<a:[ab]>";
    let subject = prop_oneof![4 => plain, 1 => iri, 1 => "_:[a1][a.é]?[b]?"];
    let object = prop_oneof![plain, iri, literal, "_:[a1]"];
    (subject, "[ \t]{0,2}", plain, object, "( \\.|\\.| \\. # c| \\.| \\.|)(\n|\r\n)")
        .prop_map(|(s, gap, p, o, end)| format!("{s}{gap}{p}{gap}{o}{end}"))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn agrees_with_oxttl(lines in prop::collection::vec(line(), 1..4)) {
        let text = lines.concat();
        let is_valid = oxttl::NTriplesParser::new().for_slice(&text).all(|triple| triple.is_ok());
        let ours = Setup::strict().load("a.nt", &text);
        prop_assert_eq!(ours.is_ok(), is_valid);
        if let Ok(mut ours) = ours {
            prop_assert_eq!(ours.graph(), parsed_by_oxigraph(&text, Format::NTriples));
        }
    }
}
