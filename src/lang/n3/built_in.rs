//! Calls of built-ins to constraints, and to the relations of `lists.rdd`.

use super::catalogue::{FOLDS, OF_LISTS, OWN, TWO_WAY, can_run, constraint, inverse, unsupported};
use super::output::Output;
use super::rule::{Expr, Statement};
use super::values::{State, Value, list_relation};
use crate::base::clause::{Core, Goal, Kind, Term};
use crate::base::constraint::Operation;
use crate::base::error::{Error, Result};
use crate::base::parameters;
use crate::base::term::vocab;

impl State {
    /// Adds a call if its inputs are bound, and says whether they are.
    pub(super) fn built_in(
        &mut self,
        name: &str,
        call: &Statement,
        out: &mut Output,
    ) -> Result<bool> {
        let (subject, object) = (&call.subject, &call.object);
        let found = constraint(name);
        let is_own = OWN.contains(&name) || TWO_WAY.contains(&name);
        if found.is_none() && !is_own && !OF_LISTS.contains(&name) {
            return Err(unsupported(name, &call.span));
        }
        let (has_subject, has_object) = (self.is_bound(subject), self.is_bound(object));
        if !can_run(name, has_subject, has_object) {
            return Ok(false);
        }
        let fits = match (name, found) {
            (_, Some(found)) if has_subject => self.compute(name, found, subject, object, out)?,
            (_, Some(_)) => match inverse(name).and_then(constraint) {
                Some(inverse) => self.compute(name, inverse, object, subject, out)?,
                None => None,
            },
            ("list:in", _) => self.of_list("list:member", object, subject, out),
            ("log:notEqualTo", _) => {
                self.different([subject, object], out);
                Some(())
            }
            ("list:notMember", _) => {
                self.lacks(subject, object, out);
                Some(())
            }
            ("time:localTime", _) => {
                let variable = self.body.var(Kind::S, "now");
                self.body.push(Goal::Parameter { name: parameters::NOW.into(), variable });
                self.give(name, Term::Var(variable), object)
            }
            _ if !is_own => self.of_list(name, subject, object, out),
            _ if has_subject => self.build(name, subject, object, out),
            _ => self.take_apart(name, object, subject, out),
        };
        if fits.is_none() {
            out.warn(
                Error::description(format!("`{name}` never holds of such arguments"))
                    .at(&call.span, ""),
            );
            self.never(call);
        }
        Ok(true)
    }

    /// Adds a statement that cannot hold.
    pub(super) fn never(&mut self, statement: &Statement) {
        self.body.fail();
        for name in statement.variables() {
            let nothing = Value::resource(Term::known(vocab::RDF_NIL));
            self.values.entry(name.clone()).or_insert(nothing);
        }
    }

    /// A built-in that is a constraint over texts. Here and below, none is a wrong shape.
    fn compute(
        &mut self,
        built_in: &str,
        (name, operation): (&str, Operation),
        input: &Expr,
        output: &Expr,
        out: &mut Output,
    ) -> Result<Option<()>> {
        let mut signature = operation.signature();
        if built_in == "string:replace" {
            // N3 has no place for flags.
            signature.inputs = 3..=3;
        }
        let fold = name.split_once(':').map(|it| it.1).filter(|local| FOLDS.contains(local));
        let arguments = match (input, fold) {
            _ if !signature.is_function => vec![input.clone(), output.clone()],
            _ if signature.inputs == (1..=1) => vec![input.clone()],
            (Expr::List(members), _) => members.to_vec(),
            (Expr::Variable(_), Some(fold)) => {
                let (list, result) = (self.node(input, out), self.body.string(fold));
                out.derive_for_lists(
                    list_relation("fold", [Term::plain(fold), list.clone()]),
                    &self.body,
                );
                self.look_up(fold, [list, result.clone()], out);
                return Ok(self.give(built_in, result, output));
            }
            (Expr::Variable(_), None) if *signature.inputs.end() == usize::MAX => {
                return Err(Error::description(format!("`{built_in}` needs its list written out"))
                    .at(&self.body.span, ""));
            }
            (Expr::Variable(_), None) => self.members(input, *signature.inputs.end(), out),
            _ => return Ok(None),
        };
        let inputs: Option<Vec<_>> = arguments.iter().map(|argument| self.text(argument)).collect();
        let Some(inputs) = inputs.filter(|inputs| signature.inputs.contains(&inputs.len())) else {
            return Ok(None);
        };
        let constants: Vec<_> = inputs.iter().map(Term::as_const).collect();
        operation.check_constants(&constants).map_err(|error| error.at(&self.body.span, ""))?;
        if signature.is_function {
            let result = self.body.apply(name, inputs);
            return Ok(self.give(built_in, result, output));
        }
        self.body.test(name, inputs);
        if built_in == "string:notMatches" {
            self.body.negate_from(self.body.items.len() - 1);
        }
        Ok(Some(()))
    }

    /// Binds `output` to a literal, or compares the two if it is bound: numbers by value.
    fn give(&mut self, built_in: &str, literal: Term, output: &Expr) -> Option<()> {
        if let Expr::Variable(name) = output
            && !self.values.contains_key(name)
        {
            self.values.insert(name.clone(), Value::literal(literal));
            return Some(());
        }
        let is_number = match built_in.split_once(':')? {
            (_, "length") | ("math", _) => true,
            (module, local) => module == "time" && local != "timeZone",
        };
        let wanted = self.text(output)?;
        self.body
            .test(if is_number { "math:equalTo" } else { Core::Same.name() }, [literal, wanted]);
        Some(())
    }

    /// Makes the relations of `lists.rdd` cover a list, and gives its node.
    fn walk(&mut self, list: &Expr, out: &mut Output) -> Term {
        let list = self.node(list, out);
        out.derive_for_lists(list_relation("suffix", [list.clone(), list.clone()]), &self.body);
        list
    }

    /// What a relation of `lists.rdd` gives for a list.
    fn ask(&mut self, relation: &str, list: &Expr, out: &mut Output) -> Term {
        let (list, result) = (self.walk(list, out), self.body.string(relation));
        self.look_up(relation, [list, result.clone()], out);
        result
    }

    pub(super) fn of_list(
        &mut self,
        name: &str,
        list: &Expr,
        output: &Expr,
        out: &mut Output,
    ) -> Option<()> {
        let result = match name {
            "list:length" | "math:memberCount" => {
                let length = self.ask("length", list, out);
                return self.give(name, length, output);
            }
            "list:member" => self.ask("member", list, out),
            "list:last" => self.ask("last", list, out),
            "list:first" | "list:rest" => {
                let [first, rest] = self.first_and_rest(list, out);
                if name == "list:first" { first } else { rest }
            }
            "list:iterate" => {
                let (index, member) = self.at(list, out);
                let pair =
                    [Value::literal(index), Value::part_of_list(member)].map(|it| self.hold(it));
                self.unify(&Expr::List(pair.into()), output, out);
                return Some(());
            }
            "list:memberAt" => {
                let [list, wanted] = self.members(list, 2, out).try_into().ok()?;
                let ((index, member), wanted) = (self.at(&list, out), self.text(&wanted)?);
                self.body.test("math:equalTo", [index, wanted]);
                member
            }
            "list:remove" => {
                let [list, unwanted] = self.members(list, 2, out).try_into().ok()?;
                let unwanted = self.key(&unwanted, out);
                self.rebuild(&list, unwanted, Term::known(vocab::RDF_NIL), out)
            }
            _ => {
                let parts = match list {
                    Expr::List(parts) => parts.to_vec(),
                    _ => self.members(list, 2, out),
                };
                let end = Term::known(vocab::RDF_NIL);
                parts
                    .iter()
                    .rev()
                    .fold(end, |end, part| self.rebuild(part, Term::plain(""), end, out))
            }
        };
        let result = self.hold(Value::part_of_list(result));
        self.unify(&result, output, out);
        Some(())
    }

    /// Adds that `list` is a list without this member.
    fn lacks(&mut self, list: &Expr, member: &Expr, out: &mut Output) {
        let row = [self.node(list, out), self.key(member, out)];
        out.derive_for_lists(list_relation("seek", row.clone()), &self.body);
        self.look_up("lacks", row, out);
    }

    fn first_and_rest(&mut self, list: &Expr, out: &mut Output) -> [Term; 2] {
        let (cell, parts) =
            (self.node(list, out), ["first", "rest"].map(|it| self.body.string(it)));
        self.look_up("cell", [cell].into_iter().chain(parts.clone()), out);
        parts
    }

    /// An IRI that only equal terms share.
    fn skolem(&mut self, term: &Expr, out: &mut Output) -> Expr {
        let key = self.key(term, out);
        let blank = self.body.apply("BlankNode", [Term::plain("skolem"), key]);
        let iri = self
            .body
            .apply("Replace", [blank, Term::plain("^_:n"), Term::plain("urn:xdd:skolem:")]);
        self.hold(Value::resource(iri))
    }

    /// Each position in a list, from 0, with its member.
    pub(super) fn at(&mut self, list: &Expr, out: &mut Output) -> (Term, Term) {
        let (list, [index, member]) =
            (self.walk(list, out), ["index", "member"].map(|it| self.body.string(it)));
        self.look_up("at", [list, index.clone(), member.clone()], out);
        (index, member)
    }

    /// The members of `list` other than `without`, followed by the list `end`.
    fn rebuild(&mut self, list: &Expr, without: Term, end: Term, out: &mut Output) -> Term {
        let (wish, copy) = ([self.node(list, out), without, end], self.body.string("list"));
        out.derive_for_lists(list_relation("rebuild", wish.clone()), &self.body);
        self.look_up("rebuilt", wish.into_iter().chain([copy.clone()]), out);
        copy
    }

    /// `log:skolem` or one of [`TWO_WAY`], from its subject.
    fn build(&mut self, name: &str, subject: &Expr, object: &Expr, out: &mut Output) -> Option<()> {
        let literal = match name {
            "log:equalTo" => {
                if !self.join([subject, object], out) {
                    self.unify(subject, object, out);
                }
                return Some(());
            }
            "list:firstRest" => {
                let parts =
                    self.first_and_rest(subject, out).map(|it| self.hold(Value::part_of_list(it)));
                self.unify(&Expr::List(parts.into()), object, out);
                return Some(());
            }
            "log:skolem" => {
                let iri = self.skolem(subject, out);
                self.unify(&iri, object, out);
                return Some(());
            }
            "log:uri" => {
                let node = self.node(subject, out);
                self.body.apply("Iri", [node])
            }
            _ => {
                let [text, tag] = self.members(subject, 2, out).try_into().ok()?;
                let parts = [self.text(&text)?, self.text(&tag)?];
                self.body
                    .apply(if name == "log:dtlit" { "WithDatatype" } else { "WithLang" }, parts)
            }
        };
        self.give(name, literal, object)
    }

    /// One of [`TWO_WAY`], from its object.
    fn take_apart(
        &mut self,
        name: &str,
        object: &Expr,
        subject: &Expr,
        out: &mut Output,
    ) -> Option<()> {
        let found = match name {
            "log:equalTo" => object.clone(),
            "list:firstRest" => {
                let [first, rest] = self.members(object, 2, out).try_into().ok()?;
                let [first, rest] = [first, rest].map(|it| self.key(&it, out));
                let cell = self.built_cell(first, rest, out);
                self.hold(Value::part_of_list(cell))
            }
            "log:uri" => {
                let text = self.text(object)?;
                let iri = self.body.apply("Iri", [text]);
                self.hold(Value::resource(iri))
            }
            _ => {
                let node = self.node(object, out);
                let literal = self.body.apply("NodeLiteral", [node]);
                let text = Value::literal(self.body.apply(Core::Str.name(), [literal.clone()]));
                let tag = match name {
                    "log:dtlit" => Value::resource(self.body.apply("LiteralType", [literal])),
                    _ => Value::literal(self.body.apply("Lang", [literal])),
                };
                Expr::List([text, tag].map(|part| self.hold(part)).into())
            }
        };
        self.unify(&found, subject, out);
        Some(())
    }
}
