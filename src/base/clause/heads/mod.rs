//! A path index of heads: it finds those that may meet a pattern without trying them all.
//!
//! A head is listed under the path to each of its constants, and as open wherever it has a variable.
//! To meet a pattern, it must have each constant of that pattern or be open on the way there. So any
//! one path of the pattern gives all candidates, and the path with the fewest is taken.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::flat::text_of;
use super::meet::{stated_names, tags_text};
use super::{Atom, Helper, Node, Object, Places, Term, Triple, Var};

/// The hash of some steps. Paths that collide only share their candidates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Path(u64);

#[derive(Clone, Copy, Hash)]
enum Step {
    /// Any constant may be here.
    Open,
    /// Anything at all may be here.
    AnyNode,
    Subject,
    Predicate,
    Object,
    Name,
    Attribute,
    Child,
    Text,
    /// Children that are more than one text, and which the view may show as any text.
    Mixed,
}

impl Path {
    const ELEMENTS: Self = Self(0);
    const TRIPLES: Self = Self(1);
    /// Elements that may state triples, by the names that they have at any depth.
    const STATING: Self = Self(2);
    const HELPERS: Self = Self(3);

    fn then(self, step: impl Hash) -> Self {
        Self(foldhash::quality::FixedState::default().hash_one((self.0, step)))
    }

    fn of_helper(helper: &Helper) -> Self {
        Self::HELPERS.then((&*helper.name, helper.arguments.len()))
    }
}

#[derive(Default)]
pub(crate) struct HeadIndex(HashMap<Path, SmallVec<[u32; 4]>>);

/// The numbers of heads, in no order and maybe repeated.
#[derive(Clone, Default)]
pub(crate) struct Candidates<'i>(SmallVec<[&'i [u32]; 8]>);

impl Candidates<'_> {
    pub(crate) fn count(&self) -> usize {
        self.0.iter().map(|list| list.len()).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().copied().flatten().map(|&number| number as usize)
    }
}

/// An atom with all its variables alike. It meets just what the atom meets.
pub(crate) fn shape(atom: &Atom) -> Atom {
    let mut shape = atom.clone();
    shape.rename(|_| Var(0));
    shape
}

fn object_term(triple: &Triple) -> Option<&Term> {
    match &triple.object {
        Object::Resource(term) | Object::Literal(term) => Some(term),
        Object::Any(_) => None,
    }
}

impl HeadIndex {
    /// Patterns of triples find an element only if it `may_state`.
    pub(crate) fn add(&mut self, number: usize, head: &Atom, may_state: bool) {
        let mut entry = Entry { index: self, number: number as u32 };
        match head {
            Atom::Element(node) => {
                entry.list(Path::ELEMENTS);
                entry.node(Path::ELEMENTS, node);
                if may_state {
                    entry.list(Path::STATING);
                    node.each_node(&mut |node| entry.names(node));
                }
            }
            Atom::Triple(triple) => {
                entry.list(Path::TRIPLES);
                let named =
                    entry.term(Path::TRIPLES.then(Step::Predicate), Some(&triple.predicate));
                for path in named.into_iter().chain([Path::TRIPLES]) {
                    entry.term(path.then(Step::Subject), Some(&triple.subject));
                    entry.term(path.then(Step::Object), object_term(triple));
                }
            }
            Atom::Helper(helper) => {
                let path = Path::of_helper(helper);
                entry.list(path);
                for (at, argument) in helper.arguments.iter().enumerate() {
                    match at + 1 == helper.arguments.len() && helper.best().is_some() {
                        true => entry.list(path.then(at).then(Step::AnyNode)),
                        false => entry.node(path.then(at), argument),
                    }
                }
            }
            Atom::Quad(..) => {}
        }
    }

    /// All heads that [meet](super::meet::meets) the pattern, among others.
    pub(crate) fn candidates(&self, pattern: &Atom) -> Candidates<'_> {
        match pattern {
            Atom::Element(node) => {
                self.fewest(Path::ELEMENTS, |search| search.node(Path::ELEMENTS, node))
            }
            Atom::Triple(triple) => {
                let mut found = self.fewest(Path::TRIPLES, |search| {
                    let ends = |search: &mut Search<'_>, path: Path| {
                        search.term(path.then(Step::Subject), Some(&triple.subject), |_, _| {});
                        search.term(path.then(Step::Object), object_term(triple), |_, _| {});
                    };
                    search.term(Path::TRIPLES.then(Step::Predicate), Some(&triple.predicate), ends);
                    ends(search, Path::TRIPLES);
                });
                found.0.extend(self.stating(triple).0);
                found
            }
            Atom::Helper(helper) => {
                let path = Path::of_helper(helper);
                self.fewest(path, |search| {
                    for (at, argument) in helper.arguments.iter().enumerate() {
                        search.node(path.then(at), argument);
                    }
                })
            }
            Atom::Quad(..) => Candidates::default(),
        }
    }

    fn stating(&self, pattern: &Triple) -> Candidates<'_> {
        let path = |name: &Term| Some(Path::STATING.then(&*name.as_const()?.lexical));
        let paths: Option<SmallVec<[Path; 3]>> =
            stated_names(pattern).and_then(|names| names.map(path).collect());
        Candidates(match paths {
            Some(paths) => {
                let paths = paths.into_iter().chain([Path::STATING.then(Step::Open)]);
                paths.map(|path| self.list(path)).collect()
            }
            None => [self.list(Path::STATING)].into_iter().collect(),
        })
    }

    fn list(&self, path: Path) -> &[u32] {
        self.0.get(&path).map_or(&[], |list| list)
    }

    fn fewest(&self, all: Path, narrow: impl FnOnce(&mut Search<'_>)) -> Candidates<'_> {
        let best = Candidates([self.list(all)].into_iter().collect());
        let mut search = Search { index: self, open: Candidates::default(), best };
        narrow(&mut search);
        search.best
    }
}

/// The listing of one head.
struct Entry<'i> {
    index: &'i mut HeadIndex,
    number: u32,
}

impl Entry<'_> {
    fn list(&mut self, path: Path) {
        let list = self.index.0.entry(path).or_default();
        if list.last() != Some(&self.number) {
            list.push(self.number);
        }
    }

    /// Gives the path through the term, if it is a constant.
    fn term(&mut self, path: Path, term: Option<&Term>) -> Option<Path> {
        let through = term.and_then(Term::as_const).map(|text| path.then(&*text.lexical));
        self.list(through.unwrap_or(path.then(Step::Open)));
        through
    }

    fn node(&mut self, path: Path, node: &Node) {
        let element = match node {
            Node::Text(text) => {
                self.term(path.then(Step::Text), Some(text));
                return;
            }
            Node::Children(_) | Node::Context(..) => return self.list(path.then(Step::AnyNode)),
            Node::Element(element) => element,
        };
        let Some(path) = self.term(path.then(Step::Name), Some(&element.name)) else { return };
        if !element.more_attributes.is_empty() {
            self.term(path.then(Step::Attribute), None);
        }
        for (name, value) in &element.attributes {
            if let Some(path) = self.term(path.then(Step::Attribute), Some(name)) {
                self.term(path, Some(value));
            }
        }
        if text_of(element).is_none() {
            self.list(path.then(Step::Mixed));
        }
        element.children.iter().for_each(|child| self.node(path.then(Step::Child), child));
    }

    /// The names by which a node may state triples.
    fn names(&mut self, node: &Node) {
        match node {
            Node::Text(_) => {}
            Node::Element(element) if element.more_attributes.is_empty() => {
                for name in element.attributes.iter().map(|it| &it.0).chain([&element.name]) {
                    self.term(Path::STATING, Some(name));
                }
            }
            _ => _ = self.term(Path::STATING, None),
        }
    }
}

/// A walk along the paths of one pattern.
struct Search<'i> {
    index: &'i HeadIndex,
    /// The heads that are open on the way here.
    open: Candidates<'i>,
    best: Candidates<'i>,
}

impl Search<'_> {
    /// Goes on `below` with the heads at `path` among the open ones, unless that cannot pay.
    fn past(&mut self, path: Path, below: impl FnOnce(&mut Self)) {
        self.open.0.push(self.index.list(path));
        if self.open.count() + 1 < self.best.count() {
            below(self);
        }
        self.open.0.pop();
    }

    fn term(&mut self, path: Path, term: Option<&Term>, below: impl FnOnce(&mut Self, Path)) {
        let Some(text) = term.and_then(Term::as_const) else { return };
        self.past(path.then(Step::Open), |search| {
            let through = path.then(&*text.lexical);
            let own = search.index.list(through);
            if search.open.count() + own.len() < search.best.count() {
                search.best = search.open.clone();
                search.best.0.push(own);
            }
            below(search, through);
        });
    }

    fn node(&mut self, path: Path, node: &Node) {
        self.past(path.then(Step::AnyNode), |search| match node {
            // An empty text may be no child at all.
            Node::Text(text) if text.as_const().is_some_and(|it| !it.lexical.is_empty()) => {
                search.term(path.then(Step::Text), Some(text), |_, _| {})
            }
            Node::Element(element) => {
                search.term(path.then(Step::Name), Some(&element.name), |search, path| {
                    for (name, value) in element.attributes.iter().filter(|it| !tags_text(&it.0)) {
                        search.term(path.then(Step::Attribute), Some(name), |search, path| {
                            search.term(path, Some(value), |_, _| {})
                        });
                    }
                    let children = |search: &mut Self| {
                        let path = path.then(Step::Child);
                        element.children.iter().for_each(|child| search.node(path, child));
                    };
                    let has_text = element.children.iter().any(|it| matches!(it, Node::Text(_)));
                    match element.view && has_text {
                        true => search.past(path.then(Step::Mixed), children),
                        false => children(search),
                    }
                })
            }
            _ => {}
        });
    }
}

#[cfg(test)]
mod tests;
