//! From the regular expressions of XPath and SPARQL to the syntax of the `regex` crates.

use std::iter::Peekable;
use std::str::Chars;

const NAME_START: &str = r":A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}";
/// How deeply one class may be subtracted from another.
const MOST_SUBTRACTIONS: usize = 32;

/// The error is the cause, in words.
type Translated = Result<String, String>;
type Input<'t> = Peekable<Chars<'t>>;

/// `flags` are any of `s`, `m`, `i`, `x` and `q`.
pub(super) fn translate(pattern: &str, flags: &str) -> Translated {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("there is no flag `{flag}`"));
    }
    let mut out: String = [('i', "(?i)"), ('m', "(?m)")]
        .iter()
        .filter(|it| flags.contains(it.0))
        .map(|it| it.1)
        .collect();
    if flags.contains('q') {
        return Ok(out + &regex::escape(pattern));
    }
    let (mut input, mut groups) = (pattern.chars().peekable(), 0);
    while let Some(c) = input.next() {
        match c {
            ' ' | '\t' | '\n' | '\r' if flags.contains('x') => {}
            '.' => out += if flags.contains('s') { "(?s:.)" } else { r"[^\n\r]" },
            '[' => out += &class(&mut input, 0)?,
            '\\' if input.peek().is_some_and(|it| matches!(it, '1'..='9')) => {
                out += &back_reference(&mut input, groups)?
            }
            '\\' => out += &escape(&mut input)?,
            '(' if input.next_if_eq(&'?').is_some() => {
                input.next_if_eq(&':').ok_or("only `(?:` may start with `(?`")?;
                out += "(?:";
            }
            _ => {
                groups += usize::from(c == '(');
                out.push(c);
            }
        }
    }
    Ok(out)
}

/// It takes as many digits as still name a group.
fn back_reference(input: &mut Input<'_>, groups: usize) -> Translated {
    let mut number = 0;
    while let Some(longer) =
        input.peek().and_then(|c| c.to_digit(10)).map(|digit| 10 * number + digit as usize)
        && longer <= groups
    {
        (number, _) = (longer, input.next());
    }
    if number == 0 {
        Err("a back-reference names no group".into())
    } else {
        Ok(format!(r"(?:\{number})"))
    }
}

/// What follows a backslash. The result is valid inside a class too.
fn escape(input: &mut Input<'_>) -> Translated {
    let c = input.next().ok_or("it ends with a backslash")?;
    let set = match c.to_ascii_lowercase() {
        _ if "nrt".contains(c) => return Ok(format!("\\{c}")),
        _ if r"\|.?*+(){}-[]^$".contains(c) => return Ok(literal(c)),
        's' => r" \t\n\r".to_owned(),
        'd' => r"\p{Nd}".to_owned(),
        // XPath leaves out the underscore, but no one who writes `\w` expects that.
        'w' => r"\p{L}\p{M}\p{N}\p{S}_".to_owned(),
        'i' => NAME_START.to_owned(),
        'c' => [NAME_START, NAME_REST].concat(),
        'p' if input.next_if_eq(&'{').is_some() => {
            let name: String = std::iter::from_fn(|| input.next_if(|&c| c != '}')).collect();
            input.next().ok_or("`\\p{` is not closed")?;
            name.strip_prefix("Is").map_or_else(|| Ok(format!(r"\p{{{name}}}")), block)?
        }
        _ => return Err(format!("`\\{c}` is no escape of XPath")),
    };
    Ok(format!("[{}{set}]", if c.is_ascii_uppercase() { "^" } else { "" }))
}

/// The range of the Unicode block with this name.
fn block(name: &str) -> Translated {
    // XSD 1.0 has the name that the block had at the time.
    let wanted = if name == "Greek" { "GreekandCoptic" } else { name };
    // Every block starts at a multiple of 16.
    let mut blocks = (0..=u32::from(char::MAX))
        .step_by(16)
        .filter_map(char::from_u32)
        .filter_map(unicode_blocks::find_unicode_block);
    let found = blocks.find(|it| it.name().chars().filter(|&c| c != ' ').eq(wanted.chars()));
    let found = found.ok_or_else(|| format!("there is no Unicode block `{name}`"))?;
    Ok(format!(r"\x{{{:X}}}-\x{{{:X}}}", found.start(), found.end()))
}

fn literal(c: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(c))
}

/// What follows a `[`, up to its `]`.
fn class(input: &mut Input<'_>, depth: usize) -> Translated {
    let start = if input.next_if_eq(&'^').is_some() { "[^" } else { "[" };
    let mut members = String::new();
    loop {
        match input.next().ok_or("a `[` is not closed")? {
            ']' if members.is_empty() => return Err("a class is empty".into()),
            ']' => return Ok(format!("{start}{members}]")),
            '[' => return Err("a `[` inside a class needs a backslash".into()),
            '-' if depth < MOST_SUBTRACTIONS && input.next_if_eq(&'[').is_some() => {
                let subtracted = class(input, depth + 1)?;
                input.next_if_eq(&']').ok_or("a subtraction must end its class")?;
                return Ok(format!("[{start}{members}]--{subtracted}]"));
            }
            '-' if !members.is_empty() && input.peek() != Some(&']') => members.push('-'),
            '\\' => members += &escape(input)?,
            c => members += &literal(c),
        }
    }
}
