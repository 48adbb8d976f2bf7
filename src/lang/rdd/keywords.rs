//! The words that are keywords only where no name could stand, so that all stay usable as names.

use logos::Logos;

use super::tokens::{Markup, Token};

/// What came before a word.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum After {
    #[default]
    Other,
    Variable,
    Colon,
    /// A directive that has not ended yet.
    Directive,
}

impl After {
    pub(super) fn then(self, token: &Token<'_>) -> Self {
        match token {
            Token::Dot => Self::Other,
            _ if self == Self::Directive => self,
            Token::Use | Token::Ordered | Token::Best(_) => Self::Directive,
            Token::Variable(_) => Self::Variable,
            Token::Colon => Self::Colon,
            _ => Self::Other,
        }
    }
}

/// The keyword that `word` is outside tags, and how much of `rest` belongs to it.
pub(super) fn keyword(word: &str, after: After, rest: &str) -> Option<(Token<'static>, usize)> {
    let mut lexer = Markup::lexer(rest);
    let mut next = || {
        lexer
            .by_ref()
            .map_while(Result::ok)
            .find(|it| !matches!(it, Markup::Blank | Markup::Comment))
    };
    let token = match (word, after) {
        (_, After::Directive) => return None,
        ("not", _) if matches!(next()?, Markup::Sign(Token::OpenBrace)) => Token::Not,
        ("optional", _) if matches!(next()?, Markup::Sign(Token::OpenBrace)) => Token::Optional,
        ("in", _)
            if matches!(
                (next()?, next()?),
                (
                    Markup::Quoted | Markup::Variable(_) | Markup::Name,
                    Markup::Sign(Token::OpenBrace)
                )
            ) =>
        {
            Token::In
        }
        ("limit", _) if matches!(next()?, Markup::Number | Markup::Variable(_)) => Token::Limit,
        ("offset", _) if matches!(next()?, Markup::Number | Markup::Variable(_)) => Token::Offset,
        ("asc" | "desc", After::Variable) => Token::Direction(word == "desc"),
        ("list" | "set", After::Colon) if matches!(next()?, Markup::Less) => {
            Token::Answers(word == "list")
        }
        ("rewrite", After::Colon) => {
            let opens = matches!(next()?, Markup::Sign(Token::OpenBrace));
            return (opens || lexer.slice() == "in").then_some((Token::Rewrite, 0));
        }
        ("order", _) => {
            next()?;
            return (lexer.slice() == "by").then(|| (Token::OrderBy, lexer.span().end));
        }
        _ => return None,
    };
    Some((token, 0))
}
