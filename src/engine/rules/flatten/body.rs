//! One clause as one rule.

use std::collections::BTreeMap;

use super::aliases;
use super::flattener::Flattener;
use super::template::split_vars;
use crate::base::clause::scope::visible;
use crate::base::clause::{
    self, Among, Clause, Constraint, Core, Given, Identity, Item, Kind, Node, Object, Places, Term,
    Triple, Var, VarSet,
};
use crate::base::source::Span;
use crate::base::term::Name;
use crate::engine::rules::{Arg, Atom, Call, Content, Goal, Op, Rule, Table, Template};

pub(super) struct RuleBuilder<'f, 'a> {
    pub(super) flattener: &'f mut Flattener<'a>,
    pub(super) clause: &'f Clause,
    names: Vec<Name>,
    pub(super) occurrences: Vec<usize>,
    pub(super) scope: Scope,
}

/// The body of the rule, or of a block in it.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) goals: Vec<Goal>,
    pub(super) identity: Identity,
    /// Where its patterns stand, in written order, if that is part of the identity.
    pub(super) places: Vec<Var>,
    /// The variables that come from outside.
    fixed: VarSet,
    /// E-variables that can only be an object.
    objects: VarSet,
    /// E-, P- and I-variables that are bound more than once. Equal values may be spelled differently, so
    /// each binding gets a variable of its own, and they are merged.
    bindings: BTreeMap<Var, Vec<Binding>>,
    /// For each text, the variable that holds it as a literal.
    literals: BTreeMap<Var, Var>,
    /// Inside a rewrite, the element whose turn it is.
    pub(super) visited: Option<Var>,
}

impl Scope {
    /// That of a block in this one.
    pub(super) fn inner(&self, fixed: &VarSet, identity: Identity) -> Self {
        Self {
            objects: &self.objects & fixed,
            fixed: fixed.clone(),
            identity,
            visited: self.visited,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy)]
struct Binding {
    var: Var,
    /// What is asked for must agree with the value, but has no say in its spelling.
    is_magic: bool,
    /// Whether it gets its value without any splitting of children, and so can guide a split.
    is_hint: bool,
}

impl<'f, 'a> RuleBuilder<'f, 'a> {
    pub(super) fn new(flattener: &'f mut Flattener<'a>, clause: &'f Clause) -> Self {
        let names = clause.variables.iter().map(|variable| variable.name.clone()).collect();
        let occurrences = clause.occurrences();
        let mut builder = Self { flattener, clause, names, occurrences, scope: Scope::default() };
        builder.body(&clause.body, &clause.head.vars());
        builder
    }

    pub(super) fn finish(mut self, head: Atom) {
        let body = std::mem::take(&mut self.scope.goals);
        self.add_rule(head, body, true);
    }

    fn add_rule(&mut self, head: Atom, body: Vec<Goal>, is_clause: bool) {
        let origin = is_clause.then(|| self.clause.origin.clone());
        let rule = Rule { head, body, variables: self.names.clone(), origin };
        self.flattener.rules.rules.push(rule);
    }

    /// A variable that something is going to read.
    pub(super) fn fresh(&mut self, name: &str) -> Var {
        self.names.push(format!("{name}_{}", self.names.len()).into());
        self.occurrences.push(usize::MAX);
        Var(self.names.len() as u32 - 1)
    }

    pub(super) fn compute(&mut self, op: Op, inputs: &[Var], outputs: &[Var]) {
        self.scope.goals.push(Goal::compute(op, inputs, outputs));
    }

    /// A variable that holds the element that `node` gives.
    pub(super) fn build(&mut self, node: &Node) -> Var {
        let (template, columns) = self.flattener.builder(node);
        let element = self.fresh("element");
        self.compute(Op::Build(template), &columns, &[element]);
        element
    }

    /// The row of a head that is no element.
    pub(super) fn head(&mut self, atom: &clause::Atom) -> Atom {
        match atom {
            clause::Atom::Helper(helper) => {
                let relation = self.flattener.helper(helper);
                let args = helper.arguments.iter().map(|argument| match argument {
                    Node::Text(term) => self.flattener.arg(term),
                    Node::Children(var) => Arg::Var(*var),
                    _ => Arg::Var(self.build(argument)),
                });
                Atom::of(relation, args.collect())
            }
            clause::Atom::Triple(triple) => {
                if let Object::Any(var) = triple.object
                    && !self.scope.objects.contains(&var)
                {
                    // An exact copy of a text is an object once it has lost its trivia.
                    let object = self.fresh("object");
                    self.compute(Op::Key, &[var], &[object]);
                    self.compute(Op::IsObject, &[object], &[]);
                    return self.triple(&Triple { object: Object::Any(object), ..triple.clone() });
                }
                self.triple(triple)
            }
            clause::Atom::Element(_) | clause::Atom::Quad(..) => {
                unreachable!("the flattener chooses an element's relation, and no head is a quad")
            }
        }
    }

    fn object(&mut self, object: &Object) -> Arg {
        match object {
            Object::Resource(term) => self.flattener.arg(term),
            Object::Any(var) => Arg::Var(*var),
            Object::Literal(Term::Const(text)) => Arg::Literal(self.flattener.constant(text)),
            Object::Literal(Term::Var(text)) => Arg::Var(self.literal(*text)),
        }
    }

    fn quad(&mut self, graph: &Term, triple: &Triple, among: Among) -> Atom {
        let mut args = vec![
            self.flattener.arg(graph),
            self.flattener.arg(&triple.subject),
            self.object(&triple.object),
        ];
        args.extend(triple.predicate.as_var().map(Arg::Var));
        Atom::of(self.flattener.quads(triple.predicate.as_const(), among), args)
    }

    fn triple(&mut self, triple: &Triple) -> Atom {
        let object = self.object(&triple.object);
        let table = match &triple.predicate {
            Term::Const(predicate) => Table::Relation(self.flattener.triples(predicate)),
            Term::Var(predicate) => Table::Graph(*predicate),
        };
        Atom { table, args: vec![self.flattener.arg(&triple.subject), object] }
    }

    fn literal(&mut self, text: Var) -> Var {
        if let Some(&object) = self.scope.literals.get(&text) {
            return object;
        }
        let object = self.fresh("literal");
        self.scope.literals.insert(text, object);
        self.scope.goals.push(Goal::Literal { text, object });
        object
    }

    /// Fills the current scope. `read` are the variables that its head or constructor reads.
    pub(super) fn body(&mut self, body: &[Item], read: &VarSet) {
        let visible = visible(body, &(&self.scope.fixed | read));
        self.scope.objects.extend(self.flattener.object_columns.objects(body));
        let body = self.separate_bindings(body);
        let fused = self.fusions(&body);
        let mut resources = VarSet::new();
        for (position, item) in body.iter().enumerate() {
            match &item.goal {
                _ if fused.values().flatten().any(|it| it.position == position) => {}
                clause::Goal::Atom(clause::Atom::Element(pattern)) => self.element(pattern),
                clause::Goal::Atom(atom) if let Some((source, pattern)) = atom.stated() => {
                    self.stated(source, pattern)
                }
                clause::Goal::Atom(clause::Atom::Helper(helper)) => self.helper(helper),
                clause::Goal::Atom(
                    atom @ (clause::Atom::Triple(triple) | clause::Atom::Quad(_, triple, _)),
                ) => {
                    let atom = match atom {
                        clause::Atom::Quad(graph, _, among) => self.quad(graph, triple, *among),
                        _ => self.triple(triple),
                    };
                    self.flattener.rules.uses_whole_graph |= atom.predicate().is_some();
                    self.scope.goals.push(Goal::Atom(atom));
                    if let Object::Resource(Term::Var(var)) = triple.object {
                        resources.insert(var);
                    }
                }
                clause::Goal::Constraint(_) if let Some(var) = aliases::checked(item) => {
                    if !body.iter().any(|it| aliases::is_subject(var, it)) {
                        self.compute(Op::IsResource, &[var], &[]);
                    }
                }
                clause::Goal::Constraint(constraint) => self.constraint(constraint, &item.span),
                clause::Goal::Parameter { name, variable } => {
                    let content = Content::Parameter(name.clone());
                    let relation = self.flattener.relation(content, format!("${name}"), 1);
                    self.scope
                        .goals
                        .push(Goal::Atom(Atom::of(relation, vec![Arg::Var(*variable)])));
                }
                clause::Goal::Not(_)
                | clause::Goal::SetOf(_)
                | clause::Goal::Optional(_)
                | clause::Goal::Aggregate(_)
                | clause::Goal::Select(_) => {
                    self.block(item, &visible, fused.get(&position));
                    self.note_summed(item, &body);
                }
            }
        }
        // Only objects can be literals, so a variable that is bound anywhere else needs no check.
        let elsewhere: VarSet = body.iter().flat_map(bound_to_texts).collect();
        for var in &(&resources - &elsewhere) - &self.scope.fixed {
            self.compute(Op::IsResource, &[var], &[]);
        }
        for (var, bindings) in std::mem::take(&mut self.scope.bindings) {
            self.merge(var, &bindings);
        }
    }

    /// `body` with a variable of its own for each binding that needs one.
    fn separate_bindings(&mut self, body: &[Item]) -> Vec<Item> {
        let mut counts: BTreeMap<Var, usize> =
            self.scope.fixed.iter().map(|&var| (var, 1)).collect();
        let mut body = body.to_vec();
        for item in &mut body {
            each_binding(item, &mut |var| *counts.entry(*var).or_default() += 1);
        }
        counts.retain(|var, count| {
            matches!(self.clause.variable(*var).kind, Kind::E | Kind::P | Kind::I)
                && *count > 1
                && !self.scope.objects.contains(var)
        });
        for item in &mut body {
            let is_magic =
                matches!(&item.goal, clause::Goal::Atom(clause::Atom::Helper(it)) if it.is_magic());
            let is_hint = match &item.goal {
                clause::Goal::Atom(clause::Atom::Element(pattern)) => {
                    split_vars(pattern).is_empty()
                }
                goal => matches!(goal, clause::Goal::Atom(_)),
            };
            each_binding(item, &mut |place| {
                if counts.contains_key(place) {
                    let var = self.fresh(&self.clause.variable(*place).name.clone());
                    let binding = Binding { var, is_magic, is_hint };
                    self.scope.bindings.entry(*place).or_default().push(binding);
                    *place = var;
                }
            });
        }
        body
    }

    /// Joins the bindings of `var` on their keys, and gives it their one value.
    fn merge(&mut self, var: Var, bindings: &[Binding]) {
        let key = self.fresh("key");
        let is_fixed = self.scope.fixed.contains(&var);
        let mut all = bindings.to_vec();
        all.sort_by_key(|binding| binding.is_magic);
        let mut all: Vec<_> = all.iter().map(|binding| binding.var).collect();
        let mut spelling = bindings.iter().filter(|binding| !binding.is_magic).count();
        if is_fixed {
            all.insert(0, var);
            spelling += 1;
        }
        let mut merged = all[0];
        self.compute(Op::Key, &[merged], &[key]);
        for (position, &next) in all.iter().enumerate().skip(1) {
            let both = self.fresh("merged");
            self.compute(Op::Key, &[next], &[key]);
            self.compute(Op::Merge, &[merged, next], &[both]);
            if position < spelling || spelling == 0 {
                merged = both;
            }
        }
        if !is_fixed {
            self.compute(Op::Merge, &[merged, merged], &[var]);
        }
    }

    /// Another binding of the same variable as `binding`, which needs no splitting to be found.
    pub(super) fn hint(&self, binding: Var) -> Option<Var> {
        if self.scope.objects.contains(&binding) {
            return Some(binding);
        }
        let holds = |bindings: &[Binding]| bindings.iter().any(|it| it.var == binding);
        let (var, bindings) = self.scope.bindings.iter().find(|(_, bindings)| holds(bindings))?;
        let whole = bindings.iter().find(|it| it.is_hint).map(|it| it.var);
        self.scope.fixed.get(var).copied().or(whole)
    }

    /// The variables of `pattern` that something outside it reads.
    pub(super) fn read_outside(&self, pattern: &Node) -> VarSet {
        let mut inside = BTreeMap::<Var, usize>::new();
        pattern.each_var(&mut |var| *inside.entry(var).or_default() += 1);
        inside
            .into_iter()
            .filter(|(var, count)| self.occurrences[var.index()] > *count)
            .map(|it| it.0)
            .collect()
    }

    /// Whether this is an E-, P- or I-variable.
    pub(super) fn is_separate(&self, var: Var) -> bool {
        self.clause
            .variables
            .get(var.index())
            .is_none_or(|it| !matches!(it.kind, Kind::S | Kind::N))
    }

    pub(super) fn place(&mut self) -> Var {
        let place = self.fresh("place");
        self.scope.places.push(place);
        place
    }

    fn helper(&mut self, helper: &clause::Helper) {
        if let (Some(Given::Visited), Some(element)) = (helper.given(), self.scope.visited) {
            // Only the first match counts, and patterns without others inside have no order among theirs.
            let pattern = &helper.arguments[0];
            let has_order = pattern.as_element().is_none_or(|it| {
                !matches!(it.children[..], [Node::Text(_)])
                    && it.children.iter().any(|it| !matches!(it, Node::Children(_)))
            });
            let identity = std::mem::replace(
                &mut self.scope.identity,
                if has_order { Identity::Places } else { Identity::Values },
            );
            let goal = self.matching(pattern, element, &[]);
            self.scope.identity = identity;
            return self.scope.goals.push(goal);
        }
        if let Some((pattern, rank)) = helper.withheld() {
            let (template, columns) = self.template(pattern);
            let relation = self.flattener.matches(Template { withholds: Some(rank), ..template });
            return self
                .scope
                .goals
                .push(Goal::Atom(Atom::of(relation, columns.into_iter().map(Arg::Var).collect())));
        }
        let (mut args, mut matches) = (Vec::new(), Vec::new());
        for argument in &helper.arguments {
            args.push(match argument {
                Node::Text(term) => self.flattener.arg(term),
                Node::Children(var) => Arg::Var(*var),
                _ => {
                    let element = self.fresh("element");
                    matches.push(self.matching(argument, element, &[]));
                    Arg::Var(element)
                }
            });
        }
        let atom = Atom::of(self.flattener.helper(helper), args);
        let atom = if matches.is_empty() { atom } else { self.stored_matches(atom, matches) };
        self.scope.goals.push(Goal::Atom(atom));
    }

    /// A stored relation of the matches in the rows of `atom`, so that joins can look rows up by those.
    fn stored_matches(&mut self, atom: Atom, matches: Vec<Goal>) -> Atom {
        let body: Vec<_> = [Goal::Atom(atom)].into_iter().chain(matches).collect();
        let vars: VarSet = body.iter().flat_map(Goal::vars).collect();
        let stored = self.flattener.rules.auxiliary("matched", vars);
        self.add_rule(stored.clone(), body, false);
        stored
    }

    fn constraint(&mut self, constraint: &Constraint, span: &Span) {
        let mut inputs = Vec::new();
        let mut inputs_are_texts = Vec::new();
        let compares = matches!(
            constraint.core(),
            Some(Core::Same | Core::Different | Core::Equal | Core::NotEqual)
        );
        for term in &constraint.inputs {
            let separate = term.as_var().filter(|&var| self.is_separate(var));
            inputs_are_texts.push(separate.is_none());
            inputs.push(match separate {
                Some(var) if compares && !self.scope.objects.contains(&var) => {
                    let key = self.fresh("key");
                    self.compute(Op::Key, &[var], &[key]);
                    Arg::Var(key)
                }
                _ => self.flattener.arg(term),
            });
        }
        let result = constraint.result.as_ref().and_then(Term::as_var);
        let mut outputs = Vec::from_iter(result);
        let op = match (constraint.core(), result) {
            (Some(Core::Str), Some(_)) if inputs_are_texts == [true] => Op::Bare,
            (Some(Core::Split), Some(_)) if !inputs.is_empty() => {
                outputs.extend((self.scope.identity != Identity::Values).then(|| self.place()));
                Op::Parts(self.call(&constraint.name, inputs_are_texts, result, span))
            }
            _ => Op::Constraint(self.call(&constraint.name, inputs_are_texts, result, span)),
        };
        self.scope.goals.push(Goal::Compute { op, inputs, outputs });
    }

    /// Adds a use of a constraint, and gives its position.
    pub(super) fn call(
        &mut self,
        name: &str,
        inputs_are_texts: Vec<bool>,
        result: Option<Var>,
        span: &Span,
    ) -> usize {
        // Where a string and an object have been merged, the variable may be of either kind.
        let gives = match Core::named(name) {
            Some(core) if core.gives_object() => Some(Kind::E),
            Some(Core::Resource) => None,
            _ => result
                .filter(|&var| self.is_separate(var))
                .map(|var| self.clause.variable(var).kind),
        };
        let call = Call {
            name: name.into(),
            inputs_are_texts,
            has_result: result.is_some(),
            gives,
            // N3's built-ins, which have a prefix, are false on the wrong kind by definition.
            warns: !self.clause.origin.library && !name.contains(':'),
            span: span.clone(),
        };
        self.flattener.rules.constraints.push(call);
        self.flattener.rules.constraints.len() - 1
    }
}

/// Visits each place where `item` gives a variable a value by matching or collecting.
fn each_binding(item: &mut Item, visit: &mut dyn FnMut(&mut Var)) {
    match &mut item.goal {
        clause::Goal::Atom(atom) => {
            atom.each_place(&mut |mut place| place.var().into_iter().for_each(&mut *visit))
        }
        clause::Goal::SetOf(set_of) => visit(&mut set_of.set),
        clause::Goal::Aggregate(aggregate) => visit(&mut aggregate.result),
        _ => {}
    }
}

/// The variables that `item` binds anywhere but as an object.
fn bound_to_texts(item: &Item) -> VarSet {
    match &item.goal {
        clause::Goal::Atom(clause::Atom::Triple(triple) | clause::Atom::Quad(_, triple, _)) => {
            [&triple.subject, &triple.predicate].into_iter().filter_map(Term::as_var).collect()
        }
        _ => item.binds(),
    }
}
