//! S-APL: documents of beliefs, some of which are rules that add and remove beliefs.
//!
//! A host adds beliefs between steps and reads them after. `docs/reference/sapl.md` describes the language.
//!
//! ```
//! use rddc::sapl::{Document, Outcome};
//!
//! let mut house = Document::parse(
//!     "@prefix : <http://example.org/> .
//!      {
//!        { ?room :degrees ?t . ?t < 18 } => { ?room :heating :on } .
//!        { ?room :degrees ?t . ?t > 21 } => { {} sapl:remove { ?room :heating :on } }
//!      } sapl:is sapl:Rule .",
//! )?;
//!
//! house.add(":attic :degrees 12 . :hall :degrees 19 .")?;
//! assert_eq!(house.run(100)?, Outcome::Converged { steps: 1 });
//! let heated = house.query("?room :heating :on")?;
//! assert_eq!(heated.len(), 1);
//! assert_eq!(heated[0].get("room").unwrap().text(), "http://example.org/attic");
//!
//! house.add("{} sapl:remove { :attic :degrees 12 } . :attic :degrees 23 .")?;
//! house.run(100)?;
//! assert!(house.query("?room :heating :on")?.is_empty());
//! # Ok::<(), rddc::Error>(())
//! ```

mod answer;
mod document;
mod graph;
mod query;
mod rdf;
mod rules;
mod syntax;
mod text;

pub use answer::{Answer, Value};
pub use document::{Document, Question};
pub(crate) use rdf::{from_rdf, to_rdf};
pub use rules::Outcome;

#[cfg(test)]
mod tests;
