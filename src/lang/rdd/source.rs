//! `in SOURCE { body }`: the triple patterns of the body become patterns in a named graph.

use crate::base::clause::{Atom, Goal, Item, Term};
use crate::base::error::{Error, Result};
use crate::base::source::Span;

/// The items that take the block's place.
pub(super) fn confined(mut body: Vec<Item>, source: &Term, span: &Span) -> Result<Vec<Item>> {
    confine(&mut body, source)?;
    if !body
        .iter()
        .any(|item| matches!(&item.goal, Goal::Atom(Atom::Quad(graph, _)) if graph == source))
    {
        body.insert(0, Item::new(Goal::Atom(Atom::graph(source.clone())), span));
    }
    Ok(body)
}

fn confine(body: &mut [Item], source: &Term) -> Result<()> {
    for item in body {
        match &item.goal {
            Goal::Atom(Atom::Triple(triple)) => {
                item.goal = Goal::Atom(Atom::Quad(source.clone(), triple.clone()))
            }
            Goal::Atom(Atom::Element(_)) => {
                return Err(Error::description("inside `in`, a pattern must stand for triples")
                    .at(&item.span, "")
                    .help("add `@graph .` to the file, and `rdf:about` to the pattern"));
            }
            Goal::Atom(Atom::Helper(helper)) if helper.is_made() => {
                return Err(Error::description(
                    "inside `in`, a pattern cannot take any number of steps",
                )
                .at(&item.span, "")
                .help("write a rule for the path, with `in` around each step"));
            }
            _ => item.inner_mut().map_or(Ok(()), |inner| confine(inner, source))?,
        }
    }
    Ok(())
}
