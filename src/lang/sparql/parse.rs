//! From text to algebra, with errors that show their place.

use std::sync::Arc;

use spargebra::{Query, SparqlParser};

use super::slips;
use super::tokens::{self, Token, tokens};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::base::term::vocab;

const MAX_NESTING: usize = 200;
/// Longer than any keyword.
const GAP: &str = "                        ";

pub(super) const FORMS: [&str; 4] = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"];

pub(super) fn parse(source: &Arc<Source>, base: &str) -> Result<Query> {
    check_nesting(source)?;
    let bad_base =
        |cause| Error::usage(format!("the base `{base}` is not an absolute IRI: {cause}"));
    let mut parser = SparqlParser::new().with_base_iri(base).map_err(bad_base)?;
    for (prefix, namespace) in vocab::PREDECLARED {
        parser = parser.with_prefix(prefix, namespace).map_err(bad_base)?;
    }
    parser
        .clone()
        .parse_query(&source.text)
        .map_err(|error| explain(source, &error.to_string(), parser))
}

fn check_nesting(source: &Arc<Source>) -> Result<()> {
    let mut depth = 0_usize;
    for token in tokens(&source.text) {
        // What looks like an IRI may be `<` and `>` around an expression.
        let inside = token.iri().map_or(0, |iri| iri.matches('(').count());
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth + inside > MAX_NESTING {
            let message = format!("a query cannot nest more than {MAX_NESTING} levels deep");
            return Err(Error::new(ErrorKind::Limit, message).at(&source.span(token.range()), ""));
        }
    }
    Ok(())
}

/// The parser names the furthest point that it reached, which is past the fault by the length of any
/// keyword that it tried there. So it reads the text again, with wide gaps between the tokens.
fn explain(source: &Arc<Source>, complaint: &str, parser: SparqlParser) -> Error {
    let query_place = || tokens::place_of(&FORMS, source);
    let Some((offset, expected)) = stop(&source.text, complaint) else {
        return Error::description(complaint).at(&query_place(), "");
    };
    let read: Vec<_> = tokens(&source.text).take_while(|token| token.start <= offset).collect();
    let known = update(source, &read).or_else(|| undeclared_prefix(source, &read));
    if let Some(error) = known.or_else(|| slips::find(source, &read)) {
        return error;
    }
    let (kept, near) = read.split_at(read.len().saturating_sub(GAP.len()));
    let mut end = kept.last().map_or(0, |token| token.range().end);
    let (mut spaced, mut starts) = (source.text[..end].to_owned(), Vec::new());
    for token in near {
        let follows_bracket = spaced.ends_with(['(', ')', '{', '}', ',']);
        if token.start > end || follows_bracket || "(){},".contains(token.text) {
            spaced.push_str(GAP);
        }
        starts.push(spaced.len());
        spaced.push_str(token.text);
        end = token.range().end;
    }
    spaced.extend([GAP, &source.text[end..]]);
    let again =
        parser.parse_query(&spaced).err().map(|error| error.to_string()).unwrap_or_default();
    let (reached, also_expected) = stop(&spaced, &again).unwrap_or((spaced.len(), ""));
    // The parser's own checks show among what it expected, as the only entries that are sentences.
    let entries = [expected, also_expected]
        .into_iter()
        .flat_map(|it| it.trim_start_matches("one of ").split(", "));
    let mut checks = entries.filter(|it| it.starts_with(char::is_uppercase) && it.contains(' '));
    let culprit = near.iter().zip(starts).rfind(|(_, start)| *start <= reached).map(|it| it.0);
    let place = source.span(culprit.map_or(0..0, Token::range));
    if let Some(check) = checks.next() {
        let place = if check.contains("SELECT") { query_place() } else { place };
        return Error::description(format!("this query is not valid: {check}")).at(&place, "");
    }
    match culprit.filter(|_| reached < spaced.len()) {
        Some(token) if token.text == "}" && read.iter().any(|it| it.is("BIND")) => {
            Error::description("this group is not valid SPARQL")
                .at(&place, "it ends here")
                .help("check that no `BIND` in it gives a value to a variable that already has one")
        }
        Some(token) => {
            let shown = shortened(token.text);
            match slips::lacks_dot(&read[..read.partition_point(|it| it.start <= token.start)]) {
                true => Error::description(format!("expected `.`, `;` or `,` before `{shown}`"))
                    .at(&place, "the triple before this is complete"),
                false => {
                    Error::description(format!("this is not valid SPARQL, at or before `{shown}`"))
                        .at(&place, "")
                }
            }
        }
        None if !read.iter().any(|token| FORMS.iter().any(|it| token.is(it))) => {
            Error::description("expected `SELECT`, `ASK`, `CONSTRUCT` or `DESCRIBE`")
                .at(&source.span(end..end), "the file ends here")
        }
        None => Error::description("the query ends too early")
            .at(&source.span(end..end), "")
            .help("check that each `{` and `(` is closed"),
    }
}

fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(60)]
}

/// The offset and the rest of `error at LINE:COLUMN: expected …`.
fn stop<'c>(text: &str, complaint: &'c str) -> Option<(usize, &'c str)> {
    let (place, expected) = complaint.strip_prefix("error at ")?.split_once(": expected ")?;
    let (line, column) = place.split_once(':')?;
    let (line, column) = (line.parse::<usize>().ok()?, column.parse::<usize>().ok()?);
    let start: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    let before = text[start..].chars().take(column.checked_sub(1)?);
    Some((start + before.map(char::len_utf8).sum::<usize>(), expected))
}

fn update(source: &Arc<Source>, read: &[Token<'_>]) -> Option<Error> {
    const UPDATES: [&str; 10] =
        ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];
    let first = read.iter().find(|token| FORMS.iter().chain(&UPDATES).any(|it| token.is(it)))?;
    UPDATES.iter().any(|it| first.is(it)).then(|| {
        Error::description("SPARQL Update is not supported")
            .at(&source.span(first.range()), "")
            .help("a CONSTRUCT query or a rule can derive triples")
    })
}

fn undeclared_prefix(source: &Arc<Source>, read: &[Token<'_>]) -> Option<Error> {
    let known: Vec<_> =
        tokens::prefixes(&source.text).chain(vocab::PREDECLARED).map(|it| it.0).collect();
    let used = read.windows(2).filter(|pair| !pair[0].is("PREFIX")).map(|pair| pair[1]);
    let (token, prefix) = used
        .filter_map(|it| Some((it, it.prefix()?)))
        .find(|(_, prefix)| !known.contains(prefix))?;
    let error = Error::description(format!("the prefix `{prefix}:` is not declared"))
        .at(&source.span(token.range()), "")
        .help(format!("declare it with `PREFIX {prefix}: <…>`"));
    Some(error.suggest(prefix, known))
}
