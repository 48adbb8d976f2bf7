//! Changes of order that the language calls immaterial.

use super::dice::Dice;
use crate::base::clause::{Atom, Description, Function, Goal, Head, Item, Node, Term};
use crate::base::term::{Name, vocab};

pub(super) fn shuffled(description: &Description, dice: &Dice) -> Description {
    let shuffler = Shuffler { dice, ordered: &description.ordered };
    let mut description = description.clone();
    dice.shuffle(&mut description.clauses);
    for clause in &mut description.clauses {
        if let Head::Fact(Atom::Element(node)) = &mut clause.head {
            shuffler.node(node, true);
        }
        shuffler.body(&mut clause.body);
    }
    description
}

struct Shuffler<'s> {
    dice: &'s Dice,
    ordered: &'s [Name],
}

impl Shuffler<'_> {
    fn body(&self, body: &mut [Item]) {
        self.dice.shuffle(body);
        for item in body {
            if let Goal::Atom(Atom::Element(node)) = &mut item.goal {
                self.node(node, false);
            }
            // Document order follows the patterns as they are written.
            let has_order = matches!(&item.goal, Goal::Aggregate(it) if matches!(it.function, Function::Join { .. } | Function::Collect { .. } | Function::Rewrite { .. }));
            if let Some(inner) = item.inner_mut().filter(|_| !has_order) {
                self.body(inner);
            }
        }
    }

    fn node(&self, node: &mut Node, is_head: bool) {
        let children = match node {
            Node::Text(_) | Node::Children(_) => return,
            Node::Context(_, inner) => inner,
            Node::Element(element) if element.takes_runs() => return,
            Node::Element(element) => {
                // Mixed content keeps the order that a head gives it, even of its attributes.
                let may_be_mixed =
                    is_head && !element.children.iter().all(|it| matches!(it, Node::Element(_)));
                let may_be_sequence = match &element.name {
                    Term::Const(name) => {
                        name.is(vocab::RDF_SEQ) || self.ordered.contains(&name.lexical)
                    }
                    Term::Var(_) => true,
                };
                if !(may_be_mixed || may_be_sequence || is_head && element.view) {
                    self.dice.shuffle(&mut element.attributes);
                    self.dice.shuffle(&mut element.children);
                }
                &mut element.children
            }
        };
        children.iter_mut().for_each(|child| self.node(child, is_head));
    }
}
