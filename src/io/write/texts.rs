//! The spellings of distinct values, each made once.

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
