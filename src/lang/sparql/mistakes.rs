//! The errors for a query that does not parse.

use std::sync::Arc;

use lalrpop_util::ParseError;

use super::lexer::{Lexer, Token};
use super::words::{is_function, unknown_word};
use crate::base::error::Error;
use crate::base::source::Source;
use crate::lang::scan::stop;

const UPDATES: [&str; 10] =
    ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];

pub(super) fn explain(source: &Arc<Source>, error: ParseError<usize, Token<'_>, Error>) -> Error {
    let (found, at, expected) = match stop(error) {
        Ok(stopped) => stopped,
        Err(error) => return error,
    };
    let before = Lexer::new(source).map_while(Result::ok).take_while(|token| token.0 < at.start);
    let last = before.last().map(|(start, token, end)| (token, source.span(start..end)));
    let (shown, span) = (&source.text[at.clone()], source.span(at));
    let shown = &shown[..shown.floor_char_boundary(60)];
    let error = |message: &str| Error::description(message).at(&span, "");
    let expects = |terminal: &str| expected.iter().any(|it| it == terminal);
    let is_term = |token: &Token<'_>| {
        !matches!(token, Token::Keyword(_) | Token::Sign(_) | Token::Language(_))
    };
    match (&found, &last) {
        (Some(Token::Word(word)), _)
            if expects("ASK") && UPDATES.iter().any(|it| it.eq_ignore_ascii_case(word)) =>
        {
            error("SPARQL Update is not supported")
                .help("a CONSTRUCT query or a rule can derive triples")
        }
        (Some(Token::Word(word)), _) if !is_function(word) => unknown_word(word, &span),
        (_, Some((Token::Word(word), span))) if !is_function(word) => unknown_word(word, span),
        (Some(Token::Word(_)), _) if expects("WHERE") || expects("variable") && expects("*") => {
            error("an expression needs brackets and a name here")
                .help(format!("write `({shown}(…) AS ?name)`"))
        }
        (Some(Token::Language(word)), _) if expects("ASK") => {
            error(&format!("`{shown}` is Turtle"))
                .help(format!("write `{}`, and no `.` after it", word.to_uppercase()))
        }
        (Some(Token::Sign(".")), _) if expects("ASK") => error("no `.` follows `PREFIX` or `BASE`"),
        (_, Some((Token::Keyword(word @ ("ASC" | "DESC")), span))) => {
            Error::description(format!("`{word}` comes before its key"))
                .at(span, "")
                .help(format!("write `ORDER BY {word}(?x)`"))
        }
        (Some(_), Some((Token::Keyword(word @ ("FILTER" | "HAVING")), _))) => {
            error("a condition needs brackets here").help(format!("write `{word} (…)`"))
        }
        (Some(Token::Keyword("NOT" | "EXISTS")), _) if expects("FILTER") => {
            error("this is a condition, and no pattern").help("write `FILTER` before it")
        }
        (Some(Token::Keyword("SELECT")), _) if expects("FILTER") => {
            error("a subquery needs braces of its own").help("write `{ SELECT … }`")
        }
        (Some(Token::Iri(iri)), _) if expects("&&") && iri.is_empty() => {
            error("inequality is written `!=`")
        }
        (Some(Token::Iri(_)), _) if expects("&&") => {
            error(&format!("`{shown}` is read as an IRI")).help("put a space after `<`")
        }
        _ if expects("ASK") => error("expected `SELECT`, `ASK`, `CONSTRUCT` or `DESCRIBE`"),
        (None, _) => {
            error("the query ends too early").help("check that each `{` and `(` is closed")
        }
        (Some(Token::Sign(",")), _)
            if expects("variable") && (expects("WHERE") || expects("LIMIT")) =>
        {
            error("`,` is not valid SPARQL here")
                .help("only spaces divide this list, as in `SELECT ?a ?b`")
        }
        (Some(Token::Sign(")")), _) if expects("word") => {
            error("a value is missing before this `)`")
        }
        (Some(Token::Sign("=")), Some((Token::Sign("="), _))) => error("equality is written `=`"),
        (Some(Token::Sign("<")), _) if expects("iri") => error("this starts no IRI")
            .help("an IRI ends with `>`, and holds no spaces, quotes or braces"),
        (Some(token), _) if is_term(token) && expects(";") && expects(".") => {
            Error::description(format!("expected `.`, `;` or `,` before `{shown}`"))
                .at(&span, "the triple before this is complete")
        }
        _ => error(&format!("expected {}, found `{shown}`", wanted(&expected))),
    }
}

/// The terminals that could have come, in a few words.
fn wanted(expected: &[String]) -> String {
    let has = |terminal: &str| expected.iter().any(|it| it == terminal);
    match () {
        () if has("FILTER") => {
            return if has(".") { "`.`, a pattern or `}`" } else { "a pattern or `}`" }.into();
        }
        () if has("a") => return "a predicate".into(),
        () if has("blank") => return "an object".into(),
        () if has("word") && has("string") => return "an expression".into(),
        () if has("&&") => return "an operator or `)`".into(),
        () => {}
    }
    let named = expected.iter().filter_map(|terminal| match &**terminal {
        "prefixed" if has("iri") => None,
        "signed" if has("number") => None,
        "prefixed" => Some("a prefix such as `ex:`".to_owned()),
        "iri" => Some("an IRI".to_owned()),
        "word" => Some("a function".to_owned()),
        word if word.starts_with(char::is_lowercase) => Some(format!("a {word}")),
        sign => Some(format!("`{sign}`")),
    });
    match named.collect::<Vec<_>>().split_last() {
        None => "the end of the query".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
