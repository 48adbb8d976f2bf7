//! From sources to a program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Program;
use super::program::Sources;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Cancel, Limits};
use crate::base::source::{Source, Span};
use crate::base::term::Name;
use crate::compile::{self, Pass};
use crate::lang::{Parsed, is_rdd, is_sparql, library, may_be_plain_xml};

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
    skipped: Vec<Pass>,
    /// Whether the data is known to hold no plain XML beyond the `@data` files.
    no_more_xml: bool,
    /// The base IRI of sources that need one and declare none.
    base: Option<String>,
    /// The program whose rules the sources see.
    under: Option<Program>,
    graphs: Option<[Vec<Name>; 2]>,
    limits: Limits,
    cancel: Option<Cancel>,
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

    /// Sets the base IRI of sources that need one and declare none.
    #[must_use]
    pub fn base(mut self, iri: &str) -> Self {
        self.base = Some(iri.to_owned());
        self
    }

    /// Makes the sources questions to `program`. They see its rules and libraries, but not its queries.
    /// They must be RDD or SPARQL, and can name no file, so they may come from anyone: `@import` and
    /// `@data` are errors, and `FROM` names only graphs of the data.
    ///
    /// ```
    /// use rddc::{Compiler, Dataset};
    ///
    /// let rules = Compiler::new().source("r.rdd", "<a>1</a> <b>$S:x</b> <- <a>$S:x</a> .").compile()?;
    /// let ask = |text| Compiler::new().on_top_of(&rules).source("q.rdd", text).compile();
    /// assert_eq!(ask("query q: <is/> <- <b>1</b> .")?.run(&Dataset::new()).answers()?.len(), 1);
    /// assert!(ask(r#"@import "r.rdd" ."#).is_err());
    /// # Ok::<(), rddc::Error>(())
    /// ```
    #[must_use]
    pub fn on_top_of(mut self, program: &Program) -> Self {
        self.under = Some(program.clone());
        self
    }

    /// Makes SPARQL queries read these graphs of the data, whatever their `FROM` and `FROM NAMED` say.
    #[must_use]
    pub fn graphs(mut self, default: &[&str], named: &[&str]) -> Self {
        self.graphs = Some([default, named].map(|all| all.iter().map(|&it| it.into()).collect()));
        self
    }

    /// Switches a pass off. The answers stay the same, but a clause that only a caller can bind is an
    /// error without [`Pass::Demand`].
    #[must_use]
    pub fn skip(mut self, pass: Pass) -> Self {
        self.skipped.push(pass);
        self
    }

    /// Names all the data beyond the `@data` files. Where none of it can be plain XML, the compiler
    /// also warns of patterns that only XML could match.
    #[must_use]
    #[doc(hidden)]
    pub fn expect_data(mut self, files: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        self.no_more_xml = !files.into_iter().any(|path| may_be_plain_xml(path.as_ref()));
        self
    }

    /// Replaces the default limits, of which the timeout and the memory bound compiling.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets another thread stop the compiler.
    #[must_use]
    pub fn cancel_on(mut self, cancel: &Cancel) -> Self {
        self.cancel = Some(cancel.clone());
        self
    }

    /// Reads and checks the sources, and transforms them for each query.
    pub fn compile(&self) -> Result<Program> {
        let budget = &Budget::start(self.limits.clone(), self.cancel.clone());
        budget.check_time()?;
        let Parsed { description, warnings, files, .. } = self.parse()?;
        let libraries = description.libraries.iter().map(|(_, place)| place.clone()).collect();
        let rules = description.clauses.iter().enumerate().filter(|(_, it)| !it.body.is_empty());
        let mut respelled: Vec<_> = rules.map(|(at, clause)| (at, clause.clone())).collect();
        let compiled = compile::compile(
            description,
            &self.constraints,
            &self.skipped,
            budget,
            &mut |_, _, _| {},
        )?;
        respelled.retain(|(at, written)| *compiled.clauses[*at] != *written);
        let sources =
            Sources { warnings, files, respelled, libraries, skipped: self.skipped.clone() };
        Ok(Program::new(compiled, self.constraints.clone(), sources))
    }

    /// The description with its libraries. SPARQL queries come after all others.
    pub(crate) fn parse(&self) -> Result<Parsed> {
        let mut parsed = match &self.under {
            Some(program) => self.rules_of(program)?,
            None => Parsed::default(),
        };
        (parsed.more_xml, parsed.base) = (!self.no_more_xml, self.base.clone());
        parsed.graphs.clone_from(&self.graphs);
        let first = parsed.description.clauses.len();
        let (sparql, others): (Vec<_>, Vec<_>) =
            self.inputs.iter().partition(|it| is_sparql(it.path()));
        for input in others.into_iter().chain(sparql) {
            match input {
                Input::File(path) => parsed.add_file(path, &self.constraints)?,
                Input::Text(source) => parsed.add_source(source.clone(), &self.constraints)?,
            }
        }
        let description = &mut parsed.description;
        let under = self.under.as_ref().map(Program::compiled);
        description.prefixes.extend(under.iter().flat_map(|it| &it.prefixes).cloned());
        if under.is_some_and(|it| library::is_used(&it.clauses)) {
            description
                .libraries
                .extend(self.libraries.iter().map(|it| (it[..].into(), Span::default())));
            library::extend(description, first)?;
        } else {
            library::add(description, &self.libraries, &self.constraints)?;
        }
        parsed.finish()
    }

    /// What questions to `program` start from.
    fn rules_of(&self, program: &Program) -> Result<Parsed> {
        if let Some(other) =
            self.inputs.iter().map(Input::path).find(|it| !is_rdd(it) && !is_sparql(it))
        {
            return Err(Error::usage(format!("{} is neither RDD nor SPARQL", other.display()))
                .note("only those can be compiled on top of a program"));
        }
        let mut rules = program.compiled().description();
        rules.clauses.retain(|it| it.gives().is_some() || it.origin.library);
        rules.queries.retain(|it| &*it.name == library::CLASH_QUERY);
        rules.prefixes.clear();
        let mut parsed = Parsed::after(rules);
        parsed.is_sealed = true;
        Ok(parsed)
    }
}

impl Input {
    fn path(&self) -> &Path {
        match self {
            Input::File(path) => path,
            Input::Text(source) => Path::new(&source.name),
        }
    }
}
