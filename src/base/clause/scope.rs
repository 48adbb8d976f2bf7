//! What a body binds, and what each of its items waits for.

use super::{Atom, Clause, Function, Goal, Head, Item, Node, Var, VarSet};
use crate::base::error::Error;
use crate::base::source::Span;

/// A variable that must have a value and gets none.
#[derive(Clone, Debug)]
pub(crate) struct Unbound {
    pub(crate) var: Var,
    /// The item that waits for it; none for the head.
    pub(crate) item: Option<Span>,
}

impl Node {
    pub(crate) fn vars(&self) -> VarSet {
        let mut vars = VarSet::new();
        self.each_var(&mut |var| _ = vars.insert(var));
        vars
    }
}

impl Atom {
    pub(crate) fn vars(&self) -> VarSet {
        let mut vars = VarSet::new();
        self.each_var(&mut |var| _ = vars.insert(var));
        vars
    }
}

impl Head {
    pub(crate) fn vars(&self) -> VarSet {
        let mut vars = VarSet::new();
        self.each_var(&mut |var| _ = vars.insert(var));
        vars
    }
}

impl Item {
    #[cfg(feature = "compiler")]
    pub(crate) fn new(goal: Goal, span: &Span) -> Self {
        Self { goal, span: span.clone() }
    }

    pub(crate) fn vars(&self) -> VarSet {
        let mut vars = VarSet::new();
        self.each_var(&mut |var| _ = vars.insert(var));
        vars
    }

    /// The body of a block.
    pub(crate) fn inner(&self) -> Option<&[Item]> {
        match &self.goal {
            Goal::Not(body) => Some(body),
            Goal::SetOf(set_of) => Some(&set_of.body),
            Goal::Optional(optional) => Some(&optional.body),
            Goal::Aggregate(aggregate) => Some(&aggregate.body),
            Goal::Select(select) => Some(&select.body),
            _ => None,
        }
    }

    pub(crate) fn inner_mut(&mut self) -> Option<&mut Vec<Item>> {
        match &mut self.goal {
            Goal::Not(body) => Some(body),
            Goal::SetOf(set_of) => Some(&mut set_of.body),
            Goal::Optional(optional) => Some(&mut optional.body),
            Goal::Aggregate(aggregate) => Some(&mut aggregate.body),
            Goal::Select(select) => Some(&mut select.body),
            _ => None,
        }
    }

    /// The variables that have a value once this item holds.
    pub(crate) fn binds(&self) -> VarSet {
        match &self.goal {
            Goal::Atom(atom) => atom.vars(),
            Goal::Constraint(it) => it.result.iter().filter_map(|term| term.as_var()).collect(),
            Goal::Parameter { variable, .. } => [*variable].into(),
            Goal::Not(_) => VarSet::new(),
            Goal::SetOf(set_of) => [set_of.set].into(),
            Goal::Optional(optional) => optional.gives.iter().copied().collect(),
            Goal::Aggregate(aggregate) => [aggregate.result].into(),
            Goal::Select(select) => select.gives().collect(),
        }
    }

    /// The variables that must have a value first. `visible` are those of the item's scope.
    pub(crate) fn waits_for(&self, visible: &VarSet) -> VarSet {
        match &self.goal {
            Goal::Atom(_) | Goal::Parameter { .. } => VarSet::new(),
            Goal::Constraint(it) => it.inputs.iter().filter_map(|term| term.as_var()).collect(),
            Goal::Not(_) => &self.vars() & visible,
            Goal::SetOf(set_of) => {
                let mut inside = set_of.constructor.vars();
                inside.extend(set_of.body.iter().flat_map(Item::vars));
                &inside & visible
            }
            Goal::Optional(_) | Goal::Select(_) => &(&self.vars() - &self.binds()) & visible,
            Goal::Aggregate(aggregate) => {
                let inside =
                    aggregate.body.iter().flat_map(Item::vars).chain(aggregate.collected());
                inside.filter(|var| visible.contains(var)).chain(aggregate.settings()).collect()
            }
        }
    }

    /// Visits each atom, and says whether it stands inside a block.
    pub(crate) fn each_atom<'a>(&'a self, visit: &mut dyn FnMut(&'a Atom, &'a Span, bool)) {
        if let Goal::Atom(atom) = &self.goal {
            visit(atom, &self.span, false);
        }
        for item in self.inner().unwrap_or_default() {
            item.each_atom(&mut |atom, span, _| visit(atom, span, true));
        }
    }

    /// The variables that a block reads from each solution of its body.
    pub(crate) fn collected(&self) -> VarSet {
        match &self.goal {
            Goal::SetOf(set_of) => set_of.constructor.vars(),
            Goal::Optional(_) => self.binds(),
            Goal::Aggregate(aggregate) => aggregate.collected(),
            Goal::Select(select) => select.reads.iter().copied().collect(),
            _ => VarSet::new(),
        }
    }
}

/// The variables of a scope: those from `outside`, and those of `body` that are not local to a block.
pub(crate) fn visible(body: &[Item], outside: &VarSet) -> VarSet {
    let own = |item: &Item| if item.inner().is_some() { item.binds() } else { item.vars() };
    body.iter().flat_map(own).chain(outside.iter().copied()).collect()
}

/// Checks that `body` binds all of `wanted`, and all that its items wait for, given `bound`.
pub(crate) fn check_bound(body: &[Item], bound: &VarSet, wanted: &VarSet) -> Result<(), Unbound> {
    let visible = visible(body, &(bound | wanted));
    let mut bound = bound.clone();
    let mut waiting: Vec<_> = body.iter().map(|item| (item, item.waits_for(&visible))).collect();
    waiting.retain(|(item, inputs)| {
        let ready = inputs.is_subset(&bound);
        if ready {
            bound.extend(item.binds());
        }
        !ready
    });
    // Each of the others sleeps on one variable that it lacks, so no order of items takes long.
    let mut sleeping = std::collections::BTreeMap::<Var, Vec<usize>>::new();
    let mut woken = Vec::from_iter(0..waiting.len());
    while let Some(at) = woken.pop() {
        let (item, inputs) = &waiting[at];
        match inputs.iter().find(|var| !bound.contains(var)) {
            Some(&lacking) => sleeping.entry(lacking).or_default().push(at),
            None => item.binds().into_iter().for_each(|var| {
                bound.insert(var);
                woken.extend(sleeping.remove(&var).unwrap_or_default());
            }),
        }
    }
    waiting.retain(|(_, inputs)| !inputs.is_subset(&bound));
    // The cause is a variable that nothing even tries to bind, where there is one.
    let tried: VarSet = waiting.iter().flat_map(|(item, _)| item.binds()).collect();
    let missing = waiting.iter().flat_map(|(item, inputs)| {
        inputs.difference(&bound).map(|&var| Unbound { var, item: Some(item.span.clone()) })
    });
    let missing = missing.chain(wanted.difference(&bound).map(|&var| Unbound { var, item: None }));
    if let Some(cause) = missing.min_by_key(|unbound| tried.contains(&unbound.var)) {
        return Err(cause);
    }
    let mut blocks = body.iter().filter_map(|item| Some((item, item.inner()?)));
    blocks.try_for_each(|(item, inner)| {
        check_bound(inner, &item.waits_for(&visible), &item.collected())
    })
}

impl Clause {
    /// Fails if the clause needs a caller to bind one of its variables.
    pub(crate) fn check_closed(&self) -> Result<(), Unbound> {
        check_bound(&self.body, &VarSet::new(), &self.head.vars())
    }

    /// Whether this is a ground unit clause of the model.
    pub(crate) fn is_fact(&self) -> bool {
        let mut ground = self.body.is_empty() && matches!(self.head, Head::Fact(_));
        if ground {
            self.head.each_var(&mut |_| ground = false);
        }
        ground
    }

    /// The head, unless it is an answer.
    pub(crate) fn gives(&self) -> Option<&Atom> {
        match &self.head {
            Head::Fact(atom) => Some(atom),
            Head::Answer { .. } => None,
        }
    }

    /// Each atom of the body with its place, and whether it stands inside a block.
    pub(crate) fn atoms(&self) -> Vec<(&Atom, &Span, bool)> {
        let mut atoms = Vec::new();
        for item in &self.body {
            item.each_atom(&mut |atom, span, inside| atoms.push((atom, span, inside)));
        }
        atoms
    }

    /// The atoms of the body, and then that of the head.
    pub(crate) fn all_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.atoms().into_iter().map(|it| it.0).chain(self.gives())
    }

    /// The head of each `SetOf`, `set` and `list`, at any depth.
    pub(crate) fn constructors(&self) -> Vec<&Node> {
        let constructors = self.items().into_iter().filter_map(|(item, _)| match &item.goal {
            Goal::SetOf(set_of) => Some(&set_of.constructor),
            Goal::Aggregate(it) if let Function::Collect { member, .. } = &it.function => {
                Some(member)
            }
            _ => None,
        });
        constructors.collect()
    }

    /// How often each variable occurs.
    pub(crate) fn occurrences(&self) -> Vec<usize> {
        let mut counts = vec![0; self.variables.len()];
        self.head.each_var(&mut |var| counts[var.index()] += 1);
        self.body.iter().for_each(|item| item.each_var(&mut |var| counts[var.index()] += 1));
        counts
    }

    /// The error for a variable of this clause that nothing binds.
    pub(crate) fn unbound_error(&self, unbound: &Unbound) -> Error {
        let variable = self.variable(unbound.var);
        let written = variable.as_written();
        let error = Error::description(format!("nothing binds `{written}`"));
        let error = match &unbound.item {
            Some(item) => error.at(item, format!("this needs a value for `{written}`")),
            None => error.at(&variable.span, "no pattern or function in the body gives it a value"),
        };
        let items = self.items();
        let hides = |block: &&Item| {
            block.inner().unwrap_or_default().iter().any(|item| item.binds().contains(&unbound.var))
        };
        let error = match items.iter().map(|it| it.0).rfind(hides).map(|block| &block.goal) {
            Some(Goal::Optional(it)) if !it.gives.contains(&unbound.var) => error
                .note("something outside the optional block binds it too, and waits for the block")
                .help("give the outer one another name, and compare the two with `Same`"),
            Some(Goal::Not(_) | Goal::SetOf(_)) => error
                .note("a pattern inside `xdd:Not` or `xdd:SetOf` binds nothing for the outside"),
            Some(Goal::Aggregate(it)) if it.result == unbound.var => {
                error.help("the result of an aggregate needs a name of its own")
            }
            Some(Goal::Aggregate(it)) if it.settings().any(|var| var == unbound.var) => error.note(
                "a limit, an offset or a separator is the same for all matches: \
                 give a constant or a parameter",
            ),
            Some(Goal::Aggregate(_)) => {
                error.note("an aggregate binds only its result for the outside")
            }
            _ => error,
        };
        let bound = items.iter().flat_map(|it| it.0.binds()).map(|var| self.variable(var));
        let others = bound.filter(|other| other.name != variable.name && &*other.name != "_");
        let others: Vec<_> = others.collect();
        let nearest =
            crate::base::error::nearest(&variable.name, others.iter().map(|other| &other.name));
        match nearest.and_then(|name| others.iter().find(|other| other.name == *name)) {
            Some(other) => error.help(format!("did you mean `{}`?", other.as_written())),
            None => error,
        }
    }
}
