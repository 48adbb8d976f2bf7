//! An element pattern as goals of its rule.

use super::body::RuleBuilder;
use super::template::{split_vars, template_of};
use crate::base::clause::flat::Flat;
use crate::base::clause::{Identity, Node, Term, Var};
use crate::engine::rules::{Arg, Atom, Goal, Op, Template};

impl RuleBuilder<'_, '_> {
    pub(super) fn element(&mut self, pattern: &Node) {
        let split = split_vars(pattern);
        let hints: Vec<_> = split.iter().filter_map(|&var| Some((var, self.hint(var)?))).collect();
        if let Some(atom) = self.flattener.flat_atom(pattern) {
            return self.read(atom, pattern);
        }
        let pieces = if hints.is_empty() {
            self.pieces(pattern)
        } else if self.scope.identity != Identity::Values {
            vec![self.template(pattern)]
        } else {
            let read = self.read_outside(pattern);
            let (mut template, mut columns) =
                template_of(pattern, |var| read.contains(&var) && !self.is_separate(var));
            template.with_element = true;
            let element = self.fresh("element");
            columns.push(element);
            let goal = self.matching(pattern, element, &hints);
            self.scope.goals.push(goal);
            vec![(template, columns)]
        };
        for (template, columns) in pieces {
            let args = columns.into_iter().map(Arg::Var).collect();
            let atom = Atom::of(self.flattener.matches(template), args);
            self.read(atom, pattern);
        }
    }

    /// Reads a relation that the heads which `pattern` may match must feed.
    fn read(&mut self, atom: Atom, pattern: &Node) {
        self.flattener.links.add_reader(&atom, pattern);
        self.scope.goals.push(Goal::Atom(atom));
    }

    /// The templates whose rows join to give the solutions of `pattern`, each with its columns.
    fn pieces(&mut self, pattern: &Node) -> Vec<(Template, Vec<Var>)> {
        self.split(pattern).unwrap_or_else(|| {
            vec![self.with_late_rest(pattern).unwrap_or_else(|| self.template(pattern))]
        })
    }

    /// The template whose rows are the solutions of `pattern`, as this scope tells them apart.
    pub(super) fn template(&mut self, pattern: &Node) -> (Template, Vec<Var>) {
        let (mut read, ordered) = (self.read_outside(pattern), self.flattener.how.ordered);
        if self.scope.identity == Identity::Matches {
            read.extend(pattern.identifying_vars(ordered));
        }
        let (mut template, mut columns) = template_of(pattern, |var| read.contains(&var));
        template.placed =
            self.scope.identity != Identity::Values && Flat::of(pattern, ordered).is_none();
        columns.extend(template.placed.then(|| self.place()));
        (template, columns)
    }

    pub(super) fn matching(&mut self, pattern: &Node, element: Var, hints: &[(Var, Var)]) -> Goal {
        let (mut template, columns) = self.template(pattern);
        let column_of =
            |var: Var| columns.iter().position(|&it| it == var).map(|at| Var(at as u32));
        template.hints = hints.iter().filter_map(|&(var, _)| column_of(var)).collect();
        let inputs: Vec<_> = [element].into_iter().chain(hints.iter().map(|hint| hint.1)).collect();
        Goal::compute(Op::Match(self.flattener.template(template)), &inputs, &columns)
    }

    /// An element pattern inside `in`. Nothing derived is in any source, so no head is linked to it.
    pub(super) fn stated(&mut self, source: &Term, pattern: &Node) {
        for (template, columns) in self.pieces(pattern) {
            let args =
                columns.into_iter().map(Arg::Var).chain([self.flattener.arg(source)]).collect();
            let relation = self.flattener.matches(Template { sourced: true, ..template });
            self.scope.goals.push(Goal::Atom(Atom::of(relation, args)));
        }
    }
}
