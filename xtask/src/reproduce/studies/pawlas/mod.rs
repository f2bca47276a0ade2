//! Pawlas and Zikmundová (2019), "A comparison of nonparametric estimators for length distribution
//! in line segment processes".

mod charts;
mod claims;
mod page;

use anyhow::{Result, bail};
use rand::rngs::ChaCha8Rng;
use segproc_est::lengths::{Exposure, LengthSample, ReferenceEnd};
use segproc_est::{EstimateError, StepCdf};
use segproc_geom::{DirectionLaw, LengthLaw, Observation};
use segproc_sim::{Germs, Stationary};

pub(super) use self::page::present;
use super::{Cell, Outcome, flatten, unit_box};
use crate::reproduce::record::Record;

/// As the paper numbers them: Poisson, cluster or hard-core germs, with isotropic or axial directions.
const PROCESSES: [&str; 6] = ["1i", "1a", "2i", "2a", "3i", "3a"];
const INTENSITIES: [u32; 5] = [25, 50, 75, 100, 125];
const MAIN: [&str; 5] = ["ht-minus", "rs", "km", "sre", "npmle"];
const SAMPLINGS: [&str; 4] = ["ht-minus", "one end", "ht-unbiased", "ht-plus"];
const OTHER_END: &str = "other end";

/// About one pattern in 100 of the sparsest design is too sparse, so this many in a row is a fault.
const MOST_DRAWS: usize = 10;

fn method_words(method: &str) -> &str {
    match method {
        "ht-minus" => "minus sampling",
        "rs" => "reduced sample",
        "km" => "Kaplan–Meier",
        "sre" => "restoration",
        "npmle" => "NPMLE",
        "ht-unbiased" => "both ends",
        "ht-plus" => "plus sampling",
        words => words,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Design {
    dimension: usize,
    process: &'static str,
    /// Uniform, exponential or geostatistical.
    lengths: char,
    intensity: u32,
}

impl Design {
    const fn new(dimension: usize, process: &'static str, lengths: char, intensity: u32) -> Self {
        Self { dimension, process, lengths, intensity }
    }

    fn all() -> impl Iterator<Item = Self> + Clone {
        (0..180).map(|index| {
            Self::new(
                2 + index / 90,
                PROCESSES[index / 15 % 6],
                ['U', 'E', 'G'][index / 5 % 3],
                INTENSITIES[index % 5],
            )
        })
    }

    fn name(self) -> String {
        format!("pawlas {}D {} {} {}", self.dimension, self.process, self.lengths, self.intensity)
    }

    /// The mean Cramér–von Mises distance of a method's curve from the truth.
    fn error(self, outcome: &Outcome, method: &str) -> f64 {
        outcome.value(&self.name(), &format!("{method} CvM"))
    }

    fn germ_words(self) -> &'static str {
        match &self.process[..1] {
            "1" => "Poisson",
            "2" => "clustered",
            _ => "hard-core",
        }
    }

    fn direction_words(self) -> &'static str {
        if self.process.ends_with('i') { "isotropic" } else { "along the axes" }
    }

    fn length_words(self) -> &'static str {
        match self.lengths {
            'U' => "uniform",
            'E' => "exponential",
            _ => "correlated",
        }
    }

    fn build<const D: usize>(self) -> Result<(Stationary<D>, LengthLaw)> {
        let intensity = f64::from(self.intensity);
        let germs = match &self.process[..1] {
            "1" => Germs::poisson(intensity),
            "2" => Germs::cluster(intensity, 5.0, 0.1),
            _ => Germs::hard_core(intensity, 0.05 * (D - 1) as f64),
        };
        let law = if self.lengths == 'E' {
            LengthLaw::exponential(0.125)?
        } else {
            LengthLaw::uniform(0.0, 0.25)?
        };
        let directions = if self.process.ends_with('i') {
            DirectionLaw::isotropic()
        } else {
            DirectionLaw::axes()
        };
        let process = Stationary::new(germs?, law.clone(), directions, &unit_box())?;
        Ok((if self.lengths == 'G' { process.with_length_range(0.25)? } else { process }, law))
    }

    fn cell<const D: usize>(self, replicates: usize) -> Result<Cell> {
        let (process, law) = self.build::<D>()?;
        let window = unit_box::<D>();
        Ok(Cell::new(
            self.name(),
            replicates,
            f64::from(self.intensity) / 100.0,
            move |rng, record| {
                for _ in 0..MOST_DRAWS {
                    let seen = Observation::exact(process.sample(rng), &window);
                    match score(&seen, &law, rng, record) {
                        Err(EstimateError::TooFew(_) | EstimateError::AllEndsCut) => {
                            record.mishap("too sparse for some estimator, and drawn again");
                        }
                        scored => return Ok(scored?),
                    }
                }
                bail!("an estimator refused {MOST_DRAWS} patterns in a row")
            },
        ))
    }
}

fn score<const D: usize>(
    seen: &Observation<D>,
    law: &LengthLaw,
    rng: &mut ChaCha8Rng,
    record: &mut Record,
) -> Result<(), EstimateError> {
    let sample = LengthSample::new(seen)?;
    let both = ReferenceEnd::Both;
    let npmle = |exposure: Exposure| {
        Ok::<StepCdf, EstimateError>(sample.likelihood(exposure)?.npmle()?.cdf().clone())
    };
    let curves = [
        (MAIN[0], sample.minus_sampling()?),
        (MAIN[1], sample.reduced_sample(both)?),
        (MAIN[2], sample.kaplan_meier(both)?),
        (MAIN[3], sample.stochastic_restoration(both, 1000, rng)?),
        (MAIN[4], npmle(Exposure::Unknown)?),
        ("npmle-isotropic", npmle(Exposure::Isotropic)?),
        (SAMPLINGS[1], sample.unbiased_sampling(ReferenceEnd::Min)?),
        (OTHER_END, sample.unbiased_sampling(ReferenceEnd::Max)?),
        (SAMPLINGS[2], sample.unbiased_sampling(both)?),
        (SAMPLINGS[3], sample.plus_sampling()?),
    ];
    let distances = curves.each_ref().map(|(_, curve)| curve.cramer_von_mises(|t| law.cdf(t)));
    for (index, (method, curve)) in curves.iter().enumerate() {
        record.skewed_mean(method, "CvM", distances[index]);
        if index < MAIN.len() {
            record.mean(method, "KS", curve.kolmogorov_smirnov(|t| law.cdf(t)));
            record.skewed_mean(method, "CvM less the NPMLE's", distances[index] - distances[4]);
        }
    }
    Ok(())
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let replicates = if quick { 100 } else { 10_000 };
    let cells = Design::all().map(|design| {
        if design.dimension == 2 {
            design.cell::<2>(replicates)
        } else {
            design.cell::<3>(replicates)
        }
    });
    let mut cells = cells.collect::<Result<Vec<Cell>>>()?;
    let (process, law) = Design::new(2, "1i", 'U', 50).build::<2>()?;
    let window = unit_box::<2>();
    cells.push(Cell::new("pawlas restoration", replicates / 5, 12.0, move |rng, record| {
        let seen = Observation::exact(process.sample(rng), &window);
        let sample = LengthSample::new(&seen)?;
        let mut distance = |steps| {
            Ok::<f64, EstimateError>(
                sample
                    .stochastic_restoration(ReferenceEnd::Both, steps, rng)?
                    .cramer_von_mises(|t| law.cdf(t)),
            )
        };
        let few = distance(1000)?;
        let many = distance(100_000)?;
        [("1000", few), ("100000", many), ("difference", many - few)]
            .into_iter()
            .for_each(|(steps, value)| record.skewed_mean(steps, "CvM", value));
        Ok(())
    }));
    let examples = [
        ("2i G", Design::new(2, "2i", 'G', 100).build::<2>()?.0),
        ("3a E", Design::new(2, "3a", 'E', 100).build::<2>()?.0),
    ];
    cells.push(Cell::new("pawlas patterns", 1, 1.0, move |rng, record| {
        examples.iter().for_each(|(name, process)| {
            record.example(name, "pattern", flatten(&process.sample(rng)))
        });
        Ok(())
    }));
    Ok(cells)
}
