//! The grammar of Turtle and TriG, a token at a time, so that a statement may be of any size.
//!
//! Where one token completes several triples, the last is stated first. That order numbers the blank
//! nodes, whose labels users have in their snapshots.

use std::mem::{replace, take};

use super::lexer::Token;
use super::names::Names;
use super::triples::{Kind, Node, Object, Triples};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::term::{Tag, vocab};
use crate::io::read::batch::Sink;
use crate::io::read::iri::Base;
use crate::io::read::language;

/// What the next token may be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expect {
    Statement,
    /// The parts of a directive. One that starts with `@` ends with a point.
    Prefix {
        has_point: bool,
    },
    Namespace {
        has_point: bool,
    },
    Base {
        has_point: bool,
    },
    Point,
    /// The parts of `GRAPH name {`.
    GraphName,
    GraphBracket,
    GraphBrace,
    /// After a subject that may also name a graph.
    PredicateOrBrace,
    Predicate,
    /// After a subject in brackets that has properties.
    PredicateOrEnd,
    AfterSemicolon,
    Object,
    AfterObject,
    AfterBracket,
    FirstMember,
    NextMember,
    AfterString,
    Datatype,
}

/// A subject whose properties are being read.
struct Frame {
    subject: Node,
    predicate: String,
    nest: Nest,
}

enum Nest {
    Statement,
    Brackets,
    /// The subject is the last cell so far. It holds the first, once that is another.
    List(Option<Node>),
}

pub(super) struct Parser<'a, 's> {
    triples: Triples<'a, 's>,
    names: Names,
    has_graphs: bool,
    is_in_graph: bool,
    expect: Expect,
    frames: Vec<Frame>,
    /// The last frame of a statement that was closed, whose room the next one takes.
    spare: (Node, String),
    /// The last node that was read.
    node: Node,
    /// A string whose tag may follow, or a prefix whose namespace does.
    pending: String,
    /// The last language tag, which is known to be well formed.
    language: String,
}

impl<'a, 's> Parser<'a, 's> {
    pub(super) fn new(sink: &'a mut Sink<'s>, names: Names, has_graphs: bool) -> Self {
        Self {
            triples: Triples { sink, graph: None },
            names,
            has_graphs,
            is_in_graph: false,
            expect: Expect::Statement,
            frames: Vec::new(),
            spare: Default::default(),
            node: Node::default(),
            pending: String::new(),
            language: "en".to_owned(),
        }
    }

    pub(super) fn finish(self) -> Result<Names> {
        match (self.expect, self.is_in_graph) {
            (Expect::Statement, false) => Ok(self.names),
            (Expect::Statement, true) => {
                Err(Error::data("the file ends before `}` closes its last graph"))
            }
            _ => Err(Error::data("the file ends in the middle of a statement")),
        }
    }

    #[inline]
    pub(super) fn take(&mut self, token: Token<'_>) -> Result<()> {
        // The steps that most of a file is made of are taken in line.
        self.expect = match (self.expect, &token) {
            (Expect::Object, _) => self.object(&token)?,
            (Expect::AfterObject, Token::Sign(b';')) => Expect::AfterSemicolon,
            (
                Expect::Predicate | Expect::AfterSemicolon,
                Token::Prefixed { .. } | Token::Iri(_),
            ) => self.predicate(&token)?,
            _ => self.step(self.expect, &token)?,
        };
        self.triples.sink.settle()
    }

    fn step(&mut self, expect: Expect, token: &Token<'_>) -> Result<Expect> {
        use Token::Sign;
        Ok(match (expect, token) {
            (Expect::Statement, _) => self.statement(token)?,
            (
                Expect::Prefix { .. }
                | Expect::Namespace { .. }
                | Expect::Base { .. }
                | Expect::Point,
                _,
            ) => self.directive(expect, token)?,
            (Expect::GraphName, Sign(b'[')) => Expect::GraphBracket,
            (Expect::GraphName, _) => {
                self.read_node(token, "the name of a graph").map(|()| Expect::GraphBrace)?
            }
            (Expect::GraphBracket, Sign(b']')) => {
                self.node.reset(Kind::Anonymous);
                Expect::GraphBrace
            }
            (Expect::GraphBracket, _) => return Err(token.unexpected("`]`")),
            (Expect::GraphBrace | Expect::PredicateOrBrace, Sign(b'{')) => {
                let name = self.frames.pop().map_or_else(|| take(&mut self.node), |it| it.subject);
                self.open_graph(Some(name))
            }
            (Expect::GraphBrace, _) => return Err(token.unexpected("`{`")),
            (Expect::AfterObject, Sign(b',')) => Expect::Object,
            (Expect::AfterObject | Expect::AfterSemicolon, Sign(b';')) => Expect::AfterSemicolon,
            (Expect::AfterObject, _)
            | (Expect::AfterSemicolon | Expect::PredicateOrEnd, Sign(_)) => self.close(token)?,
            (
                Expect::PredicateOrBrace
                | Expect::Predicate
                | Expect::PredicateOrEnd
                | Expect::AfterSemicolon,
                _,
            ) => self.predicate(token)?,
            (Expect::Object, _) => self.object(token)?,
            (Expect::AfterBracket, Sign(b']')) => {
                self.node.reset(Kind::Anonymous);
                self.use_node(self.after_name())
            }
            (Expect::AfterBracket, _) => {
                self.open(Nest::Brackets)?;
                self.predicate(token)?
            }
            (Expect::FirstMember, Sign(b')')) => {
                self.set_nil();
                self.use_node(Expect::Predicate)
            }
            (Expect::FirstMember, _) => self.first_member(token)?,
            (Expect::NextMember, Sign(b')')) => self.close_list(),
            (Expect::NextMember, _) => self.next_member(token)?,
            (Expect::AfterString, &Token::At(tag)) => {
                if self.language != tag {
                    language::check(tag)?;
                    tag.clone_into(&mut self.language);
                }
                self.state_pending(Tag::Language(tag))
            }
            (Expect::AfterString, Sign(b'^')) => Expect::Datatype,
            (Expect::AfterString, _) => self.after_plain_string(token)?,
            (Expect::Datatype, _) => {
                let mut datatype = take(&mut self.node.text);
                self.names.expand(token, "a datatype", &mut datatype)?;
                let next = self.state_pending(Tag::Datatype(&datatype));
                self.node.text = datatype;
                next
            }
        })
    }

    fn statement(&mut self, token: &Token<'_>) -> Result<Expect> {
        let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
        Ok(match (token, self.is_in_graph) {
            (Token::At("prefix"), false) => Expect::Prefix { has_point: true },
            (Token::At("base"), false) => Expect::Base { has_point: true },
            (Token::Word(word), false) if is(word, "prefix") => Expect::Prefix { has_point: false },
            (Token::Word(word), false) if is(word, "base") => Expect::Base { has_point: false },
            (Token::Word(word), false) if is(word, "graph") && self.has_graphs => Expect::GraphName,
            (Token::Sign(b'{'), false) if self.has_graphs => self.open_graph(None),
            (Token::Sign(b'}'), true) => self.close_graph(),
            (Token::Sign(b'['), _) => Expect::AfterBracket,
            (Token::Sign(b'('), _) => Expect::FirstMember,
            _ => {
                self.read_node(token, "a subject")?;
                self.use_node(self.after_name())
            }
        })
    }

    fn directive(&mut self, expect: Expect, token: &Token<'_>) -> Result<Expect> {
        let (has_point, mut iri) = match (expect, token) {
            (Expect::Prefix { has_point }, &Token::Prefixed { prefix, local: "", .. }) => {
                prefix.clone_into(&mut self.pending);
                return Ok(Expect::Namespace { has_point });
            }
            (Expect::Namespace { has_point } | Expect::Base { has_point }, Token::Iri(_)) => {
                (has_point, String::new())
            }
            (Expect::Point, Token::Sign(b'.')) => return Ok(Expect::Statement),
            (Expect::Point, _) => return Err(token.unexpected("`.` to end the directive")),
            (Expect::Prefix { .. }, _) => return Err(token.unexpected("a prefix, such as `ex:`")),
            _ => return Err(token.unexpected("an IRI in `<>`")),
        };
        self.names.expand(token, "an IRI", &mut iri)?;
        match expect {
            Expect::Base { .. } => self.names.set_base(Base::given(iri)?),
            _ => self.names.declare(take(&mut self.pending), iri),
        }
        Ok(if has_point { Expect::Point } else { Expect::Statement })
    }

    #[inline]
    fn predicate(&mut self, token: &Token<'_>) -> Result<Expect> {
        if let Some(Frame { predicate, .. }) = self.frames.last_mut() {
            match token {
                Token::Word("a") => vocab::iri(vocab::RDF_TYPE).clone_into(predicate),
                _ => self.names.expand(token, "a predicate", predicate)?,
            }
        }
        Ok(Expect::Object)
    }

    #[inline]
    fn object(&mut self, token: &Token<'_>) -> Result<Expect> {
        Ok(match token {
            Token::Sign(b'[') => Expect::AfterBracket,
            Token::Sign(b'(') => Expect::FirstMember,
            Token::String(text) => {
                (**text).clone_into(&mut self.pending);
                Expect::AfterString
            }
            Token::Number(text, datatype) => {
                self.state_literal(text, Tag::Datatype(vocab::iri(*datatype)))
            }
            Token::Word(text @ ("true" | "false")) => {
                self.state_literal(text, Tag::Datatype(vocab::iri(vocab::XSD_BOOLEAN)))
            }
            _ => {
                self.read_node(token, "an object")?;
                self.use_node(Expect::Predicate)
            }
        })
    }

    /// Ends the properties of the last subject.
    fn close(&mut self, token: &Token<'_>) -> Result<Expect> {
        match (self.frames.pop(), token) {
            (Some(Frame { subject, nest: Nest::Brackets, .. }), Token::Sign(b']')) => {
                self.node = subject;
                Ok(self.use_node(Expect::PredicateOrEnd))
            }
            (Some(Frame { nest: Nest::Brackets, .. }), _) => {
                Err(token.unexpected("`,`, `;` or `]`"))
            }
            (frame, Token::Sign(b'.')) => {
                if let Some(Frame { subject, predicate, .. }) = frame {
                    self.spare = (subject, predicate);
                }
                Ok(Expect::Statement)
            }
            (_, Token::Sign(b'}')) if self.is_in_graph => Ok(self.close_graph()),
            _ => Err(token.unexpected("`,`, `;` or `.`")),
        }
    }

    fn open(&mut self, nest: Nest) -> Result<()> {
        self.triples.sink.limits.check(Limit::Depth, self.frames.len())?;
        let predicate =
            if matches!(nest, Nest::List(_)) { vocab::iri(vocab::RDF_FIRST) } else { "" };
        self.frames.push(Frame { subject: Node::default(), predicate: predicate.to_owned(), nest });
        Ok(())
    }

    fn first_member(&mut self, token: &Token<'_>) -> Result<Expect> {
        self.open(Nest::List(None))?;
        let next = self.object(token)?;
        if let [.., outer, list] = &mut self.frames[..] {
            self.triples.add(&mut outer.subject, &outer.predicate, Object::Node(&mut list.subject));
        }
        Ok(next)
    }

    fn next_member(&mut self, token: &Token<'_>) -> Result<Expect> {
        let mut last = self.frames.last_mut().map(|it| take(&mut it.subject)).unwrap_or_default();
        let next = self.object(token)?;
        if let Some(Frame { subject, nest: Nest::List(first), .. }) = self.frames.last_mut() {
            self.triples.add(&mut last, vocab::iri(vocab::RDF_REST), Object::Node(subject));
            first.get_or_insert(last);
        }
        Ok(next)
    }

    /// Takes the token that shows a string to have no tag.
    #[inline]
    fn after_plain_string(&mut self, token: &Token<'_>) -> Result<Expect> {
        match (&mut self.frames[..], token) {
            ([_, .., Frame { nest: Nest::Brackets, predicate, .. }], Token::Sign(b']')) => {
                let (predicate, next) = (take(predicate), self.close(token)?);
                self.triples.add(
                    &mut self.node,
                    &predicate,
                    Object::Literal(&self.pending, Tag::Plain),
                );
                Ok(next)
            }
            ([Frame { nest: Nest::List(None), .. }], _) if !matches!(token, Token::Sign(b')')) => {
                let (text, next) = (take(&mut self.pending), self.next_member(token)?);
                if let [Frame { nest: Nest::List(Some(first)), predicate, .. }] =
                    &mut self.frames[..]
                {
                    self.triples.add(first, predicate, Object::Literal(&text, Tag::Plain));
                }
                Ok(next)
            }
            _ => {
                let next = self.state_pending(Tag::Plain);
                self.step(next, token)
            }
        }
    }

    fn close_list(&mut self) -> Expect {
        self.set_nil();
        self.state_node(Some(vocab::iri(vocab::RDF_REST)));
        if let Some(Frame { subject, nest: Nest::List(first), .. }) = self.frames.pop() {
            self.node = first.unwrap_or(subject);
        }
        // As an object it was stated when it was opened.
        if self.frames.is_empty() { self.use_node(Expect::Predicate) } else { self.after_object() }
    }

    fn open_graph(&mut self, name: Option<Node>) -> Expect {
        (self.triples.graph, self.is_in_graph) = (name, true);
        Expect::Statement
    }

    fn close_graph(&mut self) -> Expect {
        (self.triples.graph, self.is_in_graph) = (None, false);
        Expect::Statement
    }

    #[inline]
    fn read_node(&mut self, token: &Token<'_>, what: &str) -> Result<()> {
        if let &Token::Blank(label) = token {
            label.clone_into(&mut self.node.text);
            self.node.reset(Kind::Labelled);
            return Ok(());
        }
        self.node.reset(Kind::Named);
        self.names.expand(token, what, &mut self.node.text)
    }

    fn set_nil(&mut self) {
        vocab::iri(vocab::RDF_NIL).clone_into(&mut self.node.text);
        self.node.reset(Kind::Named);
    }

    /// Makes the last node an object, or else the subject of a statement, after which comes `then`.
    #[inline]
    fn use_node(&mut self, then: Expect) -> Expect {
        if self.frames.is_empty() {
            let (node, mut predicate) = take(&mut self.spare);
            predicate.clear();
            let subject = replace(&mut self.node, node);
            self.frames.push(Frame { subject, predicate, nest: Nest::Statement });
            return then;
        }
        self.state_node(None);
        self.after_object()
    }

    /// States the last node of the last subject, if there is one: with this predicate, or else with its own.
    #[inline]
    fn state_node(&mut self, predicate: Option<&str>) {
        if let Some(frame) = self.frames.last_mut() {
            self.triples.add(
                &mut frame.subject,
                predicate.unwrap_or(&frame.predicate),
                Object::Node(&mut self.node),
            );
        }
    }

    #[inline]
    fn state_literal(&mut self, text: &str, tag: Tag<&str>) -> Expect {
        if let Some(frame) = self.frames.last_mut() {
            self.triples.add(&mut frame.subject, &frame.predicate, Object::Literal(text, tag));
        }
        self.after_object()
    }

    #[inline]
    fn state_pending(&mut self, tag: Tag<&str>) -> Expect {
        let text = take(&mut self.pending);
        let next = self.state_literal(&text, tag);
        self.pending = text;
        next
    }

    fn after_name(&self) -> Expect {
        if self.has_graphs && !self.is_in_graph {
            Expect::PredicateOrBrace
        } else {
            Expect::Predicate
        }
    }

    #[inline]
    fn after_object(&self) -> Expect {
        match self.frames.last() {
            Some(Frame { nest: Nest::List(_), .. }) => Expect::NextMember,
            _ => Expect::AfterObject,
        }
    }
}
