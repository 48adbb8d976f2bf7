//! The updates that tell the dataflow what is stated. What no rule can read is left out.

use super::tags::{self, Tag};
use super::updates::{Header, Place, Updates};
use super::weight::Weight;
use crate::base::clause::Among;
use crate::base::error::Result;
use crate::base::term::{Id, IdMap, IdSet, Terms, vocab};
use crate::engine::backend::Settings;
use crate::engine::ground::fact_row;
use crate::engine::linked::Linked;
use crate::engine::rules::Content;

pub(super) struct Feed {
    /// Those of the triples that are read, unless all are.
    predicates: Option<IdSet>,
    /// The relations of what sources state: by their predicate, and under [`Id::NONE`] those of all.
    quads: IdMap<Vec<(Tag, Among)>>,
    /// Whether templates match the resources of the default graph, and those of each source.
    gathers: [bool; 2],
    /// Whether the quads of named graphs go into the result.
    pub(super) shows_quads: bool,
    updates: Vec<Updates>,
}

impl Feed {
    pub(super) fn new(linked: &Linked) -> Self {
        let (rules, mut predicates, mut quads) =
            (&linked.rules, IdSet::new(), IdMap::<Vec<_>>::new());
        for (id, relation) in rules.relations.iter().enumerate() {
            match relation.content {
                Content::Triples(name) => _ = predicates.insert(linked.constants[name]),
                Content::Quads(name, among) => {
                    let predicate = name.map_or(Id::NONE, |name| linked.constants[name]);
                    quads.entry(predicate).or_default().push((tags::given(id), among));
                }
                _ => {}
            }
        }
        Self {
            predicates: (!rules.uses_whole_graph).then_some(predicates),
            quads,
            gathers: [false, true].map(|it| rules.patterns_of_resources(it).next().is_some()),
            shows_quads: false,
            updates: Vec::new(),
        }
    }

    /// All that has been fed since the last call.
    pub(super) fn take(&mut self) -> Vec<Updates> {
        std::mem::take(&mut self.updates)
    }

    #[inline]
    pub(super) fn push(&mut self, header: Header, key: &[Id], value: &[Id]) {
        Updates::push_to(&mut self.updates, header, key, value);
    }

    #[inline]
    fn fact(&mut self, tag: Tag, row: &[Id], weight: Weight) {
        self.push(Header::of_fact(tag, weight), row, &[]);
    }

    fn property(&mut self, reducer: Tag, key: &[Id], property: [Id; 2], weight: Weight) {
        let header = Header::of_fact(reducer, weight.times(Weight::ONE));
        self.push(
            Header { place: Place::Groups, tags: [reducer, tags::SOLUTION], ..header },
            key,
            &property,
        );
    }

    fn reads(&self, predicate: Id) -> bool {
        self.predicates.as_ref().is_none_or(|it| it.contains(&predicate))
    }

    /// Whether it matters which file states what.
    pub(super) fn reads_files(&self) -> bool {
        self.gathers[1] || self.quads.values().flatten().any(|it| it.1 == Among::AllSources)
    }

    /// A triple of the default graph.
    #[inline]
    pub(super) fn triple(&mut self, [s, p, o]: [Id; 3], weight: Weight) {
        if self.reads(p) {
            self.fact(tags::GRAPH, &[s, p, o], weight);
        }
        if self.gathers[0] {
            self.property(tags::RESOURCES, &[s], [p, o], weight);
        }
    }

    /// A triple as that of a file or of a named graph. Its being in the default graph is another matter.
    pub(super) fn statement(
        &mut self,
        source: Id,
        is_file: bool,
        [s, p, o]: [Id; 3],
        weight: Weight,
    ) {
        let (row, is_triple) = ([source, s, o, p], p != vocab::IS_GRAPH);
        for (predicate, width) in
            [(p, 3), (Id::NONE, 4)].into_iter().take(1 + usize::from(is_triple))
        {
            for &(tag, among) in self.quads.get(&predicate).into_iter().flatten() {
                if !is_file || among == Among::AllSources {
                    Updates::push_to(
                        &mut self.updates,
                        Header::of_fact(tag, weight),
                        &row[..width],
                        &[],
                    );
                }
            }
        }
        if self.gathers[1] && is_triple {
            self.property(tags::SOURCED_RESOURCES, &[s, source], [p, o], weight);
        }
        if self.shows_quads && !is_file {
            self.fact(tags::QUADS, &[s, p, o, source], weight);
        }
    }

    /// The parameters, and what the program states.
    pub(super) fn program(
        &mut self,
        linked: &Linked,
        settings: Settings<'_>,
        terms: &mut Terms,
    ) -> Result<()> {
        let rules = &linked.rules;
        self.fact(tags::UNIT, &[], Weight::STATED);
        for (id, relation) in rules.relations.iter().enumerate() {
            if let Content::Parameter(name) = &relation.content {
                self.fact(
                    tags::given(id),
                    &[terms.intern_text(&settings.parameter(name)?)],
                    Weight::STATED,
                );
            }
        }
        for (relation, clause) in &rules.facts {
            let Some(row) = fact_row(clause, terms, &settings.budget.limits)? else { continue };
            match rules.relations[*relation].content {
                Content::Triples(name) => {
                    self.fact(tags::GRAPH, &[row[0], linked.constants[name], row[1]], Weight::ONE)
                }
                _ => self.fact(tags::given(*relation), &row, Weight::ONE),
            }
        }
        let stated = rules.stated.as_ref().map(|it| it.pairs(terms, |it| self.reads(it)));
        for (predicate, pairs) in stated.into_iter().flatten() {
            pairs
                .chunks(2)
                .for_each(|it| self.fact(tags::GRAPH, &[it[0], predicate, it[1]], Weight::ONE));
        }
        Ok(())
    }
}
