//! What follows a pattern: `GROUP BY`, `HAVING`, the columns, `ORDER BY`, `DISTINCT` and slices.

use super::expressions::aggregate_name;
use super::lowering::Lowering;
use super::solutions::{Context, Scope, Slot, Solutions, position, unique};
use crate::base::clause::{
    self, Criterion, Direction, Fold, Goal, Item, Modifier, Selection, SetFunction, Slice, Total,
    Var,
};
use crate::base::error::Result;
use crate::base::term::Name;
use crate::lang::sparql::ast::{Aggregate, Expression, Kind, Select};

/// Sorts by `keys`, and then by the spelling of `ties`. All are among `columns`.
pub(super) fn criteria(
    columns: &[Var],
    keys: &[(Var, bool)],
    ties: impl IntoIterator<Item = Var>,
) -> Vec<Criterion> {
    let keys = keys.iter().map(|&(var, descends)| {
        (var, if descends { Direction::Descending } else { Direction::Ascending })
    });
    let ties = unique(ties).into_iter().map(|var| (var, Direction::Spelling));
    let criterion = |(var, direction)| {
        Some(Criterion { column: columns.iter().position(|&it| it == var)?, direction })
    };
    keys.chain(ties).filter_map(criterion).collect()
}

impl Lowering<'_> {
    /// The solutions, with only the projected variables in scope, and the names of those in order.
    /// A subquery has the context that it stands in; the whole query's are distinct by their identity alone.
    pub(super) fn select(
        &mut self,
        select: &Select,
        context: Context<'_>,
        outside: Option<Context<'_>>,
    ) -> Result<(Solutions, Vec<Name>)> {
        let Select { head, modifiers, .. } = select;
        let columns = head.columns.as_deref().unwrap_or_default();
        let expressions = columns.iter().filter_map(|it| it.expression.as_ref());
        let expressions =
            expressions.chain(&modifiers.having).chain(modifiers.order.iter().map(|key| &key.0));
        let aggregates: Vec<_> = expressions
            .flat_map(Expression::parts)
            .filter(|it| matches!(it.kind, Kind::Aggregate(_)))
            .collect();
        let is_grouped = !(aggregates.is_empty() && modifiers.keys.is_empty());
        let mut all = self.empty();
        let values = select.values.as_ref().map(|values| self.values(values, context));
        let around = values.as_ref().filter(|_| !is_grouped).map(|it| context.and(it));
        let pattern =
            self.group(&select.pattern, Context { partners: around.as_ref(), ..context })?;
        self.join(&mut all, pattern);
        if is_grouped {
            outside.into_iter().for_each(|outside| self.narrow_keys(&mut all, select, outside));
            self.grouped(&mut all, select, &aggregates, context)?;
        }
        let mut conditions = self.conditions(modifiers.having.iter().collect());
        self.restrict(&mut all, &mut conditions);
        self.require(&mut all, &conditions, None, context)?;
        if let Some(values) = values {
            self.join(&mut all, values);
        }
        let mut names: Vec<Name> = if head.columns.is_none() {
            all.visible_names().cloned().collect()
        } else {
            Vec::new()
        };
        for column in columns {
            if is_grouped {
                self.check_grouped(&all, column.expression.as_ref(), &column.name)?;
            }
            match &column.expression {
                Some(_) if names.contains(&column.name.value) => {
                    return Err(self.error(
                        format!("`?{}` is selected twice", column.name.value),
                        &column.name.at,
                    ));
                }
                Some(expression) => self.bind(&mut all, expression, &column.name, context)?,
                None if names.contains(&column.name.value) => continue,
                None if all.scope.contains_key(&column.name.value) => {}
                None => self.warn_of_unbound(&column.name.value, &column.name.at, &all),
            }
            names.push(column.name.value.clone());
        }
        let (mut items, mut order) = (Vec::new(), Vec::new());
        for (key, descends) in &modifiers.order {
            order.push((self.value(key, &all, &mut items, context)?, *descends));
        }
        all.items.extend(items);
        if !order.is_empty() {
            all.order = order;
        }
        self.project(&mut all, &names, context);
        self.cut(&mut all, select, &names, context, outside.is_none());
        Ok((all, names))
    }

    /// Leaves out the groups whose keys would meet nothing outside, where those have few values there.
    fn narrow_keys(&mut self, all: &mut Solutions, select: &Select, outside: Context<'_>) {
        let (modifiers, columns) =
            (&select.modifiers, select.head.columns.as_deref().unwrap_or_default());
        if modifiers.offset > 0 || modifiers.limit.is_some() {
            return;
        }
        let keys =
            modifiers.keys.iter().filter(|it| it.1.is_none()).filter_map(|it| it.0.variable());
        for name in keys.filter(|&name| columns.iter().any(|it| it.name.value == *name)) {
            if let Some(values) = all.certain(name).and_then(|_| self.few_values(name, outside)) {
                self.join(all, values);
            }
        }
    }

    fn project(&mut self, all: &mut Solutions, names: &[Name], context: Context<'_>) {
        let mut scope = Scope::new();
        for name in names.iter().chain(context.graph_name()) {
            let slot = all
                .scope
                .get(name)
                .copied()
                .unwrap_or_else(|| Slot::uncertain(self.as_object(None, &mut all.items)));
            scope.insert(name.clone(), slot);
        }
        all.scope = scope;
    }

    fn cut(
        &mut self,
        all: &mut Solutions,
        select: &Select,
        names: &[Name],
        context: Context<'_>,
        is_whole: bool,
    ) {
        let (distinct, modifiers) = (select.head.distinct, &select.modifiers);
        let (is_sliced, graph) = (
            modifiers.offset > 0 || modifiers.limit.is_some(),
            context.graph_name().map(|it| all.scope[it].var),
        );
        let shown = unique(names.iter().map(|name| all.scope[name].var));
        self.at(if is_sliced { &modifiers.at } else { &select.head.at });
        if distinct {
            let earlier =
                std::mem::take(&mut all.identity).into_iter().filter(|var| shown.contains(var));
            all.identity = unique(earlier.chain(shown.iter().copied()).chain(graph));
        }
        if is_sliced || distinct && all.order.iter().any(|key| !shown.contains(&key.0)) {
            let others = all.order.iter().map(|key| key.0).chain(all.identity.iter().copied());
            let reads =
                unique(shown.iter().copied().chain(others).filter(|&var| Some(var) != graph));
            let slice = Slice {
                distinct: distinct.then_some(shown.len()),
                offset: modifiers.offset,
                limit: modifiers.limit,
            };
            let criteria = criteria(&reads, &all.order, all.identity.iter().chain(&reads).copied());
            let selection =
                Selection { columns: reads.len(), criteria, modifier: Modifier::Slice(slice) };
            self.modify(
                all,
                "slice",
                clause::Select { reads, results: Vec::new(), selection, body: Vec::new() },
                context,
            );
        } else if distinct && !is_whole {
            all.items =
                vec![self.stored("distinct", &all.identity, std::mem::take(&mut all.items))];
        }
    }

    /// Puts the body of `all` into a block, and reads its rows from a relation. Where the graph varies,
    /// the block is solved for each.
    fn modify(
        &mut self,
        all: &mut Solutions,
        stem: &str,
        mut select: clause::Select,
        context: Context<'_>,
    ) {
        let mut graphs = self.graphs(context);
        let graph = context.graph_name().map(|name| {
            graphs.rename(graphs.scope[name].var, all.scope[name].var);
            all.scope[name].var
        });
        select.body = std::mem::take(&mut all.items);
        let vars: Vec<_> = graph.into_iter().chain(select.gives()).collect();
        graphs.items.push(self.item(Goal::Select(Box::new(select))));
        all.items.push(self.stored(stem, &vars, graphs.items));
    }

    fn check_grouped(
        &self,
        groups: &Solutions,
        expression: Option<&Expression>,
        name: &crate::lang::At<Name>,
    ) -> Result<()> {
        let inside = expression
            .into_iter()
            .flat_map(Expression::parts)
            .filter_map(|it| Some((it.variable()?, &it.at)));
        let mut used = inside.chain(expression.is_none().then_some((&name.value, &name.at)));
        used.find(|it| !groups.scope.contains_key(it.0)).map_or(Ok(()), |(name, at)| {
            Err(self.error(format!("`?{name}` is neither grouped nor aggregated"), at).help(
                format!("add it to `GROUP BY`, or take one of its values with `SAMPLE(?{name})`"),
            ))
        })
    }

    fn grouped(
        &mut self,
        all: &mut Solutions,
        select: &Select,
        aggregates: &[&Expression],
        context: Context<'_>,
    ) -> Result<()> {
        if let Some(star) = &select.head.star {
            return Err(self
                .error("`*` cannot be selected from groups", star)
                .help("list the keys and the aggregates"));
        }
        let mut scope: Scope =
            context.graph_name().map(|it| (it.clone(), all.scope[it])).into_iter().collect();
        let (mut reads, mut items) = (Vec::new(), Vec::new());
        for (key, alias) in &select.modifiers.keys {
            alias.iter().try_for_each(|name| self.bind(all, key, name, context))?;
            let name = alias.as_ref().map(|it| &it.value).or(key.variable());
            let slot = match name.and_then(|name| all.scope.get(name)) {
                Some(slot) => *slot,
                None => Slot::uncertain(self.value(key, all, &mut items, context)?),
            };
            position(&mut reads, slot.var);
            scope.extend(name.map(|name| (name.clone(), slot)));
        }
        let (columns, mut totals, mut results) = (reads.len(), Vec::new(), Vec::new());
        for expression in aggregates {
            let Kind::Aggregate(aggregate) = &expression.kind else { continue };
            let values = self.aggregated(aggregate, all, &mut items, context)?;
            let columns = values.into_iter().map(|var| position(&mut reads, var)).collect();
            let total = Total {
                function: aggregate.function.clone(),
                distinct: aggregate.distinct,
                columns,
            };
            self.at(&expression.at);
            let at = position(&mut totals, total);
            results.extend((at == results.len()).then(|| self.var(clause::Kind::E, "total")));
            let is_certain =
                matches!(aggregate.function, SetFunction::Count | SetFunction::CountAll);
            scope.insert(
                aggregate_name(expression),
                Slot { var: results[at], is_certain, is_node: false },
            );
        }
        let mut order = Vec::new();
        if totals
            .iter()
            .any(|it| matches!(it.function, SetFunction::Sample | SetFunction::Concat(_)))
        {
            let graph = context.graph_name().map(|it| all.scope[it].var);
            let others = all.order.iter().map(|key| key.0).chain(all.identity.iter().copied());
            others.filter(|&var| Some(var) != graph).for_each(|var| _ = position(&mut reads, var));
            order = criteria(&reads, &all.order, all.identity.iter().chain(&reads).copied());
        }
        all.items.extend(items);
        all.identity = reads[..columns]
            .iter()
            .copied()
            .chain(context.graph_name().map(|it| all.scope[it].var))
            .collect();
        let selection = Selection { columns, criteria: order, modifier: Modifier::Group(totals) };
        self.at(aggregates.first().map_or(&select.modifiers.at, |it| &it.at));
        self.modify(
            all,
            "group",
            clause::Select { reads, results, selection, body: Vec::new() },
            context,
        );
        (all.scope, all.order) = (scope, Vec::new());
        Ok(())
    }

    /// The variables that an aggregate reads.
    fn aggregated(
        &mut self,
        aggregate: &Aggregate,
        all: &Solutions,
        items: &mut Vec<Item>,
        context: Context<'_>,
    ) -> Result<Vec<Var>> {
        let Some(argument) = &aggregate.argument else {
            return Ok(all
                .visible_names()
                .filter(|_| aggregate.distinct)
                .map(|it| all.scope[it].var)
                .collect());
        };
        let mut written = self.written(argument, all, items, context)?;
        let mut variables = argument.parts().filter_map(Expression::variable);
        if matches!(aggregate.function, SetFunction::Fold(Fold::Sum | Fold::Avg))
            && argument.variable().is_none()
            && variables.all(|name| all.scope.contains_key(name))
        {
            // An unbound value is passed over, but any other error spoils the sum, as a string does.
            let bound: String =
                (1..=written.inputs.len()).map(|at| format!(" (BOUND ?{at})")).collect();
            written.text = format!("(COALESCE {} (IF (&&{bound}) '' (COALESCE)))", written.text);
        }
        self.at(&argument.at);
        Ok(vec![self.result("value", &written, items)])
    }
}
