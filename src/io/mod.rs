//! Data in and out: the readers of RDF and XML, and the writers of answers and graphs.

pub(crate) mod read;
pub(crate) mod write;
