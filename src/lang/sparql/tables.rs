//! The rows that a query's clauses gave, as the dataset that `spareval` reads.

use std::cell::{Cell, OnceCell, RefCell};
use std::iter::{empty, once};

use oxrdf::Term;
use spareval::{InternalQuad, QueryableDataset};

use super::columns::named_column;
use super::split::Split;
use super::terms::{Dictionary, Node, to_term};
use super::{choice, spelling};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Id, Order, Terms};

/// The attribute of a row that holds the number of its table.
pub(super) const TABLE: &str = "table";
/// A cell that holds the name of a resource as its text.
pub(super) const RESOURCE: &str = "resource";
/// A cell that holds an object of either kind.
#[cfg(feature = "compiler")]
pub(super) const OBJECT: &str = "object";

/// Some rows of one width, which may be 0.
#[derive(Clone, Default)]
pub(super) struct Rows<T> {
    pub(super) width: usize,
    pub(super) len: usize,
    pub(super) cells: Vec<T>,
}

impl<T: Copy> Rows<T> {
    pub(super) fn new(width: usize) -> Self {
        Self { width, len: 0, cells: Vec::new() }
    }

    pub(super) fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.cells.extend(row);
        self.len += 1;
    }

    pub(super) fn row(&self, number: usize) -> &[T] {
        &self.cells[number * self.width..][..self.width]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len).map(|number| self.row(number))
    }

    pub(super) fn map<U>(&self, convert: impl FnMut(T) -> U) -> Rows<U> {
        Rows {
            width: self.width,
            len: self.len,
            cells: self.cells.iter().copied().map(convert).collect(),
        }
    }

    /// In order, and if `distinct`, each once.
    pub(super) fn sorted(&self, distinct: bool) -> Self
    where
        T: Ord,
    {
        let mut rows: Vec<_> = self.iter().collect();
        rows.sort_unstable();
        if distinct {
            rows.dedup();
        }
        Self { width: self.width, len: rows.len(), cells: rows.concat() }
    }
}

/// Sorts the answers of a query's clauses into its tables. They may repeat.
pub(super) fn read(answers: &[Id], split: &Split, terms: &mut Terms) -> Result<Vec<Rows<Id>>> {
    let mut tables: Vec<_> = split.tables.iter().map(|it| Rows::new(it.columns.len())).collect();
    let [table, resource] = [TABLE, RESOURCE].map(|name| terms.intern(name));
    let mut row = Vec::new();
    let mut add = |answer: Id| {
        let element = terms.element(Some(answer).filter(|it| it.is_element())?);
        let rows =
            tables.get_mut(terms.lexical(element.attribute(table)?).parse::<usize>().ok()?)?;
        row.clear();
        row.extend_from_slice(element.children);
        for cell in &mut row {
            let element = terms.element(Some(*cell).filter(|it| it.is_element())?);
            *cell = match (element.name == resource, element.children) {
                (true, _) => element.text()?,
                (false, &[only]) => terms.children_value(&[only], Order::None),
                (false, _) => Id::NO_CHILDREN,
            };
        }
        (row.len() == rows.width && row.iter().all(|it| it.is_object()))
            .then(|| rows.push(row.iter().copied()))
    };
    match answers.iter().try_for_each(|&answer| add(answer)) {
        Some(()) => Ok(tables),
        None => {
            Err(Error::new(ErrorKind::Format, "a SPARQL query does not fit its compiled clauses")
                .help("compile it again from its sources"))
        }
    }
}

/// Rows with an index for each column that is asked by.
struct Indexed {
    rows: Rows<u32>,
    by_column: Vec<OnceCell<Vec<u32>>>,
}

pub(super) struct Tables<'b> {
    pub(super) dictionary: RefCell<Dictionary>,
    tables: Vec<Indexed>,
    graph: Indexed,
    /// If the graph is not whole: how many values the tables have.
    listed_nodes: Option<u32>,
    budget: &'b Budget,
    steps: Cell<usize>,
}

type Triples<'a> = Box<dyn Iterator<Item = [Node; 3]> + 'a>;

impl Indexed {
    fn new(rows: &Rows<u32>) -> Self {
        Self { by_column: vec![OnceCell::new(); rows.width], rows: rows.sorted(true) }
    }

    /// The numbers of the rows that have this value in this column.
    fn with(&self, column: usize, value: Node) -> &[u32] {
        let Node::Value(value) = value else { return &[] };
        let key = |row: &u32| self.rows.row(*row as usize)[column];
        let index = self.by_column[column].get_or_init(|| {
            let mut index: Vec<_> = (0..self.rows.len as u32).collect();
            index.sort_by_key(key);
            index
        });
        &index[index.partition_point(|it| key(it) < value)
            ..index.partition_point(|it| key(it) <= value)]
    }
}

impl<'b> Tables<'b> {
    pub(super) fn new(
        rows: Vec<Rows<Id>>,
        split: &Split,
        terms: Terms,
        budget: &'b Budget,
    ) -> Self {
        let mut dictionary = Dictionary::new(rows.iter().flat_map(|it| &it.cells).copied(), terms);
        let (mut tables, mut graph) = (Vec::new(), Rows::new(3));
        for (rows, table) in rows.into_iter().zip(&split.tables) {
            let rows = rows.map(|value| dictionary.number(value));
            if table.is_graph {
                rows.iter().for_each(|row| graph.push(row.iter().copied()));
            } else {
                tables.push(Indexed::new(&rows));
            }
        }
        Self {
            listed_nodes: (!split.has_whole_graph).then(|| dictionary.len()),
            dictionary: RefCell::new(dictionary),
            tables,
            graph: Indexed::new(&graph),
            budget,
            steps: Cell::new(0),
        }
    }

    fn cells(
        &self,
        table: usize,
        column: usize,
        [row, _, value]: [Option<Node>; 3],
    ) -> Triples<'_> {
        let name = Node::Column(table as u32, column as u32);
        if table == spelling::TABLE {
            let found = spelling::find(column, [row, value], &mut self.dictionary.borrow_mut());
            return Box::new(found.map(|[row, value]| [row, name, value]).into_iter());
        }
        let table = &self.tables[table];
        // A row without columns stands in for its own cell.
        let cell = move |row: u32| {
            let value = table.rows.row(row as usize).get(column);
            [Node::Row(row), name, value.map_or(Node::Row(row), |&value| Node::Value(value))]
        };
        match (row, value) {
            (Some(Node::Row(row)), _) => Box::new(once(cell(row))),
            (None, Some(value)) => Box::new(table.with(column, value).iter().copied().map(cell)),
            _ => Box::new((0..table.rows.len as u32).map(cell)),
        }
    }

    fn triples(&self, pattern: [Option<Node>; 3]) -> Triples<'_> {
        // Without the whole graph, a pattern with no predicate only asks which nodes there are, for a
        // path of no steps. Those that can matter are the path's constants and the tables' values.
        if let (Some(nodes), [subject, None, object]) = (self.listed_nodes, pattern) {
            return match subject.or(object) {
                Some(node) => Box::new(once([node; 3])),
                None => Box::new((0..nodes).map(|node| [Node::Value(node); 3])),
            };
        }
        let triple =
            |row: u32| [0, 1, 2].map(|at| Node::Value(self.graph.rows.row(row as usize)[at]));
        match [0, 2, 1].into_iter().find_map(|column| Some((column, pattern[column]?))) {
            Some((column, value)) => {
                Box::new(self.graph.with(column, value).iter().copied().map(triple))
            }
            None => Box::new((0..self.graph.rows.len as u32).map(triple)),
        }
    }

    /// Fails from some time after the budget is spent.
    pub(super) fn step(&self) -> Result<()> {
        if self.steps.get() == 0 {
            self.budget.check_time()?;
        }
        self.steps.set((self.steps.get() + 1) % 1024);
        Ok(())
    }
}

impl<'a> QueryableDataset<'a> for &'a Tables<'a> {
    type InternalTerm = Node;
    type Error = Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Node>,
        predicate: Option<&Node>,
        object: Option<&Node>,
        graph_name: Option<Option<&Node>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Node>>> + use<'a> {
        let (tables, pattern) = (*self, [subject, predicate, object].map(Option::<&Node>::copied));
        let triples = match (graph_name, pattern[1]) {
            (None | Some(Some(_)), _) => Box::new(empty()),
            (_, Some(Node::Column(table, column))) => {
                tables.cells(table as usize, column as usize, pattern)
            }
            _ => tables.triples(pattern),
        };
        let fits = move |triple: &[Node; 3]| {
            (0..3).all(|at| pattern[at].is_none_or(|it| it == triple[at]))
        };
        let mut has_failed = false;
        triples.filter(fits).map_while(move |[subject, predicate, object]| {
            let step = Some(tables.step()).filter(|_| !has_failed)?;
            has_failed = step.is_err();
            Some(step.map(|()| InternalQuad { subject, predicate, object, graph_name: None }))
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Node> {
        if let Term::NamedNode(name) = &term
            && let Some((table, column)) = named_column(name.as_str())
        {
            return Ok(Node::Column(table as u32, column as u32));
        }
        let mut dictionary = self.dictionary.borrow_mut();
        let value = dictionary.intern(&choice::unsealed(term));
        self.budget.limits.check(Limit::Memory, dictionary.terms.bytes())?;
        Ok(Node::Value(dictionary.number(value)))
    }

    fn externalize_term(&self, node: Node) -> Result<Term> {
        self.step()?;
        let dictionary = self.dictionary.borrow();
        match node {
            Node::Value(number) => Ok(to_term(dictionary.value(number), &dictionary.terms)),
            _ => Err(Error::data("a row of a graph pattern is no RDF term")),
        }
    }
}
