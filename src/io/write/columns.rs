//! Flat answers as columns of values, for the host.

use super::splitter::{Layout, Splitter};
use crate::base::error::Result;
use crate::base::term::rows::SortedRows;
use crate::base::term::{Id, IdMap, Prefixes, Terms};

/// Each heading with its value in every row, which may be absent.
pub(crate) type Columns = Vec<(String, Vec<Id>)>;

/// It is an error if one of them is not flat.
pub(crate) fn of_elements(
    elements: &[Id],
    terms: &mut Terms,
    prefixes: &Prefixes,
) -> Result<Columns> {
    let mut splitter = Splitter::new(terms, prefixes);
    let columns = splitter.columns(elements)?;
    let mut values = vec![Vec::new(); columns.len()];
    for &element in elements {
        values.iter_mut().zip(splitter.row(element, &columns)?).for_each(|(all, it)| all.push(it));
    }
    let headings = splitter.headings(&columns);
    if splitter.shows_name {
        let mut names = IdMap::new();
        values[0].iter().for_each(|&it| _ = names.entry(it).or_insert_with(|| splitter.spell(it)));
        values[0].iter_mut().for_each(|name| *name = terms.intern(&names[&*name]));
    }
    Ok(headings.into_iter().zip(values).collect())
}

/// None if one of the shapes may not be flat.
pub(crate) fn of_rows(
    rows: &SortedRows,
    terms: &mut Terms,
    prefixes: &Prefixes,
) -> Option<Columns> {
    let Layout { headings, shapes } = Layout::of(rows, terms, prefixes)?;
    let column = |at: usize| {
        let value = |(part, row): (usize, &[u32])| {
            shapes[part][at].value(|it| rows.values[row[it] as usize])
        };
        (0..rows.len()).map(|number| value(rows.get(number))).collect()
    };
    Some(headings.into_iter().zip((0..).map(column)).collect())
}
