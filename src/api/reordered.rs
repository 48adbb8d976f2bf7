//! Telling the users of documents that the document view would keep their order and their repeats.

use hashbrown::HashSet;

use super::Run;
use crate::base::clause::{Atom, Function, Goal, Head};
use crate::base::error::{Error, Warning};
use crate::base::term::markup::local_name;
use crate::base::term::{Id, IdMap, IdSet, Terms};
use crate::engine::Model;

/// How many elements of the answers are looked into.
pub(super) const MOST_ELEMENTS: usize = 1000;

impl Run<'_> {
    /// At most one warning, for a run outside the view that has these answers.
    pub(super) fn advice_on_view(
        &self,
        model: &Model,
        answers: Option<(&[Id], &Terms)>,
    ) -> Option<Warning> {
        let warning = if let Some(span) = &model.merged_in_sum {
            Error::data("equal siblings of a document count once in this sum")
                .at(span, "a set has each member once")
                .help(
                    "`@document` keeps them: add that line, and write `$S:total = sum $S:x { … }`",
                )
        } else {
            let (answers, terms) = answers.filter(|_| self.reads_documents_outside_view())?;
            let parent = self.loaded_with(&self.sorted_neighbours(answers, terms))?;
            Error::data(format!(
                "the answers have the children of a `<{}>` in another order than its document",
                local_name(terms.lexical(parent))
            ))
            .note("a rule or a set keeps no order among children")
            .help("`@document .` at the top of the file keeps them in order")
        };
        Some(warning.into_warning())
    }

    fn reads_documents_outside_view(&self) -> bool {
        !self.program.is_in_view() && self.dataset.document_count() > 0
    }

    /// Whether there may be advice on answers whose children all stand as their heads have them.
    pub(super) fn may_reorder_rows(&self) -> bool {
        self.reads_documents_outside_view() && self.written_order().is_some()
    }

    /// For elements of the data, those that follow them in an answer only because that was sorted.
    fn sorted_neighbours(&self, answers: &[Id], terms: &Terms) -> IdMap<Vec<Id>> {
        let is_loaded =
            |id: Id| id.is_element() && id.index() < self.dataset.data.terms().node_count();
        let written = self.written_order();
        let mut waiting: Vec<_> = answers.iter().copied().take(MOST_ELEMENTS).collect();
        let mut followers = IdMap::<Vec<Id>>::new();
        for _ in 0..MOST_ELEMENTS {
            let Some(id) = waiting.pop() else { break };
            let element = terms.element(id);
            if is_loaded(id) && element.listed {
                continue;
            }
            let children = terms.shown_children(&element);
            let children = &children[..children.len().min(MOST_ELEMENTS)];
            // An answer has the children of a set or a bag in sorted order.
            let may_be_sorted = written
                .as_ref()
                .filter(|_| children.is_sorted_by(|&a, &b| terms.compare(a, b).is_le()));
            let name = |child: Id| terms.lexical(terms.element(child).name);
            for &[a, b] in
                children.array_windows().filter(|&&[a, b]| a != b && is_loaded(a) && is_loaded(b))
            {
                if !element.listed
                    || may_be_sorted.is_some_and(|it| !it.contains(&[name(a), name(b)]))
                {
                    followers.entry(a).or_default().push(b);
                }
            }
            waiting.extend(children.iter().filter(|it| it.is_element()));
        }
        followers
    }

    /// The names that stand side by side in the heads of queries. None if only the queries decide what order
    /// their answers have.
    fn written_order(&self) -> Option<HashSet<[&str; 2]>> {
        let (mut pairs, mut loses_order) = (HashSet::<[&str; 2]>::new(), false);
        for clause in &self.program.compiled().clauses {
            loses_order |= matches!(clause.gives(), Some(Atom::Element(_))) && !clause.is_fact();
            let mut heads = Vec::from_iter(match &clause.head {
                Head::Answer { element, .. } => Some(element),
                Head::Fact(_) => None,
            });
            for (item, _) in clause.items() {
                match &item.goal {
                    Goal::SetOf(_) => loses_order = true,
                    Goal::Aggregate(it) if let Function::Collect { member, .. } = &it.function => {
                        if !it.sorting.keys.is_empty() {
                            return None;
                        }
                        heads.push(member);
                    }
                    _ => {}
                }
            }
            for head in heads {
                head.each_node(&mut |node| {
                    let names: Vec<_> = node
                        .inside()
                        .iter()
                        .filter_map(|it| Some(&*it.as_element()?.name.as_const()?.lexical))
                        .collect();
                    pairs.extend(names.array_windows::<2>());
                });
            }
        }
        loses_order.then_some(pairs)
    }

    /// The name of a loaded element in which a child comes after one of its followers.
    fn loaded_with(&self, followers: &IdMap<Vec<Id>>) -> Option<Id> {
        let (data, terms) = (&self.dataset.data, self.dataset.data.terms());
        let involved: IdSet = followers
            .iter()
            .flat_map(|(first, others)| others.iter().chain([first]))
            .copied()
            .collect();
        let mut waiting: Vec<_> =
            data.documents().iter().map(|it| it.root).filter(|_| !involved.is_empty()).collect();
        let (mut visited, mut before) = (vec![false; terms.node_count()], IdSet::new());
        while let Some(element) = waiting.pop().map(|id| terms.element(id)) {
            before.clear();
            for &child in element.children.iter().filter(|it| it.is_element()) {
                let is_late = |before: &IdSet| {
                    followers
                        .get(&child)
                        .is_some_and(|all| all.iter().any(|it| before.contains(it)))
                };
                if involved.contains(&child) && before.insert(child) && is_late(&before) {
                    return Some(element.name);
                }
                waiting.extend(
                    (element.depth > 2 && !std::mem::replace(&mut visited[child.index()], true))
                        .then_some(child),
                );
            }
        }
        None
    }
}
