//! Which part of an element goes into which field.

use std::cell::RefCell;

use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use crate::api::element::NO_TEXT;
use crate::api::value::expanded;
use crate::api::{Child, Element, Value};
use crate::base::term::markup::local_name;

/// The one of `choices` that stands for `name`: exactly, or else but for case, `_` and `-`.
pub(super) fn choose(choices: Fields, name: &str, mark: &str) -> Option<&'static str> {
    let local = local_name(name);
    let marked = || choices.iter().filter_map(|&it| Some((it, it.strip_prefix(mark)?)));
    let exact = marked().find(|(_, it)| expanded(it) == name || *it == local);
    exact.or_else(|| marked().find(|(_, it)| letters(it).eq(letters(local)))).map(|it| it.0)
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase)
}

/// The parts of an element under their keys, in order of first appearance. A map has no `fields`.
pub(super) fn sort_out<'a>(
    element: &'a Element,
    fields: Fields,
    reader: &Reader,
) -> Vec<(&'a str, Parts<'a>)> {
    let (mut groups, mut positions) = (Vec::<(_, Parts<'a>)>::new(), HashMap::new());
    let mut add = |key: &'a str, part| match *positions.entry(key).or_insert(groups.len()) {
        new if new == groups.len() => groups.push((key, smallvec![part])),
        known => groups[known].1.push(part),
    };
    let has = |field: &'static str| fields.contains(&field).then_some(field);
    let choose = |name: &str, mark| {
        choose(fields, name, mark).or_else(|| choose(fields, element.local_part(name), mark))
    };
    for (name, value) in element.attributes() {
        let field = choose(name, "@").or_else(|| choose(name, ""));
        add(field.unwrap_or_else(|| element.local_part(name)), Part::Value(value));
    }
    for child in element.elements() {
        let field = choose(child.name(), "").or(has("$value"));
        add(field.unwrap_or_else(|| child.local_name()), Part::Element(child));
    }
    let own = [has("$text"), has("text"), choose(element.name(), ""), has("$value")];
    let own = own.into_iter().flatten().find(|field| !positions.contains_key(field));
    let texts = element.children().iter().filter(|child| matches!(child, Child::Text(_)));
    let texts: Parts<'a> = texts.map(Part::from).collect();
    if !texts.is_empty() {
        groups.push((own.unwrap_or("$text"), texts));
    }
    let required = reader.required.borrow();
    for &field in fields.iter().filter(|&&field| required.contains(&(fields, field))) {
        if groups.iter().all(|group| group.0 != field) {
            let is_text = own == Some(field) && element.children().is_empty();
            groups.push((field, is_text.then_some(Part::Value(&NO_TEXT)).into_iter().collect()));
        }
    }
    groups
}

#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Value(&'a Value),
    Element(&'a Element),
}

pub(super) type Parts<'a> = SmallVec<[Part<'a>; 1]>;

impl<'a> From<&'a Child> for Part<'a> {
    fn from(child: &'a Child) -> Self {
        match child {
            Child::Text(text) => Part::Value(text),
            Child::Element(element) => Part::Element(element),
        }
    }
}

pub(super) type Fields = &'static [&'static str];

/// Reads elements, and learns about the types that they are read into.
#[derive(Default)]
pub(crate) struct Reader {
    /// The fields that have no default, each after the fields of its struct. A missing list must be
    /// offered to them as an empty one, but offering that to any other would override its default.
    pub(super) required: RefCell<HashSet<(Fields, &'static str)>>,
}
