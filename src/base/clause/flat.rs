//! Flat elements: those that are just a row of strings in a fixed frame.
//!
//! An element is flat if all its names are constants, its only variables are strings, and its
//! children can be told apart by name or by position. Two instances of one frame are then equal
//! exactly when their rows are.

use super::{ElementPattern, Node, Term, Var};
use crate::base::term::{Name, vocab};

/// A flat element taken apart.
#[derive(Clone, Debug)]
pub(crate) struct Flat {
    /// Its parts in a standard order, with the variable `i` in place of the `i`th string.
    pub(crate) frame: Node,
    /// An element without children has the empty string as its text.
    pub(crate) row: Vec<Term>,
}

impl Flat {
    pub(crate) fn of(node: &Node, ordered: &[Name]) -> Option<Self> {
        let mut row = Vec::new();
        let frame = frame_of(node.as_element()?, ordered, &mut row)?;
        Some(Self { frame, row })
    }
}

fn frame_of(element: &ElementPattern, ordered: &[Name], row: &mut Vec<Term>) -> Option<Node> {
    let is_sequence = element.is_sequence(ordered)?;
    if !element.more_attributes.is_empty() || element.names_tag() {
        return None;
    }
    let mut column = |term: Term| {
        row.push(term);
        Term::Var(Var(row.len() as u32 - 1))
    };
    let attributes = by_name(element.attributes.iter().collect(), |attribute| &attribute.0)?;
    let attributes =
        attributes.into_iter().map(|(name, value)| (name.clone(), column(value.clone()))).collect();
    let children = if let Some(text) = text_of(element) {
        vec![Node::Text(column(text))]
    } else {
        let children = element.children.iter().map(Node::as_element).collect::<Option<_>>()?;
        let children = if is_sequence { children } else { by_name(children, |child| &child.name)? };
        children.into_iter().map(|child| frame_of(child, ordered, row)).collect::<Option<_>>()?
    };
    Some(ElementPattern::new(element.name.clone(), attributes, children).into())
}

/// The text of an element that holds nothing else.
pub(crate) fn text_of(element: &ElementPattern) -> Option<Term> {
    match &element.children[..] {
        [] => Some(Term::known(vocab::EMPTY)),
        [Node::Text(text)] => Some(text.clone()),
        _ => None,
    }
}

/// Sorted, if the names are distinct constants.
fn by_name<T>(mut parts: Vec<&T>, name: impl Fn(&T) -> &Term) -> Option<Vec<&T>> {
    parts.sort_by(|a, b| name(a).as_const().cmp(&name(b).as_const()));
    let constant = parts.iter().all(|part| name(part).as_const().is_some());
    (constant && parts.windows(2).all(|pair| name(pair[0]) != name(pair[1]))).then_some(parts)
}

/// The strings that must be equal for `pattern` to match the flat element `head`, as pairs of the
/// pattern's and the head's. None where that is not all there is to it.
///
/// Beyond a flat element, the pattern may have P- and E-variables that nothing reads.
pub(crate) fn equations(
    pattern: &Node,
    head: &Node,
    ordered: &[Name],
    is_unread: &dyn Fn(Var) -> bool,
) -> Option<Vec<(Term, Term)>> {
    let (pattern, head) = (pattern.as_element()?, head.as_element()?);
    if pattern.name != head.name || pattern.names_tag() {
        return None;
    }
    let mut pairs = Vec::new();
    for (name, value) in by_name(pattern.attributes.iter().collect(), |attribute| &attribute.0)? {
        pairs.push((value.clone(), head.attributes.iter().find(|it| it.0 == *name)?.1.clone()));
    }
    let all_attributes = match &pattern.more_attributes[..] {
        [] => pairs.len() == head.attributes.len(),
        more => more.iter().all(|&var| is_unread(var)),
    };
    if !all_attributes {
        return None;
    }
    if let Some(text) = text_of(pattern) {
        pairs.push((text, text_of(head)?));
        return Some(pairs);
    }
    let is_rest = |node: &&Node| matches!(node, Node::Children(var) if is_unread(*var));
    let (rest, wanted): (Vec<_>, Vec<_>) = pattern.children.iter().partition(is_rest);
    if rest.is_empty() && wanted.len() != head.children.len() {
        return None;
    }
    let is_sequence = head.is_sequence(ordered)?;
    if is_sequence && !rest.is_empty() && !wanted.is_empty() {
        return None;
    }
    let mut taken = Vec::new();
    for (position, child) in wanted.into_iter().enumerate() {
        let name = &child.as_element()?.name;
        let named = |given: &Node| given.as_element().is_some_and(|given| given.name == *name);
        let position = if is_sequence { position } else { head.children.iter().position(named)? };
        if taken.contains(&position) {
            return None;
        }
        taken.push(position);
        pairs.extend(equations(child, &head.children[position], ordered, is_unread)?);
    }
    Some(pairs)
}
