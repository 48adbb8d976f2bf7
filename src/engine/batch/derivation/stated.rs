//! Where the rows that a run started with came from.

use hashbrown::HashMap;

use super::steps::Reason;
use crate::base::clause::{Origin, StatedTriples};
use crate::base::error::Result;
use crate::base::term::{Id, IdMap, vocab};
use crate::engine::batch::Data;
use crate::engine::batch::run::Run;
use crate::engine::data::Extent;
use crate::engine::ground::ground_row;
use crate::engine::matches::Finder;
use crate::engine::rules::{Content, RelationId};
use crate::engine::table::Positions;

pub(super) struct Stated<'a> {
    data: &'a Data,
    files: &'a [(String, Extent)],
    /// For the relations that have been looked at, where each row came from.
    sources: HashMap<RelationId, Sources>,
    /// The files that have triples about each subject, once that is needed.
    files_about: Option<IdMap<Vec<usize>>>,
}

/// Rows one after another, each with its source. The first of equal rows counts.
#[derive(Default)]
struct Sources {
    rows: Vec<Id>,
    sources: Vec<Source>,
    positions: Positions,
}

#[derive(Clone)]
enum Source {
    Clause(Box<Origin>),
    Triple { file: usize },
    Document { element: Id, file: usize },
    Resource(Id),
}

impl<'a> Stated<'a> {
    pub(super) fn new(data: &'a Data, files: &'a [(String, Extent)]) -> Self {
        Self { data, files, sources: HashMap::new(), files_about: None }
    }

    /// Why a row was there, and the element of the data that it is a match of.
    pub(super) fn reason(
        &mut self,
        run: &mut Run<'_>,
        relation: RelationId,
        row: &[Id],
    ) -> Result<(Option<Id>, Reason)> {
        let mut own =
            self.sources.remove(&relation).map_or_else(|| self.sources_of(run, relation), Ok)?;
        let source = own.positions.of(row, &own.rows).map(|at| own.sources[at].clone());
        self.sources.insert(relation, own);
        let (element, files) = match source {
            Some(Source::Clause(origin)) => return Ok((None, Reason::UnitClause(*origin))),
            Some(Source::Triple { file }) => (None, vec![file]),
            Some(Source::Document { element, file }) => (Some(element), vec![file]),
            Some(Source::Resource(element)) => (
                Some(element),
                self.files_about(run.terms.element(element).attribute(vocab::RDF_ABOUT)),
            ),
            None => (None, Vec::new()),
        };
        Ok((
            element,
            Reason::Data(
                files
                    .into_iter()
                    .filter_map(|file| Some(self.files.get(file)?.0.clone()))
                    .collect(),
            ),
        ))
    }

    fn file_of(&self, predicate: Id, position: usize) -> usize {
        self.files.partition_point(|(_, extent)| {
            extent.triples.get(&predicate).is_none_or(|&len| len <= position)
        })
    }

    fn files_about(&mut self, subject: Option<Id>) -> Vec<usize> {
        if self.files.len() < 2 {
            return vec![0];
        }
        if self.files_about.is_none() {
            let mut about = IdMap::<Vec<usize>>::new();
            for (predicate, pairs) in self.data.pairs() {
                for (position, [subject, _]) in pairs.as_chunks().0.iter().enumerate() {
                    let (files, file) =
                        (about.entry(*subject).or_default(), self.file_of(predicate, position));
                    files.binary_search(&file).unwrap_or_else(|at| {
                        files.insert(at, file);
                        at
                    });
                }
            }
            self.files_about = Some(about);
        }
        self.files_about
            .as_ref()
            .zip(subject)
            .and_then(|(about, subject)| about.get(&subject).cloned())
            .unwrap_or_default()
    }

    fn sources_of(&self, run: &mut Run<'_>, relation: RelationId) -> Result<Sources> {
        let (rules, terms) = (&*run.schedule.rules, &mut run.terms);
        let mut sources = Sources::default();
        let mut note = |row: &[Id], source| {
            sources.rows.extend_from_slice(row);
            sources.sources.push(source);
        };
        let stored = &run.database.relations[relation];
        if let Some((predicate, table)) = stored.predicate.zip(stored.stated.as_ref()) {
            let rows = table.rows().chunks(2).enumerate();
            rows.for_each(|(position, row)| {
                note(row, Source::Triple { file: self.file_of(predicate, position) })
            });
        }
        for (_, clause) in rules.facts.iter().filter(|(into, _)| *into == relation) {
            let row = clause.gives().and_then(|atom| ground_row(atom, terms));
            row.into_iter()
                .for_each(|row| note(&row, Source::Clause(clause.origin.clone().into())));
        }
        if let Some((predicate, stated)) = stored.predicate.zip(rules.stated.as_ref()) {
            let own = stated.terms.find(terms.lexical(predicate));
            for ([subject, _, object], file, line) in
                stated.rows().filter(|it| Some(it.0[1]) == own)
            {
                let row = [subject, object].map(|it| stated.copy(it, terms));
                let span = StatedTriples::place(file, line);
                note(&row, Source::Clause(Origin { span, ..Origin::default() }.into()));
            }
        }
        if let Some(&Content::Matches(template)) =
            rules.relations.get(relation).map(|it| &it.content)
        {
            let pattern = &run.linked.patterns[template];
            let mut finder = Finder::new(self.data, [pattern], terms, run.settings.budget)?;
            finder.shows_whole = true;
            finder.find(&rules.templates[template], pattern, terms, &mut |origin, rows, _| {
                let file = |position| self.files.partition_point(|it| it.1.documents <= position);
                let source = origin.document.map_or(Source::Resource(origin.element), |it| {
                    Source::Document { element: origin.element, file: file(it) }
                });
                rows.chunks(stored.arity).for_each(|row| note(row, source.clone()));
                Ok(())
            })?;
        }
        if rules.relations.get(relation).is_some_and(|it| it.content == Content::Documents) {
            let positions = self
                .data
                .documents()
                .iter()
                .enumerate()
                .filter(|it| !it.1.is_repeat)
                .map(|it| it.0);
            for (row, position) in self.data.document_rows(terms).into_iter().zip(positions) {
                let file = self.files.partition_point(|it| it.1.documents <= position);
                note(&row, Source::Document { element: row[3], file });
            }
        }
        Ok(sources)
    }
}
