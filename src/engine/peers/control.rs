//! The connection to one other process that lasts as long as the cluster: a line of JSON for each message.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::health::Health;
use crate::base::error::{Error, ErrorKind, Result};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A process that says nothing for so long is taken to be dead.
const SILENCE: Duration = Duration::from_secs(15);
const PAUSE: Duration = Duration::from_millis(50);
/// How long a process that ends waits for another to end too. Closing earlier could lose its last message.
const LINGER: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    Beat,
    Share { what: String, value: String },
    Failed { is_limit: bool, text: String },
    Leaving,
}

type Share = (String, String);

pub(super) struct Control {
    socket: Arc<Mutex<TcpStream>>,
    shares: Mutex<Receiver<Share>>,
}

impl Control {
    pub(super) fn start(socket: TcpStream, peer: usize, health: &Arc<Health>) -> io::Result<Self> {
        socket.set_read_timeout(Some(SILENCE))?;
        socket.set_write_timeout(Some(SILENCE))?;
        let (reader, health, (sender, shares)) =
            (socket.try_clone()?, health.clone(), mpsc::channel());
        let socket = Arc::new(Mutex::new(socket));
        let weak = Arc::downgrade(&socket);
        std::thread::Builder::new().spawn(move || beat(&weak))?;
        std::thread::Builder::new().spawn(move || {
            if let Err(cause) = listen(reader, &sender, &health) {
                health.lose(peer, &cause);
            }
        })?;
        Ok(Self { socket, shares: Mutex::new(shares) })
    }

    pub(super) fn send(&self, message: &Message) {
        send(&self.socket, message);
    }

    /// The next thing that the process shares; none if it has left.
    pub(super) fn receive(&self, health: &Health) -> Result<Option<Share>> {
        let shares = self.shares.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            match shares.recv_timeout(PAUSE) {
                Ok(share) => return Ok(Some(share)),
                Err(RecvTimeoutError::Timeout) => health.check()?,
                Err(RecvTimeoutError::Disconnected) => return health.check().map(|()| None),
            }
        }
    }

    pub(super) fn close(&self) {
        let _ =
            self.socket.lock().unwrap_or_else(PoisonError::into_inner).shutdown(Shutdown::Write);
    }

    pub(super) fn linger(&self) {
        let shares = self.shares.lock().unwrap_or_else(PoisonError::into_inner);
        while shares.recv_timeout(LINGER).is_ok() {}
    }
}

/// If that fails, the thread that listens notices too.
fn send(socket: &Mutex<TcpStream>, message: &Message) {
    let line = serde_json::to_string(message).unwrap_or_default() + "\n";
    let _ = socket.lock().unwrap_or_else(PoisonError::into_inner).write_all(line.as_bytes());
}

fn beat(socket: &Weak<Mutex<TcpStream>>) {
    while socket.upgrade().inspect(|socket| send(socket, &Message::Beat)).is_some() {
        std::thread::sleep(HEARTBEAT);
    }
}

/// Ends without an error once the process has left.
fn listen(socket: TcpStream, shares: &Sender<Share>, health: &Health) -> io::Result<()> {
    for line in BufReader::new(socket).lines() {
        match serde_json::from_str(&line?)? {
            Message::Beat => {}
            Message::Share { what, value } => _ = shares.send((what, value)),
            Message::Failed { is_limit, text } => {
                health.fail(Error::new(
                    if is_limit { ErrorKind::Limit } else { ErrorKind::Io },
                    text,
                ));
            }
            Message::Leaving => return Ok(()),
        }
    }
    Err(io::ErrorKind::UnexpectedEof.into())
}
