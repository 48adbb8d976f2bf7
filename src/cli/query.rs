//! Which query to ask, and with what.

use rddc::{Dataset, Engine, Program, Result, Run};

use super::console::usage;

#[derive(clap::Args)]
pub(super) struct QueryArgs {
    /// Ask this query and not all; may be repeated
    #[arg(short, long = "query", value_name = "NAME")]
    pub(super) queries: Vec<String>,
    /// Give a parameter its value: plain text, or a literal such as '"41"^^xsd:integer' or '"chat"@fr'
    #[arg(short, long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    parameters: Vec<(String, String)>,
}

impl QueryArgs {
    /// `run` is one of `program`.
    pub(super) fn apply<'a>(&self, program: &Program, mut run: Run<'a>) -> Result<Run<'a>> {
        let mut seen = hashbrown::HashSet::new();
        if let Some((name, _)) = self.parameters.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(usage(format!("the parameter `{name}` is given more than once"))
                .note("a parameter has one value in a run"));
        }
        for (name, value) in &self.parameters {
            run = run.param(name, program.parse_value(value)?);
        }
        Ok(self.select(run))
    }

    /// Asks the queries, and leaves the parameters out.
    pub(super) fn select<'a>(&self, run: Run<'a>) -> Run<'a> {
        self.queries.iter().fold(run, |run, query| run.query(query))
    }

    /// The predicates that the queries can read. A wrong call is reported here, before any data is read.
    pub(super) fn predicates(&self, program: &Program) -> Result<Option<Vec<String>>> {
        self.predicates_on(program, Engine::Batch)
    }

    /// The same, and so is what `engine` cannot run.
    pub(super) fn predicates_on(
        &self,
        program: &Program,
        engine: Engine,
    ) -> Result<Option<Vec<String>>> {
        self.apply(program, program.run(&Dataset::new()).engine(engine))?.predicates()
    }

    /// Lets the other parameters replace those of `defaults`, with which the list starts.
    pub(super) fn override_defaults(&mut self, defaults: &Self) {
        let own = self.parameters.split_off(defaults.parameters.len());
        self.parameters.retain(|(name, _)| own.iter().all(|it| it.0 != *name));
        self.parameters.extend(own);
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim_start_matches("$S:").to_owned(), value.to_owned()))
}
