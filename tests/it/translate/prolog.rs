use std::path::Path;
use std::process::Command;

use super::{assert_same_graph, errors, here, output, sample, text, translate};
use crate::support::{Scratch, project, shared};

/// What `goal` prints once SWI-Prolog has loaded these files with no warning.
fn swipl(scratch: &Scratch, files: &[&str], goal: &str) -> String {
    let mut command = Command::new("swipl");
    command.current_dir(scratch.path()).env("LANG", "C.UTF-8").args(["-f", "none"]);
    output(command.args(["-g", goal, "-t", "halt"]).args(files))
}

/// Checks that Prolog and `rddc run` answer alike, and gives the number of answers.
#[track_caller]
fn same_answers(scratch: &Scratch, inputs: &[&str], flags: &[&str]) -> usize {
    scratch.rddc(&[&["run", "-o", "answers.xml"], inputs].concat()).ok();
    scratch.rddc(&[&["translate", "-o", "program.pl"], inputs, flags].concat()).ok();
    let tool = here("tools/compare.pl");
    swipl(scratch, &["program.pl", text(&tool)], "same_answers('answers.xml')")
        .trim()
        .parse()
        .unwrap()
}

/// The program without the fixed predicates at its end.
fn own_part(program: &str) -> &str {
    program.split("% What the rules above need.").next().unwrap()
}

#[test]
fn data_as_facts() {
    let scratch = Scratch::new(&[("data.ttl", &sample("awkward.ttl"))]);
    snapshot!("translate", "prolog_facts", translate(&scratch, &["data.ttl", "--to", "prolog"]));
}

#[test]
fn clauses_as_rules() {
    let scratch = Scratch::new(&[("rules.rdd", &sample("rules.rdd"))]);
    let program = translate(&scratch, &["rules.rdd", "--to", "prolog", "--short-names"]);
    snapshot!("translate", "prolog_rules", own_part(&program));
}

#[test]
fn rdql_as_a_goal() {
    let data = "<http://site.example> <http://example.org/s#Hits> \"350\" .";
    let query = "SELECT ?a, ?b WHERE (?a, <http://example.org/s#Hits>, ?b) AND ?b > 250";
    let scratch = Scratch::new(&[("data.nt", data), ("hits.rdql", query)]);
    let program = translate(&scratch, &["data.nt", "hits.rdql", "--to", "prolog", "--short-names"]);
    snapshot!("translate", "prolog_rdql", own_part(&program));
}

#[test]
fn short_names_refuse_a_clash() {
    let sources =
        ["<urn:a:x> <urn:a:p> <urn:b:x> .", "<urn:a:x> <urn:a:Name> 1 ; <urn:a:name> 2 ."];
    snapshot!(
        "translate",
        "prolog_clashes",
        errors("in.ttl", &["--to", "prolog", "--short-names"], &sources)
    );
}

#[test]
fn constructs_with_no_translation_are_named() {
    let sources = [
        "query q: <a>$S:x</a> <- <T rdf:about=$S:x> $E:_ </T> .",
        "<b x=\"1\"/> <T rdf:about=$S:x/> <- <b x=$S:x/> .",
        "<b/> query q: <a/> <- <$I:_> <b/> </$I:_> .",
        "<b/> query q: <a/> <- <b $P:_/> .",
        "<b/> query q: <a/> <- <b $N:n=\"1\"/> .",
        "<b/> query q: <a>$E:x</a> <- <b> $E:x $E:y </b> .",
        "<b/> query q: <a>$S:l</a> <- <b xml:lang=$S:l>$S:_</b> .",
        "@ordered b . <b> <c/> <d/> </b>",
        "<b> text <c/> </b>",
        "@use rdfs .",
        "<same a=$S:x b=$S:x/> query q: <a>$S:y</a> <- <same a=\"1\" b=$S:y/> .",
        "@graph .
<$S:d rdf:about=$S:x/> <- <$S:c rdf:about=$S:x/>, <C rdf:about=$S:c> <below rdf:resource=$S:d/> </C> .
<Big rdf:about=\"all\"/> <- Count($E:s, 2), <xdd:SetOf> <xdd:Set>$E:s</> <xdd:Constructor> <a>$S:x</a> </>
  <xdd:Pattern> <Cat rdf:about=$S:x/> </xdd:Pattern> </xdd:SetOf> .",
        "<b>1</b> query q: <a>$S:x</a> <- <b>$S:x</b> order by $S:x .",
        "<b>1</b> query q: <a>$S:t</a> <- $S:t = join $S:x \",\" { <b>$S:x</b> } .",
        "<b/> query q: <a>$S:n</a> <- $S:n = count { <b> <c/> $E:_ </b> } .",
        "<b/> query q: <a/> <- not { optional { <b/> } } .",
        "@least b k . <b k=\"1\"/> <b k=$S:k/> <- <b k=$S:k/> .",
    ];
    snapshot!("translate", "prolog_errors", errors("in.rdd", &["--to", "prolog"], &sources));
}

fn assert_prolog_has_the_graph(data: &Path) {
    let scratch = Scratch::new(&[("query.rdd", "query q: <a/> .")]);
    translate(&scratch, &[text(data), "-o", "data.pl"]);
    translate(&scratch, &["query.rdd", "-o", "query.pl"]);
    let tool = here("tools/triples.pl");
    let triples = swipl(&scratch, &["data.pl", "query.pl", text(&tool)], "print_triples");
    let expected = translate(&scratch, &[text(data), "--to", "nt"]);
    assert_eq!(triples.lines().count(), expected.lines().count());
    assert_same_graph(&triples, &expected);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn awkward_data_stays_data() {
    assert_prolog_has_the_graph(&here("samples/awkward.ttl"));
}

#[test]
#[ignore = "needs ../shared and SWI-Prolog"]
fn real_data_stays_data() {
    for name in ["foaf.rdf", "pizza.owl", "BlueSquare.xmp", "debian-news.rss"] {
        let data = shared("suites/real").join(name);
        let scratch = Scratch::new(&[]);
        scratch.rddc(&["translate", text(&data), "-o", "data.nt"]).ok();
        assert_prolog_has_the_graph(&scratch.path().join("data.nt"));
    }
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn operators_of_prolog_can_be_names() {
    let rules = "<table dynamic=\"-1\" is=\"2\"> <mod/> </table>
query dynamic: <xor initialization=$S:a rem=$S:b> <table/> </xor> <- <table dynamic=$S:a is=$S:b> <mod/> </table> .";
    assert_eq!(same_answers(&Scratch::new(&[("rules.rdd", rules)]), &["rules.rdd"], &[]), 1);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn rules_answer_as_the_engine_does() {
    let scratch = Scratch::new(&[("rules.rdd", &sample("rules.rdd"))]);
    for flags in [&[][..], &["--short-names"]] {
        assert_eq!(same_answers(&scratch, &["rules.rdd"], flags), 31);
    }
    let example = project().join("examples/maude/cheapest.rdd");
    assert_eq!(same_answers(&scratch, &[text(&example)], &[]), 1);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn n3_rules_answer_as_the_engine_does() {
    let rules = "@prefix : <urn:x:> . :a :next :b . :b :next :c, 1 .
{ ?x :next ?y . ?y :next ?z } => { ?x :next ?z } .
{ ?x :next ?z . ?y :next ?z } => { ?x :meets ?y } .";
    let query = "SELECT ?y WHERE (<urn:x:a> <urn:x:next> ?y)";
    let scratch = Scratch::new(&[("rules.n3", rules), ("q.rdql", query)]);
    assert_eq!(same_answers(&scratch, &["rules.n3", "q.rdql"], &[]), 3);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn parameters_are_arguments() {
    let (scratch, folder) = (Scratch::new(&[]), project().join("examples/pddl"));
    let [domain, query] = ["domain.pddl", "achievers.rdd"].map(|name| folder.join(name));
    translate(&scratch, &[text(&domain), text(&query), "-o", "house.pl"]);
    let goal = "forall(answer(achievers(lit), element(_, _, [Name])), writeln(Name))";
    assert_eq!(swipl(&scratch, &["house.pl"], goal), "light-room\nrepair\nswitch-on\n");
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn constraints_answer_as_the_engine_does() {
    let tests = [
        "GT",
        "GE",
        "LT",
        "LE",
        "EQ",
        "NE",
        "Same",
        "Different",
        "Contains",
        "StartsWith",
        "EndsWith",
        "LangMatches",
    ];
    let mut calls: Vec<_> = tests
        .map(|it| format!("<any>$S:a</any>, <any>$S:b</any>, {it}($S:a, $S:b), Str(1, $S:c)"))
        .into();
    for name in ["Add", "Sub", "Mul", "Div", "Mod", "Concat", "StrBefore", "StrAfter"] {
        calls.push(format!("<value>$S:a</value>, <value>$S:b</value>, {name}($S:a, $S:b, $S:c)"));
    }
    for name in "Round Floor Ceil Abs Year Month Day Hours Minutes Seconds Timezone Tz".split(' ') {
        calls.push(format!("<value>$S:a</value>, Str(1, $S:b), {name}($S:a, $S:c)"));
    }
    for name in
        "Length Upper Lower Str EncodeForUri Lang Datatype Trim Md5 Sha1 Sha256 Sha384 Sha512"
            .split(' ')
    {
        calls.push(format!("<any>$S:a</any>, Str(1, $S:b), {name}($S:a, $S:c)"));
    }
    calls.push("<value>$S:a</value>, <any>$S:b</any>, Substring($S:a, $S:b, 4, $S:c)".to_owned());
    calls.push(
        "<value>$S:a</value>, <value>$S:b</value>, Add($S:a, $S:b, 5.50), Str(1, $S:c)".to_owned(),
    );
    for pattern in ["(?i)^a.c$", "\\w+", "0*", "(\\d)(x)?", "\\s|$"] {
        calls.push(format!(
            "<any>$S:a</any>, Str(\"{pattern}\", $S:b), Regex($S:a, $S:b), Str(1, $S:c)"
        ));
        calls.push(format!(
            "<any>$S:a</any>, Str(\"{pattern}\", $S:b), Replace($S:a, $S:b, \"[$2$10\\$]\", $S:c)"
        ));
    }
    let header = "@prefix : <http://example.org/> . @graph . @data \"values.ttl\" .
<value>$S:v</value> <- <rdf:Description rdf:about=$S:_> <value>$S:v</value> </> .
<any>$S:v</any> <- <rdf:Description rdf:about=$S:_> <$S:_>$S:v</> </> .
<any>$S:v</any> <- <rdf:Description rdf:about=$S:_> <value rdf:resource=$S:v/> </> .";
    let scratch = Scratch::new(&[("values.ttl", &sample("values.ttl"))]);
    for call in calls {
        println!("{call}");
        scratch.write(
            "q.rdd",
            format!("{header}\nquery q: <r> <a>$S:a</a> <b>$S:b</b> <c>$S:c</c> </r> <- {call} ."),
        );
        assert!(same_answers(&scratch, &["q.rdd"], &[]) > 0);
    }
}

#[test]
#[ignore = "needs ../shared and SWI-Prolog"]
fn the_graph_cases_answer_as_the_engine_does() {
    let scratch = Scratch::new(&[]);
    for name in ["any-object", "merged", "negation-beside-schema", "path", "typed-helper"] {
        let case = shared(&format!("cases/graph/{name}.rdd"));
        assert!(same_answers(&scratch, &[text(&case)], &[]) > 0, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared and SWI-Prolog"]
fn the_graph_view_of_the_rdd_paper_gives_its_model() {
    let query = "@graph . query all: <triple s=$S:s p=$S:p>$E:o</triple>
  <- <rdf:Description rdf:about=$S:s> <$S:p>$E:o</$S:p> </> .";
    let (scratch, case) =
        (Scratch::new(&[("all.rdd", query)]), shared("cases/paper/graph-view.rdd"));
    let model = std::fs::read_to_string(shared("cases/paper/graph-view.model.nt")).unwrap();
    assert_eq!(same_answers(&scratch, &[text(&case), "all.rdd"], &[]), model.lines().count());
}

#[test]
#[ignore = "needs ../shared and SWI-Prolog"]
fn the_rdql_suite_answers_as_the_engine_does() {
    let scratch = Scratch::new(&[]);
    let mut queries = Vec::new();
    for entry in std::fs::read_dir(shared("suites/rdql")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let content = std::fs::read(shared("suites/rdql").join(&name)).unwrap();
        if name.starts_with("test-") {
            queries.push(format!("{name}.rdql"));
            scratch.write(&format!("{name}.rdql"), content);
        } else {
            scratch.write(&name, content);
        }
    }
    let (mut compared, mut answers) = (0, 0);
    for query in &queries {
        println!("{query}");
        // This data has a literal with both a language and a datatype, which is not RDF.
        if scratch.read(query).contains("model9.n3") && scratch.rddc(&["run", query]).status == 1 {
            scratch.rddc(&["translate", query, "--to", "prolog"]).failed(1);
            continue;
        }
        answers += same_answers(&scratch, &[query], &[]);
        compared += 1;
    }
    println!("{compared} of {} queries, {answers} answers", queries.len());
    assert!(compared >= queries.len() - 14 && answers > compared);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn rdql_has_its_operators() {
    let data =
        "@prefix : <urn:x:> . :a :size 6, -9 ; :Name \"Ada\" . :b :size \"12\" ; :Name :ada .";
    let conditions = [
        "(?size & 7) == 6 || (?size | 1) == 13",
        "(?size ^ 1) << 62 < 0",
        "?size >> 1 == -5 && ?size >>> 60 == 15",
        "!(?name =~ /^urn/i) && -?size % 4 != 1",
    ];
    for condition in conditions {
        let query = format!(
            "SELECT ?name FROM <data.ttl> WHERE (?x size ?size) (?x name ?name) AND {condition}"
        );
        let scratch = Scratch::new(&[("data.ttl", data), ("q.rdql", &query)]);
        assert!(same_answers(&scratch, &["q.rdql"], &["--short-names"]) > 0, "{condition}");
    }
}

/// The facts that the Horn logic paper lists between two of its headings, as Turtle.
fn facts_of_the_paper(from: &str, to: &str) -> String {
    let paper = std::fs::read_to_string(shared("papers/horn-rdql.txt")).unwrap();
    let part = paper.split_once(from).unwrap().1.split_once(to).unwrap().0;
    let facts = regex::Regex::new(r"property\(([^,]+), (\w+), ([^)]+)\)\.").unwrap();
    let resource = |word: &str| match word.strip_prefix('"') {
        Some(iri) => format!("<{}>", iri.trim_end_matches('"')),
        None => format!("<urn:paper:{}>", word.replace('#', "")),
    };
    let triple = |fact: regex::Captures<'_>| {
        let (_, [subject, predicate, object]) = fact.extract();
        let is_literal = object.contains(' ') || object.parse::<u32>().is_ok();
        let object = if is_literal { format!("\"{object}\"") } else { resource(object) };
        format!("{} {} {object} .\n", resource(subject), resource(predicate))
    };
    facts.captures_iter(part).map(triple).collect()
}

#[test]
#[ignore = "needs ../shared and SWI-Prolog"]
fn the_examples_of_the_horn_logic_paper() {
    let sites = facts_of_the_paper("3.4 An Example", "Query in RDQL");
    let disaster = facts_of_the_paper("4 An Extended Example", "With the above data");
    assert_eq!([&sites, &disaster].map(|facts| facts.lines().count()), [6, 15]);
    // The paper's only status is `nonoperational`, so its two queries about buses find nothing.
    let running = format!("{disaster}<urn:paper:75N> <urn:paper:status> <urn:paper:open> .");
    let by_bus = |town| {
        format!(
            "SELECT ?bus WHERE (p:{town} access ?bus) (?bus route ?r) (?r status ?s) AND ?s ne p:nonoperational"
        )
    };
    let cases = [
        (
            &sites,
            "SELECT ?a ?b WHERE (?a, hits, ?b) AND ?b > 250".to_owned(),
            "[a='http://www.pqr.org',b=350]",
        ),
        (&disaster, "SELECT ?w WHERE (plano, weathertomorrow, ?w)".to_owned(), "[w=cold]"),
        (
            &disaster,
            "SELECT ?h WHERE (?h location plano) (?h freebeds ?n) AND ?n > 0".to_owned(),
            "[h=hospital1]",
        ),
        (&disaster, by_bus("frisco"), ""),
        (&disaster, by_bus("plano"), ""),
        (&running, by_bus("frisco"), "[bus=bus1]"),
    ];
    for (data, query, rows) in cases {
        let query = format!("{query} USING p FOR <urn:paper:>");
        let scratch = Scratch::new(&[("data.ttl", data), ("q.rdql", &query)]);
        for flags in [&[][..], &["--short-names"]] {
            let count = same_answers(&scratch, &["q.rdql", "--data", "data.ttl"], flags);
            assert_eq!(count, rows.lines().count(), "{query}");
        }
        assert_eq!(swipl(&scratch, &["program.pl"], "forall(row(q, R), print(R))"), rows);
    }
    let scratch = Scratch::new(&[("data.ttl", &sites)]);
    translate(&scratch, &["data.ttl", "--short-names", "-o", "data.pl"]);
    let goal = "forall((property(X, hits, Y), Y > 250), write(X-Y))";
    assert_eq!(swipl(&scratch, &["data.pl"], goal), "http://www.pqr.org-350");
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn counts_folds_and_optional_blocks_answer_as_the_engine_does() {
    let rules = r#"@prefix : <urn:x:> . @graph .
        <Team rdf:about=red> <has rdf:resource=ann/> <has rdf:resource=bob/> </Team> <Team rdf:about=blue/>
        <Player rdf:about=ann> <goals>2</goals> <mail>a@x</mail> </Player> <Player rdf:about=bob> <goals>2</goals> </Player>
        xdd:goals($S:t, $S:p, $S:g) <- <Team rdf:about=$S:t> <has> <Player rdf:about=$S:p> <goals>$S:g</goals> </Player> </has> </Team> .
        query totals: <team id=$S:t> <size>$S:n</size> <goals>$S:s</goals> </team>
          <- <Team rdf:about=$S:t/>, $S:n = count { xdd:goals($S:t, $S:_, $S:_) }, $S:s = sum $S:g { xdd:goals($S:t, $S:_, $S:g) } .
        query best: <best>$S:m</best> <- $S:m = max $S:g { xdd:goals($S:_, $S:_, $S:g) } .
        query mails: <player id=$S:p shown=$S:d> <mail>$S:m</mail> </player>
          <- <Player rdf:about=$S:p/>, optional { <Player rdf:about=$S:p> <mail>$S:m</mail> </Player> }, Default($S:m, "none", $S:d) .
        query exact: <is>$S:p</is> <- Mul(0.000000000000000005, 0.5, $S:p) ."#;
    assert_eq!(same_answers(&Scratch::new(&[("rules.rdd", rules)]), &["rules.rdd"], &[]), 6);
}
