//! The other processes of a cluster.
//!
//! Each pair has one connection for heartbeats, errors and the few things that all must know, and one
//! more during a run for timely's messages. Nothing on them is authenticated or encrypted.

mod control;
mod health;
mod link;
mod meeting;

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::control::{Control, Message};
use self::health::{Health, unusable};
use self::link::Link;
use self::meeting::{Hello, meet};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Cancel;

pub(crate) struct Peers {
    hello: Hello,
    listener: TcpListener,
    /// One for each process but this.
    controls: Vec<Option<Control>>,
    health: Arc<Health>,
    bytes_sent: Arc<AtomicU64>,
}

impl Peers {
    /// Listens at the address of `process`, and waits for all others. They must have the same `program`.
    pub(crate) fn join(addresses: Vec<String>, process: usize, program: u64) -> Result<Self> {
        let address = &addresses[process];
        let listener = TcpListener::bind(address).map_err(|cause| {
            Error::new(
                ErrorKind::Io,
                format!("process {process} cannot listen at {address}: {cause}"),
            )
        })?;
        let (health, hello) =
            (Arc::new(Health::new(addresses.clone())), Hello::new(addresses, process, program));
        let sockets = meet(&hello, &listener, &health)?.into_iter().enumerate();
        let control = |(peer, socket): (usize, Option<_>)| {
            socket.map(|it| Control::start(it, peer, &health)).transpose()
        };
        let controls = sockets.map(control).collect::<std::io::Result<_>>().map_err(unusable)?;
        Ok(Self { hello, listener, controls, health, bytes_sent: Arc::default() })
    }

    pub(crate) fn process(&self) -> usize {
        self.hello.process
    }

    pub(crate) fn count(&self) -> usize {
        self.controls.len()
    }

    /// How many bytes of facts this process has sent.
    pub(crate) fn bytes_sent(&self) -> u64 {
        self.bytes_sent.load(Ordering::Relaxed)
    }

    /// Fails once any process has failed or is gone.
    pub(crate) fn check(&self) -> Result<()> {
        self.health.check()
    }

    /// A signal that is given then.
    pub(crate) fn cancel(&self) -> Cancel {
        self.health.cancel.clone()
    }

    /// Tells the others that this process gives up, and why.
    pub(crate) fn fail(&self, error: &Error) {
        let (kind, text) = self.health.give_up(self.process(), error);
        self.send(&Message::Failed { is_limit: kind == ErrorKind::Limit, text });
        self.health.close_links();
    }

    fn send(&self, message: &Message) {
        self.controls.iter().flatten().for_each(|control| control.send(message));
    }

    /// Gives each process what all have given. It waits for them. `what` says how far they must have come.
    pub(crate) fn share<T: Serialize + DeserializeOwned>(
        &self,
        what: &str,
        own: &T,
    ) -> Result<Vec<T>> {
        let broken = |cause: serde_json::Error| {
            Error::new(ErrorKind::Io, format!("cannot share the {what}: {cause}"))
        };
        let own = serde_json::to_string(own).map_err(broken)?;
        self.send(&Message::Share { what: what.to_owned(), value: own.clone() });
        let value = |(peer, control): (usize, &Option<Control>)| {
            let Some(control) = control else { return Ok(own.clone()) };
            match control.receive(&self.health)? {
                Some((theirs, value)) if theirs == what => Ok(value),
                _ => Err(self.health.differs(peer, "command")),
            }
        };
        let values = self.controls.iter().enumerate().map(value);
        values.map(|value| serde_json::from_str(&value?).map_err(broken)).collect()
    }

    /// Fails unless all processes have the same `hash` of their `what`.
    pub(crate) fn agree(&self, what: &str, hash: u64) -> Result<()> {
        let other = self.share(what, &hash)?.into_iter().position(|it| it != hash);
        other.map_or(Ok(()), |peer| Err(self.health.differs(peer, what)))
    }

    /// New connections for one run, with none in the place of this process.
    pub(super) fn links(&self) -> Result<Vec<Option<Link>>> {
        let sockets = meet(&self.hello, &self.listener, &self.health)?.into_iter().enumerate();
        let link = |(peer, socket): (usize, Option<_>)| {
            socket
                .map(|it| Link::new(it, peer, self.health.clone(), self.bytes_sent.clone()))
                .transpose()
        };
        sockets.map(link).collect::<std::io::Result<_>>().map_err(unusable)
    }

    /// Waits until all have come this far. After that, none misses another.
    pub(crate) fn leave(&self) -> Result<()> {
        self.share("end", &())?;
        self.send(&Message::Leaving);
        Ok(())
    }
}

impl Drop for Peers {
    fn drop(&mut self) {
        self.controls.iter().flatten().for_each(Control::close);
        self.controls.iter().flatten().for_each(Control::linger);
    }
}
