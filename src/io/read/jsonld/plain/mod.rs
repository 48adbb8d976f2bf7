//! Plain documents, as dumps of data are: an array of nodes, or a `@graph` of them under one simple context.
//!
//! They are read one node at a time, without the full parser, which buffers each object at each level.
//! From the first node with anything else in it, that parser takes over. It reports all errors.

mod context;
mod json;
mod nodes;

use oxjsonld::JsonLdParser;
use serde::Deserialize;
use serde_json::value::RawValue;

use self::context::Context;
use self::json::take_members;
use self::nodes::Nodes;
use super::quads::{add_prefixes, add_statement};
use crate::base::error::Result;
use crate::io::read::batch::Sink;
use crate::io::read::reading::Notes;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<'j> {
    #[serde(rename = "@context", borrow)]
    context: &'j RawValue,
    #[serde(rename = "@graph", borrow)]
    graph: &'j RawValue,
}

#[derive(Default)]
pub(super) struct Progress {
    /// How many of the document's first triples have been added.
    pub(super) triples: usize,
    pub(super) is_whole: bool,
}

pub(super) fn read(json: &str, sink: &mut Sink<'_>, notes: &mut Notes) -> Result<Progress> {
    let start = match json.trim_start().starts_with('[') {
        true => Some((Context::default(), json)),
        false => context_and_graph(json, notes),
    };
    let Some((context, members)) = start else { return Ok(Progress::default()) };
    let (mut triples, mut done) = (0, Ok(()));
    let is_whole = take_members(members, |member| {
        let Some(nodes) = Nodes::of(&member, &context) else { return false };
        triples += nodes.triples.len();
        done = nodes.triples.iter().try_for_each(|triple| {
            add_statement(triple.each_ref().map(|term| term.as_ref()), "", sink, notes)
        });
        done.is_ok()
    });
    done.map(|()| Progress { triples, is_whole })
}

/// It notes the prefixes of the context.
fn context_and_graph<'j>(json: &'j str, notes: &mut Notes) -> Option<(Context, &'j str)> {
    let Document { context, graph } = serde_json::from_str(json).ok()?;
    let plain = Context::new(&serde_json::from_str(context.get()).ok()?)?;
    let empty = format!(r#"{{"@context": {context}, "@graph": []}}"#);
    let mut parser = JsonLdParser::new().for_slice(&empty);
    parser.next().is_none().then(|| {
        add_prefixes(parser.prefixes(), notes);
        (plain, graph.get())
    })
}
