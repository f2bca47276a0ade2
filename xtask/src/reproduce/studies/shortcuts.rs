//! What the usual ways of treating cut traces do to the lengths.

use anyhow::{Context, Result};
use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, LengthSample, ReferenceEnd};
use segproc_geom::{LengthLaw, Observation, Window};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::{Cell, Outcome, isotropic_poisson, map_window, row, unit_box};

const CELLS: [&str; 4] =
    ["shortcuts lognormal", "shortcuts square", "shortcuts map", "shortcuts cube"];

/// The mean of the lognormal law fitted with every cut fragment taken as right-censored, by EM.
fn right_censored_lognormal<const D: usize>(seen: &Observation<D>) -> f64 {
    let data: Vec<(f64, bool)> = seen
        .fragments()
        .iter()
        .map(|fragment| (fragment.length().ln(), fragment.cut_ends() > 0))
        .collect();
    let mut centre = -1.0;
    let mut spread = 1.0;
    let normal = Normal::standard();
    for _ in 0..60 {
        let moments = |&(x, is_cut): &(f64, bool)| {
            let z = (x - centre) / spread;
            let hazard = if is_cut { normal.pdf(z) / normal.sf(z) } else { return [z, z * z] };
            [hazard, 1.0 + z * hazard]
        };
        let [first, second] = data
            .iter()
            .map(moments)
            .fold([0.0; 2], |sum, each| [0, 1].map(|k| sum[k] + each[k] / data.len() as f64));
        centre += spread * first;
        spread *= (second - first * first).sqrt();
    }
    (centre + spread * spread / 2.0).exp()
}

fn cell<const D: usize>(
    name: &str,
    window: Window<D>,
    intensity: f64,
    family: Family,
    replicates: usize,
) -> Result<Cell> {
    let law = if family == Family::Lognormal {
        LengthLaw::lognormal(0.3 * (-0.32f64).exp(), 0.8)?
    } else {
        LengthLaw::exponential(0.3)?
    };
    let process = isotropic_poisson(intensity, &law, &window)?;
    Ok(Cell::new(name, replicates, 4.0, move |rng, record| {
        let seen = Observation::exact(process.sample(rng), &window);
        let sample = LengthSample::new(&seen)?;
        let level = Level::default();
        let likelihood = sample.likelihood(Exposure::Observed)?;
        let plain = sample.kaplan_meier_plain()?;
        let count = seen.fragments().len() as f64;
        let longest = sample.visible().quantile(1.0).context("no fragments")?;
        let censored = if family == Family::Lognormal {
            right_censored_lognormal(&seen)
        } else {
            sample.visible_mean() * count / seen.censored()[0] as f64
        };
        let means = [
            ("visible lengths", sample.visible_mean()),
            ("right-censored fit of the true family", censored),
            ("plain Kaplan–Meier", plain.restricted_mean(longest)),
            ("segproc's mean", sample.mean(level)?.value()),
            ("segproc's fit of the true family", likelihood.fit(family, None)?.law().mean()),
            (
                "NPMLE with isotropic exposure",
                sample.likelihood(Exposure::Isotropic)?.npmle()?.mean(),
            ),
            ("Mauldon's mean", sample.mauldon_mean()?),
        ];
        means
            .into_iter()
            .for_each(|(method, mean)| record.mean(method, "mean", 100.0 * (mean / 0.3 - 1.0)));
        let curves = [
            ("visible lengths", sample.visible()),
            ("plain Kaplan–Meier", plain),
            ("segproc's km", sample.kaplan_meier(ReferenceEnd::Both)?),
            ("segproc's NPMLE", likelihood.npmle()?.cdf().clone()),
        ];
        curves
            .into_iter()
            .for_each(|(method, curve)| record.mean(method, "cdf", curve.at(0.3) - law.cdf(0.3)));
        record.mean(
            "fragments per area",
            "count",
            100.0 * (count / window.size() / intensity - 1.0),
        );
        record.mean(
            "segproc's intensity",
            "count",
            100.0 * (sample.count_intensity(level)?.value() / intensity - 1.0),
        );
        record.mean("share cut", "percent", 100.0 * (1.0 - seen.censored()[0] as f64 / count));
        Ok(())
    }))
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let replicates = if quick { 300 } else { 4000 };
    Ok(vec![
        cell(CELLS[0], unit_box::<2>(), 360.0, Family::Lognormal, replicates)?,
        cell(CELLS[1], unit_box::<2>(), 200.0, Family::Exponential, replicates)?,
        cell(CELLS[2], map_window()?, 200.0, Family::Exponential, replicates)?,
        cell(CELLS[3], unit_box::<3>(), 200.0, Family::Exponential, replicates)?,
    ])
}

pub(super) fn present(outcome: &mut Outcome) {
    outcome.page.heading("The bias of the shortcuts");
    outcome.page.say(format!(
        "Isotropic Poisson segments of mean length 0.3, {} replicates a column. The first column has lognormal lengths (sigma 0.8) at intensity 360 in the unit square. The others have exponential lengths at intensity 200, in the unit square, a map of two parts with a hole, and the unit cube.",
        outcome.stat(CELLS[0], "share cut percent").replicates,
    ));
    let mut rows = Vec::new();
    for (measure, label) in [
        ("percent", "Fragments, in %"),
        ("mean", "Bias of the mean, in %"),
        ("cdf", "Bias of F(0.3)"),
        ("count", "Bias of the intensity, in %"),
    ] {
        let mut methods: Vec<&str> = outcome.findings[CELLS[0]]
            .stats
            .keys()
            .filter_map(|name| name.strip_suffix(measure))
            .collect();
        methods.sort_by_key(|method| {
            std::cmp::Reverse(
                outcome.value(CELLS[0], &format!("{method}{measure}")).abs()
                    > if measure == "cdf" { 0.02 } else { 5.0 },
            )
        });
        rows.extend(methods.iter().map(|method| {
            row(
                [label, method.trim()],
                CELLS.map(|cell| outcome.show(cell, &format!("{method}{measure}"), 1.0)),
            )
        }));
    }
    outcome.page.table(&["", "by", "lognormal", "square", "map", "cube"], rows);
}
