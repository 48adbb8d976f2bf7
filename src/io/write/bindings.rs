//! The namespace declarations in force while a document is written.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;

use super::namespaces::Namespaces;
use crate::base::term::markup::push_declaration;
use crate::base::term::name::is_xml_name;
use crate::base::term::trivia::Trivia;
use crate::base::term::{Id, Terms, vocab};

pub(super) struct Bindings<'a> {
    terms: &'a Terms,
    /// Where a prefix comes from when none is in force.
    pub(super) offered: Namespaces<'a>,
    /// Prefixes and namespaces, the innermost last.
    stack: Vec<(Arc<str>, Arc<str>)>,
    /// Where those of the current start tag begin.
    own: usize,
    /// A [scope](Terms::scope) that is known to be in force.
    scope: Id,
    /// By name, written names, scope, and whether it is an attribute's. It holds until the stack changes.
    spellings: HashMap<([Id; 3], bool), Rc<str>>,
}

/// What to go back to at the end of an element.
#[derive(Clone, Copy)]
pub(super) struct Outer {
    len: usize,
    scope: Id,
}

impl<'a> Bindings<'a> {
    pub(super) fn new(terms: &'a Terms, offered: Namespaces<'a>) -> Self {
        Self {
            terms,
            offered,
            stack: Vec::new(),
            own: 0,
            scope: Id::NONE,
            spellings: HashMap::new(),
        }
    }

    /// Makes copies of it, on any thread, between two tags.
    pub(super) fn copier(&self) -> impl Fn() -> Self + Sync + use<'a> {
        let (terms, offered, stack, scope) =
            (self.terms, self.offered.clone(), self.stack.clone(), self.scope);
        move || Self {
            stack: stack.clone(),
            own: stack.len(),
            scope,
            ..Self::new(terms, offered.clone())
        }
    }

    /// Has the next start tag declare the prefixes that have been taken from those offered.
    pub(super) fn bind_used(&mut self) {
        for (prefix, namespace) in self.offered.used.clone().iter().filter(|it| it.0 != "xml") {
            self.bind(prefix, namespace);
        }
    }

    /// Starts the tag of an element that was read in `scope`, and brings that into force.
    #[inline]
    pub(super) fn enter(&mut self, scope: Id) -> Outer {
        let outer = Outer { len: self.own, scope: self.scope };
        if scope != self.scope && scope != Id::NONE {
            self.restore(scope);
        }
        outer
    }

    fn restore(&mut self, scope: Id) {
        let mut missing: Vec<_> =
            self.terms.scopes(scope).take_while(|it| it.0 != self.scope).collect();
        let is_inside =
            self.scope != Id::NONE && self.terms.scopes(scope).nth(missing.len()).is_some();
        // A name in an attribute's value would be taken to be in a default namespace.
        missing.extend((!is_inside).then_some((Id::NONE, "\0\0")));
        for (prefix, namespace) in missing.into_iter().rev().flat_map(|it| declarations(it.1)) {
            self.bind(prefix, namespace);
        }
        self.scope = scope;
    }

    /// Appends the declarations of the current start tag, and ends it.
    #[inline]
    pub(super) fn declare(&mut self, out: &mut String) {
        for (prefix, namespace) in &self.stack[self.own..] {
            push_declaration(prefix, namespace, out);
        }
        self.own = self.stack.len();
    }

    #[inline]
    pub(super) fn leave(&mut self, Outer { len, scope }: Outer) {
        if self.stack.len() > len {
            self.stack.truncate(len);
            self.spellings.clear();
        }
        (self.own, self.scope) = (len, scope);
    }

    /// How the current start tag is to write a name, which it declares if need be. None if XML cannot.
    #[inline]
    pub(super) fn spell(&mut self, name: Id, tag: Trivia, is_attribute: bool) -> Option<Rc<str>> {
        let key = ([name, tag.names, tag.scope], is_attribute);
        if let Some(known) = self.spellings.get(&key) {
            return Some(known.clone());
        }
        let name = self.terms.lexical(name);
        let spelled =
            self.as_read(name, tag, is_attribute).or_else(|| self.anew(name, is_attribute))?;
        Some(self.spellings.entry(key).or_insert(spelled.into()).clone())
    }

    /// With the prefix that it had.
    fn as_read(&self, name: &str, tag: Trivia, is_attribute: bool) -> Option<String> {
        let fits = |&(prefix, local): &(&str, &str)| {
            let namespace =
                if prefix.is_empty() && is_attribute { "" } else { self.namespace(prefix) };
            (prefix.is_empty() || !namespace.is_empty())
                && name.strip_prefix(namespace) == Some(local)
                && is_xml_name(local)
        };
        let written = (tag.names != Id::NONE)
            .then(|| self.terms.lexical(tag.names).split(' ').skip(usize::from(is_attribute)));
        let written =
            written.into_iter().flatten().map(|it| it.split_once(':').unwrap_or(("", it)));
        let declared = self.terms.scopes(tag.scope).flat_map(|it| declarations(it.1));
        let declared = declared
            .filter_map(|(prefix, namespace)| Some((prefix, name.strip_prefix(namespace)?)));
        written.chain(declared).find(fits).map(|(prefix, local)| qualified(prefix, local))
    }

    fn anew(&mut self, name: &str, is_attribute: bool) -> Option<String> {
        let (namespace, local) =
            self.offered.split(name).filter(|&it| !is_attribute || it != ("", "xmlns"))?;
        let prefixes = || self.stack.iter().rev().map(|it| &*it.0).chain(["xml"]);
        if namespace.is_empty() && is_attribute {
            return Some(local.to_owned());
        } else if let Some(prefix) = prefixes()
            .find(|it| self.namespace(it) == namespace && !(is_attribute && it.is_empty()))
        {
            return Some(qualified(prefix, local));
        }
        let may_default = !is_attribute && self.namespace("").is_empty();
        let offer = self.offered.qualified(name, may_default)?;
        let offer = offer.split_once(':').map_or("", |it| it.0).to_owned();
        let mut candidates =
            std::iter::once(offer).chain((1..).map(|number| format!("ns{number}")));
        let prefix = candidates.find(|it| it.is_empty() || self.namespace(it).is_empty())?;
        self.bind(&prefix, namespace);
        if prefix.is_empty() {
            self.scope = Id::NONE;
        }
        Some(qualified(&prefix, local))
    }

    /// Empty if the prefix has none.
    fn namespace(&self, prefix: &str) -> &str {
        let bound = self.stack.iter().rev().find(|it| &*it.0 == prefix);
        bound.map_or(if prefix == "xml" { vocab::XML } else { "" }, |it| &it.1)
    }

    fn bind(&mut self, prefix: &str, namespace: &str) {
        if self.namespace(prefix) == namespace {
            return;
        }
        self.stack.extract_if(self.own.., |it| &*it.0 == prefix).for_each(drop);
        if self.namespace(prefix) != namespace {
            self.stack.push((prefix.into(), namespace.into()));
        }
        self.spellings.clear();
    }
}

fn declarations(scope: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut parts = scope.split('\0');
    std::iter::from_fn(move || parts.next().zip(parts.next()))
}

fn qualified(prefix: &str, local: &str) -> String {
    [prefix, if prefix.is_empty() { "" } else { ":" }, local].concat()
}
