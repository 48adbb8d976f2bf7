//! Putting what rewrite rules give in the place of elements.

use smallvec::SmallVec;

use super::{Content, Id, Order, Terms};
use crate::base::error::{Error, Result};

impl Terms {
    /// `parent` with an E-value in place of each child for which `replacement` gives one.
    pub(crate) fn with_replaced(
        &mut self,
        parent: Id,
        replacement: impl Fn(usize, Id) -> Option<Id>,
    ) -> Id {
        let element = self.element(parent);
        let (mut children, mut keeps_gaps) =
            (SmallVec::<[Id; 16]>::from_slice(element.children), true);
        for (position, child) in children.iter_mut().enumerate().filter(|it| it.1.is_element()) {
            *child = replacement(position, *child).unwrap_or(*child);
            keeps_gaps &= child.is_element();
        }
        if children[..] == *element.children {
            return parent;
        } else if keeps_gaps {
            return self.with_elements(parent, &children);
        }
        let mut content = Content::edited(parent, self, |position, child, content, terms| {
            let is_replaced = children[position] != child;
            if is_replaced {
                content.append(children[position], true, terms);
            }
            is_replaced
        });
        content.merge_texts(self);
        content.into_copy_of(parent, true, self)
    }

    /// The elements that `value`, which takes the place of the root of `document`, has for answers.
    pub(crate) fn replaced_root(&mut self, document: Id, value: Id) -> Result<Id> {
        let mut roots = Vec::new();
        self.append_shown_children(value, &mut roots);
        roots.retain(|&it| it.is_element() || !self.lexical(it).trim_ascii().is_empty());
        if roots.iter().any(|it| it.is_text()) {
            return Err(Error::data("a rewrite leaves text outside any element")
                .note("a rule has replaced the root of a document")
                .help("put an element around what the rule gives, or let it match less"));
        }
        if let [root] = &mut roots[..] {
            let outside = self.trivia(self.element(document).trivia).0.outside;
            *root = self.with_outside(*root, outside);
        }
        Ok(self.children_value(&roots, Order::Listed))
    }
}
