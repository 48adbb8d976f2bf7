//! The syntax tree of PDDL.

use super::vocab::{self, Connective, Entry, Naming, Shape, Sort};
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::base::source::Span;
use crate::base::term::Name;

/// A name, a variable, a number, or the characters of a string.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Word {
    pub(super) text: Name,
    pub(super) span: Span,
}

/// What a file holds at its top level.
#[derive(PartialEq)]
pub(super) enum Unit {
    Definition(Definition),
    Formula(Expr),
}

/// A domain or a problem.
#[derive(PartialEq)]
pub(super) struct Definition {
    /// The argument of an `in-package` form before it.
    pub(super) package: Option<Word>,
    pub(super) kind: &'static Entry,
    pub(super) name: Word,
    pub(super) sections: Vec<Part>,
    pub(super) structures: Vec<Structure>,
}

/// A section of a definition, or a field of a structure.
#[derive(PartialEq)]
pub(super) struct Part {
    pub(super) entry: &'static Entry<Shape>,
    pub(super) content: Content,
    pub(super) span: Span,
}

/// One variant for each [`Shape`].
#[derive(PartialEq)]
pub(super) enum Content {
    Domain(Word),
    Parents(Vec<Parent>),
    Requirements(Vec<Word>),
    Names(Vec<Group<Word>>),
    Signatures(Vec<Group<Signature>>),
    Variables(Vec<Group<Word>>),
    Formulas(Vec<Expr>),
    Formula(Expr),
    Metric(&'static Entry, Expr),
    Length(Vec<(&'static Entry, Word)>),
}

/// An action, an axiom or the like.
#[derive(PartialEq)]
pub(super) struct Structure {
    pub(super) kind: &'static Entry<Naming>,
    pub(super) name: Option<Word>,
    pub(super) fields: Vec<Part>,
}

#[derive(PartialEq)]
pub(super) enum Parent {
    Named(Word),
    Uri(Word),
}

/// `items - type`. Only the last group of a list can lack the type.
#[derive(PartialEq)]
pub(super) struct Group<T> {
    pub(super) items: Vec<T>,
    pub(super) of_type: Option<Type>,
}

#[derive(PartialEq)]
pub(super) enum Type {
    Named(Word),
    Either(Vec<Word>),
}

/// The declaration of a predicate or a function.
#[derive(PartialEq)]
pub(super) struct Signature {
    pub(super) name: Word,
    pub(super) parameters: Vec<Group<Word>>,
}

/// A formula or a term.
pub(super) struct Expr {
    pub(super) head: Head,
    pub(super) operands: Vec<Expr>,
}

#[derive(PartialEq)]
pub(super) enum Head {
    /// `()`
    Empty,
    Name(Word),
    Variable(Word),
    Number(Word),
    Text(Word),
    /// A predicate or a function.
    Apply(Word),
    Connective(&'static Connective),
    Quantifier(&'static Entry, Vec<Group<Word>>),
}

impl Word {
    pub(super) fn new(text: impl Into<Name>) -> Self {
        Self { text: text.into(), span: Span::default() }
    }

    /// What is compared: PDDL ignores case.
    pub(super) fn key(&self) -> String {
        self.text.to_ascii_lowercase()
    }
}

impl Definition {
    /// Checks that each section is in its place, and puts them in order.
    pub(super) fn checked(mut self) -> Result<Self> {
        self.sections = in_order(self.sections, vocab::SECTIONS)?;
        let foreign: &[&str] = if self.is_problem() {
            &[":extends", ":types", ":constants", ":predicates", ":functions", ":timeless"]
        } else {
            &[":domain", ":init", ":goal", ":metric", ":length"]
        };
        let kind = self.kind.keyword;
        if let Some(part) = self.sections.iter().find(|it| foreign.contains(&it.entry.keyword)) {
            let message = format!("a {kind} cannot have a `{}` section", part.entry.keyword);
            return Err(Error::data(message).at(&part.span, ""));
        }
        if self.is_problem() && !self.structures.is_empty() {
            let message = format!("a problem cannot have `{}`", self.structures[0].kind.keyword);
            return Err(Error::data(message).at(&self.name.span, "in this problem"));
        }
        if self.is_problem() && self.section(":domain").is_none() {
            let error = Error::data(format!("problem `{}` names no domain", self.name.text));
            return Err(error.at(&self.name.span, "").help("add `(:domain NAME)`"));
        }
        Ok(self)
    }

    pub(super) fn is_problem(&self) -> bool {
        self.kind.keyword == "problem"
    }

    pub(super) fn section(&self, keyword: &str) -> Option<&Content> {
        self.sections.iter().find(|it| it.entry.keyword == keyword).map(|it| &it.content)
    }
}

impl Structure {
    pub(super) fn derived(kind: &'static Entry<Naming>, head: Signature, body: Expr) -> Self {
        let contents = [Content::Variables(head.parameters), Content::Formula(body)];
        let part = |(entry, content)| Part { entry, content, span: Span::default() };
        let fields = vocab::DERIVED_FIELDS.into_iter().zip(contents).map(part).collect();
        Self { kind, name: Some(head.name), fields }
    }
}

/// Sorts `parts` as in `table`, and refuses one that comes twice.
pub(super) fn in_order(mut parts: Vec<Part>, table: &[Entry<Shape>]) -> Result<Vec<Part>> {
    parts.sort_by_key(|part| table.iter().position(|entry| entry == part.entry));
    match parts.windows(2).find(|pair| pair[0].entry == pair[1].entry) {
        Some([first, second]) => Err(Error::data(format!("`{}` comes twice", first.entry.keyword))
            .at(&second.span, "again here")
            .at(&first.span, "first here")),
        _ => Ok(parts),
    }
}

pub(super) fn items<T>(groups: &[Group<T>]) -> impl Iterator<Item = &T> {
    groups.iter().flat_map(|group| &group.items)
}

impl Expr {
    pub(super) fn leaf(head: Head) -> Self {
        Self { head, operands: Vec::new() }
    }

    /// The connective that is spelled `keyword` and takes these operands.
    pub(super) fn connect(keyword: &str, operands: Vec<Expr>, span: &Span) -> Result<Self> {
        let mut rows = vocab::CONNECTIVES.iter().filter(|row| row.keyword == keyword);
        let wanted = rows.clone().next().map_or(0, |row| row.roles.len());
        let Some(row) = rows.find(|row| row.roles.is_empty() || row.roles.len() == operands.len())
        else {
            let (plural, given) = (if wanted == 1 { "" } else { "s" }, operands.len());
            let message = format!("`{keyword}` takes {wanted} operand{plural}, but has {given}");
            return Err(Error::data(message).at(span, ""));
        };
        for (index, operand) in operands.iter().enumerate() {
            if let Head::Number(word) | Head::Text(word) = &operand.head
                && row.sort_of(index) == Sort::Formula
            {
                let error = Error::data(format!("`{keyword}` needs a formula here"));
                return Err(error.at(&word.span, ""));
            }
        }
        Ok(Self { head: Head::Connective(row), operands })
    }
}

impl Connective {
    pub(super) fn sort_of(&self, operand: usize) -> Sort {
        self.roles.get(operand).map_or(Sort::Formula, |role| role.1)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.head == other.head && with_stack(|| self.operands == other.operands)
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        with_stack(|| self.operands.clear());
    }
}
