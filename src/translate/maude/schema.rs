//! The classes and attributes that a graph needs, whether or not it has a schema.

use hashbrown::{HashMap, HashSet};

use super::names::{self, Namer};
use crate::base::digraph::Digraph;
use crate::base::term::vocab::{self, DAML, OWL, RDF, RDFS};
use crate::base::term::{Id, IdMap, IdSet, Prefixes};
use crate::translate::graph::{Container, Resources};

/// The position of [`super::TOP`] among the classes.
const TOP: usize = 0;

pub(super) struct Class {
    pub(super) name: String,
    /// The `rdf:type`s that an object of just this class has.
    pub(super) types: Vec<Id>,
    pub(super) parents: Vec<usize>,
    /// Each name with its sort.
    pub(super) attributes: Vec<(String, &'static str)>,
}

pub(super) struct Object {
    pub(super) subject: Id,
    pub(super) class: usize,
    /// The predicates and objects that neither the class nor the container states.
    pub(super) properties: Vec<[Id; 2]>,
    pub(super) container: Option<Container>,
}

pub(super) struct Schema<'a> {
    resources: &'a Resources<'a>,
    namer: Namer<'a>,
    pub(super) classes: Vec<Class>,
    pub(super) objects: Vec<Object>,
    pub(super) attributes: IdMap<String>,
    /// The class that is declared for each IRI.
    declared: IdMap<usize>,
    /// For each declared class, what to extend in order to be of it: itself, unless it is in a cycle.
    entries: Vec<usize>,
    joint: HashMap<Vec<Id>, usize>,
}

impl<'a> Schema<'a> {
    pub(super) fn of(resources: &'a Resources<'a>, prefixes: &'a Prefixes) -> Self {
        let mut schema = Self {
            resources,
            namer: Namer::new(prefixes, names::class, names::SORTS),
            classes: Vec::new(),
            objects: Vec::new(),
            attributes: IdMap::new(),
            declared: IdMap::new(),
            entries: Vec::new(),
            joint: HashMap::new(),
        };
        schema.add_class(super::TOP.to_owned(), Vec::new(), Vec::new());
        schema.declare_classes();
        schema.link_classes();
        schema.objects = resources.subjects.iter().map(|&it| schema.object(it)).collect();
        schema.declare_attributes(prefixes);
        schema
    }

    /// The names that RDFS, or its copy in DAML+OIL or OWL, has for `local`.
    fn known(&self, local: &str) -> Vec<Id> {
        let find = |namespace| self.resources.terms.find(&format!("{namespace}{local}"));
        [RDFS, DAML, OWL].into_iter().filter_map(find).collect()
    }

    /// Those of RDF and RDFS come first, so that they get their own names.
    fn in_naming_order(&self, iris: IdSet) -> Vec<Id> {
        let mut iris: Vec<_> = iris.into_iter().collect();
        iris.sort_unstable_by_key(|&id| {
            let iri = self.resources.terms.lexical(id);
            (!iri.starts_with(RDF), !iri.starts_with(RDFS), iri)
        });
        iris
    }

    fn add_class(&mut self, name: String, types: Vec<Id>, parents: Vec<usize>) -> usize {
        self.classes.push(Class { name, types, parents, attributes: Vec::new() });
        self.classes.len() - 1
    }

    fn declare_classes(&mut self) {
        let (class, subclass_of) = (self.known("Class"), self.known("subClassOf"));
        let (domain, top) = (self.known("domain"), self.known("Resource"));
        let mut iris = IdSet::new();
        for [subject, predicate, object] in self.resources.triples() {
            let (is_type, is_subclass) =
                (predicate == vocab::RDF_TYPE, subclass_of.contains(&predicate));
            if is_subclass || is_type && class.contains(&object) {
                iris.insert(subject);
            }
            if is_type || is_subclass || domain.contains(&predicate) {
                iris.insert(object);
            }
        }
        iris.retain(|&it| self.resources.is_iri(it) && !top.contains(&it));
        for iri in self.in_naming_order(iris) {
            let name = self.namer.for_iri(self.resources.terms.lexical(iri));
            let class = self.add_class(name, vec![iri], Vec::new());
            self.declared.insert(iri, class);
            let members = match iri {
                vocab::RDF_BAG => "BVal",
                vocab::RDF_SEQ => "SVal",
                vocab::RDF_ALT => "AVal",
                _ => continue,
            };
            self.classes[class].attributes.push((super::MEMBERS.to_owned(), members));
        }
    }

    /// Maude allows no cycle of subclasses. The classes of one stand side by side, and whatever
    /// belongs to one of them extends them all.
    fn link_classes(&mut self) {
        let subclass_of = self.known("subClassOf");
        let class = |iri| self.declared.get(&iri).map(|&class| class as u32);
        let edges: Vec<_> = (self.resources.triples())
            .filter(|triple| subclass_of.contains(&triple[1]))
            .filter_map(|[below, _, above]| class(below).zip(class(above)))
            .collect();
        let graph = Digraph::new(self.classes.len(), edges.iter().copied());
        let components = graph.components();
        let members = components.members();
        self.entries = (0..self.classes.len()).collect();
        for component in 0..components.count as u32 {
            let members = members.successors(component);
            let above = members.iter().flat_map(|&member| graph.successors(member));
            let outside = above.filter(|&&it| components.of[it as usize] != component);
            let mut parents = distinct(outside.map(|&it| self.entries[it as usize]));
            let members = distinct(members.iter().map(|&member| member as usize));
            if parents.is_empty() && members != [TOP] {
                parents.push(TOP);
            }
            for &member in &members {
                self.classes[member].parents.clone_from(&parents);
            }
            if members.len() > 1 {
                let cycle = self.join(&members, members.clone());
                members.iter().for_each(|&member| self.entries[member] = cycle);
            }
        }
    }

    /// A class for objects that have the types of all of `members`.
    fn join(&mut self, members: &[usize], parents: Vec<usize>) -> usize {
        let types: Vec<_> = members.iter().map(|&it| self.classes[it].types[0]).collect();
        if let Some(&class) = self.joint.get(&types) {
            return class;
        }
        let names: Vec<_> = members.iter().take(3).map(|&it| &*self.classes[it].name).collect();
        let more = if members.len() == 1 || members.len() > 3 { "+" } else { "" };
        let name = self.namer.claim(names.join("+") + more);
        let class = self.add_class(name, types.clone(), parents);
        self.joint.insert(types, class);
        class
    }

    fn object(&mut self, subject: Id) -> Object {
        let resources = self.resources;
        let members =
            distinct(resources.types(subject).filter_map(|it| self.declared.get(&it).copied()));
        let parents = distinct(members.iter().map(|&member| self.entries[member]));
        let class = match members[..] {
            [] => TOP,
            [only] if parents == [only] => only,
            _ => self.join(&members, parents),
        };
        let container = resources.container(subject);
        let mut properties = resources.properties(subject).to_vec();
        properties.retain(|&[predicate, object]| match predicate {
            vocab::RDF_TYPE => !self.declared.contains_key(&object),
            _ => container.is_none() || !resources.is_membership(predicate),
        });
        Object { subject, class, properties, container }
    }

    /// An attribute belongs to its property's domain if all objects that have it do.
    fn declare_attributes(&mut self, prefixes: &Prefixes) {
        let (domain, range) = (self.known("domain"), self.known("range"));
        let mut uses = IdMap::<Uses>::new();
        for object in &self.objects {
            for &[predicate, value] in &object.properties {
                let uses = uses.entry(predicate).or_default();
                uses.classes.insert(object.class);
                *if value.is_literal() { &mut uses.literals } else { &mut uses.resources } = true;
            }
        }
        for [property, predicate, value] in self.resources.triples() {
            let iri = self.resources.terms.lexical(value);
            let is_property = iri.ends_with("Property")
                && [RDF, RDFS, OWL, DAML].iter().any(|namespace| iri.starts_with(namespace));
            if !self.resources.is_iri(property) {
                continue;
            } else if domain.contains(&predicate) {
                uses.entry(property).or_default().domains.extend(self.declared.get(&value));
            } else if range.contains(&predicate) {
                let is_literal =
                    self.known("Literal").contains(&value) || iri.starts_with(vocab::XSD);
                let uses = uses.entry(property).or_default();
                *if is_literal { &mut uses.literals } else { &mut uses.resources } = true;
            } else if predicate == vocab::RDF_TYPE && is_property {
                uses.entry(property).or_default();
            }
        }
        let mut namer = Namer::new(prefixes, names::attribute, &[super::MEMBERS]);
        for property in self.in_naming_order(uses.keys().copied().collect()) {
            let (uses, iri) = (&uses[&property], self.resources.terms.lexical(property));
            let owner = self.statement_class(iri).or(uses.domains.first().copied());
            let owner = owner.filter(|&it| uses.classes.iter().all(|&user| self.extends(user, it)));
            let sort = match (uses.literals, uses.resources) {
                (true, false) => "Literal",
                (false, true) => "Resource",
                _ => "Value",
            };
            let name = namer.for_iri(iri);
            self.classes[owner.unwrap_or(TOP)].attributes.push((name.clone(), sort));
            self.attributes.insert(property, name);
        }
    }

    /// The class `Statement`, if `iri` is one of its three properties.
    fn statement_class(&self, iri: &str) -> Option<usize> {
        iri.strip_prefix(RDF).filter(|local| ["subject", "predicate", "object"].contains(local))?;
        self.declared.get(&self.resources.terms.find(&format!("{RDF}Statement"))?).copied()
    }

    fn extends(&self, class: usize, ancestor: usize) -> bool {
        let (mut seen, mut waiting) = (HashSet::new(), vec![class]);
        while let Some(class) = waiting.pop() {
            if class == ancestor {
                return true;
            }
            waiting.extend(self.classes[class].parents.iter().filter(|&&it| seen.insert(it)));
        }
        false
    }
}

/// What the schema says of a property, and how the data uses it.
#[derive(Default)]
struct Uses {
    domains: Vec<usize>,
    classes: HashSet<usize>,
    literals: bool,
    resources: bool,
}

fn distinct(classes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut classes: Vec<_> = classes.collect();
    classes.sort_unstable();
    classes.dedup();
    classes
}
