//! The replacements that a rewrite has made.

use super::solutions::Search;
use super::steps::{Fact, Reason};
use super::{Explainer, MOST_MATCHES};
use crate::base::error::Result;
use crate::base::term::Id;
use crate::engine::batch::machine::{Batch, StepState};
use crate::engine::batch::plan::Request;
use crate::engine::pattern::{Matcher, Resolved};
use crate::engine::rules::{Block, Goal, Rewrite, Rule};

impl Explainer<'_> {
    /// A step for each replacement that gave what was asked about; or if none did, for the first few.
    pub(super) fn steps_for_rewrite(
        &mut self,
        rule: &Rule,
        block: &Block,
        rewrite: &Rewrite,
        values: &[Id],
    ) -> Result<Vec<usize>> {
        let all = self.replacements(block, values)?;
        let (terms, mut wanted) = (&mut self.run.terms, Vec::new());
        if let Some(pattern) = self.wanted.map(|template| Resolved::new(template, terms)) {
            let mut matcher = Matcher::new(&pattern, self.run.settings.budget);
            for &replacement @ (.., new) in &all {
                let mut children = Vec::new();
                terms.append_children(new, &mut children);
                for child in children {
                    if wanted.last() != Some(&replacement)
                        && !matcher.matches(child, &[], terms)?.is_empty()
                    {
                        wanted.push(replacement);
                    }
                }
                if wanted.len() == MOST_MATCHES {
                    break;
                }
            }
        }
        let (rules, mut steps): (Vec<_>, _) =
            (block.body.iter().filter_map(Goal::as_block).collect(), Vec::new());
        for &(number, old, new) in
            if wanted.is_empty() { &all } else { &wanted }.iter().take(MOST_MATCHES)
        {
            let (own, mut values) = (rules[number], values.to_vec());
            values[rewrite.visited.index()] = old;
            let found = Search::new(&own.body).least(&mut self.run, &values, 1)?;
            let premises =
                found.first().map(|found| self.steps_for(rule, &own.body, found)).transpose()?;
            steps.push(self.add(
                Fact::Replaced(old, new),
                Reason::Holds(own.span.clone()),
                premises.unwrap_or_default(),
            ));
        }
        Ok(steps)
    }

    /// Runs the rewrite again, and gives each rule that it applies with the element and what replaces it.
    fn replacements(&mut self, block: &Block, values: &[Id]) -> Result<Vec<(usize, Id, Id)>> {
        let goals = [Goal::Block(block.clone())];
        let request = Request {
            inputs: &block.fixed,
            counts: true,
            ..Request::new(&goals, values.len(), &[])
        };
        let plan = self.run.planner().plan(request)?;
        let mut states = StepState::all(&plan);
        states.iter_mut().for_each(|state| state.replaced = Some(Vec::new()));
        let fixed: Vec<_> = block.fixed.iter().map(|var| values[var.index()]).collect();
        self.run.execute(&plan, &mut states, &Batch::single(&fixed), &mut |_, _| Ok(()))?;
        Ok(states.into_iter().filter_map(|state| state.replaced).flatten().collect())
    }
}
