//! What broken data is told.

use crate::support::Scratch;

const RDF: &str =
    "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://example.org/'>";

/// The messages for some files, each below its source.
fn report(status: i32, flags: &[&str], files: &[(&str, &str)]) -> String {
    let show = |&(name, text): &(&str, &str)| {
        let text = text.replace("<RDF>", RDF);
        let outcome =
            Scratch::new(&[(name, &text)]).rddc(&[&["model", "--data", name], flags].concat());
        assert_eq!(outcome.out, "", "{name}");
        format!("--- {name}\n{}\n---\n{}", text.replace('\x01', "␁"), outcome.failed(status))
    };
    files.iter().map(show).collect::<Vec<_>>().join("\n")
}

#[test]
fn broken_lines() {
    snapshot!(
        "io",
        "broken-lines",
        report(
            1,
            &[],
            &[
                ("cut.nt", "<a:s> <a:p> <a:o> .\n<a:s> <a:p> \"unfini"),
                ("space.nt", "<a:s> <a:p> <http://example.org/a b> ."),
                ("relative.nt", "<s> <a:p> <a:o> ."),
                ("escape.nt", "<a:s> <a:p> \"C:\\data\" ."),
                ("language.nt", "<a:s> <a:p> \"x\"@en- ."),
                ("quad.nt", "<a:s> <a:p> <a:o> <a:g> ."),
                ("two.nq", "<a:s> <a:p> <a:o> . <a:s> <a:p> <a:o> ."),
            ]
        )
    );
}

#[test]
fn broken_turtle_and_json_ld() {
    snapshot!(
        "io",
        "broken-turtle-and-json-ld",
        report(
            1,
            &[],
            &[
                ("prefix.ttl", "@prefix : <a:> .\n:s ex:p :o ."),
                ("cut.ttl", "@prefix : <a:> .\n:s :p :o ;\n   :q"),
                ("unknown", "<a:s> <a:p> <a:o> .\n<a:s> <a:p> <a:o> ;\n  <a:q> ?o ."),
                (
                    "remote.jsonld",
                    "{\n  \"@context\": \"https://example.org/context\",\n  \"name\": \"Ann\"\n}"
                ),
                ("cut.jsonld", "{\"@id\": \"a:s\",\n \"a:p\": [1, 2"),
                ("archive.nt", "BZh91AY"),
            ]
        )
    );
}

#[test]
fn broken_xml() {
    snapshot!(
        "io",
        "broken-xml",
        report(
            1,
            &[],
            &[
                ("empty.xml", ""),
                ("cut.xml", "<a>\n  <b>text</b>\n"),
                ("cut-in-tag.xml", "<a>\n  <b c=\"d"),
                ("crossed.xml", "<a>\n  <b></a></b>"),
                ("two-roots.xml", "<a/>\n<b/>"),
                ("twice.xml", "<a b='1' b='2'/>"),
                ("prefix.xml", "<a rdf:about='x'/>"),
                ("ampersand.xml", "<a>R & D</a>"),
                ("entity.xml", "<!DOCTYPE a SYSTEM 'a.dtd'>\n<a>&nbsp;</a>"),
                ("external.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'external.xml'>]>\n<a>&e;</a>"),
                ("circle.xml", "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]>\n<a>&e;</a>"),
                ("open-entity.xml", "<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>"),
                ("control.xml", "<a>\x01</a>"),
                ("encoding.xml", "<?xml version='1.0' encoding='klingon'?><a/>"),
            ]
        )
    );
}

#[test]
fn broken_rdf_xml() {
    snapshot!(
        "io",
        "broken-rdf-xml",
        report(
            1,
            &[],
            &[
                ("text.rdf", "<RDF>\n<Person>Ann</Person></rdf:RDF>"),
                (
                    "two-values.rdf",
                    "<RDF>\n<Person><knows><Person/><Person/></knows></Person></rdf:RDF>"
                ),
                ("no-property.rdf", "<RDF>\n<Person><Person rdf:about='b'/></Person></rdf:RDF>"),
                ("plain.rdf", "<library><book/></library>"),
                ("turtle.rdf", "@prefix : <a:> ."),
            ]
        )
    );
}

#[test]
fn strict_refuses_what_is_otherwise_accepted() {
    let files = [
        ("iri.nt", "<a:s> <a:p> <http://example.org/100%> ."),
        ("halves.nt", "<a:s> <a:p> \"\\uD83D\\uDE00\" ."),
        ("id.rdf", "<RDF>\n<Person rdf:ID='1'/></rdf:RDF>"),
        ("twice.rdf", "<RDF>\n<Person rdf:ID='a'/><Person rdf:ID='a'/></rdf:RDF>"),
        ("space.rdf", "<RDF>\n<Person rdf:about='Ann Lee'/></rdf:RDF>"),
        ("bare.rdf", "<RDF>\n<Person name='Ann'/></rdf:RDF>"),
        ("late.xml", "\n<?xml version='1.0'?><a/>"),
        ("comment.xml", "<!-- a -- b --><a/>"),
    ];
    snapshot!("io", "strict", report(1, &["--strict"], &files));
    for (name, text) in files {
        Scratch::new(&[(name, &text.replace("<RDF>", RDF))]).rddc(&["model", "--data", name]).ok();
    }
}

#[test]
fn limits_name_their_flag() {
    let laughs = "<!DOCTYPE a [<!ENTITY e 'ha ha ha'><!ENTITY f '&e;&e;&e;'>]>\n<a>&f;&f;</a>";
    let reports = [
        report(
            3,
            &["--max-depth", "2"],
            &[("deep.xml", "<a><b><c/></b></a>"), ("deep.jsonld", "[[[]]]")],
        ),
        report(3, &["--max-entity-bytes", "50"], &[("laughs.xml", laughs)]),
        report(3, &["--max-value-bytes", "8"], &[("long.nt", "<a:s> <a:p> \"nine long\" .")]),
        report(3, &["--max-facts", "1"], &[("many.ttl", "<a:s> <a:p> 1, 2 .")]),
    ];
    snapshot!("io", "limits", reports.join("\n"));
}

#[test]
fn lenient_says_how_many_and_where() {
    let scratch = Scratch::new(&[]);
    scratch.write(
        "dump.nt",
        b"<a:s> <a:p> \"\xC3\xA9\" .\n<a:s> <a:p> .\n<a:s> <a:p> \"\xC3\" .\n<a:s> <a:p> <a:o> .\n",
    );
    let outcome = scratch.rddc(&["model", "--data", "dump.nt", "--lenient", "--format", "nt"]);
    snapshot!("io", "lenient", outcome.err);
    assert_eq!(outcome.ok(), "<a:s> <a:p> \"é\" .\n<a:s> <a:p> <a:o> .\n");
}

#[test]
fn rules_given_as_data() {
    let rules = "@prefix : <a:> .\n{ :s :p ?o } => { :s :q ?o } .";
    assert!(report(1, &[], &[("rules.n3", rules)]).contains("give it as a source"));
}

#[test]
fn a_place_far_into_a_line_keeps_its_column() {
    let scratch =
        crate::support::Scratch::new(&[("d.xml", &format!("<a>{}</c>", "<b/>".repeat(50_000)))]);
    snapshot!("io", "long_line", scratch.rddc(&["model", "--data", "d.xml"]).failed(1));
}
