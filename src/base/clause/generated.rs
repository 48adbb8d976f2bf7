//! The private relations that the compiler makes. Stored programs hold their names.

/// What a generated relation is for. Its name is that word, a dash, and mostly a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A magic predicate: the bindings for which some clauses are asked.
    Magic,
    /// The bindings for which a block is asked.
    Asked,
    /// The answers to those.
    Holds,
    /// A supplementary relation: the solutions of the start of a body.
    Supplementary,
    /// The values that a factored recursion reaches.
    Reached,
    /// Of the rows that differ only in the last column, it holds the best.
    Best(Best),
    /// The loaded documents among which such a relation chooses. They are not in the model themselves.
    Loaded,
    /// The rows that a query spells out.
    Values,
}

/// Which of several values is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Best {
    Least,
    Greatest,
}

impl Best {
    /// The directive that asks for it.
    pub(crate) fn directive(self) -> &'static str {
        match self {
            Best::Least => "@least",
            Best::Greatest => "@greatest",
        }
    }
}

impl Purpose {
    const ALL: [Self; 9] = [
        Self::Magic,
        Self::Asked,
        Self::Holds,
        Self::Supplementary,
        Self::Reached,
        Self::Best(Best::Least),
        Self::Best(Best::Greatest),
        Self::Loaded,
        Self::Values,
    ];

    fn word(self) -> &'static str {
        match self {
            Self::Magic => "need",
            Self::Asked => "asked",
            Self::Holds => "holds",
            Self::Supplementary => "so-far",
            Self::Reached => "reach",
            // With the second dash, these leave the names that users had for themselves alone.
            Self::Best(Best::Least) => "least-",
            Self::Best(Best::Greatest) => "greatest-",
            Self::Loaded => "loaded-",
            Self::Values => "values-",
        }
    }

    pub(crate) fn of(name: &str) -> Option<Self> {
        let starts =
            |it: &Self| name.strip_prefix(it.word()).is_some_and(|rest| rest.starts_with('-'));
        Self::ALL.into_iter().find(starts)
    }

    /// The name of the relation with this number.
    #[cfg(feature = "compiler")]
    pub(crate) fn numbered(self, number: u64) -> String {
        format!("{}-{number}", self.word())
    }

    /// Whether its rows go back to constants.
    #[cfg(feature = "compiler")]
    pub(crate) fn has_few_rows(self) -> bool {
        matches!(self, Self::Reached | Self::Values)
    }

    /// Whether its rows say what is asked for, and not what is true.
    pub(crate) fn is_magic(self) -> bool {
        matches!(self, Self::Magic | Self::Asked)
    }
}

/// The magic predicates through which the libraries learn which triples patterns ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    All,
    /// Those of a predicate.
    Predicate,
    /// Those of a subject and a predicate.
    Subject,
    /// Those of a predicate and an object.
    Object,
    /// Those of a subject.
    About,
}

impl Need {
    pub(crate) const ALL: [Self; 5] =
        [Self::All, Self::Predicate, Self::Subject, Self::Object, Self::About];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "need-all",
            Self::Predicate => "need-predicate",
            Self::Subject => "need-subject",
            Self::Object => "need-object",
            Self::About => "need-about",
        }
    }
}

/// The end of the names of the libraries' private relations.
pub(crate) const LIBRARY_SUFFIX: &str = "--library";

/// What the rows of a built-in private relation mean to a user, who is never shown them.
#[cfg(feature = "compiler")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hidden {
    /// Only that something was asked for.
    Demand,
    /// They stand for the triples that they follow from.
    Premise,
}

#[cfg(feature = "compiler")]
impl Hidden {
    /// The demands through which a rule also reads its schema, as `need-domain` holds `rdfs:domain`.
    const WITH_SCHEMA: [&str; 11] = [
        "domain",
        "range",
        "copy",
        "below",
        "step",
        "mirror",
        "symmetric",
        "chain",
        "pair",
        "from",
        "to",
    ];

    /// For the relations of the libraries and of N3's lists and calls. The name is without `xdd:`.
    pub(crate) fn of(name: &str) -> Option<Self> {
        if name == "n3-called" || Need::ALL.iter().any(|need| need.name() == name) {
            return Some(Self::Demand);
        } else if name.starts_with("n3-") {
            return Some(Self::Premise);
        }
        Some(match name.strip_suffix(LIBRARY_SUFFIX)?.strip_prefix("need-") {
            Some(what) if !Self::WITH_SCHEMA.contains(&what) => Self::Demand,
            _ => Self::Premise,
        })
    }
}
