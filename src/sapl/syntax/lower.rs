//! Takes the sugar out of what was written: prefixes, signs, lists and anonymous nodes.

use std::borrow::Cow;
use std::sync::Arc;

use super::Names;
use super::tree::{Item, Property, Sentence, Spelling, Suffix, Term, Tree};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, with_stack};
use crate::base::source::{Source, Span};
use crate::base::term::{Name, Prefixes, Tag, vocab};
use crate::sapl::graph::{Kind, Map, Node, Statement, Store};
use crate::sapl::query;
use crate::sapl::text::spelling;

struct Lowering<'a> {
    tree: &'a Tree<'a>,
    source: &'a Arc<Source>,
    names: &'a mut Names,
    store: &'a mut Store,
    /// The declarations so far, in order.
    prefixes: Prefixes,
    blank_nodes: Map<&'a str, Node>,
    /// The IDs of each container that is being read, from the outermost: each name's label.
    scopes: Vec<Map<Node, Node>>,
    depth: usize,
    /// Whether what is being read is part of a query.
    is_query: bool,
}

pub(super) fn statements(
    items: &[Item],
    tree: &Tree<'_>,
    source: &Arc<Source>,
    role: Role,
    names: &mut Names,
    store: &mut Store,
) -> Result<Vec<Statement>> {
    // Written names come first, so that no generated one takes their place.
    let mut blank_nodes = Map::default();
    for form in tree.forms() {
        match *form {
            Spelling::Word(label) if label.starts_with("_:") => {
                blank_nodes.entry(label).or_insert_with(|| names.blank_node(Some(label), store));
            }
            Spelling::Variable(name) => _ = store.variable(name),
            _ => {}
        }
    }
    let (prefixes, scopes) = (Prefixes::new(), vec![Map::default()]);
    let mut lowering = Lowering {
        tree,
        source,
        names,
        store,
        prefixes,
        blank_nodes,
        scopes,
        depth: 0,
        is_query: role == Role::Query,
    };
    let statements = lowering.items(items, role)?;
    lowering.names.declare(&lowering.prefixes);
    Ok(statements)
}

impl<'a> Lowering<'a> {
    fn items(&mut self, items: &[Item], role: Role) -> Result<Vec<Statement>> {
        // An ID may be used before its definition.
        for item in items {
            match item {
                Item::Prefix { name, namespace } => self.prefix(*name, *namespace)?,
                Item::Sentence(sentence) => self.find_ids(sentence)?,
                Item::Braced(_) => {}
            }
        }
        self.prefixes.clear();
        let mut out = Vec::new();
        for item in items {
            match *item {
                Item::Prefix { name, namespace } => self.prefix(name, namespace)?,
                Item::Sentence(ref sentence) => self.sentence(sentence, &mut out)?,
                Item::Braced(query) if role == Role::Query && out.is_empty() => {
                    let query = self.term(query, &mut out)?;
                    out.push(Statement([query, Node::IS, Node::TRUE]));
                }
                Item::Braced(container) => {
                    return Err(self
                        .fault(container, "a container by itself states nothing")
                        .help("a statement has a subject, a predicate and an object"));
                }
            }
        }
        Ok(out)
    }

    fn span(&self, term: Term) -> Span {
        self.source.span(self.tree.bytes(term))
    }

    fn fault(&self, term: Term, message: impl Into<String>) -> Error {
        Error::description(message).at(&self.span(term), "")
    }

    fn prefix(&mut self, name: Term, namespace: Term) -> Result<()> {
        let written = &self.source.text[self.tree.bytes(name)];
        let prefix = written.strip_suffix(':').filter(|it| !it.contains(':') && *it != "_");
        let prefix = prefix.ok_or_else(|| self.fault(name, "expected a prefix, such as `ex:`"))?;
        self.prefixes.push((prefix.into(), self.iri(namespace)?.into()));
        Ok(())
    }

    /// Puts the IDs that a sentence defines into the innermost scope.
    fn find_ids(&mut self, sentence: &Sentence) -> Result<()> {
        if !matches!(self.tree.form(sentence.subject), Spelling::Container(_)) {
            return Ok(());
        }
        for property in &sentence.properties {
            if self.name(property.predicate)? != Some(Node::ID) {
                continue;
            }
            for &object in &property.objects {
                let name = self.name(object)?;
                let name =
                    name.ok_or_else(|| self.fault(object, "an ID is a name, such as `__S1`"))?;
                let written = match name.kind() {
                    Kind::Literal => self.store.lexical(name).to_owned(),
                    _ => spelling::iri(self.store.lexical(name)),
                };
                let label = self.store.label(&written);
                if self.scopes.last_mut().and_then(|scope| scope.insert(name, label)).is_some() {
                    return Err(self.fault(object, "this ID is defined twice"));
                }
            }
        }
        Ok(())
    }

    fn sentence(&mut self, sentence: &Sentence, out: &mut Vec<Statement>) -> Result<()> {
        let is_arrow = |property: &Property| {
            matches!(self.tree.form(property.predicate), Spelling::Sign("->" | "=>" | "==>"))
        };
        let mut is_rule = sentence.properties.iter().any(is_arrow);
        for property in &sentence.properties {
            is_rule |= self.name(property.predicate)?.is_some_and(Node::is_arrow);
        }
        let subject = self.term_as(is_rule, sentence.subject, out)?;
        let first = out.len();
        self.properties(subject, &sentence.properties, out)?;
        let is_word = matches!(self.tree.form(sentence.subject), Spelling::Word(_));
        let inclusion = Statement([subject, Node::IS, Node::TRUE]);
        if is_word && subject.kind() == Kind::Literal && out[first..].contains(&inclusion) {
            return Err(self.unknown_id(sentence.subject, self.store.lexical(subject)));
        }
        Ok(())
    }

    fn properties(
        &mut self,
        subject: Node,
        properties: &[Property],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        for property in properties {
            let predicate = match self.tree.form(property.predicate) {
                Spelling::Word("a") => Node::TYPE,
                _ => self.term(property.predicate, out)?,
            };
            for &object in &property.objects {
                let statement = Statement([
                    subject,
                    predicate,
                    self.term_as(predicate == Node::REMOVE, object, out)?,
                ]);
                if query::is_computed(statement) {
                    let bytes =
                        self.tree.bytes(property.predicate).start..self.tree.bytes(object).end;
                    self.store.places.entry(statement).or_insert_with(|| self.source.span(bytes));
                    query::check_object(statement, self.store)
                        .map_err(|error| error.at(&self.span(object), ""))?;
                }
                out.push(statement);
                self.store.budget.limits.check(Limit::Facts, out.len())?;
                self.store.tick()?;
            }
        }
        Ok(())
    }

    fn term_as(&mut self, is_query: bool, term: Term, out: &mut Vec<Statement>) -> Result<Node> {
        let was_query = self.is_query;
        self.is_query |= is_query && matches!(self.tree.form(term), Spelling::Container(_));
        let node = self.term(term, out);
        self.is_query = was_query;
        node
    }

    /// In a query, a new blank node could match nothing, so it is a variable there.
    fn anonymous(&mut self) -> Node {
        if self.is_query {
            self.names.variable(self.store)
        } else {
            self.names.blank_node(None, self.store)
        }
    }

    /// The statements that a list or an anonymous node makes go to `out`.
    fn term(&mut self, term: Term, out: &mut Vec<Statement>) -> Result<Node> {
        if let Some(name) = self.name(term)? {
            let label = self.scopes.iter().rev().find_map(|scope| scope.get(&name));
            return match (label, self.tree.form(term)) {
                (Some(&label), _) => Ok(label),
                (None, Spelling::Word(word))
                    if word.starts_with("__") && name.kind() == Kind::Literal =>
                {
                    Err(self.unknown_id(term, word))
                }
                _ => Ok(name),
            };
        }
        match *self.tree.form(term) {
            Spelling::Word(word) => Ok(self.store.literal(word, spelling::word_tag(word))),
            Spelling::Variable(name) => Ok(self.store.variable(name)),
            Spelling::Sign(sign) => {
                Ok(Node::SIGNS.iter().find(|it| it.0 == sign).map_or(Node::EQ, |it| it.1))
            }
            Spelling::Literal(text, suffix) => self.literal(term, text, suffix),
            Spelling::Container(ref sentences) => self.nested(term, |it| it.container(sentences)),
            Spelling::List(ref members) => self.nested(term, |it| it.list(members, out)),
            Spelling::Anonymous(ref properties) => {
                let node = self.anonymous();
                self.nested(term, |it| it.properties(node, properties, out).map(|()| node))
            }
            Spelling::Any | Spelling::Iri(_) => Ok(Node::ANY),
        }
    }

    fn nested(&mut self, term: Term, read: impl FnOnce(&mut Self) -> Result<Node>) -> Result<Node> {
        self.depth += 1;
        let allowed = self.store.budget.limits.check(Limit::Depth, self.depth);
        let node = allowed.and_then(|()| with_stack(|| read(self)));
        self.depth -= 1;
        node.map_err(|error| match error.location() {
            Some(_) => error,
            None => error.at(&self.span(term), ""),
        })
    }

    fn container(&mut self, sentences: &[Sentence]) -> Result<Node> {
        self.scopes.push(Map::default());
        sentences.iter().try_for_each(|sentence| self.find_ids(sentence))?;
        // Only scopes that define something are kept, so that deep nesting does not slow the search.
        let is_kept = self.scopes.pop_if(|scope| scope.is_empty()).is_none();
        let mut statements = Vec::new();
        sentences.iter().try_for_each(|sentence| self.sentence(sentence, &mut statements))?;
        self.scopes.pop_if(|_| is_kept);
        let statements = self.store.resolve(statements, false)?;
        self.store.container(statements)
    }

    fn list(&mut self, members: &[Term], out: &mut Vec<Statement>) -> Result<Node> {
        let [first, rest, nil] =
            [vocab::RDF_FIRST, vocab::RDF_REST, vocab::RDF_NIL].map(|it| self.store.node(it));
        let cells = members.iter().map(|_| self.anonymous());
        let cells: Vec<_> = cells.chain([nil]).collect();
        for (&member, pair) in members.iter().zip(cells.windows(2)) {
            let member = self.term(member, out)?;
            out.extend([Statement([pair[0], first, member]), Statement([pair[0], rest, pair[1]])]);
        }
        Ok(cells[0])
    }

    fn literal(&mut self, term: Term, text: &str, suffix: Suffix<'_>) -> Result<Node> {
        let text = spelling::unescape(text).map_err(|message| self.fault(term, message))?;
        let allowed = self.store.budget.limits.check(Limit::ValueBytes, text.len());
        allowed.map_err(|error| error.at(&self.span(term), ""))?;
        Ok(match suffix {
            Suffix::None => self.store.literal(&text, Tag::Plain),
            Suffix::Language(language) => self.store.literal(&text, Tag::Language(language)),
            Suffix::Datatype(name) => self.store.literal(&text, Tag::Datatype(&self.iri(name)?)),
        })
    }

    /// What a term that could be an ID is if it is none: a resource, or a word as a plain literal.
    fn name(&mut self, term: Term) -> Result<Option<Node>> {
        Ok(Some(match *self.tree.form(term) {
            Spelling::Word(word) if !word.contains(':') => match spelling::word_tag(word) {
                Tag::Plain => self.store.literal(word, Tag::Plain),
                _ => return Ok(None),
            },
            Spelling::Word(word) if word.starts_with("_:") => self.blank_nodes[word],
            Spelling::Word(_) | Spelling::Iri(_) => self.store.resource(&self.iri(term)?),
            _ => return Ok(None),
        }))
    }

    fn iri(&self, term: Term) -> Result<String> {
        match *self.tree.form(term) {
            Spelling::Iri(iri) => {
                let iri = spelling::unescape(iri).map_err(|message| self.fault(term, message))?;
                Ok(Cow::into_owned(spelling::absolute(&iri)))
            }
            Spelling::Word(word) if let Some((prefix, local)) = word.split_once(':') => {
                Ok(format!("{}{local}", self.namespace(term, prefix)?))
            }
            _ => Err(self.fault(term, "expected an IRI or a prefixed name")),
        }
    }

    fn namespace(&self, term: Term, prefix: &str) -> Result<&Name> {
        let declared = || self.prefixes.iter().rev().chain(&self.names.prefixes);
        declared().find(|it| &*it.0 == prefix).map(|it| &it.1).ok_or_else(|| {
            let error = self.fault(term, format!("the prefix `{prefix}:` is not declared"));
            if self.source.text[self.tree.bytes(term)].contains("://") {
                return error.help("a full IRI stands between `<` and `>`");
            }
            error
                .help(format!(
                    "declare it with `@prefix {prefix}: <…> .`, or put a literal in quotes"
                ))
                .suggest(prefix, declared().map(|it| &it.0).filter(|_| prefix.len() > 2))
        })
    }

    fn unknown_id(&self, term: Term, word: &str) -> Error {
        let labels = self.scopes.iter().flat_map(|scope| scope.values());
        self.fault(term, format!("no container has the ID `{word}` here"))
            .note("an ID is known in the container where its `sapl:ID` statement stands, at any depth")
            .suggest(word, labels.map(|&label| self.store.lexical(label)))
    }
}

/// What a text is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Beliefs,
    /// It may stand in braces.
    Query,
}
