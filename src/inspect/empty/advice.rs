//! What to say about a difference.

use super::difference::{Difference, Likeness};
use crate::base::clause::Term;
use crate::base::term::name::last_segment;
use crate::base::term::{Id, Terms, Text};
use crate::lang::Printer;

pub(super) fn advice(difference: &Difference, printer: &Printer<'_>, terms: &Terms) -> String {
    let tag = |name: &Id| {
        let name = printer.node(&super::element_node(
            Term::Const(terms.text(*name)),
            Vec::new(),
            Vec::new(),
        ));
        format!("`{}>`", name.trim_end_matches("/>"))
    };
    match difference {
        Difference::MoreChildren(name) => {
            format!(
                "a pattern describes the whole element, and {} has more children: add `$E:_` to them",
                tag(name)
            )
        }
        Difference::MoreAttributes(name) => {
            format!("{} has more attributes: add `$P:_` to its tag", tag(name))
        }
        Difference::Deeper(name) => {
            format!("{} lies further down: put `<$I:_> … </$I:_>` around its pattern", tag(name))
        }
        Difference::Text { written, found, likeness } => texts(written, found, *likeness, printer),
        Difference::NoNamespace { local, namespace } => format!(
            "`{}` has the namespace <{namespace}> there, and none in the pattern: add `@prefix : <{namespace}> .`",
            local.lexical
        ),
        Difference::OtherNamespace { local, namespace } => format!(
            "`{local}` has the namespace <{namespace}> there, and another in the pattern: check `@prefix`"
        ),
        Difference::Nested(name) => format!(
            "{} only refers to its resource: with `@graph .` in this file, a nested pattern follows it",
            tag(name)
        ),
        Difference::Typed(name) => {
            format!(
                "a resource's type is its tag, here {}: write that, or add `@graph .` to this file",
                tag(name)
            )
        }
        Difference::IsResource(name) => {
            format!("the value of {} is a resource: match it with `rdf:resource=…`", tag(name))
        }
        Difference::IsLiteral(name) => {
            format!(
                "the value of {} is a literal: match it as text, not with `rdf:resource`",
                tag(name)
            )
        }
        Difference::NoAttribute(name, attribute) => {
            format!(
                "{} has no attribute `{}`",
                tag(name),
                printer.term(attribute).trim_matches('"')
            )
        }
        Difference::NoChild(name, child) => {
            format!("{} has no child like `{}`", tag(name), printer.node(child))
        }
    }
}

fn texts(written: &Text, found: &Text, likeness: Likeness, printer: &Printer<'_>) -> String {
    let show = |text: &Text| printer.term(&Term::Const(text.clone()));
    let both = format!("it has {} where the pattern has {}", show(found), show(written));
    let namespace = |name: &Text| match name.lexical.strip_suffix(last_segment(&name.lexical)) {
        Some("") | None => "no namespace".to_owned(),
        Some(namespace) => format!("the namespace <{namespace}>"),
    };
    match likeness {
        Likeness::Tag | Likeness::Value
            if crate::base::value::Number::parse(&found.lexical, found.tag()).is_some() =>
        {
            format!(
                "{both}: values match exactly, so take it into a variable and compare that with `EQ`"
            )
        }
        Likeness::Tag => {
            format!(
                "{both}: values match with their language or datatype, which `Str` takes off a variable"
            )
        }
        Likeness::Namespace => format!(
            "`{}` has {} there, and {} in the pattern: check `@prefix` and `@base`",
            last_segment(&found.lexical),
            namespace(found),
            namespace(written)
        ),
        Likeness::Spelling => format!("did you mean `{}`?", show(found).trim_matches('"')),
        _ => both,
    }
}
