//! E-values: zero or more children, and how much their order means.

use super::element::is_mixed;
use super::{Element, Id, Terms, vocab};

/// Where some children came from, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    /// A set or a bag: they have no order.
    None,
    /// Plain XML or mixed content: the order is kept, and not compared.
    Listed,
    /// A sequence.
    Sequence,
}

impl Terms {
    /// How much the order of an element's children means.
    #[inline]
    pub(crate) fn order_of(&self, element: &Element<'_>) -> Order {
        match element.listed {
            true if self.is_sequence(element.name) => Order::Sequence,
            true => Order::Listed,
            false => Order::None,
        }
    }

    /// The E-value of these children.
    pub(crate) fn children_value(&mut self, children: &[Id], order: Order) -> Id {
        match *children {
            [] => Id::NO_CHILDREN,
            [only] if only.is_text() => only.to_literal(),
            [only] => self.described_resource(only).unwrap_or(only),
            _ => {
                let mut words = std::mem::take(&mut self.scratch);
                words.clear();
                // No element starts with such a word, since none is named by a list.
                words.push(Id::list_at(order as usize));
                words.extend_from_slice(children);
                if order == Order::None {
                    words[1..].sort_unstable();
                }
                let id = Id::list_at(self.intern_node(&words));
                self.scratch = words;
                id
            }
        }
    }

    fn described_resource(&self, child: Id) -> Option<Id> {
        let element = self.element(child);
        match (element.name, element.attributes, element.children) {
            (vocab::RDF_DESCRIPTION, &[[vocab::RDF_ABOUT, resource]], []) => Some(resource),
            _ => None,
        }
    }

    /// The order and the members of an E-value that is a list.
    pub(crate) fn list(&self, value: Id) -> (Order, &[Id]) {
        let words = self.node(value);
        ([Order::None, Order::Listed, Order::Sequence][words[0].index()], &words[1..])
    }

    /// Appends the children of an E-value to `out`. Those without an order come by id.
    pub(crate) fn append_children(&mut self, value: Id, out: &mut Vec<Id>) {
        if value.is_list() {
            out.extend_from_slice(self.list(value).1);
        } else if value.is_text() {
            out.push(self.description(value));
        } else if value.is_element() {
            out.push(value);
        } else if value != Id::NO_CHILDREN {
            out.push(value.to_text());
        }
    }

    /// Like [`Self::append_children`], where order will show: those without one come sorted by value.
    pub(crate) fn append_shown_children(&mut self, value: Id, out: &mut Vec<Id>) {
        let start = out.len();
        self.append_children(value, out);
        if value.is_list() && self.list(value).0 == Order::None {
            out[start..].sort_unstable_by(|&a, &b| self.compare(a, b));
        }
    }

    /// An id that two E-values share exactly when they are equal as bags.
    pub(crate) fn bag_key(&mut self, value: Id) -> Id {
        if value.is_list() {
            let members = self.canonical_members(value);
            self.children_value(&members, Order::None)
        } else if value.is_element() {
            self.canonical(value)
        } else {
            value
        }
    }

    fn canonical_members(&mut self, list: Id) -> Vec<Id> {
        let mut members = self.list(list).1.to_vec();
        for member in &mut members {
            *member = self.canonical(*member);
        }
        members
    }

    /// The one value of an E-variable that was bound twice, if the two agree: the one whose order
    /// means more, and then the least.
    pub(crate) fn merge_children(&mut self, a: Id, b: Id) -> Option<Id> {
        if a == b {
            return Some(a);
        }
        if self.bag_key(a) != self.bag_key(b) {
            return None;
        }
        if !a.is_list() {
            return Some(self.least(a, b));
        }
        let orders = (self.list(a).0, self.list(b).0);
        if orders == (Order::Sequence, Order::Sequence)
            && self.canonical_members(a) != self.canonical_members(b)
        {
            return None;
        }
        Some(match orders.0.cmp(&orders.1) {
            std::cmp::Ordering::Greater => a,
            std::cmp::Ordering::Less => b,
            std::cmp::Ordering::Equal => self.least(a, b),
        })
    }

    /// Whether an element of this name with these children would keep their order as a fact.
    pub(crate) fn keeps_order(&self, name: Id, children: &[Id]) -> bool {
        self.is_sequence(name) || is_mixed(children)
    }
}
