//! From the statements of a query to its goals.

use super::expression::Expression;
use super::{Goal, GoalId, Inside, Query, Slot, Task, Term, check_object, placed};
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::sapl::graph::{Kind, Map, Node, Order, Set, Statement, Store};

/// How statements are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// With all constructs.
    Query,
    /// The same, but variables that it needs may be filled in later.
    Unfilled,
    /// Every statement is a pattern, also a filter or a negation.
    Patterns,
}

struct Compiler<'a> {
    store: &'a mut Store,
    query: Query,
    slots: Map<Node, Slot>,
    /// The statement of each goal.
    written: Vec<Statement>,
}

impl Query {
    pub(crate) fn compile(
        statements: Vec<Statement>,
        reading: Reading,
        store: &mut Store,
    ) -> Result<Query> {
        let mut compiler =
            Compiler { store, query: Query::default(), slots: Map::default(), written: Vec::new() };
        let root = compiler.group(statements, None, reading)?;
        if reading == Reading::Query {
            compiler.check_inputs(&root, Set::default())?;
        }
        let certain = compiler.certain(&root);
        let optional = compiler.optional().difference(&certain).copied().collect();
        let certain = (0..compiler.query.variables.len()).map(|slot| certain.contains(&slot));
        Ok(Query { root, certain: certain.collect(), optional, ..compiler.query })
    }
}

impl Compiler<'_> {
    fn group(
        &mut self,
        mut statements: Vec<Statement>,
        inside: Option<Inside>,
        reading: Reading,
    ) -> Result<Vec<GoalId>> {
        // Optional parts that share a variable take their turns in the order of their goals.
        if reading != Reading::Patterns {
            Order::new(self.store).sort(&mut statements);
        }
        let mut goals = Vec::with_capacity(statements.len());
        for statement in statements {
            self.store.tick()?;
            with_stack(|| self.statement(statement, inside, reading, &mut goals))?;
        }
        self.store.check_budget(self.query.goals.len())?;
        Ok(goals)
    }

    fn statement(
        &mut self,
        statement: Statement,
        inside: Option<Inside>,
        reading: Reading,
        goals: &mut Vec<GoalId>,
    ) -> Result<()> {
        let mut group = |container| self.group(self.store.statements(container), inside, reading);
        let is_query = |node: Node| node.kind() == Kind::Container;
        let task = match statement.0 {
            _ if reading == Reading::Patterns => None,
            [part, Node::IS, Node::OPTIONAL] if is_query(part) => {
                Some(Task::Optional(group(part)?))
            }
            [Node::I, Node::DO_NOT_BELIEVE, part] if is_query(part) => {
                Some(Task::Not(group(part)?))
            }
            [one, Node::OR, other] if is_query(one) && is_query(other) => {
                Some(Task::Either([group(one)?, group(other)?]))
            }
            // The statements of a recursive container are looked for as they are.
            _ if statement.included().is_some() => {
                for statement in self.store.unfold(vec![statement])? {
                    let pattern = statement.0.map(Term::Is);
                    goals.push(
                        self.add(Task::Match { pattern, inside, has_inner: false }, statement),
                    );
                }
                return Ok(());
            }
            _ => {
                self.computed(statement, reading).map_err(|it| placed(it, statement, self.store))?
            }
        };
        match task {
            Some(task) => goals.push(self.add(task, statement)),
            None => self.pattern(statement, inside, reading, goals)?,
        }
        Ok(())
    }

    fn computed(&mut self, statement: Statement, reading: Reading) -> Result<Option<Task>> {
        let [subject, predicate, object] = statement.0;
        Ok(Some(match predicate {
            Node::TYPE if object == Node::CONTAINER => Task::IsContainer(self.term(subject)),
            Node::EXPRESSION if object.kind() == Kind::Literal => {
                let expression = Expression::parse(object, self.store)?;
                let inputs = expression.variables.iter().map(|&input| self.slot(input)).collect();
                Task::Compute { result: self.term(subject), expression, inputs, written: statement }
            }
            Node::EXPRESSION if reading == Reading::Query => {
                return Err(Error::description("an expression must be a literal")
                    .help("write it in quotes, as in `?m sapl:expression \"?n + 1\"`"));
            }
            Node::COUNT => {
                return Err(Error::description("`sapl:count` is not supported").help(
                    "collect the matches in a container, and ask for its `numberOfMembers`",
                ));
            }
            Node::SOME => {
                return Err(Error::description("`sapl:Some` is not supported")
                    .note("a query always has all its answers"));
            }
            _ if predicate.is_filter() => {
                check_object(statement, self.store)?;
                Task::Compare(self.term(subject), predicate, self.term(object))
            }
            _ => return Ok(None),
        }))
    }

    /// A container in a pattern becomes a slot, and its statements become goals inside that slot.
    fn pattern(
        &mut self,
        statement: Statement,
        inside: Option<Inside>,
        reading: Reading,
        goals: &mut Vec<GoalId>,
    ) -> Result<()> {
        let pattern = statement.0.map(|node| match node.kind() {
            Kind::Container => Term::Slot(self.new_slot(Node::ANY)),
            _ => self.term(node),
        });
        let has_inner = statement.0.iter().any(|node| node.kind() == Kind::Container);
        let goal = self.add(Task::Match { pattern, inside, has_inner }, statement);
        goals.push(goal);
        // The filters of a rule that is looked for are part of what is looked for.
        let reading = if statement.0[1].is_arrow() { Reading::Patterns } else { reading };
        for (node, term) in statement.0.into_iter().zip(pattern) {
            if let (Kind::Container, Term::Slot(slot)) = (node.kind(), term) {
                goals.push(self.add(Task::IsContainer(term), statement));
                let inner = self.store.statements(node);
                goals.extend(self.group(inner, Some(Inside { goal, slot }), reading)?);
            }
        }
        Ok(())
    }

    fn term(&mut self, node: Node) -> Term {
        if node.kind() == Kind::Variable { Term::Slot(self.slot(node)) } else { Term::Is(node) }
    }

    fn slot(&mut self, variable: Node) -> Slot {
        self.slots.get(&variable).copied().unwrap_or_else(|| self.new_slot(variable))
    }

    fn new_slot(&mut self, variable: Node) -> Slot {
        self.slots.insert(variable, self.query.variables.len());
        self.query.variables.push(variable);
        self.query.variables.len() - 1
    }

    fn add(&mut self, task: Task, written: Statement) -> GoalId {
        let of = |terms: &[Term]| terms.iter().filter_map(|term| term.slot()).collect::<Vec<_>>();
        let within = |groups: &[Vec<GoalId>], pick: fn(&Goal) -> &Vec<Slot>| {
            let goals = groups.iter().flatten().map(|&goal| &self.query.goals[goal]);
            goals.flat_map(pick).copied().collect::<Vec<_>>()
        };
        let (mut binds, mut slots) = match &task {
            Task::Match { pattern, inside, .. } => {
                (of(pattern), inside.iter().map(|it| it.slot).collect())
            }
            Task::IsContainer(term) => (Vec::new(), of(&[*term])),
            Task::Compare(left, Node::EQ, right) => (of(&[*left, *right]), Vec::new()),
            Task::Compare(left, _, right) => (Vec::new(), of(&[*left, *right])),
            Task::Compute { result, inputs, .. } => (of(&[*result]), inputs.clone()),
            Task::Either(both) => (within(both, |it| &it.binds), within(both, |it| &it.slots)),
            Task::Optional(part) => {
                let part = std::slice::from_ref(part);
                (within(part, |it| &it.binds), within(part, |it| &it.slots))
            }
            Task::Not(part) => (Vec::new(), within(std::slice::from_ref(part), |it| &it.slots)),
        };
        slots.extend(&binds);
        for list in [&mut binds, &mut slots] {
            list.sort_unstable();
            list.dedup();
        }
        self.query.goals.push(Goal { task, slots, binds });
        self.written.push(written);
        self.query.goals.len() - 1
    }

    fn certain(&self, group: &[GoalId]) -> Set<Slot> {
        let mut certain = Set::default();
        for goal in group.iter().map(|&goal| &self.query.goals[goal]) {
            match &goal.task {
                Task::Match { .. } => certain.extend(&goal.binds),
                Task::Either(both) => {
                    let [one, other] = both.each_ref().map(|it| with_stack(|| self.certain(it)));
                    certain.extend(one.intersection(&other));
                }
                _ => {}
            }
        }
        certain
    }

    fn optional(&self) -> Set<Slot> {
        let bound_by = |is_wanted: fn(&Task) -> bool| -> Set<Slot> {
            let goals = self.query.goals.iter().filter(|goal| is_wanted(&goal.task));
            goals.flat_map(|goal| &goal.binds).copied().collect()
        };
        let mut slots = bound_by(|task| matches!(task, Task::Optional(_)));
        if !slots.is_empty() {
            slots &= &bound_by(|task| matches!(task, Task::Match { .. }));
        }
        slots
    }

    /// Refuses a filter or an expression with a variable that nothing could bind: it has infinitely many answers.
    fn check_inputs(&self, group: &[GoalId], mut bound: Set<Slot>) -> Result<()> {
        let (mut pending, mut waiting, mut negated) = (group.to_vec(), Vec::new(), Vec::new());
        while let Some(id) = pending.pop() {
            match &self.query.goals[id].task {
                Task::Match { .. } => bound.extend(&self.query.goals[id].binds),
                Task::Either(both) => pending.extend(both.iter().flatten()),
                Task::Optional(part) => pending.extend(part),
                Task::Not(part) => negated.push(part),
                _ => waiting.push(id),
            }
        }
        while let Some(at) = waiting.iter().rposition(|&id| self.missing(id, &bound).is_none()) {
            bound.extend(&self.query.goals[waiting.swap_remove(at)].binds);
        }
        if let Some((id, variable)) =
            waiting.iter().find_map(|&id| Some((id, self.missing(id, &bound)?)))
        {
            let name = match variable {
                Node::ANY => "*".to_owned(),
                _ => format!("?{}", self.store.lexical(variable)),
            };
            let error = Error::description(format!("nothing in the query binds `{name}`")).note(
                "filters and expressions need values that patterns or other expressions give",
            );
            return Err(placed(error, self.written[id], self.store));
        }
        negated
            .into_iter()
            .try_for_each(|part| with_stack(|| self.check_inputs(part, bound.clone())))
    }

    /// A variable that a goal needs and lacks.
    fn missing(&self, goal: GoalId, bound: &Set<Slot>) -> Option<Node> {
        let lacking = |term| match term {
            Term::Is(node) => (node == Node::ANY).then_some(node),
            Term::Slot(slot) => (!bound.contains(&slot)).then(|| self.query.variables[slot]),
        };
        match self.query.goals[goal].task {
            Task::IsContainer(term) => lacking(term),
            Task::Compare(left, Node::EQ, right) => lacking(right).and(lacking(left)),
            Task::Compare(left, _, right) => lacking(left).or(lacking(right)),
            Task::Compute { ref inputs, .. } => {
                inputs.iter().find_map(|&it| lacking(Term::Slot(it)))
            }
            _ => None,
        }
    }
}
