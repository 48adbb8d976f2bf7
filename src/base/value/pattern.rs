//! Regular expressions, and replacing what they match.

use std::ops::Range;

use super::xpath;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};

/// Room for counted repeats of Unicode classes, such as `\w{1,255}`.
const MOST_BYTES: usize = 64 << 20;

/// A regular expression that is ready to match.
pub(crate) enum Pattern {
    /// In the syntax of the `regex` crate, which is RDD's.
    Native(regex::Regex),
    /// In XPath's, which has back-references. With whether replacements are taken as they stand.
    XPath(Box<fancy_regex::Regex>, bool),
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    // The last line of a syntax error is its cause; the others draw the pattern.
    let report = cause.to_string();
    let cause = report.lines().last().unwrap_or_default().trim_start_matches("error: ");
    Error::description(format!("invalid regular expression: {cause}"))
}

fn gave_up(cause: fancy_regex::Error) -> Error {
    Error::data(format!("a regular expression could not be matched: {cause}"))
        .help("back-references can take exponential time; anchor the pattern, or do without them")
}

impl Pattern {
    /// With `flags`, even empty ones, the syntax is XPath's.
    pub(crate) fn new(pattern: &str, flags: Option<&str>) -> Result<Self> {
        let Some(flags) = flags else {
            return regex::RegexBuilder::new(pattern)
                .size_limit(MOST_BYTES)
                .build()
                .map(Self::Native)
                .map_err(invalid);
        };
        let build = |text: &str| {
            fancy_regex::RegexBuilder::new(text).delegate_size_limit(MOST_BYTES).build()
        };
        let translated = xpath::translate(pattern, flags).map_err(invalid);
        let regex = translated.and_then(|it| build(&it).map_err(invalid)).or_else(|error| {
            // Other engines take Perl's syntax, such as `\b` and `(?i)`, and queries rely on it.
            let has_modes = flags.chars().all(|flag| "smix".contains(flag));
            let modes = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
            build(&(modes + pattern)).ok().filter(|_| has_modes).ok_or(error)
        })?;
        Ok(Self::XPath(Box::new(regex), flags.contains('q')))
    }

    /// Whether it matches somewhere in `text`.
    #[inline]
    pub(crate) fn is_match(&self, text: &str) -> Result<bool> {
        match self {
            Self::Native(regex) => Ok(regex.is_match(text)),
            Self::XPath(regex, _) => regex.is_match(text).map_err(gave_up),
        }
    }

    /// Each match in turn: its place, and its groups from the 0th on.
    pub(crate) fn matches<'a>(
        &'a self,
        text: &'a str,
    ) -> Box<dyn Iterator<Item = Result<Match<'a>>> + 'a> {
        match self {
            Self::Native(regex) => Box::new(regex.captures_iter(text).map(|groups| {
                Ok((
                    groups.get_match().range(),
                    groups.iter().map(|it| Some(it?.as_str())).collect(),
                ))
            })),
            Self::XPath(regex, _) => Box::new(regex.captures_iter(text).map(|groups| {
                let groups = groups.map_err(gave_up)?;
                let place = groups.get(0).map_or(0..0, |found| found.range());
                Ok((place, groups.iter().map(|it| Some(it?.as_str())).collect()))
            })),
        }
    }

    /// `text` with every match replaced. None where XPath has an error: for a pattern that matches the
    /// empty text, or a stray `$` or `\` in `with`.
    pub(crate) fn replace(
        &self,
        text: &str,
        with: &str,
        limits: &Limits,
    ) -> Result<Option<String>> {
        let is_literal = matches!(self, Self::XPath(_, true));
        if matches!(self, Self::XPath(..))
            && (self.is_match("")? || !is_literal && has_stray_sign(with))
        {
            return Ok(None);
        }
        let (mut result, mut copied) = (String::new(), 0);
        let mut append = |part: &str| {
            limits.check(Limit::ValueBytes, result.len() + part.len())?;
            result.push_str(part);
            Ok(())
        };
        for found in self.matches(text) {
            let (place, groups) = found?;
            append(&text[copied..place.start])?;
            if is_literal { append(with) } else { expand(with, &groups, &mut append) }?;
            copied = place.end;
        }
        append(&text[copied..])?;
        Ok(Some(result))
    }
}

type Match<'t> = (Range<usize>, Vec<Option<&'t str>>);

fn has_stray_sign(template: &str) -> bool {
    let mut bytes = template.bytes();
    while let Some(sign) = bytes.find(|byte| matches!(byte, b'$' | b'\\')) {
        if !matches!((sign, bytes.next()), (b'$', Some(b'0'..=b'9')) | (b'\\', Some(b'$' | b'\\')))
        {
            return true;
        }
    }
    false
}

/// As in XPath, `$1` is a group whatever follows it, and `\$` and `\\` are the signs themselves.
fn expand(
    mut template: &str,
    groups: &[Option<&str>],
    append: &mut impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    while let Some(at) = template.find(['$', '\\']) {
        append(&template[..at])?;
        template = &template[at..];
        let (part, taken) = match *template.as_bytes() {
            [b'\\', b'$' | b'\\', ..] => (&template[1..2], 2),
            [b'$', first @ b'0'..=b'9', ref more @ ..] => {
                let (mut group, mut taken) = (usize::from(first - b'0'), 2);
                for digit in more.iter().take_while(|byte| byte.is_ascii_digit()) {
                    let longer = 10 * group + usize::from(digit - b'0');
                    if longer >= groups.len() {
                        break;
                    }
                    (group, taken) = (longer, taken + 1);
                }
                (groups.get(group).copied().flatten().unwrap_or_default(), taken)
            }
            _ => (&template[..1], 1),
        };
        append(part)?;
        template = &template[taken..];
    }
    append(template)
}
