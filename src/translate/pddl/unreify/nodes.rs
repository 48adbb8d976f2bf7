//! Checked access to the nodes of a description, and the names that they give.

use hashbrown::HashMap;

use crate::base::error::{Error, ErrorKind, Result, Warning};
use crate::base::escape::percent_decoded;
use crate::base::term::name::last_segment;
use crate::base::term::{Id, IdSet, Prefixes, Tag, vocab as rdf};
use crate::translate::graph::Resources;
use crate::translate::pddl::lexer;
use crate::translate::pddl::tree::Word;
use crate::translate::pddl::vocab::{self, drs, pddl};

/// Names of different roles never meet, so they may be spelled alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Domain,
    Type,
    Constant,
    /// A predicate or a function.
    Operator,
}

pub(super) struct Nodes<'a> {
    pub(super) resources: &'a Resources<'a>,
    prefixes: &'a Prefixes,
    visited: IdSet,
    /// Shared formulas are written out each time, so a small graph could stand for an endless text.
    visits_left: usize,
    names: HashMap<(Role, String), Id>,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(resources: &'a Resources<'a>, prefixes: &'a Prefixes) -> Self {
        let visits_left = 200_000 + 20 * resources.triples().count();
        Self { resources, prefixes, visited: IdSet::new(), visits_left, names: HashMap::new() }
    }

    pub(super) fn visit(&mut self, node: Id) -> Result<()> {
        self.visited.insert(node);
        self.visits_left = self.visits_left.checked_sub(1).ok_or_else(|| {
            let message = "the graph shares formulas so often that they are too large to write out";
            Error::new(ErrorKind::Limit, message)
        })?;
        Ok(())
    }

    /// A warning, if the graph describes something that has not been visited.
    pub(super) fn left_out(&self) -> Option<Warning> {
        let is_syntax = |class| {
            let class = self.resources.terms.lexical(class);
            vocab::is_own(class) && ![pddl!("Predicate"), pddl!("Function")].contains(&class)
        };
        let unvisited = self.resources.subjects.iter().filter(|it| !self.visited.contains(*it));
        let described = unvisited.filter(|&&it| self.resources.types(it).any(is_syntax));
        let node = described.min_by_key(|&&it| self.resources.is_blank(it))?;
        Some(
            self.fault(*node, "is left out: no domain, problem or formula holds it").into_warning(),
        )
    }

    /// `cause` completes a sentence about `node`.
    pub(super) fn fault(&self, node: Id, cause: &str) -> Error {
        let terms = self.resources.terms;
        let shown = match self.resources.types(node).next() {
            Some(class) if self.resources.is_blank(node) => {
                format!("{} (a {})", terms.lexical(node), self.shown(terms.lexical(class)))
            }
            _ if node.is_literal() => format!("{:?}", terms.lexical(node)),
            _ if self.resources.is_blank(node) => terms.lexical(node).to_owned(),
            _ => self.shown(terms.lexical(node)),
        };
        Error::data(format!("{shown} {cause}"))
    }

    fn shown(&self, iri: &str) -> String {
        let declared = self.prefixes.iter().map(|(prefix, namespace)| (&**prefix, &**namespace));
        let mut prefixes =
            [("drs", drs!("")), ("pddl", pddl!("")), ("rdf", rdf::RDF)].into_iter().chain(declared);
        prefixes
            .find_map(|(prefix, namespace)| {
                Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?))
            })
            .unwrap_or_else(|| format!("<{iri}>"))
    }

    pub(super) fn optional(&self, node: Id, property: &str) -> Result<Option<Id>> {
        let mut values = self.resources.objects(node, property);
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(self.fault(node, &format!("has more than one {}", self.shown(property)))),
        }
    }

    pub(super) fn one(&self, node: Id, property: &str) -> Result<Id> {
        let missing = || self.fault(node, &format!("has no {}", self.shown(property)));
        self.optional(node, property)?.ok_or_else(missing)
    }

    pub(super) fn members(&mut self, list: Id) -> Result<Vec<Id>> {
        self.visit(list)?;
        let members = self.resources.members(list);
        let members =
            members.ok_or_else(|| self.fault(list, "skips or repeats a member's number"))?;
        let is_list = |class| {
            let class = last_segment(self.resources.terms.lexical(class));
            class.ends_with("_seq") || ["Variable_list", "Either", "Seq", "Bag"].contains(&class)
        };
        if members.is_empty() && !self.is_empty(list) && !self.resources.types(list).any(is_list) {
            return Err(self.fault(list, "stands where a sequence must"));
        }
        Ok(members)
    }

    /// The one of `choices` whose class `node` has.
    pub(super) fn class_among<T>(
        &self,
        node: Id,
        choices: impl IntoIterator<Item = T>,
        class: impl Fn(&T) -> &str,
    ) -> Result<Option<T>> {
        let terms = self.resources.terms;
        let types: Vec<_> = self.resources.types(node).map(|it| terms.lexical(it)).collect();
        let mut found = choices.into_iter().filter(|choice| types.contains(&class(choice)));
        let Some(first) = found.next() else { return Ok(None) };
        match found.find(|other| class(other) != class(&first)) {
            Some(other) => {
                let (one, other) = (self.shown(class(&first)), self.shown(class(&other)));
                Err(self.fault(node, &format!("is both a {one} and a {other}")))
            }
            None => Ok(Some(first)),
        }
    }

    pub(super) fn is_empty(&self, node: Id) -> bool {
        node.is_text() && self.resources.terms.lexical(node) == drs!("empty")
    }

    pub(super) fn text(&self, node: Id) -> Result<Word> {
        if !node.is_literal() {
            return Err(self.fault(node, "stands where a literal must"));
        }
        Ok(Word::new(self.resources.terms.lexical(node)))
    }

    pub(super) fn number(&self, node: Id) -> Result<Word> {
        let terms = self.resources.terms;
        let is_xsd = matches!(terms.tag_str(node), Tag::Datatype(it) if it.starts_with(rdf::XSD));
        let digits = terms.lexical(node);
        let digits = digits.strip_prefix('+').unwrap_or(digits);
        if !is_xsd || !lexer::is_number(digits) {
            return Err(self.fault(node, "is a typed or tagged literal, but no number of PDDL"));
        }
        Ok(Word::new(digits))
    }

    /// A literal that spells a name.
    pub(super) fn name(&self, node: Id) -> Result<Word> {
        let name = self.text(node)?;
        if lexer::is_name(&name.text) { Ok(name) } else { Err(self.no_name(node)) }
    }

    fn no_name(&self, node: Id) -> Error {
        self.fault(node, "gives no name that PDDL can spell")
    }

    pub(super) fn requirement(&self, node: Id) -> Result<Word> {
        let flag = self.text(node)?.text;
        let flag = format!(":{}", flag.strip_prefix(':').unwrap_or(&flag));
        if lexer::is_flag(&flag) { Ok(Word::new(flag)) } else { Err(self.no_name(node)) }
    }

    pub(super) fn variable_name(&self, node: Id) -> Result<Word> {
        let literal = self.one(node, drs!("name"))?;
        let name = self.text(literal)?.text;
        let name = format!("?{}", name.strip_prefix('?').unwrap_or(&name));
        if lexer::is_variable(&name) { Ok(Word::new(name)) } else { Err(self.no_name(literal)) }
    }

    /// The name of a definition or a structure.
    pub(super) fn own_name(&self, node: Id) -> Result<Word> {
        match self.optional(node, drs!("name"))? {
            Some(name) => self.name(name),
            None => self.spelling(node),
        }
    }

    /// The name for an IRI, which no other IRI of this unit may have in this role.
    pub(super) fn symbol(&mut self, node: Id, role: Role) -> Result<Word> {
        let iri = self.resources.terms.lexical(node);
        let mut built_in = vocab::BUILT_IN.iter().chain(vocab::ASSIGNMENTS);
        if let Some(entry) = built_in.find(|entry| entry.iri == iri && node.is_text()) {
            return Ok(Word::new(entry.keyword));
        }
        let name = self.spelling(node)?;
        if role == Role::Operator && vocab::RESERVED.contains(&name.key().as_str()) {
            return Err(self.fault(node, "has a name that PDDL reserves for a connective"));
        }
        let first = *self.names.entry((role, name.key())).or_insert(node);
        if first != node {
            let first = self.shown(self.resources.terms.lexical(first));
            return Err(self.fault(node, &format!("and {first} would both be `{}`", name.text)));
        }
        Ok(name)
    }

    pub(super) fn forget_names(&mut self) {
        self.names.clear();
    }

    /// The local name of an IRI, in the case that its label has.
    fn spelling(&self, node: Id) -> Result<Word> {
        let terms = self.resources.terms;
        let local = percent_decoded(last_segment(terms.lexical(node)))
            .filter(|local| self.resources.is_iri(node) && lexer::is_name(local))
            .ok_or_else(|| self.no_name(node))?;
        let mut labels = self.resources.objects(node, vocab::LABEL).map(|it| terms.lexical(it));
        Ok(Word::new(labels.find(|label| label.eq_ignore_ascii_case(&local)).unwrap_or(&local)))
    }
}
