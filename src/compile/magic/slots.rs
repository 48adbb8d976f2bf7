//! The parts of a fact that a caller can know beforehand, and where a head has them.

use crate::base::clause::flat::{Flat, text_of};
use crate::base::clause::meet::{may_state, tags_text};
use crate::base::clause::{Atom, ElementPattern, Node, Object, Term, Triple};
use crate::base::term::{Name, vocab};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Subject,
    Predicate,
    Resource,
    Literal,
    /// An object of either kind.
    Object,
    /// The same as the one child of an element, which is how a string can reach an E-variable.
    WrappedObject,
    Argument {
        position: usize,
        is_string: bool,
    },
    Element(Vec<Step>, Part),
}

/// From an element to one of its children.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// `is_only` if the caller knows that no other child has the name.
    Named {
        name: Term,
        is_only: bool,
    },
    Position(usize),
    /// From an I-variable to the element of this name inside it, where that can only be the whole.
    Itself(Term),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Name,
    Attribute(Term),
    Text,
    Children {
        in_order: bool,
    },
    /// All the children of one name, where there are several and nothing tells them apart.
    Namesakes(Term),
    Whole,
}

/// Each slot of a pattern with what the pattern has there: strings first, then larger parts before smaller.
pub(super) fn of_pattern(pattern: &Atom, ordered: &[Name]) -> Vec<(Slot, Node)> {
    let mut slots = Vec::new();
    match pattern {
        Atom::Triple(triple) => {
            let all = [
                Slot::Subject,
                Slot::Predicate,
                Slot::Resource,
                Slot::Literal,
                Slot::Object,
                Slot::WrappedObject,
            ];
            slots.extend(
                all.into_iter().filter_map(|slot| Some((slot.clone(), slot.in_triple(triple)?))),
            );
        }
        Atom::Quad(..) => {}
        Atom::Helper(helper) => {
            let slot = |(position, argument): (usize, &Node)| {
                (
                    Slot::Argument { position, is_string: matches!(argument, Node::Text(_)) },
                    argument.clone(),
                )
            };
            slots.extend(helper.arguments.iter().enumerate().map(slot));
        }
        Atom::Element(Node::Context(_, inner)) => {
            if let [Node::Element(only)] = &inner[..] {
                add_parts(only, &mut vec![Step::Itself(only.name.clone())], ordered, &mut slots);
            }
        }
        Atom::Element(node) => node
            .as_element()
            .into_iter()
            .for_each(|it| add_parts(it, &mut Vec::new(), ordered, &mut slots)),
    }
    // In the view, a text of a pattern is not the child that a fact has there.
    let has_text = |part: &Node| part.any(&mut |it| matches!(it, Node::Text(_)));
    slots.retain(|(slot, part)| slot.is_string() || !part.is_in_view() || !has_text(part));
    slots.sort_by_key(|(slot, _)| !slot.is_string());
    slots
}

fn add_parts(
    element: &ElementPattern,
    path: &mut Vec<Step>,
    ordered: &[Name],
    slots: &mut Vec<(Slot, Node)>,
) {
    let in_order = !element.view && element.is_sequence(ordered) == Some(true);
    let attributes = element
        .attributes
        .iter()
        .map(|(name, _)| name)
        .filter(|it| it.as_const().is_some() && !tags_text(it));
    let content =
        [Part::Text, Part::Children { in_order }].into_iter().filter(|_| !element.names_tag());
    for part in [Part::Name, Part::Whole]
        .into_iter()
        .chain(attributes.cloned().map(Part::Attribute))
        .chain(content)
    {
        slots.extend(part.of(element).map(|node| (Slot::Element(path.clone(), part), node)));
    }
    let is_closed = element.children.iter().all(has_constant_name);
    for (position, child) in element.children.iter().enumerate() {
        let Some(child) = child.as_element() else { continue };
        if child.name.as_const().is_some() && named(element, &child.name).count() == 1 {
            path.push(Step::Named { name: child.name.clone(), is_only: is_closed });
        } else if in_order
            && element.children[..position].iter().all(|it| it.as_element().is_some())
        {
            path.push(Step::Position(position));
        } else {
            if is_closed
                && named(element, &child.name)
                    .next()
                    .is_some_and(|first| std::ptr::eq(first, child))
            {
                let part = Part::Namesakes(child.name.clone());
                slots
                    .extend(part.of(element).map(|node| (Slot::Element(path.clone(), part), node)));
            }
            continue;
        }
        add_parts(child, path, ordered, slots);
        path.pop();
    }
}

fn has_constant_name(child: &Node) -> bool {
    matches!(child, Node::Text(_))
        || child.as_element().is_some_and(|it| it.name.as_const().is_some())
}

fn named<'e>(element: &'e ElementPattern, name: &Term) -> impl Iterator<Item = &'e ElementPattern> {
    element.children.iter().filter_map(Node::as_element).filter(move |child| child.name == *name)
}

fn bag(children: Vec<Node>) -> Node {
    ElementPattern::new(Term::known(vocab::RDF_BAG), Vec::new(), children).into()
}

impl Part {
    fn of(&self, element: &ElementPattern) -> Option<Node> {
        let takes_runs = |node: &Node| {
            node.any(&mut |it| it.as_element().is_some_and(ElementPattern::takes_runs))
        };
        Some(match self {
            // A caller's children may come in another order than the fact's.
            Part::Whole | Part::Children { .. } | Part::Namesakes(_)
                if element.takes_runs() || element.children.iter().any(takes_runs) =>
            {
                return None;
            }
            Part::Name => Node::Text(element.name.clone()),
            Part::Attribute(name) => {
                Node::Text(element.attributes.iter().find(|it| it.0 == *name)?.1.clone())
            }
            Part::Text => Node::Text(text_of(element)?),
            Part::Whole => element.clone().into(),
            Part::Children { in_order: true } => ElementPattern::new(
                Term::known(vocab::RDF_SEQ),
                Vec::new(),
                element.children.clone(),
            )
            .into(),
            Part::Children { in_order: false } => {
                let bag = ElementPattern::new(
                    Term::known(vocab::RDF_BAG),
                    Vec::new(),
                    element.children.clone(),
                );
                ElementPattern { view: element.view, ..bag }.into()
            }
            Part::Namesakes(name) => {
                bag(named(element, name).map(|child| child.clone().into()).collect())
            }
        })
    }
}

impl Slot {
    pub(super) fn is_string(&self) -> bool {
        match self {
            Slot::Object | Slot::WrappedObject => false,
            Slot::Element(_, part) => matches!(part, Part::Name | Part::Attribute(_) | Part::Text),
            Slot::Argument { is_string, .. } => *is_string,
            _ => true,
        }
    }

    fn in_triple(&self, triple: &Triple) -> Option<Node> {
        match (self, &triple.object) {
            (Slot::Subject, _) => Some(Node::Text(triple.subject.clone())),
            (Slot::Predicate, _) => Some(Node::Text(triple.predicate.clone())),
            (Slot::Resource, Object::Resource(term)) | (Slot::Literal, Object::Literal(term)) => {
                Some(Node::Text(term.clone()))
            }
            (Slot::Object, Object::Any(var)) => Some(Node::Children(*var)),
            (Slot::WrappedObject, object) => Some(bag(vec![match object {
                Object::Any(var) => Node::Children(*var),
                Object::Literal(text) => Node::Text(text.clone()),
                Object::Resource(name) => {
                    let about = vec![(Term::known(vocab::RDF_ABOUT), name.clone())];
                    ElementPattern::new(Term::known(vocab::RDF_DESCRIPTION), about, Vec::new())
                        .into()
                }
            }])),
            _ => None,
        }
    }

    /// A pattern that this part of each of the head's instances matches, with that instance's values.
    ///
    /// For an open head, any values that give the same element will do.
    pub(super) fn in_head(&self, head: &Atom, is_open: bool, ordered: &[Name]) -> Option<Node> {
        let comes_apart =
            |node: &Node| is_open || !node.any(&mut |node| loses_parts(node, ordered));
        match (self, head) {
            (_, Atom::Triple(triple)) => self.in_triple(triple),
            // The best value is known only if all are derived.
            (Slot::Argument { position, .. }, Atom::Helper(helper))
                if helper.best().is_some() && position + 1 == helper.arguments.len() =>
            {
                None
            }
            (Slot::Argument { position, .. }, Atom::Helper(helper)) => {
                helper.arguments.get(*position).cloned().filter(comes_apart)
            }
            (Slot::Subject, Atom::Element(node)) => {
                let element = node.as_element()?;
                let is_simple = |child: &Node| {
                    child
                        .as_element()
                        .is_some_and(|it| text_of(it).is_some() && is_plain_property(it))
                };
                let subject = element
                    .attribute(vocab::RDF_ABOUT)
                    .filter(|_| element.children.iter().all(is_simple));
                subject.cloned().map(Node::Text)
            }
            (Slot::Element(path, part), Atom::Element(node)) => {
                let element = path
                    .iter()
                    .try_fold(node.as_element()?, |element, step| step.follow(element))?;
                let has_known_attributes =
                    element.attributes.iter().all(|it| it.0.as_const().is_some());
                let may_tag = element.names_tag()
                    || !element.more_attributes.is_empty()
                    || !has_known_attributes;
                let is_certain = match part {
                    Part::Name | Part::Attribute(_) => true,
                    Part::Text => !may_tag,
                    Part::Whole => comes_apart(&element.clone().into()),
                    Part::Namesakes(_) => {
                        element.children.iter().all(has_constant_name)
                            && comes_apart(&element.clone().into())
                    }
                    Part::Children { in_order } => {
                        let keeps_order = *in_order || element.is_sequence(ordered) != Some(true);
                        keeps_order
                            && !element.names_tag()
                            && (is_open || !may_tag)
                            && comes_apart(&element.clone().into())
                    }
                };
                part.of(element).filter(|_| is_certain)
            }
            _ => None,
        }
    }
}

/// Whether a property element can only be about its parent.
fn is_plain_property(property: &ElementPattern) -> bool {
    let is_plain = |name: &Term| {
        [vocab::RDF_RESOURCE, vocab::RDF_DATATYPE, vocab::XML_LANG]
            .into_iter()
            .any(|it| name.is(it))
    };
    property.more_attributes.is_empty()
        && property.attributes.iter().all(|(name, _)| is_plain(name))
}

impl Step {
    fn follow<'e>(&self, element: &'e ElementPattern) -> Option<&'e ElementPattern> {
        match self {
            Step::Itself(name) => {
                let may_match = |node: &Node| match node {
                    Node::Element(inner) => {
                        inner.name == *name || inner.name.as_const().and(name.as_const()).is_none()
                    }
                    other => !matches!(other, Node::Text(_)),
                };
                Some(element).filter(|_| {
                    !element.children.iter().any(|child| child.any(&mut |node| may_match(node)))
                })
            }
            Step::Position(position) => element
                .children
                .get(..=*position)?
                .iter()
                .map(Node::as_element)
                .reduce(|all, next| all.and(next))?,
            Step::Named { name, is_only } => {
                let mut named = named(element, name);
                let is_certain = *is_only || element.children.iter().all(has_constant_name);
                named.next().filter(|_| is_certain && named.next().is_none())
            }
        }
    }
}

/// Whether building this node can merge or drop parts, so that matching would not find them again.
fn loses_parts(node: &Node, ordered: &[Name]) -> bool {
    let Some(element) = node.as_element() else { return matches!(node, Node::Context(..)) };
    let has_several = element.children.len() > 1;
    let variable_attributes = element.attributes.iter().any(|it| it.0.as_var().is_some());
    let may_be_set = may_state(node) && element.is_sequence(ordered) != Some(true);
    element.names_tag()
        || variable_attributes
        || !element.more_attributes.is_empty()
        || (has_several
            && element.children.iter().any(|child| matches!(child, Node::Text(Term::Var(_)))))
        || (may_be_set && !element.children.is_empty() && Flat::of(node, ordered).is_none())
}
