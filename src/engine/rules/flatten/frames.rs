//! Which columns the relation of each flat frame has.

use hashbrown::HashMap;

use super::template::template_of;
use crate::base::clause::flat::Flat;
use crate::base::clause::{Atom, Clause, Node, Place, Places, Term};
use crate::base::term::{Name, Text};
use crate::engine::rules::Template;

/// For each frame and column, the constant that every head and pattern has there, if there is one.
/// Such a column is not stored.
#[derive(Default)]
pub(super) struct Frames(HashMap<Node, Vec<Option<Text>>>);

impl Frames {
    pub(super) fn of(clauses: &[&Clause], ordered: &[Name]) -> Self {
        let mut frames = HashMap::<Node, Vec<Option<Text>>>::new();
        for clause in clauses {
            for atom in clause.all_atoms() {
                let Atom::Element(node) = atom else { continue };
                let Some(Flat { frame, row }) = Flat::of(node, ordered) else { continue };
                let constants = || row.iter().map(|term| term.as_const().cloned()).collect();
                for (common, term) in
                    frames.entry(frame).or_insert_with(constants).iter_mut().zip(&row)
                {
                    common.take_if(|common| term.as_const() != Some(common));
                }
            }
        }
        Self(frames)
    }

    /// The template of a flat element's relation, and the element's row in it.
    pub(super) fn row(&self, Flat { mut frame, row }: Flat) -> Option<(Template, Vec<Term>)> {
        let constants = self.0.get(&frame)?;
        frame.each_place(&mut |place| {
            if let Place::Name(term) | Place::Value(term) = place
                && let Some(constant) = term.as_var().and_then(|var| constants[var.index()].clone())
            {
                *term = Term::Const(constant);
            }
        });
        let (template, columns) = template_of(&frame, |_| true);
        Some((template, columns.into_iter().map(|column| row[column.index()].clone()).collect()))
    }
}
