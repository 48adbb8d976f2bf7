//! `STR` and `DATATYPE` of a literal as it was written.
//!
//! In an expression `spareval` sees a literal's value, so that `STR(2.50)` would be `"2.5"` and every
//! `xsd:int` an `xsd:integer`. So these two are looked up beforehand, like the cells of a row.

use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::Variable;

use super::columns::{cell, then};
use super::terms::{Dictionary, Node};
use crate::base::term::Tag;

/// The number of a table that has a row for each typed literal.
pub(super) const TABLE: usize = u32::MAX as usize;
const LITERAL: usize = 0;
const TEXT: usize = 1;
const DATATYPE: usize = 2;

/// A variable, and the column that is wanted of its value.
pub(super) type Lookup = (Variable, usize);

fn holder((variable, column): &Lookup) -> Variable {
    Variable::new_unchecked(format!("_:{column}:{}", variable.as_str()))
}

/// Makes such a call prefer what a lookup gives, and returns that lookup.
pub(super) fn prefer_lookup(call: &mut Expression) -> Option<Lookup> {
    let Expression::FunctionCall(function, arguments) = &*call else { return None };
    let lookup = match (function, &arguments[..]) {
        (Function::Str, [Expression::Variable(variable)]) => (variable.clone(), TEXT),
        (Function::Datatype, [Expression::Variable(variable)]) => (variable.clone(), DATATYPE),
        _ => return None,
    };
    *call = Expression::Coalesce(vec![holder(&lookup).into(), call.clone()]);
    Some(lookup)
}

/// Extends each solution of `pattern` by what the lookups find.
pub(super) fn look_up(lookups: &[Lookup], pattern: &mut GraphPattern) {
    for lookup @ (variable, column) in lookups {
        let row = holder(&(variable.clone(), LITERAL)).into();
        let find = cell(&row, TABLE, LITERAL, &variable.clone().into());
        let right = Box::new(then(find, cell(&row, TABLE, *column, &holder(lookup).into())));
        let optional = GraphPattern::LeftJoin { left: Box::default(), right, expression: None };
        *pattern = then(std::mem::take(pattern), optional);
    }
}

/// The row and the value of the cell that a lookup asks for.
pub(super) fn find(
    column: usize,
    [row, value]: [Option<Node>; 2],
    dictionary: &mut Dictionary,
) -> Option<[Node; 2]> {
    let (Node::Row(number) | Node::Value(number)) = (if column == LITERAL { value } else { row })?
    else {
        return None;
    };
    let literal = dictionary.value(number);
    let Tag::Datatype(datatype) = dictionary.terms.tag(literal) else { return None };
    let found = match column {
        TEXT => dictionary.terms.bare(literal.to_text()).to_literal(),
        DATATYPE => datatype,
        _ => literal,
    };
    Some([Node::Row(number), Node::Value(dictionary.number(found))])
}
