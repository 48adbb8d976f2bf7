//! Numbers and truth values as Turtle writes them without quotes.

use super::{Id, vocab};

/// The length and the datatype of the longest number that `text` starts with.
pub(crate) fn leading_number(text: &str) -> Option<(usize, Id)> {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes.iter().skip(from).take_while(|it| it.is_ascii_digit()).count();
    let one_of =
        |at: usize, signs: &[u8]| usize::from(bytes.get(at).is_some_and(|it| signs.contains(it)));
    let start = one_of(0, b"+-");
    let whole = start + digits(start);
    let point = one_of(whole, b".");
    let fraction = point * digits(whole + 1);
    if whole == start && fraction == 0 {
        return None;
    }
    let end = whole + point + fraction;
    let exponent = end + 1 + one_of(end + 1, b"+-");
    Some(match one_of(end, b"eE") * digits(exponent) {
        0 if fraction == 0 => (whole, vocab::XSD_INTEGER),
        0 => (end, vocab::XSD_DECIMAL),
        length => (exponent + length, vocab::XSD_DOUBLE),
    })
}

/// The datatype of `text`, if all of it is a number or a truth value.
pub(crate) fn bare_datatype(text: &str) -> Option<Id> {
    match text {
        "true" | "false" => Some(vocab::XSD_BOOLEAN),
        _ => leading_number(text).filter(|it| it.0 == text.len()).map(|it| it.1),
    }
}
