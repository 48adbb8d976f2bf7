//! A connection for timely's messages that never fails.
//!
//! Timely panics if a connection breaks. So this notes the failure where the workers look, drops all that
//! is written from then on, and reads as if the other side had ended in good order.

use std::io::{self, BufReader, Cursor, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use timely::communication::allocator::zero_copy::stream::Stream;

use super::health::Health;

/// Timely starts each message with six big-endian numbers. The fifth is its length, which is 0 at the end.
const HEADER: usize = 48;
const LENGTH: usize = 4;
/// A process that fails says why on its other connection, and that is the better message.
const GRACE: Duration = Duration::from_millis(300);

pub(crate) struct Link {
    socket: Arc<TcpStream>,
    reader: BufReader<Socket>,
    peer: usize,
    health: Arc<Health>,
    bytes_sent: Arc<AtomicU64>,
    /// Only whole messages are handed on, so that the end can follow any of them.
    message: Cursor<Vec<u8>>,
    has_ended: bool,
}

struct Socket(Arc<TcpStream>);

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.0).read(buffer)
    }
}

impl Link {
    pub(super) fn new(
        socket: TcpStream,
        peer: usize,
        health: Arc<Health>,
        bytes_sent: Arc<AtomicU64>,
    ) -> io::Result<Self> {
        socket.set_read_timeout(None)?;
        let socket = Arc::new(socket);
        health.add_link(&socket);
        Ok(Self::on(socket, peer, health, bytes_sent))
    }

    fn on(
        socket: Arc<TcpStream>,
        peer: usize,
        health: Arc<Health>,
        bytes_sent: Arc<AtomicU64>,
    ) -> Self {
        let reader = BufReader::new(Socket(socket.clone()));
        Self {
            socket,
            reader,
            peer,
            health,
            bytes_sent,
            message: Cursor::default(),
            has_ended: false,
        }
    }

    fn next_message(&mut self) -> io::Result<Vec<u8>> {
        let mut message = vec![0; HEADER];
        self.reader.read_exact(&mut message)?;
        let length = u64::from_be_bytes(message.as_chunks().0[LENGTH]);
        if (self.reader.by_ref().take(length).read_to_end(&mut message)? as u64) < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(message)
    }

    fn lose(&mut self, cause: &io::Error) {
        if self.health.check().is_ok() {
            std::thread::sleep(GRACE);
        }
        self.health.lose(self.peer, cause);
        self.has_ended = true;
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.message.position() == self.message.get_ref().len() as u64 && !self.has_ended {
            let message = self.next_message().unwrap_or_else(|cause| {
                self.lose(&cause);
                vec![0; HEADER]
            });
            (self.has_ended, self.message) = (message.len() == HEADER, Cursor::new(message));
        }
        self.message.read(buffer)
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.has_ended {
            self.bytes_sent.fetch_add(bytes.len() as u64, Ordering::Relaxed);
            (&*self.socket).write_all(bytes).unwrap_or_else(|cause| self.lose(&cause));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self::on(self.socket.clone(), self.peer, self.health.clone(), self.bytes_sent.clone()))
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        let _ = self.socket.shutdown(how);
        Ok(())
    }
}
