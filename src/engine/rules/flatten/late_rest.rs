//! Building "all the other children" only for the matches that pass the tests.
//!
//! `<list> <n>$S:x</n> $E:rest </list>` has a match for each child, and each `$E:rest` is as long as the
//! list. So the stored matches have the list in its place, which is matched again with `$S:x` known.

use super::body::RuleBuilder;
use super::split::{node_at, path_to, siblings};
use super::template::template_of;
use crate::base::clause::{ElementPattern, Node, Var};
use crate::engine::rules::{Anchor, Template};

impl RuleBuilder<'_, '_> {
    /// The template of `pattern` without such an E-variable, which a goal then gives its value. None
    /// unless a constraint reads the one child beside it.
    pub(super) fn with_late_rest(&mut self, pattern: &Node) -> Option<(Template, Vec<Var>)> {
        let rest_of = |host: &ElementPattern| {
            let (child, _) = siblings(host).next().filter(|_| host.children.len() == 2)?;
            let is_read = matches!(host.children[1 - child], Node::Children(var) if self.occurrences[var.index()] > 1);
            is_read.then_some(1 - child)
        };
        path_to(pattern, &mut |host, _| rest_of(host))?;
        let uses = self.uses(pattern)?;
        let (path, rest) = path_to(pattern, &mut |host, _| {
            rest_of(host).filter(|rest| uses.is_tested(&host.children[1 - rest]))
        })?;
        let (mut early, anchor, unread) = (pattern.clone(), self.fresh("host"), self.unread());
        let node = node_at(&mut early, &path);
        let mut read = self.read_outside(node);
        let strings = read.iter().filter(|&&var| !self.is_separate(var));
        let goal = self.matching(node, anchor, &Vec::from_iter(strings.map(|&var| (var, var))));
        self.scope.goals.push(goal);
        if let Node::Element(host) = node {
            host.attributes.push(Anchor::Element.attribute(anchor));
            host.children[rest] = Node::Children(unread);
        }
        read.extend(self.read_outside(pattern).into_iter().chain([anchor]));
        Some(template_of(&early, |var| read.contains(&var)))
    }
}
