//! The flags that several commands share, so that they mean the same in all.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rddc::files::Input;
use rddc::{Dataset, Error, Limits, Program, Progress, ReadOptions, Result, Syntax};

use super::watch;

#[derive(clap::Args)]
#[command(next_help_heading = "Data")]
pub(super) struct DataArgs {
    /// A data file, a folder of them, or - for standard input
    #[arg(long = "data", value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// A file to load as a named graph, outside the default graph. Its name is its base IRI, such as file:///people.ttl
    #[arg(long = "named-data", value_name = "FILE")]
    pub(super) named: Vec<PathBuf>,
    /// The syntax of the data: rdfxml, ttl, nt, nq, trig, jsonld, xml, csv or tsv [default: by extension, then by content]
    #[arg(long, value_name = "SYNTAX", value_parser = by_name::<Syntax>)]
    data_format: Option<Syntax>,
    /// The base IRI of data files that declare none
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// A local file to use for a remote JSON-LD context, which is never fetched
    #[arg(long = "context", value_name = "URL=FILE", value_parser = context)]
    contexts: Vec<(String, PathBuf)>,
    /// Skip bad statements in N-Triples and N-Quads, and say how many
    #[arg(long, conflicts_with = "strict")]
    lenient: bool,
    /// Refuse the common departures from the standards
    #[arg(long)]
    strict: bool,
}

impl DataArgs {
    pub(super) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.syntax, options.base) = (self.data_format, self.base.clone());
        (options.lenient, options.strict) = (self.lenient, self.strict);
        options.contexts.clone_from(&self.contexts);
        options
    }

    /// Loads the program's data and the command's.
    pub(super) fn load(&self, dataset: &mut Dataset, program: &Program) -> Result<()> {
        dataset.set_read_options(self.read_options());
        // These go first, so that `FROM NAMED` does not load one of them again.
        dataset.load_named(&self.named_inputs())?;
        dataset.load_data_of(program)?;
        dataset.load_all(&self.inputs())
    }

    /// Those of both flags.
    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().chain(&self.named)
    }

    pub(super) fn named_inputs(&self) -> Vec<Input> {
        self.named.iter().map(|path| input(path)).collect()
    }

    pub(super) fn inputs(&self) -> Vec<Input> {
        self.files.iter().map(|path| input(path)).collect()
    }
}

/// A URL may hold `=`, so the file starts after the last.
fn context(text: &str) -> Result<(String, PathBuf), String> {
    let (url, file) = text
        .rsplit_once('=')
        .filter(|it| !it.0.is_empty() && !it.1.is_empty())
        .ok_or("expected a URL, `=` and a file, such as https://schema.org=schema.jsonld")?;
    Ok((url.to_owned(), file.into()))
}

/// `-` is standard input.
pub(super) fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::Stdin } else { Input::Path(path.to_owned()) }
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
    /// How many digits a number may have in a computation
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().digits)]
    max_digits: usize,
    /// How much memory the process may take, in bytes or with K, M or G [default: nine tenths of what the machine or its cgroup has]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// The size of one text or derived element [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_value_bytes: Option<usize>,
    /// How far the entities of an XML document may expand, for each 8M of its size [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_entity_bytes: Option<usize>,
    /// How many threads to use; the output is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        let mut limits = default_limits();
        (limits.depth, limits.facts, limits.splits) =
            (self.max_depth, self.max_facts, self.max_splits);
        limits.entity_bytes = self.max_entity_bytes.unwrap_or(limits.entity_bytes);
        limits.value_bytes = self.max_value_bytes.unwrap_or(limits.value_bytes);
        limits.memory_bytes = self.max_memory.unwrap_or(limits.memory_bytes);
        (limits.digits, limits.timeout) = (self.max_digits, self.timeout);
        limits
    }

    /// The limits with one clock for all that follows. From now on they hold for the whole process.
    pub(super) fn started(&self, progress: &Progress) -> Limits {
        let mut limits = self.limits();
        limits.timeout_start = Some(Instant::now());
        watch::start(&limits, progress);
        limits
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

/// The command watches what its process takes, and so can come closer to the machine's memory.
pub(super) fn default_limits() -> Limits {
    let mut limits = Limits::default();
    limits.memory_bytes = Limits::machine_memory().map_or(limits.memory_bytes, |all| all / 10 * 9);
    limits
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

pub(super) fn size(text: &str) -> Result<usize, String> {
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
