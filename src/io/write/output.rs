//! Text on its way out.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::mpsc;

use crate::base::term::{Id, Terms};

/// How much text is gathered for one write.
const BLOCK: usize = 64 << 10;
/// How many lines are put together at a time.
const LINES: usize = 4 << 10;
/// More threads than this fill faster than one can write.
const MOST_FILLERS: usize = 4;
/// An element of this weight is too large to gather, and lighter ones are gathered up to about the other.
pub(super) const LARGE: usize = 1 << 21;
pub(super) const PART: usize = 1 << 17;
/// Deeper elements are not indented further, or deep nesting would take quadratic room.
const INDENTED_LEVELS: usize = 32;

/// Gathers text, which is quicker than many small writes through a trait object.
pub(super) struct Output<'a> {
    pub(super) text: String,
    out: &'a mut dyn Write,
}

impl<'a> Output<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { text: String::new(), out }
    }

    #[inline]
    pub(super) fn push<const N: usize>(&mut self, pieces: [&str; N]) {
        for piece in pieces {
            self.text.push_str(piece);
        }
    }

    #[inline]
    pub(super) fn new_line(&mut self, level: Option<usize>) {
        push_new_line(level, &mut self.text);
    }

    /// Writes the text once there is enough of it.
    #[inline]
    pub(super) fn spill(&mut self) -> io::Result<()> {
        if self.text.len() >= BLOCK {
            self.out.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    /// Writes the text so far, and gives where it goes.
    pub(super) fn drained(&mut self) -> io::Result<&mut dyn Write> {
        self.out.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(self.out)
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.out.write_all(self.text.as_bytes())
    }
}

/// Starts a line of XML at this level, unless there is none.
#[inline]
pub(super) fn push_new_line(level: Option<usize>, out: &mut String) {
    if let Some(level) = level {
        out.push('\n');
        out.extend(std::iter::repeat_n("  ", level.min(INDENTED_LEVELS)));
    }
}

/// Writes `count` lines, which `fill` appends by number.
pub(super) fn write_lines(
    out: &mut dyn Write,
    count: usize,
    threads: usize,
    fill: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let parts: Vec<_> =
        (0..count).step_by(LINES).map(|start| start..count.min(start + LINES)).collect();
    write_parts(out, &parts, threads, fill)
}

/// Lets `write` write all the elements, some at a time by their positions. Threads share those that are not large.
pub(super) fn write_elements(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    threads: usize,
    write: impl Fn(Range<usize>, &mut dyn Write) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let fill = |part, block: &mut Vec<u8>| write(part, block).expect("memory takes any write");
    let (mut parts, mut start, mut total) = (Vec::new(), 0, 0);
    for (position, &element) in elements.iter().enumerate().filter(|_| threads > 1) {
        let weight = terms.element(element).weight;
        total += weight;
        if weight >= LARGE {
            write_parts(out, &std::mem::take(&mut parts), threads, fill)?;
            write(start..position + 1, out)?;
        } else if total >= PART {
            parts.push(start..position + 1);
        } else {
            continue;
        }
        (start, total) = (position + 1, 0);
    }
    write_parts(out, &parts, threads, fill)?;
    write(start..elements.len(), out)
}

/// Writes what `fill` appends for each part. Given several threads, they fill in turn while this one writes.
pub(super) fn write_parts(
    out: &mut dyn Write,
    parts: &[Range<usize>],
    threads: usize,
    fill: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let (is_short, parts) = (parts.len() < 8, || parts.iter().cloned());
    if threads == 1 || is_short {
        let mut block = Vec::new();
        return parts().try_for_each(|part| {
            block.clear();
            fill(part, &mut block);
            out.write_all(&block)
        });
    }
    let (fillers, fill) = (threads.min(MOST_FILLERS), &fill);
    std::thread::scope(|scope| {
        let start = |filler| {
            let (filled, blocks) = mpsc::sync_channel(4);
            let (written, spare) = mpsc::channel::<Vec<u8>>();
            scope.spawn(move || {
                parts().skip(filler).step_by(fillers).try_for_each(|part| {
                    let mut block = spare.try_recv().unwrap_or_default();
                    block.clear();
                    fill(part, &mut block);
                    filled.send(block)
                })
            });
            (blocks, written)
        };
        let channels: Vec<_> = (0..fillers).map(start).collect();
        let blocks = channels
            .iter()
            .cycle()
            .map_while(|(blocks, written)| Some((blocks.recv().ok()?, written)));
        blocks.into_iter().try_for_each(|(block, written)| {
            out.write_all(&block)?;
            // No spare blocks are needed once all are filled.
            let _ = written.send(block);
            Ok(())
        })
    })
}
