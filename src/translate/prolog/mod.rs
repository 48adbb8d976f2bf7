//! Data as Prolog facts, and clauses of the graph view as tabled rules.

mod blocks;
mod clause;
mod elements;
mod facts;
mod names;
mod print;
mod recursion;
mod term;
mod variables;

use std::collections::BTreeMap;
use std::io::Write;

use self::clause::Program;
use self::facts::Facts;
use self::names::Names;
use self::print::indicator;
use self::term::{Rule, Term, call};
use super::graph::{Graph, Resources};
use crate::base::clause::{Atom, Description, Head, Node, Object, Triple};
use crate::base::error::Result;
use crate::base::term::statements::append_triples;
use crate::base::term::{Text, vocab};
use crate::engine::ground_element;

/// Data and rules may be translated apart and loaded together.
const HEADER: &str = "\
:- encoding(utf8).
:- multifile property/3, statement/4, short_name/2.
";
const SUPPORT: &str = include_str!("support.pl");
const CONSTRAINTS: &str = concat!(include_str!("constraints.pl"), "\n", include_str!("dates.pl"));

/// Writes a program for SWI-Prolog. Nothing is written unless all of it can be.
pub(crate) fn write(
    out: &mut dyn Write,
    mut graph: Graph,
    description: &Description,
    short_names: bool,
) -> Result<()> {
    let has_data = !graph.triples.is_empty();
    let mut clauses = Vec::new();
    for clause in &description.clauses {
        if !clause.body.is_empty() || add_as_data(&clause.head, &mut graph).is_none() {
            clauses.extend(blocks::simplified(clause, &description.ordered)?);
        }
    }
    let resources = Resources::of(&graph);
    let facts = Facts::of(&resources);
    let derives = clauses.iter().any(|it| matches!(it.head, Head::Fact(Atom::Triple(_))));
    let graph = if has_data && facts.are_plain() && !derives { "property" } else { "triple" };
    let (rules, called) = (Vec::new(), Vec::new());
    let mut program = Program { description, graph, rules, called, has_constraints: false };
    clauses.iter().try_for_each(|clause| program.add(clause))?;
    let mut names = Names::default();
    if short_names {
        names = Names::short(facts.rules().chain(program.rules.iter().cloned()))?;
    }

    writeln!(out, "{HEADER}")?;
    for fact in facts.rules().chain(names.table()) {
        writeln!(out, "{}", fact.text(&names))?;
    }
    if !clauses.is_empty() {
        write_rules(out, &program, derives, &names)?;
        write!(out, "\n{SUPPORT}")?;
    }
    if program.has_constraints {
        write!(out, "\n{CONSTRAINTS}")?;
    }
    Ok(())
}

fn write_rules(
    out: &mut dyn Write,
    program: &Program<'_>,
    derives: bool,
    names: &Names,
) -> Result<()> {
    let parts = ["S", "P", "O"].map(|name| Term::Variable(name.into()));
    let stated = Rule { head: call("triple", parts.clone()), body: vec![call("stated", parts)] };
    let mut predicates = BTreeMap::from([("query/2".to_owned(), Vec::new())]);
    predicates.extend(program.called.iter().map(|goal| (indicator(goal), Vec::new())));
    for rule in std::iter::once(&stated).chain(&program.rules) {
        predicates.entry(indicator(&rule.head)).or_default().push(rule);
    }
    for (predicate, rules) in predicates {
        match predicate.as_str() {
            _ if rules.is_empty() => writeln!(out, "\n:- dynamic {predicate}.")?,
            "query/2" => writeln!(out)?,
            "triple/3" if !derives => writeln!(out)?,
            _ => writeln!(out, "\n:- table {predicate}.")?,
        }
        rules.iter().try_for_each(|rule| writeln!(out, "{}", rule.text(names)))?;
    }
    let queries = program.description.queries.iter().filter(|query| query.parameters.is_empty());
    let queries = Term::List(queries.map(|query| Term::Atom(query.name.clone())).collect());
    let sequences = [vocab::RDF_SEQ, vocab::RDF_ALT].map(|name| vocab::iri(name).into());
    let sequences = sequences.iter().chain(&program.description.ordered);
    let sequences = Term::List(sequences.cloned().map(Text::plain).map(Term::Literal).collect());
    writeln!(out, "\n{}", Rule::fact(call("rdd_queries", [queries])).text(names))?;
    Ok(writeln!(out, "{}", Rule::fact(call("rdd_sequences", [sequences])).text(names))?)
}

/// Adds the triples of a unit clause, if they are all that it gives to the graph view.
fn add_as_data(head: &Head, graph: &mut Graph) -> Option<()> {
    let terms = &mut graph.terms;
    match head {
        Head::Fact(atom @ Atom::Element(Node::Element(element))) => {
            element.attribute(vocab::RDF_ABOUT)?;
            append_triples(ground_element(atom, terms)?, terms, &mut graph.triples);
        }
        Head::Fact(Atom::Triple(Triple { subject, predicate, object })) => {
            let object = match object {
                Object::Resource(name) => terms.intern_text(name.as_const()?),
                Object::Literal(text) => terms.intern_text(text.as_const()?).to_literal(),
                Object::Any(_) => return None,
            };
            let names = [subject.as_const()?, predicate.as_const()?];
            let [subject, predicate] = names.map(|name| terms.intern_text(name));
            graph.triples.push([subject, predicate, object]);
        }
        _ => return None,
    }
    Some(())
}
