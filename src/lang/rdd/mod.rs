//! The RDD language.

mod aggregate;
mod ast;
mod body;
mod call;
mod clause;
mod element;
mod graph;
mod keywords;
mod lexer;
mod lowering;
mod namespaces;
mod optional;
mod rewrite;
mod scopes;
mod set_of;
mod source;
mod text;
mod tokens;
mod unexpected;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/rdd.rs"
);

use std::path::Path;
use std::sync::Arc;

use self::ast::Statement;
use self::lowering::{Lowering, Views};
use self::namespaces::Namespaces;
use super::Parsed;
use super::parsed::Choice;
use crate::base::clause::DataFile;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::base::source::Source;
pub(super) use element::{FORMS, Role};
pub(super) use tokens::{is_variable_char, variable_after_dollar};

/// Adds a file that an RDD text imports.
pub(super) type Import = fn(&mut Parsed, &Path, &Registry) -> Result<()>;

/// Adds what an RDD text says, and its imports.
pub(super) fn add(
    parsed: &mut Parsed,
    source: &Arc<Source>,
    constraints: &Registry,
    import: Import,
) -> Result<()> {
    let statements = grammar::FileParser::new()
        .parse(lexer::Lexer::new(source))
        .map_err(|error| unexpected::explain(source, error))?;
    check_arrows(source, &statements)?;
    let mut names = first_declarations(parsed, source, &statements)?;
    let views = Views {
        graph: statements.iter().any(|statement| matches!(statement, Statement::Graph)),
        document: statements.iter().any(|statement| matches!(statement, Statement::Document)),
    };
    let mut has_base = false;
    for statement in statements {
        match statement {
            Statement::Clause(clause) => {
                Lowering::new(parsed, constraints, &mut names, views).add(&clause)?;
            }
            Statement::Rewrite(rewrite) => {
                Lowering::new(parsed, constraints, &mut names, views).add_rewrite(&rewrite)?
            }
            Statement::Prefix(prefix, iri) => _ = names.declare(prefix.as_ref(), &iri)?,
            Statement::Base(iri) if std::mem::replace(&mut has_base, true) => {
                names.base = names.base.moved_to(iri.value, &names.span(&iri.at))?;
            }
            Statement::Base(_) | Statement::Graph | Statement::Document => {}
            Statement::Import(written) => {
                let path = parsed.local_path(source, &written.value, &names.span(&written.at))?;
                with_stack(|| import(parsed, &path, constraints)).map_err(|error| {
                    match error.location() {
                        Some(_) => error,
                        None => error.at(&names.span(&written.at), "imported here"),
                    }
                })?;
            }
            Statement::Data(written) => {
                let span = names.span(&written.at);
                let path = parsed.local_path(source, &written.value, &span)?;
                parsed.description.data.push(DataFile { graph: None, path, span });
            }
            Statement::Use(libraries) => {
                let asked = libraries.iter().map(|it| (it.value.into(), names.span(&it.at)));
                parsed.description.libraries.extend(asked);
            }
            Statement::Best(best, element, attribute) => {
                let span = names.span(&(element.at.start..attribute.at.end));
                let element = names.constant(&element)?.lexical;
                let attribute = Lowering::new(parsed, constraints, &mut names, views)
                    .attribute_name(&attribute)?;
                parsed.choices.push(Choice { best, element, attribute, span });
            }
            Statement::Ordered(written) => {
                for name in written {
                    let name = names.constant(&name)?.lexical;
                    if !parsed.description.ordered.contains(&name) {
                        parsed.description.ordered.push(name);
                    }
                }
            }
        }
    }
    Ok(())
}

/// Without its `<-`, a query reads as a head that nothing binds and then a clause of its own.
fn check_arrows(source: &Arc<Source>, statements: &[Statement<'_>]) -> Result<()> {
    for pair in statements.windows(2) {
        if let [Statement::Clause(first), Statement::Clause(next)] = pair
            && first.query.as_ref().is_some_and(|it| it.parameters.is_empty())
            && matches!(&first.head, ast::Item::Element(head) if !head.is_ground())
            && first.body.is_empty()
            && (next.label.is_none() && next.query.is_none() && next.body.is_empty())
            && !source.text[first.at.end..next.at.start].trim_start().starts_with('.')
        {
            return Err(Error::description("expected `<-` after the head of this query")
                .at(&source.span(first.head.at().clone()), "nothing binds its variables")
                .help("a query is written `query name: head <- body .`"));
        }
    }
    Ok(())
}

/// A declaration holds for the whole file, or until another of the same prefix or base follows it.
fn first_declarations<'s>(
    parsed: &mut Parsed,
    source: &'s Arc<Source>,
    statements: &[Statement<'s>],
) -> Result<Namespaces<'s>> {
    let mut names = Namespaces::new(source, parsed.next_file_number());
    let mut seen = hashbrown::HashSet::new();
    if let Some(iri) = statements.iter().find_map(|statement| match statement {
        Statement::Base(iri) => Some(iri),
        _ => None,
    }) {
        names.base = names.base.moved_to(iri.value, &names.span(&iri.at))?;
    }
    for statement in statements {
        if let Statement::Prefix(prefix, iri) = statement
            && seen.insert(prefix.as_ref().map(|prefix| prefix.value))
        {
            let (prefix, namespace) = names.declare(prefix.as_ref(), iri)?;
            parsed.declare_prefix(prefix, &namespace);
        }
    }
    Ok(names)
}
