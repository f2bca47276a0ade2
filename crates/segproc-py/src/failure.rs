//! Why a call gives no result, in the terms of Python's exceptions.

use segproc::io::ReadError;
use segproc::{ErrorKind, Keywords};
use serde::Serialize;

const WHOLE: &str = "a whole number of zero or more";

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug, Serialize)]
pub(crate) struct Failure {
    kind: Kind,
    message: String,
    /// The input that could not be read, and the place in it.
    file: Option<String>,
    place: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Usage,
    Input,
    Estimate,
    System,
    Bug,
}

impl Failure {
    fn new(kind: Kind, message: String) -> Self {
        Self { kind, message, file: None, place: None }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(Kind::Usage, message.into())
    }

    /// A keyword whose value is wrong.
    pub(crate) fn keyword(name: &str, cause: impl std::fmt::Display) -> Self {
        // serde names Rust's types.
        let cause = [("usize", WHOLE), ("u64", WHOLE), ("f64", "a number")].into_iter().fold(
            cause.to_string(),
            |cause, (rust, plain)| {
                cause.replace(&format!("expected {rust}"), &format!("expected {plain}"))
            },
        );
        Self::usage(format!("{name}= is not valid: {cause}"))
    }

    pub(crate) fn unwritten(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::new(Kind::System, format!("{}: cannot be written: {cause}", path.display()))
    }

    pub(crate) fn bug(cause: impl std::fmt::Display) -> Self {
        Self::new(Kind::Bug, format!("segproc has a bug; please report it with your call: {cause}"))
    }
}

impl From<segproc::Error> for Failure {
    fn from(error: segproc::Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Usage => Kind::Usage,
            ErrorKind::Input => Kind::Input,
            ErrorKind::Estimate => Kind::Estimate,
            _ => Kind::System,
        };
        Self {
            kind,
            message: error.spelled(&Keywords),
            file: error.read_error().and_then(ReadError::file).map(String::from),
            place: error.read_error().and_then(ReadError::place).map(String::from),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        segproc::Error::from(error).into()
    }
}
