//! Each answer has a derivation that rests on what is stated, whichever shortcuts gave it.

use super::case::Case;
use super::{documents, engines, generate, joins, parts, seeds_or};
use crate::api::Sources;
use crate::base::constraint::Registry;
use crate::base::term::{Name, Tag};
use crate::inspect::why::{FactKind, Reason};
use crate::{Dataset, Limits, Program};

/// How many answers were explained.
fn check(case: &Case) -> usize {
    let Ok(compiled) = engines::compiled(&case.description().unwrap(), &[]) else { return 0 };
    let program = Program::new(compiled, Registry::default(), Sources::default());
    let mut dataset = Dataset::new();
    dataset.track_files();
    let (dataset, mut explained) = (case.loaded_into(dataset), 0);
    for query in program.compiled().queries.iter().map(|it| &it.query) {
        let mut run = program.run(&dataset);
        run.choices.queries = vec![query.name.to_string()];
        let is_used = |name: &Name| query.parameters.contains(name);
        run.choices.parameters =
            case.parameters.iter().filter(|it| is_used(&it.0)).cloned().collect();
        // A few seeds have a model too large for a test.
        let run = run.limits(Limits { facts: 100_000, ..Limits::default() });
        let Ok(answers) = run.answers() else { continue };
        let run = run.limits(Limits::default());
        let built = answers.build(&run.budget()).unwrap();
        for position in (0..answers.len()).step_by(1 + answers.len() / 2) {
            run.why_answer(&answers, position).unwrap_or_else(|error| panic!("{error}\n{case}"));
        }
        let is_plain = |id: &&_| {
            let element = built.terms.element(**id);
            let name = built.terms.lexical(element.name);
            // The line does not show the datatype of an attribute.
            let is_bare = |it: &[_; 2]| built.terms.tag_str(it[1]) == Tag::Plain;
            name.ends_with(":r")
                && element.children.is_empty()
                && element.attributes.iter().all(is_bare)
        };
        let lines = built
            .elements
            .iter()
            .filter(is_plain)
            .map(|&it| super::element_line(it, &built.terms, &program.compiled().prefixes));
        let lines: Vec<_> = lines.collect();
        for line in lines.iter().rev().step_by(1 + lines.len() / 3) {
            let derivation =
                run.why(line).unwrap_or_else(|error| panic!("{line}: {error}\n{case}"));
            for step in &derivation.steps {
                assert!(
                    step.reason != Reason::Data(Vec::new()),
                    "{line}: nothing gives {}\n{case}",
                    step.fact
                );
            }
            if derivation.steps[derivation.roots[0]].kind == FactKind::Answer
                && lines.len() == built.elements.len()
                && program.compiled().clauses.iter().all(|it| it.listing().is_none())
            {
                let least = run.why("<r $P:_/>").unwrap();
                assert_eq!(least.steps[least.roots[0]].fact, lines[0], "{case}");
            }
            explained += 1;
        }
    }
    explained
}

#[test]
fn answers_rest_on_what_is_stated() {
    let kinds = [joins::case, generate, generate::with_blocks, documents::case, parts::case];
    let cases = seeds_or(0..24).flat_map(|seed| kinds.map(|case| case(seed)));
    assert!(cases.map(|case| check(&case)).sum::<usize>() > 100);
}
