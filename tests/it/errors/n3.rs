use super::reports;

#[test]
fn errors() {
    reports(
        "n3",
        "a.n3",
        1,
        &[
            ":a :b :c\n:d :e :f .",
            ":a ex:b :c .",
            "{ :a :b :c } => { :d :e :f",
            "@forAll :x .",
            ":ann :believes { :bob a :Pilot } .",
            "{ :a :b :c } => { { ?x :p ?y } => { ?y :p ?x } } .",
            "{ { :a :b :c } log:conclusion ?all } => { :a :b ?all } .",
            "{ :a :says ?f . ?f log:notIncludes { :a :b :c } } => { :a a :Quiet } .",
            "{ <other.n3> log:semantics ?f } => { :a :read ?f } .",
            "{ ?x :age ?a .\n  ?a math:greaterThen 17 .\n} => { ?x a :Adult } .",
            "{ \"a\" <http://www.w3.org/2000/10/swap/crypto#md5> ?h } => { :a :hash ?h } .",
            "{ ?x :age ?age . ?aeg math:greaterThan 17 } => { ?x a :Adult } .",
            "{ ?x :name ?n . ?n string:matches \"(a\" } => { ?x a :Found } .",
            "{ (\"%q\" 1) string:format ?s } => { :a :b ?s } .",
            "{ ?x :has ?name }\n  => { ?x :label ?nmae } .",
            "{ ?x a :Cat, :Dog } => :odd .",
            "{ ?x :a ?y } => { ?x :b ?y ; knows ?y } .",
            "{ ?x :a ?y ] => { ?x :b ?y } .",
            ":a :b \"open .",
            ":a :b << :c :d :e >> .",
            "{ (?x { ?x a :Cat }) log:collectAllIn ?all } => { :a :b ?all } .",
            "{ :a :says ?f . (?x { ?x a :Cat } ?all) log:collectAllIn ?f } => { :a :b ?all } .",
            "{ (?cats { ?cat a :Cat } ?all) log:collectAllIn [] } => { :a :b ?all } .",
            "{ { ?x :b :c } log:includes { :a :b :c } } => { :a a :Found } .",
        ],
    );
}

#[test]
fn warnings() {
    reports(
        "n3-warnings",
        "a.n3",
        0,
        &[
            "{ (1 2 3) math:difference ?x } => { :a :b ?x } .",
            "{ ?x :above ?y } <= { ?x math:greaterThan ?y } .\n{ 5 :above ?n } => { :it :is ?n } .",
            "{ ?n :double ?d } <= { (?n 2) math:product ?d } .\n{ ?n :double 4 } => { :it :is ?n } .",
        ],
    );
}
