//! Numbers and runs of bytes.

use super::fault::{Checked, damaged};

/// Appends a number as LEB128: seven bits to a byte, the lowest first.
pub(super) fn push_number(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Appends bytes after their count.
pub(super) fn push_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    push_number(bytes.len(), out);
    out.extend_from_slice(bytes);
}

/// What is left to read.
#[derive(Clone, Copy, Default)]
pub(super) struct Input<'a>(pub(super) &'a [u8]);

impl<'a> Input<'a> {
    pub(super) fn take(&mut self, count: usize) -> Checked<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| damaged("a section ends too early"))
    }

    /// A number below 2³², so that nothing that is computed from a few of them overflows.
    pub(super) fn number(&mut self) -> Checked<usize> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 && number <= u64::from(u32::MAX) {
                return Ok(number as usize);
            }
        }
        Err(damaged("a number is too large"))
    }

    pub(super) fn bytes(&mut self) -> Checked<&'a [u8]> {
        let count = self.number()?;
        self.take(count)
    }

    pub(super) fn text(&mut self) -> Checked<&'a str> {
        std::str::from_utf8(self.bytes()?).map_err(|_| damaged("a string is not UTF-8"))
    }
}
