//! The fact that comes nearest to a pattern.

use super::difference::{Comparer, Difference, cost};
use super::inquiry::Inquirer;
use super::{advice, sample, sparql};
use crate::base::clause::{Atom, Clause, Object, Term, Triple};
use crate::base::error::Error;
use crate::base::term::{Id, Layout, vocab};
use crate::inspect::stepper::bindings::{Bindings, distinct};
use crate::inspect::stepper::ground::{Builder, Fact};
use crate::inspect::stepper::notation::written;
use crate::io::write;
use crate::lang::Printer;

/// How many elements are compared with one pattern.
const MOST_COMPARISONS: usize = 2_000_000;

/// A fact and how it differs, as text.
pub(super) struct NearMiss {
    fact: String,
    advice: Vec<String>,
    pub(super) is_slip: bool,
}

impl NearMiss {
    pub(super) fn add_to(self, finding: Error) -> Error {
        let finding = finding.note(format!("the nearest miss is {}", self.fact));
        self.advice.into_iter().fold(finding, Error::help)
    }
}

impl Inquirer<'_> {
    pub(super) fn nearest(
        &mut self,
        clause: &Clause,
        atom: &Atom,
        mut facts: Vec<Fact>,
    ) -> Option<NearMiss> {
        facts.extend(self.derived(atom));
        let pattern = match atom {
            Atom::Element(node) => node.clone(),
            Atom::Triple(triple) => sample::as_element(triple, None),
            Atom::Helper(_) | Atom::Quad(..) => return None,
        };
        let mut candidates: Vec<(Id, Option<[Id; 3]>)> = Vec::new();
        for fact in facts {
            match (fact, atom) {
                (Fact::Element(element), Atom::Element(_)) => candidates.push((element, None)),
                (Fact::Triple(triple), Atom::Triple(_)) => {
                    candidates.extend(self.stating(triple).map(|it| (it, Some(triple))))
                }
                _ => {}
            }
        }
        candidates.sort_by(|a, b| self.terms.compare(a.0, b.0));
        let mut comparer = Comparer {
            terms: &self.terms,
            wildcards: &self.wildcards,
            prefixes: self.inquiry.prefixes,
            fuel: MOST_COMPARISONS,
        };
        let misses = candidates
            .iter()
            .filter_map(|&(id, triple)| Some((comparer.anywhere(&pattern, id)?, triple)));
        let is_related =
            |it: &[Difference]| !it.iter().any(|it| matches!(it, Difference::NoChild(..)));
        let misses = misses
            .filter(|((_, it), triple)| !it.is_empty() && (triple.is_none() || is_related(it)));
        let ((element, differences), triple) = misses.min_by_key(|((_, it), _)| cost(it))?;
        let prefixes = &self.inquiry.description.prefixes;
        let printer = Printer::new(clause, prefixes);
        let fact = match triple {
            Some(triple) => write::triple_line(triple, &self.terms, &self.prefixes),
            None => printer.node(written(&[element], &[], &self.terms).first()?),
        };
        let advice = differences.iter().filter_map(|it| match self.speaks_of_triples() {
            true => sparql::advice(it, self.is_n3, &self.terms, &self.prefixes),
            false => Some(advice::advice(it, &printer, &self.terms)),
        });
        let is_slip = differences.iter().all(Difference::is_slip);
        let mut advice: Vec<_> = distinct(advice.collect()).into_iter().take(4).collect();
        advice.extend(self.columns(element, &differences));
        let is_for_view = |it: &Difference| {
            matches!(
                it,
                Difference::Deeper(_) | Difference::MoreChildren(_) | Difference::MoreAttributes(_)
            )
        };
        let is_loaded = !self.inquiry.documents.is_empty()
            && self.terms.element(element).attribute(vocab::RDF_ABOUT).is_none();
        if is_loaded && !pattern.is_in_view() && differences.iter().any(is_for_view) {
            advice.push("or add `@document .`, under which a pattern matches at any depth and may leave parts out".to_owned());
        }
        Some(NearMiss { fact, advice, is_slip })
    }

    /// The names of the columns, if `element` is a row of a table and one was missed.
    fn columns(&self, element: Id, differences: &[Difference]) -> Option<String> {
        let row = self.terms.element(element);
        let is_about_name = |it: &Difference| match it {
            Difference::Text { found, .. } => {
                row.attributes.iter().any(|it| self.terms.lexical(it[0]) == &*found.lexical)
            }
            other => matches!(other, Difference::NoAttribute(..) | Difference::NoChild(..)),
        };
        let columns: Vec<_> = row.attributes.iter().map(|it| self.terms.lexical(it[0])).collect();
        (self.terms.lexical(row.name).strip_prefix(vocab::XDD) == Some("Row")
            && differences.iter().any(is_about_name))
        .then(|| format!("each column is an attribute, and this table has {}", columns.join(", ")))
    }

    /// The element that [`sample::as_element`] would match.
    fn stating(&mut self, [subject, predicate, object]: [Id; 3]) -> Option<Id> {
        let constant = |id| Term::Const(self.terms.text(id));
        let object = match object.is_text() {
            true => Object::Resource(constant(object)),
            false => Object::Literal(constant(object)),
        };
        let triple = Triple { subject: constant(subject), predicate: constant(predicate), object };
        Builder { bindings: &Bindings::default(), terms: &mut self.terms, layout: Layout::Fact }
            .root(&sample::as_element(&triple, None))
    }
}
