//! Labels for blank nodes that depend only on what the answers say of them.
//!
//! The labels that readers make count files and nodes, so an edit anywhere in the data shifts them,
//! and with them the order of answers.

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::base::term::Name;

/// How many steps away a difference may lie and still tell two blank nodes apart.
const ROUNDS: usize = 16;

/// The text of one answer, with its blank nodes left out.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) text: String,
    /// Where in the text each belongs.
    pub(super) blanks: Vec<(usize, Name)>,
    /// A hash of the text and of all that is said of its blank nodes.
    colour: u64,
}

impl Entry {
    pub(super) fn filled(&self, mut label: impl FnMut(&str) -> String) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for (at, blank) in &self.blanks {
            text.extend([&self.text[done..*at], &label(blank)]);
            done = *at;
        }
        text + &self.text[done..]
    }

    /// The text before its first blank node, if it has one.
    fn lead(&self) -> Option<&str> {
        self.blanks.first().map(|(at, _)| &self.text[..*at])
    }
}

/// Whether a reader or the evaluator made this label. Any other text is the user's, and stays.
pub(super) fn is_generated(text: &str) -> bool {
    if let Some(digest) = text.strip_prefix("_:n") {
        return digest.len() == 24 && digest.bytes().all(|byte| byte.is_ascii_hexdigit());
    }
    let Some(numbered) = text.strip_prefix("_:f").or(text.strip_prefix("_:s")) else {
        return false;
    };
    let label = numbered.trim_start_matches(|c: char| c.is_ascii_digit());
    label.len() < numbered.len()
        && label.starts_with(['_', 'b'])
        && !label.contains(|c: char| c.is_whitespace())
}

pub(super) struct Labels<'a> {
    numbers: HashMap<Name, usize>,
    last: usize,
    taken: &'a HashSet<String>,
}

impl<'a> Labels<'a> {
    /// `taken` are texts of the user's that look like labels.
    pub(super) fn new(entries: &mut [Entry], taken: &'a HashSet<String>) -> Self {
        colour(entries);
        Self { numbers: HashMap::new(), last: 0, taken }
    }

    /// Sorts the entries whose order the old labels decided, and numbers their blank nodes.
    pub(super) fn arrange(&mut self, entries: &mut [Entry]) {
        for run in entries.chunk_by_mut(|a, b| a.lead().is_some() && a.lead() == b.lead()) {
            run.sort_by(|a, b| (&a.text, a.colour).cmp(&(&b.text, b.colour)));
            for alike in run.chunk_by_mut(|a, b| a.colour == b.colour) {
                alike.sort_by_cached_key(|entry| {
                    let numbers = entry.blanks.iter().map(|(_, blank)| self.numbers.get(blank));
                    numbers.map(|number| *number.unwrap_or(&usize::MAX)).collect::<Vec<_>>()
                });
                alike.iter().flat_map(|entry| &entry.blanks).for_each(|it| self.number(&it.1));
            }
        }
    }

    fn number(&mut self, blank: &Name) {
        self.numbers.entry(blank.clone()).or_insert_with(|| {
            self.last += 1;
            while self.taken.contains(&format!("_:b{}", self.last)) {
                self.last += 1;
            }
            self.last
        });
    }

    /// The text of an entry that has been arranged.
    pub(super) fn fill(&self, entry: &Entry) -> String {
        entry.filled(|blank| format!("_:b{}", self.numbers[blank]))
    }
}

/// Colour refinement: a node's colour sums up the entries that it stands in, and theirs take in its.
fn colour(entries: &mut [Entry]) {
    let mix = |seed: u64, value: u64| xxh3_64_with_seed(&value.to_le_bytes(), seed);
    let mut entries: Vec<_> = entries.iter_mut().filter(|it| !it.blanks.is_empty()).collect();
    entries.iter_mut().for_each(|entry| entry.colour = xxh3_64(entry.text.as_bytes()));
    for _ in 0..ROUNDS {
        let mut nodes = HashMap::<Name, u64>::new();
        for entry in &entries {
            for (at, blank) in &entry.blanks {
                let sum = nodes.entry(blank.clone()).or_default();
                *sum = sum.wrapping_add(mix(entry.colour, *at as u64));
            }
        }
        for entry in &mut entries {
            entry.colour = entry.blanks.iter().map(|it| nodes[&it.1]).fold(entry.colour, mix);
        }
    }
}
