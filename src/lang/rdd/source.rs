//! `in SOURCE { body }`: the patterns of the body become patterns in a source.

use super::ast::Argument;
use super::lowering::Lowering;
use crate::base::clause::{Among, Atom, Core, Given, Goal, Helper, Item, Kind, Node, Term};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::term::name;

impl<'s> Lowering<'_, 's> {
    /// The full name of a source, and the items that find it.
    pub(super) fn source(&mut self, written: &Argument<'s>) -> Result<(Term, Vec<Item>)> {
        let given = self.string(written, "the source of `in`")?;
        let may_be_short = match &given {
            Term::Const(text) => name::may_be_file(&text.lexical),
            Term::Var(var) => self.parameters.contains(var),
        };
        if !may_be_short {
            return Ok((given, Vec::new()));
        }
        let full = Term::Var(self.scopes.fresh(Kind::S, "source", written.at()));
        let goals = [
            Goal::Atom(Atom::source(full.clone(), Among::AllSources)),
            Core::NamesSource.goal(vec![full.clone(), given], None),
        ];
        Ok((full, goals.map(|goal| self.item(goal, written.at())).into()))
    }
}

/// The items that take the block's place.
pub(super) fn confined(mut body: Vec<Item>, source: &Term, span: &Span) -> Result<Vec<Item>> {
    confine(&mut body, source)?;
    let names_it = |item: &Item| match &item.goal {
        Goal::Atom(Atom::Quad(own, ..)) => own == source,
        Goal::Atom(atom) => atom.stated().is_some_and(|it| it.0 == source),
        _ => false,
    };
    if !body.iter().any(names_it) {
        body.insert(
            0,
            Item::new(Goal::Atom(Atom::source(source.clone(), Among::AllSources)), span),
        );
    }
    Ok(body)
}

fn confine(body: &mut [Item], source: &Term) -> Result<()> {
    for item in body {
        match &item.goal {
            Goal::Atom(Atom::Triple(triple)) => {
                item.goal =
                    Goal::Atom(Atom::Quad(source.clone(), triple.clone(), Among::AllSources))
            }
            Goal::Atom(Atom::Element(pattern)) => {
                item.goal = Goal::Atom(Helper::atom(
                    Given::Stated.name(),
                    vec![Node::Text(source.clone()), pattern.clone()],
                ))
            }
            Goal::Atom(Atom::Helper(helper)) if helper.is_made() && helper.given().is_none() => {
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
