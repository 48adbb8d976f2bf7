//! Batches of bindings.

use crate::base::term::Id;
use crate::engine::batch::plan::Operand;

/// About the most rows in a batch: enough to spread the cost of a step, few enough to stay in the cache.
pub(super) const BATCH: usize = 1024;

/// Bindings, a column for each variable.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) len: usize,
    pub(crate) columns: Vec<Vec<Id>>,
}

impl Batch {
    /// One row of these values.
    pub(crate) fn single(values: &[Id]) -> Self {
        Self { len: 1, columns: values.iter().map(|&value| vec![value]).collect() }
    }

    #[inline]
    pub(crate) fn get(&self, operand: Operand, row: usize) -> Id {
        match operand {
            Operand::Column(column) => self.columns[column][row],
            Operand::Const(value) => value,
        }
    }

    /// The values of an operand, and how far apart those of two rows are.
    #[inline]
    pub(super) fn strided<'b>(&'b self, operand: &'b Operand) -> (&'b [Id], usize) {
        match operand {
            Operand::Column(column) => (&self.columns[*column], 1),
            Operand::Const(value) => (std::slice::from_ref(value), 0),
        }
    }

    /// The operands' values in these rows, each with its number among them, as a block's plan takes them.
    pub(super) fn numbered(&self, operands: &[Operand], rows: &[usize]) -> Self {
        let column = |&operand: &_| rows.iter().map(|&row| self.get(operand, row)).collect();
        let numbers = (0..rows.len() as u32).map(Id).collect();
        Self { len: rows.len(), columns: operands.iter().map(column).chain([numbers]).collect() }
    }

    /// Appends the operands' values, row after row.
    pub(crate) fn append_rows(
        &self,
        operands: &[Operand],
        rows: std::ops::Range<usize>,
        out: &mut Vec<Id>,
    ) {
        let start = out.len();
        if let [Operand::Column(a), Operand::Column(b)] = *operands {
            // The commonest case, in a loop that the compiler vectorises.
            let pairs = self.columns[a][rows.clone()].iter().zip(&self.columns[b][rows]);
            return out.extend(pairs.flat_map(|(&a, &b)| [a, b]));
        }
        out.resize(start + rows.len() * operands.len(), Id::NONE);
        for (position, &operand) in operands.iter().enumerate() {
            let places =
                out[start..].chunks_exact_mut(operands.len()).map(|row| &mut row[position]);
            match operand {
                Operand::Const(value) => places.for_each(|place| *place = value),
                Operand::Column(column) => {
                    places
                        .zip(&self.columns[column][rows.clone()])
                        .for_each(|(place, &value)| *place = value);
                }
            }
        }
    }
}
