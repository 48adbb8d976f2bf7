//! A syntax tree to the triples that describe it: a bounded number for each token.

use hashbrown::{HashMap, HashSet};

use super::tree::{
    Content, Definition, Expr, Group, Head, Parent, Part, Structure, Type, Unit, Word, items,
};
use super::vocab;
use super::vocab::{Connective, Naming, Sort, drs, pddl};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::with_stack;
use crate::base::term::vocab::iri;
use crate::base::term::{Id, IdSet, Tag, name, vocab as rdf};
use crate::translate::graph::{Graph, iri_part};

const SEQ: &str = iri(rdf::RDF_SEQ);
const CLASSES: [&str; 2] =
    ["http://www.w3.org/2000/01/rdf-schema#Class", "http://www.daml.org/2001/03/daml+oil#Class"];
const SUBCLASS_OF: &str = "http://www.w3.org/2000/01/rdf-schema#subClassOf";
const ONTOLOGY: &str = "http://www.daml.org/2001/03/daml+oil#Ontology";
const IMPORTS: &str = vocab::URI[0].iri;

pub(super) fn units(units: &[Unit], base: &str, graph: &mut Graph) -> Result<Vec<Warning>> {
    graph.offer_prefix("drs", drs!(""));
    graph.offer_prefix("pddl", pddl!(""));
    let mut reifier = Reifier {
        graph,
        base,
        context: Context::default(),
        bound: HashMap::new(),
        free: HashMap::new(),
        spelled: IdSet::new(),
        defined: IdSet::new(),
        warnings: Vec::new(),
    };
    let mut formulas = Vec::new();
    for unit in units {
        reifier.free.clear();
        match unit {
            Unit::Definition(definition) => reifier.definition(definition)?,
            Unit::Formula(formula) => {
                let namespace = if base.ends_with(['#', '/', ':']) { "" } else { "#" };
                let namespace = format!("{base}{namespace}");
                reifier.context = Context { namespace, ..Context::default() };
                formulas.push(reifier.expr(formula, Sort::Formula));
            }
        }
    }
    if formulas.len() > 1 {
        reifier.sequence(drs!("Formula_seq"), &formulas);
    }
    Ok(reifier.warnings)
}

/// What gives the names of one unit their IRIs.
#[derive(Default)]
struct Context<'a> {
    definition: Option<&'a Definition>,
    /// The domain's.
    namespace: String,
    /// A problem's objects are its own, so that two problems can stand in one graph.
    own_namespace: String,
    objects: HashSet<String>,
    predicates: HashSet<String>,
}

struct Reifier<'a> {
    graph: &'a mut Graph,
    base: &'a str,
    context: Context<'a>,
    /// For each name, the variables in scope, the innermost last.
    bound: HashMap<String, Vec<Id>>,
    free: HashMap<String, Id>,
    spelled: IdSet,
    defined: IdSet,
    warnings: Vec<Warning>,
}

impl<'a> Reifier<'a> {
    fn definition(&mut self, definition: &'a Definition) -> Result<()> {
        let name = &definition.name;
        let (domain, own) = match definition.section(":domain") {
            Some(Content::Domain(domain)) => {
                let domain = self.domain_iri(domain);
                (domain.clone(), format!("{domain}/{}", iri_part(&name.key())))
            }
            _ => (self.domain_iri(name), self.domain_iri(name)),
        };
        self.context = Context {
            definition: Some(definition),
            namespace: format!("{domain}#"),
            own_namespace: format!("{own}#"),
            objects: match definition.section(":objects") {
                Some(Content::Names(names)) => items(names).map(Word::key).collect(),
                _ => HashSet::new(),
            },
            predicates: match definition.section(":predicates") {
                Some(Content::Signatures(all)) => items(all).map(|it| it.name.key()).collect(),
                _ => HashSet::new(),
            },
        };
        self.graph.offer_prefix("", &self.context.namespace);
        self.graph.offer_prefix("own", &self.context.own_namespace);

        let node = self.spelled(&own, name);
        if !self.defined.insert(node) {
            let message = format!("{} `{}` is defined twice", definition.kind.keyword, name.text);
            return Err(Error::data(message).at(&name.span, ""));
        }
        self.graph.add_type(node, definition.kind.iri);
        self.graph.add_type(node, ONTOLOGY);
        self.graph.add_text(node, drs!("name"), &name.text);
        for ontology in [drs!(""), pddl!("")] {
            self.link(node, IMPORTS, ontology.trim_end_matches('#'));
        }
        if let Some(package) = &definition.package {
            self.graph.add_text(node, pddl!("package"), &package.text);
        }
        for section in &definition.sections {
            self.part(node, section)?;
        }
        let structures = definition.structures.iter().map(|it| self.structure(it));
        let structures = structures.collect::<Result<Vec<_>>>()?;
        if !structures.is_empty() {
            let structures = self.sequence(SEQ, &structures);
            self.graph.add(node, pddl!("structures"), structures);
        }
        Ok(())
    }

    fn structure(&mut self, structure: &Structure) -> Result<Id> {
        // Two actions of one name, or two rules for one predicate, must stay two nodes.
        let symbol = structure.name.as_ref().map(|name| self.symbol(name));
        let is_action = structure.kind.kind == Naming::Named;
        let node = symbol.filter(|&symbol| is_action && self.defined.insert(symbol));
        let node = node.unwrap_or_else(|| self.graph.blank());
        self.graph.add_type(node, structure.kind.iri);
        if let (Some(name), Some(symbol)) = (&structure.name, symbol) {
            self.graph.add_text(node, drs!("name"), &name.text);
            if node != symbol {
                self.graph.add(node, pddl!("symbol"), symbol);
            }
        }
        for field in &structure.fields {
            self.part(node, field)?;
        }
        self.bound.clear();
        self.free.clear();
        Ok(node)
    }

    fn part(&mut self, owner: Id, part: &Part) -> Result<()> {
        let keyword = part.entry.keyword;
        let value = match &part.content {
            Content::Domain(name) => self.spelled(&self.domain_iri(name), name),
            Content::Parents(parents) => {
                let parents = parents.iter().map(|parent| self.parent(owner, parent));
                let parents = parents.collect::<Result<Vec<_>>>()?;
                self.sequence(SEQ, &parents)
            }
            Content::Requirements(flags) => {
                let flags: Vec<_> = flags.iter().map(|flag| self.text(&flag.text)).collect();
                self.sequence(iri(rdf::RDF_BAG), &flags)
            }
            Content::Names(names) => self.typed(names, SEQ, |this, name, of_type| {
                let symbol =
                    if keyword == ":types" { this.class(name) } else { this.constant(name) };
                let relation = if keyword == ":types" { SUBCLASS_OF } else { iri(rdf::RDF_TYPE) };
                if let Some(of_type) = of_type {
                    this.graph.add(symbol, relation, of_type);
                }
                this.declaration(symbol)
            }),
            Content::Signatures(all) => self.typed(all, SEQ, |this, signature, _| {
                let symbol = this.operator(&signature.name);
                let is_function = keyword == ":functions";
                let class = if is_function { pddl!("Function") } else { pddl!("Predicate") };
                this.graph.add_type(symbol, class);
                let node = this.declaration(symbol);
                let parameters =
                    this.bind(&signature.parameters, pddl!("Param_seq"), pddl!("Param"));
                this.unbind(&signature.parameters);
                this.graph.add(node, pddl!("parameters"), parameters);
                node
            }),
            Content::Variables(all) => self.bind(all, pddl!("Param_seq"), pddl!("Param")),
            Content::Formulas(all) => self.all(drs!("Formula_seq"), all, Sort::Formula),
            Content::Formula(formula) => self.expr(formula, Sort::Formula),
            Content::Metric(direction, cost) => {
                let (node, cost) = (self.node(pddl!("Metric")), self.expr(cost, Sort::Term));
                self.graph.add(node, direction.iri, cost);
                node
            }
            Content::Length(bounds) => {
                let node = self.node(pddl!("Length"));
                for (bound, steps) in bounds {
                    let steps = self.number(steps);
                    self.graph.add(node, bound.iri, steps);
                }
                node
            }
        };
        self.graph.add(owner, part.entry.iri, value);
        Ok(())
    }

    fn parent(&mut self, domain: Id, parent: &Parent) -> Result<Id> {
        match parent {
            Parent::Named(name) => {
                self.link(domain, IMPORTS, &self.domain_iri(name));
                Ok(self.text(&name.text))
            }
            Parent::Uri(uri) if name::is_absolute_iri(&uri.text) => {
                self.link(domain, IMPORTS, &uri.text);
                Ok(self.graph.terms.intern(&uri.text))
            }
            Parent::Uri(uri) => Err(Error::data("this is no absolute URI").at(&uri.span, "")),
        }
    }

    /// A sequence of the nodes that `describe` gives, each with its type.
    fn typed<T>(
        &mut self,
        groups: &[Group<T>],
        class: &str,
        mut describe: impl FnMut(&mut Self, &T, Option<Id>) -> Id,
    ) -> Id {
        let mut members = Vec::new();
        for group in groups {
            let of_type = group.of_type.as_ref().map(|of_type| match of_type {
                Type::Named(name) => self.class(name),
                Type::Either(names) => {
                    let classes: Vec<_> = names.iter().map(|name| self.class(name)).collect();
                    self.sequence(pddl!("Either"), &classes)
                }
            });
            for item in &group.items {
                let node = describe(self, item, of_type);
                if let Some(of_type) = of_type {
                    self.graph.add(node, drs!("type"), of_type);
                }
                members.push(node);
            }
        }
        self.sequence(class, &members)
    }

    fn bind(&mut self, variables: &[Group<Word>], list_class: &str, class: &str) -> Id {
        self.typed(variables, list_class, |this, name, _| {
            let node = this.variable(name, class);
            this.bound.entry(name.key()).or_default().push(node);
            node
        })
    }

    fn unbind(&mut self, variables: &[Group<Word>]) {
        for name in items(variables) {
            self.bound.get_mut(&name.key()).and_then(Vec::pop);
        }
    }

    fn expr(&mut self, expr: &Expr, sort: Sort) -> Id {
        with_stack(|| match &expr.head {
            Head::Empty => self.graph.terms.intern(drs!("empty")),
            Head::Name(name) => self.in_scope(name).unwrap_or_else(|| self.constant(name)),
            Head::Variable(name) => self
                .in_scope(name)
                .or_else(|| self.in_scope(&Word::new(&name.text[1..])))
                .unwrap_or_else(|| self.free_variable(name)),
            Head::Number(number) => self.number(number),
            Head::Text(text) => self.text(&text.text),
            Head::Apply(name) if sort == Sort::Formula => self.atom(name, &expr.operands),
            Head::Apply(name) => {
                let (node, function) = (self.node(drs!("Functional_term")), self.operator(name));
                let arguments = self.all(drs!("Term_seq"), &expr.operands, Sort::Term);
                self.graph.add(node, drs!("term_function"), function);
                self.graph.add(node, drs!("term_args"), arguments);
                node
            }
            Head::Connective(connective) => self.connective(connective, &expr.operands),
            Head::Quantifier(quantifier, variables) => {
                let node = self.node(quantifier.iri);
                let list = self.bind(variables, drs!("Variable_list"), drs!("Var"));
                let body = self.expr(&expr.operands[0], Sort::Formula);
                self.unbind(variables);
                self.graph.add(node, drs!("quantifier_vars"), list);
                self.graph.add(node, drs!("body"), body);
                node
            }
        })
    }

    fn atom(&mut self, predicate: &Word, arguments: &[Expr]) -> Id {
        let (node, predicate) = (self.node(drs!("Atomic_formula")), self.operator(predicate));
        let empty = self.graph.terms.intern(drs!("empty"));
        let subject = arguments.first().map_or(empty, |first| self.expr(first, Sort::Term));
        let object = match arguments {
            [] | [_] => empty,
            [_, second] => self.expr(second, Sort::Term),
            [_, rest @ ..] => self.all(drs!("Term_seq"), rest, Sort::Term),
        };
        self.graph.add(node, vocab::SUBJECT, subject);
        self.graph.add(node, vocab::PREDICATE, predicate);
        self.graph.add(node, vocab::OBJECT, object);
        node
    }

    fn connective(&mut self, connective: &Connective, operands: &[Expr]) -> Id {
        let (node, keyword) = (self.node(connective.class), connective.keyword);
        if keyword != vocab::usual_spelling(keyword, self.context.definition.is_some()) {
            self.graph.add_text(node, pddl!("keyword"), keyword);
        }
        if connective.roles.is_empty() {
            let operands = self.all(drs!("Formula_seq"), operands, Sort::Formula);
            self.graph.add(node, drs!("conn_args"), operands);
        }
        for (&(property, sort), operand) in connective.roles.iter().zip(operands) {
            let operand = self.expr(operand, sort);
            self.graph.add(node, property, operand);
        }
        node
    }

    fn in_scope(&self, name: &Word) -> Option<Id> {
        self.bound.get(&name.key())?.last().copied()
    }

    fn free_variable(&mut self, name: &Word) -> Id {
        if let Some(&node) = self.free.get(&name.key()) {
            return node;
        }
        if self.context.definition.is_some() && name.key() != "?duration" {
            let warning = Error::data(format!("nothing binds `{}`", name.text));
            self.warnings.push(warning.at(&name.span, "").into_warning());
        }
        let node = self.variable(name, drs!("Var"));
        self.free.insert(name.key(), node);
        node
    }

    fn variable(&mut self, name: &Word, class: &str) -> Id {
        let node = self.node(class);
        self.graph.add_text(node, drs!("name"), name.text.trim_start_matches('?'));
        node
    }

    /// The IRI of a predicate or a function.
    fn operator(&mut self, name: &Word) -> Id {
        let assigns = !self.context.definition.is_some_and(Definition::is_problem)
            && !self.context.predicates.contains(&name.key());
        let assignment = vocab::find(vocab::ASSIGNMENTS, &name.text).filter(|_| assigns);
        match vocab::find(vocab::BUILT_IN, &name.text).or(assignment) {
            Some(built_in) => self.graph.terms.intern(built_in.iri),
            None => self.symbol(name),
        }
    }

    fn constant(&mut self, name: &Word) -> Id {
        if self.context.objects.contains(&name.key()) {
            let iri = format!("{}{}", self.context.own_namespace, iri_part(&name.key()));
            return self.spelled(&iri, name);
        }
        match vocab::find(vocab::BUILT_IN, &name.text) {
            Some(built_in) => self.graph.terms.intern(built_in.iri),
            None => self.symbol(name),
        }
    }

    fn class(&mut self, name: &Word) -> Id {
        let class = self.symbol(name);
        CLASSES.iter().for_each(|kind| self.graph.add_type(class, kind));
        class
    }

    fn symbol(&mut self, name: &Word) -> Id {
        self.spelled(&format!("{}{}", self.context.namespace, iri_part(&name.key())), name)
    }

    fn domain_iri(&self, name: &Word) -> String {
        let base = self.base.strip_suffix('#').map_or(self.base.into(), |it| format!("{it}/"));
        format!("{base}{}", iri_part(&name.key()))
    }

    /// An IRI is in lower case, as PDDL ignores case. Its label keeps the first spelling.
    fn spelled(&mut self, iri: &str, name: &Word) -> Id {
        let node = self.graph.terms.intern(iri);
        if self.spelled.insert(node) && *name.text != name.key() {
            self.graph.add_text(node, vocab::LABEL, &name.text);
        }
        node
    }

    fn number(&mut self, number: &Word) -> Id {
        let datatype = match &number.text {
            text if text.contains(['e', 'E']) => rdf::XSD_DOUBLE,
            text if text.contains('.') => rdf::XSD_DECIMAL,
            _ => rdf::XSD_INTEGER,
        };
        self.graph.terms.intern_with(&number.text, Tag::Datatype(datatype)).to_literal()
    }

    fn text(&mut self, text: &str) -> Id {
        self.graph.terms.intern(text).to_literal()
    }

    fn link(&mut self, subject: Id, predicate: &str, object: &str) {
        let object = self.graph.terms.intern(object);
        self.graph.add(subject, predicate, object);
    }

    fn node(&mut self, class: &str) -> Id {
        let node = self.graph.blank();
        self.graph.add_type(node, class);
        node
    }

    fn declaration(&mut self, symbol: Id) -> Id {
        let node = self.node(pddl!("Declaration"));
        self.graph.add(node, pddl!("symbol"), symbol);
        node
    }

    fn all(&mut self, class: &str, exprs: &[Expr], sort: Sort) -> Id {
        let members: Vec<_> = exprs.iter().map(|expr| self.expr(expr, sort)).collect();
        self.sequence(class, &members)
    }

    fn sequence(&mut self, class: &str, members: &[Id]) -> Id {
        let node = self.node(class);
        self.graph.add_members(node, members);
        node
    }
}
