//! The pictures that several commands draw.

use segproc_est::directions::{DirectionSample, Weighting};
use segproc_geom::{Axis, Fragment, Observation};
use segproc_io::Map;
use segproc_plot::{Figure, MapPlot, Rose, Stereonet, Style};

use crate::sets::Sets;

/// More sets than colours would not be told apart.
const MOST_COLOURS: usize = 7;

/// The sets that get a colour of their own, then the rest: each with its label, style and fragments.
pub(crate) fn coloured<const D: usize>(
    map: &Map<D>,
    sets: &Sets<D>,
) -> Vec<(String, Style, Observation<D>)> {
    let shown = sets.names.len().min(MOST_COLOURS);
    let mut layers: Vec<_> = (0..shown)
        .map(|set| (sets.names[set].clone(), Style::series(set), sets.observation(set)))
        .collect();
    let rest =
        map.observation().select(|fragment| sets.of(fragment).is_none_or(|set| set >= shown));
    layers.push(if shown == 0 {
        (String::new(), Style::series(0), rest)
    } else {
        ("others".to_owned(), Style::muted(), rest)
    });
    layers.retain(|layer| !layer.2.fragments().is_empty());
    layers
}

/// The map with its sets coloured and its cut ends marked.
pub(crate) fn trace_map<const D: usize>(
    map: &Map<D>,
    layers: &[(String, Style, Observation<D>)],
) -> Figure {
    let observation = map.observation();
    let mut plot = MapPlot::new("The traces in their window", observation.window());
    for (label, style, set) in layers {
        plot.traces(
            if label.is_empty() { "trace" } else { label },
            set.fragments().iter().map(Fragment::path),
            *style,
        );
    }
    let ends = observation
        .fragments()
        .iter()
        .flat_map(|fragment| fragment.path().ends().into_iter().zip(fragment.cut()));
    plot.marks(
        "end cut by the window",
        ends.filter(|(_, cut)| *cut).map(|(end, _)| end),
        Style::strong(),
    );
    plot.y_down(map.frame().y_down()).figure()
}

/// A rose whose petals are stacked by set.
pub(crate) fn rose<const D: usize>(
    layers: &[(String, Style, Observation<D>)],
    bins: usize,
    weighting: Weighting,
) -> Rose {
    let by_length = weighting == Weighting::Length;
    let amount = |set: &Observation<D>| -> f64 {
        let seen_from_above = |fragment: &Fragment<D>| {
            fragment.axis().map_or(0.0, |axis| axis.vector()[0].hypot(axis.vector()[1]))
        };
        set.fragments()
            .iter()
            .map(
                |fragment| {
                    if by_length { fragment.length() * seen_from_above(fragment) } else { 1.0 }
                },
            )
            .sum()
    };
    let total: f64 = layers.iter().map(|layer| amount(&layer.2)).sum();
    let mut rose =
        Rose::new(if by_length { "Directions, by length" } else { "Directions, by count" });
    for (label, style, set) in layers {
        if let Ok(sample) = DirectionSample::new(set).and_then(|sample| sample.plan_view()) {
            let share = amount(set) / total;
            rose.petals(
                label,
                sample.histogram(bins, weighting).into_iter().map(|within| share * within),
                *style,
            );
        }
    }
    rose
}

/// An axis of a pattern that is known to be 3D.
pub(crate) fn spatial<const D: usize>(axis: Axis<D>) -> Option<Axis<3>> {
    Axis::new([0, 1, 2].map(|k| axis.vector().get(k).copied().unwrap_or(0.0)))
}

pub(crate) fn stereonet<const D: usize>(layers: &[(String, Style, Observation<D>)]) -> Stereonet {
    let mut net = Stereonet::new("Directions");
    for (label, style, set) in layers {
        net.points(
            label,
            &set.fragments()
                .iter()
                .filter_map(|fragment| spatial(fragment.axis()?))
                .collect::<Vec<_>>(),
            *style,
        );
    }
    net
}

/// Trend clockwise from north and plunge below the horizontal, in radians, with z up.
pub(crate) fn trend_and_plunge(axis: Axis<3>) -> [f64; 2] {
    let down = if axis.vector().z > 0.0 { -axis.vector() } else { axis.vector() };
    [down.x.atan2(down.y).rem_euclid(std::f64::consts::TAU), down.z.abs().min(1.0).asin()]
}

pub(crate) const ROSE_CAPTION: &str =
    "An equal-area rose: a petal's area is its share. North is up, and azimuths run clockwise.";
pub(crate) const STEREONET_CAPTION: &str =
    "Each point is one fibre's direction, with x east, y north and z up.";
