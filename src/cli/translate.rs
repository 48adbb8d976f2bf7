//! `rddc translate`

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use rddc::files::SourceFile;
use rddc::{Compiler, Error, ErrorKind, Format, Program, Result, Syntax, Translator};

use super::console;
use super::console::usage;
use super::options::{DataArgs, LimitArgs, input};
use super::output::{OutputArgs, by_extension};
use super::sources::refuse_compiled;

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
    #[value(alias = "turtle")]
    Ttl,
    Trig,
    #[value(aliases = ["ntriples", "n-triples"])]
    Nt,
    #[value(aliases = ["nquads", "n-quads"])]
    Nq,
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
    args.output.spare(args.inputs.iter().chain(&args.names).chain(args.data.paths()))?;
    let mut translator = Translator::new(args.limits.started(&rddc::Progress::new()));
    translator.set_threads(args.limits.threads());
    let program = args.program()?;
    translator.set_program(&program)?;
    console::warn(program.warnings());
    args.add_rdf(&mut translator, &program)?;
    args.add_translations(&mut translator)?;
    let warnings = args.output.write(|out| {
        let written = translator.write(out, &args.library_target(target));
        written.map_err(|error| if target == Target::Pddl { args.in_graph(error) } else { error })
    })?;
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
            usage("no target is given")
                .help("add --to prolog, maude, pddl, sapl, rdfxml, ttl, nt, trig, nq or jsonld")
        })?;
        let reads_maude = self.files(|it| it == Language::Maude).next().is_some();
        let misplaced = [
            (self.short_names && target != Target::Prolog, "--short-names needs --to prolog"),
            (self.module.is_some() && target != Target::Maude, "--module needs --to maude"),
            (self.names.is_some() && !reads_maude, "--names needs --from maude"),
        ];
        if let Some((_, message)) = misplaced.iter().find(|it| it.0) {
            return Err(usage(*message));
        }
        match self.files(Language::has_clauses).next() {
            Some(path) if target != Target::Prolog => {
                Err(usage(format!("{} can be translated only to Prolog", path.display()))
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

    fn sources(&self, language: Language) -> Result<Vec<SourceFile>> {
        self.files(|it| it == language).map(source).collect()
    }

    /// The clauses of all sources, checked as `rddc run` checks them.
    fn program(&self) -> Result<Program> {
        let (compiler, base) =
            (Compiler::new().expect_data(None::<&Path>), self.data.read_options().base);
        let mut compiler = base.as_deref().into_iter().fold(compiler, Compiler::base);
        for path in self.files(Language::has_clauses) {
            let language = self.language(path);
            compiler = if by_extension(path) == Some(language) {
                compiler.file(path)
            } else {
                // The compiler goes by the extension.
                let (source, extension) = (source(path)?, format!("{language:?}").to_lowercase());
                compiler.source(&format!("{}.{extension}", source.name()), source.text())
            };
        }
        let program = compiler.compile()?;
        self.output.spare_files_of(&program).map(|()| program)
    }

    fn add_rdf(&self, translator: &mut Translator, program: &Program) -> Result<()> {
        let (for_data, mut for_inputs) = (self.data.read_options(), self.data.read_options());
        for_inputs.syntax = self.from.and_then(Language::syntax).or(for_data.syntax);
        let data = program.data_files().chain(self.data.files.iter().map(PathBuf::as_path));
        let inputs = self.files(Language::is_rdf).map(|path| (path, &for_inputs));
        for (path, options) in data.map(|path| (path, &for_data)).chain(inputs) {
            console::warn(&translator.add_rdf(&input(path), options)?);
        }
        for input in self.data.named_inputs() {
            console::warn(&translator.add_named_rdf(&input, &for_data)?);
        }
        Ok(())
    }

    /// Adds the files that are neither RDF nor clauses.
    fn add_translations(&self, translator: &mut Translator) -> Result<()> {
        let base = self.data.read_options().base;
        self.sources(Language::Sapl)?.iter().try_for_each(|source| translator.add_sapl(source))?;
        let module = self.names.as_deref().map(source).transpose()?;
        for source in self.sources(Language::Maude)? {
            console::warn(&translator.add_maude(&source, module.as_ref(), base.as_deref())?);
        }
        console::warn(&translator.add_pddl(&self.sources(Language::Pddl)?, base.as_deref())?);
        Ok(())
    }

    fn library_target(&self, target: Target) -> rddc::Target {
        match target {
            Target::Prolog if self.short_names => rddc::Target::PrologWithShortNames,
            Target::Prolog => rddc::Target::Prolog,
            Target::Maude => {
                rddc::Target::Maude(self.module.as_deref().unwrap_or("DOCUMENT").to_owned())
            }
            Target::Pddl => rddc::Target::Pddl,
            Target::Sapl => rddc::Target::Sapl,
            Target::Rdfxml => rddc::Target::Rdf(Format::RdfXml),
            Target::Ttl => rddc::Target::Rdf(Format::Turtle),
            Target::Nt => rddc::Target::Rdf(Format::NTriples),
            Target::Trig => rddc::Target::Rdf(Format::TriG),
            Target::Nq => rddc::Target::Rdf(Format::NQuads),
            Target::Jsonld => rddc::Target::JsonLd,
        }
    }

    /// A fault in a graph has no line, so this says at least which files it may be in.
    fn in_graph(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Data {
            return error;
        }
        let files = self.inputs.iter().chain(self.data.paths());
        let names: Vec<_> = files.map(|path| path.display().to_string()).collect();
        error.note(format!("in the graph of {}", names.join(", ")))
    }
}

fn source(path: &Path) -> Result<SourceFile> {
    SourceFile::read(&input(path))
}
