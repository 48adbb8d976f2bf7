//! The calls that look into a run give data.

use rddc::Dataset;
use rddc::inspect::trace::Event;
use rddc::inspect::why::FactKind;

use super::program;

const SOURCE: &str = "<cat>Tom</cat> <pet>$S:x</pet> <- <cat>$S:x</cat> .
    query pets: <n>$S:n</n> <- $S:n = count { <pet>$S:_</pet> } .
    query dogs: <a/> <- <dog/> .";

#[test]
fn why_leads_from_an_answer_down_to_what_is_stated() {
    let derivation = program(SOURCE).run(&Dataset::new()).why("<n>1</n>").unwrap();
    let steps: Vec<_> = derivation.steps.iter().map(|step| (step.kind, &*step.fact)).collect();
    let (element, answer) = (FactKind::Element, FactKind::Answer);
    assert_eq!(
        steps,
        [
            (element, "<cat>Tom</cat>"),
            (element, "<pet>Tom</pet>"),
            (FactKind::Set, "count gives \"1\""),
            (answer, "<n>1</n>")
        ]
    );
}

#[test]
fn a_trace_ends_with_the_answers() {
    let (program, dataset, mut last) = (program(SOURCE), Dataset::new(), None);
    let keep = |event| {
        last = Some(event);
        Ok(())
    };
    program.run(&dataset).query("pets").trace(100, keep).unwrap();
    let Some(Event::Answers(query, clauses)) = last else { panic!("{last:?}") };
    assert_eq!((&*query, &*clauses[0].head), ("pets", "<n>1</n>"));
}

#[test]
fn only_a_profile_has_efforts() {
    let (program, dataset) = (program(SOURCE), Dataset::new());
    let run = program.run(&dataset);
    let has_efforts =
        [run.explain(), run.profile()].map(|it| it.unwrap().strata[0].rules[0].effort.is_some());
    assert_eq!(has_efforts, [false, true]);
}

#[test]
fn each_empty_query_gets_its_cause() {
    let (program, dataset) = (program(SOURCE), Dataset::new());
    let run = program.run(&dataset);
    let causes = run.why_no_answers(&run.answers().unwrap());
    let causes: Vec<_> = causes.iter().map(|it| it.message()).collect();
    assert_eq!(causes, ["query `dogs` has no answers: a pattern matches nothing"]);
}
