//! Translating between RDF and other formalisms.

use std::io::Write;

use super::Program;
use super::files::{Input, SourceFile};
use crate::base::clause::Description;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::{Budget, Limit, Limits};
use crate::base::term::{Facts, name};
use crate::io::read::{Graphs, Loader, ReadOptions};
use crate::io::write::{self, Format, Style};
use crate::lang::library;
use crate::sapl;
use crate::translate::{Graph, maude, pddl, prolog};

/// Reads RDF, Maude, PDDL and S-APL into one graph, and writes that in another language.
///
/// Each call gives the warnings of its own work. After an error the graph may hold a part of the input.
///
/// ```
/// use rddc::files::Input;
/// use rddc::{Limits, ReadOptions, Target, Translator};
///
/// let mut translator = Translator::new(Limits::default());
/// translator.add_rdf(&Input::Path("examples/packages.ttl".into()), &ReadOptions::default())?;
/// let mut prolog = Vec::new();
/// translator.write(&mut prolog, &Target::Prolog)?;
/// assert!(String::from_utf8_lossy(&prolog).contains("property("));
/// # Ok::<(), rddc::Error>(())
/// ```
pub struct Translator {
    graph: Graph,
    description: Description,
    files_read: usize,
    budget: Budget,
    threads: usize,
}

/// What a [`Translator`] writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The graph, in a format of the evaluator.
    Rdf(Format),
    /// JSON-LD.
    JsonLd,
    /// Prolog: the graph, and the clauses of the program.
    Prolog,
    /// The same with local names in place of IRIs. A clash of two is an error.
    PrologWithShortNames,
    /// A Maude module of this name.
    Maude(String),
    /// The PDDL definitions that the graph describes.
    Pddl,
    /// An S-APL document.
    Sapl,
}

impl Translator {
    /// One with an empty graph. The timeout starts now, and bounds all that follows.
    pub fn new(limits: Limits) -> Self {
        let (graph, description, budget) =
            (Graph::default(), Description::default(), Budget::start(limits, None));
        Self { graph, description, files_read: 0, budget, threads: super::default_threads() }
    }

    /// Uses at most this many threads, in place of one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads.max(1);
    }

    /// Sets the clauses to translate, which only Prolog can hold. Its `@data` files are not read.
    pub fn set_program(&mut self, program: &Program) -> Result<()> {
        if library::is_used(&program.compiled().clauses) {
            let error = Error::description("`@use` has no translation to Prolog")
                .help("write the graph with `rddc model`, and translate that");
            return Err(program
                .sources()
                .libraries
                .iter()
                .fold(error, |error, place| error.at(place, "")));
        }
        self.description = program.compiled().description().with_unit_clauses();
        // Prolog has no sources, so there a list of the data is equal only to itself.
        self.description.clauses.retain(|it| !crate::lang::names_lists(it));
        Ok(())
    }

    /// Adds RDF in any syntax. Named graphs stay apart in N-Quads, TriG and JSON-LD, and are merged otherwise.
    pub fn add_rdf(&mut self, input: &Input, options: &ReadOptions) -> Result<Vec<Warning>> {
        self.read(input, options, Graphs::Kept)
    }

    /// Adds RDF as a graph that is named by its base IRI.
    pub fn add_named_rdf(&mut self, input: &Input, options: &ReadOptions) -> Result<Vec<Warning>> {
        self.read(input, options, Graphs::Named(None))
    }

    fn read(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        graphs: Graphs,
    ) -> Result<Vec<Warning>> {
        let mut loader = Loader::new(&mut self.graph.terms, options, &self.budget);
        loader.graphs = graphs;
        (loader.threads, loader.files_read) = (self.threads, self.files_read);
        loader.prefixes.clone_from(&self.graph.prefixes);
        loader.read(input)?;
        if !loader.facts.documents.is_empty() {
            return Err(Error::data(format!("{input} is plain XML, not RDF"))
                .note("only triples can be translated"));
        }
        self.graph.triples.extend(loader.facts.triples());
        self.graph.quads.extend(loader.facts.quads());
        (self.graph.prefixes, self.files_read) = (loader.prefixes, loader.files_read);
        self.budget
            .limits
            .check(Limit::Facts, self.graph.triples.len() + self.graph.quads.len())?;
        Ok(loader.warnings)
    }

    /// Adds an S-APL document.
    pub fn add_sapl(&mut self, source: &SourceFile) -> Result<()> {
        let (facts, prefixes) = sapl::to_rdf(&source.0, &mut self.graph.terms, &self.budget)?;
        self.graph.triples.extend(facts.triples());
        prefixes.iter().for_each(|(prefix, namespace)| self.graph.offer_prefix(prefix, namespace));
        Ok(())
    }

    /// Adds a Maude configuration. `module` is the translated module that has the IRIs of its classes
    /// and attributes, and `base` starts those of all other names.
    pub fn add_maude(
        &mut self,
        source: &SourceFile,
        module: Option<&SourceFile>,
        base: Option<&str>,
    ) -> Result<Vec<Warning>> {
        let module = module.map(|module| &module.0);
        maude::read(&source.0, module, checked(base)?, &self.budget.limits, &mut self.graph)
    }

    /// Adds PDDL domains and problems, which may refer to one another. `base` starts their IRIs.
    pub fn add_pddl(&mut self, sources: &[SourceFile], base: Option<&str>) -> Result<Vec<Warning>> {
        let sources: Vec<_> = sources.iter().map(|source| source.0.clone()).collect();
        match (checked(base)?, sources.is_empty()) {
            (_, true) => Ok(Vec::new()),
            (base, false) => pddl::read(&sources, base, &self.budget.limits, &mut self.graph),
        }
    }

    /// Writes the translation. The warnings say what the target could not hold.
    pub fn write(self, mut out: impl Write, target: &Target) -> Result<Vec<Warning>> {
        self.write_to(&mut out, target)
    }

    fn write_to(self, out: &mut dyn Write, target: &Target) -> Result<Vec<Warning>> {
        let Self { mut graph, description, budget, threads, .. } = self;
        budget.check_time()?;
        if !matches!(target, Target::Rdf(_) | Target::JsonLd) {
            graph.triples.extend(graph.quads.drain(..).map(|[s, p, o, _]| [s, p, o]));
        }
        match target {
            Target::Prolog => prolog::write(out, graph, &description, false)?,
            Target::PrologWithShortNames => prolog::write(out, graph, &description, true)?,
            _ if !description.clauses.is_empty() => {
                return Err(Error::usage("clauses can be translated only to Prolog"));
            }
            Target::Rdf(Format::Count) => {
                graph.triples.extend(graph.quads.iter().map(|&[s, p, o, _]| [s, p, o]));
                graph.triples.sort_unstable();
                graph.triples.dedup();
                writeln!(out, "{}", graph.triples.len())?;
            }
            Target::Rdf(_) | Target::JsonLd => {
                let style = Style {
                    format: if let &Target::Rdf(format) = target { format } else { Format::JsonLd },
                    prefixes: &graph.prefixes,
                    raw: false,
                    is_exact: false,
                    is_part: false,
                    threads,
                };
                return write::dataset(out, graph.triples, graph.quads, &mut graph.terms, style);
            }
            Target::Pddl => return pddl::write(out, &graph, &budget.limits),
            Target::Maude(module) => maude::write(out, &graph, module)?,
            Target::Sapl => {
                let mut facts = Facts::default();
                graph.triples.iter().for_each(|&triple| facts.add(triple));
                let text = sapl::from_rdf(&facts, &mut graph.terms, &graph.prefixes, &budget)?;
                out.write_all(text.as_bytes())?;
            }
        }
        Ok(Vec::new())
    }
}

fn checked(base: Option<&str>) -> Result<Option<&str>> {
    match base.filter(|base| !name::is_absolute_iri(base)) {
        Some(base) => Err(Error::usage(format!("the base `{base}` is no absolute IRI"))),
        None => Ok(base),
    }
}
