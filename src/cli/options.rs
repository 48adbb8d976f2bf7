//! The flags that several commands share, so that they mean the same in all.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::io::read::{Loader, ReadOptions, Syntax};

#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub(super) struct DataArgs {
    /// A data file, a folder of them, or - for standard input
    #[arg(long = "data", value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The syntax of the data: rdfxml, ttl, nt, nq, trig, jsonld or xml [default: by extension, then by content]
    #[arg(long, value_name = "SYNTAX", value_parser = by_name::<Syntax>)]
    data_format: Option<Syntax>,
    /// The base IRI of data files that declare none
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Skip bad statements in N-Triples and N-Quads, and say how many
    #[arg(long, conflicts_with = "strict")]
    lenient: bool,
    /// Refuse the common departures from the standards
    #[arg(long)]
    strict: bool,
}

impl DataArgs {
    pub(super) fn read_options(&self) -> ReadOptions {
        ReadOptions {
            syntax: self.data_format,
            base: self.base.clone(),
            lenient: self.lenient,
            strict: self.strict,
        }
    }
}

/// Reads a file or a folder; `-` is standard input.
pub(super) fn read_data(loader: &mut Loader<'_>, path: &Path) -> Result<()> {
    if path == Path::new("-") {
        loader.read_stream("stdin", &mut std::io::stdin().lock())
    } else {
        loader.read_path(path)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// How deeply elements may nest
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().depth)]
    max_depth: usize,
    /// How many facts may be loaded, and how many derived; counts take K, M or G too
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().facts)]
    max_facts: usize,
    /// In how many ways E- or P-variables may share out one element
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().splits)]
    max_splits: usize,
    /// How much memory values and facts may take, in bytes or with K, M or G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// The size of one text or derived element [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_value_bytes: Option<usize>,
    /// How far the entities of one XML document may expand [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_entity_bytes: Option<usize>,
    /// How many threads to use; the output is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        let default = Limits::default();
        Limits {
            depth: self.max_depth,
            entity_bytes: self.max_entity_bytes.unwrap_or(default.entity_bytes),
            value_bytes: self.max_value_bytes.unwrap_or(default.value_bytes),
            facts: self.max_facts,
            memory_bytes: self.max_memory.unwrap_or(default.memory_bytes),
            splits: self.max_splits,
            timeout: self.timeout,
        }
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

/// A value parser for types that are read from their name.
pub(super) fn by_name<T: std::str::FromStr<Err = Error>>(name: &str) -> Result<T, String> {
    name.parse().map_err(|error: Error| error.message().to_owned())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}

pub(super) fn count(text: &str) -> Result<usize, String> {
    scaled(text, 1000).ok_or_else(|| "expected a count, such as 5000, 20K or 1M".to_owned())
}

fn size(text: &str) -> Result<usize, String> {
    let text = text.to_ascii_uppercase();
    let number = text.strip_suffix("IB").or_else(|| text.strip_suffix('B')).unwrap_or(&text);
    scaled(number, 1024).ok_or_else(|| "expected a size, such as 65536, 512M or 8G".to_owned())
}

/// A number, perhaps with K, M or G for a power of `kilo`.
fn scaled(text: &str, kilo: usize) -> Option<usize> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let suffix = &text[digits.len()..];
    let power = ["", "K", "M", "G"].iter().position(|it| it.eq_ignore_ascii_case(suffix))?;
    digits.parse::<usize>().ok()?.checked_mul(kilo.pow(power as u32))
}

#[test]
fn counts_are_decimal_and_sizes_binary() {
    assert_eq!(["7", "2k", "3M", "1G"].map(count), [7, 2000, 3_000_000, 1_000_000_000].map(Ok));
    assert_eq!(["7B", "2k", "3MB", "1GiB"].map(size), [7, 2 << 10, 3 << 20, 1 << 30].map(Ok));
    for wrong in ["", "M", "1T", "1MB", "1.5M", "-1", "99999999999999G"] {
        assert!(count(wrong).is_err(), "{wrong}");
    }
}
