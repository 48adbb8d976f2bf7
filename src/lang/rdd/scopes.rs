//! The variables of one clause.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{self, At, Place};
use crate::base::clause::{Kind, Var, Variable};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::lang::build;

pub(super) struct Scopes<'s> {
    source: &'s Arc<Source>,
    pub(super) variables: Vec<Variable>,
    /// Every occurrence of a variable that has a name.
    pub(super) uses: Vec<(Var, Place)>,
    kinds: HashMap<&'s str, (Kind, Place)>,
    /// The clause's names, then those of each open block. An optional one has no names of its own.
    scopes: Vec<HashMap<&'s str, Var>>,
}

impl<'s> Scopes<'s> {
    pub(super) fn new(source: &'s Arc<Source>) -> Self {
        let (variables, uses) = (Vec::new(), Vec::new());
        Self { source, variables, uses, kinds: HashMap::new(), scopes: vec![HashMap::new()] }
    }

    /// Starts a form. All that stands outside it must have been seen.
    pub(super) fn enter(&mut self) {
        self.scopes.push(HashMap::new());
    }

    pub(super) fn leave(&mut self) {
        self.scopes.pop();
    }

    /// Lets the names that are out of scope be used again, with any kind.
    pub(super) fn forget_inner_names(&mut self) {
        self.kinds.retain(|name, _| self.scopes.iter().any(|scope| scope.contains_key(name)));
    }

    pub(super) fn kind(&self, var: Var) -> Kind {
        self.variables[var.index()].kind
    }

    /// A variable that the source cannot name.
    pub(super) fn fresh(&mut self, kind: Kind, name: &str, at: &Place) -> Var {
        build::fresh(&mut self.variables, kind, name, self.source.span(at.clone()))
    }

    /// The variable that an occurrence refers to.
    pub(super) fn var(&mut self, written: &At<ast::Variable<'s>>) -> Result<Var> {
        let (kind, name) = written.value;
        if name == "_" {
            return Ok(self.fresh(kind, name, &written.at));
        }
        let (first, first_at) = self.kinds.entry(name).or_insert((kind, written.at.clone()));
        if *first != kind {
            let message = format!("`${first:?}:{name}` and `${kind:?}:{name}` are in one clause");
            return Err(Error::description(message)
                .at(&self.source.span(written.at.clone()), format!("of kind {kind:?} here"))
                .at(&self.source.span(first_at.clone()), format!("of kind {first:?} here"))
                .note("one name cannot have two kinds")
                .help("give both the same kind, or rename one"));
        }
        let known = self.scopes.iter().find_map(|scope| scope.get(name)).copied();
        let var = known.unwrap_or_else(|| self.fresh(kind, name, &written.at));
        if let (None, Some(scope)) = (known, self.scopes.last_mut()) {
            scope.insert(name, var);
        }
        self.uses.push((var, written.at.clone()));
        Ok(var)
    }

    /// Like [`Self::var`], in a `place` that only some kinds can take.
    pub(super) fn var_of(
        &mut self,
        written: &At<ast::Variable<'s>>,
        kinds: &[Kind],
        place: &str,
    ) -> Result<Var> {
        let (kind, name) = written.value;
        if kinds.contains(&kind) {
            return self.var(written);
        }
        let meaning = match kind {
            Kind::N => "a name",
            Kind::S => "a string",
            Kind::P => "attributes, inside a tag",
            Kind::E => "children, between tags",
            Kind::I => "the elements around a pattern, and is written as a tag",
        };
        Err(Error::description(format!("`${kind:?}:{name}` cannot be {place}"))
            .at(&self.source.span(written.at.clone()), format!("this stands for {meaning}"))
            .help(format!("did you mean `${:?}:{name}`?", kinds[0])))
    }
}
