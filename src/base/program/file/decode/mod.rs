//! From the sections of a file to a program. Nothing in them is trusted.

mod selection;
mod stated;

use std::path::Path;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::base::clause::{
    Aggregate, Among, Atom, Clause, Constraint, DataFile, ElementPattern, Fold, Function, Goal,
    Head, Helper, Item, Kind, Node, Object, Optional, Origin, Query, SetOf, SortKey, Sorting, Term,
    Triple, Var, Variable,
};
use crate::base::program::file::bytes::Input;
use crate::base::program::file::check;
use crate::base::program::file::envelope::Sections;
use crate::base::program::file::fault::{Checked, Fault, damaged};
use crate::base::program::file::sections::{
    BARE_ATTRIBUTES, BLOCKS, CLAUSES, DATA, DESCRIPTION, FACTS, FORMS, LINES, MAX_FILE_NAME,
    MAX_NESTING, NAMED_DATA, ORDERED, PREFIXES, QUERIES, SPARQL, STRINGS, Tag,
};
use crate::base::program::{Compiled, CompiledQuery, SparqlText, Stored};
use crate::base::source::{Source, Span};
use crate::base::term::{self, Name, Text};

const KNOWN: &[Tag] = &[
    STRINGS,
    LINES,
    CLAUSES,
    DESCRIPTION,
    QUERIES,
    ORDERED,
    PREFIXES,
    DATA,
    SPARQL,
    BARE_ATTRIBUTES,
    BLOCKS,
    FORMS,
    NAMED_DATA,
    FACTS,
];

const STRING: &[Kind] = &[Kind::S, Kind::N];
const NO_STRING: &[Kind] = &[Kind::P, Kind::E, Kind::I];
const ANY_KIND: &[Kind] = &[Kind::S, Kind::N, Kind::P, Kind::E, Kind::I];

pub(super) fn program(sections: Sections<'_>, folder: &Path) -> Checked<Stored> {
    let is_required = |tag: &&Tag| tag[0].is_ascii_uppercase();
    if let Some(tag) = sections.keys().filter(is_required).find(|tag| !KNOWN.contains(tag)) {
        return Err(Fault::Newer(format!("needs the unknown section {}", tag.escape_ascii())));
    }
    if !cfg!(feature = "sparql") && sections.contains_key(&SPARQL) {
        return Err(Fault::NeedsSparql);
    }
    let mut from = Decoder { sections, ..Decoder::default() };
    from.strings = from.section(STRINGS, |from| Ok(from.input.text()?.into()))?;
    from.lines = from.section(LINES, Decoder::line)?;
    from.clauses = from.section(CLAUSES, Decoder::clause)?;
    check::relations(&from.clauses)?;
    let described = from.section(DESCRIPTION, |from| from.input.number())?;
    let mut compiled = Compiled {
        clauses: from.clauses_at(&described)?,
        stated: from.stated()?.map(Arc::new),
        queries: from.section(QUERIES, Decoder::query)?,
        ordered: from.section(ORDERED, Decoder::string)?,
        prefixes: from.section(PREFIXES, |from| Ok((from.string()?, from.string()?)))?,
        data: from.section(DATA, |from| {
            Ok(DataFile { path: folder.join(&*from.string()?), graph: None, span: from.place()? })
        })?,
        bare_attributes: from
            .section(BARE_ATTRIBUTES, |from| Ok((from.string()?, from.place()?)))?,
        flattens: true,
    };
    compiled.data.extend(from.section(NAMED_DATA, |from| {
        Ok(DataFile {
            path: folder.join(&*from.string()?),
            span: from.place()?,
            graph: Some(from.string()?),
        })
    })?);
    for (name, form) in from.section(FORMS, Decoder::form)? {
        let query = compiled.queries.iter_mut().find(|it| it.query.name == name);
        query.ok_or_else(|| damaged("a query form has no query"))?.query.form = Some(form);
    }
    Ok((compiled, from.section(SPARQL, Decoder::sparql)?))
}

#[derive(Default)]
struct Decoder<'a> {
    sections: Sections<'a>,
    input: Input<'a>,
    strings: Vec<Name>,
    lines: Vec<Arc<Source>>,
    clauses: Vec<Arc<Clause>>,
    /// Those of the clause that is being read.
    variables: Vec<Variable>,
    depth: usize,
}

fn entry<'l, T>(list: &'l [T], number: usize, what: &str) -> Checked<&'l T> {
    list.get(number).ok_or_else(|| damaged(format!("it refers to {what} that it does not have")))
}

fn unknown(what: &str) -> Fault {
    damaged(format!("it has {what} of an unknown kind"))
}

impl Decoder<'_> {
    /// Each section is one list. A missing one is empty.
    fn section<T>(
        &mut self,
        tag: Tag,
        read: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let Some(&input) = self.sections.get(&tag) else { return Ok(Vec::new()) };
        self.input = input;
        let entries = self.list(read)?;
        match self.input.0 {
            [] => Ok(entries),
            _ => Err(damaged(format!("its section {} is too long", tag.escape_ascii()))),
        }
    }

    /// Every entry takes a byte at least, so a false count only runs into the end of the section.
    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let count = self.input.number()?;
        let mut entries = Vec::with_capacity(count.min(16));
        for _ in 0..count {
            entries.push(read(self)?);
        }
        Ok(entries)
    }

    /// A list one level further in.
    fn inner<T>(&mut self, read: impl Fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        if self.depth == MAX_NESTING {
            return Err(damaged(format!("a clause nests more than {MAX_NESTING} levels deep")));
        }
        self.depth += 1;
        let entries = self.list(read);
        self.depth -= 1;
        entries
    }

    fn flag(&mut self) -> Checked<bool> {
        entry(&[false, true], self.input.number()?, "a choice").copied()
    }

    fn string(&mut self) -> Checked<Name> {
        entry(&self.strings, self.input.number()?, "a string").cloned()
    }

    fn line(&mut self) -> Checked<Arc<Source>> {
        let (file, number, text) = (self.string()?, self.input.number()?, self.input.text()?);
        if file.len() > MAX_FILE_NAME || number == 0 || text.contains('\n') {
            return Err(damaged("it has an impossible source line"));
        }
        Ok(Source::excerpt(&*file, number, text))
    }

    fn place(&mut self) -> Checked<Span> {
        let Some(line) = self.input.number()?.checked_sub(1) else { return Ok(Span::default()) };
        let (start, length) = (self.input.number()?, self.input.number()?);
        Ok(entry(&self.lines, line, "a source line")?.span(start..start.saturating_add(length)))
    }

    fn query(&mut self) -> Checked<CompiledQuery> {
        let (name, span, parameters) = (self.string()?, self.place()?, self.list(Self::string)?);
        let numbers = self.list(|from| from.input.number())?;
        let query = Query { name, parameters, form: None, span };
        Ok(CompiledQuery { query, clauses: self.clauses_at(&numbers)? })
    }

    fn sparql(&mut self) -> Checked<SparqlText> {
        let (query, file, base) = (self.string()?, self.input.text()?, self.input.text()?);
        Ok(SparqlText { query, source: Source::new(file, self.input.text()?), base: base.into() })
    }

    fn clauses_at(&self, numbers: &[usize]) -> Checked<Vec<Arc<Clause>>> {
        if numbers.iter().collect::<HashSet<_>>().len() < numbers.len() {
            return Err(damaged("it lists a clause twice"));
        }
        numbers.iter().map(|&number| entry(&self.clauses, number, "a clause").cloned()).collect()
    }

    fn clause(&mut self) -> Checked<Arc<Clause>> {
        let label = self.flag()?.then(|| self.string()).transpose()?;
        let origin = Origin { label, span: self.place()?, library: self.flag()? };
        self.variables = self.list(|from| {
            let kinds = [Kind::N, Kind::S, Kind::P, Kind::E, Kind::I];
            let kind = *kinds.get(from.input.number()?).ok_or_else(|| unknown("a variable"))?;
            Ok(Variable { kind, name: from.string()?, span: from.place()? })
        })?;
        let head = match self.input.number()? {
            0 => match self.atom()? {
                Atom::Quad(..) => return Err(damaged("a head is in a named graph")),
                atom => Head::Fact(atom),
            },
            1 => match (self.string()?, self.child()?) {
                (_, Node::Text(_)) => return Err(damaged("a pattern is no element")),
                (query, element) => Head::Answer { query, element },
            },
            _ => return Err(unknown("a head")),
        };
        let body = self.list(Self::item)?;
        let clause = Clause { head, body, variables: std::mem::take(&mut self.variables), origin };
        check::rewrites(&clause)?;
        Ok(Arc::new(clause))
    }

    fn item(&mut self) -> Checked<Item> {
        let span = self.place()?;
        let goal = match self.input.number()? {
            0 => Goal::Atom(self.atom()?),
            1 => Goal::Constraint(self.constraint()?),
            2 => Goal::Parameter { name: self.string()?, variable: self.var(STRING)? },
            3 => Goal::Not(self.inner(Self::item)?),
            4 => Goal::SetOf(SetOf {
                set: self.var(&[Kind::E])?,
                constructor: self.child()?,
                body: self.inner(Self::item)?,
            }),
            5 => Goal::Optional(Optional {
                gives: self.list(|from| from.var(ANY_KIND))?,
                body: self.inner(Self::item)?,
            }),
            6 => Goal::Aggregate(Box::new(self.aggregate()?)),
            7 => Goal::Select(Box::new(self.select()?)),
            _ => return Err(unknown("a body item")),
        };
        Ok(Item { goal, span })
    }

    fn aggregate(&mut self) -> Checked<Aggregate> {
        let function = match self.input.number()? {
            0 => Function::Count { typed: self.flag()? },
            1 => Function::Fold {
                fold: *entry(&Fold::ALL, self.input.number()?, "an aggregate")?,
                value: self.term(STRING)?,
                typed: self.flag()?,
            },
            2 => Function::Join { value: self.term(STRING)?, separator: self.term(STRING)? },
            3 => Function::Collect {
                member: self.child()?,
                distinct: self.flag()?,
                as_written: self.flag()?,
            },
            4 => Function::Rewrite { document: self.var(&[Kind::E])? },
            _ => return Err(unknown("an aggregate")),
        };
        let result =
            self.var(if let Function::Collect { .. } | Function::Rewrite { .. } = function {
                &[Kind::E]
            } else {
                STRING
            })?;
        let body = self.inner(Self::item)?;
        let sorting = Sorting {
            keys: self
                .list(|from| Ok(SortKey { value: from.term(STRING)?, descending: from.flag()? }))?,
            limit: self.flag()?.then(|| self.term(STRING)).transpose()?,
            offset: self.flag()?.then(|| self.term(STRING)).transpose()?,
        };
        Ok(Aggregate { result, function, body, sorting })
    }

    fn constraint(&mut self) -> Checked<Constraint> {
        let constraint = Constraint {
            name: self.string()?,
            inputs: self.list(|from| from.term(ANY_KIND))?,
            result: self
                .flag()?
                .then(|| self.term(&[Kind::S, Kind::N, Kind::P, Kind::E]))
                .transpose()?,
        };
        check::constraint(&constraint, &self.variables)?;
        Ok(constraint)
    }

    fn atom(&mut self) -> Checked<Atom> {
        Ok(match self.input.number()? {
            0 => Atom::Element(self.root()?),
            1 => Atom::Triple(self.triple()?),
            2 => Atom::Helper(Helper {
                name: self.string()?,
                arguments: self.list(|from| from.node(NO_STRING))?,
            }),
            3 => Atom::Quad(self.term(STRING)?, self.triple()?, Among::NamedGraphs),
            4 => Atom::Quad(self.term(STRING)?, self.triple()?, Among::AllSources),
            _ => return Err(unknown("an atom")),
        })
    }

    fn triple(&mut self) -> Checked<Triple> {
        Ok(Triple {
            subject: self.term(STRING)?,
            predicate: self.term(STRING)?,
            object: match self.input.number()? {
                0 => Object::Resource(self.term(STRING)?),
                1 => Object::Literal(self.term(STRING)?),
                2 => Object::Any(self.var(&[Kind::E])?),
                _ => return Err(unknown("an object")),
            },
        })
    }

    fn root(&mut self) -> Checked<Node> {
        match self.child()? {
            Node::Text(_) | Node::Children(_) => Err(damaged("a pattern is no element")),
            element => Ok(element),
        }
    }

    fn child(&mut self) -> Checked<Node> {
        self.node(&[Kind::E])
    }

    /// `lone` are the kinds of variable that may be the whole node.
    fn node(&mut self, lone: &[Kind]) -> Checked<Node> {
        Ok(match self.input.number()? {
            0 => Node::Text(self.term(STRING)?),
            choice @ (1 | 4) => Node::from(ElementPattern {
                view: choice == 4,
                name: self.term(STRING)?,
                attributes: self.list(|from| Ok((from.term(STRING)?, from.term(STRING)?)))?,
                more_attributes: self.list(|from| from.var(&[Kind::P]))?,
                children: self.inner(Self::child)?,
            }),
            2 => Node::Children(self.var(lone)?),
            3 => Node::Context(self.var(&[Kind::I])?, self.inner(Self::child)?),
            _ => return Err(unknown("a node")),
        })
    }

    fn term(&mut self, kinds: &[Kind]) -> Checked<Term> {
        let choice = self.input.number()?;
        if choice == 0 {
            return self.var(kinds).map(Term::Var);
        }
        let lexical = self.string()?;
        let tag = match choice {
            1 => term::Tag::Plain,
            2 => term::Tag::Language(self.string()?),
            3 => term::Tag::Datatype(self.string()?),
            _ => return Err(unknown("a term")),
        };
        let text = Text { lexical, tag };
        if !text.is_plain() && Text::tagged("", text.tag()).tag != text.tag {
            return Err(damaged("a language or datatype is not in its normal form"));
        }
        Ok(Term::Const(text))
    }

    fn var(&mut self, kinds: &[Kind]) -> Checked<Var> {
        let number = self.input.number()?;
        let variable = entry(&self.variables, number, "a variable")?;
        if !kinds.contains(&variable.kind) {
            return Err(damaged("a variable stands where its kind cannot"));
        }
        Ok(Var(number as u32))
    }
}
