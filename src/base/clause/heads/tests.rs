use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::base::clause::ElementPattern;
use crate::base::clause::meet::meets;
use crate::base::term::vocab;

fn term() -> impl Strategy<Value = Term> + Clone {
    let known =
        [vocab::RDF_TYPE, vocab::RDF_ABOUT, vocab::RDF_FIRST, vocab::XML_LANG, vocab::EMPTY];
    prop_oneof![
        6 => (0..3).prop_map(|it| Term::plain(&format!("c{it}"))),
        2 => prop::sample::select(known.to_vec()).prop_map(Term::known),
        1 => Just(Term::Var(Var(0))),
    ]
}

fn element(child: impl Strategy<Value = Node>) -> impl Strategy<Value = Node> {
    let attributes = prop::collection::vec((term(), term()), 0..2);
    let parts = (term(), attributes, prop::collection::vec(child, 0..3));
    (parts, prop::bool::weighted(0.3), any::<bool>()).prop_map(|(parts, is_open, view)| {
        let more_attributes = if is_open { vec![Var(0)] } else { Vec::new() };
        ElementPattern { more_attributes, view, ..ElementPattern::new(parts.0, parts.1, parts.2) }
            .into()
    })
}

fn node() -> impl Strategy<Value = Node> {
    let leaf = prop_oneof![3 => term().prop_map(Node::Text), 1 => Just(Node::Children(Var(0)))];
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            9 => element(inner.clone()),
            1 => inner.prop_map(|it| Node::Context(Var(0), vec![it])),
        ]
    })
}

fn atom() -> impl Strategy<Value = Atom> {
    let object = prop_oneof![
        3 => term().prop_map(Object::Resource),
        1 => term().prop_map(Object::Literal),
        1 => Just(Object::Any(Var(0))),
    ];
    prop_oneof![
        3 => element(node()).prop_map(Atom::Element),
        1 => (term(), term(), object).prop_map(|(subject, predicate, object)| {
            Atom::Triple(Triple { subject, predicate, object })
        }),
        1 => prop::collection::vec(node(), 1..3).prop_map(|it| Helper::atom("h", it)),
    ]
}

fn index_of(heads: &[Atom]) -> HeadIndex {
    let mut index = HeadIndex::default();
    heads.iter().enumerate().for_each(|(number, head)| index.add(number, head, true));
    index
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_head_that_meets_is_a_candidate(atoms in prop::collection::vec(atom(), 150)) {
        let index = index_of(&atoms);
        for pattern in &atoms {
            let candidates: Vec<_> = index.candidates(pattern).iter().collect();
            for (number, head) in atoms.iter().enumerate() {
                prop_assert!(!meets(head, pattern) || candidates.contains(&number), "{head:?}\n{pattern:?}");
            }
        }
    }
}

#[test]
fn one_constant_anywhere_tells_heads_apart() {
    let (var, name) = (|| Term::Var(Var(0)), || Term::plain("e"));
    let triple = |subject, predicate, object| {
        Atom::Triple(Triple { subject, predicate, object: Object::Resource(object) })
    };
    let element =
        |name, attributes, children| ElementPattern::new(name, attributes, children).into();
    let inside = |child| Atom::Element(element(name(), vec![], vec![child]));
    let kinds: [&dyn Fn(Term) -> Atom; 8] = [
        &|it| triple(it, var(), var()),
        &|it| triple(var(), it, var()),
        &|it| triple(var(), name(), it),
        &|it| Helper::atom("h", vec![Node::Text(var()), Node::Text(it)]),
        &|it| Atom::Element(element(it, vec![], vec![Node::Children(Var(0))])),
        &|it| Atom::Element(element(name(), vec![(it, var())], vec![])),
        &|it| inside(element(name(), vec![(name(), it)], vec![])),
        &|it| inside(Node::Text(it)),
    ];
    for kind in kinds {
        let heads: Vec<_> = (0..50).map(|it| kind(Term::plain(&format!("c{it}")))).collect();
        assert_eq!(Vec::from_iter(index_of(&heads).candidates(&heads[7]).iter()), [7]);
    }
}
