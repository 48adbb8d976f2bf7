//! Turtle and TriG.

mod lexer;
mod names;
mod parser;
mod triples;

use self::lexer::{Lexer, Stop};
use self::names::Names;
use self::parser::Parser;
use super::detect::is_n3;
use super::reading::{Reading, add_prefix};
use super::version::later_syntax;
use super::window::{LineEnds, Window};
use crate::base::error::{Error, Result};

pub(super) fn read(reading: Reading<'_, '_, '_>, graphs: bool) -> Result<()> {
    let Reading { window, sink, options, base, notes, .. } = reading;
    // By the standard, a long literal keeps the line ends of the system that saved the file.
    window.set_line_ends(match options.strict {
        true => LineEnds::AsWritten,
        false if window.text.contains('\n') => LineEnds::CrLf,
        false => LineEnds::All,
    });
    let mut parser = Parser::new(sink, Names::new(base), graphs);
    loop {
        // Only strings and comments go on after white space, and the lexer knows when those are unfinished.
        let end = match window.is_last() {
            true => window.text.len(),
            false => {
                window.text.bytes().rposition(|it| it.is_ascii_whitespace()).map_or(0, |at| at + 1)
            }
        };
        let mut lexer = Lexer::new(&window.text[..end], window.is_last(), options.strict);
        loop {
            let error = match lexer.next() {
                Ok(token) => match parser.take(token) {
                    Ok(()) => continue,
                    Err(error) => error,
                },
                Err(Stop::End) => break,
                Err(Stop::Fault(error)) => error,
            };
            return Err(explain(error, lexer.start, window));
        }
        let used = lexer.start;
        if !window.advance(used)? {
            break;
        }
    }
    let names =
        parser.finish().map_err(|error| window.place(error, window.text.trim_end().len()))?;
    notes.has_relative_names = names.has_relative;
    for (prefix, namespace) in names.prefixes() {
        add_prefix(&mut notes.prefixes, prefix, namespace);
    }
    Ok(())
}

#[cold]
fn explain(error: Error, at: usize, window: &Window<'_>) -> Error {
    let error = match later_syntax(&window.text, at) {
        Some(later) => later,
        None if is_n3(window.name) => error.help(
            "data is read as Turtle: if this file has rules, give it as a source, without `--data` or `@data`",
        ),
        None => error,
    };
    window.place(error, at)
}
