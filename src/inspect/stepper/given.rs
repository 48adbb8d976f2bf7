//! The facts that the stepper starts from: the ground unit clauses, and the data.

use super::bindings::Bindings;
use super::ground::{Builder, Fact};
use super::parent::parts;
use super::scope::Gives;
use super::state::Source;
use super::{Stepper, sort_triples, triples_of};
use crate::base::clause::{Among, Atom, Given, Goal};
use crate::base::error::Result;
use crate::base::term::{Id, Layout, resources, vocab};

impl Stepper<'_, '_> {
    pub(super) fn add_given_facts(&mut self) -> Result<()> {
        for (at, scope) in self.scopes.iter().enumerate().filter(|it| it.1.is_ground_unit()) {
            let Gives::Fact(atom) = scope.gives else { continue };
            let fact =
                Builder { bindings: &Bindings::default(), terms: self.terms, layout: Layout::Fact }
                    .fact(atom);
            fact.map(|fact| self.add_unit(fact, atom.best(), Source::Written(at))).transpose()?;
        }
        let (data, graph) = (self.problem.data, self.problem.data.pairs());
        let mut facts: Vec<_> = resources::elements(&graph, &Default::default(), self.terms)
            .into_iter()
            .map(|it| (it, Fact::Element(it)))
            .collect();
        let mut number = 0;
        for document in data.documents().iter().filter(|it| !it.is_repeat) {
            match self.withheld(document.root)? {
                Some(row) => _ = self.add_fact(row, Source::Data),
                None => facts
                    .push((document.root, Fact::Document(document.source, number, document.root))),
            }
            number += parts(document.root, self.terms).len() as u32;
        }
        facts.sort_by(|a, b| self.terms.compare(a.0, b.0));
        let (mut triples, mut quads): (Vec<_>, _) =
            (triples_of(&graph).collect(), data.named.statements());
        sort_triples(&mut triples, self.terms);
        sort_triples(&mut quads, self.terms);
        let quads = quads
            .into_iter()
            .map(|[triple @ .., graph]| Fact::Quad(graph, triple, Among::NamedGraphs));
        let facts = facts
            .into_iter()
            .map(|it| it.1)
            .chain(triples.into_iter().map(Fact::Triple))
            .chain(quads);
        facts.chain(self.facts_of_sources()).for_each(|fact| _ = self.add_fact(fact, Source::Data));
        Ok(())
    }

    /// What `in` and `rewrite` read beside documents, if the description has either.
    fn facts_of_sources(&mut self) -> Vec<Fact> {
        let reads = |atom: &Atom| {
            matches!(atom, Atom::Quad(.., Among::AllSources))
                || matches!(atom, Atom::Helper(it) if it.given().is_some())
        };
        if !self
            .problem
            .description
            .clauses
            .iter()
            .any(|clause| clause.atoms().iter().any(|it| reads(it.0)))
        {
            return Vec::new();
        }
        let (data, row) = (self.problem.data, |given: Given, row: &[Id]| {
            Fact::Helper(given.name().into(), row.to_vec())
        });
        let mut facts: Vec<_> =
            data.document_rows(self.terms).iter().map(|it| row(Given::Document, it)).collect();
        let mut quads: Vec<_> =
            data.sources().map(|source| [source, vocab::IS_GRAPH, source, source]).collect();
        for (source, graph) in &data.pairs_by_source() {
            let graph: Vec<_> =
                graph.iter().map(|(&predicate, pairs)| (predicate, &pairs[..])).collect();
            quads.extend(
                triples_of(&graph)
                    .map(|[subject, predicate, object]| [subject, predicate, object, *source]),
            );
            let mut elements = resources::elements(&graph, &Default::default(), self.terms);
            self.terms.sort(&mut elements);
            facts.extend(
                elements.into_iter().map(|element| row(Given::Stated, &[*source, element])),
            );
        }
        sort_triples(&mut quads, self.terms);
        facts.extend(
            quads
                .into_iter()
                .map(|[triple @ .., source]| Fact::Quad(source, triple, Among::AllSources)),
        );
        facts
    }

    /// The row that a document is in place of an element, if `@least` or `@greatest` is to choose among its like.
    fn withheld(&mut self, document: Id) -> Result<Option<Fact>> {
        let mut takers = Vec::new();
        for (scope, part) in
            self.scopes.iter().flat_map(|scope| scope.parts.iter().map(move |part| (scope, part)))
        {
            if let Goal::Atom(Atom::Helper(helper)) = &part.item.goal
                && let Some((pattern, rank)) = helper.withheld()
                && !scope
                    .matcher(self.terms, &self.problem.budget)
                    .node(pattern, document, &Bindings::default())?
                    .is_empty()
            {
                takers.push((rank, &helper.name));
            }
        }
        Ok(takers.into_iter().min().map(|(_, name)| Fact::Helper(name.clone(), vec![document])))
    }
}
