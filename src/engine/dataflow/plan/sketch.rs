//! A HyperLogLog sketch: about how many distinct values a column has.

use xxhash_rust::xxh3::xxh3_64;

use crate::base::term::Id;

/// They give an error of about an eighth.
const REGISTERS: usize = 64;
/// The correction of Flajolet et al. for so many.
const BIAS: f64 = 0.709;

#[derive(Clone)]
pub(super) struct Sketch([u8; REGISTERS]);

impl Default for Sketch {
    fn default() -> Self {
        Self([0; REGISTERS])
    }
}

impl Sketch {
    #[inline]
    pub(super) fn add(&mut self, value: Id) {
        let hash = xxh3_64(&value.0.to_le_bytes());
        let register = &mut self.0[hash as usize % REGISTERS];
        *register = (*register).max(hash.leading_zeros() as u8 + 1);
    }

    pub(super) fn count(&self) -> f64 {
        let size = REGISTERS as f64;
        let sum: f64 = self.0.iter().map(|&rank| 0.5f64.powi(rank.into())).sum();
        let (estimate, empty) = (BIAS * size * size / sum, self.0.iter().filter(|&&it| it == 0));
        match empty.count() {
            // Few values are counted better by the registers that they have left empty.
            empty @ 1.. if estimate < 2.5 * size => size * (size / empty as f64).ln(),
            _ => estimate,
        }
    }
}

#[test]
fn counts_are_near_and_ignore_repeats() {
    for count in [1, 30, 1000, 50_000] {
        let mut sketch = Sketch::default();
        (0..2 * count).for_each(|number| sketch.add(Id(number / 2)));
        assert!((0.7..1.4).contains(&(sketch.count() / f64::from(count))), "{count}");
    }
}
