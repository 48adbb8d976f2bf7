//! Elements as XML.

use std::io::{self, Write};

use super::format::Style;
use super::messages::{counted, shortened};
use super::namespaces::Namespaces;
use super::output::{Output, write_elements};
use super::words::Words;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::with_stack;
use crate::base::term::markup::{find_non_xml_char, push_attribute, push_text};
use crate::base::term::statements::tag_attribute;
use crate::base::term::trivia::Space;
use crate::base::term::{Attribute, Element, Id, IdMap, IdSet, Prefixes, Terms, vocab};

/// An element of leaves that weighs no more than this stays on one line.
pub(super) const LINE_WEIGHT: usize = 100;

/// How deep the parts of a long list are fetched ahead.
const LEVELS: usize = 3;

pub(super) const END_OF_ANSWERS: &str = "\n</xdd:Answers>\n";

/// Writes one document that holds the answers.
pub(super) fn answers(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let survey = Survey::of(elements, terms);
    let (start, names) = survey.start_of_answers(terms, style.prefixes)?;
    out.write_all(start.as_bytes())?;
    write_elements(out, elements, terms, style.threads, |part, out| {
        let mut printer = Printer::new(terms, &names, out, String::new());
        for element in terms.fetched(&elements[part], LEVELS) {
            printer.new_line(Some(1));
            printer.element(element, Some(1), Prose::No)?;
        }
        printer.out.finish()
    })?;
    out.write_all(END_OF_ANSWERS.as_bytes())?;
    Ok(damage(&survey.damaged, terms).into_iter().collect())
}

/// The start tag of a document whose answers have these names, and how they are written there. None
/// if XML cannot write one.
pub(super) fn start_of_answers(
    elements: IdSet,
    attributes: IdSet,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Option<(String, Names)> {
    let elements = elements.into_iter().map(|name| (name, false)).collect();
    Survey { elements, attributes, ..Survey::default() }.start_of_answers(terms, prefixes).ok()
}

/// Writes one document whose root is `root`.
pub(super) fn document(
    out: &mut dyn Write,
    root: Id,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Result<Vec<Warning>> {
    let (mut namespaces, survey) = (Namespaces::new(prefixes), Survey::of(&[root], terms));
    let (names, mut declarations) = (survey.spell(terms, &mut namespaces)?, Default::default());
    namespaces.declare(&mut declarations);
    let mut printer = Printer::new(terms, &names, out, declarations);
    printer.element(root, Some(0), Prose::No)?;
    printer.out.push(["\n"]);
    printer.out.finish()?;
    Ok(damage(&survey.damaged, terms).into_iter().collect())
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
    let mut printer = Printer::new(terms, &names, &mut line, String::new());
    printer
        .element(element, None, Prose::No)
        .and_then(|()| printer.out.finish())
        .expect("memory takes any write");
    String::from_utf8_lossy(&line).replace('\n', "&#xA;")
}

/// The attributes, and the one that shows the tag of the text.
pub(super) fn all_attributes(
    element: &Element<'_>,
    terms: &Terms,
) -> impl Iterator<Item = Attribute> {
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
    /// The names of the elements that have text beside other children.
    mixed: IdSet,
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
            survey.mixed.extend(element.is_mixed().then_some(element.name));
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

    fn start_of_answers(&self, terms: &Terms, prefixes: &Prefixes) -> Result<(String, Names)> {
        let (mut namespaces, mut start) = (Namespaces::new(prefixes), "<xdd:Answers".to_owned());
        namespaces.qualified(&[vocab::XDD, "Answers"].concat(), false);
        let names = self.spell(terms, &mut namespaces)?;
        namespaces.declare(&mut start);
        Ok((start + ">", names))
    }

    fn spell(&self, terms: &Terms, namespaces: &mut Namespaces<'_>) -> Result<Names> {
        let sorted = |mut names: Vec<Id>| {
            names.sort_unstable_by_key(|&name| terms.lexical(name));
            names.into_iter().map(|name| (name, terms.lexical(name)))
        };
        let may_default = namespaces.may_default(self.elements.keys().map(|&it| terms.lexical(it)));
        let mut names = Names { mixed: self.mixed.clone(), ..Names::default() };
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
}

/// The warning about these texts, which have characters that XML cannot hold.
pub(super) fn damage(damaged: &IdSet, terms: &Terms) -> Option<Warning> {
    let example = damaged.iter().map(|&text| terms.lexical(text)).min()?;
    let values = counted(damaged.len(), "value");
    let warning =
        Error::data(format!("wrote U+FFFD for characters that XML cannot hold, in {values}"))
            .note(format!("for example: {:?}", shortened(example)))
            .help("--format json keeps every character");
    Some(warning.into_warning())
}

/// Whether its children are to have a line each.
pub(super) fn is_long(element: &Element<'_>, terms: &Terms) -> bool {
    let preserves_space = |&[name, value]: &Attribute| {
        terms.lexical(value) == "preserve"
            && terms.lexical(name).strip_prefix(vocab::XML) == Some("space")
    };
    (element.depth > 2 || element.weight > LINE_WEIGHT)
        && !element.children.iter().any(|it| it.is_text())
        && !element.attributes.iter().any(preserves_space)
}

pub(super) fn unspellable(name: &str, what: &str) -> Error {
    Error::data(format!("XML cannot write `{}` as the name of {what}", shortened(name)))
        .note("a name is written as a prefix and an XML name, so it must end in one")
        .help("--format json writes any name, and nt and ttl any predicate")
}

/// How names are written. An element whose name is missing is a node of that type.
#[derive(Default)]
pub(super) struct Names {
    pub(super) elements: IdMap<String>,
    pub(super) attributes: IdMap<String>,
    /// See [`Survey::mixed`].
    mixed: IdSet,
}

/// Whether the line breaks in an element of the source part words.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prose {
    No,
    /// Those around its text do.
    IfLeaf,
    Yes,
}

struct Printer<'a> {
    terms: &'a Terms,
    names: &'a Names,
    out: Output<'a>,
    /// The namespace declarations that the next start tag is to carry.
    declarations: String,
    words: Words,
}

impl<'a> Printer<'a> {
    fn new(
        terms: &'a Terms,
        names: &'a Names,
        out: &'a mut dyn Write,
        declarations: String,
    ) -> Self {
        Self { terms, names, out: Output::new(out), declarations, words: Words::default() }
    }

    /// `level` is none where white space would change the meaning.
    fn element(&mut self, id: Id, level: Option<usize>, around: Prose) -> io::Result<()> {
        let (terms, names) = (self.terms, self.names);
        let element = terms.element(id);
        let spelled = names.elements.get(&element.name);
        let name = spelled.map_or("rdf:Description", String::as_str);
        self.out.push(["<", name, &std::mem::take(&mut self.declarations)]);
        let attributes = terms.shown_attributes(&element);

        for [key, value] in all_attributes(&Element { attributes: &attributes, ..element }, terms) {
            push_attribute(&names.attributes[&key], terms.lexical(value), &mut self.out.text);
        }
        let (trivia, gaps) = terms.trivia(element.trivia);
        let prose = match element.depth > 1 {
            false if around == Prose::No => Prose::No,
            true if around != Prose::Yes
                && !element.is_mixed()
                && !names.mixed.contains(&element.name) =>
            {
                if trivia.is_block {
                    Prose::No
                } else {
                    Prose::IfLeaf
                }
            }
            _ => Prose::Yes,
        };
        let prose = if prose == Prose::IfLeaf && gaps.is_empty() { Prose::No } else { prose };
        let spaces = |position: usize| match gaps.get(position) {
            Some(&gap) if gap.is_literal() => terms.spaces_of_gap(gap),
            Some(&gap) => [terms.spaces_of_gap(gap)[0], Space::None],
            None => [if trivia.is_block { Space::LineBreak } else { Space::None }, Space::None],
        };
        let is_empty = element.text().is_some_and(|text| terms.lexical(text).is_empty());
        if is_empty && spelled.is_some() {
            self.out.push(["/>"]);
            self.words.gap(spaces(0)[0], prose != Prose::No, &self.out);
            return self.spill();
        }
        self.out.push([">"]);
        let level = level.filter(|_| is_long(&element, terms));
        let inner = level.map(|level| level + 1);
        if spelled.is_none() {
            self.new_line(inner);
            self.out.push(["<rdf:type"]);
            push_attribute("rdf:resource", terms.lexical(element.name), &mut self.out.text);
            self.out.push(["/>"]);
        }
        for (position, child) in terms.fetched(&terms.shown_children(&element), LEVELS).enumerate()
        {
            let [before, after] = spaces(position);
            let gap = if position > 0 { Words::outer_gap } else { Words::gap };
            gap(&mut self.words, before, prose != Prose::No, &self.out);
            if child.is_text() {
                self.words.text(terms.lexical(child), &mut self.out);
                push_text(terms.lexical(child), &mut self.out.text);
            } else {
                self.new_line(inner);
                with_stack(|| self.element(child, inner, prose))?;
            }
            self.words.gap(after, prose != Prose::No, &self.out);
        }
        self.words.gap(spaces(element.children.len())[0], prose != Prose::No, &self.out);
        self.new_line(level);
        self.out.push(["</", name, ">"]);
        self.spill()
    }

    fn spill(&mut self) -> io::Result<()> {
        if self.words.is_waiting() { Ok(()) } else { self.out.spill() }
    }

    fn new_line(&mut self, level: Option<usize>) {
        self.out.new_line(level);
        if level.is_some() {
            self.words = Words::default();
        }
    }
}
