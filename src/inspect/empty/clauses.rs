//! The clauses that could give a pattern, and a clause as it is looked into.

use super::inquiry::Inquirer;
use super::sample::name_of;
use super::sparql;
use crate::base::clause::meet::meets;
use crate::base::clause::scope::visible;
use crate::base::clause::{
    Atom, Clause, Core, ElementPattern, Fold, Function, Goal, Hidden, Item, Kind, Node, Object,
    Place, Places, Term, Triple, Var, VarSet,
};
use crate::base::term::{Tag, Text, vocab};
use crate::inspect::stepper::bindings::{Binding, Bindings};
use crate::inspect::stepper::matching::Matcher;
use crate::inspect::stepper::unify::Unifier;

impl<'i> Inquirer<'i> {
    /// The rules that could give what `pattern` matches, each with the values that it asks of them.
    pub(super) fn givers(&mut self, pattern: &Atom) -> Vec<(&'i Clause, Bindings)> {
        let rules = self.inquiry.description.clauses.iter();
        let rules = rules.filter(|it| !it.is_fact() && !reads_withheld(it));
        rules
            .filter_map(|rule| {
                let head = rule.gives().filter(|head| meets(head, pattern))?;
                Some((rule, self.asked_of(rule, head, pattern)?))
            })
            .collect()
    }

    /// The first of those that is the user's, written for the pattern's name, and not recursive.
    pub(super) fn own_giver(&mut self, pattern: &Atom) -> Option<&'i Clause> {
        let is_named = |atom| name_of(atom).is_none_or(|name| name.as_const().is_some());
        let is_base = |rule: &&'i Clause| {
            let reads = |head| rule.atoms().iter().any(|it| meets(head, it.0));
            !rule.origin.library && rule.gives().is_some_and(|it| is_named(it) && !reads(it))
        };
        self.givers(pattern).into_iter().map(|it| it.0).find(is_base)
    }

    /// The values with which the head of `rule` could match. None if it cannot.
    pub(super) fn asked_of(
        &mut self,
        rule: &Clause,
        head: &Atom,
        pattern: &Atom,
    ) -> Option<Bindings> {
        let mut heads = Vec::new();
        match (head, pattern) {
            (Atom::Element(node), Atom::Triple(_)) => add_statements(node, rule, &mut heads),
            _ => heads.push(head.clone()),
        }
        let ignored = VarSet::new();
        let mut rule = rule.clone();
        rule.fresh(Kind::E, "_");
        let matcher = self.matcher(&rule, &ignored);
        let mut unifier = Unifier { matcher, literally: false, open: VarSet::new() };
        let mut ways = heads.iter().map(|it| unifier.unify(it, pattern, &Bindings::default()));
        let asked = ways.find_map(|ways| ways.ok()?.into_iter().next())?;
        Some(asked.filtered(|var, _| var.index() + 1 < rule.variables.len()))
    }

    /// Of the clauses that one written rule has become, the position of the one that comes furthest.
    /// N3 makes one for each way in which variables can be literals.
    pub(super) fn furthest(&mut self, variants: &[(&Clause, Bindings)]) -> usize {
        if variants.iter().all(|it| it.0.body == variants[0].0.body) {
            return 0;
        }
        let reach = |(clause, held): &(Clause, usize)| {
            let patterns =
                clause.body[..*held].iter().filter(|it| matches!(it.goal, Goal::Atom(_)));
            (patterns.count(), *held)
        };
        let progress = self.progress(variants);
        progress.iter().enumerate().rev().max_by_key(|it| reach(it.1)).map_or(0, |it| it.0)
    }

    /// Each rule with its values and its items in running order, and how many of those hold together.
    /// It is empty if that cannot be settled.
    pub(super) fn progress(&mut self, rules: &[(&Clause, Bindings)]) -> Vec<(Clause, usize)> {
        let clauses: Vec<_> = (rules.iter())
            .map(|(rule, given)| {
                let clause = self.specialized(rule, given);
                Clause { body: in_running_order(&clause), ..clause }
            })
            .collect();
        let starts =
            clauses.iter().flat_map(|it| (1..=it.body.len()).map(move |end| (it, &it.body[..end])));
        let Some(holds) = self.each_holds(&Vec::from_iter(starts)) else { return Vec::new() };
        let mut holds = holds.into_iter();
        let with_count = |clause: Clause| {
            let held = holds.by_ref().take(clause.body.len()).filter(|&it| it).count();
            (clause, held)
        };
        clauses.into_iter().map(with_count).collect()
    }

    /// The values that the run gives the parameters of a query's clause.
    pub(super) fn parameters(&mut self, clause: &Clause) -> Bindings {
        let given = clause.body.iter().filter_map(|item| {
            let Goal::Parameter { name, variable } = &item.goal else { return None };
            let (_, value) = self.inquiry.parameters.iter().find(|it| it.0 == *name)?;
            Some((*variable, Binding::exact(self.terms.intern_text(value))))
        });
        given.collect()
    }

    /// The clause with these strings and objects as constants, and without what only says that it is asked for.
    pub(super) fn specialized(&mut self, clause: &Clause, given: &Bindings) -> Clause {
        let mut clause = as_written(clause);
        let strings =
            given.filtered(|var, _| matches!(clause.variable(var).kind, Kind::N | Kind::S));
        clause.body = sparql::without_modifiers(&clause.body);
        // A constant inside an optional block would change what the block finds.
        let blocks = clause.body.iter().filter(|item| matches!(item.goal, Goal::Optional(_)));
        let optional: VarSet = blocks.flat_map(Item::binds).collect();
        clause.body.retain(|item| !matches!(item.goal, Goal::Parameter { variable, .. } if given.get(variable).is_some()));
        clause.body.retain(
            |item| !matches!(&item.goal, Goal::Atom(it) if it.hidden() == Some(Hidden::Demand)),
        );
        clause.each_place(&mut |place| {
            let is_name = matches!(place, Place::Name(_));
            if let Place::Name(term) | Place::Value(term) = place
                && let Some(value) = term
                    .as_var()
                    .filter(|var| !optional.contains(var))
                    .and_then(|var| strings.get(var))
            {
                let value = value.bared_if(is_name, &mut self.terms);
                *term = Term::Const(self.terms.text(value.id));
            }
        });
        // A function's result stays a variable, since a constant there would be compared by value.
        let results: VarSet = clause.body.iter().flat_map(Item::binds).collect();
        for (var, value) in strings.iter().filter(|(var, it)| results.contains(var) && !it.bare) {
            let inputs = vec![Term::Var(var), Term::Const(self.terms.text(value.id))];
            clause.body.push(Item::new(Core::Same.goal(inputs, None), &clause.variable(var).span));
        }
        for (var, Binding { id, .. }) in given.iter() {
            if clause.variable(var).kind == Kind::E && id.is_object() && id != vocab::ABSENT {
                fix_object(
                    &mut clause,
                    var,
                    (self.terms.text(id), id.is_literal()),
                    optional.contains(&var),
                );
            }
        }
        clause
    }

    pub(super) fn matcher<'m>(
        &'m mut self,
        clause: &'m Clause,
        ignored: &'m VarSet,
    ) -> Matcher<'m> {
        Matcher {
            variables: &clause.variables,
            ignored,
            terms: &mut self.terms,
            budget: self.budget,
            asks: false,
            places: &[],
        }
    }
}

/// Adds the triples that a head states. The variable after those of `rule` stands for an object that
/// cannot be told from the head.
fn add_statements(head: &Node, rule: &Clause, triples: &mut Vec<Atom>) {
    let Some(element) = head.as_element() else { return };
    let (unknown, about) = (Var(rule.variables.len() as u32), element.attribute(vocab::RDF_ABOUT));
    let is_syntax = |name: &Term| name.is(vocab::RDF_ABOUT) || name.is(vocab::XML_LANG);
    let object = |property: &ElementPattern| match &property.children[..] {
        [] if let Some(resource) = property.attribute(vocab::RDF_RESOURCE) => {
            Object::Resource(resource.clone())
        }
        [Node::Text(text)] if property.attributes.is_empty() => Object::Literal(text.clone()),
        [Node::Element(inner)] if let Some(name) = inner.attribute(vocab::RDF_ABOUT) => {
            Object::Resource(name.clone())
        }
        _ => Object::Any(unknown),
    };
    if let Some(subject) = about {
        let mut state = |predicate: &Term, object| {
            let (subject, predicate) = (subject.clone(), predicate.clone());
            triples.push(Atom::Triple(Triple { subject, predicate, object }));
        };
        if !element.name.is(vocab::RDF_DESCRIPTION) {
            state(&Term::known(vocab::RDF_TYPE), Object::Resource(element.name.clone()));
        }
        for (name, value) in element.attributes.iter().filter(|it| !is_syntax(&it.0)) {
            state(name, Object::Literal(value.clone()));
        }
        for property in element.children.iter().filter_map(Node::as_element) {
            state(&property.name, object(property));
        }
    }
    let properties = element.children.iter().filter_map(Node::as_element);
    properties.flat_map(|it| &it.children).for_each(|it| add_statements(it, rule, triples));
}

/// Gives an E-variable the value of an object: in triples as a constant, and elsewhere by a function.
fn fix_object(clause: &mut Clause, var: Var, (text, is_literal): (Text, bool), is_optional: bool) {
    fn replace(body: &mut [Item], var: Var, object: &Object) {
        for item in body {
            if let Goal::Atom(Atom::Triple(triple) | Atom::Quad(_, triple, _)) = &mut item.goal
                && triple.object == Object::Any(var)
            {
                triple.object = object.clone();
            }
            item.inner_mut().into_iter().for_each(|inner| replace(inner, var, object));
        }
    }
    let object = if is_literal { Object::Literal } else { Object::Resource };
    if !is_optional {
        replace(&mut clause.body, var, &object(Term::Const(text.clone())));
    }
    if clause.body.iter().any(|item| item.vars().contains(&var)) {
        let spelled = match is_literal && text.is_plain() {
            true => Text::tagged(text.lexical, Tag::Datatype(Core::PLAIN_LITERAL)),
            false => text,
        };
        let goal = Core::Constant.goal(vec![Term::Const(spelled)], Some(var));
        clause.body.push(Item::new(goal, &clause.variable(var).span));
    }
}

/// Undoes the compiler's use of `Str`, and a second variable of the same name, for a bare string.
fn as_written(clause: &Clause) -> Clause {
    let mut written = clause.clone();
    for item in &clause.body {
        if let Some((whole, bare)) = item.goal.as_str()
            && clause.variable(whole).name == clause.variable(bare).name
        {
            written.body.retain(|other| other != item);
            written.rename(|var| if var == bare { whole } else { var });
        }
    }
    written
}

/// The item, or what it cannot do without: the inside of a mean or an extreme.
pub(super) fn needed_items(item: &Item) -> &[Item] {
    match &item.goal {
        Goal::Aggregate(it) if matches!(it.function, Function::Fold { fold, .. } if fold != Fold::Sum) => {
            &it.body
        }
        _ => std::slice::from_ref(item),
    }
}

pub(super) fn reads_withheld(rule: &Clause) -> bool {
    rule.atoms()
        .iter()
        .any(|it| matches!(it.0, Atom::Helper(helper) if helper.withheld().is_some()))
}

/// As written, but with each constraint and block after the items that bind its inputs.
pub(super) fn in_running_order(clause: &Clause) -> Vec<Item> {
    let visible = visible(&clause.body, &clause.head.vars());
    let (mut left, mut ordered, mut bound) = (clause.body.clone(), Vec::new(), VarSet::new());
    while let Some(at) = left.iter().position(|item| item.waits_for(&visible).is_subset(&bound)) {
        bound.extend(left[at].binds());
        ordered.push(left.remove(at));
    }
    ordered
}
