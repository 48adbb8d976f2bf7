//! The facts that might be a pattern's nearest miss. A triple is sampled as an element that states it.

use super::difference::{Likeness, likeness};
use super::inquiry::{Inquirer, element_node};
use crate::base::clause::{
    Atom, Clause, ElementPattern, Goal, Item, Kind, Node, Object, Place, Places, Term, Triple, Var,
};
use crate::base::term::name::last_segment;
use crate::base::term::{Id, IdSet, Layout, Terms, Text, resources, statements, vocab};
use crate::inspect::stepper::bindings::Binding;
use crate::inspect::stepper::ground::{Builder, Fact};
use crate::inspect::stepper::triples_of;

/// How many facts are taken for each name and each constant.
const SHARE: usize = 50;
/// Among how many values a misspelling is looked for. Other likenesses are looked for in all.
const MOST_SPELLINGS: usize = 20_000;
/// How many derived relations are asked for examples.
const MOST_RELATIONS: usize = 4;

/// The pattern for the element that stands for a triple. `more` takes the attributes of an object of either kind.
pub(crate) fn as_element(triple: &Triple, more: Option<Var>) -> Node {
    let (attributes, children) = match &triple.object {
        Object::Resource(term) => (vec![(Term::known(vocab::RDF_RESOURCE), term.clone())], vec![]),
        Object::Literal(term) => (vec![], vec![Node::Text(term.clone())]),
        Object::Any(var) => (vec![], vec![Node::Children(*var)]),
    };
    let mut property = ElementPattern::new(triple.predicate.clone(), attributes, children);
    if let Object::Any(var) = triple.object {
        property.more_attributes.push(more.unwrap_or(var));
    }
    let about = (Term::known(vocab::RDF_ABOUT), triple.subject.clone());
    element_node(Term::known(vocab::RDF_DESCRIPTION), vec![about], vec![property.into()])
}

/// Says whether values resemble a term.
struct Sieve<'s> {
    term: &'s Term,
    segment: &'s str,
    spellings: usize,
}

impl<'s> Sieve<'s> {
    fn new(term: &'s Term) -> Self {
        let segment = term.as_const().map_or("", |text| last_segment(&text.lexical));
        Self { term, segment, spellings: MOST_SPELLINGS }
    }

    fn passes(&mut self, value: Id, terms: &Terms) -> bool {
        let Term::Const(text) = self.term else { return true };
        self.spellings = self.spellings.saturating_sub(1);
        (self.spellings > 0 || terms.lexical(value).ends_with(self.segment))
            && likeness(text, value.to_text(), terms) != Likeness::Unlike
    }
}

impl Inquirer<'_> {
    /// What the data and the unit clauses say.
    pub(super) fn stated(&mut self, atom: &Atom) -> Vec<Fact> {
        let mut facts = Vec::new();
        for clause in self.inquiry.description.clauses.iter().filter(|clause| clause.is_fact()) {
            let mut builder = Builder {
                bindings: &Default::default(),
                terms: &mut self.terms,
                layout: Layout::Fact,
            };
            facts.extend(clause.gives().and_then(|head| builder.fact(head)));
        }
        match atom {
            Atom::Triple(triple) => {
                self.add_statements(&mut facts);
                facts.extend(self.triples(triple).into_iter().map(Fact::Triple));
            }
            Atom::Element(node) => {
                let resources = self.resources(node);
                facts.extend(
                    self.inquiry
                        .documents
                        .iter()
                        .map(|it| it.root)
                        .chain(resources)
                        .map(Fact::Element),
                );
            }
            Atom::Helper(_) | Atom::Quad(..) => {}
        }
        facts
    }

    fn add_statements(&mut self, facts: &mut Vec<Fact>) {
        let mut triples = Vec::new();
        for fact in facts.iter() {
            if let &Fact::Element(element) = fact {
                statements::append_triples(element, &mut self.terms, &mut triples);
            }
        }
        facts.extend(triples.into_iter().map(Fact::Triple));
    }

    fn triples(&self, pattern: &Triple) -> Vec<[Id; 3]> {
        let any = Term::Var(crate::base::clause::Var(0));
        let object = match &pattern.object {
            Object::Resource(term) | Object::Literal(term) => term,
            Object::Any(_) => &any,
        };
        let (mut predicates, mut found) = (Sieve::new(&pattern.predicate), Vec::new());
        for &(predicate, pairs) in
            self.inquiry.graph.iter().filter(|it| predicates.passes(it.0, &self.terms))
        {
            let (mut subjects, mut objects) = (Sieve::new(&pattern.subject), Sieve::new(object));
            if pattern.predicate.as_var().is_some() {
                subjects.spellings /= self.inquiry.graph.len();
                objects.spellings = subjects.spellings;
            }
            let pairs: &[[Id; 2]] = pairs.as_chunks().0;
            let near = pairs.iter().filter(|it| {
                subjects.passes(it[0], &self.terms) && objects.passes(it[1], &self.terms)
            });
            found.extend(
                near.take(SHARE)
                    .chain(pairs.iter().take(SHARE))
                    .map(|it| [it[0], predicate, it[1]]),
            );
        }
        found
    }

    /// Some resources with a type like the pattern's name, and some that have each of its constants.
    fn resources(&mut self, pattern: &Node) -> Vec<Id> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        pattern.clone().each_place(&mut |place| match place {
            Place::Name(term) => names.push(term.clone()),
            Place::Value(term) => values.push(term.clone()),
            Place::Variable(_) => {}
        });
        let all = || triples_of(self.inquiry.graph);
        let mut subjects = IdSet::new();
        for (_, pairs) in self.inquiry.graph {
            subjects.extend(pairs.iter().step_by(2).take(SHARE));
        }
        let is_syntax = |text: &Text| text.lexical.starts_with(vocab::RDF);
        for term in
            names.iter().chain(&values).filter(|it| it.as_const().is_some_and(|it| !is_syntax(it)))
        {
            if self.budget.check_time().is_err() {
                break;
            }
            let mut sieve = Sieve::new(term);
            let near = all()
                .filter(|it| sieve.passes(it[0], &self.terms) || sieve.passes(it[2], &self.terms));
            subjects.extend(near.take(SHARE).map(|it| it[0]));
        }
        let mut slice = crate::base::term::Facts::default();
        all().filter(|it| subjects.contains(&it[0])).for_each(|triple| slice.add(triple));
        let graph: Vec<_> =
            slice.by_predicate.iter().map(|(&it, pairs)| (it, &pairs[..])).collect();
        resources::elements(&graph, &Default::default(), &mut self.terms)
    }

    /// What the rules give under names like the pattern's.
    pub(super) fn derived(&mut self, atom: &Atom) -> Vec<Fact> {
        let (mut facts, mut asked) = (Vec::new(), Vec::new());
        for rule in self.inquiry.description.clauses.iter().filter(|clause| !clause.is_fact()) {
            let Some((head, wanted)) = rule.gives().zip(name_of(atom)) else { continue };
            let is_kin = std::mem::discriminant(head) == std::mem::discriminant(atom);
            let name = match name_of(head).filter(|_| is_kin) {
                Some(Term::Const(name)) => name,
                Some(Term::Var(_)) if let Term::Const(name) = wanted => name,
                _ => continue,
            };
            let id = self.terms.intern_text(name);
            if asked.len() == MOST_RELATIONS
                || asked.contains(&id)
                || !Sieve::new(wanted).passes(id, &self.terms)
            {
                continue;
            }
            asked.push(id);
            match self.examples(rule, name) {
                Some(examples) => facts.extend(examples),
                None => facts.extend(self.outline(rule)),
            }
        }
        facts
    }

    /// Facts of this name, and of the sort that `rule` gives.
    fn examples(&mut self, rule: &Clause, name: &Text) -> Option<Vec<Fact>> {
        let mut probe = Clause { body: Vec::new(), ..rule.clone() };
        let [subject, attributes, children] =
            [Kind::S, Kind::P, Kind::E].map(|kind| probe.fresh(kind, "any"));
        let mut element = ElementPattern::new(
            Term::Const(name.clone()),
            Vec::new(),
            vec![Node::Children(children)],
        );
        let atom = if let Some(Atom::Triple(_)) = rule.gives() {
            element.attributes.push((Term::known(vocab::RDF_ABOUT), Term::Var(subject)));
            element.name = Term::known(vocab::RDF_BAG);
            let predicate = Term::Const(name.clone());
            Atom::Triple(Triple {
                subject: Term::Var(subject),
                predicate,
                object: Object::Any(children),
            })
        } else {
            element.more_attributes.push(attributes);
            Atom::Element(element.clone().into())
        };
        let is_triple = matches!(atom, Atom::Triple(_));
        let found =
            self.ask(&probe, vec![Item::new(Goal::Atom(atom), &rule.origin.span)], element.into())?;
        let predicate = self.terms.intern_text(name);
        let fact = |id| {
            if !is_triple {
                return Some(Fact::Element(id));
            }
            let row = self.terms.element(id);
            let (subject, object) = (row.attribute(vocab::RDF_ABOUT)?, row.children.to_vec());
            Some(Fact::Triple([
                subject,
                predicate,
                self.terms.children_value(&object, crate::base::term::Order::None),
            ]))
        };
        found.into_iter().map(fact).collect()
    }

    /// A rule's head with wildcards for strings, for a relation that is too large to ask for.
    fn outline(&mut self, rule: &Clause) -> Option<Fact> {
        let head = rule.gives()?;
        let value = |var| {
            let id = match rule.variable(var).kind {
                Kind::N | Kind::S => self.terms.intern("…"),
                Kind::P => self.terms.attributes_value(&[]),
                Kind::E => Id::NO_CHILDREN,
                Kind::I => Terms::HOLE,
            };
            self.wildcards.insert(id);
            (var, Binding::exact(id))
        };
        let bindings = &head.vars().into_iter().map(value).collect();
        Builder { bindings, terms: &mut self.terms, layout: Layout::Answer }.fact(head)
    }
}

/// The name of an element, or the predicate of a triple.
pub(super) fn name_of(atom: &Atom) -> Option<&Term> {
    match atom {
        Atom::Element(node) => name_of_node(node),
        Atom::Triple(triple) | Atom::Quad(_, triple, _) => Some(&triple.predicate),
        Atom::Helper(_) => None,
    }
}

/// The name of an element, or of the first one in a context.
pub(super) fn name_of_node(node: &Node) -> Option<&Term> {
    match node {
        Node::Element(element) => Some(&element.name),
        Node::Context(_, inner) => inner.iter().find_map(name_of_node),
        Node::Text(_) | Node::Children(_) => None,
    }
}
