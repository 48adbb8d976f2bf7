//! Elements: how they are stored, built and read.

use smallvec::SmallVec;

use super::nodes::HEADER;
use super::trivia::{Gaps, Trivia};
use super::{Id, IdSet, Tag, Terms, vocab};

/// A name and its value.
pub(crate) type Attribute = [Id; 2];

/// Whether an element keeps the order in which its parts came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Plain XML: order and repeats stay.
    Document,
    /// The document view: so do `xml:lang` and `rdf:datatype` as they were written.
    Exact,
    /// An answer: order stays, but a set drops its repeats.
    Answer,
    /// What a clause gives: order stays only in a sequence and in mixed content.
    Fact,
}

/// A view of a stored element.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) name: Id,
    pub(crate) attributes: &'a [Attribute],
    /// Texts and elements. The empty plain text is never among them.
    pub(crate) children: &'a [Id],
    /// Whether the attributes and children stand in a meaningful order. If not, they are sorted by
    /// id, and [`Terms::shown_children`] gives the order to print.
    pub(crate) listed: bool,
    /// 1 for an element with no elements in it.
    pub(crate) depth: usize,
    /// About how many bytes it takes written out.
    pub(crate) weight: usize,
    pub(crate) has_hole: bool,
    /// For [`Terms::trivia`].
    pub(crate) trivia: Id,
}

impl<'a> Element<'a> {
    #[inline(always)]
    pub(super) fn of(words: &'a [Id]) -> Self {
        let flags = words[1].0;
        let end = words.len() - usize::from(flags & HAS_TRIVIA != 0);
        let (attributes, children) =
            words[HEADER..end].split_at(2 * (flags & (HAS_TRIVIA - 1)) as usize);
        Element {
            name: words[0],
            attributes: attributes.as_chunks().0,
            children,
            listed: flags & LISTED != 0,
            depth: words[2].0 as usize,
            weight: words[3].0 as usize,
            has_hole: flags & HAS_HOLE != 0,
            trivia: words.get(end).copied().unwrap_or(Id::NONE),
        }
    }

    #[inline]
    pub(crate) fn attribute(&self, name: Id) -> Option<Id> {
        self.attributes.iter().find(|attribute| attribute[0] == name).map(|attribute| attribute[1])
    }

    /// The text of an element that holds nothing else.
    #[inline]
    pub(crate) fn text(&self) -> Option<Id> {
        match *self.children {
            [] => Some(vocab::EMPTY),
            [only] if only.is_text() => Some(only),
            _ => None,
        }
    }

    /// Whether text stands beside other children.
    #[inline]
    pub(crate) fn is_mixed(&self) -> bool {
        is_mixed(self.children)
    }
}

pub(super) fn is_mixed(children: &[Id]) -> bool {
    children.len() > 1 && children.iter().any(|child| child.is_text())
}

const LISTED: u32 = 1 << 31;
const HAS_HOLE: u32 = 1 << 30;
const HAS_TRIVIA: u32 = 1 << 29;
/// What markup is taken to weigh, for each element and each attribute.
pub(super) const MARKUP_WEIGHT: usize = 8;

impl Terms {
    /// The place in an I-value where the inner patterns matched. Alone it is the empty I-value.
    pub(crate) const HOLE: Id = Id::element_at(0);

    pub(super) fn add_hole(&mut self) {
        self.intern_node(&[vocab::EMPTY, Id(HAS_HOLE), Id(0), Id(0)]);
    }

    #[inline(always)]
    pub(crate) fn element(&self, id: Id) -> Element<'_> {
        Element::of(self.node(id))
    }

    /// The element of these parts, by the rules of the language; none if an attribute would have two
    /// values. Names must be plain and valid.
    ///
    /// `xml:lang` and `rdf:datatype` move onto the text of an element that holds only text.
    pub(crate) fn make_element(
        &mut self,
        name: Id,
        attributes: &[Attribute],
        children: &[Id],
        layout: Layout,
    ) -> Option<Id> {
        self.make_spelled(name, attributes, children, layout, (Trivia::NONE, &[]))
    }

    /// Like [`Self::make_element`], with as much of this trivia as still fits.
    pub(crate) fn make_spelled(
        &mut self,
        name: Id,
        attributes: &[Attribute],
        children: &[Id],
        layout: Layout,
        (mut trivia, gaps): (Trivia, Gaps<'_>),
    ) -> Option<Id> {
        let mut distinct = SmallVec::<[Attribute; 8]>::new();
        for &[key, value] in attributes {
            let names_resource = key == vocab::RDF_ABOUT || key == vocab::RDF_RESOURCE;
            distinct.push([key, if names_resource { self.bare(value) } else { value }]);
        }
        if distinct.len() > 1 && !drop_repeated_attributes(&mut distinct) {
            return None;
        }
        let mut children: SmallVec<[Id; 16]> =
            children.iter().copied().filter(|&child| child != vocab::EMPTY).collect();
        let mut gaps = SmallVec::<[Id; 16]>::from_slice(gaps);
        if distinct.iter().any(|it| matches!(it[0], vocab::XML_LANG | vocab::RDF_DATATYPE)) {
            let written = distinct.clone();
            self.move_tag_onto_text(&mut distinct, &mut children);
            if layout == Layout::Exact && distinct.len() < written.len() {
                trivia.attributes = self.store_element(vocab::EMPTY, &written, &[], true);
            }
            gaps.resize(if gaps.is_empty() { 0 } else { children.len() + 1 }, vocab::EMPTY);
        }
        let keeps_order = self.is_sequence(name) || is_mixed(&children);
        let is_set = matches!(layout, Layout::Answer | Layout::Fact)
            && !keeps_order
            && name != vocab::RDF_BAG
            && distinct.iter().any(|attribute| attribute[0] == vocab::RDF_ABOUT);
        let listed = keeps_order || layout != Layout::Fact;
        if is_set && children.len() > 1 {
            self.drop_repeated_children(&mut children);
        }
        if !listed {
            distinct.sort_unstable();
            children.sort_unstable();
            trivia.is_verbatim &= children.len() < 2;
            if std::mem::take(&mut trivia.is_block) {
                gaps.clear();
            }
        }
        // Where children have moved, any two may have to stay apart.
        if !gaps.is_empty() && (!listed && children.len() > 1 || gaps.len() != children.len() + 1) {
            gaps = std::iter::repeat_n(vocab::SPACE, children.len() + 1).collect();
        }
        let trivia = self.store_trivia(trivia, &gaps);
        Some(self.store_spelled(name, &distinct, &children, listed, trivia))
    }

    fn move_tag_onto_text(
        &mut self,
        attributes: &mut SmallVec<[Attribute; 8]>,
        children: &mut SmallVec<[Id; 16]>,
    ) {
        let value = |name| attributes.iter().find(|it| it[0] == name).map(|it| it[1]);
        let tag = match (value(vocab::RDF_DATATYPE), value(vocab::XML_LANG)) {
            (Some(datatype), _) => Tag::Datatype(datatype),
            (None, Some(language)) => Tag::Language(language),
            (None, None) => return,
        };
        let text = match children[..] {
            [only] if only.is_text() => only,
            // An empty element that names a resource holds no literal.
            [] if value(vocab::RDF_ABOUT).or(value(vocab::RDF_RESOURCE)).is_none() => vocab::EMPTY,
            _ => return,
        };
        attributes.retain(|it| it[0] != vocab::RDF_DATATYPE && it[0] != vocab::XML_LANG);
        children.clear();
        children.extend(Some(self.retag(text, tag)).filter(|&text| text != vocab::EMPTY));
    }

    /// Of several spellings of one child, the least stays.
    fn drop_repeated_children(&mut self, children: &mut SmallVec<[Id; 16]>) {
        let mut keyed: SmallVec<[(Id, Id); 16]> =
            children.iter().map(|&child| (self.canonical(child), child)).collect();
        keyed.sort_unstable();
        if keyed.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            return;
        }
        let least =
            |group: &[(Id, Id)]| group.iter().map(|it| it.1).min_by(|&a, &b| self.compare(a, b));
        let mut kept: IdSet = keyed.chunk_by(|a, b| a.0 == b.0).filter_map(least).collect();
        children.retain(|child| kept.remove(child));
    }

    /// Stores parts that already follow the rules of [`Self::make_element`].
    #[inline]
    pub(crate) fn store_element(
        &mut self,
        name: Id,
        attributes: &[Attribute],
        children: &[Id],
        listed: bool,
    ) -> Id {
        self.store_spelled(name, attributes, children, listed, Id::NONE)
    }

    /// Like [`Self::store_element`], with trivia that fits the parts.
    #[inline]
    pub(crate) fn store_spelled(
        &mut self,
        name: Id,
        attributes: &[Attribute],
        children: &[Id],
        listed: bool,
        trivia: Id,
    ) -> Id {
        let trivia = Some(trivia).filter(|&it| it != Id::NONE);
        let mut flags = attributes.len() as u32 | trivia.map_or(0, |_| HAS_TRIVIA);
        let (mut depth, mut weight) = (0, MARKUP_WEIGHT);
        for attribute in attributes {
            weight += MARKUP_WEIGHT + self.lexical(attribute[1]).len();
        }
        for &child in children {
            if child.is_text() {
                weight = weight.saturating_add(self.lexical(child).len());
            } else {
                let inner = self.node(child);
                flags |= inner[1].0 & HAS_HOLE;
                depth = depth.max(inner[2].0);
                weight = weight.saturating_add(inner[3].0 as usize);
            }
        }
        // Where there is only one possible order, all spellings are one value.
        if listed && (attributes.len() > 1 || children.len() > 1 || flags & HAS_HOLE != 0) {
            flags |= LISTED;
        }
        let mut words = std::mem::take(&mut self.scratch);
        words.clear();
        words.extend([
            name,
            Id(flags),
            Id(depth + 1),
            Id(u32::try_from(weight).unwrap_or(u32::MAX)),
        ]);
        words.extend_from_slice(attributes.as_flattened());
        words.extend_from_slice(children);
        words.extend(trivia);
        let id = Id::element_at(self.intern_node(&words));
        self.scratch = words;
        id
    }

    /// A listed element with other elements in place of some of its own.
    pub(super) fn with_elements(&mut self, id: Id, children: &[Id]) -> Id {
        let element = self.element(id);
        // Where the depth stays, the children that stay need not be read.
        let mut weight = Some(element.weight).filter(|&it| it < u32::MAX as usize);
        for (&old, &new) in element.children.iter().zip(children).filter(|(old, new)| old != new) {
            let (old, new) = (self.element(old), self.element(new));
            weight =
                weight.filter(|_| old.depth == new.depth).map(|it| it - old.weight + new.weight);
        }
        let Some(weight) = weight.and_then(|it| u32::try_from(it).ok()) else {
            let attributes = SmallVec::<[_; 8]>::from_slice(element.attributes);
            return self.store_spelled(element.name, &attributes, children, true, element.trivia);
        };
        let start = HEADER + 2 * element.attributes.len();
        let mut words = SmallVec::<[Id; 32]>::from_slice(self.node(id));
        words[3] = Id(weight);
        words[start..start + children.len()].copy_from_slice(children);
        Id::element_at(self.intern_node(&words))
    }

    /// The P-value of these attributes.
    pub(crate) fn attributes_value(&mut self, attributes: &[Attribute]) -> Id {
        let mut sorted = SmallVec::<[Attribute; 8]>::from_slice(attributes);
        sorted.sort_unstable();
        self.store_element(vocab::EMPTY, &sorted, &[], false)
    }

    /// Like [`Self::attributes_value`], for an exact copy of some attributes of `element`.
    pub(crate) fn copied_attributes(&mut self, element: Id, attributes: &[Attribute]) -> Id {
        let element = self.element(element);
        let attributes = SmallVec::<[_; 8]>::from_slice(
            &self.shown_attributes(&Element { attributes, ..element }),
        );
        let trivia = self.store_trivia(self.trivia(element.trivia).0.of_tag(), &[]);
        self.store_spelled(vocab::EMPTY, &attributes, &[], true, trivia)
    }

    /// `<rdf:Description rdf:about=resource/>`
    pub(crate) fn description(&mut self, resource: Id) -> Id {
        self.store_element(vocab::RDF_DESCRIPTION, &[[vocab::RDF_ABOUT, resource]], &[], false)
    }
}

/// Keeps the first of equal attributes. False if one name has two values.
fn drop_repeated_attributes(attributes: &mut SmallVec<[Attribute; 8]>) -> bool {
    let mut sorted = attributes.clone();
    sorted.sort_unstable();
    sorted.dedup();
    if sorted.len() < attributes.len() {
        let mut seen = IdSet::new();
        attributes.retain(|attribute| seen.insert(attribute[0]));
    }
    sorted.windows(2).all(|pair| pair[0][0] != pair[1][0])
}
