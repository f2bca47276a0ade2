//! The map beside a simulated one, and their branches.

use rand::rngs::ChaCha8Rng;
use segproc_est::abutting::{AbuttingFit as Estimates, Measures, Spread, mapped_part};
use segproc_geom::{Fragment, Observation, Stop, Stopped};
use segproc_plot::{Chart, Figure, MapPlot, Scale, Style};
use segproc_sim::abutting::Abutting;

use super::AbuttingFit;
use crate::pictures::{by_set, orient};

/// The shares at which the comparison knows the branches' lengths are fortieths.
const STEPS: u32 = 40;

/// One pattern of the model, and one of independent placement.
#[derive(Clone, Debug)]
pub(super) struct Simulated {
    model: Seen,
    independent: Seen,
}

#[derive(Clone, Debug)]
struct Seen {
    observation: Observation<2>,
    /// For each of its traces.
    sets: Vec<Option<u16>>,
}

impl Simulated {
    pub(super) fn new(
        estimates: &Estimates,
        rng: &mut ChaCha8Rng,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut draw = |model: &Abutting| {
            let pattern = model.sample_with_stop(rng, stop)?;
            let sets = pattern.sets().to_vec();
            Ok(Seen {
                observation: Observation::exact(pattern.into_segments(), model.window()),
                sets,
            })
        };
        Ok(Self {
            model: draw(estimates.model())?,
            independent: draw(&estimates.model().independent())?,
        })
    }
}

impl AbuttingFit {
    pub(super) fn map_and_model(&self) -> Figure {
        let view = self.data.known_planar();
        let real = self.map("The map", view.observation(), &|fragment| view.set_of(fragment));
        Figure::grid(&[real, self.simulated_map("The model", &self.example.model)], 2)
    }

    pub(super) fn independent_map(&self) -> Figure {
        self.simulated_map("Independent placement", &self.example.independent)
    }

    fn simulated_map(&self, title: &str, seen: &Seen) -> Figure {
        self.map(title, &seen.observation, &|fragment| seen.sets[fragment.trace()].map(usize::from))
    }

    fn map(
        &self,
        title: &str,
        observation: &Observation<2>,
        set_of: &dyn Fn(&Fragment<2>) -> Option<usize>,
    ) -> Figure {
        let mapped = mapped_part(observation, self.estimates.model().marks().min_length());
        let title = format!("{title}: {} fragments", mapped.fragments().len());
        let mut plot = MapPlot::new(&title, observation.window());
        let paths = mapped.fragments().iter().map(|fragment| (fragment.path(), set_of(fragment)));
        by_set(&mut plot, self.data.set_names(), paths);
        orient(&mut plot, self.data.frame()).figure()
    }

    pub(super) fn branches_chart(&self) -> Figure {
        let across = Scale::linear("Share of the branches").from(0.0).to(1.0);
        let mut chart =
            Chart::new("Branch lengths", across, Scale::log("Visible length not passed"));
        let curve = |maps: &[Measures]| -> Vec<(f64, Spread)> {
            let shares = (1..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            let at = |share| Spread::of(maps.iter().filter_map(|it| it.branch_quantile(share)));
            shares.filter_map(|share| Some((share, at(share)?))).collect()
        };
        let means =
            |maps: &[Measures]| curve(maps).into_iter().map(|(share, it)| (share, it.mean()));
        let range = curve(self.comparison.model()).into_iter();
        let range: Vec<_> = range.map(|(share, it)| (share, it.min(), it.max())).collect();
        chart.band("the model's range", &range, Style::series(0));
        chart.line("independent", means(self.comparison.independent()), Style::series(1).dashed());
        chart.line("the map", means(std::slice::from_ref(self.comparison.map())), Style::strong());
        chart.figure()
    }
}
