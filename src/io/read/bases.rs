//! Noticing files whose relative names meet, since a base IRI leaves out the folders.

use std::path::Path;

use hashbrown::HashMap;

use crate::base::error::{Error, Warning};

/// Folders of one layout would give a warning for each name in them.
const MOST_WARNINGS: usize = 5;

/// The base IRIs that files have resolved names against.
#[derive(Clone, Default)]
pub(crate) struct UsedBases {
    /// The first file of each, until there has been a warning for it.
    files: HashMap<String, Option<String>>,
    warnings: usize,
}

impl UsedBases {
    /// Notes a file with relative names.
    pub(super) fn add(&mut self, base: &str, name: &str) -> Option<Warning> {
        let first = self.files.entry(base.to_owned()).or_insert_with(|| Some(name.to_owned()));
        let real = |name: &str| Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        let first = first.take_if(|first| first != name && real(first) != real(name))?;
        self.warnings += 1;
        (self.warnings <= MOST_WARNINGS).then(|| {
            Error::data(format!(
                "{first} and {name} have relative names, and both have the base <{base}>"
            ))
            .note("a name such as `#me` is one resource in all files that have this file name")
            .help("declare a base in each file, or rename one")
            .into_warning()
        })
    }
}
