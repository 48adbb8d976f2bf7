//! How the pieces of a split pattern say where they stand.

use crate::base::clause::{ElementPattern, Term, Var};
use crate::base::term::{Tag, Text};

/// Something about a matched element that a variable takes. A template has it as an attribute with a
/// name that no source can spell, so it is numbered and shown like any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Anchor {
    /// The element itself.
    Element,
    /// The position of the child on which its only pattern stands, as a text.
    Position,
}

impl Anchor {
    const TAG: Tag<&'static str> = Tag::Datatype("urn:xdd:Anchor");

    fn name(self) -> &'static str {
        match self {
            Anchor::Element => "element",
            Anchor::Position => "position",
        }
    }

    pub(super) fn attribute(self, var: Var) -> (Term, Term) {
        (Term::Const(Text::tagged(self.name(), Self::TAG)), Term::Var(var))
    }

    pub(crate) fn is_name(name: &Term) -> bool {
        name.as_const().is_some_and(|name| name.tag() == Self::TAG)
    }

    /// The variable that takes it, if `element` has one.
    pub(crate) fn of(self, element: &ElementPattern) -> Option<Var> {
        let is_own = |name: &Term| {
            Self::is_name(name) && name.as_const().is_some_and(|it| &*it.lexical == self.name())
        };
        element.attributes.iter().find(|it| is_own(&it.0))?.1.as_var()
    }
}
