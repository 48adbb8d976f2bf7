//! Keeping words apart outside the document view, where a copy gets only the spaces that it needs.

use super::output::Output;
use crate::base::term::trivia::Space;

/// Knows whether the next text would run into the last one.
#[derive(Default)]
pub(super) struct Words {
    follows_word: bool,
    /// Where in the output white space stood since that word.
    space: Option<usize>,
}

impl Words {
    /// White space of the source. Outside prose, a line break is only layout.
    pub(super) fn gap(&mut self, space: Space, is_prose: bool, out: &Output<'_>) {
        match space {
            Space::None => {}
            Space::LineBreak if !is_prose => *self = Self::default(),
            _ => self.space = self.space.or(self.follows_word.then_some(out.text.len())),
        }
    }

    /// The same between the children of an element, which is the best place for a space.
    pub(super) fn outer_gap(&mut self, space: Space, is_prose: bool, out: &Output<'_>) {
        self.space.take_if(|_| space != Space::None);
        self.gap(space, is_prose, out);
    }

    /// Call it before `text` is written.
    #[inline]
    pub(super) fn text(&mut self, text: &str, out: &mut Output<'_>) {
        let Some((first, last)) = text.bytes().next().zip(text.bytes().last()) else { return };
        if let Some(at) = self.space.take().filter(|_| !first.is_ascii_whitespace()) {
            out.text.insert(at, ' ');
        }
        self.follows_word = !last.is_ascii_whitespace();
    }

    /// Whether the output so far may still get a space.
    pub(super) fn is_waiting(&self) -> bool {
        self.space.is_some()
    }
}
