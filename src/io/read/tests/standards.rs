//! What `--strict` refuses, and RDF 1.2.

use super::{Setup, load};

fn refusal(setup: &Setup, name: &str, text: &str) -> String {
    setup.load(name, text).err().unwrap_or_else(|| panic!("{text} is accepted")).to_string()
}

#[test]
fn strict_checks_the_prolog() {
    let prologs = [
        "<?xml?>",
        "<?xml encoding='UTF-8'?>",
        "<?xml version='2.0'?>",
        "<?XML version='1.0'?>",
        "<?xml version='1.0' standalone='maybe'?>",
        "<?xml version='1.0' standalone='no' encoding='UTF-8'?>",
        "<?xml version='1.0'encoding='UTF-8'?>",
        "<?pi\"x\"?>",
        "<!doctype a>",
        "<!DOCTYPEa>",
        "<!DOCTYPE a SYSTEM>",
        "<!DOCTYPE a PUBLIC 'x'>",
        "<!DOCTYPE a PUBLIC '{' 'y'>",
        "<!DOCTYPE a><!DOCTYPE a>",
    ];
    let declarations = [
        "<!ELEMENT a>",
        "<!ELEMENT a any>",
        "<!ELEMENT a ()>",
        "<!ELEMENT a ((b,|>",
        "<!ELEMENT a (b,c|d)>",
        "<!ELEMENT a (b c)>",
        "<!ELEMENT a (b)(c)>",
        "<!ELEMENT a (b *)>",
        "<!ELEMENT a ((b)>",
        "<!ELEMENT a (#PCDATA|b)>",
        "<!ELEMENT a (b|#PCDATA)*>",
        "<!ELEMENT 1 ANY>",
        "<!ATTLIST a b TEXT #IMPLIED>",
        "<!ATTLIST a b CDATA #MAYBE>",
        "<!ATTLIST a b (x,y) 'x'>",
        "<!ATTLIST a b CDATA'x'>",
        "<!ENTITY e'x'>",
        "<!ENTITY e 'a & b'>",
        "<!ENTITY e '5%'>",
        "<!ENTITY % e SYSTEM 'x' NDATA n>",
        "<!NOTATION n>",
        "<!-- a -- b -->",
        "<?xml version='1.0'?>",
    ];
    let subsets = declarations.map(|it| format!("<!DOCTYPE a [{it}]>"));
    for prolog in prologs.into_iter().chain(subsets.iter().map(String::as_str)) {
        let text = format!("{prolog}<a/>");
        load("a.xml", &text);
        assert!(refusal(&Setup::strict(), "a.xml", &text).contains("a.xml:1:"), "{text}");
    }
}

#[test]
fn strict_accepts_a_whole_dtd() {
    let text = r#"<?xml version = "1.0" encoding='utf-8' standalone="no" ?><?xml-stylesheet href="x"?><?pi?>
        <!DOCTYPE é PUBLIC "-//O'Hara//EN" 'a.dtd'[
        <!ELEMENT é ( (b | c+)* , d? , (e) )+ > <!ELEMENT b (#PCDATA)> <!ELEMENT c ( #PCDATA | b )*> <!ELEMENT d EMPTY>
        <!ELEMENT e (#PCDATA)*> <!ATTLIST b> <!NOTATION n PUBLIC 'n'> <!-- - -->
        <!ATTLIST b i ID #REQUIRED r IDREFS #IMPLIED k (1|x-y) "1" n NOTATION (n) #FIXED 'n' >
        <!ENTITY p SYSTEM "p.png" NDATA n> <!ENTITY % more "<!ELEMENT f ANY>"> %more;
        <!ENTITY e "<![CDATA[&e;]]><!-- &e; --><?pi &e;?>&#37;">]><é>&e;</é>"#;
    let loaded = Setup::strict().load("a.xml", text).unwrap();
    let text = loaded.terms.element(loaded.facts.documents[0].root).children[0];
    assert_eq!(loaded.terms.lexical(text), "&e;%");
}

#[test]
fn strict_takes_the_same_language_tags_in_every_syntax() {
    let forms = [
        ("a.nt", r#"<a:s> <a:p> "x"@TAG ."#),
        ("a.nq", r#"<a:s> <a:p> "x"@TAG <a:g> ."#),
        ("a.ttl", r#"<a:s> <a:p> "x"@TAG ."#),
        ("a.jsonld", r#"{"a:p": {"@value": "x", "@language": "TAG"}}"#),
        ("a.rdf", "<T xmlns='a:' xml:lang='TAG'><p>x</p></T>"),
        ("a.xml", "<a xml:lang='TAG'>x</a>"),
    ];
    for (name, form) in forms {
        for (tag, is_good) in
            [("de-CH-1996", true), ("x-own", true), ("muchtoolongtag", false), ("en-a", false)]
        {
            assert_eq!(
                Setup::strict().load(name, form.replace("TAG", tag)).is_ok(),
                is_good,
                "{tag} in {name}"
            );
        }
    }
}

#[test]
fn rdf_1_2_is_refused_by_name() {
    let xml = |version: &str, property: &str| {
        format!(
            "<T xmlns='a:' xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:its='http://www.w3.org/2005/11/its' {version}>{property}</T>"
        )
    };
    let mut texts = Vec::from(
        [
            "<p rdf:parseType='Triple'><T/></p>",
            "<p rdf:annotation='a:r'>x</p>",
            "<p rdf:annotationNodeID='r'/>",
            "<p its:dir='rtl'>x</p>",
        ]
        .map(|property| ("a.rdf", xml("rdf:version='1.2'", property))),
    );
    for name in ["a.nt", "a.ttl"] {
        let statements = [
            "<a:s> <a:p> <<( <a:s> <a:p> <a:o> )>> .",
            "<a:s> <a:p> \"x\"@ar--rtl .",
            "<a:s> <a:p> <a:o> {| <a:q> 1 |} .",
            "<a:s> <a:p> <a:o> ~ <a:r> .",
            "VERSION \"1.2\"",
        ];
        texts.extend(statements.map(|it| (name, it.to_owned())));
    }
    for (name, text) in texts {
        let told = refusal(&Setup::default(), name, &text);
        assert!(told.contains("RDF 1.2"), "{told}");
    }
    assert_eq!(load("a.rdf", xml("rdf:version='1.2'", "<p>x</p>")).facts.len(), 2);
    assert_eq!(load("a.rdf", xml("its:dir='rtl'", "<rdf:version>x</rdf:version>")).facts.len(), 3);
}
