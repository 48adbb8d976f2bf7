//! The pattern of `--fact`, as questions to ask.

use crate::base::clause::meet::nodes_meet;
use crate::base::clause::{Atom, Clause, ElementPattern, Form, Goal, Head, Node, Shape, Term, Var};
use crate::base::constraint::Registry;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::{Source, Span};
use crate::base::term::number::bare_datatype;
use crate::base::term::{Id, Prefixes, Terms, name, vocab};
use crate::engine::rules::Template;
use crate::inspect::empty::as_element;
use crate::lang::{MAX_NESTING, Parsed};

const SOURCE: &str = "--fact";

pub(super) struct Wanted {
    /// If it is one element pattern, or a triple.
    pub(super) answer: Option<Template>,
    /// Query clauses whose body is the pattern: over elements, and over the graph.
    pub(super) questions: Vec<Clause>,
    /// Whether it is written as in Turtle.
    pub(super) is_triple: bool,
    span: Span,
}

impl Wanted {
    /// In the document view, the pattern is open and may match at any depth.
    pub(super) fn parse(
        written: &str,
        is_in_view: bool,
        prefixes: &Prefixes,
        constraints: &Registry,
    ) -> Result<Self> {
        let written = written.trim().trim_end_matches(" .");
        let span = Source::new(SOURCE, written).span(0..written.len());
        let ask = |directive, body: &str| question(directive, body, prefixes, constraints);
        if let Some(triple) = as_triple(written) {
            let question = ask("@graph .", &triple)?;
            let answer = question.as_ref().and_then(as_constructed);
            return Ok(Self {
                answer,
                questions: question.into_iter().collect(),
                is_triple: true,
                span,
            });
        }
        let as_elements = ask(if is_in_view { "@document ." } else { "" }, written)?;
        // A pattern that the graph view refuses can only be meant for elements.
        let as_triples =
            ask("@graph .", written).ok().flatten().filter(|it| Some(it) != as_elements.as_ref());
        let answer = match as_elements.as_ref().map(|clause| &clause.body[..]) {
            Some([only]) => match &only.goal {
                Goal::Atom(Atom::Element(node)) if is_in_view => {
                    let unused = Var(node.vars().last().map_or(0, |last| last.0 + 1));
                    Some(Template::new(Node::Context(unused, vec![node.clone()]), 0))
                }
                Goal::Atom(Atom::Element(node)) => Some(Template::new(node.clone(), 0)),
                _ => None,
            },
            _ => None,
        };
        Ok(Self {
            answer,
            questions: as_elements.into_iter().chain(as_triples).collect(),
            is_triple: false,
            span,
        })
    }

    /// One answer, and nothing else.
    pub(super) fn exactly(answer: Id, terms: &Terms) -> Result<Self> {
        if terms.element(answer).depth > MAX_NESTING {
            return Err(Error::data(format!(
                "an answer of more than {MAX_NESTING} levels cannot be explained"
            )));
        }
        let answer = Some(Template::new(ground(answer, terms), 0));
        Ok(Self { answer, questions: Vec::new(), is_triple: false, span: Span::default() })
    }

    pub(super) fn no_match(&self) -> Error {
        let what = if self.is_triple { "triple" } else { "answer, element or triple" };
        Error::data(format!("no {what} matches the pattern")).at(&self.span, "")
    }

    /// Its element, if that seems to be about answers with this head, even if it cannot match them.
    pub(super) fn as_answer_of(&self, head: &Node, form: Option<&Form>) -> Option<&Node> {
        let root = match &self.answer.as_ref()?.node {
            Node::Context(_, inner) => inner.first()?,
            node => node,
        };
        let is_meant = match form {
            Some(form) if form.shape == Shape::Graph => self.is_triple,
            _ => !self.is_triple && root.as_element()?.name == head.as_element()?.name,
        };
        is_meant.then_some(root)
    }

    /// Whether an answer with this head could match. `form` is that of a SPARQL query.
    pub(super) fn may_match(&self, head: &Node, form: Option<&Form>) -> bool {
        if self.is_triple || form.is_some() {
            return !self.is_triple || form.is_some_and(|it| it.shape == Shape::Graph);
        }
        // A row of a table is shown otherwise than its head is written.
        let is_row = |last: &Node| {
            last.as_element().is_some_and(|it| it.name == Term::plain(Terms::UNSELECTED))
        };
        self.answer.as_ref().is_some_and(|it| {
            head.inside().last().is_some_and(is_row) || nodes_meet(head, &it.node)
        })
    }
}

/// The pattern that matches just this text or element.
fn ground(value: Id, terms: &Terms) -> Node {
    let constant = |id: Id| Term::Const(terms.text(id));
    if !value.is_element() {
        return Node::Text(constant(value));
    }
    let element = terms.element(value);
    let attributes = element.attributes.iter().map(|it| it.map(constant).into()).collect();
    let children = element.children.iter().map(|&child| ground(child, terms)).collect();
    ElementPattern::new(constant(element.name), attributes, children).into()
}

/// The answer of a `CONSTRUCT` or `DESCRIBE` for the triple that a question asks about.
fn as_constructed(question: &Clause) -> Option<Template> {
    let Goal::Atom(Atom::Triple(triple)) = &question.body.first()?.goal else { return None };
    Some(Template::new(as_element(triple, Some(Var(question.variables.len() as u32))), 0))
}

/// The query clause with this body. None if it takes further clauses, as a path does.
fn question(
    directive: &str,
    body: &str,
    prefixes: &Prefixes,
    constraints: &Registry,
) -> Result<Option<Clause>> {
    // The first declaration of a prefix is the one that counts, and a later one would replace it.
    let usable = prefixes.iter().rev().filter(|(prefix, iri)| {
        (prefix.is_empty() || name::is_xml_name(prefix)) && name::is_absolute_iri(iri)
    });
    let declarations: String =
        usable.map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> . ")).collect();
    let text = format!("{declarations}{directive} query fact: set <xdd:Found/> <-\n{body}\n.");
    let mut parsed = Parsed::default();
    parsed.is_sealed = true;
    parsed
        .add_source(Source::excerpt(SOURCE, 0, text), constraints)
        .map_err(|error: Error| error.with_kind(ErrorKind::Usage))?;
    let Ok([mut clause]) = <[Clause; 1]>::try_from(parsed.finish()?.description.clauses) else {
        return Ok(None);
    };
    // With the strings in the head, the least match is shown and not just any.
    let strings = clause.body.iter().flat_map(|item| item.binds());
    let strings = strings.filter(|&var| {
        matches!(
            clause.variable(var).kind,
            crate::base::clause::Kind::S | crate::base::clause::Kind::N
        )
    });
    let cell = |var| {
        ElementPattern::new(
            Term::known(vocab::RDF_LI),
            Vec::new(),
            vec![Node::Text(Term::Var(var))],
        )
        .into()
    };
    let element =
        ElementPattern::new(Term::known(vocab::RDF_SEQ), Vec::new(), strings.map(cell).collect())
            .into();
    clause.head = Head::Answer { query: "fact".into(), element };
    Ok(Some(clause))
}

/// `subject predicate object`, written as in Turtle, as a pattern for the graph view.
fn as_triple(written: &str) -> Option<String> {
    let (subject, rest) = written.split_once(char::is_whitespace)?;
    let (predicate, object) = rest.trim_start().split_once(char::is_whitespace)?;
    let object = object.trim_start();
    let resource = |term: &str| match term.strip_prefix('<') {
        Some(iri) => iri
            .strip_suffix('>')
            .filter(|iri| name::is_absolute_iri(iri))
            .map(|iri| format!("\"{}\"", iri.replace('&', "&amp;"))),
        None if term.contains(['>', '=', '(', ' ']) => None,
        None => Some(term.strip_prefix('?').map_or(term.to_owned(), |name| format!("$S:{name}"))),
    };
    let object = match object.chars().next()? {
        '"' => object.to_owned(),
        '?' => "$E:_".to_owned(),
        _ if let Some(datatype) = bare_datatype(object) => {
            format!("\"{object}\"^^xsd:{}", name::last_segment(vocab::iri(datatype)))
        }
        _ => format!("<rdf:Description rdf:about={}/>", resource(object)?),
    };
    let predicate = if predicate == "a" { "rdf:type".to_owned() } else { resource(predicate)? };
    Some(format!("xdd:Triple({}, {predicate}, {object})", resource(subject)?))
}
