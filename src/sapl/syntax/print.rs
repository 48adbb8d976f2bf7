//! Statements as text that reads back as the same statements.

use std::collections::BTreeSet;

use super::Names;
use crate::base::limits::with_stack;
use crate::base::term::{Tag, name};
use crate::sapl::graph::{Beliefs, Change, Kind, Map, Node, Order, Set, Statement, Store};
use crate::sapl::text::spelling;

/// A container that would reach past this column is broken into lines.
const WIDTH: usize = 96;
/// Deeper levels are indented no further, or the text would grow with the square of the depth.
const DEEPEST_INDENT: usize = 24;

/// Writes values of one store, and keeps the prefixes and IDs that it has used.
pub(crate) struct Printer<'a> {
    store: &'a Store,
    names: &'a Names,
    order: Order<'a>,
    out: String,
    /// Where the current line starts in `out`.
    line_start: usize,
    used_prefixes: BTreeSet<(&'a str, &'a str)>,
    /// The recursive containers that were met, in that order, and their IDs.
    recursive: Vec<Node>,
    ids: Map<Node, String>,
    /// How many of `recursive` have been defined in the text.
    defined: usize,
    last_number: usize,
    /// The IDs that are defined inside containers, which generated ones must avoid.
    labels: Set<&'a str>,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(store: &'a Store, names: &'a Names) -> Self {
        Self {
            store,
            names,
            order: Order::new(store),
            out: String::new(),
            line_start: 0,
            used_prefixes: BTreeSet::new(),
            recursive: Vec::new(),
            ids: Map::default(),
            defined: 0,
            last_number: 0,
            labels: Set::default(),
        }
    }

    /// A whole document, sorted.
    pub(crate) fn document(mut self, beliefs: &Beliefs) -> String {
        let nested = self.survey(beliefs.iter());
        let mut statements = self.folded(beliefs, nested);
        self.order.sort(&mut statements);
        if !statements.is_empty() {
            self.block(&statements, 0);
            self.out.push_str(" .\n");
        }
        self.definitions();
        self.finish()
    }

    /// The changes of each step: a line for each statement that went or came.
    pub(crate) fn changes(mut self, steps: &[Vec<Change>]) -> String {
        self.survey(steps.iter().flatten().map(|change| change.statement));
        for (changes, number) in steps.iter().zip(1..) {
            self.out.push_str(&format!("// step {number}\n"));
            for (mark, is_added) in [("- ", false), ("+ ", true)] {
                let marked = changes.iter().filter(|change| change.is_added == is_added);
                let mut statements: Vec<_> = marked.map(|change| change.statement).collect();
                self.order.sort(&mut statements);
                for statement in statements {
                    self.out.push_str(mark);
                    self.line(&[statement], usize::MAX);
                    self.out.push_str(" .\n");
                }
            }
            self.definitions();
        }
        self.finish()
    }

    /// One node on one line, without the declarations and definitions that it needs.
    pub(crate) fn value(&mut self, node: Node) -> String {
        self.inline(node, usize::MAX);
        std::mem::take(&mut self.out)
    }

    /// The start of a statement, for a message.
    pub(crate) fn excerpt(mut self, statement: Statement) -> String {
        if !self.line(&[statement], 2 * WIDTH) {
            self.out.truncate(self.out.floor_char_boundary(2 * WIDTH));
            self.out.push_str(" …");
        }
        self.out
    }

    fn finish(self) -> String {
        let declare =
            |(prefix, namespace)| format!("@prefix {prefix}: {} .\n", spelling::iri(namespace));
        let head: String = self.used_prefixes.into_iter().map(declare).collect();
        if head.is_empty() { self.out } else { head + "\n" + &self.out }
    }

    /// Notes the labels in these statements, and gives all that is nested in them.
    fn survey(&mut self, statements: impl Iterator<Item = Statement>) -> Set<Node> {
        let (store, nested) = (self.store, self.store.nested_in(statements));
        let labels = nested.iter().filter(|node| node.kind() == Kind::Label);
        self.labels.extend(labels.map(|&label| store.lexical(label)));
        nested
    }

    /// Puts `ID sapl:is sapl:true` for the statements of a recursive container that is believed
    /// as a whole, so that a rule which contains itself is shown once.
    fn folded(&self, beliefs: &Beliefs, nested: Set<Node>) -> Vec<Statement> {
        let (mut inclusions, mut covered) = (Vec::new(), Set::default());
        for recursive in nested.into_iter().filter(|node| node.kind() == Kind::Recursive) {
            let body = self.store.beliefs(recursive);
            if body.iter().all(|statement| beliefs.contains(statement)) {
                inclusions.push(Statement([recursive, Node::IS, Node::TRUE]));
                covered.extend(body.iter());
            }
        }
        beliefs.iter().filter(|statement| !covered.contains(statement)).chain(inclusions).collect()
    }

    /// Defines the IDs that were used so far, and those that their bodies use.
    fn definitions(&mut self) {
        while let Some(&recursive) = self.recursive.get(self.defined) {
            self.defined += 1;
            self.line_start = self.out.len();
            self.container(recursive, 0);
            self.out.push(' ');
            self.line_of([Node::ID, recursive], usize::MAX);
            self.out.push_str(" .\n");
        }
    }

    /// Statements on lines of their own, with no dot after the last.
    fn block(&mut self, statements: &[Statement], level: usize) {
        let (mut previous, mut inner) = (None, level);
        for &Statement([subject, predicate, object]) in statements {
            let is_large = subject.kind() == Kind::Container && subject != Node::EMPTY;

            if previous == Some(subject) && is_large {
                if self.out[self.line_start..].trim_start() == "}" {
                    self.out.push_str(" ; ");
                } else {
                    inner = level + 1;
                    self.out.push_str(" ;");
                    self.new_line(inner);
                }
            } else {
                if previous.is_some() {
                    self.out.push_str(" .");
                    self.new_line(level);
                }
                inner = level;
                self.node(subject, level);
                self.out.push(' ');
            }
            self.predicate(predicate, usize::MAX);
            self.out.push(' ');
            self.node(object, inner);
            previous = Some(subject);
        }
    }

    fn new_line(&mut self, level: usize) {
        self.out.push('\n');
        self.line_start = self.out.len();
        self.out.extend(std::iter::repeat_n("  ", level.min(DEEPEST_INDENT)));
    }

    fn node(&mut self, node: Node, level: usize) {
        if node.kind() == Kind::Container {
            self.container(node, level);
        } else {
            self.inline(node, usize::MAX);
        }
    }

    fn container(&mut self, container: Node, level: usize) {
        let start = self.out.len();
        if !self.braced(container, self.line_start + WIDTH) && container != Node::EMPTY {
            self.out.truncate(start);
            self.out.push('{');
            self.new_line(level + 1);
            let statements = self.order.contents(container);
            with_stack(|| self.block(&statements, level + 1));
            self.new_line(level);
            self.out.push('}');
        }
    }

    /// This and the functions below stay on one line. They give up, and say so, once `out` is longer than `end`.
    fn line(&mut self, statements: &[Statement], end: usize) -> bool {
        statements.iter().enumerate().all(|(at, &Statement([subject, predicate, object]))| {
            self.out.push_str(if at == 0 { "" } else { " . " });
            self.inline(subject, end) && {
                self.out.push(' ');
                self.line_of([predicate, object], end)
            }
        })
    }

    fn line_of(&mut self, [predicate, object]: [Node; 2], end: usize) -> bool {
        self.predicate(predicate, end) && {
            self.out.push(' ');
            self.inline(object, end)
        }
    }

    fn braced(&mut self, container: Node, end: usize) -> bool {
        if container == Node::EMPTY {
            self.out.push_str("{}");
            return true;
        }
        self.out.push_str("{ ");
        let statements = self.order.contents(container);
        self.out.len() <= end && with_stack(|| self.line(&statements, end)) && {
            self.out.push_str(" }");
            self.out.len() <= end
        }
    }

    fn predicate(&mut self, predicate: Node, end: usize) -> bool {
        let mut signs = Node::SIGNS.into_iter().chain([("a", Node::TYPE)]);
        match signs.find(|sign| sign.1 == predicate) {
            Some((sign, _)) => self.out.push_str(sign),
            None => return self.inline(predicate, end),
        }
        true
    }

    fn inline(&mut self, node: Node, end: usize) -> bool {
        let store = self.store;
        let text = match node.kind() {
            Kind::Container => return self.braced(node, end),
            Kind::Recursive => self.id(node),
            Kind::Resource | Kind::Keyword => self.name(store.lexical(node)),
            Kind::Variable => format!("?{}", store.lexical(node)),
            Kind::Any => "*".to_owned(),
            Kind::Label => store.lexical(node).to_owned(),
            Kind::Literal => match (store.lexical(node), store.terms.tag_str(store.text(node))) {
                (word, tag @ Tag::Datatype(_)) if spelling::word_tag(word) == tag => {
                    word.to_owned()
                }
                (text, tag) => spelling::tagged(text, tag, |datatype| self.name(datatype)),
            },
        };
        self.out.push_str(&text);
        self.out.len() <= end
    }

    fn name(&mut self, iri: &str) -> String {
        if name::is_blank(iri) && spelling::is_name_part(&iri[2..]) {
            return iri.to_owned();
        }
        let shortened = self.names.prefixes.iter().filter_map(|(prefix, namespace)| {
            let local = iri.strip_prefix(&**namespace).filter(|it| spelling::is_name_part(it))?;
            Some((local.len(), &**prefix, &**namespace, local))
        });
        let Some((_, prefix, namespace, local)) = shortened.min() else {
            return spelling::iri(iri);
        };
        self.used_prefixes.insert((prefix, namespace));
        format!("{prefix}:{local}")
    }

    /// A group is numbered all at once, because the order of its IDs is part of its value.
    fn id(&mut self, recursive: Node) -> String {
        if !self.ids.contains_key(&recursive) {
            for member in self.store.group_of(recursive) {
                let id = loop {
                    self.last_number += 1;
                    let id = format!("__S{}", self.last_number);
                    if !self.labels.contains(id.as_str()) {
                        break id;
                    }
                };
                self.ids.insert(member, id);
                self.recursive.push(member);
            }
        }
        self.ids[&recursive].clone()
    }
}
