//! Variables.

use std::collections::BTreeSet;
use std::fmt;

use crate::base::source::Span;
use crate::base::term::Name;

/// A variable's position in [`Clause::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub(crate) u32);

pub(crate) type VarSet = BTreeSet<Var>;

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A name.
    N,
    /// A string.
    S,
    /// Attributes.
    P,
    /// Children.
    E,
    /// The surroundings of a hole.
    I,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub(crate) kind: Kind,
    /// Without `$S:`; `_` if it is anonymous. Two variables of a transformed clause may share a name.
    pub(crate) name: Name,
    /// Its first occurrence.
    pub(crate) span: Span,
}

impl Variable {
    /// For messages: `?x` where its source spells it so.
    pub(crate) fn as_written(&self) -> String {
        let asked = format!("?{}", self.name);
        let is_asked = self.span.excerpt().is_some_and(|it| it.text.get(it.marked) == Some(&asked));
        if is_asked { asked } else { self.to_string() }
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "${:?}:{}", self.kind, self.name)
    }
}

impl Var {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
