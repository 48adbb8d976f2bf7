//! Most general unifiers of strings, and applying them to a clause.

use std::collections::BTreeSet;

use ena::unify::{EqUnifyValue, InPlaceUnificationTable, UnifyKey};

use crate::base::clause::{Atom, Clause, Core, Identity, Item, Place, Places, Term, Var};
use crate::base::term::{Text, name};

/// Which variables of a clause are equal, and which are constants.
pub(super) struct Unifier(InPlaceUnificationTable<Key>);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Key(u32);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Constant(Text);

impl EqUnifyValue for Constant {}

impl UnifyKey for Key {
    type Value = Option<Constant>;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Key(index)
    }

    fn tag() -> &'static str {
        "variable"
    }

    /// The earlier variable stands for both, so that a caller keeps its names.
    fn order_roots(a: Self, _: &Self::Value, b: Self, _: &Self::Value) -> Option<(Self, Self)> {
        Some(if a.0 < b.0 { (a, b) } else { (b, a) })
    }
}

impl Unifier {
    pub(super) fn new(clause: &Clause) -> Self {
        let mut table = InPlaceUnificationTable::new();
        clause.variables.iter().for_each(|_| _ = table.new_key(None));
        Self(table)
    }

    /// False if they cannot be equal.
    pub(super) fn unify(&mut self, a: &Term, b: &Term) -> bool {
        match (a, b) {
            (Term::Const(a), Term::Const(b)) => a == b,
            (Term::Var(a), Term::Var(b)) => self.0.unify_var_var(Key(a.0), Key(b.0)).is_ok(),
            (Term::Var(var), Term::Const(text)) | (Term::Const(text), Term::Var(var)) => {
                self.0.unify_var_value(Key(var.0), Some(Constant(text.clone()))).is_ok()
            }
        }
    }

    fn constant(&mut self, var: Var) -> Option<Text> {
        self.0.probe_value(Key(var.0)).map(|constant| constant.0)
    }

    /// The instance of `clause`. None where a constant would not act as the variable did.
    pub(super) fn apply(mut self, mut clause: Clause) -> Option<Clause> {
        let acts_alike =
            |name: Text| name.is_plain() && name::is_valid(&name.lexical) && !is_special(&name);
        // With a constant name a pattern may be flat, and then its matches have no document order.
        let has_places = clause.items().iter().any(|it| it.1 != Identity::Values);
        let fits = |var| self.constant(var).is_none_or(|name| acts_alike(name) && !has_places);
        // What may be absent can equal nothing else.
        if !variable_names(&clause).into_iter().all(fits) || !clause.maybe_absent().is_empty() {
            return None;
        }
        let mut body = std::mem::take(&mut clause.body);
        self.apply_to_body(&mut body);
        clause.head.each_place(&mut |place| _ = self.fill(place));
        Some(Clause { body, ..clause }.compacted())
    }

    fn apply_to_body(&mut self, body: &mut Vec<Item>) {
        let mut checks = Vec::new();
        for item in body.iter_mut() {
            let mut inner = item.inner_mut().map(std::mem::take);
            let span = item.span.clone();
            item.each_place(&mut |place| {
                let check =
                    self.fill(place).map(|(var, text)| vec![Term::Var(var), Term::Const(text)]);
                checks.extend(check.map(|inputs| Item::new(Core::Same.goal(inputs, None), &span)));
            });
            if let Some((place, inner)) = item.inner_mut().zip(inner.as_mut()) {
                self.apply_to_body(inner);
                std::mem::swap(place, inner);
            }
        }
        body.extend(checks);
    }

    /// A result or a parameter cannot be a constant, so it stays a variable, to be checked against one.
    fn fill(&mut self, place: Place<'_>) -> Option<(Var, Text)> {
        match place {
            Place::Name(term) | Place::Value(term) => {
                let var = term.as_var()?;
                *term = self
                    .constant(var)
                    .map_or_else(|| Term::Var(Var(self.0.find(Key(var.0)).0)), Term::Const);
                None
            }
            Place::Variable(var) => {
                *var = Var(self.0.find(Key(var.0)).0);
                Some((*var, self.constant(*var)?))
            }
        }
    }
}

/// Attributes that mean more when they are written out than when a variable turns out to name them.
fn is_special(name: &Text) -> bool {
    use crate::base::term::vocab::{RDF_ABOUT, RDF_DATATYPE, RDF_RESOURCE, XML_LANG};
    [RDF_ABOUT, RDF_RESOURCE, RDF_DATATYPE, XML_LANG].into_iter().any(|special| name.is(special))
}

/// The variables that name an element, an attribute or a predicate.
pub(super) fn variable_names(clause: &Clause) -> BTreeSet<Var> {
    let mut names = BTreeSet::new();
    for atom in clause.all_atoms() {
        if let Atom::Triple(triple) | Atom::Quad(_, triple, _) = atom {
            names.extend(triple.predicate.as_var());
        }
    }
    for node in clause.nodes() {
        node.each_node(&mut |node| {
            let Some(element) = node.as_element() else { return };
            names.extend(
                element
                    .attributes
                    .iter()
                    .map(|it| &it.0)
                    .chain([&element.name])
                    .filter_map(Term::as_var),
            );
        });
    }
    names
}
