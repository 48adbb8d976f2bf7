//! What is stated now, and by whom. Edits change it as a set, and each real change is fed to the dataflow.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use differential_dataflow::difference::Semigroup;

use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Document, Facts, Id, IdSet, vocab};
use crate::engine::data::Data;
use crate::engine::dataflow::documents::{Documents, Position};
use crate::engine::dataflow::feed::Feed;
use crate::engine::dataflow::row::Values;
use crate::engine::dataflow::store::{Marks, Store};
use crate::engine::dataflow::updates::{Header, Updates};
use crate::engine::dataflow::weight::Weight;
use crate::engine::linked::Linked;

/// The file that is taken to state the triples which edits insert into the default graph.
const INSERTED: &str = "inserted";

/// One change to the data. A graph of none is the default graph.
pub(crate) enum Edit {
    Insert([Id; 3], Option<Id>),
    Delete([Id; 3], Option<Id>),
    /// All that the file of this name gives, in place of what it gave.
    InsertFile(Id, Box<Facts>),
    DeleteFile(Id),
}

/// A subject, a predicate, an object and a source. That is a named graph, the name of a file as a literal, or [`HOST`].
type Statement = [Id; 4];

/// The source of what the first data has from no file.
const HOST: Id = Id::NONE;

/// The source of a document, and its position.
type DocumentKey = (Id, usize);

/// The rows of a document, and the hash of its root if its order counts.
struct Held {
    rows: Updates,
    hash: Option<u64>,
}

/// All its values are handles.
pub(super) struct Stated {
    /// Each source but the host also states that it is one.
    statements: BTreeSet<Statement>,
    /// The same with the source first, from when that is first needed.
    by_source: Option<BTreeSet<Statement>>,
    /// The named graphs that are no part of the default graph.
    apart: IdSet,
    held: BTreeMap<DocumentKey, Held>,
    next: Position,
    documents: Documents,
    pub(super) feed: Feed,
}

/// What a transaction has changed, in its order.
#[derive(Default)]
pub(super) struct Undo {
    statements: Vec<Statement>,
    /// Each with what was there before.
    documents: Vec<(DocumentKey, Option<Held>)>,
    /// The ranks that have come and gone.
    pub(super) ranks: Vec<((u64, usize), bool)>,
}

fn being_a_source(source: Id) -> Statement {
    [source.to_text(), vocab::IS_GRAPH, source.to_text(), source]
}

/// All keys that start with these values.
fn starting_with(start: &[Id]) -> RangeInclusive<Statement> {
    let filled = |rest: Id| std::array::from_fn(|at| start.get(at).copied().unwrap_or(rest));
    filled(Id(0))..=filled(Id::NONE)
}

impl Stated {
    /// The values of `data` are in the base of `store`. Nothing is fed yet.
    pub(super) fn of(
        data: &Data,
        feed: Feed,
        documents: Documents,
        linked: &Linked,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Self> {
        let mut statements = Vec::new();
        data.each_statement(true, |source, is_file, [s, p, o]| {
            statements.push([s, p, o, if is_file { source.to_literal() } else { source }]);
        });
        let mut stated = Self {
            statements: statements.into_iter().collect(),
            by_source: None,
            apart: data.named.apart.clone(),
            held: BTreeMap::new(),
            next: Position::default(),
            documents,
            feed,
        };
        for triple in data.triples_of_no_file().filter(|&it| !data.named.has_lent(it)) {
            if stated.weight(triple) != Weight::STATED {
                stated.statements.insert([triple[0], triple[1], triple[2], HOST]);
            }
        }
        for document in data.documents().iter().filter(|it| !it.is_repeat) {
            let (key, held) = stated.hold(document, linked, store, budget)?;
            stated.held.insert(key, held);
        }
        Ok(stated)
    }

    /// How many statements and documents there are.
    pub(super) fn len(&self) -> usize {
        self.statements.len() + self.held.len()
    }

    pub(super) fn ranks(&self) -> impl Iterator<Item = (u64, usize)> {
        self.held.iter().filter_map(|(key, held)| Some((held.hash?, key.1)))
    }

    pub(super) fn mark(&self, marks: &mut Marks<'_>) {
        let rows = self.held.iter().flat_map(|(key, held)| held.rows.cells.iter().chain([&key.0]));
        self.statements.iter().flatten().chain(rows).for_each(|&handle| marks.value(handle));
    }

    /// Feeds all that is stated, for a new dataflow.
    pub(super) fn feed_all(&mut self, store: &Store) {
        let mut statements = self.statements.iter().peekable();
        let mut weight = Weight::default();
        while let Some(statement @ &[s, p, o, source]) = statements.next() {
            feed_statement(*statement, Weight::STATED, &mut self.feed, store);
            weight = with_source(weight, source, &self.apart);
            if statements.peek().is_none_or(|next| next[..3] != [s, p, o]) {
                feed_triple([s, p, o], std::mem::take(&mut weight), &mut self.feed, store);
            }
        }
        self.held.values().for_each(|held| feed_rows(held, Weight::STATED, &mut self.feed, store));
    }

    /// That of a triple in the default graph.
    fn weight(&self, triple: [Id; 3]) -> Weight {
        let sources = self.statements.range(starting_with(&triple));
        sources.fold(Weight::default(), |weight, it| with_source(weight, it[3], &self.apart))
    }

    pub(super) fn apply(
        &mut self,
        edit: Edit,
        undo: &mut Undo,
        linked: &Linked,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<()> {
        match edit {
            Edit::Insert(triple, graph) => {
                let source = graph.unwrap_or_else(|| store.terms.intern(INSERTED).to_literal());
                self.insert(triple, source, undo, store);
            }
            Edit::Delete(triple, graph) => {
                let (triple, graph) =
                    (triple.map(|it| store.handle(it)), graph.map(|it| store.handle(it)));
                self.delete(triple, graph, undo, store);
            }
            Edit::InsertFile(name, facts) => {
                let file = store.handle(name).to_literal();
                self.delete_file(file, undo, store);
                self.insert_facts(name, &facts, undo, store);
                for document in &facts.documents {
                    let (key, held) = self.hold(document, linked, store, budget)?;
                    feed_rows(&held, Weight::STATED, &mut self.feed, store);
                    undo.ranks.extend(held.hash.map(|hash| ((hash, key.1), true)));
                    undo.documents.push((key, self.held.insert(key, held)));
                }
            }
            Edit::DeleteFile(name) => {
                let file = store.handle(name).to_literal();
                if !self.statements.contains(&being_a_source(file)) {
                    let message =
                        format!("the data has no document `{}`", store.terms.lexical(name));
                    return Err(Error::data(message)
                        .help("a document has the name or the path that it was loaded by"));
                }
                self.delete_file(file, undo, store);
            }
        }
        budget.limits.check(Limit::Facts, self.len())
    }

    /// Unlike those of the other methods, these values are ids.
    fn insert(&mut self, triple: [Id; 3], source: Id, undo: &mut Undo, store: &mut Store) {
        let ([s, p, o], source) = (triple.map(|it| store.handle(it)), store.handle(source));
        self.set(being_a_source(source), true, undo, store);
        self.set([s, p, o, source], true, undo, store);
    }

    fn insert_facts(&mut self, name: Id, facts: &Facts, undo: &mut Undo, store: &mut Store) {
        self.insert([name, vocab::IS_GRAPH, name], name.to_literal(), undo, store);
        for (&predicate, pairs) in &facts.by_predicate {
            pairs.chunks(2).for_each(|it| {
                self.insert([it[0], predicate, it[1]], name.to_literal(), undo, store)
            });
        }
        for (&predicate, rows) in &facts.quads {
            rows.chunks(3)
                .for_each(|it| self.insert([it[1], predicate, it[2]], it[0], undo, store));
        }
    }

    fn delete(&mut self, [s, p, o]: [Id; 3], graph: Option<Id>, undo: &mut Undo, store: &Store) {
        let Some(graph) = graph else {
            let sources = self.statements.range(starting_with(&[s, p, o])).map(|it| it[3]);
            let sources: Vec<_> = sources.filter(|it| !it.is_text()).collect();
            return sources
                .into_iter()
                .for_each(|it| _ = self.set([s, p, o, it], false, undo, store));
        };
        // A graph goes with its last triple, as it would if the data were written and read again.
        if self.set([s, p, o, graph], false, undo, store) && self.of_source(graph).nth(1).is_none()
        {
            self.set(being_a_source(graph), false, undo, store);
        }
    }

    fn delete_file(&mut self, file: Id, undo: &mut Undo, store: &Store) {
        if !self.statements.contains(&being_a_source(file)) {
            return;
        }
        for statement in self.of_source(file).collect::<Vec<_>>() {
            self.set(statement, false, undo, store);
        }
        for (key, held) in self.held.extract_if((file, 0)..=(file, usize::MAX), |_, _| true) {
            feed_rows(&held, Weight::STATED.negated(), &mut self.feed, store);
            undo.ranks.extend(held.hash.map(|hash| ((hash, key.1), false)));
            undo.documents.push((key, Some(held)));
        }
    }

    fn of_source(&mut self, source: Id) -> impl Iterator<Item = Statement> {
        let turned =
            || self.statements.iter().map(|&[s, p, o, source]| [source, s, p, o]).collect();
        let all = self.by_source.get_or_insert_with(turned).range(starting_with(&[source]));
        all.map(|&[source, s, p, o]| [s, p, o, source])
    }

    /// Says whether that was a change.
    fn set(&mut self, statement: Statement, holds: bool, undo: &mut Undo, store: &Store) -> bool {
        if self.statements.contains(&statement) == holds {
            return false;
        }
        let triple = [statement[0], statement[1], statement[2]];
        let mut change = self.weight(triple).negated();
        self.toggle(statement);
        undo.statements.push(statement);
        change.plus_equals(&self.weight(triple));
        feed_triple(triple, change, &mut self.feed, store);
        let weight = if holds { Weight::STATED } else { Weight::STATED.negated() };
        feed_statement(statement, weight, &mut self.feed, store);
        true
    }

    fn toggle(&mut self, statement @ [s, p, o, source]: Statement) {
        let turned = self.by_source.as_mut().map(|it| (it, [source, s, p, o]));
        for (set, key) in turned.into_iter().chain([(&mut self.statements, statement)]) {
            _ = set.remove(&key) || set.insert(key);
        }
    }

    pub(super) fn undo(&mut self, undo: Undo) {
        undo.statements.into_iter().for_each(|statement| self.toggle(statement));
        for (key, before) in undo.documents.into_iter().rev() {
            self.held.remove(&key);
            self.held.extend(before.map(|held| (key, held)));
        }
    }

    /// Matches a document as the last of all.
    fn hold(
        &mut self,
        document: &Document,
        linked: &Linked,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<(DocumentKey, Held)> {
        let position = self.next;
        self.next = position.after(self.documents.size(document, &store.terms))?;
        let mut rows = self.documents.rows(document, position, linked, &mut store.terms, budget)?;
        rows.cells.iter_mut().for_each(|cell| *cell = store.handle(*cell));
        let hash = self.documents.are_ordered.then(|| store.hash(document.root, store.first));
        let source = document.source.map_or(HOST, |it| store.handle(it).to_literal());
        Ok(((source, position.documents), Held { rows, hash }))
    }
}

/// The weight of a triple in the default graph, once one more source states it.
fn with_source(weight: Weight, source: Id, apart: &IdSet) -> Weight {
    match source.is_text() {
        false => Weight::STATED,
        true if weight == Weight::default() && !apart.contains(&source) => Weight::LENT,
        true => weight,
    }
}

fn feed_triple(triple: [Id; 3], weight: Weight, feed: &mut Feed, store: &Store) {
    if triple[1] != vocab::IS_GRAPH && weight != Weight::default() {
        feed.triple(triple.map(|it| store.id(it)), weight);
    }
}

fn feed_statement(
    [triple @ .., source]: Statement,
    weight: Weight,
    feed: &mut Feed,
    store: &Store,
) {
    if source != HOST {
        feed.statement(
            store.id(source).to_text(),
            source.is_literal(),
            triple.map(|it| store.id(it)),
            weight,
        );
    }
}

fn feed_rows(held: &Held, weight: Weight, feed: &mut Feed, store: &Store) {
    held.rows.each(|header, row, _| {
        let row: Values = row.iter().map(|&it| store.id(it)).collect();
        feed.push(Header { weight, ..header }, &row, &[]);
    });
}
