//! Whether the tolerance makes junctions that the map does not have.

use segproc_geom::network::{Network as Graph, NodeKind, SlipKind};
use segproc_geom::{Fragment, Observation};

use super::count_slips;
use crate::error::Result;
use crate::message::Message;
use crate::run::Job;
use crate::show::{number, percent};
use crate::{Dataset, WarningKind};

/// A tolerance of this share of the mean length turns about a tenth of the crossings into abutments.
const WIDE: f64 = 0.025;

/// Near misses lie from 1 to 10 tolerances off a trace, so chance gives nine for each abutment.
const MISSES_PER_ABUTMENT: f64 = 9.0;

/// With fewer abutments than this, their ratio to the near misses is too uncertain.
const LEAST_ABUTMENTS: usize = 30;

/// Refuses a tolerance at which a trace's two ends are one place, and warns of a wide one.
pub(crate) fn check_width(data: &Dataset, observation: &Observation<2>, job: &Job) -> Result<()> {
    let fragments = observation.fragments();
    let mean_length = fragments.iter().map(Fragment::length).sum::<f64>() / fragments.len() as f64;
    let share = observation.tolerance() / mean_length;
    let message = |consequence: &str| {
        let tolerance = number(observation.tolerance());
        let mean_length = number(mean_length);
        let fault = format!(
            "the tolerance is {tolerance} and the mean visible length {mean_length}, so \
             {consequence}; give a smaller "
        );
        Message::new(fault).option("tolerance").text(", in the map's unit after any scaling")
    };
    if share >= 1.0 {
        return Err(data.unsuitable(message("no junction can be told from another")));
    }
    if share > WIDE {
        job.warn(
            WarningKind::Tolerance,
            message("many crossings and free ends count as abutments"),
        );
    }
    Ok(())
}

/// Warns if chance explains most of the abutments, as on a map whose ends were never snapped.
pub(super) fn warn_of_chance_abutments(graph: &Graph, job: &Job) {
    let abutments = graph.count(NodeKind::Abutting);
    let misses = count_slips(graph, SlipKind::Undershoot) + count_slips(graph, SlipKind::Overshoot);
    let by_chance = misses as f64 / MISSES_PER_ABUTMENT / abutments as f64;
    if abutments < LEAST_ABUTMENTS || by_chance < 0.5 {
        return;
    }
    let message = Message::new(format!(
        "ends lie on other traces hardly more often than just off them, so chance explains about \
         {} of the {abutments} abutments, and most of the slips; if the coordinates are exact, give ",
        percent(by_chance.min(1.0))
    ));
    let cure = ", and if ends were drawn near other traces without snapping, a larger one";
    job.warn(WarningKind::Tolerance, message.setting("tolerance", 0).text(cure));
}

#[cfg(test)]
mod tests {
    use segproc_geom::Trace;
    use segproc_io::Map;

    use super::*;
    use crate::{Analysis, NetworkOptions, Run, network};

    /// Whether the tolerance is warned of, for a bar with a tooth of length 1 at each of these gaps.
    fn warns(gaps: impl Iterator<Item = f64>, tolerance: f64) -> Result<bool> {
        let tooth =
            |(gap, x): (f64, u32)| Trace::straight([f64::from(x), gap], [f64::from(x), 1.0]);
        let mut traces: Vec<_> = gaps.zip(1..).flat_map(tooth).collect();
        traces.push(Trace::straight([0.0, 0.0], [traces.len() as f64 + 1.0, 0.0])?);
        let data =
            Dataset::from_map(Map::from_traces(traces, None, None, Some(tolerance))?.into())?;
        let result = network(&data, &NetworkOptions::default(), &Run::new())?;
        Ok(result.warnings().iter().any(|warning| warning.kind() == WarningKind::Tolerance))
    }

    #[test]
    fn a_wide_tolerance_is_warned_of_and_one_wider_than_the_traces_refused() {
        let snapped = || std::iter::repeat_n(0.0, 50);
        assert!(!warns(snapped(), 0.001).unwrap());
        assert!(warns(snapped(), 0.2).unwrap());
        assert_eq!(warns(snapped(), 50.0).unwrap_err().options(), ["tolerance"]);
    }

    #[test]
    fn ends_at_every_distance_abut_only_by_chance() {
        assert!(warns((0..500).map(|step| f64::from(step) * 2e-5), 0.001).unwrap());
    }
}
