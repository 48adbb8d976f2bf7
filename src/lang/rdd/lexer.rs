//! Source text to tokens. The open elements decide the mode, so close tags are checked here.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use logos::Logos;

use super::ast::Place;
use super::keywords::{After, keyword};
use super::text;
use super::text::Run;
use super::tokens::{Content, Markup, Reference, Token};
use crate::base::clause::{Best, Kind};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::lang::{MAX_NESTING, too_deep};

const DIRECTIVES: [(&str, Token<'static>); 10] = [
    ("@prefix", Token::Prefix),
    ("@base", Token::Base),
    ("@import", Token::Import),
    ("@data", Token::Data),
    ("@use", Token::Use),
    ("@ordered", Token::Ordered),
    ("@graph", Token::Graph),
    ("@document", Token::Document),
    ("@least", Token::Best(Best::Least)),
    ("@greatest", Token::Best(Best::Greatest)),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Between clauses and in a body.
    Clauses,
    /// After a directive, where `<…>` is an IRI.
    Directive,
    Tag,
    Content,
}

struct OpenElement {
    /// Empty until the name has been read.
    name: Place,
    /// The mode to go back to.
    outside: Mode,
    /// A `%` comment in the content that hides a close tag.
    hiding_comment: Option<Place>,
}

pub(super) struct Lexer<'s> {
    source: &'s Arc<Source>,
    offset: usize,
    mode: Mode,
    open: Vec<OpenElement>,
    ready: VecDeque<(usize, Token<'s>, usize)>,
    /// Where the last quoted string ended: a language tag may follow there.
    quote_end: Option<usize>,
    after: After,
    /// How many braces are open.
    braces: usize,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Result<(usize, Token<'s>, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            let step = match (self.rest().is_empty(), self.open.last()) {
                (true, None) => return None,
                (true, Some(open)) => Err(self.unclosed(open)),
                _ if self.mode == Mode::Content => self.content(),
                _ => self.markup(),
            };
            if let Err(error) = step {
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

impl<'s> Lexer<'s> {
    pub(super) fn new(source: &'s Arc<Source>) -> Self {
        let (open, ready) = (Vec::new(), VecDeque::new());
        Self {
            source,
            offset: 0,
            mode: Mode::Clauses,
            open,
            ready,
            quote_end: None,
            after: After::default(),
            braces: 0,
        }
    }

    fn slice(&self, at: &Place) -> &'s str {
        &self.source.text[at.clone()]
    }

    fn rest(&self) -> &'s str {
        &self.source.text[self.offset..]
    }

    /// What comes next in the mode `T`, without moving on.
    fn peek<T: Logos<'s, Source = str, Extras = ()>>(&self) -> (Option<T>, Place) {
        let mut lexer = T::lexer(self.rest());
        let found = lexer.next().and_then(|found| found.ok());
        (found, self.offset..self.source.text.ceil_char_boundary(self.offset + lexer.span().end))
    }

    fn error(&self, message: impl Into<String>, at: Place, label: &str) -> Error {
        Error::description(message).at(&self.source.span(at), label)
    }

    fn markup(&mut self) -> Result<()> {
        let (found, mut at) = self.peek::<Markup>();
        let Some(found) = found else { return Err(self.unreadable(at)) };
        let text = self.slice(&at);
        let token = match found {
            Markup::Blank | Markup::Comment => {
                self.offset = at.end;
                return Ok(());
            }
            Markup::Less if self.mode == Mode::Directive => {
                let (iri, whole) = self.peek::<Reference>();
                at = whole;
                iri.ok_or_else(|| self.error("this IRI has no closing `>`", at.clone(), ""))?;
                Token::Iri(self.slice(&(at.start + 1..at.end - 1)))
            }
            Markup::Less => self.start_tag(at.clone())?,
            Markup::LessSlash if self.mode == Mode::Tag => Token::CloseTag,
            Markup::LessSlash => {
                at = self.close_tag(at)?;
                Token::CloseTag
            }
            Markup::Greater => self.end_tag(),
            Markup::SlashGreater => {
                if self.mode == Mode::Tag {
                    self.leave_element();
                }
                Token::EmptyTagEnd
            }
            Markup::Sign(Token::OpenBrace) => {
                self.check_depth(&at)?;
                self.braces += 1;
                Token::OpenBrace
            }
            Markup::Sign(Token::CloseBrace) => {
                self.braces = self.braces.saturating_sub(1);
                Token::CloseBrace
            }
            Markup::Sign(Token::Becomes) if self.mode == Mode::Tag => {
                at.end -= 1;
                Token::Equals
            }
            Markup::Sign(sign) => sign,
            Markup::AtWord if self.quote_end == Some(at.start) => Token::Language(&text[1..]),
            Markup::AtWord => self.directive(&at)?,
            Markup::Number => Token::Number(text),
            Markup::Quoted => {
                self.quote_end = Some(at.end);
                Token::Quoted(text::quoted(self.source, at.clone(), self.mode == Mode::Tag)?)
            }
            Markup::Variable(kind) => Token::Variable((kind, &text[3..])),
            Markup::Name => {
                // Outside tags, a last dot ends the clause or directive.
                let name = if self.mode == Mode::Tag { text } else { text.trim_end_matches('.') };
                at.end = at.start + name.len();
                let rest = &self.source.text[at.end..];
                match (self.mode == Mode::Clauses)
                    .then(|| keyword(name, self.after, rest))
                    .flatten()
                {
                    Some((token, more)) => {
                        at.end += more;
                        token
                    }
                    None if name == "query" => Token::Query,
                    None => Token::Name(name),
                }
            }
        };
        match (self.mode, &token, self.open.last_mut()) {
            (Mode::Directive, Token::Iri(_) | Token::Quoted(_) | Token::Dot, _) => {
                self.mode = Mode::Clauses;
            }
            (Mode::Tag, _, Some(open)) if open.name == (at.start..at.start) => {
                open.name = at.clone();
            }
            _ => {}
        }
        (self.offset, self.after) = (at.end, self.after.then(&token));
        self.ready.push_back((at.start, token, at.end));
        Ok(())
    }

    /// Fails if nothing more may open.
    fn check_depth(&self, at: &Place) -> Result<()> {
        if self.open.len() + self.braces < MAX_NESTING {
            Ok(())
        } else {
            Err(too_deep(&self.source.span(at.clone())))
        }
    }

    fn directive(&mut self, at: &Place) -> Result<Token<'s>> {
        let word = self.slice(at);
        let Some((_, token)) = DIRECTIVES.into_iter().find(|(name, _)| *name == word) else {
            let names = DIRECTIVES.map(|(name, _)| name);
            let error = self.error(format!("unknown directive `{word}`"), at.clone(), "");
            let known = format!("the directives are {}", names.join(", "));
            return Err(error.note(known).suggest(word, names));
        };
        if matches!(token, Token::Prefix | Token::Base | Token::Import | Token::Data) {
            self.mode = Mode::Directive;
        }
        Ok(token)
    }

    fn start_tag(&mut self, at: Place) -> Result<Token<'s>> {
        let after = &self.source.text[at.end..];
        let word = after.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        if !word.is_empty() && after[word.len()..].starts_with("://") {
            return Err(self
                .error("an IRI in angle brackets can stand only in a directive", at, "")
                .help("put it in quotes, or declare a prefix for it"));
        }
        if after.starts_with("!DOCTYPE") {
            return Err(self
                .error("a description cannot have a DOCTYPE", at, "")
                .help("declare namespaces with `@prefix`, and load XML files with `@data`"));
        }
        if self.mode != Mode::Tag && after.starts_with(['=', ' ', '\t', '\r', '\n']) {
            let help = match self.mode {
                Mode::Content => "for the sign itself, write `&lt;`",
                _ => "the arrow is `<-`, and comparisons are written like `LT($S:a, $S:b)`",
            };
            return Err(self.error("a name must follow `<`", at, "").help(help));
        }
        self.check_depth(&at)?;
        let name = at.end..at.end;
        self.open.push(OpenElement { name, outside: self.mode, hiding_comment: None });
        self.mode = Mode::Tag;
        Ok(Token::TagStart)
    }

    fn end_tag(&mut self) -> Token<'s> {
        match self.open.last().map(|open| self.slice(&open.name)) {
            _ if self.mode != Mode::Tag => Token::TagEnd,
            Some("xdd:Not" | "xdd:Pattern") => {
                self.mode = Mode::Clauses;
                Token::BodyTagEnd
            }
            _ => {
                self.mode = Mode::Content;
                Token::TagEnd
            }
        }
    }

    fn leave_element(&mut self) {
        self.mode = self.open.pop().map_or(Mode::Clauses, |open| open.outside);
    }

    /// Reads the close tag that starts at `start`, and gives its whole place.
    fn close_tag(&mut self, start: Place) -> Result<Place> {
        let rest = &self.source.text[start.end..];
        let length = rest.find(['>', '<']).filter(|&end| rest[end..].starts_with('>'));
        let Some(length) = length else {
            return Err(self.error("this close tag has no `>`", start, ""));
        };
        let (name, at) = (rest[..length].trim_end(), start.start..start.end + length + 1);
        let Some(open) = self.open.last() else {
            return Err(self.error(
                format!("`</{name}>` closes nothing"),
                at,
                "no element is open",
            ));
        };
        let wanted = self.slice(&open.name);
        if !name.is_empty() && name != wanted {
            let message = format!("`</{name}>` does not close `<{wanted}>`");
            let error = self.error(message, at, &format!("expected `</{wanted}>` or `</>`"));
            let error = error.at(&self.source.span(open.name.clone()), "opened here");
            let closes_outer = self.open.iter().any(|outer| self.slice(&outer.name) == name);
            return Err(if closes_outer { self.how_to_close(error, open) } else { error });
        }
        self.leave_element();
        Ok(at)
    }

    fn unclosed(&self, open: &OpenElement) -> Error {
        let name = self.slice(&open.name);
        let error = self.error(format!("`<{name}>` is never closed"), open.name.clone(), "");
        self.how_to_close(error, open)
    }

    fn how_to_close(&self, error: Error, open: &OpenElement) -> Error {
        let name = self.slice(&open.name);
        match &open.hiding_comment {
            Some(comment) => error
                .at(&self.source.span(comment.clone()), "this is a comment")
                .help("for a percent sign at the start of a text, write `&#37;`"),
            None => error.help(format!("add `</{name}>`, or end the tag with `/>` if it is empty")),
        }
    }

    /// Reads text and variables up to the next tag, and the start of that.
    fn content(&mut self) -> Result<()> {
        let mut run = Run::default();
        let mut spaced = false;
        let mut variable: Option<(Kind, Place)> = None;
        while !self.rest().is_empty() {
            let (found, mut at) = self.peek::<Content>();
            let text = self.slice(&at);
            match found {
                None => return Err(self.unreadable(at)),
                Some(Content::Markup) => break,
                Some(Content::Comment) => {}
                Some(Content::Space) => run.add_space(text),
                Some(Content::Percent) if spaced && run.is_empty() => at = self.comment(),
                Some(Content::Dollar(Some(kind))) => {
                    if !run.is_empty() && (kind != Kind::E || !spaced) {
                        return Err(text::touching(self.source, at));
                    }
                    self.finish_run(&mut run);
                    self.ready.push_back((at.start, Token::Variable((kind, &text[3..])), at.end));
                    variable = Some((kind, at.clone()));
                }
                Some(found) => {
                    if let Some((kind, place)) = variable.take()
                        && (kind != Kind::E || !spaced)
                    {
                        return Err(text::touching(self.source, place));
                    }
                    let piece = match found {
                        Content::Cdata => Cow::Borrowed(&text["<![CDATA[".len()..text.len() - 3]),
                        _ => text::unescape(self.source, at.clone())?,
                    };
                    run.add_text(&piece, at.clone());
                }
            }
            if !matches!(found, Some(Content::Comment)) {
                spaced = matches!(found, Some(Content::Space));
            }
            self.offset = at.end;
        }
        self.finish_run(&mut run);
        match self.open.last() {
            Some(open) if self.rest().is_empty() => Err(self.unclosed(open)),
            Some(open) if self.rest().starts_with("<-") => {
                let arrow = self.source.span(self.offset..self.offset + 2);
                Err(self.unclosed(open).at(&arrow, "it is still open at this arrow"))
            }
            _ => self.markup(),
        }
    }

    fn finish_run(&mut self, run: &mut Run) {
        if let Some((text, at)) = std::mem::take(run).trimmed() {
            self.ready.push_back((at.start, Token::Text(text.into()), at.end));
        }
    }

    /// The place of the `%` comment that starts here, in content.
    fn comment(&mut self) -> Place {
        let (_, at) = self.peek::<Markup>();
        if self.slice(&at).contains("</")
            && let Some(open) = self.open.last_mut()
        {
            open.hiding_comment = Some(at.clone());
        }
        at
    }

    /// The error for text that is no token.
    fn unreadable(&self, at: Place) -> Error {
        if let Some(error) = text::hyphenated(self.source, at.start) {
            return error;
        }
        let rest = self.rest();
        let enclosures = [
            ("<!--", "comment", "-->"),
            ("<![CDATA[", "CDATA section", "]]>"),
            ("<?", "processing instruction", "?>"),
            ("\"", "string", "\""),
            ("'", "string", "'"),
        ];
        if let Some((_, what, end)) = enclosures.iter().find(|it| rest.starts_with(it.0)) {
            return self.error(format!("this {what} has no closing `{end}`"), at, "");
        }
        let sign = rest.chars().next().unwrap_or_default();
        let name: String =
            rest.chars().skip(1).take_while(|&c| c.is_alphanumeric() || c == '_').collect();
        if matches!(sign, '$' | '?') && !name.is_empty() {
            let is_kind = rest[1 + name.len()..].starts_with(':');
            let example = if is_kind { "name" } else { &name };
            return self
                .error("this is not a variable", at.start..at.start + 1 + name.len(), "")
                .note("a variable is `$`, one of N, S, P, E and I, `:`, and a name")
                .help(format!("for a string, write `$S:{example}`"));
        }
        let error = self.error(format!("unexpected character {sign:?}"), at, "");
        match sign {
            '“' | '”' | '‘' | '’' => error.help("use straight quotes: `\"` or `'`"),
            '#' | '/' if self.mode == Mode::Tag => error.help("put the value in quotes"),
            '#' | '/' => error.help("a comment starts with `%`"),
            ';' => error.help("`,` separates the items of a body, and `.` ends a clause"),
            '-' | '+' | '*' => error
                .help("the arrow is `<-`, and arithmetic is written like `Add($S:a, 1, $S:sum)`"),
            _ => error,
        }
    }
}
