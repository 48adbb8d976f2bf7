//! SPARQL's modifiers and forms.

use super::{Encoder, fold_number};
use crate::base::clause::{
    Criterion, Direction, Form, Modifier, Select, SetFunction, Shape, Total,
};

impl<'a> Encoder<'a> {
    pub(super) fn form(&mut self, query: &str, Form { shape, criteria, graphs }: &'a Form) {
        self.string(query);
        match shape {
            Shape::Table(variables) => {
                self.number(0);
                self.list(variables, |to, name| to.string(name));
            }
            Shape::Truth => self.number(1),
            Shape::Graph => self.number(2),
        }
        self.list(criteria, Self::criterion);
        self.list(graphs, |to, (name, span)| to.placed(name, span));
    }

    pub(super) fn select(&mut self, Select { reads, results, selection, body }: &'a Select) {
        self.list(reads, Self::var);
        self.list(results, Self::var);
        self.number(selection.columns);
        self.list(&selection.criteria, Self::criterion);
        match &selection.modifier {
            Modifier::Slice(slice) => {
                self.number(0);
                self.list(slice.distinct.as_slice(), |to, &it| to.number(it));
                // No result has more rows than a number of the file can count.
                let most = u32::MAX as usize;
                self.number(slice.offset.min(most));
                self.list(slice.limit.as_slice(), |to, &it| to.number(it.min(most)));
            }
            Modifier::Group(totals) => {
                self.number(1);
                self.list(totals, Self::total);
            }
        }
        self.list(body, Self::item);
    }

    fn criterion(&mut self, criterion: &Criterion) {
        self.number(criterion.column);
        self.number(match criterion.direction {
            Direction::Ascending => 0,
            Direction::Descending => 1,
            Direction::Spelling => 2,
        });
    }

    fn total(&mut self, Total { function, distinct, columns }: &Total) {
        self.number(match function {
            SetFunction::Fold(fold) => fold_number(*fold),
            SetFunction::CountAll => 4,
            SetFunction::Count => 5,
            SetFunction::Sample => 6,
            SetFunction::Concat(_) => 7,
        });
        if let SetFunction::Concat(separator) = function {
            self.string(separator);
        }
        self.number((*distinct).into());
        self.list(columns, |to, &it| to.number(it));
    }
}
