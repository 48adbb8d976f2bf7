//! Which of many patterns a row may match, found by their constants.

use hashbrown::HashMap;

use super::pattern::Pattern;
use crate::base::term::Id;
use crate::engine::dataflow::tags::Tag;
use crate::engine::table::key;

/// For each tag, its patterns by the columns in which they have constants.
#[derive(Default)]
pub(crate) struct Routes(Vec<Vec<Alike>>);

struct Alike {
    columns: Vec<usize>,
    targets: HashMap<u64, Vec<usize>>,
}

impl Routes {
    pub(super) fn add(&mut self, pattern: &Pattern, target: usize) {
        let (tag, operands) = (pattern.tag as usize, &pattern.operands);
        let columns: Vec<_> =
            (0..operands.len()).filter(|&it| operands[it].value().is_some()).collect();
        let key = key(columns.iter().filter_map(|&it| operands[it].value()));
        self.0.resize_with(self.0.len().max(tag + 1), Vec::new);
        let known = &mut self.0[tag];
        let at = known.iter().position(|it| it.columns == columns).unwrap_or_else(|| {
            known.push(Alike { columns, targets: HashMap::new() });
            known.len() - 1
        });
        known[at].targets.entry(key).or_default().push(target);
    }

    /// The targets of the patterns whose constants the row has, and seldom of others.
    #[inline]
    pub(crate) fn of(&self, tag: Tag, values: &[Id]) -> impl Iterator<Item = usize> {
        let all = self.0.get(tag as usize).map_or(&[][..], |it| it).iter();
        all.filter_map(|it| it.targets.get(&key(it.columns.iter().map(|&column| values[column]))))
            .flatten()
            .copied()
    }
}
