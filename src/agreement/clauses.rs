//! Random rules and queries over the facts of a model.

use super::case::Written;
use super::patterns::{Author, spelled};
use crate::base::clause::Kind;
use crate::base::term::{Id, vocab};
use crate::base::value::Number;

/// Some facts of a model.
#[derive(Clone, Default)]
pub(super) struct Pool {
    pub(super) elements: Vec<Id>,
    pub(super) triples: Vec<[Id; 3]>,
    pub(super) helpers: Vec<Row>,
}

/// A private relation, and the values that one of its rows is expected to have.
pub(super) type Row = (String, Vec<(Kind, Id)>);

/// What a body is written over.
#[derive(Clone, Copy)]
pub(super) struct Material<'m> {
    pub(super) all: &'m Pool,
    /// The facts that were derived last, which a body prefers.
    pub(super) newest: &'m Pool,
    pub(super) graph: bool,
}

impl Author<'_> {
    pub(super) fn rule(&mut self, material: Material<'_>, names: &[&str]) -> Written {
        let body = self.body(material, 0);
        let head = match self.known(Kind::S) {
            Some(subject) if material.graph && self.dice.chance(75) => {
                self.triples_head(&subject, names)
            }
            _ => match self
                .dice
                .any(&material.all.elements)
                .filter(|_| !material.graph && self.dice.chance(35))
            {
                Some(&fact) => self.imitation(fact),
                None => self.head(self.dice.pick(names), 0, !material.graph),
            },
        };
        Written { graph: material.graph, head, body }
    }

    pub(super) fn helper_rule(&mut self, material: Material<'_>, name: String) -> (Written, Row) {
        let body = self.body(material, 0);
        let chosen: Vec<_> = self
            .variables
            .iter()
            .filter(|it| it.2 != Id::NONE && self.dice.chance(60))
            .take(4)
            .collect();
        let arguments: Vec<&str> = chosen.iter().map(|it| &*it.0).collect();
        let head = format!("xdd:{name}({})", arguments.join(", "));
        (
            Written { graph: material.graph, head, body },
            (name, chosen.iter().map(|it| (it.1, it.2)).collect()),
        )
    }

    /// A head in the shape of a fact, so that the patterns for that fact meet it too.
    fn imitation(&self, id: Id) -> String {
        let variable = || self.known(Kind::S).filter(|_| self.dice.chance(75));
        if id.is_text() {
            return variable().unwrap_or_else(|| "<xdd:Text>1</>".into());
        }
        let element = self.terms.element(id);
        let name = Some(self.terms.lexical(element.name)).filter(|name| !name.starts_with("_:"));
        let mut tag = name.map_or("a".into(), spelled);
        for [key, _] in self.terms.shown_attributes(&element).iter() {
            tag += &format!(" {}={}", spelled(self.terms.lexical(*key)), self.string());
        }
        let children = self.terms.shown_children(&element);
        let child = |&child: &Id| {
            self.known(Kind::E)
                .filter(|_| self.dice.chance(15))
                .unwrap_or_else(|| self.imitation(child))
        };
        format!("<{tag}> {} </>", children.iter().map(child).collect::<Vec<_>>().join(" "))
    }

    /// Its head shows most variables, so that a wrong value is seen.
    pub(super) fn query(&mut self, material: Material<'_>) -> Written {
        let body = self.body(material, 0);
        let mut head = String::from("<answer> ");
        for (variable, kind, _) in self.variables.iter().filter(|_| self.dice.chance(70)) {
            head += &match kind {
                Kind::N | Kind::S => format!("<v>{}</v> ", variable),
                Kind::P => format!("<v {variable}/> "),
                Kind::E => format!("<{}>{variable}</> ", self.dice.pick(&["v", "v", "route"])),
                Kind::I => format!("<{variable}> <hole/> </> "),
            };
        }
        let head =
            if self.dice.chance(70) { head + "</answer>" } else { self.head("answer", 0, true) };
        let mut query = Written { graph: material.graph, head, body };
        if self.uses_blocks && self.dice.chance(50) {
            query.head.insert_str(0, self.dice.pick(&["list ", "set ", ""]));
            query.body.last_mut().into_iter().for_each(|last| *last += &self.sorting());
        }
        query
    }

    pub(super) fn body(&mut self, material: Material<'_>, depth: usize) -> Vec<String> {
        let atoms = self.dice.pick(if depth == 0 { &[1, 1, 2, 2, 3][..] } else { &[1, 1, 1, 2] });
        let mut body: Vec<String> = (0..atoms).filter_map(|_| self.atom(material)).collect();
        if self.uses_blocks && depth < 2 {
            for _ in 0..self.dice.pick(if depth == 0 { &[1, 1, 2] } else { &[0, 0, 1] }) {
                body.extend(self.block(material, depth));
            }
        }
        for _ in
            0..self.dice.pick(if self.uses_blocks { &[0, 0, 0, 0, 1] } else { &[0, 0, 1, 1, 2] })
        {
            match self.dice.below(if depth < 2 { 10 - 3 * depth } else { 5 }) {
                0..5 => body.extend(self.constraint()),
                5 | 7 | 8 => body.extend(self.set_of(material, depth)),
                _ => body
                    .push(format!("<xdd:Not> {} </xdd:Not>", self.inside(material, depth, 45).0)),
            }
        }
        if body.is_empty() {
            body.push("EQ(1, 1.0)".into());
        }
        self.dice.shuffle(&mut body);
        body
    }

    fn atom(&mut self, material: Material<'_>) -> Option<String> {
        if let Some((name, row)) =
            self.dice.any(&material.all.helpers).filter(|_| self.dice.chance(30))
        {
            let argument = |&(kind, value): &(Kind, Id)| {
                if kind == Kind::S { self.value(value) } else { self.variable(kind, value) }
            };
            return Some(format!(
                "xdd:{name}({})",
                row.iter().map(argument).collect::<Vec<_>>().join(", ")
            ));
        }
        let pool = if self.dice.chance(60) { material.newest } else { material.all };
        if material.graph && self.dice.chance(80) {
            // A triple that has a value which is already in scope makes a join.
            let is_near =
                |triple: &&[Id; 3]| self.variables.iter().any(|it| triple.contains(&it.2));
            let near = self.dice.any(material.all.triples.iter().filter(is_near));
            let first =
                near.or(self.dice.any(&pool.triples)).or(self.dice.any(&material.all.triples));
            if let Some(&first) = first {
                let second =
                    self.dice.any(material.all.triples.iter().filter(|it| it[0] == first[0]));
                let triples = [first, *second?];
                return Some(
                    self.resource(&triples[..self.dice.pick(&[1, 1, 2])], &material.all.triples),
                );
            }
        }
        let fits = |&&id: &&Id| {
            !material.graph || self.terms.element(id).attribute(vocab::RDF_ABOUT).is_none()
        };
        let element = self.dice.any(pool.elements.iter().filter(fits));
        let element =
            element.or_else(|| self.dice.any(material.all.elements.iter().filter(fits)))?;
        Some(self.pattern(*element))
    }

    /// The body of a form, and a head over its variables.
    fn inside(&mut self, material: Material<'_>, depth: usize, daring: usize) -> (String, String) {
        let (outside, before) = (self.variables.len(), std::mem::replace(&mut self.daring, daring));
        let body = self.body(material, depth + 1).join(", ");
        let head = match self.known(Kind::S) {
            Some(text) if self.dice.chance(40) => format!("<v>{text}</v>"),
            _ => self.head("member", 1, true),
        };
        self.variables.truncate(outside);
        self.daring = before;
        (body, head)
    }

    fn set_of(&mut self, material: Material<'_>, depth: usize) -> Vec<String> {
        let (body, member) = self.inside(material, depth, 10);
        let set = self.fresh(Kind::E, Id::NONE);
        let parts = format!(
            "<xdd:Set>{set}</> <xdd:Constructor> {member} </> <xdd:Pattern> {body} </xdd:Pattern>"
        );
        let mut items = vec![format!("<xdd:SetOf> {parts} </xdd:SetOf>")];
        if self.dice.chance(60) {
            let function = self.dice.pick(&["Count", "Count", "Count", "Sum", "Min", "Max", "Avg"]);
            items.push(format!("{function}({set}, {})", self.fresh(Kind::S, Id::NONE)));
            if self.dice.chance(60) {
                self.variables.retain(|it| it.0 != set);
            }
        }
        items
    }

    fn constraint(&mut self) -> Option<String> {
        let is_number = |id| {
            id != Id::NONE
                && Number::parse(self.terms.lexical(id), self.terms.tag_str(id)).is_some()
        };
        let number =
            self.dice.any(self.variables.iter().filter(|it| it.1 == Kind::S && is_number(it.2)));
        let number = number.map(|it| it.0.clone());
        let (a, b) = (self.known(Kind::S)?, self.known(Kind::S)?);
        let function = match (self.dice.below(10), number, self.known(Kind::E)) {
            (0 | 1, _, _) if a != b => {
                let test = self.dice.pick(&[
                    "NE",
                    "NE",
                    "Different",
                    "EQ",
                    "Same",
                    "LE",
                    "GT",
                    "Contains",
                ]);
                return Some(format!("{test}({a}, {b})"));
            }
            (2 | 3, Some(n), _) => {
                let test = self.dice.pick(&[
                    "GE({}, 1)",
                    "LT({}, 3)",
                    "NE({}, 2.0)",
                    "EQ({}, 1)",
                    "Add({}, 1, 2.0)",
                ]);
                return Some(test.replace("{}", &n));
            }
            (4..7, Some(n), _) => format!(
                "{}({n}, {}",
                self.dice.pick(&["Add", "Mul", "Mod", "Sub"]),
                self.dice.pick(&["1", "2", &n])
            ),
            (7, _, Some(children)) => format!("Count({children}"),
            (8, _, Some(children)) => {
                return Some(format!(
                    "{}({children}, {})",
                    self.dice.pick(&["Same", "Different", "EQ"]),
                    self.known(Kind::E)?
                ));
            }
            _ => self
                .dice
                .pick(&[
                    "Str({}",
                    "Length({}",
                    "Concat({}, \"\"",
                    "Lower({}",
                    "WithLang({}, \"en\"",
                ])
                .replace("{}", &a),
        };
        // An optional block would wait for a result that is its own variable.
        let may_be_optional =
            self.uses_blocks && self.variables.iter().any(|it| it.0 == b && it.2 == Id::NONE);
        Some(format!(
            "{function}, {})",
            if self.dice.chance(15) && !may_be_optional {
                b
            } else {
                self.fresh(Kind::S, Id::NONE)
            }
        ))
    }

    fn string(&self) -> String {
        let variable = self.known(if self.dice.chance(10) { Kind::N } else { Kind::S });
        variable
            .filter(|_| self.dice.chance(88))
            .unwrap_or_else(|| self.dice.pick(&["\"1\"", "x:n1", "\"\""]).into())
    }

    fn name_or(&self, constant: &str, variables: usize) -> String {
        let variable = self.known(self.dice.pick(&[Kind::N, Kind::N, Kind::S]));
        variable.filter(|_| self.frill(variables)).unwrap_or_else(|| constant.into())
    }

    pub(super) fn head(&self, name: &str, depth: usize, may_be_resource: bool) -> String {
        if let Some(around) = self.known(Kind::I).filter(|_| depth < 2 && self.dice.chance(35)) {
            let more = if self.dice.chance(20) { self.child(depth + 1) } else { String::new() };
            return format!("<{around}> {} {more} </>", self.head(name, 2, may_be_resource));
        }
        let mut tag = self.name_or(name, 15);
        let resource =
            if depth == 0 { "rdf:about" } else { self.dice.pick(&["rdf:resource", "rdf:about"]) };
        let percent = if depth == 0 { 40 } else { 15 };
        for key in [resource, "k", "m"].into_iter().skip(usize::from(!may_be_resource)) {
            if self.dice.chance(percent) {
                tag += &format!(" {}={}", self.name_or(key, 8), self.string());
            }
        }
        if let Some(more) = self.known(Kind::P).filter(|_| self.dice.chance(50)) {
            tag += &format!(" {more}");
        }
        match self.known(Kind::S).filter(|_| depth >= 2 || self.dice.chance(25 + 30 * depth)) {
            Some(text) if self.dice.chance(8) => format!("<{tag} xml:lang=\"en\">{text}</>"),
            Some(text) => format!("<{tag}>{text}</>"),
            None => {
                let count = if depth >= 2 { 0 } else { self.dice.between(0, 3) };
                format!(
                    "<{tag}> {} </>",
                    (0..count).map(|_| self.child(depth)).collect::<Vec<_>>().join(" ")
                )
            }
        }
    }

    fn child(&self, depth: usize) -> String {
        let children = self.known(Kind::E).filter(|_| self.dice.chance(45));
        let variable = children.or(self.known(Kind::S).filter(|_| self.dice.chance(10)));
        variable.unwrap_or_else(|| {
            self.head(self.dice.pick(&["p", "p", "q", "route", "rdf:Bag"]), depth + 1, true)
        })
    }

    fn triples_head(&self, subject: &str, classes: &[&str]) -> String {
        let property = |_| {
            let name = self.name_or(self.dice.pick(&["p", "q", "r", "r", "s"]), 15);
            match (self.dice.below(10), self.known(Kind::E), self.known(Kind::S)) {
                (0..4, Some(object), _) => format!("<{name}>{object}</>"),
                (4 | 5, _, Some(text)) => format!("<{name}>{text}</>"),
                (6, _, Some(text)) => format!("<{name}> <b> <q>{text}</q> </b> </>"),
                (7, _, Some(text)) => format!("<{name} xml:lang=\"en\">{text}</>"),
                _ => format!("<{name} rdf:resource={}/>", self.string()),
            }
        };
        let is_typed = self.dice.chance(45);
        let class = if is_typed {
            self.name_or(self.dice.pick(classes), 30)
        } else {
            "rdf:Description".into()
        };
        let properties: String =
            (0..self.dice.between(usize::from(!is_typed), 2)).map(property).collect();
        format!("<{class} rdf:about={subject}> {properties} </>")
    }
}
