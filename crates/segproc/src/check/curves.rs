//! How each of the test's curves is named and read.

use segproc_est::gibbs::{Envelope, Summary};

use crate::show::{listed, number};

/// Angles come in classes of 15°, each given by its middle.
const HALF_CLASS: f64 = 7.5;

pub(super) struct Names {
    /// In JSON and in the table.
    pub(super) key: &'static str,
    pub(super) title: &'static str,
    pub(super) across: &'static str,
    pub(super) up: &'static str,
}

pub(super) fn names(envelope: &Envelope) -> Names {
    match envelope.summary() {
        Summary::Crossings => Names {
            key: "crossings",
            title: "Crossings on each trace",
            across: "Crossings",
            up: "Share of traces with at least so many",
        },
        Summary::Angles => Names {
            key: "angles",
            title: "Crossing angles",
            across: "Angle in degrees, in classes of 15",
            up: "Crossings for each trace",
        },
        _ => Names {
            key: "distances",
            title: "Distances between centres",
            across: "Distance",
            up: "Share with a neighbour so near",
        },
    }
}

/// A place on a curve as users see it: angles are in degrees, without the conversion's rounding.
fn shown(envelope: &Envelope, at: f64) -> f64 {
    if envelope.summary() == Summary::Angles { (at.to_degrees() * 1e9).round() / 1e9 } else { at }
}

/// The map's curve and its envelope at one place.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) at: f64,
    pub(super) observed: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

pub(super) fn points(envelope: &Envelope) -> impl Iterator<Item = Point> + '_ {
    (0..envelope.at().len()).map(|k| Point {
        at: shown(envelope, envelope.at()[k]),
        observed: envelope.observed()[k],
        lower: envelope.lower()[k],
        upper: envelope.upper()[k],
    })
}

/// What the map has too little or too much of on one curve.
pub(super) fn departures(envelope: &Envelope) -> Vec<String> {
    let describe = |places: &[f64], amount: &str, suggestion: &str| {
        let first = shown(envelope, *places.first()?);
        let last = shown(envelope, *places.last()?);
        Some(match envelope.summary() {
            Summary::Crossings if first == 1.0 => format!("too {amount} traces that are crossed"),
            Summary::Crossings => format!("too {amount} traces with {first} or more crossings"),
            Summary::Angles => {
                let middles: Vec<f64> = places.iter().map(|at| shown(envelope, *at)).collect();
                format!("too {amount} crossings at {}", angle_ranges(&middles))
            }
            _ => format!(
                "too {amount} centres within {} of another, which suggests {suggestion}",
                number(last)
            ),
        })
    };
    let [below, above] = envelope.departures();
    let too_few = describe(&below, "few", "regular spacing");
    let too_many = describe(&above, "many", "clustering");
    too_few.into_iter().chain(too_many).collect()
}

/// The classes with these middles, in degrees, with only neighbours joined into one range.
fn angle_ranges(middles: &[f64]) -> String {
    let runs = middles.chunk_by(|one, next| one + HALF_CLASS >= next - HALF_CLASS);
    listed(
        runs.map(|run| format!("{}° to {}°", run[0] - HALF_CLASS, run[run.len() - 1] + HALF_CLASS)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_angles_holds_only_classes_that_depart() {
        assert_eq!(angle_ranges(&[37.5]), "30° to 45°");
        assert_eq!(angle_ranges(&[7.5, 67.5, 82.5]), "0° to 15° and 60° to 90°");
    }
}
