//! Elements as XML in the document view, where a copy has all its trivia.

use std::collections::BTreeMap;
use std::io::Write;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use smallvec::SmallVec;

use super::bindings::Bindings;
use super::format::Style;
use super::namespaces::Namespaces;
use super::output::{LARGE, Output, PART, write_parts};
use super::xml::{END_OF_ANSWERS, Names, all_attributes, damage, is_long, unspellable};
use crate::base::error::{Result, Warning};
use crate::base::limits::with_stack;
use crate::base::term::markup::push_escaped;
use crate::base::term::trivia::Trivia;
use crate::base::term::{Element, Id, IdSet, Prefixes, Terms, vocab};

/// Writes one document that holds the answers.
pub(super) fn answers(
    out: &mut dyn Write,
    elements: &[Id],
    terms: &Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let mut printer = Printer::new(out, elements, terms, style);
    push_start_of_answers(&mut printer.bindings, &mut printer.out.text);
    printer.many_children(elements, &[], Some(1))?;
    printer.out.push([END_OF_ANSWERS]);
    printer.finish()
}

fn push_start_of_answers(bindings: &mut Bindings<'_>, out: &mut String) {
    bindings.offered.qualified(&[vocab::XDD, "Answers"].concat(), false);
    bindings.bind_used();
    out.push_str("<xdd:Answers");
    bindings.declare(out);
    out.push('>');
}

/// Like [`xml::start_of_answers`](super::xml::start_of_answers), for answers that copy nothing.
pub(super) fn start_of_answers(
    elements: IdSet,
    attributes: IdSet,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Option<(String, Names)> {
    let mut bindings = Bindings::new(terms, offered([&elements, &attributes], terms, prefixes));
    let (mut start, mut names, mut declared) = (String::new(), Names::default(), String::new());
    push_start_of_answers(&mut bindings, &mut start);
    for (all, spelled, is_attribute) in
        [(elements, &mut names.elements, false), (attributes, &mut names.attributes, true)]
    {
        for name in all {
            spelled.insert(name, bindings.spell(name, Trivia::NONE, is_attribute)?.to_string());
            bindings.declare(&mut declared);
        }
    }
    declared.is_empty().then_some((start, names))
}

/// Writes one document whose root is `root`.
pub(super) fn document(
    out: &mut dyn Write,
    root: Id,
    terms: &Terms,
    style: Style<'_>,
) -> Result<Vec<Warning>> {
    let (mut printer, element) = (Printer::new(out, &[root], terms, style), terms.element(root));
    let trivia = terms.trivia(element.trivia).0;
    printer.bindings.bind_used();
    // A DOCTYPE is that of one name.
    let is_own = |doctype: &str| {
        let name =
            doctype.split(|c: char| c == '>' || c.is_ascii_whitespace()).next().unwrap_or_default();
        let local = name.rsplit(':').next().unwrap_or_default();
        let namespace = terms.lexical(element.name).strip_suffix(local);
        namespace.is_some_and(|it| {
            it.is_empty()
                || terms
                    .scopes(trivia.scope)
                    .any(|scope| scope.1.split('\0').any(|part| part == it))
        })
    };
    for markup in
        if trivia.outside == Id::NONE { "" } else { terms.lexical(trivia.outside) }.split('\0')
    {
        match markup.strip_prefix("<!DOCTYPE ") {
            Some(doctype) if !is_own(doctype) => continue,
            _ if markup.is_empty() => printer.element(root, Some(0))?,
            _ => printer.out.push([markup]),
        }
        printer.out.push(["\n"]);
    }
    printer.finish()
}

struct Printer<'a> {
    terms: &'a Terms,
    bindings: Bindings<'a>,
    out: Output<'a>,
    /// Texts with characters that XML cannot hold.
    damaged: IdSet,
    threads: usize,
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, roots: &[Id], terms: &'a Terms, style: Style<'a>) -> Self {
        let bindings = Bindings::new(terms, built_names(roots, terms, style.prefixes));
        Self {
            terms,
            bindings,
            out: Output::new(out),
            damaged: IdSet::new(),
            threads: style.threads,
        }
    }

    fn finish(self) -> Result<Vec<Warning>> {
        self.out.finish()?;
        Ok(Vec::from_iter(damage(&self.damaged, self.terms)))
    }

    /// `level` is none where white space would change the meaning.
    fn element(&mut self, id: Id, level: Option<usize>) -> Result<()> {
        let (terms, element) = (self.terms, self.terms.element(id));
        let (trivia, gaps) = terms.trivia(element.trivia);
        let outer = self.bindings.enter(trivia.scope);
        let name = self.start_tag(&element, trivia)?;
        if gaps.is_empty() && element.text().is_some_and(|text| terms.lexical(text).is_empty()) {
            self.out.push(["/>"]);
        } else {
            self.out.push([">"]);
            let level = level
                .filter(|_| !trivia.is_verbatim && gaps.is_empty() && is_long(&element, terms));
            let (children, inner) = (terms.shown_children(&element), level.map(|level| level + 1));
            match element.weight {
                LARGE.. => with_stack(|| self.many_children(&children, gaps, inner))?,
                _ if element.depth.is_multiple_of(8) => {
                    with_stack(|| self.children(&children, gaps, inner))?
                }
                _ => self.children(&children, gaps, inner)?,
            }
            gaps.last().into_iter().for_each(|&gap| self.out.push([terms.lexical(gap)]));
            self.out.new_line(level);
            self.out.push(["</", &name, ">"]);
        }
        self.bindings.leave(outer);
        Ok(self.out.spill()?)
    }

    /// Each with the gap before it, if there are gaps.
    #[inline]
    fn children(&mut self, children: &[Id], gaps: &[Id], level: Option<usize>) -> Result<()> {
        for (position, &child) in children.iter().enumerate() {
            let gap = gaps.get(position).copied().unwrap_or(vocab::EMPTY);
            if gap != vocab::EMPTY {
                self.out.push([self.terms.lexical(gap)]);
            }
            if child.is_element() {
                self.out.new_line(level);
                self.element(child, level)?;
            } else if !gap.is_literal() {
                self.text(child, false);
            }
        }
        Ok(())
    }

    /// Like [`Self::children`], in parts that threads share. The parts are the same for any number of them.
    fn many_children(&mut self, children: &[Id], gaps: &[Id], level: Option<usize>) -> Result<()> {
        let (terms, gaps_from) = (self.terms, |start: usize| gaps.get(start..).unwrap_or_default());
        let weight = |child: Id| {
            if child.is_text() { terms.lexical(child).len() } else { terms.element(child).weight }
        };
        let mut start = 0;
        while start < children.len() {
            let (mut parts, mut total) = (Vec::new(), 0);
            for (end, weight) in (start + 1..)
                .zip(children[start..].iter().map(|&it| weight(it)).take_while(|&it| it < LARGE))
            {
                total += weight;
                if total >= PART {
                    parts.push(std::mem::replace(&mut start, end)..end);
                    total = 0;
                }
            }
            let (bindings, outcome) =
                (self.bindings.copier(), Mutex::new((IdSet::new(), BTreeMap::new())));
            write_parts(self.out.drained()?, &parts, self.threads, |part, block| {
                let mut printer = Printer {
                    terms,
                    bindings: bindings(),
                    out: Output::new(block),
                    damaged: IdSet::new(),
                    threads: 1,
                };
                let done = printer
                    .children(&children[part.clone()], gaps_from(part.start), level)
                    .and_then(|()| Ok(printer.out.finish()?));
                let (damaged, errors) =
                    &mut *outcome.lock().unwrap_or_else(PoisonError::into_inner);
                damaged.extend(printer.damaged);
                errors.extend(done.err().map(|error| (part.start, error)));
            })?;
            let (damaged, errors) = outcome.into_inner().unwrap_or_else(PoisonError::into_inner);
            errors.into_values().next().map_or(Ok(()), Err)?;
            self.damaged.extend(damaged);
            // The few that are left, up to and with the next large one.
            let end = (start..children.len())
                .find(|&at| weight(children[at]) >= LARGE)
                .map_or(children.len(), |at| at + 1);
            self.children(&children[start..end], gaps_from(start), level)?;
            start = end;
        }
        Ok(())
    }

    /// All but its last character. Gives the name as it is written.
    #[inline]
    fn start_tag(&mut self, element: &Element<'_>, trivia: Trivia) -> Result<Rc<str>> {
        let terms = self.terms;
        let mut spell = |name, is_attribute| {
            let what = if is_attribute { "an attribute" } else { "an element" };
            self.bindings
                .spell(name, trivia, is_attribute)
                .ok_or_else(|| unspellable(terms.lexical(name), what))
        };
        let name = spell(element.name, false)?;
        let written =
            if trivia.attributes == Id::NONE { *element } else { terms.element(trivia.attributes) };
        let mut attributes = SmallVec::<[_; 4]>::new();
        for [name, value] in all_attributes(
            &Element { attributes: &terms.shown_attributes(&written), ..written },
            terms,
        ) {
            attributes.push((spell(name, true)?, value));
        }
        self.out.push(["<", &name]);
        self.bindings.declare(&mut self.out.text);
        for (name, value) in &attributes {
            self.out.push([" ", name, "=\""]);
            self.text(*value, true);
            self.out.push(["\""]);
        }
        Ok(name)
    }

    #[inline]
    fn text(&mut self, text: Id, in_attribute: bool) {
        if !push_escaped(self.terms.lexical(text), in_attribute, &mut self.out.text) {
            self.damaged.insert(text);
        }
    }
}

/// Takes prefixes for what heads have built around the copies, so that the root can declare them once.
fn built_names<'a>(roots: &[Id], terms: &Terms, prefixes: &'a Prefixes) -> Namespaces<'a> {
    let (mut waiting, mut seen) = (roots.to_vec(), IdSet::new());
    let [mut elements, mut attributes] = [IdSet::new(), IdSet::new()];
    while let Some(element) = waiting.pop().map(|id| terms.element(id)) {
        let trivia = terms.trivia(element.trivia).0;
        if trivia.scope == Id::NONE {
            elements.insert(element.name);
            attributes.extend(all_attributes(&element, terms).map(|it| it[0]));
            let inside = element.children.iter().filter(|it| it.is_element());
            let is_new = |&&child: &&Id| terms.element(child).depth < 3 || seen.insert(child);
            waiting.extend(
                inside.take(if trivia.is_verbatim { 0 } else { usize::MAX }).filter(is_new),
            );
        }
    }
    offered([&elements, &attributes], terms, prefixes)
}

/// Takes prefixes for the names of these elements and attributes.
fn offered<'a>(
    [elements, attributes]: [&IdSet; 2],
    terms: &Terms,
    prefixes: &'a Prefixes,
) -> Namespaces<'a> {
    let mut namespaces = Namespaces::new(prefixes);
    let may_default = namespaces.may_default(elements.iter().map(|&it| terms.lexical(it)));
    for (names, may_default) in [(elements, may_default), (attributes, false)] {
        let mut names: Vec<_> = names.iter().map(|&name| terms.lexical(name)).collect();
        names.sort_unstable();
        names.into_iter().for_each(|name| _ = namespaces.qualified(name, may_default));
    }
    namespaces
}
