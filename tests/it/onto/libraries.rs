//! The libraries, on samples of our own.

use super::{ask, shortened, with_data};

/// Each sample, with what `model --derived` adds to it and says about it.
fn derivations(library: &str, samples: &[&str]) -> String {
    let run = |sample: &&str| {
        let call = ["model", "--use", library, "--data", "data.ttl", "--derived", "-f", "nt"];
        let outcome = with_data(sample).rddc(&call);
        format!("# {sample}\n{}{}\n", outcome.err.clone(), shortened(&outcome.ok()))
    };
    samples.iter().map(run).collect()
}

#[test]
fn rdfs() {
    let samples = [
        ":x a :A . :A rdfs:subClassOf :B . :B rdfs:subClassOf :C .",
        ":x :p :y, 'text' . :p rdfs:subPropertyOf :q . :q rdfs:domain :D; rdfs:range :R .",
        ":bag rdf:_2 :x .",
        "rdfs:Resource rdfs:subClassOf :Any . :x :p 1 .",
        ":age rdfs:range xsd:nonNegativeInteger . :x :age -1, 2.0, 'old'^^xsd:integer .",
    ];
    snapshot!("onto", "rdfs", derivations("rdfs", &samples));
}

#[test]
fn owl_rl() {
    let samples = [
        ":p a owl:FunctionalProperty . :x :p :a, :b . :a :n 1 .",
        ":p a owl:InverseFunctionalProperty . :a :p 1 . :b :p 1.0 . :c :p '1' .",
        ":p a owl:SymmetricProperty; owl:inverseOf :q . :a :p :b .",
        ":p owl:propertyChainAxiom (:q :r :q :s) . :a :q :b . :b :r :a . :b :s 'end' .",
        ":p owl:propertyChainAxiom (:p :p) . :a :p :b . :b :p :c .",
        ":C owl:hasKey (:p :q :r) . :a a :C; :p 1; :q 2; :r 3 . :b a :C; :p 01; :q 2; :r 3 . :c a :C; :p 0; :q 2; :r 3 .",
        ":C owl:intersectionOf (:A :B :D :E) . :x a :A, :B, :D, :E . :y a :B, :D, :E .",
        ":C owl:unionOf (:A :B) . :A owl:oneOf (:x) .",
        ":R owl:onProperty :p; owl:someValuesFrom xsd:byte . :x :p 1 . :y :p 1000 .",
        ":R owl:onProperty :p; owl:hasValue true . :x :p '1'^^xsd:boolean .",
        ":R owl:onProperty :p; owl:allValuesFrom :C; owl:maxCardinality 1 . :x a :R; :p :a, :b .",
        ":A a owl:Class; owl:equivalentClass :B . :p rdfs:domain :A . :x a :B, owl:Thing .",
    ];
    snapshot!("onto", "owl_rl", derivations("owl-rl", &samples));
}

#[test]
fn daml() {
    let samples = [
        ":x a :A . :A daml:subClassOf :B . :B daml:subClassOf :C .",
        ":x :p :y . :p daml:subPropertyOf :q . :q daml:domain :D; daml:range :R; daml:inverseOf :r .",
        ":boss a daml:TransitiveProperty . :a :boss :b . :b :boss :c .",
        ":C daml:intersectionOf [ daml:first :A; daml:rest [ daml:first :B; daml:rest daml:nil ] ] . :x a :A, :B .",
        ":A daml:equivalentTo :B . :p daml:equivalentTo :q . :x a :A; :q 1 .",
    ];
    snapshot!("onto", "daml", derivations("daml", &samples));
}

#[test]
fn inconsistencies_name_their_rule_and_triples() {
    let samples = [
        ":a owl:sameAs :b; owl:differentFrom :b .",
        ":z a owl:AllDifferent; owl:members (:a :b :c) . :a owl:sameAs :c .",
        ":p a owl:IrreflexiveProperty . :a :p :a .",
        ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .",
        ":p owl:propertyDisjointWith :q . :a :p 1; :q 1.0 .",
        ":z owl:sourceIndividual :a; owl:assertionProperty :p; owl:targetValue '' . :a :p '' .",
        ":p a owl:FunctionalProperty . :a :p 1, 2 . :b :p 1, 01 .",
        ":A rdfs:subClassOf owl:Nothing . :a a :A .",
        ":z a owl:AllDisjointClasses; owl:members (:A :B :C) . :a a :A, :C .",
        ":R owl:onProperty :p; owl:maxQualifiedCardinality 0; owl:onClass :C . :a a :R; :p :b . :b a :C .",
        ":R owl:onProperty :p; owl:maxCardinality 1 . :a a :R; :p 'one', 'two' .",
        ":R owl:onProperty :p; owl:allValuesFrom xsd:date . :a a :R; :p 1, '2001-02-30'^^xsd:date .",
        ":A owl:disjointWith :B; rdfs:subClassOf :B; owl:oneOf (:a :b :c :d :e :f :g) .",
    ];
    let check = |sample| {
        let outcome = with_data(sample).rddc(&["check", "--use", "owl-rl", "--data", "data.ttl"]);
        format!("# {sample}\n{}\n", outcome.failed(1))
    };
    snapshot!("onto", "inconsistencies", samples.map(check).concat());
}

#[test]
fn a_query_over_inconsistent_data_warns_and_answers() {
    let scratch = with_data(":A owl:disjointWith :B . :C rdfs:subClassOf :A . :x a :B, :C; :n 1 .");
    let outcome = ask(&scratch, "SELECT * { ?x :n 01 }", &["--use", "owl-rl", "-f", "count"]);
    assert!(
        outcome.err.starts_with("warning: inconsistent data: disjoint classes"),
        "{}",
        outcome.err
    );
    assert_eq!(outcome.ok(), "1\n");
}

#[test]
fn noise_is_printed_only_if_it_is_stated_or_asked_for() {
    let scratch = with_data(":A a owl:Class . :x a :A . :y a owl:Thing .");
    scratch.write(
        "a.rdd",
        r#"@prefix : <http://example.org/> . @use rdfs . @use owl-rl . @graph .
        <owl:Thing rdf:about=z/>
        <Known rdf:about=$S:x/> <- <owl:Thing rdf:about=$S:x/> ."#,
    );
    let model = |flags: &[&str]| {
        shortened(
            &scratch
                .rddc(&[&["model", "a.rdd", "--data", "data.ttl", "-f", "nt"], flags].concat())
                .ok(),
        )
    };
    let (shown, all) = (model(&[]), model(&["--all"]));
    snapshot!("onto", "without_noise", shown);
    for triple in [
        ":x rdf:type owl:Thing",
        ":x rdf:type rdfs:Resource",
        ":x owl:sameAs :x",
        "rdf:nil rdf:type rdf:List",
    ] {
        assert!(all.contains(triple) && !shown.contains(triple), "{triple}");
    }
}

#[test]
fn private_relations_of_the_same_name_stay_apart() {
    let scratch = with_data(":C owl:unionOf (:A :B) .");
    scratch.write(
        "a.rdd",
        "@use owl-rl . xdd:list(mine) . query q: <is>$S:l</is> <- xdd:list($S:l) .",
    );
    assert_eq!(scratch.rddc(&["run", "a.rdd", "--data", "data.ttl", "-f", "count"]).ok(), "1\n");
}

#[test]
fn an_unknown_library_gets_a_suggestion() {
    let scratch = crate::support::Scratch::new(&[("a.rdd", "@use rdsf .")]);
    let errors = [
        scratch.rddc(&["model", "a.rdd"]).failed(1),
        scratch.rddc(&["model", "--use", "OWL2"]).failed(2),
    ];
    snapshot!("onto", "unknown_library", errors.concat());
}
