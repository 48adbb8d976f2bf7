//! Prolog terms and rules as text.

use hashbrown::HashMap;

use super::names::Names;
use super::term::{Rule, Term};
use crate::base::term::{Tag, Text};

/// The operators of SWI-Prolog that are words.
#[rustfmt::skip]
const OPERATORS: &[&str] = &[
    "as", "discontiguous", "div", "divmod", "dynamic", "initialization", "is", "meta_predicate",
    "mod", "module_transparent", "multifile", "public", "rdiv", "rem", "table", "tdiv",
    "thread_initialization", "thread_local", "tnot", "volatile", "xor",
];

impl Rule {
    pub(super) fn text(&self, names: &Names) -> String {
        let mut printer = Printer { out: String::new(), names, uses: HashMap::new() };
        self.each(&mut |term| {
            if let Term::Variable(name) = term {
                *printer.uses.entry(name).or_default() += 1;
            }
        });
        printer.term(&self.head, 0);
        if !self.body.is_empty() {
            printer.out += " :-\n    ";
            printer.goals(&self.body, 4);
        }
        printer.out + "."
    }
}

/// The name and the number of arguments, as in `triple/3`.
pub(super) fn indicator(goal: &Term) -> String {
    match goal {
        Term::Compound(name, arguments) => format!("{}/{}", atom(name), arguments.len()),
        _ => String::new(),
    }
}

struct Printer<'a> {
    pub(super) out: String,
    pub(super) names: &'a Names,
    /// Prolog warns of a named variable that is used once.
    uses: HashMap<&'a str, usize>,
}

impl Printer<'_> {
    pub(super) fn term(&mut self, term: &Term, indent: usize) {
        match term {
            Term::Atom(name) => self.out += &atom(name),
            Term::Name(name) | Term::Property(name) => self.term(&self.names.term(name), indent),
            Term::Literal(text) => self.out += &literal(text),
            Term::Variable(name) => self.out += if self.uses[&**name] > 1 { name } else { "_" },
            Term::Compound(name, arguments) => {
                self.out += &atom(name);
                if !arguments.is_empty() {
                    self.listed(['(', ')'], arguments, indent);
                }
            }
            Term::List(members) => self.listed(['[', ']'], members, indent),
            Term::Pair(pair) => {
                self.operand(&pair[0]);
                self.out += " = ";
                self.operand(&pair[1]);
            }
            Term::Goals(operator, goals) => {
                self.out += operator;
                self.out += if goals.is_empty() { "( true" } else { "( " };
                self.goals(goals, indent + operator.len() + 2);
                self.out += " )";
            }
        }
    }

    /// An atom that is an operator needs parentheses beside another operator.
    fn operand(&mut self, term: &Term) {
        let start = self.out.len();
        self.term(term, 0);
        let text = &self.out[start..];
        if OPERATORS.contains(&text)
            || text.starts_with('\'') && !text.contains(char::is_alphanumeric)
        {
            self.out.insert(start, '(');
            self.out.push(')');
        }
    }

    fn listed(&mut self, [open, close]: [char; 2], terms: &[Term], indent: usize) {
        self.out.push(open);
        for (index, term) in terms.iter().enumerate() {
            if index > 0 {
                self.out += ", ";
            }
            self.term(term, indent + 4);
        }
        self.out.push(close);
    }

    pub(super) fn goals(&mut self, goals: &[Term], indent: usize) {
        for (index, goal) in goals.iter().enumerate() {
            if index > 0 {
                self.out += &format!(",\n{:indent$}", "");
            }
            self.term(goal, indent);
        }
    }
}

/// A plain text is an integer if Prolog would spell that integer the same, and else a string.
fn literal(text: &Text) -> String {
    let digits = text.lexical.strip_prefix('-').unwrap_or(&text.lexical);
    let is_integer = &*text.lexical == "0"
        || digits.starts_with(|c| matches!(c, '1'..='9'))
            && digits.bytes().all(|b| b.is_ascii_digit());
    let string = || quoted(&text.lexical, '"');
    match text.tag() {
        Tag::Plain if is_integer => text.lexical.to_string(),
        Tag::Plain => string(),
        Tag::Language(language) => format!("tagged({}, {})", string(), atom(language)),
        Tag::Datatype(datatype) => format!("typed({}, {})", string(), atom(datatype)),
    }
}

pub(super) fn atom(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word { name.to_owned() } else { quoted(name, '\'') }
}

fn quoted(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for c in text.chars() {
        match c {
            _ if c == quote || c == '\\' => quoted.extend(['\\', c]),
            '\n' => quoted += "\\n",
            _ if matches!(c, ' '..='~') || c.is_alphanumeric() => quoted.push(c),
            _ => quoted += &format!("\\x{:X}\\", u32::from(c)),
        }
    }
    quoted.push(quote);
    quoted
}
