//! What the lexers and the generated parsers share.

use lalrpop_util::ParseError;
use logos::{Lexer, Logos};

use crate::base::error::Error;

/// Bytes of a source.
pub(crate) type Place = std::ops::Range<usize>;

/// Something as it is written, and where.
pub(crate) struct At<T> {
    pub(crate) value: T,
    pub(crate) at: Place,
}

/// Where a parser stopped: the token unless the text was at its end, its place, and the terminals
/// that could have come. An error that is already worded is passed on.
pub(super) fn stop<T>(
    error: ParseError<usize, T, Error>,
) -> Result<(Option<T>, Place, Vec<String>), Error> {
    let (found, at, expected) = match error {
        ParseError::User { error } => return Err(error),
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            (Some(token), start..end, expected)
        }
        ParseError::ExtraToken { token: (start, token, end) } => (Some(token), start..end, vec![]),
        ParseError::UnrecognizedEof { location, expected } => (None, location..location, expected),
        ParseError::InvalidToken { location } => (None, location..location, vec![]),
    };
    Ok((found, at, expected.iter().map(|it| it.trim_matches('"').to_owned()).collect()))
}

/// Makes the token go on over the characters that are `wanted`.
pub(super) fn bump_while<'s, T: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, T>,
    wanted: impl Fn(char) -> bool,
) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
}

/// Makes the token go on to the next `end`, if there is one.
pub(super) fn bump_past<'s, T: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, T>,
    end: &str,
) -> Option<()> {
    lexer.remainder().find(end).map(|at| lexer.bump(at + end.len()))
}
