//! One estimate for the whole map, and one for each of its sets.

use segproc_est::EstimateError;
use segproc_geom::Observation;
use segproc_sim::parallel;
use serde_json::{Map, Value};

use crate::dataset::{Description, View};
use crate::run::Job;
use crate::warning::WarningKind;

#[derive(Clone, Debug)]
pub(crate) struct PerSet<T> {
    pub(crate) pooled: T,
    sets: Vec<Outcome<T>>,
}

#[derive(Clone, Debug)]
struct Outcome<T> {
    name: String,
    estimates: Result<T, EstimateError>,
}

/// A set that has an estimate.
pub(crate) struct Estimated<'a, T> {
    /// Its place among all the sets, which picks its colour.
    pub(crate) index: usize,
    pub(crate) name: &'a str,
    pub(crate) estimates: &'a T,
}

impl<T: Send> PerSet<T> {
    /// Estimates the whole and the sets side by side. A set may fail, but the whole must not.
    pub(crate) fn new<const D: usize>(
        view: View<D>,
        job: &Job,
        estimate: impl Fn(&Observation<D>, Description) -> Result<T, EstimateError> + Sync,
    ) -> Result<Self, EstimateError> {
        let describe_and_estimate = |observation: &Observation<D>, features: usize| {
            estimate(observation, Description::new(observation, features))
        };
        let of_set = |set: usize| {
            job.stop().check()?;
            describe_and_estimate(&view.select(set), view.features_in(set))
        };
        job.stop().check()?;
        let (pooled, by_set) = parallel::join(
            || describe_and_estimate(view.observation(), view.all_features()),
            || parallel::map_indices(view.set_names().len(), of_set),
        );
        job.stop().check()?;
        let outcomes = view.set_names().iter().cloned().zip(by_set);
        let sets = outcomes.map(|(name, estimates)| Outcome { name, estimates }).collect();
        Ok(Self { pooled: pooled?, sets })
    }
}

impl<T> PerSet<T> {
    pub(crate) fn warn_of_failures(&self, job: &Job) {
        for Outcome { name, estimates } in &self.sets {
            if let Err(error) = estimates {
                job.warn(
                    WarningKind::PartMissing,
                    format!("set {name} gives no estimate: {error}"),
                );
            }
        }
    }

    pub(crate) fn has_sets(&self) -> bool {
        !self.sets.is_empty()
    }

    pub(crate) fn sets(&self) -> impl Iterator<Item = (&str, Option<&T>)> {
        self.sets.iter().map(|set| (set.name.as_str(), set.estimates.as_ref().ok()))
    }

    pub(crate) fn set(&self, name: &str) -> Option<&T> {
        self.sets().find(|(own, _)| *own == name).and_then(|(_, estimates)| estimates)
    }

    pub(crate) fn estimated(&self) -> impl Iterator<Item = Estimated<'_, T>> {
        self.sets().enumerate().filter_map(|(index, (name, estimates))| {
            Some(Estimated { index, name, estimates: estimates? })
        })
    }

    /// The whole, which has no name, and then each set that has an estimate.
    pub(crate) fn all(&self) -> impl Iterator<Item = (Option<&str>, &T)> {
        let sets = self.estimated().map(|set| (Some(set.name), set.estimates));
        std::iter::once((None, &self.pooled)).chain(sets)
    }

    /// The whole's object, with each set's under `sets`.
    pub(crate) fn json(&self, of_one: fn(&T) -> Value) -> Value {
        let mut object = of_one(&self.pooled);
        if self.has_sets() {
            let member = |(name, set): (&str, Option<&T>)| {
                (name.to_owned(), set.map_or(Value::Null, of_one))
            };
            object["sets"] = self.sets().map(member).collect::<Map<_, _>>().into();
        }
        object
    }
}
