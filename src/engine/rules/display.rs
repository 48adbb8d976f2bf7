//! Rules as text, for `explain`.

use super::{Arg, Atom, Block, BlockKind, Goal, Makes, Op, Rule, Rules, Table, Total, Totals};
use crate::base::clause::{Core, Var};

impl Rules {
    pub(crate) fn show_goals(&self, rule: &Rule, goals: &[Goal]) -> String {
        goals.iter().map(|goal| self.show_goal(rule, goal)).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn show_goal(&self, rule: &Rule, goal: &Goal) -> String {
        let name = |var: Var| self.show_arg(rule, Arg::Var(var));
        match goal {
            Goal::Atom(atom) => self.show_atom(rule, atom),
            Goal::Literal { text, object } => {
                format!("{} = literal({})", name(*object), name(*text))
            }
            Goal::Compute { op, inputs, outputs } => {
                let call = format!(
                    "{}({})",
                    self.show_op(*op),
                    self.show_args(rule, inputs.iter().copied())
                );
                match &outputs[..] {
                    [] => call,
                    [output] => format!("{} = {call}", name(*output)),
                    _ => format!(
                        "({}) = {call}",
                        self.show_args(rule, outputs.iter().copied().map(Arg::Var))
                    ),
                }
            }
            Goal::Block(block) => self.show_block(rule, block),
        }
    }

    fn show_block(&self, rule: &Rule, block: &Block) -> String {
        let (body, show) = (self.show_goals(rule, &block.body), |arg| self.show_arg(rule, arg));
        let results = self.show_args(rule, block.kind.results().into_iter().map(Arg::Var));
        match &block.kind {
            BlockKind::Not => format!("not({body})"),
            BlockKind::SetOf { member, .. } => {
                format!("{results} = {{{} | {body}}}", show(Arg::Var(*member)))
            }
            BlockKind::Rewrite(it) => {
                format!("{results} = rewrite {} {{{body}}}", show(Arg::Var(it.document)))
            }
            BlockKind::Optional(_) => format!("optional({body})"),
            BlockKind::Select(it) => {
                let [reads, results] = [&it.reads[..], &it.gives[it.selection.columns..]]
                    .map(|vars| Vec::from_iter(vars.iter().map(|&var| show(Arg::Var(var)))));
                let (opening, ending) = it.selection.describe(&reads, &results);
                format!("{opening} {{{body}{ending}}}")
            }
            BlockKind::Totals(Totals { totals, reads, distinct, .. }) => {
                let total = |total: &Total| {
                    let value = total.folded.map(|it| format!(" {}", show(reads[it.column])));
                    format!("{}{}", total.keyword(), value.unwrap_or_default())
                };
                let totals = totals.iter().map(total).collect::<Vec<_>>().join(", ");
                let over = if *distinct {
                    format!(" of distinct {}", self.show_args(rule, reads.iter().copied()))
                } else {
                    String::new()
                };
                format!("{results} = {totals}{over} {{{body}}}")
            }
            BlockKind::Sorted(sorted) => {
                let made = match sorted.makes {
                    Makes::Text { value, .. } => show(value),
                    Makes::Children { template, .. } => self.show_op(Op::Build(template)),
                };
                let key = |&(key, descending): &(Arg, bool)| {
                    show(key) + if descending { " desc" } else { "" }
                };
                let keys = sorted.keys.iter().map(key).collect::<Vec<_>>().join(", ");
                let ending = [
                    ("order by", Some(keys).filter(|it| !it.is_empty())),
                    ("limit", sorted.limit.map(show)),
                    ("offset", sorted.offset.map(show)),
                ];
                let ending: String = ending
                    .into_iter()
                    .filter_map(|(word, value)| Some(format!(" {word} {}", value?)))
                    .collect();
                format!("{results} = {} {made} {{{body}{ending}}}", sorted.makes.keyword())
            }
        }
    }

    fn show_op(&self, op: Op) -> String {
        match op {
            Op::Constraint(call) | Op::Parts(call) => self.constraints[call].name.to_string(),
            Op::Match(template) => format!("match#{template}"),
            Op::Build(template) | Op::BuildChildren(template) => format!("build#{template}"),
            Op::States => "states".into(),
            Op::IsResource => "resource".into(),
            Op::IsObject => "object".into(),
            Op::Bare => Core::Str.name().into(),
            Op::Key | Op::ValueKey(_) | Op::TermKey(_) => "key".into(),
            Op::Merge => "merge".into(),
        }
    }

    pub(crate) fn show_atom(&self, rule: &Rule, atom: &Atom) -> String {
        let table = match atom.table {
            Table::Relation(relation) => self.relations[relation].name.clone(),
            Table::Graph(predicate) => format!("[{}]", self.show_arg(rule, Arg::Var(predicate))),
        };
        let args = if atom.args == [Arg::FILLER] { &[] } else { &atom.args[..] };
        format!("{table}({})", self.show_args(rule, args.iter().copied()))
    }

    fn show_args(&self, rule: &Rule, args: impl Iterator<Item = Arg>) -> String {
        args.map(|arg| self.show_arg(rule, arg)).collect::<Vec<_>>().join(", ")
    }

    fn show_arg(&self, rule: &Rule, arg: Arg) -> String {
        match arg {
            Arg::Var(var) => {
                let name = &rule.variables[var.index()];
                let is_first =
                    rule.variables.iter().position(|other| other == name) == Some(var.index());
                if is_first { name.to_string() } else { format!("{name}{}", var.0) }
            }
            Arg::Text(text) => format!("{:?}", self.constants[text].lexical),
            Arg::Literal(text) => format!("literal({:?})", self.constants[text].lexical),
        }
    }
}
