//! Namespaces, and the names of a document, each checked and expanded once.

use std::ops::Index;
use std::rc::Rc;

use hashbrown::HashMap;

use super::role::Role;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::term::name::is_xml_name;
use crate::base::term::{Prefixes, vocab};
use crate::io::read::batch::{Memo, Sink, Word};
use crate::io::read::reading::add_prefix;
use crate::io::read::short::Recent;

/// About what a name takes beside its characters.
const OVERHEAD: usize = 256;
/// Among more namespaces than this, every name is taken to be ambiguous.
const MOST_COMPARED: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct NameId(u32);

/// A name as it is written, in one namespace.
pub(super) struct XmlName {
    pub(super) written: Rc<str>,
    pub(super) namespace: Rc<str>,
    /// The namespace and the local name, joined.
    pub(super) expanded: Box<str>,
    pub(super) role: Role,
    /// Whether it could be written in another way, where it was last met.
    pub(super) is_ambiguous: bool,
    memo: Memo,
    is_wanted: Option<bool>,
}

impl XmlName {
    pub(super) fn prefix(&self) -> &str {
        self.written.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    pub(super) fn local(&self) -> &str {
        &self.expanded[self.namespace.len()..]
    }
}

impl Index<NameId> for Names {
    type Output = XmlName;

    #[inline]
    fn index(&self, id: NameId) -> &XmlName {
        &self.all[id.0 as usize]
    }
}

#[derive(Default)]
pub(super) struct Names {
    all: Vec<XmlName>,
    by_namespace: HashMap<(Rc<str>, Rc<str>), NameId>,
    /// For elements and for attributes: what a written name meant, and in which generation.
    current: [HashMap<Rc<str>, (u64, NameId)>; 2],
    recent: [Recent<(u64, NameId)>; 2],
    /// Goes up whenever a prefix changes its meaning.
    generation: u64,
    bindings: HashMap<Box<str>, Rc<str>>,
    /// The depth of each binding in force, its prefix, and what that meant before.
    shadowed: Vec<(usize, Box<str>, Option<Rc<str>>)>,
    bytes: usize,
    pub(super) declared: Prefixes,
}

impl Names {
    pub(super) fn bind(&mut self, prefix: &str, namespace: &str, depth: usize) -> Result<()> {
        if self.bindings.get(prefix).is_some_and(|bound| &**bound == namespace) {
            return Ok(());
        }
        let is_reserved = prefix == "xmlns" || (prefix == "xml") != (namespace == vocab::XML);
        if is_reserved || !prefix.is_empty() && (namespace.is_empty() || !is_xml_name(prefix)) {
            return Err(Error::data(format!(
                "the prefix `{prefix}` cannot stand for `{namespace}`"
            )));
        }
        let before = self.bindings.insert(prefix.into(), namespace.into());
        self.shadowed.push((depth, prefix.into(), before));
        self.generation += 1;
        add_prefix(&mut self.declared, prefix, namespace);
        Ok(())
    }

    #[inline]
    pub(super) fn has_bindings(&self) -> bool {
        !self.shadowed.is_empty()
    }

    /// The prefixes that the open element at `depth` binds, as a [scope](crate::base::term::Terms::scope) has them.
    pub(super) fn declared_at(&self, depth: usize) -> Option<String> {
        let own = &self.shadowed[self.shadowed.partition_point(|it| it.0 < depth)..];
        let parts =
            own.iter().flat_map(|(_, prefix, _)| [prefix, "\0", &self.bindings[prefix], "\0"]);
        (!own.is_empty()).then(|| parts.collect())
    }

    /// Ends the bindings of the element at `depth`.
    #[inline]
    pub(super) fn leave(&mut self, depth: usize) {
        while let Some((_, prefix, before)) = self.shadowed.pop_if(|it| it.0 == depth) {
            match before {
                Some(namespace) => self.bindings.insert(prefix, namespace),
                None => self.bindings.remove(&prefix),
            };
            self.generation += 1;
        }
    }

    #[inline(always)]
    pub(super) fn resolve(
        &mut self,
        written: &str,
        is_attribute: bool,
        limits: &Limits,
    ) -> Result<NameId> {
        match self.recent[usize::from(is_attribute)].get(written) {
            Some(&(generation, id)) if generation == self.generation => Ok(id),
            _ => self.look_up(written, is_attribute, limits),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, written: &str, is_attribute: bool, limits: &Limits) -> Result<NameId> {
        let id = match self.current[usize::from(is_attribute)].get(written) {
            Some(&(generation, id)) if generation == self.generation => id,
            _ => self.expand(written, is_attribute, limits)?,
        };
        self.recent[usize::from(is_attribute)].insert(written, (self.generation, id));
        Ok(id)
    }

    fn expand(&mut self, written: &str, is_attribute: bool, limits: &Limits) -> Result<NameId> {
        if !written.splitn(2, ':').all(is_xml_name) {
            return Err(Error::data(format!("`{written}` is not a valid XML name")));
        }
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let namespace: Rc<str> = match (prefix, self.bindings.get(prefix)) {
            ("", bound) if is_attribute || bound.is_none() => "".into(),
            (_, Some(namespace)) => namespace.clone(),
            ("xml", None) => vocab::XML.into(),
            (_, None) => {
                let usual =
                    vocab::PREDECLARED.iter().find(|it| it.0 == prefix).map_or("…", |it| it.1);
                return Err(Error::data(format!("the prefix `{prefix}` is not declared"))
                    .help(format!("add `xmlns:{prefix}=\"{usual}\"` to the root element")));
            }
        };
        let written: Rc<str> = written.into();
        let id =
            *self.by_namespace.entry((written.clone(), namespace.clone())).or_insert_with(|| {
                let expanded: Box<str> = [&namespace, local].concat().into();
                self.bytes += OVERHEAD + written.len() + 2 * expanded.len();
                self.all.push(XmlName {
                    role: Role::of(&written, &namespace, &expanded),
                    written: written.clone(),
                    namespace,
                    expanded,
                    is_ambiguous: false,
                    memo: Memo::default(),
                    is_wanted: None,
                });
                NameId(self.all.len() as u32 - 1)
            });
        limits.check(Limit::Memory, self.bytes)?;
        let expanded = &self[id].expanded;
        let spells = |namespace: &&Rc<str>| {
            !namespace.is_empty() && expanded.strip_prefix(&***namespace).is_some_and(is_xml_name)
        };
        let ways =
            || self.bindings.values().filter(spells).count() + usize::from(is_xml_name(expanded));
        self.all[id.0 as usize].is_ambiguous = self.bindings.len() > MOST_COMPARED || ways() > 1;
        self.current[usize::from(is_attribute)].insert(written, (self.generation, id));
        Ok(id)
    }

    #[inline]
    pub(super) fn word(&mut self, id: NameId, sink: &mut Sink<'_>) -> Word {
        let name = &mut self.all[id.0 as usize];
        sink.remembered(&mut name.memo, &name.expanded)
    }

    /// Whether triples with this predicate are to be kept.
    #[inline]
    pub(super) fn is_wanted(&mut self, id: NameId, sink: &Sink<'_>) -> bool {
        let name = &mut self.all[id.0 as usize];
        *name.is_wanted.get_or_insert_with(|| sink.wants(&name.expanded))
    }
}

impl Role {
    /// The role of a name as an element, where one without a namespace is only itself.
    #[inline]
    pub(super) fn of_element(name: &XmlName) -> Self {
        match name.role {
            Role::Version | Role::Annotation | Role::Direction => Role::Ordinary,
            _ if name.namespace.is_empty() => Role::Ordinary,
            role => role,
        }
    }
}
