//! From a program to the sections of its file. Everything is numbered in order of first use.

mod selection;
mod stated;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::base::clause::{
    Aggregate, Among, Atom, Clause, Fold, Function, Goal, Head, Item, Kind, Node, Object, Term,
    Triple, Var,
};
use crate::base::error::Result;
use crate::base::program::file::bytes::{push_bytes, push_number};
use crate::base::program::file::paths;
use crate::base::program::file::sections::{
    BARE_ATTRIBUTES, BLOCKS, CLAUSES, DATA, DESCRIPTION, FACTS, FORMS, LINES, MAX_FILE_NAME,
    NAMED_DATA, ORDERED, PREFIXES, QUERIES, STRINGS, Tag,
};
use crate::base::program::{Compiled, CompiledQuery};
use crate::base::source::Span;
use crate::base::term;

pub(super) fn sections(
    compiled: &Compiled,
    sources: &[PathBuf],
    folder: &Path,
) -> Result<Vec<(Tag, Vec<u8>)>> {
    // Whether to flatten is a choice for each run.
    let Compiled {
        clauses,
        stated,
        queries,
        ordered,
        prefixes,
        data,
        bare_attributes,
        flattens: _,
    } = compiled;
    let data = data.iter().map(|file| Ok((paths::data_path(file, folder)?, file)));
    let (data, named): (Vec<_>, Vec<_>) =
        data.collect::<Result<Vec<_>>>()?.into_iter().partition(|it| it.1.graph.is_none());
    let forms: Vec<_> =
        queries.iter().filter_map(|it| Some((&it.query.name, it.query.form.as_ref()?))).collect();
    let mut encoder = Encoder { sources, ..Encoder::default() };
    let parts = [
        (DESCRIPTION, encoder.apart(|to| to.clauses(clauses))),
        (QUERIES, encoder.apart(|to| to.list(queries, Encoder::query))),
        (ORDERED, encoder.apart(|to| to.list(ordered, |to, name| to.string(name)))),
        (
            PREFIXES,
            encoder.apart(|to| {
                to.list(prefixes, |to, (prefix, namespace)| {
                    to.string(prefix);
                    to.string(namespace);
                })
            }),
        ),
        (DATA, encoder.apart(|to| to.list(&data, |to, (path, file)| to.placed(path, &file.span)))),
        (
            NAMED_DATA,
            encoder.apart(|to| {
                to.list(&named, |to, (path, file)| {
                    to.placed(path, &file.span);
                    file.graph.iter().for_each(|graph| to.string(graph));
                })
            }),
        ),
        (
            BARE_ATTRIBUTES,
            encoder.apart(|to| to.list(bare_attributes, |to, (name, span)| to.placed(name, span))),
        ),
        (FORMS, encoder.apart(|to| to.list(&forms, |to, (query, form)| to.form(query, form)))),
        (FACTS, stated.as_ref().map_or(vec![0], |it| encoder.apart(|to| to.stated(it)))),
        (BLOCKS, if has_later_forms(compiled) { vec![1, 0] } else { vec![0] }),
    ];
    let pools = [(STRINGS, encoder.strings), (LINES, encoder.lines), (CLAUSES, encoder.clauses)];
    let all = pools.into_iter().map(|(tag, pool)| (tag, pool.finish())).chain(parts);
    // An empty list is left out, so that a reader need not know its tag.
    Ok(all.filter(|(_, list)| list != &[0]).collect())
}

/// The oldest version of the format that can hold the program.
pub(super) fn version(compiled: &Compiled) -> u32 {
    let mut atoms = compiled.clauses.iter().flat_map(|clause| clause.atoms());
    let is_later = compiled.queries.iter().any(|it| it.query.form.is_some())
        || atoms.any(|it| matches!(it.0, Atom::Quad(..)) || it.0.stated().is_some())
        || compiled.is_in_view();
    if is_later { 2 } else { 1 }
}

/// Whether the first release would misread one of the clauses, or take it for damaged.
fn has_later_forms(compiled: &Compiled) -> bool {
    let is_later = |atom: &Atom| matches!(atom, Atom::Helper(it) if it.best().is_some() || it.withheld().is_some());
    compiled.clauses.iter().any(|clause| {
        clause.has_optional_or_aggregate()
            || clause.gives().is_some_and(is_later)
            || clause.items().iter().any(|(item, _)| match &item.goal {
                Goal::Atom(atom) => is_later(atom),
                Goal::Constraint(it) => {
                    let has_flags =
                        matches!((&*it.name, it.inputs.len()), ("Regex", 3) | ("Replace", 4));
                    has_flags
                        || item.binds().iter().any(|&var| clause.variable(var).kind == Kind::P)
                }
                _ => false,
            })
    })
}

/// A list in which each entry stands once.
#[derive(Default)]
struct Pool {
    numbers: HashMap<Vec<u8>, usize>,
    entries: Vec<u8>,
}

impl Pool {
    fn add(&mut self, entry: Vec<u8>) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(entry).or_insert_with_key(|entry| {
            self.entries.extend(entry);
            next
        })
    }

    fn finish(self) -> Vec<u8> {
        let mut list = Vec::new();
        push_number(self.numbers.len(), &mut list);
        list.extend(self.entries);
        list
    }
}

#[derive(Default)]
struct Encoder<'a> {
    sources: &'a [PathBuf],
    out: Vec<u8>,
    strings: Pool,
    lines: Pool,
    clauses: Pool,
    // These only save encoding a thing again to find that its pool has it.
    source_names: HashMap<&'a str, String>,
    line_numbers: HashMap<(&'a str, usize, *const u8), usize>,
    clause_numbers: HashMap<*const Clause, usize>,
}

impl<'a> Encoder<'a> {
    /// What `write` gives, kept out of the current output.
    fn apart(&mut self, write: impl FnOnce(&mut Self)) -> Vec<u8> {
        let outer = std::mem::take(&mut self.out);
        write(self);
        std::mem::replace(&mut self.out, outer)
    }

    fn number(&mut self, number: usize) {
        push_number(number, &mut self.out);
    }

    fn list<'l, T>(&mut self, entries: &'l [T], mut write: impl FnMut(&mut Self, &'l T)) {
        self.number(entries.len());
        entries.iter().for_each(|entry| write(self, entry));
    }

    fn string(&mut self, text: &str) {
        let entry = self.apart(|to| push_bytes(text.as_bytes(), &mut to.out));
        let number = self.strings.add(entry);
        self.number(number);
    }

    fn place(&mut self, span: &'a Span) {
        let Some(at) = span.excerpt() else { return self.number(0) };
        let key = (at.file, at.line, at.text.as_ptr());
        if !self.line_numbers.contains_key(&key) {
            let name = || paths::source_name(at.file, self.sources);
            let name = self.source_names.entry(at.file).or_insert_with(name).clone();
            let entry = self.apart(|to| {
                to.string(&name[..name.floor_char_boundary(MAX_FILE_NAME)]);
                to.number(at.line);
                push_bytes(at.text.as_bytes(), &mut to.out);
            });
            self.line_numbers.insert(key, self.lines.add(entry));
        }
        self.number(self.line_numbers[&key] + 1);
        self.number(at.marked.start);
        self.number(at.marked.len());
    }

    fn placed(&mut self, name: &str, span: &'a Span) {
        self.string(name);
        self.place(span);
    }

    fn query(&mut self, CompiledQuery { query, clauses }: &'a CompiledQuery) {
        self.placed(&query.name, &query.span);
        self.list(&query.parameters, |to, name| to.string(name));
        self.clauses(clauses);
    }

    fn clauses(&mut self, clauses: &'a [Arc<Clause>]) {
        let (mut numbers, mut seen) = (Vec::new(), HashSet::new());
        for clause in clauses {
            let key = Arc::as_ptr(clause);
            if !self.clause_numbers.contains_key(&key) {
                let entry = self.apart(|to| to.clause(clause));
                self.clause_numbers.insert(key, self.clauses.add(entry));
            }
            numbers.extend(Some(self.clause_numbers[&key]).filter(|&number| seen.insert(number)));
        }
        self.list(&numbers, |to, &number| to.number(number));
    }

    fn clause(&mut self, Clause { head, body, variables, origin }: &'a Clause) {
        self.list(origin.label.as_slice(), |to, label| to.string(label));
        self.place(&origin.span);
        self.number(origin.library.into());
        self.list(variables, |to, variable| {
            to.number(match variable.kind {
                Kind::N => 0,
                Kind::S => 1,
                Kind::P => 2,
                Kind::E => 3,
                Kind::I => 4,
            });
            to.placed(&variable.name, &variable.span);
        });
        match head {
            Head::Fact(atom) => {
                self.number(0);
                self.atom(atom);
            }
            Head::Answer { query, element } => {
                self.number(1);
                self.string(query);
                self.node(element);
            }
        }
        self.list(body, Self::item);
    }

    fn item(&mut self, item: &'a Item) {
        self.place(&item.span);
        match &item.goal {
            Goal::Atom(atom) => {
                self.number(0);
                self.atom(atom);
            }
            Goal::Constraint(constraint) => {
                self.number(1);
                self.string(&constraint.name);
                self.list(&constraint.inputs, Self::term);
                self.list(constraint.result.as_slice(), Self::term);
            }
            Goal::Parameter { name, variable } => {
                self.number(2);
                self.string(name);
                self.var(variable);
            }
            Goal::Not(body) => {
                self.number(3);
                self.list(body, Self::item);
            }
            Goal::SetOf(set_of) => {
                self.number(4);
                self.var(&set_of.set);
                self.node(&set_of.constructor);
                self.list(&set_of.body, Self::item);
            }
            Goal::Optional(optional) => {
                self.number(5);
                self.list(&optional.gives, Self::var);
                self.list(&optional.body, Self::item);
            }
            Goal::Aggregate(aggregate) => {
                self.number(6);
                self.aggregate(aggregate);
            }
            Goal::Select(select) => {
                self.number(7);
                self.select(select);
            }
        }
    }

    fn aggregate(&mut self, Aggregate { result, function, body, sorting }: &'a Aggregate) {
        match function {
            Function::Count { typed } => {
                self.number(0);
                self.number((*typed).into());
            }
            Function::Fold { fold, value, typed } => {
                self.number(1);
                self.number(fold_number(*fold));
                self.term(value);
                self.number((*typed).into());
            }
            Function::Join { value, separator } => {
                self.number(2);
                self.term(value);
                self.term(separator);
            }
            Function::Collect { member, distinct, as_written } => {
                self.number(3);
                self.node(member);
                self.number((*distinct).into());
                self.number((*as_written).into());
            }
            Function::Rewrite { document } => {
                self.number(4);
                self.var(document);
            }
        }
        self.var(result);
        self.list(body, Self::item);
        self.list(&sorting.keys, |to, key| {
            to.term(&key.value);
            to.number(key.descending.into());
        });
        self.list(sorting.limit.as_slice(), Self::term);
        self.list(sorting.offset.as_slice(), Self::term);
    }

    fn atom(&mut self, atom: &Atom) {
        match atom {
            Atom::Element(node) => {
                self.number(0);
                self.node(node);
            }
            Atom::Triple(triple) => {
                self.number(1);
                self.triple(triple);
            }
            Atom::Quad(graph, triple, among) => {
                self.number(if *among == Among::NamedGraphs { 3 } else { 4 });
                self.term(graph);
                self.triple(triple);
            }
            Atom::Helper(helper) => {
                self.number(2);
                self.string(&helper.name);
                self.list(&helper.arguments, Self::node);
            }
        }
    }

    fn triple(&mut self, Triple { subject, predicate, object }: &Triple) {
        self.term(subject);
        self.term(predicate);
        match object {
            Object::Resource(term) => {
                self.number(0);
                self.term(term);
            }
            Object::Literal(term) => {
                self.number(1);
                self.term(term);
            }
            Object::Any(var) => {
                self.number(2);
                self.var(var);
            }
        }
    }

    fn node(&mut self, node: &Node) {
        match node {
            Node::Text(term) => {
                self.number(0);
                self.term(term);
            }
            Node::Element(element) => {
                self.number(if element.view { 4 } else { 1 });
                self.term(&element.name);
                self.list(&element.attributes, |to, (name, value)| {
                    to.term(name);
                    to.term(value);
                });
                self.list(&element.more_attributes, Self::var);
                self.list(&element.children, Self::node);
            }
            Node::Children(var) => {
                self.number(2);
                self.var(var);
            }
            Node::Context(var, inner) => {
                self.number(3);
                self.var(var);
                self.list(inner, Self::node);
            }
        }
    }

    fn term(&mut self, term: &Term) {
        let text = match term {
            Term::Var(var) => {
                self.number(0);
                return self.var(var);
            }
            Term::Const(text) => text,
        };
        let (choice, tag) = match text.tag() {
            term::Tag::Plain => (1, None),
            term::Tag::Language(language) => (2, Some(language)),
            term::Tag::Datatype(datatype) => (3, Some(datatype)),
        };
        self.number(choice);
        self.string(&text.lexical);
        tag.into_iter().for_each(|tag| self.string(tag));
    }

    fn var(&mut self, var: &Var) {
        self.number(var.index());
    }
}

fn fold_number(fold: Fold) -> usize {
    match fold {
        Fold::Sum => 0,
        Fold::Avg => 1,
        Fold::Min => 2,
        Fold::Max => 3,
    }
}
