//! The variables among properties: paths, and those that stand for nothing.

use hashbrown::{HashMap, HashSet};

use super::{Subject, Triples};
use crate::base::clause::{Goal, Head, Helper, Item, Kind, Node, Object, Term, Var, VarSet};
use crate::base::error::Result;
use crate::lang::rdd::ast::{Element, Place};
use crate::lang::rdd::lowering::{Lowering, Rest, Side};

impl<'s> Lowering<'_, 's> {
    /// Defines the nodes from which some steps lead to these properties, backwards from the
    /// properties, so that no table of all connected pairs is needed.
    pub(super) fn path(
        &mut self,
        subject: &Subject,
        path: &Element<'s>,
        out: &mut Triples,
    ) -> Result<()> {
        let at = &path.name.at;
        if self.side == Side::Head {
            return Err(self.not_rdf("a head cannot state a path", at));
        }
        let context = self.context(path)?;
        self.rests.push(Rest {
            var: context,
            subject: Term::plain(""),
            side: Side::Body,
            at: at.clone(),
        });
        let [end, start] =
            ["node", "start"].map(|name| Term::Var(self.scopes.fresh(Kind::S, name, at)));
        let (first_use, mut inner) = (self.scopes.uses.len(), Triples::default());
        let mut target =
            Subject { term: end.clone(), language: subject.language.clone(), members: 0 };
        self.properties(&mut target, path.children(), &mut inner)?;
        if inner.items.is_empty() {
            return Ok(());
        }
        let bound: VarSet = inner.items.iter().flat_map(Item::vars).collect();
        let named: VarSet = self.scopes.uses[first_use..].iter().map(|it| it.0).collect();
        let shared = named.intersection(&bound).map(|&var| match self.scopes.kind(var) {
            Kind::E => Node::Children(var),
            _ => Node::Text(Term::Var(var)),
        });
        let (name, shared) = (self.parsed.unique_name("path"), shared.collect::<Vec<_>>());
        let leads_from = |node: &Term| {
            let arguments = [&[Node::Text(node.clone())], &shared[..]].concat();
            Helper::atom(&name, arguments)
        };
        let any = Term::Var(self.scopes.fresh(Kind::S, "_", at));
        let step = self.statement(&start, any, Object::Resource(end.clone()), at);
        let onwards = self.item(Goal::Atom(leads_from(&end)), at);
        self.paths.push((Head::Fact(leads_from(&end)), inner.items));
        self.paths.push((Head::Fact(leads_from(&start)), vec![step, onwards]));
        out.items.push(self.item(Goal::Atom(leads_from(&subject.term)), &path.at));
        Ok(())
    }

    pub(super) fn rest(&mut self, var: Var, subject: &Subject, at: &Place) {
        self.rests.push(Rest {
            var,
            subject: subject.term.clone(),
            side: self.side,
            at: at.clone(),
        });
    }

    /// Fails if a variable among properties is used as if it had a value.
    pub(in crate::lang::rdd) fn check_rests(&self) -> Result<()> {
        let mut in_body = HashMap::new();
        let mut allowed = HashSet::new();
        for rest in self.rests.iter().filter(|rest| rest.side == Side::Body) {
            allowed.insert(&in_body.entry(rest.var).or_insert(rest).at);
        }
        let misused = |var: Var, at: &Place| {
            let variable = &self.scopes.variables[var.index()];
            let error = self.error(format!("`{variable}` has no value in the graph view"), at, "");
            let first = in_body.get(&var).map(|rest| self.names.span(&rest.at));
            error
                .at(&first.unwrap_or_default(), "here it stands for nothing")
                .note("it can recur only in a rule head, under the same subject")
                .help("to collect properties, use `xdd:SetOf`")
        };
        for rest in self.rests.iter().filter(|rest| rest.side == Side::Head) {
            if in_body.get(&rest.var).is_none_or(|first| first.subject != rest.subject) {
                return Err(misused(rest.var, &rest.at));
            }
            allowed.insert(&rest.at);
        }
        let mut uses = self.scopes.uses.iter();
        match uses.find(|(var, at)| in_body.contains_key(var) && !allowed.contains(at)) {
            Some((var, at)) => Err(misused(*var, at)),
            None => Ok(()),
        }
    }
}
