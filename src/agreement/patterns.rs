//! Random patterns, each made by forgetting parts of a fact that it will match.

use super::case::NAMESPACE;
use super::dice::Dice;
use crate::base::clause::Kind;
use crate::base::term::{Id, Order, Tag, Terms, name, vocab};

/// The writer of one clause.
pub(super) struct Author<'a> {
    pub(super) dice: &'a Dice,
    pub(super) terms: &'a mut Terms,
    /// The variables in scope, each with the value that it is expected to take.
    pub(super) variables: Vec<(String, Kind, Id)>,
    pub(super) count: usize,
    /// How often in a hundred a string becomes any variable in scope, whatever value that has.
    pub(super) daring: usize,
    /// Whether to keep to the simple patterns that the evaluator has most shortcuts for.
    pub(super) is_plain: bool,
    /// Whether patterns are to stand in a head, where each variable needs a name.
    pub(super) names_all: bool,
    /// Whether bodies get optional blocks and aggregates.
    pub(super) uses_blocks: bool,
}

impl Author<'_> {
    /// Whether to use some less common feature here.
    pub(super) fn frill(&self, percent: usize) -> bool {
        !self.is_plain && self.dice.chance(percent)
    }

    pub(super) fn fresh(&mut self, kind: Kind, value: Id) -> String {
        self.count += 1;
        self.variables.push((format!("${kind:?}:v{}", self.count), kind, value));
        self.variables[self.variables.len() - 1].0.clone()
    }

    /// A variable in scope.
    pub(super) fn known(&self, kind: Kind) -> Option<String> {
        self.dice.any(self.variables.iter().filter(|it| it.1 == kind)).map(|it| it.0.clone())
    }

    /// Values that are alike mostly become one variable, which makes joins.
    pub(super) fn variable(&mut self, kind: Kind, value: Id) -> String {
        let is_alike = |other: Id| match kind {
            Kind::S => other != Id::NONE && self.terms.lexical(other) == self.terms.lexical(value),
            _ => other == value,
        };
        let alike =
            self.dice.any(self.variables.iter().filter(|it| it.1 == kind && is_alike(it.2)));
        match alike {
            Some(alike) if self.dice.chance(75) => alike.0.clone(),
            _ if !self.names_all && self.dice.chance(if kind == Kind::S { 8 } else { 40 }) => {
                format!("${kind:?}:_")
            }
            _ => self.fresh(kind, value),
        }
    }

    /// A variable for a string, or none where it is to stay a constant.
    fn string_variable(&mut self, text: Id) -> Option<String> {
        let daring = self.known(Kind::S).filter(|_| self.dice.chance(self.daring));
        // A blank node written in a source would be that file's own.
        let percent = if name::is_blank(self.terms.lexical(text)) {
            100
        } else if self.is_plain {
            90
        } else {
            78
        };
        daring.or_else(|| self.dice.chance(percent).then(|| self.variable(Kind::S, text)))
    }

    pub(super) fn value(&mut self, text: Id) -> String {
        self.string_variable(text).unwrap_or_else(|| {
            let lexical = self.terms.lexical(text);
            match self.terms.tag_str(text) {
                Tag::Plain => format!("\"{lexical}\""),
                Tag::Language(language) => format!("\"{lexical}\"@{language}"),
                Tag::Datatype(datatype) => format!("\"{lexical}\"^^{}", spelled(datatype)),
            }
        })
    }

    fn text(&mut self, text: Id) -> String {
        let variable = self.string_variable(text);
        variable.unwrap_or_else(|| {
            let tag = match self.terms.tag_str(text) {
                Tag::Plain => String::new(),
                Tag::Language(language) => format!(" xml:lang=\"{language}\""),
                Tag::Datatype(datatype) => format!(" rdf:datatype={}", spelled(datatype)),
            };
            format!("<xdd:Text{tag}>{}</xdd:Text>", self.terms.lexical(text))
        })
    }

    fn name(&mut self, name: Id, variables: usize) -> String {
        match self.frill(variables) || name::is_blank(self.terms.lexical(name)) {
            true => self.variable(self.dice.pick(&[Kind::N, Kind::S]), name),
            false => spelled(self.terms.lexical(name)),
        }
    }

    pub(super) fn pattern(&mut self, id: Id) -> String {
        if id.is_text() {
            return self.text(id);
        }
        if self.frill(9) {
            return self.context(id);
        }
        let element = self.terms.element(id);
        let (name, text) = (element.name, element.text());
        let children = self.terms.shown_children(&element).into_owned();
        let attributes = self.terms.shown_attributes(&element).into_owned();
        let (mut tag, mut rest) = (self.name(name, 10), Vec::new());
        for [key, value] in attributes {
            match !self.frill(20) {
                true => tag += &format!(" {}={}", self.name(key, 6), self.value(value)),
                false => rest.push([key, value]),
            }
        }
        if !rest.is_empty() || self.frill(10) {
            let rest = self.terms.attributes_value(&rest);
            tag += &format!(" {}", self.variable(Kind::P, rest));
            if self.frill(8) {
                tag += &format!(" {}", self.fresh(Kind::P, Id::NONE));
            }
        }
        match text
            .filter(|&text| if text == vocab::EMPTY { self.frill(10) } else { !self.frill(20) })
        {
            Some(text) => self.literal(&tag, text),
            None => {
                format!("<{tag}> {} </>", self.children(&children, self.terms.is_sequence(name)))
            }
        }
    }

    /// An element that holds a text, whose tag is sometimes taken apart.
    fn literal(&mut self, tag: &str, text: Id) -> String {
        let (attribute, value) = match self.terms.tag(text) {
            Tag::Language(language) if self.dice.chance(40) => ("xml:lang", language),
            Tag::Datatype(datatype) if self.dice.chance(40) => ("rdf:datatype", datatype),
            _ => return format!("<{tag}>{}</>", self.text(text)),
        };
        let bare = self.terms.bare(text);
        format!("<{tag} {attribute}={}>{}</>", self.value(value), self.text(bare))
    }

    fn children(&mut self, children: &[Id], in_order: bool) -> String {
        let (mut parts, mut rest) = (Vec::new(), Vec::new());
        for &child in children {
            if parts.len() > 3 || self.dice.chance(if self.is_plain { 20 } else { 40 }) {
                rest.push(child);
                continue;
            }
            if in_order && !rest.is_empty() {
                parts.push(self.rest(&std::mem::take(&mut rest)));
            }
            parts.push(self.pattern(child));
        }
        if rest.len() < 4 && self.frill(10) {
            let share = rest.split_off(self.dice.between(0, rest.len()));
            parts.push(self.rest(&std::mem::replace(&mut rest, share)));
        }
        if !rest.is_empty() || self.frill(if children.is_empty() { 10 } else { 40 }) {
            parts.push(self.rest(&rest));
        }
        parts.join(" ")
    }

    fn rest(&mut self, children: &[Id]) -> String {
        let value = self.terms.children_value(children, Order::None);
        let value = self.terms.bag_key(value);
        self.variable(Kind::E, value)
    }

    fn context(&mut self, id: Id) -> String {
        let mut holder = id;
        let children = |terms: &Terms, id| terms.shown_children(&terms.element(id)).into_owned();
        while let Some(inner) =
            self.dice.any(children(self.terms, holder)).filter(|it| it.is_element())
        {
            if self.dice.chance(50) {
                break;
            }
            holder = inner;
        }
        let siblings = children(self.terms, holder);
        let inner = match siblings.len() {
            count if count == 0 || self.dice.chance(25) => self.pattern(holder),
            count => {
                let run = siblings
                    .into_iter()
                    .skip(self.dice.below(count))
                    .take(self.dice.pick(&[1, 1, 2]));
                let mut parts: Vec<_> = run.map(|child| self.pattern(child)).collect();
                if count < 4 && self.frill(10) {
                    parts.push(self.rest(&[]));
                }
                parts.join(" ")
            }
        };
        format!("<{}> {inner} </>", self.variable(Kind::I, id))
    }

    /// In the notation of `@graph`. The triples have one subject; `graph` has those that may nest.
    pub(super) fn resource(&mut self, triples: &[[Id; 3]], graph: &[[Id; 3]]) -> String {
        let (mut tag, mut properties) = (None, String::new());
        let subject = self.value(triples[0][0]);
        for &[_, predicate, object] in triples {
            let onward = self.dice.any(graph.iter().filter(|triple| triple[0] == object)).copied();
            if predicate == vocab::RDF_TYPE
                && object.is_text()
                && tag.is_none()
                && self.dice.chance(85)
            {
                tag = Some(self.name(object, 25));
            } else if let Some([_, predicate, object]) = onward.filter(|_| self.frill(8)) {
                properties += &format!("<$I:_> {} </> ", self.property(predicate, object));
            } else if let Some(onward) = onward.filter(|_| self.dice.chance(15)) {
                properties += &format!(
                    "<{}> {} </> ",
                    self.name(predicate, 15),
                    self.resource(&[onward], &[])
                );
            } else {
                properties += &format!("{} ", self.property(predicate, object));
            }
        }
        format!(
            "<{} rdf:about={subject}> {properties}</>",
            tag.as_deref().unwrap_or("rdf:Description")
        )
    }

    fn property(&mut self, predicate: Id, object: Id) -> String {
        let is_member = name::member_number(self.terms.lexical(predicate)).is_some();
        let name = if is_member && self.dice.chance(70) {
            "rdf:li".into()
        } else {
            self.name(predicate, 15)
        };
        match object.is_text() {
            _ if self.dice.chance(20) => format!("<{name}>{}</>", self.variable(Kind::E, object)),
            true => format!("<{name} rdf:resource={}/>", self.value(object)),
            false => self.literal(&name, object.to_text()),
        }
    }
}

/// A name as RDD writes it.
pub(super) fn spelled(name: &str) -> String {
    let mut prefixes = vocab::PREDECLARED.iter();
    let prefixed =
        prefixes.find_map(|(prefix, iri)| Some(format!("{prefix}:{}", name.strip_prefix(iri)?)));
    prefixed.unwrap_or_else(|| match name.strip_prefix(NAMESPACE) {
        Some(local) => format!("x:{local}"),
        None => format!("\"{name}\""),
    })
}
