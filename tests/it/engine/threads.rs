//! The output does not depend on the number of threads. The data is large enough for them to share the work.

use super::{GRAPH, call, edge, pairs};

#[track_caller]
fn prints_the_same(source: &str, data: &str, args: &[&str], least_lines: usize) {
    let printed = ["1", "2", "5"]
        .map(|threads| call(source, &[("d.nt", data)], &[args, &["--threads", threads]].concat()));
    let [one, two, five] = printed.map(|it| it.ok());
    assert!(one.lines().count() >= least_lines, "{one}");
    assert!(one == two && one == five);
}

/// Each node leads to two later ones.
fn dag(nodes: usize) -> String {
    pairs((0..nodes).flat_map(|n| [(n, n + 1 + n * n % 7), (n, n + 2 + n * n % 97)]))
}

#[test]
fn a_join() {
    let data = pairs((0..40_000).map(|n| (n % 9973, n * n % 10_007)));
    let source = format!(
        "{GRAPH} query q: <two from=$S:x to=$S:z/> <- {}, {}, LT($S:z, \"urn:n:11\") .",
        edge("x", "y"),
        edge("y", "z")
    );
    prints_the_same(&source, &data, &["run", "-f", "csv"], 1000);
}

#[test]
fn a_recursion_that_makes_numbers_and_texts() {
    let source = format!(
        "{GRAPH} <walk from=$S:x to=$S:y hops=\"1\" by=$S:y/> <- {} .
         <walk from=$S:x to=$S:z hops=$S:m by=$S:longer/>
           <- <walk from=$S:x to=$S:y hops=$S:n by=$S:by/>, {}, LT($S:n, 4), Add($S:n, 1, $S:m),
              Concat($S:by, $S:z, $S:longer) .
         query q: <r from=$S:x hops=$S:n by=$S:by/> <- <walk from=$S:x to=$S:_ hops=$S:n by=$S:by/> .",
        edge("x", "y"),
        edge("y", "z")
    );
    for format in ["csv", "xml", "json"] {
        prints_the_same(&source, &dag(600), &["run", "-f", format], 10_000);
    }
}

#[test]
fn a_rule_that_builds_elements_and_one_that_joins_on_them() {
    let data = pairs((0..40_000).map(|n| (n % 9973, n * n % 10_007)));
    let source = format!(
        "{GRAPH} <link> <ends> <end id=$S:x/> <end id=$S:y/> </ends> <first>$S:x</first> </link> <- {} .
         query q: <r a=$S:x b=$S:y>$E:ends</r>
           <- <link> <ends>$E:ends</ends> <first>$S:x</first> </link>,
              <link> <ends>$E:ends</ends> <first>$S:y</first> </link>, LT($S:x, \"urn:n:11\") .",
        edge("x", "y")
    );
    prints_the_same(&source, &data, &["run"], 300);
}

#[test]
fn lists_and_sets_for_many_groups() {
    let data = pairs((0..20_000).map(|n| (n % 1009, n * n % 10_007)));
    for kind in ["list", "set"] {
        let source = format!(
            "{GRAPH} query q: <r from=$S:x>$E:all</r>
               <- {}, $E:all = {kind} <to id=$S:y><again>$S:y</again></to> {{ {} }} .",
            edge("x", "_"),
            edge("x", "y")
        );
        prints_the_same(&source, &data, &["run"], 20_000);
    }
}

#[test]
fn a_derivation() {
    for step in [edge("y", "z"), "<path from=$S:y to=$S:z/>".to_owned()] {
        let source = format!(
            "{GRAPH} <path from=$S:x to=$S:y/> <- {} .
             <path from=$S:x to=$S:z/> <- <path from=$S:x to=$S:y/>, {step}, Different($S:x, $S:z) .
             query q: <r from=$S:x to=$S:y/> <- <path from=$S:x to=$S:y/> .",
            edge("x", "y"),
        );
        let args = ["why", "--fact", "<r from=$S:_ to=\"urn:n:301\"/>"];
        prints_the_same(&source, &dag(300), &args, 10);
    }
}

#[test]
fn equal_names() {
    let functional = "<urn:p> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> \
                      <http://www.w3.org/2002/07/owl#InverseFunctionalProperty> .\n";
    let data = pairs((0..600).map(|n| (n, 1000 + n % 6))) + functional;
    prints_the_same(GRAPH, &data, &["model", "--use", "owl-rl", "-f", "nt"], 50_000);
}
