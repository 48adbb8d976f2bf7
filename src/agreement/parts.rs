//! Random patterns with several parts that match many times, and tests that relate the parts.

use super::case::{Case, NAMESPACE, Written};
use super::dice::Dice;

const NAMES: &[&str] = &["a", "a", "a", "b", "b", "b", "route"];

pub(super) fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let mut case = Case { is_in_view: seed.is_multiple_of(3), ..Case::default() };
    for _ in 0..2 {
        let inside = children(dice, 2);
        case.documents.push(format!("<top xmlns='{NAMESPACE}' k='1'>{inside}</top>"));
    }
    if dice.chance(30) {
        let rule =
            "<top k=$S:k> <a k=$S:k/> <b k=\"2\"/> <b k=$S:k/> </top> <- <$I:_> <a k=$S:k/> </>";
        case.clauses.push(Written::new(false, rule));
    }
    for number in 0..3 {
        let mut writer = Writer { dice, variables: 0 };
        let pattern = match dice.below(4) {
            0 => format!("<$I:_> {} </>", writer.host(dice.pick(NAMES), 0)),
            1 => format!("<top $P:_> {} $E:_ </>", writer.host(dice.pick(NAMES), 0)),
            _ => writer.host("top", 1),
        };
        let last = writer.variables;
        let test = format!("{}($S:v1, $S:v{last})", dice.pick(&["LE", "GE", "NE"]));
        let read: String = (1..=last).map(|it| format!(" v{it}=$S:v{it}")).collect();
        let (head, body) = match dice.below(8) {
            0 => (" n=$S:n".to_owned(), format!("$S:n = count {{ {pattern}, {test} }}")),
            1 => (read, format!("in \"data0.xml\" {{ {pattern} }} ; {test}")),
            2 => (read, format!("<top $P:_> $E:_ </> ; optional {{ {pattern}, {test} }}")),
            _ => (read, format!("{pattern} ; {test}")),
        };
        case.clauses.push(Written::new(false, &format!("query q{number}: <r{head}/> <- {body}")));
    }
    let (name, child) = (dice.pick(&["top", "a", "b", "route"]), dice.pick(NAMES));
    let host = format!("<{name} k=$S:j> <{child} k=$S:k>$E:inner</> $E:rest </>");
    let query = "query rest: <r k=$S:k> <in>$E:inner</> $E:rest </r>";
    let body = format!("<$I:_> {host} </> ; GE($S:k, {})", dice.pick(&["2", "$S:j"]));
    case.clauses.push(Written::new(false, &format!("{query} <- {body}")));
    case
}

fn children(dice: &Dice, depth: usize) -> String {
    let child = |_| {
        let name = dice.pick(NAMES);
        let inside =
            if depth > 1 && dice.chance(70) { children(dice, depth - 1) } else { String::new() };
        format!("<{name} k='{}'>{inside}</{name}>", dice.between(1, 3))
    };
    (0..dice.between(3, 5)).map(child).collect()
}

struct Writer<'d> {
    dice: &'d Dice,
    variables: usize,
}

impl Writer<'_> {
    fn variable(&mut self) -> String {
        self.variables += usize::from(self.variables < 2 || self.dice.chance(80));
        format!("$S:v{}", self.variables)
    }

    fn host(&mut self, name: &str, depth: usize) -> String {
        let value = if self.dice.chance(20) { self.variable() } else { "$S:_".to_owned() };
        let parts: String = (0..self.dice.pick(&[2, 2, 2, 3])).map(|_| self.part(depth)).collect();
        let test =
            self.dice.pick(&["", "", "", "", "", "<b k=\"1\">$E:_</b>", "<route $P:_>$E:_</>"]);
        let rest = if self.dice.chance(92) { "$E:_" } else { "" };
        format!("<{name} k={value}> {parts} {test} {rest} </>")
    }

    fn part(&mut self, depth: usize) -> String {
        let name = self.dice.pick(NAMES);
        match self.dice.below(8) {
            0 if depth > 0 => self.host(name, depth - 1),
            1 | 2 if depth > 0 => format!("<{name} $P:_> $E:_ {} </>", self.part(depth - 1)),
            3 => format!("<$I:_> <{name} k={}>$E:_</> </>", self.variable()),
            4 => format!("<$N:_ k={}>$E:_</>", self.variable()),
            _ => format!("<{name} k={}>$E:_</>", self.variable()),
        }
    }
}
