//! Aggregates, and the `order by`, `limit` and `offset` that may end a body.

use super::ast::{self, Argument, At, Modifier, Word};
use super::element::STRINGS;
use super::lowering::Lowering;
use crate::base::clause::{
    Aggregate, Fold, Function, Goal, Kind, Node, SetOf, SortKey, Sorting, Term,
};
use crate::base::error::{Error, Result};
use crate::base::value::row_count;

/// Each aggregate, how many arguments it takes, and how it is written.
const AGGREGATES: [(&str, usize, &str); 8] = [
    ("count", 0, "$S:n = count { … }"),
    ("sum", 1, "$S:total = sum $S:x { … }"),
    ("avg", 1, "$S:mean = avg $S:x { … }"),
    ("min", 1, "$S:least = min $S:x { … }"),
    ("max", 1, "$S:most = max $S:x { … }"),
    ("join", 2, "$S:text = join $S:x \", \" { … }"),
    ("set", 1, "$E:all = set <item>$S:x</item> { … }"),
    ("list", 1, "$E:all = list <item>$S:x</item> { … }"),
];

impl<'s> Lowering<'_, 's> {
    /// The parts of an aggregate that belong to the body around it. [`Self::aggregate`] fills in the rest.
    pub(super) fn aggregate_outside(
        &mut self,
        result: &At<ast::Variable<'s>>,
        call: &ast::Call<'s>,
        block: &ast::Block<'s>,
    ) -> Result<Aggregate> {
        let (name, unknown) = (call.name.value, Term::plain(""));
        let Some(&(_, arguments, example)) = AGGREGATES.iter().find(|it| it.0 == name) else {
            let names = AGGREGATES.map(|it| it.0);
            let error = self.error(format!("unknown aggregate `{name}`"), &call.name.at, "");
            return Err(error
                .note(format!("the aggregates are {}", names.join(", ")))
                .suggest(name, names));
        };
        if call.arguments.len() != arguments {
            let wanted = ["nothing", "one value", "a value and a separator"][arguments];
            let error =
                self.error(format!("`{name}` takes {wanted} before its braces"), &call.at, "");
            return Err(error.help(format!("write it like `{example}`")));
        }
        let function = match (name, Fold::ALL.into_iter().find(|fold| fold.keyword() == name)) {
            (_, Some(fold)) => {
                Function::Fold { fold, value: unknown, typed: self.graph && fold == Fold::Sum }
            }
            ("count", _) => Function::Count { typed: self.graph },
            ("join", _) => Function::Join {
                value: unknown,
                separator: self.string(&call.arguments[1], "a separator")?,
            },
            _ => Function::Collect {
                member: Node::Text(unknown),
                distinct: name == "set",
                as_written: self.is_query,
            },
        };
        if let Function::Count { .. } | Function::Fold { .. } = function {
            self.refuse_modifiers(&block.modifiers, &format!("`{name}`"))?;
        }
        let kinds = if let Function::Collect { .. } = function { &[Kind::E] } else { STRINGS };
        let result = self.scopes.var_of(result, kinds, &format!("the result of `{name}`"))?;
        Ok(Aggregate { result, function, body: Vec::new(), sorting: self.slice(&block.modifiers)? })
    }

    pub(super) fn aggregate(
        &mut self,
        mut aggregate: Aggregate,
        call: &ast::Call<'s>,
        block: &ast::Block<'s>,
    ) -> Result<Goal> {
        match &mut aggregate.function {
            Function::Count { .. } | Function::Rewrite { .. } => {}
            Function::Fold { value, .. } | Function::Join { value, .. } => {
                *value = self
                    .string(&call.arguments[0], &format!("the value of `{}`", call.name.value))?;
            }
            Function::Collect { member, .. } => *member = self.member(&call.arguments[0])?,
        }
        aggregate.sorting.keys = self.keys(&block.modifiers)?;
        aggregate.body = self.body(&block.body)?;
        Ok(match aggregate.function {
            Function::Collect { member, distinct: true, .. } if block.modifiers.is_empty() => {
                Goal::SetOf(SetOf {
                    set: aggregate.result,
                    constructor: member,
                    body: aggregate.body,
                })
            }
            _ => Goal::Aggregate(Box::new(aggregate)),
        })
    }

    pub(super) fn string(&mut self, argument: &Argument<'s>, place: &str) -> Result<Term> {
        match argument {
            Argument::Word(word) => self.term(word, place),
            Argument::Element(element) => {
                Err(self.error(format!("an element cannot be {place}"), &element.at, ""))
            }
        }
    }

    pub(super) fn member(&mut self, argument: &Argument<'s>) -> Result<Node> {
        match argument {
            Argument::Element(element) => self.root(element),
            Argument::Word(word) => match word.variable().filter(|it| it.value.0 == Kind::E) {
                Some(children) => self.scopes.var(&children).map(Node::Children),
                None => self.term(word, "a member").map(Node::Text),
            },
        }
    }

    /// The limit and the offset, which are the same for all matches.
    pub(super) fn slice(&mut self, modifiers: &[At<Modifier<'s>>]) -> Result<Sorting> {
        let mut sorting = Sorting::default();
        for (position, modifier) in modifiers.iter().enumerate() {
            let is_same = |earlier: &&At<Modifier<'s>>| {
                std::mem::discriminant(&earlier.value) == std::mem::discriminant(&modifier.value)
            };
            if let Some(first) = modifiers[..position].iter().find(is_same) {
                return Err(self
                    .error("this is given twice", &modifier.at, "")
                    .at(&self.names.span(&first.at), "first here"));
            }
            match &modifier.value {
                Modifier::OrderBy(_) if position > 0 => {
                    return Err(self.error(
                        "`order by` must come before `limit` and `offset`",
                        &modifier.at,
                        "",
                    ));
                }
                Modifier::OrderBy(_) => {}
                Modifier::Limit(word) => sorting.limit = Some(self.count(word)?),
                Modifier::Offset(word) => sorting.offset = Some(self.count(word)?),
            }
        }
        Ok(sorting)
    }

    fn count(&mut self, word: &At<Word<'s>>) -> Result<Term> {
        let term = self.term(word, "a limit or an offset")?;
        let checked = term.as_const().map(row_count).transpose();
        checked.map_err(|error: Error| error.at(&self.names.span(&word.at), ""))?;
        Ok(term)
    }

    pub(super) fn keys(&mut self, modifiers: &[At<Modifier<'s>>]) -> Result<Vec<SortKey>> {
        let Some(At { value: Modifier::OrderBy(keys), .. }) = modifiers.first() else {
            return Ok(Vec::new());
        };
        let key = |(variable, descending): &(_, bool)| {
            Ok(SortKey {
                value: Term::Var(self.scopes.var_of(variable, STRINGS, "a key to order by")?),
                descending: *descending,
            })
        };
        keys.iter().map(key).collect()
    }

    /// Fails if there are any, since `what` has no order.
    pub(super) fn refuse_modifiers(
        &self,
        modifiers: &[At<Modifier<'s>>],
        what: &str,
    ) -> Result<()> {
        let Some(first) = modifiers.first() else { return Ok(()) };
        Err(self
            .error(
                format!("the body of {what} cannot have an order, a limit or an offset"),
                &first.at,
                "",
            )
            .note("only that of a query, `join`, `set` or `list` can"))
    }
}
