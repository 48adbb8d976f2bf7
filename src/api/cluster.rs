//! Several processes that share the data and the work of a run.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::{Dataset, Program, Run};
use crate::base::error::{Error, Result};
use crate::engine::peers::Peers;
use crate::io::read::Share;
use crate::io::write::counted;

/// This process's place among several that run one program. Clones are the same place.
///
/// Each process makes the same calls in the same order: it joins, loads its [`dataset`](Self::dataset),
/// runs the program on that, and [leaves](Self::leave). Loads and runs wait for the other processes,
/// and fail once one of them has failed or is gone. The traffic is neither authenticated nor encrypted.
///
/// ```no_run
/// # let (program, process) = (rddc::Program::load("rules.rddc")?, 0);
/// let cluster = rddc::Cluster::join(&["alpha:7300", "beta:7300"], process, &program)?;
/// let mut dataset = cluster.dataset();
/// dataset.load_path("dump.nt")?;
/// let model = program.run(&dataset).in_parts(true).graph()?;
/// println!("{} triples in all", cluster.sum(model.triple_count())?);
/// cluster.leave()?;
/// # Ok::<(), rddc::Error>(())
/// ```
#[derive(Clone)]
pub struct Cluster(Arc<Peers>);

impl Cluster {
    /// Listens at `hosts[process]`, and waits up to 25 seconds for a process at each of the other
    /// addresses. It fails if one has another program, other hosts, or another version of this crate.
    pub fn join(hosts: &[impl AsRef<str>], process: usize, program: &Program) -> Result<Self> {
        if process >= hosts.len() {
            let message = format!(
                "there is no process {process}: the list has {}",
                counted(hosts.len(), "host")
            );
            return Err(Error::usage(message)
                .help("processes are numbered from 0, in the order of the hosts"));
        }
        let addresses = hosts.iter().map(|host| host.as_ref().to_owned()).collect();
        Peers::join(addresses, process, xxh3_64(&program.to_bytes()?)).map(|it| Self(Arc::new(it)))
    }

    /// The number of this process.
    pub fn process(&self) -> usize {
        self.0.process()
    }

    /// An empty dataset that loads only this process's share of the files that it is given.
    ///
    /// A run on it uses [`Engine::Dataflow`](crate::Engine::Dataflow), and sees the shares of all processes.
    /// Process 0 gets the result and the others an empty one, unless it is run [in parts](Run::in_parts).
    /// All else, such as counts and derivations, sees only the share.
    pub fn dataset(&self) -> Dataset {
        let mut dataset = Dataset::new();
        dataset.share = Some(Share::new(self.0.process(), self.0.count()));
        dataset.data.peers = Some(self.0.clone());
        dataset
    }

    /// The sum of the numbers that all processes give. It waits for them.
    pub fn sum(&self, own: usize) -> Result<usize> {
        Ok(self.0.share("sum", &own)?.into_iter().sum())
    }

    /// How many bytes its runs have sent to the other processes.
    #[doc(hidden)]
    pub fn bytes_sent(&self) -> u64 {
        self.0.bytes_sent()
    }

    /// Fails once any process has failed or is gone. Loads and runs look at this by themselves.
    pub fn check(&self) -> Result<()> {
        self.0.check()
    }

    /// Tells the other processes that this one gives up. Their calls then fail with this error's message.
    pub fn fail(&self, error: &Error) {
        self.0.fail(error);
    }

    /// Waits until all processes have come this far. To the others, one that ends without it has died.
    pub fn leave(&self) -> Result<()> {
        self.0.leave()
    }
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cluster")
            .field("process", &self.0.process())
            .field("processes", &self.0.count())
            .finish()
    }
}

impl Run<'_> {
    /// On the dataset of a [`Cluster`], gives each process a part of the result. The parts do not overlap.
    pub fn in_parts(mut self, in_parts: bool) -> Self {
        self.choices.in_parts = in_parts;
        self
    }
}

impl Dataset {
    /// Ends a load with the other processes. Of its prefixes, those after the first `known` are this share's.
    pub(super) fn agree_on_load(
        &mut self,
        peers: &Peers,
        known: usize,
        loaded: Result<()>,
    ) -> Result<()> {
        let agreed = peers.check().and(loaded).and_then(|()| {
            let Some(share) = &mut self.share else { return Ok(()) };
            let files = format!("{:?} {:?}", std::mem::take(&mut share.files), self.options);
            peers.agree("data files or how they are read", xxh3_64(files.as_bytes()))?;
            let mut prefixes =
                peers.share("prefixes", &std::mem::take(&mut share.prefixes))?.concat();
            prefixes.sort_by_key(|it| it.0);
            self.prefixes.truncate(known);
            self.prefixes.extend(Share::merged(prefixes));
            Ok(())
        });
        agreed.inspect_err(|error| peers.fail(error))
    }
}
