//! Everything that follows from a description and its data.

use std::io::Write;
use std::sync::Arc;

use hashbrown::HashSet;

use super::Run;
use super::answers::unlimited;
use crate::base::clause::Clause;
use crate::base::error::{Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::{Id, IdSet, Prefixes};
use crate::engine::batch;
use crate::engine::rules::{Wanted, flatten};
use crate::io::write::{self, Format, Style};
use crate::lang::library::{self, Noise};

/// The meaning of a description over a dataset: its elements and its graph.
pub struct Model {
    pub(crate) model: batch::Model,
    /// The model of the unit clauses alone, where it decides what is shown.
    stated: Option<batch::Model>,
    only_derived: bool,
    hides_noise: bool,
    prefixes: Prefixes,
    warnings: Vec<Warning>,
    threads: usize,
}

impl Model {
    pub(crate) fn new(run: &Run<'_>, wanted: Wanted) -> Result<Self> {
        let (budget, with_noise) = (run.budget(), run.choices.with_noise);
        let model = run.evaluate(&run.program.model_rules(wanted, with_noise)?, &budget)?;
        let hides_noise = !with_noise && library::is_used(&run.program.compiled().clauses);
        let has_facts = || unit_clauses(run).next().is_some();
        Ok(Self {
            warnings: run.warnings(&model, &budget)?,
            model,
            stated: (hides_noise && has_facts()).then(|| stated_model(run)).transpose()?,
            only_derived: false,
            hides_noise,
            prefixes: run.prefixes(),
            threads: run.choices.threads,
        })
    }

    /// Leaves out what the data and the unit clauses state.
    pub(crate) fn only_derived(self, run: &Run<'_>) -> Result<Self> {
        let stated = self.stated.map_or_else(|| stated_model(run), Ok)?;
        Ok(Self { stated: Some(stated), only_derived: true, ..self })
    }

    /// What the run found suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many triples the graph has.
    pub fn triple_count(&self) -> usize {
        let mut count = 0;
        self.each_triple(|_| count += 1);
        count
    }

    /// Writes the elements as [`Format::Xml`], and the graph in any other format. The warnings say
    /// what the format could not hold.
    pub fn write(&self, mut out: impl Write, format: Format) -> Result<Vec<Warning>> {
        self.write_within(&mut out, format, false, &unlimited())
    }

    pub(crate) fn write_within(
        &self,
        out: &mut dyn Write,
        format: Format,
        raw: bool,
        budget: &Budget,
    ) -> Result<Vec<Warning>> {
        let (style, mut terms) = (
            Style { format, prefixes: &self.prefixes, raw, threads: self.threads },
            self.model.store(),
        );
        match format {
            Format::Count => Ok(writeln!(out, "{}", self.triple_count()).map(|()| Vec::new())?),
            Format::Xml => {
                let mut elements = self.model.elements(None, &mut terms, budget)?;
                let given = self.model.data_elements(&mut terms);
                if let Some(stated) = self.stated.as_ref().filter(|_| self.only_derived) {
                    let mut old = given;
                    let facts = stated.rules.facts.iter().filter_map(|(_, clause)| clause.gives());
                    old.extend(facts.filter_map(|atom| batch::ground_element(atom, &mut terms)));
                    let old: IdSet =
                        old.into_iter().map(|element| terms.canonical(element)).collect();
                    elements.retain(|&element| !old.contains(&terms.canonical(element)));
                } else {
                    elements.extend(given);
                }
                terms.distinct_sorted(&mut elements);
                write::elements(out, &elements, &mut terms, style)
            }
            _ => {
                let mut triples = Vec::new();
                self.each_triple(|triple| triples.push(triple));
                write::graph(out, triples, &mut terms, style)
            }
        }
    }

    /// Visits the triples that are shown, in no order.
    pub(crate) fn each_triple(&self, mut visit: impl FnMut([Id; 3])) {
        let stated = self.stated_triples();
        let stated_predicates: IdSet = stated.iter().map(|triple| triple[1]).collect();
        for triples in self.model.graph() {
            let triple = |&[subject, object]: &[Id; 2]| [subject, triples.predicate, object];
            if !self.only_derived {
                triples.given.as_chunks().0.iter().map(triple).for_each(&mut visit);
            }
            let noise = Noise::of(triples.predicate, self.model.terms());
            let mut is_noise = noise.as_ref().filter(|_| self.hides_noise).map(Noise::test);
            let has_stated = self.only_derived && stated_predicates.contains(&triples.predicate);
            for pair in triples.derived.as_chunks().0 {
                let is_shown = match is_noise.as_mut().is_some_and(|is_noise| is_noise(*pair)) {
                    true => !self.only_derived && stated.contains(&triple(pair)),
                    false => !(has_stated && stated.contains(&triple(pair))),
                };
                if is_shown {
                    visit(triple(pair));
                }
            }
        }
    }

    /// The triples of the unit clauses, with the ids that they have in the model.
    fn stated_triples(&self) -> HashSet<[Id; 3]> {
        let (mut found, mut terms) = (HashSet::new(), self.model.store());
        if let Some(stated) = &self.stated {
            let mut moved = |id: Id| {
                let text = terms.intern_text(&stated.terms().text(id));
                if id.is_literal() { text.to_literal() } else { text }
            };
            for triples in stated.graph() {
                let pairs = triples.derived.as_chunks().0.iter();
                found.extend(pairs.map(|&[subject, object]| {
                    [subject, triples.predicate, object].map(&mut moved)
                }));
            }
        }
        found
    }
}

fn unit_clauses<'r>(run: &Run<'r>) -> impl Iterator<Item = &'r Arc<Clause>> {
    run.program.compiled().clauses.iter().filter(|it| it.is_fact() && !it.origin.library)
}

fn stated_model(run: &Run<'_>) -> Result<batch::Model> {
    let clauses: Vec<_> = unit_clauses(run).cloned().collect();
    let rules = flatten(&clauses, run.program.flattening(Wanted::Model))?;
    run.evaluate(&Arc::new(rules), &run.budget())
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("triples", &self.triple_count()).finish_non_exhaustive()
    }
}
