//! Recursive definitions of the classic shapes, and clauses that only a caller completes.

use super::case::{Case, Written};
use super::dice::Dice;
use crate::base::term::Text;

/// `e(x,y)` is an edge, and `t(x,y)` and `u(x,y)` are derived.
const RULES: &[&[&str]] = &[
    &["t(x,z) <- t(x,y) ; e(y,z)"],
    &["t(x,z) <- e(x,y) ; t(y,z)"],
    &["t(x,z) <- t(x,y) ; t(y,z)"],
    &["t(y,x) <- t(x,y)", "t(x,z) <- t(x,y) ; t(y,z)"],
    &["t(y,x) <- t(x,y)", "t(x,z) <- t(x,y) ; e(y,z)"],
    &["t(x,z) <- t(x,y) ; e(y,z)", "t(x,z) <- e(y,x) ; t(y,z)"],
    &["t(x,z) <- t(x,y) ; e(y,z)", "t(x,z) <- t(x,y) ; e(z,y)"],
    &["t(x,y) <- e(a,x) ; t(a,b) ; e(b,y)"],
    &["t(x,z) <- u(x,y) ; e(y,z)", "u(x,z) <- t(x,y) ; e(y,z)"],
    &["t(x,z) <- t(x,y) ; e(y,z) ; NE($S:x, $S:z)"],
    &["t(x,z) <- e(x,y) ; t(y,z) ; NE($S:y, x:n2)"],
    &["t(x,z) <- t(x,y) ; t(y,z) ; NE($S:x, $S:z)"],
    &["t(x,z) <- t(x,y) ; e(y,z) ; <xdd:Not> e(z,y) </xdd:Not>"],
    &["t(x,z) <- t(y,x) ; e(y,z)"],
    &["t(x,z) <- t(x,y) ; t(y,z)", "t(y,x) <- t(0,x) ; e(x,y) ; t(y,1)"],
    &["t(x,z) <- t(x,y) ; t(y,z) ; e(z,x)"],
    &["t(x,x) <- t(x,y) ; e(y,z)", "t(x,z) <- e(x,y) ; t(y,z)"],
    &["t(x,z) <- t(x,y) ; e(y,z) ; e(x,a)"],
];

const BASES: &[&str] = &[
    "t(x,y) <- e(x,y)",
    "t(x,y) <- e(x,y)",
    "t(x,y) <- e(x,y)",
    "t(y,x) <- e(x,y)",
    "t(x,y) <- e(a,x) ; e(a,y) ; NE($S:x, $S:y)",
    "t(x,x) <- e(x,y)",
];

/// `0` and `1` are constants, and `p` is a parameter.
const QUERIES: &[&str] = &[
    "<r a=$S:x b=$S:y/> <- t(x,y)",
    "<r>$S:y</r> <- t(0,y)",
    "<r>$S:x</r> <- t(x,1)",
    "<r>$S:y</r> <- t(p,y)",
    "<r>$S:x</r> <- t(x,p)",
    "<r/> <- t(0,p)",
    "<r>$S:x</r> <- t(x,x)",
    "<r a=$S:x b=$S:z/> <- t(x,y) ; e(y,z) ; t(z,x)",
    "<r a=$S:x b=$S:b/> <- e(x,y) ; t(y,z) ; e(z,a) ; t(a,b)",
    "<r>$S:y</r> <- t(p,y) ; t(y,1)",
    "<r a=$S:x b=$S:y/> <- e(p,x) ; t(x,y)",
    "<r>$S:x</r> <- e(x,y) ; <xdd:Not> t(p,x) </xdd:Not>",
    "<r a=$S:x>$E:s</r> <- e(x,a) ; <xdd:SetOf> <xdd:Set>$E:s</> <xdd:Constructor> <v>$S:y</v> </> <xdd:Pattern> t(x,y) </xdd:Pattern> </xdd:SetOf>",
];

/// Ways to write a pair, and whether they need `@graph`.
const FORMS: &[(&str, bool)] = &[
    ("<NAME from=FIRST to=SECOND/>", false),
    ("<NAME from=FIRST to=SECOND/>", false),
    ("<NAME rdf:about=FIRST> <NAME-to rdf:resource=SECOND/> </>", false),
    ("<pair> <kind>NAME</kind> <ends> <a k=FIRST/> <b k=SECOND/> </ends> </pair>", false),
    ("xdd:NAME(FIRST, SECOND)", false),
    ("<rdf:Description rdf:about=FIRST> <NAME rdf:resource=SECOND/> </>", true),
    ("<rdf:Description rdf:about=FIRST> <NAME rdf:resource=SECOND/> </>", true),
];

/// Rules in the manner of RDFS, whose heads have variable names.
const SCHEMA: &[(&str, bool)] = &[
    (
        "<$S:d rdf:about=$S:x/> <- <$S:c rdf:about=$S:x/> ; <rdf:Description rdf:about=$S:c> <sub rdf:resource=$S:d/> </>",
        true,
    ),
    (
        "<rdf:Description rdf:about=$S:x> <$S:q>$E:o</> </> <- <rdf:Description rdf:about=$S:x> <$S:p>$E:o</> </> ; <rdf:Description rdf:about=$S:p> <sub rdf:resource=$S:q/> </>",
        true,
    ),
    (
        "<$S:c rdf:about=$S:y/> <- <rdf:Description rdf:about=$S:_> <$S:p rdf:resource=$S:y/> </> ; <rdf:Description rdf:about=$S:p> <range rdf:resource=$S:c/> </>",
        true,
    ),
    (
        "<rdf:Description rdf:about=$S:x> <sub rdf:resource=$S:z/> </> <- <rdf:Description rdf:about=$S:x> <sub> <rdf:Description> <sub rdf:resource=$S:z/> </> </> </>",
        true,
    ),
    (
        "<$S:d rdf:about=$S:x> $E:all </> <- <$S:c rdf:about=$S:x> $E:all </> ; <rdf:Description rdf:about=$S:c> <sub rdf:resource=$S:d/> $E:_ </>",
        false,
    ),
    (
        "<a rdf:about=$S:x> <p>$S:v</p> <q>$S:v</q> $E:rest </a> <- <a rdf:about=$S:x> <p>$S:v</p> $E:rest </a>",
        false,
    ),
    ("<$I:around> <q>$S:v</q> </> <- <$I:around> <p>$S:v</p> </>", false),
    (
        "<route> $E:rest <$N:n $P:p>$E:e</> </route> <- <route> <$N:n $P:p>$E:e</> $E:rest </route>",
        false,
    ),
    ("<a k=$S:m/> <- <a k=$S:n $P:_> $E:_ </a> ; LT($S:n, 4) ; Add($S:n, 1, $S:m)", false),
];

/// Forms whose cycles only the schema's rules close.
const BESIDE_SCHEMA: &[&str] = &[
    "<d rdf:about=$S:x/> <- <a rdf:about=$S:x/> ; <xdd:Not> <c rdf:about=$S:x/> </xdd:Not>",
    "<f rdf:about=$S:x/> <- <rdf:Description rdf:about=$S:x> <$S:_>$E:_</> </> ; <xdd:Not> <d rdf:about=$S:x/> </xdd:Not>",
    "<rdf:Description rdf:about=$S:x> <s>$S:n</s> </> <- <$S:_ rdf:about=$S:x/> ; Count($E:all, $S:n) ; <xdd:SetOf> <xdd:Set>$E:all</> <xdd:Constructor> <v>$E:o</v> </> <xdd:Pattern> <rdf:Description rdf:about=$S:x> <q>$E:o</q> </> </xdd:Pattern> </xdd:SetOf>",
];

/// Descriptions whose model is infinite. `#` is a small number, and `~` a few items.
const BOUNDED_BY_THE_QUERY: &[&[&str]] = &[
    &[
        "<f n=\"0\">1</f>",
        "<f n=$S:n>$S:v</f> <- GT($S:n, 0) ; Sub($S:n, 1, $S:m) ; <f n=$S:m>$S:w</f> ; Mul($S:w, $S:n, $S:v)",
        "<ask>#</ask>",
        "query a: <r>$S:v</r> <- <f n=\"#\">$S:v</f>",
        "query b: <r n=$S:n>$S:v</r> <- <f n=$S:n>$S:v</f> ; <ask>$S:n</ask>",
        "query c: <r>$S:n</r> <- <ask>$S:n</ask> ; <xdd:Not> <f n=$S:n>#</f> </xdd:Not>",
    ],
    &[
        "<join> <a><route/></a> <b><route>$E:y</route></b> <c><route>$E:y</route></c> </join>",
        "<join> <a><route> <v>$S:h</v> $E:x </route></a> <b>$E:y</b> <c><route> <v>$S:h</v> $E:z </route></c> </join> <- <join> <a><route>$E:x</route></a> <b>$E:y</b> <c><route>$E:z</route></c> </join>",
        "query a: <r>$E:z</r> <- <join> <a><route>~</route></a> <b><route>~</route></b> <c>$E:z</c> </join>",
    ],
    &[
        "<size n=\"0\"/>",
        "<size n=$S:n> <v>$S:x</v> $E:rest </size> <- <size n=$S:m> $E:rest </size> ; Add($S:m, 1, $S:n)",
        "<bag>~</bag>",
        "query a: <r>$S:n</r> <- <size n=$S:n>~</size>",
        "query b: <r>$S:n</r> <- <size n=$S:n>$E:all</size> ; <bag>$E:all</bag>",
    ],
    &[
        "<may who=\"1\" do=$S:any/>",
        "<may who=$S:any do=\"#\"/>",
        "<can who=$S:w do=$S:d/> <- <may who=$S:w do=$S:d/> ; NE($S:w, $S:d)",
        "<asks who=\"#\" do=\"#\"/>",
        "<asks who=\"1\" do=\"#\"/>",
        "query a: <r a=$S:w b=$S:d/> <- <can who=$S:w do=$S:d/> ; <asks who=$S:w do=$S:d/>",
        "query b: <r a=$S:w b=$S:d/> <- <xdd:Not> <may who=$S:w do=$S:d/> </xdd:Not> ; <asks who=$S:w do=$S:d/>",
    ],
    &[
        "<even><z/></even>",
        "<even><s><s>$E:n</s></s></even> <- <even>$E:n</even>",
        "query a: <r/> <- <even><s><s><s><s><z/></s></s></s></s></even>",
        "query b: <r/> <- <even><s><s><s><z/></s></s></s></even>",
    ],
];

/// Adds edges and a recursive relation over them. Gives queries for it.
pub(super) fn add_closure(case: &mut Case, dice: &Dice) -> Vec<Written> {
    let (form, graph) = dice.pick(FORMS);
    let node = || format!("n{}", dice.below(5));
    let write = |text: &str| {
        let (mut text, constants) = (text.to_owned(), [node(), node()]);
        let term = |letter: u8| match letter {
            b'0' | b'1' => format!("x:{}", constants[usize::from(letter - b'0')]),
            _ => format!("$S:{}", char::from(letter)),
        };
        let is_pair = |it: &[u8]| matches!(it, [b'e' | b't' | b'u', b'(', _, b',', _, b')']);
        while let Some(at) = text.as_bytes().windows(6).position(is_pair) {
            let pair = &text.as_bytes()[at..];
            let atom = form.replace("NAME", &text[at..=at]).replace("FIRST", &term(pair[2]));
            text.replace_range(at..at + 6, &atom.replace("SECOND", &term(pair[4])));
        }
        let mut written = Written::new(graph, &text);
        dice.shuffle(&mut written.body);
        written
    };
    for _ in 0..dice.between(3, 7) {
        // Some pairs of the derived relation are stated too.
        let name = if dice.chance(10) { "t" } else { "e" };
        match graph && dice.chance(70) {
            true => {
                case.triples.push(format!("<urn:x:{}> <urn:x:{name}> <urn:x:{}> .", node(), node()))
            }
            false => case.clauses.push(write(&format!("{name}(0,1)"))),
        }
    }
    case.clauses.extend([dice.pick(BASES)].iter().chain(dice.pick(RULES)).map(|rule| write(rule)));
    case.parameters.push(("p".into(), Text::plain(format!("urn:x:{}", node()))));
    let query = |number| {
        let text = dice.pick(QUERIES);
        let parameters = if text.contains("(p,") || text.contains(",p)") { "($S:p)" } else { "" };
        write(&format!("query closure{number}{parameters}: {text}"))
    };
    (0..2).map(query).collect()
}

/// A transitive relation large enough for the evaluator to treat it as such: a chain with most of
/// its short cuts stated, and a pair that follows only once it is closed.
pub(super) fn large_closure(dice: &Dice) -> Case {
    let (nodes, percent) = dice.pick(&[(13, 5), (20, 97)]);
    let mut case = Case::default();
    for (from, to) in (0..nodes).flat_map(|from| (from + 1..nodes).map(move |to| (from, to))) {
        if to == from + 1 || dice.chance(percent) {
            case.clauses.push(Written::new(false, &format!("<t from=\"{from}\" to=\"{to}\"/>")));
        }
    }
    let (last, back) = (nodes - 1, dice.between(nodes - 3, nodes));
    let rules = [
        "<t from=$S:x to=$S:z/> <- <t from=$S:x to=$S:y/> ; <t from=$S:y to=$S:z/>",
        &format!("<t from=$S:y to=\"{back}\"/> <- <t from=\"0\" to=$S:y/> ; GE($S:y, {last})"),
        "query all: <r a=$S:x b=$S:y/> <- <t from=$S:x to=$S:y/>",
    ];
    case.clauses.extend(rules.map(|rule| Written::new(false, rule)));
    case
}

pub(super) fn add_schema(case: &mut Case, dice: &Dice) {
    for _ in 0..dice.between(1, 3) {
        let (rule, graph) = dice.pick(SCHEMA);
        case.clauses.push(Written::new(graph, rule));
    }
    let forms = BESIDE_SCHEMA.iter().filter(|_| dice.chance(30));
    case.clauses.extend(forms.map(|rule| Written::new(true, rule)));
    let statements =
        ["a sub b", "b sub c", "c sub a", "d sub a", "p sub q", "r sub p", "q sub r", "p range c"];
    for statement in statements.iter().filter(|_| dice.chance(40)) {
        let words: Vec<&str> = statement.split(' ').collect();
        let [subject, predicate, object] = words[..] else { continue };
        if dice.chance(50) {
            case.triples.push(format!("<urn:x:{subject}> <urn:x:{predicate}> <urn:x:{object}> ."));
        } else {
            let unit = format!(
                "<rdf:Description rdf:about={subject}> <{predicate} rdf:resource={object}/> </>"
            );
            case.clauses.push(Written::new(false, &unit));
        }
    }
}

pub(super) fn bounded_by_the_query(dice: &Dice) -> Case {
    let number = || dice.below(5).to_string();
    let write = |template: &&str| {
        let fill = |sign| match sign {
            '#' => number(),
            '~' => (0..dice.below(4)).map(|_| format!("<v>{}</v>", number())).collect(),
            other => other.to_string(),
        };
        let mut written = Written::new(false, &template.chars().map(fill).collect::<String>());
        dice.shuffle(&mut written.body);
        written
    };
    Case {
        clauses: dice.pick(BOUNDED_BY_THE_QUERY).iter().map(write).collect(),
        needs_demand: true,
        ..Case::default()
    }
}
