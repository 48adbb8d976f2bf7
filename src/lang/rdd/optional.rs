//! What optional blocks give, and what a rule's head does where that is absent.

use std::collections::BTreeMap;

use crate::base::clause::scope::visible;
use crate::base::clause::{
    Atom, Clause, Core, Goal, Head, Item, Kind, Node, SetOf, Term, Var, VarSet,
};
use crate::base::error::{Error, Result, Warning};
use crate::base::source::Span;

/// The clause as the passes need it, and a warning if it drops rows.
pub(super) fn complete(mut clause: Clause) -> Result<(Clause, Option<Warning>)> {
    if !clause.has_optional_or_aggregate() {
        return Ok((clause, None));
    }
    let mut body = std::mem::take(&mut clause.body);
    find_gives(&mut body, &VarSet::new(), &clause.head.vars(), &clause)?;
    clause.body = body;
    let Some(mut atom) = clause.gives().cloned() else { return Ok((clause, None)) };
    let mut head = RuleHead { absent: clause.maybe_absent(), clause };
    let warning = head.spell_out(&mut atom);
    Ok((Clause { head: Head::Fact(atom), ..head.clause }, warning))
}

/// What an item binds, before it is known what optional blocks give.
fn all_binds(item: &Item) -> VarSet {
    match &item.goal {
        Goal::Optional(optional) => optional.body.iter().flat_map(all_binds).collect(),
        _ => item.binds(),
    }
}

/// `read` are the variables that the head or the block of this body reads.
fn find_gives(body: &mut [Item], fixed: &VarSet, read: &VarSet, clause: &Clause) -> Result<()> {
    let bound: VarSet = body.iter().flat_map(Item::binds).chain(fixed.iter().copied()).collect();
    let mut owners = BTreeMap::<Var, Span>::new();
    // In how many items each variable occurs.
    let mut mentions = BTreeMap::<Var, usize>::new();
    body.iter().flat_map(Item::vars).for_each(|var| *mentions.entry(var).or_default() += 1);
    for at in
        (0..body.len()).filter(|&at| matches!(body[at].goal, Goal::Optional(_))).collect::<Vec<_>>()
    {
        let own = &all_binds(&body[at]) - &bound;
        for &var in &own {
            if let Some(first) = owners.insert(var, body[at].span.clone()) {
                return Err(shared(clause, var, &first, &body[at].span));
            }
        }
        let is_used_elsewhere = |var: &Var| mentions[var] > 1 || read.contains(var);
        if let Goal::Optional(optional) = &mut body[at].goal {
            optional.gives = own.into_iter().filter(is_used_elsewhere).collect();
        }
    }
    let visible = visible(body, &(fixed | read));
    for item in body {
        let (fixed, read) = (item.waits_for(&visible), item.collected());
        item.inner_mut().map(|inner| find_gives(inner, &fixed, &read, clause)).transpose()?;
    }
    Ok(())
}

fn shared(clause: &Clause, var: Var, first: &Span, second: &Span) -> Error {
    Error::description(format!("two optional blocks share `{}`, which nothing else binds", clause.variable(var)))
        .at(second, "this binds it")
        .at(first, "and so does this")
        .help("put one block inside the other, if it goes on from that")
        .help("or give each a variable of its own; `Default($S:a, $S:b, $S:c)` takes the first that is there")
}

/// The passes tell from a head which patterns its facts can match. So a part that may be left out
/// becomes a P- or E-variable, which may be empty.
struct RuleHead {
    clause: Clause,
    absent: VarSet,
}

impl RuleHead {
    fn spell_out(&mut self, head: &mut Atom) -> Option<Warning> {
        match head {
            Atom::Element(node) => self.node(node),
            Atom::Triple(_) | Atom::Quad(..) => {
                (&head.vars() & &self.absent).into_iter().for_each(|var| _ = self.require(var))
            }
            Atom::Helper(helper) => {
                helper.arguments.iter_mut().for_each(|argument| self.node(argument));
                let lone = helper
                    .arguments
                    .iter()
                    .filter(|it| matches!(it, Node::Text(_) | Node::Children(_)));
                let mut lone = &lone.flat_map(Node::vars).collect::<VarSet>() & &self.absent;
                lone.retain(|&var| self.require(var));
                let variable = self.clause.variable(*lone.first()?);
                let warning = Error::description(format!(
                    "`xdd:{}` gets no row where `{variable}` is absent",
                    helper.name
                ))
                .at(&variable.span, "a private relation holds no absent values")
                .help("give it a value with `Default`, or let the head be an element");
                return Some(warning.into_warning());
            }
        }
        None
    }

    /// Adds the test that `var` is present. False if the body has it already.
    fn require(&mut self, var: Var) -> bool {
        let is_new = self.clause.body.iter().all(|item| item.goal != Goal::present(var));
        if is_new {
            self.push(Goal::present(var));
        }
        is_new
    }

    fn push(&mut self, goal: Goal) {
        self.clause.body.push(Item::new(goal, &self.clause.origin.span));
    }

    fn node(&mut self, node: &mut Node) {
        let children = match node {
            Node::Text(_) | Node::Children(_) => return,
            Node::Context(_, inner) => inner,
            Node::Element(element) => {
                let is_unsure =
                    |term: &Term| term.as_var().is_some_and(|var| self.absent.contains(&var));
                let unsure: Vec<_> = element
                    .attributes
                    .extract_if(.., |it| is_unsure(&it.0) || is_unsure(&it.1))
                    .collect();
                for (name, value) in unsure {
                    let attribute = self.clause.fresh(Kind::P, "attribute");
                    self.push(Core::OptionalAttribute.goal(vec![name, value], Some(attribute)));
                    element.more_attributes.push(attribute);
                }
                &mut element.children
            }
        };
        for child in children {
            let vital = child
                .as_element()
                .into_iter()
                .flat_map(|it| it.vital())
                .filter(|var| self.absent.contains(var));
            let body: Vec<_> =
                vital.map(|var| Item::new(Goal::present(var), &self.clause.origin.span)).collect();
            if body.is_empty() {
                self.node(child);
            } else {
                let set = self.clause.fresh(Kind::E, "child");
                let constructor = std::mem::replace(child, Node::Children(set));
                self.push(Goal::SetOf(SetOf { set, constructor, body }));
            }
        }
    }
}
