//! Turtle and TriG, by way of `oxttl`.

use oxrdf::{GraphName, Quad};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};

use super::detect::is_n3;
use super::reading::{Reading, add_prefix};
use super::version::later_syntax;
use super::window::LineEnds;
use crate::base::error::{Error, Result};

/// The two parsers have the same methods and no trait.
enum Parser {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

macro_rules! either {
    ($either:expr, $parser:ident => $call:expr) => {
        match $either {
            Parser::Turtle($parser) => $call,
            Parser::TriG($parser) => $call,
        }
    };
}

impl Parser {
    fn next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        match self {
            Parser::Turtle(parser) => {
                Some(parser.parse_next()?.map(|it| it.in_graph(GraphName::DefaultGraph)))
            }
            Parser::TriG(parser) => parser.parse_next(),
        }
    }
}

pub(super) fn read(reading: Reading<'_, '_, '_>, graphs: bool) -> Result<()> {
    let Reading { window, sink, options, base, notes, .. } = reading;
    // By the standard, a long literal keeps the line ends of the system that saved the file.
    window.set_line_ends(match options.strict {
        true => LineEnds::AsWritten,
        false if window.text.contains('\n') => LineEnds::CrLf,
        false => LineEnds::All,
    });
    let parser = match graphs {
        true => {
            TriGParser::new().with_base_iri(base.as_str()).map(|it| Parser::TriG(it.low_level()))
        }
        false => TurtleParser::new()
            .with_base_iri(base.as_str())
            .map(|it| Parser::Turtle(it.low_level())),
    };
    let mut parser = parser.map_err(|cause| Error::usage(format!("bad base IRI: {cause}")))?;
    let first_line = window.lines_before();
    // The window keeps all since the block of the last triple, so that errors can show their line.
    let mut fed = 0;
    loop {
        either!(&mut parser, it => it.extend_from_slice(&window.text.as_bytes()[fed..]));
        if window.is_last() {
            either!(&mut parser, it => it.end());
        }
        let mut used = 0;
        while let Some(triple) = parser.next() {
            let triple = triple.map_err(|fault| {
                let at = fault.location().start;
                let mut error = Error::data(sentence(fault.message()));
                let offset = window.offset_at(first_line + at.line, at.column);
if let Some(later) = offset.and_then(|offset| later_syntax(&window.text, offset)) {
error = later;
} else if is_n3(window.name) {
                    error = error.help(
                        "data is read as Turtle: if this file has rules, give it as a source, without `--data` or `@data`",
                    );
                }
                window.place_at(error, first_line + at.line, at.column)
            })?;
            notes.see(triple.as_ref());
            sink.parsed(triple.as_ref()).map_err(|error| window.in_file(error))?;
            used = fed;
        }
        fed = window.text.len() - used;
        if !window.advance(used)? {
            break;
        }
    }
    let mut prefixes: Vec<_> = either!(&parser, it => it.prefixes().collect());
    prefixes.sort_unstable();
    for (prefix, namespace) in prefixes {
        add_prefix(&mut notes.prefixes, prefix, namespace);
    }
    Ok(())
}

/// Another parser's message in the style of ours: short, and starting in lower case.
pub(super) fn sentence(message: &str) -> String {
    if message == "Unexpected end" {
        return "the file ends in the middle of a statement".to_owned();
    }
    let mut text: String = message.chars().take(300).collect();
    if text.as_bytes().get(1).is_some_and(u8::is_ascii_lowercase) {
        text[..1].make_ascii_lowercase();
    }
    text
}
