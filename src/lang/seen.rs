//! The checks that need more than one clause.

use hashbrown::{HashMap, HashSet};

use crate::base::clause::{
    Atom, Description, ElementPattern, Head, Helper, Kind, Node, Term, Variable,
};
use crate::base::error::{Error, Result, Warning};
use crate::base::source::Span;
use crate::base::term::{Name, vocab};

/// What the clauses read so far have used.
#[derive(Default)]
pub(super) struct Seen {
    /// In order of first appearance.
    relations: Vec<Relation>,
    relation_index: HashMap<(Name, usize), usize>,
    /// The first element pattern with `rdf:about`.
    about_pattern: Option<Span>,
    /// The names of the patterns under `@graph` that cannot have `rdf:about`.
    without_about: Vec<(Term, Span)>,
}

/// A private relation.
struct Relation {
    name: Name,
    /// What each position holds.
    sorts: Vec<&'static str>,
    first: Span,
    defined: bool,
}

fn sort(argument: &Node, variables: &[Variable]) -> &'static str {
    match argument {
        Node::Text(_) => "a string",
        Node::Element(_) | Node::Context(..) => "an element",
        Node::Children(var) => match variables[var.index()].kind {
            Kind::P => "a P-variable",
            Kind::I => "an I-variable",
            _ => "an E-variable",
        },
    }
}

/// Whether `node` could be an element with `rdf:about`.
fn has_about(node: &Node) -> bool {
    match node {
        Node::Element(element) => element.attribute(vocab::RDF_ABOUT).is_some(),
        Node::Context(_, inner) => inner.iter().any(has_about),
        Node::Text(_) | Node::Children(_) => false,
    }
}

fn has_open_attributes(element: &ElementPattern) -> bool {
    !element.more_attributes.is_empty()
        || element.attributes.iter().any(|(name, _)| name.as_var().is_some())
}

impl Seen {
    /// Notes a use of a private relation, and fails if it does not fit the earlier ones.
    pub(super) fn helper(
        &mut self,
        helper: &Helper,
        variables: &[Variable],
        span: Span,
        defines: bool,
    ) -> Result<()> {
        let sorts: Vec<_> = helper.arguments.iter().map(|it| sort(it, variables)).collect();
        let index =
            *self.relation_index.entry((helper.name.clone(), sorts.len())).or_insert_with(|| {
                let (name, sorts, first) = (helper.name.clone(), sorts.clone(), span.clone());
                self.relations.push(Relation { name, sorts, first, defined: false });
                self.relations.len() - 1
            });
        let relation = &mut self.relations[index];
        relation.defined |= defines || helper.withheld().is_some();
        let Some(wrong) = sorts.iter().zip(&relation.sorts).position(|(a, b)| a != b) else {
            return Ok(());
        };
        let message = format!("argument {} of `xdd:{}` is of two sorts", wrong + 1, helper.name);
        Err(Error::description(message)
            .at(&span, format!("here it is {}", sorts[wrong]))
            .at(&relation.first, format!("here it is {}", relation.sorts[wrong])))
    }

    /// Notes an element pattern in a body, in a file with or without `@graph`.
    pub(super) fn element_pattern(&mut self, node: &Node, span: &Span, graph: bool) {
        match node {
            _ if has_about(node) => _ = self.about_pattern.get_or_insert_with(|| span.clone()),
            Node::Element(element) if graph && !has_open_attributes(element) => {
                self.without_about.push((element.name.clone(), span.clone()));
            }
            _ => {}
        }
    }

    /// `reads_xml` says whether the data may hold plain XML.
    pub(super) fn warnings(&self, description: &Description, reads_xml: bool) -> Vec<Warning> {
        let mut found = self.undefined_relations();
        found.extend(self.unseen_triples(description));
        if !reads_xml {
            found.extend(self.unmatched_patterns(description));
        }
        found.into_iter().map(Error::into_warning).collect()
    }

    fn undefined_relations(&self) -> Vec<Error> {
        let (defined, undefined): (Vec<_>, Vec<_>) =
            self.relations.iter().partition(|it| it.defined);
        let warn = |relation: &Relation| {
            let (name, count) = (&relation.name, relation.sorts.len());
            let message = format!("no clause gives `xdd:{name}` with arity {count}");
            let warning = Error::description(message).at(&relation.first, "this never holds");
            match defined.iter().find(|other| other.name == *name) {
                Some(other) => warning.at(&other.first, format!("this has {}", other.sorts.len())),
                None => warning.suggest(name, defined.iter().map(|other| &other.name)),
            }
        };
        undefined.into_iter().map(warn).collect()
    }

    fn unseen_triples(&self, description: &Description) -> Option<Error> {
        let pattern = self.about_pattern.as_ref()?;
        let mut clauses = description.clauses.iter();
        let fact = description.stated.as_ref().and_then(|it| it.unit_clauses().next());
        let rule =
            clauses.find(|it| matches!(it.head, Head::Fact(Atom::Triple(_)))).or(fact.as_ref())?;
        let warning =
            Error::description("element patterns do not see the triples that graph clauses derive")
                .at(pattern, "this sees only elements");
        let warning = match rule.origin.library {
            true => warning.note("the clauses of a library are graph clauses"),
            false => warning.at(&rule.origin.span, "this derives triples"),
        };
        Some(warning.help("to match triples, add `@graph .` to the file of the pattern"))
    }

    fn unmatched_patterns(&self, description: &Description) -> Vec<Error> {
        let mut given = HashSet::new();
        for clause in &description.clauses {
            match &clause.head {
                Head::Fact(Atom::Element(Node::Element(head))) => match &head.name {
                    _ if head.attribute(vocab::RDF_ABOUT).is_some() => {}
                    Term::Const(name) => _ = given.insert(&name.lexical),
                    Term::Var(_) => return Vec::new(),
                },
                Head::Fact(Atom::Element(_)) => return Vec::new(),
                _ => {}
            }
        }
        let unmatched = self.without_about.iter().filter(|(name, _)| match name {
            Term::Const(name) => !given.contains(&name.lexical),
            Term::Var(_) => given.is_empty(),
        });
        let warn = |(_, span): &(Term, Span)| {
            Error::description("no clause or plain XML gives an element like this")
                .at(span, "without `rdf:about`, this is an element pattern")
                .help("to match triples, add `rdf:about=$S:_`")
        };
        unmatched.map(warn).collect()
    }
}
