//! Flatten: turns patterns and heads into flat relations of ids.
//!
//! ```text
//! <path from=$S:x to=$S:z/> <- <path from=$S:x to=$S:y/>, <Node id=$S:y> <next>$S:z</next> $E:_ </Node> .
//!
//! path(x, z) <- path(x, y), Node#1(y, z)
//! ```
//!
//! All flat elements of one frame are rows of one relation, and are never built. Any other pattern
//! has a relation of its own, filled by matching each element once.

mod aliases;
mod block;
mod body;
mod element;
mod flattener;
mod frames;
mod fusion;
mod late_rest;
mod linking;
mod links;
mod objects;
mod options;
mod split;
mod template;

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;

use self::body::RuleBuilder;
use self::flattener::Flattener;
use self::frames::Frames;
use self::links::Links;
pub(crate) use self::options::{Flattening, Wanted};
use self::template::root_name;
use super::{Arg, Atom, Content, Output, Rules};
use crate::base::clause::flat::Flat;
use crate::base::clause::{self, Clause, Head, Node, Term};
use crate::base::error::Result;
use crate::base::term::{Name, Text};

/// The rules of some clauses. It fails if one has a variable that nothing binds.
pub(crate) fn flatten(clauses: &[Arc<Clause>], how: Flattening<'_>) -> Result<Rules> {
    for clause in clauses.iter().filter(|it| !it.is_fact()) {
        how.budget.check_time()?;
        clause.check_closed().map_err(|unbound| clause.unbound_error(&unbound))?;
    }
    let clauses =
        &clauses.iter().map(|it| aliases::merged(it, how.budget)).collect::<Result<Vec<_>>>()?;
    let proper: Vec<&Clause> = clauses.iter().map(|it| &**it).filter(|it| !it.is_fact()).collect();
    let (rules, clause_of) = with_unfused(clauses, &proper, how, &BTreeSet::new())?;
    let unfused: BTreeSet<_> = fusion::in_cycles(&rules, how.budget)?
        .into_iter()
        .filter_map(|rule| clause_of.get(rule).copied())
        .collect();
    Ok(if unfused.is_empty() { rules } else { with_unfused(clauses, &proper, how, &unfused)?.0 })
}

/// The rules, and the position of each one's clause. The clauses at `unfused` build all their sets.
fn with_unfused<'a>(
    clauses: &'a [Arc<Clause>],
    proper: &[&'a Clause],
    how: Flattening<'a>,
    unfused: &BTreeSet<usize>,
) -> Result<(Rules, Vec<usize>)> {
    let mut flattener = Flattener {
        how,
        rules: Rules {
            stated: how.stated.cloned(),
            uses_whole_graph: how.wanted != Wanted::Answers,
            shows_graph: how.wanted != Wanted::Answers,
            ..Rules::default()
        },
        constants: HashMap::new(),
        templates: HashMap::new(),
        relations: HashMap::new(),
        frames: if how.use_frames { Frames::of(proper, how.ordered) } else { Frames::default() },
        object_columns: objects::ObjectColumns::of(proper),
        links: Links::of(clauses, how)?,
    };
    flattener.constant(&Text::plain(""));
    let mut clause_of = Vec::new();
    for (position, clause) in clauses.iter().enumerate() {
        how.budget.check_time()?;
        flattener.how.fuses = how.fuses && !unfused.contains(&position);
        match &clause.head {
            Head::Fact(atom) if clause.is_fact() => flattener.fact(atom, clause),
            Head::Fact(atom) => flattener.rule(atom, clause),
            Head::Answer { query, element } => flattener.answer(query, element, clause),
        }
        clause_of.resize(flattener.rules.rules.len(), position);
    }
    flattener.link()?;
    Ok((flattener.rules, clause_of))
}

impl<'a> Flattener<'a> {
    fn fact(&mut self, atom: &'a clause::Atom, clause: &'a Arc<Clause>) {
        let relation = match atom {
            clause::Atom::Helper(helper) => self.helper(helper),
            clause::Atom::Triple(triple) => match &triple.predicate {
                Term::Const(predicate) => self.triples(predicate),
                Term::Var(_) => return,
            },
            clause::Atom::Quad(..) => return,
            clause::Atom::Element(node) => {
                let name = node.as_element().and_then(|it| it.name.as_const());
                let name = format!("stated <{}>", name.map_or("", |name| &name.lexical));
                let relation = self.relation(Content::Elements, name, 1);
                self.links.add_elements(relation, clause, self.how.wanted);
                relation
            }
        };
        self.rules.facts.push((relation, clause.clone()));
    }

    fn rule(&mut self, atom: &'a clause::Atom, clause: &'a Clause) {
        let clause::Atom::Element(node) = atom else {
            let mut rule = RuleBuilder::new(self, clause);
            let head = rule.head(atom);
            return rule.finish(head);
        };
        // Elements cannot be rebuilt from a frame's rows, since those of the data are among them.
        if !self.links.needs_elements(node, clause, self.how)
            && node.vars().is_disjoint(&clause.maybe_absent())
            && let Some(flat) = self.flat_atom(node)
        {
            self.links.add_rows(&flat, atom);
            return RuleBuilder::new(self, clause).finish(flat);
        }
        let name = format!("derived {}#{}", root_name(node), self.rules.relations.len());
        let relation = self.rules.add_relation(name, 1, Content::Elements);
        self.links.add_elements(relation, clause, self.how.wanted);
        let mut rule = RuleBuilder::new(self, clause);
        let element = rule.build(node);
        rule.finish(Atom::of(relation, vec![Arg::Var(element)]));
    }

    fn answer(&mut self, query: &Name, element: &Node, clause: &Clause) {
        let (template, columns) = self.builder(element);
        let known = self.rules.relations.len();
        // Each clause of a list adds its answers to those before it.
        let is_list = clause.listing().is_some();
        let name =
            if is_list { format!("{query}#list{known}") } else { format!("{query}#{template}") };
        let relation = self.relation(Content::Auxiliary, name, columns.len());
        let is_whole = element.vars().is_disjoint(&clause.maybe_absent());
        if !is_whole {
            self.rules
                .outputs
                .iter_mut()
                .filter(|it| it.relation == relation)
                .for_each(|it| it.is_flat = false);
        }
        if relation == known {
            self.rules.outputs.push(Output {
                query: Some(query.clone()),
                relation,
                template,

                is_flat: is_whole && Flat::of(element, self.how.ordered).is_some(),
                is_list,
                origin: Some(clause.origin.clone()),
            });
        }
        RuleBuilder::new(self, clause)
            .finish(Atom::of(relation, columns.into_iter().map(Arg::Var).collect()));
    }
}
