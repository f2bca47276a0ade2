//! Connections per branch and the mean branch length.

use std::f64::consts::PI;

use anyhow::Result;
use segproc_est::Level;
use segproc_est::network::Connectivity;
use segproc_geom::{LengthLaw, Observation, Stop};

use super::super::{Cell, Outcome, isotropic_poisson, unit_box};
use super::{BEYOND, both, cell_name, record_both};

const LENGTH: f64 = 0.1;

/// From mostly free ends to mostly crossings.
const INTENSITIES: [f64; 2] = [100.0, 600.0];

fn setting(intensity: f64) -> String {
    format!("network at intensity {intensity}")
}

fn cell(intensity: f64, replicates: usize) -> Result<Cell> {
    let window = unit_box::<2>();
    let process = isotropic_poisson(intensity, &LengthLaw::exponential(LENGTH)?, &window)?;
    // Per unit area there are (length per area)²/π crossings, and two free ends for each trace.
    let joined_ends = 4.0 * (intensity * LENGTH).powi(2) / PI;
    let branches = (joined_ends + 2.0 * intensity) / 2.0;
    Ok(Cell::new(cell_name(&setting(intensity)), replicates, 5.0, move |rng, record| {
        let level = Level::default();
        let seen = Observation::exact(process.sample(rng), &window);
        let connectivity = Connectivity::new(&seen);
        let connections = connectivity.connections_beyond(level);
        record.coverage(BEYOND, "connections", connections, joined_ends / branches);
        let lengths = connectivity.branch_lengths(None, level, Stop::never())?;
        let means = [Some(lengths.mean()), Some(lengths.mean_beyond())];
        record_both(record, "branch length", means, intensity * LENGTH / branches);
        Ok(())
    }))
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    INTENSITIES.into_iter().map(|intensity| cell(intensity, replicates)).collect()
}

pub(super) fn present(outcome: &mut Outcome) {
    let measured = |intensity: f64| {
        let name = setting(intensity);
        let connections = outcome.stat(&cell_name(&name), &format!("{BEYOND} connections"));
        vec![
            intensity.to_string(),
            connections.replicates.to_string(),
            format!("{:.1}", connections.value),
            both(outcome, &name, "branch length"),
        ]
    };
    let rows = INTENSITIES.map(measured);
    outcome.page.heading("Networks");
    outcome.page.say(
        "This is the coverage for the networks of Poisson patterns, with exponential lengths of mean 0.1. Nodes share their \
         traces, so these intervals are always widened.",
    );
    let header = ["intensity", "replicates", "connections per branch", "mean branch length"];
    outcome.page.table(&header, rows);
}
