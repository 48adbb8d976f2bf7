//! The results of `SELECT` and `ASK`, in the W3C's formats.

use std::borrow::Cow;
use std::io::Write;

use quick_xml::escape::escape;

use super::format::{Format, Style};
use super::output::Output;
use super::spell::push_term;
use super::table::{is_formula, push_cell};
use crate::base::error::{Error, Result};
use crate::base::solutions::Rows;
use crate::base::term::markup::find_non_xml_char;
use crate::base::term::number::bare_datatype;
use crate::base::term::{Id, Name, Tag, Terms, iri, name, vocab};

const XML_START: &str =
    r#"<?xml version="1.0"?><sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>"#;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standard {
    Json,
    Xml,
    Csv,
    Tsv,
}

fn standard(format: Format) -> Result<Standard> {
    Ok(match format {
        Format::Json | Format::JsonLines => Standard::Json,
        Format::Xml => Standard::Xml,
        Format::Csv => Standard::Csv,
        Format::Tsv => Standard::Tsv,
        _ => {
            return Err(Error::usage("the results of SELECT and ASK are no graph")
                .help("use --format csv, tsv, json, xml or count, or write a CONSTRUCT query"));
        }
    })
}

pub(crate) fn truth(out: &mut dyn Write, truth: bool, format: Format) -> Result<()> {
    Ok(match standard(format)? {
        Standard::Json => writeln!(out, r#"{{"head":{{}},"boolean":{truth}}}"#),
        Standard::Xml => writeln!(out, "{XML_START}</head><boolean>{truth}</boolean></sparql>"),
        Standard::Csv | Standard::Tsv => writeln!(out, "{truth}"),
    }?)
}

/// A row has a cell for each variable.
pub(crate) fn solutions(
    out: &mut dyn Write,
    variables: &[Name],
    rows: &Rows,
    terms: &Terms,
    style: Style<'_>,
) -> Result<()> {
    let standard = standard(style.format)?;
    if standard == Standard::Xml {
        check_xml(rows, terms)?;
    }
    let each = |before: &str, after: &str, between: &str| {
        Vec::from_iter(variables.iter().map(|it| [before, it, after].concat())).join(between)
    };
    let (head, [open, between, close], end) = match standard {
        Standard::Json => (
            format!(r#"{{"head":{{"vars":[{}]}},"results":{{"bindings":["#, each("\"", "\"", ",")),
            ["{", ",", "}"],
            "]}}\n",
        ),
        Standard::Xml => (
            format!("{XML_START}{}</head><results>", each("<variable name=\"", "\"/>", "")),
            ["<result>", "", "</result>"],
            "</results></sparql>\n",
        ),
        Standard::Csv => (each("", "", ",") + "\r\n", ["", ",", "\r\n"], ""),
        Standard::Tsv => (each("?", "", "\t") + "\n", ["", "\t", "\n"], ""),
    };
    let (mut out, is_table) = (Output::new(out), matches!(standard, Standard::Csv | Standard::Tsv));
    out.push([&head]);
    for (number, row) in rows.iter().enumerate() {
        out.push([if standard == Standard::Json && number > 0 { "," } else { "" }, open]);
        let cells = variables.iter().zip(row).filter(|it| is_table || *it.1 != vocab::ABSENT);
        for (position, (variable, &value)) in cells.enumerate() {
            out.push([if position > 0 { between } else { "" }]);
            match standard {
                _ if value == vocab::ABSENT => {}
                Standard::Json => Term::of(value, terms).push_json(variable, &mut out.text),
                Standard::Xml => Term::of(value, terms).push_xml(variable, &mut out.text),
                Standard::Csv => Term::of(value, terms).push_csv(style.raw, &mut out.text),
                Standard::Tsv => Term::of(value, terms).push_tsv(&mut out.text),
            }
        }
        out.push([close]);
        out.spill()?;
    }
    out.push([end]);
    Ok(out.finish()?)
}

/// A resource or a literal, named as every RDF format names it.
struct Term<'t> {
    /// `uri`, `bnode` or `literal`.
    kind: &'static str,
    text: Cow<'t, str>,
    /// `xml:lang` or `datatype`, with its value.
    tag: Option<(&'static str, Cow<'t, str>)>,
}

impl<'t> Term<'t> {
    fn of(value: Id, terms: &'t Terms) -> Self {
        let text = terms.lexical(value);
        let literal = |tag| Self { kind: "literal", text: text.into(), tag };
        match terms.tag_str(value) {
            _ if value.is_text() && name::is_blank(text) => {
                let mut spelled = String::new();
                push_term(value, terms, &mut spelled);
                Self { kind: "bnode", text: spelled.split_off(2).into(), tag: None }
            }
            _ if value.is_text() => Self { kind: "uri", text: iri::of_resource(text), tag: None },
            Tag::Plain => literal(None),
            Tag::Language(it) => literal(Some(("xml:lang", it.into()))),
            Tag::Datatype(it) => literal(Some(("datatype", iri::of_resource(it)))),
        }
    }

    fn push_json(&self, variable: &str, out: &mut String) {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        out.extend([
            "\"",
            variable,
            "\":{\"type\":\"",
            self.kind,
            "\",\"value\":",
            &quoted(&self.text),
        ]);
        self.tag.iter().for_each(|(key, value)| out.extend([",\"", key, "\":", &quoted(value)]));
        out.push('}');
    }

    fn push_xml(&self, variable: &str, out: &mut String) {
        // Readers trim the ends, and turn a bare carriage return into a line feed.
        let numbered =
            |spaces: &str| String::from_iter(spaces.bytes().map(|it| format!("&#{it};")));
        let (before, rest) =
            self.text.split_at(self.text.len() - self.text.trim_ascii_start().len());
        let (inside, after) = rest.split_at(rest.trim_ascii_end().len());
        out.extend(["<binding name=\"", variable, "\"><", self.kind]);
        self.tag
            .iter()
            .for_each(|(key, value)| out.extend([" ", key, "=\"", &escape(&**value), "\""]));
        out.extend([
            ">",
            &numbered(before),
            &escape(inside).replace('\r', "&#13;"),
            &numbered(after),
        ]);
        out.extend(["</", self.kind, "></binding>"]);
    }

    fn push_csv(&self, raw: bool, out: &mut String) {
        let start = match self.kind {
            "bnode" => "_:",
            "literal" if !raw && is_formula(&self.text) => "'",
            _ => "",
        };
        push_cell(start, &self.text, b',', out);
    }

    fn push_tsv(&self, out: &mut String) {
        let text = &*self.text;
        let tag = match (self.kind, &self.tag) {
            ("uri", _) => return out.extend(["<", text, ">"]),
            ("bnode", _) => return out.extend(["_:", text]),
            (_, Some(("xml:lang", language))) => ["@", language, ""],
            (_, Some((_, datatype))) if bare_datatype(text).map(vocab::iri) == Some(datatype) => {
                return out.push_str(text);
            }
            (_, Some((_, datatype))) => ["^^<", datatype, ">"],
            (_, None) => [""; 3],
        };
        out.push('"');
        for c in text.chars() {
            match c {
                '\t' | '\n' | '\r' | '"' | '\\' => out.extend(c.escape_default()),
                _ => out.push(c),
            }
        }
        out.push('"');
        out.extend(tag);
    }
}

fn check_xml(rows: &Rows, terms: &Terms) -> Result<()> {
    let mut literals = rows.cells.iter().filter(|value| value.is_literal());
    match literals.find_map(|&value| find_non_xml_char(terms.lexical(value))) {
        Some((_, c)) => Err(Error::data(format!(
            "a result holds the character U+{:04X}, which XML cannot",
            u32::from(c)
        ))
        .help("--format json or tsv writes any text")),
        None => Ok(()),
    }
}
