//! Patterns that do not say what their writer most likely meant, whatever the data.

use super::inquiry::Inquirer;
use super::sample;
use crate::base::clause::{Atom, Head, Place, Places, Term};
use crate::base::term::name::last_segment;
use crate::base::term::vocab;
use crate::inspect::stepper::bindings::distinct;

impl Inquirer<'_> {
    /// The mends for a pattern that matches nothing.
    pub(super) fn misreadings(&self, atom: &Atom) -> Vec<String> {
        let mut mends = Vec::from_iter(sample::name_of(atom).and_then(|it| self.misread_name(it)));
        atom.clone().each_place(&mut |place| {
            if let Place::Name(Term::Const(text)) | Place::Value(Term::Const(text)) = place
                && self.inquiry.terms.find(&text.lexical).is_none()
            {
                mends.extend(self.misread_value(&text.lexical));
            }
        });
        distinct(mends)
    }

    fn misread_name(&self, name: &Term) -> Option<String> {
        let lexical = &name.as_const()?.lexical;
        let clauses = &self.inquiry.description.clauses;
        if clauses.iter().any(|it| it.gives().and_then(sample::name_of) == Some(name))
            || self.inquiry.terms.find(lexical).is_some()
        {
            return None;
        }
        let local = last_segment(lexical);
        if let Some(block) = ["Not", "SetOf"].into_iter().find(|it| *it == local) {
            return Some(format!("this is an ordinary element: did you mean `<xdd:{block}>`?"));
        }
        clauses.iter().find_map(|clause| match &clause.head {
            Head::Answer { query, element } if sample::name_of_node(element) == Some(name) => {
                Some(format!(
                    "query `{query}` gives such elements, but no body sees an answer: give them by a rule, without `query {query}:`"
                ))
            }
            _ => None,
        })
    }

    fn misread_value(&self, text: &str) -> Option<String> {
        if let Some(variable) = as_variable(text) {
            return Some(format!("`{text}` is plain text: a variable is written `{variable}`"));
        }
        let inside = text.strip_prefix('<').and_then(|it| it.strip_suffix('>'));
        if let Some(iri) = inside.filter(|it| it.contains(':') && !it.contains([' ', '<'])) {
            return Some(format!(
                "drop the angle brackets, which count as part of the value: `{iri}`"
            ));
        }
        let (prefix, local) = text.split_once(':').filter(|_| !text.contains([' ', '/']))?;
        let declared = self.inquiry.description.prefixes.iter().chain(self.inquiry.prefixes);
        let declared = declared.map(|it| (&*it.0, &*it.1));
        let (_, namespace) = declared.chain(vocab::PREDECLARED).find(|it| it.0 == prefix)?;
        let parameters = self.inquiry.parameters;
        Some(match parameters.iter().find(|(_, value)| &*value.lexical == text) {
            Some((name, _)) => format!(
                "a prefix is not expanded in a parameter: give the full IRI, `--param {name}={namespace}{local}`"
            ),
            None => format!(
                "a prefix is not expanded in quotes or text: write `{text}` as an attribute's value without quotes, or the full IRI `{namespace}{local}`"
            ),
        })
    }
}

/// The variable that `$x`, `?x` or `$s:x` stands for in other languages.
fn as_variable(text: &str) -> Option<String> {
    let rest = text.strip_prefix(['$', '?'])?;
    let (kind, name) = rest.split_once(':').unwrap_or(("S", rest));
    let kind = kind.to_ascii_uppercase();
    let is_name = name.starts_with(|c: char| !c.is_numeric())
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    (is_name && ["N", "S", "P", "E", "I"].contains(&&*kind)).then(|| format!("${kind}:{name}"))
}
