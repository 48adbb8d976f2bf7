//! Logical rules over flat relations: they say what follows, and nothing of how to derive it.
//!
//! They are made from a program's clauses when it first runs, and are never stored, so they are free
//! to change. Every back end starts from them.

mod anchor;
mod arg;
mod block;
#[cfg(feature = "compiler")]
mod display;
mod flatten;
mod goal;
mod stored;
mod strata;
mod writers;

use std::sync::Arc;

pub(crate) use self::block::{BlockKind, Folded, Makes, Rewrite, Selected, Sorted, Total, Totals};
pub(crate) use self::goal::{runnable, runnable_given, tells_rows_apart};
pub(crate) use self::stored::store_parts;
pub(crate) use self::strata::{Dependencies, Recurrence, Stratum};
use crate::base::clause::{Among, Best, Clause, Kind, Node, Origin, StatedTriples, Var};
use crate::base::source::Span;
use crate::base::term::{Name, Text};
pub(crate) use flatten::{Flattening, Wanted, flatten};
pub(crate) use goal::{Atom, Block, Goal, Op, Table};

pub(crate) use self::anchor::Anchor;
pub(crate) use self::arg::{Arg, RelationId, TemplateId};

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) relations: Vec<Relation>,
    pub(crate) rules: Vec<Rule>,
    /// Ground unit clauses, with the relation that each goes into.
    pub(crate) facts: Vec<(RelationId, Arc<Clause>)>,
    /// Triples that hold as if they were among those.
    pub(crate) stated: Option<Arc<StatedTriples>>,
    pub(crate) constants: Vec<Text>,
    /// The constraints that the rules call, with their number of inputs and whether they have a result.
    pub(crate) constraints: Vec<Call>,
    pub(crate) templates: Vec<Template>,
    pub(crate) outputs: Vec<Output>,

    /// Whether a rule or the output ranges over all predicates.
    pub(crate) uses_whole_graph: bool,
    /// Whether the graph is part of the output.
    pub(crate) shows_graph: bool,
    /// The patterns of each `SetOf` whose members are added up, which takes equal siblings for one.
    pub(crate) summed: Vec<(RelationId, Span)>,
}

/// A relation has at least one column.
pub(crate) struct Relation {
    pub(crate) name: String,
    pub(crate) arity: usize,
    pub(crate) content: Content,
}

/// What the rows of a relation stand for, and which it starts with.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// The subjects and objects of the constant predicate at this position, first those of the data.
    Triples(usize),
    /// The sources, subjects and objects that sources state for the constant predicate at this
    /// position. With none, all that they state, with the predicate last.
    Quads(Option<usize>, Among),
    /// The rows of [`Given::Document`](crate::base::clause::Given::Document).
    Documents,
    /// The ways in which elements match a template, first those of the data.
    Matches(TemplateId),
    /// Whole elements.
    Elements,
    /// The value of a parameter.
    Parameter(Name),
    /// A private relation of the description.
    Helper,
    /// One that holds, of the rows that its rules give and that differ only in the last column, the best.
    Best(Best),
    /// A magic predicate, which says what is asked for.
    Magic,
    /// Something that only the rules know of.
    Auxiliary,
}

/// A use of a constraint.
pub(crate) struct Call {
    pub(crate) name: Name,
    /// For each input, whether it is a string and not a P-, E- or I-value.
    pub(crate) inputs_are_texts: Vec<bool>,
    pub(crate) has_result: bool,
    /// The kind of a result that is no string.
    pub(crate) gives: Option<Kind>,
    /// Whether a user wrote it, and so should hear of values of the wrong kind.
    pub(crate) warns: bool,
    pub(crate) span: Span,
}

/// A pattern whose first variables are the columns of a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub(crate) node: Node,
    /// Other variables are matched and then forgotten.
    pub(crate) columns: usize,
    /// Whether a match also gives the element itself, as one more column.
    pub(crate) with_element: bool,
    /// Variables whose values are known beforehand, which saves trying every split or every child.
    pub(crate) hints: Vec<Var>,
    /// Whether a match also gives its place, as one more.
    pub(crate) placed: bool,
    /// If so, it matches only what sources state, and the source is the last column.
    pub(crate) sourced: bool,
    /// If so, it matches only loaded documents, and takes them out of the model. Lower ranks choose first.
    pub(crate) withholds: Option<u32>,
}

impl Template {
    /// One whose first `columns` variables are all that a match gives.
    pub(crate) fn new(node: Node, columns: usize) -> Self {
        Self {
            node,
            columns,
            with_element: false,
            hints: Vec::new(),
            placed: false,
            sourced: false,
            withholds: None,
        }
    }

    /// Templates are matched in this order, since none sees what an earlier one withholds.
    pub(crate) fn turn(&self) -> u64 {
        self.withholds.map_or(u64::MAX, u64::from)
    }

    /// How many columns a match gives.
    pub(crate) fn width(&self) -> usize {
        self.columns
            + usize::from(self.with_element)
            + usize::from(self.placed)
            + usize::from(self.sourced)
    }
}

#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) head: Atom,
    pub(crate) body: Vec<Goal>,
    /// The name of each variable.
    pub(crate) variables: Vec<Name>,
    /// None for a rule that only moves rows between relations.
    pub(crate) origin: Option<Origin>,
}

/// Elements to give back: the template, filled with each row of the relation.
pub(crate) struct Output {
    /// None for elements of the model.
    pub(crate) query: Option<Name>,
    pub(crate) relation: RelationId,
    pub(crate) template: TemplateId,

    /// Whether distinct rows give distinct elements.
    pub(crate) is_flat: bool,
    /// Whether its one value holds the answers as children, in their order.
    pub(crate) is_list: bool,
    pub(crate) origin: Option<Origin>,
}

impl Rules {
    /// The place of a sum over the rows of this relation, if there is one.
    pub(crate) fn sum_over(&self, relation: RelationId) -> Option<Span> {
        self.summed.iter().find(|it| it.0 == relation).map(|it| it.1.clone())
    }

    pub(crate) fn add_relation(
        &mut self,
        name: String,
        arity: usize,
        content: Content,
    ) -> RelationId {
        self.relations.push(Relation { name, arity: arity.max(1), content });
        self.relations.len() - 1
    }

    /// A row of a new relation that holds `vars`.
    pub(crate) fn auxiliary(&mut self, purpose: &str, vars: impl IntoIterator<Item = Var>) -> Atom {
        let args: Vec<_> = vars.into_iter().map(Arg::Var).collect();
        let name = format!("{purpose}#{}", self.relations.len());
        Atom::of(self.add_relation(name, args.len(), Content::Auxiliary), args)
    }

    pub(crate) fn is_in_graph(&self, atom: &Atom) -> bool {
        atom.relation().is_none_or(|it| matches!(self.relations[it].content, Content::Triples(_)))
    }

    /// The relations whose templates may match resources: those of each source, or those of the default graph.
    #[cfg(feature = "dataflow")]
    pub(crate) fn patterns_of_resources(
        &self,
        is_sourced: bool,
    ) -> impl Iterator<Item = (RelationId, TemplateId)> {
        self.matched().filter(move |&(_, template)| {
            let template = &self.templates[template];
            template.sourced == is_sourced && template.may_match_resource()
        })
    }

    /// The relations that start with the matches of a template in the data.
    pub(crate) fn matched(&self) -> impl Iterator<Item = (RelationId, TemplateId)> {
        self.relations.iter().enumerate().filter_map(|(id, relation)| match relation.content {
            Content::Matches(template) => Some((id, template)),
            _ => None,
        })
    }

    /// Whether a limit may end some join before it has found all its rows.
    pub(crate) fn stops_early(&self) -> bool {
        fn any_stops(body: &[Goal]) -> bool {
            body.iter().any(|goal| matches!(goal, Goal::Block(it) if it.kind.stops_early() || any_stops(&it.body)))
        }
        self.rules.iter().any(|rule| any_stops(&rule.body))
    }

    /// The predicates of the only triples that the rules can see, unless they can see all.
    pub(crate) fn predicates(&self) -> Option<Vec<Name>> {
        let mut predicates = Vec::new();
        for relation in &self.relations {
            match relation.content {
                Content::Triples(name) | Content::Quads(Some(name), _) => {
                    predicates.push(self.constants[name].lexical.clone())
                }
                Content::Quads(None, _) => return None,
                Content::Matches(template) if self.templates[template].may_match_resource() => {
                    return None;
                }
                _ => {}
            }
        }
        (!self.uses_whole_graph).then_some(predicates)
    }
}

impl Template {
    /// Whether it could match an element that stands for a resource of the data.
    pub(crate) fn may_match_resource(&self) -> bool {
        self.withholds.is_none() && crate::base::clause::meet::may_state(&self.node)
    }
}

impl Rule {
    /// A rule with this one's variables and origin.
    pub(crate) fn with(&self, head: Atom, body: Vec<Goal>) -> Self {
        let (variables, origin) = (self.variables.clone(), self.origin.clone());
        Self { head, body, variables, origin }
    }

    /// The atoms that the body reads outside its blocks, with their positions.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = (usize, &Atom)> {
        self.body
            .iter()
            .enumerate()
            .filter_map(|(position, goal)| Some((position, goal.as_atom()?)))
    }
}
