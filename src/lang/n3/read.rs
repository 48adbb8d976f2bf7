//! N3 text to rules. The parser gives flat quads, from which formulas and lists are rebuilt.

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use oxrdf::GraphName;
use oxttl::TurtleSyntaxError;
use oxttl::n3::{N3Parser, N3Quad, N3Term};

use super::rule::{Expr, Rule, SWAP, Statement, built_in_name};
use crate::base::error::{Error, Result};
use crate::base::escape::push_percent_encoded;
use crate::base::limits::with_stack;
use crate::base::source::{Source, Span};
use crate::base::term::{Name, Tag, Text, name, vocab};

use crate::lang::names::blank_node;
use crate::lang::{MAX_NESTING, Parsed, Place, too_deep};

struct Placed {
    quad: N3Quad,
    /// The line on which it was complete.
    line: Place,
    /// How many came before it.
    number: usize,
}

/// The facts and rules of an N3 text.
pub(super) fn rules(parsed: &mut Parsed, source: &Arc<Source>) -> Result<Vec<Rule>> {
    let quads = quads(parsed, source)?;
    let mut document = Document::new(source, parsed.next_file_number(), &quads);
    let statements = document.statements(None).into_iter();
    statements.map(|placed| document.rule(placed, parsed.library)).collect()
}

fn quads(parsed: &mut Parsed, source: &Arc<Source>) -> Result<Vec<Placed>> {
    let base = parsed.base.clone().unwrap_or_else(|| {
        let name = Path::new(&source.name).file_name().unwrap_or_default().to_string_lossy();
        let mut base = "file:///".to_owned();
        push_percent_encoded(&name, crate::base::term::iri::is_path_char, &mut base);
        base
    });
    let modules = ["log", "math", "string", "list", "time"].map(|it| (it, format!("{SWAP}{it}#")));
    let given = vocab::PREDECLARED.iter().map(|it| (it.0, it.1.to_owned())).chain(modules);
    let given: Vec<_> = given.chain([("", format!("{}#", base.trim_end_matches('#')))]).collect();
    let bad_base = |cause| Error::usage(format!("the base is not an IRI: {cause}"));
    let parser = N3Parser::new().with_base_iri(base.as_str()).map_err(bad_base)?;
    let parser = given.iter().try_fold(parser, |parser, it| parser.with_prefix(it.0, &it.1));
    let mut parser = parser.map_err(bad_base)?.low_level();
    // Quads come without places, so the parser gets one line at a time.
    let (mut quads, mut start, mut place) = (Vec::new(), 0, 0..0);
    for line in source.text.split_inclusive('\n').chain([""]) {
        match line {
            "" => parser.end(),
            _ => parser.extend_from_slice(line.as_bytes()),
        }
        if !line.trim().is_empty() {
            place = start + line.len() - line.trim_start().len()..start + line.trim_end().len();
        }
        start += line.len();
        while let Some(quad) = parser.parse_next() {
            let quad = quad.map_err(|error| syntax_error(source, &error))?;
            quads.push(Placed { quad, line: place.clone(), number: quads.len() });
        }
    }
    let mut prefixes: Vec<_> = parser.prefixes().collect();
    prefixes.sort_unstable();
    for (prefix, namespace) in prefixes {
        if prefix.is_empty() || !given.iter().any(|it| it.0 == prefix && it.1 == namespace) {
            parsed.declare_prefix(prefix, &namespace.into());
        }
    }
    Ok(quads)
}

fn syntax_error(source: &Arc<Source>, error: &TurtleSyntaxError) -> Error {
    let at = error.location();
    let at = at.start.offset as usize..at.end.offset as usize;
    let (found, span) = (source.text.get(at.clone()).unwrap_or_default(), source.span(at));
    match found {
        "@forAll" | "@forSome" | "@keywords" => {
            Error::description(format!("`{found}` is not supported"))
                .at(&span, "")
                .help("write `?x` for a universal variable, and `_:x` for an existential one")
        }
        _ => Error::description(error.message()).at(&span, ""),
    }
}

fn label(term: &N3Term) -> Option<&str> {
    match term {
        N3Term::BlankNode(node) => Some(node.as_str()),
        _ => None,
    }
}

fn iri(term: &N3Term) -> &str {
    match term {
        N3Term::NamedNode(node) => node.as_str(),
        _ => "",
    }
}

fn is_built_in(predicate: &N3Term, name: &str) -> bool {
    built_in_name(iri(predicate)).is_some_and(|found| found == name)
}

/// Where a statement stands, which decides what its blank nodes mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Fact,
    Head,
    Body,
}

struct Document<'a> {
    source: &'a Arc<Source>,
    file: usize,
    /// The quads of each formula; none is the document itself.
    formulas: HashMap<Option<&'a str>, Vec<&'a Placed>>,
    /// The member and the rest of each cell of a list in parentheses.
    cells: HashMap<&'a str, (&'a N3Term, &'a N3Term)>,
    /// The labels that the text spells out. The parser makes up the others at random.
    written: HashSet<&'a str>,
    numbers: HashMap<(&'a GraphName, &'a str), usize>,
}

impl<'a> Document<'a> {
    fn new(source: &'a Arc<Source>, file: usize, quads: &'a [Placed]) -> Self {
        let labels = source.text.split("_:").skip(1).map(|rest| {
            rest[..rest.find(|c| !name::is_name_char(c)).unwrap_or(rest.len())]
                .trim_end_matches('.')
        });
        let written: HashSet<_> = labels.collect();
        let mut formulas = HashMap::<_, Vec<_>>::new();
        let mut uses = HashMap::<_, (Vec<_>, Vec<_>)>::new();
        let mut objects = HashSet::new();
        for placed @ Placed { quad, .. } in quads {
            let formula = match &quad.graph_name {
                GraphName::BlankNode(formula) => Some(formula.as_str()),
                _ => None,
            };
            formulas.entry(formula).or_default().push(placed);
            let cell = label(&quad.subject).filter(|cell| !written.contains(cell));
            match (cell, iri(&quad.predicate).strip_prefix(vocab::RDF)) {
                (Some(cell), Some("first")) => uses.entry(cell).or_default().0.push(&quad.object),
                (Some(cell), Some("rest")) => uses.entry(cell).or_default().1.push(&quad.object),
                _ => objects.extend(cell),
            }
            objects.extend(label(&quad.object));
        }
        // Back from each end, so that only whole lists count. One that nothing mentions stays triples.
        let (mut cells, mut before) = (HashMap::new(), HashMap::new());
        let mut ends = Vec::new();
        for (cell, (firsts, rests)) in &uses {
            let (&[first], &[rest]) = (&firsts[..], &rests[..]) else { continue };
            match label(rest) {
                Some(next) => _ = before.insert(next, (*cell, first, rest)),
                None if iri(rest) == vocab::iri(vocab::RDF_NIL) => ends.push((*cell, first, rest)),
                None => {}
            }
        }
        for end in ends {
            let list: Vec<_> = std::iter::successors(Some(end), |it| before.remove(it.0)).collect();
            if list.last().is_some_and(|start| objects.contains(start.0)) {
                cells.extend(list.into_iter().map(|(cell, first, rest)| (cell, (first, rest))));
            }
        }
        Self { source, file, formulas, cells, written, numbers: HashMap::new() }
    }

    /// The quads of a formula, less those that spell out lists.
    fn statements(&self, formula: Option<&'a str>) -> Vec<&'a Placed> {
        let is_cell = |quad: &N3Quad| {
            label(&quad.subject).is_some_and(|cell| self.cells.contains_key(cell))
                && matches!(iri(&quad.predicate).strip_prefix(vocab::RDF), Some("first" | "rest"))
        };
        self.formulas
            .get(&formula)
            .into_iter()
            .flatten()
            .copied()
            .filter(|it| !is_cell(&it.quad))
            .collect()
    }

    /// A statement of the document itself, as a rule or a fact.
    fn rule(&mut self, placed: &'a Placed, library: bool) -> Result<Rule> {
        let Placed { quad, line, .. } = placed;
        let (premise, conclusion) = match built_in_name(iri(&quad.predicate)).as_deref() {
            Some("log:implies") => (Some(&quad.subject), &quad.object),
            Some("log:isImpliedBy") => (Some(&quad.object), &quad.subject),
            _ => (None, &quad.object),
        };
        let body = premise.map(|premise| self.side(premise, Side::Body)).transpose()?.flatten();
        let Some(body) = body else {
            let (head, span) =
                (vec![self.statement(placed, Side::Fact, 0)?], self.source.span(line.clone()));
            return Ok(Rule { head, body: Vec::new(), span, is_backward: false, library });
        };
        let head = self.side(conclusion, Side::Head)?.ok_or_else(|| self.bad_conclusion(placed))?;
        // The parser gives `<=` as `=>`. Only the order of their quads tells them apart.
        let first = |side: &'a N3Term| Some(self.formulas.get(&Some(label(side)?))?[0]);
        let (premise, conclusion) = (premise.and_then(first), first(conclusion));
        let is_backward = premise.zip(conclusion).is_none_or(|(a, b)| b.number < a.number);
        let start = if is_backward { conclusion } else { premise };
        let span = self.source.span(start.map_or(line, |first| &first.line).clone());
        Ok(Rule { head, body, span, is_backward, library })
    }

    /// One side of a rule; none if `term` is neither a formula nor `true`.
    fn side(&mut self, term: &'a N3Term, side: Side) -> Result<Option<Vec<Statement>>> {
        match term {
            N3Term::BlankNode(formula) => self.formula(formula.as_str(), side, 0).map(Some),
            N3Term::Literal(truth) if truth.value() == "true" => Ok(Some(Vec::new())),
            _ => Ok(None),
        }
    }

    fn formula(&mut self, label: &'a str, side: Side, depth: usize) -> Result<Vec<Statement>> {
        let statements = self.statements(Some(label)).into_iter();
        statements.map(|placed| with_stack(|| self.statement(placed, side, depth))).collect()
    }

    fn bad_conclusion(&self, Placed { quad, line, .. }: &Placed) -> Error {
        let span = self.source.span(line.clone());
        match &quad.object {
            N3Term::Literal(_) => {
                Error::description("a rule that concludes `false` is not supported")
                    .at(&span, "")
                    .help("conclude a triple that marks the fault, and ask for that")
            }
            _ => Error::description("the conclusion of a rule must be a formula").at(&span, ""),
        }
    }

    fn statement(&mut self, placed: &'a Placed, side: Side, depth: usize) -> Result<Statement> {
        let (quad, span) = (&placed.quad, self.place(placed));
        let object = match label(&quad.object) {
            _ if depth > MAX_NESTING => return Err(too_deep(&span)),
            Some(denied)
                if side == Side::Body && is_built_in(&quad.predicate, "log:notIncludes") =>
            {
                Expr::Formula(self.formula(denied, side, depth + 1)?.into())
            }
            _ => self.expr(&quad.object, placed, side, depth)?,
        };
        let subject = self.expr(&quad.subject, placed, side, depth)?;
        let predicate = self.expr(&quad.predicate, placed, side, depth)?;
        Ok(Statement { subject, predicate, object, span })
    }

    /// The name of a built-in where it is on the quad's line, or else that line.
    fn place(&self, Placed { quad, line, .. }: &Placed) -> Span {
        let name = built_in_name(iri(&quad.predicate)).filter(|_| line.len() < 1000);
        let found = name.and_then(|name| {
            let start = line.start + self.source.text[line.clone()].find(&name)?;
            Some(start..start + name.len())
        });
        self.source.span(found.unwrap_or(line.clone()))
    }

    fn expr(
        &mut self,
        term: &'a N3Term,
        placed: &'a Placed,
        side: Side,
        depth: usize,
    ) -> Result<Expr> {
        let mut cell = match term {
            N3Term::NamedNode(node) if node.as_str() == vocab::iri(vocab::RDF_NIL) => {
                return Ok(Expr::List([].into()));
            }
            N3Term::NamedNode(node) => return Ok(Expr::Resource(node.as_str().into())),
            N3Term::Variable(variable) => return Ok(Expr::Variable(variable.as_str().into())),
            N3Term::Literal(literal) => {
                let datatype = Tag::Datatype(literal.datatype().as_str());
                let tag = literal.language().map_or(datatype, Tag::Language);
                return Ok(Expr::Literal(Text::tagged(literal.value(), tag)));
            }
            N3Term::BlankNode(node) => node.as_str(),
        };
        if self.formulas.contains_key(&Some(cell)) {
            return Err(self.quoted_formula(placed));
        } else if !self.cells.contains_key(cell) {
            return Ok(self.blank(cell, &placed.quad.graph_name, side));
        } else if depth > MAX_NESTING {
            return Err(too_deep(&self.place(placed)));
        }
        let mut members = Vec::new();
        while let Some(&(first, rest)) = self.cells.get(cell) {
            members.push(with_stack(|| self.expr(first, placed, side, depth + 1))?);
            cell = label(rest).unwrap_or_default();
        }
        Ok(Expr::List(members.into()))
    }

    fn blank(&mut self, label: &'a str, formula: &'a GraphName, side: Side) -> Expr {
        if side == Side::Fact && self.written.contains(label) {
            return Expr::Resource(blank_node(self.file, label));
        }
        let next = self.numbers.len();
        let number = *self.numbers.entry((formula, label)).or_insert(next);
        // No label that a text can spell starts with a hyphen.
        let name: Name = blank_node(self.file, &format!("-{number}"));
        match side {
            Side::Fact => Expr::Resource(name),
            Side::Head => Expr::New(name),
            Side::Body => Expr::Variable(name),
        }
    }

    fn quoted_formula(&self, placed: &Placed) -> Error {
        let message = match built_in_name(iri(&placed.quad.predicate)) {
            Some(name) if name == "log:implies" => {
                "a rule inside a formula is not supported".to_owned()
            }
            Some(name) => format!("`{name}` over a quoted formula is not supported"),
            None => "a quoted formula as data is not supported".to_owned(),
        };
        Error::description(message)
            .at(&self.place(placed), "")
            .note("`{ … }` can be a side of a rule, or what `?scope log:notIncludes` denies")
    }
}
