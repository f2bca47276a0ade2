//! Why an analysis gives no result.

use std::fmt;

use segproc_est::EstimateError;
use segproc_geom::{GeomError, Stopped};
use segproc_io::ReadError;
use segproc_sim::SimError;

use crate::message::{Fields, Message, Spelling};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an analysis gives no result. Its message names the data, the cause and the cure.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    cause: Option<Box<Cause>>,
}

/// Where the fault lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option is out of range, missing, or at odds with another.
    Usage,
    /// The data or a model file cannot be read, or do not suit the analysis.
    Input,
    /// The data give no estimate, or the model no pattern.
    Estimate,
    /// A file cannot be written.
    Output,
    /// The system refused threads or a random seed.
    System,
    /// The run's [`Stop`](crate::Stop) was requested.
    Stopped,
}

#[derive(Clone, Debug)]
enum Cause {
    Read(ReadError),
    Estimate(EstimateError),
}

impl Error {
    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The options that the message names, in snake case.
    pub fn options(&self) -> Vec<&str> {
        self.message.options()
    }

    /// The message in a front end's words.
    pub fn spelled(&self, spelling: &dyn Spelling) -> String {
        self.message.spelled(spelling)
    }

    /// The reader's error, with its file and place, if reading failed.
    pub fn read_error(&self) -> Option<&ReadError> {
        match self.cause.as_deref()? {
            Cause::Read(error) => Some(error),
            Cause::Estimate(_) => None,
        }
    }

    /// The estimator's error, if one refused the data.
    pub fn estimate_error(&self) -> Option<&EstimateError> {
        match self.cause.as_deref()? {
            Cause::Estimate(error) => Some(error),
            Cause::Read(_) => None,
        }
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), cause: None }
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An estimator's refusal of `subject`, or of the options if one is out of range.
    pub(crate) fn refusal(subject: impl Into<Message>, cause: EstimateError) -> Self {
        let text = cause.to_string();
        let error = match cause {
            EstimateError::Stopped(_) | EstimateError::Model(SimError::Stopped(_)) => {
                Self::new(ErrorKind::Stopped, text)
            }
            EstimateError::Parameter(_) => Self::usage(text),
            EstimateError::NoWindow => {
                let cure = Message::new("; give it with ").option("window");
                Self::new(ErrorKind::Estimate, text).about(subject).then(cure)
            }
            _ => Self::new(ErrorKind::Estimate, text).about(subject),
        };
        Self { cause: Some(Box::new(Cause::Estimate(cause))), ..error }
    }

    /// Puts "subject: " before the message.
    pub(crate) fn about(self, subject: impl Into<Message>) -> Self {
        Self { message: self.message.about(subject), ..self }
    }

    pub(crate) fn then(self, cure: Message) -> Self {
        Self { message: self.message.then(cure), ..self }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }
}

/// Refuses an option unless `is_valid`. `range` completes "it must be".
pub(crate) fn require(option: &str, range: &str, is_valid: bool) -> Result<()> {
    if is_valid {
        return Ok(());
    }
    Err(Error::usage(Message::default().option(option).text(format!(" must be {range}"))))
}

/// Refuses an option that is given, and is not a finite number above zero.
pub(crate) fn require_positive(option: &str, value: Option<f64>) -> Result<()> {
    let is_valid = value.is_none_or(|value| value > 0.0 && value.is_finite());
    require(option, "above zero, and finite", is_valid)
}

/// Refuses an option that is given, and is not a finite number of zero or more.
pub(crate) fn require_non_negative(option: &str, value: Option<f64>) -> Result<()> {
    let is_valid = value.is_none_or(|value| value >= 0.0 && value.is_finite());
    require(option, "zero or more, and finite", is_valid)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&Fields))
    }
}

// There is no `source`, since the message already holds the cause's words.
impl std::error::Error for Error {}

impl From<ReadError> for Error {
    fn from(cause: ReadError) -> Self {
        let mut message = Message::new(cause.without_notes()).see(cause.option());
        for note in cause.notes() {
            message = message.text(format!(". Note: {note}"));
        }
        Self { kind: ErrorKind::Input, message, cause: Some(Box::new(Cause::Read(cause))) }
    }
}

impl From<SimError> for Error {
    fn from(cause: SimError) -> Self {
        match cause {
            SimError::Stopped(stopped) => stopped.into(),
            _ => Self::new(ErrorKind::Estimate, cause.to_string()),
        }
    }
}

impl From<GeomError> for Error {
    fn from(cause: GeomError) -> Self {
        Self::input(cause.to_string())
    }
}

impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        Self::new(ErrorKind::Stopped, stopped.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dataset, Flags, Level};

    #[test]
    fn a_refusal_blames_the_options_or_the_data() {
        let out_of_range = Error::refusal("map.csv", Level::new(2.0).unwrap_err());
        assert_eq!(out_of_range.kind(), ErrorKind::Usage);
        assert!(!out_of_range.to_string().contains("map.csv"));

        let no_window = Error::refusal("map.csv", EstimateError::NoWindow);
        assert_eq!(no_window.kind(), ErrorKind::Estimate);
        assert_eq!(no_window.options(), ["window"]);
        assert_eq!(no_window.estimate_error(), Some(&EstimateError::NoWindow));
        assert!(no_window.spelled(&Flags).starts_with("map.csv: "));
    }

    #[test]
    fn a_reader_s_error_keeps_its_file() {
        let error = Dataset::open("no such map.csv").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_eq!(error.read_error().unwrap().file(), Some("no such map.csv"));
    }
}
