//! What is suspicious or contradictory in the data.

use hashbrown::HashSet;

use super::program::Asked;
use super::run::Run;
use crate::base::clause::{Core, Goal};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Budget;
use crate::base::term::{Element, IdSet, Name, name};
use crate::engine;
use crate::lang::library;

/// The contradictions that the libraries find in the data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inconsistencies {
    /// The first few under each rule, with the triples that clash as their notes.
    pub examples: Vec<Error>,
    /// How many there are in all.
    pub count: usize,
}

impl Run<'_> {
    /// Checks that the data is consistent under the program's libraries. Without any, it always is.
    pub fn inconsistencies(&self) -> Result<Inconsistencies> {
        if self.program.checks().is_none() {
            return Ok(Inconsistencies { examples: Vec::new(), count: 0 });
        }
        let budget = self.budget();
        let model = self.evaluate(&*self.prepared(Asked::answers(&[]), &budget)?, &budget)?;
        let (examples, count) = library::inconsistencies(&model, &self.prefixes(), &budget)?;
        Ok(Inconsistencies { examples, count })
    }

    /// What is suspicious in the data, and the contradictions that evaluating it has shown.
    pub(crate) fn warnings(&self, model: &engine::Model, budget: &Budget) -> Result<Vec<Warning>> {
        let (clashes, _) = library::inconsistencies(model, &self.prefixes(), budget)?;
        let mut warnings = self.bare_attribute_warnings();
        warnings.extend(model.warnings.iter().cloned());
        warnings.extend(clashes.into_iter().map(Error::into_warning));
        Ok(warnings)
    }

    /// A warning for each `in` of these queries that names no source of the data.
    pub(crate) fn missing_sources(&self, queries: &[Name]) -> Vec<Warning> {
        let (data, mut warnings) = (&self.dataset.data, Vec::new());
        let queries: HashSet<_> = queries.iter().collect();
        let asked =
            self.program.compiled().queries.iter().filter(|it| queries.contains(&it.query.name));
        let mut seen = Vec::new();
        for clause in asked.flat_map(|it| &it.clauses).filter(|_| !self.dataset.is_share()) {
            let items = clause.items();
            let parameter = |var| {
                let name = items.iter().find_map(|it| match &it.0.goal {
                    Goal::Parameter { name, variable } if *variable == var => Some(name),
                    _ => None,
                })?;
                self.choices.parameters.iter().find(|it| it.0 == *name).map(|it| &it.1)
            };
            for (item, _) in &items {
                if let Goal::Constraint(test) = &item.goal
                    && let (Some(Core::NamesSource), [_, given]) = (test.core(), &test.inputs[..])
                    && let Some(given) = given.as_const().or_else(|| parameter(given.as_var()?))
                    && !data
                        .sources()
                        .any(|it| name::names_source(&given.lexical, data.terms().lexical(it)))
                    && !seen.contains(&given.lexical)
                {
                    seen.push(given.lexical.clone());
                    warnings
                        .push(no_source(&given.lexical, data).at(&item.span, "").into_warning());
                }
            }
        }
        warnings
    }

    /// A warning for each bare `about`, `ID` or `resource` that plain XML in the data has too.
    fn bare_attribute_warnings(&self) -> Vec<Warning> {
        let bare = self.program.compiled().bare_attributes.iter();
        let met =
            bare.filter(|(name, _)| {
                self.dataset.data.terms().find(name).is_some_and(|name| {
                    self.loaded_elements().any(|it| it.attribute(name).is_some())
                })
            });
        met.map(|(name, span)| {
            Error::description(format!(
                "`{name}` means an `rdf:` attribute here, but the XML data has a plain `{name}`"
            ))
            .at(span, "")
            .help(format!("to match the plain attribute, quote its name: `\"{name}\"=…`"))
            .into_warning()
        })
        .collect()
    }

    /// The distinct elements of the documents, at any depth.
    pub(super) fn loaded_elements(&self) -> impl Iterator<Item = Element<'_>> {
        let (mut waiting, mut seen) =
            (Vec::from_iter(self.dataset.data.documents().iter().map(|it| it.root)), IdSet::new());
        std::iter::from_fn(move || {
            let element = self.dataset.data.terms().element(waiting.pop()?);
            waiting.extend(
                element.children.iter().filter(|&&child| child.is_element() && seen.insert(child)),
            );
            Some(element)
        })
    }
}

fn no_source(given: &str, data: &engine::Data) -> Error {
    const MOST_SHOWN: usize = 8;
    let mut names: Vec<_> = data.sources().map(|it| data.terms().lexical(it)).collect();
    names.sort_unstable();
    names.dedup();
    let error = Error::data(format!("the data has no source `{given}`"));
    let more = if names.len() > MOST_SHOWN { ", …" } else { "" };
    match names.is_empty() {
        true => error.help("`in` loads nothing: name the file with `--data` or `@data`"),
        false => error
            .note(format!(
                "the sources are {}{more}",
                names[..names.len().min(MOST_SHOWN)].join(", ")
            ))
            .suggest(given, names.iter().map(|it| name::last_segment(it))),
    }
}
