//! The same help in the words of SPARQL and N3.

use super::difference::{Difference, Likeness};
use super::inquiry::Inquirer;
use crate::base::clause::{
    Atom, Clause, ElementPattern, Goal, Item, Kind, Node, Object, Term, Triple,
};
use crate::base::constraint::node_literal;
use crate::base::error::Error;
use crate::base::term::name::{is_absolute_iri, last_segment};
use crate::base::term::{Id, Name, Prefixes, Tag, Terms, Text, vocab};
use crate::inspect::stepper::bindings::{Binding, Bindings};
use crate::io::write::short_term;

/// How many graphs are named.
const MOST_GRAPHS: usize = 5;

impl Inquirer<'_> {
    pub(super) fn is_sparql(&self) -> bool {
        self.inquiry
            .description
            .queries
            .iter()
            .any(|it| Some(&*it.name) == self.query && it.form.is_some())
    }

    /// Whether the user wrote triple patterns, and knows nothing of elements.
    pub(super) fn speaks_of_triples(&self) -> bool {
        self.is_n3 || self.is_sparql()
    }

    fn term(&self, term: Id) -> String {
        short_term(term, &self.terms, &self.prefixes)
    }

    /// A triple pattern as a query writes it.
    pub(super) fn pattern(&mut self, clause: &Clause, triple: &Triple) -> String {
        let mut show = |term: &Term, is_literal: bool| match term {
            Term::Var(var) => format!("?{}", clause.variable(*var).name),
            Term::Const(text) => {
                let id = self.terms.intern_text(text);
                self.term(if is_literal { id.to_literal() } else { id })
            }
        };
        let object = match &triple.object {
            Object::Resource(term) => show(term, false),
            Object::Literal(term) => show(term, true),
            Object::Any(var) => show(&Term::Var(*var), false),
        };
        format!("{} {} {object}", show(&triple.subject, false), show(&triple.predicate, false))
    }

    /// The values with which the cells of a query's head give a row or a constructed triple that
    /// `pattern` matches. None if they cannot.
    pub(super) fn asked_of_row(&mut self, head: &Node, pattern: &Node) -> Option<Bindings> {
        let (cells, pattern) =
            (head.inside().iter().filter_map(Node::as_element), pattern.as_element()?);
        let parts = || pattern.children.iter().filter_map(Node::as_element);
        let wanted: Vec<_> = match pattern.attribute(vocab::RDF_ABOUT).zip(parts().next()) {
            Some((subject, property)) => {
                let names = [subject, &property.name].map(|it| Some(Object::Resource(it.clone())));
                names.into_iter().chain([content(property)]).collect()
            }
            None => cells
                .clone()
                .map(|cell| content(parts().find(|it| it.name == cell.name)?))
                .collect(),
        };
        let mut asked = Bindings::default();
        for (cell, wanted) in cells.zip(wanted) {
            let value = match &wanted {
                Some(Object::Resource(Term::Const(it))) => self.terms.intern_text(it),
                Some(Object::Literal(Term::Const(it))) => self.terms.intern_text(it).to_literal(),
                _ => continue,
            };
            match content(cell) {
                Some(Object::Any(var)) => asked.set(var, Binding::exact(value)),
                Some(Object::Resource(Term::Var(var))) if !value.is_literal() => {
                    asked.set(var, Binding::exact(value));
                }
                given if given == wanted => {}
                _ => return None,
            }
        }
        Some(asked)
    }

    /// Adds which named graphs there are.
    pub(super) fn with_graphs(&self, finding: Error) -> Error {
        let mut names: Vec<_> = self.inquiry.graph_names.iter().map(|&it| self.term(it)).collect();
        names.sort_unstable();
        let more = if names.len() > MOST_GRAPHS { ", …" } else { "" };
        names.truncate(MOST_GRAPHS);
        match names.is_empty() {
            true => finding.help("the data has no named graphs: they come from TriG, N-Quads, JSON-LD and `--named-data`"),
            false => finding.note(format!("the named graphs are {}{more}", names.join(", "))),
        }
    }

    /// The values under their variables' names, as RDF terms.
    pub(super) fn named(&mut self, clause: &Clause, values: &Bindings) -> Vec<(Name, Option<Id>)> {
        let mut named: Vec<(Name, Option<Id>)> = Vec::new();
        for (var, Binding { id, .. }) in values.iter() {
            let variable = clause.variable(var);
            let is_literal = |text: Text| {
                !text.is_plain()
                    || !text.lexical.starts_with("_:") && !is_absolute_iri(&text.lexical)
            };
            let value = Some(id).filter(|&id| id != vocab::ABSENT).map(|id| {
                let is_text = self.is_n3 && variable.kind != Kind::E;
                if is_text && let Some(literal) = node_literal(self.terms.lexical(id)) {
                    return self.terms.intern_text(&literal).to_literal();
                }
                if is_text && is_literal(self.terms.text(id)) { id.to_literal() } else { id }
            });
            // N3 has one variable for each form of a value, and more for the steps of a built-in.
            let is_written =
                || clause.origin.library || is_in_text(&variable.name, clause.origin.span.text());
            if !self.is_n3 || is_written() && named.iter().all(|it| it.0 != variable.name) {
                named.push((variable.name.clone(), value));
            }
        }
        named
    }

    /// `?x = 1, ?y unbound`
    pub(super) fn assignments(&self, values: &[(Name, Option<Id>)]) -> String {
        let show = |(name, value): &(Name, Option<Id>)| match value {
            Some(value) => format!("?{name} = {}", self.term(*value)),
            None => format!("?{name} unbound"),
        };
        values.iter().map(show).collect::<Vec<_>>().join(", ")
    }

    /// Adds the values, and the usual slip of a `condition` on values of their kind.
    pub(super) fn with_example(
        &self,
        finding: Error,
        values: &[(Name, Option<Id>)],
        condition: Option<&Item>,
    ) -> Error {
        if values.is_empty() {
            return finding;
        }
        let shown = self.assignments(values);
        let finding = finding.note(format!("for example, it fails with {shown}"));
        let written = condition.map(|it| it.span.text().to_ascii_uppercase()).unwrap_or_default();
        let has = |parts: &[&str]| parts.iter().any(|it| written.contains(it));
        let mut bound = values.iter().filter_map(|it| it.1);
        let is_tagged = bound
            .clone()
            .any(|it| it.is_literal() && matches!(self.terms.text(it).tag, Tag::Language(_)));
        match () {
            () if has(&["STR(", "@"]) => finding,
            () if is_tagged && has(&["LANG("]) => {
                finding.help("`LANG` gives lower case; `LANGMATCHES` takes any, and regions too")
            }
            () if is_tagged && has(&["="]) => {
                finding.help("a text with a language equals no plain string: compare its `STR`")
            }
            () if has(&["REGEX(", "CONTAINS(", "STRSTARTS(", "STRENDS("])
                && bound.any(|it| !it.is_literal()) =>
            {
                finding.help("an IRI is no string: take its `STR`")
            }
            () => finding,
        }
    }
}

/// What a cell or a property holds.
fn content(element: &ElementPattern) -> Option<Object> {
    match (element.attribute(vocab::RDF_RESOURCE), &element.children[..]) {
        (Some(resource), _) => Some(Object::Resource(resource.clone())),
        (_, [Node::Text(text)]) => Some(Object::Literal(text.clone())),
        (_, [Node::Children(var)]) => Some(Object::Any(*var)),
        _ => None,
    }
}

/// Whether the text of an N3 rule has this variable.
fn is_in_text(name: &str, rule: &str) -> bool {
    let is_other = |c: char| c.is_alphanumeric() || c == '_';
    rule.split('?')
        .skip(1)
        .any(|it| it.strip_prefix(name).is_some_and(|it| !it.starts_with(is_other)))
}

/// The items with the body of each group and slice in its place, since those find nothing where it does.
pub(super) fn without_modifiers(body: &[Item]) -> Vec<Item> {
    let inside = |item: &Item| match &item.goal {
        Goal::Select(select) => select.body.clone(),
        _ => vec![item.clone()],
    };
    body.iter().flat_map(inside).collect()
}

/// The triple pattern of an atom.
pub(super) fn triple_of(atom: &Atom) -> Option<&Triple> {
    match atom {
        Atom::Triple(triple) | Atom::Quad(_, triple, _) => Some(triple),
        _ => None,
    }
}

pub(super) fn advice(
    difference: &Difference,
    is_n3: bool,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Option<String> {
    let name = |id: &Id| short_term(*id, terms, prefixes);
    Some(match difference {
        Difference::IsResource(it) => format!("the value of {} is an IRI there, and no string", name(it)),
        Difference::IsLiteral(it) => format!("the value of {} is a literal there, and no IRI", name(it)),
        Difference::Text { likeness: Likeness::Tag | Likeness::Value, .. } if is_n3 => {
            "a literal matches only with its spelling, language and datatype"
                .to_owned()
        }
        Difference::Text { likeness: Likeness::Tag | Likeness::Value, .. } => {
            "a literal matches only with its spelling, language and datatype: take it into a variable, and \
             compare that, or its `STR`, in a `FILTER`"
                .to_owned()
        }
        Difference::Text { found: Text { lexical, .. }, likeness: Likeness::Namespace, .. } => {
            let directives = if is_n3 { "`@prefix` and `@base`" } else { "`PREFIX` and `BASE`" };
            format!("`{}` is <{lexical}> there: check {directives}", last_segment(lexical))
        }
        Difference::Text { found, likeness: Likeness::Spelling, .. } => {
            let iri = terms.find(&found.lexical).filter(|_| found.lexical.contains(':'));
            format!("did you mean `{}`?", iri.map_or_else(|| found.lexical.to_string(), |it| name(&it)))
        }
        _ => return None,
    })
}
