//! RDQL: one file is one query clause over triples.

mod ast;
mod filter;
mod lexer;
mod lowering;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/rdql.rs"
);

use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lalrpop_util::ParseError;

use self::ast::{Pattern, Query, Value};
use self::lowering::Lowering;
use super::build::Body;
use super::names::{is_well_known, unknown_prefix};
use super::{At, Parsed};
use crate::base::clause::{
    Clause, Core, DataFile, ElementPattern, Head, Kind, Node, Object, Origin, Term,
};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::base::term::{Tag, Terms, Text, name, vocab};

/// Adds the query of an RDQL text, under the name of its file.
pub(super) fn add(parsed: &mut Parsed, source: &Arc<Source>) -> Result<()> {
    let query = grammar::QueryParser::new()
        .parse(source, lexer::Lexer::new(source))
        .map_err(|error| explain(source, error))?;
    for location in &query.from {
        let span = source.span(location.at.clone());
        let path = location.value.strip_prefix("file://").or(location.value.strip_prefix("file:"));
        let path = parsed.local_path(source, path.unwrap_or(&location.value), &span)?;
        parsed.description.data.push(DataFile { path, graph: None, span });
    }
    let mut lowering = Lowering::new(source, &query);
    for (prefix, namespace) in &query.using {
        parsed.declare_prefix(prefix, &namespace.as_str().into());
    }
    for pattern in &query.patterns {
        lowering.pattern(pattern)?;
    }
    for filter in &query.filters {
        lowering.require(filter, true)?;
    }
    let element = lowering.answer(&query);
    parsed.warnings.extend(lowering.warnings.into_iter().map(Error::into_warning));
    let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    let name = xml_name(&stem.replace(|c| !name::is_name_char(c) || c == '.', "_"));
    let span = source.span(query.patterns.first().map_or(0..0, |first| first.at.clone()));
    parsed.declare_query(&name, Vec::new(), span.clone())?;
    let Body { items: body, variables, .. } = lowering.body;
    let head = Head::Answer { query: name.into(), element };
    let origin = Origin { label: None, span, library: parsed.library };
    parsed.description.clauses.push(Clause { head, body, variables, origin });
    Ok(())
}

/// A word of name characters as an XML name.
fn xml_name(word: &str) -> String {
    name::of_variable(&word.replace(|c| !name::is_name_char(c), "_"))
}

impl<'s> Lowering<'s> {
    /// Gives each variable of the patterns the narrowest kind that its places allow.
    fn new(source: &'s Arc<Source>, query: &Query<'s>) -> Self {
        let predeclared = vocab::PREDECLARED.iter().map(|it| (it.0.to_owned(), it.1.to_owned()));
        let prefixes = predeclared.chain(query.using.iter().cloned()).collect();
        let variable = |place: &At<Value<'s>>| match place.value {
            Value::Variable(name) => Some(name),
            _ => None,
        };
        let patterns = query.patterns.iter().map(|pattern| &pattern.value);
        let resources: HashSet<_> =
            patterns.clone().flat_map(|it| &it[..2]).filter_map(variable).collect();
        let mut literals = Vec::new();
        query.filters.iter().for_each(|filter| filter::numeric_variables(filter, &mut literals));
        let (mut body, mut bound, mut order) = (Body::default(), HashMap::new(), Vec::new());
        for place in patterns.flatten() {
            let Some(name) = variable(place).filter(|name| !bound.contains_key(name)) else {
                continue;
            };
            body.span = source.span(place.at.clone());
            let object = match name {
                _ if resources.contains(name) => Object::Resource(body.string(name)),
                _ if literals.contains(&name) => Object::Literal(body.string(name)),
                _ => Object::Any(body.var(Kind::E, name)),
            };
            bound.insert(name, object);
            order.push(name);
        }
        Self { source, prefixes, body, bound, order, warnings: Vec::new() }
    }

    fn pattern(&mut self, pattern: &At<Pattern<'s>>) -> Result<()> {
        self.body.span = self.source.span(pattern.at.clone());
        let start = self.body.items.len();
        let [subject, predicate, object] = &pattern.value;
        let (subject, predicate) = (self.resource(subject)?, self.resource(predicate)?);
        let object = self.object(object)?;
        self.body.triple(subject, predicate, object);
        self.body.items[start..].rotate_right(1);
        Ok(())
    }

    fn resource(&mut self, place: &At<Value<'s>>) -> Result<Term> {
        if let Value::Name(word) = &place.value
            && !word.contains(':')
        {
            let resource = self.body.string("named");
            self.body.test("HasLocalName", [resource.clone(), Term::plain(word)]);
            return Ok(resource);
        }
        match self.object(place)? {
            Object::Resource(term) => Ok(term),
            _ => Err(Error::description("a literal can only be the object of a pattern")
                .at(&self.source.span(place.at.clone()), "")
                .help("an IRI stands between angle brackets")),
        }
    }

    fn object(&mut self, place: &At<Value<'s>>) -> Result<Object> {
        Ok(match &place.value {
            Value::Variable(name) => self.bound[name].clone(),
            Value::Name(word) if !word.contains(':') => {
                let object = self.body.var(Kind::E, "named");
                let text = self.body.apply("Value", [Term::Var(object)]);
                self.body.test("HasLocalName", [text, Term::plain(word)]);
                Object::Any(object)
            }
            Value::Name(_) | Value::Iri(_) => Object::Resource(Term::Const(self.constant(place)?)),
            Value::Literal(..) => Object::Literal(Term::Const(self.constant(place)?)),
            // These match by value, whatever datatype the data gives them.
            Value::Number(_) | Value::Boolean(_) => {
                let (literal, wanted) =
                    (self.body.string("literal"), Term::Const(self.constant(place)?));
                match place.value {
                    Value::Number(_) => {
                        self.body.test(Core::Equal.name(), [literal.clone(), wanted])
                    }
                    _ => self.body.equate(Core::Str.name(), [literal.clone()], &wanted),
                }
                Object::Literal(literal)
            }
        })
    }

    fn constant(&mut self, place: &At<Value<'s>>) -> Result<Text> {
        let span = self.source.span(place.at.clone());
        Ok(match &place.value {
            Value::Variable(name) => return Err(self.in_no_pattern(name, &span)),
            Value::Boolean(truth) => Text::plain(truth.to_string()),
            Value::Number(number) => number_text(number)
                .ok_or_else(|| Error::description("this number is too large").at(&span, ""))?,
            Value::Literal(text, _, Some(datatype)) => {
                Text::tagged(text.as_str(), Tag::Datatype(&self.constant(datatype)?.lexical))
            }
            Value::Literal(text, language, None) => {
                Text::tagged(text.as_str(), Tag::Language(language.unwrap_or_default()))
            }
            Value::Iri(written) | Value::Name(written) => {
                let Some((prefix, local)) = written.split_once(':') else {
                    return Ok(Text::plain(written.as_str()));
                };
                if let Some(namespace) = self.prefixes.get(prefix) {
                    return Ok(Text::plain([namespace, local].concat()));
                }
                let declared = self.prefixes.keys().map(String::as_str);
                let undeclared = || {
                    unknown_prefix(prefix, &span, declared, |iri| {
                        format!("USING {prefix} FOR <{iri}>")
                    })
                };
                match place.value {
                    Value::Name(_) => return Err(undeclared()),
                    _ if is_well_known(prefix) => self.warnings.push(undeclared()),
                    _ => {}
                }
                Text::plain(written.as_str())
            }
        })
    }

    fn in_no_pattern(&self, name: &str, span: &Span) -> Error {
        Error::description(format!("`?{name}` is in no pattern"))
            .at(span, "nothing gives it a value")
            .suggest(&format!("?{name}"), self.order.iter().map(|known| format!("?{known}")))
    }

    /// `<result>` with one child for each selected variable that has a value.
    fn answer(&mut self, query: &Query<'s>) -> Node {
        let mut selected = if query.select.is_none() { self.order.clone() } else { Vec::new() };
        for At { value: name, at } in query.select.iter().flatten() {
            if !self.bound.contains_key(name) {
                self.warnings.push(self.in_no_pattern(name, &self.source.span(at.clone())));
            } else if !selected.contains(name) {
                selected.push(name);
            }
        }
        let mut cells: Vec<_> = selected.iter().map(|name| self.cell(name)).collect();
        let others = self.order.iter().filter(|name| !selected.contains(name));
        let others: Vec<_> = others.map(|name| self.cell(name)).collect();
        // Such a row needs `Terms::show_solutions`.
        if !others.is_empty() || self.bound.values().any(|it| matches!(it, Object::Any(_))) {
            cells.push(
                ElementPattern::new(Term::plain(Terms::UNSELECTED), Vec::new(), others).into(),
            );
        }
        ElementPattern::new(Term::plain("result"), Vec::new(), cells).into()
    }

    fn cell(&self, name: &str) -> Node {
        let (attributes, children) = match self.bound[name].clone() {
            Object::Resource(term) => (vec![(Term::known(vocab::RDF_RESOURCE), term)], Vec::new()),
            Object::Literal(term) => (Vec::new(), vec![Node::Text(term)]),
            Object::Any(var) => (Vec::new(), vec![Node::Children(var)]),
        };
        ElementPattern::new(Term::plain(&xml_name(name)), attributes, children).into()
    }
}

/// A number as Java spells it.
fn number_text(written: &str) -> Option<Text> {
    if written.contains(['x', 'X']) {
        let digits = written.replacen("0x", "", 1).replacen("0X", "", 1);
        return Some(Text::plain(i128::from_str_radix(&digits, 16).ok()?.to_string()));
    }
    let number = written.trim_end_matches(char::is_alphabetic);
    let double = Tag::Datatype(vocab::iri(vocab::XSD_DOUBLE));
    Some(Text::tagged(number, if number.contains(['e', 'E']) { double } else { Tag::Plain }))
}

/// The parser's complaint, in the words of the language.
fn explain(source: &Arc<Source>, error: ParseError<usize, lexer::Token<'_>, Error>) -> Error {
    const WANTED: [(&[&str], &str); 9] = [
        (&["SELECT"], "`SELECT`"),
        (&["||"], "an operator or the end of the condition"),
        (&["WHERE"], "`WHERE`"),
        (&["number"], "a variable, an IRI or a literal"),
        (&["variable", "*"], "a variable or `*`"),
        (&["AND"], "a pattern, `AND` or `USING`"),
        (&["("], "a pattern, such as `(?s, ?p, ?o)`"),
        (&["iri"], "an IRI in angle brackets"),
        (&["name"], "a prefix, as in `ex FOR <http://example.org/>`"),
    ];
    let (at, expected) = match super::scan::stop(error) {
        Ok((_, at, expected)) => (at, expected),
        Err(error) => return error,
    };
    let expects = |terminal: &&str| expected.iter().any(|it| it == terminal);
    let wanted =
        WANTED.iter().find(|wanted| wanted.0.iter().all(expects)).map(|it| it.1.to_owned());
    let last = expected.iter().find(|it| !matches!(it.as_str(), "," | "^^" | "language"));
    let wanted = wanted.or(last.map(|it| format!("`{it}`"))).unwrap_or("the end".to_owned());
    let found = match &source.text[at.clone()] {
        "" => "the end of the file".to_owned(),
        text => format!("`{text}`"),
    };
    Error::description(format!("expected {wanted}, found {found}")).at(&source.span(at), "")
}
