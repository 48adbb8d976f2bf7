//! Gathering children together with the gaps between them.

use smallvec::SmallVec;

use super::trivia::{Space, Trivia};
use super::{Attribute, Id, Layout, Order, Terms, vocab};

/// The children of an element or of an E-value that is being made.
#[derive(Default)]
pub(crate) struct Content {
    pub(crate) children: SmallVec<[Id; 16]>,
    /// The gap before each child, up to the last one that is not empty.
    gaps: SmallVec<[Id; 8]>,
    /// The pieces of the gap after the last child.
    pieces: SmallVec<[Id; 4]>,
    is_verbatim: bool,
    is_block: bool,
}

impl Content {
    /// Adds a text or an element. The empty text is no child.
    #[inline]
    pub(crate) fn push(&mut self, child: Id, terms: &mut Terms) {
        if child != vocab::EMPTY {
            self.close_gap(terms);
            self.children.push(child);
        }
    }

    /// Adds a gap. If it spells a text, that must follow.
    #[inline]
    pub(crate) fn push_gap(&mut self, gap: Id) {
        if gap != vocab::EMPTY {
            self.pieces.push(gap);
        }
    }

    /// Adds the children of an E-value. If `order_shows`, those without an order come sorted by value.
    #[inline]
    pub(crate) fn append(&mut self, value: Id, order_shows: bool, terms: &mut Terms) {
        if !value.is_list() {
            let child = if value.is_text() { terms.description(value) } else { value };
            return self.push(if child.is_literal() { child.to_text() } else { child }, terms);
        }
        let (order, members) = terms.list(value);
        let (trivia, gaps) = terms.trivia(terms.trivia_of_value(value));
        let (mut members, gaps) =
            (SmallVec::<[Id; 16]>::from_slice(members), SmallVec::<[Id; 16]>::from_slice(gaps));
        if order_shows && order == Order::None {
            terms.sort(&mut members);
        }
        self.append_copy(trivia, &gaps, &members, terms);
    }

    /// Adds other content.
    pub(crate) fn extend(&mut self, other: &Content, terms: &mut Terms) {
        self.append_copy(other.trivia(Trivia::NONE), &other.gaps, &other.children, terms);
        self.pieces.extend_from_slice(&other.pieces);
    }

    fn append_copy(&mut self, trivia: Trivia, gaps: &[Id], children: &[Id], terms: &mut Terms) {
        self.inherit(trivia);
        for (position, &child) in children.iter().enumerate() {
            self.push_gap(gaps.get(position).copied().unwrap_or(vocab::EMPTY));
            self.push(child, terms);
        }
        self.push_gap(gaps.get(children.len()).copied().unwrap_or(vocab::EMPTY));
    }

    /// Notes that it holds a copy from something that has this trivia.
    pub(crate) fn inherit(&mut self, trivia: Trivia) {
        self.is_verbatim |= trivia.is_verbatim;
        self.is_block |= trivia.is_block;
    }

    /// The children of `parent`, each as `change` has it, with all the gaps. It is given each
    /// position in turn, and adds what is to stand there; or it gives false, and the child stays.
    pub(crate) fn edited(
        parent: Id,
        terms: &mut Terms,
        mut change: impl FnMut(usize, Id, &mut Content, &mut Terms) -> bool,
    ) -> Self {
        let element = terms.element(parent);
        let (trivia, gaps) = terms.trivia(element.trivia);
        let children = SmallVec::<[Id; 16]>::from_slice(element.children);
        let (gaps, mut content) = (SmallVec::<[Id; 16]>::from_slice(gaps), Self::default());
        content.inherit(trivia);
        for (position, &child) in children.iter().enumerate() {
            let gap = gaps.get(position).copied().unwrap_or(vocab::EMPTY);
            // A text's spelling goes with it, but not the white space around it.
            let [before, after] = match gap.is_literal() && terms.element(parent).text().is_some() {
                true => terms.spaces_of_gap(gap).map(Space::gap),
                false => [if gap.is_literal() { vocab::EMPTY } else { gap }, vocab::EMPTY],
            };
            let known = content.pieces.len();
            content.push_gap(before);
            if change(position, child, &mut content, terms) {
                content.push_gap(after);
            } else {
                content.pieces.truncate(known);
                content.push_gap(gap);
                content.push(child, terms);
            }
        }
        content.push_gap(gaps.get(children.len()).copied().unwrap_or(vocab::EMPTY));
        content
    }

    /// Takes the last piece off the open gap, if it is only white space.
    pub(super) fn drop_space(&mut self, terms: &Terms) {
        if self.pieces.last().is_some_and(|&it| terms.lexical(it).trim_ascii().is_empty()) {
            self.pieces.pop();
        }
    }

    /// Makes one text of those that touch.
    pub(crate) fn merge_texts(&mut self, terms: &mut Terms) {
        let touches = |this: &Self, at: usize| {
            let is_bare = |at: usize| this.gaps.get(at).is_none_or(|gap| !gap.is_literal());
            this.children[at - 1].is_text()
                && this.children[at].is_text()
                && is_bare(at - 1)
                && this.gaps.get(at).is_none_or(|&gap| gap == vocab::EMPTY)
        };
        if !(1..self.children.len()).any(|at| touches(self, at)) {
            return;
        }
        let (mut merged, mut start) = (Self::default(), 0);
        for end in
            (1..=self.children.len()).filter(|&at| at == self.children.len() || !touches(self, at))
        {
            let child = match self.children[start..end] {
                [only] => only,
                ref run => {
                    terms.intern(&run.iter().map(|&it| terms.lexical(it)).collect::<String>())
                }
            };
            merged.push_gap(self.gaps.get(start).copied().unwrap_or(vocab::EMPTY));
            merged.push(child, terms);
            start = end;
        }
        (self.children, self.gaps) = (merged.children, merged.gaps);
    }

    /// The element that holds it. `tag` is the trivia of its start tag. See [`Terms::make_element`].
    pub(crate) fn into_element(
        mut self,
        name: Id,
        attributes: &[Attribute],
        tag: Trivia,
        layout: Layout,
        terms: &mut Terms,
    ) -> Option<Id> {
        self.finish(terms);
        terms.make_spelled(name, attributes, &self.children, layout, (self.trivia(tag), &self.gaps))
    }

    /// The element `model` with this content in place of its own, as it stands.
    pub(crate) fn into_copy_of(mut self, model: Id, listed: bool, terms: &mut Terms) -> Id {
        self.finish(terms);
        let element = terms.element(model);
        let (name, attributes) = (element.name, SmallVec::<[_; 8]>::from_slice(element.attributes));
        let trivia = terms.store_trivia(terms.trivia(element.trivia).0, &self.gaps);
        if !listed {
            self.children.sort_unstable();
        }
        terms.store_spelled(name, &attributes, &self.children, listed, trivia)
    }

    /// Its E-value.
    pub(crate) fn into_value(mut self, order: Order, terms: &mut Terms) -> Id {
        self.finish(terms);
        let trivia = terms.store_trivia(self.trivia(Trivia::NONE), &self.gaps);
        terms.spelled_value(&self.children, order, trivia)
    }

    /// Its E-value, with no more trivia than keeps words apart.
    pub(super) fn into_spaced_value(mut self, order: Order, terms: &mut Terms) -> Id {
        // An object stays one.
        let can_be_spaced = match self.children[..] {
            [only] => !self.is_block && terms.children_value(&[only], order).is_element(),
            ref all => !all.is_empty(),
        };
        if !can_be_spaced {
            return terms.children_value(&self.children, order);
        }
        self.finish(terms);
        for gap in &mut self.gaps {
            *gap = if gap.is_literal() { Space::None } else { terms.spaces_of_gap(*gap)[0] }.gap();
        }
        if self.is_block && self.gaps.iter().all(|&gap| gap == vocab::LINE_BREAK) {
            self.gaps.clear();
        }
        let trivia =
            terms.store_trivia(Trivia { is_block: self.is_block, ..Trivia::NONE }, &self.gaps);
        terms.spelled_value(&self.children, order, trivia)
    }

    fn trivia(&self, tag: Trivia) -> Trivia {
        Trivia { is_verbatim: self.is_verbatim, is_block: self.is_block, ..tag }
    }

    #[inline]
    fn close_gap(&mut self, terms: &mut Terms) {
        let gap = match self.pieces[..] {
            [] => return,
            [only] => only,
            [.., last] => {
                let whole = terms
                    .intern(&self.pieces.iter().map(|&it| terms.lexical(it)).collect::<String>());
                if last.is_literal() { whole.to_literal() } else { whole }
            }
        };
        self.gaps.resize(self.children.len(), vocab::EMPTY);
        self.gaps.push(gap);
        self.pieces.clear();
    }

    fn finish(&mut self, terms: &mut Terms) {
        self.close_gap(terms);
        if !self.gaps.is_empty() {
            self.gaps.resize(self.children.len() + 1, vocab::EMPTY);
        }
    }
}

impl Terms {
    /// The E-value of the children of `parent` at these positions, which ascend. Unless it is to be
    /// `exact`, it keeps only enough of the gaps to part words.
    pub(crate) fn some_children(
        &mut self,
        parent: Id,
        positions: &[usize],
        order: Order,
        exact: bool,
    ) -> Id {
        let element = self.element(parent);
        let (trivia, gaps) = self.trivia(element.trivia);
        let is_all = positions.len() == element.children.len();
        if gaps.is_empty() || exact && is_all || order == Order::None && positions.len() > 1 {
            let children: SmallVec<[Id; 16]> =
                positions.iter().map(|&at| element.children[at]).collect();
            // Among children without an order, all gaps are alike.
            let gaps =
                SmallVec::<[Id; 16]>::from_slice(&gaps[..gaps.len().min(children.len() + 1)]);
            // Around a lone text, the gaps tell all.
            let is_verbatim = exact && trivia.is_verbatim && !children.is_empty();
            let is_block = trivia.is_block && (children.len() > 1 || !gaps.is_empty());
            let is_verbatim = is_verbatim || exact && !gaps.is_empty();
            let trivia = self.store_trivia(Trivia { is_verbatim, is_block, ..Trivia::NONE }, &gaps);
            return self.spelled_value(&children, order, trivia);
        }
        let has_space_after = |terms: &Terms, position: usize| {
            let gap = terms.trivia(terms.element(parent).trivia).1[position + 1];
            terms.lexical(gap).starts_with(|it: char| it.is_ascii_whitespace())
        };
        let mut wanted = positions.iter().peekable();
        let content = Content::edited(parent, self, |position, _, content, terms| {
            let is_left_out = wanted.next_if_eq(&&position).is_none();
            // Or each child that is left out would leave an empty line.
            if is_left_out && has_space_after(terms, position) {
                content.drop_space(terms);
            }
            is_left_out
        });
        if exact { content.into_value(order, self) } else { content.into_spaced_value(order, self) }
    }

    /// The element with its children in the order in which they are shown.
    pub(crate) fn as_listed(&mut self, id: Id) -> Id {
        let element = self.element(id);
        if element.listed {
            return id;
        }
        let (attributes, children) =
            (element.attributes.to_vec(), self.shown_children(&element).into_owned());
        self.store_spelled(element.name, &attributes, &children, true, element.trivia)
    }

    /// The exact E-value of adjacent children of a listed element, with the gaps on both sides.
    pub(crate) fn run_of_children(&mut self, parent: Id, run: std::ops::Range<usize>) -> Id {
        let element = self.element(parent);
        let (trivia, gaps) = self.trivia(element.trivia);
        let children = SmallVec::<[Id; 16]>::from_slice(&element.children[run.clone()]);
        let mut gaps =
            SmallVec::<[Id; 16]>::from_slice(gaps.get(run.start..=run.end).unwrap_or_default());
        // Such a gap spells the text that follows the run.
        if let Some(last) = gaps.last_mut().filter(|it| it.is_literal()) {
            *last = vocab::EMPTY;
        }
        let is_verbatim = trivia.is_verbatim && !children.is_empty() || !gaps.is_empty();
        let trivia = self.store_trivia(Trivia { is_verbatim, ..Trivia::NONE }, &gaps);
        self.spelled_value(&children, Order::Listed, trivia)
    }

    /// The children of these E-values in turn. If they are to be `distinct`, only the first of equal ones stays.
    pub(crate) fn concatenated(
        &mut self,
        values: impl IntoIterator<Item = Id>,
        distinct: bool,
    ) -> Id {
        let mut content = Content::default();
        values.into_iter().for_each(|value| content.append(value, false, self));
        if !distinct {
            return content.into_value(Order::Listed, self);
        }
        let mut children = content.children.into_vec();
        self.retain_distinct(&mut children, |&child| child);
        self.children_value(&children, Order::Listed)
    }

    /// `parent` with `filling` at the position `first`, and without the children that are taken.
    pub(crate) fn with_hole(
        &mut self,
        parent: Id,
        is_taken: impl Fn(usize) -> bool,
        first: usize,
        filling: Id,
        exact: bool,
    ) -> Id {
        let element = self.element(parent);
        let (listed, len) =
            (element.listed || self.is_sequence(element.name), element.children.len());
        let mut content = Content::edited(parent, self, |position, child, content, terms| {
            // Outside the document view, the text of a child is copied without its padding.
            let pads =
                match !exact && filling == Self::HOLE && child.is_element() && is_taken(position) {
                    true => terms.padding(child),
                    false => [Space::None; 2],
                };
            content.push_gap(pads[0].gap());
            if position == first {
                content.push(filling, terms);
            }
            content.push_gap(pads[1].gap());
            if position == first && !is_taken(position) {
                content.push(child, terms);
            }
            position == first || is_taken(position)
        });
        if first == len {
            content.push(filling, self);
        }
        content.into_copy_of(parent, listed, self)
    }

    /// The white space that was trimmed from both ends of the text of an element that holds nothing else.
    fn padding(&self, id: Id) -> [Space; 2] {
        let element = self.element(id);
        match (element.text(), self.trivia(element.trivia).1) {
            (Some(_), &[first, .., last]) => {
                let [before, after] = self.spaces_of_gap(first);
                [
                    before,
                    self.spaces_of_gap(last)[1].max(if first.is_literal() {
                        after
                    } else {
                        Space::None
                    }),
                ]
            }
            _ => [Space::None; 2],
        }
    }

    /// Puts `filling` into the hole of the I-value `context`, and adds the result to `out`: one
    /// element, or the filling itself for the empty I-value.
    pub(crate) fn plug(&mut self, context: Id, filling: &Content, out: &mut Content) {
        if context == Self::HOLE {
            return out.extend(filling, self);
        }
        let shown = self.in_shown_order(context);
        let content = Content::edited(shown, self, |_, child, content, terms| {
            let has_hole = child.is_element() && terms.element(child).has_hole;
            if has_hole {
                crate::base::limits::with_stack(|| terms.plug(child, filling, content));
            }
            has_hole
        });
        if let Some(plugged) = self.refilled(context, content) {
            out.push(plugged, self);
        }
    }

    /// The element with its children stored as they are shown, since text among them will fix their order.
    fn in_shown_order(&mut self, id: Id) -> Id {
        let element = self.element(id);
        if element.listed || element.children.len() < 2 {
            return id;
        }
        let children = self.shown_children(&element).into_owned();
        self.store_spelled(element.name, &[], &children, true, element.trivia)
    }

    /// The element with other content, by the rules of [`Self::make_element`].
    fn refilled(&mut self, id: Id, content: Content) -> Option<Id> {
        let element = self.element(id);
        let trivia = self.trivia(element.trivia).0;
        let layout = match element.listed {
            _ if trivia.is_verbatim => Layout::Exact,
            true => Layout::Document,
            false => Layout::Fact,
        };
        let written =
            if trivia.attributes == Id::NONE { element } else { self.element(trivia.attributes) };
        let attributes = SmallVec::<[_; 8]>::from_slice(&self.shown_attributes(&written));
        content.into_element(
            element.name,
            &attributes,
            Trivia { attributes: Id::NONE, ..trivia },
            layout,
            self,
        )
    }
}
