//! A block of a clause as a block of its rule.

use super::body::RuleBuilder;
use super::fusion::Fused;
use crate::base::clause::{
    self, Aggregate, Fold, Function, Identity, Item, SetOf, Term, Var, VarSet,
};
use crate::base::source::Span;
use crate::base::term::Text;
use crate::engine::rules::{
    Arg, Block, BlockKind, Folded, Goal, Makes, Op, Rewrite, Selected, Sorted, Total, Totals,
    tells_rows_apart,
};

impl RuleBuilder<'_, '_> {
    /// `fused` are the constraints that a `SetOf` is to compute in place of its set.
    pub(super) fn block(&mut self, item: &Item, visible: &VarSet, fused: Option<&Vec<Fused<'_>>>) {
        let (mut fixed, identity) =
            (item.waits_for(visible), item.identity_inside(self.scope.identity));
        let mut inner = self.scope.inner(&fixed, identity);

        if item.is_rewrite() {
            inner.visited = Some(self.fresh("visited"));
        } else if item.replacement().is_some() {
            fixed.extend(inner.visited);
        } else {
            inner.visited = None;
        }
        let mut outer = std::mem::replace(&mut self.scope, inner);
        self.body(item.inner().unwrap_or_default(), &item.collected());
        let mut counts = identity == Identity::Matches;
        let kind = match (&item.goal, fused) {
            (clause::Goal::SetOf(set_of), Some(fused)) => {
                let members = set_of.constructor.vars();
                counts = tells_rows_apart(&self.scope.goals, &members | &fixed);
                self.totals_of_set(if counts { VarSet::new() } else { members }, fused, !counts)
            }
            (clause::Goal::SetOf(set_of), None) => self.set_of(set_of),
            (clause::Goal::Optional(optional), _) => {
                outer.places.extend(&self.scope.places);
                BlockKind::Optional([&optional.gives[..], &self.scope.places].concat())
            }
            (clause::Goal::Aggregate(aggregate), _) => self.aggregate(aggregate, &item.span),
            (clause::Goal::Select(select), _) => BlockKind::Select(Box::new(Selected {
                reads: select.reads.clone(),
                gives: select.gives().collect(),
                selection: select.selection.clone(),
            })),
            _ => BlockKind::Not,
        };
        let body = std::mem::replace(&mut self.scope, outer).goals;
        let (fixed, span) = (fixed.into_iter().collect(), item.span.clone());
        self.scope.goals.push(Goal::Block(Block { fixed, body, kind, counts, span }));
    }

    /// Notes the patterns of the last block, if that is a `SetOf` that `body` adds up.
    pub(super) fn note_summed(&mut self, item: &Item, body: &[Item]) {
        let (clause::Goal::SetOf(set_of), Some(Goal::Block(block))) =
            (&item.goal, self.scope.goals.last())
        else {
            return;
        };
        let adds_up = |other: &Item| {
            matches!(&other.goal, clause::Goal::Constraint(it) if it.inputs.first() == Some(&Term::Var(set_of.set))
            && Fold::adds_up(&it.name))
        };
        if body.iter().any(adds_up) && !self.clause.is_in_view() {
            let relations = block.body.iter().filter_map(|goal| goal.as_atom()?.relation());
            self.flattener
                .rules
                .summed
                .extend(relations.map(|relation| (relation, item.span.clone())));
        }
    }

    fn set_of(&mut self, set_of: &SetOf) -> BlockKind {
        let (template, columns) = self.flattener.builder(&set_of.constructor);
        let member = self.fresh("member");
        self.compute(Op::BuildChildren(template), &columns, &[member]);
        BlockKind::SetOf { member, set: set_of.set }
    }

    fn totals_of_set(&mut self, members: VarSet, fused: &[Fused<'_>], distinct: bool) -> BlockKind {
        let mut reads = members.into_iter().map(Arg::Var).collect();
        let total = |it: &Fused<'_>| {
            let folded = it
                .folded
                .as_ref()
                .map(|(fold, value)| self.folded(*fold, value, it.result, it.span, &mut reads));
            Total { result: it.result, folded, typed: false }
        };
        let totals = fused.iter().map(total).collect();
        BlockKind::Totals(Totals { totals, reads, distinct, of_set: true })
    }

    fn folded(
        &mut self,
        fold: Fold,
        value: &Term,
        result: Var,
        span: &Span,
        reads: &mut Vec<Arg>,
    ) -> Folded {
        let value = self.flattener.arg(value);
        let column = reads.iter().position(|&it| it == value).unwrap_or(reads.len());
        reads.extend((column == reads.len()).then_some(value));
        Folded { fold, column, call: self.call(fold.constraint(), vec![false], Some(result), span) }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, span: &Span) -> BlockKind {
        let Aggregate { result, function, sorting, .. } = aggregate;
        let total = |folded, typed, reads| {
            let totals = vec![Total { result: *result, folded, typed }];
            BlockKind::Totals(Totals { totals, reads, distinct: false, of_set: false })
        };
        let makes = match function {
            Function::Rewrite { document } => {
                let name = |rule: &Item| {
                    rule.replacement()?
                        .pattern
                        .as_element()?
                        .name
                        .as_const()
                        .map(|name| Text::plain(name.lexical.clone()))
                };
                let names = aggregate
                    .body
                    .iter()
                    .map(|rule| Some(self.flattener.constant(&name(rule)?)))
                    .collect();
                let visited = self.scope.visited.unwrap_or(*document);
                return BlockKind::Rewrite(Rewrite {
                    document: *document,
                    result: *result,
                    visited,
                    names,
                });
            }
            Function::Count { typed } => return total(None, *typed, Vec::new()),
            Function::Fold { fold, value, typed } => {
                let mut reads = Vec::new();
                let folded = self.folded(*fold, value, *result, span, &mut reads);
                return total(Some(folded), *typed, reads);
            }
            Function::Join { value, separator } => Makes::Text {
                value: self.flattener.arg(value),
                separator: self.flattener.arg(separator),
            },
            Function::Collect { member, distinct, as_written } => {
                let (template, columns) = self.flattener.builder(member);
                Makes::Children { template, columns, distinct: *distinct, as_written: *as_written }
            }
        };
        BlockKind::Sorted(Box::new(Sorted {
            result: *result,
            keys: sorting
                .keys
                .iter()
                .map(|key| (self.flattener.arg(&key.value), key.descending))
                .collect(),
            places: self.scope.places.clone(),
            makes,
            limit: sorting.limit.as_ref().map(|it| self.flattener.arg(it)),
            offset: sorting.offset.as_ref().map(|it| self.flattener.arg(it)),
        }))
    }
}
