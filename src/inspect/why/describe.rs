//! From a derivation over ids to one in words.

use super::derivation::{Derivation, FactKind, Reason, Step};
use crate::base::clause::Core;
use crate::base::error::Location;
use crate::base::term::{Id, Prefixes, Tag, Terms, vocab};
use crate::engine::batch::derivation::{self, Fact};
use crate::inspect::origin::Origin;
use crate::io::write::{element_line, short_term, triple_line};

/// A heavier element is shown without its children.
const HEAVIEST: usize = 2000;

pub(super) fn describe(derivation: derivation::Derivation, prefixes: &Prefixes) -> Derivation {
    let derivation::Derivation { mut terms, steps, roots } = derivation;
    let step = |step: derivation::Step| {
        let (kind, fact) = match expression(&step, &terms, prefixes) {
            Some(text) => (FactKind::Constraint, text),
            None => fact(&step.fact, &mut terms, prefixes),
        };
        Step { kind, fact, reason: reason(step.reason), premises: step.premises }
    };
    Derivation { steps: steps.into_iter().map(step).collect(), roots }
}

/// A SPARQL expression in the query's own words, with the values that it read and gave.
fn expression(step: &derivation::Step, terms: &Terms, prefixes: &Prefixes) -> Option<String> {
    let (Fact::Constraint(name, arguments), derivation::Reason::Holds(span)) =
        (&step.fact, &step.reason)
    else {
        return None;
    };
    let (inputs, result) = match (Core::named(name)?, &arguments[..]) {
        (Core::Filter, [_, inputs @ ..]) | (Core::EqualTerms | Core::SameTerms, inputs) => {
            (inputs, None)
        }
        (Core::Evaluate, [_, inputs @ .., result]) => (inputs, Some(result)),
        _ => return None,
    };
    let show = |&id: &Id| {
        if id.is_object() && id != vocab::ABSENT {
            short_term(id, terms, prefixes)
        } else {
            "unbound".to_owned()
        }
    };
    let mut text = span.excerpt().map(|it| it.text[it.marked].to_owned())?;
    if !inputs.is_empty() {
        text += &format!(" with {}", Vec::from_iter(inputs.iter().map(show)).join(", "));
    }
    text.extend(result.map(|it| format!(" gives {}", show(it))));
    Some(text)
}

fn reason(reason: derivation::Reason) -> Reason {
    match reason {
        derivation::Reason::Rule(origin) => Reason::Rule(Origin::of(&origin)),
        derivation::Reason::UnitClause(origin) => Reason::UnitClause(Origin::of(&origin)),
        derivation::Reason::Data(files) => Reason::Data(files),
        derivation::Reason::Stated => Reason::Stated,
        derivation::Reason::Holds(span) => Reason::Holds(Location::of(&span)),
    }
}

fn fact(fact: &Fact, terms: &mut Terms, prefixes: &Prefixes) -> (FactKind, String) {
    let mut show = |id| value(id, terms, prefixes);
    match fact {
        Fact::Answer(element) => (FactKind::Answer, show(*element)),
        Fact::Element(element) => (FactKind::Element, show(*element)),
        Fact::Set(set) => (FactKind::Set, format!("xdd:SetOf gives {}", show(*set))),
        Fact::Helper(name, arguments) | Fact::Constraint(name, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|&argument| show(argument)).collect();
            let kind =
                if let Fact::Helper(..) = fact { FactKind::Helper } else { FactKind::Constraint };
            (kind, format!("{name}({})", arguments.join(", ")))
        }
        Fact::Replaced(old, new) => (FactKind::Set, format!("{} => {}", show(*old), show(*new))),
        Fact::Aggregate(word, value) => (FactKind::Set, format!("{word} gives {}", show(*value))),
        Fact::Absent(fixed) | Fact::Missing(fixed) => {
            let block = if let Fact::Absent(_) = fact { "xdd:Not" } else { "optional" };
            let fixed: Vec<_> =
                fixed.iter().map(|(name, id)| format!("{name} = {}", show(*id))).collect();
            let lead = if fixed.is_empty() { "" } else { " for " };
            (FactKind::Absence, format!("{block} finds nothing{lead}{}", fixed.join(", ")))
        }
        Fact::Quad(graph, triple) => (
            FactKind::Triple,
            format!(
                "{} in {}",
                triple_line(*triple, terms, prefixes),
                short_term(*graph, terms, prefixes)
            ),
        ),
        Fact::Triple(triple) => (FactKind::Triple, triple_line(*triple, terms, prefixes)),
    }
}

fn value(id: Id, terms: &mut Terms, prefixes: &Prefixes) -> String {
    if id.is_list() {
        let mut children = Vec::new();
        terms.append_shown_children(id, &mut children);
        let shown: Vec<_> =
            children.iter().take(8).map(|&child| value(child, terms, prefixes)).collect();
        let more = children.len() - shown.len();
        return shown.join(" ")
            + &if more > 0 { format!(" and {more} more") } else { String::new() };
    }
    if id == vocab::ABSENT {
        return "absent".to_owned();
    }
    if id == Id::NO_CHILDREN {
        return "nothing".to_owned();
    }
    if id.is_object() {
        return match (terms.lexical(id), terms.tag_str(id)) {
            (text, Tag::Plain) => format!("{text:?}"),
            (text, Tag::Language(language)) => format!("{text:?}@{language}"),
            (text, Tag::Datatype(datatype)) => format!("{text:?}^^<{datatype}>"),
        };
    }
    let element = terms.element(id);
    if element.weight <= HEAVIEST {
        return element_line(id, terms, prefixes);
    }
    let (name, attributes, gap) =
        (element.name, terms.shown_attributes(&element).into_owned(), terms.intern("…"));
    element_line(terms.store_element(name, &attributes, &[gap], true), terms, prefixes)
}
