//! What users must know about a result.

use std::fmt;

use segproc_io::{ReadWarning, ReadWarningKind};

use crate::message::{Fields, Message, Spelling};

/// Something that changes the answer or its meaning, with what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: Message,
    /// The reading option that cures it, which a reader's sentence does not spell.
    cure: Option<&'static str>,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Something in a file was skipped, ignored or guessed.
    Reading(ReadWarningKind),
    /// The chosen method does not use an option that was set.
    IgnoredOption,
    /// There is no window, so nothing is corrected for the edge.
    NoWindow,
    /// What lies near the boundary changes the answer.
    EdgeCheck,
    /// The window is too thin in some directions for the estimates to hold.
    ThinWindow,
    /// The lengths may have no mean.
    HeavyTail,
    /// The traces are too few for the intervals to hold.
    FewTraces,
    /// A part of the result is missing, such as one set's estimate.
    PartMissing,
    /// Some traces look like slips in digitising.
    Slips,
    /// Bent traces were taken as straight.
    BentTraces,
    /// A fitted parameter was held at the edge of its range.
    HeldAtZero,
    /// The estimate does not explain the data.
    PoorFit,
    /// The probes leave a direction nearly unseen.
    UnevenProbes,
    /// A chain or an iteration may have ended too soon.
    NotSettled,
    /// The simulations are too few for the level.
    TooFewSimulations,
    /// Part of a simulated pattern only approximates the model.
    Approximate,
    /// The pattern's coordinates need reading options.
    Coordinates,
    /// The tolerance makes junctions that the map may not have.
    Tolerance,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), cure: None }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The options that it concerns, in snake case.
    pub fn options(&self) -> Vec<&str> {
        let mut options = self.message.options();
        options.extend(self.cure);
        options
    }

    /// The sentence in a front end's words.
    pub fn spelled(&self, spelling: &dyn Spelling) -> String {
        self.message.spelled(spelling)
    }
}

impl From<&ReadWarning> for Warning {
    fn from(warning: &ReadWarning) -> Self {
        Self {
            kind: WarningKind::Reading(warning.kind()),
            message: Message::new(warning.to_string()),
            cure: warning.option(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&Fields))
    }
}

/// An option that only some methods use. Each analysis lists its own for
/// [`Job::warn_of_ignored`](crate::run::Job::warn_of_ignored).
pub(crate) struct Conditional {
    pub(crate) name: &'static str,
    /// Whether it differs from its default.
    pub(crate) is_set: bool,
    pub(crate) is_used: bool,
    /// Completes "it is only for".
    pub(crate) purpose: Message,
}

impl Conditional {
    pub(crate) fn into_warning(self) -> Option<Warning> {
        if self.is_used || !self.is_set {
            return None;
        }
        let message = Message::default()
            .option(self.name)
            .text(" is ignored, since it is only for ")
            .then(self.purpose)
            .text("; choose that, or leave it out");
        Some(Warning::new(WarningKind::IgnoredOption, message))
    }
}
