//! Which words of a node are values.

use super::children::{is_list, list_of};
use super::element::Element;
use super::nodes::HEADER;
use super::trivia::TRIVIA;
use super::{Id, Order};

/// Replaces each value among the words of the node `id`. `replace` may also get [`Id::NONE`].
///
/// Parts without an order stand by id, so they are sorted again.
#[inline]
pub(super) fn replace_parts(id: Id, words: &mut [Id], mut replace: impl FnMut(Id) -> Id) {
    // Where they start, how far apart they are, and the name of an element or the root of a place.
    let (first, stride, other) = match *words {
        _ if id.is_element() => (HEADER, 1, Some(0)),
        [Id::NONE, Id::NONE, ..] => (3, 2, None),
        [Id::NONE, ..] => (2, 2, Some(1)),
        [TRIVIA, ..] => (2, 1, None),
        _ => (1, 1, None),
    };
    for at in (first..words.len()).step_by(stride).chain(other) {
        words[at] = replace(words[at]);
    }
    if id.is_element() {
        let element = Element::of(words);
        let (attributes, children) = (element.attributes.len(), element.children.len());
        if !element.listed {
            let (attributes, rest) = words[HEADER..].split_at_mut(2 * attributes);
            attributes.as_chunks_mut::<2>().0.sort_unstable();
            rest[..children].sort_unstable();
        }
    } else if is_list(words)
        && let (Order::None, members) = list_of(words)
    {
        let count = members.len();
        words[1..=count].sort_unstable();
    }
}
