//! The source languages, each lowered to clauses; and clauses back to text.

#[cfg(feature = "compiler")]
mod best;
#[cfg(feature = "compiler")]
mod build;
pub(crate) mod library;
#[cfg(feature = "compiler")]
mod load;
#[cfg(feature = "compiler")]
mod n3;
#[cfg(feature = "compiler")]
mod names;
#[cfg(feature = "compiler")]
mod parsed;
#[cfg(feature = "compiler")]
mod print;
#[cfg(feature = "compiler")]
mod rdd;
#[cfg(feature = "compiler")]
mod rdql;
#[cfg(feature = "compiler")]
mod scan;
#[cfg(feature = "compiler")]
mod seen;
#[cfg(feature = "sparql")]
pub(crate) mod sparql;
#[cfg(feature = "compiler")]
mod terminals;
#[cfg(feature = "compiler")]
mod xml;

#[cfg(feature = "compiler")]
pub(crate) use self::load::{is_n3, is_rdd, is_sparql, may_be_plain_xml};
#[cfg(feature = "compiler")]
pub(crate) use self::n3::names_lists;
#[cfg(feature = "compiler")]
use self::parsed::too_deep;
#[cfg(feature = "compiler")]
pub(crate) use self::parsed::{MAX_NESTING, Parsed};
#[cfg(feature = "compiler")]
pub(crate) use self::print::{Printer, print_clauses};
#[cfg(feature = "compiler")]
use self::scan::{At, Place};

#[cfg(all(test, feature = "compiler"))]
mod tests;
