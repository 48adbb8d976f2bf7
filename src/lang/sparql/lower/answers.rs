//! The query clauses of the four forms.

use std::collections::BTreeMap;

use super::lowering::Lowering;
use super::select::criteria;
use super::solutions::{Context, Slot, Solutions, is_hidden, unique};
use crate::base::clause::{
    self, Criterion, Direction, ElementPattern, Form, Head, Item, Node, Shape, Var,
};
use crate::base::term::{Name, name, vocab};
use crate::lang::sparql::ast::{Path, Term, Triple};

const PLACES: [&str; 3] = ["subject", "predicate", "object"];

fn element(name: &str, attributes: Vec<(clause::Term, clause::Term)>, children: Vec<Node>) -> Node {
    ElementPattern::new(clause::Term::plain(name), attributes, children).into()
}

/// Rows without an order are sorted by their values.
fn unordered(shape: Shape) -> Form {
    let criteria =
        (0..shape.width()).map(|column| Criterion { column, direction: Direction::Spelling });
    Form { criteria: criteria.collect(), shape, graphs: Vec::new() }
}

fn resource_cell(name: &str, resource: clause::Term) -> Node {
    element(name, vec![(clause::Term::known(vocab::RDF_RESOURCE), resource)], Vec::new())
}

impl Lowering<'_> {
    fn cell(&self, name: &str, var: Var) -> Node {
        let name = &name::of_variable(name);
        match self.is_resource(var) {
            true => resource_cell(name, clause::Term::Var(var)),
            false => element(name, Vec::new(), vec![Node::Children(var)]),
        }
    }

    /// The cells that are not shown.
    fn rest(&self, vars: &[Var]) -> Option<Node> {
        let cells = vars.iter().map(|&var| self.cell("cell", var)).collect();
        (!vars.is_empty()).then(|| element(Form::REST, Vec::new(), cells))
    }

    fn answer(&mut self, cells: Vec<Node>, body: Vec<Item>) {
        self.add(
            Head::Answer {
                query: self.query.clone(),
                element: element("result", Vec::new(), cells),
            },
            body,
        );
    }

    pub(super) fn ask(&mut self, all: Solutions) -> Form {
        self.answer(Vec::new(), all.items);
        unordered(Shape::Truth)
    }

    pub(super) fn rows(&mut self, all: Solutions, names: Vec<Name>, is_ordered: bool) -> Form {
        let mut columns: Vec<_> = names.iter().map(|name| all.scope[name].var).collect();
        let mut cells: Vec<_> =
            names.iter().zip(&columns).map(|(name, &var)| self.cell(name, var)).collect();
        let keys = if is_ordered { &all.order[..] } else { &[] };
        let rest = unique(
            keys.iter()
                .map(|key| key.0)
                .chain(all.identity.iter().copied())
                .filter(|var| !columns.contains(var)),
        );
        cells.extend(self.rest(&rest));
        columns.extend(rest);
        let mut form = unordered(Shape::Table(names));
        if is_ordered {
            form.criteria = criteria(&columns, keys, all.identity.iter().chain(&columns).copied());
        }
        self.answer(cells, all.items);
        form
    }

    pub(super) fn construct(&mut self, mut all: Solutions, template: &[Triple]) -> Form {
        let terms = |triple: &'_ Triple| match &triple.path {
            Path::Link(predicate) => {
                Some([triple.subject.clone(), predicate.clone(), triple.object.clone()])
            }
            _ => None,
        };
        let (identity, mut used) = (unique(all.identity.iter().copied()), BTreeMap::new());
        // New nodes are numbered in the order of their solutions, so their triples keep these.
        let mut rest = identity.clone();
        for name in template.iter().filter_map(terms).flatten().filter_map(|it| it.name().cloned())
        {
            if is_hidden(&name) && !used.contains_key(&name) {
                let inputs: String = (1..=identity.len()).map(|at| format!(" ?{at}")).collect();
                let text = format!("(blank '{}' 0 {}{inputs})", self.query, used.len());
                let blank = self.evaluate(&name, &text, &identity, &mut all.items);
                used.insert(name.clone(), Slot::certain(blank));
                rest.push(blank);
            }
            used.extend(all.scope.get_key_value(&name).map(|(name, slot)| (name.clone(), *slot)));
        }
        if rest.len() == identity.len() {
            rest.clear();
        }
        if template.len() > 1 {
            let vars = unique(used.values().map(|it| it.var).chain(rest.iter().copied()));
            all.items = vec![self.stored("solution", &vars, all.items)];
        }
        for triple in template {
            self.at(&triple.at);
            let mut body = all.items.clone();
            let mut cell = |(place, term): (usize, Term)| match term {
                Term::Iri(iri) => Some(resource_cell(PLACES[place], clause::Term::plain(&iri))),
                Term::Literal(text) => (place == 2).then(|| {
                    element(PLACES[2], Vec::new(), vec![Node::Text(clause::Term::Const(text))])
                }),
                Term::Variable(name) => {
                    // A triple that RDF does not have is left out.
                    let slot = used.get(&name)?;
                    let test = match place {
                        0 if !self.is_resource(slot.var) => Some("(! (ISLITERAL ?1))"),
                        1 => Some("(ISIRI ?1)"),
                        _ => (!slot.is_certain).then_some("(BOUND ?1)"),
                    };
                    body.extend(test.map(|test| self.expression_item(test, &[slot.var], None)));
                    Some(self.cell(PLACES[place], slot.var))
                }
            };
            let Some(terms) = terms(triple) else { continue };
            let has_blank = terms.iter().filter_map(Term::name).any(|it| is_hidden(it));
            if let Some(mut cells) =
                terms.into_iter().enumerate().map(&mut cell).collect::<Option<Vec<_>>>()
            {
                cells.extend(self.rest(&rest).filter(|_| has_blank));
                self.answer(cells, body);
            }
        }
        let columns = (3..3 + rest.len()).chain(0..3);
        let criteria = columns.map(|column| Criterion { column, direction: Direction::Spelling });
        Form { criteria: criteria.collect(), ..unordered(Shape::Graph) }
    }

    /// The triples of each resource, and those of the blank nodes that they lead to.
    pub(super) fn describe(
        &mut self,
        all: Solutions,
        terms: &[Term],
        context: Context<'_>,
    ) -> Form {
        let relation = self.parsed.unique_name("reach");
        let [subject, predicate, object] = PLACES.map(|stem| self.hidden_name(stem));
        for term in terms {
            let (name, mut body) = match term.name() {
                Some(name) => (name, all.clone()),
                None => (&subject, self.one_of(&subject, [term])),
            };
            if let Some(slot) = body.scope.get(name) {
                let described = self.resource(slot.var, &mut body.items);
                self.define(&relation, &[described], body.items);
            }
        }
        let names = [&subject, &predicate, &object];
        let mut triples =
            self.triple(names.map(|name| Term::Variable(name.clone())).each_ref(), context);
        let vars = names.map(|name| triples.scope[name].var);
        triples.items.insert(0, self.reading(&relation, &vars[..1]));
        self.answer(
            PLACES.iter().zip(vars).map(|(name, var)| self.cell(name, var)).collect(),
            triples.items.clone(),
        );
        triples.items.push(self.expression_item("(ISBLANK ?1)", &vars[2..], None));
        let blank = self.resource(vars[2], &mut triples.items);
        self.define(&relation, &[blank], triples.items);
        unordered(Shape::Graph)
    }

    /// An S-variable for the value of `var`, which must be bound to a resource.
    fn resource(&mut self, var: Var, items: &mut Vec<Item>) -> Var {
        items.push(self.expression_item("(BOUND ?1)", &[var], None));
        let (object, resource) =
            (self.as_object(Some(var), items), self.var(clause::Kind::S, "resource"));
        items.push(self.call(clause::Core::Resource, &[object], Some(resource)));
        resource
    }
}
