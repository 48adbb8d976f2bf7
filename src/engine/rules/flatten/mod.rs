//! Flatten: turns patterns and heads into flat relations of ids.
//!
//! ```text
//! <path from=$S:x to=$S:z/> <- <path from=$S:x to=$S:y/>, <Node id=$S:y> <next>$S:z</next> $E:_ </Node> .
//!
//! path(x, z) <- path(x, y), Node#1(y, z)
//! ```
//!
//! All flat elements of one frame are rows of one relation, and are never built. Any other pattern
//! has a relation of its own, filled by matching each element once.

mod body;
mod frames;
mod links;
mod objects;

use std::sync::Arc;

use hashbrown::HashMap;

use self::body::RuleBuilder;
use self::frames::Frames;
use self::links::Links;
use super::{Arg, Content, Goal, Op, Output, RelationId, Row, Rule, Rules, Template, TemplateId};
use crate::base::clause::flat::Flat;
use crate::base::clause::{Atom, Clause, Head, Helper, Node, Places, Term, Var, VarSet};
use crate::base::error::Result;
use crate::base::term::{Name, Text};

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wanted {
    Answers,
    /// The elements and the graph of the model.
    Model,
    /// Only the graph of the model.
    Graph,
}

/// How to flatten.
#[derive(Clone, Copy)]
pub(crate) struct Flattening<'a> {
    pub(crate) wanted: Wanted,
    pub(crate) ordered: &'a [Name],
    /// Off, every element is built and matched.
    pub(crate) use_frames: bool,
    /// Off, every rule is run as the join that it is written as.
    pub(crate) use_shortcuts: bool,
}

/// The rules of some clauses. It fails if one has a variable that nothing binds.
pub(crate) fn flatten(clauses: &[Arc<Clause>], how: Flattening<'_>) -> Result<Rules> {
    let proper: Vec<&Clause> = clauses.iter().map(|it| &**it).filter(|it| !it.is_fact()).collect();
    for clause in &proper {
        clause.check_closed().map_err(|unbound| clause.unbound_error(&unbound))?;
    }
    let mut flattener = Flattener {
        how,
        rules: Rules { uses_whole_graph: how.wanted != Wanted::Answers, ..Rules::default() },
        constants: HashMap::new(),
        templates: HashMap::new(),
        relations: HashMap::new(),
        frames: if how.use_frames { Frames::of(&proper, how.ordered) } else { Frames::default() },
        object_columns: objects::ObjectColumns::of(&proper),
        links: Links::of(&proper, how.ordered),
    };
    flattener.constant(&Text::plain(""));
    for clause in clauses {
        match &clause.head {
            Head::Fact(atom) if clause.is_fact() => flattener.fact(atom, clause),
            Head::Fact(atom) => flattener.rule(atom, clause),
            Head::Answer { query, element } => flattener.answer(query, element, clause),
        }
    }
    flattener.link();
    let mut rules = flattener.rules;
    if how.use_shortcuts {
        read_answers_in_place(&mut rules);
        rules.store_computed_keys();
        rules.find_transitive_tables();
    }
    rules.stratify();
    if how.use_shortcuts {
        rules.find_carried_columns();
    }
    Ok(rules)
}

struct Flattener<'a> {
    how: Flattening<'a>,
    rules: Rules,
    constants: HashMap<Text, usize>,
    templates: HashMap<Template, TemplateId>,
    relations: HashMap<(Content, String, usize), RelationId>,
    frames: Frames,
    object_columns: objects::ObjectColumns,
    links: Links<'a>,
}

impl<'a> Flattener<'a> {
    fn constant(&mut self, text: &Text) -> usize {
        *self.constants.entry(text.clone()).or_insert_with(|| {
            self.rules.constants.push(text.clone());
            self.rules.constants.len() - 1
        })
    }

    fn arg(&mut self, term: &Term) -> Arg {
        match term {
            Term::Var(var) => Arg::Var(*var),
            Term::Const(text) => Arg::Text(self.constant(text)),
        }
    }

    fn template(&mut self, template: Template) -> TemplateId {
        *self.templates.entry(template).or_insert_with_key(|template| {
            self.rules.templates.push(template.clone());
            self.rules.templates.len() - 1
        })
    }

    /// The template that builds `node`, and the variables that are its columns.
    fn builder(&mut self, node: &Node) -> (TemplateId, Vec<Var>) {
        let (template, columns) = template_of(node, |_| true);
        (self.template(template), columns)
    }

    /// The one relation of this content, name and arity.
    fn relation(&mut self, content: Content, name: String, arity: usize) -> RelationId {
        let key = (content, name, arity);
        *self.relations.entry(key).or_insert_with_key(|(content, name, _)| {
            self.rules.add_relation(name.clone(), arity, content.clone())
        })
    }

    fn triples(&mut self, predicate: &Text) -> RelationId {
        let content = Content::Triples(self.constant(predicate));
        self.relation(content, local_name(&predicate.lexical).to_owned(), 2)
    }

    fn helper(&mut self, helper: &Helper) -> RelationId {
        let content = if helper.is_demand() { Content::Demand } else { Content::Helper };
        self.relation(content, format!("xdd:{}", helper.name), helper.arguments.len())
    }

    /// The relation of the matches of a template.
    fn matches(&mut self, template: Template) -> RelationId {
        let (name, width) = (root_name(&template.node).to_owned(), template.width());
        let template = self.template(template);
        self.relation(Content::Matches(template), format!("{name}#{template}"), width)
    }

    /// The row that a flat element is.
    fn flat_row(&mut self, node: &Node) -> Option<Row> {
        let (template, terms) = self.frames.row(Flat::of(node, self.how.ordered)?)?;
        let relation = self.matches(template);
        Some(Row::of(relation, terms.iter().map(|term| self.arg(term)).collect()))
    }

    fn fact(&mut self, atom: &'a Atom, clause: &Arc<Clause>) {
        let relation = match atom {
            Atom::Helper(helper) => self.helper(helper),
            Atom::Triple(triple) => match &triple.predicate {
                Term::Const(predicate) => self.triples(predicate),
                Term::Var(_) => return,
            },
            Atom::Element(node) => {
                let name = node.as_element().and_then(|it| it.name.as_const());
                let name = format!("stated <{}>", name.map_or("", |name| &name.lexical));
                let relation = self.relation(Content::Elements, name, 1);
                self.links.add_elements(relation, atom);
                relation
            }
        };
        self.rules.facts.push((relation, clause.clone()));
    }

    fn rule(&mut self, atom: &'a Atom, clause: &Clause) {
        let Atom::Element(node) = atom else {
            let mut rule = RuleBuilder::new(self, clause);
            let head = rule.head(atom);
            return rule.finish(head);
        };
        // Elements cannot be rebuilt from a frame's rows, since those of the data are among them.
        if !self.links.needs_elements(node, atom, self.how)
            && let Some(row) = self.flat_row(node)
        {
            self.links.add_rows(&row, atom);
            return RuleBuilder::new(self, clause).finish(row);
        }
        let name = format!("derived {}#{}", root_name(node), self.rules.relations.len());
        let relation = self.rules.add_relation(name, 1, Content::Elements);
        self.links.add_elements(relation, atom);
        let mut rule = RuleBuilder::new(self, clause);
        let element = rule.build(node);
        rule.finish(Row::of(relation, vec![Arg::Var(element)]));
    }

    fn answer(&mut self, query: &Name, element: &Node, clause: &Clause) {
        let (template, columns) = self.builder(element);
        let known = self.rules.relations.len();
        let relation =
            self.relation(Content::Auxiliary, format!("{query}#{template}"), columns.len());
        if relation == known {
            self.rules.outputs.push(Output {
                query: Some(query.clone()),
                relation,
                template,
                columns: (0..columns.len()).collect(),
                only_resources: false,
                is_flat: Flat::of(element, self.how.ordered).is_some(),
                origin: Some(clause.origin.clone()),
            });
        }
        RuleBuilder::new(self, clause)
            .finish(Row::of(relation, columns.into_iter().map(Arg::Var).collect()));
    }
}

/// `node` with its variables numbered afresh, the columns first; and the variables that those were.
fn template_of(node: &Node, is_column: impl Fn(Var) -> bool) -> (Template, Vec<Var>) {
    let (mut vars, mut seen) = (Vec::new(), VarSet::new());
    node.each_var(&mut |var| vars.extend(Some(var).filter(|&var| seen.insert(var))));
    vars.sort_by_key(|&var| !is_column(var));
    let numbers: HashMap<Var, u32> = vars.iter().copied().zip(0..).collect();
    let mut node = node.clone();
    node.rename(|var| Var(numbers[&var]));
    vars.retain(|&var| is_column(var));
    (Template { node, columns: vars.len(), with_element: false, hints: Vec::new() }, vars)
}

fn local_name(name: &str) -> &str {
    name.rsplit(['#', '/']).find(|part| !part.is_empty()).unwrap_or(name)
}

fn root_name(node: &Node) -> &str {
    let name = node.as_element().and_then(|element| element.name.as_const());
    name.map_or("element", |name| local_name(&name.lexical))
}

/// Where a query only copies a relation, its answers are read from there.
fn read_answers_in_place(rules: &mut Rules) {
    for output in rules.outputs.iter_mut().filter(|output| output.query.is_some()) {
        let fills = |(_, rule): &(usize, &Rule)| rule.head.relation() == Some(output.relation);
        let filling: Vec<_> = rules.rules.iter().enumerate().filter(fills).collect();
        let [(position, rule)] = filling[..] else { continue };
        let (source, only_resources) = match &rule.body[..] {
            [Goal::Row(source)] => (source, false),
            [Goal::Row(source), Goal::Compute { op: Op::IsResource, inputs, .. }]
                if source.args[1..] == inputs[..] =>
            {
                (source, true)
            }
            _ => continue,
        };
        let column_of =
            |arg: &Arg| source.args.iter().position(|it| it == arg && it.as_var().is_some());
        let columns: Option<Vec<_>> = rule.head.args.iter().map(column_of).collect();
        if let Some((relation, columns)) = source.relation().zip(columns)
            && columns.len() == source.args.len()
        {
            (output.relation, output.columns, output.only_resources) =
                (relation, columns, only_resources);
            rules.rules.remove(position);
        }
    }
}
