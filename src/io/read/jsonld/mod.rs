//! JSON-LD, by way of `oxjsonld`.

mod contexts;
mod dropped;
mod plain;
mod quads;
mod text;

use oxjsonld::{JsonLdParser, JsonLdSyntaxError};

use self::contexts::Contexts;
use self::dropped::Dropped;
use self::quads::{add_prefixes, add_quad};
use self::text::read_whole;
use super::batch::Sink;
use super::reading::{Notes, Reading};
use super::window::{BLOCK, Window};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;

/// Enough for the deepest document that is let in.
const STACK: usize = 256 << 20;
/// About how much memory the parser takes for each byte of a document.
const EXPANSION: usize = 8;

pub(super) fn read(reading: Reading<'_, '_, '_>) -> Result<()> {
    let Reading { window, sink, base, notes, options, threads, .. } = reading;
    read_whole(window)?;
    let (window, contexts) = (&*window, &Contexts::read(options, window.budget)?);
    let parser = JsonLdParser::new().with_base_iri(base.as_str());
    let parser = parser.map_err(|cause| Error::usage(format!("bad base IRI: {cause}")))?;
    let (json, budget) = (window.text.as_str(), window.budget);
    let plain = plain::read(json, sink, notes).map_err(|error| window.in_file(error))?;
    if plain.is_whole && plain.triples > 0 {
        return Ok(());
    }
    let fits = |copies| budget.limits.check(Limit::Memory, copies * EXPANSION * json.len());
    fits(1).map_err(|error| window.in_file(error))?;
    let audit = || stacker::grow(STACK, || Dropped::find(json, parser.clone(), contexts, budget));
    let (is_empty, dropped) = std::thread::scope(|scope| {
        let beside =
            (threads > 1 && json.len() > BLOCK && fits(2).is_ok()).then(|| scope.spawn(audit));
        let add_rest = || add_quads(parser.clone(), plain.triples, contexts, window, sink, notes);
        let is_empty = stacker::grow(STACK, add_rest)?;
        let dropped = beside.map_or_else(audit, |it| {
            it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        Ok::<_, Error>((is_empty, dropped))
    })?;
    let report = match dropped.invalid(window) {
        Some(error) if options.strict => return Err(error),
        None if is_empty => [Some(no_triples(window)), None],
        invalid => [invalid, dropped.unmapped(window)],
    };
    notes.warnings.extend(report.into_iter().flatten().map(Error::into_warning));
    Ok(())
}

/// Adds all but the first `known`. Tells whether there were none at all.
fn add_quads(
    parser: JsonLdParser,
    known: usize,
    contexts: &Contexts,
    window: &Window<'_>,
    sink: &mut Sink<'_>,
    notes: &mut Notes,
) -> Result<bool> {
    let mut parser = parser.for_slice(&window.text).with_load_document_callback(contexts.loader());
    let mut count = 0;
    while let Some(quad) = parser.next() {
        let quad = quad.map_err(|fault| explain(&fault, contexts, window))?;
        if count == 0 {
            add_prefixes(parser.prefixes(), notes);
        }
        count += 1;
        if count > known {
            add_quad(quad.as_ref(), sink, notes).map_err(|error| window.in_file(error))?;
        }
    }
    Ok(count == 0)
}

fn no_triples(window: &Window<'_>) -> Error {
    match has_keywords(&window.text) {
        true => Error::data(format!("{} states no triples", window.name))
            .note("JSON-LD ignores the keys that no `@context` maps to IRIs"),
        false => Error::data(format!(
            "{} is JSON but not JSON-LD, and so states no triples",
            window.name
        ))
        .note("it has no `@context`, and JSON-LD ignores the keys that none maps to IRIs")
        .help("add a `@context` to it, or save it as XML or CSV"),
    }
}

fn has_keywords(json: &str) -> bool {
    ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(|key| json.contains(key))
}

fn explain(fault: &JsonLdSyntaxError, contexts: &Contexts, window: &Window<'_>) -> Error {
    if let Some(url) = contexts.missing().filter(|url| fault.to_string().contains(url)) {
        let error = Error::data("a remote JSON-LD context is never fetched")
            .help(format!("save it as a file, and name that with `--context {url}=FILE`"));
        return dropped::place(error, url, window);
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

/// The parser's message in the style of ours: short, and starting in lower case.
fn sentence(message: &str) -> String {
    let mut text: String = message.chars().take(300).collect();
    if text.as_bytes().get(1).is_some_and(u8::is_ascii_lowercase) {
        text[..1].make_ascii_lowercase();
    }
    text
}
