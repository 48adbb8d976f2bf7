//! XPath's functions on strings.

use md5::Digest;

use super::decimal::Rounding;
use super::number::Number;
use crate::base::error::Result;
use crate::base::escape::percent_encoded;
use crate::base::limits::{Limit, Limits};

/// The basic filtering of RFC 4647.
pub(crate) fn language_matches(language: &str, range: &str) -> bool {
    match language.split_at_checked(range.len()) {
        _ if range == "*" => !language.is_empty(),
        Some((start, rest)) => {
            start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
        }
        None => false,
    }
}

/// A hash in hexadecimal.
pub(crate) fn hash<H: Digest>(text: &str) -> String {
    H::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The nearest whole position; none for NaN.
pub(crate) fn position(number: &Number, limits: &Limits) -> Result<Option<i128>> {
    let rounded = number.rounded(Rounding::Nearest, limits)?;
    Ok((!number.is_nan()).then(|| rounded.to_f64() as i128))
}

/// The characters whose position, counted from 1, is in the range.
pub(crate) fn characters(text: &str, from: i128, length: i128) -> String {
    let before = |position: i128| usize::try_from(position.max(1) - 1).unwrap_or(usize::MAX);
    text.chars().take(before(from.saturating_add(length))).skip(before(from)).collect()
}

pub(crate) fn upper(text: &str, limits: &Limits) -> Result<String> {
    limits.check(Limit::ValueBytes, recased_size(text, char::to_uppercase))?;
    Ok(text.to_uppercase())
}

pub(crate) fn lower(text: &str, limits: &Limits) -> Result<String> {
    limits.check(Limit::ValueBytes, recased_size(text, char::to_lowercase))?;
    Ok(text.to_lowercase())
}

fn recased_size<I: Iterator<Item = char>>(text: &str, recase: fn(char) -> I) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().flat_map(recase).map(char::len_utf8).sum()
    }
}

pub(crate) fn encode_for_uri(text: &str, limits: &Limits) -> Result<String> {
    const UNRESERVED: &str = "-_.~";
    let stays = |byte: u8| byte.is_ascii_alphanumeric() || UNRESERVED.as_bytes().contains(&byte);
    limits
        .check(Limit::ValueBytes, text.bytes().map(|byte| if stays(byte) { 1 } else { 3 }).sum())?;
    Ok(percent_encoded(text, UNRESERVED))
}
