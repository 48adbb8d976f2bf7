//! The tables of a query as its clauses.
//!
//! ```text
//! ?x :age ?n      query q: <row table="0"> <resource>$S:x</resource> <object>$E:n</object> </row> <- … .
//! ```

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use spargebra::term::TermPattern;

use super::around::places;
use super::parse::{FORMS, parse};
use super::split::{Table, split};
use super::tables::{OBJECT, RESOURCE, TABLE};
use super::terms::literal_text;
use super::{tokens, with_room};
use crate::base::clause::{
    Atom, Clause, Constraint, Core, DataFile, Description, ElementPattern, Goal, Head, Item, Kind,
    Node, Object, Origin, Query, Term, Triple,
};
use crate::base::error::{Error, Result};
use crate::base::escape::push_percent_encoded;
use crate::base::program::SparqlText;
use crate::base::source::{Source, Span};
use crate::base::term::{Name, name, vocab};
use crate::io::read::iri;

/// Adds the query of a SPARQL text, under the name of its file.
pub(crate) fn add(
    description: &mut Description,
    source: &Arc<Source>,
    base: Option<&str>,
) -> Result<SparqlText> {
    let path = Path::new(&source.name);
    let base = base.map_or_else(|| default_base(path), str::to_owned);
    let tables =
        with_room(&source.text, || Ok::<_, Error>(split(parse(source, &base)?, source)?.tables))?;
    let span = tokens::place_of(&FORMS, source);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let query: Name = stem.replace(|c| !name::is_name_char(c), "_").into();
    if let Some(other) = description.queries.iter().find(|it| it.name == query) {
        return Err(Error::description(format!("two queries are named `{query}`"))
            .at(&span, "this one has the name of its file")
            .at(&other.span, ""));
    }
    for (graph, _) in tokens::after("FROM", &source.text) {
        description.data.push(data_file(source, graph)?);
    }
    for (prefix, namespace) in tokens::prefixes(&source.text) {
        if iri::has_scheme(namespace) && description.prefixes.iter().all(|it| &*it.0 != prefix) {
            description.prefixes.push((prefix.into(), namespace.into()));
        }
    }
    let clauses =
        tables.iter().enumerate().map(|(number, table)| clause(&query, number, table, &span));
    description.clauses.extend(clauses);
    description.queries.push(Query { name: query.clone(), parameters: Vec::new(), span });
    Ok(SparqlText { query, source: source.clone(), base })
}

fn default_base(path: &Path) -> String {
    let mut base = "file:///".to_owned();
    push_percent_encoded(
        &path.file_name().unwrap_or_default().to_string_lossy(),
        iri::is_path_char,
        &mut base,
    );
    base
}

fn data_file(source: &Arc<Source>, graph: tokens::Token<'_>) -> Result<DataFile> {
    let span = source.span(graph.range());
    let local = graph.iri().and_then(|written| match iri::has_scheme(written) {
        true => written.strip_prefix("file://").or(written.strip_prefix("file:")),
        false => Some(written),
    });
    let Some(path) = local.filter(|path| !path.is_empty()) else {
        return Err(Error::description("`FROM` can only name a local file")
            .at(&span, "")
            .help("give a path relative to this file, or drop `FROM` and use `--data`"));
    };
    Ok(DataFile {
        path: Path::new(&source.name).parent().unwrap_or(Path::new("")).join(path),
        span,
    })
}

fn clause(query: &Name, number: usize, table: &Table, span: &Span) -> Clause {
    let element = |name, attributes, children| {
        Node::from(ElementPattern::new(Term::plain(name), attributes, children))
    };
    let head =
        Head::Answer { query: query.clone(), element: element("row", Vec::new(), Vec::new()) };
    let origin = Origin { label: None, span: span.clone(), library: false };
    let mut lowering = Lowering {
        clause: Clause { head, body: Vec::new(), variables: Vec::new(), origin },
        resources: table
            .triples
            .iter()
            .flat_map(|triple| places(triple).into_iter().take(2))
            .collect(),
        known: HashMap::new(),
    };
    for triple in &table.triples {
        let goal = match places(triple).map(|term| lowering.object(&term)) {
            [Object::Resource(subject), Object::Resource(predicate), object] => {
                Goal::Atom(Atom::Triple(Triple { subject, predicate, object }))
            }
            // A literal is the subject of nothing, but the variables must still be bound.
            [_, predicate, object] => {
                lowering.push(Goal::fail());
                let Object::Resource(predicate) = predicate else { continue };
                Goal::Atom(Atom::Triple(Triple { subject: predicate.clone(), predicate, object }))
            }
        };
        lowering.push(goal);
    }
    let cells = table.columns.iter().map(|column| match lowering.object(column) {
        Object::Resource(term) => element(RESOURCE, Vec::new(), vec![Node::Text(term)]),
        Object::Literal(term) => element(OBJECT, Vec::new(), vec![Node::Text(term)]),
        Object::Any(var) => element(OBJECT, Vec::new(), vec![Node::Children(var)]),
    });
    let row = element(
        "row",
        vec![(Term::plain(TABLE), Term::plain(&number.to_string()))],
        cells.collect(),
    );
    Clause { head: Head::Answer { query: query.clone(), element: row }, ..lowering.clause }
}

struct Lowering {
    clause: Clause,
    /// What stands where only a resource can.
    resources: HashSet<TermPattern>,
    known: HashMap<TermPattern, Object>,
}

impl Lowering {
    fn push(&mut self, goal: Goal) {
        self.clause.body.push(Item::new(goal, &self.clause.origin.span));
    }

    fn object(&mut self, term: &TermPattern) -> Object {
        if let Some(known) = self.known.get(term) {
            return known.clone();
        }
        let object = match term {
            TermPattern::Literal(literal) => Object::Literal(Term::Const(literal_text(literal))),
            TermPattern::NamedNode(node) => Object::Resource(self.named(node.as_str())),
            open => {
                let name = open.to_string().replace(|c: char| !c.is_alphanumeric() && c != '_', "");
                match self.resources.contains(open) {
                    true => Object::Resource(Term::Var(self.clause.fresh(Kind::S, &name))),
                    false => Object::Any(self.clause.fresh(Kind::E, &name)),
                }
            }
        };
        self.known.insert(term.clone(), object.clone());
        object
    }

    /// An IRI under `urn:local:` also stands for the bare name that is written so.
    fn named(&mut self, iri: &str) -> Term {
        if !iri.starts_with(vocab::LOCAL) {
            return Term::plain(iri);
        }
        let [resource, spelled] = ["local", "spelled"].map(|name| self.clause.fresh(Kind::S, name));
        let start = [
            Term::Var(resource),
            Term::plain(&format!("^({})?", vocab::LOCAL)),
            Term::plain(vocab::LOCAL),
        ];
        self.push(Constraint::goal("Replace", start.into(), Some(spelled)));
        self.push(Core::Same.goal(vec![Term::Var(spelled), Term::plain(iri)], None));
        Term::Var(resource)
    }
}
