//! The results as tables.

use segproc_geom::Fragment;
use segproc_io::{Geometry, Layer, Value};

use super::{Curve, LengthEstimates};
use crate::dataset::{View, carried_names};
use crate::orientation::{Attitude, from_above, in_space};
use crate::per_set::PerSet;
use crate::{Choice, styles};

/// A row for each point of each curve. The pooled rows have no set.
pub(super) fn curves(estimates: &PerSet<LengthEstimates>) -> Layer<'_> {
    let rows = estimates.all().flat_map(|(set, estimates)| {
        estimates.curves().iter().flat_map(move |curve| curve_rows(set, curve))
    });
    Layer::table("curves", &["set", "method", "t", "cdf", "lower", "upper"], rows)
}

fn curve_rows(set: Option<&str>, curve: &Curve) -> impl Iterator<Item = Vec<Value>> {
    curve.points().into_iter().map(move |point| {
        vec![
            set.into(),
            curve.method().name().into(),
            point.length().into(),
            point.share().into(),
            point.lower().into(),
            point.upper().into(),
        ]
    })
}

pub(super) fn fragments<const D: usize>(view: View<'_, D>) -> Layer<'_> {
    let directions: &[&str] = if D == 2 { &["azimuth"] } else { &["trend", "plunge"] };
    let mut columns = [&["trace", "set", "length"], directions, &["cut_ends"]].concat();
    let carried = carried_names(view.map.attribute_names(), &columns);
    columns.extend(carried.iter().map(String::as_str));
    let attributes = 0..carried.len();
    let rows = view.observation().fragments().iter().map(move |fragment| {
        let mut values: Vec<Value> = vec![
            view.map.id_of(fragment.trace()).into(),
            view.set_name_of(fragment).into(),
            fragment.length().into(),
        ];
        values.extend(direction_cells(fragment));
        values.push(fragment.cut_ends().into());
        values.extend(attributes.clone().map(|it| view.map.attribute_of(fragment.trace(), it)));
        (Geometry::line(fragment.path(), view.map.frame()), values)
    });
    let by_set = styles::sets("set", view.set_names());
    Layer::new("fragments", &columns, rows)
        .with_styles([styles::cut_ends()].into_iter().chain(by_set))
}

/// In degrees; empty for a closed loop.
fn direction_cells<const D: usize>(fragment: &Fragment<D>) -> Vec<Value> {
    let axis = fragment.axis().map(in_space);
    if D == 2 {
        return vec![axis.and_then(from_above).map(|axis| axis.azimuth().to_degrees()).into()];
    }
    let attitude = axis.map(Attitude::of);
    vec![
        attitude.as_ref().map(|attitude| attitude.trend.to_degrees()).into(),
        attitude.as_ref().map(|attitude| attitude.plunge.to_degrees()).into(),
    ]
}
