//! The answers of a run.

use std::io::Write;
use std::sync::{Arc, OnceLock};

use super::output::WriteOptions;
use super::program::Asked;
use super::reordered::MOST_ELEMENTS;
use super::results::Results;
use super::{Run, Table};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::rows::ShapedRows;
use crate::base::term::shape::Shape;
use crate::base::term::{Id, Name, Prefixes, Terms};
use crate::engine;
use crate::io::write::{self, Format, Style, columns};

/// The answers of some queries, query by query. Within each they are distinct and sorted, unless it
/// gives them an order or asks for a `list`.
///
/// A SPARQL query has a `<result>` for each row, repeats included and in its own order, or a
/// description for each triple. Asked alone, it is written in SPARQL's result formats.
pub struct Answers {
    pub(crate) model: engine::Model,
    pub(crate) queries: Vec<Name>,
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
    /// Whether the program is in the document view.
    pub(crate) is_exact: bool,
    is_part: bool,
    threads: usize,
    /// The model's values, and those that SPARQL queries have made.
    terms: Arc<Terms>,
    sparql: Vec<(Name, Results)>,
    /// How many each query has.
    counts: Vec<usize>,
    /// Answers that can stay rows are counted and written without becoming elements.
    built: OnceLock<Built>,
}

/// The answers as elements.
pub(crate) struct Built {
    pub(crate) terms: Arc<Terms>,
    pub(crate) elements: Vec<Id>,
    /// How many each query has.
    counts: Vec<usize>,
}

impl Run<'_> {
    /// Answers the queries, deriving only what they need.
    pub fn answers(&self) -> Result<Answers> {
        let (budget, queries) = (self.budget(), self.checked_queries()?);
        let model = self.evaluate(&*self.prepared(Asked::answers(&queries), &budget)?, &budget)?;
        Answers::new(self, model, self.program.query_names(&queries), &budget)
    }
}

impl Answers {
    fn new(
        run: &Run<'_>,
        model: engine::Model,
        queries: Vec<Name>,
        budget: &Budget,
    ) -> Result<Self> {
        let (prefixes, threads) = (run.prefixes(), run.choices.threads);
        let (mut warnings, mut terms, mut sparql) =
            (run.warnings(&model, budget)?, model.store(), Vec::new());
        for query in run.program.compiled().queries.iter().map(|it| &it.query) {
            if let Some(form) = query.form.as_ref().filter(|_| queries.contains(&query.name)) {
                warnings.extend(run.dataset.missing_graphs(&form.graphs));
                sparql.push((
                    query.name.clone(),
                    Results::new(&query.name, form, &model, &mut terms, budget)?,
                ));
            }
        }
        let mut answers = Self {
            is_exact: run.program.is_in_view(),
            is_part: run.gives_part(),
            model,
            queries,
            prefixes,
            warnings,
            threads,
            terms: Arc::new(terms),
            sparql,
            counts: Vec::new(),
            built: OnceLock::new(),
        };
        let advice = answers.count(run, budget)?;
        answers.warnings.extend(advice.into_iter().chain(run.missing_sources(&answers.queries)));
        answers.warnings.extend(run.misnamed_in_rewrites(&answers.queries));
        Ok(answers)
    }

    /// Counts the answers, and builds them only if it must. Gives the advice on the document view.
    fn count(&mut self, run: &Run<'_>, budget: &Budget) -> Result<Option<Warning>> {
        if let Some(counts) = self.queries.iter().map(|query| self.flat_count(query)).collect() {
            self.counts = counts;
            return Ok(run.advice_on_view(&self.model, None));
        }
        let mut terms = Terms::over(self.terms.clone());
        let Some(rows) = self.rows(&mut terms, budget) else {
            let built = self.build(budget)?;
            return Ok(run.advice_on_view(&self.model, Some((&built.elements, &built.terms))));
        };
        self.counts = rows.counts(self.queries.len(), self.threads);
        let mut first = Vec::new();
        if run.may_reorder_rows() {
            let rows = rows.sorted(&terms, self.threads);
            first = rows.elements(0..rows.len().min(MOST_ELEMENTS), &mut terms, budget)?;
        }
        Ok(run.advice_on_view(&self.model, Some((&first, &terms))))
    }

    /// All the answers, if they can stay rows until they are written.
    fn rows(&self, terms: &mut Terms, budget: &Budget) -> Option<ShapedRows> {
        let rows =
            self.sparql.is_empty().then(|| self.model.rows(&self.queries, terms, budget))??;
        let is_solution = |it: &Shape| terms.lexical(it.name) == Terms::UNSELECTED;
        let has_solutions = rows.shapes().any(|shape| shape.elements().any(is_solution));
        (!has_solutions).then_some(rows)
    }

    /// The results of a query, if it is in SPARQL.
    fn sparql(&self, query: &str) -> Option<&Results> {
        self.sparql.iter().find(|(name, _)| &**name == query).map(|(_, results)| results)
    }

    fn flat_count(&self, query: &str) -> Option<usize> {
        if let Some(results) = self.sparql(query) {
            return Some(results.len());
        }
        self.model.flat_count(query).or((!self.model.has_rows(query)).then_some(0))
    }

    /// How many answers each query has.
    pub(crate) fn counts(&self) -> Vec<usize> {
        match self.built.get() {
            Some(built) => built.counts.clone(),
            None => self.counts.clone(),
        }
    }

    /// How many answers there are.
    pub fn len(&self) -> usize {
        self.counts().into_iter().sum()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many facts the run derived, those that only its rules know of included.
    pub fn derived_facts(&self) -> usize {
        self.model.derived_rows
    }

    /// What the run found suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The answers as a table, in the order in which they are written. Of the options, the limits and
    /// `cancel` count. It is an error of kind [`Data`](crate::ErrorKind::Data) if one is not flat.
    pub fn table(&self, options: &WriteOptions) -> Result<Table> {
        let (budget, mut terms) = (&options.budget(), Terms::over(self.terms.clone()));
        let columns = match (&self.queries[..], &self.sparql[..]) {
            ([_], [(_, results)]) => Some(results.columns(&mut terms, budget)?),
            _ => self.rows(&mut terms, budget).and_then(|rows| {
                columns::of_rows(&rows.sorted(&terms, self.threads), &mut terms, &self.prefixes)
            }),
        };
        match columns {
            Some(columns) => Ok(Table::new(self.len(), columns, terms)),
            None => self.build(budget).and_then(|_| self.iter().table()),
        }
    }

    /// Writes the answers. The warnings say what the format could not hold.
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
        let style = Style {
            format,
            prefixes: &self.prefixes,
            raw,
            is_exact: self.is_exact,
            is_part: self.is_part,
            threads: self.threads,
        };
        if options.root {
            return self.write_root(out, style, budget);
        }
        if format == Format::Count {
            writeln!(out, "{}", self.len())?;
            return Ok(Vec::new());
        }
        if let ([_], [(_, results)]) = (&self.queries[..], &self.sparql[..]) {
            return results.write(out, &mut Terms::over(self.terms.clone()), style, budget);
        }
        let mut terms = Terms::over(self.terms.clone());
        if let Some(rows) = self.rows(&mut terms, budget)
            && let Some(warnings) =
                write::rows(out, &rows.sorted(&terms, self.threads), &mut terms, style)?
        {
            return Ok(warnings);
        }
        let built = self.build(budget)?;
        write::elements(out, &built.elements, &mut Terms::over(built.terms.clone()), style)
    }

    fn write_root(
        &self,
        out: &mut dyn Write,
        style: Style<'_>,
        budget: &Budget,
    ) -> Result<Vec<Warning>> {
        if style.format != Format::Xml {
            return Err(
                Error::usage("only XML has a root").help("leave out `--root`, or the format")
            );
        }
        let built = self.build(budget)?;
        match built.elements[..] {
            [root] => write::document(out, root, &built.terms, style),
            ref all => Err(Error::data(format!(
                "a document has one root, but there are {} answers",
                all.len()
            ))
            .help("leave out `--root`, or ask one query that gathers its rows with `$E:rows = list <row…/> { … }`")),
        }
    }

    pub(crate) fn build(&self, budget: &Budget) -> Result<&Built> {
        if let Some(built) = self.built.get() {
            return Ok(built);
        }
        let (mut terms, mut elements, mut counts) =
            (Terms::over(self.terms.clone()), Vec::new(), Vec::new());
        for query in &self.queries {
            if let Some(results) = self.sparql(query) {
                counts.push(results.len());
                elements.extend(results.elements(&mut terms, budget)?);
                continue;
            }
            let answers = self.model.answers(query, &mut terms, self.threads, budget)?;
            counts.push(answers.len());
            elements.extend(answers);
        }
        Ok(self.built.get_or_init(|| Built { terms: Arc::new(terms), elements, counts }))
    }
}

impl std::fmt::Debug for Answers {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Answers")
            .field("queries", &self.queries)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
