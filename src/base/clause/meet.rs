//! Whether something that a head gives could match a pattern. In doubt, it could.

use super::{Atom, ElementPattern, Node, Object, Term, Triple};
use crate::base::term::vocab;

/// How a head and a pattern may meet, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Meeting {
    Never,
    /// Only through a variable name, or an I- or E-variable.
    Loosely,
    ByName,
}

use Meeting::{ByName, Loosely, Never};

fn only_if(possible: bool) -> Meeting {
    if possible { ByName } else { Never }
}

fn best(meetings: impl Iterator<Item = Meeting>) -> Meeting {
    meetings.max().unwrap_or(Never)
}

pub(crate) fn meeting(head: &Atom, pattern: &Atom) -> Meeting {
    match (head, pattern) {
        (Atom::Element(head), Atom::Element(pattern)) => nodes_meet(head, pattern),
        (Atom::Element(head), Atom::Triple(pattern)) => states(head, pattern),
        (Atom::Triple(head), Atom::Triple(pattern)) => triples(head, pattern),
        (Atom::Helper(head), Atom::Helper(pattern)) => {
            let mut pairs = head.arguments.iter().zip(&pattern.arguments);
            only_if(
                head.name == pattern.name
                    && head.arguments.len() == pattern.arguments.len()
                    && pairs.all(|(head, pattern)| nodes_meet(head, pattern) != Never),
            )
        }
        _ => Never,
    }
}

/// Tags are ignored, since attributes and names may add or drop them.
fn values(a: &Term, b: &Term) -> Meeting {
    only_if(a.as_const().zip(b.as_const()).is_none_or(|(a, b)| a.lexical == b.lexical))
}

fn names(a: &Term, b: &Term) -> Meeting {
    if a.as_const().and(b.as_const()).is_some() { values(a, b) } else { Loosely }
}

fn triples(head: &Triple, pattern: &Triple) -> Meeting {
    let object = match (&head.object, &pattern.object) {
        (Object::Resource(a), Object::Resource(b)) if head.predicate.is(vocab::RDF_TYPE) => {
            names(a, b)
        }
        (Object::Resource(a), Object::Resource(b)) | (Object::Literal(a), Object::Literal(b)) => {
            values(a, b)
        }
        (Object::Any(_), _) | (_, Object::Any(_)) if head.predicate.is(vocab::RDF_TYPE) => Loosely,
        (Object::Any(_), _) | (_, Object::Any(_)) => ByName,
        _ => Never,
    };
    names(&head.predicate, &pattern.predicate)
        .min(values(&head.subject, &pattern.subject))
        .min(object)
}

/// Whether an element given by this head could have `rdf:about`, and so state triples.
pub(crate) fn may_state(head: &Node) -> bool {
    let Node::Element(element) = head else { return true };
    !element.more_attributes.is_empty()
        || element
            .attributes
            .iter()
            .any(|(name, _)| name.is(vocab::RDF_ABOUT) || name.as_var().is_some())
}

fn states(head: &Node, pattern: &Triple) -> Meeting {
    let Node::Element(element) = head else { return Loosely };
    if !may_state(head) {
        return Never;
    }
    let is_type = pattern.predicate.is(vocab::RDF_TYPE);
    let class = match &pattern.object {
        Object::Resource(class) if is_type => Some(class),
        _ => None,
    };
    let children = element.children.iter().filter_map(Node::as_element);
    let mut properties =
        children.map(|child| &child.name).chain(element.attributes.iter().map(|it| &it.0));
    if class.is_some_and(|class| names(&element.name, class) == ByName)
        || (!is_type && properties.any(|name| names(name, &pattern.predicate) == ByName))
    {
        return ByName;
    }
    // Lists, containers and types come about without their predicate being written.
    let implied = class.is_none()
        && pattern.predicate.as_const().is_some_and(|it| it.lexical.starts_with(vocab::RDF));
    let wanted = |name: &Term| {
        [Some(&pattern.predicate), class].into_iter().flatten().any(|it| names(name, it) != Never)
    };
    let possible = implied
        || head.any(&mut |node| match node {
            Node::Element(inner) => {
                wanted(&inner.name)
                    || !inner.more_attributes.is_empty()
                    || inner.attributes.iter().any(|(name, _)| wanted(name))
            }
            Node::Text(_) => false,
            Node::Children(_) | Node::Context(..) => true,
        });
    if possible { Loosely } else { Never }
}

pub(crate) fn nodes_meet(head: &Node, pattern: &Node) -> Meeting {
    match (head, pattern) {
        (Node::Text(a), Node::Text(b)) => values(a, b),
        (Node::Element(head), Node::Element(pattern)) => elements(head, pattern),
        (Node::Children(_) | Node::Context(..), _) | (_, Node::Children(_)) => Loosely,
        (_, Node::Context(_, inner)) => {
            // Names alone are compared, since trying every depth inside every depth would have no bound.
            let may_be = |part: &Node, wanted: &ElementPattern| match part {
                Node::Element(element) => names(&element.name, &wanted.name) != Never,
                other => !matches!(other, Node::Text(_)),
            };
            let mut wanted = inner.iter().filter_map(Node::as_element);
            let found = wanted.all(|wanted| head.any(&mut |part| may_be(part, wanted)));
            if found { Loosely } else { Never }
        }
        _ => Never,
    }
}

fn is_tag(name: &Term) -> bool {
    name.is(vocab::XML_LANG) || name.is(vocab::RDF_DATATYPE)
}

fn elements(head: &ElementPattern, pattern: &ElementPattern) -> Meeting {
    let name = names(&head.name, &pattern.name);
    if name == Never {
        return Never;
    }
    name.min(attributes(head, pattern)).min(children(head, pattern))
}

fn attributes(head: &ElementPattern, pattern: &ElementPattern) -> Meeting {
    let find = |(name, value): &(Term, Term), among: &ElementPattern| {
        let written =
            among.attributes.iter().map(|it| names(name, &it.0).min(values(value, &it.1)));
        let open = is_tag(name) || !among.more_attributes.is_empty();
        best(written).max(only_if(open))
    };
    // A variable name may turn out to be a tag, which leaves the attributes.
    let mut given = head.attributes.iter().filter(|(name, _)| name.as_const().is_some());
    let all_taken = given.all(|attribute| find(attribute, pattern) != Never);
    let all_given = pattern.attributes.iter().map(|attribute| find(attribute, head)).min();
    all_given.unwrap_or(ByName).min(only_if(all_taken))
}

fn children(head: &ElementPattern, pattern: &ElementPattern) -> Meeting {
    let is_open = |element: &ElementPattern| {
        element.children.iter().any(|it| matches!(it, Node::Children(_)))
    };
    let head_is_open =
        is_open(head) || head.children.iter().any(|it| matches!(it, Node::Context(..)));
    let is_empty = |term: &Term| term.as_const().is_none_or(|text| text.lexical.is_empty());
    // An empty text may be no child at all, or one that only a tag brings about.
    let may_be_nothing = |node: &Node| match node {
        Node::Text(term) => is_empty(term),
        other => matches!(other, Node::Children(_)),
    };
    let needed = pattern.children.iter().filter(|wanted| !may_be_nothing(wanted)).count();
    if !head_is_open && needed > head.children.len() {
        return Never;
    }
    let is_free = |given: &Node| {
        is_open(pattern) || may_be_nothing(given) || matches!(given, Node::Context(..))
    };
    let mut taken: Vec<_> = head.children.iter().map(is_free).collect();
    let mut meeting = ByName;
    // Each pair is compared once, or the cost would double with every level.
    for wanted in &pattern.children {
        let meetings = head.children.iter().zip(&mut taken).map(|(given, taken)| {
            let meeting = nodes_meet(given, wanted);
            *taken |= meeting != Never;
            meeting
        });
        meeting = meeting.min(best(meetings).max(only_if(may_be_nothing(wanted))));
    }
    meeting.min(only_if(taken.into_iter().all(|taken| taken)))
}
