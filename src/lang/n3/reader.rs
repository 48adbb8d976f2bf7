//! What the grammar does with what it has read: names, brackets, paths and formulas become triples.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use super::ast::{Term, Triple, Verb};
use super::document::Document;
use super::rule::SWAP;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::term::{Name, vocab};
use crate::io::read::iri;
use crate::lang::names::{Base, unknown_prefix};
use crate::lang::{At, MAX_NESTING, Place, too_deep};

pub(super) struct Reader<'s> {
    source: &'s Arc<Source>,
    base: Base,
    prefixes: BTreeMap<&'s str, Name>,
    /// Takes the triples that stand in no formula.
    pub(super) document: Document<'s>,
    /// The triples so far of the formulas that are open, the innermost last.
    formulas: Vec<Vec<Triple>>,
    /// Likewise, the subjects whose properties are being read.
    subjects: Vec<Subject>,
    numbered: usize,
}

struct Subject {
    term: At<Term>,
    verb: Option<At<Verb>>,
    /// Where the next triple starts, unless that is at its object.
    start: Option<usize>,
    /// The triples of brackets that may yet turn out to spell a list.
    held: Option<Vec<Triple>>,
}

/// The prefixes that need no declaration.
fn predeclared() -> impl Iterator<Item = (&'static str, Name)> {
    let modules = ["log", "math", "string", "list", "time"];
    let modules = modules.map(|it| (it, format!("{SWAP}{it}#").into()));
    vocab::PREDECLARED.iter().map(|it| (it.0, it.1.into())).chain(modules)
}

impl<'s> Reader<'s> {
    pub(super) fn new(document: Document<'s>, base: Option<&str>) -> Result<Self> {
        let source = document.source;
        let iri = iri::Base::of_file(&source.name, base)?.as_str().to_owned();
        let base = Base::none(document.file)
            .moved_to(&iri, &source.span(0..0))
            .map_err(|error| Error::usage(error.message()))?;
        let own = format!("{}#", iri.trim_end_matches('#')).into();
        let prefixes = predeclared().chain([("", own)]).collect();
        let (formulas, subjects) = (Vec::new(), Vec::new());
        Ok(Self { source, base, prefixes, document, formulas, subjects, numbered: 0 })
    }

    /// The prefixes that are the file's own.
    pub(super) fn declared(&self) -> Vec<(String, Name)> {
        let own = self.prefixes.iter().filter(|it| predeclared().all(|(a, b)| (&a, &b) != *it));
        own.map(|(prefix, namespace)| (prefix.to_string(), namespace.clone())).collect()
    }

    pub(super) fn set_base(&mut self, iri: At<String>) -> Result<()> {
        self.base = self.base.moved_to(&iri.value, &self.source.span(iri.at))?;
        Ok(())
    }

    pub(super) fn declare(&mut self, name: At<(&'s str, String)>, iri: At<String>) -> Result<()> {
        let (prefix, local) = name.value;
        if !local.is_empty() {
            let span = self.source.span(name.at);
            return Err(Error::description("a prefix ends with its `:`").at(&span, ""));
        }
        self.prefixes.insert(prefix, self.resolved(iri)?);
        Ok(())
    }

    pub(super) fn resolved(&self, iri: At<String>) -> Result<Name> {
        self.base.resolve(&iri.value, &self.source.span(iri.at))
    }

    pub(super) fn namespace(&self, prefix: &str) -> Option<&Name> {
        self.prefixes.get(prefix)
    }

    pub(super) fn expanded(&self, name: At<(&str, String)>) -> Result<Name> {
        let (prefix, local) = name.value;
        let namespace = self.prefixes.get(prefix).ok_or_else(|| {
            let declare = |namespace: &str| format!("@prefix {prefix}: <{namespace}> .");
            let declared = self.prefixes.keys().copied();
            unknown_prefix(prefix, &self.source.span(name.at), declared, declare)
        })?;
        Ok([namespace, &*local].concat().into())
    }

    fn number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    pub(super) fn anonymous(&mut self) -> Term {
        Term::Anonymous(self.number())
    }

    fn add(&mut self, triple: Triple) -> Result<()> {
        match self.formulas.last_mut() {
            Some(formula) => formula.push(triple),
            None => self.document.add(&triple)?,
        }
        Ok(())
    }

    pub(super) fn open_formula(&mut self) {
        self.formulas.push(Vec::new());
    }

    pub(super) fn close_formula(&mut self) -> Term {
        Term::Formula(self.formulas.pop().unwrap_or_default().into(), self.number())
    }

    pub(super) fn open_subject(&mut self, term: At<Term>) {
        self.subjects.push(Subject { start: Some(term.at.start), term, verb: None, held: None });
    }

    pub(super) fn open_bracket(&mut self, at: Place) {
        let (start, term) = (Some(at.start), At { value: self.anonymous(), at });
        self.subjects.push(Subject { start, term, verb: None, held: Some(Vec::new()) });
    }

    fn subject(&mut self) -> &mut Subject {
        self.subjects.last_mut().expect("the grammar reads a subject before its properties")
    }

    pub(super) fn set_verb(&mut self, verb: At<Verb>) {
        let subject = self.subject();
        subject.start.get_or_insert(verb.at.start);
        subject.verb = Some(verb);
    }

    pub(super) fn object(&mut self, object: At<Term>) -> Result<()> {
        let Subject { term, verb, start, held } = self.subject();
        let verb = verb.as_ref().expect("the grammar reads a verb before its objects");
        let at = start.take().unwrap_or(object.at.start)..object.at.end;
        let triple = verb.value.link(term.value.clone(), object.value, at, verb.at.clone());
        if let Some(held) = held
            && !triple.is_inverse
            && matches!(triple.predicate.in_rdf(), Some("first" | "rest"))
        {
            held.push(triple);
            return Ok(());
        }
        let held = held.take().unwrap_or_default();
        held.into_iter().chain([triple]).try_for_each(|triple| self.add(triple))
    }

    /// Gives the subject. `[ rdf:first 1; rdf:rest (2) ]` is the list `(1 2)`.
    pub(super) fn close_subject(&mut self) -> Result<Term> {
        let Subject { term, held, .. } = self.subjects.pop().expect("a subject is open");
        let mut held = held.unwrap_or_default();
        held.sort_by(|a, b| a.predicate.iri().cmp(b.predicate.iri()));
        if let [first, rest] = &mut held[..]
            && first.predicate.iri() != rest.predicate.iri()
            && (rest.object.depth() > 0 || rest.object.in_rdf() == Some("nil"))
        {
            let (mut members, depth) = match &mut rest.object {
                Term::List(members, depth) => (std::mem::take(members), *depth),
                _ => Default::default(),
            };
            Rc::make_mut(&mut members).push_front(first.object.clone());
            return self.nested(members, depth.max(first.object.depth() + 1), term.at);
        }
        held.into_iter().try_for_each(|triple| self.add(triple))?;
        Ok(term.value)
    }

    pub(super) fn list(&self, At { value: members, at }: At<Vec<Term>>) -> Result<Term> {
        match members.iter().map(Term::depth).max() {
            Some(depth) => self.nested(Rc::new(members.into()), depth + 1, at),
            None => Ok(Term::rdf("nil")),
        }
    }

    fn nested(&self, members: Rc<VecDeque<Term>>, depth: usize, at: Place) -> Result<Term> {
        match depth > MAX_NESTING {
            true => Err(too_deep(&self.source.span(at))),
            false => Ok(Term::List(members, depth)),
        }
    }

    /// One step of a path, and the node that it leads to.
    pub(super) fn step(&mut self, from: At<Term>, by: At<Term>, is_inverse: bool) -> Result<Term> {
        let (to, verb) = (self.anonymous(), Verb { predicate: by.value, is_inverse });
        self.add(verb.link(from.value, to.clone(), from.at.start..by.at.end, by.at))?;
        Ok(to)
    }

    /// A term without properties says only what is inside it. For a list, that is its cells.
    pub(super) fn lone(&mut self, At { value, at }: At<Term>) -> Result<()> {
        let Term::List(members, _) = value else { return Ok(()) };
        let mut cells: Vec<_> = members.iter().map(|_| self.anonymous()).collect();
        cells.push(Term::rdf("nil"));
        for (member, [cell, rest]) in members.iter().zip(cells.array_windows()) {
            for (part, object) in [("first", member), ("rest", rest)] {
                let verb = Verb::forward(Term::rdf(part));
                self.add(verb.link(cell.clone(), object.clone(), at.clone(), at.clone()))?;
            }
        }
        Ok(())
    }
}
