//! Whole cases: facts, then rules over them in rounds, then queries over the model.

use super::case::{Case, NAMESPACE, Written};
use super::clauses::{Material, Pool};
use super::dice::Dice;
use super::engines::{compiled, stepped};
use super::patterns::Author;
use super::{ontology, recursion, weighted};
use crate::base::clause::Kind;

use crate::base::term::{Id, Order, Terms, vocab};
use crate::compile::Pass;

/// How many facts a model may have, which keeps a case quick.
const MOST_FACTS: usize = 120;

/// Few, so that they meet often; some are one value in several spellings.
const TEXTS: &[&str] =
    &["1", "1", "2", "2", "3", "01", "w", "urn:x:n1", "urn:x:n2", "urn:x:a", "urn:x:p"];

const WHOLE_MODEL: [&str; 2] = [
    "query elements: <e> <$N:n $P:p>$E:e</> </e> <- <$N:n $P:p>$E:e</>",
    "query triples: <t s=$S:s p=$S:p>$E:o</t> <- xdd:Triple($S:s, $S:p, $E:o)",
];

/// Such cases take the stepper seconds, so they are few.
pub(super) fn is_large(seed: u64) -> bool {
    seed.is_multiple_of(20)
}

pub(super) fn generate(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    if is_large(seed) {
        return if seed.is_multiple_of(60) {
            recursion::large_closure(dice)
        } else {
            ontology::with_library(dice)
        };
    }
    if dice.chance(6) {
        return recursion::bounded_by_the_query(dice);
    }
    if dice.chance(6) {
        return open_clause(dice);
    }
    with_rules(dice, false)
}

/// A case that uses optional blocks, aggregates, order or `@least`.
pub(super) fn with_blocks(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    if seed.is_multiple_of(3) {
        weighted::case(dice, seed as usize / 3)
    } else {
        with_rules(dice, true)
    }
}

fn with_rules(dice: &Dice, uses_blocks: bool) -> Case {
    let graph_percent = dice.pick(&[0, 0, 30, 80]);
    let mut case = facts(dice, graph_percent > 0);
    let mut terms = store();
    let mut queries =
        if dice.chance(35) { recursion::add_closure(&mut case, dice) } else { Vec::new() };
    let mut all = model(&case, &mut terms).unwrap_or_default();
    let mut newest = all.clone();
    for names in [&["c", "d", "d", "a"][..], &["d", "f", "f", "route"]] {
        // Rules that make the model large or infinite, or close a cycle through a form, are thrown back.
        for _ in 0..3 {
            let mut larger = case.clone();
            if dice.chance(20) {
                recursion::add_schema(&mut larger, dice);
            }
            for _ in 0..dice.between(1, 2) {
                let material =
                    Material { all: &all, newest: &newest, graph: dice.chance(graph_percent) };
                larger
                    .clauses
                    .push(Author { uses_blocks, ..author(dice, &mut terms) }.rule(material, names));
            }
            let mut helpers = all.helpers.clone();
            if dice.chance(25) {
                let material =
                    Material { all: &all, newest: &newest, graph: dice.chance(graph_percent) };
                let (rule, row) = Author { uses_blocks, ..author(dice, &mut terms) }
                    .helper_rule(material, format!("h{}", helpers.len()));
                larger.clauses.push(rule);
                helpers.push(row);
            }
            if let Some(grown) = model(&larger, &mut terms) {
                let grown = Pool { helpers, ..grown };
                newest = grown.clone();
                newest.elements.retain(|it| !all.elements.contains(it));
                newest.triples.retain(|it| !all.triples.contains(it));
                (case, all) = (larger, grown);
                break;
            }
        }
    }
    for number in 0..3 {
        let mut author = Author { uses_blocks, ..author(dice, &mut terms) };
        let mut query = author.query(Material {
            all: &all,
            newest: &newest,
            graph: dice.chance(graph_percent),
        });
        let strings = author.variables.into_iter().filter(|it| it.1 == Kind::S && it.2 != Id::NONE);
        let parameter = dice.any(strings).filter(|_| dice.chance(35));
        let mut header = format!("query q{number}");
        if let Some((variable, _, value)) = parameter {
            let name = format!("p{number}");
            for text in query.body.iter_mut().chain([&mut query.head]) {
                *text = rename(text, &variable, &format!("$S:{name}"));
            }
            header += &format!("($S:{name})");
            case.parameters.push((name.into(), terms.text(value)));
        }
        queries.push(Written { head: format!("{header}: {}", query.head), ..query });
    }
    if dice.chance(15) {
        queries.extend(WHOLE_MODEL.map(|text| Written::new(false, text)));
    }
    // The graph view refuses some patterns, which are then left out.
    for query in queries {
        case.clauses.push(query);
        if case.description().is_err() {
            case.clauses.pop();
        }
    }
    case
}

fn store() -> Terms {
    let mut terms = Terms::default();
    terms.set_ordered(&[format!("{NAMESPACE}route").into()]);
    terms
}

/// A unit clause that takes its caller's element apart, and gives another.
fn open_clause(dice: &Dice) -> Case {
    let given = format!(
        "<given>{}</given>",
        if dice.chance(25) { resource(dice) } else { element(dice, 0) }
    );
    let mut case =
        Case { clauses: vec![Written::new(false, &given)], needs_demand: true, ..Case::default() };
    let mut terms = store();
    let Some(&given) = model(&case, &mut terms).unwrap_or_default().elements.first() else {
        return case;
    };
    let inner = terms.element(given).children[0];
    let mut author = Author { names_all: true, ..author(dice, &mut terms) };
    let (taken, made) = (author.pattern(inner), author.head("made", 0, true));
    let clauses = [
        &format!("<turn> <in>{taken}</in> <out>{made}</out> </turn>"),
        "query q: <r>$E:out</r> <- <turn> <in>$E:in</in> <out>$E:out</out> </turn> ; <given>$E:in</given>",
    ];
    case.clauses.extend(clauses.map(|text| Written::new(false, text)));
    case
}

fn rename(text: &str, old: &str, new: &str) -> String {
    let mut pieces = text.split(old);
    let first = pieces.next().unwrap_or_default().to_owned();
    let is_longer = |rest: &str| rest.starts_with(|it: char| it.is_ascii_digit());
    pieces.fold(first, |done, rest| done + if is_longer(rest) { old } else { new } + rest)
}

fn author<'a>(dice: &'a Dice, terms: &'a mut Terms) -> Author<'a> {
    Author {
        dice,
        terms,
        variables: Vec::new(),
        count: 0,
        daring: 2,
        is_plain: dice.chance(45),
        names_all: false,
        uses_blocks: false,
    }
}

/// All facts of a case, if it is fit to go on with. Their values are put into `terms`.
fn model(case: &Case, terms: &mut Terms) -> Option<Pool> {
    let mut probed = case.clone();
    probed.clauses.extend(WHOLE_MODEL.map(|text| Written::new(false, text)));
    let description = probed.description().ok()?;
    compiled(&description, &Pass::ALL).ok()?;
    let found = stepped(&description, &case.dataset(), &[], 12 * MOST_FACTS, terms).ok()?;
    let is_small = |&id: &Id| terms.element(id).weight < 400;
    if found.concat().len() > MOST_FACTS || !found.concat().iter().all(is_small) {
        return None;
    }
    let mut pool = Pool::default();
    for &wrapper in &found[0] {
        pool.elements.push(terms.element(wrapper).children[0]);
    }
    for &row in &found[1] {
        let row = terms.element(row);
        let ([subject, predicate], object) =
            ([0, 1].map(|at| row.attributes[at][1]), row.children.to_vec());
        pool.triples.push([subject, predicate, terms.children_value(&object, Order::None)]);
    }
    Some(pool)
}

fn facts(dice: &Dice, has_graph: bool) -> Case {
    let mut case = Case::default();
    for _ in 0..dice.between(2, 5) {
        let unit = if dice.chance(if has_graph { 60 } else { 30 }) {
            resource(dice)
        } else {
            element(dice, 0)
        };
        case.clauses.push(Written::new(false, &unit));
    }
    for _ in 0..dice.pick(&[0, 0, 1, 2]) {
        let namespaces = format!("xmlns=\"{NAMESPACE}\" xmlns:rdf=\"{}\"", vocab::RDF);
        let children: String = (0..dice.between(1, 3)).map(|_| element(dice, 1)).collect();
        let name = dice.pick(&["a", "b", "route"]);
        case.documents.push(format!("<{name} {namespaces}>{children}</{name}>"));
    }
    for _ in 0..if has_graph || dice.chance(25) { dice.between(3, 8) } else { 0 } {
        let node = || format!("<urn:x:n{}>", dice.below(4));
        let rdf = |local: &str| format!("<{}{local}>", vocab::RDF);
        let property = format!("<urn:x:{}>", dice.pick(&["p", "q", "r"]));
        let tag = dice.pick(&["", "", "@en", "^^<http://www.w3.org/2001/XMLSchema#integer>"]);
        let rest = match dice.below(12) {
            0..3 => format!("{} <urn:x:{}>", rdf("type"), dice.pick(&["a", "a", "b", "route"])),
            3 => format!("{} {}", rdf(dice.pick(&["_1", "_2"])), node()),
            4..8 => format!("{property} {}", node()),
            _ => format!("{property} \"{}\"{tag}", dice.pick(TEXTS)),
        };
        case.triples.push(format!("{} {rest} .", node()));
    }
    case
}

fn literal(dice: &Dice, name: &str) -> String {
    let integer = " rdf:datatype=\"http://www.w3.org/2001/XMLSchema#integer\"";
    let tag = dice.pick(&["", "", "", "", " xml:lang=\"en\"", integer]);
    format!("<{name}{tag}>{}</{name}>", if dice.chance(6) { "" } else { dice.pick(TEXTS) })
}

fn resource(dice: &Dice) -> String {
    let property = |_| match dice.pick(&["p", "q"]) {
        name if dice.chance(40) => format!("<{name} rdf:resource=n{}/>", dice.below(4)),
        name if dice.chance(10) => format!("<{name}> <b> {} </b> </{name}>", literal(dice, "p")),
        name => literal(dice, name),
    };
    let properties: String = (0..dice.between(0, 3)).map(property).collect();
    let name = dice.pick(&["a", "a", "a", "b", "b", "rdf:Bag", "rdf:Seq"]);
    format!("<{name} rdf:about=n{}>{properties}</{name}>", dice.below(4))
}

/// It reads alike as RDD and as plain XML.
fn element(dice: &Dice, depth: usize) -> String {
    let name = dice.pick(if depth == 0 {
        &["a", "a", "b", "route"][..]
    } else {
        &["p", "p", "q", "a", "route"]
    });
    if depth == 2 || dice.chance(20 + 35 * depth) {
        return literal(dice, name);
    }
    let attribute = |key| dice.chance(45).then(|| format!(" {key}=\"{}\"", dice.pick(TEXTS)));
    let attributes: String = ["k", "m"].into_iter().filter_map(attribute).collect();
    let is_mixed = dice.chance(15);
    let child = |_| {
        let text = if is_mixed && dice.chance(60) { dice.pick(TEXTS) } else { "" };
        text.to_owned() + &element(dice, depth + 1).repeat(dice.pick(&[1, 1, 1, 1, 2]))
    };
    format!(
        "<{name}{attributes}>{}</{name}>",
        (0..dice.between(0, 3 - depth)).map(child).collect::<String>()
    )
}
