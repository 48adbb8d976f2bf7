//! What the grammar does with what it has read: names, triples and lists.

use std::sync::Arc;

use oxiri::Iri;

use super::ast::{
    Dataset, Form, Group, Head, Modifiers, Path, Query, Select, Term, Triple, Values,
};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::base::term::{Id, Name, Prefixes, Tag, Text, vocab};
use crate::lang::names::unknown_prefix;
use crate::lang::{At, Place};

/// How many operators may follow one another. Passes and planners take more than linear time in them.
pub(super) const LONGEST_CHAIN: usize = 2000;

pub(super) struct Reader<'s> {
    pub(super) source: &'s Arc<Source>,
    pub(super) base: Iri<String>,
    /// The latest last.
    pub(super) prefixes: Prefixes,
}

/// What stands between the brackets of a call.
pub(super) struct Arguments {
    pub(super) distinct: bool,
    /// None for `*`.
    pub(super) list: Option<Vec<super::ast::Expression>>,
    pub(super) separator: Option<String>,
}

/// A subject or an object, with the triples inside its brackets.
pub(super) struct Node {
    term: At<Term>,
    inside: Vec<Triple>,
}

pub(super) type Property = (At<Path>, Vec<Node>);

type Rest = (Group, Modifiers, Option<Values>);

impl From<At<Term>> for Node {
    fn from(term: At<Term>) -> Self {
        Self { term, inside: Vec::new() }
    }
}

impl Reader<'_> {
    pub(super) fn error(&self, message: impl Into<String>, at: Place) -> Error {
        Error::description(message).at(&self.source.span(at), "")
    }

    pub(super) fn set_base(&mut self, iri: At<String>) -> Result<()> {
        self.base = Iri::parse_unchecked(self.resolved(iri)?.to_string());
        Ok(())
    }

    pub(super) fn declare(&mut self, name: At<(&str, String)>, iri: At<String>) -> Result<()> {
        let (prefix, local) = name.value;
        if !local.is_empty() {
            return Err(self.error("a prefix ends with its `:`", name.at));
        }
        self.prefixes.push((prefix.into(), self.resolved(iri)?));
        Ok(())
    }

    /// An absolute IRI stays as it is spelled, as in data.
    pub(super) fn resolved(&self, At { value, at }: At<String>) -> Result<Name> {
        let invalid = |cause| self.error(format!("`{value}` is not a valid IRI: {cause}"), at);
        let resolved = self.base.resolve(&value).map_err(invalid)?;
        Ok(if crate::base::term::iri::has_scheme(&value) {
            value.into()
        } else {
            resolved.as_str().into()
        })
    }

    pub(super) fn expanded(
        &self,
        At { value: (prefix, local), at }: At<(&str, String)>,
    ) -> Result<Name> {
        let known = self.prefixes.iter().rev().map(|it| (&*it.0, &*it.1)).chain(vocab::PREDECLARED);
        match known.clone().find(|it| it.0 == prefix) {
            Some((_, namespace)) => Ok([namespace, &local].concat().into()),
            None => {
                Err(unknown_prefix(prefix, &self.source.span(at), known.map(|it| it.0), |iri| {
                    format!("PREFIX {prefix}: <{iri}>")
                }))
            }
        }
    }

    pub(super) fn count(&self, number: At<&str>) -> Result<usize> {
        match number.value.bytes().all(|byte| byte.is_ascii_digit()) {
            true => Ok(number.value.parse().unwrap_or(usize::MAX)),
            false => Err(self.error("a limit or an offset must be a whole number", number.at)),
        }
    }

    pub(super) fn values(
        &self,
        names: Vec<Name>,
        rows: Vec<At<Vec<Option<Term>>>>,
        at: Place,
    ) -> Result<Values> {
        if let Some(twice) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
            return Err(self.error(format!("`VALUES` lists `?{}` twice", names[twice]), at));
        }
        match rows.iter().find(|row| row.value.len() != names.len()) {
            Some(row) => Err(self
                .error("this row does not have one value for each variable", row.at.clone())
                .help("`UNDEF` leaves a variable unbound")),
            None => Ok(Values { names, rows: rows.into_iter().map(|row| row.value).collect(), at }),
        }
    }

    pub(super) fn template(&self, triples: Vec<Triple>) -> Result<Vec<Triple>> {
        match triples.iter().find(|it| !matches!(it.path, Path::Link(_))) {
            Some(triple) => {
                Err(self.error("a template cannot hold a property path", triple.at.clone()))
            }
            None => Ok(triples),
        }
    }

    pub(super) fn chain<T>(&self, list: At<Vec<T>>) -> Result<Vec<T>> {
        if list.value.len() > LONGEST_CHAIN {
            Err(too_long(self.source, list.at))
        } else {
            Ok(list.value)
        }
    }

    pub(super) fn bounded(&self, value: Group) -> Result<Group> {
        let at = value.last().map_or(0..0, |part| part.at.clone());
        self.chain(At { value, at })
    }

    pub(super) fn no_service(&self, at: Place) -> Error {
        self.error("`SERVICE` is not supported", at)
            .note("a query never opens a network connection")
            .help("download the data, and load it with `--data`")
    }
}

pub(super) fn too_long(source: &Arc<Source>, at: Place) -> Error {
    let message = format!("a query cannot chain more than {LONGEST_CHAIN} operators or variables");
    Error::new(ErrorKind::Limit, message)
        .at(&source.span(at.start..at.start), "")
        .help("`VALUES` and `IN` take lists of any length")
}

pub(super) fn query(form: Form, head: Head, dataset: Vec<Dataset>, rest: Rest) -> Query {
    Query { form, dataset, select: select(head, rest) }
}

pub(super) fn select(head: Head, (pattern, modifiers, values): Rest) -> Select {
    Select { head, pattern, modifiers, values }
}

/// That of a form other than `SELECT`.
pub(super) fn head(at: Place) -> Head {
    Head { at, ..Head::default() }
}

pub(super) fn known(name: Id) -> Term {
    Term::Iri(vocab::iri(name).into())
}

pub(super) fn typed(text: &str, datatype: Id) -> Term {
    Term::Literal(Text::tagged(text, Tag::Datatype(vocab::iri(datatype))))
}

pub(super) fn number(text: &str) -> Term {
    match text {
        _ if text.contains(['e', 'E']) => typed(text, vocab::XSD_DOUBLE),
        _ if text.contains('.') => typed(text, vocab::XSD_DECIMAL),
        _ => typed(text, vocab::XSD_INTEGER),
    }
}

/// The blank node whose bracket stands at this offset.
pub(super) fn anonymous(offset: usize) -> Term {
    Term::Variable(format!("_:@{offset}").into())
}

pub(super) fn triples(subject: Node, properties: Vec<Property>) -> Vec<Triple> {
    let mut all = subject.inside;
    // The first triple is marked from its subject on.
    let mut start = Some(subject.term.at.start).filter(|_| all.is_empty());
    for (path, objects) in properties {
        start.get_or_insert(path.at.start);
        for Node { term, inside } in objects {
            let at = start.take().unwrap_or(term.at.start)..term.at.end;
            all.push(Triple {
                subject: subject.term.value.clone(),
                path: path.value.clone(),
                object: term.value,
                at,
            });
            all.extend(inside);
        }
    }
    all
}

pub(super) fn described(At { value: properties, at }: At<Vec<Property>>) -> Node {
    let term = || At { value: anonymous(at.start), at: at.clone() };
    Node { term: term(), inside: triples(term().into(), properties) }
}

pub(super) fn collection(At { value: members, at }: At<Vec<Node>>) -> Node {
    let (cell, count) =
        (|nth| Term::Variable(format!("_:@{}.{nth}", at.start).into()), members.len());
    let mut inside = Vec::new();
    for (nth, member) in members.into_iter().enumerate() {
        let rest = if nth + 1 < count { cell(nth + 1) } else { known(vocab::RDF_NIL) };
        for (link, object) in [(vocab::RDF_FIRST, member.term.value), (vocab::RDF_REST, rest)] {
            let at = member.term.at.clone();
            inside.push(Triple { subject: cell(nth), path: Path::Link(known(link)), object, at });
        }
        inside.extend(member.inside);
    }
    Node { term: At { value: cell(0), at }, inside }
}

/// The only path, or all of them `joined`.
pub(super) fn several(mut paths: Vec<Path>, joined: fn(Vec<Path>) -> Path) -> Path {
    if paths.len() == 1 { paths.remove(0) } else { joined(paths) }
}

/// Each predicate comes with whether it is inverse.
pub(super) fn negated(predicates: Vec<(bool, Name)>) -> Path {
    let (inverse, forward): (Vec<_>, Vec<_>) = predicates.into_iter().partition(|it| it.0);
    let path = |list: Vec<(bool, Name)>| Path::Negated(list.into_iter().map(|it| it.1).collect());
    match (forward.is_empty(), inverse.is_empty()) {
        (_, true) => path(forward),
        (true, _) => Path::Inverse(Box::new(path(inverse))),
        _ => Path::Alternatives(vec![path(forward), Path::Inverse(Box::new(path(inverse)))]),
    }
}
