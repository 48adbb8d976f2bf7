//! What a transaction has changed: triples as RDF Patch, and answers as lines of JSON.

use std::io::{self, Write};

use super::format::{Format, Style};
use super::spell::push_quoted;
use crate::base::error::{Result, Warning};
use crate::base::term::{Id, Terms};

/// Puts something before and after each line.
struct Framed<'a> {
    out: &'a mut dyn Write,
    before: &'a str,
    after: &'a str,
    is_in_line: bool,
}

impl Write for Framed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        while !rest.is_empty() {
            if !self.is_in_line {
                self.out.write_all(self.before.as_bytes())?;
            }
            let end = memchr::memchr(b'\n', rest);
            self.out.write_all(&rest[..end.unwrap_or(rest.len())])?;
            self.out.write_all(end.map_or("", |_| self.after).as_bytes())?;
            (self.is_in_line, rest) = (end.is_none(), end.map_or(&[][..], |end| &rest[end + 1..]));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Writes one transaction: first the triples that have gone, and then those that have come.
pub(crate) fn patch(
    out: &mut dyn Write,
    sides: &[Vec<[Id; 3]>; 2],
    terms: &mut Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let (style, mut warnings) = (Style { format: Format::NTriples, ..style }, Vec::new());
    out.write_all(b"TX .\n")?;
    for (triples, before) in sides.iter().zip(["D ", "A "]).filter(|it| !it.0.is_empty()) {
        let mut framed = Framed { out, before, after: "\n", is_in_line: false };
        warnings.extend(super::graph(&mut framed, triples.clone(), terms, style)?);
    }
    out.write_all(b"TC .\n")?;
    Ok(warnings)
}

/// Writes a line for each answer that has gone or come, query by query, and a last one with their numbers.
pub(crate) fn answers<'q>(
    out: &mut dyn Write,
    transaction: u64,
    queries: impl Iterator<Item = (&'q str, &'q [Vec<Id>; 2])>,
    terms: &Terms,
    style: Style<'_>,
) -> Result<()> {
    let (style, mut counts) = (Style { format: Format::JsonLines, ..style }, [0; 2]);
    for (query, sides) in queries {
        for ((answers, change), count) in sides.iter().zip(["removed", "added"]).zip(&mut counts) {
            let mut before = format!(r#"{{"transaction":{transaction},"query":"#);
            push_quoted(query, &mut before);
            before.extend([r#","change":""#, change, r#"","answer":"#]);
            let mut framed = Framed { out, before: &before, after: "}\n", is_in_line: false };
            super::json::elements(&mut framed, answers, terms, style)?;
            *count += answers.len();
        }
    }
    let [removed, added] = counts;
    Ok(writeln!(out, r#"{{"transaction":{transaction},"removed":{removed},"added":{added}}}"#)?)
}
