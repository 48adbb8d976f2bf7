//! Common slips in a query that does not parse, told from its tokens.

use std::sync::Arc;

use super::tokens::Token;
use crate::base::error::Error;
use crate::base::source::Source;

const FUNCTIONS: &str = "ABS ADJUST AVG BNODE BOUND CEIL COALESCE CONCAT CONTAINS COUNT DATATYPE DAY \
    ENCODE_FOR_URI FLOOR GROUP_CONCAT HOURS IF IRI isBlank isIRI isLiteral isNumeric isURI LANG LANGMATCHES \
    LCASE MAX MD5 MIN MINUTES MONTH NOW RAND REGEX REPLACE ROUND sameTerm SAMPLE SECONDS SHA1 SHA256 SHA384 \
    SHA512 STR STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR SUM TIMEZONE TZ UCASE \
    URI UUID YEAR";
/// The other words that a `(` may follow.
const KEYWORDS: &str =
    "a ASC BIND BY DESC DISTINCT false FILTER HAVING IN REDUCED SELECT true UNDEF VALUES";

/// The first slip among `read`, the tokens up to where the parser gave up.
pub(super) fn find(source: &Arc<Source>, read: &[Token<'_>]) -> Option<Error> {
    // For each open bracket, and the outside: whether it is in a list that only spaces divide.
    let mut in_list = vec![false];
    for pair in read.windows(2) {
        let (last, token) = (pair[0], pair[1]);
        let error = |message: String, at: Token<'_>| {
            Error::description(message).at(&source.span(at.range()), "")
        };
        *in_list.last_mut()? |= ["SELECT", "DESCRIBE", "BY"].iter().any(|it| last.is(it));
        match token.text {
            "(" if is_unknown_function(last) => {
                let error =
                    error(format!("`{}` is no function or keyword of SPARQL", last.text), last);
                return Some(suggest(error, last.text));
            }
            "(" | "[" => in_list.push(false),
            "{" => {
                *in_list.last_mut()? = false;
                in_list.push(false);
            }
            ")" if ["=", "<", ">", "&", ","].contains(&last.text) => {
                return Some(error("a value is missing before this `)`".into(), token));
            }
            ")" | "]" | "}" => _ = in_list.pop(),
            "," if *in_list.last()? => {
                let error = error("`,` is not valid SPARQL here".into(), token);
                return Some(error.help("only spaces divide this list, as in `SELECT ?a ?b`"));
            }
            _ => {}
        }
    }
    None
}

fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.split(' ').chain(KEYWORDS.split(' '))
}

fn is_unknown_function(word: Token<'_>) -> bool {
    word.text.starts_with(|c: char| c.is_ascii_alphabetic())
        && word.text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && word.text.len() < 60
        && !names()
            .chain(["WHERE", "EXISTS", "OPTIONAL", "MINUS", "UNION", "NOT"])
            .any(|it| word.is(it))
}

/// A name is as often spelled out, like `STRLENGTH`, as it is misspelled.
fn suggest(error: Error, wrong: &str) -> Error {
    let upper = wrong.to_ascii_uppercase();
    let starts = names().filter(|it| it.len() > 3 && upper.starts_with(&it.to_ascii_uppercase()));
    match starts.max_by_key(|it| it.len()) {
        Some(right) => error.help(format!("did you mean `{right}`?")),
        None => error.suggest(wrong, names()),
    }
}

/// Whether `read` ends with a term that directly follows the three of a triple.
pub(super) fn lacks_dot(read: &[Token<'_>]) -> bool {
    let is_term = |it: &Token<'_>| {
        it.text.starts_with(|c: char| "?$\"'".contains(c) || c.is_ascii_digit())
            || it.iri().or(it.prefix()).is_some()
            || it.text == "a"
    };
    let terms = read.iter().rev().take_while(|it| is_term(it)).count();
    let before = read.iter().rev().nth(terms).map(|it| it.text);
    matches!((before, terms), (Some("{" | "." | "}"), 4) | (Some(";"), 3))
}
