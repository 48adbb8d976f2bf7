//! Files, found, read and written as the command does.

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::term::markup;
pub use crate::io::read::{Input, data_files, files_under};
pub use crate::io::write::replace_file;

/// A text file: unpacked and decoded, with no byte-order mark, and with `\n` for every line end.
#[derive(Clone, Debug)]
pub struct SourceFile(pub(super) Arc<Source>);

impl SourceFile {
    /// Reads all of it.
    pub fn read(input: &Input) -> Result<Self> {
        input.source().map(Self)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its content.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Adds these bytes of the text to the places that `error` shows.
    #[doc(hidden)]
    pub fn mark(&self, error: Error, bytes: Range<usize>, label: &str) -> Error {
        error.at(&self.0.span(bytes), label)
    }
}

/// `text` as the content of an XML element. A character that XML cannot hold becomes U+FFFD.
#[doc(hidden)]
pub fn xml_text(text: &str) -> String {
    let mut escaped = String::new();
    markup::push_text(text, &mut escaped);
    escaped
}

/// A space and `name="value"`, for the start tag of an XML element.
#[doc(hidden)]
pub fn xml_attribute(name: &str, value: &str) -> String {
    let mut escaped = String::new();
    markup::push_attribute(name, value, &mut escaped);
    escaped
}
