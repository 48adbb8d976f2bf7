//! Clauses as RDD text that reads back as the same clauses.

mod layout;
mod rewrite;
mod spelling;

use hashbrown::{HashMap, HashSet};

use self::layout::Doc;
use self::spelling::Spelling;
use super::rdd::is_variable_char;
use crate::base::clause::{
    Aggregate, Atom, Clause, Description, ElementPattern, Fold, Function, Goal, Head, Item, Node,
    Object, Sorting, Term, Triple, Var, Variable,
};
use crate::base::term::{Name, Prefixes, Tag, Text, vocab};

/// Clauses as RDD text with its directives, using the prefixes and queries of `description`.
///
/// Triples are written under `@graph`, unless some element would then be read as triples too.
pub(crate) fn print_clauses(clauses: &[Clause], description: &Description) -> String {
    let (mut has_triples, mut has_resources) = (false, false);
    for clause in clauses {
        let mut visit = |atom: &Atom| match atom {
            Atom::Triple(_) => has_triples = true,
            Atom::Element(Node::Element(root)) => {
                has_resources |= root.attribute(vocab::RDF_ABOUT).is_some();
            }
            _ => {}
        };
        if let (Head::Fact(atom), false) = (&clause.head, is_ground_unit(clause)) {
            visit(atom);
        }
        clause.atoms().into_iter().for_each(|(atom, ..)| visit(atom));
    }
    // `@graph` also decides the type of a count, and of the sum of nothing.
    let items = clauses.iter().flat_map(|clause| clause.items());
    let typings: Vec<_> = items
        .filter_map(|(item, _)| match &item.goal {
            Goal::Aggregate(it)
                if let Function::Count { typed }
                | Function::Fold { fold: Fold::Sum, typed, .. } = it.function =>
            {
                Some(typed)
            }
            _ => None,
        })
        .collect();
    let graph = (has_triples || !typings.is_empty())
        && !has_resources
        && typings.iter().all(|&typed| typed);
    let spelling = Spelling::new(&description.prefixes);
    let mut out = spelling.declarations();
    if !description.ordered.is_empty() {
        let names: Vec<_> = description.ordered.iter().map(|name| spelling.name(name)).collect();
        out += &format!("@ordered {} .\n", names.join(" "));
    }
    if graph {
        out += "@graph .\n";
    }
    let rewrites = |clause: &Clause| clause.items().iter().any(|it| it.0.is_rewrite());
    if clauses.iter().any(|it| it.is_in_view() && !rewrites(it)) {
        out += "@document .\n";
    }
    if !out.is_empty() {
        out.push('\n');
    }
    for clause in clauses {
        out += &Printer { graph, ..Printer::new(clause, &description.prefixes) }.clause(clause);
        out.push('\n');
    }
    out
}

fn is_ground_unit(clause: &Clause) -> bool {
    clause.body.is_empty() && clause.head.vars().is_empty()
}

/// Prints one clause, or parts of it on one line. Triples come in the notation of `@graph`.
pub(crate) struct Printer<'a> {
    spelling: Spelling<'a>,
    variables: &'a [Variable],
    /// The variables that do not go by their own name.
    renamed: HashMap<Var, Name>,
    graph: bool,
}

impl<'a> Printer<'a> {
    /// For `clause` and its parts. Variables that would be mistaken for each other get new names.
    pub(crate) fn new(clause: &'a Clause, prefixes: &'a Prefixes) -> Self {
        Self {
            renamed: distinct_names(clause),
            ..Self::with_variables(&clause.variables, prefixes)
        }
    }

    /// For patterns over these variables, each under the name that it has.
    pub(crate) fn with_variables(variables: &'a [Variable], prefixes: &'a Prefixes) -> Self {
        Self { spelling: Spelling::new(prefixes), variables, renamed: HashMap::new(), graph: true }
    }

    /// The whole clause, on several lines if it is long, with no line break at the end.
    pub(crate) fn clause(&self, clause: &Clause) -> String {
        let mut header = clause.origin.label.as_ref().map_or(String::new(), |it| format!("{it}: "));
        let (listing, unlisted) = (clause.listing().map(|it| it.0), clause.unlisted());
        let (parameters, body): (Vec<_>, Vec<_>) =
            unlisted.body.iter().partition(|item| matches!(item.goal, Goal::Parameter { .. }));
        let mut body: Vec<_> = body.into_iter().map(|item| self.goal(&item.goal)).collect();
        let mut declared = Vec::new();
        for item in parameters {
            let Goal::Parameter { name, variable } = &item.goal else { continue };
            let parameter = format!("$S:{name}");
            if self.var(*variable) != parameter {
                body.push(Doc::Line(format!("Same({parameter}, {})", self.var(*variable))));
            }
            if !declared.contains(&parameter) {
                declared.push(parameter);
            }
        }
        let head = match &unlisted.head {
            // As an element, it would be a fact that element patterns see.
            Head::Fact(Atom::Triple(triple)) if is_ground_unit(clause) => self.triple_call(triple),
            Head::Fact(atom) => self.atom_doc(atom),
            Head::Answer { query, element } => {
                header += &match declared.is_empty() {
                    true => format!("query {query}: "),
                    false => format!("query {query}({}): ", declared.join(", ")),
                };
                if let Some(rewrite) = self.rewrite(&unlisted.body) {
                    return layout::clause(&header, &rewrite, &[], "");
                }
                if let Some(Aggregate {
                    function: Function::Collect { distinct: false, .. }, ..
                }) = listing
                {
                    header += "list ";
                } else if element.is_in_view() {
                    header += "set ";
                }
                self.node_doc(element)
            }
        };
        layout::clause(
            &header,
            &head,
            &body,
            &listing.map_or_else(String::new, |it| self.sorting(&it.sorting)),
        )
    }

    pub(crate) fn item(&self, item: &Item) -> String {
        self.goal(&item.goal).line()
    }

    pub(crate) fn atom(&self, atom: &Atom) -> String {
        self.atom_doc(atom).line()
    }

    pub(crate) fn node(&self, node: &Node) -> String {
        self.node_doc(node).line()
    }

    /// As an argument of a constraint.
    pub(crate) fn term(&self, term: &Term) -> String {
        match term {
            Term::Const(text) => self.spelling.argument(text),
            Term::Var(var) => self.var(*var),
        }
    }

    pub(crate) fn var(&self, var: Var) -> String {
        let variable = &self.variables[var.index()];
        format!("${:?}:{}", variable.kind, self.renamed.get(&var).unwrap_or(&variable.name))
    }

    /// The inside of a block, which cannot be empty.
    fn inside(&self, items: &[Item]) -> Vec<Doc> {
        let mut inner: Vec<_> = items.iter().map(|item| self.goal(&item.goal)).collect();
        inner.extend(inner.is_empty().then(|| Doc::Line("Same(0, 0)".to_owned())));
        inner
    }

    fn goal(&self, goal: &Goal) -> Doc {
        let form = |name: &str, items: &[Item]| Doc::element(name, "", self.inside(items), ",");
        match goal {
            Goal::Atom(atom) => self.atom_doc(atom),
            Goal::Parameter { name, variable } => {
                Doc::Line(format!("{} is the parameter {name}", self.var(*variable)))
            }
            Goal::Constraint(constraint) => {
                let terms = constraint.inputs.iter().chain(&constraint.result);
                call(&constraint.name, terms.map(|term| self.term(term)))
            }
            Goal::Optional(optional) => {
                Doc::braces("optional", self.inside(&optional.body), "}".to_owned())
            }
            Goal::Aggregate(it) if let Function::Rewrite { document } = it.function => self.rules(
                &format!("{} = rewrite {}", self.var(it.result), self.var(document)),
                &it.body,
            ),
            Goal::Aggregate(aggregate) => self.aggregate(aggregate, self.inside(&aggregate.body)),
            Goal::Select(select) => {
                let [reads, results] = [&select.reads, &select.results]
                    .map(|vars| Vec::from_iter(vars.iter().map(|&var| self.var(var))));
                let (opening, ending) = select.selection.describe(&reads, &results);
                Doc::braces(
                    &opening,
                    self.inside(&select.body),
                    format!("{ending} }}").trim_start().to_owned(),
                )
            }
            Goal::Not(body) => form("xdd:Not", body),
            Goal::SetOf(set_of) => {
                let set = [Node::Children(set_of.set)];
                let constructor = std::slice::from_ref(&set_of.constructor);
                let parts = vec![
                    self.content("xdd:Set", "", &set),
                    self.content("xdd:Constructor", "", constructor),
                    form("xdd:Pattern", &set_of.body),
                ];
                Doc::element("xdd:SetOf", "", parts, "")
            }
        }
    }

    fn aggregate(&self, aggregate: &Aggregate, inside: Vec<Doc>) -> Doc {
        let Aggregate { result, function, sorting, .. } = aggregate;
        let arguments = match function {
            Function::Count { .. } | Function::Rewrite { .. } => Vec::new(),
            Function::Fold { value, .. } => vec![self.term(value)],
            Function::Join { value, separator } => vec![self.term(value), self.term(separator)],
            Function::Collect { member, .. } => vec![self.argument(member)],
        };
        let (mut result, mut close) = (self.var(*result), format!("{} }}", self.sorting(sorting)));
        if *function == (Function::Count { typed: true }) && !self.graph {
            let plain = format!("$S:plain_count_{}", aggregate.result.0);
            close += &format!(", WithDatatype({plain}, xsd:integer, {result})");
            result = plain;
        }
        let opening =
            [vec![result, "=".to_owned(), function.keyword().to_owned()], arguments].concat();
        Doc::braces(&opening.join(" "), inside, close.trim_start().to_owned())
    }

    /// With a space before each part.
    fn sorting(&self, Sorting { keys, limit, offset }: &Sorting) -> String {
        let keys: Vec<_> = keys
            .iter()
            .map(|key| self.term(&key.value) + if key.descending { " desc" } else { "" })
            .collect();
        let order = (!keys.is_empty()).then(|| format!(" order by {}", keys.join(", ")));
        let counts = [("limit", limit), ("offset", offset)].into_iter();
        order
            .into_iter()
            .chain(counts.filter_map(|(word, count)| {
                Some(format!(" {word} {}", self.term(count.as_ref()?)))
            }))
            .collect()
    }

    fn atom_doc(&self, atom: &Atom) -> Doc {
        match atom {
            Atom::Element(node) => self.node_doc(node),
            Atom::Triple(triple) => self.triple(triple),
            Atom::Quad(graph, triple, _) => Doc::braces(
                &format!("in {}", self.term(graph)),
                vec![self.triple(triple)],
                "}".to_owned(),
            ),
            Atom::Helper(_) if let Some((source, pattern)) = atom.stated() => Doc::braces(
                &format!("in {}", self.term(source)),
                vec![self.node_doc(pattern)],
                "}".to_owned(),
            ),
            Atom::Helper(helper) => {
                let arguments = helper.arguments.iter().map(|node| self.argument(node));
                call(&format!("xdd:{}", helper.name), arguments)
            }
        }
    }

    fn argument(&self, node: &Node) -> String {
        match node {
            Node::Text(term) => self.term(term),
            _ => self.node(node),
        }
    }

    fn triple(&self, triple: &Triple) -> Doc {
        let Triple { subject, predicate, object } = triple;
        let is_name = |term: &Term| term.as_const().is_none_or(spelling::is_name);
        if !self.graph || predicate.is(vocab::RDF_LI) || !is_name(predicate) {
            return self.triple_call(triple);
        }
        let (attributes, content) = match object {
            Object::Resource(class)
                if predicate.is(vocab::RDF_TYPE)
                    && is_name(class)
                    && !class.is(vocab::RDF_DESCRIPTION) =>
            {
                return self
                    .element(&ElementPattern { name: class.clone(), ..description(subject) });
            }
            Object::Resource(it) => (vec![(Term::known(vocab::RDF_RESOURCE), it.clone())], vec![]),
            Object::Literal(text) => (vec![], vec![Node::Text(text.clone())]),
            Object::Any(var) => (vec![], vec![Node::Children(*var)]),
        };
        let children = vec![ElementPattern::new(predicate.clone(), attributes, content).into()];
        self.element(&ElementPattern { children, ..description(subject) })
    }

    fn triple_call(&self, triple: &Triple) -> Doc {
        let object = match &triple.object {
            Object::Resource(term) => self.element(&description(term)).line(),
            Object::Literal(term) => self.term(term),
            Object::Any(var) => self.var(*var),
        };
        call("xdd:Triple", [self.term(&triple.subject), self.term(&triple.predicate), object])
    }

    fn node_doc(&self, node: &Node) -> Doc {
        match node {
            Node::Element(element) => self.element(element),
            Node::Context(var, inner) => self.content(&self.var(*var), "", inner),
            Node::Children(var) | Node::Text(Term::Var(var)) => Doc::Line(self.var(*var)),
            Node::Text(Term::Const(text)) if text.is_plain() => {
                Doc::Line(spelling::content(&text.lexical))
            }
            Node::Text(Term::Const(text)) => self.literal("xdd:Text", "", text),
        }
    }

    fn element(&self, element: &ElementPattern) -> Doc {
        let name = match &element.name {
            Term::Const(name) => self.spelling.element_name(&name.lexical),
            Term::Var(var) => self.var(*var),
        };
        let mut attributes = String::new();
        for (key, value) in &element.attributes {
            let is_resource = key.is(vocab::RDF_ABOUT) || key.is(vocab::RDF_RESOURCE);
            let key = match key {
                Term::Const(key) => self.spelling.attribute_name(&key.lexical),
                Term::Var(var) => self.var(*var),
            };
            let value = match value {
                Term::Const(text) if is_resource => self.spelling.resource(&text.lexical),
                Term::Const(text) => self.spelling.value(text),
                Term::Var(var) => self.var(*var),
            };
            attributes += &format!(" {key}={value}");
        }
        // The view allows more without saying so.
        let is_implied = |var: Var| element.view && self.var(var).ends_with(":_");
        for &var in element
            .more_attributes
            .iter()
            .filter(|&&var| element.more_attributes.len() > 1 || !is_implied(var))
        {
            attributes += &format!(" {}", self.var(var));
        }
        let children = match &element.children[..] {
            [others @ .., Node::Children(last)]
                if is_implied(*last)
                    && !matches!(others, [Node::Text(_)])
                    && !others.iter().any(|it| matches!(it, Node::Children(_))) =>
            {
                others
            }
            all => all,
        };
        let has_tag =
            [vocab::XML_LANG, vocab::RDF_DATATYPE].map(|it| element.attribute(it).is_some());
        match children {
            [Node::Text(Term::Const(text))]
                if element.view && (text.lexical.is_empty() || !text.is_plain()) =>
            {
                self.content(&name, &attributes, children)
            }
            [Node::Text(Term::Const(text))]
                if text.is_plain()
                    || attributes.is_empty()
                    || has_tag == [false; 2] && !text.lexical.is_empty() =>
            {
                self.literal(&name, &attributes, text)
            }
            children => self.content(&name, &attributes, children),
        }
    }

    /// An element that holds one text, with its tag as an attribute.
    fn literal(&self, name: &str, attributes: &str, text: &Text) -> Doc {
        let attributes = match text.tag() {
            Tag::Plain => attributes.to_owned(),
            Tag::Language(tag) => format!("{attributes} xml:lang={}", spelling::quoted(tag)),
            Tag::Datatype(iri) => format!("{attributes} rdf:datatype={}", self.spelling.name(iri)),
        };
        Doc::text_element(name, &attributes, &spelling::content(&text.lexical))
    }

    fn content(&self, name: &str, attributes: &str, children: &[Node]) -> Doc {
        if let [Node::Text(Term::Var(var)) | Node::Children(var)] = children {
            return Doc::text_element(name, attributes, &self.var(*var));
        }
        if !children.iter().any(|child| matches!(child, Node::Text(_))) {
            let children = children.iter().map(|child| self.node_doc(child)).collect();
            return Doc::element(name, attributes, children, "");
        }
        // Mixed content stays on one line, with `xdd:Text` around a text that would run into another.
        let mut line = String::new();
        let mut after_text = false;
        for child in children {
            let is_empty = *child == Node::Text(Term::known(vocab::EMPTY));
            let is_text = match child {
                Node::Text(term) => term.as_const().is_none_or(Text::is_plain),
                _ => false,
            };
            let is_wrapped = is_text && (after_text || is_empty);
            line += &match child {
                Node::Children(_) => format!(" {} ", self.node(child)),
                _ if is_wrapped => Doc::text_element("xdd:Text", "", &self.node(child)).line(),
                _ => self.node(child),
            };
            after_text = is_text && !is_wrapped;
        }
        Doc::text_element(name, attributes, &line)
    }
}

fn call(name: &str, arguments: impl IntoIterator<Item = String>) -> Doc {
    Doc::Line(format!("{name}({})", arguments.into_iter().collect::<Vec<_>>().join(", ")))
}

/// `<rdf:Description rdf:about=resource/>`
fn description(resource: &Term) -> ElementPattern {
    let about = (Term::known(vocab::RDF_ABOUT), resource.clone());
    ElementPattern::new(Term::known(vocab::RDF_DESCRIPTION), vec![about], Vec::new())
}

/// New names for the variables that share one, that recur without one, or whose own is unfit.
fn distinct_names(clause: &Clause) -> HashMap<Var, Name> {
    let (mut order, mut uses) = (Vec::new(), HashMap::<Var, usize>::new());
    let mut count = |var| {
        let uses = uses.entry(var).or_default();
        order.extend((*uses == 0).then_some(var));
        *uses += 1;
    };
    clause.head.each_var(&mut count);
    clause.body.iter().for_each(|item| item.each_var(&mut count));
    let (mut names, mut given) = (HashMap::new(), HashSet::<Name>::new());
    for item in &clause.body {
        if let Goal::Parameter { name, variable } = &item.goal {
            given.insert(name.clone());
            names.entry(*variable).or_insert(name.clone());
        }
    }
    let written: HashSet<&str> = order.iter().map(|&var| &*clause.variable(var).name).collect();
    let mut numbers = HashMap::<String, usize>::new();
    for var in order {
        let own = &*clause.variable(var).name;
        if names.contains_key(&var) || own == "_" && uses[&var] == 1 {
            continue;
        }
        let stem = match own {
            "" | "_" => "v".to_owned(),
            _ => own.replace(|c| !is_variable_char(c), "_"),
        };
        let mut name = stem.clone();
        while name == "_" || given.contains(&*name) || name != own && written.contains(&*name) {
            let number = numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        given.insert(name.as_str().into());
        names.insert(var, name.into());
    }
    names
}
