//! Finding the few short names that a file repeats, without hashing or comparing them byte by byte.

/// How many names are remembered.
const SLOTS: usize = 1 << 8;

/// A length, and the bytes at both ends. It tells apart all names of up to [`Key::WHOLE`] bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key(usize, u64, u64);

impl Key {
    const WHOLE: usize = 16;

    #[inline(always)]
    fn of(name: &[u8]) -> Self {
        let (first, last) = if let Some((a, b)) = name.first_chunk().zip(name.last_chunk()) {
            (u64::from_le_bytes(*a), u64::from_le_bytes(*b))
        } else if let Some((a, b)) = name.first_chunk().zip(name.last_chunk()) {
            (u32::from_le_bytes(*a).into(), u32::from_le_bytes(*b).into())
        } else if let Some((&a, &b)) = name.first().zip(name.last()) {
            (u16::from_le_bytes([a, name[name.len() / 2]]).into(), b.into())
        } else {
            (0, 0)
        };
        Self(name.len(), first, last)
    }

    #[inline(always)]
    fn slot(self) -> usize {
        let mixed = self.1.rotate_left(29) ^ self.2 ^ self.0 as u64;
        (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize
    }
}

/// A cache in front of a map from names. Each name has one slot, and pushes out what was there.
pub(super) struct Recent<T>(Box<[Option<Entry<T>>; SLOTS]>);

type Entry<T> = (Key, Box<str>, T);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Box::new(std::array::from_fn(|_| None)))
    }
}

impl<T> Recent<T> {
    #[inline(always)]
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        let key = Key::of(name.as_bytes());
        let (known, text, value) = self.0[key.slot()].as_ref()?;
        (*known == key && (name.len() <= Key::WHOLE || **text == *name)).then_some(value)
    }

    pub(super) fn insert(&mut self, name: &str, value: T) {
        let key = Key::of(name.as_bytes());
        let text = if name.len() <= Key::WHOLE { "" } else { name };
        self.0[key.slot()] = Some((key, text.into(), value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_one_byte_are_told_apart() {
        for length in 0..40 {
            let (mut recent, name) = (Recent::default(), "a".repeat(length));
            recent.insert(&name, length);
            assert_eq!(recent.get(&name), Some(&length));
            assert_eq!(recent.get(&format!("{name}a")), None);
            for at in 0..length {
                let other = format!("{}b{}", &name[..at], &name[at + 1..]);
                assert!(
                    length > Key::WHOLE || Key::of(other.as_bytes()) != Key::of(name.as_bytes())
                );
                assert_eq!(recent.get(&other), None);
            }
        }
    }
}
