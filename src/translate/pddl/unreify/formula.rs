//! Formulas, terms and the scopes of their variables.

use hashbrown::HashMap;

use super::nodes::{Nodes, Role};
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits, with_stack};
use crate::base::term::{Id, IdSet, Tag};
use crate::translate::graph::Resources;
use crate::translate::pddl::tree::{Expr, Group, Head, Word, items};
use crate::translate::pddl::vocab::{self, Connective, Entry, Sort, drs, pddl};

#[derive(Clone, Copy)]
enum Construct {
    Atom,
    Function,
    Variable,
    Quantifier(&'static Entry),
    Connective(&'static str),
}

/// The classes of expressions.
fn constructs() -> impl Iterator<Item = (&'static str, Construct)> {
    let simple = [
        (drs!("Atomic_formula"), Construct::Atom),
        (drs!("Functional_term"), Construct::Function),
        (drs!("Var"), Construct::Variable),
        (pddl!("Param"), Construct::Variable),
    ];
    let quantifiers = vocab::QUANTIFIERS.iter().map(|it| (it.iri, Construct::Quantifier(it)));
    let connectives =
        vocab::CONNECTIVES.iter().map(|it| (it.class, Construct::Connective(it.class)));
    simple.into_iter().chain(quantifiers).chain(connectives)
}

/// The formulas, and lists of them, that no other part of a description holds.
pub(super) fn roots(resources: &Resources<'_>) -> Vec<Id> {
    let terms = resources.terms;
    let formulas =
        constructs().filter(|it| !matches!(it.1, Construct::Function | Construct::Variable));
    let classes = formulas.map(|it| it.0).chain([drs!("Formula_seq")]);
    let classes: IdSet = classes.filter_map(|class| terms.find(class)).collect();
    let is_part = |node| resources.types(node).any(|class| vocab::is_own(terms.lexical(class)));
    let owners = resources.subjects.iter().filter(|&&node| is_part(node));
    let held: IdSet = owners.flat_map(|&it| resources.properties(it)).map(|it| it[1]).collect();
    let is_formula = |node| resources.types(node).any(|class| classes.contains(&class));
    resources.subjects.iter().copied().filter(|it| !held.contains(it) && is_formula(*it)).collect()
}

impl Reader<'_> {
    pub(super) fn all(&mut self, list: Id, sort: Sort) -> Result<Vec<Expr>> {
        self.each(list, |this, member| this.expr(member, sort))
    }

    pub(super) fn expr(&mut self, node: Id, sort: Sort) -> Result<Expr> {
        self.nodes.visit(node)?;
        if !self.enclosing.insert(node) {
            return Err(self.nodes.fault(node, "is a part of itself"));
        }
        self.limits.check(Limit::Depth, self.enclosing.len() - 1)?;
        let expr = with_stack(|| self.by_class(node, sort))?;
        self.enclosing.remove(&node);
        Ok(expr)
    }

    fn by_class(&mut self, node: Id, sort: Sort) -> Result<Expr> {
        let construct = self.nodes.class_among(node, constructs(), |it| it.0)?.map(|it| it.1);
        if sort == Sort::Formula
            && (node.is_literal() || matches!(construct, Some(Construct::Function)))
        {
            return Err(self.nodes.fault(node, "is a term, but stands where a formula must"));
        }
        match construct {
            Some(Construct::Atom) => self.atom(node),
            Some(Construct::Function) => {
                let name = self.operator(node, drs!("term_function"))?;
                let operands = self.all(self.nodes.one(node, drs!("term_args"))?, Sort::Term)?;
                Ok(Expr { head: Head::Apply(name), operands })
            }
            Some(Construct::Variable) => self.variable(node).map(Head::Variable).map(Expr::leaf),
            Some(Construct::Quantifier(quantifier)) => {
                let variables = self.bind(self.nodes.one(node, drs!("quantifier_vars"))?)?;
                let body = self.expr(self.nodes.one(node, drs!("body"))?, Sort::Formula)?;
                self.unbind(&variables);
                Ok(Expr { head: Head::Quantifier(quantifier, variables), operands: vec![body] })
            }
            Some(Construct::Connective(class)) => self.connective(node, class),
            None => self.constant(node).map(Expr::leaf),
        }
    }

    fn constant(&mut self, node: Id) -> Result<Head> {
        if self.nodes.is_empty(node) {
            Ok(Head::Empty)
        } else if node.is_literal() && self.nodes.resources.terms.tag(node) == Tag::Plain {
            self.nodes.text(node).map(Head::Text)
        } else if node.is_literal() {
            self.nodes.number(node).map(Head::Number)
        } else if self.nodes.resources.is_blank(node) {
            Err(self.nodes.fault(node, "has no type that makes it a formula or a term"))
        } else {
            self.nodes.symbol(node, Role::Constant).map(Head::Name)
        }
    }

    fn atom(&mut self, node: Id) -> Result<Expr> {
        let name = self.operator(node, vocab::PREDICATE)?;
        let subject = self.nodes.one(node, vocab::SUBJECT)?;
        let object = self.nodes.one(node, vocab::OBJECT)?;
        let mut operands = Vec::new();
        if !self.nodes.is_empty(subject) || !self.nodes.is_empty(object) {
            operands.push(self.expr(subject, Sort::Term)?);
        }
        if self.nodes.resources.is_a(object, drs!("Term_seq")) {
            operands.extend(self.all(object, Sort::Term)?);
        } else if !self.nodes.is_empty(object) {
            operands.push(self.expr(object, Sort::Term)?);
        }
        Ok(Expr { head: Head::Apply(name), operands })
    }

    fn operator(&mut self, node: Id, property: &str) -> Result<Word> {
        self.nodes.symbol(self.nodes.one(node, property)?, Role::Operator)
    }

    fn connective(&mut self, node: Id, class: &str) -> Result<Expr> {
        let spelling = self.nodes.optional(node, pddl!("keyword"))?;
        let spelling = spelling.map(|it| self.nodes.resources.terms.lexical(it));
        let is_spelled = |row: &&Connective| {
            row.keyword
                == spelling.unwrap_or(vocab::usual_spelling(row.keyword, self.in_definition))
        };
        let has = |role: &(&str, Sort)| self.nodes.resources.objects(node, role.0).next().is_some();
        let mut rows =
            vocab::CONNECTIVES.iter().filter(|row| row.class == class).filter(is_spelled);
        // If no row has all of its operands, reading the last one says which is missing.
        let row = rows.clone().find(|row| row.roles.iter().all(has)).or(rows.next_back());
        let row =
            row.ok_or_else(|| self.nodes.fault(node, "has the pddl:keyword of another class"))?;
        let operands = if row.roles.is_empty() {
            self.all(self.nodes.one(node, drs!("conn_args"))?, Sort::Formula)?
        } else {
            let operand = |&(role, sort)| self.expr(self.nodes.one(node, role)?, sort);
            row.roles.iter().map(operand).collect::<Result<_>>()?
        };
        Ok(Expr { head: Head::Connective(row), operands })
    }

    /// The name of a variable, if that name means this variable here.
    fn variable(&mut self, node: Id) -> Result<Word> {
        let name = self.nodes.variable_name(node)?;
        let meant =
            self.in_scope(&name).unwrap_or_else(|| *self.free.entry(name.key()).or_insert(node));
        if meant != node {
            let cause = format!("is used where `{}` means another variable", name.text);
            return Err(self.nodes.fault(node, &cause).help("give one of them another drs:name"));
        }
        Ok(name)
    }

    fn in_scope(&self, name: &Word) -> Option<Id> {
        self.scope.get(&name.key())?.last().copied()
    }

    pub(super) fn bind(&mut self, list: Id) -> Result<Vec<Group<Word>>> {
        self.typed(list, |this, node| {
            let name = this.nodes.variable_name(node)?;
            this.scope.entry(name.key()).or_default().push(node);
            Ok(name)
        })
    }

    pub(super) fn unbind(&mut self, variables: &[Group<Word>]) {
        for name in items(variables) {
            self.scope.get_mut(&name.key()).and_then(Vec::pop);
        }
    }
}

pub(super) struct Reader<'a> {
    pub(super) nodes: Nodes<'a>,
    pub(super) limits: &'a Limits,
    pub(super) in_definition: bool,
    /// For each name, the variables in scope, the innermost last.
    pub(super) scope: HashMap<String, Vec<Id>>,
    pub(super) free: HashMap<String, Id>,
    /// The formulas around the one being read.
    pub(super) enclosing: IdSet,
}
