//! How an element differs from what a pattern describes.

use crate::base::clause::meet::tags_text;
use crate::base::clause::{ElementPattern, Node, Term};
use crate::base::error::nearest;
use crate::base::term::name::{is_xml_name, last_segment};
use crate::base::term::{Attribute, Id, IdSet, Name, Prefixes, Tag, Terms, Text, vocab};
use crate::base::value::Number;

/// How many levels below its place a pattern is looked for.
const MOST_LEVELS: usize = 12;

/// One reason why a pattern does not match. An id is the name of the element where it shows.
#[derive(Clone)]
pub(super) enum Difference {
    MoreChildren(Id),
    MoreAttributes(Id),
    /// What the pattern describes lies further down.
    Deeper(Id),
    Text {
        written: Text,
        found: Text,
        likeness: Likeness,
    },
    /// The name has this namespace, and that of the pattern has none.
    NoNamespace {
        local: Text,
        namespace: Name,
    },
    /// The name has this namespace, and that of the pattern has another.
    OtherNamespace {
        local: Name,
        namespace: Name,
    },
    /// The pattern looks into a resource that is only referred to.
    Nested(Id),
    /// The pattern says `rdf:Description`, and the resource has a type.
    Typed(Id),
    IsResource(Id),
    IsLiteral(Id),
    NoAttribute(Id, Term),
    NoChild(Id, Node),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    /// The same characters, with another language or datatype.
    Tag,
    /// One number in two spellings.
    Value,
    Namespace,
    Spelling,
    Unlike,
}

impl Difference {
    /// Whether it looks like a slip in the pattern, and not like a fact that is simply absent.
    pub(super) fn is_slip(&self) -> bool {
        use Difference::{NoAttribute, NoChild, Text};
        !matches!(self, NoAttribute(..) | NoChild(..) | Text { likeness: Likeness::Unlike, .. })
    }

    fn cost(&self) -> usize {
        match self {
            Difference::NoAttribute(..) | Difference::NoChild(..) => 12,
            Difference::Text { likeness: Likeness::Unlike, .. } => 8,
            Difference::Text { likeness: Likeness::Spelling, .. } => 4,
            Difference::MoreChildren(_) | Difference::MoreAttributes(_) => 1,
            _ => 2,
        }
    }
}

pub(super) fn cost(differences: &[Difference]) -> usize {
    differences.iter().map(Difference::cost).sum()
}

pub(super) fn likeness(written: &Text, found: Id, terms: &Terms) -> Likeness {
    let (wanted, lexical, tag) = (&*written.lexical, terms.lexical(found), terms.tag_str(found));
    if wanted == lexical {
        return if written.tag() == tag { Likeness::Same } else { Likeness::Tag };
    }
    if let Some(number) = Number::parse(wanted, written.tag()) {
        let order = Number::parse(lexical, tag).and_then(|other| number.compare(&other));
        return if order.is_some_and(|it| it.is_eq()) { Likeness::Value } else { Likeness::Unlike };
    }
    let (mine, theirs) = (last_segment(wanted), last_segment(lexical));
    // Names that differ only in their digits are most likely different things.
    let letters = |name: &'_ str| name.replace(|it: char| it.is_ascii_digit(), "");
    let is_comparable = mine.len() < 64 && mine.len().abs_diff(theirs.len()) < 3;
    if mine == theirs && !mine.is_empty() {
        Likeness::Namespace
    } else if mine.eq_ignore_ascii_case(theirs) && !mine.is_empty()
        || is_comparable
            && mine.len() > 3
            && letters(mine) != letters(theirs)
            && nearest(mine, [theirs]).is_some()
    {
        Likeness::Spelling
    } else {
        Likeness::Unlike
    }
}

/// Compares greedily, and takes each variable for a wildcard.
pub(super) struct Comparer<'c> {
    pub(super) terms: &'c Terms,
    /// Texts that stand for any value.
    pub(super) wildcards: &'c IdSet,
    /// Those that the data declares. Only they tell where a namespace ends.
    pub(super) prefixes: &'c Prefixes,
    /// How many more elements may be looked at.
    pub(super) fuel: usize,
}

/// An element, and how it differs.
pub(super) type Miss = (Id, Vec<Difference>);

impl Comparer<'_> {
    /// The element itself or one in it, whichever is nearer. None if all are unrelated to the pattern.
    pub(super) fn anywhere(&mut self, pattern: &Node, id: Id) -> Option<Miss> {
        self.at_or_below(pattern, id, pattern.is_in_view())
    }

    /// If it `searches`, the pattern matches at any depth.
    fn at_or_below(&mut self, pattern: &Node, id: Id, searches: bool) -> Option<Miss> {
        let (pattern, searches) = match pattern {
            Node::Context(_, inner) => {
                (inner.iter().find(|it| matches!(it, Node::Element(_)))?, true)
            }
            other => (other, searches),
        };
        let Node::Element(pattern) = pattern else { return None };
        let itself = self.element(pattern, id).map(|differences| (id, differences));
        let below = self.below(pattern, id, MOST_LEVELS).map(|(inner, mut differences)| {
            differences
                .extend((!searches).then(|| Difference::Deeper(self.terms.element(inner).name)));
            (inner, differences)
        });
        itself.into_iter().chain(below).min_by_key(|(_, differences)| cost(differences))
    }

    fn below(&mut self, pattern: &ElementPattern, id: Id, levels: usize) -> Option<Miss> {
        let mut best: Option<Miss> = None;
        for &child in self.terms.element(id).children.iter().filter(|child| child.is_element()) {
            if self.fuel == 0 || levels == 0 {
                break;
            }
            let itself = self.element(pattern, child).map(|differences| (child, differences));
            let misses =
                best.into_iter().chain(itself).chain(self.below(pattern, child, levels - 1));
            best = misses.min_by_key(|(_, differences)| cost(differences));
        }
        best
    }

    fn text(&self, term: &Term, found: Id) -> Option<Difference> {
        let written = term.as_const().filter(|_| !self.wildcards.contains(&found))?;
        let likeness = likeness(written, found, self.terms);
        (likeness != Likeness::Same).then(|| Difference::Text {
            written: written.clone(),
            found: self.terms.text(found),
            likeness,
        })
    }

    fn name(&self, term: &Term, found: Id) -> Option<Difference> {
        let forgotten = term.as_const().filter(|it| is_xml_name(&it.lexical)).and_then(|local| {
            let namespace = self.terms.lexical(found).strip_suffix(&*local.lexical)?;
            let namespace = self.prefixes.iter().find(|it| *it.1 == *namespace)?.1.clone();
            Some(Difference::NoNamespace { local: local.clone(), namespace })
        });
        // Such as that of `xsd:`, where a schema has the same without the `#`.
        let similar = || {
            let written = term.as_const().filter(|it| *it.lexical != *self.terms.lexical(found))?;
            let local = last_segment(&written.lexical);
            let namespace = self.terms.lexical(found).strip_suffix(local)?;
            let namespace = self
                .prefixes
                .iter()
                .find(|it| *it.1 == *namespace && !namespace.ends_with(['#', '/', ':']))?
                .1
                .clone();
            Some(Difference::OtherNamespace { local: local.into(), namespace })
        };
        forgotten.or_else(similar).or_else(|| self.text(term, found))
    }

    fn element(&mut self, pattern: &ElementPattern, id: Id) -> Option<Vec<Difference>> {
        self.fuel = self.fuel.checked_sub(1)?;
        let element = self.terms.element(id);
        let (name, refers) = (element.name, element.attribute(vocab::RDF_RESOURCE).is_some());
        let mut differences = match self.name(&pattern.name, name) {
            Some(slip) if slip.is_slip() => vec![slip],
            Some(_)
                if pattern.name.is(vocab::RDF_DESCRIPTION)
                    && element.attribute(vocab::RDF_ABOUT).is_some() =>
            {
                vec![Difference::Typed(name)]
            }
            Some(_) => return None,
            None => Vec::new(),
        };
        match (&pattern.children[..], pattern.attribute(vocab::RDF_RESOURCE)) {
            ([Node::Element(_), ..], None) if refers => differences.push(Difference::Nested(name)),
            ([Node::Text(_)], None) if refers => differences.push(Difference::IsResource(name)),
            ([], Some(_)) if !refers && element.text().is_some() => {
                differences.push(Difference::IsLiteral(name))
            }
            _ => {
                self.attributes(pattern, id, &mut differences);
                self.children(pattern, id, &mut differences);
            }
        }
        Some(differences)
    }

    fn attributes(&self, pattern: &ElementPattern, id: Id, differences: &mut Vec<Difference>) {
        let element = self.terms.element(id);
        let mut left = self.terms.shown_attributes(&element).into_owned();
        match element.text().map(|text| self.terms.tag(text)) {
            Some(Tag::Language(it)) if pattern.attribute(vocab::XML_LANG).is_some() => {
                left.push([vocab::XML_LANG, it])
            }
            Some(Tag::Datatype(it)) if pattern.attribute(vocab::RDF_DATATYPE).is_some() => {
                left.push([vocab::RDF_DATATYPE, it])
            }
            _ => {}
        }
        let (named, others): (Vec<_>, Vec<_>) =
            pattern.attributes.iter().partition(|it| it.0.as_const().is_some());
        for (name, value) in named.into_iter().chain(others) {
            let compare = |(at, &[key, text]): (usize, &Attribute)| {
                let renamed = self.text(name, key);
                let is_near = renamed.as_ref().is_none_or(Difference::is_slip);
                is_near.then(|| {
                    (at, Vec::from_iter(renamed.into_iter().chain(self.text(value, text))))
                })
            };
            match left.iter().enumerate().filter_map(compare).min_by_key(|(_, found)| cost(found)) {
                Some((at, found)) => {
                    left.remove(at);
                    differences.extend(found);
                }
                None => differences.push(Difference::NoAttribute(element.name, name.clone())),
            }
        }
        if !left.is_empty() && pattern.more_attributes.is_empty() {
            differences.push(Difference::MoreAttributes(element.name));
        }
    }

    fn children(&mut self, pattern: &ElementPattern, id: Id, differences: &mut Vec<Difference>) {
        let element = self.terms.element(id);
        if let ([Node::Text(term)], Some(text)) = (&pattern.children[..], element.text()) {
            let takes_apart = pattern.attributes.iter().any(|(name, _)| tags_text(name));
            let is_tag =
                |it: &Difference| matches!(it, Difference::Text { likeness: Likeness::Tag, .. });
            return differences
                .extend(self.text(term, text).filter(|it| !(takes_apart && is_tag(it))));
        }
        if pattern.view && matches!(pattern.children[..], [Node::Text(Term::Var(_))]) {
            return;
        }
        let mut left = self.terms.shown_children(&element).into_owned();
        for node in pattern.children.iter().filter(|node| !matches!(node, Node::Children(_))) {
            let compare = |(at, &child): (usize, &Id)| match node {
                Node::Text(term) if child.is_text() => {
                    Some((at, Vec::from_iter(self.text(term, child))))
                }
                _ if child.is_element() => Some((at, self.at_or_below(node, child, false)?.1)),
                _ => None,
            };
            match left.iter().enumerate().filter_map(compare).min_by_key(|(_, found)| cost(found)) {
                Some((at, found)) => {
                    left.remove(at);
                    differences.extend(found);
                }
                None if matches!(node, Node::Element(it) if it.name.is(vocab::RDF_TYPE)) => {
                    differences.push(Difference::Typed(element.name));
                }
                None => differences.push(Difference::NoChild(element.name, node.clone())),
            }
        }
        if !left.is_empty()
            && !pattern.children.iter().any(|node| matches!(node, Node::Children(_)))
        {
            differences.push(Difference::MoreChildren(element.name));
        }
    }
}
