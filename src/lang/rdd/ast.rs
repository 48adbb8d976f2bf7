//! An RDD file as it is written.

use std::borrow::Cow;

use crate::base::clause::{Best, Kind};
pub(crate) use crate::lang::scan::{At, Place};

/// A variable's kind, and its name without `$S:`.
pub(crate) type Variable<'s> = (Kind, &'s str);

pub(crate) enum Statement<'s> {
    Prefix(Option<At<&'s str>>, At<&'s str>),
    Base(At<&'s str>),
    Import(At<Cow<'s, str>>),
    Data(At<Cow<'s, str>>),
    Use(Vec<At<&'s str>>),
    Ordered(Vec<At<Word<'s>>>),
    Graph,
    Document,
    /// The names of an element and of its attribute.
    Best(Best, At<Word<'s>>, At<Word<'s>>),
    Clause(Clause<'s>),
    Rewrite(Rewrite<'s>),
}

/// A query that answers with documents.
pub(crate) struct Rewrite<'s> {
    pub(crate) label: Option<&'s str>,
    pub(crate) query: Option<QueryHeader<'s>>,
    pub(crate) source: Option<Argument<'s>>,
    pub(crate) rules: Vec<Replacement<'s>>,
    /// From the word `rewrite` on.
    pub(crate) block: Place,
    pub(crate) at: Place,
}

/// `pattern => with <- body .`
pub(crate) struct Replacement<'s> {
    pub(crate) pattern: Element<'s>,
    pub(crate) with: Vec<Argument<'s>>,
    pub(crate) body: Vec<Item<'s>>,
    pub(crate) modifiers: Vec<At<Modifier<'s>>>,
    pub(crate) at: Place,
}

pub(crate) struct Clause<'s> {
    pub(crate) label: Option<&'s str>,
    pub(crate) query: Option<QueryHeader<'s>>,
    pub(crate) head: Item<'s>,
    pub(crate) body: Vec<Item<'s>>,
    pub(crate) modifiers: Vec<At<Modifier<'s>>>,
    pub(crate) at: Place,
}

pub(crate) struct QueryHeader<'s> {
    pub(crate) name: At<&'s str>,
    pub(crate) parameters: Vec<At<Variable<'s>>>,
    /// Whether it says `list`, if it says that or `set`.
    pub(crate) is_list: Option<bool>,
}

pub(crate) enum Item<'s> {
    Element(Element<'s>),
    Call(Call<'s>),
    Block(Box<Block<'s>>),
}

/// A body in braces.
pub(crate) struct Block<'s> {
    pub(crate) opening: Opening<'s>,
    pub(crate) body: Vec<Item<'s>>,
    pub(crate) modifiers: Vec<At<Modifier<'s>>>,
    pub(crate) at: Place,
}

pub(crate) enum Opening<'s> {
    Not,
    Optional,
    /// With its source.
    In(Argument<'s>),
    /// `result = function arguments`
    Aggregate(At<Variable<'s>>, Call<'s>),
}

/// What may end a body.
pub(crate) enum Modifier<'s> {
    /// Each key with whether it descends.
    OrderBy(Vec<(At<Variable<'s>>, bool)>),
    Limit(At<Word<'s>>),
    Offset(At<Word<'s>>),
}

/// A constraint or a private relation.
pub(crate) struct Call<'s> {
    pub(crate) name: At<&'s str>,
    pub(crate) arguments: Vec<Argument<'s>>,
    pub(crate) at: Place,
}

pub(crate) enum Argument<'s> {
    Word(At<Word<'s>>),
    Element(Element<'s>),
}

pub(crate) struct Element<'s> {
    pub(crate) name: At<Word<'s>>,
    pub(crate) attributes: Vec<Attribute<'s>>,
    pub(crate) content: Content<'s>,
    pub(crate) at: Place,
}

pub(crate) enum Attribute<'s> {
    Pair(At<Word<'s>>, At<Word<'s>>),
    Variable(At<Variable<'s>>),
}

pub(crate) enum Content<'s> {
    Children(Vec<Child<'s>>),
    /// What `xdd:Not` and `xdd:Pattern` hold.
    Body(Vec<Item<'s>>),
}

pub(crate) enum Child<'s> {
    Element(Element<'s>),
    Text(At<Cow<'s, str>>),
    Variable(At<Variable<'s>>),
}

/// A name or a value.
pub(crate) enum Word<'s> {
    Name(&'s str),
    Number(&'s str),
    Quoted(Cow<'s, str>, Suffix<'s>),
    Variable(Variable<'s>),
}

/// What follows the quotes of a literal.
pub(crate) enum Suffix<'s> {
    None,
    Language(&'s str),
    Datatype(Box<At<Word<'s>>>),
}

impl<'s> Element<'s> {
    /// Whether the name is spelled exactly so.
    pub(crate) fn is(&self, spelling: &str) -> bool {
        matches!(self.name.value, Word::Name(name) if name == spelling)
    }

    pub(crate) fn children(&self) -> &[Child<'s>] {
        match &self.content {
            Content::Children(children) => children,
            Content::Body(_) => &[],
        }
    }

    pub(crate) fn body(&self) -> &[Item<'s>] {
        match &self.content {
            Content::Children(_) => &[],
            Content::Body(items) => items,
        }
    }

    /// The I-variable that stands in place of the name.
    pub(crate) fn context(&self) -> Option<At<Variable<'s>>> {
        self.name.variable().filter(|variable| variable.value.0 == Kind::I)
    }

    pub(crate) fn is_ground(&self) -> bool {
        self.name.variable().is_none()
            && self.attributes.iter().all(|attribute| match attribute {
                Attribute::Pair(name, value) => name.variable().or(value.variable()).is_none(),
                Attribute::Variable(_) => false,
            })
            && self.children().iter().all(|child| match child {
                Child::Element(element) => element.is_ground(),
                Child::Text(_) => true,
                Child::Variable(_) => false,
            })
    }
}

impl<'s> At<Word<'s>> {
    pub(crate) fn variable(&self) -> Option<At<Variable<'s>>> {
        match self.value {
            Word::Variable(value) => Some(At { value, at: self.at.clone() }),
            _ => None,
        }
    }
}

impl Item<'_> {
    pub(crate) fn at(&self) -> &Place {
        match self {
            Item::Element(element) => &element.at,
            Item::Call(call) => &call.at,
            Item::Block(block) => &block.at,
        }
    }
}

impl Argument<'_> {
    pub(crate) fn at(&self) -> &Place {
        match self {
            Argument::Word(word) => &word.at,
            Argument::Element(element) => &element.at,
        }
    }
}

impl Attribute<'_> {
    pub(crate) fn at(&self) -> Place {
        match self {
            Attribute::Pair(name, value) => name.at.start..value.at.end,
            Attribute::Variable(variable) => variable.at.clone(),
        }
    }
}

impl Child<'_> {
    pub(crate) fn at(&self) -> &Place {
        match self {
            Child::Element(element) => &element.at,
            Child::Text(text) => &text.at,
            Child::Variable(variable) => &variable.at,
        }
    }
}
