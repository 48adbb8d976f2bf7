//! Written elements to element patterns.

use hashbrown::HashMap;

use super::ast::{At, Attribute, Child, Element, Place, Word};
use super::lowering::{Lowering, Side};
use crate::base::clause::meet::tags_text;
use crate::base::clause::{ElementPattern, Kind, Node, Term, Var};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::{Id, Name, Tag, Text, name, vocab};
use crate::lang::names::blank_node;

/// The kinds of variable that stand for one string.
pub(super) const STRINGS: &[Kind] = &[Kind::S, Kind::N];

/// The names in the `xdd` namespace that are part of the syntax.
pub(crate) const FORMS: [&str; 6] = ["Not", "SetOf", "Set", "Constructor", "Pattern", "Text"];

/// What an element would be in RDF/XML, where nodes and properties alternate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Node,
    Property,
}

/// A start tag with its names and values resolved.
pub(super) struct StartTag {
    pub(super) name: Term,
    pub(super) attributes: Vec<(Term, Term, Place)>,
    pub(super) more_attributes: Vec<At<Var>>,
}

impl StartTag {
    /// Removes the attribute that has the well-known name `known`.
    pub(super) fn take(&mut self, known: Id) -> Option<At<Term>> {
        let index = self.attributes.iter().position(|attribute| attribute.0.is(known))?;
        let (_, value, at) = self.attributes.remove(index);
        Some(At { value, at })
    }
}

impl Role {
    /// The role of the children of an element that has this role and these attributes.
    pub(crate) fn inside(self, attributes: &[(Term, Term)]) -> Role {
        let has_properties = attributes.iter().any(|(name, value)| {
            name.is(vocab::RDF_ABOUT)
                || name.is(vocab::RDF_PARSE_TYPE) && *value == Term::plain("Resource")
        });
        if has_properties || self == Role::Node { Role::Property } else { Role::Node }
    }
}

/// The prefix that an `xmlns` attribute declares.
fn declared_prefix<'s>(attribute: &Attribute<'s>) -> Option<&'s str> {
    match attribute {
        Attribute::Pair(At { value: Word::Name("xmlns"), .. }, _) => Some(""),
        Attribute::Pair(At { value: Word::Name(name), .. }, _) => name.strip_prefix("xmlns:"),
        _ => None,
    }
}

impl<'s> Lowering<'_, 's> {
    /// Runs `work` under the `xmlns` and `xml:base` attributes of `element`.
    pub(super) fn within<T>(
        &mut self,
        element: &Element<'s>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (outer_prefixes, outer_base) = (self.names.scoped.len(), self.names.base.clone());
        for attribute in &element.attributes {
            let Attribute::Pair(name, value) = attribute else { continue };
            if let Some(prefix) = declared_prefix(attribute) {
                let namespace = self.names.constant(value)?.lexical;
                self.parsed.declare_prefix(prefix, &namespace);
                self.names.scoped.push((prefix.into(), namespace));
            } else if let (Word::Name("xml:base"), Word::Quoted(iri, _)) =
                (&name.value, &value.value)
                && let Ok(base) = self.names.base.moved_to(iri, &self.names.span(&value.at))
            {
                self.names.base = base;
            }
        }
        let done = with_stack(|| work(self));
        self.names.scoped.truncate(outer_prefixes);
        self.names.base = outer_base;
        done
    }

    /// Fails if `element` has attributes other than `xmlns`.
    pub(super) fn no_attributes(&self, element: &Element<'s>) -> Result<()> {
        let Some(first) = element.attributes.iter().find(|it| declared_prefix(it).is_none()) else {
            return Ok(());
        };
        let name = &self.names.source.text[element.name.at.clone()];
        Err(self.error(format!("`<{name}>` cannot have attributes"), &first.at(), ""))
    }

    /// A string in some `place`, such as "an attribute value".
    pub(super) fn term(&mut self, word: &At<Word<'s>>, place: &str) -> Result<Term> {
        match word.variable() {
            Some(variable) => self.scopes.var_of(&variable, STRINGS, place).map(Term::Var),
            None => self.names.constant(word).map(Term::Const),
        }
    }

    /// An element that stands in no other.
    pub(super) fn root(&mut self, element: &Element<'s>) -> Result<Node> {
        self.element(element, Role::Node)
    }

    /// Such an element in a body.
    pub(super) fn pattern_of(&mut self, element: &Element<'s>) -> Result<Node> {
        let mut node = self.root(element)?;
        self.open(&mut node, &element.at);
        Ok(node)
    }

    /// Lets each element of a pattern in the document view have more attributes and children.
    pub(super) fn open(&mut self, node: &mut Node, at: &Place) {
        match node {
            Node::Context(_, inner) => inner.iter_mut().for_each(|it| self.open(it, at)),
            Node::Element(element) if element.view => {
                element.children.iter_mut().for_each(|it| self.open(it, at));
                if element.more_attributes.is_empty() {
                    element.more_attributes.push(self.scopes.fresh(Kind::P, "_", at));
                }
                let has_rest = element.children.iter().any(|it| matches!(it, Node::Children(_)));
                if !has_rest && !matches!(element.children[..], [Node::Text(_)]) {
                    element.children.push(Node::Children(self.scopes.fresh(Kind::E, "_", at)));
                }
            }
            _ => {}
        }
    }

    fn element(&mut self, element: &Element<'s>, role: Role) -> Result<Node> {
        self.within(element, |this| {
            if element.context().is_some() {
                let context = this.context(element)?;
                return Ok(Node::Context(context, this.children(element, role)?));
            }
            let name = this.element_name(element)?;
            Ok(this.pattern(name, element, role, this.document)?.into())
        })
    }

    /// The I-variable that `element` is named by.
    pub(super) fn context(&mut self, element: &Element<'s>) -> Result<Var> {
        self.no_attributes(element)?;
        match element.context().filter(|_| !element.children().is_empty()) {
            Some(variable) => self.scopes.var(&variable),
            None => Err(self
                .error("an I-variable needs a pattern inside", &element.at, "")
                .help("for any element, write `<$N:_ $P:_> $E:_ </>`")),
        }
    }

    fn pattern(
        &mut self,
        name: Term,
        element: &Element<'s>,
        role: Role,
        view: bool,
    ) -> Result<ElementPattern> {
        let tag = self.start_tag(name, element, role)?;
        let attributes: Vec<_> = tag.attributes.into_iter().map(|it| (it.0, it.1)).collect();
        let children = self.children(element, role.inside(&attributes))?;
        let more_attributes = tag.more_attributes.into_iter().map(|it| it.value).collect();
        let mut pattern =
            ElementPattern { name: tag.name, attributes, more_attributes, children, view };
        if !view {
            move_tag_onto_text(&mut pattern);
        }
        Ok(pattern)
    }

    /// The text in `wrapper`, whose name does not matter; none if it holds anything else.
    pub(super) fn wrapped_text(
        &mut self,
        wrapper: &Element<'s>,
        role: Role,
    ) -> Result<Option<Term>> {
        let pattern =
            self.within(wrapper, |this| this.pattern(Term::plain(""), wrapper, role, false))?;
        Ok(match &pattern.children[..] {
            _ if !pattern.attributes.is_empty() || !pattern.more_attributes.is_empty() => None,
            [] => Some(Term::plain("")),
            [Node::Text(text)] => Some(text.clone()),
            _ => None,
        })
    }

    pub(super) fn children(&mut self, parent: &Element<'s>, role: Role) -> Result<Vec<Node>> {
        self.check_spacing(parent.children());
        parent.children().iter().map(|child| self.child(child, role)).collect()
    }

    pub(super) fn child(&mut self, child: &Child<'s>, role: Role) -> Result<Node> {
        Ok(match child {
            Child::Text(text) => Node::Text(Term::plain(&text.value)),
            Child::Variable(variable) => {
                let var = self.scopes.var_of(variable, &[Kind::E, Kind::S, Kind::N], "a child")?;
                match variable.value.0 {
                    Kind::E => Node::Children(var),
                    _ => Node::Text(Term::Var(var)),
                }
            }
            Child::Element(text) if text.is("xdd:Text") => {
                let term = self.wrapped_text(text, role)?;
                let wrong = || self.error("`xdd:Text` must hold one text", &text.at, "");
                Node::Text(term.ok_or_else(wrong)?)
            }
            Child::Element(element) => self.element(element, role)?,
        })
    }

    /// Warns of spaces that look like part of the text, and are not.
    fn check_spacing(&mut self, children: &[Child<'s>]) {
        let is_string =
            |child: &Child<'_>| matches!(child, Child::Variable(it) if it.value.0 != Kind::E);
        for [left, right] in children.array_windows() {
            let gap = left.at().end..right.at().start;
            let between = &self.names.source.text[gap.clone()];
            if between.is_empty() || between.bytes().any(|byte| byte != b' ') {
                continue;
            }
            let help = match (left, right) {
                (Child::Text(_), Child::Element(_)) | (Child::Element(_), Child::Text(_)) => {
                    "text is trimmed; to keep the space, write `&#32;`"
                }
                _ if self.side == Side::Head && is_string(left) && is_string(right) => {
                    "to join two strings, use a constraint: `Concat($S:a, \" \", $S:b, $S:text)`"
                }
                _ => continue,
            };
            let warning = self.error("this space is not part of the element", &gap, "").help(help);
            self.parsed.warn_once(warning);
        }
    }

    /// A constant name. Plain XML may have a namespace that is no IRI, so a pattern can have any name.
    fn name(&self, word: &At<Word<'s>>) -> Result<Text> {
        let text = self.names.constant(word)?;
        let is_checked = matches!(word.value, Word::Name(_)) && self.names.scoped.is_empty();
        if self.side == Side::Head && !is_checked && !name::is_valid(&text.lexical) {
            return Err(self
                .error(format!("`{}` is not a valid name", text.lexical), &word.at, "")
                .note("a name is an XML name, an absolute IRI or a blank node"));
        }
        Ok(text)
    }

    pub(super) fn element_name(&mut self, element: &Element<'s>) -> Result<Term> {
        if let Some(variable) = element.name.variable() {
            let kinds = [Kind::N, Kind::S];
            return self.scopes.var_of(&variable, &kinds, "the name of an element").map(Term::Var);
        }
        let name = self.name(&element.name)?;
        let local = name.lexical.strip_prefix(vocab::XDD);
        let local = local.filter(|_| matches!(element.name.value, Word::Name(_)));
        let Some(form) = local.and_then(|local| crate::base::error::nearest(local, FORMS)) else {
            return Ok(Term::Const(name));
        };
        let (form, at) = (format!("xdd:{form}"), &element.name.at);
        if !element.is(&form) {
            let message = format!("unknown form `{}`", &self.names.source.text[at.clone()]);
            return Err(self.error(message, at, "").help(format!("did you mean `{form}`?")));
        }
        let home = match form.as_str() {
            "xdd:Not" | "xdd:SetOf" => "as an item of a body",
            "xdd:Text" => "among the children of an element",
            _ => "directly inside `xdd:SetOf`",
        };
        Err(self.error(format!("`{form}` can stand only {home}"), at, ""))
    }

    pub(super) fn start_tag(
        &mut self,
        name: Term,
        element: &Element<'s>,
        role: Role,
    ) -> Result<StartTag> {
        let mut tag = StartTag { name, attributes: Vec::new(), more_attributes: Vec::new() };
        let mut places = HashMap::new();
        let is_reference = role == Role::Property && element.children().is_empty();
        for attribute in element.attributes.iter().filter(|it| declared_prefix(it).is_none()) {
            let at = attribute.at();
            match attribute {
                Attribute::Variable(variable) => {
                    let value = self.scopes.var_of(variable, &[Kind::P], "alone in a tag")?;
                    tag.more_attributes.push(At { value, at });
                }
                Attribute::Pair(name, value) => {
                    let (name, value) = self.attribute(name, value, is_reference)?;
                    if let Some(first) = places.insert(name.clone(), at.clone()) {
                        let error = self.error("this attribute is given twice", &at, "");
                        return Err(error.at(&self.names.span(&first), "first here"));
                    }
                    tag.attributes.push((name, value, at));
                }
            }
        }
        Ok(tag)
    }

    /// A constant attribute name, with the bare spellings of 1999 in the `rdf` namespace.
    pub(super) fn attribute_name(&mut self, name: &At<Word<'s>>) -> Result<Name> {
        match name.value {
            Word::Name(bare @ ("about" | "ID" | "resource")) => {
                let seen = &mut self.parsed.description.bare_attributes;
                if seen.iter().all(|it| &*it.0 != bare) {
                    seen.push((bare.into(), self.names.span(&name.at)));
                }
                Ok([vocab::RDF, bare].concat().into())
            }
            Word::Name(plain) if !plain.contains(':') => Ok(plain.into()),
            _ => Ok(self.name(name)?.lexical),
        }
    }

    /// `is_reference` says that `rdf:nodeID` would be the object of a property here.
    fn attribute(
        &mut self,
        name: &At<Word<'s>>,
        written: &At<Word<'s>>,
        is_reference: bool,
    ) -> Result<(Term, Term)> {
        if let Some(variable) = name.variable() {
            let var = self.scopes.var_of(&variable, &[Kind::N, Kind::S], "an attribute name")?;
            return Ok((Term::Var(var), self.term(written, "an attribute value")?));
        }
        let name = self.attribute_name(name)?;
        let mut value = self.term(written, "an attribute value")?;
        let local = name.strip_prefix(vocab::RDF).unwrap_or_default();
        if let Term::Const(text) = &mut value {
            let (base, span) = (&self.names.base, self.names.span(&written.at));
            let given = &*text.lexical;
            *text = match (local, &written.value) {
                ("nodeID", Word::Name(label)) => {
                    Text::plain(blank_node(base.file, label.trim_start_matches("_:")))
                }
                (_, Word::Name(_)) => text.clone(),
                ("nodeID", _) => Text::plain(blank_node(base.file, given)),
                ("ID", _) => Text::plain(base.id(given, &span)?),
                ("about" | "resource", _) => Text::plain(base.resource(given, &span)?),
                ("datatype" | "type", _) if text.is_plain() => {
                    Text::plain(base.resolve(given, &span)?)
                }
                _ => text.clone(),
            };
        }
        let name = match local {
            "nodeID" if is_reference => Term::known(vocab::RDF_RESOURCE),
            "ID" | "nodeID" => Term::known(vocab::RDF_ABOUT),
            _ => Term::Const(Text::plain(name)),
        };
        Ok((name, value))
    }
}

/// Makes a constant `xml:lang` or `rdf:datatype` and a constant text one tagged text.
fn move_tag_onto_text(element: &mut ElementPattern) {
    let (datatype, language) =
        (element.attribute(vocab::RDF_DATATYPE), element.attribute(vocab::XML_LANG));
    let tag = match (datatype, language) {
        (Some(Term::Const(datatype)), None | Some(Term::Const(_))) => {
            Tag::Datatype(&*datatype.lexical)
        }
        (None, Some(Term::Const(language))) => Tag::Language(&*language.lexical),
        _ => return,
    };
    let may_name_resource = !element.more_attributes.is_empty()
        || element.attributes.iter().any(|(name, _)| {
            name.as_var().is_some() || name.is(vocab::RDF_ABOUT) || name.is(vocab::RDF_RESOURCE)
        });
    let text = match &element.children[..] {
        [Node::Text(Term::Const(text))] => Text::tagged(text.lexical.clone(), tag),
        [] if !may_name_resource => Text::tagged("", tag),
        _ => return,
    };
    element.attributes.retain(|(name, _)| !tags_text(name));
    element.children.clear();
    if !text.is(vocab::EMPTY) {
        element.children.push(Node::Text(Term::Const(text)));
    }
}
