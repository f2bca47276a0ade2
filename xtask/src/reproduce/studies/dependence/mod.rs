//! The test of homogeneity, and how often the intervals for the ground beyond a map cover it.

mod directions;
mod laws;
mod lengths;
mod network;

use anyhow::Result;
use segproc_est::Estimate;
use segproc_est::dependence::Homogeneity;

use super::{Cell, Outcome, Score};
use crate::reproduce::record::Record;

/// The groups in a record: the intervals for this map, and for the ground beyond it.
const MAP: &str = "map";
const BEYOND: &str = "beyond";

/// Records whether each of an estimate's two intervals covers the truth.
fn record_both(
    record: &mut Record,
    measure: &'static str,
    [map, beyond]: [Option<Estimate>; 2],
    truth: f64,
) {
    record.coverage(MAP, measure, map, truth);
    record.coverage(BEYOND, measure, beyond, truth);
}

fn record_test(record: &mut Record, homogeneity: Homogeneity) {
    record.share("test", "fails", homogeneity.fails());
}

fn cell_name(setting: &str) -> String {
    format!("dependence {setting}")
}

/// Both shares, as in "41 → 99".
fn both(outcome: &Outcome, setting: &str, measure: &str) -> String {
    let [map, beyond] = [MAP, BEYOND]
        .map(|group| outcome.value(&cell_name(setting), &format!("{group} {measure}")));
    format!("{map:.1} → {beyond:.1}")
}

/// The first cells of a row: what it is, its replicates, and how many of them fail the test.
fn opening(outcome: &Outcome, setting: &str, description: &str) -> Vec<String> {
    let fails = outcome.stat(&cell_name(setting), "test fails");
    vec![description.to_owned(), fails.replicates.to_string(), format!("{:.1}", fails.value)]
}

const OPENING: [&str; 3] = ["pattern", "replicates", "called uneven, %"];

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let replicates = if quick { 40 } else { 2000 };
    let mut cells = lengths::cells(replicates)?;
    cells.extend(laws::cells(replicates / 2)?);
    cells.extend(directions::cells(replicates)?);
    cells.extend(network::cells(replicates / 2)?);
    Ok(cells)
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    outcome.page.say(
        "segproc tests each map for evenness, and gives an uneven one a second interval, for other ground \
         like it. A cell such as \"47 → 97\" says how often each 95% interval covers the truth, in percent: \
         first the one for this map, then the one for ground like it. With 2000 replicates the standard \
         error is 0.5 near 95, and at most 1.1. \"Correlated over r\" means a Gaussian field with the \
         correlation exp(−distance/r).",
    );
    lengths::present(outcome);
    laws::present(outcome);
    directions::present(outcome);
    network::present(outcome);

    let [for_map, beyond] =
        [MAP, BEYOND].map(|group| lengths::mean_where_correlated(outcome, group));
    Score {
        subject: "Does the second interval of an uneven map hold for other ground like it?",
        holds: format!(
            "Where long traces lie together, the mean's interval for this map covers {for_map}, and the \
             second one {beyond}. Even patterns are called uneven {} of the time.",
            lengths::false_alarms(outcome)
        ),
        fails: format!(
            "The widening was calibrated on these patterns, so they are no independent test. Where \
             directions come in patches, the 5% test of isotropy still rejects {} of isotropic patterns.",
            directions::false_alarms(outcome)
        ),
    }
}
