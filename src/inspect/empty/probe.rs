//! Small queries put to the evaluator.

use std::sync::Arc;

use super::inquiry::{Inquirer, element_node};
use crate::base::clause::{Clause, Description, Head, Item, Kind, Node, Origin, Query, Term, Var};
use crate::base::limits::with_stack;
use crate::base::term::{Id, Order, Terms, vocab};
use crate::inspect::stepper::bindings::{Binding, Bindings};

const QUERY: &str = "probe";
/// How many answers of a probe are looked at.
const MOST_EXAMPLES: usize = 200;
/// How many solutions of a body are tried as its example.
const MOST_SOLUTIONS: usize = 3;

impl Inquirer<'_> {
    /// Whether these items of a clause have a solution, if that can be settled.
    pub(super) fn holds(&mut self, clause: &Clause, body: Vec<Item>) -> Option<bool> {
        let found =
            self.ask(clause, body, element_node(Term::plain("found"), Vec::new(), Vec::new()))?;
        Some(!found.is_empty())
    }

    /// The first answers of a query over the variables of `clause`.
    pub(super) fn ask(
        &mut self,
        clause: &Clause,
        body: Vec<Item>,
        element: Node,
    ) -> Option<Vec<Id>> {
        let (answers, terms) = self.evaluate(vec![probe(clause, body, element)])?;
        let first = answers.iter().take(MOST_EXAMPLES);
        Some(first.map(|&id| copy(id, &terms, &mut self.terms)).collect())
    }

    /// For each body, over the variables of its clause, whether it has a solution. It takes one run.
    pub(super) fn each_holds(&self, bodies: &[(&Clause, &[Item])]) -> Option<Vec<bool>> {
        let probes = bodies.iter().enumerate().map(|(number, (clause, body))| {
            let text = Node::Text(Term::plain(&number.to_string()));
            probe(clause, body.to_vec(), element_node(Term::plain("found"), Vec::new(), vec![text]))
        });
        let (answers, terms) = self.evaluate(probes.collect())?;
        let mut holds = vec![false; bodies.len()];
        for answer in answers {
            holds[terms.lexical(terms.element(answer).text()?).parse::<usize>().ok()?] = true;
        }
        Some(holds)
    }

    /// The values of these variables in the first few solutions of `body`.
    pub(super) fn solutions(
        &mut self,
        clause: &Clause,
        body: &[Item],
        vars: &[Var],
    ) -> Option<Vec<Bindings>> {
        let name = |var: Var| format!("v{}", var.0);
        let cell =
            |&var| element_node(Term::plain(&name(var)), Vec::new(), vec![clause.argument(var)]);
        let row =
            element_node(Term::known(vocab::RDF_SEQ), Vec::new(), vars.iter().map(cell).collect());
        let (rows, terms) = self.evaluate(vec![probe(clause, body.to_vec(), row)])?;
        let rows: Vec<_> =
            rows.iter().take(MOST_SOLUTIONS).map(|&id| copy(id, &terms, &mut self.terms)).collect();
        let mut value = |row: Id, var: Var| {
            let mut cells =
                self.terms.element(row).children.iter().map(|&it| self.terms.element(it));
            let cell = cells.find(|it| self.terms.lexical(it.name) == name(var));
            let id = match cell.map(|it| it.children.to_vec()) {
                None => vocab::ABSENT,
                Some(all) if clause.variable(var).kind == Kind::E => {
                    self.terms.children_value(&all, Order::None)
                }
                Some(text) => text.first().copied().unwrap_or(vocab::EMPTY),
            };
            (var, Binding::exact(id))
        };
        Some(
            rows.into_iter().map(|row| vars.iter().map(|&var| value(row, var)).collect()).collect(),
        )
    }

    fn evaluate(&self, probes: Vec<Clause>) -> Option<(Vec<Id>, Arc<Terms>)> {
        self.budget.check_time().ok()?;
        let source = self.inquiry.description;
        let span = probes.first()?.origin.span.clone();
        let others = source.clauses.iter().filter(|it| it.gives().is_some()).cloned();
        // A library fills its private relations only as far as the triple at stake calls for.
        let is_about_library = probes.iter().any(|it| it.origin.library);
        let demand = self.failed.iter().filter(|_| is_about_library).map(|it| {
            probe(it, it.body.clone(), element_node(Term::plain("never"), Vec::new(), Vec::new()))
        });
        let is_probe = |it: Clause| Clause { origin: Origin { library: false, ..it.origin }, ..it };
        let description = Description {
            clauses: others.chain(probes.into_iter().chain(demand).map(is_probe)).collect(),
            queries: vec![Query { name: QUERY.into(), parameters: Vec::new(), form: None, span }],
            ordered: source.ordered.clone(),
            ..Description::default()
        };
        (self.inquiry.evaluate)(description, self.budget).ok()
    }
}

fn probe(clause: &Clause, body: Vec<Item>, element: Node) -> Clause {
    let (variables, origin) = (clause.variables.clone(), clause.origin.clone());
    Clause { head: Head::Answer { query: QUERY.into(), element }, body, variables, origin }
        .compacted()
}

/// The same child in another store, with its parts in the order in which they are shown.
pub(crate) fn copy(id: Id, from: &Terms, to: &mut Terms) -> Id {
    if id.is_text() {
        return to.intern_text(&from.text(id));
    }
    let element = from.element(id);
    let name = copy(element.name, from, to);
    let attributes = from.shown_attributes(&element);
    let attributes: Vec<_> =
        attributes.iter().map(|pair| pair.map(|it| copy(it, from, to))).collect();
    let children = from.shown_children(&element);
    let children: Vec<_> = children.iter().map(|&it| with_stack(|| copy(it, from, to))).collect();
    to.store_element(name, &attributes, &children, true)
}
