//! The rules so far, and the one relation, template and constant for each thing.

use hashbrown::HashMap;

use super::frames::Frames;
use super::links::Links;
use super::objects;
use super::options::Flattening;
use super::template::{root_name, template_of};
use crate::base::clause::flat::Flat;
use crate::base::clause::{Among, Given, Helper, Node, Term, Var};
use crate::base::term::Text;
use crate::base::term::markup::local_name;
use crate::engine::rules::arg::{RelationId, TemplateId};
use crate::engine::rules::{Arg, Atom, Content, Rules, Template};

pub(super) struct Flattener<'a> {
    pub(super) how: Flattening<'a>,
    pub(super) rules: Rules,
    pub(super) constants: HashMap<Text, usize>,
    pub(super) templates: HashMap<Template, TemplateId>,
    pub(super) relations: HashMap<(Content, String, usize), RelationId>,
    pub(super) frames: Frames,
    pub(super) object_columns: objects::ObjectColumns,
    pub(super) links: Links<'a>,
}

impl<'a> Flattener<'a> {
    pub(super) fn constant(&mut self, text: &Text) -> usize {
        *self.constants.entry(text.clone()).or_insert_with(|| {
            self.rules.constants.push(text.clone());
            self.rules.constants.len() - 1
        })
    }

    pub(super) fn arg(&mut self, term: &Term) -> Arg {
        match term {
            Term::Var(var) => Arg::Var(*var),
            Term::Const(text) => Arg::Text(self.constant(text)),
        }
    }

    pub(super) fn template(&mut self, template: Template) -> TemplateId {
        *self.templates.entry(template).or_insert_with_key(|template| {
            self.rules.templates.push(template.clone());
            self.rules.templates.len() - 1
        })
    }

    /// The template that builds `node`, and the variables that are its columns.
    pub(super) fn builder(&mut self, node: &Node) -> (TemplateId, Vec<Var>) {
        let (template, columns) = template_of(node, |_| true);
        (self.template(template), columns)
    }

    /// The one relation of this content, name and arity.
    pub(super) fn relation(&mut self, content: Content, name: String, arity: usize) -> RelationId {
        let key = (content, name, arity);
        *self.relations.entry(key).or_insert_with_key(|(content, name, _)| {
            self.rules.add_relation(name.clone(), arity, content.clone())
        })
    }

    pub(super) fn triples(&mut self, predicate: &Text) -> RelationId {
        let content = Content::Triples(self.constant(predicate));
        self.relation(content, local_name(&predicate.lexical).to_owned(), 2)
    }

    /// With no predicate, the relation of all.
    pub(super) fn quads(&mut self, predicate: Option<&Text>, among: Among) -> RelationId {
        let content = Content::Quads(predicate.map(|it| self.constant(it)), among);
        let name = predicate.map_or("any", |it| local_name(&it.lexical));
        self.relation(content, format!("{name} in graph"), if predicate.is_some() { 3 } else { 4 })
    }

    pub(super) fn helper(&mut self, helper: &Helper) -> RelationId {
        let content = if helper.is_magic() {
            Content::Magic
        } else if helper.given() == Some(Given::Document) {
            Content::Documents
        } else {
            helper.best().map_or(Content::Helper, Content::Best)
        };
        self.relation(content, format!("xdd:{}", helper.name), helper.arguments.len())
    }

    /// The relation of the matches of a template.
    pub(super) fn matches(&mut self, template: Template) -> RelationId {
        let (name, width) = (root_name(&template.node).to_owned(), template.width());
        let template = self.template(template);
        self.relation(Content::Matches(template), format!("{name}#{template}"), width)
    }

    /// The row that a flat element is.
    pub(super) fn flat_atom(&mut self, node: &Node) -> Option<Atom> {
        let (template, terms) = self.frames.row(Flat::of(node, self.how.ordered)?)?;
        let relation = self.matches(template);
        Some(Atom::of(relation, terms.iter().map(|term| self.arg(term)).collect()))
    }
}
