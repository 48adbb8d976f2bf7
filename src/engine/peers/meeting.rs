//! Connecting each process with each other one: it calls those before it, and the rest call it.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::health::{Health, unusable};
use crate::base::error::{Error, ErrorKind, Result};

/// How long a process waits for the others to come.
const PATIENCE: Duration = Duration::from_secs(25);
/// How long a call may take to connect, and a caller to say who it is.
const CALL: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(10);
/// Each hello starts with this, and then its length.
const MAGIC: [u8; 8] = *b"rddc-hi\n";
const LONGEST_HELLO: u32 = 1 << 22;
/// It goes up whenever the messages between processes change, or what they mean.
const PROTOCOL: u32 = 1;

/// What a process says of itself. Later versions must keep these fields, to be refused by name.
#[derive(Serialize, Deserialize)]
pub(super) struct Hello {
    version: String,
    addresses: Vec<String>,
    pub(super) process: usize,
    program: u64,
}

impl Hello {
    pub(super) fn new(addresses: Vec<String>, process: usize, program: u64) -> Self {
        let version = format!("{}, protocol {PROTOCOL}", env!("CARGO_PKG_VERSION"));
        Self { version, addresses, process, program }
    }

    fn write(&self, mut socket: &TcpStream) -> io::Result<()> {
        let json = serde_json::to_vec(self)?;
        socket.set_nodelay(true)?;
        socket.write_all(&[&MAGIC[..], &(json.len() as u32).to_be_bytes(), &json].concat())
    }

    fn read(mut socket: &TcpStream, patience: Duration) -> io::Result<Self> {
        socket.set_nonblocking(false)?;
        socket.set_read_timeout(Some(patience.max(PAUSE)))?;
        let mut start = [0; MAGIC.len() + 4];
        socket.read_exact(&mut start)?;
        let [magic @ .., a, b, c, d] = start;
        let length = u32::from_be_bytes([a, b, c, d]);
        if magic != MAGIC || length > LONGEST_HELLO {
            return Err(io::Error::other("something else than rddc answers there"));
        }
        let mut json = vec![0; length as usize];
        socket.read_exact(&mut json)?;
        Ok(serde_json::from_slice(&json)?)
    }

    /// The error if it cannot work with `other`.
    fn refusal(&self, other: &Self, health: &Health) -> Option<Error> {
        let what = match other {
            _ if other.version != self.version => {
                format!("version: {} against {}", other.version, self.version)
            }
            _ if other.addresses != self.addresses => "list of hosts".to_owned(),
            _ if other.program != self.program => "program".to_owned(),
            _ => return None,
        };
        Some(match other.process < self.addresses.len() {
            true => health.differs(other.process, &what),
            false => Error::usage(format!(
                "a process {} has called, which the hosts do not list",
                other.process
            )),
        })
    }
}

struct Meeting<'a> {
    own: &'a Hello,
    health: &'a Health,
    deadline: Instant,
    sockets: Vec<Option<TcpStream>>,
    /// All are met even after a refusal, so that each sees the difference for itself.
    refusal: Option<Error>,
}

/// A connection to each process but this one.
pub(super) fn meet(
    own: &Hello,
    listener: &TcpListener,
    health: &Health,
) -> Result<Vec<Option<TcpStream>>> {
    let sockets = own.addresses.iter().map(|_| None).collect();
    let mut meeting =
        Meeting { own, health, deadline: Instant::now() + PATIENCE, sockets, refusal: None };
    let met = (0..own.process)
        .try_for_each(|peer| meeting.call(peer))
        .and_then(|()| meeting.answer(listener));
    meeting.refusal.map_or(met, Err).map(|()| meeting.sockets)
}

impl Meeting<'_> {
    fn call(&mut self, peer: usize) -> Result<()> {
        loop {
            let called = connect(&self.own.addresses[peer]).and_then(|socket| {
                self.own.write(&socket)?;
                Ok((
                    Hello::read(&socket, self.deadline.saturating_duration_since(Instant::now()))?,
                    socket,
                ))
            });
            match called {
                // A call to a free port of this machine can come back to the caller.
                Ok((other, _)) if other.process != peer => {
                    self.note(&other);
                    self.wait(peer)?;
                }
                Ok((other, socket)) => {
                    self.note(&other);
                    self.sockets[peer] = Some(socket);
                    return Ok(());
                }
                Err(cause) => self
                    .wait(peer)
                    .map_err(|error| error.note(format!("the last call ended with: {cause}")))?,
            }
        }
    }

    fn answer(&mut self, listener: &TcpListener) -> Result<()> {
        listener.set_nonblocking(true).map_err(unusable)?;
        let later = self.own.process + 1..self.sockets.len();
        while let Some(missing) = later.clone().find(|&peer| self.sockets[peer].is_none()) {
            let answered = listener.accept().and_then(|(socket, _)| {
                let other = Hello::read(&socket, CALL)?;
                self.own.write(&socket).map(|()| (other, socket))
            });
            // Whatever else calls is sent away.
            let Ok((other, socket)) = answered else {
                self.wait(missing)?;
                continue;
            };
            self.note(&other);
            if later.contains(&other.process) {
                self.sockets[other.process] = Some(socket);
            }
        }
        Ok(())
    }

    fn note(&mut self, other: &Hello) {
        self.refusal = self.refusal.take().or_else(|| self.own.refusal(other, self.health));
    }

    fn wait(&self, peer: usize) -> Result<()> {
        self.health.check()?;
        if Instant::now() > self.deadline {
            let message = format!(
                "{} has not come within {} seconds",
                self.health.name(peer),
                PATIENCE.as_secs()
            );
            return Err(Error::new(ErrorKind::Io, message)
                .help("start one process for each line of the hosts, all at about the same time"));
        }
        std::thread::sleep(PAUSE);
        Ok(())
    }
}

fn connect(address: &str) -> io::Result<TcpStream> {
    let mut last = Err(io::Error::other("the host has no address"));
    for address in address.to_socket_addrs()? {
        last = TcpStream::connect_timeout(&address, CALL);
        if last.is_ok() {
            break;
        }
    }
    last
}
