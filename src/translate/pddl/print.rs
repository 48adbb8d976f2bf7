//! A syntax tree as PDDL text.

use super::tree::{Content, Definition, Expr, Group, Head, Parent, Structure, Type, Unit, Word};
use super::vocab::Naming;
use crate::base::limits::with_stack;

const WIDTH: usize = 100;
/// Deeper lines are not indented further, which keeps the size of the text linear.
const DEEPEST_INDENT: usize = 60;

pub(super) fn units(units: &[Unit]) -> String {
    let mut printer = Printer::default();
    for (index, unit) in units.iter().enumerate() {
        match unit {
            Unit::Definition(definition) => {
                if index > 0 {
                    printer.line(0);
                }
                printer.definition(definition);
            }
            Unit::Formula(formula) => printer.expr(formula, 0),
        }
        printer.line(0);
    }
    printer.out
}

#[derive(Default)]
struct Printer {
    out: String,
    line_start: usize,
}

impl Printer {
    fn line(&mut self, indent: usize) {
        self.out.push('\n');
        self.line_start = self.out.len();
        self.out.extend(std::iter::repeat_n(' ', indent.min(DEEPEST_INDENT)));
    }

    fn room(&self) -> usize {
        WIDTH.saturating_sub(self.out.len() - self.line_start)
    }

    /// Adds `text` after a space, or on a new line if it does not fit.
    fn fill(&mut self, text: &str, indent: usize) {
        if text.len() < self.room() {
            self.out.push(' ');
        } else {
            self.line(indent);
        }
        self.out += text;
    }

    fn definition(&mut self, definition: &Definition) {
        if let Some(package) = &definition.package {
            self.out += &format!("(in-package {})", quoted(package));
            self.line(0);
        }
        self.out += &format!("(define ({} {})", definition.kind.keyword, definition.name.text);
        for section in &definition.sections {
            self.line(2);
            self.out += &format!("({}", section.entry.keyword);
            self.content(&section.content);
            self.out.push(')');
        }
        for structure in &definition.structures {
            self.line(0);
            self.line(2);
            self.structure(structure);
        }
        self.out.push(')');
    }

    fn structure(&mut self, structure: &Structure) {
        self.out += &format!("({}", structure.kind.keyword);
        match (&structure.name, &structure.fields[..]) {
            (Some(name), [parameters, body]) if structure.kind.kind == Naming::Signature => {
                if let Content::Variables(parameters) = &parameters.content {
                    self.fill(&signature(name, parameters), 4);
                }
                self.content(&body.content);
            }
            (name, fields) => {
                name.iter().for_each(|name| self.fill(&name.text, 4));
                for field in fields {
                    self.line(4);
                    self.out += field.entry.keyword;
                    self.content(&field.content);
                }
            }
        }
        self.out.push(')');
    }

    fn content(&mut self, content: &Content) {
        match content {
            Content::Domain(name) => self.fill(&name.text, 4),
            Content::Parents(parents) => parents.iter().for_each(|parent| match parent {
                Parent::Named(name) => self.fill(&name.text, 4),
                Parent::Uri(uri) => self.fill(&format!("(uri {})", quoted(uri)), 4),
            }),
            Content::Requirements(flags) => flags.iter().for_each(|flag| self.fill(&flag.text, 4)),
            Content::Names(groups) => {
                for group in groups {
                    if groups.len() > 1 {
                        self.line(3);
                    }
                    group.items.iter().for_each(|name| self.fill(&name.text, 4));
                    self.out += &type_suffix(group);
                }
            }
            Content::Signatures(groups) => {
                for group in groups {
                    for item in &group.items {
                        self.line(4);
                        self.out += &signature(&item.name, &item.parameters);
                    }
                    self.out += &type_suffix(group);
                }
            }
            Content::Variables(groups) => self.out += &format!(" ({})", variables(groups)),
            Content::Formulas(formulas) => {
                for formula in formulas {
                    self.line(4);
                    self.expr(formula, 4);
                }
            }
            Content::Formula(formula) => {
                self.out.push(' ');
                self.expr(formula, 4);
            }
            Content::Metric(direction, cost) => {
                self.out += &format!(" {} ", direction.keyword);
                self.expr(cost, 4);
            }
            Content::Length(bounds) => {
                for (bound, steps) in bounds {
                    self.fill(&format!("({} {})", bound.keyword, steps.text), 4);
                }
            }
        }
    }

    /// On one line if it fits; else each compound operand starts a line.
    fn expr(&mut self, expr: &Expr, indent: usize) {
        let mut line = String::new();
        if flat(expr, self.room(), &mut line).is_some() {
            return self.out.push_str(&line);
        }
        self.out += &opening(&expr.head);
        for operand in &expr.operands {
            if is_compound(&operand.head) {
                self.line(indent + 2);
                with_stack(|| self.expr(operand, indent + 2));
            } else {
                self.fill(&opening(&operand.head), indent + 2);
            }
        }
        if is_compound(&expr.head) {
            self.out.push(')');
        }
    }
}

/// Appends `expr` to `line`, and gives up once that is longer than `room`.
fn flat(expr: &Expr, room: usize, line: &mut String) -> Option<()> {
    line.push_str(&opening(&expr.head));
    for operand in &expr.operands {
        line.push(' ');
        (line.len() < room).then(|| flat(operand, room, line))??;
    }
    if is_compound(&expr.head) {
        line.push(')');
    }
    (line.len() <= room).then_some(())
}

fn is_compound(head: &Head) -> bool {
    matches!(head, Head::Apply(_) | Head::Connective(_) | Head::Quantifier(..))
}

/// All that comes before the operands.
fn opening(head: &Head) -> String {
    match head {
        Head::Empty => "()".to_owned(),
        Head::Name(word) | Head::Variable(word) | Head::Number(word) => word.text.to_string(),
        Head::Text(text) => quoted(text),
        Head::Apply(name) => format!("({}", name.text),
        Head::Connective(connective) => format!("({}", connective.keyword),
        Head::Quantifier(kind, bound) => format!("({} ({})", kind.keyword, variables(bound)),
    }
}

fn signature(name: &Word, parameters: &[Group<Word>]) -> String {
    let space = if parameters.is_empty() { "" } else { " " };
    format!("({}{space}{})", name.text, variables(parameters))
}

fn variables(groups: &[Group<Word>]) -> String {
    let group = |group: &Group<Word>| {
        let names: Vec<_> = group.items.iter().map(|name| &*name.text).collect();
        names.join(" ") + &type_suffix(group)
    };
    groups.iter().map(group).collect::<Vec<_>>().join(" ")
}

fn type_suffix<T>(group: &Group<T>) -> String {
    match &group.of_type {
        None => String::new(),
        Some(Type::Named(name)) => format!(" - {}", name.text),
        Some(Type::Either(names)) => {
            let names: Vec<_> = names.iter().map(|name| &*name.text).collect();
            format!(" - (either {})", names.join(" "))
        }
    }
}

fn quoted(text: &Word) -> String {
    format!("\"{}\"", text.text.replace('\\', "\\\\").replace('"', "\\\""))
}
