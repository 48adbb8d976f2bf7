//! Standard error.

use std::io::{IsTerminal, Write};

use rddc::{Error, ErrorKind, Warning};

/// Whether what is written to `stream` may be in colour.
pub(super) fn colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty())
}

/// Says one line. If standard error is closed, there is nobody left to tell.
pub(super) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(super) fn error(error: &Error) {
    say(&error.render(colour(&std::io::stderr())));
}

pub(super) fn warn(warnings: &[Warning]) {
    for warning in warnings {
        say(&warning.render(colour(&std::io::stderr())));
    }
}

/// The error for a wrong call.
pub(super) fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// A number with its noun.
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
