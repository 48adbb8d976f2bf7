//! The facts of N3 files, which are kept as triples and not as clauses.

use hashbrown::HashSet;

use super::rule::{Expr, Statement};
use super::sorts::LiteralSubjects;
use crate::base::clause::{StatedFile, StatedTriples};
use crate::base::constraint::{CELL, literal_node};
use crate::base::limits::with_stack;
use crate::base::source::Source;
use crate::base::term::{Id, Name, vocab};

#[derive(Default)]
pub(super) struct Facts {
    pub(super) stated: Option<StatedTriples>,
    pub(super) literal_subjects: LiteralSubjects,
    /// The predicates that have a list as a subject.
    pub(super) of_lists: HashSet<Name>,
}

impl Facts {
    /// Adds a statement without variables, which starts at the byte `at`.
    pub(super) fn add(&mut self, statement: &Statement, source: &Source, at: usize) {
        match (&statement.subject, statement.predicate.iri()) {
            (Expr::Literal(_), _) => self.literal_subjects.allow(statement),
            (Expr::List(_), Some(predicate)) => _ = self.of_lists.insert(predicate.clone()),
            _ => {}
        }
        let mut writer = Writer { stated: self.of_file(source), line: source.line_of(at) };
        let [subject, predicate, object] =
            [&statement.subject, &statement.predicate, &statement.object]
                .map(|it| writer.object(it));
        let triple = [writer.node(subject), writer.node(predicate), object];
        writer.state(triple);
    }

    /// The triples so far, with `source` as their last file.
    pub(super) fn of_file(&mut self, source: &Source) -> &mut StatedTriples {
        let stated = self.stated.get_or_insert_default();
        if stated.files.last().is_none_or(|file| *file.name != source.name) {
            stated.files.push(StatedFile { name: source.name.as_str().into(), rows: Vec::new() });
        }
        stated
    }
}

struct Writer<'a> {
    stated: &'a mut StatedTriples,
    line: usize,
}

impl Writer<'_> {
    fn state(&mut self, triple: [Id; 3]) {
        let file = self.stated.files.last_mut().expect("the file is begun before its facts");
        file.rows.push((triple, self.line as u32));
    }

    fn node(&mut self, object: Id) -> Id {
        let terms = &mut self.stated.terms;
        match object.is_literal() {
            true => terms.intern(&literal_node(terms.lexical(object), terms.tag_str(object))),
            false => object,
        }
    }

    /// States the cells of a list on its way.
    fn object(&mut self, expr: &Expr) -> Id {
        match expr {
            Expr::Resource(name) => self.stated.terms.intern(name),
            Expr::Literal(text) => self.stated.terms.intern_text(text).to_literal(),
            Expr::List(members) => members.iter().rev().fold(vocab::RDF_NIL, |rest, member| {
                let first = with_stack(|| self.object(member));
                let parts = [self.stated.terms.intern(CELL), self.node(first), rest];
                let cell = self.stated.terms.blank_node_for(&parts);
                self.state([cell, vocab::RDF_FIRST, first]);
                self.state([cell, vocab::RDF_REST, rest]);
                cell
            }),
            Expr::Variable(_) | Expr::New(_) | Expr::Formula(_) => unreachable!("a fact is ground"),
        }
    }
}
