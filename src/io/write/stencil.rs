//! Writing rows without building their elements: each shape is spelled once, and so is each text.

use std::io::{self, Write};

use super::output::write_lines;
use super::texts::Texts;
use crate::base::term::rows::SortedRows;
use crate::base::term::shape::{Cell, Spot};
use crate::base::term::{Id, Terms};

const SPOTS: [Spot; 3] = [Spot::Attribute, Spot::Alone, Spot::Mixed];

/// Up to this many bytes are copied as one block.
const SHORT: usize = 48;

/// How a format spells a text.
pub(super) type Spell<'s> = &'s (dyn Fn(Id, Spot, &mut String) + Sync);

/// What to write for each row of one shape.
#[derive(Default)]
pub(super) struct Stencil {
    /// Each with the text before it.
    holes: Vec<(Padded, Hole)>,
    pub(super) end: String,
}

pub(super) enum Hole {
    Text(usize, Spot),
    /// The second stencil if the texts in these columns have more bytes than this, and else the first.
    ByLength(std::ops::Range<usize>, usize, [Stencil; 2]),
    /// This, if the text in that column has any characters.
    UnlessEmpty(usize, Padded),
}

impl Stencil {
    pub(super) fn push<const N: usize>(&mut self, pieces: [&str; N]) {
        self.end.extend(pieces);
    }

    pub(super) fn push_hole(&mut self, hole: Hole) {
        self.holes.push((std::mem::take(&mut self.end).into(), hole));
    }

    pub(super) fn push_cell(&mut self, cell: Cell, spot: Spot, spell: Spell<'_>) {
        match cell {
            Cell::Constant(text) => spell(text, spot, &mut self.end),
            Cell::Column(column) => self.push_hole(Hole::Text(column, spot)),
        }
    }

    fn each_text(&self, visit: &mut dyn FnMut(usize, Spot)) {
        for (_, hole) in &self.holes {
            match hole {
                Hole::Text(column, spot) => visit(*column, *spot),
                // Both have the same texts.
                Hole::ByLength(.., [first, _]) => first.each_text(visit),
                Hole::UnlessEmpty(..) => {}
            }
        }
    }

    fn measures(&self) -> bool {
        self.holes.iter().any(|it| !matches!(it.1, Hole::Text(..)))
    }

    #[inline]
    fn fill(&self, row: &[u32], spelled: &Spelled, out: &mut Vec<u8>) {
        for (before, hole) in &self.holes {
            push_start(&before.bytes, before.len, out);
            let len = |rank: &u32| spelled.lens[*rank as usize];
            match hole {
                Hole::Text(column, spot) => {
                    let (onward, len) = spelled.texts[*spot as usize].onward(row[*column]);
                    push_start(onward, len, out);
                }
                Hole::ByLength(columns, most, either) => {
                    let is_long = row[columns.clone()].iter().map(len).sum::<usize>() > *most;
                    either[usize::from(is_long)].fill(row, spelled, out);
                }
                Hole::UnlessEmpty(column, _) if len(&row[*column]) == 0 => {}
                Hole::UnlessEmpty(_, text) => push_start(&text.bytes, text.len, out),
            }
        }
        match self.end.as_bytes() {
            [] => {}
            &[only] => out.push(only),
            end => out.extend_from_slice(end),
        }
    }
}

/// A text with room behind it for [`push_start`].
pub(super) struct Padded {
    bytes: Vec<u8>,
    len: usize,
}

impl From<String> for Padded {
    fn from(text: String) -> Self {
        let (len, mut bytes) = (text.len(), text.into_bytes());
        bytes.resize(len.max(SHORT), 0);
        Self { bytes, len }
    }
}

/// Appends the first `len` bytes. Copying a fixed number and dropping the excess needs no call.
#[inline(always)]
fn push_start(bytes: &[u8], len: usize, out: &mut Vec<u8>) {
    match bytes.first_chunk::<SHORT>().filter(|_| len <= SHORT) {
        Some(start) => {
            let end = out.len() + len;
            out.extend_from_slice(start);
            out.truncate(end);
        }
        None => out.extend_from_slice(&bytes[..len]),
    }
}

/// By rank.
struct Spelled {
    /// For each spot.
    texts: [Texts; 3],
    /// Before they were spelled.
    lens: Vec<usize>,
}

/// For each rank, a bit for each spot in which one of `columns` has it. Those are by part.
pub(super) fn spots_by_rank(rows: &SortedRows, columns: &[Vec<(usize, Spot)>]) -> Vec<u8> {
    let mut spots = vec![0; rows.values.len()];
    for ((part, ranks), columns) in rows.parts.iter().zip(&rows.rows).zip(columns) {
        for &(column, spot) in columns {
            let ranks = ranks[column..].iter().step_by(part.width);
            ranks.for_each(|&rank| spots[rank as usize] |= 1 << spot as u8);
        }
    }
    spots
}

/// Writes each row through the stencil of its part, without the first `skipped` bytes of all.
pub(super) fn write(
    out: &mut dyn Write,
    rows: &SortedRows,
    stencils: &[Stencil],
    spell: Spell<'_>,
    terms: &Terms,
    threads: usize,
    skipped: usize,
) -> io::Result<()> {
    let columns = |stencil: &Stencil| {
        let mut columns = Vec::new();
        stencil.each_text(&mut |column, spot| columns.push((column, spot)));
        columns
    };
    let columns: Vec<_> = stencils.iter().map(columns).collect();
    let spots = spots_by_rank(rows, &columns);
    let texts = SPOTS.map(|spot| {
        let is_used = columns.iter().flatten().any(|it| it.1 == spot);
        Texts::of(if is_used { spots.len() } else { 0 }, threads, |rank, out| {
            if spots[rank] & 1 << spot as u8 != 0 {
                spell(rows.values[rank], spot, out);
            }
        })
    });
    let measured = if stencils.iter().any(Stencil::measures) { &rows.values[..] } else { &[] };
    let spelled =
        Spelled { texts, lens: measured.iter().map(|&it| terms.lexical(it).len()).collect() };
    write_lines(out, rows.len(), threads, |numbers, block| {
        for number in numbers.clone() {
            let (part, row) = rows.get(number);
            stencils[part].fill(row, &spelled, block);
        }
        if numbers.start == 0 {
            block.drain(..skipped);
        }
    })
}
