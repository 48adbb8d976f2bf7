//! A query as it is written, with its names resolved.

use crate::base::term::{Name, Text};
use crate::lang::{At, Place};

pub(super) struct Query {
    pub(super) form: Form,
    pub(super) dataset: Vec<Dataset>,
    pub(super) select: Select,
}

pub(super) enum Form {
    Select,
    Ask,
    Construct(Vec<Triple>),
    /// None for `*`.
    Describe(Option<Vec<Term>>),
}

/// `FROM` or `FROM NAMED`.
pub(super) struct Dataset {
    pub(super) is_named: bool,
    pub(super) iri: At<Name>,
}

/// A pattern with its modifiers.
pub(super) struct Select {
    pub(super) head: Head,
    pub(super) pattern: Group,
    pub(super) modifiers: Modifiers,
    pub(super) values: Option<Values>,
}

#[derive(Default)]
pub(super) struct Head {
    /// That of its keyword.
    pub(super) at: Place,
    pub(super) distinct: bool,
    /// None for all variables.
    pub(super) columns: Option<Vec<Column>>,
    /// The place of `*`, where it is written.
    pub(super) star: Option<Place>,
}

pub(super) struct Column {
    pub(super) name: At<Name>,
    pub(super) expression: Option<Expression>,
}

pub(super) struct Modifiers {
    pub(super) keys: Vec<(Expression, Option<At<Name>>)>,
    pub(super) having: Vec<Expression>,
    /// Each with whether it descends.
    pub(super) order: Vec<(Expression, bool)>,
    pub(super) offset: usize,
    pub(super) limit: Option<usize>,
    pub(super) at: Place,
}

pub(super) struct Values {
    pub(super) names: Vec<Name>,
    pub(super) rows: Vec<Vec<Option<Term>>>,
    pub(super) at: Place,
}

pub(super) type Group = Vec<At<Part>>;

pub(super) enum Part {
    Triples(Vec<Triple>),
    /// One group, or a `UNION` of several.
    Groups(Vec<Group>),
    Optional(Group),
    Minus(Group),
    Graph(Term, Group),
    Filter(Expression),
    Bind(Expression, At<Name>),
    Values(Values),
    Select(Box<Select>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// The name of a blank node starts with `_:`, and has an `@` next if it has no label.
    Variable(Name),
    Iri(Name),
    Literal(Text),
}

#[derive(Clone)]
pub(super) struct Triple {
    pub(super) subject: Term,
    pub(super) path: Path,
    pub(super) object: Term,
    pub(super) at: Place,
}

#[derive(Clone)]
pub(super) enum Path {
    /// An IRI or a variable.
    Link(Term),
    Inverse(Box<Path>),
    Sequence(Vec<Path>),
    Alternatives(Vec<Path>),
    /// Any predicate but these.
    Negated(Vec<Name>),
    Repeated(Box<Path>, Repeat),
}

#[derive(Clone, Copy)]
pub(super) struct Repeat {
    pub(super) may_be_none: bool,
    pub(super) may_be_many: bool,
}

pub(super) struct Expression {
    pub(super) kind: Kind,
    pub(super) at: Place,
    pub(super) depth: usize,
}

pub(super) enum Kind {
    Term(Term),
    /// An operator, or a built-in function in upper case.
    Call(Name, Vec<Expression>),
    /// A cast, or a function of the host.
    Extension(Name, Vec<Expression>),
    Aggregate(Box<Aggregate>),
    Exists(Group),
}

pub(super) struct Aggregate {
    pub(super) function: crate::base::clause::SetFunction,
    pub(super) distinct: bool,
    /// None for `*`.
    pub(super) argument: Option<Expression>,
}

impl Term {
    pub(super) fn name(&self) -> Option<&Name> {
        match self {
            Term::Variable(name) => Some(name),
            _ => None,
        }
    }
}

impl Expression {
    pub(super) fn variable(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Term(term) => term.name(),
            _ => None,
        }
    }

    /// The arguments, if it calls this.
    pub(super) fn calls(&self, name: &str) -> Option<&[Expression]> {
        match &self.kind {
            Kind::Call(called, arguments) if &**called == name => Some(arguments),
            _ => None,
        }
    }

    /// It and all its parts, in written order, but not those of an aggregate or of `EXISTS`.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expression> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            if let Kind::Call(_, arguments) | Kind::Extension(_, arguments) = &next.kind {
                waiting.extend(arguments.iter().rev());
            }
            Some(next)
        })
    }
}

impl Path {
    /// Whether it may lead nowhere.
    pub(super) fn may_be_empty(&self) -> bool {
        match self {
            Path::Link(_) | Path::Negated(_) => false,
            Path::Inverse(inner) => inner.may_be_empty(),
            Path::Sequence(steps) => steps.iter().all(Path::may_be_empty),
            Path::Alternatives(paths) => paths.iter().any(Path::may_be_empty),
            Path::Repeated(inner, repeat) => repeat.may_be_none || inner.may_be_empty(),
        }
    }

    pub(super) fn has_repeat(&self) -> bool {
        match self {
            Path::Link(_) | Path::Negated(_) => false,
            Path::Inverse(inner) => inner.has_repeat(),
            Path::Sequence(paths) | Path::Alternatives(paths) => paths.iter().any(Path::has_repeat),
            Path::Repeated(..) => true,
        }
    }
}

impl Select {
    /// Whether it has an order, or only passes on the rows of a subquery that has one.
    pub(super) fn is_ordered(&self) -> bool {
        let Modifiers { keys, having, order, .. } = &self.modifiers;
        let computes = self.head.columns.iter().flatten().any(|it| it.expression.is_some());
        let mut pattern = &self.pattern[..];
        while let [At { value: Part::Groups(groups), .. }] = pattern
            && let [only] = &groups[..]
        {
            pattern = only;
        }
        let passes_on = keys.is_empty() && having.is_empty() && self.values.is_none() && !computes;
        !order.is_empty()
            || passes_on
                && matches!(pattern, [At { value: Part::Select(it), .. }] if it.is_ordered())
    }
}
