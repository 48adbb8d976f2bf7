mod lowering;
mod plain_facts;
mod robustness;
mod round_trip;

use proptest::test_runner::{Config, RngSeed};

use super::{Parsed, print_clauses};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::source::Source;

fn parse(name: &str, text: &str) -> Result<Parsed> {
    let mut parsed = Parsed::default();
    parsed.add_source(Source::new(name, text), &Registry::default())?;
    parsed.finish()
}

fn print(parsed: &Parsed) -> String {
    let description = parsed.description.clone().with_unit_clauses();
    print_clauses(&description.clauses, &description)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}
