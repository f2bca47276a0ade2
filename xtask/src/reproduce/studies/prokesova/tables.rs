//! Tables 2 to 5 of the paper, and which of their entries are impossible.

use super::{METHODS, Outcome, columns, name, row, setting};
use crate::reproduce::verdict::verdict;

/// The paper's number of replicates.
const REPLICATES: usize = 200;

/// The truth is put on 20,000 axes, which can move the least distance by about this much.
const DISTANCE_SLACK: f64 = 0.003;

/// The words for [`METHODS`].
const ESTIMATORS: [&str; 3] = ["Bayes", "EM", "the linear programme"];

struct Table {
    title: &'static str,
    explanation: &'static str,
    measure: &'static str,
    scale: f64,
    /// A row for each of [`METHODS`], and an entry for each of [`columns`].
    printed: [[&'static str; 6]; 3],
}

const DISTANCES: Table = Table {
    title: "Table 2: distance from the truth",
    explanation: "This is the mean Prohorov distance between the estimated rose and the true one. An estimate can use only the directions that the planes allow, and the last row is the least distance that any such rose has.",
    measure: "distance",
    scale: 1.0,
    printed: [
        ["0.5475", "0.3977", "0.3032", "0.4975", "0.4010", "0.2992"],
        ["0.5475", "0.3975", "0.2850", "0.4975", "0.3997", "0.3027"],
        ["0.5475", "0.3975", "0.2897", "0.4975", "0.3995", "0.3030"],
    ],
};

const TRACES: Table = Table {
    title: "Table 3: total variance",
    explanation: "This is how much the estimated weights vary between data sets: 10⁴ times the trace of their covariance matrix.",
    measure: "weights trace",
    scale: 1e4,
    printed: [
        ["94", "363", "745", "115", "404", "663"],
        ["102", "271", "952", "121", "372", "1203"],
        ["102", "225", "1034", "121", "345", "1119"],
    ],
};

/// The first entries of this table and the next would fit weights that sum to 1.
const DETERMINANTS: Table = Table {
    title: "Table 4: generalised variance",
    explanation: "This is −log₁₀ of that matrix's determinant, so more is steadier. Beyond the cube, the Bayesian row measures the chain's own noise.",
    measure: "weights log det",
    scale: 1.0,
    printed: [
        ["-25", "22", "58", "10", "17", "48"],
        ["10", "19", "43", "9", "17", "43"],
        ["10", "17", "40", "9", "33", "41"],
    ],
};

const EIGENVALUES: Table = Table {
    title: "Table 5: greatest variance",
    explanation: "This is 10⁴ times that matrix's greatest eigenvalue.",
    measure: "weights top eigenvalue",
    scale: 1e4,
    printed: [
        ["21", "173", "371", "62", "180", "181"],
        ["60", "115", "304", "66", "163", "327"],
        ["60", "830", "238", "66", "160", "293"],
    ],
};

impl Table {
    fn value(&self, method: usize, column: usize) -> f64 {
        self.printed[method][column].parse::<f64>().unwrap_or(f64::NAN) / self.scale
    }

    /// Adds it to the page beside our values, and gives the number of entries that do not hold.
    fn present(&self, outcome: &mut Outcome, last_row: Option<Vec<String>>) -> usize {
        let mut rows = Vec::new();
        let mut failed = 0;
        for ((method, words), printed) in METHODS.into_iter().zip(ESTIMATORS).zip(self.printed) {
            let stat = format!("{method} {}", self.measure);
            let compare = |((bundles, _, solid), printed)| {
                outcome.compare(&name(bundles, solid), &stat, self.scale, printed, REPLICATES)
            };
            let compared: Vec<[String; 3]> = columns().zip(printed).map(compare).collect();
            failed += compared.iter().filter(|[.., found]| *found == verdict(false)).count();
            for (part, what) in ["published", "ours", "verdict"].into_iter().enumerate() {
                let label = if part == 0 { words } else { "" };
                rows.push(row([label, what], compared.iter().map(|cells| cells[part].clone())));
            }
        }
        rows.extend(last_row);
        let headings = headings();
        let header: Vec<&str> =
            ["estimator", ""].into_iter().chain(headings.iter().map(String::as_str)).collect();
        outcome.page.heading(self.title);
        outcome.page.say(self.explanation);
        outcome.page.table(&header, rows);
        failed
    }
}

fn headings() -> Vec<String> {
    columns().map(|(bundles, _, solid)| setting(bundles, solid)).collect()
}

/// What is printed of one covariance matrix with `size` rows.
struct Covariance {
    size: f64,
    trace: f64,
    /// −log₁₀ of the determinant.
    smallness: f64,
    top_eigenvalue: f64,
}

impl Covariance {
    /// Why no matrix has these figures. The eigenvalues are positive and sum to the trace, so the
    /// greatest lies between their mean and their sum, and their product is at most the mean's power.
    fn contradictions(&self) -> Vec<&'static str> {
        let mean = self.trace / self.size;
        // Table 4 is printed in whole numbers.
        let is_too_great = self.smallness + 1.0 < -self.size * mean.log10();
        [
            (is_too_great, "a determinant too great for its trace"),
            (self.top_eigenvalue < mean, "a greatest eigenvalue below the mean one"),
            (self.top_eigenvalue > self.trace, "an eigenvalue above its trace"),
        ]
        .into_iter()
        .filter_map(|(applies, words)| applies.then_some(words))
        .collect()
    }
}

/// `sizes` holds each column's number of weights.
fn contradictions(sizes: &[f64]) -> Vec<String> {
    let mut found = Vec::new();
    for (method, method_name) in ESTIMATORS.into_iter().enumerate() {
        for (column, heading) in headings().iter().enumerate() {
            let covariance = Covariance {
                size: sizes[column],
                trace: TRACES.value(method, column),
                smallness: DETERMINANTS.value(method, column),
                top_eigenvalue: EIGENVALUES.value(method, column),
            };
            let describe = |fault| format!("{method_name} for {heading} has {fault}");
            found.extend(covariance.contradictions().into_iter().map(describe));
        }
    }
    found
}

/// `least` holds each column's least possible distance.
fn judge_distances(least: &[f64]) -> String {
    let entries = METHODS.len() * least.len();
    let is_impossible = |entry: &usize| {
        let column = entry % least.len();
        DISTANCES.value(entry / least.len(), column) < least[column] - DISTANCE_SLACK
    };
    match (0..entries).filter(is_impossible).count() {
        0 => "Every value of Table 2 is one that a rose on the allowed directions can have."
            .to_owned(),
        count => format!(
            "Table 2 cannot be reproduced: {count} of its {entries} values are clearly below the least distance that any rose on the allowed directions can have. The cause is unknown."
        ),
    }
}

/// Gives what the scorecard says of the values that do not hold.
pub(super) fn present(outcome: &mut Outcome) -> [Option<String>; 2] {
    let of_each_column = |series: &str| -> Vec<f64> {
        let value = |(bundles, _, solid)| outcome.series(&name(bundles, solid), series)[0];
        columns().map(value).collect()
    };
    let least = of_each_column("least distance");
    let sizes = of_each_column("support size");

    let least_row = row(["any", "least possible"], least.iter().map(|least| format!("{least:.4}")));
    let failed_distances = DISTANCES.present(outcome, Some(least_row));
    outcome.page.say(judge_distances(&least));

    let tables = [TRACES, DETERMINANTS, EIGENVALUES];
    let failed: usize = tables.iter().map(|table| table.present(outcome, None)).sum();
    let entries = tables.len() * METHODS.len() * sizes.len();
    let mut text = format!("Of the {entries} entries of Tables 3 to 5, {failed} do not hold.");
    let impossible = contradictions(&sizes);
    if !impossible.is_empty() {
        text += &format!(
            " No covariance matrix could give {} of the entries: {}.",
            impossible.len(),
            impossible.join("; ")
        );
    }
    outcome.page.say(text);
    let variances = format!(
        "In Tables 3 to 5, {failed} values do not hold; {} of those printed contradict the others, \
         and may be misprints.",
        impossible.len()
    );
    [(failed_distances > 0).then(|| judge_distances(&least)), (failed > 0).then_some(variances)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_impossible_figures_are_called_so() {
        // The eigenvalues are 0.001, 0.01 and 0.1.
        let sound = || Covariance { size: 3.0, trace: 0.111, smallness: 6.0, top_eigenvalue: 0.1 };
        assert!(sound().contradictions().is_empty());
        for planted in [
            Covariance { smallness: 2.0, ..sound() },
            Covariance { top_eigenvalue: 0.03, ..sound() },
            Covariance { top_eigenvalue: 0.12, ..sound() },
        ] {
            assert_eq!(planted.contradictions().len(), 1);
        }
    }

    #[test]
    fn the_verdict_on_table_two_follows_the_least_distances() {
        assert!(judge_distances(&[0.1; 6]).starts_with("Every value"));
        let one_column = [0.6, 0.1, 0.1, 0.1, 0.1, 0.1];
        assert!(judge_distances(&one_column).contains("cannot be reproduced: 3 of its 18"));
    }
}
