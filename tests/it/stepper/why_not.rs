//! `rddc why` on facts that do not hold, and through the libraries.

use crate::support::Scratch;

const DATA: &str = r#"@prefix : <http://e/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:s a :Service ; :cost 200 ; :vendor "A" .
:t a :Service ; :cost 1200 ; :banned true .
:a :parent :b . :b :brother :u . :x :parent :d .
:Dog rdfs:subClassOf :Mammal . :Mammal rdfs:subClassOf :Animal .
:rex a :Dog . :tom a :Cat .
:owns rdfs:domain :Person ; rdfs:subPropertyOf :knows . :ann :owns :rex .
:in a owl:TransitiveProperty ; owl:inverseOf :has . :p :in :q . :q :in :r .
:uncle owl:propertyChainAxiom (:parent :brother) ."#;

/// What `why` prints for each fact, which must end with `status`.
fn why(source: (&str, &str), status: i32, facts: &[&str]) -> String {
    let scratch = Scratch::new(&[source, ("d.ttl", DATA)]);
    let shown = facts.iter().map(|fact| {
        let outcome = scratch.rddc(&["why", source.0, "--data", "d.ttl", "--fact", fact]);
        assert_eq!(outcome.status, status, "{fact}: {}", outcome.err);
        format!("\n==> {fact}\n{}{}", outcome.out, outcome.err)
    });
    let shown = format!("{}\n{}", source.1, String::from_iter(shown));
    assert!(!shown.contains("--library") && !shown.contains("need-"), "{shown}");
    shown
}

#[test]
fn rules_over_the_graph() {
    let source = "@prefix : <http://e/> . @graph .
dear: <Dear about=$S:s/> <- <Service about=$S:s> <cost>$S:c</> </>, GT($S:c, 900) .
<Ok about=$S:s/> <- <Dear about=$S:s/>, <xdd:Not> <rdf:Description about=$S:s> <banned>$S:b</> </> </xdd:Not> .
<Service about=$S:s> <twice>$S:d</> </> <- <Service about=$S:s> <cost>$S:c</> </>, Mul($S:c, 2, $S:d) .
<Shared about=$S:s/> <- <Service about=$S:s/>, $S:n = count { <rdf:Description about=$S:s> <vendor>$S:_</> </> }, GT($S:n, 1) .
<Nephew about=$S:x/> <- <rdf:Description about=$S:x> <parent resource=$S:y/> </>, <rdf:Description about=$S:y> <brother>$E:_</> </> .
query q: <is>$S:s</is> <- <Dear about=$S:s/> .";
    let facts = [
        ":s a :Dear",
        ":s a :Ok",
        ":t a :Ok",
        ":s :twice 5",
        ":s a :Shared",
        ":x a :Nephew",
        ":s :cost \"200\"",
        "<is>http://e/s</is>",
    ];
    snapshot!("stepper", "why_not_graph", why(("r.rdd", source), 1, &facts));
}

#[test]
fn rules_over_elements() {
    let source = r#"@prefix : <http://e/> . @least way cost .
<Dear rdf:about=$S:s/> <- <Service rdf:about=$S:s> <cost>$S:c</cost> $E:_ </Service>, GT($S:c, 900) .
<Sold rdf:about=$S:s> <by>$S:v</by> </Sold> <- <Service rdf:about=$S:s> <vendor>$S:v</vendor> </Service> .
<way to="x" cost=$S:c/> <- <Service $P:_> <cost>$S:c</cost> $E:_ </Service> ."#;
    let facts = [
        ":s a :Dear",
        "<Dear rdf:about=:s/>",
        ":s :by \"A\"",
        "<Sold rdf:about=:s/>",
        "<way to=\"x\" cost=\"1200\"^^xsd:integer/>",
    ];
    snapshot!("stepper", "why_not_elements", why(("r.rdd", source), 1, &facts));
}

#[test]
fn rules_in_n3_are_spoken_of_in_its_words() {
    let source = "@prefix : <http://e/> .
@prefix math: <http://www.w3.org/2000/10/swap/math#> . @prefix log: <http://www.w3.org/2000/10/swap/log#> .
{ ?s :cost ?c . ?c math:greaterThan 900 } => { ?s a :Dear ; :price ?c } .
{ ?s a :Dear . ?g log:notIncludes { ?s :banned ?b } } => { ?s a :Ok } .
{ ?s :cots ?c } => { ?s a :Priced } .
{ ?n :double ?d } <= { (?n 2) math:product ?d } .
{ ?s :cost ?c . ?c :double ?d . ?d math:greaterThan 1000 } => { ?s a :Big } .";
    for (fact, says) in [
        (":s a :Dear", ["r.n3:3", "?s = :s, ?c = 200"]),
        (":s :price 200", ["r.n3:3", "?s = :s, ?c = 200"]),
        (":t a :Ok", ["r.n3:4", "what it denies holds: :t :banned true"]),
        (":s a :Big", ["r.n3:7", "?d = 400"]),
        (":s a :Priced", ["nothing matches :s :cots ?c", "did you mean `:cost`?"]),
    ] {
        let shown = why(("r.n3", source), 1, &[fact]);
        assert!(says.iter().all(|it| shown.contains(it)) && !shown.contains("$S:"), "{shown}");
    }
}

#[test]
fn queries_are_asked_with_the_values_of_the_pattern() {
    let filtered = "{ ?s :cost ?c OPTIONAL { ?s :vendor ?v } FILTER(?c > 900) }";
    let select = format!("PREFIX : <http://e/> SELECT ?s ?v {filtered}");
    let construct = format!("PREFIX : <http://e/> CONSTRUCT {{ ?s a :Dear ; :at ?c }} {filtered}");
    let rows = ["<result> <s rdf:resource=:s/> $E:_ </result>", "<result> <v>B</v> $E:_ </result>"];
    let view = "@document . <book id=\"a\"> <price>2</price> </book>
query q: <b>$S:i</b> <- <book id=$S:i> <price>$S:p</price> </book>, GT($S:p, 10) .";
    let shown = why(("q.rq", &select), 1, &rows)
        + &why(("q.rq", &construct), 1, &[":s a :Dear"])
        + &why(("q.rdd", view), 1, &["<b>a</b>"]);
    snapshot!("stepper", "why_not_queries", shown);
}

#[test]
fn rules_of_libraries() {
    let shown = why(("r.rdd", "@use rdfs ."), 1, &[":tom a :Animal"])
        + &why(("r.rdd", "@use owl-rl ."), 1, &[":x :uncle :u"]);
    snapshot!("stepper", "why_not_libraries", shown);
}

#[test]
fn a_derivation_through_a_library_has_only_rules_and_triples() {
    let facts = [":ann a :Person", ":ann :knows :rex", ":r :has :p", ":a :uncle :u"];
    snapshot!("stepper", "why_libraries", why(("r.rdd", "@use owl-rl ."), 0, &facts));
}
