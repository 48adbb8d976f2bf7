//! The least answer that matches a pattern. Few of the others are built.

use hashbrown::HashMap;

use crate::base::clause::Term;
use crate::base::clause::flat::{Flat, equations};
use crate::base::error::Result;
use crate::base::program::Compiled;
use crate::base::solutions::ElementMaker;
use crate::base::term::{Id, Layout, Terms, vocab};
use crate::engine::batch::run::Run;
use crate::engine::cells::{self, Cell};
use crate::engine::pattern::{Matcher, Resolved};
use crate::engine::rules::{RelationId, Template};
use crate::engine::shaped::ceiling::Ceiling;

/// An answer, with the row that it is built from.
pub(super) type Found = (Id, RelationId, Vec<Id>);

/// `wanted` is the pattern, with the program whose queries are meant. Without it, any answer matches.
pub(super) fn least_answer(
    run: &mut Run<'_>,
    wanted: Option<(&Template, &Compiled)>,
) -> Result<Option<Found>> {
    let Run { terms, database, linked, settings, .. } = run;
    let limits = &settings.budget.limits;
    let pattern = wanted.map(|it| Resolved::new(it.0, terms));
    let mut matcher = pattern.as_ref().map(|pattern| Matcher::new(pattern, settings.budget));
    let mut least: Option<Found> = None;
    // A query with a limit comes twice: as it is, and without its order.
    let mut listed = HashMap::<_, Vec<Id>>::new();
    for output in linked.rules.outputs.iter().filter(|it| it.is_list) {
        let answers = listed.entry(&output.query).or_default();
        database.relations[output.relation]
            .rows()
            .for_each(|row| terms.append_children(row[0], answers));
    }
    listed.values_mut().for_each(|answers| answers.sort_unstable());
    for output in linked.rules.outputs.iter().filter(|it| !it.is_list) {
        let head = &linked.rules.templates[output.template];
        let mut queries = wanted.into_iter().flat_map(|it| &it.1.queries).map(|it| &it.query);
        let asked = queries.find(|it| Some(&it.name) == output.query.as_ref());
        let sparql = asked.and_then(|it| it.form.as_ref()).map(|form| {
            let mut cells = cells::of(&head.node, &Vec::from_iter(0..head.columns), terms);
            cells.resize(form.shape.width(), Cell::Constant(vocab::ABSENT));
            (ElementMaker::new(&form.shape, terms), cells)
        });
        let required = wanted
            .filter(|_| sparql.is_none())
            .and_then(|it| required(it, head, terms))
            .unwrap_or_default();
        let mut ceiling = Ceiling::new(head, terms).filter(|_| sparql.is_none());
        for row in database.relations[output.relation].rows() {
            if required
                .iter()
                .any(|&(column, text)| row[column].is_object() && row[column].to_text() != text)
                || ceiling.as_mut().is_some_and(|it| it.excludes(row, terms))
            {
                continue;
            }
            settings.budget.check_time()?;
            let built = match &sparql {
                Some((maker, cells)) => Some(
                    maker.element(&Vec::from_iter(cells.iter().map(|it| it.value(row))), terms),
                ),
                None => {
                    linked.patterns[output.template].build(row, Layout::Answer, terms, limits)?
                }
            };
            let Some(mut answer) = built else { continue };
            terms.show_solutions(std::slice::from_mut(&mut answer));
            let is_match = matcher.as_mut().map_or(Ok(true), |it| {
                it.matches(answer, &[], terms).map(|rows| !rows.is_empty())
            })?;
            if is_match
                && listed.get(&output.query).is_none_or(|it| it.binary_search(&answer).is_ok())
                && least.as_ref().is_none_or(|least| terms.compare(answer, least.0).is_lt())
            {
                least = Some((answer, output.relation, row.to_vec()));
                ceiling.iter_mut().for_each(|it| it.lower_to(row, terms, limits));
            }
        }
    }
    Ok(least)
}

/// The texts that columns of a head must have for its answer to match.
fn required(
    (pattern, program): (&Template, &Compiled),
    head: &Template,
    terms: &mut Terms,
) -> Option<Vec<(usize, Id)>> {
    Flat::of(&head.node, &program.ordered)?;
    let column = |(wanted, given): (Term, Term)| {
        Some((given.as_var()?.index(), terms.intern_text(wanted.as_const()?)))
    };
    Some(
        equations(&pattern.node, &head.node, &program.ordered, &|_| true)?
            .into_iter()
            .filter_map(column)
            .collect(),
    )
}
