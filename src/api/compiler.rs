//! From sources to a program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Program;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::program::{Compiled, SparqlText};
use crate::base::source::Source;
use crate::compile::{self, Observer, Pass};
use crate::io::read;
use crate::lang::Parsed;
use crate::lang::library;
#[cfg(feature = "sparql")]
use crate::lang::sparql::add as add_sparql;

/// Compiles descriptions into a [`Program`].
///
/// ```
/// let source = "<colour>red</colour> query q: <is>$S:c</is> <- <colour>$S:c</colour> .";
/// let program = rddc::Compiler::new().source("colours.rdd", source).compile()?;
/// assert_eq!(program.run(&rddc::Dataset::new()).answers()?.len(), 1);
/// # Ok::<(), rddc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Compiler {
    inputs: Vec<Input>,
    libraries: Vec<String>,
    pub(crate) constraints: Registry,
    pub(crate) skipped: Vec<Pass>,
    /// Whether the data is known to hold no plain XML beyond the `@data` files.
    pub(crate) no_more_xml: bool,
    /// The base IRI of sources that need one and declare none.
    pub(crate) base: Option<String>,
}

#[derive(Clone)]
enum Input {
    File(PathBuf),
    Text(Arc<Source>),
}

impl Compiler {
    /// A compiler with no sources yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. Its extension tells its language, which is RDD unless it is another's.
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.inputs.push(Input::File(path.into()));
        self
    }

    /// Adds a text, as if it were the file `name`.
    #[must_use]
    pub fn source(mut self, name: &str, text: &str) -> Self {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text).replace("\r\n", "\n");
        self.inputs.push(Input::Text(Source::new(name, text)));
        self
    }

    /// Adds a built-in library, as `@use` does.
    #[must_use]
    pub fn library(mut self, name: &str) -> Self {
        self.libraries.push(name.to_owned());
        self
    }

    /// Reads and checks the sources, and transforms them for each query.
    pub fn compile(&self) -> Result<Program> {
        self.compile_observed(&mut |_, _, _| {})
    }

    pub(crate) fn compile_observed(&self, observe: Observer<'_>) -> Result<Program> {
        let (Parsed { description, warnings, files, .. }, sparql) = self.parse_with_sparql()?;
        let compiled = compile::compile(description, &self.constraints, &self.skipped, observe)?;
        Ok(Program::new(Compiled { sparql, ..compiled }, self.constraints.clone(), warnings, files))
    }

    /// The description with its libraries. Of a SPARQL query it has only the graph patterns.
    pub(crate) fn parse(&self) -> Result<Parsed> {
        self.parse_with_sparql().map(|(parsed, _)| parsed)
    }

    fn parse_with_sparql(&self) -> Result<(Parsed, Vec<SparqlText>)> {
        let (mut parsed, mut texts) = (Parsed::default(), Vec::new());
        (parsed.more_xml, parsed.base) = (!self.no_more_xml, self.base.clone());
        let (sparql, others): (Vec<_>, Vec<_>) = self.inputs.iter().partition(|it| it.is_sparql());
        for input in others {
            match input {
                Input::File(path) => parsed.add_file(path, &self.constraints)?,
                Input::Text(source) => parsed.add_source(source.clone(), &self.constraints)?,
            }
        }
        for input in sparql {
            let source = match input {
                Input::File(path) if parsed.files.contains(path) => continue,
                Input::File(path) => {
                    parsed.files.push(path.clone());
                    read::source(path)?
                }
                Input::Text(source) => source.clone(),
            };
            texts.push(add_sparql(&mut parsed.description, &source, self.base.as_deref())?);
        }
        library::add(&mut parsed.description, &self.libraries, &self.constraints)?;
        Ok((parsed.finish()?, texts))
    }
}

impl Input {
    fn is_sparql(&self) -> bool {
        let path = match self {
            Input::File(path) => path,
            Input::Text(source) => Path::new(&source.name),
        };
        path.extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("rq") || it.eq_ignore_ascii_case("sparql"))
    }
}

#[cfg(not(feature = "sparql"))]
fn add_sparql(
    _: &mut crate::base::clause::Description,
    source: &Arc<Source>,
    _: Option<&str>,
) -> Result<SparqlText> {
    Err(crate::Error::description(format!(
        "{} is SPARQL, which this build cannot read",
        source.name
    ))
    .help("turn on the `sparql` feature of rddc"))
}
