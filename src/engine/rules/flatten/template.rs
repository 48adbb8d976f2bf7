//! From a pattern to its template.

use hashbrown::HashMap;

use crate::base::clause::{Node, Places, Var, VarSet};
use crate::base::term::markup::local_name;
use crate::engine::rules::Template;

/// `node` with its variables numbered afresh, the columns first; and the variables that those were.
pub(super) fn template_of(node: &Node, is_column: impl Fn(Var) -> bool) -> (Template, Vec<Var>) {
    let (mut vars, mut seen) = (Vec::new(), VarSet::new());
    node.each_var(&mut |var| vars.extend(Some(var).filter(|&var| seen.insert(var))));
    vars.sort_by_key(|&var| !is_column(var));
    let numbers: HashMap<Var, u32> = vars.iter().copied().zip(0..).collect();
    let mut node = node.clone();
    node.rename(|var| Var(numbers[&var]));
    vars.retain(|&var| is_column(var));
    (Template::new(node, vars.len()), vars)
}

pub(super) fn root_name(node: &Node) -> &str {
    let name = node.as_element().and_then(|element| element.name.as_const());
    name.map_or("element", |name| local_name(&name.lexical))
}

/// The E-variables of `pattern` that stand beside another one.
pub(super) fn split_vars(pattern: &Node) -> VarSet {
    let mut split = VarSet::new();
    pattern.each_node(&mut |node| {
        let vars = node.inside().iter().filter_map(|child| match child {
            Node::Children(var) => Some(*var),
            _ => None,
        });
        if vars.clone().count() + usize::from(matches!(node, Node::Context(..))) > 1 {
            split.extend(vars);
        }
    });
    split
}
