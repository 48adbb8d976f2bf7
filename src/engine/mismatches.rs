//! Messages about the values that a run meets, above all those of the wrong kind for a constraint.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::rules::{Block, Rules};
use crate::base::clause::Best;
use crate::base::constraint::{Fault, Mismatch};
use crate::base::error::{Error, Warning};
use crate::base::term::{Id, IdSet, Name, Tag, Terms, vocab};

/// How much of a value is shown.
const SHOWN_CHARS: usize = 60;

/// Each with the position of its call among the rules' constraints.
pub(super) type Mismatches = HashSet<(usize, Mismatch)>;

/// One warning for each place in the source and each fault, however many rules were made of it.
pub(super) fn warnings(mismatches: &Mismatches, rules: &Rules, terms: &Terms) -> Vec<Warning> {
    let mut by_call = BTreeMap::<_, IdSet>::new();
    for &(call, Mismatch { value, fault }) in mismatches {
        by_call.entry((call, fault)).or_default().insert(value);
    }
    let mut by_place = BTreeMap::new();
    for ((call, fault), values) in by_call {
        let call = &rules.constraints[call];
        let place = call.span.excerpt().map(|at| (at.file, at.line, at.marked.start));
        by_place
            .entry((place, &call.name, fault))
            .or_insert((&call.span, IdSet::new()))
            .1
            .extend(values);
    }
    let warn = |((_, name, fault), (span, values)): ((_, &_, _), (_, IdSet))| {
        let example = values.iter().copied().reduce(|a, b| terms.least(a, b))?;
        let (outcome, one, many) = match fault {
            Fault::NoNumber => ("is false for", "is no number", "are no numbers"),
            Fault::NoDate => ("is false for", "is no date or time", "are no dates or times"),
            Fault::NoDuration => ("is false for", "is no duration", "are no durations"),
            Fault::Incomparable => {
                ("is false for", "has no order with the other", "have no order with the other")
            }
            Fault::ComparedAsText => ("compares a date as text with", "is no date", "are no dates"),
            Fault::Unreadable => ("is false for", "it cannot read", "it cannot read"),
        };
        let (count, what) = (
            values.len(),
            if values.len() == 1 {
                format!("value that {one}")
            } else {
                format!("values that {many}")
            },
        );
        let warning = Error::data(format!("`{name}` {outcome} {count} {what}"))
            .at(span, "")
            .note(format!("for example: {}", shown(example, terms)));
        let has_digits = terms.lexical(example).contains(|c: char| c.is_ascii_digit());
        Some(
            match fault {
                Fault::NoNumber if has_digits && terms.lexical(example).contains(',') => {
                    warning.help("`ParseNumber` reads decimal commas and groups of digits")
                }
                Fault::NoDate | Fault::ComparedAsText if has_digits => {
                    warning.help("`ParseDate` gives a date its standard spelling")
                }
                _ => warning,
            }
            .into_warning(),
        )
    };
    by_place.into_iter().filter_map(warn).collect()
}

/// The error for values of `@least` or `@greatest` that keep improving.
pub(super) fn endless(best: Best) -> Error {
    Error::data(format!("`{}` finds ever better values", best.directive()))
        .help("going round a cycle in the data must not improve a value")
}

/// The values that a block is asked for, each with its name among `variables`.
pub(super) fn question(block: &Block, variables: &[Name], values: &[Id], terms: &Terms) -> String {
    let texts = block.fixed.iter().zip(values).filter(|(_, value)| value.is_object());
    let texts =
        texts.map(|(var, &value)| format!("{} = {}", variables[var.index()], shown(value, terms)));
    texts.collect::<Vec<_>>().join(", ")
}

/// The texts among these values, with commas between them.
pub(super) fn shown_texts(values: &[Id], terms: &Terms) -> String {
    let texts = values.iter().filter(|it| it.is_text()).map(|&it| shown(it, terms));
    texts.collect::<Vec<_>>().join(", ")
}

/// A text in quotes, cut short if it is long.
pub(super) fn shown(text: Id, terms: &Terms) -> String {
    if text == vocab::ABSENT {
        return "absent".to_owned();
    }
    let mut start: String = terms.lexical(text).chars().take(SHOWN_CHARS).collect();
    start.extend((start.len() < terms.lexical(text).len()).then_some('…'));
    match terms.tag_str(text) {
        Tag::Plain => format!("{start:?}"),
        Tag::Language(language) => format!("{start:?}@{language}"),
        Tag::Datatype(datatype) => format!("{start:?}^^{}", datatype.replace(vocab::XSD, "xsd:")),
    }
}
