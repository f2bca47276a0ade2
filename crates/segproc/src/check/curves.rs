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
    let [below, above] = envelope
        .departures()
        .map(|places| -> Vec<f64> { places.into_iter().map(|at| shown(envelope, at)).collect() });
    let describe = match envelope.summary() {
        Summary::Crossings => of_crossings,
        Summary::Angles => of_angles,
        _ => return of_distances(&below, &above),
    };
    describe("few", &below).into_iter().chain(describe("many", &above)).collect()
}

fn of_crossings(amount: &str, counts: &[f64]) -> Option<String> {
    let least = *counts.first()?;
    Some(if least == 1.0 {
        format!("too {amount} traces that are crossed")
    } else {
        format!("too {amount} traces with {least} or more crossings")
    })
}

fn of_angles(amount: &str, middles: &[f64]) -> Option<String> {
    (!middles.is_empty()).then(|| format!("too {amount} crossings at {}", angle_ranges(middles)))
}

/// The departure at the shortest distance comes first, and only it draws a conclusion: too many near
/// neighbours and too few farther off are clusters with empty ground between, not regular spacing too.
/// The distances must be in rising order.
fn of_distances(below: &[f64], above: &[f64]) -> Vec<String> {
    let start = |distances: &[f64]| distances.first().copied().unwrap_or(f64::INFINITY);
    let few = ("few", below);
    let many = ("many", above);
    let ((near_amount, near), (far_amount, far), conclusion) = if start(below) < start(above) {
        (few, many, "regular spacing")
    } else {
        (many, few, "clustering")
    };
    let phrase = |amount: &str, distance: &f64| {
        format!("too {amount} centres within {} of another", number(*distance))
    };
    // The curve may come back to the first side farther off, where that says nothing of neighbours.
    let reach = near.iter().rfind(|distance| **distance < start(far));
    let first = reach.map(|it| format!("{}, which suggests {conclusion}", phrase(near_amount, it)));
    first.into_iter().chain(far.last().map(|it| phrase(far_amount, it))).collect()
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

    #[test]
    fn only_the_departure_at_the_shortest_distance_draws_a_conclusion() {
        let clustered = "too many centres within 1.13 of another, which suggests clustering";
        let regular = "too few centres within 1.13 of another, which suggests regular spacing";
        let (near, far) = ([0.16, 1.13], [1.45, 1.61]);
        assert!(of_distances(&[], &[]).is_empty());
        assert_eq!(of_distances(&[], &near), [clustered]);
        assert_eq!(of_distances(&near, &[]), [regular]);
        let gaps = "too few centres within 1.61 of another";
        assert_eq!(of_distances(&far, &near), [clustered, gaps]);
        assert_eq!(of_distances(&near, &far), [regular, "too many centres within 1.61 of another"]);
        assert_eq!(of_distances(&far, &[0.16, 1.13, 2.0]), [clustered, gaps]);
    }
}
