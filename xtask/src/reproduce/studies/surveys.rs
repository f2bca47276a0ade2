//! Scanlines, pooled scales and replicate maps, beside the usual ways with each.

use anyhow::{Context, Result};
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use segproc_est::lengths::survey::{Design, GroupMean, Intensities, Measured, Sample, Survey};
use segproc_est::lengths::{Family, LengthSample};
use segproc_est::{Estimate, Level};
use segproc_geom::{LengthLaw, Observation, Segment, Window};

use super::{Cell, Outcome, Score, isotropic_poisson, row};
use crate::reproduce::record::Record;
use crate::reproduce::score::span;

/// Each law has a mean of 1.38.
const TAPES: [(&str, Family, f64); 3] = [
    ("lognormal", Family::Lognormal, 0.0),
    ("exponential", Family::Exponential, 0.0),
    ("exponential from 0.5", Family::Exponential, 0.5),
];
const TAPE_METHODS: [&str; 4] = ["plain mean", "curve", "law", "law of semi-lengths"];

/// The ground is bare this far either side of a tape, whose length gives about 150 crossings.
const BARE: f64 = 3.0;
const TAPE_LENGTH: f64 = 170.0;

const ALPHA: f64 = 1.8;

/// Each square's cut-off and side. They hold about 3000, 600 and 150 fragments.
const SCALES: [[f64; 2]; 3] = [[1.0, 53.0], [20.0, 335.0], [400.0, 2200.0]];
const SCALE_METHODS: [&str; 3] = ["free", "shared", "regression"];

/// The standard deviations of the logarithm of a map's intensity, and of its median.
const INTENSITY_SPREADS: [f64; 2] = [0.0, 0.5];
const MEDIAN_SPREADS: [f64; 2] = [0.0, 0.2];

const GROUP_SIZES: [usize; 2] = [4, 5];

/// A factor whose logarithm is normal.
fn scatter(spread: f64, rng: &mut ChaCha8Rng) -> Result<f64> {
    Ok(LengthLaw::lognormal(1.0, 1.0)?.quantile(rng.random()).powf(spread))
}

/// Whole lengths and semi-lengths of the segments that cross the x axis.
fn measure_along_tape(segments: &[Segment<2>]) -> Result<[Vec<Measured>; 2]> {
    let [mut whole, mut semi] = [Vec::new(), Vec::new()];
    let tape = Segment::new([0.0, 0.0], [TAPE_LENGTH, 0.0])?;
    for segment in segments.iter().filter(|it| it.crossing(&tape).is_some()) {
        let heights = [segment.start().y, segment.end().y];
        let [up, down] = [heights[0].max(heights[1]), -heights[0].min(heights[1])];
        let seen = |height: f64| height.min(BARE) * segment.length() / (up + down);
        let cut = |height: f64| usize::from(height > BARE);
        whole.push(Measured::new(seen(up) + seen(down), cut(up) + cut(down))?);
        semi.push(Measured::new(seen(up), cut(up))?);
    }
    Ok([whole, semi])
}

fn tape((name, family, cut_off): (&str, Family, f64), replicates: usize) -> Result<Cell> {
    let law = match family {
        Family::Lognormal => LengthLaw::lognormal(1.0, 0.8)?,
        _ => LengthLaw::exponential(1.38)?,
    };
    let truth = cut_off + law.excess(cut_off) / law.survival(cut_off);
    let process =
        isotropic_poisson(1.0, &law, &Window::aligned_box([0.0, -0.1], [TAPE_LENGTH, 0.1])?)?;
    Ok(Cell::new(format!("surveys tape {name}"), replicates, 15.0, move |rng, record| {
        let [whole, semi] = measure_along_tape(&process.sample(rng))?;
        let whole = Sample::new(Design::Scanline, whole, cut_off)?;
        let semi = Sample::new(Design::Semi, semi, cut_off)?;
        let of_law = |sample: &Sample| {
            let survey = Survey::new([sample], Intensities::Free)?;
            survey.mean_of(&survey.fit(family, None)?).context("the law has no mean")
        };
        let of_curve = whole.mean(Level::default())?;
        let means = [whole.visible_mean(), of_curve.value(), of_law(&whole)?, of_law(&semi)?];
        for (method, mean) in TAPE_METHODS.into_iter().zip(means) {
            record.mean(method, "error", 100.0 * (mean / truth - 1.0));
        }
        record.coverage("curve", "covered", Some(of_curve), truth);
        Ok(())
    }))
}

/// Least squares on the logarithms of length and of the number per area that are at least as long.
fn regression(points: &[[f64; 2]]) -> Result<Estimate> {
    let count = points.len() as f64;
    let centre = [0, 1].map(|k| points.iter().map(|point| point[k]).sum::<f64>() / count);
    let moment = |j: usize, k: usize| -> f64 {
        points.iter().map(|it| (it[j] - centre[j]) * (it[k] - centre[k])).sum()
    };
    let slope = moment(0, 1) / moment(0, 0);
    let reach =
        1.96 * ((moment(1, 1) - slope * moment(0, 1)) / (count - 2.0) / moment(0, 0)).sqrt();
    Ok(Estimate::between(-slope, Some(-slope - reach), Some(-slope + reach))?)
}

fn scales(spread: f64, rng: &mut ChaCha8Rng, record: &mut Record) -> Result<()> {
    let mut samples = Vec::new();
    let mut points = Vec::new();
    for [cut_off, side] in SCALES {
        let window = Window::aligned_box([0.0; 2], [side; 2])?;
        let intensity = cut_off.powf(-ALPHA) * scatter(spread, rng)?;
        let process = isotropic_poisson(intensity, &LengthLaw::pareto(cut_off, ALPHA)?, &window)?;
        let seen = Observation::exact(process.sample(rng), &window);
        let lengths = LengthSample::new(&seen)?.above(cut_off)?;
        samples.push(Sample::of_map(&lengths)?);
        let visible = lengths.visible();
        let longest_first = visible.jumps().iter().rev().zip(1..);
        points.extend(
            longest_first
                .map(|(length, rank)| [length.ln(), (f64::from(rank) / window.size()).ln()]),
        );
    }
    let alpha = |intensities| -> Result<Estimate> {
        let fit =
            Survey::new(&samples, intensities)?.fit(Family::Pareto, Some(Level::default()))?;
        Ok(fit.parameters()[1].1)
    };
    let estimates = [alpha(Intensities::Free)?, alpha(Intensities::Shared)?, regression(&points)?];
    for (method, estimate) in SCALE_METHODS.into_iter().zip(estimates) {
        record.mean_and_spread(method, "bias", estimate.value() - ALPHA);
        record.coverage(method, "covered", Some(estimate), ALPHA);
    }
    let test = Survey::new(&samples, Intensities::Free)?.test_of_one_intensity(Family::Pareto)?;
    record.share("one intensity", "rejected", test.p_value() < 0.05);
    Ok(())
}

fn replicates(spread: f64, rng: &mut ChaCha8Rng, record: &mut Record) -> Result<()> {
    let window = Window::aligned_box([0.0; 2], [10.0; 2])?;
    let mut samples = Vec::new();
    let mut members = Vec::new();
    let mut groups = Vec::new();
    for size in GROUP_SIZES {
        members.push((samples.len()..samples.len() + size).collect());
        let mut means = Vec::new();
        for _ in 0..size {
            let law = LengthLaw::lognormal(scatter(spread, rng)?, 0.6)?;
            let seen =
                Observation::exact(isotropic_poisson(1.2, &law, &window)?.sample(rng), &window);
            let sample = Sample::of_map(&LengthSample::new(&seen)?)?;
            means.push(sample.mean(Level::default())?.value());
            samples.push(sample);
        }
        groups.push(GroupMean::of_replicates(&means)?);
    }
    let pooled =
        Survey::new(&samples, Intensities::Free)?.test_of_one_law(Family::Lognormal, &members)?;
    record.share("likelihood ratio", "alarm", pooled.p_value() < 0.05);
    record.share("Welch", "alarm", GroupMean::test(&groups)?.p_value() < 0.05);
    Ok(())
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let count = if quick { 50 } else { 1000 };
    let mut cells: Vec<Cell> =
        TAPES.into_iter().map(|it| tape(it, count)).collect::<Result<_>>()?;
    cells.extend(INTENSITY_SPREADS.map(|spread| {
        Cell::new(format!("surveys scales {spread}"), count, 10.0, move |rng, record| {
            scales(spread, rng, record)
        })
    }));
    cells.extend(MEDIAN_SPREADS.map(|spread| {
        Cell::new(format!("surveys replicates {spread}"), count, 10.0, move |rng, record| {
            replicates(spread, rng, record)
        })
    }));
    Ok(cells)
}

fn score(outcome: &Outcome) -> Score {
    let value = |cell: &str, name: &str| outcome.value(&format!("surveys {cell}"), name);
    let of_tapes = |name: &str| span(TAPES.map(|(tape, ..)| value(&format!("tape {tape}"), name)));
    let of_scales =
        |name: &str| span(INTENSITY_SPREADS.map(|it| value(&format!("scales {it}"), name)));
    let [pooled, by_maps] = ["likelihood ratio", "Welch"]
        .map(|test| value(&format!("replicates {}", MEDIAN_SPREADS[1]), &format!("{test} alarm")));
    Score {
        subject: "Are tapes, maps at several scales, and groups of maps handled better than in the usual ways?",
        holds: format!(
            "A tape's plain mean is {} too long, and segproc's is off by {}. Its intervals for a power \
             law's exponent cover {}, and a regression's {}. Between like groups of maps its test raises \
             {by_maps:.0}% false alarms, and one on the pooled traces {pooled:.0}%.",
            of_tapes("plain mean error"),
            of_tapes("curve error"),
            of_scales("free covered"),
            of_scales("regression covered")
        ),
        fails: format!(
            "A tape seldom meets the shortest traces. With exponential lengths and no cut-off, the mean's \
             interval covers {:.0}%.",
            value("tape exponential", "curve covered")
        ),
    }
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    let show = |cell: String, name: String| outcome.show(&format!("surveys {cell}"), &name, 1.0);
    let tapes = TAPES.map(|(name, ..)| {
        let names = TAPE_METHODS
            .map(|method| format!("{method} error"))
            .into_iter()
            .chain(["curve covered".into()]);
        row([name], names.map(|it| show(format!("tape {name}"), it)))
    });
    let mut scales = Vec::new();
    for spread in INTENSITY_SPREADS {
        let words = ["segproc, an intensity for each map", "segproc, one intensity", "regression"];
        for (method, words) in SCALE_METHODS.into_iter().zip(words) {
            let cells = ["bias", "bias sd", "covered"]
                .map(|it| show(format!("scales {spread}"), format!("{method} {it}")));
            scales.push(row([&spread.to_string(), words], cells));
        }
    }
    let [alike, unlike] = INTENSITY_SPREADS
        .map(|it| outcome.value(&format!("surveys scales {it}"), "one intensity rejected"));
    let alarms = MEDIAN_SPREADS.map(|spread| {
        let cells = ["likelihood ratio", "Welch"]
            .map(|it| show(format!("replicates {spread}"), format!("{it} alarm")));
        row([&format!("{}%", 100.0 * spread)], cells)
    });

    let page = &mut outcome.page;
    page.heading("Scanlines");
    page.say("Each tape has about 150 crossings, on ground that is bare for about two mean lengths either side. The cells are the error of the mean length in percent, and the last is how often the curve's 95% interval holds the truth.");
    let header = [
        "lengths",
        "plain mean",
        "from the curve",
        "from a law",
        "from a law of semi-lengths",
        "covers, %",
    ];
    page.table(&header, tapes);
    page.heading("One law across scales");
    page.say("This is how well the exponent of a power law, 1.8, is recovered from three squares that were mapped from lengths 1, 20 and 400 up. Their intensities are equal, or their logarithms scatter by 0.5. The regression is of the number per area on length, both in logarithms, with its least-squares interval.");
    page.table(&["scatter", "method", "bias", "spread", "95% intervals cover, %"], scales);
    page.say(format!("The test of one intensity rejects {alike:.0}% of the first kind of survey, and {unlike:.0}% of the second."));
    page.heading("Groups of maps");
    page.say("Two groups of four and five maps do not differ, so a test at the 5% level should raise 5% false alarms. These are the rates, in percent.");
    let header = [
        "the maps' medians scatter by",
        "likelihood ratio, on pooled traces",
        "Welch's test, on the maps",
    ];
    page.table(&header, alarms);
    score(outcome)
}
