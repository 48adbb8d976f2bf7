//! The steps as the events of a trace.

use super::bindings::{Bindings, distinct};
use super::notation::Notation;
use super::scope::{Gives, Scope};
use super::state::{
    Action, Block, Conclusion, Derived, Parent, Product, Selected, Source, State, Step,
};
use crate::base::clause::{Description, Goal, Item, Node};
use crate::base::error::Result;
use crate::base::term::{Id, Name, Prefixes, Terms};
use crate::inspect::trace::{self, Event};
use crate::io::write;

/// Takes each event of a trace.
pub(crate) type Observer<'w> = &'w mut dyn FnMut(Event) -> Result<()>;

pub(super) struct Trace<'t, 'w> {
    prefixes: &'t Prefixes,
    scopes: &'t [Scope<'t>],
    out: Observer<'w>,
    steps: usize,
}

impl<'t, 'w> Trace<'t, 'w> {
    pub(super) fn new(
        description: &'t Description,
        scopes: &'t [Scope<'t>],
        out: Observer<'w>,
    ) -> Self {
        Self { prefixes: &description.prefixes, scopes, out, steps: 0 }
    }

    pub(super) fn step(&mut self, step: &Step, terms: &Terms) -> Result<()> {
        let (action, summary) = match &step.action {
            Action::Start => {
                let clauses =
                    step.products.iter().map(|it| self.clause(&it.clause, terms)).collect();
                return (self.out)(Event::Start(clauses));
            }
            Action::Unfold(at) => (
                trace::Action::Unfold,
                format!("Unfold {} at {}", at.clause.label, self.selected(at, terms)),
            ),
            Action::Solve(at) if step.products.is_empty() => (
                trace::Action::Solve,
                format!("Drop {}: {} is false.", at.clause.label, self.selected(at, terms)),
            ),
            Action::Solve(at) => (
                trace::Action::Solve,
                format!("Solve {} in {}", self.selected(at, terms), at.clause.label),
            ),
            Action::Enter(at) => (
                trace::Action::Enter,
                format!("Pose the inside of {} in {}", self.block_name(at), at.clause.label),
            ),
            Action::Conclude(clause, conclusion) => {
                (trace::Action::Conclude, self.conclusion(clause, *conclusion))
            }
            Action::Close(label, block) => (trace::Action::Close, self.outcome(label, block)),
        };
        let is_posed = |it: &&Product| it.is_repeated && matches!(it.from, Parent::Scope);
        let (posed, others): (Vec<_>, Vec<_>) = step.products.iter().partition(is_posed);
        let posed_already = distinct(posed.iter().map(|it| it.clause.label.to_string()).collect());
        let product = |product: &Product| trace::Product {
            reason: self.reason(&step.action, product, terms),
            clause: self.clause(&product.clause, terms),
            is_repeated: product.is_repeated,
        };
        let products = others.into_iter().map(product).collect();
        self.steps += 1;
        (self.out)(Event::Step(trace::Step {
            number: self.steps,
            action,
            summary,
            posed_already,
            products,
        }))
    }

    fn conclusion(&self, clause: &Derived, conclusion: Conclusion) -> String {
        let label = &clause.label;
        match (conclusion, self.scopes[clause.instance.scope].gives) {
            (Conclusion::Invalid, _) => format!("Drop {label}: its head is not well formed."),
            (Conclusion::Repeated, _) => format!("Drop {label}: it repeats a ground unit clause."),
            (_, Gives::Answer(_, Node::Children(_))) => {
                format!("{label} is a ground unit clause: its head lists the answers.")
            }
            (_, Gives::Matches(item)) => {
                format!("{label} has no body left: it is a match of its {}.", block_name(item))
            }
            (_, Gives::Answer(..)) => format!("{label} is a ground unit clause, and an answer."),
            (_, Gives::Fact(_)) => format!("{label} is a ground unit clause."),
            (_, Gives::Members(_)) => {
                format!("{label} is a ground unit clause: its head joins the set.")
            }
            (_, Gives::Refutation) => format!("{label} has no body left: its xdd:Not is false."),
        }
    }

    fn outcome(&self, label: &str, block: &Block) -> String {
        let waiting: Vec<&str> = block.suspended.iter().map(|it| &*it.clause.label).collect();
        let waiting = waiting.join(", ");
        match (self.block_name(&block.first), block.len()) {
            ("rewrite", 0) => format!("{label} has no match, so its rule does not apply."),
            ("rewrite", _) => format!("{label} is complete: its first match replaces the element."),
            ("xdd:Not", 0) => {
                format!("{label} has no solution, so the xdd:Not in {waiting} holds.")
            }
            ("xdd:Not", _) => format!("Drop {waiting}: {label} has a solution."),
            ("xdd:SetOf", 1) => format!("{label} is complete: the set in {waiting} has 1 member."),
            ("xdd:SetOf", count) => {
                format!("{label} is complete: the set in {waiting} has {count} members.")
            }
            (name, 1) => format!("{label} is complete: the {name} in {waiting} has 1 match."),
            (name, count) => {
                format!("{label} is complete: the {name} in {waiting} has {count} matches.")
            }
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

    fn block_name(&self, at: &Selected) -> &'static str {
        block_name(self.scopes[at.clause.instance.scope].parts[at.part].item)
    }

    fn clause(&self, clause: &Derived, terms: &Terms) -> trace::Clause {
        let Derived { label, instance } = clause;
        let scope = &self.scopes[instance.scope];
        let notation = self.notation(instance.scope, &instance.bindings, terms);
        let head = match scope.gives {
            Gives::Fact(atom) => notation.atom(atom),
            Gives::Answer(_, node) | Gives::Members(node) => notation.node(node),
            Gives::Refutation => "found".to_owned(),
            Gives::Matches(_) => format!(
                "match({})",
                scope
                    .outputs
                    .iter()
                    .map(|&var| notation.value_or_name(var))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        let body: Vec<_> =
            instance.pending.iter().map(|&at| notation.item(scope.parts[at].item)).collect();
        trace::Clause { label: label.to_string(), head, body }
    }

    /// The last step, and the unit clauses that each query has become.
    pub(super) fn end<'q>(
        &mut self,
        state: &State,
        queries: impl Iterator<Item = (&'q Name, &'q Vec<Id>)>,
        terms: &Terms,
    ) -> Result<()> {
        if !state.unfolded.is_empty() {
            self.steps += 1;
            (self.out)(Event::Step(trace::Step {
                number: self.steps,
                action: trace::Action::Finish,
                summary: "No further unit clause can arise: drop every clause that was unfolded."
                    .into(),
                posed_already: Vec::new(),
                products: Vec::new(),
            }))?;
        }
        for (query, answers) in queries {
            let own = state
                .answers
                .iter()
                .filter(|(name, answer, _)| name == query && answers.contains(answer));
            let clauses = own.map(|(_, answer, label)| trace::Clause {
                label: label.to_string(),
                head: write::element_line(*answer, terms, self.prefixes),
                body: Vec::new(),
            });
            (self.out)(Event::Answers(query.to_string(), clauses.collect()))?;
        }
        Ok(())
    }
}

fn block_name(item: &Item) -> &'static str {
    match &item.goal {
        Goal::Not(_) => "xdd:Not",
        Goal::Optional(_) => "optional",
        Goal::Select(_) => "select",
        Goal::Aggregate(aggregate) => aggregate.function.keyword(),
        _ => "xdd:SetOf",
    }
}
