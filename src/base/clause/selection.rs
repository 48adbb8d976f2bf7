//! SPARQL's solution modifiers: what a block makes of rows of terms, and how a query's rows are shown.

use super::block::Fold;
use crate::base::source::Span;
use crate::base::term::Name;

/// Makes rows of the solutions of a body. All numbers are positions among the values that it reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    /// How many of the first values it passes on. Those of a group are its keys.
    pub(crate) columns: usize,
    /// The order in which it takes the solutions.
    pub(crate) criteria: Vec<Criterion>,
    pub(crate) modifier: Modifier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Criterion {
    pub(crate) column: usize,
    pub(crate) direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Ascending,
    Descending,
    /// The order in which values are shown, which breaks every tie.
    Spelling,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Modifier {
    Slice(Slice),
    /// One row for each group: its keys, and then these.
    Group(Vec<Total>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slice {
    /// Of the rows that agree in so many first values, only the first counts.
    pub(crate) distinct: Option<usize>,
    pub(crate) offset: usize,
    pub(crate) limit: Option<usize>,
}

/// An aggregate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Total {
    pub(crate) function: SetFunction,
    pub(crate) distinct: bool,
    /// One, but for [`SetFunction::CountAll`].
    pub(crate) columns: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetFunction {
    /// Counts solutions, whatever they leave unbound.
    CountAll,
    Count,
    Fold(Fold),
    Sample,
    /// With its separator.
    Concat(Name),
}

/// How the answers of a SPARQL query are read.
///
/// Each is a `<result>` with one child for each cell. A last child `xdd:Rest` may hold more cells, which
/// are not shown: they tell repeated rows apart, and hold the keys of the order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub(crate) shape: Shape,
    pub(crate) criteria: Vec<Criterion>,
    /// The graphs that `FROM` and `FROM NAMED` expect the data to have.
    pub(crate) graphs: Vec<(Name, Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The names of the variables.
    Table(Vec<Name>),
    Truth,
    /// The cells are a subject, a predicate and an object.
    Graph,
}

impl Form {
    pub(crate) const REST: &str = "urn:xdd:Rest";
}

impl Shape {
    /// How many cells are shown.
    pub(crate) fn width(&self) -> usize {
        match self {
            Shape::Table(variables) => variables.len(),
            Shape::Truth => 0,
            Shape::Graph => 3,
        }
    }
}

impl Selection {
    /// Whether a query asked for its order.
    pub(crate) fn is_ordered(&self) -> bool {
        self.criteria.iter().any(|it| it.direction != Direction::Spelling)
    }

    /// Whether a solution that comes twice counts twice.
    pub(crate) fn counts(&self) -> bool {
        let counts = |it: &Total| {
            !it.distinct
                && !matches!(
                    it.function,
                    SetFunction::Sample | SetFunction::Fold(Fold::Min | Fold::Max)
                )
        };
        match &self.modifier {
            Modifier::Slice(slice) => slice.distinct.is_none(),
            Modifier::Group(totals) => totals.iter().any(counts),
        }
    }

    /// Its limit, if any rows will do. It may then stop before it has seen all solutions.
    pub(crate) fn unordered_limit(&self) -> Option<usize> {
        match &self.modifier {
            Modifier::Slice(slice) => slice.limit.filter(|_| !self.is_ordered()),
            Modifier::Group(_) => None,
        }
    }
}

#[cfg(feature = "compiler")]
impl Selection {
    /// What stands before and after its body, given the names of what it reads and of its results.
    pub(crate) fn describe(&self, reads: &[String], results: &[String]) -> (String, String) {
        let keys = self.criteria.iter().filter(|it| it.direction != Direction::Spelling);
        let key = |it: &Criterion| {
            reads[it.column].clone()
                + if it.direction == Direction::Descending { " desc" } else { "" }
        };
        let keys: Vec<_> = keys.map(key).collect();
        let mut ending =
            if keys.is_empty() { String::new() } else { format!(" order by {}", keys.join(", ")) };
        let (word, shown) = match &self.modifier {
            Modifier::Slice(Slice { distinct, offset, limit }) => {
                ending.extend(limit.map(|it| format!(" limit {it}")));
                ending.extend((*offset > 0).then(|| format!(" offset {offset}")));
                (
                    if distinct.is_some() { "select distinct" } else { "select" }.to_owned(),
                    distinct.unwrap_or(self.columns),
                )
            }
            Modifier::Group(totals) => {
                let each = totals
                    .iter()
                    .zip(results)
                    .map(|(total, result)| format!("{result} = {}, ", total.describe(reads)));
                (
                    each.collect::<String>() + if self.columns > 0 { "group by" } else { "group" },
                    self.columns,
                )
            }
        };
        (format!("{word} {}", reads[..shown].join(", ")).trim_end().to_owned(), ending)
    }
}

#[cfg(feature = "compiler")]
impl SetFunction {
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            SetFunction::CountAll | SetFunction::Count => "count",
            SetFunction::Fold(fold) => fold.keyword(),
            SetFunction::Sample => "sample",
            SetFunction::Concat(_) => "group_concat",
        }
    }
}

#[cfg(feature = "compiler")]
impl Total {
    fn describe(&self, reads: &[String]) -> String {
        let values: Vec<_> = self.columns.iter().map(|&column| &*reads[column]).collect();
        format!(
            "{}({}{})",
            self.function.keyword(),
            if self.distinct { "distinct " } else { "" },
            values.join(", ")
        )
    }
}
