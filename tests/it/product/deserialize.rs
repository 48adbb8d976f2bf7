//! Answers through serde.

use std::collections::BTreeMap;

use rddc::{Dataset, Value};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{PREFIX, answers, ex};

/// Each head is a query of its own, which keeps their order.
fn try_read<T: DeserializeOwned>(heads: &[&str]) -> rddc::Result<Vec<T>> {
    let queries = heads.iter().enumerate().map(|(n, head)| format!("query q{n}: {head} .\n"));
    answers(&[PREFIX, &queries.collect::<String>()].concat(), &Dataset::new()).deserialize()
}

fn read<T: DeserializeOwned>(heads: &[&str]) -> Vec<T> {
    try_read(heads).unwrap()
}

#[derive(Debug, Deserialize, PartialEq)]
struct Price {
    currency: String,
    text: f64,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Book {
    about: String,
    in_print: bool,
    author: Vec<String>,
    price: Option<Price>,
    pages: Option<u32>,
    #[serde(default = "one")]
    edition: u8,
}

fn one() -> u8 {
    1
}

#[test]
fn structs_take_attributes_children_lists_options_and_defaults() {
    let books = read::<Book>(&[
        r#"<book rdf:about="a" inPrint="1"> <pages/> </book>"#,
        r#"<book rdf:about="b" edition="3"> <in-print>false</in-print> <author>Ann</author>
           <price currency="EUR">9.5</price> <author rdf:resource=:bob/> <pages>+12</pages> <x/> </book>"#,
    ]);
    let (about, price) = ("a".into(), Some(Price { currency: "EUR".into(), text: 9.5 }));
    let first =
        Book { about, in_print: true, author: vec![], price: None, pages: None, edition: 1 };
    let (about, author) = ("b".into(), vec!["Ann".into(), ex("bob")]);
    let second = Book { about, in_print: false, author, price, pages: Some(12), edition: 3 };
    assert_eq!(books, [first, second]);
}

#[test]
fn own_text_goes_to_a_field_even_when_it_is_empty() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Member {
        member: String,
    }
    let members = read::<Member>(&["<member/>", "<member>Ann</member>"]);
    assert_eq!(members, ["", "Ann"].map(|name| Member { member: name.into() }));
}

#[test]
fn renames_tell_parts_of_one_name_apart() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Parts {
        #[serde(rename = "@id")]
        attribute: u8,
        #[serde(rename = "http://example.org/id")]
        child: u8,
        #[serde(rename = "rdfs:label")]
        label: Value,
        #[serde(rename = "$value")]
        rest: Vec<u8>,
    }
    let head = r#"<a id="1"> <id>2</id> <rdfs:label xml:lang="en">x</> <b>3</b> <c>4</c> </a>"#;
    let label = Value::in_language("x", "en");
    assert_eq!(read::<Parts>(&[head]), [Parts { attribute: 1, child: 2, label, rest: vec![3, 4] }]);
}

#[test]
fn enums_go_by_name_text_or_only_child() {
    #[derive(Debug, Deserialize, PartialEq)]
    enum Colour {
        DarkRed,
        Blue,
    }
    #[derive(Debug, Deserialize, PartialEq)]
    enum Formula {
        Not(Box<Formula>),
        And(Vec<Formula>),
        Is { colour: Colour },
        Pair(u8, Colour),
    }
    let formulas = read::<Formula>(&[
        r#"<not> <not> <is colour="dark-red"/> </not> </not>"#,
        r#"<and> <pair n="1"> <of rdf:resource=:Blue/> </pair> </and>"#,
    ]);
    let not = |formula| Formula::Not(Box::new(formula));
    let first = not(not(Formula::Is { colour: Colour::DarkRed }));
    assert_eq!(formulas, [first, Formula::And(vec![Formula::Pair(1, Colour::Blue)])]);
}

#[test]
fn maps_and_untyped_values_take_everything() {
    let head = r#"<a n="1"> <b>2</b> <b k="3">4</b> </a>"#;
    let expected = serde_json::json!({"n": "1", "b": ["2", {"k": "3", "$text": "4"}]});
    assert_eq!(read::<serde_json::Value>(&[head]), [expected]);
    let map = BTreeMap::from([("b".to_owned(), 2), ("n".to_owned(), 1)]);
    assert_eq!(read::<BTreeMap<String, u8>>(&[r#"<a n="1"> <b>2</b> </a>"#]), [map]);
    assert_eq!(serde_json::from_str::<Value>("\"x\"").unwrap(), Value::from("x"));
}

#[test]
fn a_mismatch_names_the_part_and_shows_the_answer() {
    let errors = [
        r#"<book inPrint="1"/>"#,
        r#"<book rdf:about="a" inPrint="perhaps"/>"#,
        r#"<book rdf:about="a" inPrint="1"> <pages>1</pages> <pages>2</pages> </book>"#,
        r#"<book rdf:about="a" inPrint="1" edition="300"/>"#,
        r#"<book rdf:about="a" inPrint="1"> <price>1</price> </book>"#,
        r#"<book rdf:about="a" inPrint="1"> <author> <name>Ann</name> </author> </book>"#,
    ];
    let errors = errors.map(|head| try_read::<Book>(&[head]).unwrap_err().to_string());
    snapshot!("product", "mismatches", errors.join("\n"));
}

#[test]
fn a_namespace_that_ends_in_a_letter_is_no_part_of_a_local_name() {
    #[derive(serde::Deserialize)]
    struct Entry {
        id: u32,
        title: String,
    }
    let source = r#"@prefix a: <http://www.w3.org/2005/Atom> . query q: <a:entry a:id="1"> <a:title>T</> </> ."#;
    let program = rddc::Compiler::new().source("a.rdd", source).compile().unwrap();
    let answers = program.run(&rddc::Dataset::new()).answers().unwrap();
    let (element, entries) =
        (answers.iter().next().unwrap(), answers.deserialize::<Entry>().unwrap());
    assert_eq!(
        (element.local_name(), element.child("title").unwrap().local_name()),
        ("entry", "title")
    );
    assert_eq!((entries[0].id, &*entries[0].title), (1, "T"));
}
