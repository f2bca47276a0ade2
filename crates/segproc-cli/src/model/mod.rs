//! A model as flags and model files give it.

mod file;
mod laws;
mod process;

use std::collections::BTreeMap;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

pub(crate) use self::process::{Drawn, Process, Sampling};
use crate::reading::finite;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// Independent segments
    Poisson,
    /// Matérn clusters of segments
    Cluster,
    /// Segments whose left ends keep their distance (Matérn II)
    Hardcore,
    /// Segments that avoid crossing
    Directional,
    /// Segments in a disc, drawn to or from its rim
    Disc,
    /// As disc, with radial or tangential directions (Model I)
    Radial,
    /// Stress fibres in a cell, by sector and with repulsion (Model II)
    Sector,
}

impl Kind {
    pub(crate) fn name(self) -> String {
        self.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
    }

    /// The parameters that it needs, and those that it may have.
    fn parameters(self) -> [&'static [&'static str]; 2] {
        match self {
            Self::Poisson => [&["intensity"], &["length_range"]],
            Self::Cluster => [&["intensity", "cluster_size", "radius"], &["length_range"]],
            Self::Hardcore => [&["intensity", "distance"], &["length_range"]],
            Self::Directional => [&["tau", "a"], &["margin"]],
            Self::Disc => [&["tau", "b"], &[]],
            Self::Radial => [&["tau", "b", "q"], &[]],
            Self::Sector => [&["tau", "q1", "q2", "v", "a", "delta", "epsilon", "psi"], &[]],
        }
    }

    pub(crate) fn needs_disc(self) -> bool {
        matches!(self, Self::Disc | Self::Radial | Self::Sector)
    }
}

/// Everything that defines a process. Laws and the window are kept in the words of their flags, and
/// angles are in degrees. This is the layout of a model file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Model {
    format: u32,
    pub(crate) kind: Kind,
    window: Option<String>,
    scale: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    y_down: bool,
    crs: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) lengths: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) directions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) sectors: Vec<[f64; 2]>,
    pub(crate) parameters: BTreeMap<String, f64>,
    pub(crate) length_table: Option<Table>,
    pub(crate) direction_table: Option<Table>,
}

/// A tabulated density, up to a factor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Table {
    pub(crate) at: Vec<f64>,
    pub(crate) value: Vec<f64>,
}

/// The constants of the sector model, which are given and never fitted.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Constants of the sector model")]
pub(crate) struct SectorArgs {
    /// Width of the rim in which directions are pulled
    #[arg(long, value_name = "DISTANCE", value_parser = finite)]
    delta: Option<f64>,
    /// Distance within which nearly parallel segments repel
    #[arg(long, value_name = "DISTANCE", value_parser = finite)]
    epsilon: Option<f64>,
    /// Angle within which segments count as parallel
    #[arg(long, value_name = "DEGREES", value_parser = finite)]
    psi: Option<f64>,
    /// Arcs where q2 acts and q1 does not, in degrees anticlockwise from +x
    #[arg(long, value_name = "FROM:TO,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = arc)]
    sectors: Vec<[f64; 2]>,
}

fn arc(text: &str) -> Result<[f64; 2], String> {
    let (from, to) = text.split_once(':').ok_or("write sectors like -30:60,90:150")?;
    Ok([finite(from)?, finite(to)?])
}

impl SectorArgs {
    pub(crate) fn apply(&self, model: &mut Model) {
        model.set([("delta", self.delta), ("epsilon", self.epsilon), ("psi", self.psi)]);
        if !self.sectors.is_empty() {
            model.sectors.clone_from(&self.sectors);
        }
    }
}

impl Model {
    /// Sets the parameters that are given.
    pub(crate) fn set<'a>(&mut self, parameters: impl IntoIterator<Item = (&'a str, Option<f64>)>) {
        self.parameters.extend(
            parameters.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))),
        );
    }

    /// Checks that it has no parameter that its kind does not take, and all that it needs but `except`.
    pub(crate) fn check_parameters(&self, except: &[&str]) -> anyhow::Result<()> {
        let ([needed, optional], is_sector) = (self.kind.parameters(), self.kind == Kind::Sector);
        let flags = |names: Vec<&str>| {
            crate::show::listed(names.iter().map(|name| format!("--{}", name.replace('_', "-"))))
        };
        let given = self
            .parameters
            .keys()
            .map(String::as_str)
            .chain((!self.sectors.is_empty() && !is_sector).then_some("sectors"));
        let extra: Vec<&str> =
            given.filter(|name| !needed.contains(name) && !optional.contains(name)).collect();
        anyhow::ensure!(
            extra.is_empty(),
            "the {} model does not take {}",
            self.kind.name(),
            flags(extra)
        );
        let missing = needed
            .iter()
            .copied()
            .filter(|name| !self.parameters.contains_key(*name) && !except.contains(name));
        let missing: Vec<&str> =
            missing.chain((self.sectors.is_empty() && is_sector).then_some("sectors")).collect();
        anyhow::ensure!(
            missing.is_empty(),
            "the {} model needs {}",
            self.kind.name(),
            flags(missing)
        );
        Ok(())
    }
}
