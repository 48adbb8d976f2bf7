//! Comparing answers by their rows.

use super::{Formed, Role, roles};
use crate::base::limits::Limits;
use crate::base::term::{Id, IdSet, Terms, vocab};
use crate::engine::pattern::Resolved;
use crate::engine::rules::Template;

/// Tells, without building it, that a row's answer comes after that of some other row.
pub(crate) struct Ceiling {
    roles: Vec<Role>,
    pattern: Resolved,
    /// The form of that row, and its texts with their columns, in written order.
    form: Vec<Id>,
    texts: Vec<(usize, Id)>,
    /// Texts that are known to come after the first of those.
    later: IdSet,
}

impl Ceiling {
    /// One that excludes nothing yet. None if the head's answers must be built.
    pub(crate) fn new(head: &Template, terms: &mut Terms) -> Option<Self> {
        let (roles, pattern) = (roles(head)?, Resolved::new(head, terms));
        Some(Self {
            roles,
            pattern,
            form: Vec::new(),
            texts: Vec::new(),
            later: Default::default(),
        })
    }

    /// `row` must give the least answer so far.
    pub(crate) fn lower_to(&mut self, row: &[Id], terms: &mut Terms, limits: &Limits) {
        if !self.has_form_of(row) {
            let form = self.roles.iter().zip(row).map(|(role, &value)| role.form(value));
            self.form = form.collect::<Option<_>>().unwrap_or_default();
            let columns = Vec::from_iter(0..self.roles.len());
            let formed = (self.form.len() == columns.len())
                .then(|| Formed::new(&self.pattern, &self.form, &columns, terms, limits));
            self.texts = formed
                .into_iter()
                .flatten()
                .flatten()
                .flat_map(|it| it.sources)
                .map(|it| (it, Id::NONE))
                .collect();
            self.later.clear();
        }
        self.texts.iter_mut().for_each(|(column, text)| *text = row[*column].to_text());
    }

    fn has_form_of(&self, row: &[Id]) -> bool {
        let mut columns = self.roles.iter().zip(row).zip(&self.form);
        !self.texts.is_empty()
            && columns.all(|((role, &value), &known)| role.form(value) == Some(known))
    }

    pub(crate) fn excludes(&mut self, row: &[Id], terms: &Terms) -> bool {
        let texts = self.texts.iter().map(|&(column, text)| (row[column].to_text(), text));
        let differing =
            self.has_form_of(row).then(|| texts.enumerate().find(|(_, it)| it.0 != it.1));
        let Some((at, (own, text))) = differing.flatten() else { return false };
        if at == 0 && self.later.contains(&own) {
            return true;
        }
        // An empty text may stand for no child at all.
        let is_later =
            own != vocab::EMPTY && text != vocab::EMPTY && terms.compare(own, text).is_gt();
        if is_later && at == 0 {
            self.later.insert(own);
        }
        is_later
    }
}
