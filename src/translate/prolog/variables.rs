//! The Prolog variables of one clause.
//!
//! In RDD one string can name a resource here and be a literal there. In Prolog the first is an
//! atom and the second is not, so such a variable has a Prolog variable for each form, and a goal
//! converts between them.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::term::{Term, call};
use crate::base::clause::{Clause, Var};
use crate::base::term::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Encoding {
    /// An S- or N-variable as an atom.
    Name,
    /// An S- or N-variable as a literal.
    Text,
    /// An E-variable as the object of a triple.
    Object,
    /// An E-variable as a sorted list.
    Children,
}

impl Encoding {
    fn other(self) -> Self {
        match self {
            Encoding::Name => Encoding::Text,
            Encoding::Text => Encoding::Name,
            Encoding::Object => Encoding::Children,
            Encoding::Children => Encoding::Object,
        }
    }

    /// The predicate that gives this form from the other.
    fn conversion(self) -> &'static str {
        match self {
            Encoding::Name => "rdd_name",
            Encoding::Text => "rdd_literal",
            Encoding::Object => "rdd_object",
            Encoding::Children => "rdd_children",
        }
    }
}

pub(super) struct Variables<'a> {
    clause: &'a Clause,
    names: HashMap<(Var, Encoding), Name>,
    taken: HashSet<Name>,
    /// What has a value once the goals so far have run.
    pub(super) bound: BTreeSet<(Var, Encoding)>,
    /// What the goal that is being built will bind.
    pending: Vec<(Var, Encoding)>,
}

impl<'a> Variables<'a> {
    pub(super) fn of(clause: &'a Clause) -> Self {
        let (names, taken) = (HashMap::new(), HashSet::new());
        Self { clause, names, taken, bound: BTreeSet::new(), pending: Vec::new() }
    }

    pub(super) fn fresh(&mut self, stem: &str) -> Term {
        Term::Variable(self.claim(stem))
    }

    fn claim(&mut self, stem: &str) -> Name {
        let mut stem: String = stem.chars().filter(char::is_ascii_alphanumeric).collect();
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert(0, 'V');
        }
        stem[..1].make_ascii_uppercase();
        let mut name = Name::from(stem.as_str());
        for number in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{stem}{number}").into();
        }
        name
    }

    pub(super) fn term(&mut self, var: Var, form: Encoding) -> Term {
        if !self.names.contains_key(&(var, form)) {
            let stem = &self.clause.variable(var).name;
            let name = match self.names.contains_key(&(var, form.other())) {
                true => self.claim(&format!("{stem}{form:?}")),
                false => self.claim(stem),
            };
            self.names.insert((var, form), name);
        }
        Term::Variable(self.names[&(var, form)].clone())
    }

    /// A form in which `var` has a value.
    pub(super) fn bound_form(&self, var: Var) -> Option<Encoding> {
        let mut forms = self.bound.range((var, Encoding::Name)..=(var, Encoding::Children));
        forms.next_back().map(|&(_, form)| form)
    }

    /// `var` in `form`, for the next goal. If it has a value in the other form, converts that first.
    pub(super) fn mention(&mut self, var: Var, form: Encoding, goals: &mut Vec<Term>) -> Term {
        if self.bound_form(var).is_some() {
            self.convert(var, form, goals);
        } else {
            self.pending.push((var, form));
        }
        self.term(var, form)
    }

    /// Adds a goal that binds all that has been mentioned for it.
    pub(super) fn add_goal(&mut self, goal: Term, goals: &mut Vec<Term>) {
        goals.push(goal);
        for (var, form) in std::mem::take(&mut self.pending) {
            // If the goal binds both forms, this checks that they agree.
            if self.bound_form(var).is_some() {
                self.convert(var, form, goals);
            }
            self.bound.insert((var, form));
        }
    }

    fn convert(&mut self, var: Var, form: Encoding, goals: &mut Vec<Term>) {
        if self.bound.insert((var, form)) {
            goals.push(call(
                form.conversion(),
                [self.term(var, form.other()), self.term(var, form)],
            ));
        }
    }
}
