//! The steps as text.

use std::io::Write;

use super::bindings::{Bindings, distinct};
use super::notation::Notation;
use super::scope::{Gives, Scope};
use super::state::{
    Action, Conclusion, Derived, Form, Parent, Product, Selected, Source, State, Step,
};
use crate::base::clause::{Description, Goal};
use crate::base::error::Result;
use crate::base::term::{Id, Name, Prefixes, Terms};
use crate::io::write;

const WIDTH: usize = 110;

pub(super) struct Trace<'t, 'w> {
    prefixes: &'t Prefixes,
    scopes: &'t [Scope<'t>],
    out: &'w mut dyn Write,
    steps: usize,
}

impl<'t, 'w> Trace<'t, 'w> {
    pub(super) fn new(
        description: &'t Description,
        scopes: &'t [Scope<'t>],
        out: &'w mut dyn Write,
    ) -> Self {
        Self { prefixes: &description.prefixes, scopes, out, steps: 0 }
    }

    pub(super) fn step(&mut self, step: &Step, terms: &Terms) -> Result<()> {
        let headline = match &step.action {
            Action::Start => return self.start(&step.products, terms),
            Action::Unfold(at) => {
                format!("Unfold {} at {}", at.clause.label, self.selected(at, terms))
            }
            Action::Solve(at) if step.products.is_empty() => {
                format!("Drop {}: {} is false.", at.clause.label, self.selected(at, terms))
            }
            Action::Solve(at) => {
                format!("Solve {} in {}", self.selected(at, terms), at.clause.label)
            }
            Action::Enter(at) => {
                format!("Pose the inside of {} in {}", self.form_name(at), at.clause.label)
            }
            Action::Conclude(clause, conclusion) => self.conclusion(clause, *conclusion),
            Action::Close(label, form) => self.outcome(label, form),
        };
        self.headline(&headline)?;
        if matches!(step.action, Action::Unfold(_)) && step.products.is_empty() {
            self.line(4, "no clause meets it")?;
        }
        let is_posed = |it: &&Product| it.is_repeated && matches!(it.from, Parent::Scope);
        let (posed, others): (Vec<_>, Vec<_>) = step.products.iter().partition(is_posed);
        if !posed.is_empty() {
            let labels = distinct(posed.iter().map(|it| &*it.clause.label).collect());
            self.line(4, &format!("posed already: {}", labels.join(", ")))?;
        }
        for product in others {
            self.line(4, &self.reason(&step.action, product, terms))?;
            match product.is_repeated {
                true => self.line(6, &format!("repeats {}: dropped", product.clause.label))?,
                false => self.clause(&product.clause, 6, terms)?,
            }
        }
        Ok(())
    }

    fn headline(&mut self, text: &str) -> Result<()> {
        self.steps += 1;
        writeln!(self.out)?;
        self.line(0, &format!("{}. {text}", self.steps))
    }

    /// Breaks a long line before a tag or a pair, never inside a text.
    fn line(&mut self, indent: usize, text: &str) -> Result<()> {
        let breaks = text.match_indices(' ').map(|(at, _)| at).filter(|&at| {
            let (before, after) = (&text[..at], &text[at + 1..]);
            before.ends_with(['>', ',']) && (after.starts_with('<') || after.starts_with("($"))
        });
        let (mut line, mut from) = (" ".repeat(indent), 0);
        for end in breaks.chain([text.len()]) {
            let mut piece = &text[from..end];
            if from > 0 && line.chars().count() + piece.chars().count() > WIDTH {
                writeln!(self.out, "{line}")?;
                (line, piece) = (" ".repeat(indent + 8), &piece[1..]);
            }
            line += piece;
            from = end;
        }
        Ok(writeln!(self.out, "{line}")?)
    }

    fn start(&mut self, clauses: &[Product], terms: &Terms) -> Result<()> {
        let labels: Vec<&str> = clauses.iter().map(|it| &*it.clause.label).collect();
        writeln!(self.out, "Q = {{{}}}", labels.join(", "))?;
        clauses.iter().try_for_each(|it| self.clause(&it.clause, 2, terms))
    }

    fn conclusion(&self, clause: &Derived, conclusion: Conclusion) -> String {
        let label = &clause.label;
        match (conclusion, self.scopes[clause.instance.scope].gives) {
            (Conclusion::Invalid, _) => format!("Drop {label}: its head is not well formed."),
            (Conclusion::Repeated, _) => format!("Drop {label}: it repeats a ground unit clause."),
            (_, Gives::Answer(..)) => format!("{label} is a ground unit clause, and an answer."),
            (_, Gives::Fact(_)) => format!("{label} is a ground unit clause."),
            (_, Gives::Members(_)) => {
                format!("{label} is a ground unit clause: its head joins the set.")
            }
            (_, Gives::Refutation) => format!("{label} has no body left: its xdd:Not is false."),
        }
    }

    fn outcome(&self, label: &str, form: &Form) -> String {
        let waiting: Vec<&str> = form.suspended.iter().map(|it| &*it.clause.label).collect();
        let waiting = waiting.join(", ");
        match (self.form_name(&form.first), form.members.len()) {
            ("xdd:Not", 0) => {
                format!("{label} has no solution, so the xdd:Not in {waiting} holds.")
            }
            ("xdd:Not", _) => format!("Drop {waiting}: {label} has a solution."),
            (_, 1) => format!("{label} is complete: the set in {waiting} has 1 member."),
            (_, count) => format!("{label} is complete: the set in {waiting} has {count} members."),
        }
    }

    /// What was used to make a clause, and under which specialization.
    fn reason(&self, action: &Action, product: &Product, terms: &Terms) -> String {
        let scope = product.clause.instance.scope;
        let theta = format!("θ = {}", self.notation(scope, &product.theta, terms).specialization());
        match (&product.from, action) {
            (Parent::Scope, Action::Enter(_)) => format!("with the fixed variables, {theta}"),
            (Parent::Scope, _) => format!("with {}, {theta}", self.written(scope)),
            (Parent::Item(at, Some(_)), Action::Conclude(clause, _)) => {
                format!("unfold {} with {}, {theta}", at.clause.label, clause.label)
            }
            (Parent::Item(_, Some(Source::Data)), _) => format!("with the data, {theta}"),
            (Parent::Item(_, Some(Source::Written(unit))), _) => {
                format!("with {}, {theta}", self.written(*unit))
            }
            (Parent::Item(_, Some(Source::Derived(label))), _) => format!("with {label}, {theta}"),
            (Parent::Item(_, None), Action::Solve(_)) => format!("true, {theta}"),
            (Parent::Item(at, None), _) => format!("{} goes on, {theta}", at.clause.label),
        }
    }

    fn written(&self, scope: usize) -> String {
        let origin = &self.scopes[scope].clause.origin;
        match (&origin.label, origin.span.excerpt()) {
            (Some(label), _) => label.to_string(),
            (None, Some(at)) => format!("the clause at {}:{}", at.file, at.line),
            (None, None) => "a generated clause".to_owned(),
        }
    }

    fn notation<'n>(
        &'n self,
        scope: usize,
        bindings: &'n Bindings,
        terms: &'n Terms,
    ) -> Notation<'n> {
        Notation::new(self.scopes[scope].clause, bindings, self.prefixes, terms)
    }

    fn selected(&self, at: &Selected, terms: &Terms) -> String {
        let clause = &at.clause.instance;
        self.notation(clause.scope, &clause.bindings, terms)
            .item(self.scopes[clause.scope].parts[at.part].item)
    }

    fn form_name(&self, at: &Selected) -> &'static str {
        match self.scopes[at.clause.instance.scope].parts[at.part].item.goal {
            Goal::Not(_) => "xdd:Not",
            _ => "xdd:SetOf",
        }
    }

    fn clause(&mut self, clause: &Derived, indent: usize, terms: &Terms) -> Result<()> {
        let Derived { label, instance } = clause;
        let scope = &self.scopes[instance.scope];
        let notation = self.notation(instance.scope, &instance.bindings, terms);
        let head = match scope.gives {
            Gives::Fact(atom) => notation.atom(atom),
            Gives::Answer(_, node) | Gives::Members(node) => notation.node(node),
            Gives::Refutation => "found".to_owned(),
        };
        let body: Vec<_> =
            instance.pending.iter().map(|&at| notation.item(scope.parts[at].item)).collect();
        self.line(
            indent,
            &format!("{label}: {head}{}", if body.is_empty() { " ← ." } else { "" }),
        )?;
        for (at, item) in body.iter().enumerate() {
            let (arrow, end) =
                (if at == 0 { "←" } else { " " }, if at + 1 == body.len() { "." } else { "," });
            self.line(indent + 2, &format!("{arrow} {item}{end}"))?;
        }
        Ok(())
    }

    /// The last step, and the unit clauses that each query has become.
    pub(super) fn end<'q>(
        &mut self,
        state: &State,
        queries: impl Iterator<Item = (&'q Name, &'q Vec<Id>)>,
        terms: &Terms,
    ) -> Result<()> {
        if !state.unfolded.is_empty() {
            self.headline(
                "No further unit clause can arise: drop every clause that was unfolded.",
            )?;
        }
        for (query, answers) in queries {
            match answers.len() {
                0 => {
                    writeln!(self.out, "\nQuery {query} has become no clause: it has no answers.")?
                }
                1 => writeln!(self.out, "\nQuery {query} has become 1 ground unit clause:")?,
                count => {
                    writeln!(self.out, "\nQuery {query} has become {count} ground unit clauses:")?
                }
            }
            for (name, answer, label) in &state.answers {
                if name == query && answers.contains(answer) {
                    let head = write::element_line(*answer, terms, self.prefixes);
                    writeln!(self.out, "  {label}: {head} ← .")?;
                }
            }
        }
        Ok(())
    }
}
