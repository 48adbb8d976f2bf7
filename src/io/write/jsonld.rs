//! A graph as JSON-LD.

use std::io::Write;

use oxjsonld::JsonLdSerializer;

use super::graph::Graph;
use crate::base::error::Result;
use crate::io::read::each_quad;

/// Goes by way of N-Quads, so that order and names are those of the other RDF formats.
pub(super) fn write(out: &mut dyn Write, graph: &Graph, threads: usize) -> Result<()> {
    let mut lines = Vec::new();
    graph.write_lines(&mut lines, threads)?;
    let mut serializer = JsonLdSerializer::new().for_writer(Vec::new());
    each_quad(&String::from_utf8_lossy(&lines), |quad| Ok(serializer.serialize_quad(quad)?))?;
    out.write_all(&serializer.finish()?)?;
    Ok(writeln!(out)?)
}
