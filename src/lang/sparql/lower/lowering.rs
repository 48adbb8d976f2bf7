//! The clauses of one query, as they are made. All share one list of variables.

use std::sync::Arc;

use hashbrown::HashMap;

use super::solutions::{Around, Context, Solutions};
use crate::base::clause::{
    Atom, Clause, Core, Goal, Head, Helper, Item, Kind, Node, Origin, Places, Term, Var, VarSet,
    Variable,
};
use crate::base::constraint::Registry;
use crate::base::error::Error;
use crate::base::source::{Source, Span};
use crate::base::term::Name;
use crate::lang::{Parsed, Place, build};

/// The expression that has no value.
pub(super) const UNBOUND: &str = "(COALESCE)";

pub(super) struct Lowering<'l> {
    pub(super) parsed: &'l mut Parsed,
    pub(super) source: &'l Arc<Source>,
    pub(super) constraints: &'l Registry,
    pub(super) query: Name,
    /// The graphs of `FROM NAMED`, if the query names its dataset.
    pub(super) named: Option<Vec<Name>>,
    pub(super) variables: Vec<Variable>,
    pub(super) clauses: Vec<Clause>,
    /// The place of what is added next.
    pub(super) span: Span,
    /// For each label of a blank node, where its basic graph pattern starts.
    pub(super) labels: HashMap<Name, usize>,
    /// How many hidden names have been made.
    pub(super) hidden: usize,
}

impl Lowering<'_> {
    pub(super) fn at(&mut self, place: &Place) {
        self.span = self.source.span(place.clone());
    }

    pub(super) fn error(&self, message: impl Into<String>, place: &Place) -> Error {
        Error::description(message).at(&self.source.span(place.clone()), "")
    }

    /// With one solution that binds nothing.
    pub(super) fn empty(&self) -> Solutions {
        Solutions { first: self.variables.len() as u32, ..Solutions::default() }
    }

    pub(super) fn var(&mut self, kind: Kind, name: &str) -> Var {
        // RDD can spell it, so that printed clauses read well.
        let name = name.trim_start_matches("_:").split('@').next().filter(|it| !it.is_empty());
        build::fresh(&mut self.variables, kind, name.unwrap_or("node"), self.span.clone())
    }

    /// A name that no query has.
    pub(super) fn hidden_name(&mut self, stem: &str) -> Name {
        self.hidden += 1;
        format!("_:{stem}@{}", self.hidden).into()
    }

    pub(super) fn is_resource(&self, var: Var) -> bool {
        self.variables[var.index()].kind == Kind::S
    }

    pub(super) fn item(&self, goal: Goal) -> Item {
        Item::new(goal, &self.span)
    }

    pub(super) fn call(&self, core: Core, inputs: &[Var], result: Option<Var>) -> Item {
        self.item(core.goal(inputs.iter().copied().map(Term::Var).collect(), result))
    }

    /// The test of an expression, or with a result its evaluation.
    pub(super) fn expression_item(&self, text: &str, inputs: &[Var], result: Option<Var>) -> Item {
        let inputs = [Term::plain(text)].into_iter().chain(inputs.iter().copied().map(Term::Var));
        let core = if result.is_some() { Core::Evaluate } else { Core::Filter };
        self.item(core.goal(inputs.collect(), result))
    }

    pub(super) fn evaluate(
        &mut self,
        name: &str,
        text: &str,
        inputs: &[Var],
        items: &mut Vec<Item>,
    ) -> Var {
        let result = self.var(Kind::E, name);
        items.push(self.expression_item(text, inputs, Some(result)));
        result
    }

    /// An E-variable with the value of `var`, or with none an absent one.
    pub(super) fn as_object(&mut self, var: Option<Var>, items: &mut Vec<Item>) -> Var {
        match var {
            None => self.evaluate("unbound", UNBOUND, &[], items),
            Some(var) if self.is_resource(var) => {
                let object = self.var(Kind::E, &self.variables[var.index()].name.clone());
                items.push(self.call(Core::Object, &[var], Some(object)));
                object
            }
            Some(var) => var,
        }
    }

    pub(super) fn argument(&self, var: Var) -> Node {
        if self.is_resource(var) { Node::Text(Term::Var(var)) } else { Node::Children(var) }
    }

    pub(super) fn row(&self, relation: &str, vars: &[Var]) -> Atom {
        Helper::atom(relation, vars.iter().map(|&var| self.argument(var)).collect())
    }

    /// The item that reads a row of a private relation.
    pub(super) fn reading(&self, relation: &str, vars: &[Var]) -> Item {
        self.item(Goal::Atom(self.row(relation, vars)))
    }

    /// Adds a clause, with only the variables that it has.
    pub(super) fn add(&mut self, head: Head, body: Vec<Item>) {
        let origin = Origin { label: None, span: self.span.clone(), library: false };
        let mut clause = Clause { head, body, variables: Vec::new(), origin };
        let (mut numbers, mut variables) = (HashMap::new(), Vec::new());
        clause.rename(|var| {
            *numbers.entry(var).or_insert_with(|| {
                variables.push(self.variables[var.index()].clone());
                Var(variables.len() as u32 - 1)
            })
        });
        self.clauses.push(Clause { variables, ..clause });
    }

    pub(super) fn define(&mut self, relation: &str, vars: &[Var], body: Vec<Item>) {
        self.add(Head::Fact(self.row(relation, vars)), body);
    }

    /// An item for the distinct values that `body` gives `vars`.
    pub(super) fn stored(&mut self, stem: &str, vars: &[Var], body: Vec<Item>) -> Item {
        let relation = self.parsed.unique_name(stem);
        self.define(&relation, vars, body);
        self.reading(&relation, vars)
    }
}

/// Those of `items` and of the enclosing bodies that are joined to `vars`, however indirectly.
pub(super) fn sources(vars: &[Var], items: &[Item], context: Context<'_>) -> Vec<Item> {
    let enclosing = Around::outwards(context.enclosing).flat_map(|it| &it.solutions.items);
    let mut waiting: Vec<_> =
        items.iter().chain(enclosing).map(|item| (item, item.vars())).collect();
    let (mut reached, mut found): (VarSet, Vec<Item>) =
        (vars.iter().copied().collect(), Vec::new());
    while let Some(next) = waiting.iter().position(|it| !it.1.is_disjoint(&reached)) {
        let (item, vars) = waiting.remove(next);
        reached.extend(vars);
        found.push(item.clone());
    }
    found
}
