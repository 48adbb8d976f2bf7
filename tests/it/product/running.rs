//! Runs: sharing, stopping, and constraints written in Rust.

use rddc::{Cancel, Compiler, Constraints, Dataset, ErrorKind, Program};

use super::{PREFIX, answers, ex, lines, program, turtle};

#[test]
fn one_dataset_serves_many_threads_and_can_still_grow() {
    let query =
        "query age($S:who): <is>$S:n</is> <- <Cat rdf:about=$S:who> <age>$S:n</age> </Cat> .";
    let program = program(&[PREFIX, query].concat());
    let cats: String = (0..50).map(|n| format!(":c{n} a :Cat ; :age {n} .")).collect();
    let mut dataset = turtle(&cats);
    let ask = |dataset: &Dataset, n: u32| {
        program.run(dataset).param("who", ex(&format!("c{n}"))).answers().unwrap()
    };
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                (0..50)
                    .for_each(|n| assert_eq!(ask(&dataset, n).deserialize::<u32>().unwrap(), [n]));
            });
        }
    });
    let earlier = ask(&dataset, 7);
    dataset.load_str("more.ttl", &[PREFIX, ":c50 a :Cat ; :age 50 ."].concat()).unwrap();
    assert_eq!(ask(&dataset, 50).deserialize::<u32>().unwrap(), [50]);
    assert_eq!(earlier.deserialize::<u32>().unwrap(), [7]);
}

#[test]
fn the_public_types_cross_threads() {
    fn is_shareable<T: Send + Sync + std::fmt::Debug>() {}
    is_shareable::<(Program, Dataset, rddc::Answers, rddc::Model, rddc::Element, rddc::Error)>();
    is_shareable::<(Constraints, Cancel, rddc::Triple, rddc::Value, rddc::Elements<'_>)>();
}

#[test]
fn answers_come_query_by_query() {
    let found = answers("query a: <x/> . query b: <z/> . query b: <y/> .", &Dataset::new());
    assert_eq!(lines(&found), ["<x/>", "<y/>", "<z/>"]);
    assert!(found.of("b").unwrap().eq(found.iter().skip(1)));
    assert_eq!(found.of("c").unwrap_err().kind(), ErrorKind::Usage);
}

fn halves() -> Constraints {
    let mut constraints = Constraints::new();
    let number = |value: &rddc::Value| value.as_str().parse::<i64>();
    constraints.test("Even", 1, move |x| Ok(number(&x[0])? % 2 == 0)).unwrap();
    constraints.function("Half", 1, move |x| Ok(Some((number(&x[0])? / 2).into()))).unwrap();
    constraints
}

#[test]
fn host_constraints_are_registered_again_after_loading() {
    let source = "query q($S:n): <is>$S:h</is> <- Even($S:n), Half($S:n, $S:h) .";
    let compiled =
        Compiler::new().constraints(&halves()).source("q.rdd", source).compile().unwrap();
    let loaded = Program::from_bytes(&compiled.to_bytes().unwrap()).unwrap();
    let ask = |program: &Program, n: &str| {
        let found = program.run(&Dataset::new()).param("n", n).answers();
        found.and_then(|it| it.deserialize::<i64>()).map_err(|it| it.message().to_owned())
    };
    for program in [&compiled, &loaded.with_constraints(&halves())] {
        assert_eq!([ask(program, "8"), ask(program, "7")], [Ok(vec![4]), Ok(vec![])]);
        assert!(ask(program, "x").unwrap_err().ends_with("failed: invalid digit found in string"));
    }
    assert_eq!(ask(&loaded, "8").unwrap_err(), "the constraint `Even` is not registered");
    let mut other = Constraints::new();
    other.test("Even", 2, |_| Ok(true)).unwrap();
    let error = ask(&loaded.with_constraints(&other), "8").unwrap_err();
    assert_eq!(error, "the constraint `Even` takes other arguments");
}

#[test]
fn a_host_constraint_needs_a_name_of_its_own() {
    for name in ["Add", "math:sum", "Even", "", "xdd:mine", "two words"] {
        assert_eq!(halves().test(name, 1, |_| Ok(true)).unwrap_err().kind(), ErrorKind::Usage);
    }
}

#[test]
fn sparql_calls_a_host_constraint_by_its_iri() {
    let mut constraints = Constraints::new();
    constraints.test("urn:my:short", 1, |inputs| Ok(inputs[0].as_str().len() < 4)).unwrap();
    let reversed = |text: &str| text.chars().rev().collect::<String>().into();
    constraints
        .function("http://example.org/reverse", 1, move |x| Ok(Some(reversed(x[0].as_str()))))
        .unwrap();
    let query = "SELECT (<http://example.org/reverse>(?w) AS ?r) { VALUES ?w { 'pot' 'stop' UNDEF } FILTER <urn:my:short>(?w) }";
    let compiled =
        Compiler::new().constraints(&constraints).source("q.rq", query).compile().unwrap();
    assert!(compiled.warnings().is_empty());
    let loaded =
        Program::from_bytes(&compiled.to_bytes().unwrap()).unwrap().with_constraints(&constraints);
    let answers = loaded.run(&Dataset::new()).answers().unwrap();
    assert_eq!(super::lines(&answers), ["<result><r>top</r></result>"]);
}

#[test]
fn an_endless_run_is_cancelled_from_another_thread() {
    let (started, has_started) = std::sync::mpsc::channel();
    let (mut constraints, cancel) = (Constraints::new(), Cancel::new());
    constraints.test("Running", 1, move |_| Ok(started.send(()).is_ok())).unwrap();
    let source = "<n>0</n> <n>$S:b</n> <- <n>$S:a</n>, Running($S:a), Add($S:a, 1, $S:b) .";
    let program =
        Compiler::new().constraints(&constraints).source("n.rdd", source).compile().unwrap();
    std::thread::scope(|scope| {
        let running = scope.spawn(|| program.run(&Dataset::new()).cancel_on(&cancel).model());
        has_started.recv().unwrap();
        cancel.cancel();
        assert_eq!(running.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
}

#[test]
fn a_host_that_takes_the_name_default_does_not_change_n3() {
    let mut constraints = rddc::Constraints::new();
    constraints.test("Default", 1, |_| Ok(false)).unwrap();
    let mut data = rddc::Dataset::new();
    data.load_str("d.ttl", "<urn:a> <urn:p> (1 2) . <urn:b> <urn:p> (1 2) .").unwrap();
    let rules = "{ <urn:a> <urn:p> ?x . <urn:b> <urn:p> ?y . ?x log:equalTo ?y } => { <urn:a> <urn:like> <urn:b> } .";
    let program =
        rddc::Compiler::new().constraints(&constraints).source("r.n3", rules).compile().unwrap();
    assert!(program.run(&data).graph().unwrap().triples().any(|it| it.predicate() == "urn:like"));
}

#[test]
fn a_failed_transaction_uses_up_no_blank_nodes() {
    let program = rddc::Compiler::new().compile().unwrap();
    let subjects = [false, true].map(|fails_first| {
        let (mut live, _) = program.run(&rddc::Dataset::new()).live_graph().unwrap();
        let mut good = rddc::Transaction::new();
        good.insert_document("a.ttl", "[] <urn:p> 1 .");
        if fails_first {
            live.commit(rddc::Transaction::new().insert_document("b.ttl", "[] <urn:p>"))
                .unwrap_err();
        }
        Vec::from_iter(
            live.commit(&good).unwrap().added_triples().map(|it| it.subject().to_owned()),
        )
    });
    assert!(subjects[0].len() == 1 && subjects[0] == subjects[1], "{subjects:?}");
}

#[test]
fn a_translation_counts_a_triple_once() {
    let scratch = crate::support::Scratch::new(&[(
        "a.nq",
        "<a:s> <a:p> <a:o> <a:g> .\n<a:s> <a:p> <a:o> <a:h> .\n",
    )]);
    let (mut translator, mut out) = (rddc::Translator::new(Default::default()), Vec::new());
    translator
        .add_rdf(&rddc::files::Input::Path(scratch.path().join("a.nq")), &Default::default())
        .unwrap();
    translator.write(&mut out, &rddc::Target::Rdf(rddc::Format::Count)).unwrap();
    assert_eq!(out, b"1\n");
}
