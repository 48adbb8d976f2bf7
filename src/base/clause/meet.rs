//! Whether something that a head gives could match a pattern. In doubt, it could.

use super::{Atom, Clause, Core, ElementPattern, Goal, Node, Object, Term, Triple, Var};
use crate::base::term::vocab;

pub(crate) fn meets(head: &Atom, pattern: &Atom) -> bool {
    match (head, pattern) {
        (Atom::Element(head), Atom::Element(pattern)) => nodes_meet(head, pattern),
        (Atom::Element(head), Atom::Triple(pattern)) => states(head, pattern),
        (Atom::Triple(head), Atom::Triple(pattern)) => triples(head, pattern),
        (Atom::Helper(head), Atom::Helper(pattern)) => {
            // A value that the pattern does not want may still push aside one that it wants.
            let compared = head.arguments.len() - usize::from(head.best().is_some());
            let mut pairs = head.arguments.iter().zip(&pattern.arguments).take(compared);
            head.name == pattern.name
                && head.arguments.len() == pattern.arguments.len()
                && pairs.all(|(head, pattern)| nodes_meet(head, pattern))
        }
        _ => false,
    }
}

/// Tags are ignored, since attributes and names may add or drop them.
fn terms_meet(a: &Term, b: &Term) -> bool {
    a.as_const().zip(b.as_const()).is_none_or(|(a, b)| a.lexical == b.lexical)
}

fn triples(head: &Triple, pattern: &Triple) -> bool {
    let object = match (&head.object, &pattern.object) {
        (Object::Resource(a), Object::Resource(b)) | (Object::Literal(a), Object::Literal(b)) => {
            terms_meet(a, b)
        }
        (Object::Any(_), _) | (_, Object::Any(_)) => true,
        _ => false,
    };
    object
        && terms_meet(&head.predicate, &pattern.predicate)
        && terms_meet(&head.subject, &pattern.subject)
}

/// Whether an element given by this head could have `rdf:about`, and so state triples.
pub(crate) fn may_state(head: &Node) -> bool {
    may_have_about(head, |_| false)
}

/// `lacks_about` tells the P-variables that cannot hold it.
fn may_have_about(head: &Node, lacks_about: impl Fn(&Var) -> bool) -> bool {
    let Node::Element(element) = head else { return true };
    !element.more_attributes.iter().all(lacks_about)
        || element.attributes.iter().any(|it| may_be_about(&it.0))
}

impl Clause {
    /// Like [`may_state`] of its head, knowing which attributes an optional value can make.
    pub(crate) fn may_state(&self) -> bool {
        let Some(Atom::Element(head)) = self.gives() else { return false };
        let is_other_attribute = |&var: &Var| {
            self.body.iter().any(|item| {
                matches!(&item.goal, Goal::Constraint(it) if it.core() == Some(Core::OptionalAttribute)
                    && it.result == Some(Term::Var(var))
                    && it.inputs.first().is_some_and(|name| !may_be_about(name)))
            })
        };
        may_have_about(head, is_other_attribute)
    }
}

fn may_be_about(name: &Term) -> bool {
    name.is(vocab::RDF_ABOUT) || name.as_var().is_some()
}

/// The names of which an element must have one to state such a triple. None if it need have none.
pub(super) fn stated_names(pattern: &Triple) -> Option<impl Iterator<Item = &Term> + Clone> {
    let class = match &pattern.object {
        Object::Resource(class) if pattern.predicate.is(vocab::RDF_TYPE) => Some(class),
        _ => None,
    };
    // Lists, containers and types come about without their predicate being written.
    let implied = class.is_none()
        && pattern.predicate.as_const().is_some_and(|it| it.lexical.starts_with(vocab::RDF));
    (!implied).then(|| std::iter::once(&pattern.predicate).chain(class))
}

fn states(head: &Node, pattern: &Triple) -> bool {
    let Some(names) = stated_names(pattern) else { return may_state(head) };
    let wanted = |name: &Term| names.clone().any(|it| terms_meet(name, it));
    let mut may_give = |node: &Node| match node {
        Node::Element(inner) => {
            wanted(&inner.name)
                || !inner.more_attributes.is_empty()
                || inner.attributes.iter().any(|(name, _)| wanted(name))
        }
        Node::Text(_) => false,
        Node::Children(_) | Node::Context(..) => true,
    };
    may_state(head) && head.any(&mut may_give)
}

pub(crate) fn nodes_meet(head: &Node, pattern: &Node) -> bool {
    match (head, pattern) {
        (Node::Text(a), Node::Text(b)) => terms_meet(a, b),
        (Node::Element(head), Node::Element(pattern)) => {
            terms_meet(&head.name, &pattern.name)
                && attributes(head, pattern)
                && children(head, pattern)
        }
        (Node::Children(_) | Node::Context(..), _) | (_, Node::Children(_)) => true,
        (_, Node::Context(_, inner)) => {
            // Names alone are compared, since trying every depth inside every depth would have no bound.
            let may_be = |part: &Node, wanted: &ElementPattern| match part {
                Node::Element(element) => terms_meet(&element.name, &wanted.name),
                other => !matches!(other, Node::Text(_)),
            };
            inner
                .iter()
                .filter_map(Node::as_element)
                .all(|wanted| head.any(&mut |part| may_be(part, wanted)))
        }
        _ => false,
    }
}

/// Whether this attribute belongs to the text, in an element that holds only text.
pub(crate) fn tags_text(name: &Term) -> bool {
    name.is(vocab::XML_LANG) || name.is(vocab::RDF_DATATYPE)
}

fn attributes(head: &ElementPattern, pattern: &ElementPattern) -> bool {
    let is_among = |(name, value): &(Term, Term), among: &ElementPattern| {
        tags_text(name)
            || !among.more_attributes.is_empty()
            || among.attributes.iter().any(|it| terms_meet(name, &it.0) && terms_meet(value, &it.1))
    };
    // A variable name may turn out to be a tag, which leaves the attributes.
    let mut given = head.attributes.iter().filter(|(name, _)| name.as_const().is_some());
    given.all(|attribute| is_among(attribute, pattern))
        && pattern.attributes.iter().all(|attribute| is_among(attribute, head))
}

fn children(head: &ElementPattern, pattern: &ElementPattern) -> bool {
    // In the view a text is trimmed, and may be made of many.
    let has_text = pattern.children.iter().any(|it| matches!(it, Node::Text(_)));
    if pattern.view && has_text && super::flat::text_of(head).is_none() {
        return true;
    }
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
        return false;
    }
    let is_free = |given: &Node| {
        is_open(pattern) || may_be_nothing(given) || matches!(given, Node::Context(..))
    };
    let mut taken: Vec<_> = head.children.iter().map(is_free).collect();
    // Each pair is compared once, or the cost would double with every level.
    for wanted in &pattern.children {
        let mut is_given = may_be_nothing(wanted);
        for (_, taken) in
            head.children.iter().zip(&mut taken).filter(|(given, _)| nodes_meet(given, wanted))
        {
            (is_given, *taken) = (true, true);
        }
        if !is_given {
            return false;
        }
    }
    taken.into_iter().all(|taken| taken)
}
