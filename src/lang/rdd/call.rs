//! Constraints and private relations.

use super::ast::{Argument, Call, Child, Element, Word};
use super::element::{Role, STRINGS};
use super::lowering::{Lowering, Side};
use crate::base::clause::{Atom, Constraint, Helper, Kind, Node, Object, Term, Triple};
use crate::base::constraint::{Signature, Takes};
use crate::base::error::{Error, Result, nearest};
use crate::base::term::{Text, vocab};

const ANY_KIND: &[Kind] = &[Kind::S, Kind::N, Kind::P, Kind::E, Kind::I];

/// What other languages call some of the constraints.
const SYNONYMS: [(&str, &str); 16] = [
    ("plus", "Add"),
    ("minus", "Sub"),
    ("subtract", "Sub"),
    ("times", "Mul"),
    ("multiply", "Mul"),
    ("divide", "Div"),
    ("equal", "EQ"),
    ("notequal", "NE"),
    ("lessthan", "LT"),
    ("greaterthan", "GT"),
    ("gte", "GE"),
    ("lte", "LE"),
    ("matches", "Regex"),
    ("average", "Avg"),
    ("strdt", "WithDatatype"),
    ("strlang", "WithLang"),
];

impl<'s> Lowering<'_, 's> {
    /// The atom of `xdd:name(…)`; none if `call` has another name.
    pub(super) fn private_relation(&mut self, call: &Call<'s>) -> Result<Option<Atom>> {
        let Some(name) = call.name.value.strip_prefix("xdd:") else { return Ok(None) };
        if matches!(name, "Not" | "SetOf") {
            let error = self.error(format!("`xdd:{name}` is an element"), &call.name.at, "");
            return Err(error.help(format!("write `<xdd:{name}> … </xdd:{name}>`")));
        }
        let arguments = call.arguments.iter().map(|argument| match argument {
            Argument::Element(element) => self.root(element),
            Argument::Word(word) => match word.variable() {
                Some(variable) if !STRINGS.contains(&variable.value.0) => {
                    self.scopes.var(&variable).map(Node::Children)
                }
                _ => self.term(word, "an argument").map(Node::Text),
            },
        });
        let mut arguments = arguments.collect::<Result<Vec<_>>>()?;
        if name == "Triple" {
            return self.triple(call, &arguments).map(|triple| Some(Atom::Triple(triple)));
        }
        if self.side == Side::Body {
            arguments.iter_mut().for_each(|argument| self.open(argument, &call.at));
        }
        let helper = Helper { name: name.into(), arguments };
        let (span, defines) = (self.names.span(&call.at), self.side == Side::Head);
        self.parsed.seen.helper(&helper, &self.scopes.variables, span, defines)?;
        Ok(Some(Atom::Helper(helper)))
    }

    fn triple(&self, call: &Call<'s>, arguments: &[Node]) -> Result<Triple> {
        let wrong = || {
            self.error("`xdd:Triple` takes a subject, a predicate and an object", &call.at, "")
                .note("the object is a literal, an E-variable or `<rdf:Description rdf:about=…/>`")
        };
        let [Node::Text(subject), Node::Text(predicate), object] = arguments else {
            return Err(wrong());
        };
        let object = match object {
            Node::Text(literal) => Object::Literal(literal.clone()),
            Node::Children(var) if self.scopes.kind(*var) == Kind::E => Object::Any(*var),
            Node::Element(node)
                if node.name.is(vocab::RDF_DESCRIPTION)
                    && node.attributes.len() == 1
                    && node.more_attributes.is_empty()
                    && node.children.is_empty() =>
            {
                Object::Resource(node.attribute(vocab::RDF_ABOUT).ok_or_else(wrong)?.clone())
            }
            _ => return Err(wrong()),
        };
        Ok(Triple { subject: subject.clone(), predicate: predicate.clone(), object })
    }

    pub(super) fn constraint(&mut self, call: &Call<'s>) -> Result<Constraint> {
        let name = call.name.value;
        let operation = self.constraints.find(name).ok_or_else(|| self.unknown_constraint(call))?;
        let signature = operation.signature();
        let input_count = call.arguments.len().checked_sub(signature.is_function.into());
        let input_count = input_count.filter(|count| signature.inputs.contains(count));
        let input_count = input_count.ok_or_else(|| self.wrong_count(call, &signature))?;
        let mut inputs = Vec::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            let kinds = match signature.takes {
                _ if index == input_count && signature.gives == Kind::P => &[Kind::P],
                _ if index == input_count => STRINGS,
                Takes::Children if index == 0 => &[Kind::E],
                Takes::Anything => ANY_KIND,
                _ => STRINGS,
            };
            let place = format!("argument {} of `{name}`", index + 1);
            let term = self.argument(argument, kinds, &place)?;
            if kinds == [Kind::E] && term.as_var().is_none() {
                let message = format!("{place} must be an E-variable");
                return Err(self
                    .error(message, argument.at(), "")
                    .help("to go over the matches of a pattern, write an aggregate, such as `$S:n = count { … }`"));
            }
            if kinds == [Kind::P] && term.as_var().is_none() {
                return Err(self.error(format!("{place} must be a P-variable"), argument.at(), ""));
            }
            inputs.push(term);
        }
        let result = inputs.pop_if(|_| signature.is_function);
        let constants: Vec<Option<&Text>> = inputs.iter().map(Term::as_const).collect();
        let span = self.names.span(&call.at);
        operation.check_constants(&constants).map_err(|error| error.at(&span, ""))?;
        Ok(Constraint { name: name.into(), inputs, result })
    }

    fn argument(&mut self, argument: &Argument<'s>, kinds: &[Kind], place: &str) -> Result<Term> {
        match argument {
            Argument::Word(word) => match word.variable() {
                Some(variable) => self.scopes.var_of(&variable, kinds, place).map(Term::Var),
                None => self.names.constant(word).map(Term::Const),
            },
            Argument::Element(wrapper) => self.unwrap_argument(wrapper, kinds, place),
        }
    }

    fn unwrap_argument(
        &mut self,
        wrapper: &Element<'s>,
        kinds: &[Kind],
        place: &str,
    ) -> Result<Term> {
        let is_named = !matches!(wrapper.name.value, Word::Variable(_));
        match wrapper.children() {
            [Child::Variable(variable)] if is_named && wrapper.attributes.is_empty() => {
                self.scopes.var_of(variable, kinds, place).map(Term::Var)
            }
            _ => self.wrapped_text(wrapper, Role::Node)?.filter(|_| is_named).ok_or_else(|| {
                self.error(format!("{place} must be one value"), &wrapper.at, "")
                    .note("an element can only wrap a value, as in `<Num>$S:x</Num>`")
            }),
        }
    }

    fn unknown_constraint(&self, call: &Call<'s>) -> Error {
        let name = call.name.value;
        let error = self.error(format!("unknown constraint `{name}`"), &call.name.at, "");
        let synonym = SYNONYMS.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        let right = synonym.map(|it| it.1.into());
        match right.or_else(|| nearest(name, self.constraints.names())) {
            _ if name.eq_ignore_ascii_case("not") => error.help("negation is written `not { … }`"),
            Some(right) => error.help(format!("did you mean `{right}`?")),
            None => error.help(format!("a private relation is written `xdd:{name}(…)`")),
        }
    }

    fn wrong_count(&self, call: &Call<'s>, signature: &Signature) -> Error {
        let result = usize::from(signature.is_function);
        let (least, most) = (signature.inputs.start() + result, *signature.inputs.end());
        let wanted = match most.saturating_add(result) {
            1 if least == 1 => "1 argument".to_owned(),
            most if most == least => format!("{least} arguments"),
            usize::MAX => format!("{least} or more arguments"),
            most => format!("{least} to {most} arguments"),
        };
        let message = format!("`{}` takes {wanted}, not {}", call.name.value, call.arguments.len());
        let error = self.error(message, &call.at, "");
        if signature.is_function { error.note("its last argument is its result") } else { error }
    }
}
