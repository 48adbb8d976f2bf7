//! The triples that a program states.

use super::{Decoder, unknown};
use crate::base::clause::{StatedFile, StatedTriples};
use crate::base::program::file::fault::{Checked, damaged};
use crate::base::program::file::sections::{FACTS, MAX_FILE_NAME};
use crate::base::term::{Id, Terms};

impl Decoder<'_> {
    pub(super) fn stated(&mut self) -> Checked<Option<StatedTriples>> {
        if !self.sections.contains_key(&FACTS) {
            return Ok(None);
        }
        let mut terms = Terms::default();
        let files = self.section(FACTS, |from| {
            let name = from.string()?;
            if name.len() > MAX_FILE_NAME {
                return Err(damaged("it has an impossible file name"));
            }
            Ok(StatedFile { name, rows: from.list(|from| from.stated_row(&mut terms))? })
        })?;
        Ok(Some(StatedTriples { terms, files }))
    }

    fn stated_row(&mut self, terms: &mut Terms) -> Checked<([Id; 3], u32)> {
        let line = self.input.number()? as u32;
        if line == 0 {
            return Err(damaged("it has an impossible source line"));
        }
        let (subject, predicate) = (terms.intern(&self.string()?), terms.intern(&self.string()?));
        let object = match self.input.number()? {
            0 => Some(terms.intern(&self.string()?)),
            1 => self.term(&[])?.as_const().map(|text| terms.intern_text(text).to_literal()),
            _ => None,
        };
        Ok(([subject, predicate, object.ok_or_else(|| unknown("an object"))?], line))
    }
}
