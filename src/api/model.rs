//! Everything that follows from a description and its data.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashSet;

use super::output::WriteOptions;
use super::program::Asked;
use super::run::Choices;
use super::{Dataset, Run};
use crate::base::clause::{Atom, Clause};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::{Id, IdSet, Prefixes};
use crate::engine;
use crate::engine::rules::{Flattening, Wanted, flatten};
use crate::io::write::{self, Format, Style};
use crate::lang::library::Noise;

/// The meaning of a description over a dataset: its elements and its graph.
pub struct Model {
    pub(crate) model: engine::Model,
    /// The model of the unit clauses alone, where it decides what is shown.
    stated: Option<engine::Model>,
    only_derived: bool,
    hides_noise: bool,
    has_elements: bool,
    is_exact: bool,
    is_part: bool,
    pub(super) prefixes: Prefixes,
    warnings: Vec<Warning>,
    threads: usize,
}

impl Run<'_> {
    /// Derives everything that follows from the description and the data.
    pub fn model(&self) -> Result<Model> {
        Model::new(self, Wanted::Model)
    }

    /// Like [`Run::model`], but faster, as it keeps only the triples and no elements for [`Format::Xml`].
    pub fn graph(&self) -> Result<Model> {
        Model::new(self, Wanted::Graph)
    }

    /// A copy of the dataset whose default graph also has all that follows, [noise](Run::with_noise) included.
    /// SPARQL queries over it need no rules. Its [warnings](Dataset::warnings) are those of the run.
    ///
    /// ```
    /// let mut data = rddc::Dataset::new();
    /// data.load_str("d.ttl", "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> . <urn:tom> a <urn:Cat> .")?;
    /// let closed = rddc::Compiler::new().library("rdfs").compile()?.run(&data).materialize()?;
    /// assert!(closed.triple_count() > data.triple_count());
    /// # Ok::<(), rddc::Error>(())
    /// ```
    pub fn materialize(&self) -> Result<Dataset> {
        if self.dataset.is_share() {
            return Err(Error::usage(
                "the share of one process of a cluster cannot be materialized",
            ));
        }
        let budget = &self.budget();
        let model = self.evaluate(&*self.prepared(Asked::triples_alone(), budget)?, budget)?;
        let mut closed = self.dataset.clone();
        closed.data.add_derived(model.terms(), model.graph().map(|it| (it.predicate, it.derived)));
        (closed.prefixes, closed.warnings) = (self.prefixes(), self.warnings(&model, budget)?);
        closed.note_extent("the rules");
        Ok(closed)
    }
}

impl Model {
    fn new(run: &Run<'_>, wanted: Wanted) -> Result<Self> {
        let (budget, Choices { with_noise, only_derived, threads, .. }) =
            (run.budget(), &run.choices);
        let model =
            run.evaluate(&*run.prepared(Asked::model(wanted, *with_noise), &budget)?, &budget)?;
        let hides_noise = run.hides_noise();
        let states = run.program.compiled().stated.is_some() || unit_clauses(run).next().is_some();
        let needs_stated = *only_derived || hides_noise && states;
        let mut model = Self {
            warnings: run.warnings(&model, &budget)?,
            model,
            stated: needs_stated.then(|| stated_model(run, &budget)).transpose()?,
            only_derived: false,
            hides_noise,
            has_elements: wanted == Wanted::Model,
            is_exact: run.program.is_in_view(),
            is_part: run.gives_part(),
            prefixes: run.prefixes(),
            threads: *threads,
        };
        if !model.has_elements
            && !run.dataset.is_share()
            && may_have_elements(run)
            && model.triple_count() == 0
        {
            let warning =
                Error::data("the graph is empty").help("`--format xml` prints the elements");
            model.warnings.push(warning.into_warning());
        }
        Ok(Self { only_derived: *only_derived, ..model })
    }

    /// How many facts the run derived, those that only its rules know of included.
    pub fn derived_facts(&self) -> usize {
        self.model.derived_rows
    }

    /// Whether the description's own rules have added nothing to it. Then
    /// `Run::rules_that_never_fire` says why.
    #[doc(hidden)]
    pub fn derives_nothing(&self) -> bool {
        !self.model.has_derived
            || !self.has_elements && self.model.graph().all(|it| it.derived.is_empty())
            || !self.has_elements && self.only_derived && !self.has_triples()
    }

    fn has_triples(&self) -> bool {
        self.try_each_triple(|_| ControlFlow::Break(())).is_break()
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
    pub fn write(&self, out: impl Write, format: Format) -> Result<Vec<Warning>> {
        self.write_with(out, format, &WriteOptions::default())
    }

    /// Like [`write`](Self::write), with other than the default options.
    pub fn write_with(
        &self,
        mut out: impl Write,
        format: Format,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        self.write_to(&mut out, format, options)
    }

    fn write_to(
        &self,
        out: &mut dyn Write,
        format: Format,
        options: &WriteOptions,
    ) -> Result<Vec<Warning>> {
        let (raw, budget) = (options.raw, &options.budget());
        let (style, mut terms) = (
            Style {
                format,
                prefixes: &self.prefixes,
                raw,
                is_exact: self.is_exact,
                is_part: self.is_part,
                threads: self.threads,
            },
            self.model.store(),
        );
        match format {
            Format::Count => Ok(writeln!(out, "{}", self.triple_count()).map(|()| Vec::new())?),
            Format::Xml if !self.has_elements => Err(Error::usage("this model has only its graph")
                .help("`Run::model` keeps the elements")),
            Format::Xml => {
                let mut elements = self.model.elements(None, &mut terms, budget)?;
                let given = self.model.data_elements(&mut terms);
                if let Some(stated) = self.stated.as_ref().filter(|_| self.only_derived) {
                    let mut old = given;
                    let facts = stated.rules.facts.iter().filter_map(|(_, clause)| clause.gives());
                    old.extend(facts.filter_map(|atom| engine::ground_element(atom, &mut terms)));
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
                let mut quads = Vec::new();
                if format.has_graphs() && !self.only_derived {
                    triples.retain(|&triple| !self.model.named.has_lent(triple));
                    quads.extend(self.model.named.quads());
                }
                write::dataset(out, triples, quads, &mut terms, style)
            }
        }
    }

    /// Visits the triples that are shown, in no order.
    pub(crate) fn each_triple(&self, mut visit: impl FnMut([Id; 3])) {
        let _ = self.try_each_triple(|triple| {
            visit(triple);
            ControlFlow::Continue(())
        });
    }

    fn try_each_triple(
        &self,
        mut visit: impl FnMut([Id; 3]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let stated = self.stated_triples();
        let stated_predicates: IdSet = stated.iter().map(|triple| triple[1]).collect();
        for triples in self.model.graph() {
            let triple = |&[subject, object]: &[Id; 2]| [subject, triples.predicate, object];
            if !self.only_derived {
                triples.stated.as_chunks().0.iter().map(triple).try_for_each(&mut visit)?;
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
                    visit(triple(pair))?;
                }
            }
        }
        ControlFlow::Continue(())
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

fn may_have_elements(run: &Run<'_>) -> bool {
    let mut own = run.program.compiled().clauses.iter().filter(|clause| !clause.origin.library);
    !run.dataset.data.documents().is_empty()
        || own.any(|clause| matches!(clause.gives(), Some(Atom::Element(_))))
}

fn unit_clauses<'r>(run: &Run<'r>) -> impl Iterator<Item = &'r Arc<Clause>> {
    run.program.compiled().clauses.iter().filter(|it| it.is_fact() && !it.origin.library)
}

pub(super) fn stated_model(run: &Run<'_>, budget: &Budget) -> Result<engine::Model> {
    let clauses: Vec<_> = unit_clauses(run).cloned().collect();
    let rules = flatten(&clauses, Flattening::of(run.program.compiled(), Wanted::Model, budget))?;
    run.evaluate(&*run.program.backend().prepare(rules, budget)?, budget)
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("triples", &self.triple_count()).finish_non_exhaustive()
    }
}
