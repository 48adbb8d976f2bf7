//! Working without the GIL, in a way that Ctrl-C can stop.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use rddc::Cancel;

use crate::errors::exception;

/// How often signals are looked for.
const LOOK: Duration = Duration::from_millis(50);
/// How long cancelled work has to end. After that it is left to end by itself.
const GRACE: Duration = Duration::from_millis(400);
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on another thread, since Python handles signals only on its main one, and only when asked.
pub(crate) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Cancel) -> rddc::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, (sender, mut receiver)) = (Cancel::new(), channel());
    let signal = cancel.clone();
    let worker = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(work(&signal)))?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(LOOK) {
            Ok(done) => return done.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().expect_err("only a panic gives no result"))
            }
        }
        if let Err(interrupt) = py.check_signals() {
            cancel.cancel();
            drop(wait(GRACE));
            return Err(interrupt);
        }
    }
}
