//! A description with its data, as text.

use std::fmt;

use crate::Dataset;
use crate::base::clause::Description;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::term::{Name, Text};
use crate::lang::Parsed;
use crate::lang::library;

/// The namespace of all generated names.
pub(super) const NAMESPACE: &str = "urn:x:";

#[derive(Clone, Default)]
pub(super) struct Case {
    pub(super) clauses: Vec<Written>,
    /// Lines of N-Triples.
    pub(super) triples: Vec<String>,
    /// Plain XML documents.
    pub(super) documents: Vec<String>,
    pub(super) parameters: Vec<(Name, Text)>,
    /// Whether the model is infinite, or has clauses that only a caller completes.
    pub(super) needs_demand: bool,
    pub(super) library: Option<&'static str>,
    /// Whether the file without `@graph` has `@document`.
    pub(super) is_in_view: bool,
}

#[derive(Clone, Default)]
pub(super) struct Written {
    /// Whether it stands in the file that has `@graph`.
    pub(super) graph: bool,
    /// With its `query` header.
    pub(super) head: String,
    pub(super) body: Vec<String>,
}

impl Written {
    /// `head <- item ; item`
    pub(super) fn new(graph: bool, text: &str) -> Self {
        let (head, body) = text.split_once(" <- ").unwrap_or((text, ""));
        Self {
            graph,
            head: head.into(),
            body: body.split_terminator(" ; ").map(Into::into).collect(),
        }
    }
}

impl Case {
    fn sources(&self) -> [(String, String); 2] {
        [("elements.rdd", false), ("graph.rdd", true)].map(|(name, graph)| {
            let mut text = format!("@prefix : <{NAMESPACE}> . @prefix x: <{NAMESPACE}> .\n");
            text += if graph { "@graph .\n" } else { "@ordered route .\n" };
            text.extend((self.is_in_view && !graph).then_some("@document .\n"));
            text.extend(self.library.filter(|_| graph).map(|name| format!("@use {name} .\n")));
            for clause in self.clauses.iter().filter(|clause| clause.graph == graph) {
                let arrow = if clause.body.is_empty() { "" } else { " <- " };
                text += &format!("{}{arrow}{} .\n", clause.head, clause.body.join(", "));
            }
            (name.to_owned(), text)
        })
    }

    pub(super) fn data_files(&self) -> impl Iterator<Item = (String, String)> {
        let documents = self.documents.iter().enumerate();
        let triples = (!self.triples.is_empty())
            .then(|| ("data.nt".to_owned(), self.triples.join("\n") + "\n"));
        documents.map(|(at, text)| (format!("data{at}.xml"), format!("{text}\n"))).chain(triples)
    }

    pub(super) fn description(&self) -> Result<Description> {
        parse(self.sources())
    }

    pub(super) fn dataset(&self) -> Dataset {
        self.loaded_into(Dataset::new())
    }

    pub(super) fn loaded_into(&self, mut dataset: Dataset) -> Dataset {
        dataset.threads = 1;
        for (name, text) in self.data_files() {
            dataset.load_reader(&name, text.as_bytes()).unwrap();
        }
        dataset
    }

    /// Without its clause, triple, document or body item number `at`.
    pub(super) fn without(&self, mut at: usize) -> Option<Self> {
        fn remove<T>(things: &mut Vec<T>, at: &mut usize) -> bool {
            match at.checked_sub(things.len()) {
                Some(later) => *at = later,
                None => return (things.remove(*at), true).1,
            }
            false
        }
        let mut case = self.clone();
        let is_removed = remove(&mut case.clauses, &mut at)
            || remove(&mut case.triples, &mut at)
            || remove(&mut case.documents, &mut at)
            || case.clauses.iter_mut().any(|clause| remove(&mut clause.body, &mut at));
        is_removed.then_some(case)
    }
}

/// The smallest case that `fails`, of those left by dropping one thing after another.
pub(super) fn shrunk<C>(
    mut case: C,
    without: fn(&C, usize) -> Option<C>,
    fails: impl Fn(&C) -> bool,
) -> C {
    let (mut skipped, mut has_shrunk) = (0, false);
    loop {
        match without(&case, skipped) {
            Some(smaller) if fails(&smaller) => (case, has_shrunk) = (smaller, true),
            Some(_) => skipped += 1,
            None if has_shrunk => (skipped, has_shrunk) = (0, false),
            None => return case,
        }
    }
}

pub(super) fn parse(sources: impl IntoIterator<Item = (String, String)>) -> Result<Description> {
    let mut parsed = Parsed::default();
    for (name, text) in sources {
        parsed.add_source(Source::new(name, text), &Registry::default())?;
    }
    library::add(&mut parsed.description, &[], &Registry::default())?;
    let mut description = parsed.finish()?.description;
    description.queries.retain(|query| *query.name != *library::CLASH_QUERY);
    Ok(description)
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources = self.sources().into_iter().filter(|(_, text)| text.lines().count() > 2);
        for (name, text) in sources.chain(self.data_files()) {
            write!(f, "==> {name}\n{text}")?;
        }
        let is_used =
            |name: &str| self.clauses.iter().any(|it| it.head.contains(&format!("($S:{name})")));
        let mut parameters = self.parameters.iter().filter(|(name, _)| is_used(name));
        parameters.try_for_each(|(name, value)| writeln!(f, "--param {name}={value:?}"))
    }
}
