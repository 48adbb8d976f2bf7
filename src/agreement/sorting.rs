//! Long lists, which are sorted by keys and fetched ahead, come out as short ones do.

use std::sync::Arc;

use super::dice::Dice;
use super::seeds_or;
use crate::base::term::{Id, Layout, Tag, Terms};

const TEXTS: &[&str] = &["a", "b", "ab", "9", "10", "10.0", "-1", "1e1", "é"];

fn text(dice: &Dice, terms: &mut Terms) -> Id {
    let tag = dice.pick(&[Tag::Plain, Tag::Plain, Tag::Language("en")]);
    terms.intern_tagged(dice.pick(TEXTS), tag)
}

fn value(dice: &Dice, depth: usize, terms: &mut Terms) -> Id {
    if depth == 0 {
        return text(dice, terms);
    }
    let mut names = ["k", "j", "i"].map(|it| terms.intern(it));
    dice.shuffle(&mut names);
    let attributes = names[..dice.pick(&[0, 0, 1, 2])].iter().map(|&it| [it, text(dice, terms)]);
    let attributes = Vec::from_iter(attributes);
    let children = 0..dice.pick(&[0, 1, 1, 1, 2, 10]);
    let children = Vec::from_iter(children.map(|_| value(dice, dice.below(depth), terms)));
    let layout = dice.pick(&[Layout::Fact, Layout::Document]);
    terms.make_element(names[2], &attributes, &children, layout).unwrap()
}

#[test]
fn sorting_by_keys_agrees_with_comparing() {
    for dice in seeds_or(0..24).map(Dice::new) {
        let (mut terms, mut values, deepest) = (Terms::default(), Vec::new(), dice.below(4));
        for _ in 0..2 {
            terms = Terms::over(Arc::new(terms));
            let count = dice.pick(&[3, 20, 150]);
            values.extend((0..count).map(|_| value(&dice, dice.between(0, deepest), &mut terms)));
        }
        assert!(terms.fetched(&values, 3).eq(values.iter().copied()));
        let mut expected = values.clone();
        expected.sort_by(|&a, &b| terms.compare(a, b));
        terms.sort(&mut values);
        assert_eq!(values, expected);
    }
}
