//! The order in which values are shown. It never depends on ids.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::{Attribute, Element, Id, Order, Tag, Terms, vocab};
use crate::base::limits::with_stack;
use crate::base::parallel;

/// So many values are sorted faster without keys.
const FEW: usize = 8;

impl Terms {
    /// Numbers by value, then other text by code point, then elements by name, attributes and children.
    #[inline]
    pub(crate) fn compare(&self, a: Id, b: Id) -> Ordering {
        self.compare_values(a, b).then_with(|| self.compare_spellings(a, b))
    }

    /// Tells apart values that differ only in trivia.
    fn compare_spellings(&self, a: Id, b: Id) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let parts = |id: Id| match id.is_list().then(|| self.list(id)) {
            Some((order, members)) => {
                (self.trivia_of_value(id), self.shown(members, order != Order::None))
            }
            None => (self.element(id).trivia, self.shown_children(&self.element(id))),
        };
        let (a, b) = (parts(a), parts(b));
        self.compare_trivia(a.0, b.0).then_with(|| {
            let differing = a.1.iter().zip(b.1.iter()).find(|(a, b)| a != b);
            differing
                .map_or(Ordering::Equal, |(&a, &b)| with_stack(|| self.compare_spellings(a, b)))
        })
    }

    fn compare_values(&self, a: Id, b: Id) -> Ordering {
        if a == b {
            Ordering::Equal
        } else if a.is_object() && b.is_object() {
            self.shown_key(a).cmp(&self.shown_key(b)).then(a.is_literal().cmp(&b.is_literal()))
        } else if a.is_element() && b.is_element() {
            with_stack(|| self.compare_elements(&self.element(a), &self.element(b)))
        } else if self.is_place(a) || self.is_place(b) {
            self.compare_places(a, b)
        } else if a.is_list() && b.is_list() {
            let shown = |id| {
                let (order, members) = self.list(id);
                (order, self.shown(members, order != Order::None))
            };
            let (a, b) = (shown(a), shown(b));
            self.compare_all(&a.1, &b.1).then(a.0.cmp(&b.0))
        } else {
            a.cmp(&b)
        }
    }

    pub(crate) fn least(&self, a: Id, b: Id) -> Id {
        if self.compare(a, b).is_le() { a } else { b }
    }

    /// Sorts as [`Self::compare`] does, reading each number once.
    pub(crate) fn sort(&self, values: &mut [Id]) {
        if values.len() <= FEW {
            return values.sort_unstable_by(|&a, &b| self.compare(a, b));
        }
        if values.iter().all(|value| value.is_text()) {
            return self.sort_texts(values, 1);
        }
        // Most elements differ in their first attribute or their text, which spares going back to them for
        // each comparison.
        let lead = |id: Id| {
            let element = id.is_element().then(|| self.element(id))?;
            let [name, value] = match (&self.shown_attributes(&element)[..], element.children) {
                (&[first, ..], _) => first,
                (_, &[only]) if only.is_text() => [Id::NONE, only],
                _ => return None,
            };
            Some(([element.name, name], self.shown_key(value)))
        };
        let mut keyed: Vec<_> = self.fetched(values, 2).map(|id| (id, lead(id))).collect();
        keyed.sort_unstable_by(|(a, lead_a), (b, lead_b)| {
            let leads = lead_a.as_ref().zip(lead_b.as_ref()).filter(|(a, b)| a.0 == b.0);
            leads.map_or(Ordering::Equal, |(a, b)| a.1.cmp(&b.1)).then_with(|| self.compare(*a, *b))
        });
        values.iter_mut().zip(keyed).for_each(|(value, (id, _))| *value = id);
    }

    /// Like [`Self::sort`], for texts alone.
    pub(crate) fn sort_texts(&self, texts: &mut [Id], threads: usize) {
        let share = texts.len().div_ceil(threads).max(parallel::WORTH_FROM);
        let runs = parallel::each(threads, texts.chunks(share), |texts| {
            let mut keyed: Vec<_> = texts.iter().map(|&id| self.shown_key(id)).collect();
            keyed.sort_unstable();
            keyed
        });
        let is_merged = runs.len() < 2;
        let mut runs = runs.into_iter();
        let mut keyed = runs.next().unwrap_or_default();
        if !is_merged {
            keyed.extend(runs.flatten());
            // The stable sort merges the runs that it finds.
            keyed.sort();
        }
        for (text, key) in texts.iter_mut().zip(keyed) {
            *text = key.id;
        }
    }

    /// An element's children in the order to print them.
    pub(crate) fn shown_children<'a>(&self, element: &Element<'a>) -> Cow<'a, [Id]> {
        self.shown(element.children, element.listed)
    }

    /// An element's attributes in the order to print them.
    pub(crate) fn shown_attributes<'a>(&self, element: &Element<'a>) -> Cow<'a, [Attribute]> {
        let mut attributes = Cow::Borrowed(element.attributes);
        if !element.listed && attributes.len() > 1 {
            attributes.to_mut().sort_unstable_by_key(|attribute| self.lexical(attribute[0]));
        }
        attributes
    }

    fn shown<'a>(&self, children: &'a [Id], listed: bool) -> Cow<'a, [Id]> {
        let mut children = Cow::Borrowed(children);
        if !listed && children.len() > 1 {
            self.sort(children.to_mut());
        }
        children
    }

    fn compare_elements(&self, a: &Element<'_>, b: &Element<'_>) -> Ordering {
        self.compare(a.name, b.name)
            .then_with(|| {
                let (a, b) = (self.shown_attributes(a), self.shown_attributes(b));
                self.compare_all(a.as_flattened(), b.as_flattened())
            })
            .then_with(|| self.compare_all(&self.shown_children(a), &self.shown_children(b)))
            .then(a.listed.cmp(&b.listed))
    }

    fn compare_all(&self, a: &[Id], b: &[Id]) -> Ordering {
        let mut orders =
            a.iter().zip(b).filter(|(a, b)| a != b).map(|(&a, &b)| self.compare_values(a, b));
        orders.find(|order| order.is_ne()).unwrap_or_else(|| a.len().cmp(&b.len()))
    }

    /// What a text, or the text of a literal, is sorted by.
    #[inline]
    pub(crate) fn shown_key(&self, id: Id) -> ShownKey<'_> {
        let text = self.lexical(id);
        ShownKey { id, text, magnitude: self.magnitude(id, text), terms: self }
    }

    /// The nearest double to a text that is a number.
    fn magnitude(&self, id: Id, text: &str) -> Option<f64> {
        if !text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.')) {
            return None;
        }
        let decimal = || !text.contains(|c: char| c.is_ascii_alphabetic());
        let numeric = match self.tag(id) {
            Tag::Plain => decimal(),
            Tag::Language(_) => false,
            Tag::Datatype(vocab::XSD_DOUBLE | vocab::XSD_FLOAT) => true,
            Tag::Datatype(datatype) => self.lexical(datatype).starts_with(vocab::XSD) && decimal(),
        };
        // Adding zero makes -0 and 0 one number.
        numeric.then(|| text.parse().ok().map(|value: f64| value + 0.0))?
    }
}

/// Sorts texts as [`Terms::compare`] does.
pub(crate) struct ShownKey<'t> {
    id: Id,
    text: &'t str,
    magnitude: Option<f64>,
    terms: &'t Terms,
}

impl Ord for ShownKey<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_value = match (self.magnitude, other.magnitude) {
            (Some(x), Some(y)) => x.total_cmp(&y).then_with(|| {
                let closer = digits(self.text).cmp(&digits(other.text));
                if x < 0.0 { closer.reverse() } else { closer }
            }),
            (x, y) => y.is_some().cmp(&x.is_some()),
        };
        by_value
            .then_with(|| self.text.cmp(other.text))
            .then_with(|| self.terms.tag_str(self.id).cmp(&self.terms.tag_str(other.id)))
    }
}

impl PartialOrd for ShownKey<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ShownKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ShownKey<'_> {}

/// Orders the sizes of decimals that are too close for doubles to tell apart.
fn digits(decimal: &str) -> (usize, &str, &str) {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let whole = whole.trim_start_matches(['+', '-', '0']);
    (whole.len(), whole, fraction.trim_end_matches('0'))
}
