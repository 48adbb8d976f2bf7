//! `sapl:ID`: from labels to the containers that they name, and from those to their statements.
//!
//! A name that takes no part in a cycle is only an abbreviation, and is replaced when a text is read.
//! Other definitions stay statements, and so can be filled, until they come to be believed. Only then
//! do they become recursive containers, which no later rule's variables can reach into.

use super::store::Recursive;
use super::{Fill, Kind, Map, Node, Set, Statement, Store};
use crate::base::digraph::Digraph;
use crate::base::error::{Error, Result};

/// A label and its body.
type Definition = (Node, Node);

impl Store {
    /// What believing these statements adds: all definitions resolved, and all inclusions spelled out.
    pub(crate) fn unfold(&mut self, statements: Vec<Statement>) -> Result<Vec<Statement>> {
        let mut unfolded = self.expand(statements)?;
        for statement in &mut unfolded {
            if let Some(rules) = statement.standing_rules() {
                let rules = self.expand(self.statements(rules))?;
                *statement = statement.with(0, self.container(rules)?);
            }
        }
        Ok(unfolded)
    }

    fn expand(&mut self, statements: Vec<Statement>) -> Result<Vec<Statement>> {
        let mut pending = self.resolve(statements, true)?;
        let (mut expanded, mut seen) = (Vec::with_capacity(pending.len()), Set::default());
        while let Some(statement) = pending.pop() {
            match statement.included() {
                Some(body) if seen.insert(body) => {
                    pending.extend(self.resolve(self.statements(body), true)?);
                }
                Some(_) => {}
                None => expanded.push(statement),
            }
        }
        Ok(expanded)
    }

    /// Resolves the definitions among these statements; those on cycles only if `ties_cycles` is set.
    pub(crate) fn resolve(
        &mut self,
        mut statements: Vec<Statement>,
        ties_cycles: bool,
    ) -> Result<Vec<Statement>> {
        let mut definitions: Vec<_> = statements.iter().filter_map(|it| it.defined()).collect();
        if definitions.is_empty() {
            return Ok(statements);
        }
        statements.retain(|statement| statement.defined().is_none());
        // Shorter names first, so that the numbered names of a printed document keep their order.
        definitions.sort_by_key(|&(label, _)| (self.lexical(label).len(), self.lexical(label)));
        definitions.dedup();
        if let Some(pair) = definitions.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = self.lexical(pair[0].0);
            return Err(Error::description(format!("the ID `{name}` names two containers")));
        }
        let positions: Map<_, _> = definitions.iter().map(|it| it.0).zip(0..).collect();
        let mut edges = Vec::new();
        for (&(_, body), user) in definitions.iter().zip(0..) {
            let labels = self.labels(body);
            edges.extend(labels.filter_map(|label| Some((user, *positions.get(&label)?))));
        }
        let uses = Digraph::of_list(definitions.len(), edges);
        let components = uses.components().members();

        let mut values = Map::default();
        for component in (0..).take(components.len()).map(|at| components.successors(at)) {
            let value_of = |label| values.get(&label).copied();
            let mut fill = Fill::new(&value_of);
            let group = component.iter().map(|&at| definitions[at as usize]);
            let group: Vec<Definition> = group
                .map(|(label, body)| Ok((label, fill.node(body, self)?)))
                .collect::<Result<_>>()?;
            if group.len() == 1 && !uses.successors(component[0]).contains(&component[0]) {
                values.extend(group);
            } else if ties_cycles {
                values.extend(self.tie(&group)?);
            } else {
                statements.extend(group.iter().map(|it| Statement([it.1, Node::ID, it.0])));
            }
        }
        Fill::new(&|label| values.get(&label).copied()).all(&statements, self)
    }

    /// The recursive containers that contain and are contained in this one, itself included.
    pub(crate) fn group_of(&self, recursive: Node) -> impl Iterator<Item = Node> + use<> {
        let Recursive { group, position, .. } = self.recursive[recursive.index()];
        let first = recursive.index() - position;
        (first..first + self.beliefs(group).len()).map(|index| Node::new(Kind::Recursive, index))
    }

    /// The labels and containers in these statements, at any depth and also inside recursive containers.
    pub(crate) fn nested_in(&self, statements: impl Iterator<Item = Statement>) -> Set<Node> {
        self.reached(statements.flat_map(|it| it.0).collect(), |node| node.kind() >= Kind::Label)
    }

    /// The labels that filling this container could replace.
    fn labels(&self, container: Node) -> impl Iterator<Item = Node> {
        let nested = self.reached(vec![container], |node| self.is_open(node));
        nested.into_iter().filter(|node| node.kind() == Kind::Label)
    }

    fn reached(&self, mut pending: Vec<Node>, is_wanted: impl Fn(Node) -> bool) -> Set<Node> {
        let mut seen = Set::default();
        while let Some(node) = pending.pop() {
            if is_wanted(node) && seen.insert(node) && node.is_container() {
                pending.extend(self.beliefs(node).iter().flat_map(|statement| statement.0));
            }
        }
        seen
    }

    /// The recursive container for each label of a group whose definitions all use each other.
    fn tie(&mut self, group: &[Definition]) -> Result<Map<Node, Node>> {
        let labels = || group.iter().map(|definition| definition.0);
        // No text can spell these.
        let positions = (0..).map(|position| self.label(&format!("#{position}")));
        let positions: Map<_, _> = labels().zip(positions).collect();
        let definitions: Vec<_> =
            group.iter().map(|it| Statement([it.1, Node::ID, it.0])).collect();
        let nameless =
            Fill::new(&|label| positions.get(&label).copied()).all(&definitions, self)?;
        let nameless = self.container(nameless)?;

        let first = self.groups.get(&nameless).copied().unwrap_or(self.recursive.len());
        let nodes = (first..).map(|index| Node::new(Kind::Recursive, index));
        let values: Map<_, _> = labels().zip(nodes).collect();
        if first == self.recursive.len() {
            let value_of = |label| values.get(&label).copied();
            let mut fill = Fill::new(&value_of);
            let members = group.iter().enumerate().map(|(position, &(_, body))| {
                Ok(Recursive { group: nameless, position, body: fill.node(body, self)? })
            });
            let members: Vec<_> = members.collect::<Result<_>>()?;
            self.recursive.extend(members);
            self.groups.insert(nameless, first);
        }
        Ok(values)
    }
}
