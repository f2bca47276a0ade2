//! Van Zwet, "Laslett's line segment problem": consistency in a window that is not convex.

use anyhow::Result;
use segproc_est::StepCdf;
use segproc_est::lengths::{Exposure, LengthSample};
use segproc_geom::{LengthLaw, Observation};
use segproc_plot::{Chart, Scale, Style};

use super::{Cell, Outcome, Score, isotropic_poisson, map_window, row};
use crate::reproduce::score::those_that_apply;
use crate::reproduce::verdict::verdict;

const INTENSITIES: [f64; 5] = [50.0, 200.0, 800.0, 3200.0, 12_800.0];
const METHODS: [&str; 3] = ["censored at 0.35", "censored at the diagonal", "full NPMLE"];

/// The error should fall as the root of the sample size; this leaves room for its noise.
const SLOWEST_RATE: f64 = -0.4;

fn name(intensity: f64) -> String {
    format!("van-zwet {intensity}")
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let cell = |intensity: f64| {
        let window = map_window()?;
        let law = LengthLaw::exponential(0.3)?;
        let process = isotropic_poisson(intensity, &law, &window)?;
        Ok(Cell::new(
            name(intensity),
            if quick { 40 } else { 400 },
            intensity / 200.0,
            move |rng, record| {
                let seen = Observation::exact(process.sample(rng), &window);
                let sample = LengthSample::new(&seen)?;
                let error = |cdf: &StepCdf| {
                    (1..700)
                        .map(|step| f64::from(step) / 2000.0)
                        .map(|t| (cdf.at(t) - law.cdf(t)).abs())
                        .fold(0.0, f64::max)
                };
                for (method, tau) in METHODS.into_iter().zip([0.35, window.bounds().diagonal()]) {
                    record.mean(
                        method,
                        "error",
                        error(sample.van_zwet(Exposure::Isotropic, tau)?.cdf()),
                    );
                }
                record.mean(
                    METHODS[2],
                    "error",
                    error(sample.likelihood(Exposure::Isotropic)?.npmle()?.cdf()),
                );
                record.mean("fragments", "count", seen.fragments().len() as f64);
                Ok(())
            },
        ))
    };
    INTENSITIES.into_iter().map(cell).collect()
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    let error =
        |method: &str, intensity: f64| outcome.value(&name(intensity), &format!("{method} error"));
    let rows: Vec<_> = INTENSITIES
        .map(|at| {
            row(
                [&format!("{:.0}", outcome.value(&name(at), "fragments count"))],
                METHODS.map(|method| outcome.show(&name(at), &format!("{method} error"), 1.0)),
            )
        })
        .into();
    let mut chart = Chart::new(
        "Convergence in a map with a hole",
        Scale::log("Fragments"),
        Scale::log("Greatest error of the curve below 0.35"),
    );
    for (index, method) in METHODS.into_iter().enumerate() {
        let points =
            INTENSITIES.map(|at| (outcome.value(&name(at), "fragments count"), error(method, at)));
        chart.line("", points, Style::series(index).thin()).dots(
            method,
            points,
            Style::series(index),
        );
    }
    let rate = (error(METHODS[0], INTENSITIES[4]) / error(METHODS[0], INTENSITIES[0])).ln()
        / (INTENSITIES[4] / INTENSITIES[0]).ln();
    let falls =
        INTENSITIES.windows(2).all(|pair| error(METHODS[0], pair[1]) < error(METHODS[0], pair[0]));

    let converges = falls && rate < SLOWEST_RATE;

    let page = &mut outcome.page;
    page.say("The paper proves that its estimator converges in a window that is not convex, and gives no numbers. We try it on isotropic Poisson segments with exponential lengths of mean 0.3, in a map of two parts with a hole. The paper's κ = π·perimeter is read as perimeter/π.");
    page.say("The table gives the greatest error of the distribution function below a length of 0.35, on average. The paper's estimator censors all lengths at a chosen value. The full nonparametric maximum likelihood estimator (NPMLE), which is segproc's default, does not.");
    page.table(&["fragments", METHODS[0], METHODS[1], METHODS[2]], rows);
    page.say(format!("The claim that the estimator converges {}: its error falls as the sample size to the power {rate:.2}.", verdict(converges)));
    page.figure("van-zwet-convergence", chart.figure(), "The same errors on logarithmic axes, where a slope of −½ is the usual rate for an estimator that converges.");
    Score {
        subject: "Its estimator of the length distribution converges to the truth, even in a window with holes and bays.",
        holds: format!(
            "{} of 1 claim: the error falls as the sample size to the power {rate:.2}. The paper prints no values.",
            u8::from(converges)
        ),
        fails: those_that_apply([
            (!converges).then(|| "The error does not fall as it should.".to_owned())
        ]),
    }
}
