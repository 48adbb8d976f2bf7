//! JSON-LD with inline contexts, by way of `oxjsonld`.

use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};

use super::reading::{Reading, add_prefix};
use super::turtle::sentence;
use super::window::{LineEnds, Window};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limit;

/// The parser buffers each object again at each level, and recurses over them.
const DEEPEST: usize = 512;
const STACK: usize = 256 << 20;
/// About how much memory the parser takes for each byte of a document.
const EXPANSION: usize = 8;

pub(super) fn read(reading: Reading<'_, '_, '_>) -> Result<()> {
    let Reading { window, sink, base, notes, .. } = reading;
    // A context may follow what it applies to, so the parser holds the whole document in any case.
    window.set_line_ends(LineEnds::All);
    while window.advance(0)? {
        let memory = window.budget.limits.check(Limit::Memory, window.text.len() * EXPANSION);
        memory.map_err(|error| window.in_file(error))?;
    }
    check_depth(window)?;
    let parser = JsonLdParser::new().with_base_iri(base.as_str());
    let parser = parser.map_err(|cause| Error::usage(format!("bad base IRI: {cause}")))?;
    stacker::grow(STACK, || {
        let mut parser = parser.for_slice(&window.text);
        let (mut is_empty, mut prefixes) = (true, Vec::new());
        while let Some(quad) = parser.next() {
            let quad = quad.map_err(|fault| explain(&fault, window))?;
            if std::mem::take(&mut is_empty) {
                prefixes.extend(parser.prefixes().map(|(a, b)| (a.to_owned(), b.to_owned())));
            }
            sink.parsed(quad.as_ref()).map_err(|error| window.in_file(error))?;
        }
        prefixes.sort_unstable();
        for (prefix, namespace) in prefixes {
            add_prefix(&mut notes.prefixes, &prefix, &namespace);
        }
        if is_empty {
            let warning = match has_keywords(&window.text) {
                true => Error::data(format!("{} states no triples", window.name))
                    .note("JSON-LD ignores the keys that no `@context` maps to IRIs"),
                false => Error::data(format!(
                    "{} is JSON but not JSON-LD, and so states no triples",
                    window.name
                ))
                .note("it has no `@context`, and JSON-LD ignores the keys that none maps to IRIs")
                .help("add a `@context` to it, or save it as XML or CSV"),
            };
            notes.warnings.push(warning.into_warning());
        }
        Ok(())
    })
}

fn has_keywords(json: &str) -> bool {
    ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(|key| json.contains(key))
}

fn check_depth(window: &Window<'_>) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (at, byte) in window.text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            b'{' | b'[' if !in_string => {
                depth += 1;
                window
                    .budget
                    .limits
                    .check(Limit::Depth, depth)
                    .map_err(|error| window.place(error, at))?;
                if depth > DEEPEST {
                    let message =
                        format!("reached the limit of {DEEPEST} levels of nesting in JSON-LD");
                    return Err(window.place(Error::new(ErrorKind::Limit, message), at));
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn explain(fault: &JsonLdSyntaxError, window: &Window<'_>) -> Error {
    if matches!(fault.code(), Some(JsonLdErrorCode::LoadingRemoteContextFailed)) {
        let error = Error::data("a remote JSON-LD context is never fetched")
            .help("put the context itself in place of its address");
        return window.place(error, remote_context(&window.text).unwrap_or(0));
    }
    let message = fault.to_string();
    match fault.location() {
        Some(at) => {
            let cause = message.split_once(": ").map_or(message.as_str(), |(_, cause)| cause);
            window.place(Error::data(sentence(cause)), at.start.offset as usize)
        }
        None => window.in_file(Error::data(sentence(&message))),
    }
}

/// Where the first context is that is not written out.
fn remote_context(text: &str) -> Option<usize> {
    let is_address = |&(at, key): &(usize, &str)| {
        text[at + key.len()..].trim_start_matches([' ', '\t', '\n', ':', '[']).starts_with('"')
    };
    let mut keys = text.match_indices("\"@context\"").chain(text.match_indices("\"@import\""));
    keys.find(is_address).map(|(at, _)| at).or_else(|| text.find("\"@context\""))
}
