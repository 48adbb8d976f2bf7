//! The names of the built-in functions, and the error for any other word.

use super::lexer::KEYWORDS;
use crate::base::error::Error;
use crate::base::source::Span;

/// As they are usually spelled.
const FUNCTIONS: &str = "ABS ADJUST AVG BNODE BOUND CEIL COALESCE CONCAT CONTAINS COUNT DATATYPE DAY \
    ENCODE_FOR_URI FLOOR GROUP_CONCAT HOURS IF IRI isBlank isIRI isLiteral isNumeric isURI LANG LANGMATCHES \
    LCASE MAX MD5 MIN MINUTES MONTH NOW RAND REGEX REPLACE ROUND sameTerm SAMPLE SECONDS SHA1 SHA256 SHA384 \
    SHA512 STR STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR SUM TIMEZONE TZ UCASE \
    URI UUID YEAR";

/// Words of SQL and of other languages, with what SPARQL has instead.
const FOREIGN: [(&str, &str); 14] = [
    ("AND", "`&&`"),
    ("OR", "`||`"),
    ("IS", "`BOUND(?x)` or `!BOUND(?x)`"),
    ("NULL", "`!BOUND(?x)`"),
    ("LIKE", "`CONTAINS`, `STRSTARTS` or `REGEX`"),
    ("BETWEEN", "`?x >= 1 && ?x <= 9`"),
    ("LOWER", "`LCASE`"),
    ("UPPER", "`UCASE`"),
    ("LEN", "`STRLEN`"),
    ("LENGTH", "`STRLEN`"),
    ("CASE", "`IF(test, this, that)`"),
    ("CAST", "the type as a function: `xsd:integer(?x)`"),
    ("TOP", "`LIMIT` at the end"),
    ("JOIN", "both patterns, with a variable in common"),
];

pub(super) fn is_function(word: &str) -> bool {
    FUNCTIONS.split(' ').any(|it| it.eq_ignore_ascii_case(word))
}

/// A name is as often spelled out, like `STRLENGTH`, as it is misspelled.
pub(super) fn unknown_word(word: &str, span: &Span) -> Error {
    let shown = &word[..word.floor_char_boundary(60)];
    let error =
        Error::description(format!("`{shown}` is no function or keyword of SPARQL")).at(span, "");
    if let Some((_, ours)) = FOREIGN.iter().find(|it| it.0.eq_ignore_ascii_case(word)) {
        return error.help(format!("write {ours}"));
    }
    if word.starts_with(['“', '”', '‘', '’', '„']) {
        return Error::description("a string takes straight quotes")
            .at(span, "")
            .help("write `\"` or `'`");
    }
    let (upper, names) = (shown.to_ascii_uppercase(), FUNCTIONS.split(' ').chain(KEYWORDS));
    let starts =
        names.clone().filter(|it| it.len() > 3 && upper.starts_with(&it.to_ascii_uppercase()));
    match starts.max_by_key(|it| it.len()).or_else(|| crate::base::error::nearest(shown, names)) {
        Some(right) => error.help(format!("did you mean `{right}`?")),
        None => error.help(format!(
            "a variable is written `?{shown}`, a name `prefix:{shown}`, and a string `\"{shown}\"`"
        )),
    }
}
