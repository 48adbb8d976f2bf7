//! Data that changes at random, kept apart from any live model.

use std::collections::BTreeSet;

use crate::agreement::dice::Dice;
use crate::{Compiler, Dataset, Quad, Transaction, Triple};

#[derive(Clone, Default)]
pub(super) struct State {
    /// The triples of the file `data.nt`, those of the source `inserted`, and those that no file states.
    filed: BTreeSet<Triple>,
    inserted: BTreeSet<Triple>,
    added: BTreeSet<Triple>,
    quads: BTreeSet<Quad>,
    /// Names and texts, in the order of loading.
    documents: Vec<(String, String)>,
}

impl State {
    pub(super) fn of(files: &[(String, String)]) -> Self {
        let (documents, graphs): (Vec<_>, Vec<_>) =
            files.iter().cloned().partition(|it| it.0.ends_with(".xml"));
        let mut dataset = Dataset::new();
        graphs.iter().for_each(|(name, text)| dataset.load_str(name, text).unwrap());
        let program = Compiler::new().source("empty.rdd", "").compile().unwrap();
        let triples = program.run(&dataset).graph().unwrap().triples().collect::<Vec<_>>();
        let quads: BTreeSet<_> = dataset.quads().collect();
        let own = triples.into_iter().filter(|triple| quads.iter().all(|it| it.triple() != triple));
        let (added, filed) = own.partition(has_blank);
        Self { filed, inserted: BTreeSet::new(), added, quads, documents }
    }

    pub(super) fn dataset(&self) -> Dataset {
        let mut dataset = Dataset::new();
        for (name, triples) in [("data.nt", &self.filed), ("inserted", &self.inserted)] {
            dataset
                .load_str(name, &String::from_iter(triples.iter().map(|it| format!("{it}\n"))))
                .unwrap();
        }
        self.documents.iter().for_each(|(name, text)| dataset.load_str(name, text).unwrap());
        dataset.add_triples(self.added.iter().cloned()).unwrap();
        dataset.add_quads(self.quads.iter().cloned()).unwrap();
        dataset
    }

    /// Some of it: at times nothing, so that the joins are planned again.
    pub(super) fn part(&self, dice: &Dice) -> Self {
        let (mut part, percent) = (self.clone(), dice.pick(&[0, 60, 90, 100]));
        part.filed.retain(|_| dice.chance(percent));
        part.added.retain(|_| dice.chance(percent));
        part.quads.retain(|_| dice.chance(percent));
        part.documents.retain(|_| dice.chance(percent));
        part
    }

    /// Makes random changes with what `all` has, and gives them as a transaction.
    pub(super) fn change(&mut self, all: &Self, dice: &Dice) -> Transaction {
        let mut transaction = Transaction::new();
        let triples = all.filed.iter().chain(&all.added).chain(all.quads.iter().map(Quad::triple));
        let triples: Vec<_> = triples.cloned().collect();
        let (most, inserts) = (dice.pick(&[2, 6, 2 + 2 * triples.len()]), dice.pick(&[20, 50, 90]));
        for _ in 0..if triples.is_empty() { 0 } else { dice.between(1, most) } {
            let mut triple = dice.pick(&triples);
            if dice.chance(10) {
                triple = with_subject(&triple, dice.pick(&triples).subject(), dice);
            }
            let quad = dice.any(&all.quads).filter(|_| dice.chance(50)).cloned();
            match (quad, dice.chance(inserts)) {
                (Some(quad), true) => {
                    self.quads.insert(quad.clone());
                    transaction.insert_quad(quad)
                }
                (Some(quad), false) => {
                    self.quads.remove(&quad);
                    transaction.delete_quad(quad)
                }
                (None, true) => {
                    let set = if has_blank(&triple) { &mut self.added } else { &mut self.inserted };
                    set.insert(triple.clone());
                    transaction.insert(triple)
                }
                (None, false) => {
                    for set in [&mut self.filed, &mut self.inserted, &mut self.added] {
                        set.remove(&triple);
                    }
                    transaction.delete(triple)
                }
            };
        }
        if let Some((name, text)) = dice.any(&all.documents).filter(|_| dice.chance(70)) {
            let was_there = self.documents.extract_if(.., |it| it.0 == *name).count() > 0;
            if was_there && dice.chance(70) {
                transaction.delete_document(name);
            } else {
                transaction.insert_document(name, text.as_str());
                self.documents.push((name.clone(), text.clone()));
            }
        }
        transaction
    }
}

/// A file would give its blank nodes other names.
fn has_blank(triple: &Triple) -> bool {
    triple.to_string().contains("_:")
}

/// At times the subject is one that no store has seen.
fn with_subject(triple: &Triple, subject: &str, dice: &Dice) -> Triple {
    let subject =
        if dice.chance(40) { format!("urn:x:fresh{}", dice.below(4)) } else { subject.to_owned() };
    match triple.is_literal() {
        true => Triple::literal(&subject, triple.predicate(), triple.object()),
        false => Triple::resource(&subject, triple.predicate(), triple.object().as_str()),
    }
}
