//! Errors as messages and exit codes.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use segproc::io::WriteError;
use segproc::{ErrorKind, Flags};

use crate::terminal::printable;

/// The exit code for a wrong command line, as clap and the shells have it.
pub(crate) const BAD_USAGE: u8 = 2;

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

pub(crate) enum Failure {
    /// A mistake in the command line.
    Usage(String),
    /// Bad data, no estimate, or a file that cannot be written.
    Other(String),
    /// Whoever reads our output has had enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn unwritten(path: &Path, cause: impl Display) -> Self {
        Self::Other(format!("{}: cannot be written: {cause}", path.display()))
    }

    pub(crate) fn report(self) -> u8 {
        let (message, code) = match self {
            Self::Usage(message) => (message, BAD_USAGE),
            Self::Other(message) => (message, 1),
            Self::ClosedPipe => return 0,
        };
        _ = writeln!(std::io::stderr(), "error: {}", printable(&message));
        code
    }
}

impl From<segproc::Error> for Failure {
    fn from(error: segproc::Error) -> Self {
        let message = error.spelled(&Flags);
        if error.kind() == ErrorKind::Usage { Self::Usage(message) } else { Self::Other(message) }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Io(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe => {
                Self::ClosedPipe
            }
            _ => Self::Other(error.to_string()),
        }
    }
}
