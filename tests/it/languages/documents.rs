//! The document view, rewrites, and `in` for files.

use crate::support::{Outcome, Scratch};

fn run(source: &str, data: &[(&str, &str)], flags: &[&str]) -> Outcome {
    let scratch = Scratch::new(data);
    scratch.write("q.rdd", source);
    let mut args = [&["run", "q.rdd"], flags].concat();
    args.extend(data.iter().flat_map(|it| ["--data", it.0]));
    scratch.rddc(&args)
}

/// The one answer for one document.
fn root(source: &str, xml: &str) -> String {
    run(source, &[("d.xml", xml)], &["--root"]).ok().trim_end().to_owned()
}

/// The values of `$S:v` for a body in the view.
fn values(body: &str, data: &[(&str, &str)]) -> Vec<String> {
    let source =
        format!("@prefix e: <urn:e:> . @graph . @document . query q: <r v=$S:v/> <- {body} .");
    let lines = run(&source, data, &["-f", "jsonl"]).ok();
    let value = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["attributes"]["v"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    lines.lines().map(value).collect()
}

#[test]
fn patterns_are_open_and_match_at_any_depth_in_document_order() {
    let data = [("d.xml", "<a k='0'><b k='2' j='x'><b k='1'/></b><c><b k='2'/><b k='2'/></c></a>")];
    assert_eq!(values("<b k=$S:v/>", &data), ["2", "1", "2", "2"]);
    assert_eq!(values("<a> <b k=$S:v/> </a>", &data), ["2"]);
    assert_eq!(values("<$S:v> <b/> <b/> </>", &data), ["c", "c"]);
    assert_eq!(values("$S:v = sum $S:k { <b k=$S:k/> }", &data), ["7"]);
    assert_eq!(values("<c> <$I:_> <b k=$S:v/> </> </c>", &data), ["2", "2"]);
}

#[test]
fn a_lone_text_is_all_the_text() {
    let text = |xml: &str| values("<p>$S:v</p>", &[("d.xml", xml)]).concat();
    assert_eq!(text("<p>\n <b>a </b><i>b</i> <i>c</i><!-- no -->d\n</p>"), "a b cd");
    assert_eq!(text("<p> <![CDATA[ a ]]> </p>"), " a ");
    assert_eq!(text("<p>&#32;a<b>&#10;</b> </p>"), " a\n");
    assert_eq!(text("<p xml:lang='en'> a </p>"), "a");
    assert_eq!(
        values("<p> $S:v <b/> </p>", &[("d.xml", "<p> a <b/> <b/>c</p>")]),
        ["a", "a", "c", "c"]
    );
    assert_eq!(
        values(
            "<p xml:lang='EN-us'>$S:v</p>",
            &[("d.xml", "<a><p xml:lang='en-US'>a</p><p>b</p></a>")]
        ),
        ["a"]
    );
}

#[test]
fn an_empty_rewrite_copies_all_trivia() {
    let documents = [
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE a SYSTEM \"a.dtd\">\n<?style x?>\n<a>\n\t<b> x </b><!--c-->\n</a>\n<!-- end -->",
        "<x:a xmlns:x=\"urn:x\" xmlns=\"urn:x\" xmlns:t=\"urn:t\" of=\"t:T\"><b/><x:b x:k=\"1\"/><c xmlns=\"\"><t:d xmlns:t=\"urn:u\"/></c></x:a>",
        "<a z=\"1\" xml:lang=\"EN\" b=\"&#xA;&quot;\"> <![CDATA[<]]>&amp;<!--c-->x </a>",
        "<a><b xml:lang=\"en\"/><b xml:lang=\"en\"> </b><b xml:space=\"preserve\"> </b><b>&#13;</b></a>",
    ];
    for xml in documents {
        assert_eq!(root("query q: rewrite { }", xml), xml);
    }
}

#[test]
fn a_copy_takes_its_namespaces_along() {
    let source = "@prefix : <urn:new> . @prefix s: <urn:s> . @document .
        query q: <out> <s:one $P:p/> $E:c </out> <- <s:schema> <s:element $P:p/> $E:c </s:schema>, not { <s:no/> } limit 1 .";
    let xml = "<xs:schema xmlns:xs='urn:s' xmlns:t='urn:t'><xs:element type='t:T'/><plain of='U'/></xs:schema>";
    let copies = "<xs:one xmlns=\"\" xmlns:xs=\"urn:s\" xmlns:t=\"urn:t\" type=\"t:T\"/><plain xmlns=\"\" xmlns:xs=\"urn:s\" xmlns:t=\"urn:t\" of=\"U\"/>";
    assert_eq!(root(source, xml), format!("<out xmlns=\"urn:new\">{copies}</out>"));
}

#[test]
fn heads_keep_order_and_repeats_through_rules() {
    let source = "@document . <z> <b/> <a/> <b/> $E:c </z> <- <d>$E:c</d> . query q: <r>$E:c</r> <- <z>$E:c</z> .";
    assert_eq!(root(source, "<d><y/> <!--c--><x/></d>"), "<r><b/><a/><b/><y/> <!--c--><x/></r>");
    let source = "@document . query q: <$I:x> <new/> </> <- <$I:x> <old/> </> .";
    assert_eq!(
        root(source, "<a> <b>x <old/> <!--c--></b> </a>"),
        "<a> <b>x <new/> <!--c--></b> </a>"
    );
}

#[test]
fn rewrites_go_bottom_up_and_the_first_match_wins() {
    let rewritten = |rules: &str, xml| root(&format!("query q: rewrite {{ {rules} }}"), xml);
    assert_eq!(
        rewritten(
            "<b/> => <c/> . <c/> => <d/> . <p><c/></p> => <had-c/> .",
            "<a><b/><c/><p><b/></p></a>"
        ),
        "<a><c/><d/><had-c/></a>"
    );
    assert_eq!(
        rewritten(
            "<b k='1'/> => \"one\" . <b/> => \"other\" <i/> .",
            "<a><b k='1'/>, <b k='2'/></a>"
        ),
        "<a>one, other<i/></a>"
    );
    assert_eq!(
        rewritten("<p><v>$S:v</v></p> => $S:v .", "<a><p><v>z</v><v>y</v></p></a>"),
        "<a>z</a>"
    );
    assert_eq!(
        rewritten("<s>$E:c</s> => $E:c . <p>x y z</p> => <ok/> .", "<a><p>x<s> y </s>z</p></a>"),
        "<a><ok/></a>"
    );
    assert_eq!(
        rewritten(
            "<r to=$S:i/> => $S:t <- <n id=$S:i>$S:t</n> . <n/> => .",
            "<a><r to='1'/><r to='2'/><n id='1'>x</n></a>"
        ),
        "<a>x<r to=\"2\"/></a>"
    );
    assert_eq!(
        rewritten("<a>$E:c</a> => <b>$E:c</b> .", "<!DOCTYPE a SYSTEM 'a.dtd'><!--c--><a> x </a>"),
        "<!--c-->\n<b> x </b>"
    );
}

#[test]
fn a_rewrite_takes_each_document_or_one_source() {
    let data = [("x/b.xml", "<b/>"), ("a.xml", "<a/>"), ("t.csv", "k\n1")];
    let names =
        |query: &str, flags: &[&str]| run(query, &data, &[&["-f", "count"], flags].concat()).ok();
    assert_eq!(names("query q: rewrite { }", &[]), "2\n");
    assert_eq!(names("query q: rewrite in \"t.csv\" { }", &[]), "1\n");
    assert_eq!(
        run("query q($S:f): rewrite in $S:f { }", &data, &["--root", "--param", "f=b.xml"]).ok(),
        "<b/>\n"
    );
}

#[test]
fn each_file_is_a_source() {
    let triple = |object| format!("<urn:e:s> <urn:e:p> \"{object}\" .\n");
    let (one, two) = (triple("both") + &triple("one"), triple("two") + &triple("both"));
    let data =
        [("res/de.xml", "<s>x</s>"), ("res/made.xml", "<s>x</s>"), ("1.nt", &one), ("2.nt", &two)];
    assert_eq!(values("in $S:v { <s/> }", &data), ["res/de.xml", "res/made.xml"]);
    assert_eq!(values("$S:v = count { in \"de.xml\" { <s/> } }", &data), ["1"]);
    assert_eq!(
        values("in \"2.nt\" { <rdf:Description rdf:about=e:s> <e:p>$S:v</> </> }", &data),
        ["both", "two"]
    );
    assert_eq!(values("in $S:v { <rdf:Description> <e:p>both</> </> }", &data), ["1.nt", "2.nt"]);
    let derived = "@document . <s>y</s> . query q: <r>$S:t</r> <- in $S:_ { <s>$S:t</s> } .";
    assert_eq!(run(derived, &data[..1], &["-f", "csv"]).ok(), "r\nx\n");
}

#[test]
fn a_file_that_is_loaded_twice_counts_once() {
    assert_eq!(values("<s>$S:v</s>", &[("d.xml", "<s>x</s>"), ("./d.xml", "<s>x</s>")]), ["x"]);
}

#[test]
fn outside_the_view_a_copy_keeps_words_apart_and_no_more() {
    let copy = |xml| root("query q: <d>$E:c</d> <- <d>$E:c</d> .", xml);
    assert_eq!(
        copy("<d>a <b>b </b>c<i> d</i> <n><f>e</f> <l>f</l></n></d>"),
        "<d>a <b>b </b>c<i> d</i> <n><f>e</f> <l>f</l></n></d>"
    );
    assert_eq!(copy("<d><b>a</b>\n<b>b</b></d>"), "<d><b>a</b> <b>b</b></d>");
    assert_eq!(copy("<d>x<n>\n<f>a</f>\n<l>b</l>\n</n></d>"), "<d>x<n> <f>a</f> <l>b</l></n></d>");
    assert_eq!(copy("<d>\n <k> 1 </k> <!--c-->\n <k>\n 2\n </k>\n</d>"), "<d><k>1</k><k>2</k></d>");
    let through_rule = "<m>$E:c</m> <- <d>$E:c</d> . query q: <d>$E:c</d> <- <m>$E:c</m> .";
    assert_eq!(root(through_rule, "<d><a>x</a> <b>y</b></d>"), "<d><a>x</a> <b>y</b></d>");
}

#[test]
fn nested_descents_take_each_element_once() {
    // There are more than 10^14 ways to place six descents.
    let xml = (0..800).map(|n| format!("<s><t>{n}</t>")).collect::<String>() + &"</s>".repeat(800);
    for (directive, open, close) in
        [("", "<$I:_> <s>", "$E:_ </s> </>"), ("@document .", "<s> <$I:_>", "</> </s>")]
    {
        let nested = |inner: &str| format!("{}<$I:_>{inner}</>{}", open.repeat(6), close.repeat(6));
        let count = |kind, inner| {
            let source = format!("{directive} query q: {kind} <r>$S:t</r> <- {} .", nested(inner));
            run(&source, &[("d.xml", &xml)], &["-f", "count"]).ok()
        };
        assert_eq!(count("set", "<t>$S:t</t>"), "795\n");
        assert_eq!(count("list", "<u>$S:t</u>"), "0\n");
    }
}

#[test]
fn messages() {
    let order = ("d.xml", "<o><url><loc>z</loc><lastmod>1</lastmod></url><n>2</n><n>2</n></o>");
    let pom = (
        "pom.xml",
        "<project xmlns='http://maven.example/POM/4.0.0'><version>1</version></project>",
    );
    let table = ("t.csv", "Item,Unit Price\ntea,3");
    let cases = [
        (
            "<x/> <- <o>$E:_</o> . query q: <u> <lastmod>$S:m</> <loc>$S:l</> </u> <- <$I:_> <loc>$S:l</> <lastmod>$S:m</> </> .",
            order,
        ),
        (
            "<u>$E:c</u> <- <o> <url>$E:c</url> $E:_ </o> . query q: <u>$E:c</u> <- <u>$E:c</u> .",
            order,
        ),
        (
            "query q: <t>$S:t</t> <- $E:s = set <v>$S:v</v> { <o> <n>$S:v</n> $E:_ </o> }, Sum($E:s, $S:t) .",
            order,
        ),
        ("@document . query q: <v>$S:v</v> <- <version>$S:v</version> .", pom),
        ("@document . query q: <v>$S:v</v> <- <o> <loc>$S:v</loc> </o> .", order),
        ("@document . query q: <v>$S:v</v> <- <xdd:Row price=$S:v/> .", table),
        ("@document . query q: <v>$S:v</v> <- in \"e.xml\" { <n>$S:v</n> } .", order),
        ("@document . <m/> . query q: <v/> <- in \"d.xml\" { <m/> } .", order),
        ("query q: rewrite { }", table),
        ("query q: rewrite { <o/> => . }", order),
        ("query q: rewrite { <o>$S:t</o> => $S:t . }", order),
        ("query q: rewrite { <o/> <p/> . }", order),
        ("query q: rewrite { <o/> => <p/> }", order),
        ("query q: rewrite { <o/> => <p>$S:t</p> . }", order),
        ("query q: rewrite { <o/> => p . }", order),
        ("query q: rewrite { <$I:x> <o/> </> => . }", order),
        ("q: rewrite { }", order),
        ("query q: <v/> .", ("d.json", "{\"name\": \"Ann\"}")),
    ];
    let told = cases.map(|(source, data)| format!("{source}\n{}\n", run(source, &[data], &[]).err));
    snapshot!("errors", "documents", told.concat());
}

#[test]
fn the_stepper_rewrites_too() {
    let scratch = Scratch::new(&[
        ("q.rdd", "query q: rewrite { <b>$E:c</b> => <i>$E:c</i> . }"),
        ("d.xml", "<p>a <b>b</b></p>"),
    ]);
    snapshot!("stepper", "rewrite", scratch.rddc(&["trace", "q.rdd", "--data", "d.xml"]).ok());
}

#[test]
fn the_api_keeps_words_apart_in_the_view() {
    let program = rddc::Compiler::new().source("q.rdd", "query q: rewrite { }").compile().unwrap();
    let mut dataset = rddc::Dataset::new();
    dataset.load_str("d.xml", "<p><b>a</b> <b>b </b>c<r>\n<x>1</x>\n<y>2</y>\n</r></p>").unwrap();
    let answers = program.run(&dataset).answers().unwrap();
    assert_eq!(
        answers.iter().next().unwrap().to_string(),
        "<p><b>a</b> <b>b</b> c <r><x>1</x><y>2</y></r></p>"
    );
}

#[test]
fn a_large_document_is_written_alike_by_any_number_of_threads() {
    let items = |name| {
        (0..40_000).map(|n| format!("\n<{name} n=\"{n}\">{n:040}</{name}>")).collect::<String>()
    };
    let document =
        |name| format!("<a xmlns:t=\"urn:t\">{0}<t:large>{0}</t:large>end</a>\n", items(name));
    for threads in ["1", "3"] {
        let copy = run(
            "query q: rewrite { <b $P:p>$E:c</b> => <i $P:p>$E:c</i> . }",
            &[("d.xml", &document("b"))],
            &["--root", "--threads", threads],
        );
        assert!(copy.ok() == document("i"));
    }
}

#[test]
fn several_e_variables_take_runs_in_written_order() {
    let rule =
        "query q: rewrite { <p>$E:a <b>$E:x</b> $E:c</p> => <p>$E:a <B>$E:x</B> $E:c</p> . }";
    for xml in [
        "<p>one <!-- 1 --><b>x</b><?two?> two <i>y</i> three</p>",
        "<p>\n  <i/>\n  <!-- 1 -->\n  <b>x</b>\n  <i/>\n</p>",
        "<p> <b>x</b> </p>",
        "<p><b>x</b><![CDATA[ y]]></p>",
        &format!("<p>{0}<b>x</b>{0}</p>", "<i/> <u/>".repeat(40)),
    ] {
        assert_eq!(root(rule, xml), xml.replace("b>", "B>"));
    }
    let data = [("d.xml", "<a><b k='1'/><h/><b k='2'/><b k='3'/></a>")];
    assert_eq!(values("<a> $E:_ <h/> <b k=$S:v/> $E:_ </a>", &data), ["2"]);
    assert_eq!(values("<a> $E:_ <h/> $E:_ <b k=$S:v/> $E:_ </a>", &data), ["2", "3"]);
}

#[test]
fn a_written_attribute_replaces_a_copied_one() {
    let rule = "query q: rewrite { <a $P:p/> => <a k=\"new\" $P:p/> . }";
    assert_eq!(
        root(rule, "<r><a j='1' k='old'/><a/></r>"),
        "<r><a k=\"new\" j=\"1\"/><a k=\"new\"/></r>"
    );
}

#[test]
fn a_name_that_the_data_spells_otherwise_is_told() {
    let schema =
        "<s:schema xmlns:s='http://www.w3.org/2001/XMLSchema'><s:element id='1'/></s:schema>";
    let told = [
        "query q: rewrite { <element/> => . <unused/> => . }",
        "query q: rewrite { <xsd:element/> => . }",
        "@prefix : <http://www.w3.org/2001/XMLSchema> . query q: rewrite { <element Id=$S:_/> => . }",
        "@document . query q: <found/> <- <xsd:element/> .",
    ]
    .map(|source| run(source, &[("d.xml", schema)], &[]).err);
    snapshot!("languages", "misnamed", told.join("\n"));
}
