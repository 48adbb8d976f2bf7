use super::reports;

fn errors(name: &str, sources: &[&str]) {
    reports(name, "a.rdd", 1, sources);
}

#[test]
fn tags() {
    errors(
        "tags",
        &[
            "<team>\n  <size>3</count>\n</team>",
            "<team>\n  <member id=\"1\">\n</team>",
            "<a/> <- <$S:kind id=\"1\"> $E:_ </$N:kind> .",
            "<team> <size>3</size>",
            "<out>$S:x <- <a>$S:x</a> .",
            "<offer> % off </offer>",
            "<a/> </a>",
            "<a>1</a <b/>",
            "<a n=\"1\" <b/>",
            "<a n=\"1\", m=\"2\"/>",
            "<a hidden/>",
            "<a n=/>",
            "<a href=http://example.org/ />",
            "<a rdf:resource=<http://example.org/>/>",
            "<a n=\"1\" n=\"2\"/>",
            "<a about=\"x\" rdf:ID=\"y\"/>",
            "<\"two words\"/>",
            "<3d/>",
            "<a>1 < 2</a>",
            "<!DOCTYPE a>\n<a/>",
        ],
    );
}

#[test]
fn text() {
    errors(
        "text",
        &[
            "query q: <hi>Hello $S:name</hi> <- <n>$S:name</n> .",
            "query q: <hi>$S:name!</hi> <- <n>$S:name</n> .",
            "query q: <hi to=\"$S:name\"/> <- <n>$S:name</n> .",
            "query q: <hi to=\"dear $S:name\"/> <- <n>$S:name</n> .",
            "<a>salt & pepper</a>",
            "<a>&nbsp;</a>",
            "<a n=\"1/>\n<b n=\"2\"/>",
            "<a n='1/>",
            "<a n=“1”/>",
            "<!-- open\n<a/>",
            "<a><![CDATA[open</a>",
            "# a comment\n<a/>",
        ],
    );
}

#[test]
fn clauses() {
    errors(
        "clauses",
        &[
            "<a/> <- <b/>",
            "<a/> <- <b/>\n<c/> <- <d/> .",
            "<a/> <- <b/>\nquery q: <c/> <- <a/> .",
            "<a/> <- <b/>\nR2: <c/> <- <a/> .",
            "<a/> :- <b/> .",
            "<a/> <= <b/> .",
            "<a/>, <b/> <- <c/> .",
            "<a/> <- .",
            "<a/> <- <b/>; <c/> .",
            "<a/> <- <b n=$S:n/>, $S:n > 3 .",
            "<a/> <- not <b/> .",
            "parent(ann, bob) .",
            "query <a/> <- <b/> .",
            "query q <a/> <- <b/> .",
            "query q: xdd:a() <- <b/> .",
            "query q($E:x): <a/> .",
            "query q($S:x, $S:x): <a/> .",
            "query q(x): <a/> .",
            "query q($S:x): <a/> .\nquery q: <b/> .",
            "SELECT ?x WHERE (?x, ?p, ?o)",
        ],
    );
}

#[test]
fn directives() {
    errors(
        "directives",
        &[
            "@prefx ex: <http://example.org/> .",
            "@prefix ex: <http://example.org/>\n<a/>",
            "@prefix ex <http://example.org/> .",
            "@prefix ex: \"http://example.org/\" .",
            "@prefix ex: <http://example.org/ .",
            "@prefix ex: <#> .",
            "@prefix _: <http://example.org/> .",
            "PREFIX ex: <http://example.org/>",
            "@base <here/> .",
            "@base <http://example.org/> .\n<a rdf:about=\"two words\"/>",
            "@data people.ttl .",
            "@data \"http://example.org/people.ttl\" .",
            "@import \"people.ttl\" .",
            "@import \"all.rq\" .",
            "@import \"agent.sapl\" .",
            "@import \"other.rdd\" .",
            "<skos:note/>",
            "@prefix shop: <http://example.org/> .\n<shpo:item/>",
            "<:item/>",
        ],
    );
}

#[test]
fn a_missing_import_is_shown_where_it_is_asked_for() {
    let scratch = crate::support::Scratch::new(&[("a.rdd", "@import \"gone.rdd\" .")]);
    let report = scratch.rddc(&["check", "a.rdd"]).failed(1);
    assert!(report.contains("gone.rdd: ") && report.contains("a.rdd:1:9"), "{report}");
}

#[test]
fn variables() {
    errors(
        "variables",
        &[
            "<$N:kind/> <- <$S:kind id=\"1\"/> .",
            "<a/> <- <b n=?n/> .",
            "<a/> <- <b n=$s:n/> .",
            "<a/> <- <b n=$E:n/> .",
            "<a/> <- <b $E:rest/> .",
            "<a/> <- <b>$P:rest</b> .",
            "<a/> <- <$E:b/> .",
            "<a/> <- <$I:_ n=\"1\"> <b/> </> .",
            "<a/> <- <$I:_/> .",
        ],
    );
}

#[test]
fn calls() {
    errors(
        "calls",
        &[
            "<a/> <- <n>$S:n</n>, StartWith($S:n, \"a\") .",
            "<a/> <- <n>$S:n</n>, lessThan($S:n, 3) .",
            "<a/> <- ancestor(ann, bob) .",
            "<a/> <- Not(<b/>) .",
            "<a/> <- xdd:Not(<b/>) .",
            "<a/> <- Add(1, 2) .",
            "<a/> <- GT(1, 2, 3) .",
            "<a/> <- GT(Add(1, 2), 3) .",
            "<a/> <- GT(1,) .",
            "<a/> <- <n>$E:n</n>, GT($E:n, 1) .",
            "<a/> <- <n>$S:n</n>, Count($S:n, 1) .",
            "<a/> <- Sum(3, $S:n) .",
            "<a/> <- GT(<Num><b/></Num>, 1) .",
            "<a/> <- <n>$S:n</n>, Regex($S:n, \"(a\") .",
            "xdd:row(1) .\n<a/> <- xdd:row(<b/>) .",
            "xdd:Triple(a, b) .",
        ],
    );
}

#[test]
fn forms() {
    errors(
        "forms",
        &[
            "<xdd:Not> <a/> </xdd:Not> <- <b/> .",
            "<a/> <- <b> <xdd:Not> <c/> </xdd:Not> </b> .",
            "<a/> <- <xdd:not> <b/> </xdd:not> .",
            "<a/> <- <xdd:Not/> .",
            "<a/> <- <xdd:Not> <b/> . </xdd:Not> .",
            "<a/> <- <xdd:Pattern> <b/> </xdd:Pattern> .",
            "<a/> <- <xdd:SetOf> <xdd:Set>$E:s</> <xdd:Pattern> <b/> </> </> .",
            "<a/> <- <xdd:SetOf> <xdd:Set>$E:s</> <xdd:Construct> <b/> </> </> .",
            "<a/> <- <xdd:SetOf> <xdd:Set>$S:s</> <xdd:Constructor><b/></> <xdd:Pattern><b/></> </> .",
            "<a/> <- <xdd:SetOf> <xdd:Set>$E:s</> <xdd:Constructor/> <xdd:Pattern><b/></> </> .",
        ],
    );
}

#[test]
fn graph_view() {
    errors(
        "graph-view",
        &[
            "@graph .\nquery q: <all>$E:rest</all> <- <T rdf:about=$S:x> $E:rest </T> .",
            "@graph .\n<U rdf:about=\"u\"> $E:rest </U> <- <T rdf:about=$S:x> $E:rest </T> .",
            "@graph .\n<U rdf:about=$S:x $P:rest/> <- <row id=$S:x $P:rest/> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x>$S:name</T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <U rdf:about=$S:y/> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p> <U/> <V/> </p> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p rdf:resource=$S:y>text</p> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p unit=\"cm\">3</p> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p xml:lang=\"en\">$E:o</p> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p rdf:parseType=\"Literal\"/> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p rdf:parseType=\"Collection\">$E:all</p> </T> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x rdf:resource=$S:y/> .",
            "@graph .\n<a/> <- <T rdf:about=$S:x> <p> <$I:_> <q/> </> </p> </T> .",
            "@graph .\n<T rdf:about=\"x\"> <$I:_> <p/> </> </T> <- <a/> .",
        ],
    );
}

#[test]
fn warnings() {
    reports(
        "warnings",
        "a.rdd",
        0,
        &[
            "<p>Dear <b>reader</b></p>",
            "query q: <name>$S:a $S:b</name> <- <n first=$S:a last=$S:b/> .",
            "xdd:edge(1, 2) .\nquery q: <a/> <- xdd:edge(1), xdd:egde(1, 2) .",
            "@graph .\nquery q: <a>$S:n</a> <- <Person> <name>$S:n</name> </Person> .",
            "@graph .\n<rdf:Description rdf:about=$S:x/> <- <T rdf:about=$S:x/> .",
            "@graph .\n@prefix : <http://example.org/> .\nquery q: <a/> <- <T rdf:about=$S:_ name=\"Ann\"/> .",
            "xdd:Triple(a, b, 1) .\nquery q: <a/> <- <T rdf:about=$S:_> $E:_ </T> .",
        ],
    );
}

#[test]
fn a_helper_element_or_plain_xml_needs_no_warning() {
    let query = "@graph .\nquery q: <a>$S:n</a> <- <row>$S:n</row> .";
    let scratch = crate::support::Scratch::new(&[
        ("helper.rdd", &format!("{query} <row>1</row>")),
        ("reader.rdd", &format!("{query} @data \"rows.xml\" .")),
        ("bare.rdd", query),
        ("rows.xml", "<row>1</row>"),
    ]);
    for call in [&["helper.rdd"][..], &["reader.rdd"], &["bare.rdd", "--data", "rows.xml"]] {
        let outcome = scratch.rddc(&[&["run", "--format", "count"], call].concat());
        assert_eq!((outcome.out.as_str(), outcome.err.as_str()), ("1\n", ""));
    }
}

#[test]
fn slips_that_read_as_something_else() {
    errors(
        "slips",
        &[
            "<a>1</a>\nquery: <c>$S:x</c> <- <a>$S:x</a> .",
            "query($S:who): <c/> <- <a>$S:who</a> .",
            "QUERY: <c/> <- <a/> .",
            "query q: <c>$S:x</c> <a>$S:x</a> .",
            "query q: <c>$S:first-name</c> <- <a>$S:first-name</a> .",
            "query q: <c/> <- <a n=$S:date-of-birth/> .",
            "query q: <c/> <- <a>$S:x</a>, GT($S:x-y, 1) .",
        ],
    );
}

#[test]
fn blocks() {
    errors(
        "blocks",
        &[
            "query q: <r>$S:m</r> <- optional { <a>$S:m</a> }, optional { <b>$S:m</b> } .",
            "query q: <r/> <- <a k=$S:key/> order by $S:kye .",
            "query q: <r>$S:x</r> <- $S:n = count { <a>$S:x</a> } .",
            "query q: <r/> <- $S:n = cuont { <a/> } .",
            "query q: <r/> <- $S:n = sum { <a/> } .",
            "query q: <r/> <- $S:n = list <b/> { <a/> } .",
            "query q: <r/> <- $S:n = Add(1, 2) .",
            "query q: <r/> <- $S:n = count { <a/> limit 1 } .",
            "query q: <r/> <- not { <a/> .",
            "query q: <r/> <- <a/> limit -1 .",
            "query q: <r/> <- <a/> limit 1 limit 2 .",
            "query q: <r/> <- <a/> order by name .",
            "query q: <r/> <- <a>$S:x</a> ORDER BY $S:x .",
            "query q: <r/> <- <a>$S:x</a> limit $S:x .",
            "query q: <r/> <- count { <a/> } .",
            "query q: <r>$S:x</r> <- $S:x = max $S:x { <a>$S:x</a> } .",
            "query q: <r/> <- <a>$E:e</a> order by $E:e .",
            "<r/> <- <a/> limit 1 .",
            "query q: <r/> <- <a/> limit 1 .\nquery q: <r/> <- <b/> .",
            "query q: list <r/> <- <a/> .\nquery q: <r/> <- <b/> .",
        ],
    );
}

#[test]
fn least_and_greatest() {
    let rule = |rest: &str| {
        format!(
            "@least d k .\n<d to=$S:b k=$S:v/> <- <d to=$S:a k=$S:u/>, <e a=$S:a b=$S:b w=$S:w/>, {rest} ."
        )
    };
    errors(
        "least",
        &[
            &rule("Add($S:u, $S:w, $S:v), GT($S:v, 3)"),
            &rule("Sub($S:w, $S:u, $S:v)"),
            &rule("Mul($S:u, $S:w, $S:v)"),
            &rule("<toll km=$S:u is=$S:v/>"),
            "@least d k .\n<d to=$S:u k=$S:u/> <- <d to=$S:_ k=$S:u/> .",
            "@least d k .\n<d $P:p/> <- <e $P:p/> .",
            "@least d k . @greatest d k .",
            "@least d .",
        ],
    );
}
