//! The numbers that a kind of model takes.

use segproc_est::Estimate;

use super::Kind;
use crate::Choice;

/// A number that some kinds of model take. Front ends make an option of each.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(super) name: &'static str,
    placeholder: &'static str,
    help: &'static str,
    role: Role,
    /// A few words for the table of a fit.
    pub(crate) meaning: &'static str,
    /// What an estimate of it says, in a sentence.
    pub(crate) verdict: Option<fn(Estimate) -> String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Needed,
    Optional,
    Constant,
}

impl Parameter {
    /// One that every model of its kind needs.
    pub(super) const fn new(
        name: &'static str,
        placeholder: &'static str,
        help: &'static str,
    ) -> Self {
        Self { name, placeholder, help, role: Role::Needed, meaning: help, verdict: None }
    }

    pub(super) const fn optional(self) -> Self {
        Self { role: Role::Optional, ..self }
    }

    pub(super) const fn constant(self) -> Self {
        Self { role: Role::Constant, ..self }
    }

    pub(super) const fn meaning(self, meaning: &'static str) -> Self {
        Self { meaning, ..self }
    }

    pub(super) const fn verdict(self, verdict: fn(Estimate) -> String) -> Self {
        Self { verdict: Some(verdict), ..self }
    }

    /// The parameters of all kinds, each once.
    pub fn all() -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for parameter in Kind::ALL.iter().flat_map(|kind| kind.parameters()) {
            if all.iter().all(|known| known.name != parameter.name) {
                all.push(*parameter);
            }
        }
        all
    }

    /// The kinds that take it.
    pub fn kinds(&self) -> Vec<Kind> {
        let takes = |kind: &Kind| kind.parameters().iter().any(|own| own.name == self.name);
        Kind::ALL.iter().copied().filter(takes).collect()
    }

    /// Its name, in snake case.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What stands for its value in a line of help, such as `DISTANCE`.
    #[doc(hidden)]
    pub fn placeholder(&self) -> &'static str {
        self.placeholder
    }

    /// What it means, in one line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Whether a model may leave it out.
    pub fn is_optional(&self) -> bool {
        self.role == Role::Optional
    }

    /// Whether a fit takes it as given.
    pub fn is_constant(&self) -> bool {
        self.role == Role::Constant
    }
}
