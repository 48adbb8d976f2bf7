//! Printed clauses read back as themselves, whatever a pass has made of them.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::{parse, seeded};
use crate::base::clause::{
    Atom, Clause, Constraint, Description, ElementPattern, Goal, Head, Helper, Item, Kind, Node,
    Object, Origin, SetOf, Term, Triple, Var, Variable,
};
use crate::base::source::Span;
use crate::base::term::{Tag, Text, vocab};
use crate::lang::print_clauses;

const KINDS: [Kind; 5] = [Kind::S, Kind::N, Kind::E, Kind::P, Kind::I];
const VARIABLES: u32 = 15;

const NAMES: &[&str] = &[
    "a",
    "about",
    "query",
    "xmlns",
    "é.",
    "http://example.org/b",
    "http://example.org/1",
    "http://example.org/",
    "http://example.org/other#c.d",
    "http://elsewhere.org/?a=1&b",
    "urn:xdd:Not",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#li",
    "_:s1_b",
];

const WORDS: &[&str] = &[
    "a", " ", "\n", "%", "$", "S:x", "&", "<", ">", "\"", "'", "#", "-", "1", ".", "é", "]]>", "\t",
];

fn var(kind: Kind) -> impl Strategy<Value = Var> {
    let first = KINDS.iter().position(|&it| it == kind).unwrap() as u32;
    (0..VARIABLES / 5).prop_map(move |n| Var(first + 5 * n))
}

fn string() -> impl Strategy<Value = String> {
    vec(select(WORDS), 1..4).prop_map(|words| words.concat())
}

fn name() -> impl Strategy<Value = Term> {
    prop_oneof![3 => select(NAMES).prop_map(Term::plain), 1 => var(Kind::N).prop_map(Term::Var)]
}

fn resource() -> impl Strategy<Value = Term> {
    prop_oneof![name(), string().prop_map(|it| Term::plain(&it)), var(Kind::S).prop_map(Term::Var)]
}

fn term() -> BoxedStrategy<Term> {
    let double = Tag::Datatype(vocab::iri(vocab::XSD_DOUBLE));
    let tag = select(vec![Tag::Language("en-gb"), Tag::Datatype("urn:t"), double]);
    let tagged = (option::of(string()), tag)
        .prop_map(|(text, tag)| Term::Const(Text::tagged(text.unwrap_or_default(), tag)));
    prop_oneof![3 => resource(), 1 => tagged].boxed()
}

fn element(child: BoxedStrategy<Node>) -> impl Strategy<Value = Node> {
    let attributes = (option::weighted(0.2, resource()), option::of((name(), term())));
    let parts = (name(), attributes, vec(var(Kind::P), 0..2), vec(child, 0..4));
    parts.prop_map(|(name, (about, other), more_attributes, children)| {
        let about = about.map(|about| (Term::known(vocab::RDF_ABOUT), about));
        let attributes = about.into_iter().chain(other).collect();
        ElementPattern { name, attributes, more_attributes, children, view: false }.into()
    })
}

fn root() -> BoxedStrategy<Node> {
    let leaf = prop_oneof![term().prop_map(Node::Text), var(Kind::E).prop_map(Node::Children)];
    let child = leaf.prop_recursive(2, 8, 3, |inner| {
        let context = (var(Kind::I), vec(inner.clone(), 1..3));
        prop_oneof![3 => element(inner), 1 => context.prop_map(|(var, inner)| Node::Context(var, inner))]
    });
    element(child.boxed()).boxed()
}

fn atom() -> BoxedStrategy<Atom> {
    let object = prop_oneof![
        resource().prop_map(Object::Resource),
        term().prop_map(Object::Literal),
        var(Kind::E).prop_map(Object::Any),
    ];
    // A variable as a head's class would come back with a test of its own.
    let typed = select(NAMES)
        .prop_map(|class| (Term::known(vocab::RDF_TYPE), Object::Resource(Term::plain(class))));
    let triple = (resource(), prop_oneof![3 => (resource(), object), 1 => typed]);
    let helper = (term(), var(Kind::P), root()).prop_map(|(term, var, root)| Helper {
        name: "h-1".into(),
        arguments: vec![Node::Text(term), Node::Children(var), root],
    });
    prop_oneof![
        3 => root().prop_map(Atom::Element),
        3 => triple.prop_map(|(subject, (predicate, object))| Atom::Triple(Triple { subject, predicate, object })),
        1 => helper.prop_map(Atom::Helper),
    ]
    .boxed()
}

fn item() -> impl Strategy<Value = Item> {
    let constraint = (vec(term(), 1..3), term()).prop_map(|(inputs, result)| {
        Goal::Constraint(Constraint { name: "Concat".into(), inputs, result: Some(result) })
    });
    let item = |goal| Item { goal, span: Span::default() };
    prop_oneof![3 => atom().prop_map(Goal::Atom), 1 => constraint].prop_map(item).prop_recursive(
        2,
        4,
        2,
        move |inner| {
            let set_of = (var(Kind::E), root(), vec(inner.clone(), 1..3))
                .prop_map(|(set, constructor, body)| Goal::SetOf(SetOf { set, constructor, body }));
            prop_oneof![vec(inner, 1..3).prop_map(Goal::Not), set_of].prop_map(item)
        },
    )
}

fn clause() -> impl Strategy<Value = Clause> {
    let head = prop_oneof![
        atom().prop_map(Head::Fact),
        root().prop_map(|element| Head::Answer { query: "q".into(), element }),
    ];
    let names = vec(select(&["x", "x_2", "y", "_", "odd name"][..]), VARIABLES as usize);
    (head, vec(item(), 0..3), names).prop_map(|(head, mut body, names)| {
        // A variable that two forms share must stand outside them too.
        let mut shared = Vec::new();
        for form in body.iter().filter(|item| item.inner().is_some()) {
            shared.extend(form.vars().into_iter().map(Term::Var));
        }
        if !shared.is_empty() {
            let result = Some(Term::plain("b"));
            let goal =
                Goal::Constraint(Constraint { name: "BlankNode".into(), inputs: shared, result });
            body.push(Item { goal, span: Span::default() });
        }
        let variable =
            |(name, &kind): (&str, _)| Variable { kind, name: name.into(), span: Span::default() };
        let variables = names.into_iter().zip(KINDS.iter().cycle()).map(variable).collect();
        Clause { head, body, variables, origin: Origin::default() }
    })
}

/// With variables numbered in order and known by their kind alone.
fn normal(clause: &Clause) -> Clause {
    let mut clause = clause.clone().compacted();
    clause.variables.iter_mut().for_each(|variable| variable.name = "_".into());
    clause
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn clauses_read_back(clauses in vec(clause(), 1..3), has_default: bool) {
        let prefixes = [("other", "http://example.org/other#"), ("rdf", "urn:not-rdf:"), ("", "http://example.org/")];
        let prefixes = prefixes[..2 + usize::from(has_default)].iter().map(|it| (it.0.into(), it.1.into()));
        let text = print_clauses(&clauses, &Description { prefixes: prefixes.collect(), ..Description::default() });
        let read = parse("printed.rdd", &text).map_err(|error| TestCaseError::fail(format!("{error}")))?;
        let normals = |clauses: &[Clause]| clauses.iter().map(normal).collect::<Vec<_>>();
        prop_assert_eq!(normals(&read.description.clauses), normals(&clauses), "{}", text);
    }
}
