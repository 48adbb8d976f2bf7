//! Graphs as Turtle, or with named graphs as TriG.

use std::io::{self, Write};

use super::format::Style;
use super::graph::{Graph, Triple};
use super::namespaces::Namespaces;
use super::output::Output;
use super::prefixed::push_short;
use super::texts::Texts;
use crate::base::term::vocab;

/// Blank nodes that lie deeper than this keep their label, which also bounds the recursion.
const DEEPEST: usize = 8;
/// Several objects stay on the line of their predicate if they are no longer than this together.
const LINE: usize = 70;

pub(super) fn write(out: &mut dyn Write, graph: &Graph<'_>, style: Style<'_>) -> io::Result<()> {
    let mut namespaces = Namespaces::new(style.prefixes);
    let mut printer = Printer::new(graph, &mut namespaces, Output::new(out));
    if style.is_part {
        printer.nodes.iter_mut().for_each(|node| node.uses = 2);
    }
    for (prefix, namespace) in &namespaces.used {
        printer.out.push(["@prefix ", prefix, ": <", namespace, "> .\n"]);
    }
    let mut gap = if namespaces.used.is_empty() { "" } else { "\n" };
    // What is left for the second round lies too deep, or in a circle.
    for is_last_round in [false, true] {
        for triples in graph.descriptions() {
            let subject = triples[0][0];
            if !printer.nodes[subject as usize].is_written
                && (is_last_round || !printer.can_nest(subject))
            {
                printer.out.push([std::mem::replace(&mut gap, "\n")]);
                printer.statement(subject, 1)?;
            }
        }
    }
    for (name, triples) in &graph.named {
        printer.out.push([std::mem::replace(&mut gap, "\n"), printer.short.get(*name), " {\n"]);
        for triples in triples.chunk_by(|a, b| a[0] == b[0]) {
            printer.nodes[triples[0][0] as usize].triples = triples;
            printer.out.push(["    "]);
            printer.statement(triples[0][0], 2)?;
        }
        printer.out.push(["}\n"]);
    }
    printer.out.finish()
}

#[derive(Clone, Copy, Default)]
struct Node<'a> {
    triples: &'a [Triple],
    /// How often it is an object, up to 2.
    uses: u8,
    is_written: bool,
}

struct Printer<'a> {
    graph: &'a Graph<'a>,
    /// By rank.
    nodes: Vec<Node<'a>>,
    short: Texts,
    pub(super) out: Output<'a>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        graph: &'a Graph<'a>,
        namespaces: &mut Namespaces<'_>,
        out: Output<'a>,
    ) -> Self {
        let mut nodes = vec![Node::default(); graph.term_count()];
        let mut is_shown = vec![false; graph.term_count()];
        for triples in graph.descriptions() {
            nodes[triples[0][0] as usize].triples = triples;
        }
        for &[s, p, o] in graph.triples.iter().chain(graph.named.iter().flat_map(|it| &it.1)) {
            nodes[o as usize].uses = nodes[o as usize].uses.min(1) + 1;
            is_shown[s as usize] = true;
            is_shown[p as usize] |= !graph.is(p, vocab::RDF_TYPE);
            is_shown[o as usize] = true;
        }
        // A blank node keeps its label in a named graph, since other graphs may share it.
        for (name, triples) in &graph.named {
            is_shown[*name as usize] = true;
            triples.iter().flatten().chain([name]).for_each(|&rank| nodes[rank as usize].uses = 2);
        }
        let mut short = Texts::default();
        for (rank, is_shown) in (0..).zip(is_shown) {
            if is_shown {
                push_short(graph.spelled(rank), namespaces, &mut short.characters);
            }
            short.close();
        }
        Self { graph, nodes, short, out }
    }

    /// Whether a node can stand, without a label, in the one place that refers to it.
    fn can_nest(&self, rank: u32) -> bool {
        let node = self.nodes[rank as usize];
        node.uses == 1 && !node.is_written && self.graph.spelled(rank).starts_with('_')
    }

    fn statement(&mut self, subject: u32, level: usize) -> io::Result<()> {
        self.out.push([self.short.get(subject), " "]);
        self.properties(subject, level)?;
        self.out.push([" .\n"]);
        Ok(())
    }

    fn properties(&mut self, subject: u32, level: usize) -> io::Result<()> {
        let (graph, node) = (self.graph, &mut self.nodes[subject as usize]);
        node.is_written = true;
        let groups = node.triples.chunk_by(|a, b| a[1] == b[1]);
        let is_type = |group: &&[Triple]| graph.is(group[0][1], vocab::RDF_TYPE);
        let types_first = groups.clone().filter(is_type).chain(groups.filter(|it| !is_type(it)));
        for (index, group) in types_first.enumerate() {
            if index > 0 {
                self.out.push([" ;"]);
                self.new_line(level);
            }
            self.out.push([if is_type(&group) { "a" } else { self.short.get(group[0][1]) }, " "]);
            let is_short = !group.iter().any(|it| self.can_nest(it[2]))
                && group.iter().map(|it| self.short.get(it[2]).len() + 2).sum::<usize>() <= LINE;
            for (index, triple) in group.iter().enumerate() {
                if index > 0 && is_short {
                    self.out.push([", "]);
                } else if index > 0 {
                    self.out.push([","]);
                    self.new_line(level + 1);
                }
                self.object(triple[2], level + usize::from(index > 0))?;
            }
        }
        Ok(())
    }

    fn object(&mut self, object: u32, level: usize) -> io::Result<()> {
        let size = self.nodes[object as usize].triples.len();
        if level > DEEPEST || !self.can_nest(object) {
            self.out.push([self.short.get(object)]);
        } else if size == 0 {
            self.out.push(["[]"]);
        } else if let Some(members) = self.take_list(object) {
            self.out.push(["("]);
            for member in members {
                self.out.push([" "]);
                self.object(member, level + 1)?;
            }
            self.out.push([" )"]);
        } else {
            self.out.push(["["]);
            self.gap(size > 1, level + 1);
            self.properties(object, level + 1)?;
            self.gap(size > 1, level);
            self.out.push(["]"]);
        }
        self.out.spill()
    }

    /// The members of the list that starts at `cell`, if `( )` says all that there is to say of it.
    fn take_list(&mut self, mut cell: u32) -> Option<Vec<u32>> {
        let mut cells = Vec::new();
        // A cell that is used once cannot come round again.
        while !self.graph.is(cell, vocab::RDF_NIL) {
            let &[[_, first, member], [_, rest, next]] = self.nodes[cell as usize].triples else {
                return None;
            };
            if !(self.can_nest(cell)
                && self.graph.is(first, vocab::RDF_FIRST)
                && self.graph.is(rest, vocab::RDF_REST))
            {
                return None;
            }
            cells.push((cell, member));
            cell = next;
        }
        for &(cell, _) in &cells {
            self.nodes[cell as usize].is_written = true;
        }
        Some(cells.into_iter().map(|(_, member)| member).collect())
    }

    fn gap(&mut self, is_line: bool, level: usize) {
        if is_line { self.new_line(level) } else { self.out.push([" "]) }
    }

    fn new_line(&mut self, level: usize) {
        self.out.text.push('\n');
        self.out.text.extend(std::iter::repeat_n("    ", level));
    }
}
