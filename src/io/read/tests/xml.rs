//! What XML documents mean.

use super::load;
use crate::io::write::{Format, element_line};

fn root(text: &str) -> String {
    let loaded = load("a.xml", text);
    element_line(loaded.facts.documents[0].root, &loaded.terms, &Vec::new())
}

fn triples(content: &str) -> String {
    let text = format!(
        "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='a:'>{content}</rdf:RDF>"
    );
    load("a.rdf", text)
        .written(Format::NTriples)
        .replace("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "rdf:")
}

#[test]
fn white_space_goes_except_in_mixed_content_and_where_it_is_preserved() {
    assert_eq!(root("<a>\n <b> x </b> <b> x </b> <c> </c>\n</a>"), "<a><b>x</b> <b>x</b><c/></a>");
    assert_eq!(root("<a>\n <b> x </b>\n <b>\nx </b>\n</a>"), "<a><b>x</b><b>x</b></a>");
    assert_eq!(root("<p><b>x</b> <b>y</b> z </p>"), "<p><b>x</b> <b>y</b> z </p>");
    assert_eq!(
        root("<a xml:space='preserve'> <b> x </b><c xml:space='default'> y </c></a>"),
        "<a xml:space=\"preserve\"> <b> x </b><c xml:space=\"default\">y</c></a>"
    );
    assert_eq!(root("<a>x<!-- c --><![CDATA[<y>]]><?pi?>&#x7A;</a>"), "<a>x&lt;y&gt;z</a>");
}

#[test]
fn a_language_goes_to_the_text_of_its_element() {
    let loaded = load("a.xml", "<a xml:lang='EN'>x</a>");
    let element = loaded.terms.element(loaded.facts.documents[0].root);
    assert!(element.attributes.is_empty());
    assert_eq!(loaded.terms.tag_str(element.children[0]), crate::base::term::Tag::Language("en"));
}

#[test]
fn a_prefix_means_what_it_does_at_that_place() {
    assert_eq!(
        root(
            "<p:a p:x='1' xmlns:p='u:'><p:a xmlns:p='v:' xmlns='w:' y='2'><b xmlns=''/><b/></p:a><p:a/></p:a>"
        ),
        "<{u:a} {u:x}=\"1\"><{v:a} y=\"2\"><b/><{w:b}/></{v:a}><{u:a}/></{u:a}>"
    );
}

const DTD: &str = r#"<!DOCTYPE a PUBLIC "-//X//EN" "a.dtd" [
    <!-- ]> --> <?pi ]> ?> <!ELEMENT a (#PCDATA|b)*> <!NOTATION n SYSTEM "x>y">
    <!ENTITY late '&base;é'> <!ENTITY base "u:%20&#38;#60;"> <!ENTITY base "second">
    <!ENTITY % more "<!ENTITY part '<b>&late;</b>'>"> %more;
    <!ENTITY picture SYSTEM "a.png" NDATA n>
    <!ATTLIST b kind (x|y) "x" ids NMTOKENS #IMPLIED v CDATA #FIXED ' 1 '>
]>"#;

#[test]
fn the_dtd_gives_entities_and_defaults() {
    assert_eq!(
        root(&format!("{DTD}<a t='&late;\n\t&#10;'>&part;<b ids=' m  n ' kind='y'/></a>")),
        "<a t=\"u:%20&lt;é  &#xA;\"><b kind=\"x\" v=\" 1 \">u:%20&lt;é</b><b ids=\"m n\" kind=\"y\" v=\" 1 \"/></a>"
    );
}

#[test]
fn a_block_may_end_anywhere() {
    let document =
        format!("{DTD}\r\n<a t = '&late;'>&part;é]\r\n<![CDATA[x]]><!-- c --><bb/>&#233;</a >");
    let whole = root(&document);
    for cut in 0..document.len() {
        let padding = " ".repeat(crate::io::read::window::BLOCK - cut);
        assert_eq!(root(&(padding + &document)), whole, "cut at {cut}");
    }
}

#[test]
fn the_rdf_of_1999_is_read() {
    assert_eq!(
        triples(
            "<rdf:Description ID='x'><p resource=''/><q parseType='Resource'/></rdf:Description>"
        ),
        "<file:///a.rdf#x> <a:p> <file:///a.rdf> .\n<file:///a.rdf#x> <a:q> _:f1b1 .\n"
    );
    assert_eq!(
        triples("<Staff xmlns='' about='a:s'><type> x </type></Staff>"),
        "<a:s> <rdf:type> <urn:local:Staff> .\n<a:s> <urn:local:type> \" x \" .\n"
    );
}

#[test]
fn a_relative_base_is_resolved_against_the_one_around_it() {
    assert_eq!(
        triples(
            "<T rdf:about='s' xml:base='http://h/a/'><p xml:base='b/c' rdf:resource='../d'/><q rdf:resource='e'/></T>"
        ),
        "<http://h/a/s> <a:p> <http://h/a/d> .\n<http://h/a/s> <a:q> <http://h/a/e> .\n<http://h/a/s> <rdf:type> <a:T> .\n"
    );
}

#[test]
fn an_xml_literal_is_canonical() {
    let lines = triples(
        "<rdf:Description><p rdf:parseType='Literal'>&lt;<b z='1' rdf:a='2'><c/><!--n--></b></p></rdf:Description>",
    );
    assert!(
        lines.contains(
            r#""&lt;<b xmlns=\"a:\" xmlns:rdf=\"rdf:\" z=\"1\" rdf:a=\"2\"><c></c><!--n--></b>""#
        ),
        "{lines}"
    );
}

#[test]
fn the_public_identifiers_of_xhtml_declare_its_entities() {
    let body = "<a t='&eacute;'>&own;&LT;&copy;</a>";
    let own = "<!ENTITY own '&nbsp;'> <!ENTITY copy '(c)'>";
    for doctype in [
        format!("PUBLIC '-//W3C//DTD XHTML 1.1//EN' 'x.dtd' [{own}]"),
        format!(
            "[{own} <!ENTITY % l PUBLIC '-//W3C//ENTITIES Latin 1 for XHTML//EN' 'l.ent'> %l;]"
        ),
    ] {
        assert_eq!(root(&format!("<!DOCTYPE a {doctype}>{body}")), "<a t=\"é\">\u{A0}&lt;(c)</a>");
    }
    let other = format!("<!DOCTYPE a PUBLIC '-//X//EN' 'x.dtd' [{own}]>{body}");
    assert!(super::Setup::default().load("a.xml", other).is_err());
}
