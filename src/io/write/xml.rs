//! Elements as XML.

use std::io::{self, Write};

use super::messages::{counted, shortened};
use super::namespaces::Namespaces;
use super::output::Output;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::with_stack;
use crate::base::term::markup::{find_non_xml_char, push_attribute, push_text};
use crate::base::term::statements::tag_attribute;
use crate::base::term::{Attribute, Element, Id, IdMap, IdSet, Prefixes, Terms, vocab};

/// An element of leaves that weighs no more than this stays on one line.
const LINE_WEIGHT: usize = 100;
/// Deeper elements are not indented further, or deep nesting would take quadratic room.
const INDENTED_LEVELS: usize = 32;

/// Writes one document that holds the answers.
pub(super) fn answers(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    prefixes: &Prefixes,
) -> Result<Vec<Warning>> {
    let mut namespaces = Namespaces::new(prefixes);
    namespaces.qualified(&[vocab::XDD, "Answers"].concat(), false);
    let survey = Survey::of(elements, terms);
    let names = survey.spell(terms, &mut namespaces)?;
    let mut printer =
        Printer { terms, names: &names, out: Output::new(out), declarations: String::new() };
    printer.out.push(["<xdd:Answers"]);
    namespaces.declare(&mut printer.out.text);
    printer.out.push([">"]);
    for &element in elements {
        printer.new_line(Some(1));
        printer.element(element, Some(1))?;
    }
    printer.out.push(["\n</xdd:Answers>\n"]);
    printer.out.finish()?;
    Ok(survey.warning(terms).into_iter().collect())
}

/// Writes one document whose root is `root`.
pub(crate) fn document(
    out: &mut dyn Write,
    root: Id,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Result<Vec<Warning>> {
    let (mut namespaces, survey) = (Namespaces::new(prefixes), Survey::of(&[root], terms));
    let (names, mut declarations) = (survey.spell(terms, &mut namespaces)?, Default::default());
    namespaces.declare(&mut declarations);
    let mut printer = Printer { terms, names: &names, out: Output::new(out), declarations };
    printer.element(root, Some(0))?;
    printer.out.push(["\n"]);
    printer.out.finish()?;
    Ok(survey.warning(terms).into_iter().collect())
}

/// One element as XML on one line, for messages and `Display`. It never fails: a name that no prefix
/// can spell stands in full between braces.
pub(crate) fn element_line(element: Id, terms: &Terms, prefixes: &Prefixes) -> String {
    let mut namespaces = Namespaces::new(prefixes);
    let mut spell = |&name: &Id| {
        let text = terms.lexical(name);
        (name, namespaces.familiar(text).unwrap_or_else(|| format!("{{{text}}}")))
    };
    let (mut names, mut pending, mut seen) = (Names::default(), vec![element], IdSet::new());
    while let Some(element) = pending.pop().map(|id| terms.element(id)) {
        names.elements.extend([spell(&element.name)]);
        names.attributes.extend(all_attributes(&element, terms).map(|it| spell(&it[0])));
        pending.extend(element.children.iter().filter(|&&it| it.is_element() && seen.insert(it)));
    }
    let mut line = Vec::new();
    let mut printer =
        Printer { terms, names: &names, out: Output::new(&mut line), declarations: String::new() };
    printer
        .element(element, None)
        .and_then(|()| printer.out.finish())
        .expect("memory takes any write");
    String::from_utf8_lossy(&line).replace('\n', "&#xA;")
}

/// The attributes, and the one that shows the tag of the text.
fn all_attributes(element: &Element<'_>, terms: &Terms) -> impl Iterator<Item = Attribute> {
    element
        .attributes
        .iter()
        .copied()
        .chain(element.text().and_then(|text| tag_attribute(text, terms)))
}

/// What RDF/XML would take an element for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stripe {
    Other = 1,
    Node = 2,
    Property = 4,
}

/// What must be known before the first byte is written.
#[derive(Default)]
struct Survey {
    /// The names of elements, and whether each is only ever the type of a node.
    elements: IdMap<bool>,
    attributes: IdSet,
    /// Texts with characters that XML cannot hold.
    damaged: IdSet,
}

impl Survey {
    fn of(roots: &[Id], terms: &Terms) -> Self {
        let mut survey = Self::default();
        let (mut seen_as, mut seen_texts) =
            (vec![0u8; terms.node_count()], vec![false; terms.text_count()]);
        let mut check = |text: Id| {
            !std::mem::replace(&mut seen_texts[text.index()], true)
                && find_non_xml_char(terms.lexical(text)).is_some()
        };
        let (mut roots, mut pending) =
            (roots.iter().map(|&root| (root, Stripe::Other)), Vec::new());
        while let Some((id, place)) = pending.pop().or_else(|| roots.next()) {
            let seen = &mut seen_as[id.index()];
            if std::mem::replace(seen, *seen | place as u8) & place as u8 != 0 {
                continue;
            }
            let element = terms.element(id);
            let stripe =
                if element.attribute(vocab::RDF_ABOUT).is_some() { Stripe::Node } else { place };
            *survey.elements.entry(element.name).or_insert(true) &= stripe == Stripe::Node;
            for [name, value] in all_attributes(&element, terms) {
                survey.attributes.insert(name);
                survey.damaged.extend(check(value).then_some(value));
            }
            let holds_properties = || {
                element
                    .attribute(vocab::RDF_PARSE_TYPE)
                    .is_some_and(|it| terms.lexical(it) == "Resource")
            };
            let inner = match stripe {
                Stripe::Other => Stripe::Other,
                Stripe::Property if !holds_properties() => Stripe::Node,
                Stripe::Node | Stripe::Property => Stripe::Property,
            };
            for &child in element.children {
                match child.is_text() {
                    true => survey.damaged.extend(check(child).then_some(child)),
                    false => pending.push((child, inner)),
                }
            }
        }
        survey
    }

    fn spell(&self, terms: &Terms, namespaces: &mut Namespaces<'_>) -> Result<Names> {
        let sorted = |mut names: Vec<Id>| {
            names.sort_unstable_by_key(|&name| terms.lexical(name));
            names.into_iter().map(|name| (name, terms.lexical(name)))
        };
        let is_bare =
            |&name: &Id| namespaces.split(terms.lexical(name)).is_some_and(|it| it.0.is_empty());
        let may_default = !self.elements.keys().any(is_bare);
        let mut names = Names::default();
        for (name, text) in sorted(self.elements.keys().copied().collect()) {
            if let Some(spelled) = namespaces.qualified(text, may_default) {
                names.elements.insert(name, spelled);
            } else if self.elements[&name] {
                namespaces.qualified(vocab::iri(vocab::RDF_TYPE), false);
            } else {
                return Err(unspellable(text, "an element"));
            }
        }
        for (name, text) in sorted(self.attributes.iter().copied().collect()) {
            let spelled = namespaces.qualified(text, false).filter(|it| it != "xmlns");
            names
                .attributes
                .insert(name, spelled.ok_or_else(|| unspellable(text, "an attribute"))?);
        }
        Ok(names)
    }

    fn warning(&self, terms: &Terms) -> Option<Warning> {
        let example = self.damaged.iter().map(|&text| terms.lexical(text)).min()?;
        let values = counted(self.damaged.len(), "value");
        let warning =
            Error::data(format!("wrote U+FFFD for characters that XML cannot hold, in {values}"))
                .note(format!("for example: {:?}", shortened(example)))
                .help("--format json keeps every character");
        Some(warning.into_warning())
    }
}

fn unspellable(name: &str, what: &str) -> Error {
    Error::data(format!("XML cannot write `{}` as the name of {what}", shortened(name)))
        .note("a name is written as a prefix and an XML name, so it must end in one")
        .help("--format json writes any name, and nt and ttl any predicate")
}

/// How names are written. An element whose name is missing is a node of that type.
#[derive(Default)]
struct Names {
    elements: IdMap<String>,
    attributes: IdMap<String>,
}

struct Printer<'a> {
    terms: &'a Terms,
    names: &'a Names,
    out: Output<'a>,
    /// The namespace declarations that the next start tag is to carry.
    declarations: String,
}

impl Printer<'_> {
    /// `level` is none where white space would change the meaning.
    fn element(&mut self, id: Id, level: Option<usize>) -> io::Result<()> {
        let (terms, names) = (self.terms, self.names);
        let element = terms.element(id);
        let spelled = names.elements.get(&element.name);
        let name = spelled.map_or("rdf:Description", String::as_str);
        self.out.push(["<", name, &std::mem::take(&mut self.declarations)]);
        let attributes = terms.shown_attributes(&element);
        let mut preserves_space = false;
        for [key, value] in all_attributes(&Element { attributes: &attributes, ..element }, terms) {
            let (key, value) = (&names.attributes[&key], terms.lexical(value));
            preserves_space |= key == "xml:space" && value == "preserve";
            push_attribute(key, value, &mut self.out.text);
        }
        let is_empty = element.text().is_some_and(|text| terms.lexical(text).is_empty());
        if is_empty && spelled.is_some() {
            self.out.push(["/>"]);
            return self.out.spill();
        }
        self.out.push([">"]);
        let is_long = element.depth > 2 || element.weight > LINE_WEIGHT;
        let level = level.filter(|_| {
            is_long && !preserves_space && !element.children.iter().any(|it| it.is_text())
        });
        let inner = level.map(|level| level + 1);
        if spelled.is_none() {
            self.new_line(inner);
            self.out.push(["<rdf:type"]);
            push_attribute("rdf:resource", terms.lexical(element.name), &mut self.out.text);
            self.out.push(["/>"]);
        }
        for &child in terms.shown_children(&element).iter() {
            if child.is_text() {
                push_text(terms.lexical(child), &mut self.out.text);
            } else {
                self.new_line(inner);
                with_stack(|| self.element(child, inner))?;
            }
        }
        self.new_line(level);
        self.out.push(["</", name, ">"]);
        self.out.spill()
    }

    fn new_line(&mut self, level: Option<usize>) {
        if let Some(level) = level {
            self.out.text.push('\n');
            self.out.text.extend(std::iter::repeat_n("  ", level.min(INDENTED_LEVELS)));
        }
    }
}
