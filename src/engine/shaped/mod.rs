//! The answers of queries as rows, where heads take only texts from them.

#[cfg(feature = "compiler")]
pub(super) mod ceiling;

use hashbrown::HashMap;

use super::pattern::Resolved;
use super::relation::Relation;
use super::rules::Template;
use crate::base::clause::{ElementPattern, Node};
use crate::base::limits::{Limit, Limits};
use crate::base::term::rows::ShapedRows;
use crate::base::term::shape::{Cell, Shape};
use crate::base::term::{Id, Layout, Tag, Terms, vocab};

/// A shape costs about as much as building this many answers. A few are always allowed.
const ROWS_PER_SHAPE: usize = 32;
const FEW_SHAPES: usize = 64;

/// In a form, any text or resource, and any literal.
const ANY_TEXT: Id = Id::NONE;
const ANY_LITERAL: Id = Id(u32::MAX - 1);

/// How a head uses a column.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Role {
    is_name: bool,
    /// Whether it stands beside other children, whose order a text would fix.
    has_siblings: bool,
}

impl Role {
    /// As much of a value as decides the shape of the answer. A row's *form* has this for each column.
    #[inline]
    fn form(self, value: Id) -> Option<Id> {
        match value {
            _ if !value.is_object() => None,
            vocab::EMPTY | Id::NO_CHILDREN if self.has_siblings => Some(value),
            _ if self.is_name || value == vocab::ABSENT => Some(value),
            _ if value.is_literal() => Some(ANY_LITERAL),
            _ => Some(ANY_TEXT),
        }
    }
}

/// None unless each value goes into the answer as it is.
fn roles(template: &Template) -> Option<Vec<Role>> {
    let mut roles = vec![Role::default(); template.columns];
    let has_fixed_attributes = |element: &ElementPattern| {
        let names: Option<hashbrown::HashSet<_>> =
            element.attributes.iter().map(|it| Some(&it.0.as_const()?.lexical)).collect();
        names.is_some_and(|names| names.len() == element.attributes.len())
            && element.more_attributes.is_empty()
            && !element.names_tag()
    };
    let is_unfit = template.node.any(&mut |node| {
        let Node::Element(element) = node else { return matches!(node, Node::Context(..)) };
        element.name.as_var().into_iter().for_each(|var| roles[var.index()].is_name = true);
        for child in &element.children {
            let var = match child {
                Node::Text(text) => text.as_var(),
                Node::Children(var) => Some(*var),
                _ => None,
            };
            if let Some(var) = var {
                roles[var.index()].has_siblings |= element.children.len() > 1;
            }
        }
        !has_fixed_attributes(element)
    });
    (!is_unfit && template.node.as_element().is_some()).then_some(roles)
}

/// The rows of one form.
struct Formed {
    shape: Shape,
    /// For each column of the shape, the relation's.
    sources: Vec<usize>,
    are_distinct: bool,
    rows: Vec<Id>,
}

/// A head with the rows that fill it.
pub(super) struct Head<'m> {
    pub(super) template: &'m Template,
    pub(super) relation: &'m Relation,
    /// For each column of the template, the relation's.
    pub(super) columns: &'m [usize],
}

impl Head<'_> {
    /// Adds its answers to `group`. None if they must be built, be it to find that one is past a limit.
    pub(super) fn add_to(
        &self,
        all: &mut ShapedRows,
        group: usize,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Option<()> {
        for formed in self.by_form(terms, limits)? {
            if !formed.is_within(limits, terms) || formed.has_tagged_resource(terms) {
                return None;
            }
            let rows = (formed.rows, formed.sources.len().max(1));
            all.add(group, formed.shape, rows, formed.are_distinct, terms).then_some(())?;
        }
        Some(())
    }

    fn by_form(&self, terms: &mut Terms, limits: &Limits) -> Option<Vec<Formed>> {
        let (roles, pattern) = (roles(self.template)?, Resolved::new(self.template, terms));
        let is_plain = |rows: &[Id]| {
            rows.iter().fold(true, |all, &it| all & it.is_text() & (it != vocab::ABSENT))
        };
        if roles.iter().all(|&role| role == Role::default())
            && self.relation.layers().all(|table| is_plain(table.rows()))
        {
            let mut only =
                Formed::new(&pattern, &vec![ANY_TEXT; roles.len()], self.columns, terms, limits)?;
            only.iter_mut().for_each(|it| it.rows = picked(self.relation, &it.sources));
            return Some(Vec::from_iter(only));
        }
        let (mut all, mut positions) = (Vec::new(), HashMap::<Vec<Id>, usize>::new());
        let mut form = vec![ANY_TEXT; roles.len()];
        let mut position = None;
        for row in self.relation.rows() {
            for ((known, role), &column) in form.iter_mut().zip(&roles).zip(self.columns) {
                let own = role.form(row[column])?;
                position.take_if(|_| *known != own);
                *known = own;
            }
            let at = match position.or_else(|| positions.get(&form).copied()) {
                Some(at) => at,
                None if all.len() > FEW_SHAPES + self.relation.len() / ROWS_PER_SHAPE => {
                    return None;
                }
                None => {
                    positions.insert(form.clone(), all.len());
                    all.push(Formed::new(&pattern, &form, self.columns, terms, limits)?);
                    all.len() - 1
                }
            };
            position = Some(at);
            if let Some(Formed { sources, rows, .. }) = &mut all[at] {
                rows.extend(sources.iter().map(|&column| row[column].to_text()));
                rows.extend(sources.is_empty().then_some(vocab::EMPTY));
            }
        }
        Some(all.into_iter().flatten().collect())
    }
}

impl Formed {
    /// Builds one answer from placeholders, and takes it apart. The inner none is a form without answers.
    fn new(
        pattern: &Resolved,
        form: &[Id],
        columns: &[usize],
        terms: &mut Terms,
        limits: &Limits,
    ) -> Option<Option<Formed>> {
        let placeholders = terms.placeholders(form.len());
        let value = |(&known, &placeholder): (&Id, &Id)| match known {
            ANY_TEXT => placeholder,
            ANY_LITERAL => placeholder.to_literal(),
            value => value,
        };
        let values: Vec<_> = form.iter().zip(&placeholders).map(value).collect();
        let Some(built) = pattern.build(&values, Layout::Answer, terms, limits).ok()? else {
            return Some(None);
        };
        let mut sources = Vec::new();
        let shape = Shape::of(built, terms, &mut |text| {
            let Some(at) = placeholders.iter().position(|&it| it == text) else {
                return Cell::Constant(text);
            };
            sources.push(columns[at]);
            Cell::Column(sources.len() - 1)
        });
        // A child that is left out takes its other values along.
        let are_distinct = (form.iter().zip(columns))
            .all(|(known, column)| known.is_object() || sources.contains(column));
        Some(Some(Formed { shape, sources, are_distinct, rows: Vec::new() }))
    }

    fn is_within(&self, limits: &Limits, terms: &Terms) -> bool {
        let (width, weight) = (self.sources.len(), self.shape.weight(terms));
        let fits =
            |texts: usize| limits.check(Limit::ValueBytes, texts.saturating_add(weight)).is_ok();
        let len = |row: &[Id]| row.iter().map(|&text| terms.lexical(text).len()).sum();
        // No text is longer than the store.
        width == 0
            || fits(terms.bytes().saturating_mul(width))
            || self.rows.chunks(width).map(len).all(fits)
    }

    /// Whether a value would lose its tag, as the name of a resource does.
    fn has_tagged_resource(&self, terms: &Terms) -> bool {
        let attributes = self.shape.all().into_iter().flat_map(|it| &it.attributes);
        attributes.into_iter().any(|attribute| match *attribute {
            (vocab::RDF_ABOUT | vocab::RDF_RESOURCE, Cell::Column(column)) => {
                let mut values = self.rows[column..].iter().step_by(self.sources.len());
                values.any(|&value| terms.tag(value) != Tag::Plain)
            }
            _ => false,
        })
    }
}

/// Some columns of each row of a relation; with none, the empty text.
fn picked(relation: &Relation, columns: &[usize]) -> Vec<Id> {
    if columns.iter().copied().eq(0..relation.arity) {
        return relation.layers().map(|table| table.rows()).collect::<Vec<_>>().concat();
    }
    let mut rows = vec![vocab::EMPTY; relation.len() * columns.len().max(1)];
    for (to, from) in rows.chunks_exact_mut(columns.len().max(1)).zip(relation.rows()) {
        to.iter_mut().zip(columns).for_each(|(to, &column)| *to = from[column]);
    }
    rows
}
