//! Escapes: percent-encoding, backslashes and XML's references.

use percent_encoding::{percent_decode_str, percent_encode_byte};

/// Appends `text` with each character percent-encoded, unless it `stays`.
pub(crate) fn push_percent_encoded(text: &str, stays: impl Fn(char) -> bool, out: &mut String) {
    for c in text.chars() {
        match stays(c) {
            true => out.push(c),
            false => out.extend(c.encode_utf8(&mut [0; 4]).bytes().map(percent_encode_byte)),
        }
    }
}

/// `text` with all but ASCII letters, digits and the signs in `kept` percent-encoded.
pub(crate) fn percent_encoded(text: &str, kept: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    push_percent_encoded(text, |c| c.is_ascii_alphanumeric() || kept.contains(c), &mut encoded);
    encoded
}

/// None if an escape is malformed, or the bytes are no UTF-8.
pub(crate) fn percent_decoded(text: &str) -> Option<String> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let decoded = percent_decode_str(text).decode_utf8().ok()?;
    text.split('%').skip(1).all(is_escape).then(|| decoded.into_owned())
}

/// Which escapes a backslash may start.
#[derive(Clone, Copy)]
pub(crate) struct Backslashes {
    /// The signs that are escapes by themselves. Those that C knows stand for control characters.
    pub(crate) signs: &'static str,
    pub(crate) numbers: Numbers,
}

/// How a character is given by its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbers {
    #[cfg(feature = "compiler")]
    None,
    /// One byte in up to three digits, as in C.
    #[cfg(feature = "compiler")]
    Octal,
    /// `\u` with a UTF-16 code unit, as in Java.
    #[cfg(feature = "compiler")]
    Utf16,
    /// `\u` and `\U` with a code point, as in Turtle.
    CodePoints,
    /// Those, or a character beyond U+FFFF as two halves.
    CodePointsOrUtf16,
}

impl Backslashes {
    /// The signs of Turtle and Java.
    pub(crate) const USUAL_SIGNS: &str = "tbnrf\"'\\";

    /// The character of the escape that `text` starts with, and how many bytes it takes.
    pub(crate) fn first(self, text: &str) -> Option<(char, usize)> {
        let hex = |from: usize, to: usize| {
            let digits = text.get(from..to).filter(|digits| !digits.starts_with('+'))?;
            u32::from_str_radix(digits, 16).ok()
        };
        let single = |length| Some((char::from_u32(hex(2, length)?)?, length));
        let halves = || {
            let low = hex(8, 12).filter(|_| text.get(6..8) == Some("\\u"))?;
            Some((char::decode_utf16([hex(2, 6)? as u16, low as u16]).next()?.ok()?, 12))
        };
        match (text.chars().nth(1)?, self.numbers) {
            (sign, _) if self.signs.contains(sign) => {
                let control = "abtnvfr".find(sign).map(|at| char::from(7 + at as u8));
                Some((control.unwrap_or(sign), 2))
            }
            ('U', Numbers::CodePoints | Numbers::CodePointsOrUtf16) => single(10),
            ('u', Numbers::CodePoints) => single(6),
            ('u', Numbers::CodePointsOrUtf16) => single(6).or_else(halves),
            #[cfg(feature = "compiler")]
            ('u', Numbers::Utf16) => {
                single(6).or_else(halves).or(hex(2, 6).map(|_| (char::REPLACEMENT_CHARACTER, 6)))
            }
            #[cfg(feature = "compiler")]
            ('0'..='7', Numbers::Octal) => {
                let digits =
                    text.bytes().skip(1).take(3).take_while(|it| matches!(it, b'0'..=b'7'));
                let byte =
                    digits.clone().fold(0u8, |byte, digit| byte.wrapping_mul(8) | (digit - b'0'));
                Some((char::from(byte), 1 + digits.count()))
            }
            _ => None,
        }
    }

    /// `text` with its escapes undone. The error is the text from the first invalid one on.
    #[cfg(feature = "compiler")]
    pub(crate) fn undo(self, text: &str) -> Result<String, &str> {
        self.parts(text).try_fold(String::new(), |mut out, part| {
            match part {
                Part::Plain(plain) => out.push_str(plain),
                Part::Escaped(c) => out.push(c),
                Part::Invalid(rest) => return Err(rest),
            }
            Ok(out)
        })
    }

    /// `text` with its escapes undone. A backslash before anything else is dropped.
    #[cfg(feature = "compiler")]
    pub(crate) fn undo_leniently(self, text: &str) -> String {
        let mut out = String::with_capacity(text.len());
        for part in self.parts(text) {
            match part {
                Part::Plain(plain) => out.push_str(plain),
                Part::Escaped(c) => out.push(c),
                Part::Invalid(rest) => out.extend(rest.chars().nth(1)),
            }
        }
        out
    }

    /// The runs of plain text and the escapes, in turn.
    #[cfg(feature = "compiler")]
    pub(crate) fn parts(self, mut text: &str) -> impl Iterator<Item = Part<'_>> {
        std::iter::from_fn(move || {
            let (part, length) = match text.find('\\').unwrap_or(text.len()) {
                0 if text.is_empty() => return None,
                0 => match self.first(text) {
                    Some((c, length)) => (Part::Escaped(c), length),
                    None => (Part::Invalid(text), text.chars().take(2).map(char::len_utf8).sum()),
                },
                length => (Part::Plain(&text[..length]), length),
            };
            text = &text[length..];
            Some(part)
        })
    }
}

/// A piece of a text with backslashes.
#[cfg(feature = "compiler")]
pub(crate) enum Part<'t> {
    Plain(&'t str),
    Escaped(char),
    /// The rest of the text, from a backslash that starts no escape. The next part follows its sign.
    Invalid(&'t str),
}

/// The character that a predefined entity of XML stands for.
pub(crate) fn xml_entity(name: &str) -> Option<char> {
    quick_xml::escape::resolve_xml_entity(name)?.chars().next()
}

/// The character of a reference `&#number;`.
pub(crate) fn xml_character(number: &str) -> Option<char> {
    let code =
        number.strip_prefix('x').map_or_else(|| number.parse(), |it| u32::from_str_radix(it, 16));
    char::from_u32(code.ok()?)
}

#[cfg(all(test, feature = "compiler"))]
mod tests {
    use super::*;

    #[test]
    fn percent_escapes_come_back_or_are_refused() {
        assert_eq!(percent_encoded("é a/b", "/"), "%C3%A9%20a/b");
        assert_eq!(percent_decoded("%C3%A9%20a/b").as_deref(), Some("é a/b"));
        assert_eq!(["%", "%4", "%zz", "%C3"].map(percent_decoded), [None, None, None, None]);
    }

    #[test]
    fn each_dialect_has_its_own_backslashes() {
        let of = |numbers| Backslashes { signs: "n\\", numbers };
        assert_eq!(of(Numbers::CodePointsOrUtf16).undo(r"a\n\uD83D\uDE00\\"), Ok("a\n😀\\".into()));
        assert_eq!(of(Numbers::CodePoints).undo(r"a\uD83D\uDE00"), Err(r"\uD83D\uDE00"));
        assert_eq!(of(Numbers::Utf16).undo_leniently(r"\uD83D\U\é"), "\u{FFFD}Ué");
        assert_eq!(of(Numbers::Octal).undo_leniently(r"\1011\0"), "A1\0");
    }
}
