//! A graph to the syntax trees that it describes.

mod formula;
mod nodes;

use hashbrown::HashMap;

use self::formula::Reader;
use self::nodes::{Nodes, Role};
use super::tree::{
    Content, Definition, Group, Parent, Part, Signature, Structure, Type, Unit, Word,
};
use super::vocab::{Entry, Naming, Shape, Sort, drs, pddl};
use super::{print, vocab};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::base::term::{Id, IdSet, Prefixes};
use crate::translate::graph::Resources;

/// Domains, then problems, then the formulas that are part of nothing else.
pub(super) fn units(
    resources: &Resources<'_>,
    prefixes: &Prefixes,
    limits: &Limits,
) -> Result<(Vec<Unit>, Vec<Warning>)> {
    let mut reader = Reader {
        nodes: Nodes::new(resources, prefixes),
        limits,
        in_definition: true,
        scope: HashMap::new(),
        free: HashMap::new(),
        enclosing: IdSet::new(),
    };
    let mut units = Vec::new();
    for kind in vocab::DEFINITIONS {
        for &node in resources.subjects.iter().filter(|&&it| resources.is_a(it, kind.iri)) {
            units.push(Unit::Definition(reader.definition(node, kind)?));
        }
    }
    reader.in_definition = false;
    reader.nodes.forget_names();
    let mut roots = Vec::new();
    for root in formula::roots(resources) {
        let is_list = resources.is_a(root, drs!("Formula_seq"));
        let members = if is_list { reader.nodes.members(root)? } else { vec![root] };
        let formulas = members.into_iter().map(|member| {
            reader.free.clear();
            reader.expr(member, Sort::Formula).map(Unit::Formula)
        });
        roots.push(formulas.collect::<Result<Vec<_>>>()?);
    }
    // The labels of blank nodes may depend on the order of the triples.
    roots.sort_by_cached_key(|formulas| print::units(formulas));
    units.extend(roots.into_iter().flatten());
    if units.is_empty() {
        return Err(Error::data("the graph describes no PDDL domain, problem or formula")
            .note(concat!("a domain has the type <", pddl!("Domain"), ">")));
    }
    Ok((units, reader.nodes.left_out().into_iter().collect()))
}

impl Reader<'_> {
    fn definition(&mut self, node: Id, kind: &'static Entry) -> Result<Definition> {
        self.nodes.forget_names();
        self.nodes.visit(node)?;
        let name = self.nodes.own_name(node)?;
        let place = format!("in {} `{}`", kind.keyword, name.text);
        self.contents(node, kind, name).map_err(|error| error.note(place))
    }

    fn contents(&mut self, node: Id, kind: &'static Entry, name: Word) -> Result<Definition> {
        let package = self.nodes.optional(node, pddl!("package"))?;
        let package = package.map(|it| self.nodes.text(it)).transpose()?;
        let sections = self.parts(node, vocab::SECTIONS)?;
        let structures = match self.nodes.optional(node, pddl!("structures"))? {
            Some(list) => self.each(list, Self::structure)?,
            None => Vec::new(),
        };
        Definition { package, kind, name, sections, structures }.checked()
    }

    fn structure(&mut self, node: Id) -> Result<Structure> {
        self.nodes.visit(node)?;
        let kind = self.nodes.class_among(node, vocab::STRUCTURES, |it| it.iri)?;
        let kind = kind.ok_or_else(|| self.nodes.fault(node, "is no action, axiom or the like"))?;
        let name =
            (kind.kind != Naming::Nameless).then(|| self.nodes.own_name(node)).transpose()?;
        let place = format!("in `{} {}`", kind.keyword, name.as_ref().map_or("…", |it| &it.text));
        self.free.clear();
        let fields = self.parts(node, vocab::FIELDS).map_err(|error| error.note(place))?;
        self.scope.clear();
        if kind.kind == Naming::Signature
            && !fields.iter().map(|field| field.entry).eq(vocab::DERIVED_FIELDS)
        {
            return Err(self
                .nodes
                .fault(node, "must have just pddl:parameters and pddl:condition"));
        }
        Ok(Structure { kind, name, fields })
    }

    fn parts(&mut self, owner: Id, table: &'static [Entry<Shape>]) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for entry in table {
            if let Some(value) = self.nodes.optional(owner, entry.iri)? {
                let content = self.content(value, entry);
                let content =
                    content.map_err(|error| error.note(format!("in `{}`", entry.keyword)))?;
                parts.push(Part { entry, content, span: Span::default() });
            }
        }
        Ok(parts)
    }

    fn content(&mut self, node: Id, entry: &Entry<Shape>) -> Result<Content> {
        Ok(match entry.kind {
            Shape::Domain => Content::Domain(self.nodes.symbol(node, Role::Domain)?),
            Shape::Parents => Content::Parents(self.each(node, |this, parent| {
                if this.nodes.resources.is_iri(parent) {
                    return Ok(Parent::Uri(Word::new(this.nodes.resources.terms.lexical(parent))));
                }
                this.nodes.name(parent).map(Parent::Named)
            })?),
            Shape::Requirements => {
                Content::Requirements(self.each(node, |this, flag| this.nodes.requirement(flag))?)
            }
            Shape::Names => {
                let role = if entry.keyword == ":types" { Role::Type } else { Role::Constant };
                Content::Names(self.typed(node, |this, it| this.declared(it, role))?)
            }
            Shape::Signatures => Content::Signatures(self.typed(node, |this, declaration| {
                let name = this.declared(declaration, Role::Operator)?;
                let parameters = this.bind(this.nodes.one(declaration, pddl!("parameters"))?)?;
                this.unbind(&parameters);
                Ok(Signature { name, parameters })
            })?),
            Shape::Variables => Content::Variables(self.bind(node)?),
            Shape::Formulas => Content::Formulas(self.all(node, Sort::Formula)?),
            Shape::Formula => Content::Formula(self.expr(node, Sort::Formula)?),
            Shape::Metric => match self.present(node, vocab::DIRECTIONS)?[..] {
                [(direction, cost)] => Content::Metric(direction, self.expr(cost, Sort::Term)?),
                _ => {
                    return Err(self
                        .nodes
                        .fault(node, "needs pddl:minimize or else pddl:maximize"));
                }
            },
            Shape::Length => {
                let bounds = self.present(node, vocab::LENGTHS)?.into_iter();
                let bounds = bounds.map(|(bound, steps)| Ok((bound, self.nodes.number(steps)?)));
                Content::Length(bounds.collect::<Result<_>>()?)
            }
        })
    }

    /// The properties of `table` that `node` has, with their values.
    fn present(&mut self, node: Id, table: &'static [Entry]) -> Result<Vec<(&'static Entry, Id)>> {
        self.nodes.visit(node)?;
        let value = |entry: &'static Entry| {
            self.nodes.optional(node, entry.iri).map(|it| Some((entry, it?))).transpose()
        };
        table.iter().filter_map(value).collect()
    }

    fn declared(&mut self, declaration: Id, role: Role) -> Result<Word> {
        self.nodes.symbol(self.nodes.one(declaration, pddl!("symbol"))?, role)
    }

    fn each<T>(
        &mut self,
        list: Id,
        mut read: impl FnMut(&mut Self, Id) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.nodes.members(list)?.into_iter().map(|member| read(self, member)).collect()
    }

    /// The members of `list`; neighbours of one type form a group.
    fn typed<T>(
        &mut self,
        list: Id,
        mut read: impl FnMut(&mut Self, Id) -> Result<T>,
    ) -> Result<Vec<Group<T>>> {
        let mut groups = Vec::<Group<T>>::new();
        let mut last_type = None;
        for member in self.nodes.members(list)? {
            self.nodes.visit(member)?;
            let of_type = self.nodes.optional(member, drs!("type"))?;
            let item = read(self, member)?;
            match groups.last_mut() {
                Some(group) if of_type == last_type => group.items.push(item),
                last => {
                    // Left without a type, the group before would get this one's.
                    if let Some(group) = last {
                        group.of_type.get_or_insert_with(|| Type::Named(Word::new("object")));
                    }
                    let of_type = of_type.map(|node| self.of_type(node)).transpose()?;
                    groups.push(Group { items: vec![item], of_type });
                }
            }
            last_type = of_type;
        }
        Ok(groups)
    }

    fn of_type(&mut self, node: Id) -> Result<Type> {
        if !self.nodes.resources.is_a(node, pddl!("Either")) {
            return self.nodes.symbol(node, Role::Type).map(Type::Named);
        }
        let names = self.each(node, |this, class| this.nodes.symbol(class, Role::Type))?;
        if names.is_empty() {
            return Err(self.nodes.fault(node, "has no members"));
        }
        Ok(Type::Either(names))
    }
}
