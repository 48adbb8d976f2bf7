//! All the text inside an element, at any depth.

use std::borrow::Cow;

use super::trivia::Space;
use super::{Element, Id, Terms, vocab};
use crate::base::escape::{xml_character, xml_entity};
use crate::base::limits::with_stack;

/// Text, and the part of it that trimming must leave.
#[derive(Default)]
struct Gathered {
    text: String,
    kept: Option<(usize, usize)>,
}

impl Gathered {
    fn push(&mut self, text: &str, is_kept: bool) {
        let start = self.text.len();
        self.text.push_str(text);
        if is_kept && !text.is_empty() {
            self.kept = Some((self.kept.map_or(start, |it| it.0), self.text.len()));
        }
    }

    /// Adds the characters that a gap spells. The reader wrote it, so it is well formed.
    fn push_gap(&mut self, mut xml: &str) {
        while let Some(at) = xml.find(['<', '&']) {
            self.push(&xml[..at], false);
            let enclosures = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>"), ("&", ";")];
            let found = enclosures.into_iter().find_map(|(open, close)| {
                Some((open, xml[at..].strip_prefix(open)?.split_once(close)?))
            });
            let Some((open, (inside, rest))) = found else { return };
            if open == "&" {
                let character =
                    inside.strip_prefix('#').map_or_else(|| xml_entity(inside), xml_character);
                self.push(character.unwrap_or_default().encode_utf8(&mut [0; 4]), true);
            } else if open == "<![CDATA[" {
                self.push(inside, true);
            }
            xml = rest;
        }
        self.push(xml, false);
    }

    fn trimmed(&self) -> &str {
        let start = self.text.len() - self.text.trim_ascii_start().len();
        let end = self.text.trim_ascii_end().len();
        let (start, end) = self.kept.map_or((start, end), |it| (start.min(it.0), end.max(it.1)));
        self.text.get(start..end).unwrap_or_default()
    }
}

impl Terms {
    /// All the text inside an element. Copied white space at its ends is trimmed, unless CDATA or a
    /// character reference spells it. A text that stands alone keeps its language or datatype.
    #[inline]
    pub(crate) fn inner_text(&mut self, id: Id) -> Id {
        let element = self.element(id);
        let (trivia, gaps) = self.trivia(element.trivia);
        if let Some(text) = element.text()
            && (!trivia.is_verbatim
                || !gaps.iter().any(|gap| gap.is_literal()) && self.is_trimmed(text))
            && (text != vocab::EMPTY || gaps.is_empty())
        {
            return text;
        }
        let mut gathered = Gathered::default();
        self.gather(&self.shown_children(&element), element.trivia, &mut gathered);
        self.intern(gathered.trimmed())
    }

    /// The same for an E-value, as plain text.
    pub(crate) fn inner_text_of_value(&mut self, value: Id) -> String {
        let (mut children, mut gathered) = (Vec::new(), Gathered::default());
        self.append_shown_children(value, &mut children);
        self.gather(&children, self.trivia_of_value(value), &mut gathered);
        gathered.trimmed().to_owned()
    }

    /// The text at this position among the children of an element, trimmed in the same way. None if
    /// it is only white space.
    pub(crate) fn text_child(&mut self, parent: Id, position: usize) -> Option<Id> {
        let element = self.element(parent);
        let (text, (trivia, gaps)) = (element.children[position], self.trivia(element.trivia));
        let spelled = gaps.get(position).filter(|gap| gap.is_literal());
        if !trivia.is_verbatim || spelled.is_none() && self.is_trimmed(text) {
            return Some(text);
        }
        let mut gathered = Gathered::default();
        match spelled {
            Some(&gap) => gathered.push_gap(self.lexical(gap)),
            None => gathered.push(self.lexical(text), false),
        }
        Some(self.intern(gathered.trimmed())).filter(|&it| it != vocab::EMPTY)
    }

    /// The white space at the start of what a gap spells, and at its end.
    pub(crate) fn spaces_of_gap(&self, gap: Id) -> [Space; 2] {
        let (xml, mut gathered) = (self.lexical(gap), Gathered::default());
        if !gap.is_literal() && !xml.contains(['<', '&']) {
            return [Space::of(xml); 2];
        }
        gathered.push_gap(xml);
        let text = &gathered.text;
        let (start, end) =
            (text.len() - text.trim_ascii_start().len(), text.trim_ascii_end().len());
        [Space::of(&text[..start]), Space::of(&text[end..])]
    }

    /// The children to show where there are no gaps: with a space between two that only a gap keeps apart.
    pub(crate) fn spaced_children<'a>(&self, element: &Element<'a>) -> Cow<'a, [Id]> {
        let (children, (trivia, gaps)) =
            (self.shown_children(element), self.trivia(element.trivia));
        if !trivia.is_verbatim || trivia.is_block || children.len() < 2 {
            return children;
        }
        let mut spaced = vec![children[0]];
        for (position, &[before, after]) in (1..).zip(children.array_windows()) {
            let is_bare = |child: Id, end| child.is_element() || !self.ends_in_space(child, end);
            let has_gap =
                gaps.get(position).is_some_and(|&gap| self.spaces_of_gap(gap)[0] != Space::None);
            let is_parted =
                has_gap || self.ends_in_space(before, 1) || self.ends_in_space(after, 0);
            spaced.extend(
                (is_parted && is_bare(before, 1) && is_bare(after, 0)).then_some(vocab::SPACE),
            );
            spaced.push(after);
        }
        spaced.into()
    }

    /// Whether white space is at the start of a child, or if `end` is 1 at its end. Of an element, only gaps count.
    fn ends_in_space(&self, child: Id, end: usize) -> bool {
        if child.is_text() {
            let bytes = self.lexical(child).as_bytes();
            return [bytes.first(), bytes.last()][end].is_some_and(u8::is_ascii_whitespace);
        }
        let element = self.element(child);
        let gaps = self.trivia(element.trivia).1;
        let outermost = [element.children.first(), element.children.last()][end];
        let spelled = gaps.iter().rev().nth(1).filter(|gap| gap.is_literal() && end == 1);
        [gaps.first(), gaps.last()][end]
            .into_iter()
            .chain(spelled)
            .any(|&gap| self.spaces_of_gap(gap)[end] != Space::None)
            || outermost
                .is_some_and(|&it| it.is_element() && with_stack(|| self.ends_in_space(it, end)))
    }

    fn is_trimmed(&self, text: Id) -> bool {
        let text = self.lexical(text);
        text.trim_ascii().len() == text.len()
    }

    fn gather(&self, children: &[Id], trivia: Id, out: &mut Gathered) {
        let (trivia, gaps) = self.trivia(trivia);
        let implied = if trivia.is_block { vocab::LINE_BREAK } else { vocab::EMPTY };
        for position in 0..=children.len() {
            let gap = gaps.get(position).copied().unwrap_or(implied);
            out.push_gap(self.lexical(gap));
            match children.get(position) {
                Some(&child) if child.is_element() => {
                    let element = self.element(child);
                    with_stack(|| self.gather(&self.shown_children(&element), element.trivia, out));
                }
                Some(&text) if !gap.is_literal() => {
                    out.push(self.lexical(text), !trivia.is_verbatim)
                }
                _ => {}
            }
        }
    }
}
