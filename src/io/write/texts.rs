//! The spellings of distinct values, each made once.

use crate::base::parallel;

/// Texts in one buffer, by number.
pub(super) struct Texts {
    pub(super) characters: String,
    bounds: Vec<usize>,
}

impl Default for Texts {
    fn default() -> Self {
        Self { characters: String::new(), bounds: vec![0] }
    }
}

impl Texts {
    /// What `spell` appends for each number below `len`.
    pub(super) fn of(
        len: usize,
        threads: usize,
        spell: impl Fn(usize, &mut String) + Sync,
    ) -> Self {
        let share = len.div_ceil(threads).max(parallel::WORTH_FROM);
        let shares = parallel::each(threads, (0..len).step_by(share), |start| {
            let mut texts = Self::default();
            for number in start..len.min(start + share) {
                spell(number, &mut texts.characters);
                texts.close();
            }
            texts
        });
        let join = |mut all: Self, more: Self| {
            all.bounds.extend(more.bounds[1..].iter().map(|end| all.characters.len() + end));
            all.characters += &more.characters;
            all
        };
        shares.into_iter().reduce(join).unwrap_or_default()
    }

    /// Makes a text of what was appended to `characters` since the last one.
    pub(super) fn close(&mut self) {
        self.bounds.push(self.characters.len());
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> &str {
        &self.characters[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    #[inline]
    pub(super) fn bytes(&self, number: u32) -> &[u8] {
        &self.characters.as_bytes()[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    /// The bytes from a text on, and how many are its own.
    #[inline]
    pub(super) fn onward(&self, number: u32) -> (&[u8], usize) {
        let (start, end) = (self.bounds[number as usize], self.bounds[number as usize + 1]);
        (&self.characters.as_bytes()[start..], end - start)
    }

    /// The numbers, in the order of their texts, which must hold no NUL.
    ///
    /// IRIs share long beginnings, so this sorts by eight bytes at a time and never reads those again.
    pub(super) fn sorted(&self) -> Vec<u32> {
        let mut keyed: Vec<(u64, u32)> = (0..self.len() as u32).map(|number| (0, number)).collect();
        let mut pending = vec![(0..keyed.len(), 0)];
        while let Some((range, depth)) = pending.pop() {
            let (mut start, group) = (range.start, &mut keyed[range]);
            for (key, number) in group.iter_mut() {
                *key = key_of(&self.bytes(*number)[depth..]);
            }
            group.sort_unstable_by_key(|&(key, _)| key);
            for run in group.chunk_by(|a, b| a.0 == b.0) {
                if run.len() > 1 && run[0].0 & 0xFF != 0 {
                    pending.push((start..start + run.len(), depth + 8));
                }
                start += run.len();
            }
        }
        keyed.into_iter().map(|(_, number)| number).collect()
    }
}

/// The first eight bytes, filled up with zeros.
#[inline]
fn key_of(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(
        bytes
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))),
    )
}
