//! The engine of `run` and `model`, and this process's part in a cluster.

use std::io::Write;
use std::path::{Path, PathBuf};

use rddc::files::SourceFile;
use rddc::{Cluster, Dataset, Engine, ErrorKind, Format, Program, Result, Run, Warning};

use super::console::{self, usage};
use super::options::{by_name, input};
use super::output::OutputArgs;
use super::watch;

/// In the name of the output file, it stands for the number of the process.
const PROCESS: &str = "{process}";

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub(super) struct EngineArgs {
    /// batch or dataflow [default: batch, and on a cluster dataflow]
    #[arg(long, value_name = "ENGINE", value_parser = by_name::<Engine>)]
    engine: Option<Engine>,
    /// Share the work with other processes. The file has a host:port on each line; the traffic is neither authenticated nor encrypted
    #[arg(long, value_name = "HOSTS", requires = "process")]
    cluster: Option<PathBuf>,
    /// Which line of the hosts this process is, from 0. Process 0 prints the result, unless the name in -o has {process}
    #[arg(long, value_name = "N", requires = "cluster")]
    process: Option<usize>,
}

/// How this process evaluates, and what it writes.
pub(super) struct Role {
    engine: Engine,
    cluster: Option<Cluster>,
    /// Whether each process writes a file of its own.
    has_parts: bool,
    /// Whether only the number of answers is wanted, so that they need not be brought together.
    only_counts: bool,
}

impl EngineArgs {
    pub(super) fn engine(&self) -> Result<Engine> {
        match (self.engine, &self.cluster) {
            (Some(Engine::Batch), Some(_)) => {
                Err(usage("only the dataflow engine runs on a cluster")
                    .help("leave out `--engine batch`"))
            }
            (_, Some(_)) => Ok(Engine::Dataflow),
            (engine, None) => Ok(engine.unwrap_or_default()),
        }
    }

    /// Puts the number of this process into the name of the output file. Says whether that asks for it.
    pub(super) fn name_part(&self, output: &mut OutputArgs) -> bool {
        let name =
            output.output.as_deref().and_then(Path::to_str).filter(|it| it.contains(PROCESS));
        let part = name
            .zip(self.process)
            .map(|(name, process)| name.replace(PROCESS, &process.to_string()));
        part.map(|part| output.output = Some(part.into())).is_some()
    }

    /// Joins the cluster if there is one, and does `work`. The other processes hear of its error.
    pub(super) fn take_part(
        &self,
        program: &Program,
        has_parts: bool,
        format: Format,
        work: impl FnOnce(&Role) -> Result<()>,
    ) -> Result<()> {
        let place = self.cluster.as_deref().zip(self.process);
        let cluster = place
            .map(|(path, process)| Cluster::join(&hosts(path)?, process, program))
            .transpose()?;
        let role = Role {
            engine: self.engine()?,
            cluster,
            has_parts,
            only_counts: format == Format::Count && !has_parts,
        };
        let Some(cluster) = &role.cluster else { return work(&role) };
        watch::while_whole(cluster, || work(&role)).inspect_err(|error| match error.kind() {
            ErrorKind::ClosedPipe => _ = cluster.leave(),
            _ => cluster.fail(error),
        })
    }
}

/// Empty lines, and those that start with `#`, do not count.
fn hosts(path: &Path) -> Result<Vec<String>> {
    let (file, mut hosts, mut start) = (SourceFile::read(&input(path))?, Vec::new(), 0);
    for line in file.text().split_inclusive('\n') {
        let (host, bytes) = (line.trim(), start..start + line.trim_end().len());
        start += line.len();
        if host.is_empty() || host.starts_with('#') {
            continue;
        }
        let is_host = |name: &str| !name.is_empty() && !name.contains([' ', '\t', '/']);
        if !host
            .rsplit_once(':')
            .is_some_and(|it| is_host(it.0) && matches!(it.1.parse::<u16>(), Ok(1..)))
        {
            return Err(file.mark(
                usage("expected a host and a port, such as 10.0.0.7:7300"),
                bytes,
                "",
            ));
        }
        if hosts.iter().any(|it| it == host) {
            return Err(file.mark(usage("two processes cannot have one address"), bytes, ""));
        }
        hosts.push(host.to_owned());
    }
    Ok(hosts)
}

impl Role {
    pub(super) fn dataset(&self) -> Dataset {
        self.cluster.as_ref().map_or_else(Dataset::new, Cluster::dataset)
    }

    pub(super) fn apply<'a>(&self, run: Run<'a>) -> Run<'a> {
        run.engine(self.engine).in_parts(self.has_parts || self.only_counts)
    }

    /// Over all processes. It waits for them.
    pub(super) fn sum(&self, own: usize) -> Result<usize> {
        self.cluster.as_ref().map_or(Ok(own), |cluster| cluster.sum(own))
    }

    /// What `--stats` says of the traffic.
    pub(super) fn traffic(&self) -> String {
        self.cluster
            .as_ref()
            .map_or(String::new(), |it| format!(", {} bytes sent", it.bytes_sent()))
    }

    /// Writes what is this process's to write, of a result that has `count` answers here.
    pub(super) fn write(
        &self,
        to: &OutputArgs,
        count: impl FnOnce() -> usize,
        write: impl FnOnce(&mut dyn Write) -> Result<Vec<Warning>>,
    ) -> Result<()> {
        let Some(cluster) = &self.cluster else {
            return to.write(write).map(|it| console::warn(&it));
        };
        let total = self.only_counts.then(|| cluster.sum(count())).transpose()?;
        if cluster.process() > 0 && !self.has_parts {
            return cluster.leave();
        }
        to.write(|out| {
            match total {
                Some(total) => writeln!(out, "{total}")?,
                None => console::warn(&write(out)?),
            }
            out.flush()?;
            // The file is kept only if all processes have come this far.
            cluster.leave()
        })
    }
}
