//! `rddc translate`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;

use super::console;
use super::options::{DataArgs, LimitArgs, read_data};
use super::output::{OutputArgs, by_extension};
use super::sources::refuse_compiled;
use crate::Compiler;
use crate::base::clause::Description;
use crate::base::error::{Error, ErrorKind, Result, Warning};
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::base::term::{Facts, name};
use crate::io::read::{self, Loader, ReadOptions, Syntax};
use crate::io::write::{self, Format, Style};
use crate::lang::library;
use crate::sapl;
use crate::translate::{Graph, jsonld, maude, pddl, prolog};

/// Translate between RDF, Prolog, Maude, PDDL and S-APL
///
/// All files are read into one graph, which is then written in the target language. Descriptions
/// and RDQL queries can be translated to Prolog.
#[derive(clap::Args)]
#[command(after_help = "Example:
  rddc translate people.ttl rules.rdd --to prolog -o people.pl
  rddc translate domain.pddl --to ttl")]
pub(super) struct Args {
    /// The files to translate, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// What to write [default: by the extension of the output file]
    #[arg(long, value_name = "TARGET", ignore_case = true)]
    to: Option<Target>,
    /// What the files hold [default: by extension, else RDF in any syntax]
    #[arg(long, value_name = "SOURCE", ignore_case = true)]
    from: Option<Language>,
    /// To Prolog: write local names in place of IRIs, and refuse a clash
    #[arg(long)]
    short_names: bool,
    /// To Maude: the name of the module [default: DOCUMENT]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// From Maude: the translated module, for the IRIs of its classes and attributes
    #[arg(long, value_name = "FILE")]
    names: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

// The aliases are the file extensions, and the usual other names.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Target {
    #[value(alias = "pl")]
    Prolog,
    Maude,
    Pddl,
    Sapl,
    #[value(aliases = ["rdf", "owl", "rdf-xml", "xml"])]
    Rdfxml,
    #[value(aliases = ["turtle", "trig"])]
    Ttl,
    #[value(aliases = ["ntriples", "n-triples", "nq"])]
    Nt,
    #[value(alias = "json-ld")]
    Jsonld,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Language {
    Rdd,
    Rdql,
    /// Rules for Prolog; for other targets, Turtle
    N3,
    Maude,
    Pddl,
    Sapl,
    /// RDF, in the syntax that its name or content shows
    Rdf,
    #[value(alias = "rdf-xml")]
    Rdfxml,
    #[value(alias = "turtle")]
    Ttl,
    #[value(aliases = ["ntriples", "n-triples"])]
    Nt,
    Nq,
    Trig,
    #[value(alias = "json-ld")]
    Jsonld,
}

impl Language {
    fn syntax(self) -> Option<Syntax> {
        match self {
            Language::Rdfxml => Some(Syntax::RdfXml),
            Language::Ttl => Some(Syntax::Turtle),
            Language::Nt => Some(Syntax::NTriples),
            Language::Nq => Some(Syntax::NQuads),
            Language::Trig => Some(Syntax::TriG),
            Language::Jsonld => Some(Syntax::JsonLd),
            _ => None,
        }
    }

    fn is_rdf(self) -> bool {
        self == Language::Rdf || self.syntax().is_some()
    }

    fn has_clauses(self) -> bool {
        matches!(self, Language::Rdd | Language::Rdql | Language::N3)
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    refuse_compiled(&args.inputs)?;
    let target = args.target()?;
    args.output.spare(args.inputs.iter().chain(&args.names).chain(&args.data.files))?;
    let budget = Budget::start(args.limits.limits(), None);
    let description = args.description()?;
    let mut graph = args.rdf(&description, &budget)?;
    args.add_translations(&mut graph, &budget)?;
    let warnings =
        args.output.write(|out| args.write(out, target, graph, &description, &budget))?;
    console::warn(&warnings);
    Ok(())
}

impl Args {
    fn given_target(&self) -> Option<Target> {
        self.to.or_else(|| by_extension(self.output.file()?))
    }

    /// The target, if the other arguments fit it.
    fn target(&self) -> Result<Target> {
        let target = self.output.format(self.to, by_extension)?.ok_or_else(|| {
            Error::usage("no target is given")
                .help("add --to prolog, maude, pddl, sapl, rdfxml, ttl, nt or jsonld")
        })?;
        let reads_maude = self.files(|it| it == Language::Maude).next().is_some();
        let misplaced = [
            (self.short_names && target != Target::Prolog, "--short-names needs --to prolog"),
            (self.module.is_some() && target != Target::Maude, "--module needs --to maude"),
            (self.names.is_some() && !reads_maude, "--names needs --from maude"),
        ];
        if let Some((_, message)) = misplaced.iter().find(|it| it.0) {
            return Err(Error::usage(*message));
        }
        match self.files(Language::has_clauses).next() {
            Some(path) if target != Target::Prolog => {
                Err(Error::usage(format!("{} can be translated only to Prolog", path.display()))
                    .help("`rddc model` writes the graph of a description"))
            }
            _ => Ok(target),
        }
    }

    fn language(&self, path: &Path) -> Language {
        match self.from.or_else(|| by_extension(path)) {
            Some(Language::N3) if self.given_target() != Some(Target::Prolog) => Language::Ttl,
            language => language.unwrap_or(Language::Rdf),
        }
    }

    fn files(&self, wanted: impl Fn(Language) -> bool) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(PathBuf::as_path).filter(move |path| wanted(self.language(path)))
    }

    fn sources(&self, language: Language) -> Result<Vec<Arc<Source>>> {
        self.files(|it| it == language).map(source).collect()
    }

    /// The clauses of all sources, checked as `rddc run` checks them.
    fn description(&self) -> Result<Description> {
        let mut compiler = Compiler::new();
        (compiler.no_more_xml, compiler.base) = (true, self.data.read_options().base);
        for path in self.files(Language::has_clauses) {
            let language = self.language(path);
            compiler = if by_extension(path) == Some(language) {
                compiler.file(path)
            } else {
                // The compiler goes by the extension.
                let (source, extension) = (source(path)?, format!("{language:?}").to_lowercase());
                compiler.source(&format!("{}.{extension}", source.name), &source.text)
            };
        }
        let program = compiler.compile()?;
        self.output.spare_files_of(&program)?;
        if library::is_used(&program.compiled().clauses) {
            let error = Error::description("`@use` has no translation to Prolog")
                .help("write the graph with `rddc model`, and translate that");
            let uses = compiler.parse()?.description.libraries;
            return Err(uses.iter().fold(error, |error, (_, place)| error.at(place, "")));
        }
        console::warn(program.warnings());
        Ok(program.compiled().description())
    }

    /// The graph of all the RDF files.
    fn rdf(&self, description: &Description, budget: &Budget) -> Result<Graph> {
        let mut graph = Graph::default();
        let for_data = self.data.read_options();
        let syntax = self.from.and_then(Language::syntax).or(for_data.syntax);
        let for_inputs = ReadOptions { syntax, ..for_data.clone() };
        let declared = description.data.iter().map(|file| &file.path);
        let data = declared.chain(&self.data.files).map(|path| (path.as_path(), &for_data));
        let mut loader = Loader::new(&mut graph.terms, &for_data, budget);
        loader.threads = self.limits.threads();
        for (path, options) in data.chain(self.files(Language::is_rdf).map(|it| (it, &for_inputs)))
        {
            loader.options = options;
            read_data(&mut loader, path)?;
            if !loader.facts.documents.is_empty() {
                return Err(Error::data(format!("{} is plain XML, not RDF", path.display()))
                    .note("only triples can be translated"));
            }
        }
        console::warn(&loader.warnings);
        graph.triples = loader.facts.triples().collect();
        graph.prefixes = loader.prefixes;
        Ok(graph)
    }

    /// Adds the files that are neither RDF nor clauses.
    fn add_translations(&self, graph: &mut Graph, budget: &Budget) -> Result<()> {
        let base = self.data.read_options().base;
        if let Some(base) = base.as_deref().filter(|base| !name::is_absolute_iri(base)) {
            return Err(Error::usage(format!("the base `{base}` is no absolute IRI")));
        }
        for source in self.sources(Language::Sapl)? {
            let (facts, prefixes) = sapl::to_rdf(&source, &mut graph.terms, budget)?;
            graph.triples.extend(facts.triples());
            prefixes.iter().for_each(|(prefix, namespace)| graph.offer_prefix(prefix, namespace));
        }
        let module = self.names.as_deref().map(source).transpose()?;
        for source in self.sources(Language::Maude)? {
            let warnings =
                maude::read(&source, module.as_ref(), base.as_deref(), &budget.limits, graph)?;
            console::warn(&warnings);
        }
        let sources = self.sources(Language::Pddl)?;
        if !sources.is_empty() {
            console::warn(&pddl::read(&sources, base.as_deref(), &budget.limits, graph)?);
        }
        budget.check_time()
    }

    /// A fault in a graph has no line, so this says at least which files it may be in.
    fn in_graph(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Data {
            return error;
        }
        let files = self.inputs.iter().chain(&self.data.files);
        let names: Vec<_> = files.map(|path| path.display().to_string()).collect();
        error.note(format!("in the graph of {}", names.join(", ")))
    }

    fn write(
        &self,
        out: &mut dyn Write,
        target: Target,
        mut graph: Graph,
        description: &Description,
        budget: &Budget,
    ) -> Result<Vec<Warning>> {
        let in_format = |out: &mut dyn Write, mut graph: Graph, format| {
            let threads = self.limits.threads();
            let style = Style { format, prefixes: &graph.prefixes, raw: false, threads };
            write::graph(out, graph.triples, &mut graph.terms, style)
        };
        match target {
            Target::Rdfxml => return in_format(out, graph, Format::RdfXml),
            Target::Ttl => return in_format(out, graph, Format::Turtle),
            Target::Nt => return in_format(out, graph, Format::NTriples),
            Target::Jsonld => return jsonld::write(out, graph),
            Target::Pddl => {
                let done = pddl::write(out, &graph, &budget.limits);
                return done.map_err(|error| self.in_graph(error));
            }
            Target::Prolog => prolog::write(out, graph, description, self.short_names)?,
            Target::Maude => {
                maude::write(out, &graph, self.module.as_deref().unwrap_or("DOCUMENT"))?
            }
            Target::Sapl => {
                let mut facts = Facts::default();
                graph.triples.iter().for_each(|&triple| facts.add(triple));
                let text = sapl::from_rdf(&facts, &mut graph.terms, &graph.prefixes, budget)?;
                out.write_all(text.as_bytes())?;
            }
        }
        Ok(Vec::new())
    }
}

fn source(path: &Path) -> Result<Arc<Source>> {
    if path != Path::new("-") {
        return read::source(path);
    }
    let mut bytes = Vec::new();
    let done = std::io::stdin().read_to_end(&mut bytes);
    done.map_err(|cause| Error::file("read", Path::new("stdin"), &cause))?;
    read::source_from_bytes("stdin", &bytes)
}
