//! Which prefix stands for which namespace in the output.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::base::term::markup::{is_namespace, push_declaration, split_name};
use crate::base::term::name::{is_blank, is_xml_name};
use crate::base::term::{Prefixes, vocab};

/// The prefixes that the formats themselves use, and so never mean anything else.
const FIXED: [(&str, &str); 3] = [("rdf", vocab::RDF), ("xdd", vocab::XDD), ("xml", vocab::XML)];

#[derive(Clone)]
pub(super) struct Namespaces<'a> {
    /// Longest namespace first, and then by preference. One whose prefix an earlier one took has
    /// none, but still tells where names split.
    offered: Vec<(Option<&'a str>, &'a str)>,
    generated: HashMap<String, String>,
    next_number: usize,
    /// The namespace of each prefix that has been used.
    pub(super) used: BTreeMap<String, String>,
}

impl<'a> Namespaces<'a> {
    /// Whether elements of these names can have a default namespace, which none without any could escape.
    pub(super) fn may_default<'n>(&self, mut names: impl Iterator<Item = &'n str>) -> bool {
        !names.any(|name| self.split(name).is_some_and(|it| it.0.is_empty()))
    }

    pub(super) fn new(prefixes: &'a Prefixes) -> Self {
        let given = prefixes.iter().map(|(prefix, namespace)| (&**prefix, &**namespace));
        let mut owners = HashMap::new();
        let mut offered: Vec<_> = (FIXED.into_iter().chain(given).chain(vocab::PREDECLARED))
            .filter(|(_, namespace)| !namespace.is_empty())
            .map(|(prefix, namespace)| {
                let is_owner = *owners.entry(prefix).or_insert(namespace) == namespace;
                let is_valid = prefix.is_empty() || is_xml_name(prefix) && prefix != "xmlns";
                ((is_owner && is_valid).then_some(prefix), namespace)
            })
            .collect();
        offered.sort_by_key(|(prefix, namespace)| {
            (std::cmp::Reverse(namespace.len()), prefix.is_none())
        });
        Self { offered, generated: HashMap::new(), next_number: 1, used: BTreeMap::new() }
    }

    /// The best prefix for `name` that `fits` its local part, with that part.
    pub(super) fn offer<'n>(
        &mut self,
        name: &'n str,
        fits: impl Fn(&str, &str) -> bool,
    ) -> Option<(&'a str, &'n str)> {
        let (prefix, namespace, local) = self.offered.iter().find_map(|&(prefix, namespace)| {
            let (prefix, local) = (prefix?, name.strip_prefix(namespace)?);
            fits(prefix, local).then_some((prefix, namespace, local))
        })?;
        self.mark_used(prefix, namespace);
        Some((prefix, local))
    }

    fn mark_used(&mut self, prefix: &str, namespace: &str) {
        if !self.used.contains_key(prefix) {
            self.used.insert(prefix.to_owned(), namespace.to_owned());
        }
    }

    /// The namespace and the local name that XML would write `name` with.
    pub(super) fn split<'n>(&self, name: &'n str) -> Option<(&'n str, &'n str)> {
        let declared = self.offered.iter().find_map(|&(_, namespace)| {
            let local = name.strip_prefix(namespace).filter(|local| is_xml_name(local))?;
            (namespace == vocab::XML || is_namespace(namespace))
                .then(|| (&name[..namespace.len()], local))
        });
        declared.filter(|_| !is_blank(name)).or_else(|| split_name(name))
    }

    /// How XML writes `name`, with a new prefix if need be. Attributes have no default namespace.
    pub(super) fn qualified(&mut self, name: &str, may_default: bool) -> Option<String> {
        let (namespace, local) = self.split(name)?;
        if namespace.is_empty() {
            return Some(local.to_owned());
        }
        let fits = |prefix: &str, rest: &str| rest == local && (may_default || !prefix.is_empty());
        Some(match self.offer(name, fits) {
            Some(("", _)) => local.to_owned(),
            Some((prefix, _)) => format!("{prefix}:{local}"),
            None => format!("{}:{local}", self.generate(namespace)),
        })
    }

    fn generate(&mut self, namespace: &str) -> &str {
        while !self.generated.contains_key(namespace) {
            let prefix = format!("ns{}", self.next_number);
            self.next_number += 1;
            if self.offered.iter().all(|it| it.0 != Some(&prefix)) {
                self.mark_used(&prefix, namespace);
                self.generated.insert(namespace.to_owned(), prefix);
            }
        }
        &self.generated[namespace]
    }

    /// How a person would write `name`: with a prefix that was declared, or as a bare name.
    pub(super) fn familiar(&mut self, name: &str) -> Option<String> {
        match self.offer(name, |_, local| is_xml_name(local)) {
            Some(("", local)) => Some(local.to_owned()),
            Some((prefix, local)) => Some(format!("{prefix}:{local}")),
            None => is_xml_name(name).then(|| name.to_owned()),
        }
    }

    /// Appends the `xmlns` attributes of the prefixes used, on a line each if they are many.
    pub(super) fn declare(&self, out: &mut String) {
        for (index, (prefix, namespace)) in self.used.iter().filter(|it| it.0 != "xml").enumerate()
        {
            if index > 0 && self.used.len() > 2 {
                out.push_str("\n   ");
            }
            push_declaration(prefix, namespace, out);
        }
    }
}
