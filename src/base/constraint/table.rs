//! The rows that define built-in constraints.

use std::ops::RangeInclusive;

use super::BuiltInEvaluator;
use crate::base::clause::Kind;
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Tag, Terms, Text};

type Test = fn(&mut BuiltInEvaluator, &[Id], &Terms) -> Result<bool>;
type Filter = fn(&mut BuiltInEvaluator, &[Id], &Terms, &Limits) -> Result<bool>;
type Function = fn(&mut BuiltInEvaluator, &[Id], &mut Terms, &Limits) -> Result<Option<Id>>;
type Relation = fn(&[Id], &mut Terms) -> Vec<Id>;
type Check = fn(&[Option<&Text>]) -> Result<()>;

/// One built-in constraint. Unless it says otherwise, it takes texts and gives a plain one.
pub(super) struct BuiltIn {
    pub(super) name: &'static str,
    pub(super) code: Code,
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(super) check: Option<Check>,
    inputs: RangeInclusive<usize>,
    takes: Takes,
    may_tag: bool,
    gives: Kind,
    /// Otherwise an absent input makes it false.
    pub(super) sees_absent: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Code {
    Test(Test),
    /// A test that computes values on its way.
    Filter(Filter),
    Function(Function),
    /// A function with any number of results, in order.
    Relation(Relation),
}

impl BuiltIn {
    pub(super) const fn test(
        name: &'static str,
        inputs: RangeInclusive<usize>,
        code: Test,
    ) -> Self {
        Self::new(name, inputs, Code::Test(code))
    }

    pub(super) const fn filter(
        name: &'static str,
        inputs: RangeInclusive<usize>,
        code: Filter,
    ) -> Self {
        Self::new(name, inputs, Code::Filter(code))
    }

    pub(super) const fn function(
        name: &'static str,
        inputs: RangeInclusive<usize>,
        code: Function,
    ) -> Self {
        Self::new(name, inputs, Code::Function(code))
    }

    pub(super) const fn relation(
        name: &'static str,
        inputs: RangeInclusive<usize>,
        code: Relation,
    ) -> Self {
        Self::new(name, inputs, Code::Relation(code))
    }

    pub(super) const fn giving(self, gives: Kind) -> Self {
        Self { gives, ..self }
    }

    pub(super) const fn seeing_absent(self) -> Self {
        Self { sees_absent: true, ..self }
    }

    const fn new(name: &'static str, inputs: RangeInclusive<usize>, code: Code) -> Self {
        Self {
            name,
            code,
            check: None,
            inputs,
            takes: Takes::Texts,
            may_tag: false,
            gives: Kind::S,
            sees_absent: false,
        }
    }

    pub(super) const fn taking(self, takes: Takes) -> Self {
        Self { takes, ..self }
    }

    /// The result may have a datatype or a language.
    pub(super) const fn tagging(self) -> Self {
        Self { may_tag: true, ..self }
    }

    /// `check` sees the constant inputs when the clause is read.
    pub(super) const fn checking(self, check: Check) -> Self {
        Self { check: Some(check), ..self }
    }

    pub(super) fn signature(&self) -> Signature {
        Signature {
            inputs: self.inputs.clone(),
            is_function: !matches!(self.code, Code::Test(_) | Code::Filter(_)),
            gives: self.gives,
            takes: self.takes,
            may_tag: self.may_tag,
        }
    }
}

/// Interns a function's result, if it is within the limit.
pub(super) fn give(
    text: &str,
    tag: Tag<Id>,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Option<Id>> {
    limits.check(Limit::ValueBytes, text.len())?;
    Ok(Some(terms.intern_with(text, tag)))
}

/// The arguments that a constraint takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    /// How many arguments come before the result.
    pub(crate) inputs: std::ops::RangeInclusive<usize>,
    /// Whether a result follows the inputs.
    pub(crate) is_function: bool,
    pub(crate) takes: Takes,
    /// The kind of the result.
    pub(crate) gives: Kind,
    /// Whether the result may have a datatype or a language.
    pub(crate) may_tag: bool,
}

/// What the inputs of a constraint are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Texts,
    /// An E-variable, then texts.
    Children,
    /// Texts, or variables of any kind.
    Anything,
}
