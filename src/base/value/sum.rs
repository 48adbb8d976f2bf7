//! Sums and means that are the same in whatever order the numbers come.

use super::decimal::Decimal;
use super::number::{Number, Rank, Value, binary_result, overflow};
use crate::base::error::Result;
use crate::base::limits::Limits;

/// The numbers so far.
#[derive(Clone)]
pub(crate) struct Sum {
    count: usize,
    exact: Decimal,
    /// Floats and doubles, which are added in order of size at the end.
    binary: Vec<f64>,
    rank: Rank,
    typed: bool,
}

impl Default for Sum {
    fn default() -> Self {
        Self {
            count: 0,
            exact: Decimal::ZERO,
            binary: Vec::new(),
            rank: Rank::Integer,
            typed: false,
        }
    }
}

impl Sum {
    #[inline]
    pub(crate) fn add(&mut self, number: &Number, limits: &Limits) -> Result<()> {
        number.check(limits)?;
        match &number.value {
            Value::Exact(decimal) => self.exact = self.exact.plus(decimal),
            Value::Binary(value) => self.binary.push(*value),
        }
        (self.count, self.rank) = (self.count + 1, self.rank.max(number.rank));
        self.typed |= number.typed;
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// That of no numbers is 0.
    pub(crate) fn total(self) -> Result<Number> {
        self.over(None, true)
    }

    pub(crate) fn mean(self) -> Result<Option<Number>> {
        let count = self.count;
        (count > 0).then(|| self.over(Some(count), true)).transpose()
    }

    /// The total or the mean as XPath has them: 0 for no numbers, and infinite past the largest double.
    pub(crate) fn by_ieee(self, is_mean: bool) -> Result<Number> {
        let divisor = Some(self.count).filter(|&count| is_mean && count > 0);
        Ok(self.over(divisor, false)?.typed_if(true))
    }

    fn over(self, divisor: Option<usize>, must_be_finite: bool) -> Result<Number> {
        let Self { exact, mut binary, rank, typed, .. } = self;
        let rank = rank.max(if divisor.is_some() { Rank::Decimal } else { Rank::Integer });
        if binary.is_empty() {
            let quotient = divisor.map(|divisor| exact.over(&Decimal::whole(divisor as i128)));
            return Ok(Number { value: Value::Exact(quotient.unwrap_or(exact)), rank, typed });
        }
        let are_finite = must_be_finite && binary.iter().all(|value| value.is_finite());
        binary.extend((exact != Decimal::ZERO).then(|| Number::plain(exact).promote(rank)));
        binary.sort_unstable_by(f64::total_cmp);
        let result = binary.iter().sum::<f64>() / divisor.unwrap_or(1) as f64;
        let value = binary_result(result, rank, are_finite).ok_or_else(|| overflow("a sum"))?;
        Ok(Number { value, rank, typed })
    }
}
