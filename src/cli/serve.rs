//! `rddc serve`

use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, ToSocketAddrs};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rddc::{Dataset, Error, Limits, Program, Result, Warning};

use super::console::{self, usage};
use super::options::{DataArgs, LimitArgs, size};
use super::sources::{PassArgs, SourceArgs};
use super::watch;
use crate::serve::{Host, Options, Server};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Answer queries over HTTP: the SPARQL protocol, the program's own queries, and a page to try them on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rddc serve staff.rdd --data people.ttl --use rdfs\n\n\
    /sparql takes SPARQL queries, /query/NAME?who=… answers a query of the files, and / is the page.\n\
    It loads the files again when they change. The limits hold for each request, and --timeout is 30 unless given.")]
pub(super) struct Args {
    #[command(flatten)]
    sources: SourceArgs,
    /// The port; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 7332)]
    port: u16,
    /// The address to listen on. Anyone who reaches it can read all the data
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.to_string())]
    bind: String,
    /// A name by which requests may call the server, beside localhost and its addresses; may be repeated
    #[arg(long = "allow-host", value_name = "NAME")]
    hosts: Vec<String>,
    /// Let the pages of this origin, such as https://example.org, read the answers; * is any; may be repeated
    #[arg(long = "cors", value_name = "ORIGIN", value_parser = origin)]
    origins: Vec<String>,
    /// Write csv and tsv cells as they are, even if a spreadsheet would run them
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    limits: LimitArgs,
    /// How many requests are worked on at once; more get status 503
    #[arg(long, value_name = "N", default_value = "16")]
    max_requests: NonZeroUsize,
    /// The size of a request
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "1M")]
    max_request_bytes: usize,
    /// The size of a response
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "256M")]
    max_response_bytes: usize,
    /// How much memory one request may take beyond the data
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "2G")]
    max_request_memory: usize,
}

/// A browser sends its origin in lower case, and with no path.
fn origin(text: &str) -> Result<String, String> {
    let origin = text.trim_end_matches('/').to_ascii_lowercase();
    let is_origin = origin == "*" || origin.split_once("://").is_some_and(|it| !it.1.contains('/'));
    is_origin
        .then_some(origin)
        .ok_or_else(|| "expected * or an origin, such as https://example.org".to_owned())
}

pub(super) fn run(args: Args) -> Result<()> {
    if args.paths().iter().any(|path| path == Path::new("-")) {
        return Err(usage("standard input cannot be served, since it cannot be read again"));
    }
    let (limits, name) = (args.limits.limits(), args.bind.trim_matches(['[', ']']));
    let address = (name, args.port).to_socket_addrs().ok().and_then(|mut all| all.next());
    let address = address.ok_or_else(|| usage(format!("`{name}` is no address to listen on")))?;
    let own_name = name.parse::<IpAddr>().is_err().then(|| name.to_owned());
    let options = Options {
        address,
        hosts: args.hosts.iter().cloned().chain(own_name).collect(),
        origins: args.origins.clone(),
        timeout: limits.timeout.unwrap_or(DEFAULT_TIMEOUT),
        limits,
        threads: args.limits.threads(),
        requests: args.max_requests.get(),
        request_bytes: args.max_request_bytes,
        response_bytes: args.max_response_bytes,
        request_memory: args.max_request_memory,
        base: args.data.read_options().base,
        raw: args.raw,
    };
    let server = Server::start(options, args)?;
    // It serves as well if nobody reads this.
    let _ = writeln!(std::io::stdout(), "{}", server.url());
    server.run()
}

impl Args {
    /// The timeout is that of requests.
    fn loading_limits(&self) -> Limits {
        let mut limits = self.limits.limits();
        limits.timeout = None;
        limits
    }
}

impl Host for Args {
    fn paths(&self) -> Vec<PathBuf> {
        let contexts = self.data.read_options().contexts.into_iter().map(|it| it.1);
        self.sources.sources.iter().chain(self.data.paths()).cloned().chain(contexts).collect()
    }

    fn compile(&self) -> Result<Program> {
        self.sources.program_within(&self.loading_limits(), &self.data, &PassArgs::default())
    }

    fn load(&self, program: &Program) -> Result<Dataset> {
        let mut dataset = Dataset::new();
        dataset.track_files();
        dataset.set_threads(self.limits.threads());
        dataset.set_limits(self.loading_limits());
        self.data.load(&mut dataset, program)?;
        console::warn(dataset.warnings());
        Ok(dataset)
    }

    fn memory_taken(&self) -> Option<usize> {
        watch::memory_taken().map(|(taken, _)| taken)
    }

    fn say(&self, line: &str) {
        console::say(line);
    }

    fn warn(&self, warnings: &[Warning]) {
        console::warn(warnings);
    }

    fn error(&self, error: &Error) {
        console::error(error);
    }
}
