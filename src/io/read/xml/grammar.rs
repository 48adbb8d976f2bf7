//! The letter of XML's grammar for declarations, which only `--strict` asks for.

use std::sync::LazyLock;

use regex::Regex;

use super::cursor::{Scanned, fault};

/// The productions, as regular expressions in which a word in capitals stands for an earlier one.
const PARTS: [(&str, &str); 11] = [
    ("§S", r"[ \t\r\n]+"),
    ("§O", r"[ \t\r\n]*"),
    ("§NAME", r"[[:alpha:]_:[^\x00-\x7F]][[:word:]:.\-[^\x00-\x7F]]*"),
    ("§TOKEN", r"[[:word:]:.\-[^\x00-\x7F]]+"),
    ("§REF", "&(?:§NAME|#[0-9]+|#x[0-9a-fA-F]+);"),
    ("§LITERAL", r#"(?:"[^"]*"|'[^']*')"#),
    ("§PUBCHAR", r"[ \r\n[:alnum:]()+,./:=?;!*#@$_%-]"),
    ("§PUBLIC", r#"PUBLIC§S(?:"(?:§PUBCHAR|')*"|'§PUBCHAR*')"#),
    ("§EXTERNAL", "(?:SYSTEM|§PUBLIC)§S§LITERAL"),
    ("§VALUE", r#"(?:"(?:[^%&"]|§REF)*"|'(?:[^%&']|§REF)*')"#),
    (
        "§TYPE",
        r"(?:CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKENS?|NOTATION§S\(§O§NAME(?:§O\|§O§NAME)*§O\)|\(§O§TOKEN(?:§O\|§O§TOKEN)*§O\))",
    ),
];

/// How each kind of markup starts, what it is called, and the rest of it.
const FORMS: [(&str, &str, &str); 7] = [
    (
        "<?xml",
        "XML declaration",
        r#"§Sversion§O=§O(?:"1\.[0-9]+"|'1\.[0-9]+')(?:§Sencoding§O=§O(?:"[[:alpha:]][[:word:].-]*"|'[[:alpha:]][[:word:].-]*'))?(?:§Sstandalone§O=§O(?:"(?:yes|no)"|'(?:yes|no)'))?§O\?>"#,
    ),
    ("<?", "processing instruction", r"§NAME(?:§S(?s:.*))?\?>"),
    ("<!DOCTYPE", "DOCTYPE", r"§S§NAME(?:§S§EXTERNAL)?§O[\[>](?s:.*)"),
    (
        "<!ELEMENT",
        "declaration of an element",
        r"§S§NAME§S(?:EMPTY|ANY|\(§O#PCDATA§O(?:\)|(?:\|§O§NAME§O)*\)\*)|(\([^#]*[)?*+]))§O>",
    ),
    (
        "<!ATTLIST",
        "declaration of attributes",
        "§S§NAME(?:§S§NAME§S§TYPE§S(?:#REQUIRED|#IMPLIED|(?:#FIXED§S)?§LITERAL))*§O>",
    ),
    (
        "<!ENTITY",
        "declaration of an entity",
        "§S(?:§NAME§S(?:§VALUE|§EXTERNAL(?:§SNDATA§S§NAME)?)|%§S§NAME§S(?:§VALUE|§EXTERNAL))§O>",
    ),
    ("<!NOTATION", "declaration of a notation", "§S§NAME§S(?:§EXTERNAL|§PUBLIC)§O>"),
];

static PATTERNS: LazyLock<[Regex; 7]> = LazyLock::new(|| FORMS.map(|form| whole(form.2)));

/// In a content model: a name or a `)`, with its repeat; or any other sign.
static PARTICLES: LazyLock<Regex> =
    LazyLock::new(|| compiled(r"(§NAME)[?*+]?|\)[?*+]?|[^ \t\r\n]"));

fn whole(pattern: &str) -> Regex {
    compiled(&format!("^(?:{pattern})$"))
}

fn compiled(pattern: &str) -> Regex {
    let pattern =
        PARTS.iter().rev().fold(pattern.to_owned(), |all, (name, part)| all.replace(name, part));
    Regex::new(&pattern).expect("the patterns are constants")
}

/// Checks a comment, a processing instruction or a declaration that starts at `at`. Of a DOCTYPE it checks the start.
pub(super) fn check(markup: &str, at: usize) -> Scanned<()> {
    if let Some(comment) = markup.strip_prefix("<!--").and_then(|it| it.strip_suffix("-->")) {
        let is_good = !comment.contains("--") && !comment.ends_with('-');
        return if is_good { Ok(()) } else { Err(fault(at, "a comment cannot hold `--`")) };
    }
    let is_declaration = target(markup).is_some_and(|it| it.eq_ignore_ascii_case("xml"));
    let mut forms = FORMS.iter().zip(PATTERNS.iter()).skip(usize::from(!is_declaration));
    let starts =
        |start: &str| markup.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    let Some(((start, what, _), pattern)) = forms.find(|it| starts(it.0.0)) else { return Ok(()) };
    let parts = markup.strip_prefix(start).and_then(|rest| pattern.captures(rest));
    match parts
        .is_some_and(|parts| parts.get(1).is_none_or(|model| is_content_model(model.as_str())))
    {
        true => Ok(()),
        false => Err(fault(at, format!("this {what} does not follow the grammar of XML"))),
    }
}

/// That of a processing instruction.
pub(super) fn target(markup: &str) -> Option<&str> {
    markup.strip_prefix("<?")?.split(['?', ' ', '\t', '\r', '\n']).next()
}

/// Whether it is one group, in which each group has either `,` or `|` between its particles.
fn is_content_model(model: &str) -> bool {
    let (mut open, mut wants_particle) = (Vec::new(), true);
    for token in PARTICLES.captures_iter(model) {
        match (token[0].as_bytes()[0], open.last_mut(), wants_particle) {
            (b'(', _, true) => open.push(None),
            (_, Some(_), true) if token.get(1).is_some() => wants_particle = false,
            (b')', Some(_), false) => drop(open.pop()),
            (sign @ (b',' | b'|'), Some(used), false) if used.is_none_or(|it| it == sign) => {
                (*used, wants_particle) = (Some(sign), true);
            }
            _ => return false,
        }
    }
    open.is_empty()
}
