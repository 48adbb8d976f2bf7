//! Random documents with trivia, and clauses over them: the document view, `in`, rewrites and descents.

use super::case::{Case, NAMESPACE, Written};
use super::dice::Dice;
use crate::base::term::Text;

const NAMES: &[&str] = &["a", "a", "a", "b", "b", "route"];
const PATTERN_NAMES: &[&str] = &["a", "a", "a", "$N:_", "$N:_", "$N:_", "b", "route"];
const TEXTS: &[&str] = &["1", "1", "2", "w"];
const GAPS: &[&str] =
    &["", "", "", " ", "\n  ", "<!--c-->", "<?p q?> ", "&#32;", "<![CDATA[ 1]]>", " w ", "2"];

pub(super) fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let mut case = Case { is_in_view: !seed.is_multiple_of(4), ..Case::default() };
    for _ in 0..dice.between(1, 2) {
        let inside = element(dice, dice.between(2, 6));
        case.documents.push(format!(
            "<a xmlns='{NAMESPACE}'>{inside}{}{}</a>",
            dice.pick(GAPS),
            element(dice, 2)
        ));
    }
    case.triples.push(format!("<{NAMESPACE}n> <{NAMESPACE}b> \"1\" ."));
    case.parameters.push(("file".into(), Text::plain("data0.xml")));
    let mut writer =
        Writer { dice, is_in_view: case.is_in_view, variables: Vec::new(), has_rule: false };
    if dice.chance(50) {
        let body = writer.body();
        let head = format!("<c{}>{}</c>", writer.attributes(), writer.content());
        case.clauses.push(Written { graph: false, head, body });
        writer.has_rule = true;
    }
    for number in 0..3 {
        writer.variables.clear();
        case.clauses.push(writer.query(number));
    }
    case
}

fn element(dice: &Dice, depth: usize) -> String {
    let name = dice.pick(NAMES);
    let attributes = dice.pick(&[
        "",
        "",
        "",
        " k='1'",
        " k='2' j='1'",
        " j='1' k='2'",
        " xml:lang='EN'",
        " xmlns:t='urn:t'",
    ]);
    let mut content = String::new();
    if depth == 0 {
        content.extend([
            dice.pick(&["", "", " "]),
            dice.pick(TEXTS),
            dice.pick(&["", "", "\n", "<!--c-->"]),
        ]);
    } else {
        for inner in [depth - 1, 0].into_iter().take(dice.between(1, 2)) {
            content += &format!("{}{}", dice.pick(GAPS), element(dice, inner));
        }
        content += dice.pick(GAPS);
    }
    format!("<{name}{attributes}>{content}</{name}>")
}

struct Writer<'d> {
    dice: &'d Dice,
    is_in_view: bool,
    /// Those that the clause has bound so far.
    variables: Vec<String>,
    /// Whether a rule gives `<c>`.
    has_rule: bool,
}

impl Writer<'_> {
    fn query(&mut self, number: usize) -> Written {
        let dice = self.dice;
        if self.is_in_view && dice.chance(30) {
            let (parameter, source) =
                dice.pick(&[("", ""), ("", "in \"data0.xml\""), ("($S:file)", "in $S:file")]);
            let rules: String = (0..dice.between(1, 3)).map(|_| self.replacement()).collect();
            return Written::new(
                false,
                &format!("query q{number}{parameter}: rewrite {source} {{ {rules} }}"),
            );
        }
        let mut body = self.body();
        if dice.chance(30) {
            let (outside, inside) = (self.variables.len(), self.body().join(", "));
            let (kind, block) = match dice.below(3) {
                0 => ('S', "count".to_owned()),
                1 => ('E', format!("list <m>{}</m>", self.content())),
                _ => ('E', format!("set <m>{}</m>", self.content())),
            };
            self.variables.truncate(outside);
            body.push(format!("${kind}:all = {block} {{ {inside} }}"));
            self.variables.push(format!("${kind}:all"));
        }
        let kind = dice.pick(&["", "", "set "]);
        Written {
            graph: false,
            head: format!("query q{number}: {kind}<r{}>{}</r>", self.attributes(), self.content()),
            body,
        }
    }

    fn replacement(&mut self) -> String {
        self.variables.clear();
        let pattern = self.element(self.dice.pick(&["b", "b", "route"]), 1);
        let body = match self.dice.below(5) {
            0 => format!("<- {}", self.body().join(", ")),
            1 => format!("<- not {{ <b k=\"2\">{}</b> }}", self.known('S').unwrap_or_default()),
            _ => String::new(),
        };
        let with = match self.dice.below(5) {
            0 => String::new(),
            1 => self.known('E').or(self.known('S')).unwrap_or_default(),
            _ => format!("<b{}>{}</b>", self.attributes(), self.content()),
        };
        format!("{pattern} => {with} {body} . ")
    }

    fn body(&mut self) -> Vec<String> {
        (0..self.dice.pick(&[1, 1, 1, 2])).map(|_| self.item()).collect()
    }

    fn item(&mut self) -> String {
        let dice = self.dice;
        if self.has_rule && dice.chance(30) {
            return self.element("c", dice.below(2));
        }
        let mut pattern = self.element(dice.pick(PATTERN_NAMES), dice.pick(&[0, 0, 1, 1, 2, 3]));
        if !self.is_in_view || dice.chance(15) {
            pattern = format!(
                "<{}>{pattern}</>",
                if dice.chance(20) { self.variable('I') } else { "$I:_".to_owned() }
            );
        }
        match dice.below(8) {
            0 => format!("in \"data0.xml\" {{ {pattern} }}"),
            1 => format!("in {} {{ {pattern} }}", self.fresh('S')),
            _ => pattern,
        }
    }

    fn element(&mut self, name: &str, depth: usize) -> String {
        let dice = self.dice;
        let mut tag = match dice.below(24) {
            0 => format!("{name} k={}", self.variable('S')),
            1 if self.is_in_view => format!("{name} xml:lang=\"en\""),
            _ => name.to_owned(),
        };
        let (rest, more) = if self.is_in_view { ("", "") } else { ("$E:_", " $P:_") };
        tag += &if dice.chance(25) { format!(" {}", self.variable('P')) } else { more.to_owned() };
        let choice = dice.below(6);
        let rest = if (depth > 0 || choice > 3) && dice.chance(40) {
            self.variable('E')
        } else {
            rest.to_owned()
        };
        let content = match (depth, choice) {
            (0, 0..3) => self.variable('S'),
            (0, 3) => format!("{} $E:_", self.variable('S')),
            (0, _) => rest,
            (_, choice) => {
                let child = self.element(dice.pick(PATTERN_NAMES), depth - 1);
                let sibling = if dice.chance(10) { self.element("b", 0) } else { String::new() };
                let before = if name == "route" && !self.is_in_view { "$E:_" } else { "" };
                if choice < 4 {
                    format!("{before} <$I:_>{child}</> {sibling} {rest}")
                } else if self.is_in_view && dice.chance(25) {
                    format!("{} {child} {sibling} {rest} $E:_", self.variable('E'))
                } else {
                    format!("{child} {sibling} {rest}")
                }
            }
        };
        format!("<{tag}>{content}</>")
    }

    /// Mostly a new one.
    fn variable(&mut self, kind: char) -> String {
        self.known(kind).filter(|_| self.dice.chance(15)).unwrap_or_else(|| self.fresh(kind))
    }

    fn fresh(&mut self, kind: char) -> String {
        self.variables.push(format!("${kind}:v{}", self.variables.len()));
        self.variables[self.variables.len() - 1].clone()
    }

    fn known(&self, kind: char) -> Option<String> {
        self.dice.any(self.variables.iter().filter(|it| it[1..].starts_with(kind))).cloned()
    }

    fn attributes(&self) -> String {
        self.known('P').map_or(String::new(), |it| format!(" {it}"))
    }

    /// For a head.
    fn content(&self) -> String {
        let text = self.known('S').map(|it| format!("<b>{it}</b>"));
        let context = self.known('I').map(|it| format!("<{it}><hole/></>"));
        [self.known('E'), text, context].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}
