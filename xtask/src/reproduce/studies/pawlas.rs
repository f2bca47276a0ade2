//! Pawlas and Zikmundová (2019), "A comparison of nonparametric estimators for length distribution
//! in line segment processes".

use anyhow::{Result, bail};
use rand::rngs::ChaCha8Rng;
use segproc_est::lengths::{Exposure, LengthSample, ReferenceEnd};
use segproc_est::{EstimateError, StepCdf};
use segproc_geom::{DirectionLaw, LengthLaw, Observation};
use segproc_plot::{Chart, Figure, Scale, Style};
use segproc_sim::{Germs, Stationary};

use super::{Cell, Outcome, draw, flatten, row, unit_box};
use crate::reproduce::record::Record;
use crate::reproduce::verdict::{STANDARD_ERRORS, verdict};

const PROCESSES: [&str; 6] = ["1i", "1a", "2i", "2a", "3i", "3a"];
const INTENSITIES: [u32; 5] = [25, 50, 75, 100, 125];
const MAIN: [&str; 5] = ["ht-minus", "rs", "km", "sre", "npmle"];
const SAMPLINGS: [&str; 4] = ["ht-minus", "one end", "ht-unbiased", "ht-plus"];
const OTHER_END: &str = "other end";

/// About one pattern in 100 of the sparsest design is too sparse, so this many in a row is a fault.
const MOST_DRAWS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Design {
    dimension: usize,
    process: &'static str,
    /// Uniform, exponential or geostatistical.
    lengths: char,
    intensity: u32,
}

impl Design {
    fn new(dimension: usize, process: &'static str, lengths: char, intensity: u32) -> Self {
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

    fn label(self) -> String {
        format!("{}D {} {} {}", self.dimension, self.process, self.lengths, self.intensity)
    }

    fn name(self) -> String {
        format!("pawlas {}", self.label())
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

/// Mean 1000·CvM of [`MAIN`] from an independent implementation, with 400 replicates and 100 restoration steps.
const RERUN: [(usize, &str, char, u32, [&str; 5]); 12] = [
    (2, "1i", 'U', 25, ["8.52", "8.09", "7.79", "8.12", "7.67"]),
    (2, "1i", 'U', 50, ["4.01", "3.82", "3.62", "3.83", "3.54"]),
    (2, "1i", 'U', 125, ["1.63", "1.60", "1.48", "1.53", "1.43"]),
    (2, "1i", 'E', 25, ["8.05", "6.70", "6.38", "6.74", "6.33"]),
    (2, "1i", 'E', 100, ["2.09", "1.79", "1.69", "1.74", "1.65"]),
    (2, "2i", 'U', 50, ["4.58", "4.42", "4.21", "4.31", "4.35"]),
    (2, "2i", 'E', 100, ["2.32", "1.92", "1.82", "1.87", "1.82"]),
    (2, "3a", 'U', 50, ["3.78", "3.66", "3.54", "3.69", "3.49"]),
    (2, "3a", 'E', 100, ["1.90", "1.64", "1.57", "1.63", "1.53"]),
    (2, "2i", 'G', 100, ["25.86", "25.86", "24.58", "24.68", "23.81"]),
    (3, "1i", 'U', 50, ["4.48", "4.16", "3.91", "4.16", "3.73"]),
    (3, "1i", 'U', 125, ["1.77", "1.69", "1.58", "1.67", "1.53"]),
];

/// Each claim with the cells that it is about and those in which it is true. It holds if that is most.
fn claims(outcome: &Outcome) -> Vec<Vec<String>> {
    let cvm =
        |design: Design, method: &str| outcome.value(&design.name(), &format!("{method} CvM"));
    let is_best = |design: Design, method: &str, among: &[&str]| {
        among.iter().all(|other| cvm(design, method) <= cvm(design, other))
    };
    let claim = |text: &str, about: &dyn Fn(Design) -> bool, is_true: &dyn Fn(Design) -> bool| {
        let cells = Design::all().filter(|design| about(*design)).count();
        let true_in = Design::all().filter(|design| about(*design) && is_true(*design)).count();
        row([text], [format!("{true_in} of {cells}"), verdict(2 * true_in > cells)])
    };
    let is_planar = |design: Design| design.dimension == 2;
    let is_close = |design: Design, a: &str, b: &str, by: f64| {
        (cvm(design, a) / cvm(design, b) - 1.0).abs() < by
    };
    vec![
        claim("In 2D the NPMLE is usually best", &is_planar, &|d| is_best(d, "npmle", &MAIN)),
        claim(
            "In 2D the reduced sample is best for uniform lengths at intensity 25",
            &|d| is_planar(d) && d.lengths == 'U' && d.intensity == 25,
            &|d| is_best(d, "rs", &MAIN),
        ),
        claim(
            "In 3D the reduced sample is best of the other four at intensities 25 and 50",
            &|d| !is_planar(d) && d.lengths != 'G' && d.intensity <= 50,
            &|d| is_best(d, "rs", &MAIN[..4]),
        ),
        claim("Minus sampling is worst for independent lengths", &|d| d.lengths != 'G', &|d| {
            MAIN.iter().all(|other| cvm(d, "ht-minus") >= cvm(d, other))
        }),
        claim("Restoration is close to Kaplan–Meier (within 10%)", &|_| true, &|d| {
            is_close(d, "sre", "km", 0.1)
        }),
        claim(
            "Isotropic and unknown directions give almost the same NPMLE (within 2%)",
            &is_planar,
            &|d| is_close(d, "npmle-isotropic", "npmle", 0.02),
        ),
        claim(
            "Clustering lowers the error for exponential lengths",
            &|d| is_planar(d) && d.lengths == 'E' && d.process.starts_with('2'),
            &|d| {
                cvm(d, "npmle")
                    < cvm(
                        Design { process: if d.process.ends_with('i') { "1i" } else { "1a" }, ..d },
                        "npmle",
                    )
            },
        ),
        claim(
            "Plus sampling beats both ends, which beat one end, which beats minus sampling",
            &|d| d.lengths != 'G',
            &|d| SAMPLINGS.windows(2).all(|pair| cvm(d, pair[0]) > cvm(d, pair[1])),
        ),
        claim("Every error falls as the intensity rises", &|d| d.intensity > 25, &|d| {
            MAIN.iter().all(|method| {
                cvm(d, method) < cvm(Design { intensity: d.intensity - 25, ..d }, method)
            })
        }),
        claim(
            "Ours: the NPMLE, which the paper lacks in 3D, is usually best there too",
            &|d| !is_planar(d),
            &|d| is_best(d, "npmle", &MAIN),
        ),
    ]
}

/// The six processes side by side, as in the paper's Figs 2 to 5.
fn dot_chart(
    outcome: &Outcome,
    (dimension, lengths, intensity): (usize, char, u32),
    measure: &str,
    methods: &[&str],
) -> Figure {
    let scale = if measure == "CvM" { 1000.0 } else { 1.0 };
    let title = format!("{dimension}D, lengths {lengths}, intensity {intensity}");
    let mut chart = Chart::new(
        &title,
        Scale::categories("Process", PROCESSES),
        Scale::linear(if measure == "CvM" { "1000 × CvM distance" } else { "KS distance" }),
    );
    for (index, method) in methods.iter().enumerate() {
        let stats = PROCESSES.map(|process| {
            outcome.stat(
                &Design::new(dimension, process, lengths, intensity).name(),
                &format!("{method} {measure}"),
            )
        });
        let place = |k: usize| k as f64 + 0.14 * (index as f64 - (methods.len() - 1) as f64 / 2.0);
        chart.error_bars(
            stats.iter().enumerate().map(|(k, stat)| {
                (place(k), scale * (stat.value - stat.error), scale * (stat.value + stat.error))
            }),
            Style::series(index),
        );
        chart.dots(
            method,
            stats.iter().enumerate().map(|(k, stat)| (place(k), scale * stat.value)),
            Style::series(index),
        );
    }
    chart.figure()
}

fn against_intensity(outcome: &Outcome, process: &'static str) -> Figure {
    let mut chart = Chart::new(
        &format!("2D, process {process}, lengths E"),
        Scale::linear("Intensity"),
        Scale::linear("KS distance").from(0.0),
    );
    for (index, method) in MAIN.into_iter().enumerate() {
        let points = INTENSITIES.map(|at| {
            (
                f64::from(at),
                outcome.value(&Design::new(2, process, 'E', at).name(), &format!("{method} KS")),
            )
        });
        chart.line("", points, Style::series(index).thin()).dots(
            method,
            points,
            Style::series(index),
        );
    }
    chart.figure()
}

pub(super) fn present(outcome: &mut Outcome) {
    let rerun = |(dimension, process, lengths, intensity, printed): (
        usize,
        &'static str,
        char,
        u32,
        [&str; 5],
    )| {
        let design = Design::new(dimension, process, lengths, intensity);
        let compared: Vec<[String; 3]> = MAIN
            .iter()
            .zip(printed)
            .map(|(method, printed)| {
                outcome.compare(&design.name(), &format!("{method} CvM"), 1000.0, printed, 400)
            })
            .collect();
        let lead = outcome.show(&design.name(), "km CvM less the NPMLE's", 1000.0);
        let cells = compared.iter().map(|[theirs, ours, _]| format!("{ours} / {theirs}"));
        row(
            [&design.label()],
            cells.chain([lead, verdict(compared.iter().all(|cells| cells[2] == verdict(true)))]),
        )
    };
    let rerun = RERUN.map(rerun);
    let charts = |panels: &[((usize, char, u32), &str)], methods: &[&str]| {
        Figure::grid(
            &panels
                .iter()
                .map(|(at, measure)| dot_chart(outcome, *at, measure, methods))
                .collect::<Vec<_>>(),
            2,
        )
    };
    let figures = [
        (
            Figure::grid(
                &["2i G", "3a E"].map(|name| {
                    draw(
                        name,
                        outcome.series("pawlas patterns", &format!("{name} pattern")),
                        &unit_box(),
                    )
                }),
                2,
            ),
            "two patterns.",
        ),
        (
            charts(&[((2, 'U', 50), "CvM"), ((2, 'E', 100), "CvM")], &MAIN),
            "independent lengths in 2D. Bars are one standard error.",
        ),
        (
            charts(
                &[
                    ((2, 'G', 50), "KS"),
                    ((2, 'G', 100), "KS"),
                    ((2, 'G', 50), "CvM"),
                    ((2, 'G', 100), "CvM"),
                ],
                &MAIN,
            ),
            "correlated lengths.",
        ),
        (
            charts(&[((3, 'U', 50), "CvM"), ((3, 'U', 100), "CvM")], &MAIN),
            "3D, with our NPMLE added.",
        ),
        (
            charts(
                &[((2, 'U', 75), "CvM")],
                &[&SAMPLINGS[..2], &[OTHER_END], &SAMPLINGS[2..]].concat(),
            ),
            "the Horvitz–Thompson estimators.",
        ),
        (against_intensity(outcome, "3i"), "the error against the intensity."),
    ];
    let claims = claims(outcome);
    let difference = outcome.stat("pawlas restoration", "difference CvM");
    let [few, many, gap] = ["1000 CvM", "100000 CvM", "difference CvM"]
        .map(|name| outcome.show("pawlas restoration", name, 1000.0));
    let replicates = outcome.stat(&Design::new(2, "1i", 'U', 25).name(), "km KS").replicates;

    let page = &mut outcome.page;
    page.heading("Pawlas and Zikmundová");
    page.say(format!("The full design in the unit square and cube, {replicates} replicates in each of 180 cells. Germs are 1 Poisson, 2 Matérn cluster or 3 Matérn II; directions are isotropic (i) or along the axes (a); lengths are uniform (U), exponential (E) or uniform and correlated (G). A pattern too sparse for some estimator, as a few clusters can be, is drawn again. The paper's results are figures whose values we do not have, so its claims are judged by mean Cramér–von Mises (CvM) distance."));
    page.table(&["claim", "true in cells", "verdict"], claims);
    page.say(format!("A claim holds if it is true in most of its cells. Where one fails, the cause is unknown. The paper does not say how the reduced-sample curve goes on past its last denominator; here it keeps its last value. Restoration runs 1000 steps: in cell 2D 1i U 50 that gives 1000·CvM = {few}, and the paper's 100,000 steps give {many}, a difference of {gap}, so the claim that they agree {}.", verdict(difference.value.abs() <= STANDARD_ERRORS * difference.error)));
    page.say("1000·CvM, ours / that of an independent implementation with 400 replicates:");
    page.table(&[&["cell"], &MAIN[..], &["km less npmle", "verdict"]].concat(), rerun);
    for (index, (figure, caption)) in figures.into_iter().enumerate() {
        page.figure(
            &format!("pawlas-{}", index + 1),
            figure,
            &format!("Fig. {}: {caption}", index + 1),
        );
    }
}
