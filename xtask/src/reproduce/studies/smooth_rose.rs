//! The smooth rose beside EM, the Bayesian rose and plain stereology, for fibres with a density.

use anyhow::{Context, Result};
use rand::rngs::ChaCha8Rng;
use segproc_est::rose::{BayesOptions, Counts};
use segproc_est::{Estimate, Level};
use segproc_geom::nalgebra::SMatrix;
use segproc_geom::{Axis, DirectionLaw, Probe, Stop};
use segproc_sim::sections::{Solid, poisson_counts};

use super::{Cell, Outcome, Score, row};
use crate::reproduce::record::Record;
use crate::reproduce::score::{Tally, span};

const DESIGNS: [&str; 8] = [
    "cube",
    "octahedron",
    "dodecahedron",
    "icosahedron",
    "8 irregular planes",
    "2 lines",
    "4 even lines",
    "5 irregular lines",
];

/// Dips and dip directions, and angles, in degrees. They are arbitrary.
const IRREGULAR_PLANES: [[f64; 2]; 8] = [
    [85.0, 10.0],
    [70.0, 55.0],
    [88.0, 95.0],
    [60.0, 140.0],
    [45.0, 200.0],
    [75.0, 290.0],
    [20.0, 330.0],
    [50.0, 80.0],
];
const IRREGULAR_LINES: [f64; 5] = [0.0, 20.0, 55.0, 100.0, 125.0];

/// The mean of all the counts together. All four methods meet at the second.
const TOTALS: [f64; 3] = [100.0, 1000.0, 10_000.0];

const METHODS: [&str; 4] = ["smooth", "em", "bayes", "plain"];
const METHOD_WORDS: [&str; 4] = ["smooth rose", "EM", "Bayes", "plain stereology"];

/// A name for the bias with each truth. The plane has no girdle.
const BIASES: [&str; 8] =
    ["bias 0", "bias 1", "bias 2", "bias 3", "bias 4", "bias 5", "bias 6", "bias 7"];

/// Unlike the fit's own grid, so that the truth is not made of its axes.
const TRUTH_AXES: usize = 5003;

type Atoms<const D: usize> = Vec<(f64, Axis<D>)>;

fn atoms<const D: usize>(density: impl Fn(Axis<D>) -> f64) -> Atoms<D> {
    let total: f64 = Axis::spread(TRUTH_AXES).map(&density).sum();
    Axis::spread(TRUTH_AXES).map(|axis| (density(axis) / total, axis)).collect()
}

/// Isotropy; a mild and a sharp set along a normal and oblique; a sharp one along the support; two sets.
fn truths<const D: usize>(
    probes: &[Probe<D>],
    set: impl Fn(Axis<D>, f64) -> Result<DirectionLaw<D>>,
    oblique: Axis<D>,
) -> Result<Vec<Atoms<D>>> {
    let normal = probes[0].normal();
    let support =
        Counts::new(&probes.iter().map(|probe| (*probe, 1)).collect::<Vec<_>>())?.support()[0];
    let laws = [
        DirectionLaw::isotropic(),
        set(normal, 3.0)?,
        set(oblique, 3.0)?,
        set(normal, 20.0)?,
        set(support, 20.0)?,
        set(oblique, 20.0)?,
        DirectionLaw::mixture([(0.6, set(oblique, 20.0)?), (0.4, set(support, 20.0)?)])?,
    ];
    let mut truths: Vec<Atoms<D>> =
        laws.iter().map(|law| atoms(|axis| law.density(axis))).collect();
    if D == 3 {
        truths.push(atoms(|axis: Axis<D>| {
            (-10.0 * axis.vector().dot(&oblique.vector()).powi(2)).exp()
        }));
    }
    Ok(truths)
}

/// One method's answer, with intervals if it has any.
struct Answer<const D: usize> {
    intensity: Estimate,
    tensor: Option<SMatrix<f64, D, D>>,
    entries: Option<[[Estimate; D]; D]>,
}

fn answers<const D: usize>(
    counts: &Counts<D>,
    has_rivals: bool,
    rng: &mut ChaCha8Rng,
) -> Result<Vec<Answer<D>>> {
    let level = Level::default();
    let smooth = counts.smooth(level, Stop::never())?;
    let mut answers = vec![Answer {
        intensity: smooth.length_intensity(),
        tensor: Some(*smooth.tensor().matrix()),
        entries: Some(*smooth.tensor_entries()),
    }];
    if has_rivals {
        let em = counts.em();
        let mut options = BayesOptions::default();
        options.chains = 1;
        options.draws = Some(1500);
        let bayes = counts.bayes(&options, rng)?;
        answers.extend([
            Answer {
                intensity: Estimate::between(em.length_intensity(), None, None)?,
                tensor: Some(*em.tensor().matrix()),
                entries: None,
            },
            Answer {
                intensity: bayes.length_intensity(),
                tensor: Some(*bayes.rose().tensor().matrix()),
                entries: Some(bayes.tensor()),
            },
            Answer {
                intensity: counts.stereological_intensity(level),
                tensor: None,
                entries: None,
            },
        ]);
    }
    Ok(answers)
}

/// One data set for each truth. The biases are kept apart, and the rest averaged.
fn replicate<const D: usize>(
    probes: &[Probe<D>],
    truths: &[Atoms<D>],
    total: f64,
    rng: &mut ChaCha8Rng,
    record: &mut Record,
) -> Result<()> {
    let mut sums = [[0.0; 3]; METHODS.len()];
    let has_rivals = total == TOTALS[1];
    for (truth, bias) in truths.iter().zip(BIASES) {
        let met = |(weight, axis): &(f64, Axis<D>)| {
            weight * probes.iter().map(|it| it.exposure(*axis)).sum::<f64>()
        };
        let intensity = total / truth.iter().map(met).sum::<f64>();
        let rose: Atoms<D> =
            truth.iter().map(|(weight, axis)| (intensity * weight, *axis)).collect();
        let tensor: SMatrix<f64, D, D> =
            truth.iter().map(|(weight, it)| it.vector() * it.vector().transpose() * *weight).sum();
        let counts = Counts::new(&poisson_counts(probes, &rose, rng)?)?;
        for ((answer, method), sums) in
            answers(&counts, has_rivals, rng)?.iter().zip(METHODS).zip(&mut sums)
        {
            record.mean(method, bias, 100.0 * (answer.intensity.value() / intensity - 1.0));
            let places = || (0..D).flat_map(|p| (p..D).map(move |q| (p, q)));
            let covered = answer
                .entries
                .map_or(0, |it| places().filter(|&(p, q)| it[p][q].covers(tensor[(p, q)])).count());
            sums[0] += answer.tensor.map_or(0.0, |own| (own - tensor).norm());
            sums[1] += 100.0 * f64::from(answer.intensity.checked_covers(intensity) == Some(true));
            sums[2] += 100.0 * covered as f64 / places().count() as f64;
        }
    }
    for (method, sums) in
        METHODS.into_iter().zip(sums).take(if has_rivals { METHODS.len() } else { 1 })
    {
        let [error, intensity, entries] = sums.map(|sum| sum / truths.len() as f64);
        if method != "plain" {
            record.mean(method, "tensor error", error);
        }
        if method != "em" {
            record.skewed_mean(method, "intensity covered", intensity);
        }
        if matches!(method, "smooth" | "bayes") {
            record.skewed_mean(method, "tensor covered", entries);
        }
    }
    Ok(())
}

fn name(design: &str, total: f64) -> String {
    format!("smooth-rose {design} {total}")
}

fn cell<const D: usize>(
    name: String,
    replicates: usize,
    probes: Vec<Probe<D>>,
    truths: Vec<Atoms<D>>,
    total: f64,
) -> Cell {
    Cell::new(name, replicates, 100.0, move |rng, record| {
        replicate(&probes, &truths, total, rng, record)
    })
}

pub(super) fn cells(quick: bool) -> Result<Vec<Cell>> {
    let replicates = if quick { 8 } else { 100 };
    let plane = |degrees: [f64; 2]| -> Result<Probe<3>> {
        let [(out, up), (east, north)] = degrees.map(|it| it.to_radians().sin_cos());
        Ok(Probe::new(Axis::new([out * east, out * north, up]).context("no normal")?, 1.0)?)
    };
    let solids = [Solid::Cube, Solid::Octahedron, Solid::Dodecahedron, Solid::Icosahedron]
        .map(Solid::probes);
    let planes = solids
        .into_iter()
        .chain([IRREGULAR_PLANES.into_iter().map(plane).collect::<Result<_>>()?]);
    let lines: [&[f64]; 3] = [&[0.0, 90.0], &[0.0, 45.0, 90.0, 135.0], &IRREGULAR_LINES];

    let mut cells = Vec::new();
    let oblique = Axis::new([0.3, 0.5, 0.8]).context("no axis")?;
    for (design, probes) in DESIGNS.into_iter().zip(planes) {
        let truths =
            truths(&probes, |axis, kappa| Ok(DirectionLaw::fisher(axis, kappa)?), oblique)?;
        cells.extend(TOTALS.map(|total| {
            cell(name(design, total), replicates, probes.clone(), truths.clone(), total)
        }));
    }
    for (design, angles) in DESIGNS[5..].iter().zip(lines) {
        let line = |degrees: &f64| Probe::line(Axis::from_angle(degrees.to_radians()), 1.0);
        let probes: Vec<Probe<2>> = angles.iter().map(line).collect::<Result<_, _>>()?;
        // An axial law in the doubled angle is as wide as Fisher's at a quarter of the concentration.
        let set = |axis, kappa: f64| Ok(DirectionLaw::von_mises(axis, kappa / 4.0)?);
        let truths = truths(&probes, set, Axis::from_angle(0.6))?;
        cells.extend(TOTALS.map(|total| {
            cell(name(design, total), replicates, probes.clone(), truths.clone(), total)
        }));
    }
    Ok(cells)
}

/// The bias of the length intensity for the truth where it is greatest, in percent.
fn worst_bias(outcome: &Outcome, cell: &str, method: &str) -> Option<f64> {
    let biases = BIASES.into_iter().filter_map(|it| outcome.find(cell, &format!("{method} {it}")));
    biases.map(|stat| stat.value).max_by(|a, b| a.abs().total_cmp(&b.abs()))
}

fn score(outcome: &Outcome) -> Score {
    let cells = DESIGNS.map(|design| name(design, TOTALS[1]));
    let biases =
        |method| span(cells.iter().filter_map(|it| worst_bias(outcome, it, method)).map(f64::abs));
    let covered = |method: &str| {
        span(cells.iter().map(|cell| outcome.value(cell, &format!("{method} intensity covered"))))
    };
    let is_best = |cell: &String| {
        let error = |method: &str| outcome.value(cell, &format!("{method} tensor error"));
        error("smooth") < error("em").min(error("bayes"))
    };
    let on_cube = worst_bias(outcome, &name(DESIGNS[0], TOTALS[2]), "smooth").unwrap_or(f64::NAN);
    Score {
        subject: "Does our rose from section counts beat the published ones, when the fibres' directions are spread?",
        holds: format!(
            "Its orientation tensor is nearest the truth in {} designs. Its length intensity is off by {} \
             for the worst truth, and EM's by {}. The intervals for that cover {}, and the Bayesian ones {}.",
            cells.iter().map(is_best).collect::<Tally>(),
            biases("smooth"),
            biases("em"),
            covered("smooth"),
            covered("bayes")
        ),
        fails: format!(
            "Three planes cannot settle a rose: on a cube's faces the worst bias is still {on_cube:.0}% with \
             10,000 crossings. With so few planes the intervals are wider than they need be for these truths."
        ),
    }
}

pub(super) fn present(outcome: &mut Outcome) -> Score {
    let figures = |design: &str, total: f64, method: &str| {
        let value = |measure: &str| {
            outcome.find(&name(design, total), &format!("{method} {measure}")).map(|it| it.value)
        };
        let worst = worst_bias(outcome, &name(design, total), method);
        let shown = |value: Option<f64>, decimals: usize| {
            value.map_or("-".to_owned(), |it| format!("{it:.decimals$}"))
        };
        [
            shown(worst, 1),
            shown(value("tensor error"), 3),
            shown(value("intensity covered"), 0),
            shown(value("tensor covered"), 0),
        ]
    };
    let mut rivals = Vec::new();
    let mut totals = Vec::new();
    for design in DESIGNS {
        for (method, words) in METHODS.into_iter().zip(METHOD_WORDS) {
            rivals.push(row([design, words], figures(design, TOTALS[1], method)));
        }
        totals
            .extend([TOTALS[0], TOTALS[2]].map(|total| {
                row([design, &total.to_string()], figures(design, total, METHODS[0]))
            }));
    }
    let header = |second| {
        [
            "probes",
            second,
            "worst bias of intensity, %",
            "tensor error",
            "intensity covered, %",
            "tensor covered, %",
        ]
    };

    let page = &mut outcome.page;
    page.heading("Beside the other methods");
    page.say("Four methods estimate the fibres' length intensity and orientation tensor from 1000 crossings, on the faces of a solid or on lines in the plane. The truths are smooth: from isotropy to one sharp set, a girdle (in space) and two sets. The bias is that of the worst truth, and the rest are means over them. The tensor's error is its Frobenius norm, and the intervals are for 95%.");
    page.table(&header("method"), rivals);
    page.heading("With fewer and more crossings");
    page.say("This is the smooth rose alone, with a tenth and ten times as many.");
    page.table(&header("crossings"), totals);
    score(outcome)
}
