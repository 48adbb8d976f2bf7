//! The stable text of answers. Users keep it in snapshots, so it must never change.

mod blanks;
mod notation;

use std::fmt;

use self::blanks::Entry;
use self::notation::Notation;
use super::{Answers, Element, Model};

/// Shows the answers query by query, in a form that is the same on every machine and in every
/// release. Blank nodes are numbered as they appear. It suits snapshot tests, and `rddc test` uses it.
///
/// ```text
/// @prefix : <http://example.org/> .
/// query team:
///   <member age="41"^^xsd:integer>Ann</member>
/// query idle:
///   (none)
/// ```
impl fmt::Display for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elements: Vec<_> = self.iter().collect();
        let mut notation = Notation::new(&self.prefixes, &elements);
        let mut entries: Vec<_> = elements.iter().map(|it| notation.answer(it)).collect();
        let titles = self.queries().map(|query| format!("query {query}")).zip(self.counts());
        write(&notation, &titles.collect::<Vec<_>>(), &mut entries, f)
    }
}

/// Shows the triples in the manner of answers.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut notation = Notation::new(&self.prefixes, &[]);
        let mut entries: Vec<_> = self.triples().map(|triple| notation.triple(&triple)).collect();
        write(&notation, &[("triples".to_owned(), entries.len())], &mut entries, f)
    }
}

/// `sections` has the title of each, and how many of the entries are its own.
fn write(
    notation: &Notation<'_>,
    sections: &[(String, usize)],
    mut entries: &mut [Entry],
    out: &mut dyn fmt::Write,
) -> fmt::Result {
    for (prefix, namespace) in notation.used_prefixes() {
        writeln!(out, "@prefix {prefix}: <{namespace}> .")?;
    }
    let mut labels = blanks::Labels::new(entries, notation.other_labels());
    for (title, count) in sections {
        writeln!(out, "{title}:{}", if *count == 0 { "\n  (none)" } else { "" })?;
        let section = entries.split_off_mut(..*count).unwrap_or_default();
        labels.arrange(section);
        section.iter().try_for_each(|entry| writeln!(out, "  {}", labels.fill(entry)))?;
    }
    Ok(())
}

/// An element with the labels that its blank nodes really have.
fn one_line(element: &Element) -> String {
    let prefixes = element.0.prefixes.as_deref().map_or(&[][..], Vec::as_slice);
    Notation::new(prefixes, std::slice::from_ref(element)).line(element).filled(str::to_owned)
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&one_line(self))
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
