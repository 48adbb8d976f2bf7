//! Random SPARQL queries, and datasets for them.
//!
//! What stands between [`OPEN`] and [`CLOSE`] may be dropped to shrink a case.

use std::cell::{Cell, RefCell};

use crate::agreement::case::NAMESPACE;
use crate::agreement::dice::Dice;

pub(super) const OPEN: char = '⟦';
pub(super) const CLOSE: char = '⟧';

const VARIABLES: [&str; 5] = ["?a", "?b", "?c", "?d", "?e"];
const NODES: [&str; 4] = [":n1", ":n2", ":n3", ":n4"];
const PREDICATES: [&str; 3] = [":p", ":q", ":r"];
const GRAPHS: [&str; 2] = [":g1", ":g2"];
const LITERALS: [&str; 8] = ["1", "2", "3", "2.5", "'x'", "'xy'", "'x'@en", "true"];

/// Lines of TriG.
pub(super) fn statements(dice: &Dice) -> Vec<String> {
    let statement = |_| {
        let object = if dice.chance(60) { dice.pick(&NODES) } else { dice.pick(&LITERALS) };
        let triple = format!("{} {} {object} .", dice.pick(&NODES), dice.pick(&PREDICATES));
        if dice.chance(50) { format!("{} {{ {triple} }}", dice.pick(&GRAPHS)) } else { triple }
    };
    (0..dice.between(12, 22)).map(statement).collect()
}

/// With `is_plain`, it leaves out all that the standard leaves open, or that spareval gets wrong.
pub(super) fn query(dice: &Dice, is_plain: bool) -> String {
    let author =
        Author { dice, is_plain, made: RefCell::default(), is_in_exists: Cell::new(false) };
    let body = match dice.below(12) {
        0 => format!("ASK {}", author.group(0)),
        1 => {
            let pattern = author.group(0);
            let triple = |_| format!("{} :made {} .", author.variable(), author.variable());
            format!("CONSTRUCT {{ {} }} WHERE {pattern}", (0..2).map(triple).collect::<String>())
        }
        _ => author.select(0),
    };
    format!("PREFIX : <{NAMESPACE}>\n{body}\n")
}

struct Author<'a> {
    dice: &'a Dice,
    is_plain: bool,
    /// The variables of `BIND` and `AS`, each of which is assigned once.
    made: RefCell<Vec<String>>,
    is_in_exists: Cell<bool>,
}

fn droppable(text: String) -> String {
    format!("{OPEN}{text}{CLOSE}")
}

impl Author<'_> {
    fn variable(&self) -> String {
        let made = self.dice.any(self.made.borrow().iter().cloned());
        let usual = &VARIABLES[..self.dice.between(2, VARIABLES.len())];
        made.filter(|_| self.dice.chance(25)).unwrap_or_else(|| self.dice.pick(usual).into())
    }

    fn new_variable(&self) -> String {
        let mut made = self.made.borrow_mut();
        let name = format!("?v{}", made.len());
        made.push(name.clone());
        name
    }

    fn constant(&self) -> String {
        self.dice.pick(if self.dice.chance(50) { &NODES[..] } else { &LITERALS }).into()
    }

    fn several(&self, least: usize, most: usize, one: impl Fn() -> String) -> Vec<String> {
        (0..self.dice.between(least, most)).map(|_| one()).collect()
    }

    fn select(&self, depth: usize) -> String {
        let (dice, pattern) = (self.dice, self.group(depth));
        let mut shown = self.several(1, 3, || self.variable());
        shown.sort();
        shown.dedup();
        let (mut columns, mut grouping) = (shown.clone(), String::new());
        if dice.chance(25) {
            shown.truncate(dice.below(3));
            columns.clone_from(&shown);
            if !shown.is_empty() {
                grouping = format!(" GROUP BY {}", shown.join(" "));
            }
            if dice.chance(20) {
                grouping += &droppable(format!(" HAVING ({} > 1)", self.aggregate()));
            }
            for aggregate in self.several(1, 2, || self.aggregate()) {
                shown.push(self.new_variable());
                columns.push(format!("({aggregate} AS {})", shown[shown.len() - 1]));
            }
        } else if dice.chance(20) {
            let expression = self.expression(depth + 1);
            shown.push(self.new_variable());
            columns.push(format!("({expression} AS {})", shown[shown.len() - 1]));
        } else if dice.chance(40) {
            return format!("SELECT {}* {pattern}", dice.pick(&["", "", "DISTINCT "]));
        }
        let distinct = dice.pick(&["", "", "DISTINCT "]);
        format!("SELECT {distinct}{} {pattern}{grouping}{}", columns.join(" "), self.slice(&shown))
    }

    fn slice(&self, shown: &[String]) -> String {
        if !self.dice.chance(25) {
            return String::new();
        }
        let direction = || self.dice.pick(&["ASC", "DESC"]);
        // The order of a number and a string, for one, is open.
        let keys: Vec<_> = match self.is_plain {
            true => {
                let key =
                    |it| format!("{}(CONCAT(STR({it}), COALESCE(LANG({it}), '')))", direction());
                shown.iter().map(key).collect()
            }
            false => self.several(0, 2, || format!("{}({})", direction(), self.dice.pick(shown))),
        };
        let order = if keys.is_empty() { "" } else { " ORDER BY " };
        let cut = self.dice.pick(&["LIMIT 1", "LIMIT 3", "LIMIT 2 OFFSET 1", "OFFSET 2"]);
        droppable(format!("{order}{} {cut}", keys.join(" ")))
    }

    fn aggregate(&self) -> String {
        let (distinct, variable) = (self.dice.pick(&["", "", "DISTINCT "]), self.variable());
        match self.dice.below(6) {
            0 | 1 => "COUNT(*)".into(),
            2 => format!("COUNT({distinct}{variable})"),
            _ if self.is_plain => {
                let function = self.dice.pick(&["SUM", "MIN", "MAX"]);
                format!("{function}({distinct}COALESCE({variable} + 0, 7))")
            }
            3 => "COUNT(DISTINCT *)".into(),
            _ => {
                let functions = ["SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"];
                format!("{}({distinct}{variable})", self.dice.pick(&functions))
            }
        }
    }

    fn group(&self, depth: usize) -> String {
        let first = if self.dice.chance(80) { self.triple() } else { self.part(depth + 1) };
        let others = self.several(0, 3 - depth.min(2), || droppable(self.part(depth + 1) + " "));
        format!("{{ {} {}}}", droppable(first), others.concat())
    }

    fn part(&self, depth: usize) -> String {
        match self.dice.below(if depth > 2 { 8 } else { 20 }) {
            0..4 => self.triple(),
            4 | 5 | 8 => format!("FILTER ({})", self.condition(depth)),
            6 if self.is_plain && self.is_in_exists.get() => self.triple(),
            6 => {
                let expression = self.expression(depth);
                format!("BIND ({expression} AS {})", self.new_variable())
            }
            7 => self.values(),
            9..13 => format!("OPTIONAL {}", self.group(depth)),
            13 | 14 => format!("{} UNION {}", self.group(depth), self.group(depth)),
            // spareval does not solve the other parts once for each graph.
            15 if self.is_plain && self.dice.chance(50) => {
                format!("GRAPH ?g {{ {} OPTIONAL {{ {} }} }}", self.triple(), self.triple())
            }
            15 if self.is_plain => format!("GRAPH :g1 {}", self.group(depth)),
            15 => format!("GRAPH {} {}", self.dice.pick(&["?g", "?g", ":g1"]), self.group(depth)),
            16 => self.group(depth),
            // The standard's substitution into these is known to be broken.
            _ if self.is_plain && self.is_in_exists.get() => self.triple(),
            17 => format!("MINUS {}", self.group(depth)),
            _ => format!("{{ {} }}", self.select(depth)),
        }
    }

    fn values(&self) -> String {
        let first = self.dice.below(4);
        let names = &VARIABLES[first..first + self.dice.between(1, 2)];
        let cell = |_| if self.dice.chance(20) { "UNDEF ".into() } else { self.constant() + " " };
        let row = || droppable(format!("({})", names.iter().map(cell).collect::<String>()));
        format!("VALUES ({}) {{ {} }}", names.join(" "), self.several(1, 4, row).concat())
    }

    fn triple(&self) -> String {
        let dice = self.dice;
        let subject = if dice.chance(12) { dice.pick(&NODES).into() } else { self.variable() };
        let object = match dice.below(20) {
            0 | 1 => self.constant(),
            2 => "[]".into(),
            _ => self.variable(),
        };
        let constants = [&subject, &object].iter().filter(|it| !it.starts_with(['?', '['])).count();
        let path = match dice.below(10) {
            0 => "?p".into(),
            1 | 2 if !self.is_plain => self.path(0, true),
            1 | 2 if constants == 0 => self.path(0, false),
            // spareval joins a constant to itself only if the graph has it, and between two constants it counts no paths.
            1 | 2 if constants == 1 => self.path(0, false).replace(['*', '?'], "+"),
            _ => dice.pick(&PREDICATES).into(),
        };
        format!("{subject} {path} {object} .")
    }

    /// Outside a repetition, spareval gives only once what two alternatives both reach.
    fn path(&self, depth: usize, may_branch: bool) -> String {
        let inner = |may_branch| self.path(depth + 1, may_branch);
        let negated = &[":p", ":p|:q", "^:p", ":q|^:r"][..3 + usize::from(may_branch)];
        match self.dice.below([7, 14, 1][depth.min(2)]) {
            1 => format!("^({})", inner(may_branch)),
            2 => format!("({}/{})", inner(may_branch), inner(may_branch)),
            3 if may_branch => format!("({}|{})", inner(true), inner(true)),
            3 | 4 => format!("({})+", inner(true)),
            5 => format!("({}){}", inner(true), self.dice.pick(&["*", "?"])),
            6 => format!("!({})", self.dice.pick(negated)),
            _ => self.dice.pick(&PREDICATES).into(),
        }
    }

    fn condition(&self, depth: usize) -> String {
        let (dice, variable) = (self.dice, self.variable());
        let inner = || self.condition(depth + 1);
        match dice.below(if depth > 2 { 9 } else { 16 }) {
            0 => format!("{variable} {} {}", dice.pick(&["=", "!="]), self.variable()),
            1 => format!("{variable} {} {}", dice.pick(&["=", "!="]), self.constant()),
            2 => format!("{variable} {} 2", dice.pick(&["<", ">=", "<="])),
            3 | 4 => format!("{}BOUND({variable})", dice.pick(&["", "!"])),
            5 => format!("{}({variable})", dice.pick(&["isIRI", "isLiteral", "isNumeric"])),
            6 => format!("sameTerm({variable}, {})", self.expression(depth + 1)),
            7 => {
                let members =
                    self.several(usize::from(self.is_plain), 3, || self.constant()).join(", ");
                format!("{variable} {}IN ({members})", dice.pick(&["", "NOT "]))
            }
            8 => format!("{} = {}", self.expression(depth + 1), self.expression(depth + 1)),
            9 => format!("({}) && ({})", inner(), inner()),
            10 | 11 => format!("({}) || ({})", inner(), inner()),
            12 => format!("!({})", inner()),
            _ => {
                let was_in = self.is_in_exists.replace(true);
                let pattern = self.group(depth);
                self.is_in_exists.set(was_in);
                format!("{}EXISTS {pattern}", dice.pick(&["", "NOT "]))
            }
        }
    }

    fn expression(&self, depth: usize) -> String {
        let inner = || self.expression(depth + 1);
        match self.dice.below(if depth > 3 { 5 } else { 9 }) {
            0 | 1 => self.variable(),
            2 => self.constant(),
            3 => format!("({} {} 1)", self.variable(), self.dice.pick(&["+", "-", "*"])),
            4 => format!("STR({})", self.variable()),
            5 | 6 => format!("COALESCE({}, {})", inner(), inner()),
            7 => format!("IF({}, {}, {})", self.condition(depth + 1), inner(), inner()),
            _ => format!("({})", self.condition(depth + 1)),
        }
    }
}
