//! Models of segment processes: to simulate, fit, test and store.

pub(crate) mod copied;
mod file;
pub(crate) mod fitting;
mod gibbs;
pub(crate) mod kinds;
pub(crate) mod laws;
pub(crate) mod memory;
mod parameter;
pub(crate) mod process;
mod site;
mod stationary;

use std::collections::BTreeMap;

use segproc_geom::{DirectionSpec, LengthSpec};

use self::copied::CopiedTraces;
pub use self::kinds::Kind;
use self::laws::Law;
pub use self::parameter::Parameter;
pub use self::process::Sampler;
use self::site::Site;
use crate::Choice;
use crate::error::{Error, ErrorKind, Result};
use crate::message::Message;

/// Everything that defines a process: its kind, parameters, laws and window. Angles are in degrees.
///
/// A model may be incomplete while it is built. The analysis that takes it says what is missing.
///
/// ```
/// use segproc::geom::Window;
/// use segproc::{Kind, Model};
///
/// let model = Model::directional(200.0, -2.0)
///     .with_lengths(["fixed:0.1".parse()?])
///     .with_directions(["vonmises:30,2".parse()?])
///     .with_window(Window::disc([0.0, 0.0], 1.0)?);
///
/// let stored = Model::from_toml(&model.to_toml())?;
/// assert_eq!(stored.kind(), Kind::Directional);
/// assert_eq!(stored.parameter("a"), Some(-2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    kind: Kind,
    parameters: BTreeMap<String, f64>,
    sectors: Vec<[f64; 2]>,
    pub(crate) lengths: Law<LengthSpec>,
    pub(crate) directions: Law<DirectionSpec>,
    /// Only the abutting model has them.
    traces: Option<CopiedTraces>,
    site: Site,
    /// The file that it was loaded from.
    origin: Option<String>,
}

impl Model {
    /// A model with nothing set. Each kind also has a constructor that takes its parameters.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            parameters: BTreeMap::new(),
            sectors: Vec::new(),
            lengths: Law::Unset,
            directions: Law::Unset,
            traces: None,
            site: Site::default(),
            origin: None,
        }
    }

    /// Sets one of [`Kind::parameters`].
    #[must_use]
    pub fn with_parameter(mut self, name: &str, value: f64) -> Self {
        self.parameters.insert(name.to_owned(), value);
        self
    }

    /// Sets the law of lengths, which is a mixture if it has several parts.
    #[must_use]
    pub fn with_lengths(self, parts: impl IntoIterator<Item = LengthSpec>) -> Self {
        Self { lengths: Law::of(parts.into_iter().collect()), ..self }
    }

    /// Sets the law of directions, which is otherwise isotropic.
    #[must_use]
    pub fn with_directions(self, parts: impl IntoIterator<Item = DirectionSpec>) -> Self {
        Self { directions: Law::of(parts.into_iter().collect()), ..self }
    }

    /// Sets the arcs `[from, to]` of [`Kind::Sector`], in degrees anticlockwise from +x.
    #[must_use]
    pub fn with_sectors(self, sectors: &[[f64; 2]]) -> Self {
        Self { sectors: sectors.to_vec(), ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// A parameter's value, if it is set.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.get(name).copied()
    }

    /// The names of the sets that its traces belong to. Only a fitted abutting model can have any.
    pub fn set_names(&self) -> &[String] {
        self.traces.as_ref().map_or(&[], |traces| &traces.set_names)
    }

    /// The length below which the map that it copies has no fragment; 0 if there is none.
    pub(crate) fn min_length(&self) -> f64 {
        self.traces.as_ref().map_or(0.0, |traces| traces.marks.min_length())
    }

    /// For a kind's constructor.
    fn with(self, parameter: Parameter, value: f64) -> Self {
        self.with_parameter(parameter.name, value)
    }

    fn optional(&self, parameter: Parameter) -> Option<f64> {
        self.parameter(parameter.name)
    }

    /// NaN, which every constructor refuses, for one that is missing.
    fn value(&self, parameter: Parameter) -> f64 {
        self.optional(parameter).unwrap_or(f64::NAN)
    }

    pub(crate) fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// Only what a fit takes as given: the kind and its constants.
    pub(crate) fn constants(&self) -> Self {
        let mut constants = Self::new(self.kind).with_sectors(&self.sectors);
        constants.parameters = self.parameters.clone();
        for parameter in self.kind.parameters().iter().filter(|it| !it.is_constant()) {
            constants.parameters.remove(parameter.name);
        }
        constants
    }

    /// "the KIND model", to start a message.
    pub(crate) fn subject(&self) -> Message {
        Message::new(format!("the {} model", self.kind.name()))
    }

    /// Checks that it has no parameter that its kind does not take, and each that `is_needed`.
    pub(crate) fn check_parameters(&self, is_needed: fn(&Parameter) -> bool) -> Result<()> {
        let definition = self.kind.entry();
        let is_known = |name: &str| definition.parameters.iter().any(|it| it.name == name);
        let names = self.parameters.keys().map(String::as_str);
        let mut extra: Vec<&str> = names.filter(|name| !is_known(name)).collect();
        let needed = definition.parameters.iter().filter(|it| is_needed(it));
        let mut missing: Vec<&str> =
            needed.filter(|it| self.optional(**it).is_none()).map(Parameter::name).collect();
        match (definition.takes_sectors, self.sectors.is_empty()) {
            (false, false) => extra.push("sectors"),
            (true, true) => missing.push("sectors"),
            _ => {}
        }
        if !extra.is_empty() {
            return Err(Error::usage(self.subject().text(" does not take ").option_list(&extra)));
        }
        if !missing.is_empty() {
            return Err(Error::usage(self.subject().text(" needs ").option_list(&missing)));
        }
        Ok(())
    }

    /// A fault in a model is one in its file, or else the caller's. `aside` follows the file's name.
    pub(crate) fn blame(&self, error: Error, aside: Message) -> Error {
        match self.origin() {
            Some(path) => error.with_kind(ErrorKind::Input).about(Message::new(path).then(aside)),
            None => error.with_kind(ErrorKind::Usage),
        }
    }
}

impl From<Kind> for Model {
    fn from(kind: Kind) -> Self {
        Self::new(kind)
    }
}

impl From<&Self> for Model {
    fn from(model: &Self) -> Self {
        model.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(model: &Model) -> String {
        let checked = model.check_parameters(|parameter| !parameter.is_optional());
        checked.unwrap_err().spelled(&crate::Flags)
    }

    #[test]
    fn missing_and_foreign_parameters_are_named() {
        let bare = Model::new(Kind::Cluster).with_parameter("radius", 1.0);
        assert_eq!(fault(&bare), "the cluster model needs --intensity and --cluster-size");
        let mixed = Model::poisson(1.0).with_parameter("tau", 1.0).with_sectors(&[[0.0, 9.0]]);
        assert_eq!(fault(&mixed), "the poisson model does not take --tau and --sectors");
    }
}
