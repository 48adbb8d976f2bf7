//! The files are the truth.

use super::client::{Server, eventually};

#[test]
fn each_kind_of_file_is_loaded_again_and_a_fault_keeps_the_last_good_state() {
    let rules = |more: &str| format!(r#"@import "more.rdd" . @data "own.nt" . {more}"#);
    let fact =
        |value: u32| format!(r#"<rdf:Description rdf:about="urn:s"> <"urn:p">{value}</> </>"#);
    let triple = |value: u32| format!("<urn:s> <urn:p> \"{value}\" .\n");
    let files = [
        ("main.rdd", &*rules("")),
        ("more.rdd", &fact(1)),
        ("own.nt", &triple(2)),
        ("data/a.nt", &triple(3)),
    ];
    let server = Server::start(&files, &["main.rdd", "--data", "data"]);
    let values =
        || server.sparql("SELECT ?o { ?s ?p ?o }", "text/csv").ok().replace(['o', '\r', '\n'], "");
    let failure = || server.get("/page/status", "*/*").json()["failure"].to_string();
    assert_eq!(values(), "123");
    for (file, text, expected) in [
        ("more.rdd", fact(4), "234"),
        ("own.nt", triple(5), "345"),
        ("data/a.nt", triple(6), "456"),
        ("data/new/b.nt", triple(7), "4567"),
    ] {
        server.scratch.write(file, text);
        eventually(|| values() == expected);
    }

    server.scratch.write("own.nt", "<urn:s> <urn:p");
    eventually(|| failure().contains("own.nt:1"));
    assert_eq!(values(), "4567");
    server.scratch.write("own.nt", triple(1));
    eventually(|| values() == "1467");
    assert_eq!(failure(), "null");

    server.scratch.write("main.rdd", rules(r#"@import "later.rdd" ."#));
    eventually(|| failure().contains("later.rdd"));
    server.scratch.write("later.rdd", fact(8));
    eventually(|| values() == "14678");

    std::fs::remove_dir_all(server.scratch.path().join("data/new")).unwrap();
    eventually(|| values() == "1468");
}
