//! From a model to something that draws patterns.

use rand::rngs::ChaCha8Rng;
use segproc_geom::{DirectionLaw, Segment, Stop, Window};
use segproc_sim::SimError;
use segproc_sim::gibbs::Checkpoint;

use super::kinds::Recipe;
use super::laws::diameter;
use super::{Model, stationary};
use crate::choice::choices;
use crate::error::{Error, Result, require};
use crate::warning::Warning;

/// Years of work, and still exact as an `f64`.
const MOST_STEPS: u64 = 1_000_000_000_000_000;

choices! {
    /// A sampler of a Gibbs model.
    pub enum Sampler {
        BirthDeath("birth-death", "Metropolis–Hastings; the default where segments interact"),
        Exact("exact", "Thinning, or coupling from the past where segments interact"),
    }
}

/// What users ask of the sampler.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sampling {
    pub(crate) sampler: Option<Sampler>,
    pub(crate) steps: Option<u64>,
}

impl Sampling {
    pub(crate) fn new(sampler: Option<Sampler>, steps: Option<u64>) -> Result<Self> {
        let is_in_range = steps.is_none_or(|steps| (1..=MOST_STEPS).contains(&steps));
        require("steps", "from 1 to 1e15", is_in_range)?;
        Ok(Self { sampler, steps })
    }

    /// For a model that runs no chain.
    pub(super) fn require_direct(self, model: &Model) -> Result<()> {
        if self.steps.is_none() && self.sampler != Some(Sampler::BirthDeath) {
            return Ok(());
        }
        let message = model.subject().text(" is drawn directly, so it takes no ").option("steps");
        Err(Error::usage(message.text(" or birth-death sampler")))
    }
}

/// A model in a window, ready to be sampled.
pub(crate) trait Process<const D: usize>: Sync {
    /// One pattern: the whole segments that meet the window.
    fn draw(&self, rng: &mut ChaCha8Rng, stop: &Stop) -> Result<Vec<Segment<D>>, SimError>;

    /// The same pattern, with what its sampler saw. `advance` is told of a chain's steps.
    fn draw_recorded(
        &self,
        rng: &mut ChaCha8Rng,
        stop: &Stop,
        _advance: &dyn Fn(u64),
    ) -> Result<(Vec<Segment<D>>, Record), SimError> {
        Ok((self.draw(rng, stop)?, Record::default()))
    }

    /// The length of each chain, if it runs any.
    fn steps(&self) -> Option<u64> {
        None
    }

    fn prediction(&self) -> Option<Prediction> {
        None
    }

    /// The memory that drawing one pattern takes, counted in segments.
    fn load(&self) -> f64;

    /// The steps or draws that one pattern takes.
    fn work(&self) -> f64 {
        self.load()
    }

    /// How its patterns may fall short of the model.
    fn warning(&self) -> Option<Warning>;
}

/// What a sampler saw while it drew one pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub(crate) statistics: Vec<Statistic>,
    pub(crate) trace: Vec<Checkpoint>,
    pub(crate) is_drifting: bool,
    /// Each segment's index in [`Model::set_names`]; empty for kinds that have no sets.
    pub(crate) sets: Vec<Option<u16>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statistic {
    pub(crate) name: &'static str,
    pub(crate) value: f64,
}

/// The mean count, as a formula gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prediction {
    pub(crate) count: f64,
    pub(crate) formula: &'static str,
}

impl Model {
    pub(crate) fn planar(
        &self,
        window: &Window<2>,
        sampling: Sampling,
    ) -> Result<Box<dyn Process<2>>> {
        self.require_traces_to_copy()?;
        self.check_parameters(|parameter| !parameter.is_optional())?;
        if self.kind.needs_disc() {
            self.check_disc(window)?;
        }
        match &self.kind.entry().recipe {
            Recipe::Stationary(recipe) => {
                stationary::process((recipe.planar)(self)?, self, window, sampling)
            }
            Recipe::Gibbs(recipe) => (recipe.process)(self, window, sampling),
            Recipe::Sequential(process) => process(self, window, sampling),
        }
    }

    pub(crate) fn spatial(
        &self,
        window: &Window<3>,
        sampling: Sampling,
    ) -> Result<Box<dyn Process<3>>> {
        self.check_parameters(|parameter| !parameter.is_optional())?;
        match &self.kind.entry().recipe {
            Recipe::Stationary(recipe) => {
                stationary::process((recipe.spatial)(self)?, self, window, sampling)
            }
            Recipe::Gibbs(_) | Recipe::Sequential(_) => {
                Err(Error::usage(self.subject().text(" is planar, and the window is 3D")))
            }
        }
    }

    fn check_disc(&self, window: &Window<2>) -> Result<()> {
        if diameter(window).is_none() {
            let message =
                self.subject().text(" needs a disc: ").setting("window", "disc:X,Y,RADIUS");
            return Err(Error::usage(message));
        }
        if self.direction_law::<2>()? != DirectionLaw::isotropic() {
            let fault = " has isotropic reference directions, so it does not take ";
            return Err(Error::usage(self.subject().text(fault).option("directions")));
        }
        Ok(())
    }
}
