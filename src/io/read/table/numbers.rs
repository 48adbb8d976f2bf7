//! Numbers with decimal commas.

/// What may stand between groups of three digits.
const GROUPERS: [char; 6] = ['.', ' ', '\u{A0}', '\u{202F}', '\'', '\u{2019}'];

/// Whether a cell is a number as it is written where the decimal mark is a comma, such as `-1.234,5`.
pub(super) fn is_local(cell: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    let unsigned = cell.strip_prefix(['-', '+', '\u{2212}']).unwrap_or(cell);
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = digits.split_once(',').unwrap_or((digits, "0"));
    let mut groups = whole.split(GROUPERS);
    let first = groups.next().unwrap_or_default();
    is_digits(first)
        && (first.len() == whole.len() || first.len() <= 3 && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction)
        && is_digits(exponent.strip_prefix(['-', '+']).unwrap_or(exponent))
}

/// With either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    is_local(cell) || cell.ends_with(|it: char| it.is_ascii_digit()) && cell.parse::<f64>().is_ok()
}

/// The standard spelling of a number for which [`is_local`] holds.
pub(super) fn standard<'o>(cell: &str, out: &'o mut String) -> &'o str {
    out.clear();
    out.extend(cell.chars().filter(|it| !GROUPERS.contains(it)).map(|it| match it {
        ',' => '.',
        '\u{2212}' => '-',
        other => other,
    }));
    out
}
