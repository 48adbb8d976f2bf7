//! Expressions, in the notation of [`crate::base::expression`]. What needs the graph or the host becomes
//! an item of its own, whose result the expression reads.

use super::lowering::{Lowering, UNBOUND};
use super::solutions::{Around, Context, Slot, Solutions, position, unique};
use crate::base::clause::{self, Constraint, Goal, Item, Optional, Var};
use crate::base::error::{Result, nearest};
use crate::base::expression::{self, push_iri, push_literal};
use crate::base::limits::{Limits, with_stack};
use crate::base::parameters::{NOW, SEED};
use crate::base::term::{Name, Terms, name, vocab};
use crate::base::value::{Datatype, Pattern, Readings};
use crate::lang::sparql::ast::{Expression, Group, Kind, Term};
use crate::lang::sparql::calls::takes;
use crate::lang::{At, Place};

/// A longer constant is left for the run, which has the user's limits.
const LONGEST_CONSTANT: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Written {
    pub(super) text: String,
    pub(super) inputs: Vec<Var>,
}

/// An expression on its way to its text.
struct Writer<'w, 'l> {
    lowering: &'w mut Lowering<'l>,
    seen: &'w Solutions,
    items: &'w mut Vec<Item>,
    context: Context<'w>,
    out: Written,
    /// Inside `BOUND` and `COALESCE`.
    allows_unbound: bool,
}

/// The hidden name under which a group has the result of an aggregate.
pub(super) fn aggregate_name(aggregate: &Expression) -> Name {
    format!("_:total@@{}", aggregate.at.start).into()
}

impl Lowering<'_> {
    /// What it needs beforehand is added to `items`.
    pub(super) fn written(
        &mut self,
        expression: &Expression,
        seen: &Solutions,
        items: &mut Vec<Item>,
        context: Context<'_>,
    ) -> Result<Written> {
        let mut writer = Writer {
            lowering: self,
            seen,
            items,
            context,
            out: Written::default(),
            allows_unbound: false,
        };
        writer.write(expression)?;
        Ok(writer.out)
    }

    /// A variable that holds its value.
    pub(super) fn value(
        &mut self,
        expression: &Expression,
        seen: &Solutions,
        items: &mut Vec<Item>,
        context: Context<'_>,
    ) -> Result<Var> {
        let written = self.written(expression, seen, items, context)?;
        self.at(&expression.at);
        Ok(self.result("value", &written, items))
    }

    pub(super) fn result(&mut self, name: &str, written: &Written, items: &mut Vec<Item>) -> Var {
        if written.text == "?1" {
            written.inputs[0]
        } else {
            self.evaluate(name, &written.text, &written.inputs, items)
        }
    }

    /// `BIND`, or `AS` in a `SELECT`.
    pub(super) fn bind(
        &mut self,
        all: &mut Solutions,
        expression: &Expression,
        name: &At<Name>,
        context: Context<'_>,
    ) -> Result<()> {
        if all.scope.contains_key(&name.value)
            && !context.given.is_some_and(|it| it.contains_key(&name.value))
        {
            return Err(self
                .error(format!("`?{}` already has a value here", name.value), &name.at)
                .help("give the result a new name, or compare the two with `FILTER`"));
        }
        let mut bound = self.empty();
        let written = self.written(expression, all, &mut bound.items, context)?;
        self.at(&(expression.at.start..name.at.end));
        if let Some(constant) = constant(&written) {
            let values = crate::lang::sparql::ast::Values {
                names: vec![name.value.clone()],
                rows: vec![vec![Some(constant)]],
                at: expression.at.start..name.at.end,
            };
            bound = self.values(&values, context);
        } else {
            let same = expression.variable().and_then(|it| all.scope.get(it).copied());
            let slot = same.unwrap_or_else(|| {
                Slot::uncertain(self.result(&name.value, &written, &mut bound.items))
            });
            bound.scope.insert(name.value.clone(), slot);
        }
        self.join(all, bound);
        Ok(())
    }

    /// For a use of a variable that `seen` does not have.
    pub(super) fn warn_of_unbound(&mut self, name: &str, at: &Place, seen: &Solutions) {
        let warning = self.error(format!("`?{name}` never has a value here"), at);
        let warning = match nearest(name, seen.visible_names()) {
        Some(right) => warning.help(format!("did you mean `?{right}`?")),
        None => warning.note("a variable is seen only inside the braces around what binds it, and `HAVING` sees no name that `SELECT` gives"),
    };
        self.parsed.warnings.push(warning.into_warning());
    }

    /// The body of `EXISTS`, in which the variables of `seen` have their values.
    pub(super) fn exists(
        &mut self,
        group: &Group,
        seen: &Solutions,
        context: Context<'_>,
    ) -> Result<Vec<Item>> {
        let enclosing = Around { solutions: seen, graph: context.graph, outer: context.enclosing };
        let inside =
            Context { given: Some(&seen.scope), enclosing: Some(&enclosing), ..context.apart() };
        Ok(self.group(group, inside)?.items)
    }
}

/// The value of an expression that reads nothing, unless it is unbound or a blank node.
fn constant(written: &Written) -> Option<Term> {
    let (mut terms, limits) =
        (Terms::default(), Limits { value_bytes: LONGEST_CONSTANT, ..Limits::default() });
    let parsed =
        written.inputs.is_empty().then(|| expression::Expression::parse(&written.text))?.ok()?;
    let value = parsed.value(&[], &mut Readings::default(), &mut terms, &limits).ok()??;
    let text = terms.text(value);
    match value.is_literal() {
        true => Some(Term::Literal(text)),
        false => (!name::is_blank(&text.lexical)).then_some(Term::Iri(text.lexical)),
    }
}

impl Writer<'_, '_> {
    fn push(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    fn input(&mut self, var: Var) {
        let at = position(&mut self.out.inputs, var);
        self.push(&format!("?{}", at + 1));
    }

    fn write(&mut self, expression: &Expression) -> Result<()> {
        match &expression.kind {
            Kind::Term(Term::Iri(iri)) => push_iri(iri, &mut self.out.text),
            Kind::Term(Term::Literal(text)) => push_literal(text, &mut self.out.text),
            Kind::Term(Term::Variable(name)) => match self.seen.scope.get(name) {
                Some(slot) => self.input(slot.var),
                None => {
                    if !self.allows_unbound {
                        self.lowering.warn_of_unbound(name, &expression.at, self.seen);
                    }
                    self.push(UNBOUND)
                }
            },
            Kind::Aggregate(_) => match self.seen.scope.get(&aggregate_name(expression)) {
                Some(slot) => self.input(slot.var),
                None => {
                    return Err(self.lowering.error("an aggregate cannot stand here", &expression.at).note(
                        "it belongs in `SELECT`, `HAVING` or `ORDER BY`, and not inside another aggregate",
                    ));
                }
            },
            Kind::Exists(group) => {
                let none = Goal::Not(self.lowering.exists(group, self.seen, self.context)?);
                self.lowering.at(&expression.at);
                let some = self.lowering.item(Goal::Not(vec![self.lowering.item(none)]));
                self.whether(vec![some]);
            }
            Kind::Call(name, arguments) => with_stack(|| self.call(name, arguments, expression))?,
            Kind::Extension(iri, arguments) => {
                with_stack(|| self.extension(iri, arguments, expression))?
            }
        }
        Ok(())
    }

    fn arguments(&mut self, name: &str, arguments: &[Expression]) -> Result<()> {
        self.push(&format!("({name}"));
        arguments.iter().try_for_each(|argument| {
            self.push(" ");
            self.write(argument)
        })
    }

    fn call(&mut self, name: &str, arguments: &[Expression], whole: &Expression) -> Result<()> {
        self.lowering.at(&whole.at);
        match (name, arguments) {
            ("NOW", _) => {
                self.push("(literal");
                self.parameter(NOW);
            }
            ("UUID", _) => {
                self.push("(IRI (CONCAT 'urn:uuid:' ");
                self.call("STRUUID", arguments, whole)?;
                self.push(") 'urn:'");
            }
            ("RAND" | "STRUUID", _) => {
                self.push(&format!(
                    "({} {}",
                    if name == "RAND" { "random" } else { "uuid" },
                    whole.at.start
                ));
                self.parameter(SEED);
                self.solution();
            }
            ("BNODE", []) => {
                self.push(&format!("(blank {}", whole.at.start));
                self.solution();
            }
            ("BNODE", _) => {
                self.arguments("labelled", arguments)?;
                self.solution();
            }
            ("REGEX", [_, pattern, flags @ ..]) | ("REPLACE", [_, pattern, _, flags @ ..]) => {
                self.check_pattern(pattern, flags.first(), name == "REPLACE");
                self.arguments(name, arguments)?;
            }
            ("BOUND" | "COALESCE", _) => {
                let outside = std::mem::replace(&mut self.allows_unbound, true);
                self.arguments(name, arguments)?;
                self.allows_unbound = outside;
            }
            _ => self.arguments(name, arguments)?,
        }
        self.push(")");
        Ok(())
    }

    fn parameter(&mut self, name: &str) {
        let variable = self.lowering.var(clause::Kind::S, &name[1..]);
        self.items.push(self.lowering.item(Goal::Parameter { name: name.into(), variable }));
        self.push(" ");
        self.input(variable);
    }

    /// Arguments that tell this solution of this query from all others.
    fn solution(&mut self) {
        self.push(&format!(" '{}'", self.lowering.query));
        for var in unique(self.seen.identity.iter().copied()) {
            self.push(" ");
            self.input(var);
        }
    }

    fn warn(&mut self, message: String, expression: &Expression) {
        let warning = self.lowering.error(message, &expression.at).note(
            "it is an error in each solution: a filter is false, and a variable stays unbound",
        );
        self.lowering.parsed.warnings.push(warning.into_warning());
    }

    fn check_pattern(&mut self, pattern: &Expression, flags: Option<&Expression>, replaces: bool) {
        let text = |it: &Expression| match &it.kind {
            Kind::Term(Term::Literal(text)) => Some(text.lexical.clone()),
            _ => None,
        };
        let Some((text, flags)) = text(pattern).zip(flags.map_or(Some("".into()), text)) else {
            return;
        };
        match Pattern::new(&text, Some(&flags)) {
            Err(error) => self.warn(error.message().to_owned(), pattern),
            Ok(it) if replaces && it.is_match("").unwrap_or(false) => self.warn(
                "`REPLACE` takes no pattern that matches the empty text; try `+` for `*`".into(),
                pattern,
            ),
            Ok(_) => {}
        }
    }

    /// Writes whether `body` holds.
    fn whether(&mut self, mut body: Vec<Item>) {
        let flag = self.lowering.evaluate("holds", "1", &[], &mut body);
        self.optionally("BOUND", flag, body);
    }

    /// Writes `function` of a variable that is absent unless `body` holds.
    fn optionally(&mut self, function: &str, var: Var, body: Vec<Item>) {
        self.items.push(self.lowering.item(Goal::Optional(Optional { gives: vec![var], body })));
        self.push(&format!("({function} "));
        self.input(var);
        self.push(")");
    }

    fn extension(
        &mut self,
        iri: &Name,
        arguments: &[Expression],
        whole: &Expression,
    ) -> Result<()> {
        let hosted = self
            .lowering
            .constraints
            .find(iri)
            .filter(|it| !it.is_built_in())
            .map(|it| it.signature());
        let is_cast = iri.starts_with(vocab::XSD) && Datatype::named(iri).is_some();
        let arity = hosted.as_ref().map(|it| it.inputs.clone()).or(is_cast.then_some(1..=1));
        match hosted {
            _ if !arity.as_ref().is_some_and(|it| it.contains(&arguments.len())) => {
                let fault = arity.map_or("is not known".into(), |it| takes(&it));
                self.warn(format!("the function <{iri}> {fault}"), whole);
                // Its arguments may hold mistakes of their own.
                self.arguments(&format!("IF {UNBOUND} 0 (COALESCE"), arguments)?;
                self.push("))");
            }
            Some(signature) => self.hosted(iri, signature.is_function, arguments, whole)?,
            None => {
                self.arguments("cast", arguments)?;
                self.push(" ");
                push_iri(iri, &mut self.out.text);
                self.push(")");
            }
        }
        Ok(())
    }

    /// The host gets the text of each term, and gives a literal.
    fn hosted(
        &mut self,
        iri: &Name,
        is_function: bool,
        arguments: &[Expression],
        whole: &Expression,
    ) -> Result<()> {
        let (mut body, mut texts) = (Vec::new(), Vec::new());
        self.push("(IF (&&");
        for argument in arguments {
            let term = self.lowering.value(argument, self.seen, self.items, self.context)?;
            let text = self.lowering.var(clause::Kind::S, "text");
            body.push(self.lowering.item(Constraint::goal(
                "Value",
                vec![clause::Term::Var(term)],
                Some(text),
            )));
            texts.push(clause::Term::Var(text));
            self.push(" (BOUND ");
            self.input(term);
            self.push(")");
        }
        self.push(") ");
        self.lowering.at(&whole.at);
        let result = is_function.then(|| self.lowering.var(clause::Kind::S, "result"));
        body.push(self.lowering.item(Constraint::goal(iri, texts, result)));
        match result {
            Some(result) => self.optionally("literal", result, body),
            None => self.whether(body),
        }
        self.push(&format!(" {UNBOUND})"));
        Ok(())
    }
}
