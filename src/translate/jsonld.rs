//! A graph as JSON-LD.

use std::io::Write;

use oxjsonld::JsonLdSerializer;

use super::Graph;
use crate::base::error::{Result, Warning};
use crate::io::read::each_quad;
use crate::io::write::{self, Format, Style};

/// Goes by way of N-Quads, so that order and names are those of the other RDF formats.
pub(crate) fn write(out: &mut dyn Write, mut graph: Graph) -> Result<Vec<Warning>> {
    let style = Style {
        format: Format::NQuads,
        prefixes: &graph.prefixes,
        raw: false,
        is_exact: false,
        is_part: false,
        threads: 1,
    };
    let mut lines = Vec::new();
    let warnings = write::dataset(&mut lines, graph.triples, graph.quads, &mut graph.terms, style)?;
    let mut serializer = JsonLdSerializer::new().for_writer(Vec::new());
    each_quad(&String::from_utf8_lossy(&lines), |quad| Ok(serializer.serialize_quad(quad)?))?;
    out.write_all(&serializer.finish()?)?;
    writeln!(out)?;
    Ok(warnings)
}
