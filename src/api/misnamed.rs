//! Names in a rewrite that the documents spell another way. Such a rewrite has answers, so the help for none is silent.

use hashbrown::HashSet;

use super::Run;
use crate::base::clause::{Atom, Goal, Item, Node, Term};
use crate::base::error::{Error, Warning};
use crate::base::term::name::last_segment;
use crate::base::term::{IdSet, Name, Prefixes};

impl Run<'_> {
    /// A warning for each name in the rewrites of these queries that the data has only in another namespace or letter case.
    pub(super) fn misnamed_in_rewrites(&self, queries: &[Name]) -> Vec<Warning> {
        let terms = self.dataset.data.terms();
        let queries: HashSet<_> = queries.iter().collect();
        let asked =
            self.program.compiled().queries.iter().filter(|it| queries.contains(&it.query.name));
        let rewrites = asked.flat_map(|it| &it.clauses).map(|it| it.items());
        let items = rewrites.filter(|items| items.iter().any(|it| it.0.is_rewrite())).flatten();
        let mut absent: Vec<(Name, &Item)> = Vec::new();
        for (item, _) in items {
            for name in names_in(item) {
                if terms.find(&name).is_none() && absent.iter().all(|it| it.0 != name) {
                    absent.push((name, item));
                }
            }
        }
        if absent.is_empty() {
            return Vec::new();
        }
        let mut names = IdSet::new();
        for element in self.loaded_elements() {
            names.extend(element.attributes.iter().map(|it| it[0]).chain([element.name]));
        }
        let mut present = Vec::from_iter(names.iter().map(|&it| terms.lexical(it)));
        present.sort_unstable();
        let prefixes = self.prefixes();
        let warning = |(name, item): &(Name, &Item)| {
            let local = split(name, &prefixes).1;
            let mut others = present.iter().map(|it| split(it, &prefixes));
            let (namespace, other) = others.find(|it| it.1.eq_ignore_ascii_case(local))?;
            let help = match namespace {
                _ if other != local => format!("did you mean `{other}`?"),
                "" => format!("`{local}` has no namespace there: check `@prefix`"),
                _ => format!(
                    "`{local}` has the namespace <{namespace}> there: give it that with `@prefix`"
                ),
            };
            let message =
                format!("no document has the name `{name}`, so this pattern matches nothing");
            Some(Error::data(message).at(&item.span, "").help(help).into_warning())
        };
        absent.iter().filter_map(warning).collect()
    }
}

/// The namespace and the local name. Only a declaration tells where one ends that has no `/` or `#` last.
fn split<'n>(name: &'n str, prefixes: &Prefixes) -> (&'n str, &'n str) {
    let declared = prefixes.iter().filter_map(|it| name.strip_prefix(&*it.1));
    let local =
        declared.chain([last_segment(name)]).filter(|it| !it.is_empty()).min_by_key(|it| it.len());
    name.split_at(name.len() - local.map_or(0, str::len))
}

/// The constant names of elements and attributes in an item's patterns.
fn names_in(item: &Item) -> Vec<Name> {
    let mut names = Vec::new();
    let patterns = match &item.goal {
        Goal::Atom(Atom::Element(pattern)) => std::slice::from_ref(pattern),
        Goal::Atom(Atom::Helper(it)) if it.given().is_some() => &it.arguments,
        _ => &[],
    };
    for pattern in patterns {
        pattern.each_node(&mut |node| {
            let Node::Element(element) = node else { return };
            let all = element.attributes.iter().map(|it| &it.0).chain([&element.name]);
            names.extend(all.filter_map(Term::as_const).map(|it| it.lexical.clone()));
        });
    }
    names
}
