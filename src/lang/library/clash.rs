//! The contradictions that the libraries find, and N3's rules that conclude `false`.

use hashbrown::HashSet;

use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::term::{Id, Order, Prefixes, Terms};
use crate::engine;
use crate::io::write::triple_line;

/// The libraries' own query. It is asked beside the user's, and each answer is a contradiction.
pub(crate) const QUERY: &str = "library--inconsistent";

/// How many are shown of each rule. One wrong triple often causes many.
const SHOWN: usize = 5;

/// A fault for each of the first few contradictions under each rule, and how many there are in all.
pub(crate) fn inconsistencies(
    model: &engine::Model,
    prefixes: &Prefixes,
    budget: &Budget,
) -> Result<(Vec<Error>, usize)> {
    if !model.has_rows(QUERY) {
        return Ok((Vec::new(), 0));
    }
    let mut terms = model.store();
    Ok(contradictions(&model.answers(QUERY, &mut terms, 1, budget)?, &mut terms, prefixes))
}

/// The same for these answers of [`QUERY`], which are sorted.
pub(crate) fn contradictions(
    answers: &[Id],
    terms: &mut Terms,
    prefixes: &Prefixes,
) -> (Vec<Error>, usize) {
    let mut clashes: Vec<_> = answers.iter().map(|&it| read(it, terms)).collect();
    // A symmetric rule finds the same triples in two orders.
    let mut seen = HashSet::new();
    clashes.retain(|(rule, triples)| {
        let mut triples = triples.clone();
        triples.sort_unstable();
        seen.insert((*rule, triples))
    });
    let mut faults = Vec::new();
    for alike in clashes.chunk_by(|a, b| a.0 == b.0) {
        for (number, (rule, triples)) in (1..).zip(alike.iter().take(SHOWN)) {
            let rule = terms.lexical(*rule);
            let fault = Error::data(format!("inconsistent data: {} ({rule})", meaning(rule)));
            let lines = triples.iter().map(|&triple| triple_line(triple, terms, prefixes));
            let fault = match triples.is_empty() {
                true => fault,
                false => fault.note(lines.collect::<Vec<_>>().join("\n")),
            };
            faults.push(match alike.len() - number {
                more if more > 0 && number == SHOWN => {
                    fault.note(format!("this rule finds {more} more"))
                }
                _ => fault,
            });
        }
    }
    (faults, clashes.len())
}

/// The rule and the triples of one answer.
fn read(answer: Id, terms: &mut Terms) -> (Id, Vec<[Id; 3]>) {
    let [rule, s, p, o] = ["rule", "s", "p", "o"].map(|name| terms.intern(name));
    let clash = terms.element(answer);
    let (rule, children) = (clash.attribute(rule).unwrap_or_default(), clash.children.to_vec());
    let mut triples = Vec::new();
    for child in children {
        let triple = terms.element(child);
        let ([s, p, o], inside) =
            ([s, p, o].map(|it| triple.attribute(it)), triple.children.to_vec());
        let object = o.unwrap_or_else(|| terms.children_value(&inside, Order::None));
        let triple = [s.unwrap_or_default(), p.unwrap_or_default(), object];
        if !triples.contains(&triple) {
            triples.push(triple);
        }
    }
    (rule, triples)
}

fn meaning(rule: &str) -> &'static str {
    match rule {
        "eq-diff1" | "eq-diff2" | "eq-diff3" => "individuals are both the same and different",
        "prp-irp" => "an irreflexive property links something to itself",
        "prp-asyp" => "an asymmetric property holds both ways",
        "prp-pdw" | "prp-adp" => "disjoint properties share a pair",
        "prp-npa1" | "prp-npa2" => "a triple is both denied and true",
        "prp-fp, dt-diff" => "a functional property has two values",
        "cls-nothing2" => "owl:Nothing has a member",
        "cls-com" => "something is in a class and in its complement",
        "cax-dw" | "cax-adc" => "disjoint classes share a member",
        "cls-maxc1" | "cls-maxqc1" | "cls-maxc2, dt-diff" => "a property has too many values",
        "ill-typed" => "a literal is not valid for its datatype",
        "datatype-subclass" => "a datatype is below one that has none of its values",
        // Such a rule goes by its file and line.
        _ if rule.contains(':') => "a rule concludes `false`",
        _ => "a value is outside the datatype that it must have",
    }
}
