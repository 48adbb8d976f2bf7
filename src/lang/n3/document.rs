//! The triples of one file to facts and rules.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{Term, Triple};
use super::facts::Facts;
use super::rule::{Concludes, Expr, Rule, Statement, built_in_name};
use crate::base::clause::StatedTriples;
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::base::source::{Source, Span};
use crate::base::term::Name;
use crate::lang::names::blank_node;

/// What the N3 files so far say.
#[derive(Default)]
pub(crate) struct Said {
    pub(super) rules: Vec<Rule>,
    pub(super) facts: Facts,
}

/// Where a statement stands, which decides what its blank nodes mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Fact,
    Head,
    Body,
    /// In a formula that `log:includes` searches.
    Quoted,
}

#[derive(PartialEq, Eq, Hash)]
enum Blank {
    /// With the number of its formula.
    Labelled(usize, Name),
    Anonymous(usize),
}

/// A side, and the number of the formula there.
type Within = (Side, usize);

pub(super) struct Document<'s> {
    pub(super) source: &'s Arc<Source>,
    pub(super) file: usize,
    said: &'s mut Said,
    numbers: HashMap<Blank, usize>,
    /// Where each variable of the rule at hand is first written.
    places: HashMap<Name, Span>,
}

impl<'s> Document<'s> {
    pub(super) fn new(source: &'s Arc<Source>, file: usize, said: &'s mut Said) -> Self {
        Self { source, file, said, numbers: HashMap::new(), places: HashMap::new() }
    }

    /// Where the facts of this file go.
    pub(super) fn stated(&mut self) -> &mut StatedTriples {
        self.said.facts.of_file(self.source)
    }

    /// Adds a triple of the file itself, as a rule or a fact.
    pub(super) fn add(&mut self, triple: &Triple) -> Result<()> {
        let Triple { subject, object, is_inverse, .. } = triple;
        let (premise, conclusion, is_backward, concludes) =
            match built_in_name(triple.predicate.iri()).as_deref() {
                Some("log:implies") => (subject, object, *is_inverse, Concludes::Triples),
                Some("log:isImpliedBy") => (object, subject, !is_inverse, Concludes::Triples),
                Some("log:query") => (subject, object, false, Concludes::Answers),
                _ => return self.fact(triple),
            };
        let Some(body) = self.formula(premise, Side::Body)? else {
            let never_fires =
                premise.truth() == Some(false) && matches!(conclusion, Term::Formula(..));
            return if never_fires { Ok(()) } else { self.fact(triple) };
        };
        let (head, concludes) = match self.formula(conclusion, Side::Head)? {
            Some(head) => (head, concludes),
            None if conclusion.truth() == Some(false) && concludes == Concludes::Triples => {
                (Vec::new(), Concludes::False)
            }
            None => {
                return Err(Error::description("the conclusion of a rule must be a formula")
                    .at(&self.source.span(triple.verb.clone()), ""));
            }
        };
        let is_backward = concludes == Concludes::Triples && (is_backward || body.is_empty());
        let (span, places) =
            (self.source.span(triple.at.clone()), std::mem::take(&mut self.places));
        self.said.rules.push(Rule { head, body, span, places, is_backward, concludes });
        Ok(())
    }

    fn fact(&mut self, triple: &Triple) -> Result<()> {
        let statement = self.statement(triple, (Side::Fact, 0))?;
        if self.places.is_empty() {
            self.said.facts.add(&statement, self.source, triple.at.start);
            return Ok(());
        }
        // Only a query can bind its variables.
        self.said.rules.push(Rule {
            span: statement.span.clone(),
            head: vec![statement],
            body: Vec::new(),
            places: std::mem::take(&mut self.places),
            is_backward: false,
            concludes: Concludes::Triples,
        });
        Ok(())
    }

    /// None if `term` is neither a formula nor `true`.
    fn formula(&mut self, term: &Term, side: Side) -> Result<Option<Vec<Statement>>> {
        let Term::Formula(triples, number) = term else {
            return Ok((term.truth() == Some(true)).then(Vec::new));
        };
        let mut statements = Vec::new();
        for triple in triples.iter() {
            let mut statement = with_stack(|| self.statement(triple, (side, *number)))?;
            // What the whole graph includes is just more of the premise.
            if let Expr::Formula(inner) = &mut statement.object
                && !matches!(statement.subject, Expr::Formula(_))
                && built_in_name(triple.predicate.iri()).is_some_and(|it| it == "log:includes")
            {
                statements.extend(std::mem::take(inner).iter().cloned());
            }
            statements.push(statement);
        }
        Ok(Some(statements))
    }

    fn statement(&mut self, triple: &Triple, within: Within) -> Result<Statement> {
        let name = built_in_name(triple.predicate.iri()).filter(|_| within.0 == Side::Body);
        let span = self.source.span(if name.is_some() { &triple.verb } else { &triple.at }.clone());
        let Triple { subject, object, .. } = triple;
        let object = match name.as_deref() {
            Some("log:includes" | "log:notIncludes") => {
                self.written(object, triple, "?scope", "{ … }")?
            }
            _ => self.expr(object, triple, within)?,
        };
        let subject = match name.as_deref() {
            Some("log:includes" | "log:notIncludes") => {
                match self.formula(subject, Side::Quoted)? {
                    Some(quoted) => Expr::Formula(quoted.into()),
                    None => self.expr(subject, triple, within)?,
                }
            }
            Some("log:collectAllIn") => {
                self.arguments(triple, &["?member", FORMULA, "?list"], within)?
            }
            Some("log:forAllIn") => self.arguments(triple, &[FORMULA; 2], within)?,
            Some("log:ifThenElseIn") => self.arguments(triple, &[FORMULA; 3], within)?,
            _ => self.expr(subject, triple, within)?,
        };
        let predicate = self.expr(&triple.predicate, triple, within)?;
        Ok(Statement { subject, predicate, object, span })
    }

    /// The subject of a built-in that takes a list of this shape.
    fn arguments(&mut self, call: &Triple, shape: &[&str], within: Within) -> Result<Expr> {
        let usage = format!("({})", shape.join(" "));
        let members = match &call.subject {
            Term::List(members, _) if members.len() == shape.len() => members,
            _ => return Err(self.misused(call, &usage, "?scope")),
        };
        let argument = |(member, &kind)| match kind {
            FORMULA => self.written(member, call, &usage, "?scope"),
            _ => self.expr(member, call, within),
        };
        members.iter().zip(shape).map(argument).collect::<Result<_>>().map(Expr::List)
    }

    /// A formula that a built-in searches for. The texts show how that is called.
    fn written(&mut self, term: &Term, call: &Triple, subject: &str, object: &str) -> Result<Expr> {
        let statements = self.formula(term, Side::Body)?;
        statements
            .map(|it| Expr::Formula(it.into()))
            .ok_or_else(|| self.misused(call, subject, object))
    }

    fn misused(&self, call: &Triple, subject: &str, object: &str) -> Error {
        let name = built_in_name(call.predicate.iri()).unwrap_or_default();
        Error::description(format!("`{name}` is not supported with such arguments"))
            .at(&self.source.span(call.verb.clone()), "")
            .help(format!("write its formulas out: `{subject} {name} {object}`"))
    }

    fn expr(&mut self, term: &Term, triple: &Triple, within: Within) -> Result<Expr> {
        Ok(match term {
            Term::Iri(_) if term.in_rdf() == Some("nil") => Expr::List([].into()),
            Term::Iri(iri) => Expr::Resource(iri.clone()),
            Term::Literal(text) => Expr::Literal(text.clone()),
            Term::Variable(name, at) => {
                self.places.entry(name.clone()).or_insert_with(|| self.source.span(at.clone()));
                Expr::Variable(name.clone())
            }
            Term::Labelled(label) if within.0 == Side::Fact => {
                Expr::Resource(blank_node(self.file, label))
            }
            Term::Labelled(label) => self.blank(Blank::Labelled(within.1, label.clone()), within.0),
            Term::Anonymous(number) => self.blank(Blank::Anonymous(*number), within.0),
            // It quotes nothing, and so can be any node.
            Term::Formula(triples, number) if triples.is_empty() => {
                self.blank(Blank::Anonymous(*number), within.0)
            }
            Term::Formula(..) => return Err(self.quoted_formula(triple)),
            Term::List(members, _) => {
                let members = members.iter().map(|it| with_stack(|| self.expr(it, triple, within)));
                Expr::List(members.collect::<Result<_>>()?)
            }
        })
    }

    fn blank(&mut self, blank: Blank, side: Side) -> Expr {
        let next = self.numbers.len();
        let number = *self.numbers.entry(blank).or_insert(next);
        // No label that a text can spell starts with a hyphen.
        let name = blank_node(self.file, &format!("-{number}"));
        match side {
            Side::Fact | Side::Quoted => Expr::Resource(name),
            Side::Head => Expr::New(name),
            Side::Body => Expr::Variable(name),
        }
    }

    fn quoted_formula(&self, triple: &Triple) -> Error {
        let (message, at) = match built_in_name(triple.predicate.iri()).as_deref() {
            Some("log:implies") if matches!(triple.subject, Term::Formula(..)) => {
                ("a rule inside a formula is not supported".to_owned(), &triple.at)
            }
            Some(name) => {
                (format!("`{name}` over a quoted formula is not supported"), &triple.verb)
            }
            None => ("a quoted formula as data is not supported".to_owned(), &triple.at),
        };
        Error::description(message).at(&self.source.span(at.clone()), "").note(
            "`{ … }` can be a side of a rule or of `log:query`, or an argument of `log:includes`, \
             `notIncludes`, `collectAllIn`, `forAllIn` or `ifThenElseIn`",
        )
    }
}

const FORMULA: &str = "{ … }";
