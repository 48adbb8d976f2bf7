//! The parts of an expression, and evaluating them for one solution.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::value::Value;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::base::value::{Datatype, Moment, Number, Pattern, Readings};

/// Patterns that come from data may be countless, and each one is large.
const MOST_PATTERNS: usize = 64;

pub(super) enum Node {
    /// A position among the inputs.
    Input(usize),
    /// As it is spelled, and as it is read.
    Constant(Box<[Value<'static>; 2]>),
    Call(Call),
}

pub(super) struct Call {
    pub(super) function: &'static Function,
    pub(super) arguments: Vec<Node>,
    pub(super) patterns: Patterns,
}

/// The regular expressions that one call has met, by their flags.
#[derive(Default)]
pub(super) struct Patterns(Mutex<HashMap<String, PatternsByText>>);

type PatternsByText = HashMap<String, Option<Arc<Pattern>>>;

/// One row of a table of functions. It evaluates its own arguments.
pub(super) struct Function {
    pub(super) name: &'static str,
    pub(super) arity: RangeInclusive<usize>,
    pub(super) code: Code,
}

type Code = for<'t> fn(&mut Scope<'t, '_>, &'t Call) -> Outcome<Value<'t>>;

/// Why there is no value.
pub(super) enum Stop {
    /// What SPARQL calls an error. The query goes on.
    Type,
    /// A limit, which ends the run.
    Fatal(Error),
}

pub(super) type Outcome<T> = std::result::Result<T, Stop>;

/// What an expression is evaluated on.
pub(super) struct Scope<'t, 'r> {
    pub(super) inputs: &'t [Id],
    pub(super) readings: &'r mut Readings,
    pub(super) terms: &'t Terms,
    pub(super) limits: &'t Limits,
}

impl Function {
    pub(super) const fn new(name: &'static str, arity: RangeInclusive<usize>, code: Code) -> Self {
        Self { name, arity, code }
    }
}

impl std::ops::Index<usize> for Call {
    type Output = Node;

    #[inline]
    fn index(&self, position: usize) -> &Node {
        &self.arguments[position]
    }
}

impl Patterns {
    pub(super) fn get(&self, text: &str, flags: &str) -> Outcome<Arc<Pattern>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() > MOST_PATTERNS {
            all.clear();
        }
        let known = all.entry_ref(flags).or_default();
        if known.len() > MOST_PATTERNS {
            known.clear();
        }
        let read = || Pattern::new(text, Some(flags)).ok().map(Arc::new);
        known.entry_ref(text).or_insert_with(read).clone().ok_or(Stop::Type)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl Stop {
    /// None for a type error.
    #[inline]
    pub(super) fn caught<T>(outcome: Outcome<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Self::Type) => Ok(None),
            Err(Self::Fatal(error)) => Err(error),
        }
    }
}

impl<'t> Scope<'t, '_> {
    /// The term of a node, in whichever form comes cheapest.
    #[inline]
    pub(super) fn term(&mut self, node: &'t Node) -> Outcome<Value<'t>> {
        match node {
            Node::Input(at) => {
                let bound =
                    self.inputs.get(*at).filter(|&&it| it != vocab::ABSENT && it.is_object());
                bound.map(|&id| Value::Stored(id)).ok_or(Stop::Type)
            }
            Node::Constant(forms) => Ok(forms[0].borrowed()),
            Node::Call(call) => (call.function.code)(self, call),
        }
    }

    /// An IRI, a blank node, a string, or a text with its datatype.
    #[inline]
    pub(super) fn spelled(&mut self, node: &'t Node) -> Outcome<Value<'t>> {
        Ok(match self.term(node)? {
            Value::Stored(id) => Value::of_stored(id, self.terms),
            other => other.spelled(),
        })
    }

    /// Its term, read as a value if it has one.
    #[inline]
    pub(super) fn value(&mut self, node: &'t Node) -> Outcome<Value<'t>> {
        match node {
            Node::Constant(forms) => Ok(forms[1].borrowed()),
            _ => self.term(node).map(|term| self.read(term)),
        }
    }

    #[inline]
    pub(super) fn read(&mut self, term: Value<'t>) -> Value<'t> {
        let Value::Stored(id) = term else { return term.read() };
        match self.terms.tag(id) {
            Tag::Datatype(datatype) if id.is_literal() && datatype != vocab::XSD_BOOLEAN => {
                Value::of_reading(self.readings.of(id, self.terms).clone())
                    .unwrap_or_else(|| Value::of_stored(id, self.terms))
            }
            _ => Value::of_stored(id, self.terms).read(),
        }
    }

    /// Its effective boolean value.
    #[inline]
    pub(super) fn truth(&mut self, node: &'t Node) -> Outcome<bool> {
        match self.value(node)? {
            Value::Boolean(truth) => Ok(truth),
            Value::Text(text, _) => Ok(!text.is_empty()),
            Value::Number(number) => Ok(!number.is_nan() && number.to_whole() != Some(0)),
            Value::Typed(_, datatype)
                if Datatype::named(&datatype).is_some_and(Datatype::has_truth) =>
            {
                Ok(false)
            }
            _ => Err(Stop::Type),
        }
    }

    pub(super) fn number(&mut self, node: &'t Node) -> Outcome<Number> {
        match self.value(node)? {
            Value::Number(number) => Ok(number),
            _ => Err(Stop::Type),
        }
    }

    pub(super) fn moment(&mut self, node: &'t Node) -> Outcome<Box<Moment>> {
        match self.value(node)? {
            Value::Moment(moment) => Ok(moment),
            _ => Err(Stop::Type),
        }
    }

    /// A string and its language, which may be empty.
    #[inline]
    pub(super) fn text(&mut self, node: &'t Node) -> Outcome<(Cow<'t, str>, Cow<'t, str>)> {
        match self.spelled(node)? {
            Value::Text(text, language) => Ok((text, language)),
            _ => Err(Stop::Type),
        }
    }

    /// A string without a language.
    pub(super) fn plain(&mut self, node: &'t Node) -> Outcome<Cow<'t, str>> {
        let (text, language) = self.text(node)?;
        language.is_empty().then_some(text).ok_or(Stop::Type)
    }
}
