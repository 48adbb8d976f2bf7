//! What stands in the place of a value, and how the rules number their parts.

use crate::base::clause::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arg {
    Var(Var),
    /// A position in the rules' constants.
    Text(usize),
    /// The same, as a literal object.
    Literal(usize),
}

impl Arg {
    /// The empty string, which fills the one column of a relation that needs none.
    pub(crate) const FILLER: Arg = Arg::Text(0);

    pub(crate) fn as_var(self) -> Option<Var> {
        match self {
            Arg::Var(var) => Some(var),
            _ => None,
        }
    }
}

/// A position in [`Rules::relations`].
pub(crate) type RelationId = usize;

/// A position in [`Rules::templates`].
pub(crate) type TemplateId = usize;
