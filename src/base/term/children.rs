//! E-values: zero or more children, and how much their order means.

use super::element::is_mixed;
use super::fetch::FETCHED;
use super::{Element, Id, IdMap, Terms, vocab};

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

/// Beside the order, in the first word of a list whose last word is its trivia.
const HAS_TRIVIA: usize = 4;

/// Whether these are the words of an E-value, and not of another kind of node.
pub(super) fn is_list(words: &[Id]) -> bool {
    words[0].is_list() && words[0].index() < 2 * HAS_TRIVIA
}

/// The order and the members of the list that has these words.
pub(super) fn list_of(words: &[Id]) -> (Order, &[Id]) {
    let (first, orders) = (words[0].index(), [Order::None, Order::Listed, Order::Sequence]);
    (orders[first & !HAS_TRIVIA], &words[1..words.len() - usize::from(first & HAS_TRIVIA != 0)])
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
            _ if order == Order::None && !children.is_sorted() => {
                let mut sorted = children.to_vec();
                sorted.sort_unstable();
                self.children_value(&sorted, order)
            }
            // No element starts with such a word, since none is named by a list.
            _ => Id::list_at(self.intern_parts(&[&[Id::list_at(order as usize)], children])),
        }
    }

    /// Like [`Self::children_value`], with trivia. If there is any, it is a list however short it is.
    pub(super) fn spelled_value(&mut self, children: &[Id], order: Order, trivia: Id) -> Id {
        if trivia == Id::NONE {
            return self.children_value(children, order);
        }
        let (mut children, order) =
            (children.to_vec(), if children.len() > 1 { order } else { Order::Listed });
        if order == Order::None {
            children.sort_unstable();
        }
        let first = Id::list_at(order as usize | HAS_TRIVIA);
        Id::list_at(self.intern_parts(&[&[first], &children, &[trivia]]))
    }

    /// For [`Self::trivia`].
    pub(crate) fn trivia_of_value(&self, value: Id) -> Id {
        match value.is_list().then(|| self.node(value)) {
            Some(&[first, .., trivia]) if first.index() & HAS_TRIVIA != 0 => trivia,
            _ => Id::NONE,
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
        list_of(self.node(value))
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
            self.sort(&mut out[start..]);
        }
    }

    /// The distinct children of these E-values, each in its least spelling.
    pub(crate) fn set_of(&mut self, values: impl Iterator<Item = Id>) -> Id {
        let mut children = Vec::new();
        values.for_each(|value| self.append_children(value, &mut children));
        let mut spellings = IdMap::with_capacity(children.len());
        for some in children.chunks(FETCHED) {
            self.fetch(some, 2);
            for &child in some {
                let least = spellings.entry(self.canonical(child)).or_insert(child);
                *least = self.least(*least, child);
            }
        }
        self.children_value(&spellings.into_values().collect::<Vec<_>>(), Order::None)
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
        if !a.is_list() || !b.is_list() {
            return Some(
                [a, b].into_iter().find(|it| it.is_list()).unwrap_or_else(|| self.least(a, b)),
            );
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
