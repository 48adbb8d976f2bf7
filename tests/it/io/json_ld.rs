//! Remote contexts, and what JSON-LD drops.

use crate::support::Scratch;

#[test]
fn a_file_stands_for_a_remote_context() {
    let scratch = Scratch::new(&[
        (
            "d.jsonld",
            r#"{"@context": ["https://v.example/?v=1", "https://w.example/"], "@id": "a:s", "name": "Ann"}"#,
        ),
        ("v.json", r#"{"@context": {"@version": 1.1, "@import": "https://v.example/core"}}"#),
        ("core.json", r#"{"@context": {"e": "http://e/"}}"#),
        ("w.json", r#"{"@context": {"name": "e:name"}}"#),
        ("broken.json", "{\n\"@context\": }"),
    ]);
    let model = |contexts: &[&str]| {
        let flags = contexts.iter().flat_map(|it| ["--context", it]);
        scratch.rddc(&Vec::from_iter(
            ["model", "--data", "d.jsonld", "-f", "nt"].into_iter().chain(flags),
        ))
    };
    let all = [
        "https://v.example/?v=1=v.json",
        "https://v.example/core=core.json",
        "https://w.example=w.json",
    ];
    assert_eq!(model(&all).ok(), "<a:s> <http://e/name> \"Ann\" .\n");
    let told = [&all[..0], &all[..1], &["a:c=broken.json"], &["a:c=none.json"]]
        .map(|it| model(it).failed(1));
    snapshot!("io", "contexts", told.concat());
}

#[test]
fn what_is_dropped_is_said() {
    let documents = [
        r#"{"@id": "a:s", "a:p": [{"@id": "http://e/b c", "a:q": 1}, 2]}"#,
        r#"{"@context": {"@vocab": "a:"}, "@id": "a:s", "p": [2, {"@value": "x", "@language": "en_GB"}]}"#,
        r#"[{"@context": {"name": "a:name", "id": null}, "@id": "a:s", "name": "Ann", "nmae": "Bob", "id": 1, "$schema": ""}]"#,
        r#"{"@context": {"@vocab": ""}, "@id": "a:s", "@type": "T", "name": "Ann"}"#,
        r#"{"@id": "a:s", "@type": "T", "a:p": {"@list": [1]}}"#,
    ];
    let told = documents.map(|document| {
        let scratch = Scratch::new(&[("d.jsonld", document)]);
        let call = ["model", "--data", "d.jsonld", "-f", "count", "--strict"];
        let done = scratch.rddc(&call[..5]);
        format!("{}{}strict: status {}\n\n", done.err, done.out, scratch.rddc(&call).status)
    });
    snapshot!("io", "dropped", told.concat());
}
