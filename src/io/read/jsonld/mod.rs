//! JSON-LD, by way of `oxjsonld`.

mod contexts;
mod dropped;
mod quads;
mod text;

use oxjsonld::{JsonLdParser, JsonLdSyntaxError};

use self::contexts::Contexts;
use self::dropped::Dropped;
use self::quads::{add_quad, has_local_name};
use self::text::{EXPANSION, read_whole};
use super::batch::Sink;
use super::reading::{Notes, Reading, add_prefix};

use super::window::{BLOCK, Window};
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;

/// Enough for the deepest document that is let in.
const STACK: usize = 256 << 20;

pub(super) fn read(reading: Reading<'_, '_, '_>) -> Result<()> {
    let Reading { window, sink, base, notes, options, threads, .. } = reading;
    read_whole(window)?;
    let (window, contexts) = (&*window, &Contexts::read(options, window.budget)?);
    let parser = JsonLdParser::new().with_base_iri(base.as_str());
    let parser = parser.map_err(|cause| Error::usage(format!("bad base IRI: {cause}")))?;
    let (json, budget) = (window.text.as_str(), window.budget);
    let audit = || stacker::grow(STACK, || Dropped::find(json, parser.clone(), contexts, budget));
    let (is_empty, dropped) = std::thread::scope(|scope| {
        let fits = budget.limits.check(Limit::Memory, 2 * EXPANSION * json.len()).is_ok();
        let beside = (threads > 1 && json.len() > BLOCK && fits).then(|| scope.spawn(audit));
        let is_empty =
            stacker::grow(STACK, || add_quads(parser.clone(), contexts, window, sink, notes))?;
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

/// Tells whether there were none.
fn add_quads(
    parser: JsonLdParser,
    contexts: &Contexts,
    window: &Window<'_>,
    sink: &mut Sink<'_>,
    notes: &mut Notes,
) -> Result<bool> {
    let mut parser = parser.for_slice(&window.text).with_load_document_callback(contexts.loader());
    let (mut is_empty, mut prefixes) = (true, Vec::new());
    while let Some(quad) = parser.next() {
        let quad = quad.map_err(|fault| explain(&fault, contexts, window))?;
        if std::mem::take(&mut is_empty) {
            prefixes.extend(parser.prefixes().map(|(a, b)| (a.to_owned(), b.to_owned())));
        }
        notes.has_relative_names |= has_local_name(quad.as_ref());
        add_quad(quad.as_ref(), sink).map_err(|error| window.in_file(error))?;
    }
    prefixes.sort_unstable();
    for (prefix, namespace) in prefixes {
        add_prefix(&mut notes.prefixes, &prefix, &namespace);
    }
    Ok(is_empty)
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
