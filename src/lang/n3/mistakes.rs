//! The errors for N3 that does not parse.

use std::sync::Arc;

use lalrpop_util::ParseError;

use super::lexer::Token;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::lang::scan::stop;

pub(super) fn explain(source: &Arc<Source>, error: ParseError<usize, Token<'_>, Error>) -> Error {
    let (found, at, expected) = match stop(error) {
        Ok(stopped) => stopped,
        Err(error) => return error,
    };
    let (shown, span) = (source.text[at.clone()].lines().next().unwrap_or(""), source.span(at));
    let shown = &shown[..shown.floor_char_boundary(60)];
    let expects = |terminal: &str| expected.iter().any(|it| it == terminal);
    let ends: Vec<_> =
        [".", ";", ",", "]", "}", ")", "of"].into_iter().filter(|it| expects(it)).collect();
    let first = match () {
        () if expects("@prefix") => Some("a statement"),
        () if expects("a") => Some("a predicate"),
        () if expects("variable") => Some("a term"),
        () if expects("iri") => Some("an IRI"),
        () if expects("prefixed") => Some("a prefix such as `ex:`"),
        () => None,
    };
    let mut wanted: Vec<_> = first.map(str::to_owned).into_iter().collect();
    wanted.extend(ends.iter().map(|it| format!("`{it}`")));
    let last = wanted.pop().unwrap_or_default();
    let wanted = if wanted.is_empty() { last } else { format!("{} or {last}", wanted.join(", ")) };
    match found {
        None => {
            Error::description("the file ends too early").at(&span, format!("expected {wanted}"))
        }
        Some(_) if expects(",") && !matches!(shown, "." | "]" | "}" | ")") => {
            Error::description(format!("expected {wanted} before `{shown}`"))
                .at(&span, "the triple before this is complete")
        }
        Some(_) => Error::description(format!("expected {wanted}, found `{shown}`")).at(&span, ""),
    }
}
