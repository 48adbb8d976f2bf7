//! The triples that a program states.

use super::Encoder;
use crate::base::clause::{StatedTriples, Term};
use crate::base::program::file::paths;
use crate::base::program::file::sections::MAX_FILE_NAME;

impl Encoder<'_> {
    pub(super) fn stated(&mut self, StatedTriples { terms, files }: &StatedTriples) {
        self.list(files, |to, file| {
            let name = paths::source_name(&file.name, to.sources);
            to.string(&name[..name.floor_char_boundary(MAX_FILE_NAME)]);
            to.list(&file.rows, |to, &([subject, predicate, object], line)| {
                to.number(line as usize);
                to.string(terms.lexical(subject));
                to.string(terms.lexical(predicate));
                to.number(object.is_literal().into());
                match object.is_literal() {
                    true => to.term(&Term::Const(terms.text(object))),
                    false => to.string(terms.lexical(object)),
                }
            });
        });
    }
}
