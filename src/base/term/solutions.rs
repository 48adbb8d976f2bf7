//! Answers that stand for the rows of a table.
//!
//! Answers are distinct, but rows may repeat. So a row's last child, `xdd:Unselected`, holds what
//! tells it from the others until it is shown.

use super::{Id, Terms, vocab};

impl Terms {
    /// The name of the child that makes an answer a row.
    pub(crate) const UNSELECTED: &str = "urn:xdd:Unselected";

    /// Takes that child off each answer that has it, and moves the resource in a cell to `rdf:resource`.
    pub(crate) fn show_solutions(&mut self, answers: &mut [Id]) {
        let Some(unselected) = self.find(Self::UNSELECTED) else { return };
        for answer in answers.iter_mut().filter(|answer| answer.is_element()) {
            let row = self.element(*answer);
            if let [cells @ .., last] = row.children
                && last.is_element()
                && self.element(*last).name == unselected
            {
                let (name, attributes, mut cells) =
                    (row.name, row.attributes.to_vec(), cells.to_vec());
                cells
                    .iter_mut()
                    .filter(|cell| cell.is_element())
                    .for_each(|cell| *cell = self.show_cell(*cell));
                *answer = self.store_element(name, &attributes, &cells, true);
            }
        }
    }

    fn show_cell(&mut self, cell: Id) -> Id {
        let element = self.element(cell);
        let (name, &[only]) = (element.name, element.children) else { return cell };
        match self.children_value(&[only], super::Order::None) {
            resource if resource.is_text() => {
                self.store_element(name, &[[vocab::RDF_RESOURCE, resource]], &[], true)
            }
            _ => cell,
        }
    }
}
