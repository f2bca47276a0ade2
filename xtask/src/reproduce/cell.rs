//! One cell of a study: a simulation repeated many times.

use std::time::Instant;

use anyhow::Result;
use rand::rngs::ChaCha8Rng;

use super::findings::Findings;
use super::record::Record;

/// The multiplier of the FNV hash, which mixes a cell's name into its seed.
const FNV_PRIME: u64 = 0x100_0000_01b3;

type Replicate = dyn Fn(&mut ChaCha8Rng, &mut Record) -> Result<()> + Sync;

pub(crate) struct Cell {
    /// Starts with the name of its study.
    pub(crate) name: String,
    replicates: usize,
    milliseconds_each: f64,
    replicate: Box<Replicate>,
}

impl Cell {
    /// `milliseconds_each` is a rough cost, from which the time left is worked out.
    pub(crate) fn new(
        name: impl Into<String>,
        replicates: usize,
        milliseconds_each: f64,
        replicate: impl Fn(&mut ChaCha8Rng, &mut Record) -> Result<()> + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), replicates, milliseconds_each, replicate: Box::new(replicate) }
    }

    pub(super) fn cost(&self) -> f64 {
        self.replicates as f64 * self.milliseconds_each
    }

    pub(super) fn is_lone(&self) -> bool {
        self.replicates == 1
    }

    pub(super) fn run(&self, seed: u64) -> Result<Findings> {
        let start = Instant::now();
        // A seed of its own makes a cell's results the same whichever others run.
        let mix = |seed: u64, byte: u8| (seed ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        let seed = self.name.bytes().fold(seed, mix);
        let records = segproc_sim::replicate(seed, self.replicates, |rng| {
            let mut record = Record::default();
            (self.replicate)(rng, &mut record).map(|()| record)
        });
        let records = records.into_iter().collect::<Result<Vec<Record>>>()?;
        let findings = Findings::of(&records)?;
        Ok(Findings { seconds: start.elapsed().as_secs_f64(), ..findings })
    }
}

/// The study that a cell of this name belongs to.
pub(super) fn study_of(cell: &str) -> &str {
    cell.split_once(' ').map_or(cell, |(study, _)| study)
}
