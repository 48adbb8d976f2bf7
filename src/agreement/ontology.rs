//! Cases for the built-in libraries, which derive some triples only as far as a query needs them.

use super::case::{Case, Written};
use super::dice::Dice;
use crate::base::term::vocab;

/// `C` is any class, `P` any property, `I` any individual and `L` any literal.
const STATEMENTS: &[&str] = &[
    "I rdf:type C",
    "I rdf:type C",
    "I P I",
    "I P I",
    "I P I",
    "I P L",
    "C rdfs:subClassOf C",
    "C rdfs:subClassOf C",
    "P rdfs:subPropertyOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "P rdfs:subPropertyOf rdfs:subClassOf",
    "P rdfs:subPropertyOf rdf:type",
    "I owl:sameAs I",
    "C owl:equivalentClass C",
    "P owl:inverseOf P",
    "P rdf:type owl:TransitiveProperty",
    "P rdf:type owl:SymmetricProperty",
    "P rdf:type owl:FunctionalProperty",
];

/// Parts of these become variables.
const QUESTIONS: &[&str] =
    &["I rdf:type C", "I P I", "C rdfs:subClassOf C", "P rdfs:subPropertyOf P", "I owl:sameAs I"];

pub(super) fn with_library(dice: &Dice) -> Case {
    let word = |word: &str| match word {
        "C" | "P" | "I" => format!("urn:x:{}{}", word.to_lowercase(), dice.below(3)),
        _ => vocab::PREDECLARED
            .iter()
            .fold(word.to_owned(), |word, (prefix, iri)| word.replace(&format!("{prefix}:"), iri)),
    };
    let mut case = Case { library: Some(dice.pick(&["rdfs", "owl-rl"])), ..Case::default() };
    for _ in 0..dice.between(5, 10) {
        let term = |it| if it == "L" { "\"1\"".to_owned() } else { format!("<{}>", word(it)) };
        case.triples
            .push(dice.pick(STATEMENTS).split(' ').map(term).collect::<Vec<_>>().join(" ") + " .");
    }
    let pattern = |variables: [&str; 3]| {
        let term = |(it, variable): (&str, &str)| match variable {
            "" => format!("\"{}\"", word(it)),
            _ => format!("$S:{variable}"),
        };
        let terms: Vec<_> = dice.pick(QUESTIONS).split(' ').zip(variables).map(term).collect();
        format!(
            "<rdf:Description rdf:about={}> <{} rdf:resource={}/> </>",
            terms[0], terms[1], terms[2]
        )
    };
    for number in 0..4 {
        let variables = dice.pick(&[
            ["x", "", ""],
            ["", "", "x"],
            ["x", "", "y"],
            ["", "y", "x"],
            ["x", "y", ""],
        ]);
        let shown = if variables.contains(&"y") { "a=$S:x b=$S:y" } else { "a=$S:x" };
        let second = pattern(dice.pick(&[["x", "", "_"], ["_", "", "x"], ["x", "", ""]]));
        let more = dice
            .pick(&["", "", &format!(" ; {second}"), &format!(" ; <xdd:Not> {second} </xdd:Not>")])
            .to_owned();
        case.clauses.push(Written::new(
            true,
            &format!("query q{number}: <r {shown}/> <- {}{more}", pattern(variables)),
        ));
    }
    case
}
