//! One clause as Prolog rules.
//!
//! The compiler has normalised it: every join is exact, and no name has a type or a language.

use hashbrown::HashMap;

use super::blocks::{TYPED_SUM, untranslatable};
use super::recursion::can_call;
use super::term::{Rule, Term, call};
use super::variables::{Encoding, Variables};
use crate::base::clause::{
    self, Atom, Clause, Constraint, Core, Description, Goal, Head, Helper, Item, Kind, Node,
    Object, SetOf, Triple, Var,
};
use crate::base::error::{Error, Result};
use crate::base::source::Span;

/// Each constraint that has a translation, with its predicate in `constraints.pl` or `dates.pl`.
#[rustfmt::skip]
const CONSTRAINTS: &[(&str, &str)] = &[
    ("GT", "rdd_gt"), ("GE", "rdd_ge"), ("LT", "rdd_lt"), ("LE", "rdd_le"),
    ("EQ", "rdd_eq"), ("NE", "rdd_ne"), ("Same", "rdd_same"), ("Different", "rdd_different"),
    ("Add", "rdd_add"), ("Sub", "rdd_sub"), ("Mul", "rdd_mul"), ("Div", "rdd_div"), ("Mod", "rdd_mod"),
    ("Contains", "rdd_contains"), ("StartsWith", "rdd_starts_with"), ("EndsWith", "rdd_ends_with"),
    ("Regex", "rdd_regex"), ("Concat", "rdd_concat"), ("Length", "rdd_length"),
    ("Upper", "rdd_upper"), ("Lower", "rdd_lower"), ("Str", "rdd_str"),
    ("Substring", "rdd_substring"), ("Replace", "rdd_replace"), ("EncodeForUri", "rdd_encode_for_uri"),
    ("Count", "rdd_count"), ("Sum", "rdd_sum"), ("Min", "rdd_min"), ("Max", "rdd_max"), ("Avg", "rdd_avg"),
    ("Lang", "rdd_lang"), ("Datatype", "rdd_datatype"), ("WithLang", "rdd_with_lang"),
    ("WithDatatype", "rdd_with_datatype"), ("Member", "rdd_member"), ("IsName", "rdd_is_name"),
    ("BlankNode", "rdd_blank_node"), ("Value", "rdd_literal"), ("IsNumber", "rdd_is_number"),
    ("HasLocalName", "rdd_has_local_name"), ("BitAnd", "rdd_bit_and"), ("BitOr", "rdd_bit_or"),
    ("BitXor", "rdd_bit_xor"), ("ShiftLeft", "rdd_shift_left"), ("ShiftRight", "rdd_shift_right"),
    ("ShiftRightUnsigned", "rdd_shift_right_unsigned"),
    ("Round", "rdd_nearest"), ("Floor", "rdd_floor"), ("Ceil", "rdd_ceil"), ("Abs", "rdd_abs"),
    ("StrStarts", "rdd_starts_with"), ("StrEnds", "rdd_ends_with"), ("StrLen", "rdd_length"),
    ("UCase", "rdd_upper"), ("LCase", "rdd_lower"), ("Trim", "rdd_trim"),
    ("StrBefore", "rdd_str_before"), ("StrAfter", "rdd_str_after"), ("LangMatches", "rdd_lang_matches"),
    ("Md5", "rdd_md5"), ("Sha1", "rdd_sha1"), ("Sha256", "rdd_sha256"), ("Sha384", "rdd_sha384"),
    ("Sha512", "rdd_sha512"), ("Year", "rdd_year"), ("Month", "rdd_month"), ("Day", "rdd_day"),
    ("Hours", "rdd_hours"), ("Minutes", "rdd_minutes"), ("Seconds", "rdd_seconds"),
    ("Timezone", "rdd_timezone"), ("Tz", "rdd_tz"),
    ("Default", "rdd_default"), (Core::OWN_DEFAULT, "rdd_default"), (TYPED_SUM, "rdd_typed_sum"),
];

/// The rules of all clauses so far.
pub(super) struct Program<'a> {
    pub(super) description: &'a Description,
    /// The predicate whose solutions are the triples of the graph.
    pub(super) graph: &'static str,
    pub(super) rules: Vec<Rule>,
    /// A goal for each helper relation that a body calls, which may have no clause.
    pub(super) called: Vec<Term>,
    pub(super) has_constraints: bool,
}

pub(super) struct Translator<'a, 'p> {
    pub(super) program: &'p mut Program<'a>,
    pub(super) clause: &'a Clause,
    pub(super) variables: Variables<'a>,
    /// The item or head that is being translated.
    pub(super) place: &'a Span,
    occurrences: HashMap<Var, usize>,
    parameters: HashMap<&'a str, Term>,
}

impl<'a> Program<'a> {
    pub(super) fn add(&mut self, clause: &'a Clause) -> Result<()> {
        let mut occurrences = HashMap::new();
        let mut count = |var| *occurrences.entry(var).or_default() += 1;
        clause.head.each_var(&mut count);
        clause.body.iter().for_each(|item| item.each_var(&mut count));
        let mut translator = Translator {
            program: self,
            clause,
            variables: Variables::of(clause),
            place: &clause.origin.span,
            occurrences,
            parameters: HashMap::new(),
        };
        let (solving, mut building) = (translator.body(&clause.body)?, Vec::new());
        let head = translator.head(&mut building)?;
        let is_called = matches!(clause.head, Head::Fact(_));
        let hints = building.iter().filter(|_| is_called).filter_map(hint).collect();
        let body = [hints, solving, building].concat();
        self.rules.push(Rule { head, body });
        Ok(())
    }
}

impl<'a> Translator<'a, '_> {
    pub(super) fn untranslatable(&self, construct: &str) -> Error {
        untranslatable(construct, self.place)
    }

    /// Patterns keep their order. Each other item comes as soon as its inputs have values.
    fn body(&mut self, items: &'a [Item]) -> Result<Vec<Term>> {
        let mut goals = Vec::new();
        let mut waiting: Vec<_> = items.iter().map(|item| (item, self.inputs(item))).collect();
        while let Some((stuck, inputs)) = waiting.first() {
            let is_unbound = |var: &&Var| self.variables.bound_form(**var).is_none();
            let is_pattern = |item: &Item| matches!(item.goal, Goal::Atom(_));
            let ready = waiting
                .iter()
                .position(|it| !is_pattern(it.0) && !it.1.iter().any(|var| is_unbound(&var)));
            let Some(next) = ready.or_else(|| waiting.iter().position(|it| is_pattern(it.0)))
            else {
                self.place = &stuck.span;
                return Err(self.unbound(*inputs.iter().find(is_unbound).unwrap_or(&inputs[0])));
            };
            let (item, inputs) = waiting.remove(next);
            self.item(item, &inputs, &mut goals)?;
        }
        Ok(goals)
    }

    /// The variables that must have values before `item` is solved.
    fn inputs(&self, item: &Item) -> Vec<Var> {
        let result = match &item.goal {
            Goal::Atom(_) | Goal::Parameter { .. } => return Vec::new(),
            Goal::Constraint(it) => {
                return it.inputs.iter().filter_map(clause::Term::as_var).collect();
            }
            Goal::Not(_) | Goal::Optional(_) | Goal::Aggregate(_) | Goal::Select(_) => None,
            Goal::SetOf(set_of) => Some(set_of.set),
        };
        let mut inside = std::collections::BTreeMap::<Var, usize>::new();
        item.each_var(&mut |var| *inside.entry(var).or_default() += 1);
        inside.retain(|var, count| *count < self.occurrences[var] && Some(*var) != result);
        inside.into_keys().collect()
    }

    fn unbound(&self, var: Var) -> Error {
        let variable = self.clause.variable(var);
        self.untranslatable(&format!("`{variable}`, which the body does not bind,"))
    }

    fn check_all_bound(&self, vars: &[Var]) -> Result<()> {
        vars.iter().try_for_each(|&var| self.check_bound(var).map(drop))
    }

    fn check_bound(&self, var: Var) -> Result<Encoding> {
        self.variables.bound_form(var).ok_or_else(|| self.unbound(var))
    }

    fn item(&mut self, item: &'a Item, inputs: &[Var], goals: &mut Vec<Term>) -> Result<()> {
        self.place = &item.span;
        match &item.goal {
            Goal::Atom(Atom::Triple(triple)) => {
                let goal = self.triple(triple, goals);
                self.variables.add_goal(goal, goals);
            }
            Goal::Atom(Atom::Quad(..)) => {
                return Err(self.untranslatable("a pattern in a named graph"));
            }
            Goal::Select(_) => return Err(self.untranslatable("a group or a slice")),
            Goal::Atom(Atom::Element(pattern)) => self.match_fact(pattern, goals)?,
            Goal::Atom(Atom::Helper(helper)) => self.match_helper(helper, goals)?,
            Goal::Constraint(constraint) => self.constraint(constraint, goals)?,
            Goal::Parameter { name, variable } => {
                let given = self.variables.fresh("Given");
                self.parameters.insert(name, given.clone());
                let value = self.variables.mention(*variable, Encoding::Text, goals);
                self.variables.add_goal(call("rdd_literal", [given, value]), goals);
            }
            Goal::Not(body) => goals.push(self.negation(body, inputs)?),
            Goal::SetOf(set_of) => self.set_of(set_of, goals)?,
            Goal::Optional(_) | Goal::Aggregate(_) => return Err(self.untranslatable("this block")),
        }
        Ok(())
    }

    pub(super) fn name(&mut self, term: &clause::Term, goals: &mut Vec<Term>) -> Term {
        match term {
            clause::Term::Const(text) => Term::Name(text.lexical.clone()),
            clause::Term::Var(var) => self.variables.mention(*var, Encoding::Name, goals),
        }
    }

    pub(super) fn text(&mut self, term: &clause::Term, goals: &mut Vec<Term>) -> Term {
        match term {
            clause::Term::Const(text) => Term::Literal(text.clone()),
            clause::Term::Var(var) => self.variables.mention(*var, Encoding::Text, goals),
        }
    }

    fn triple(&mut self, triple: &Triple, goals: &mut Vec<Term>) -> Term {
        let subject = self.name(&triple.subject, goals);
        let predicate = as_property(self.name(&triple.predicate, goals));
        let (object, kind) = match &triple.object {
            Object::Resource(term) => (self.name(term, goals), Some((term, "rdd_is_resource"))),
            Object::Literal(term) => (self.text(term, goals), Some((term, "rdd_is_literal"))),
            Object::Any(var) => (self.variables.mention(*var, Encoding::Object, goals), None),
        };
        let goal = call(self.program.graph, [subject, predicate, object.clone()]);
        let is_open =
            |term: &clause::Term| term.as_var().is_some_and(|it| self.check_bound(it).is_err());
        match kind.filter(|kind| is_open(kind.0)) {
            Some((_, test)) => {
                goals.push(goal);
                call(test, [object])
            }
            None => goal,
        }
    }

    fn match_helper(&mut self, helper: &Helper, goals: &mut Vec<Term>) -> Result<()> {
        let (mut arguments, mut elements) = (Vec::new(), Vec::new());
        for argument in &helper.arguments {
            arguments.push(self.child_pattern(argument, &mut elements, goals)?);
        }
        let goal = call(&format!("xdd:{}", helper.name), arguments);
        self.program.called.push(goal.clone());
        self.variables.add_goal(goal, goals);
        self.match_contents(elements, goals)
    }

    fn constraint(&mut self, constraint: &Constraint, goals: &mut Vec<Term>) -> Result<()> {
        let Constraint { name, inputs, result } = constraint;
        let row = CONSTRAINTS.iter().find(|row| row.0 == &**name);
        let row = row.ok_or_else(|| self.untranslatable(&format!("the constraint `{name}`")))?;
        if matches!((row.0, inputs.len()), ("Regex", 3) | ("Replace", 4)) {
            return Err(self.untranslatable(&format!("`{name}` with flags")));
        }
        self.program.has_constraints = true;
        let mut arguments = Vec::new();
        for input in inputs {
            arguments.push(match input.as_var() {
                Some(var) if self.clause.variable(var).kind == Kind::E => {
                    let form = if row.0 == "Value" { Encoding::Object } else { Encoding::Children };
                    self.variables.mention(var, form, goals)
                }
                Some(var) => self.variables.term(var, self.check_bound(var)?),
                None => self.text(input, goals),
            });
        }
        if ["Concat", "BlankNode"].contains(&row.0) {
            arguments = vec![Term::List(arguments)];
        }
        arguments.extend(result.as_ref().map(|result| self.text(result, goals)));
        self.variables.add_goal(call(row.1, arguments), goals);
        Ok(())
    }

    /// Runs `translate` for goals whose bindings do not last.
    fn apart<T>(&mut self, translate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (bound, place) = (self.variables.bound.clone(), self.place);
        let done = translate(self)?;
        (self.variables.bound, self.place) = (bound, place);
        Ok(done)
    }

    /// `\+` is right only once the tables below it are complete. Else `tnot` waits for them.
    fn negation(&mut self, items: &'a [Item], inputs: &[Var]) -> Result<Term> {
        let body = self.apart(|this| this.body(items))?;
        if !can_call(items, self.clause, &self.program.description.clauses) {
            return Ok(Term::Goals("\\+ ", body));
        }
        let bound = self.variables.bound.clone().into_iter().filter(|it| inputs.contains(&it.0));
        let arguments: Vec<_> = bound.map(|(var, form)| self.variables.term(var, form)).collect();
        let head = call(&format!("rdd_negated_{}", self.program.rules.len()), arguments);
        self.program.rules.push(Rule { head: head.clone(), body });
        Ok(call("tnot", [head]))
    }

    fn set_of(&mut self, set_of: &'a SetOf, goals: &mut Vec<Term>) -> Result<()> {
        if can_call(&set_of.body, self.clause, &self.program.description.clauses) {
            return Err(
                self.untranslatable("a set or an aggregate that may depend on its own rule")
            );
        }
        let (template, body) = self.apart(|this| {
            let (mut body, mut mentioned) = (this.body(&set_of.body)?, Vec::new());
            set_of.constructor.each_var(&mut |var| mentioned.push(var));
            this.check_all_bound(&mentioned)?;
            if let Node::Element(constructor) = &set_of.constructor {
                this.refuse_orders(constructor)?;
            }
            Ok((this.build(&set_of.constructor, &mut body)?, body))
        })?;
        let set = self.variables.mention(set_of.set, Encoding::Children, goals);
        self.variables.add_goal(call("rdd_set_of", [template, Term::Goals("", body), set]), goals);
        Ok(())
    }

    fn head(&mut self, goals: &mut Vec<Term>) -> Result<Term> {
        self.place = &self.clause.origin.span;
        let mut mentioned = Vec::new();
        self.clause.head.each_var(&mut |var| mentioned.push(var));
        self.check_all_bound(&mentioned)?;
        match &self.clause.head {
            Head::Fact(Atom::Triple(triple)) => Ok(self.derive_triple(triple, goals)),
            Head::Fact(Atom::Quad(..)) => Err(self.untranslatable("a head in a named graph")),
            Head::Fact(Atom::Element(element)) => self.derive_fact(element, goals),
            Head::Fact(Atom::Helper(Helper { name, arguments })) => {
                let arguments = arguments.iter().map(|node| self.stored(node, goals));
                Ok(call(&format!("xdd:{name}"), arguments.collect::<Result<Vec<_>>>()?))
            }
            Head::Answer { query, element } => {
                let declared =
                    self.program.description.queries.iter().filter(|it| it.name == *query);
                let parameters = declared.flat_map(|it| &it.parameters);
                let given: Vec<_> =
                    parameters.filter_map(|it| self.parameters.remove(&**it)).collect();
                Ok(call("query", [call(query, given), self.build(element, goals)?]))
            }
        }
    }

    fn derive_triple(&mut self, triple: &Triple, goals: &mut Vec<Term>) -> Term {
        let is_new = |var| !self.variables.bound.contains(&(var, Encoding::Name));
        let needs_test = triple.predicate.as_var().is_some_and(is_new);
        let subject = self.name(&triple.subject, goals);
        let predicate = as_property(self.name(&triple.predicate, goals));
        if needs_test {
            goals.push(call("rdd_is_name", [predicate.clone()]));
        }
        let object = match &triple.object {
            Object::Resource(term) => self.name(term, goals),
            Object::Literal(term) => self.text(term, goals),
            Object::Any(var) => self.variables.mention(*var, Encoding::Object, goals),
        };
        call("triple", [subject, predicate, object])
    }

    /// An E-variable as a list.
    pub(super) fn children(&mut self, var: Var, goals: &mut Vec<Term>) -> Result<Term> {
        match self.clause.variable(var) {
            variable if variable.kind != Kind::E => Err(self.foreign(var)),
            _ => Ok(self.variables.mention(var, Encoding::Children, goals)),
        }
    }

    pub(super) fn foreign(&self, var: Var) -> Error {
        let variable = self.clause.variable(var);
        self.untranslatable(&format!("the {:?}-variable `{variable}` in an element", variable.kind))
    }
}

/// For a goal that converts a value for the head, one that first hands the caller's value to the body.
fn hint(goal: &Term) -> Option<Term> {
    match goal {
        Term::Compound(name, forms) if &**name == "rdd_literal" => {
            Some(call("rdd_hint", &forms[..]))
        }
        _ => None,
    }
}

fn as_property(name: Term) -> Term {
    match name {
        Term::Name(name) => Term::Property(name),
        variable => variable,
    }
}
