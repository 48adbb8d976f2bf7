//! Splitting a pattern whose parts match independently, so that their product is never stored.
//!
//! ```text
//! <site> <person id=$S:p/> <auction id=$S:a/> $E:_ </site>
//!
//! site#1(host, p), site#2(host, a)
//! ```
//!
//! The parts are children of one element, their *host*. Each gets a pattern of its own, which only
//! leads down to the host, and stays in the whole as a test. The pieces join on the host's value, since
//! nothing else decides what matches inside it.

use std::collections::BTreeMap;

use super::body::RuleBuilder;
use super::template::{split_vars, template_of};
use crate::base::clause::flat::equations;
use crate::base::clause::meet::may_state;
use crate::base::clause::{
    self, Core, ElementPattern, Fold, Identity, Node, Places, Term, Var, VarSet,
};
use crate::base::term::vocab;
use crate::engine::rules::{Anchor, Arg, Goal, Op, Template};

/// What the clause does with the variables of a pattern.
pub(super) struct Uses {
    /// Those that something outside the pattern reads.
    read: VarSet,
    /// Those of them that something other than the head reads, which may rule out most of a product.
    restricted: VarSet,
    /// Those that constraints read or give.
    tested: VarSet,
    /// Whether the pattern's root can only be that of a document, or a unit clause.
    is_document: bool,
}

impl Uses {
    fn read_in(&self, node: &Node) -> VarSet {
        &node.vars() & &self.read
    }

    /// Whether a constraint reads a variable of `node`.
    pub(super) fn is_tested(&self, node: &Node) -> bool {
        !self.tested.is_disjoint(&node.vars())
    }

    /// Whether a child of a host is likely to match many times, and is no mere field of a record.
    fn is_plural(&self, host: &ElementPattern, position: usize, is_root: bool) -> bool {
        let part = &host.children[position];
        let others = || siblings(host).filter(move |it| it.0 != position).map(|it| it.1);
        let is_compared = || self.is_tested(part) && others().any(|other| self.is_tested(other));
        let is_record = |node: &Node| self.read_in(node).len() > 1;
        let is_text = part.as_element().is_none_or(|it| it.attributes.is_empty())
            && matches!(part.inside(), [] | [Node::Text(_)]);
        let signs = [is_root && self.is_document, !is_text, is_compared()];
        !self.read_in(part).is_empty()
            && (part.any(&mut |node| matches!(node, Node::Context(..)))
                || part.inside().iter().any(is_record)
                || others().any(|other| name(other).is_some() && name(other) == name(part))
                || signs.into_iter().filter(|&sign| sign).count() > 1)
    }
}

/// The children that stand on one child each, with their positions.
pub(super) fn siblings(host: &ElementPattern) -> impl Iterator<Item = (usize, &Node)> {
    host.children.iter().enumerate().filter(|it| !matches!(it.1, Node::Children(_)))
}

fn name(node: &Node) -> Option<&str> {
    Some(&node.as_element()?.name.as_const()?.lexical)
}

/// Whether two patterns may stand on the same child.
fn compete(a: &Node, b: &Node) -> bool {
    match (a, b) {
        (Node::Text(_), Node::Element(_)) | (Node::Element(_), Node::Text(_)) => false,
        _ => name(a).zip(name(b)).is_none_or(|(a, b)| a == b),
    }
}

/// The path to the first element for which `find` gives something. That is told whether it has the root.
pub(super) fn path_to<T>(
    root: &Node,
    find: &mut dyn FnMut(&ElementPattern, bool) -> Option<T>,
) -> Option<(Vec<usize>, T)> {
    let mut waiting = vec![(root, Vec::new())];
    while let Some((node, path)) = waiting.pop() {
        if let Some(found) = node.as_element().and_then(|it| find(it, path.is_empty())) {
            return Some((path, found));
        }
        let inside = node.inside().iter().enumerate().rev();
        waiting.extend(inside.map(|(position, child)| (child, [&path[..], &[position]].concat())));
    }
    None
}

pub(super) fn node_at<'n>(node: &'n mut Node, path: &[usize]) -> &'n mut Node {
    path.iter().fold(node, |node, &position| match node {
        Node::Element(element) => &mut element.children[position],
        Node::Context(_, inner) => &mut inner[position],
        Node::Text(_) | Node::Children(_) => unreachable!("a path leads through parents"),
    })
}

impl RuleBuilder<'_, '_> {
    /// Templates whose rows join to give the matches of `pattern`, each with its columns. None if it
    /// is better matched whole, or must be.
    pub(super) fn split(&mut self, pattern: &Node) -> Option<Vec<(Template, Vec<Var>)>> {
        let has_siblings = pattern
            .any(&mut |node| node.as_element().is_some_and(|host| siblings(host).count() > 1));
        if !has_siblings {
            return None;
        }
        let uses = self.uses(pattern)?;
        let (mut pieces, mut next) = (vec![pattern.clone()], 0);
        while next < pieces.len() {
            match path_to(&pieces[next], &mut |host, is_root| self.parts(host, is_root, &uses)) {
                Some((path, parts)) => {
                    let new = self.split_off(&mut pieces[next], &path, &parts);
                    pieces.extend(new);
                }
                None => next += 1,
            }
        }
        let mut shares = BTreeMap::<Var, usize>::new();
        pieces.iter().flat_map(Node::vars).for_each(|var| *shares.entry(var).or_default() += 1);
        let template = |piece: &Node| {
            let mut positions = VarSet::new();
            piece.each_node(&mut |node| {
                positions.extend(node.as_element().and_then(|it| Anchor::Position.of(it)))
            });
            template_of(piece, |var| {
                uses.read.contains(&var) || shares[&var] > 1 || positions.contains(&var)
            })
        };
        (pieces.len() > 1).then(|| pieces.iter().map(template).collect())
    }

    /// None if splitting would gain nothing, or change something.
    pub(super) fn uses(&self, pattern: &Node) -> Option<Uses> {
        // A place is that of the whole match.
        if !self.flattener.how.use_frames || self.scope.identity != Identity::Values {
            return None;
        }
        let mut counts = BTreeMap::<Var, usize>::new();
        pattern.each_var(&mut |var| *counts.entry(var).or_default() += 1);
        let read = self.read_outside(pattern);
        self.clause.head.each_var(&mut |var| _ = counts.entry(var).and_modify(|count| *count += 1));
        let mut restricted = read.clone();
        restricted.retain(|var| self.occurrences[var.index()] > counts[var]);
        // Only the whole keeps a part from trying every way to share out the children of any element.
        let shares_out = !split_vars(pattern).is_disjoint(&read);
        let is_resource = pattern.as_element().and_then(|it| it.attribute(vocab::RDF_ABOUT));
        if restricted.is_empty() || shares_out || is_resource.is_some() {
            return None;
        }
        let mut tested = VarSet::new();
        for (item, _) in self.clause.items() {
            let clause::Goal::Constraint(constraint) = &item.goal else { continue };
            // The warning about equal siblings in a sum goes by the rows of the whole.
            if Fold::adds_up(&constraint.name) {
                return None;
            }
            let terms = constraint.inputs.iter().chain(&constraint.result);
            tested.extend(terms.filter_map(Term::as_var));
        }
        let heads = self.flattener.links.heads_meeting(pattern);
        let is_document = heads.is_empty() && !may_state(pattern);
        // Such a head may stay a row, which is no value to join on.
        let ordered = self.flattener.how.ordered;
        let reads_rows =
            heads.iter().any(|head| equations(pattern, head, ordered, &|_| true).is_some());
        (!reads_rows).then_some(Uses { read, restricted, tested, is_document })
    }

    /// The positions of the parts of an element that is worth splitting.
    fn parts(&self, host: &ElementPattern, is_root: bool, uses: &Uses) -> Option<Vec<usize>> {
        // In a sequence, and in what an E-variable gets, it shows where each part stands.
        let shows_rest = |child: &Node| matches!(child, Node::Children(var) if self.occurrences[var.index()] > 1);
        if self.may_be_in_order(host)
            || host.children.iter().any(shows_rest)
            || Anchor::Element.of(host).is_some()
        {
            return None;
        }
        let is_plural = |&position: &usize| uses.is_plural(host, position, is_root);
        let mut parts: Vec<_> = siblings(host).map(|it| it.0).filter(is_plural).collect();
        let is_restricted = |&at: &usize| !host.children[at].vars().is_disjoint(&uses.restricted);
        if parts.len() < 2 || !parts.iter().any(is_restricted) {
            return None;
        }
        // What may take the child of a part must be one too, so that their positions can be compared.
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            for (position, rival) in siblings(host).filter(|it| compete(it.1, &host.children[part]))
            {
                if uses.read_in(rival).is_empty() {
                    return None;
                }
                parts.extend((!parts.contains(&position)).then_some(position));
            }
            next += 1;
        }
        Some(parts)
    }

    fn may_be_in_order(&self, element: &ElementPattern) -> bool {
        match element.view {
            true => element.takes_runs(),
            false => element.is_sequence(self.flattener.how.ordered) != Some(false),
        }
    }

    /// Gives patterns for the `parts` of the host at `path`. One that has no rival may stay in `whole`.
    fn split_off(&mut self, whole: &mut Node, path: &[usize], parts: &[usize]) -> Vec<Node> {
        let (original, anchor) = (whole.clone(), self.fresh("host"));
        let Node::Element(host) = node_at(whole, path) else {
            unreachable!("a host is an element")
        };
        host.attributes.push(Anchor::Element.attribute(anchor));
        let children = host.children.clone();
        let has_rival = |part: usize| {
            parts.iter().any(|&it| it != part && compete(&children[it], &children[part]))
        };
        let staying = parts.iter().copied().find(|&part| !has_rival(part));
        let (mut pieces, mut placed) = (Vec::new(), Vec::<(usize, Var)>::new());
        for part in parts.iter().copied().filter(|&part| Some(part) != staying) {
            self.forget(&mut host.children[part]);
            let mut anchors = vec![Anchor::Element.attribute(anchor)];
            if has_rival(part) {
                let position = self.fresh("position");
                anchors.push(Anchor::Position.attribute(position));
                for &(_, other) in
                    placed.iter().filter(|it| compete(&children[it.0], &children[part]))
                {
                    self.differ(position, other);
                }
                placed.push((part, position));
            }
            let mut piece = self.only_along(&original, &[path, &[part]].concat());
            if let Node::Element(host) = node_along(&mut piece, path.len()) {
                host.attributes.extend(anchors);
            }
            pieces.push(piece);
        }
        pieces
    }

    /// The node at `path` as it is, inside ancestors that bind nothing and take any other children.
    fn only_along(&mut self, node: &Node, path: &[usize]) -> Node {
        let Some((&position, below)) = path.split_first() else { return node.clone() };
        let child = self.only_along(&node.inside()[position], below);
        let Some(element) = node.as_element() else {
            let rest = (node.inside().len() > 1).then(|| Node::Children(self.unread()));
            return Node::Context(self.unread(), [child].into_iter().chain(rest).collect());
        };
        let attributes = element.attributes.iter().filter(|it| !Anchor::is_name(&it.0)).cloned();
        let mut parent = Node::from(ElementPattern {
            name: element.name.clone(),
            attributes: attributes.collect(),
            more_attributes: element.more_attributes.clone(),
            children: Vec::new(),
            view: element.view,
        });
        self.forget(&mut parent);
        let is_in_order = !element.view && self.may_be_in_order(element);
        let before = is_in_order.then(|| Node::Children(self.unread()));
        let children = before.into_iter().chain([child, Node::Children(self.unread())]).collect();
        if let Node::Element(parent) = &mut parent {
            parent.children = children;
        }
        parent
    }

    /// Makes a test of `node`, which holds wherever it has a match.
    fn forget(&mut self, node: &mut Node) {
        node.each_place(&mut |mut place| {
            place.var().into_iter().for_each(|var| *var = self.unread())
        });
    }

    pub(super) fn unread(&mut self) -> Var {
        let var = self.fresh("any");
        self.occurrences[var.index()] = 1;
        var
    }

    fn differ(&mut self, a: Var, b: Var) {
        let span = self.clause.origin.span.clone();
        let op = Op::Constraint(self.call(Core::Different.name(), vec![true; 2], None, &span));
        let inputs = vec![Arg::Var(a), Arg::Var(b)];
        self.scope.goals.push(Goal::Compute { op, inputs, outputs: Vec::new() });
    }
}

/// The node at this depth of a piece, in which each ancestor has one child that is no E-variable.
fn node_along(node: &mut Node, depth: usize) -> &mut Node {
    (0..depth).fold(node, |node, _| {
        let position = node.inside().iter().position(|it| !matches!(it, Node::Children(_)));
        node_at(node, &[position.unwrap_or_default()])
    })
}
