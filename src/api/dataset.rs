//! Data for programs to run over.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Program;
use crate::base::clause::{Goal, Item};
use crate::base::error::{Error, ErrorKind, Result, Warning};
use crate::base::limits::{Budget, Cancel, Limit, Limits};
use crate::base::source::Span;
use crate::base::term::{Name, Prefixes, name};
use crate::engine::{Data, Extent};
use crate::io::read::{
    Blanks, Graphs, Input, Loader, ReadOptions, Share, UsedBases, add_prefix, files_to_read,
};

/// Triples, XML documents and tables, loaded once for any number of runs on any number of threads.
///
/// Rules read the default graph, which is the union of all graphs but those of [`Dataset::load_named`].
///
/// A load that fails adds nothing. Indexes are built by the first run that needs them, and kept.
/// Loading more drops some of them, and copies the values if [`Answers`](crate::Answers) or a
/// [`Model`](crate::Model) of an earlier run is still alive: load in few, large steps.
/// A clone shares the values and the triples until one of the two loads more.
#[derive(Clone)]
pub struct Dataset {
    pub(crate) data: Data,
    pub(crate) prefixes: Prefixes,
    pub(crate) options: ReadOptions,
    pub(crate) limits: Limits,
    cancel: Option<Cancel>,
    pub(crate) threads: usize,
    /// If set, triples with other predicates may be left out.
    pub(crate) only_predicates: Option<Vec<Name>>,
    /// The files that were loaded while it was set.
    pub(crate) partial_files: Vec<PathBuf>,
    /// Whether plain XML keeps all its trivia.
    pub(super) is_exact: bool,
    /// If files are tracked: how far the data reached after each.
    pub(crate) extents: Option<Vec<(String, Extent)>>,
    /// If it is one process's share of a cluster's data, what it has read.
    pub(super) share: Option<Share>,
    pub(super) files_read: usize,
    /// How the files have named their blank nodes, for the labels in transactions.
    pub(super) blanks: Vec<Blanks>,
    bases: UsedBases,
    pub(super) warnings: Vec<Warning>,
}

impl Default for Dataset {
    fn default() -> Self {
        Self {
            data: Data::default(),
            prefixes: Prefixes::new(),
            options: ReadOptions::default(),
            limits: Limits::default(),
            cancel: None,
            threads: super::default_threads(),
            only_predicates: None,
            partial_files: Vec::new(),
            is_exact: true,
            extents: None,
            share: None,
            files_read: 0,
            blanks: Vec::new(),
            bases: UsedBases::default(),
            warnings: Vec::new(),
        }
    }
}

impl Dataset {
    /// A dataset with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how later loads read.
    pub fn set_read_options(&mut self, options: ReadOptions) {
        self.options = options;
    }

    /// Sets the limits of each later load. Runs have their own.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Lets another thread stop later loads.
    pub fn cancel_on(&mut self, cancel: &Cancel) {
        self.cancel = Some(cancel.clone());
    }

    /// Lets later loads use at most this many threads, in place of one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads.max(1);
    }

    /// Lets later loads leave out the triples of all other predicates, which saves time and memory.
    /// [`Run::predicates`](crate::Run::predicates) gives those that a run can read.
    #[doc(hidden)]
    pub fn keep_only(&mut self, predicates: impl IntoIterator<Item: AsRef<str>>) {
        self.only_predicates = Some(predicates.into_iter().map(|it| it.as_ref().into()).collect());
    }

    /// Lets later loads leave out the comments, the layout and the prefixes of plain XML, unless `program`
    /// can ask for them. That saves time and memory, but another program may then miss them.
    pub fn keep_markup_for(&mut self, program: &Program) {
        let reads_text =
            |item: &Item| matches!(&item.goal, Goal::Constraint(it) if &*it.name == "Text");
        let mut clauses = program.compiled().clauses.iter();
        self.is_exact = program.is_in_view()
            || clauses.any(|clause| clause.items().iter().any(|it| reads_text(it.0)));
    }

    /// Makes later loads note which file each fact is from, for derivations. Each file is then a load
    /// of its own, so those before one that fails stay.
    pub fn track_files(&mut self) {
        self.extents.get_or_insert_default();
    }

    /// Loads a file, or the data files under a folder. Extension and content tell the syntax.
    pub fn load_path(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.load_all(&[Input::Path(path.as_ref().to_owned())])
    }

    /// Loads several inputs in one step.
    pub fn load_all(&mut self, inputs: &[Input]) -> Result<()> {
        self.load_inputs(inputs, &Graphs::Kept, |_, error| error)
    }

    /// Loads each file as a graph that is named by its base IRI, such as `file:///people.ttl`. Neither
    /// it nor the graphs inside it become a part of the default graph, which rules read.
    pub fn load_named(&mut self, inputs: &[Input]) -> Result<()> {
        self.load_inputs(inputs, &Graphs::Named(None), |_, error| error)
    }

    /// Loads from a reader, as if it were the file `name`.
    pub fn load_reader(&mut self, name: &str, mut reader: impl Read) -> Result<()> {
        self.load(&Graphs::Kept, |loader| loader.read_stream(name, &mut reader))?;
        self.note_extent(name);
        Ok(())
    }

    /// Loads a text, as if it were the file `name`.
    pub fn load_str(&mut self, name: &str, text: &str) -> Result<()> {
        // The text is decoded already, and a byte-order mark overrules an XML declaration.
        const MARK: &str = "\u{FEFF}";
        let text = text.strip_prefix(MARK).unwrap_or(text);
        self.load_reader(name, MARK.as_bytes().chain(text.as_bytes()))
    }

    /// Loads the files that `program` names with `@data`, `FROM` and `FROM NAMED`, but no graph that it has.
    pub fn load_data_of(&mut self, program: &Program) -> Result<()> {
        let mut files: Vec<_> = program.compiled().data.iter().collect();
        files.sort_by_key(|file| file.graph.is_some());
        for files in files.chunk_by(|a, b| a.graph == b.graph) {
            if files[0].graph.as_ref().is_some_and(|name| self.graph_names().contains(&&**name)) {
                continue;
            }
            let inputs: Vec<_> = files.iter().map(|file| Input::Path(file.path.clone())).collect();
            let graphs =
                files[0].graph.clone().map_or(Graphs::Kept, |name| Graphs::Named(Some(name)));
            self.load_inputs(&inputs, &graphs, |at, error| match error.kind() {
                ErrorKind::Io => error.at(&files[at].span, "named here"),
                _ => error,
            })?;
        }
        Ok(())
    }

    /// The names of its named graphs, sorted.
    pub fn graph_names(&self) -> Vec<&str> {
        let mut names: Vec<_> =
            self.data.named.names().map(|it| self.data.terms().lexical(it)).collect();
        names.sort_unstable();
        names
    }

    /// The prefixes that its files declare, each with its namespace. Of two with one name, the first counts.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes.iter().map(|(prefix, namespace)| (&**prefix, &**namespace))
    }

    /// Declares a prefix as a file would, for output and for the patterns of `Run::why`.
    /// It is passed over unless Turtle could declare it.
    pub fn add_prefix(&mut self, prefix: &str, namespace: &str) {
        if (prefix.is_empty() || name::is_xml_name(prefix)) && name::is_absolute_iri(namespace) {
            add_prefix(&mut self.prefixes, prefix, namespace);
        }
    }

    /// How many triples its named graphs hold, summed over the graphs.
    pub fn quad_count(&self) -> usize {
        self.data.named.quad_count()
    }

    /// A warning for each of these graphs that it does not have.
    pub(super) fn missing_graphs(&self, graphs: &[(Name, Span)]) -> Vec<Warning> {
        let graphs = if self.is_share() { &[] } else { graphs };
        let names = if graphs.is_empty() { Vec::new() } else { self.graph_names() };
        let warning = |(name, span): &(Name, Span)| {
            Error::data(format!("the data has no graph <{name}>"))
                .at(span, "this is empty")
                .note("a graph is never fetched; only a local file is loaded")
                .help("load it from TriG or N-Quads, or leave out `FROM` to ask all that `--data` loads")
                .suggest(name, &names)
                .into_warning()
        };
        graphs.iter().filter(|it| names.binary_search(&&*it.0).is_err()).map(warning).collect()
    }

    /// How many distinct triples its default graph holds.
    pub fn triple_count(&self) -> usize {
        self.data.triple_count()
    }

    /// How many XML documents and tables it holds, and elements that were added in code.
    pub fn document_count(&self) -> usize {
        self.data.documents().len()
    }

    /// What the readers found suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// `blame` gets the position of the input that fails.
    fn load_inputs(
        &mut self,
        inputs: &[Input],
        graphs: &Graphs,
        blame: impl Fn(usize, Error) -> Error,
    ) -> Result<()> {
        let mut numbered = inputs.iter().enumerate();
        match self.extents {
            Some(_) => numbered.try_for_each(|(at, it)| {
                self.load_tracked(it, graphs).map_err(|error| blame(at, error))
            })?,
            None => self.load(graphs, |loader| {
                numbered.try_for_each(|(at, it)| loader.read(it).map_err(|error| blame(at, error)))
            })?,
        }
        for input in inputs.iter().filter(|_| self.only_predicates.is_some()) {
            if let Input::Path(path) = input {
                self.partial_files.push(path.clone());
            }
        }
        Ok(())
    }

    fn load_tracked(&mut self, input: &Input, graphs: &Graphs) -> Result<()> {
        if let Input::Path(path) = input
            && path.is_dir()
        {
            let (inside, warning) = files_to_read(path, &self.options)?;
            self.warnings.extend(warning);
            return inside
                .into_iter()
                .try_for_each(|file| self.load_tracked(&Input::Path(file), graphs));
        }
        self.load(graphs, |loader| loader.read(input))?;
        self.note_extent(&input.to_string());
        Ok(())
    }

    pub(super) fn note_extent(&mut self, name: &str) {
        if let Some(extents) = &mut self.extents {
            extents.push((name.to_owned(), self.data.extent()));
        }
    }

    pub(super) fn load(
        &mut self,
        graphs: &Graphs,
        read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<()> {
        #[cfg(feature = "dataflow")]
        if let Some(peers) = self.data.peers.clone() {
            let prefixes = self.prefixes.len();
            let loaded = self.load_here(graphs, Some(peers.cancel()), read);
            return self.agree_on_load(&peers, prefixes, loaded);
        }
        self.load_here(graphs, self.cancel.clone(), read)
    }

    /// Whether other processes have the rest of the data. Advice on what it lacks would then mislead.
    pub(super) fn is_share(&self) -> bool {
        self.share.is_some()
    }

    fn load_here(
        &mut self,
        graphs: &Graphs,
        cancel: Option<Cancel>,
        read: impl FnOnce(&mut Loader<'_>) -> Result<()>,
    ) -> Result<()> {
        let budget = &Budget::start(self.limits.clone(), cancel);
        let known = self.data.triple_count();
        let mut loader = Loader::new(self.data.terms_mut(), &self.options, budget);
        (loader.threads, loader.files_read) = (self.threads, self.files_read);
        loader.only_predicates = self.only_predicates.as_deref();
        (loader.graphs, loader.is_exact) = (graphs.clone(), self.is_exact);
        loader.share = self.share.as_mut();
        loader.bases = std::mem::take(&mut self.bases);
        let outcome = read(&mut loader);
        let Loader { facts, prefixes, warnings, files_read, bases, blanks, .. } = loader;
        self.bases = bases;
        outcome?;
        budget.limits.check(Limit::Facts, known + facts.len())?;
        self.data.add(facts, matches!(graphs, Graphs::Named(_)), self.threads);
        self.prefixes.extend(prefixes);
        self.warnings.extend(warnings);
        self.blanks.extend(blanks);
        self.files_read = files_read;
        Ok(())
    }
}

impl std::fmt::Debug for Dataset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (triples, documents) = (self.data.triple_count(), self.data.documents().len());
        f.debug_struct("Dataset").field("triples", &triples).field("documents", &documents).finish()
    }
}
