//! From a model to something that draws patterns.

use anyhow::{Result, bail, ensure};
use rand::rngs::ChaCha8Rng;
use segproc_geom::{DirectionLaw, GeomError, Outline, Segment, Window};
use segproc_sim::gibbs::{
    BirthDeath, Checkpoint, Directional, Disc, Gibbs, GibbsModel, Radial, Sector,
};
use segproc_sim::{Germs, SimError, Stationary};

use super::laws::Directions;
use super::{Kind, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sampler {
    /// Metropolis–Hastings; the default where segments interact
    BirthDeath,
    /// Thinning, or coupling from the past where segments interact
    Exact,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub(crate) struct Sampling {
    /// Sampler of a Gibbs model
    #[arg(long)]
    sampler: Option<Sampler>,
    /// Steps of the birth–death chain [default: 50 for each segment that the window could hold]
    #[arg(long, value_name = "N", value_parser = steps)]
    steps: Option<u64>,
}

fn steps(text: &str) -> Result<u64, String> {
    let steps = crate::reading::finite(text)?;
    if (1.0..=1e15).contains(&steps) && steps.fract() == 0.0 {
        Ok(steps as u64)
    } else {
        Err("give a whole number from 1 to 1e15".into())
    }
}

/// One pattern, with what its sampler saw.
pub(crate) struct Drawn<const D: usize> {
    pub(crate) segments: Vec<Segment<D>>,
    pub(crate) statistics: Vec<(&'static str, f64)>,
    pub(crate) trace: Vec<Checkpoint>,
    pub(crate) is_drifting: bool,
}

/// With a callback for the steps made, a draw also traces its chain and works out its statistics.
type Draw<const D: usize> =
    dyn Fn(&mut ChaCha8Rng, Option<&dyn Fn(u64)>) -> Result<Drawn<D>, SimError> + Sync;

pub(crate) struct Process<const D: usize> {
    pub(crate) draw: Box<Draw<D>>,
    /// The length of each chain, if it runs any.
    pub(crate) steps: Option<u64>,
    /// The mean count by a formula, and that formula's name.
    pub(crate) prediction: Box<dyn Fn() -> Option<(f64, &'static str)> + Sync>,
    pub(crate) warnings: Vec<String>,
}

fn diameter<const D: usize>(window: &Window<D>) -> Option<f64> {
    matches!(window.outline(), Outline::Disc).then(|| window.bounds().sides()[0])
}

impl Model {
    /// NaN, which every constructor refuses, for one that is missing.
    fn get(&self, name: &str) -> f64 {
        self.parameters.get(name).copied().unwrap_or(f64::NAN)
    }

    pub(crate) fn sector(&self, window: &Window<2>) -> Result<Sector, SimError> {
        let sectors: Vec<[f64; 2]> =
            self.sectors.iter().map(|arc| arc.map(f64::to_radians)).collect();
        let psi = GeomError::require(
            "psi",
            "from 0 to 90 degrees",
            self.get("psi"),
            (0.0..=90.0).contains(&self.get("psi")),
        )?;
        Sector::new(window, self.get("delta"), self.get("epsilon"), psi.to_radians(), &sectors)
    }

    pub(crate) fn planar(&self, window: &Window<2>, sampling: Sampling) -> Result<Process<2>> {
        self.check_parameters(&[])?;
        if self.kind.needs_disc() {
            ensure!(
                diameter(window).is_some(),
                "the {} model needs a disc: --window disc:X,Y,RADIUS",
                self.kind.name()
            );
            let is_isotropic = self.direction_law::<2>()? == DirectionLaw::isotropic();
            ensure!(
                is_isotropic,
                "the {} model has isotropic reference directions, so it does not take --directions",
                self.kind.name()
            );
        }
        match self.kind {
            Kind::Poisson | Kind::Cluster | Kind::Hardcore => self.stationary(window, sampling),
            Kind::Directional => {
                let margin = GeomError::non_negative(
                    "margin",
                    self.parameters.get("margin").copied().unwrap_or(0.0),
                )?;
                let around = window.bounds().padded(margin);
                let centres = if margin > 0.0 {
                    Window::aligned_box(around.min(), around.max())?
                } else {
                    window.clone()
                };
                let mut process =
                    self.gibbs(Directional::new(&centres), window, sampling, |gibbs| {
                        let count = gibbs.baddeley_nair()?.intensity()
                            * gibbs.model().domain().window().size();
                        Some((count, "the Baddeley–Nair approximation, which ignores the edge"))
                    })?;
                if margin > 0.0 {
                    process.prediction = Box::new(|| None);
                }
                Ok(process)
            }
            Kind::Disc => self.gibbs(Disc::new(window)?, window, sampling, exact_count),
            Kind::Radial => self.gibbs(Radial::new(window)?, window, sampling, exact_count),
            Kind::Sector => self.gibbs(self.sector(window)?, window, sampling, |_| None),
        }
    }

    pub(crate) fn spatial(&self, window: &Window<3>, sampling: Sampling) -> Result<Process<3>> {
        self.check_parameters(&[])?;
        self.stationary(window, sampling)
    }

    fn stationary<const D: usize>(
        &self,
        window: &Window<D>,
        sampling: Sampling,
    ) -> Result<Process<D>>
    where
        DirectionLaw<D>: Directions,
    {
        let germs = match self.kind {
            Kind::Poisson => Germs::poisson(self.get("intensity")),
            Kind::Cluster => {
                Germs::cluster(self.get("intensity"), self.get("cluster_size"), self.get("radius"))
            }
            Kind::Hardcore => Germs::hard_core(self.get("intensity"), self.get("distance")),
            _ => bail!("the {} model is planar, and the window is 3D", self.kind.name()),
        };
        ensure!(
            sampling.steps.is_none() && sampling.sampler != Some(Sampler::BirthDeath),
            "the {} model is drawn directly, so it takes no --steps or birth-death sampler",
            self.kind.name()
        );
        let mut process = Stationary::new(
            germs?,
            self.length_law(diameter(window))?,
            self.direction_law()?,
            window,
        )?;
        if let Some(range) = self.parameters.get("length_range") {
            process = process.with_length_range(*range)?;
        }
        let independent = process.independent_segments();
        let warning = (independent > 1.0).then(|| format!("up to about {independent:.0} segments a pattern come from over a window's diagonal away, and are drawn independently of the rest"));
        let draw = move |rng: &mut ChaCha8Rng, _: Option<&dyn Fn(u64)>| {
            Ok(Drawn {
                segments: process.sample(rng),
                statistics: Vec::new(),
                trace: Vec::new(),
                is_drifting: false,
            })
        };
        Ok(Process {
            draw: Box::new(draw),
            steps: None,
            prediction: Box::new(|| None),
            warnings: warning.into_iter().collect(),
        })
    }

    /// Patterns keep only the segments that meet `view`.
    fn gibbs<M: GibbsModel<K> + Clone + 'static, const K: usize>(
        &self,
        model: M,
        view: &Window<2>,
        sampling: Sampling,
        predict: fn(&Gibbs<M, K>) -> Option<(f64, &'static str)>,
    ) -> Result<Process<2>> {
        let theta = M::TERMS.map(|term| self.get(term.parameter()));
        let gibbs = Gibbs::new(
            model,
            self.get("tau"),
            theta,
            self.length_law(diameter(view))?,
            self.direction_law()?,
        )?;
        let by_default = if gibbs.model().range().is_some() || sampling.steps.is_some() {
            Sampler::BirthDeath
        } else {
            Sampler::Exact
        };
        let mut warnings = Vec::new();
        let steps = match (
            sampling.sampler.unwrap_or(by_default),
            sampling.steps,
            gibbs.default_steps(),
        ) {
            (Sampler::Exact, Some(_), _) => bail!("the exact sampler takes no --steps"),
            (Sampler::Exact, None, _) => None,
            (Sampler::BirthDeath, None, default) => {
                Some(default.map_err(|error| anyhow::anyhow!("{error} (see --steps)"))?)
            }
            (Sampler::BirthDeath, Some(steps), default) => {
                if default.is_err() && (steps as f64) < 50.0 * gibbs.dominating_count() {
                    warnings.push(format!("the chain would need about {:.1e} steps to be sure of settling, so the pattern may be far from equilibrium", 50.0 * gibbs.dominating_count()));
                }
                Some(steps)
            }
        };
        let (predicted, view) = (gibbs.clone(), view.clone());
        let draw = move |rng: &mut ChaCha8Rng, progress: Option<&dyn Fn(u64)>| {
            let mut chain = BirthDeath::new(&gibbs);
            match (steps, progress) {
                (Some(steps), Some(progress)) => chain.run_traced(steps, rng, progress),
                (steps, _) => chain.run(steps.unwrap_or(0), rng),
            }
            let (mut segments, mut spans) = (
                if steps.is_some() { chain.pattern().to_vec() } else { gibbs.sample_exact(rng)? },
                Vec::new(),
            );
            segments.retain(|segment| {
                view.clip(segment, &mut spans);
                !spans.is_empty()
            });
            let statistics = progress.map(|_| {
                M::TERMS
                    .iter()
                    .map(|term| term.statistic())
                    .zip(gibbs.model().statistics(&segments))
                    .collect()
            });
            Ok(Drawn {
                segments,
                statistics: statistics.unwrap_or_default(),
                trace: chain.trace().to_vec(),
                is_drifting: chain.is_drifting(),
            })
        };
        Ok(Process {
            draw: Box::new(draw),
            steps,
            prediction: Box::new(move || predict(&predicted)),
            warnings,
        })
    }
}

fn exact_count<M: GibbsModel<K>, const K: usize>(
    gibbs: &Gibbs<M, K>,
) -> Option<(f64, &'static str)> {
    gibbs
        .observed_marks([0.0, f64::INFINITY])
        .map(|marks| (marks.intensity(), "the model's intensity function"))
}
