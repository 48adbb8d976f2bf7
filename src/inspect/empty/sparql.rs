//! The same help in SPARQL's words.

use super::difference::{Difference, Likeness};
use super::inquiry::{Inquirer, element_node};
use crate::base::clause::{
    Atom, Clause, Goal, Item, Kind, Node, Object, Term, Triple, Var, VarSet,
};
use crate::base::error::Error;
use crate::base::term::name::last_segment;
use crate::base::term::{Id, Name, Order, Prefixes, Tag, Terms, Text, vocab};
use crate::io::write::short_term;

/// How many graphs are named.
const MOST_GRAPHS: usize = 5;

impl Inquirer<'_> {
    pub(super) fn is_sparql(&self) -> bool {
        self.inquiry
            .description
            .queries
            .iter()
            .any(|it| *it.name == *self.query && it.form.is_some())
    }

    fn term(&self, term: Id) -> String {
        short_term(term, &self.terms, &self.inquiry.description.prefixes)
    }

    /// A triple pattern as a query writes it.
    pub(super) fn pattern(&mut self, clause: &Clause, triple: &Triple) -> String {
        let mut show = |term: &Term, is_literal: bool| match term {
            Term::Var(var) => format!("?{}", clause.variable(*var).name),
            Term::Const(text) => {
                let id = self.terms.intern_text(text);
                self.term(if is_literal { id.to_literal() } else { id })
            }
        };
        let object = match &triple.object {
            Object::Resource(term) => show(term, false),
            Object::Literal(term) => show(term, true),
            Object::Any(var) => show(&Term::Var(*var), false),
        };
        format!("{} {} {object}", show(&triple.subject, false), show(&triple.predicate, false))
    }

    /// Adds which named graphs there are.
    pub(super) fn with_graphs(&self, finding: Error) -> Error {
        let mut names: Vec<_> = self.inquiry.graph_names.iter().map(|&it| self.term(it)).collect();
        names.sort_unstable();
        let more = if names.len() > MOST_GRAPHS { ", …" } else { "" };
        names.truncate(MOST_GRAPHS);
        match names.is_empty() {
            true => finding.help("the data has no named graphs: they come from TriG, N-Quads, JSON-LD and `--named-data`"),
            false => finding.note(format!("the named graphs are {}{more}", names.join(", "))),
        }
    }

    /// The values that one solution of `before` gives the variables of `item`.
    pub(super) fn example(
        &mut self,
        clause: &Clause,
        before: &[Item],
        item: &Item,
    ) -> Option<Vec<(Name, Option<Id>)>> {
        let bound: VarSet = before.iter().flat_map(Item::binds).collect();
        let shared = Vec::from_iter(&item.vars() & &bound);
        let cell = |&var: &Var| {
            element_node(
                Term::plain(&format!("v{}", var.0)),
                Vec::new(),
                vec![clause.argument(var)],
            )
        };
        let row: Node = element_node(
            Term::known(vocab::RDF_SEQ),
            Vec::new(),
            shared.iter().map(cell).collect(),
        );
        let row = *self.ask(clause, before.to_vec(), row)?.first()?;
        let cells = self.terms.element(row).children.to_vec();
        let value = |var: &Var| {
            let (name, variable) = (format!("v{}", var.0), clause.variable(*var));
            let cell = cells
                .iter()
                .map(|&it| self.terms.element(it))
                .find(|it| self.terms.lexical(it.name) == name);
            let children = cell.map(|it| it.children.to_vec());
            let value = children.map(|it| self.terms.children_value(&it, Order::None));
            (
                variable.name.clone(),
                value.map(|it| if variable.kind == Kind::E { it } else { it.to_text() }),
            )
        };
        Some(shared.iter().map(value).collect())
    }

    /// Adds the values, and the usual slip of a `condition` on values of their kind.
    pub(super) fn with_example(
        &self,
        finding: Error,
        values: &[(Name, Option<Id>)],
        condition: Option<&Item>,
    ) -> Error {
        let show = |(name, value): &(Name, Option<Id>)| match value {
            Some(value) => format!("?{name} = {}", self.term(*value)),
            None => format!("?{name} unbound"),
        };
        if values.is_empty() {
            return finding;
        }
        let shown = values.iter().map(show).collect::<Vec<_>>().join(", ");
        let finding = finding.note(format!("for example, it fails with {shown}"));
        let written = condition.map(|it| it.span.text().to_ascii_uppercase()).unwrap_or_default();
        let has = |parts: &[&str]| parts.iter().any(|it| written.contains(it));
        let mut bound = values.iter().filter_map(|it| it.1);
        let is_tagged = bound
            .clone()
            .any(|it| it.is_literal() && matches!(self.terms.text(it).tag, Tag::Language(_)));
        match () {
            () if has(&["STR(", "@"]) => finding,
            () if is_tagged && has(&["LANG("]) => {
                finding.help("`LANG` gives lower case; `LANGMATCHES` takes any, and regions too")
            }
            () if is_tagged && has(&["="]) => {
                finding.help("a text with a language equals no plain string: compare its `STR`")
            }
            () if has(&["REGEX(", "CONTAINS(", "STRSTARTS(", "STRENDS("])
                && bound.any(|it| !it.is_literal()) =>
            {
                finding.help("an IRI is no string: take its `STR`")
            }
            () => finding,
        }
    }
}

/// The items with the body of each group and slice in its place, since those find nothing where it does.
pub(super) fn without_modifiers(body: &[Item]) -> Vec<Item> {
    let inside = |item: &Item| match &item.goal {
        Goal::Select(select) => select.body.clone(),
        _ => vec![item.clone()],
    };
    body.iter().flat_map(inside).collect()
}

/// The triple pattern of an atom.
pub(super) fn triple_of(atom: &Atom) -> Option<&Triple> {
    match atom {
        Atom::Triple(triple) | Atom::Quad(_, triple, _) => Some(triple),
        _ => None,
    }
}

pub(super) fn advice(
    difference: &Difference,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Option<String> {
    let name = |id: &Id| short_term(*id, terms, prefixes);
    Some(match difference {
        Difference::IsResource(it) => format!("the value of {} is an IRI there, and no string", name(it)),
        Difference::IsLiteral(it) => format!("the value of {} is a literal there, and no IRI", name(it)),
        Difference::Text { likeness: Likeness::Tag | Likeness::Value, .. } => {
            "a literal matches only with its spelling, language and datatype: take it into a variable, and \
             compare that, or its `STR`, in a `FILTER`"
                .to_owned()
        }
        Difference::Text { found: Text { lexical, .. }, likeness: Likeness::Namespace, .. } => {
            format!("`{}` is <{lexical}> there: check `PREFIX` and `BASE`", last_segment(lexical))
        }
        Difference::Text { found, likeness: Likeness::Spelling, .. } => {
            let iri = terms.find(&found.lexical).filter(|_| found.lexical.contains(':'));
            format!("did you mean `{}`?", iri.map_or_else(|| found.lexical.to_string(), |it| name(&it)))
        }
        _ => return None,
    })
}
