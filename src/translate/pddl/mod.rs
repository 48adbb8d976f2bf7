//! PDDL and its formulas, described in RDF by reification.

mod lexer;
mod print;
mod reify;
mod tree;
mod unreify;
mod vocab;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, private_interfaces)]
    grammar,
    "/pddl.rs"
);

use std::io::Write;
use std::sync::Arc;

use lalrpop_util::ParseError;

use self::lexer::Token;
use self::tree::{Unit, Word};
use self::vocab::Entry;
use super::graph::{Graph, Resources};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Limits;
use crate::base::source::Source;

/// Adds the description of each source to `graph`. The names of domains are appended to `base`.
pub(crate) fn read(
    sources: &[Arc<Source>],
    base: Option<&str>,
    limits: &Limits,
    graph: &mut Graph,
) -> Result<Vec<Warning>> {
    let mut units = Vec::new();
    for source in sources {
        let found = parse(source, limits)?;
        if found.is_empty() {
            return Err(Error::data(format!(
                "{} holds no domain, problem or formula",
                source.name
            )));
        }
        units.extend(found);
    }
    reify::units(&units, base.unwrap_or("urn:pddl:"), graph)
}

/// Writes the domains, problems and formulas that `graph` describes.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, limits: &Limits) -> Result<Vec<Warning>> {
    let (units, warnings) = unreify::units(&Resources::of(graph), &graph.prefixes, limits)?;
    let text = print::units(&units);
    // A graph can give a predicate the name and the arguments of a connective.
    let unbounded = Limits { depth: usize::MAX, ..Limits::default() };
    match parse(&Source::new("the translation", text.as_str()), &unbounded) {
        Ok(again) if again == units => out.write_all(text.as_bytes())?,
        _ => {
            let message = "the graph uses a keyword of PDDL as a name where PDDL would misread it";
            return Err(Error::data(message).help("rename the predicate or function"));
        }
    }
    Ok(warnings)
}

fn parse(source: &Arc<Source>, limits: &Limits) -> Result<Vec<Unit>> {
    let tokens = lexer::tokens(source, limits)?.into_iter().map(Ok);
    grammar::FileParser::new().parse(source, tokens).map_err(|error| match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token, expected } => unexpected(source, token, &expected),
        ParseError::ExtraToken { token } => unexpected(source, token, &[]),
        ParseError::UnrecognizedEof { location, .. } | ParseError::InvalidToken { location } => {
            Error::data("the file ends too soon").at(&source.span(location..location), "")
        }
    })
}

fn unexpected(source: &Arc<Source>, found: lexer::Spanned, expected: &[String]) -> Error {
    let (start, token, end) = found;
    let (text, span) = (&source.text[start..end], source.span(start..end));
    let mut expected: Vec<&str> = expected.iter().map(|it| it.trim_matches('"')).collect();
    let mut keywords = Vec::new();
    if expected.contains(&":action") {
        keywords.extend(vocab::SECTIONS.iter().map(|it| it.keyword));
        keywords.extend(vocab::STRUCTURES.iter().map(|it| it.keyword));
        expected = vec!["a section such as `:predicates` or `:action`"];
    } else if expected.contains(&":effect") {
        keywords.extend(vocab::FIELDS.iter().map(|it| it.keyword));
        expected = vec!["a field such as `:effect`", ")"];
    }
    let shown = |it: &&str| if it.contains(' ') { (*it).to_owned() } else { format!("`{it}`") };
    let label = format!("expected {}", expected.iter().map(shown).collect::<Vec<_>>().join(" or "));
    let error = Error::data(format!("unexpected `{text}`")).at(&span, label);
    match token {
        Token::Keyword(_) => error.suggest(text, keywords),
        Token::Open | Token::Section(..) | Token::Structure(..) | Token::Field(..) => {
            error.help("check the parentheses before it")
        }
        _ => error,
    }
}

/// The entry of `table` that `word` spells.
fn one_of(table: &'static [Entry], word: &Word) -> Result<&'static Entry> {
    vocab::find(table, &word.text).ok_or_else(|| {
        let keywords: Vec<_> = table.iter().map(|it| format!("`{}`", it.keyword)).collect();
        let label = format!("expected {}", keywords.join(" or "));
        Error::data(format!("unexpected `{}`", word.text)).at(&word.span, label)
    })
}
