//! RDF data seen as elements: one for each subject and each of its types.

use super::{Id, Layout, Terms, name, vocab};

/// Which elements are wanted, and which of their children. The default is all.
#[derive(Default)]
pub(crate) struct Selection {
    pub(crate) name: Option<Id>,
    /// Predicates that a subject must have, some with their object.
    pub(crate) required: Vec<(Id, Option<Id>)>,
    /// Whether the children for other predicates may be left out.
    pub(crate) only_required: bool,
}

/// The selected elements of a graph, which has each predicate with its subjects and objects in turn.
pub(crate) fn elements(graph: &[(Id, &[Id])], selection: &Selection, terms: &mut Terms) -> Vec<Id> {
    let triples = selected_triples(graph, selection, terms);
    of_triples(triples, graph.iter().map(|it| it.0), selection.name, terms)
}

/// The elements of these triples, or of those only the ones of one name. `predicates` are those that they have.
pub(crate) fn of_triples(
    mut triples: Vec<[Id; 3]>,
    predicates: impl Iterator<Item = Id>,
    only: Option<Id>,
    terms: &mut Terms,
) -> Vec<Id> {
    triples.sort_unstable();
    triples.dedup();
    let number = |predicate| Some((predicate, name::member_number(terms.lexical(predicate))?));
    let numbers: super::IdMap<u64> = predicates.filter_map(number).collect();
    let (mut out, mut types, mut children, mut members) = (vec![], vec![], vec![], vec![]);
    for about in triples.chunk_by(|a, b| a[0] == b[0]) {
        types.clear();
        children.clear();
        for &[_, predicate, object] in about {
            if predicate == vocab::RDF_TYPE && object.is_text() {
                types.push(object);
            } else if let Some(&number) = numbers.get(&predicate) {
                members.push((number, property(vocab::RDF_LI, object, terms)));
            } else {
                children.push(property(predicate, object, terms));
            }
        }
        if types.is_empty() {
            types.push(vocab::RDF_DESCRIPTION);
        }
        if types.iter().any(|&tag| terms.is_sequence(tag)) {
            terms.sort(&mut children);
            members.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| terms.compare(a.1, b.1)));
        }
        children.extend(members.drain(..).map(|(_, member)| member));
        let attributes = [[vocab::RDF_ABOUT, about[0][0]]];
        for &tag in types.iter().filter(|&&tag| only.is_none_or(|only| only == tag)) {
            out.extend(terms.make_element(tag, &attributes, &children, Layout::Fact));
        }
    }
    out
}

/// The triples of the subjects that have all that is required.
fn selected_triples(graph: &[(Id, &[Id])], selection: &Selection, terms: &Terms) -> Vec<[Id; 3]> {
    let class = selection.name.filter(|&name| name != vocab::RDF_DESCRIPTION);
    let required: Vec<_> =
        selection.required.iter().copied().chain(class.map(|_| (vocab::RDF_TYPE, class))).collect();
    // For each subject, how many of the requirements it has met in a row.
    let mut met = vec![0; terms.text_count()];
    for (number, &(predicate, wanted)) in (0u32..).zip(&required) {
        let pairs = graph.iter().filter(|it| it.0 == predicate).flat_map(|it| it.1.as_chunks().0);
        for &[subject, object] in pairs {
            let met = &mut met[subject.index()];
            *met += u32::from(*met == number && wanted.is_none_or(|wanted| wanted == object));
        }
    }
    let is_shown = |predicate: Id| {
        !selection.only_required
            || predicate == vocab::RDF_TYPE
            || required.iter().any(|it| it.0 == predicate)
    };
    let mut triples = Vec::new();
    for &(predicate, pairs) in graph.iter().filter(|it| is_shown(it.0)) {
        let pairs = pairs
            .as_chunks()
            .0
            .iter()
            .filter(|[subject, _]| met[subject.index()] as usize == required.len());
        triples.extend(pairs.map(|&[subject, object]| [subject, predicate, object]));
    }
    triples
}

fn property(name: Id, object: Id, terms: &mut Terms) -> Id {
    match object {
        Id::NO_CHILDREN => terms.store_element(name, &[], &[], false),
        _ if object.is_literal() => terms.store_element(name, &[], &[object.to_text()], false),
        _ => terms.store_element(name, &[[vocab::RDF_RESOURCE, object]], &[], false),
    }
}
