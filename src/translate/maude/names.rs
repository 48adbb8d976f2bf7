//! Names that Maude allows, one for each IRI.

use hashbrown::HashMap;

use crate::base::term::Prefixes;
use crate::base::term::name::last_segment;

/// The sorts of the module `RDF`, and of the parts of Maude's prelude that rules over data use.
#[rustfmt::skip]
pub(super) const SORTS: &[&str] = &[
    "URI", "Blank", "Resource", "Literal", "Value", "BVal", "SVal", "Choices", "AVal", super::TOP,
    "Attribute", "AttributeSet", "Cid", "Configuration", "Msg", "Object", "Oid", "Portal",
    "Bool", "Char", "DecFloat", "FindResult", "FiniteFloat", "Float", "Int", "Nat", "NzInt",
    "NzNat", "NzRat", "PosRat", "Qid", "Rat", "String", "Zero", "Infinity", "Universal",
];

/// Longer names are cut: they are for people, and the IRI is kept elsewhere.
const LONGEST: usize = 80;

/// Gives out each name once.
pub(super) struct Namer<'a> {
    prefixes: &'a Prefixes,
    spell: fn(&str) -> String,
    /// Each name that is taken, with the last number that was tried after it.
    taken: HashMap<String, usize>,
}

impl<'a> Namer<'a> {
    pub(super) fn new(prefixes: &'a Prefixes, spell: fn(&str) -> String, taken: &[&str]) -> Self {
        Self { prefixes, spell, taken: taken.iter().map(|&name| (name.to_owned(), 1)).collect() }
    }

    /// The local name if it is free; else that with the IRI's prefix, or with a number.
    pub(super) fn for_iri(&mut self, iri: &str) -> String {
        let local = last_segment(iri.trim_end_matches(['/', '#']));
        let plain = (self.spell)(local);
        let namespace = iri.strip_suffix(local);
        let prefix = self.prefixes.iter().find(|it| !it.0.is_empty() && Some(&*it.1) == namespace);
        match prefix {
            Some((prefix, _)) if self.taken.contains_key(&plain) => {
                self.claim((self.spell)(&format!("{prefix}-{local}")))
            }
            _ => self.claim(plain),
        }
    }

    /// `wanted`, with a number after it if it is taken.
    pub(super) fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry_ref(&wanted).or_insert(1);
            *number += 1;
            name = format!("{wanted}-{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

/// A capital keeps a class apart from the constants of the prelude.
pub(super) fn class(name: &str) -> String {
    let word = word(name, "C");
    let mut chars = word.chars();
    chars.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(chars).collect()
}

pub(super) fn attribute(name: &str) -> String {
    word(name, "p")
}

/// The constant that stands for an object.
pub(super) fn constant(name: &str) -> String {
    format!("#{}", word(name, "r"))
}

/// Letters and digits, with a dash for each run of other characters. `initial` goes before a digit.
fn word(name: &str, initial: &str) -> String {
    let parts: Vec<_> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let word: String = parts.join("-").chars().take(LONGEST).collect();
    if word.starts_with(char::is_alphabetic) { word } else { format!("{initial}{word}") }
}
