//! What blocks ask of a clause: which values may be absent, and what tells matches apart.

use super::Head;
use super::flat::Flat;
use super::{
    Aggregate, Atom, Clause, ElementPattern, Fold, Function, Goal, Identity, Item, Node, Sorting,
    Term, Var, VarSet,
};
use crate::base::term::Name;
#[cfg(feature = "compiler")]
use crate::base::term::vocab;

impl Aggregate {
    pub(crate) fn identity(&self) -> Identity {
        match self.function {
            Function::Fold { fold: Fold::Min | Fold::Max, .. } | Function::Rewrite { .. } => {
                Identity::Values
            }
            Function::Collect { distinct: true, .. } => Identity::Places,
            _ => Identity::Matches,
        }
    }

    /// Visits the variables that it reads from each match.
    pub(crate) fn each_collected(&self, visit: &mut impl FnMut(Var)) {
        match &self.function {
            Function::Count { .. } | Function::Rewrite { .. } => {}
            Function::Fold { value, .. } | Function::Join { value, .. } => value.each_var(visit),
            Function::Collect { member, .. } => member.each_var(visit),
        }
        self.sorting.keys.iter().for_each(|key| key.value.each_var(visit));
    }

    /// The variables that are the same for all matches, and so must come from outside.
    pub(crate) fn settings(&self) -> impl Iterator<Item = Var> {
        let own = match &self.function {
            Function::Join { separator, .. } => separator.as_var(),
            Function::Rewrite { document } => Some(*document),
            _ => None,
        };
        let Sorting { limit, offset, .. } = &self.sorting;
        own.into_iter().chain(limit.iter().chain(offset).filter_map(Term::as_var))
    }

    pub(crate) fn collected(&self) -> VarSet {
        let mut vars = VarSet::new();
        self.each_collected(&mut |var| _ = vars.insert(var));
        vars
    }
}

impl Item {
    /// What tells the solutions of its inside apart, given that of the body in which it stands.
    pub(crate) fn identity_inside(&self, outside: Identity) -> Identity {
        match &self.goal {
            Goal::Optional(_) => outside,
            Goal::Aggregate(aggregate) => aggregate.identity(),
            Goal::Select(select) if select.selection.counts() => Identity::Matches,
            _ => Identity::Values,
        }
    }
}

impl Clause {
    /// Each item at any depth, with what tells the solutions of its body apart.
    pub(crate) fn items(&self) -> Vec<(&Item, Identity)> {
        let mut items: Vec<_> = self.body.iter().map(|item| (item, Identity::Values)).collect();
        let mut next = 0;
        while let Some(&(item, outside)) = items.get(next) {
            let inside = item.identity_inside(outside);
            items.extend(item.inner().unwrap_or_default().iter().map(|inner| (inner, inside)));
            next += 1;
        }
        items
    }

    /// Whether it has an optional block or an aggregate.
    pub(crate) fn has_optional_or_aggregate(&self) -> bool {
        self.items().iter().any(|(item, _)| {
            matches!(item.goal, Goal::Optional(_) | Goal::Aggregate(_) | Goal::Select(_))
        })
    }

    /// The variables that an optional block or a selection gives. No pass may bind them otherwise.
    pub(crate) fn maybe_absent(&self) -> VarSet {
        let optionals = self
            .items()
            .into_iter()
            .filter(|it| matches!(it.0.goal, Goal::Optional(_) | Goal::Select(_)));
        optionals.flat_map(|(item, _)| item.binds()).collect()
    }

    /// For a query clause whose answers have an order: the aggregate that lists them, and their head.
    pub(crate) fn listing(&self) -> Option<(&Aggregate, &Node)> {
        let Head::Answer { element: Node::Children(all), .. } = &self.head else { return None };
        self.body.iter().find_map(|item| match &item.goal {
            Goal::Aggregate(it)
                if let Function::Collect { member, .. } = &it.function
                    && it.result == *all =>
            {
                Some((&**it, member))
            }
            _ => None,
        })
    }

    /// Whether its answers have a limit or an offset.
    #[cfg(feature = "compiler")]
    pub(crate) fn is_cut(&self) -> bool {
        self.listing()
            .is_some_and(|(it, _)| it.sorting.limit.is_some() || it.sorting.offset.is_some())
    }

    /// The same clause without the order, limit and offset of its answers.
    #[cfg(feature = "compiler")]
    pub(crate) fn unlisted(&self) -> Self {
        let (Some((listing, member)), Head::Answer { query, .. }) = (self.listing(), &self.head)
        else {
            return self.clone();
        };
        let others = self.body.iter().filter(|item| !item.binds().contains(&listing.result));
        Self {
            head: Head::Answer { query: query.clone(), element: member.clone() },
            body: others.chain(&listing.body).cloned().collect(),
            ..self.clone()
        }
    }
}

impl Atom {
    /// Its element, or the arguments of a private relation.
    pub(crate) fn nodes(&self) -> &[Node] {
        match self {
            Atom::Element(node) => std::slice::from_ref(node),
            Atom::Helper(helper) => &helper.arguments,
            Atom::Triple(_) | Atom::Quad(..) => &[],
        }
    }

    /// See [`Helper::best`](super::Helper::best).
    #[cfg(feature = "compiler")]
    pub(crate) fn best(&self) -> Option<super::Best> {
        match self {
            Atom::Helper(helper) => helper.best(),
            _ => None,
        }
    }
}

impl ElementPattern {
    /// The values without which a head leaves this child out: its only content, and its `rdf:resource`.
    #[cfg(feature = "compiler")]
    pub(crate) fn vital(&self) -> impl Iterator<Item = Var> {
        let content = match &self.children[..] {
            [Node::Text(text)] => text.as_var(),
            [Node::Children(var)] => Some(*var),
            _ => None,
        };
        content.into_iter().chain(self.attribute(vocab::RDF_RESOURCE).and_then(Term::as_var))
    }
}

impl Node {
    /// The variables in which two matches of this pattern can differ, although they stand in one
    /// place. A flat pattern has no place, so there it is all of them.
    pub(crate) fn identifying_vars(&self, ordered: &[Name]) -> VarSet {
        if Flat::of(self, ordered).is_some() {
            return self.vars();
        }
        let rest = |node: &Node| match node {
            Node::Children(var) => Some(*var),
            _ => None,
        };
        let mut vars = VarSet::new();
        self.each_node(&mut |node| {
            let rests: Vec<_> = node.inside().iter().filter_map(rest).collect();
            match node {
                Node::Context(around, _) if !rests.is_empty() => {
                    vars.extend(rests.into_iter().chain([*around]))
                }
                Node::Element(element) => {
                    vars.extend(element.attributes.iter().filter_map(|it| it.0.as_var()));
                    if element.more_attributes.len() > 1 {
                        vars.extend(&element.more_attributes);
                    }
                    let touch = |pair: &[Node]| pair.iter().all(|it| rest(it).is_some());
                    let are_apart = (element.view || element.is_sequence(ordered) == Some(true))
                        && !element.children.windows(2).any(touch);
                    if rests.len() > 1 && !are_apart {
                        vars.extend(rests);
                    }
                }
                _ => {}
            }
        });
        vars
    }
}
