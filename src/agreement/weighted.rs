//! Recursion through blocks, `@least` and `@greatest`, over random graphs with weights.

use super::case::{Case, Written};
use super::dice::Dice;
use crate::base::term::Text;

/// What the edges must be like for some rules to have a model.
#[derive(Clone, Copy, PartialEq)]
enum Edges {
    Any,
    Acyclic,
}

const EDGE: &str = "<e a=$S:x b=$S:y w=$S:w/>";

/// Each gives `<v of=… is=…/>`, perhaps with more attributes. `E` is an edge from `x` to `y`.
const RULES: &[(Edges, &[&str])] = &[
    (
        Edges::Acyclic,
        &[
            "<v of=$S:x is=$S:v/> <- <n>$S:x</n> ; $S:s = sum $S:k { E, <v of=$S:y is=$S:u/>, Mul($S:u, $S:w, $S:k) } ; Add($S:s, 1, $S:v)",
        ],
    ),
    (
        Edges::Any,
        &[
            "@least v is",
            "<v of=\"n0\" is=\"0\"/>",
            "<v of=$S:y is=$S:v/> <- <v of=$S:x is=$S:u/> ; E ; Add($S:u, $S:w, $S:v)",
        ],
    ),
    (
        Edges::Acyclic,
        &[
            "<v of=$S:x is=\"0\"/> <- <n>$S:x</n> ; not { E }",
            "<v of=$S:x is=$S:v/> <- <n>$S:x</n> ; $S:m = max $S:u { E, <v of=$S:y is=$S:u/> } ; Add($S:m, 1, $S:v)",
        ],
    ),
    (
        Edges::Acyclic,
        &[
            "@greatest v is",
            "<v of=$S:x is=\"0\"/> <- <n>$S:x</n>",
            "<v of=$S:y is=$S:v/> <- <v of=$S:x is=$S:u/> ; E ; Add($S:u, $S:w, $S:v)",
        ],
    ),
    (Edges::Acyclic, &["<v of=$S:x is=\"won\"/> <- E ; not { <v of=$S:y is=\"won\"/> }"]),
    (
        Edges::Any,
        &[
            "@least v is",
            "<v of=$S:x is=$S:x/> <- <n>$S:x</n>",
            "<v of=$S:y is=$S:l/> <- <v of=$S:x is=$S:l/> ; E",
            "<v of=$S:x is=$S:l/> <- <v of=$S:y is=$S:l/> ; E",
        ],
    ),
    (
        Edges::Acyclic,
        &[
            "<v of=$S:x is=$S:t>$E:all</v> <- <n>$S:x</n> ; $S:t = count { E } ; $E:all = list <in>$S:u</in> { E, <v of=$S:y is=$S:u>$E:_</v> order by $S:w limit 2 }",
        ],
    ),
    (
        Edges::Acyclic,
        &[
            "@least v is",
            "<v of=$S:x is=\"0\"/> <- <n>$S:x</n>",
            "xdd:step($S:y, $S:v) <- <v of=$S:x is=$S:u/> ; E ; Sub($S:u, $S:w, $S:v)",
            "<v of=$S:y is=$S:v/> <- xdd:step($S:y, $S:v)",
        ],
    ),
    (
        Edges::Acyclic,
        &[
            "<v of=$S:x is=$S:v/> <- <n>$S:x</n> ; optional { E, <v of=$S:y is=$S:u/>, Add($S:u, $S:w, $S:k) } ; Default($S:k, 0, $S:v)",
        ],
    ),
    (
        Edges::Any,
        &[
            "@least v is",
            "<v from=$S:x of=$S:y is=$S:w/> <- E",
            "<v from=$S:s of=$S:y is=$S:v/> <- <v from=$S:s of=$S:x is=$S:u/> ; <v from=$S:x of=$S:y is=$S:t/> ; Add($S:u, $S:t, $S:v) ; LE($S:v, 7)",
        ],
    ),
    // What leads to what is itself derived through a block, so the order cannot be known beforehand.
    (
        Edges::Acyclic,
        &[
            "<on a=$S:x b=$S:y/> <- E ; not { <v of=$S:y is=\"2\"/> }",
            "<v of=$S:x is=$S:v/> <- <n>$S:x</n> ; $S:v = count { <on a=$S:x b=$S:y/>, <v of=$S:y is=$S:_/> }",
        ],
    ),
    (
        Edges::Any,
        &[
            "@least v is",
            "<v of=\"n0\" is=\"0\"> <a/> <a/> </v>",
            "<v of=$S:y is=$S:v>$E:c</v> <- <v of=$S:x is=$S:u>$E:c</v> ; E ; Add($S:u, $S:w, $S:v)",
        ],
    ),
];

const QUERIES: &[&str] = &[
    "query all: <r of=$S:x is=$S:v $P:p>$E:c</r> <- <v of=$S:x is=$S:v $P:p>$E:c</v>",
    "query one($S:p): <r>$S:v</r> <- <v of=$S:p is=$S:v $P:_>$E:_</v>",
    "query two: <r>$S:x</r> <- <v of=$S:x is=\"2\" $P:_>$E:_</v>",
    "query next($S:p): <r of=$S:y is=$S:v/> <- <e a=$S:p b=$S:y w=$S:_/> ; optional { <v of=$S:y is=$S:v/> } ; not { <v of=$S:y is=\"1\"/> }",
    "query top: list <r>$S:x</r> <- <v of=$S:x is=$S:v $P:_>$E:_</v> order by $S:v desc limit 3",
];

/// `number` takes the rules in turn, so that a few seeds reach them all.
pub(super) fn case(dice: &Dice, number: usize) -> Case {
    let ((edges, rules), mut case) = (RULES[number % RULES.len()], Case::default());
    let mut add = |text: &str| {
        case.clauses.push(Written::new(
            false,
            &text.replace(" E,", &format!(" {EDGE},")).replace(" E ", &format!(" {EDGE} ")),
        ))
    };
    (0..6).for_each(|node| add(&format!("<n>n{node}</n>")));
    for _ in 0..dice.between(6, 10) {
        let from = dice.below(5);
        let to = if edges == Edges::Any { dice.below(6) } else { dice.between(from + 1, 5) };
        add(&format!("<e a=\"n{from}\" b=\"n{to}\" w=\"{}\"/>", dice.between(1, 4)));
    }
    rules.iter().chain(QUERIES).for_each(|text| add(&format!("{text} ")));
    if rules[0].starts_with('@') && rules.len() < 4 && dice.chance(50) {
        let document =
            |value| format!("<v xmlns=\"urn:x:\" of=\"n{}\" is=\"{value}\"/>", dice.between(1, 2));
        case.documents.extend([1, 9, 8].map(document));
    }
    case.parameters.push(("p".into(), Text::plain(format!("n{}", dice.below(4)))));
    case
}
