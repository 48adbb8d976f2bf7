//! Random rules over a graph in which some names are equal, in the notation of [`joins`](super::joins).

use super::case::Case;
use super::dice::Dice;
use super::joins::written;

const COPYING: &[&str] = &[
    "<rdf:Description rdf:about=B> <P>$E:o</> </> <- <rdf:Description rdf:about=A> <P>$E:o</> </> ; g(A,same,B)",
    "g(O,P,B) <- g(O,P,A) ; g(A,same,B)",
    "t(X,Y) <- g(X,e,Y)",
    "u(X,Y) <- g(X,f,Y)",
];

const RULES: &[&str] = &[
    "g(X,same,Z) <- g(X,same,Y) ; g(Y,same,Z)",
    "g(X,same,Y) <- g(X,f,Z) ; g(Y,f,Z) ; Different(X, Y)",
    "g(Y,same,Z) <- g(X,e,Y) ; g(X,e,Z) ; Different(Y, Z) ; n(X,K)",
    "g(X,same,Y) <- t(X,Y) ; u(Y,X)",
    "g(X,two,Z) <- g(X,e,Y) ; g(Y,f,Z)",
    "g(X,two,Y) <- g(X,e,Y) ; ?(X, Y)",
    "g(X,two,Z) <- g(X,two,Y) ; g(Y,two,Z)",
    "g(X,two,Z) <- g(X,two,Y) ; g(Y,two,Z) ; Different(X, Z)",
    "g(X,f,Z) <- g(X,f,Y) ; g(Y,two,Z)",
    "g(Y,two,3) <- g(5,e,Y)",
    "g(X,two,Z) <- g(X,f,Y) ; Add(Y, 1, Z) ; LT(Z, 8)",
    "g(X,two,Y) <- u(X,Y) ; <xdd:Not> n(Y,K) </xdd:Not>",
    "g(X,B,Y) <- g(X,A,Y) ; g(A,same,B)",
    "t(X,Z) <- t(X,Y) ; g(Y,e,Z)",
    "t(X,Z) <- t(X,Y) ; t(Y,Z)",
    "t(X,Z) <- t(X,Y) ; u(Y,Z) ; ?(X, Z)",
    "u(X,X) <- n(X,K)",
    "u(X,Y) <- t(X,4) ; g(Y,P,X)",
];

const QUERIES: &[&str] = &[
    "<r a=X b=Y/> <- g(X,same,Y)",
    "<r a=X b=Y/> <- g(X,two,Y)",
    "<r a=X b=Y/> <- t(X,Z) ; u(Z,Y)",
    "<r a=X b=X/> <- t(X,X)",
    "<r a=Y b=P/> <- g(6,P,Y)",
    "<r a=X b=K/> <- u(X,Y) ; n(Y,K)",
    "<r a=X b=Y/> <- t(X,Y) ; Different(X, Y)",
    "<r a=X n=C/> <- t(X,Y) ; C = count { g(X,P,Z) }",
    "<r n=C/> <- C = count { t(X,Y), u(Y,Z) }",
    "<r a=X/> <- t(X,Y) ; <xdd:Not> u(X,Z), ?(Z, Y) </xdd:Not>",
    "<r/> <- t(X,7) ; u(X,Y)",
];

pub(super) fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let triple = |predicate| format!("g({},{predicate},{})", dice.below(8), dice.below(8));
    let mut lines = Vec::from(["e", "e", "e", "e", "f", "f", "f", "same"].map(triple));
    lines.extend((0..2).map(|number| format!("n({},\"{number}\")", dice.below(8))));
    let mut sometimes =
        |percent, line: &str| lines.extend(dice.chance(percent).then(|| line.to_owned()));
    sometimes(85, "g(Y,same,X) <- g(X,same,Y)");
    sometimes(15, "g(two,same,f)");
    // The block is inside the recursion, so names cannot be merged.
    sometimes(10, "g(X,two,X) <- n(X,K) ; <xdd:Not> g(X,none,Y) </xdd:Not>");
    // Many share one value, which gives more pairs than there are triples.
    if dice.chance(25) {
        lines.extend((0..6).map(|name| format!("g({name},f,7)")).chain([RULES[1].to_owned()]));
    }
    lines
        .extend(COPYING.iter().copied().chain((0..3).map(|_| dice.pick(RULES))).map(str::to_owned));
    lines.extend((0..3).map(|number| format!("query q{number}: {}", dice.pick(QUERIES))));
    written(&lines, dice)
}
