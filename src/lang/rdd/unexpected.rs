//! The parser's complaints, in the words of the language.

use std::sync::Arc;

use lalrpop_util::ParseError;

use super::ast::Place;
use super::lexer::Lexer;
use super::tokens::Token;
use crate::base::clause::Best;
use crate::base::error::Error;
use crate::base::source::{Source, Span};
use crate::lang::scan;

const COMPARISONS: &str = "comparisons are constraints, such as `GT($S:age, 17)`";
const AGGREGATE: &str = "an aggregate is written like `$S:total = sum $S:x { … }`, and a function like `Add($S:a, 1, $S:sum)`";
const MISSING_DOT: &str = "a rule ends with `.`; is one missing before this clause?";

pub(super) fn explain(source: &Arc<Source>, error: ParseError<usize, Token<'_>, Error>) -> Error {
    let (found, at, expected) = match scan::stop(error) {
        Ok(stop) => stop,
        Err(error) => return error,
    };
    let before = Lexer::new(source).map_while(Result::ok).take_while(|token| token.0 < at.start);
    let before: Vec<_> = before.map(|(start, token, end)| (token, start..end)).collect();
    let stop = Stop { source, before: &before, found, expected };
    if let Some(at) = stop.query_before_parameters() {
        return unnamed_query(source.span(at));
    }
    let (wanted, help) = stop.diagnose();
    let found = match &stop.found {
        None => "the end of the file".to_owned(),
        Some(Token::TagStart) => "a tag".to_owned(),
        Some(Token::CloseTag) => "a close tag".to_owned(),
        Some(Token::Quoted(_)) => "a string".to_owned(),
        Some(_) => format!("`{}`", &source.text[at.clone()]),
    };
    let error = Error::description(format!("expected {wanted}, found {found}"));
    help.into_iter().fold(error.at(&source.span(at), ""), Error::help)
}

/// The error for a word `query` that no name follows.
pub(super) fn unnamed_query(word: Span) -> Error {
    Error::description("a query needs a name")
        .at(&word, "")
        .help("a query starts like `query name: <…>`")
}

/// Where the parser stopped.
struct Stop<'a> {
    source: &'a Source,
    before: &'a [(Token<'a>, Place)],
    found: Option<Token<'a>>,
    /// Terminals, as the grammar spells them.
    expected: Vec<String>,
}

impl Stop<'_> {
    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|it| it == terminal)
    }

    /// The token `steps` before the one found.
    fn back(&self, steps: usize) -> Option<&Token<'_>> {
        self.before.iter().rev().nth(steps - 1).map(|(token, _)| token)
    }

    /// The place of the word, if the parser stopped at the colon of `query(…):`.
    fn query_before_parameters(&self) -> Option<Place> {
        let mut earlier = self.before.iter().rev().skip_while(|it| it.0 != Token::OpenParenthesis);
        let (word, at) = earlier.nth(1)?;
        let found = (word, self.back(1)?, self.found.as_ref()?);
        matches!(found, (Token::Query, Token::CloseParenthesis, Token::Colon)).then(|| at.clone())
    }

    /// How to write the directive that is being read.
    fn directive(&self) -> Option<&'static str> {
        let mut statement = self.before.iter().rev().take_while(|it| it.0 != Token::Dot);
        statement.find_map(|(token, _)| match token {
            Token::Prefix => Some("@prefix ex: <http://example.org/> ."),
            Token::Base => Some("@base <http://example.org/> ."),
            Token::Import => Some("@import \"rules.rdd\" ."),
            Token::Data => Some("@data \"people.ttl\" ."),
            Token::Use => Some("@use rdfs ."),
            Token::Ordered => Some("@ordered route ."),
            Token::Graph => Some("@graph ."),
            Token::Document => Some("@document ."),
            Token::Best(Best::Least) => Some("@least dist km ."),
            Token::Best(Best::Greatest) => Some("@greatest finish day ."),
            _ => None,
        })
    }

    /// What should have come, and advice.
    fn diagnose(&self) -> (&'static str, Option<String>) {
        if let Some(example) = self.directive() {
            let choices = [
                (".", "`.`"),
                ("iri", "an IRI in angle brackets"),
                (":", "`:`"),
                ("name", "a name"),
            ];
            let wanted = choices.iter().find(|it| self.expects(it.0)).map_or("`.`", |it| it.1);
            let is_path = self.expects("iri") && self.expects("string");
            let wanted = if is_path { "a path in quotes" } else { wanted };
            return (wanted, Some(format!("write it like `{example}`")));
        }
        if let Some((wanted, help)) = self.in_rewrite().or_else(|| self.in_block()) {
            return (wanted, Some(help.to_owned()));
        }
        if let Some(diagnosis) = self.after_word() {
            return diagnosis;
        }
        let (wanted, help) = self.by_expectation();
        (wanted, help.map(str::to_owned))
    }

    /// Among the rules of a rewrite, outside their elements and bodies.
    fn in_rewrite(&self) -> Option<(&'static str, &'static str)> {
        const RULE: &str = "a rule is written like `<b>$E:c</b> => <i>$E:c</i> .`, with `<- body` before the dot if it needs one";
        let start = self.before.iter().rposition(|it| it.0 == Token::Rewrite)?;
        let count = |token| self.before[start..].iter().filter(|it| it.0 == token).count();
        let (opened, closed) = (count(Token::OpenBrace), count(Token::CloseBrace));
        let wanted = match self.back(1)? {
            _ if opened == 0 => {
                return Some(("`{`", "it starts like `rewrite {` or `rewrite in \"book.xml\" {`"));
            }
            _ if opened != closed + 1 => return None,
            _ if self.expects("=>") => "`=>`",
            Token::OpenBrace | Token::Dot => "a pattern or `}`",
            _ if self.expects(".")
                && (self.expects("<-") || self.found == Some(Token::CloseBrace)) =>
            {
                "`.`"
            }
            _ => return None,
        };
        Some((wanted, RULE))
    }

    /// Before the braces of a block, or where a body ends.
    fn in_block(&self) -> Option<(&'static str, &'static str)> {
        const ORDER: &str = "a body may end like `order by $S:a desc, $S:b limit 10 offset 20`";
        let is_in_tag = self.expects("/>") || self.expects("number");
        Some(match (self.back(2), self.back(1)?) {
            (_, Token::Variable(_)) if self.expects("=") && !is_in_tag => {
                ("`=` and an aggregate", COMPARISONS)
            }
            (Some(Token::Variable(_)), Token::Equals) if !is_in_tag => {
                ("an aggregate, such as `count { … }`", COMPARISONS)
            }
            _ if self.expects("{") => ("`{`", AGGREGATE),
            (_, Token::OrderBy)
            | (Some(Token::Variable(_) | Token::Direction(_)), Token::Comma)
                if self.before.iter().any(|it| it.0 == Token::OrderBy)
                    && !self.expects("number") =>
            {
                ("a variable to order by", ORDER)
            }
            _ if self.expects("limit") && !self.expects("<") => {
                (if self.expects("}") && self.is_in_braces() { "`}`" } else { "`.`" }, ORDER)
            }
            (_, Token::Name("order" | "limit" | "offset" | "sort"))
                if self.expects("(") && !self.expects(":") =>
            {
                ("`(`", ORDER)
            }
            _ if self.expects("}") && self.is_in_braces() && !self.expects("close") => {
                ("`,` or `}`", "a block ends with `}`")
            }
            _ => return None,
        })
    }

    fn is_in_body(&self) -> bool {
        self.before.iter().rev().take_while(|it| it.0 != Token::Dot).any(|it| it.0 == Token::Arrow)
    }

    fn is_in_braces(&self) -> bool {
        let count = |brace| self.before.iter().filter(|it| it.0 == brace).count();
        count(Token::OpenBrace) > count(Token::CloseBrace)
    }

    /// After a name outside tags and parentheses, which starts a label, a call or a query.
    fn after_word(&self) -> Option<(&'static str, Option<String>)> {
        let word = &self.source.text[self.before.last()?.1.clone()];
        if !self.expects("(") {
            return None;
        }
        let help = match (self.back(2), self.back(1)?, &self.found) {
            (Some(Token::Query), ..) => {
                return Some(("`:`", Some(format!("a query starts like `query {word}: <…>`"))));
            }
            (_, Token::Query, Some(Token::Name(_))) | (.., Some(Token::Colon)) => {
                return Some(("the rest of the body", Some(MISSING_DOT.to_owned())));
            }
            (_, Token::Query, _) => {
                return Some(("a name", Some("a query starts like `query NAME: <…>`".to_owned())));
            }
            _ => match word.to_lowercase().as_str() {
                "prefix" | "base" | "import" | "data" | "use" | "ordered" | "graph" | "document" | "least"
                | "greatest" => {
                    format!("a directive starts with `@`: `@{}`", word.to_lowercase())
                }
                "not" => "negation is written `not { … }`".to_owned(),
                "optional" => "it is written `optional { … }`".to_owned(),
 "order" | "limit" | "offset" => "`order by`, `limit` and `offset` are written in lower case".to_owned(),
 "group" => "an aggregate is grouped by the variables that it shares with the rest of the body".to_owned(),
 "count" | "sum" | "avg" | "min" | "max" | "join" | "set" | "list" if self.is_in_body() => AGGREGATE.to_owned(),
                "select" | "ask" | "construct" => {
                    "a SPARQL file ends in `.rq`, and an RDQL file in `.rdql`".to_owned()
                }
                _ if self.expects(":") => "a clause starts with `label:` or `query NAME:`, if it \
                    has either, and then its head"
                    .to_owned(),
                _ => format!("a constraint is written `{word}(…)`, and an element `<{word}/>`"),
            },
        };
        Some((if self.expects(":") { "`:` or `(`" } else { "`(`" }, Some(help)))
    }

    fn by_expectation(&self) -> (&'static str, Option<&'static str>) {
        let found = self.found.as_ref();
        match self.back(1) {
            Some(Token::TagStart) => return ("a name after `<`", None),
            Some(Token::Carets) => return ("a datatype, such as `xsd:integer`", None),
            Some(Token::Equals) => {
                return ("a value", Some("a value is a string in quotes, a name or a variable"));
            }
            _ => {}
        }
        if self.expects("/>") {
            let help = match (self.back(2), found) {
                (_, Some(Token::TagStart | Token::CloseTag | Token::Arrow | Token::Dot)) => {
                    Some("the tag before this is not finished")
                }
                (_, Some(Token::Comma)) => Some("only white space separates attributes"),
                (Some(Token::Equals), _) => Some("put a value in quotes unless it is a plain name"),
                _ => None,
            };
            ("an attribute, `>` or `/>`", help)
        } else if self.expects("=") {
            ("`=`", Some("an attribute is written `name=\"value\"`"))
        } else if self.expects(")") && self.expects(",") {
            (
                "`,` or `)`",
                (found == Some(&Token::OpenParenthesis)).then_some(
                    "constraints do not nest: give the inner one a variable as its last argument",
                ),
            )
        } else if self.expects("number") {
            ("an argument", None)
        } else if self.expects("variable") && !self.expects("<") {
            ("a parameter, such as `$S:who`", None)
        } else if self.expects(":") {
            ("`:`", None)
        } else if self.expects("@prefix") {
            let help = match found {
                Some(Token::Colon) => Some("the arrow is `<-`"),
                Some(Token::Comma) => Some("a clause has one head"),
                _ => None,
            };
            (if self.expects("<-") { "`<-`, `.` or a clause" } else { "a clause" }, help)
        } else if self.expects("close") {
            ("a pattern, a constraint or a close tag", None)
        } else if self.expects(".") {
            let help = match found {
                None => Some("a rule ends with `.`"),
                Some(Token::Arrow) => Some(MISSING_DOT),
                Some(Token::Equals | Token::TagEnd) => Some(COMPARISONS),
                _ => None,
            };
            ("`,` or `.`", help)
        } else if self.back(1) == Some(&Token::Colon) {
            ("the head of the clause", None)
        } else {
            ("a pattern or a constraint", None)
        }
    }
}
