//! Trivia: how an element was written, beyond what patterns see. A copy keeps it, and nothing matches it.

use std::cmp::Ordering;

use super::{Id, Terms, vocab};

/// What an element, an E-value or a P-value has beside its parts and their [gaps](Gaps).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Trivia {
    /// The content is a copy, so output adds no white space to it.
    pub(crate) is_verbatim: bool,
    /// A line break follows the start tag and precedes the end tag, with no words between the
    /// children. Without gaps, each child is on a line of its own.
    pub(crate) is_block: bool,
    /// The namespace declarations in force: see [`Terms::scope`].
    pub(crate) scope: Id,
    /// The names in the start tag as they were written, with spaces between, if the scope does not tell.
    pub(crate) names: Id,
    /// A nameless element with all the attributes, if `xml:lang` or `rdf:datatype` has moved onto the text.
    pub(crate) attributes: Id,
    /// The markup around the root of a document, with NULs between. An empty piece stands for the root.
    pub(crate) outside: Id,
}

/// Nothing, or the XML that stands before each child and after the last: white space, comments and
/// processing instructions. A gap that is marked as a literal also spells the text that follows it.
pub(crate) type Gaps<'a> = &'a [Id];

/// What white space parts two things.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Space {
    None,
    InLine,
    LineBreak,
}

// No other node starts with one of these words.
pub(super) const TRIVIA: Id = Id::list_at(8);
const SCOPE: Id = Id::list_at(9);
const HEADER: usize = 6;

impl Trivia {
    pub(crate) const NONE: Self = Self {
        is_verbatim: false,
        is_block: false,
        scope: Id::NONE,
        names: Id::NONE,
        attributes: Id::NONE,
        outside: Id::NONE,
    };

    /// The part that belongs to the start tag.
    pub(crate) fn of_tag(self) -> Self {
        Self { scope: self.scope, names: self.names, ..Self::NONE }
    }
}

impl Space {
    pub(crate) fn of(text: &str) -> Self {
        match text {
            "" => Self::None,
            _ if text.contains('\n') => Self::LineBreak,
            _ => Self::InLine,
        }
    }

    /// The shortest gap of this kind.
    pub(crate) fn gap(self) -> Id {
        [vocab::EMPTY, vocab::SPACE, vocab::LINE_BREAK][self as usize]
    }
}

impl Terms {
    /// What [`Self::store_trivia`] was given.
    #[inline]
    pub(crate) fn trivia(&self, id: Id) -> (Trivia, Gaps<'_>) {
        if id == Id::NONE {
            return (Trivia::NONE, &[]);
        }
        let (header, gaps) = self.node(id).split_at(HEADER);
        let trivia = Trivia {
            is_verbatim: header[1].0 & 1 != 0,
            is_block: header[1].0 & 2 != 0,
            scope: header[2],
            names: header[3],
            attributes: header[4],
            outside: header[5],
        };
        (trivia, gaps)
    }

    /// [`Id::NONE`] if there is nothing to keep.
    #[inline]
    pub(crate) fn store_trivia(&mut self, trivia: Trivia, gaps: Gaps<'_>) -> Id {
        let gaps = if gaps.iter().all(|&gap| gap == vocab::EMPTY) { &[] } else { gaps };
        if trivia == Trivia::NONE && gaps.is_empty() {
            return Id::NONE;
        }
        let Trivia { is_verbatim, is_block, scope, names, attributes, outside } = trivia;
        let flags = Id(u32::from(is_verbatim) | u32::from(is_block) << 1);
        Id::list_at(self.intern_parts(&[&[TRIVIA, flags, scope, names, attributes, outside], gaps]))
    }

    /// The scope inside an element with these declarations: prefixes and namespaces, each ended by a NUL.
    pub(crate) fn scope(&mut self, outer: Id, declarations: Id) -> Id {
        Id::list_at(self.intern_node(&[SCOPE, outer, declarations]))
    }

    /// A scope and those around it, each with its own declarations.
    pub(crate) fn scopes(&self, innermost: Id) -> impl Iterator<Item = (Id, &str)> {
        let given = |scope: Id| (scope != Id::NONE).then_some(scope);
        std::iter::successors(given(innermost), move |&scope| given(self.node(scope)[1]))
            .map(|scope| (scope, self.lexical(self.node(scope)[2])))
    }

    /// The element with `xml:lang` and `rdf:datatype` among its attributes, if they were written there.
    #[inline]
    pub(crate) fn as_written(&mut self, id: Id) -> Id {
        let element = self.element(id);
        let (trivia, gaps) = self.trivia(element.trivia);
        let Some(text) = element.text().filter(|_| trivia.attributes != Id::NONE) else {
            return id;
        };
        let (name, mut gaps) = (element.name, gaps.to_vec());
        let attributes = self.element(trivia.attributes).attributes.to_vec();
        let text = Some(self.bare(text)).filter(|&it| it != vocab::EMPTY);
        gaps.truncate(1 + text.iter().len());
        let trivia = self.store_trivia(Trivia { attributes: Id::NONE, ..trivia }, &gaps);
        self.store_spelled(name, &attributes, text.as_slice(), true, trivia)
    }

    /// The root of a document, with this [`Trivia::outside`].
    pub(crate) fn with_outside(&mut self, root: Id, outside: Id) -> Id {
        let element = self.element(root);
        let (trivia, gaps) = self.trivia(element.trivia);
        if trivia.outside == outside {
            return root;
        }
        let (name, listed, gaps) = (element.name, element.listed, gaps.to_vec());
        let (attributes, children) = (element.attributes.to_vec(), element.children.to_vec());
        let trivia = self.store_trivia(Trivia { outside, ..trivia }, &gaps);
        self.store_spelled(name, &attributes, &children, listed, trivia)
    }

    /// An order that does not depend on ids.
    pub(super) fn compare_trivia(&self, a: Id, b: Id) -> Ordering {
        let key = |id: Id| {
            let (trivia, gaps) = self.trivia(id);
            let attributes = (trivia.attributes != Id::NONE)
                .then(|| self.element(trivia.attributes).attributes.as_flattened());
            let texts = (gaps.iter().chain(attributes.unwrap_or_default()))
                .chain([&trivia.names, &trivia.outside])
                .map(|&it| (it != Id::NONE).then(|| (self.lexical(it), it.is_literal())));
            let scopes: Vec<_> = self.scopes(trivia.scope).map(|it| it.1).collect();
            (trivia.is_verbatim, trivia.is_block, gaps.len(), texts.collect::<Vec<_>>(), scopes)
        };
        if a == b { Ordering::Equal } else { key(a).cmp(&key(b)) }
    }
}
