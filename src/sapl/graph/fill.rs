//! Putting values in place of variables and labels.

use super::{Kind, Map, Node, Set, Statement, Store};
use crate::base::error::Result;
use crate::base::limits::{Limit, with_stack};
use crate::base::term::Tag;
use crate::sapl::text::{ExpressionToken, expression_tokens, spelling};

/// One substitution. It goes into containers at any depth, but not into recursive ones.
pub(crate) struct Fill<'a> {
    value_of: &'a dyn Fn(Node) -> Option<Node>,
    /// A container may be shared exponentially often.
    done: Map<Node, Node>,
}

impl<'a> Fill<'a> {
    pub(crate) fn new(value_of: &'a dyn Fn(Node) -> Option<Node>) -> Self {
        Self { value_of, done: Map::default() }
    }

    pub(crate) fn statement(
        &mut self,
        statement: Statement,
        store: &mut Store,
    ) -> Result<Statement> {
        store.tick()?;
        let [subject, predicate, object] = statement.0;
        let object = if store.has_expression(statement) {
            self.expression(object, store)?
        } else {
            self.node(object, store)?
        };
        Ok(Statement([self.node(subject, store)?, self.node(predicate, store)?, object]))
    }

    pub(crate) fn all(&mut self, all: &[Statement], store: &mut Store) -> Result<Vec<Statement>> {
        all.iter().map(|&statement| self.statement(statement, store)).collect()
    }

    pub(super) fn node(&mut self, node: Node, store: &mut Store) -> Result<Node> {
        if !store.is_open(node) {
            return Ok(node);
        }
        if node.kind() != Kind::Container {
            return Ok((self.value_of)(node).unwrap_or(node));
        }
        if let Some(&filled) = self.done.get(&node) {
            return Ok(filled);
        }
        let filled = with_stack(|| self.container(node, store))?;
        self.done.insert(node, filled);
        Ok(filled)
    }

    fn container(&mut self, container: Node, store: &mut Store) -> Result<Node> {
        let statements = store.statements(container);
        let labels = statements.iter().filter_map(|statement| Some(statement.defined()?.0));
        let redefined: Set<_> = labels.filter(|&label| (self.value_of)(label).is_some()).collect();
        let filled = if redefined.is_empty() {
            self.all(&statements, store)?
        } else {
            let value_of = |node| (self.value_of)(node).filter(|_| !redefined.contains(&node));
            Fill::new(&value_of).all(&statements, store)?
        };
        if filled == statements { Ok(container) } else { store.container(filled) }
    }

    /// Writes values into the text of an expression, outside its strings.
    fn expression(&self, literal: Node, store: &mut Store) -> Result<Node> {
        use ExpressionToken::{Close, Name, Open, Variable};
        let text = store.terms.text(store.text(literal));
        let Ok(tokens) = expression_tokens(&text.lexical).collect::<Result<Vec<_>, _>>() else {
            return Ok(literal);
        };
        let (mut filled, mut copied) = (String::new(), 0);
        for (at, &(start, token, end)) in tokens.iter().enumerate() {
            let Variable(name) = token else { continue };
            let Some(value) = (self.value_of)(store.variable(name)) else { continue };
            let (start, end, spelled) = match tokens.get(at.saturating_sub(2)..at + 2) {
                // A container has no spelling here, but this is all that can be asked of it.
                Some(&[(start, Name(function), _), (_, Open, _), _, (_, Close, end)])
                    if value.is_container() && function.eq_ignore_ascii_case("numberOfMembers") =>
                {
                    (start, end, store.beliefs(value).len().to_string())
                }
                _ => (start, end, operand(value, store)),
            };
            filled.extend([&text.lexical[copied..start], &spelled]);
            store.budget.limits.check(Limit::ValueBytes, filled.len())?;
            copied = end;
        }
        filled.push_str(&text.lexical[copied..]);
        Ok(store.literal(&filled, text.tag()))
    }
}

/// A value as it is written in an expression.
fn operand(value: Node, store: &Store) -> String {
    match value.kind() {
        Kind::Resource | Kind::Keyword => spelling::iri(store.lexical(value)),
        Kind::Variable => format!("?{}", store.lexical(value)),
        Kind::Literal => {
            let (text, tag) = (store.lexical(value), store.terms.tag_str(store.text(value)));
            let is_unsigned = text.starts_with(|c: char| c.is_ascii_alphanumeric());
            match tag {
                Tag::Datatype(_) if is_unsigned && spelling::word_tag(text) == tag => text.into(),
                _ => spelling::tagged(text, tag, spelling::iri),
            }
        }
        // Every other function of a container has no value, and neither has this.
        Kind::Any | Kind::Label | Kind::Container | Kind::Recursive => "(0 / 0)".into(),
    }
}
