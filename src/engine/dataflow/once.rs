//! A run over data that does not change, in one process or as one of a cluster.

use std::sync::atomic::Ordering;
use std::sync::{Arc, RwLock};

use xxhash_rust::xxh3::xxh3_64;

use super::assemble::Assembly;
use super::documents::{Documents, Position};
use super::feed::Feed;
use super::shared::{Context, Ranks, common_values};
use super::team::Team;
use super::weight::Weight;
use crate::base::error::Result;
use crate::base::term::{Document, IdMap, Terms};
use crate::engine::backend::Settings;
use crate::engine::data::Data;
use crate::engine::linked::Linked;
use crate::engine::mismatches;
use crate::engine::model::Model;
use crate::engine::rules::Rules;

/// With fewer stated rows than `parallel_from`, it uses one thread.
pub(super) fn run(
    rules: &Arc<Rules>,
    parallel_from: usize,
    data: &Data,
    settings: Settings<'_>,
) -> Result<Model> {
    let (peers, budget) = (data.peers.as_deref(), settings.budget);
    peers.iter().try_for_each(|peers| peers.agree("arguments", call(rules, settings)))?;
    let mut terms = Terms::over(data.terms().clone());
    terms.set_ordered(settings.ordered);
    let linked = Arc::new(Linked::new(rules, settings.constraints, &mut terms)?);
    let (mut feed, mut documents) = (Feed::new(&linked), Documents::new(&linked));
    feed.shows_quads = rules.shows_graph;
    if peers.is_none_or(|peers| peers.process() == 0) {
        feed.program(&linked, settings, &mut terms)?;
    }
    feed_triples(data, &mut feed);
    let (positions, ranks) = positions(data, &documents, &terms)?;
    for (document, position) in data.documents().iter().zip(positions).filter(|it| !it.0.is_repeat)
    {
        let rows = documents.rows(document, position, &linked, &mut terms, budget)?;
        rows.each(|header, key, value| feed.push(header, key, value));
    }
    let (input, base) = (feed.take(), Arc::new(terms));
    let derived = settings.progress.map_or_else(Arc::default, |it| it.derived.clone());
    let context = Context {
        linked,
        base: base.clone(),
        ranks: Arc::new(RwLock::new(ranks)),
        derived: derived.clone(),
        peers: data.peers.clone(),
        in_parts: settings.in_parts,
    };
    let mut team = Team::start(context, &input, settings.threads, parallel_from, budget)?;
    let mut terms = Terms::over(base);
    let report = team.run(input, &mut terms, budget, true)?;
    drop(team);
    peers.iter().try_for_each(|peers| peers.check())?;
    let warnings = mismatches::warnings(&report.mismatches, rules, &terms);
    Ok(Model {
        warnings,
        has_derived: report.has_derived,
        merged_in_sum: documents.merged_in_sum,
        derived_rows: derived.load(Ordering::Relaxed),
        ..Assembly::of(rules, report.output).into_model(rules, terms)
    })
}

/// A hash of what a run is asked.
fn call(rules: &Rules, settings: Settings<'_>) -> u64 {
    let relations: Vec<_> = rules.relations.iter().map(|it| &it.name).collect();
    let choices = (rules.facts.len(), rules.shows_graph, settings.in_parts);
    xxh3_64(format!("{relations:?} {choices:?} {:?}", settings.parameters).as_bytes())
}

fn feed_triples(data: &Data, feed: &mut Feed) {
    for (predicate, pairs) in data.pairs() {
        for &[subject, object] in pairs.as_chunks().0 {
            let triple = [subject, predicate, object];
            feed.triple(
                triple,
                if data.named.has_lent(triple) { Weight::LENT } else { Weight::STATED },
            );
        }
    }
    data.each_statement(feed.reads_files(), |source, is_file, triple| {
        feed.statement(source, is_file, triple, Weight::STATED);
    });
}

/// Where each of this process's documents stands among those of all, and the ranks of all.
fn positions(data: &Data, documents: &Documents, terms: &Terms) -> Result<(Vec<Position>, Ranks)> {
    let peers = data.peers.as_deref();
    let (common, mut hashes) = (common_values(data.terms(), peers), IdMap::new());
    // Every process knows the names of all files.
    let files: IdMap<usize> = data.files.names.iter().copied().zip(0..).collect();
    let describe = |document: &Document| {
        let file =
            document.source.filter(|_| peers.is_some()).and_then(|it| files.get(&it)).copied();
        let hash =
            documents.are_ordered.then(|| terms.shared_hash(document.root, common, &mut hashes));
        (file.unwrap_or(usize::MAX), documents.size(document, terms), hash)
    };
    let own: Vec<_> = data.documents().iter().map(describe).collect();
    let shares = match peers {
        Some(peers) => peers.share("documents", &own)?,
        None => vec![own],
    };
    let all = shares.into_iter().enumerate();
    let mut all: Vec<_> = all
        .flat_map(|(process, own)| own.into_iter().enumerate().map(move |it| (process, it)))
        .collect();
    all.sort_by_key(|&(_, (_, (file, ..)))| file);
    let (mut positions, mut ranks) =
        (vec![Position::default(); data.documents().len()], Ranks::new());
    let mut next = Position::default();
    for (process, (number, (_, size, hash))) in all {
        if process == peers.map_or(0, |it| it.process()) {
            positions[number] = next;
        }
        ranks.extend(hash.map(|hash| (hash, next.documents)));
        next = next.after(size)?;
    }
    Ok((positions, ranks))
}
