//! Tests of the readers, and the means to read and write in tests.

mod forms;
mod json_ld;
mod limits;
mod lines;
mod standards;
mod suites;
mod turtle;
mod xml;

use oxrdf::Graph;
use oxrdf::dataset::CanonicalizationAlgorithm;

use super::loader::Loader;
use super::options::ReadOptions;
use crate::base::error::{Result, Warning};
use crate::base::limits::{Budget, Limits};
use crate::base::term::{Facts, Prefixes, Terms};
use crate::io::write::{self, Format, Style};

pub(crate) struct Loaded {
    pub(crate) terms: Terms,
    pub(crate) facts: Facts,
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Default)]
pub(crate) struct Setup {
    pub(crate) options: ReadOptions,
    pub(crate) limits: Limits,
    pub(crate) threaded: bool,
}

impl Setup {
    pub(crate) fn strict() -> Self {
        Self { options: ReadOptions { strict: true, ..ReadOptions::default() }, ..Self::default() }
    }

    pub(crate) fn run(&self, read: impl FnOnce(&mut Loader<'_>) -> Result<()>) -> Result<Loaded> {
        let (mut terms, budget) = (Terms::default(), Budget::start(self.limits.clone(), None));
        let mut loader = Loader::new(&mut terms, &self.options, &budget);
        loader.threads = 1 + usize::from(self.threaded);
        read(&mut loader)?;
        let Loader { facts, prefixes, warnings, .. } = loader;
        Ok(Loaded { terms, facts, prefixes, warnings })
    }

    pub(crate) fn load(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Loaded> {
        self.run(|loader| loader.read_stream(name, &mut content.as_ref()))
    }
}

#[track_caller]
pub(crate) fn load(name: &str, content: impl AsRef<[u8]>) -> Loaded {
    Setup::default().load(name, content).unwrap()
}

impl Loaded {
    /// The documents if there are any, and else the graph.
    pub(crate) fn written(&mut self, format: Format) -> String {
        let style = Style {
            format,
            prefixes: &self.prefixes,
            raw: false,
            is_exact: false,
            is_part: false,
            threads: 1,
        };
        let mut out = Vec::new();
        let warnings = match &self.facts.documents[..] {
            [] => write::graph(&mut out, self.facts.triples().collect(), &mut self.terms, style),
            documents => write::elements(
                &mut out,
                &Vec::from_iter(documents.iter().map(|it| it.root)),
                &mut self.terms,
                style,
            ),
        };
        self.warnings.extend(warnings.unwrap());
        String::from_utf8(out).unwrap()
    }

    pub(crate) fn graph(&mut self) -> Graph {
        parsed_by_oxigraph(&self.written(Format::NTriples), Format::NTriples)
    }
}

/// What another parser makes of a text, with blank nodes named after their place in the graph.
#[track_caller]
pub(crate) fn parsed_by_oxigraph(text: &str, format: Format) -> Graph {
    let mut graph: Graph = match format {
        Format::NTriples => {
            oxttl::NTriplesParser::new().for_slice(text).map(Result::unwrap).collect()
        }
        Format::Turtle => oxttl::TurtleParser::new().for_slice(text).map(Result::unwrap).collect(),
        _ => oxrdfxml::RdfXmlParser::new().for_slice(text).map(Result::unwrap).collect(),
    };
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(7);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
