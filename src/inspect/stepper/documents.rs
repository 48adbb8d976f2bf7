//! Rewriting a document. Each rule is posed for each element, as a problem of its own.

use super::Stepper;
use super::bindings::{Binding, Bindings};
use super::ground::Fact;
use super::state::{Action, Block, Selected, Source, State, Step};
use crate::base::clause::{Given, Goal, Var};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::{Content, Id, Order};

impl Stepper<'_, '_> {
    /// The E-value that the selected rewrite makes of `document`.
    pub(super) fn rewritten(&mut self, document: Var, selected: &Selected) -> Result<Option<Id>> {
        let Some(root) =
            selected.clause.instance.bindings.id(document).filter(|it| it.is_element())
        else {
            return Ok(None);
        };
        let mut actual = std::mem::take(&mut self.state);
        self.state.labels = actual.labels.clone();
        self.add_given_facts()?;
        let value = self.replacement(root, selected, &self.state.clone())?;
        actual.labels = self.state.labels.clone();
        self.state = actual;
        self.terms.replaced_root(root, value).map(Some)
    }

    /// What takes the place of an element. `start` has the facts that are given.
    fn replacement(&mut self, element: Id, selected: &Selected, start: &State) -> Result<Id> {
        let mut values = Vec::new();
        for child in self.terms.element(element).children.to_vec() {
            values.push(
                child
                    .is_element()
                    .then(|| with_stack(|| self.replacement(child, selected, start)))
                    .transpose()?,
            );
        }
        let element = self.terms.with_replaced(element, |position, _| values[position]);
        let (instance, scopes) = (&selected.clause.instance, self.scopes);
        let rules = scopes[instance.scope].parts[selected.part]
            .inner
            .iter()
            .flat_map(|&it| &scopes[it].parts);
        for rule in rules {
            let (Some(inner), Some(parts), Goal::Aggregate(list)) =
                (rule.inner, rule.item.replacement(), &rule.item.goal)
            else {
                continue;
            };
            let name = parts.pattern.as_element().and_then(|it| it.name.as_const());
            if name.is_some_and(|name| {
                *name.lexical != *self.terms.lexical(self.terms.element(element).name)
            }) {
                continue;
            }
            self.state = State { labels: self.state.labels.clone(), ..start.clone() };
            self.add_fact(Fact::Helper(Given::Visited.name().into(), vec![element]), Source::Data);
            let fixed: Bindings = rule
                .needs
                .iter()
                .filter_map(|&var| Some((var, Binding::exact(instance.bindings.id(var)?))))
                .collect();
            let products = vec![self.pose(inner, fixed.clone(), 0, None)];
            self.state.subgoals[0].block = Some(Block::new(selected));
            self.record(Step { action: Action::Enter(selected.clone()), products })?;
            self.finish()?;

            let matches = self.state.subgoals[0]
                .block
                .as_ref()
                .map(|it| it.matches.clone())
                .unwrap_or_default();
            let mut holders = Vec::new();
            let listed = self.aggregate(list, &fixed, matches.iter().collect())?;
            listed.into_iter().for_each(|value| self.terms.append_children(value, &mut holders));
            if let Some(&first) = holders.first() {
                return Ok(Content::edited(first, self.terms, |_, _, _, _| false)
                    .into_value(Order::Listed, self.terms));
            }
        }
        Ok(element)
    }
}
