//! Random programs in the manner of Datalog benchmarks: long joins, counters, bounds and new elements.

use super::case::{Case, Written};
use super::dice::Dice;

/// `e` and `f` are edges, `n` gives a node a number, and `t`, `u` and `v` are derived. A capital is a variable.
const PROGRAMS: &[&[&str]] = &[
    &[
        "t(X,Y) <- e(X,Y)",
        "t(X,Z) <- f(X,Y) ; t(Y,A) ; t(A,Z)",
        "t(X,Z) <- f(Y,A) ; t(Y,X) ; t(A,Z)",
        "query q: <r a=X b=Y/> <- t(X,Y)",
    ],
    &[
        "t(X,Y) <- e(X,Y)",
        "t(X,Z) <- t(X,Y) ; t(Y,Z)",
        "u(X,Y) <- t(Z,X) ; v(Z,A) ; t(A,Y)",
        "v(X,Y) <- f(A,X) ; u(A,B) ; f(B,Y)",
        "u(X,Y) <- t(Z,X) ; t(Z,Y)",
        "t(X,Y) <- e(X,Z) ; v(Z,Y)",
        "query q: <r a=X b=Y/> <- v(X,Y)",
    ],
    &[
        "t(X,Y,1) <- e(X,Y)",
        "t(X,Z,M) <- t(X,Y,K) ; e(Y,Z) ; LT(K, 4) ; Add(K, 1, M)",
        "query q: <r a=X b=Y n=K/> <- t(X,Y,K)",
    ],
    &[
        "t(X,Y) <- e(X,Y)",
        "u(X,Z) <- t(X,Y) ; f(Y,Z) ; n(X,K) ; n(Z,M) ; LE(K, M)",
        "t(X,Z) <- u(X,Y) ; e(Y,Z)",
        "query q: <r a=X b=Y/> <- t(X,Y)",
    ],
    &[
        "t(X,X,X) <- e(X,Y)",
        "t(X,Z,P) <- t(X,Y,Q) ; e(Y,Z) ; Length(Q, K) ; LT(K, 3) ; Concat(Q, Z, P)",
        "query q: <r a=X p=P/> <- t(X,Y,P)",
    ],
    &[
        "query q: <r a=X b=Y/> <- n(X,K) ; n(Y,M) ; ?(K, M)",
        "query p: <r a=X b=Y/> <- n(X,K) ; n(Y,M) ; Mul(M, 2, A) ; ?(K, A) ; ?(M, K) ; ?(K, 2)",
        "query c: <r a=X n=C/> <- n(X,K) ; C = count { n(Y,M), ?(M, K) }",
        "query d: <r a=K b=M/> <- n(X,K) ; n(X,M) ; LE(K, M) ; ?(M, 2) ; ?(K, 3)",
        "query m: <r a=X/> <- n(X,K) ; <xdd:Not> n(Y,M), ?(M, K), f(Y,Z) </xdd:Not>",
    ],
    &[
        "t(X,0) <- e(X,Y)",
        "t(Y,1) <- t(X,0) ; e(X,Y)",
        "t(Y,2) <- t(X,1) ; f(X,Y)",
        "t(Y,0) <- t(X,2) ; t(Y,1)",
        "t(X,3) <- t(X,1) ; t(X,2)",
        "t(Y,1) <- t(X,3) ; e(Y,X)",
        "query q: <r a=X b=Y/> <- t(X,Y)",
    ],
    &[
        "t(X,Y) <- e(X,Y)",
        "t(X,Z) <- t(X,Y) ; t(Y,Z)",
        "t(X,A) <- f(X,Y) ; t(Y,Z) ; f(A,Z)",
        "query q: <r a=Y/> <- t(0,Y)",
        "query p: <r a=Y/> <- t(Y,1)",
    ],
    &[
        "t(X,Y) <- e(X,Y)",
        "t(X,Z) <- t(X,Y) ; t(Y,Z) ; Different(Z, X)",
        "t(X,Z) <- t(X,Y) ; f(Y,Z)",
        "query q: <r a=X b=Y/> <- t(X,Y)",
        "query p: <r a=X/> <- n(X,K) ; <xdd:Not> t(Y,Z), n(Z,M), ?(M, K), f(Y,X) </xdd:Not>",
    ],
    &[
        "t(X,Y) <- e(X,A) ; n(Y,K)",
        "t(X,Y) <- f(X,Y)",
        "u(X,Z) <- e(X,Y) ; t(Y,Z)",
        "u(X,Z) <- u(X,Y) ; f(Y,A) ; t(A,Z)",
        "query q: <r a=X b=Y/> <- u(X,Y)",
        "query c: <r a=X n=C/> <- e(X,A) ; C = count { u(X,Y), t(Y,Z), u(X,Z), e(Z,Z) }",
        "query p: <r a=X b=K/> <- n(X,K) ; <xdd:Not> n(Y,M), GT(M, K), Different(X, Y) </xdd:Not>",
    ],
    &[
        "u(X,K,Y) <- e(X,Y) ; n(Y,K)",
        "t(X,K,Y) <- u(X,K,Y)",
        "t(X,K,Z) <- t(X,K,Y) ; u(Y,K,Z) ; ?(Y, Z)",
        "t(X,Z,K) <- t(X,K,Y) ; u(Z,K,Y)",
        "v(Y,X,K) <- u(X,K,Y)",
        "v(Z,X,K) <- v(Y,X,K) ; e(Y,Z)",
        "v(Z,X,K) <- v(Y,X,K) ; f(Z,Y)",
        "query q: <r a=X k=K b=Y/> <- t(X,K,Y)",
        "query p: <r a=X k=K b=Y/> <- v(X,K,Y)",
    ],
    &[
        "<t at=X><w/></t> <- e(X,Y)",
        "<t at=Z><w b=X a=Z> <v n=Y/> <v n=X/> </w></t> <- <t at=X>$E:w</t> ; f(X,Y) ; e(Y,Z)",
        "<u at=X><w> <v n=Y/> <v n=X/> </w></u> <- e(X,Y) ; <t at=Y>$E:w</t>",
        "<u at=X><w> <v n=X/> <v n=Y/> </w></u> <- e(Y,X)",
        "query q: <r a=X>$E:w</r> <- <t at=X>$E:w</t>",
        "query p: <r a=X b=Y/> <- <u at=X>$E:w</u> ; <u at=Y>$E:w</u>",
        "query l: <r a=X>$E:l</r> <- e(X,A) ; $E:l = list <i b=Y>$E:w</i> { e(X,Y), <u at=Y>$E:w</u> }",
    ],
];

/// Some are one number in several spellings, some differ only beyond a float's digits, and one is no number.
const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "2.0",
    "02",
    "3",
    "4",
    "-1",
    "2.5",
    "4e0",
    "16777216",
    "16777217",
    "9007199254740992",
    "9007199254740993",
    "0.1",
    "1e-1",
    "w",
];

pub(super) fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let program = PROGRAMS[seed as usize % PROGRAMS.len()];
    // One node is far more common than the others, which misleads estimates.
    let node = || if dice.chance(25) { 0 } else { dice.below(5) };
    let edge = |_| format!("{}({},{})", dice.pick(&["e", "e", "f"]), node(), node());
    let mut lines: Vec<_> = (0..dice.between(6, 9)).map(edge).collect();
    let number = |_| format!("n({},\"{}\")", dice.below(6), dice.pick(NUMBERS));
    lines.extend((0..7).map(number));
    lines.extend(["e(0,1)", "f(0,1)"].iter().chain(program).map(|&line| line.to_owned()));
    written(&lines, dice)
}

pub(super) fn written(lines: &[String], dice: &Dice) -> Case {
    let write = |line: &String| {
        let mut written = Written::new(true, &spelled(line, dice));
        dice.shuffle(&mut written.body);
        written
    };
    Case { clauses: lines.iter().map(write).collect(), ..Case::default() }
}

/// A line in RDD. `g` is a triple, and `?` any comparison.
fn spelled(line: &str, dice: &Dice) -> String {
    let replace = |pattern: &str, text: &str, by: &dyn Fn(&regex::Captures<'_>) -> String| {
        regex::Regex::new(pattern).unwrap().replace_all(text, by).into_owned()
    };
    let line = replace(r"\b[A-DF-Z]\b", line, &|it| format!("$S:{}", it[0].to_lowercase()));
    let line = replace(r"\bg\(([^,]+),([^,]+),([^)]+)\)", &line, &|it| {
        format!("<rdf:Description rdf:about={}> <{} rdf:resource={}/> </>", &it[1], &it[2], &it[3])
    });
    let line = replace(r"\b[efntuv]\(", &line, &|it| format!("xdd:{}", &it[0]));
    replace(r"\?", &line, &|_| dice.pick(&["LT", "LE", "GT", "GE", "EQ"]).to_owned())
}
