//! The constraints whose meaning the compiler and the engine rely on.

#[cfg(feature = "compiler")]
use super::Term;
#[cfg(feature = "compiler")]
use super::Var;
use super::{Constraint, Goal};

/// A built-in constraint that passes add or look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Core {
    /// Equal by value.
    Equal,
    NotEqual,
    /// Identical.
    Same,
    Different,
    /// A text without its datatype or language.
    Str,
    Count,
    /// A value, or another in place of an absent one.
    Default,
    /// The P-value of one attribute, or of none if its value is absent.
    OptionalAttribute,
    /// The one function that has several results.
    Split,
    /// Whether a SPARQL expression is true of some terms.
    Filter,
    /// The value of such an expression, which is absent where it has an error.
    Evaluate,
    /// SPARQL's `=`.
    EqualTerms,
    /// Its `sameTerm`.
    SameTerms,
    /// Whether two terms are the same, or one is absent.
    Compatible,
    /// The string of an object that is a resource.
    Resource,
    /// A resource as an object.
    Object,
    /// The object that a constant stands for: a plain text is a resource, and any other a literal.
    Constant,
    /// Whether a string, which comes second, names a source.
    NamesSource,
    /// Whether an object is a literal.
    IsLiteral,
}

impl Core {
    /// The datatypes by which [`Core::Constant`] knows a plain literal, and no value.
    pub(crate) const PLAIN_LITERAL: &str = "urn:xdd:plain";
    pub(crate) const UNDEFINED: &str = "urn:xdd:undefined";

    /// [`Core::Default`] under a name that no host can take, for clauses that the user has not written.
    pub(crate) const OWN_DEFAULT: &str = "core:default";

    const ALL: [Core; 19] = [
        Core::Equal,
        Core::NotEqual,
        Core::Same,
        Core::Different,
        Core::Str,
        Core::Count,
        Core::Default,
        Core::OptionalAttribute,
        Core::Split,
        Core::Filter,
        Core::Evaluate,
        Core::EqualTerms,
        Core::SameTerms,
        Core::Compatible,
        Core::Resource,
        Core::Object,
        Core::Constant,
        Core::NamesSource,
        Core::IsLiteral,
    ];

    /// Its spelling in sources and in stored programs.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Core::Equal => "EQ",
            Core::NotEqual => "NE",
            Core::Same => "Same",
            Core::Different => "Different",
            Core::Str => "Str",
            Core::Count => "Count",
            Core::Default => "Default",
            Core::OptionalAttribute => "OptionalAttribute",
            Core::Split => "Split",
            Core::Filter => "sparql:filter",
            Core::Evaluate => "sparql:evaluate",
            Core::EqualTerms => "sparql:equal",
            Core::SameTerms => "sparql:same",
            Core::Compatible => "sparql:compatible",
            Core::Resource => "sparql:resource",
            Core::Object => "sparql:object",
            Core::Constant => "sparql:constant",
            Core::NamesSource => "source:named",
            Core::IsLiteral => "IsLiteralObject",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let own = (name == Self::OWN_DEFAULT).then_some(Core::Default);
        own.or_else(|| Self::ALL.into_iter().find(|core| core.name() == name))
    }

    /// Whether it always gives an object, or an absent value.
    pub(crate) fn gives_object(self) -> bool {
        matches!(self, Core::Evaluate | Core::Object | Core::Constant)
    }

    /// A call of it.
    #[cfg(feature = "compiler")]
    pub(crate) fn goal(self, inputs: Vec<Term>, result: Option<Var>) -> Goal {
        Constraint::goal(self.name(), inputs, result)
    }
}

impl Constraint {
    pub(crate) fn core(&self) -> Option<Core> {
        Core::named(&self.name)
    }
}

impl Goal {
    /// A goal that never holds.
    #[cfg(feature = "compiler")]
    pub(crate) fn fail() -> Self {
        Core::Different.goal(vec![Term::plain("0"); 2], None)
    }

    /// A goal that holds unless `var` is absent.
    #[cfg(feature = "compiler")]
    pub(crate) fn present(var: Var) -> Self {
        Core::Same.goal(vec![Term::Var(var); 2], None)
    }

    /// For `Str` from one variable to another: the whole text, and the bare one.
    #[cfg(feature = "compiler")]
    pub(crate) fn as_str(&self) -> Option<(Var, Var)> {
        let Goal::Constraint(constraint) = self else { return None };
        match (constraint.core()?, &constraint.inputs[..], &constraint.result) {
            (Core::Str, &[Term::Var(whole)], &Some(Term::Var(bare))) => Some((whole, bare)),
            _ => None,
        }
    }
}
