//! The 32-bit handle of a value.

/// A value in [`Terms`](super::Terms). Equal ids are equal values, spelled alike.
///
/// The two high bits give the kind, and the variable or column gives the reading:
///
/// | kind | as an S- or N-value, or a child | as an E-value, or a triple's object |
/// |---|---|---|
/// | text | that text | the resource of that name |
/// | literal | | one text child; the empty text is no children |
/// | element | that element | one child |
/// | list | | several children, or any with their trivia |
///
/// So a triple's object is an E-value as it stands, and a resource there joins with subjects.
/// P-values are nameless elements, and I-values are elements with a hole.
///
/// Ids depend on the order of loading: nothing that is printed may depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "dataflow", derive(serde::Serialize, serde::Deserialize))]
#[repr(transparent)]
pub(crate) struct Id(pub(crate) u32);

pub(crate) type IdMap<V> = hashbrown::HashMap<Id, V>;
pub(crate) type IdSet = hashbrown::HashSet<Id>;

const KIND_SHIFT: u32 = 30;
const LITERAL: u32 = 1 << KIND_SHIFT;
const ELEMENT: u32 = 2 << KIND_SHIFT;
const LIST: u32 = 3 << KIND_SHIFT;

impl Id {
    /// No value has this id.
    pub(crate) const NONE: Id = Id(u32::MAX);
    /// The E-value of no children.
    pub(crate) const NO_CHILDREN: Id = Id(0).to_literal();
    /// How many texts, and how many elements and lists, have room in an id.
    pub(crate) const CAPACITY: usize = (1 << KIND_SHIFT) - 1;

    pub(super) const fn element_at(index: usize) -> Id {
        Id(index as u32 | ELEMENT)
    }

    pub(super) const fn list_at(index: usize) -> Id {
        Id(index as u32 | LIST)
    }

    /// For a number of 30 bits, a word that no value has, since stores stop at half of their capacity.
    pub(crate) fn unused(number: u32) -> Id {
        const HALF: u32 = LITERAL / 2;
        Id((ELEMENT | ((number & HALF) << 1) | HALF | (number % HALF)).min(u32::MAX - 1))
    }

    /// The position among texts, or among elements and lists.
    pub(crate) const fn index(self) -> usize {
        (self.0 & (LITERAL - 1)) as usize
    }

    /// The id of the same kind at another position.
    pub(crate) const fn with_index(self, index: usize) -> Id {
        Id(self.0 & LIST | index as u32)
    }

    pub(crate) const fn is_text(self) -> bool {
        self.0 < LITERAL
    }

    pub(crate) const fn is_literal(self) -> bool {
        self.0 & LIST == LITERAL
    }

    pub(crate) const fn is_element(self) -> bool {
        self.0 & LIST == ELEMENT
    }

    pub(crate) const fn is_list(self) -> bool {
        self.0 & LIST == LIST
    }

    /// Whether this E-value can be the object of a triple.
    pub(crate) const fn is_object(self) -> bool {
        self.0 < ELEMENT
    }

    /// This text as a literal object.
    pub(crate) const fn to_literal(self) -> Id {
        Id(self.0 | LITERAL)
    }

    /// The text of this object, of either kind.
    pub(crate) const fn to_text(self) -> Id {
        Id(self.0 & !LITERAL)
    }
}
