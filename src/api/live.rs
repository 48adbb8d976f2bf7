//! A model that follows changes to its data.

use std::sync::Arc;

use hashbrown::HashSet;

use super::changes::{Changes, View};
use super::insert::Inserter;
use super::model::stated_model;
use super::program::Asked;
use super::transaction::{Step, Transaction};
use super::{Run, Triple};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Cancel, Limits};
use crate::base::term::{Id, IdMap, Name, Terms};
use crate::engine::dataflow::live::{self, Delta, Edit};
use crate::engine::rules::Wanted;
use crate::io::read::{Blanks, Graphs, Loader, ReadOptions};
use crate::io::write::unescaped_blank;
use crate::lang::library::{self, Noise};

/// The answers of some queries, or the whole graph, kept up to date while the data changes.
///
/// It has a copy of the data, so its program and its dataset may be dropped. A transaction takes about
/// as long as what it changes is large. The limits of the run hold for each one by itself.
///
/// ```
/// use rddc::{Compiler, Dataset, Transaction, Triple};
///
/// let rules = r#"@graph .
///     query bosses: <boss>$S:b</boss> <- <rdf:Description rdf:about=$S:_> <boss rdf:resource=$S:b/> </> ."#;
/// let program = Compiler::new().source("bosses.rdd", rules).compile()?;
/// let (mut live, first) = program.run(&Dataset::new()).live()?;
/// assert!(first.is_empty());
///
/// let changes = live.commit(Transaction::new().insert(Triple::resource("bob", "boss", "ann")))?;
/// assert_eq!(changes.added("bosses")?.deserialize::<String>()?, ["ann"]);
/// let changes = live.commit(Transaction::new().delete(Triple::resource("bob", "boss", "ann")))?;
/// assert_eq!(changes.removed("bosses")?.len(), 1);
/// # Ok::<(), rddc::Error>(())
/// ```
pub struct Live {
    live: live::Live,
    view: Arc<View>,
    shown: Shown,
    reading: Reading,
    limits: Limits,
    cancel: Option<Cancel>,
    transactions: u64,
}

/// Which triples of the graph are shown. See [`Run::with_noise`] and [`Run::only_derived`].
#[derive(Default)]
struct Shown {
    hides_noise: bool,
    only_derived: bool,
    /// Those of the program's unit clauses.
    stated: HashSet<Triple>,
}

/// How the data of transactions is read.
struct Reading {
    options: ReadOptions,
    is_exact: bool,
    files_read: usize,
    /// Those of the first data.
    blanks: Vec<Blanks>,
}

impl Run<'_> {
    /// Answers the queries, and keeps the answers up to date. Also gives the first, as changes from none.
    pub fn live(&self) -> Result<(Live, Changes)> {
        let queries = self.checked_queries()?;
        Live::start(self, &Asked::answers(&queries), Some(self.program.query_names(&queries)))
    }

    /// Like [`Run::live`], for the triples of [`Run::graph`].
    pub fn live_graph(&self) -> Result<(Live, Changes)> {
        Live::start(self, &Asked::model(Wanted::Graph, self.choices.with_noise), None)
    }
}

impl Live {
    fn start(run: &Run<'_>, asked: &Asked, queries: Option<Vec<Name>>) -> Result<(Self, Changes)> {
        let (budget, choices, dataset) = (run.budget(), &run.choices, run.dataset);
        if dataset.is_share() {
            return Err(Error::usage("a live model runs in one process, and not on a cluster"));
        }
        let dataflow = choices.dataflow.accept(run.program.rules(asked, &budget)?, &budget)?;
        let shown = if queries.is_none() { Shown::of(run, &budget)? } else { Shown::default() };
        let shaped = |name: &Name| {
            let mut all = run.program.compiled().queries.iter().map(|it| &it.query);
            (
                name.clone(),
                all.find(|it| it.name == *name)
                    .and_then(|it| Some(it.form.as_ref()?.shape.clone())),
            )
        };
        // The libraries' own query comes last.
        let shaped: Vec<_> = queries
            .iter()
            .flatten()
            .map(shaped)
            .chain([(library::CLASH_QUERY.into(), None)])
            .collect();
        let (live, delta) =
            live::Live::start(&dataflow, &dataset.data, run.settings(&budget), &shaped)?;
        let view = View {
            queries,
            prefixes: Arc::new(run.prefixes()),
            is_exact: run.program.is_in_view(),
            threads: choices.threads,
        };
        let live = Self {
            live,
            view: Arc::new(view),
            shown,
            reading: Reading {
                options: dataset.options.clone(),
                is_exact: dataset.is_exact,
                files_read: dataset.files_read,
                blanks: dataset.blanks.clone(),
            },
            limits: Limits { timeout_start: None, ..choices.limits.clone() },
            cancel: choices.cancel.clone(),
            transactions: 0,
        };
        let first = live.changes(delta, Vec::new());
        Ok((live, first))
    }

    /// Applies a transaction, and gives what has changed. After an error, all is as it was before.
    ///
    /// A blank node's label means one node in all transactions. If one file of the first data has that
    /// label, it means the node of that file.
    pub fn commit(&mut self, transaction: &Transaction) -> Result<Changes> {
        let (budget, mut warnings) =
            (Budget::start(self.limits.clone(), self.cancel.clone()), Vec::new());
        let (first, files_read) = (self.live.first_terms().clone(), self.reading.files_read);
        let edit =
            |step| self.reading.edit(step, self.live.terms_mut(), &first, &budget, &mut warnings);
        let edits = transaction.steps.iter().map(edit).collect();
        // Blank nodes are named by the number of their file.
        let delta =
            self.live.commit(edits, &budget).inspect_err(|_| self.reading.files_read = files_read);
        let delta = delta.map_err(|error| match &transaction.span {
            Some(span) => error.at(span, "this transaction changes nothing"),
            None => error,
        })?;
        self.transactions += 1;
        Ok(self.changes(delta, warnings))
    }

    /// Lets another thread stop later transactions, in place of the signal that the run had.
    pub fn cancel_on(&mut self, cancel: &Cancel) {
        self.cancel = Some(cancel.clone());
    }

    fn changes(&self, delta: Delta, mut warnings: Vec<Warning>) -> Changes {
        let Delta { mut terms, mut answers, triples, warnings: mismatches } = delta;
        let [_, clashes] = answers.pop().unwrap_or_default();
        let (clashes, _) = library::contradictions(&clashes, &mut terms, &self.view.prefixes);
        warnings.extend(mismatches.into_iter().chain(clashes.into_iter().map(Error::into_warning)));
        let (transaction, view, triples) =
            (self.transactions, self.view.clone(), self.shown.sides(&triples, &terms));
        Changes { transaction, view, terms: Arc::new(terms), answers, triples, warnings }
    }
}

impl std::fmt::Debug for Live {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Live").field("transactions", &self.transactions).finish_non_exhaustive()
    }
}

impl Shown {
    fn of(run: &Run<'_>, budget: &Budget) -> Result<Self> {
        let hides_noise = run.hides_noise();
        let mut shown =
            Self { hides_noise, only_derived: run.choices.only_derived, ..Self::default() };
        if shown.hides_noise || shown.only_derived {
            // Without data, since that may go.
            let model = stated_model(&run.program.run(&super::Dataset::new()), budget)?;
            for triples in model.graph() {
                let pairs = triples.derived.chunks(2);
                shown.stated.extend(
                    pairs.map(|it| Triple::of([it[0], triples.predicate, it[1]], model.terms())),
                );
            }
        }
        Ok(shown)
    }

    /// The triples that are no longer shown, and those that now are.
    fn sides(&self, changes: &[([Id; 3], i8, i8)], terms: &Terms) -> [Vec<[Id; 3]>; 2] {
        let mut noises = IdMap::new();
        if self.hides_noise {
            changes.iter().for_each(|it| {
                _ = noises.entry(it.0[1]).or_insert_with(|| Noise::of(it.0[1], terms))
            });
        }
        let mut tests: IdMap<_> =
            noises.iter().filter_map(|(&it, noise)| Some((it, noise.as_ref()?.test()))).collect();
        let mut sides = [Vec::new(), Vec::new()];
        for &(triple @ [s, p, o], holds, is_stated) in changes {
            let is_noise = tests.get_mut(&p).is_some_and(|is_noise| is_noise([s, o]));
            let is_in_program =
                || !self.stated.is_empty() && self.stated.contains(&Triple::of(triple, terms));
            let change = match self.only_derived {
                true if is_noise || is_in_program() => 0,
                true => holds - is_stated,
                false if is_noise && !is_in_program() => is_stated,
                false => holds,
            };
            if change != 0 {
                sides[usize::from(change > 0)].push(triple);
            }
        }
        sides
    }
}

impl Reading {
    /// `first` has the values of the first data.
    fn edit(
        &mut self,
        step: &Step,
        terms: &mut Terms,
        first: &Terms,
        budget: &Budget,
        warnings: &mut Vec<Warning>,
    ) -> Result<Edit> {
        let mut loader = Loader::new(terms, &self.options, budget);
        match step {
            Step::Triple(triple, graph, is_inserted) => {
                let mut inserter = Inserter { loader: &mut loader };
                let ids = inserter.triple(triple).and_then(|ids| {
                    Ok((ids, graph.as_deref().map(|it| inserter.name(it)).transpose()?))
                });
                let ([s, p, o], graph) = ids.map_err(|error| error.note(format!("in {triple}")))?;
                let node = |id| self.node(id, loader.terms, first);
                let (triple, graph) = ([node(s)?, p, node(o)?], graph.map(node).transpose()?);
                Ok(if *is_inserted {
                    Edit::Insert(triple, graph)
                } else {
                    Edit::Delete(triple, graph)
                })
            }
            Step::Document(name, None) => Ok(Edit::DeleteFile(loader.terms.intern(name))),
            Step::Document(name, Some(content)) => {
                (loader.graphs, loader.is_exact, loader.files_read) =
                    (Graphs::Kept, self.is_exact, self.files_read);
                loader.read_stream(name, &mut &content[..])?;
                self.files_read = loader.files_read;
                warnings.append(&mut loader.warnings);
                Ok(Edit::InsertFile(loader.terms.intern(name), Box::new(loader.facts)))
            }
        }
    }

    /// The node that a blank node's label means. Any other value is itself.
    fn node(&self, id: Id, terms: &Terms, first: &Terms) -> Result<Id> {
        let label = Some(id)
            .filter(|&it| it.is_text() && !first.mark().has(it))
            .and_then(|it| terms.lexical(it).strip_prefix("_:"));
        let Some(label) = label else { return Ok(id) };
        if let Some(printed) = unescaped_blank(label).and_then(|name| terms.find(&name)) {
            return Ok(printed);
        }
        let mut known = self.blanks.iter().filter_map(|file| first.find(&file.name(label)));
        match (known.next(), known.next()) {
            (Some(a), Some(b)) => Err(Error::data(format!(
                "several files have a blank node `_:{label}`"
            ))
            .help(format!(
                "say which is meant, as `{}` or `{}`",
                first.lexical(a),
                first.lexical(b)
            ))),
            (known, _) => Ok(known.unwrap_or(id)),
        }
    }
}
