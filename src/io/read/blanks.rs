//! The names that blank nodes get when their files are read.

use std::fmt::Write;
use std::sync::Arc;

use hashbrown::HashMap;

/// Names the blank nodes of one file.
#[derive(Clone)]
pub(crate) struct Blanks {
    /// The number of the file.
    file: usize,
    count: usize,
    pub(super) has_labels: bool,
    /// The number of each label that may be random. None if labels stay as they are.
    numbered: Option<Arc<HashMap<u128, usize>>>,
}

/// The JSON-LD parser labels unnamed nodes with 128 random bits in hexadecimal, and output must not be random.
fn random_bits(label: &str) -> Option<u128> {
    let may_be_random = label.len() >= 12
        && !label.starts_with('0')
        && label.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'));
    u128::from_str_radix(may_be_random.then_some(label)?, 16).ok()
}

impl Blanks {
    /// Numbering labels takes all of the file, so that is only done if it `is_whole`.
    pub(super) fn new(file: usize, is_whole: bool) -> Self {
        Self { file, count: 0, has_labels: false, numbered: is_whole.then(Arc::default) }
    }

    /// The name of a node that has no label.
    pub(super) fn fresh(&mut self) -> String {
        self.count += 1;
        format!("_:f{}b{}", self.file, self.count)
    }

    /// Appends the name of the node that the file calls `label`.
    pub(super) fn push_name(&mut self, label: &str, out: &mut String) {
        let number = self.numbered.as_mut().zip(random_bits(label)).map(|(numbered, bits)| {
            *Arc::make_mut(numbered).entry(bits).or_insert_with(|| {
                self.count += 1;
                self.count
            })
        });
        self.has_labels = true;
        self.push(label, number, out);
    }

    /// The name that a node with this label has, if the file has one.
    #[cfg(feature = "dataflow")]
    pub(crate) fn name(&self, label: &str) -> String {
        let numbered = self.numbered.as_ref().zip(random_bits(label));
        let mut name = String::new();
        self.push(
            label,
            numbered.and_then(|(numbered, bits)| numbered.get(&bits).copied()),
            &mut name,
        );
        name
    }

    fn push(&self, label: &str, number: Option<usize>, out: &mut String) {
        let _ = match number {
            Some(number) => write!(out, "_:f{}b{number}", self.file),
            None => write!(out, "_:f{}_{label}", self.file),
        };
    }
}
