//! SPARQL's modifiers and forms.

use super::{Decoder, entry, unknown};
use crate::base::clause::{
    Criterion, Direction, Fold, Form, Kind, Modifier, Select, Selection, SetFunction, Shape, Slice,
    Total,
};
use crate::base::program::file::check;
use crate::base::program::file::fault::{Checked, damaged};
use crate::base::term::Name;

/// More cells than the rows of any query have.
const WIDEST: usize = 1 << 20;

impl Decoder<'_> {
    /// With the name of its query.
    pub(super) fn form(&mut self) -> Checked<(Name, Form)> {
        let query = self.string()?;
        let shape = match self.input.number()? {
            0 => Shape::Table(self.list(Self::string)?),
            1 => Shape::Truth,
            2 => Shape::Graph,
            _ => return Err(unknown("a query form")),
        };
        let criteria = self.list(Self::criterion)?;
        if criteria.iter().any(|it| it.column > WIDEST) {
            return Err(damaged("a query is sorted by a cell that it does not have"));
        }
        Ok((
            query,
            Form {
                shape,
                criteria,
                graphs: self.list(|from| Ok((from.string()?, from.place()?)))?,
            },
        ))
    }

    pub(super) fn select(&mut self) -> Checked<Select> {
        let (reads, results) = (
            self.list(|from| from.var(&[Kind::S, Kind::E]))?,
            self.list(|from| from.var(&[Kind::E]))?,
        );
        let (columns, criteria) = (self.input.number()?, self.list(Self::criterion)?);
        let modifier = match self.input.number()? {
            0 => Modifier::Slice(Slice {
                distinct: self.count()?,
                offset: self.input.number()?,
                limit: self.count()?,
            }),
            1 => Modifier::Group(self.list(Self::total)?),
            _ => return Err(unknown("a modifier")),
        };
        let select = Select {
            reads,
            results,
            selection: Selection { columns, criteria, modifier },
            body: self.inner(Self::item)?,
        };
        check::select(&select).map(|()| select)
    }

    fn count(&mut self) -> Checked<Option<usize>> {
        self.flag()?.then(|| self.input.number()).transpose()
    }

    fn criterion(&mut self) -> Checked<Criterion> {
        let (column, directions) = (
            self.input.number()?,
            [Direction::Ascending, Direction::Descending, Direction::Spelling],
        );
        Ok(Criterion {
            column,
            direction: *entry(&directions, self.input.number()?, "a direction")?,
        })
    }

    fn total(&mut self) -> Checked<Total> {
        let function = match self.input.number()? {
            4 => SetFunction::CountAll,
            5 => SetFunction::Count,
            6 => SetFunction::Sample,
            7 => SetFunction::Concat(self.string()?),
            fold => SetFunction::Fold(*entry(&Fold::ALL, fold, "an aggregate")?),
        };
        Ok(Total {
            function,
            distinct: self.flag()?,
            columns: self.list(|from| from.input.number())?,
        })
    }
}
