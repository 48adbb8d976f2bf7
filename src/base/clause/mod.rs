//! Clauses over element patterns: the one core language.
//!
//! Every source language is lowered to it, and every pass maps it to itself.

mod block;
mod core;
pub(crate) mod flat;
mod generated;
pub(crate) mod heads;
mod matches;
pub(crate) mod meet;
mod occurrences;
mod pattern;
mod rewrite;
pub(crate) mod scope;
mod selection;
mod stated;
mod variables;
mod view;

pub(crate) use pattern::{ElementPattern, Node, Term};
#[cfg(feature = "compiler")]
pub(crate) use rewrite::names_resource;
pub(crate) use rewrite::{Place, Places};
pub(crate) use variables::{Kind, Var, VarSet, Variable};

pub(crate) use self::block::{Fold, Function, Identity, SortKey, Sorting};
pub(crate) use self::core::Core;
#[cfg(feature = "compiler")]
pub(crate) use self::generated::Hidden;
pub(crate) use self::generated::{Best, LIBRARY_SUFFIX, Need, Purpose};
pub(crate) use self::selection::{
    Criterion, Direction, Form, Modifier, Selection, SetFunction, Shape, Slice, Total,
};
pub(crate) use self::stated::{StatedFile, StatedTriples};
pub(crate) use self::view::Given;
use crate::base::source::Span;
use crate::base::term::Name;
#[cfg(feature = "compiler")]
use crate::base::term::Prefixes;

/// Everything that some source files say.
#[cfg(feature = "compiler")]
#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// Unit clauses, rules and query clauses, in source order.
    pub(crate) clauses: Vec<Clause>,
    /// The facts of N3 files.
    pub(crate) stated: Option<std::sync::Arc<StatedTriples>>,
    /// In order of first appearance.
    pub(crate) queries: Vec<Query>,
    /// The names whose children are a sequence, beside `rdf:Seq` and `rdf:Alt`.
    pub(crate) ordered: Vec<Name>,
    /// The declared prefixes, for output; of two with one name, the first.
    pub(crate) prefixes: Prefixes,
    pub(crate) data: Vec<DataFile>,
    /// The built-in libraries asked for, each with the place that asks.
    pub(crate) libraries: Vec<(Name, Span)>,
    /// Attribute names that were written bare and taken as `rdf:` ones, each with its first place.
    pub(crate) bare_attributes: Vec<(Name, Span)>,
}

/// A file to load when the program runs.
#[derive(Clone, Debug)]
pub(crate) struct DataFile {
    /// Absolute, or relative to the working directory.
    pub(crate) path: std::path::PathBuf,
    /// If so, it is loaded as the graph of this name, and not into the default graph.
    pub(crate) graph: Option<Name>,
    pub(crate) span: Span,
}

/// The clauses whose head is an [`Head::Answer`] of this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Query {
    pub(crate) name: Name,
    /// Without `$S:`.
    pub(crate) parameters: Vec<Name>,
    /// Only a SPARQL query has one.
    pub(crate) form: Option<Form>,
    pub(crate) span: Span,
}

/// `head <- body`. With an empty body it is a unit clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub(crate) head: Head,
    pub(crate) body: Vec<Item>,
    /// Indexed by [`Var`]. Each anonymous occurrence has its own entry, and so has a name that is
    /// local to two separate blocks. Entries may be unused.
    pub(crate) variables: Vec<Variable>,
    pub(crate) origin: Origin,
}

/// The source clause that a clause is, or was made from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub(crate) label: Option<Name>,
    pub(crate) span: Span,
    /// Whether it comes from a built-in library.
    pub(crate) library: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Fact(Atom),
    /// An element, which no body sees; or an E-variable, whose children are the answers in their order.
    Answer {
        query: Name,
        element: Node,
    },
}

/// Something that is true or not of the model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// A [`Node::Element`] or a [`Node::Context`].
    Element(Node),
    Triple(Triple),
    /// A triple that this source states. No head gives one.
    Quad(Term, Triple, Among),
    Helper(Helper),
}

/// Which sources a pattern sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Among {
    NamedGraphs,
    /// Also each file, with the triples that it has outside named graphs.
    AllSources,
}

/// One triple of the graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Triple {
    pub(crate) subject: Term,
    pub(crate) predicate: Term,
    pub(crate) object: Object,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    Resource(Term),
    Literal(Term),
    /// An E-variable: an object of either kind.
    Any(Var),
}

/// A row of a private relation, written `xdd:name(arguments)`. Only helper atoms of the same name
/// and length see it: it is no element, and no part of the model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Helper {
    /// Without `xdd:`.
    pub(crate) name: Name,
    /// Each is a term, an element pattern, or a lone E-, P- or I-variable as [`Node::Children`].
    /// One position holds one of these sorts in all clauses.
    pub(crate) arguments: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Item {
    pub(crate) goal: Goal,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Atom(Atom),
    Constraint(Constraint),
    /// Binds a variable to the value that the run gives this name. Each query clause has one for
    /// each parameter of its query.
    Parameter {
        name: Name,
        variable: Var,
    },
    Not(Vec<Item>),
    SetOf(SetOf),
    Optional(Optional),
    Aggregate(Box<Aggregate>),
    Select(Box<Select>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    /// A built-in one, or one that the host registers.
    pub(crate) name: Name,
    /// Wrapper elements are gone. The first input of a constraint over children is an E-variable.
    pub(crate) inputs: Vec<Term>,
    /// The last argument of a function. A variable joins exactly; a constant is compared as by `EQ`.
    pub(crate) result: Option<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetOf {
    /// An E-variable.
    pub(crate) set: Var,
    /// Each solution gives these children; usually it is one element.
    pub(crate) constructor: Node,
    pub(crate) body: Vec<Item>,
}

/// Each solution of the body; or if there is none, one in which `gives` are absent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Optional {
    /// What the body binds for the outside, where nothing else does.
    pub(crate) gives: Vec<Var>,
    pub(crate) body: Vec<Item>,
}

/// One value made of all matches of a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    /// An E-variable for [`Function::Collect`] and [`Function::Rewrite`], and else a string.
    pub(crate) result: Var,
    pub(crate) function: Function,
    pub(crate) body: Vec<Item>,
    /// Only [`Function::Join`] and [`Function::Collect`] heed it.
    pub(crate) sorting: Sorting,
}

/// The rows that SPARQL's modifiers make of the solutions of a body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Select {
    /// RDF terms that the body binds. The first few are bound for the outside too.
    pub(crate) reads: Vec<Var>,
    /// An E-variable for each aggregate.
    pub(crate) results: Vec<Var>,
    pub(crate) selection: Selection,
    pub(crate) body: Vec<Item>,
}

#[cfg(feature = "compiler")]
impl Description {
    /// The same with its stated triples as clauses, after all others.
    pub(crate) fn with_unit_clauses(mut self) -> Self {
        self.clauses.extend(self.stated.take().iter().flat_map(|it| it.unit_clauses()));
        self
    }
}

#[cfg(feature = "compiler")]
impl StatedTriples {
    pub(crate) fn unit_clauses(&self) -> impl Iterator<Item = Clause> {
        self.rows().map(|(ids, file, line)| {
            let [subject, predicate, object] = ids.map(|id| Term::Const(self.terms.text(id)));
            let object = if ids[2].is_literal() {
                Object::Literal(object)
            } else {
                Object::Resource(object)
            };
            let head = Head::Fact(Atom::Triple(Triple { subject, predicate, object }));
            let origin = Origin { span: Self::place(file, line), ..Origin::default() };
            Clause { head, body: Vec::new(), variables: Vec::new(), origin }
        })
    }
}

impl Atom {
    /// What it means to a user, if it is a row of a built-in private relation.
    #[cfg(feature = "compiler")]
    pub(crate) fn hidden(&self) -> Option<Hidden> {
        match self {
            Atom::Helper(helper) => Hidden::of(&helper.name),
            _ => None,
        }
    }

    /// The data has a source of this name.
    #[cfg(feature = "compiler")]
    pub(crate) fn source(name: Term, among: Among) -> Self {
        let (predicate, object) =
            (Term::known(crate::base::term::vocab::IS_GRAPH), Object::Resource(name.clone()));
        Atom::Quad(name.clone(), Triple { subject: name, predicate, object }, among)
    }
}

impl Triple {
    /// Whether a constant picks out few triples. A predicate or a class does not.
    #[cfg(feature = "compiler")]
    pub(crate) fn selects(&self) -> bool {
        let is_value = |term: &Term| term.as_const().is_some_and(|text| !text.lexical.is_empty());
        let object = matches!(&self.object, Object::Resource(term) | Object::Literal(term) if is_value(term));
        is_value(&self.subject)
            || (object && !self.predicate.is(crate::base::term::vocab::RDF_TYPE))
    }
}

impl Select {
    /// The variables of its rows.
    pub(crate) fn gives(&self) -> impl Iterator<Item = Var> {
        self.reads[..self.selection.columns].iter().chain(&self.results).copied()
    }
}

impl Helper {
    pub(crate) fn atom(name: &str, arguments: Vec<Node>) -> Atom {
        Atom::Helper(Self { name: name.into(), arguments })
    }

    /// Whether a front end has made it, and no user has named it.
    #[cfg(feature = "compiler")]
    pub(crate) fn is_made(&self) -> bool {
        self.name.contains("--")
    }

    /// The number that ends the name of a generated relation.
    pub(crate) fn number_in(name: &str) -> Option<u32> {
        name.rsplit_once('-')?.1.parse().ok()
    }

    /// Which value it keeps in its last column, of the rows that agree in all others.
    pub(crate) fn best(&self) -> Option<Best> {
        match (Purpose::of(&self.name)?, self.arguments.last()?) {
            (Purpose::Best(best), Node::Text(_)) => Some(best),
            _ => None,
        }
    }

    /// The pattern of the loaded documents that go into it in place of the model, and its rank among such.
    pub(crate) fn withheld(&self) -> Option<(&Node, u32)> {
        match (Purpose::of(&self.name)?, &self.arguments[..]) {
            (Purpose::Loaded, [pattern @ Node::Element(_)]) => {
                Some((pattern, Self::number_in(&self.name)?))
            }
            _ => None,
        }
    }

    /// Whether this relation says what is asked for, and not what is true.
    pub(crate) fn is_magic(&self) -> bool {
        Purpose::of(&self.name).is_some_and(Purpose::is_magic)
    }
}

impl Constraint {
    #[cfg(feature = "compiler")]
    pub(crate) fn goal(name: &str, inputs: Vec<Term>, result: Option<Var>) -> Goal {
        Goal::Constraint(Self { name: name.into(), inputs, result: result.map(Term::Var) })
    }
}

impl Clause {
    /// The unit clause that makes the libraries derive everything.
    pub(crate) fn need_all() -> Self {
        let head = Head::Fact(Helper::atom(Need::All.name(), Vec::new()));
        Self { head, body: Vec::new(), variables: Vec::new(), origin: Origin::default() }
    }
}
