//! From bytes to text: gzip, byte-order marks and encodings.

use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::gzip::Members;

/// Enough for any magic number and any reasonable XML declaration.
const HEAD: usize = 1024;

/// What no reader takes, by how it starts.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"BZh", "packed with bzip2"),
    (b"\xFD7zXZ", "packed with xz"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1F\x8B", "packed with gzip twice"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

pub(super) enum Failure {
    Io(io::Error),
    /// The next bytes are no text in this encoding.
    Malformed(&'static Encoding),
    /// Completes "the file is …".
    Foreign(String),
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}

enum Mode {
    /// Only ASCII so far, and nothing declared that rules out a legacy code page.
    Undecided,
    Utf8,
    Other(encoding_rs::Decoder),
}

pub(super) struct Decoder<'a> {
    stream: Box<dyn Read + 'a>,
    /// Read, and not yet decoded.
    raw: Vec<u8>,
    mode: Mode,
    /// Whether the file turned out not to be UTF-8, and is taken for windows-1252.
    pub(super) guessed: bool,
}

impl<'a> Decoder<'a> {
    pub(super) fn open(stream: &'a mut dyn Read, may_guess: bool) -> Result<Self, Failure> {
        let (mut stream, mut raw): (Box<dyn Read>, _) = (Box::new(stream), Vec::new());
        append(&mut stream, HEAD, &mut raw)?;
        if raw.starts_with(b"\x1F\x8B") {
            let packed = Cursor::new(std::mem::take(&mut raw)).chain(stream);
            stream = Box::new(Members::new(BufReader::with_capacity(32 << 10, packed)));
            append(&mut stream, HEAD, &mut raw)?;
        }
        if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| raw.starts_with(magic)) {
            return Err(Failure::Foreign((*what).to_owned()));
        }
        let encoding = match (Encoding::for_bom(&raw), &raw[..]) {
            (Some((encoding, mark)), _) => {
                raw.drain(..mark);
                Some(encoding)
            }
            (None, [1..=127, 0, ..]) => Some(UTF_16LE),
            (None, [0, 1..=127, ..]) => Some(UTF_16BE),
            (None, _) => declared_encoding(&raw)?,
        };
        let mode = match encoding {
            None if may_guess => Mode::Undecided,
            Some(other) if other != UTF_8 => Mode::Other(other.new_decoder_without_bom_handling()),
            _ => Mode::Utf8,
        };
        Ok(Self { stream, raw, mode, guessed: false })
    }

    /// Appends the text of about `amount` bytes, and tells whether more may follow.
    ///
    /// After [`Failure::Malformed`], the text before the bad bytes is appended and they are skipped.
    pub(super) fn read(&mut self, amount: usize, out: &mut String) -> Result<bool, Failure> {
        let wanted = amount.saturating_sub(self.raw.len()).max(4);
        let more = append(&mut self.stream, wanted, &mut self.raw)?;
        if matches!(self.mode, Mode::Undecided) && !self.raw.is_ascii() {
            self.decide(more);
        }
        let (used, bad) = match &mut self.mode {
            Mode::Other(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
                out.reserve(room.unwrap_or_default());
                let (result, used) =
                    decoder.decode_to_string_without_replacement(&self.raw, out, !more);
                (used, (result != DecoderResult::InputEmpty).then(|| decoder.encoding()))
            }
            _ => {
                let (valid, invalid) = split_utf8(&self.raw, more);
                out.push_str(valid);
                (valid.len() + invalid, (invalid > 0).then_some(UTF_8))
            }
        };
        self.raw.drain(..used);
        bad.map_or(Ok(more), |encoding| Err(Failure::Malformed(encoding)))
    }

    /// Whether reading can go on after [`Failure::Malformed`].
    pub(super) fn can_skip(&self) -> bool {
        !matches!(self.mode, Mode::Other(_))
    }

    /// Damaged UTF-8 still has whole sequences in it, and binary data has bytes that text has not.
    fn decide(&mut self, more: bool) {
        let (valid, invalid) = split_utf8(&self.raw, more);
        if invalid == 0 && valid.is_ascii() {
            return;
        }
        self.guessed = self.raw.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
            && !self.raw.iter().any(|byte| matches!(byte, 0x81 | 0x8D | 0x8F | 0x90 | 0x9D | 0xFF));
        self.mode = match self.guessed {
            true => Mode::Other(WINDOWS_1252.new_decoder_without_bom_handling()),
            false => Mode::Utf8,
        };
    }
}

/// Appends `amount` bytes, or fewer and false at the end.
fn append(stream: &mut dyn Read, amount: usize, raw: &mut Vec<u8>) -> io::Result<bool> {
    raw.reserve(amount);
    Ok(stream.take(amount as u64).read_to_end(raw)? == amount)
}

/// The valid start, and how many bytes after it can never become valid.
fn split_utf8(raw: &[u8], more: bool) -> (&str, usize) {
    match std::str::from_utf8(raw) {
        Ok(text) => (text, 0),
        Err(fault) => {
            let (valid, rest) = raw.split_at(fault.valid_up_to());
            let invalid = fault.error_len().unwrap_or(if more { 0 } else { rest.len() });
            (std::str::from_utf8(valid).unwrap_or_default(), invalid)
        }
    }
}

/// What an XML declaration says. Editors leave UTF-8, UTF-16 and ASCII standing when they save in
/// another encoding, so those say nothing.
fn declared_encoding(head: &[u8]) -> Result<Option<&'static Encoding>, Failure> {
    let head = String::from_utf8_lossy(head);
    let label = || {
        let declaration = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
        let declaration = declaration.strip_prefix(char::is_whitespace)?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    };
    let Some(label) = label().map(str::to_ascii_lowercase) else { return Ok(None) };
    let squeezed = label.replace(['-', '_'], "");
    if ["utf8", "utf16", "unicode", "ascii", "usascii"].iter().any(|it| squeezed.starts_with(it)) {
        return Ok(None);
    }
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    match known(&label).or_else(|| known(&squeezed)) {
        None => Err(Failure::Foreign(format!("in the unknown encoding `{label}`"))),
        found => Ok(found),
    }
}
