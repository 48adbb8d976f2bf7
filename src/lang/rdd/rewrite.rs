//! A rewrite query to its core clause: see [`Given`].

use super::ast::{self, Argument, Word};
use super::lowering::{Lowering, Side};
use crate::base::clause::{
    Aggregate, ElementPattern, Function, Given, Goal, Head, Helper, Item, Kind, Node, SortKey,
    Sorting, Term,
};
use crate::base::error::Result;
use crate::base::term::vocab;
use crate::lang::parsed::AnswerOrder;

impl<'s> Lowering<'_, 's> {
    pub(super) fn add_rewrite(mut self, rewrite: &ast::Rewrite<'s>) -> Result<()> {
        let at = &rewrite.block;
        let Some(header) = rewrite.query.as_ref().filter(|it| it.is_list.is_none()) else {
            return Err(self
                .error("only a query can be a rewrite", at, "")
                .help("write `query NAME: rewrite { … }`"));
        };
        (self.is_query, self.document) = (true, true);
        let mut outside = self.parameters(header)?;
        let span = self.names.span(&header.name.at);
        self.parsed.declare_answers(
            header.name.value,
            AnswerOrder { is_list: true, sorting: None, span },
        )?;

        // A table is rewritten only if it is asked for.
        let (source, format, mut body) = match &rewrite.source {
            Some(source) => {
                let (source, tests) = self.source(source)?;
                (source, Term::Var(self.scopes.fresh(Kind::S, "_", at)), tests)
            }
            None => (
                Term::Var(self.scopes.fresh(Kind::S, "_", at)),
                Term::plain(Given::format(false)),
                Vec::new(),
            ),
        };
        let [number, document, result] =
            [(Kind::S, "number"), (Kind::E, "document"), (Kind::E, "rewritten")]
                .map(|(kind, name)| self.scopes.fresh(kind, name, at));
        let row = [source, Term::Var(number), format]
            .map(Node::Text)
            .into_iter()
            .chain([Node::Children(document)]);
        body.push(self.item(Goal::Atom(Helper::atom(Given::Document.name(), row.collect())), at));
        let rules = rewrite
            .rules
            .iter()
            .map(|rule| self.inside(|this| this.replacement(rule)))
            .collect::<Result<_>>()?;
        let block = Aggregate {
            result,
            function: Function::Rewrite { document },
            body: rules,
            sorting: Sorting::default(),
        };
        body.push(self.item(Goal::Aggregate(Box::new(block)), at));

        let keys = vec![SortKey { value: Term::Var(number), descending: false }];
        let function =
            Function::Collect { member: Node::Children(result), distinct: false, as_written: true };
        let (element, listing) =
            self.listing(function, body, Sorting { keys, ..Sorting::default() }, &rewrite.at);
        outside.extend(listing);
        let head = Head::Answer { query: header.name.value.into(), element };
        self.finish(vec![(head, Vec::new())], &outside, rewrite.label, &rewrite.at)
    }

    fn replacement(&mut self, rule: &ast::Replacement<'s>) -> Result<Item> {
        self.scopes.forget_inner_names();
        self.refuse_modifiers(&rule.modifiers, "a rule of a rewrite")?;
        if rule.pattern.context().is_some() {
            return Err(self
                .error(
                    "a rule of a rewrite cannot start with an I-variable",
                    &rule.pattern.name.at,
                    "",
                )
                .help("leave it out: the rule is tried at every depth"));
        }
        self.side = Side::Body;
        let visited = Helper::atom(Given::Visited.name(), vec![self.pattern_of(&rule.pattern)?]);
        let mut body = vec![self.item(Goal::Atom(visited), &rule.pattern.at)];
        self.side = Side::Head;
        let with =
            rule.with.iter().map(|it| self.part_of_replacement(it)).collect::<Result<_>>()?;
        self.side = Side::Body;
        body.extend(self.body(&rule.body)?);

        // The element around it tells a replacement by nothing from no match.
        let holder = ElementPattern {
            view: true,
            ..ElementPattern::new(Term::plain(&[vocab::XDD, "With"].concat()), Vec::new(), with)
        };
        let function =
            Function::Collect { member: holder.into(), distinct: false, as_written: true };
        let result = self.scopes.fresh(Kind::E, "rule", &rule.at);
        Ok(self.item(
            Goal::Aggregate(Box::new(Aggregate {
                result,
                function,
                body,
                sorting: Sorting::default(),
            })),
            &rule.at,
        ))
    }

    fn part_of_replacement(&mut self, part: &Argument<'s>) -> Result<Node> {
        match part {
            Argument::Word(word) if let Word::Name(name) = word.value => Err(self
                .error(format!("`{name}` cannot replace an element"), &word.at, "")
                .help(format!("write a text in quotes, `\"{name}\"`, or an element, `<{name}/>`"))),
            _ => self.member(part),
        }
    }
}
