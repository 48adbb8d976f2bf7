//! Translations between RDF and other formalisms. All of them go by way of one [`Graph`].

mod graph;
pub(crate) mod maude;
pub(crate) mod pddl;
pub(crate) mod prolog;

pub(crate) use graph::Graph;
