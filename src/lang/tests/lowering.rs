//! Sources beside the clauses that they come to.

use std::path::Path;

use super::{Parsed, Registry, parse, print};
use crate::base::clause::Goal;

pub(super) const SAMPLES: [(&str, &str); 9] = [
    (
        "names.rdd",
        r##"<early ex:tag="declared below"/>
@prefix ex: <http://example.org/> .
<Thing rdf:ID="a"> <link resource="#b"/> <link rdf:nodeID="n"/> <link rdf:resource=_:n/> </Thing>
<Thing rdf:nodeID="n" "ID"="plain" kind=ex:Kind size=3 query=query/>
<page xmlns="http://example.org/html#" xmlns:x='http://example.org/x#'> <x:part n=top/> <bare xmlns=""/> </page>
<"http://example.org/1/"/>
@ordered ex:route, steps.
"##,
    ),
    (
        "base.rdd",
        r##"@base <http://example.org/one/doc> .
@prefix : <#> .
<Thing rdf:ID="a"> <link rdf:resource="../b"/> <link rdf:resource="#c"/> <link rdf:resource=d/> </>
@base <two/> .
<Thing about="e"> <size rdf:datatype="unit">3</size> <link xml:base="/three/" resource="f"/> </>
"##,
    ),
    (
        "text.rdd",
        r#"<a>  two  words  </a> <a><![CDATA[ kept <b> $S:x ]]></a> <a>&#32;x&#x20;</a>
<a>50% of $5 &amp; 6 % more</a> <a>%first</a> <a> % a comment
   after <!-- and --> it </a>
<a title='say "hi"
there'/> <a xml:lang="EN">tea</a> <a rdf:datatype=xsd:string>tea</a> <a xml:lang="en"/>
<p>Hello&#32;<b>you</b>, <xdd:Text xml:lang="fr">toi</xdd:Text></p>
query q($S:n): <p>note: $E:rest</p> ← <p> $E:rest % why
  </p> EQ(<Num>$S:n</Num>, "4"^^xsd:integer) GT($S:n, 1e3), Same("a"@en, <any xml:lang="en">a</any>).
"#,
    ),
    (
        "forms.rdd",
        r#"R1: xdd:pair-2($S:a, <row>$E:r</row>, $P:p, ex) <- <row n=$S:a $P:p>$E:r</row> .
xdd:ready() .
query all: <all of=$S:a>$E:set</all>
  <- <xdd:Not> <gone n=$S:a by=$S:x/> </xdd:Not>
     <xdd:SetOf>
       <xdd:Pattern> <has n=$S:a>$S:x</has>, <xdd:Not> <bad n=$S:x/> </> </xdd:Pattern>
       <xdd:Set>$E:set</xdd:Set>
       <xdd:Constructor> <item>$S:x</item> </xdd:Constructor>
     </xdd:SetOf>,
     <row n=$S:a/>, xdd:ready() .
"#,
    ),
    (
        "graph-bodies.rdd",
        r#"@prefix : <http://example.org/> .
@graph .
query parts: <out a=$S:name b=$S:l c=$S:m d=$S:d e=$S:second>$E:any</out>
  <- <Team rdf:about=$S:t :code="7" $P:_>
       <lead> <Person> <name xml:lang=$S:l>$S:name</name> </Person> </lead>
       <size rdf:datatype=$S:d>7</size>
       <note>$E:any</note>
       <rdf:li rdf:resource=$S:m/>
       <order rdf:parseType="Collection"> <rdf:Description/> <Person rdf:about=$S:second/> </order>
       <home rdf:parseType="Resource"> <town rdf:datatype=xsd:string>$S:_</town> </home>
       $E:rest
     </Team> .
query deep: <out>$S:n</out>
  <- <rdf:Description rdf:about=top> <$I:_> <name>$S:n</name> <age>$S:_</age> </$I:_> </> .
"#,
    ),
    (
        "graph-heads.rdd",
        r#"@prefix : <http://example.org/> .
@graph .
<Team rdf:about=red> <rdf:li>stays an element</rdf:li> </Team>
<Team rdf:about=$S:t xml:lang="en">
  <rdf:li>first</rdf:li> <rdf:li> <Seat> <label>$S:n</label> </Seat> </rdf:li> $E:rest
</Team> <- <Team rdf:about=$S:t> <name>$S:n</name> $E:rest </Team> .
<$S:kind rdf:about=$S:x/> <- <row id=$S:x kind=$S:kind/> .
<row id="1" kind="Seat"/>
"#,
    ),
    (
        "query.rdql",
        r#"SELECT ?who, ?age ?mail
WHERE (?who, <ex:age>, ?age) (?who ex:mail ?mail), (?who, title, "Dr"@en) (?who ex:floor -1)
AND ?age * 2 > 50, !(?mail =~ m#\.org$#i || ?age != 0x20) AND ?mail ne "none" || ?age & 1 eq 1
USING ex FOR <http://example.org/>
"#,
    ),
    (
        "rules.n3",
        r#"@prefix : <http://example.org/> .
:ann :boss :bob; :pay 30 .
{ ?x :boss ?y . ?y :boss ?z } => { ?x :boss ?z } .
{ ?x :yearly ?all } <= { (?pay 12) math:product ?all . ?x :pay ?pay } .
{ ?x :pay [] . ?scope log:notIncludes { ?x :boss [] } } => { ?x :office [ a :Room ] } .
"#,
    ),
    (
        "literal-subjects.n3",
        r#"@prefix : <http://example.org/> .
"tea" :costs 2 .
{ ?x :drinks ?d . ?d :costs ?c } => { ?x :pays ?c } .
{ ?d :costs ?c } => { :shop :sells ?d } .
"#,
    ),
];

#[test]
fn samples() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("snapshots/syntax");
    for (name, text) in SAMPLES {
        let report = format!("{text}\n--- comes to ---\n\n{}", print(&parse(name, text).unwrap()));
        insta::with_settings!(
            { snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(name.replace('.', "-"), report) }
        );
    }
}

#[test]
fn a_name_is_local_to_each_form_unless_it_stands_outside() {
    let text =
        "<a/> <- <xdd:Not> <b x=$S:x y=$S:y/> </>, <xdd:Not> <c x=$S:x y=$S:y/> </>, <d y=$S:y/> .";
    let parsed = parse("a.rdd", text).unwrap();
    let [first, second, outside] = &parsed.description.clauses[0].body[..] else { panic!() };
    assert!(matches!(first.goal, Goal::Not(_)));
    assert_eq!(&first.vars() & &second.vars(), outside.vars());
    assert_eq!(outside.vars().len(), 1);
}

fn parse_folder(files: &[(&str, &str)]) -> Parsed {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut parsed = Parsed::default();
    parsed.add_file(&folder.path().join(files[0].0), &Registry::default()).unwrap();
    parsed.finish().unwrap()
}

#[test]
fn imports_come_once_with_blank_nodes_of_their_own() {
    let parsed = parse_folder(&[
        ("a.rdd", r#"@import "sub/b.rdd" . @import "sub/../sub/b.rdd" . <a rdf:about="_:x"/>"#),
        ("sub/b.rdd", r#"@import "../a.rdd" . @data "d.ttl" . <b rdf:about="_:x"/>"#),
    ]);
    assert_eq!(print(&parsed), "<b rdf:about=_:s2_x/> .\n<a rdf:about=_:x/> .\n");
    assert_eq!(parsed.files.len(), 2);
    assert!(parsed.description.data[0].path.ends_with("sub/d.ttl"));
}

#[test]
fn rdf_xml_is_imported_as_it_is_written() {
    let xml = r##"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xml:lang="en">
      <Team rdf:ID="red"> <lead> <Person rdf:nodeID="p"> <name>Ann</name> </Person> </lead> </Team>
      <Team about="blue" xml:base="http://example.org/"> <rival resource="#red"/> </Team>
    </rdf:RDF>"##;
    let printed = print(&parse_folder(&[("a.rdd", r#"@import "b.rdf" ."#), ("b.rdf", xml)]));
    let words: Vec<_> = printed.split_whitespace().collect();
    assert_eq!(
        words.join(" "),
        r#"<Team rdf:about="red"> <lead> <Person rdf:about=_:s2_p> <name xml:lang="en">Ann</name> </Person> </lead> </Team> . "#
            .to_owned()
            + r#"<Team rdf:about="http://example.org/blue" xml:base="http://example.org/"> "#
            + r#"<rival rdf:resource="http://example.org/#red"/> </Team> ."#
    );
}

#[test]
fn a_library_keeps_its_prefixes_to_itself() {
    let mut parsed = Parsed::default();
    parsed.library = true;
    let source = crate::base::source::Source::new("l.rdd", "@prefix l: <urn:l:> . <l:a/>");
    parsed.add_source(source, &Registry::default()).unwrap();
    assert!(parsed.description.clauses[0].origin.library);
    assert!(parsed.description.prefixes.is_empty());
}
