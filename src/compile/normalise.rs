//! Makes every join exact, so that the passes can treat equal variables and equal constants alike.
//!
//! ```text
//! <n>$S:y</n>, Mul($S:y, 2, 14.0)                    <n>$S:y</n>, Mul($S:y, 2, $S:r), EQ($S:r, 14.0)
//! <home>$S:u</home>, <Page rdf:about=$S:u/>          <home>$S:u</home>, Str($S:u, $S:v), <Page rdf:about=$S:v/>
//! ```

use std::collections::BTreeMap;

use hashbrown::HashSet;

use crate::base::clause::scope::{check_bound, visible};
use crate::base::clause::{
    Atom, Clause, Constraint, Core, Function, Goal, Item, Kind, Node, Object, Place, Places, Term,
    Var, VarSet, names_resource,
};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::Name;

pub(super) fn normalise(
    mut clauses: Vec<Clause>,
    constraints: &Registry,
    budget: &Budget,
) -> Result<Vec<Clause>> {
    let mut tags = Tags { constraints, holders: HashSet::new() };
    loop {
        budget.check_time()?;
        let known = tags.holders.len();
        clauses.iter().for_each(|clause| tags.note_heads(clause));
        if tags.holders.len() == known {
            break;
        }
    }
    for clause in clauses.iter_mut().filter(|clause| !clause.body.is_empty()) {
        let (tagged, mut named) = (tags.tagged_vars(clause), VarSet::new());
        clause.each_place(&mut |place| {
            if let Place::Name(Term::Var(var)) = place {
                named.extend(tagged.get(var));
            }
        });
        for var in named {
            budget.check_time()?;
            // A function that needs the variable itself can only check the bare string that a name gave.
            let split = with_bare_names(clause.clone(), var);
            if !is_result(&clause.body, var) || unbound_sorts(&split) <= unbound_sorts(clause) {
                *clause = split;
            }
        }
        let mut body = std::mem::take(&mut clause.body);
        compare_constant_results(&mut body, clause);
        clause.body = body;
    }
    Ok(clauses)
}

/// The clause with the bare string of `var` wherever that stands for a name.
fn with_bare_names(mut clause: Clause, var: Var) -> Clause {
    let bare = clause.fresh(Kind::S, &clause.variable(var).name.clone());
    clause.each_place(&mut |place| {
        if let Place::Name(term) = place
            && *term == Term::Var(var)
        {
            *term = Term::Var(bare);
        }
    });
    add_beside_binder(
        &mut clause.body,
        var,
        bare,
        &Core::Str.goal(vec![Term::Var(var)], Some(bare)),
    );
    clause
}

/// Adds `goal`, which binds `bare`, to the outermost body that binds `var`.
fn add_beside_binder(body: &mut Vec<Item>, var: Var, bare: Var, goal: &Goal) {
    match body.iter_mut().find(|item| item.binds().contains(&var)) {
        // Outside, it would be false where the value is absent.
        Some(Item { goal: Goal::Optional(optional), .. }) => {
            add_beside_binder(&mut optional.body, var, bare, goal);
            optional.gives.push(bare);
        }
        Some(binder) => {
            let item = Item::new(goal.clone(), &binder.span);
            body.push(item);
        }
        None => body
            .iter_mut()
            .filter_map(Item::inner_mut)
            .for_each(|inner| add_beside_binder(inner, var, bare, goal)),
    }
}

fn is_result(body: &[Item], var: Var) -> bool {
    body.iter().any(|item| match &item.goal {
        Goal::Constraint(constraint) => constraint.result == Some(Term::Var(var)),
        Goal::Aggregate(aggregate) if aggregate.result == var => true,
        _ => item.inner().is_some_and(|inner| is_result(inner, var)),
    })
}

/// Whether something stays unbound without a caller, and with one that binds the whole head.
fn unbound_sorts(clause: &Clause) -> [bool; 2] {
    let head = clause.head.vars();
    [clause.check_closed().is_err(), check_bound(&clause.body, &head, &head).is_err()]
}

fn compare_constant_results(body: &mut Vec<Item>, clause: &mut Clause) {
    let mut added = Vec::new();
    for item in body.iter_mut() {
        if let Goal::Constraint(Constraint { result: Some(result @ Term::Const(_)), .. }) =
            &mut item.goal
        {
            let found = Term::Var(clause.fresh(Kind::S, "result"));
            let wanted = std::mem::replace(result, found.clone());
            added.push(Item::new(Core::Equal.goal(vec![found, wanted], None), &item.span));
        }
        item.inner_mut().into_iter().for_each(|inner| compare_constant_results(inner, clause));
    }
    body.extend(added);
}

/// A place for a string that is no name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Text,
    /// With no name, one whose name is a variable.
    Attribute(Option<Name>),
    Column(Name, usize),
}

/// Where strings with a datatype or a language can turn up. The attributes of data have neither.
struct Tags<'a> {
    constraints: &'a Registry,
    holders: HashSet<Holder>,
}

impl Tags<'_> {
    fn may_hold_tag(&self, holder: &Holder) -> bool {
        match holder {
            Holder::Text => true,
            Holder::Attribute(None) => {
                self.holders.iter().any(|it| matches!(it, Holder::Attribute(_)))
            }
            Holder::Attribute(_) => {
                self.holders.contains(holder) || self.holders.contains(&Holder::Attribute(None))
            }
            Holder::Column(..) => self.holders.contains(holder),
        }
    }

    fn note_heads(&mut self, clause: &Clause) {
        let tagged = self.tagged_vars(clause);
        let mut note = |holder, term: &Term| {
            if term.as_const().map_or_else(
                || term.as_var().is_some_and(|var| tagged.contains(&var)),
                |it| !it.is_plain(),
            ) {
                self.holders.insert(holder);
            }
        };
        clause.gives().into_iter().for_each(|head| each_value(head, &mut note));
        clause.constructors().into_iter().for_each(|node| each_value_in(node, &mut note));
        for (item, _) in clause.items() {
            if let Goal::Constraint(it) = &item.goal
                && let (Some(Core::OptionalAttribute), [name, value]) = (it.core(), &it.inputs[..])
                && !names_resource(name)
            {
                note(Holder::Attribute(name.as_const().map(|name| name.lexical.clone())), value);
            }
        }
    }

    fn tagged_vars(&self, clause: &Clause) -> VarSet {
        let mut tagged = VarSet::new();
        self.add_tagged(&clause.body, &VarSet::new(), &mut tagged);
        tagged
    }

    /// A variable may have a tag if everything that binds it to a value may give one.
    fn add_tagged(&self, body: &[Item], fixed: &VarSet, tagged: &mut VarSet) {
        let mut may = BTreeMap::new();
        let mut bind = |var: Option<Var>, may_tag: bool| {
            var.into_iter().for_each(|var| *may.entry(var).or_insert(true) &= may_tag)
        };
        for item in body {
            match &item.goal {
                Goal::Atom(atom) => each_value(atom, &mut |holder, term| {
                    bind(term.as_var(), self.may_hold_tag(&holder))
                }),
                Goal::Parameter { variable, .. } => bind(Some(*variable), true),
                Goal::Constraint(constraint) => {
                    let may_tag = self
                        .constraints
                        .find(&constraint.name)
                        .is_none_or(|it| it.signature().may_tag);
                    bind(constraint.result.as_ref().and_then(Term::as_var), may_tag);
                }
                Goal::Aggregate(it) => bind(
                    Some(it.result),
                    matches!(it.function, Function::Count { typed: true } | Function::Fold { .. }),
                ),
                Goal::Not(_) | Goal::SetOf(_) | Goal::Optional(_) | Goal::Select(_) => {}
            }
        }
        tagged.extend(
            may.into_iter().filter(|(var, may)| *may && !fixed.contains(var)).map(|(var, _)| var),
        );
        let mut blocks = body.iter().filter_map(|item| Some((item, item.inner()?))).peekable();
        if blocks.peek().is_some() {
            let visible = visible(body, fixed);
            blocks.for_each(|(item, inner)| {
                self.add_tagged(inner, &item.waits_for(&visible), tagged)
            });
        }
    }
}

fn each_value(atom: &Atom, visit: &mut impl FnMut(Holder, &Term)) {
    match atom {
        Atom::Element(node) => each_value_in(node, visit),
        Atom::Triple(triple) | Atom::Quad(_, triple, _) => {
            if let Object::Literal(term) = &triple.object {
                visit(Holder::Text, term);
            }
        }
        Atom::Helper(helper) => {
            for (column, argument) in helper.arguments.iter().enumerate() {
                match argument {
                    Node::Text(term) => visit(Holder::Column(helper.name.clone(), column), term),
                    _ => each_value_in(argument, visit),
                }
            }
        }
    }
}

fn each_value_in(node: &Node, visit: &mut impl FnMut(Holder, &Term)) {
    node.each_node(&mut |node| match node {
        Node::Text(term) => visit(Holder::Text, term),
        Node::Element(element) => {
            for (name, value) in element.attributes.iter().filter(|(name, _)| !names_resource(name))
            {
                visit(Holder::Attribute(name.as_const().map(|name| name.lexical.clone())), value);
            }
        }
        _ => {}
    });
}
