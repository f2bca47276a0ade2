//! A model's laws of length and direction.

use std::fmt::Display;

use segproc_geom::{DirectionLaw, LengthLaw, Outline, Window};
use serde::{Deserialize, Serialize};

use super::Model;
use crate::error::{Error, Result};
use crate::message::Message;

/// The shapes of the beta law that the papers give lengths in a disc.
const DISC_SHAPES: [f64; 2] = [2.0, 4.0];

#[derive(Clone, Debug)]
pub(crate) enum Law<Part> {
    Unset,
    /// A mixture of at least one.
    Parts(Vec<Part>),
    Table(Table),
}

/// A tabulated density, up to a factor. Directions are in degrees.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Table {
    pub(crate) at: Vec<f64>,
    pub(crate) value: Vec<f64>,
}

impl<Part> Law<Part> {
    pub(super) fn of(parts: Vec<Part>) -> Self {
        if parts.is_empty() { Self::Unset } else { Self::Parts(parts) }
    }

    pub(super) fn parts(&self) -> &[Part] {
        match self {
            Self::Parts(parts) => parts,
            _ => &[],
        }
    }

    pub(super) fn table(&self) -> Option<&Table> {
        match self {
            Self::Table(table) => Some(table),
            _ => None,
        }
    }
}

/// Only directions in the plane can be tabulated.
pub(super) trait FromTable: Sized {
    fn from_table(table: &Table) -> Result<Self>;
}

impl FromTable for DirectionLaw<2> {
    fn from_table(table: &Table) -> Result<Self> {
        let radians: Vec<f64> = table.at.iter().map(|degrees| degrees.to_radians()).collect();
        Ok(Self::tabulated(&radians, &table.value)?)
    }
}

impl FromTable for DirectionLaw<3> {
    fn from_table(_: &Table) -> Result<Self> {
        Err(Error::usage("it is planar, and the window is 3D"))
    }
}

/// `None` unless the window is a disc.
pub(crate) fn diameter<const D: usize>(window: &Window<D>) -> Option<f64> {
    matches!(window.outline(), Outline::Disc).then(|| window.bounds().sides()[0])
}

fn fault(subject: impl Into<Message>, cause: impl Display) -> Error {
    Error::usage(cause.to_string()).about(subject)
}

impl Model {
    pub(super) fn length_law<const D: usize>(&self, window: &Window<D>) -> Result<LengthLaw> {
        let diameter = diameter(window);
        match (&self.lengths, diameter) {
            (Law::Parts(parts), _) => {
                let mut laws = Vec::new();
                for part in parts {
                    let subject = || Message::default().setting("lengths", part);
                    let law = part.law(diameter).map_err(|cause| fault(subject(), cause))?;
                    laws.push((part.weight(), law));
                }
                let subject = Message::default().option("lengths");
                LengthLaw::mixture(laws).map_err(|cause| fault(subject, cause))
            }
            (Law::Table(table), _) => LengthLaw::tabulated(&table.at, &table.value)
                .map_err(|cause| fault("length_table", cause)),
            (Law::Unset, Some(diameter)) if self.kind.needs_disc() => {
                let [a, b] = DISC_SHAPES;
                Ok(LengthLaw::beta(a, b, diameter)?)
            }
            (Law::Unset, _) => {
                let message = self.subject().text(" needs ").option("lengths");
                Err(Error::usage(message.text(", such as exponential:0.3")))
            }
        }
    }

    pub(super) fn direction_law<const D: usize>(&self) -> Result<DirectionLaw<D>>
    where
        DirectionLaw<D>: FromTable,
    {
        match &self.directions {
            Law::Parts(parts) => {
                let mut laws = Vec::new();
                for part in parts {
                    let subject = || Message::default().setting("directions", part);
                    let law = part.law().map_err(|cause| fault(subject(), cause))?;
                    laws.push((part.weight(), law));
                }
                let subject = Message::default().option("directions");
                DirectionLaw::mixture(laws).map_err(|cause| fault(subject, cause))
            }
            Law::Table(table) => {
                DirectionLaw::from_table(table).map_err(|error| error.about("direction_table"))
            }
            Law::Unset => Ok(DirectionLaw::isotropic()),
        }
    }
}
