//! A graph made ready to write: each term spelled once, and the triples sorted.

use std::io::{self, Write};

use hashbrown::HashMap;

use super::messages::{counted, shortened};
use super::output::write_lines;
use super::spell::{Term, is_valid_tag, push_term};
use super::texts::Texts;
use super::triple_line;
use crate::base::error::{Error, Warning};
use crate::base::term::rank::{Ranks, sort_rows};
use crate::base::term::{Id, Prefixes, Tag, Terms, vocab};

/// Three ranks. Ranks follow the spelling in N-Triples, so that output is sorted as `sort` would.
pub(super) type Triple = [u32; 3];

/// The rank of a literal that RDF does not have.
const UNWRITABLE: u32 = u32::MAX;

pub(super) struct Graph<'a> {
    terms: &'a Terms,
    /// By rank: a value, and how N-Triples spells it.
    values: Vec<Id>,
    spelled: Texts,
    pub(super) triples: Vec<Triple>,
    /// The rank of each named graph, with its triples.
    pub(super) named: Vec<(u32, Vec<Triple>)>,
    /// The triples that RDF does not have, and those that the format does not.
    not_rdf: Vec<[Id; 3]>,
    not_xml: Vec<[Id; 3]>,
}

impl<'a> Graph<'a> {
    /// N3 allows a literal as subject, and RDF does not.
    pub(super) fn new(
        triples: Vec<[Id; 3]>,
        quads: Vec<[Id; 4]>,
        terms: &'a Terms,
        literal_subjects: bool,
        threads: usize,
    ) -> Self {
        let mut graph = Self {
            terms,
            values: Vec::new(),
            spelled: Texts::default(),
            triples: Vec::new(),
            named: Vec::new(),
            not_rdf: Vec::new(),
            not_xml: Vec::new(),
        };
        let mut ranks = match quads.is_empty() {
            true => graph.rank(triples.as_flattened()),
            false => graph.rank(&[triples.as_flattened(), quads.as_flattened()].concat()),
        };
        // Literals come first in the order, then IRIs, then blank nodes.
        let [iris, blanks] = [b'<', b'_'].map(|start| {
            (0..graph.values.len() as u32)
                .take_while(|&rank| graph.spelled.bytes(rank)[0] < start)
                .count() as u32
        });
        let subjects = if literal_subjects { 0 } else { iris }..UNWRITABLE;
        let is_rdf = |[s, p, o]: Triple| {
            subjects.contains(&s) && (iris..blanks).contains(&p) && o != UNWRITABLE
        };
        let names: Vec<_> = quads.iter().map(|quad| *ranks.slot(quad[3])).collect();
        let mut rank = |triple: [Id; 3]| {
            let ranked = Some(triple.map(|value| *ranks.slot(value))).filter(|&it| is_rdf(it));
            if ranked.is_none() {
                graph.not_rdf.push(triple);
            }
            ranked
        };
        let rows =
            triples.into_iter().filter_map(&mut rank).collect::<Vec<Triple>>().into_flattened();
        let named = names
            .into_iter()
            .zip(quads)
            .filter_map(|(name, [s, p, o, _])| Some((name, rank([s, p, o])?)));
        let mut named: Vec<_> = named.collect();
        named.sort_unstable();
        named.dedup();
        let each = named.chunk_by(|a, b| a.0 == b.0);
        graph.named =
            each.map(|quads| (quads[0].0, quads.iter().map(|it| it.1).collect())).collect();
        graph.triples = sort_rows(&rows, 3, graph.values.len(), threads).as_chunks().0.to_vec();
        graph.triples.dedup();
        graph
    }

    /// Values that are spelled alike share a rank.
    fn rank(&mut self, values: &[Id]) -> Ranks {
        let terms = self.terms;
        let (mut distinct, mut ranks) = Ranks::distinct(&[values], terms);
        let mut valid_tags = HashMap::new();
        distinct.retain(|&value| {
            *ranks.slot(value) = UNWRITABLE;
            let is_valid = || is_valid_tag(terms.tag_str(value));
            !value.is_literal() || *valid_tags.entry(terms.tag(value)).or_insert_with(is_valid)
        });
        let mut spelled = Texts::default();
        for &value in &distinct {
            push_term(value, terms, &mut spelled.characters);
            spelled.close();
        }
        self.spelled.characters.reserve(spelled.characters.len());
        let mut last = "";
        for number in spelled.sorted() {
            let (value, text) = (distinct[number as usize], spelled.get(number));
            if std::mem::replace(&mut last, text) != text {
                self.values.push(value);
                self.spelled.characters.push_str(text);
                self.spelled.close();
            }
            *ranks.slot(value) = self.values.len() as u32 - 1;
        }
        ranks
    }

    pub(super) fn term_count(&self) -> usize {
        self.values.len()
    }

    pub(super) fn spelled(&self, rank: u32) -> &str {
        self.spelled.get(rank)
    }

    pub(super) fn term(&self, rank: u32) -> Term<'_> {
        Term::of(self.spelled(rank))
    }

    /// Whether a term is this well-known name.
    pub(super) fn is(&self, rank: u32, known: Id) -> bool {
        self.values[rank as usize] == known
    }

    /// An IRI, a blank node with its `_:`, or the characters of a literal.
    pub(super) fn text(&self, rank: u32) -> &str {
        match self.term(rank) {
            Term::Iri(iri) => iri,
            Term::Blank { .. } => self.spelled(rank),
            Term::Literal { .. } => self.terms.lexical(self.values[rank as usize]),
        }
    }

    /// The names of what [`Self::fields`] gives.
    pub(super) const FIELDS: [&'static str; 5] =
        ["subject", "predicate", "object", "datatype", "language"];

    /// A triple as a record. An object has a datatype exactly if it is a literal.
    pub(super) fn fields(&self, [s, p, o]: Triple) -> [&str; 5] {
        let (datatype, language) = match self.term(o) {
            Term::Literal { tag: Tag::Plain, .. } => (vocab::iri(vocab::XSD_STRING), ""),
            Term::Literal { tag: Tag::Language(language), .. } => {
                (vocab::iri(vocab::RDF_LANG_STRING), language)
            }
            Term::Literal { tag: Tag::Datatype(datatype), .. } => (datatype, ""),
            _ => ("", ""),
        };
        [self.text(s), self.text(p), self.text(o), datatype, language]
    }

    /// The triples of each subject in turn.
    pub(super) fn descriptions(&self) -> impl Iterator<Item = &[Triple]> {
        self.triples.chunk_by(|a, b| a[0] == b[0])
    }

    /// Leaves out the triples that RDF/XML cannot hold.
    pub(super) fn keep_for_xml(&mut self, mut fits: impl FnMut(&Self, Triple) -> bool) {
        let (kept, lost): (Vec<_>, Vec<_>) =
            self.triples.iter().partition(|&&triple| fits(self, triple));
        self.not_xml = lost
            .iter()
            .map(|triple: &Triple| triple.map(|rank| self.values[rank as usize]))
            .collect();
        self.triples = kept;
    }

    /// Writes N-Triples, or with named graphs N-Quads.
    pub(super) fn write_lines(&self, out: &mut dyn Write, threads: usize) -> io::Result<()> {
        let named = self.named.iter().map(|(name, triples)| (Some(name), triples));
        [(None, &self.triples)].into_iter().chain(named).try_for_each(|(name, triples)| {
            write_lines(out, triples.len(), threads, |part, block| {
                for triple in &triples[part] {
                    for &rank in triple.iter().chain(name) {
                        block.extend_from_slice(self.spelled.bytes(rank));
                        block.push(b' ');
                    }
                    block.extend_from_slice(b".\n");
                }
            })
        })
    }

    pub(super) fn warnings(mut self, prefixes: &Prefixes, is_n3: bool) -> Vec<Warning> {
        self.not_rdf.sort_unstable();
        self.not_rdf.dedup();
        let reasons = [
            (
                self.not_rdf,
                "RDF",
                "a subject cannot be a literal, a predicate must be an IRI, and a language must be well formed",
            ),
            (
                self.not_xml,
                "RDF/XML",
                "a predicate must end in an XML name, and XML cannot hold control characters; nt and ttl have no such limits",
            ),
        ];
        let by_value = |a: &[Id; 3], b: &[Id; 3]| {
            a.iter()
                .zip(b)
                .find(|(a, b)| a != b)
                .map_or(std::cmp::Ordering::Equal, |(&a, &b)| self.terms.compare(a, b))
        };
        let warn = |(triples, format, reason): (Vec<[Id; 3]>, &str, &str)| {
            let example =
                triple_line(triples.iter().copied().min_by(by_value)?, self.terms, prefixes);
            let warning = Error::data(format!(
                "left out {} that {format} cannot write",
                counted(triples.len(), "triple")
            ));
            let mut warning =
                warning.note(format!("for example: {}", shortened(&example))).note(reason);
            if !is_n3 && triples.iter().any(|[subject, ..]| subject.is_literal()) {
                warning = warning
                    .help("with `--raw`, `run` and `model` keep literal subjects in nt and ttl");
            }
            Some(warning.into_warning())
        };
        reasons.into_iter().filter_map(warn).collect()
    }
}
