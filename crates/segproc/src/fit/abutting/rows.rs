//! Each measure of the comparison, with its names and its verdict.

use segproc_est::abutting::{Comparison, Measure, Measures, Spread};

use crate::show::number;

// How near the model's mean must be to a fitted measure, if the map is also outside its range.
// On the published maps it is nearer than these.
const NEAR_IN_RATIO: f64 = 0.08;
const NEAR_IN_SHARE: f64 = 0.03;
const NEAR_IN_CONNECTIONS: f64 = 0.05;

pub(super) struct Row {
    pub(super) measure: Measure,
    /// In JSON and in the table.
    pub(super) key: &'static str,
    pub(super) noun: &'static str,
    pub(super) map: Option<f64>,
    pub(super) model: Option<Spread>,
    pub(super) independent: Option<Spread>,
}

pub(super) fn all(comparison: &Comparison) -> Vec<Row> {
    let row = |&measure: &Measure| {
        let [key, noun] = match measure {
            Measure::CountIntensity => ["count_intensity", "traces per area"],
            Measure::LengthIntensity => ["length_intensity", "length per area"],
            Measure::MeanLength => ["mean_length", "mean length"],
            Measure::FreeShare => ["i_share", "share of I nodes"],
            Measure::AbuttingShare => ["y_share", "share of Y nodes"],
            Measure::CrossingShare => ["x_share", "share of X nodes"],
            Measure::ConnectionsPerBranch => ["connections_per_branch", "connections per branch"],
            Measure::Clusters => ["clusters", "number of clusters"],
            Measure::LargestCluster => ["largest_cluster", "largest cluster's share"],
            Measure::MedianBranch => ["median_branch", "median branch"],
            Measure::LongBranch => ["long_branch", "90% branch length"],
            _ => return None,
        };
        let spread = |maps: &[Measures]| Spread::of(maps.iter().filter_map(|it| it.get(measure)));
        Some(Row {
            measure,
            key,
            noun,
            map: comparison.map().get(measure),
            model: spread(comparison.model()),
            independent: spread(comparison.independent()),
        })
    };
    Measure::ALL.iter().filter_map(row).collect()
}

impl Row {
    /// How the model errs, if the map is outside its range.
    pub(super) fn departure(&self) -> Option<&'static str> {
        let (map, model) = self.map.zip(self.model).filter(|(map, model)| !model.holds(*map))?;
        Some(if model.mean() > map { "too high" } else { "too low" })
    }

    /// Whether a fitted measure is missed by more than chance, and by enough to matter.
    pub(super) fn is_misfit(&self) -> bool {
        let Some((map, model)) = self.map.zip(self.model) else { return false };
        let near = match self.measure {
            Measure::FreeShare | Measure::AbuttingShare | Measure::CrossingShare => NEAR_IN_SHARE,
            Measure::ConnectionsPerBranch => NEAR_IN_CONNECTIONS,
            _ => NEAR_IN_RATIO * map,
        };
        self.measure.is_fitted() && !model.holds(map) && (model.mean() - map).abs() > near
    }

    pub(super) fn show(&self, value: Option<f64>) -> String {
        match (value, self.measure) {
            (None, _) => "-".to_owned(),
            (Some(count), Measure::Clusters) => format!("{count:.0}"),
            (Some(share), Measure::FreeShare | Measure::AbuttingShare | Measure::CrossingShare) => {
                format!("{share:.3}")
            }
            (Some(value), _) => number(value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fitted_measure_that_is_both_outside_and_far_is_a_misfit() {
        let verdict = |measure, map, model: [f64; 2]| {
            let model = Spread::of(model);
            let row = Row { measure, key: "", noun: "", map: Some(map), model, independent: None };
            (row.departure(), row.is_misfit())
        };
        assert_eq!(verdict(Measure::MeanLength, 2.0, [1.9, 3.0]), (None, false));
        assert_eq!(verdict(Measure::MeanLength, 2.0, [2.01, 2.1]), (Some("too high"), false));
        assert_eq!(verdict(Measure::MeanLength, 2.0, [1.0, 1.5]), (Some("too low"), true));
        assert_eq!(verdict(Measure::Clusters, 2.0, [5.0, 9.0]), (Some("too high"), false));
    }
}
