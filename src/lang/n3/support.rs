//! The clauses that lowered rules rely on, which are written in RDD.

use super::output::Output;
use super::rule::{Concludes, Rule};
use super::values::list_relation;
use crate::base::clause::{
    Atom, Clause, Criterion, Description, Direction, Form, Head, Origin, Query, Shape,
    StatedTriples, Term,
};
use crate::base::constraint::{Registry, literal_node};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::term::vocab;
use crate::lang::Parsed;
use crate::lang::library::CLASH_QUERY;

/// The query whose answers are the conclusions of all `log:query` rules.
const QUERY: &str = "log:query";

/// Adds those that the clauses of `rules` need, and the queries that they answer.
pub(super) fn add(description: &mut Description, rules: &[Rule], out: &mut Output) -> Result<()> {
    let first = |concludes| rules.iter().find(|rule| rule.concludes == concludes);
    let query = |name: &str, form, rule: &Rule| Query {
        name: name.into(),
        parameters: Vec::new(),
        form,
        span: rule.span.clone(),
    };
    if let Some(rule) = first(Concludes::False)
        && description.queries.iter().all(|it| &*it.name != CLASH_QUERY)
    {
        description.queries.push(query(CLASH_QUERY, None, rule));
    }
    let asking = first(Concludes::Answers);
    if let Some(rule) = asking {
        let criteria = (0..3).map(|column| Criterion { column, direction: Direction::Spelling });
        let form = Form { shape: Shape::Graph, criteria: criteria.collect(), graphs: Vec::new() };
        description.queries.push(query(QUERY, Some(form), rule));
    }
    let needs_lists = out.needs_lists || asking.is_some();
    let needs_content = out.needs_content || needs_lists;
    let parts = [
        (needs_content, "content.rdd", include_str!("content.rdd")),
        (needs_lists, "lists.rdd", include_str!("lists.rdd")),
        (asking.is_some(), "answers.rdd", include_str!("answers.rdd")),
    ];
    let mut library = Parsed::default();
    library.library = true;
    for (_, name, text) in parts.into_iter().filter(|part| part.0) {
        library.add_source(Source::new(name, text), &Registry::default())?;
    }
    for mut clause in library.description.clauses {
        if let Head::Answer { query, .. } = &mut clause.head {
            *query = QUERY.into();
        }
        out.clauses.push(clause);
    }
    if let Some(stated) = description.stated.as_ref().filter(|_| needs_content) {
        out.clauses.extend(spelled_cells(stated));
    }
    Ok(())
}

/// The rows of `content.rdd` for the lists that N3 facts spell with blank nodes of their own.
fn spelled_cells(stated: &StatedTriples) -> impl Iterator<Item = Clause> {
    let terms = &stated.terms;
    stated.rows().filter_map(move |([cell, predicate, object], ..)| {
        let relation = match predicate {
            _ if !terms.lexical(cell).starts_with("_:s") => return None,
            vocab::RDF_FIRST => "given-first",
            vocab::RDF_REST => "given-rest",
            _ => return None,
        };
        let node = match object.is_literal() {
            true => Term::plain(&literal_node(terms.lexical(object), terms.tag_str(object))),
            false => Term::plain(terms.lexical(object)),
        };
        let head = Head::Fact(list_relation(relation, [Term::plain(terms.lexical(cell)), node]));
        let origin = Origin { library: true, ..Origin::default() };
        Some(Clause { head, body: Vec::new(), variables: Vec::new(), origin })
    })
}

/// Whether a clause is one of `content.rdd`.
pub(crate) fn names_lists(clause: &Clause) -> bool {
    matches!(clause.gives(), Some(Atom::Helper(it)) if it.name.starts_with("n3-given") || &*it.name == "n3-content")
}
