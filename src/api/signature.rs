//! What a query takes and gives.

use super::Program;
use crate::base::clause::Shape;
use crate::base::error::Result;

/// What a query takes and gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The names of its parameters, without `$S:`.
    pub parameters: Vec<String>,
    /// What its answers are.
    pub form: QueryForm,
}

/// What the answers of a query are, which decides the formats that they can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryForm {
    /// Elements, as in RDD.
    Elements,
    /// The rows of SPARQL's `SELECT`.
    Select,
    /// The yes or no of `ASK`.
    Ask,
    /// The triples of `CONSTRUCT` or `DESCRIBE`.
    Graph,
}

impl Program {
    /// That of one of its [queries](Self::queries). It is an error if it has none of this name.
    pub fn signature(&self, query: &str) -> Result<Signature> {
        let query = &self.compiled().queries[self.select(&[query.to_owned()])?[0]].query;
        let form = match query.form.as_ref().map(|it| &it.shape) {
            None => QueryForm::Elements,
            Some(Shape::Table(_)) => QueryForm::Select,
            Some(Shape::Truth) => QueryForm::Ask,
            Some(Shape::Graph) => QueryForm::Graph,
        };
        Ok(Signature {
            parameters: query.parameters.iter().map(|it| it.to_string()).collect(),
            form,
        })
    }
}
