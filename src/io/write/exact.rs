//! Elements as XML in the document view, where a copy has all its trivia.

use std::io::Write;
use std::rc::Rc;

use smallvec::SmallVec;

use super::bindings::Bindings;
use super::namespaces::Namespaces;
use super::output::Output;
use super::xml::{all_attributes, damage, is_long, unspellable};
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
    prefixes: &Prefixes,
) -> Result<Vec<Warning>> {
    let mut printer = Printer::new(out, elements, terms, prefixes);
    printer.bindings.offered.qualified(&[vocab::XDD, "Answers"].concat(), false);
    printer.bindings.bind_used();
    printer.out.push(["<xdd:Answers"]);
    printer.bindings.declare(&mut printer.out.text);
    printer.out.push([">"]);
    for &element in elements {
        printer.out.new_line(Some(1));
        printer.element(element, Some(1))?;
    }
    printer.out.push(["\n</xdd:Answers>\n"]);
    printer.finish()
}

/// Writes one document whose root is `root`.
pub(super) fn document(
    out: &mut dyn Write,
    root: Id,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Result<Vec<Warning>> {
    let (mut printer, element) = (Printer::new(out, &[root], terms, prefixes), terms.element(root));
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
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, roots: &[Id], terms: &'a Terms, prefixes: &'a Prefixes) -> Self {
        let bindings = Bindings::new(terms, built_names(roots, terms, prefixes));
        Self { terms, bindings, out: Output::new(out), damaged: IdSet::new() }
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
            let inner = level.map(|level| level + 1);
            for (position, &child) in terms.shown_children(&element).iter().enumerate() {
                let gap = gaps.get(position).copied().unwrap_or(vocab::EMPTY);
                if gap != vocab::EMPTY {
                    self.out.push([terms.lexical(gap)]);
                }
                if child.is_element() {
                    self.out.new_line(inner);
                    match element.depth > 2 {
                        true => with_stack(|| self.element(child, inner))?,
                        false => self.element(child, inner)?,
                    }
                } else if !gap.is_literal() {
                    self.text(child, false);
                }
            }
            gaps.last().into_iter().for_each(|&gap| self.out.push([terms.lexical(gap)]));
            self.out.new_line(level);
            self.out.push(["</", &name, ">"]);
        }
        self.bindings.leave(outer);
        Ok(self.out.spill()?)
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
    let mut namespaces = Namespaces::new(prefixes);
    let may_default = !elements
        .iter()
        .any(|&name| namespaces.split(terms.lexical(name)).is_some_and(|it| it.0.is_empty()));
    for (names, may_default) in [(elements, may_default), (attributes, false)] {
        let mut names: Vec<_> = names.into_iter().map(|name| terms.lexical(name)).collect();
        names.sort_unstable();
        names.into_iter().for_each(|name| _ = namespaces.qualified(name, may_default));
    }
    namespaces
}
