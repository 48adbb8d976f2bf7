//! A graph as JSON-LD.

use std::io::Write;

use oxjsonld::JsonLdSerializer;
use oxrdf::GraphNameRef;
use oxttl::NTriplesParser;

use super::Graph;
use crate::base::error::{Error, Result, Warning};
use crate::io::write::{self, Format, Style};

/// Goes by way of N-Triples, so that order and names are those of the other RDF formats.
pub(crate) fn write(out: &mut dyn Write, mut graph: Graph) -> Result<Vec<Warning>> {
    let style =
        Style { format: Format::NTriples, prefixes: &graph.prefixes, raw: false, threads: 1 };
    let mut lines = Vec::new();
    let warnings = write::graph(&mut lines, graph.triples, &mut graph.terms, style)?;
    let mut serializer = JsonLdSerializer::new().for_writer(Vec::new());
    for triple in NTriplesParser::new().lenient().for_slice(&lines) {
        let triple =
            triple.map_err(|cause| Error::data(format!("cannot write JSON-LD: {cause}")))?;
        serializer.serialize_quad(triple.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
    }
    out.write_all(&serializer.finish()?)?;
    writeln!(out)?;
    Ok(warnings)
}
