//! The paper's six figures.

use segproc_plot::{Chart, Figure, Scale, Style};

use super::super::draw;
use super::{
    Design, INTENSITIES, MAIN, OTHER_END, Outcome, PROCESSES, SAMPLINGS, method_words, unit_box,
};

/// The gap between two methods' dots, as a share of that between two processes.
const DOT_GAP: f64 = 0.14;

/// Short enough that six fit along an axis.
const PROCESS_LABELS: [&str; 6] = ["Poisson", "Poisson+", "cluster", "cluster+", "hard", "hard+"];

/// How a curve's distance from the truth is measured.
#[derive(Clone, Copy)]
struct Distance {
    measure: &'static str,
    label: &'static str,
    scale: f64,
}

const SQUARED: Distance =
    Distance { measure: "CvM", label: "1000 × Cramér–von Mises distance", scale: 1000.0 };
const GREATEST: Distance =
    Distance { measure: "KS", label: "Kolmogorov–Smirnov distance", scale: 1.0 };

/// The six processes side by side, with the dimension, lengths and intensity of `design`.
fn dot_chart(outcome: &Outcome, design: Design, distance: Distance, methods: &[&str]) -> Figure {
    let Design { dimension, intensity, .. } = design;
    let mut chart = Chart::new(
        &format!("{dimension}D, {} lengths, intensity {intensity}", design.length_words()),
        Scale::categories("Germs (+ for directions along the axes)", PROCESS_LABELS),
        Scale::linear(distance.label),
    );
    for (index, method) in methods.iter().enumerate() {
        let name = format!("{method} {}", distance.measure);
        let stats =
            PROCESSES.map(|process| outcome.stat(&Design { process, ..design }.name(), &name));
        let offset = DOT_GAP * (index as f64 - (methods.len() - 1) as f64 / 2.0);
        let placed = || stats.iter().enumerate().map(|(k, stat)| (k as f64 + offset, stat));
        let scale = distance.scale;
        let bars = placed().map(|(x, stat)| {
            (x, scale * (stat.value - stat.error), scale * (stat.value + stat.error))
        });
        chart.error_bars(bars, Style::series(index));
        let dots = placed().map(|(x, stat)| (x, scale * stat.value));
        chart.dots(method_words(method), dots, Style::series(index));
    }
    chart.figure()
}

fn against_intensity(outcome: &Outcome) -> Figure {
    let mut chart = Chart::new(
        "2D, hard-core germs, exponential lengths",
        Scale::linear("Intensity"),
        Scale::linear(GREATEST.label).from(0.0),
    );
    for (index, method) in MAIN.into_iter().enumerate() {
        let name = format!("{method} {}", GREATEST.measure);
        let points = INTENSITIES
            .map(|at| (f64::from(at), outcome.value(&Design::new(2, "3i", 'E', at).name(), &name)));
        chart.line("", points, Style::series(index).thin());
        chart.dots(method_words(method), points, Style::series(index));
    }
    chart.figure()
}

pub(super) fn present(outcome: &mut Outcome) {
    let pattern = |name: &str, title: &str| {
        draw(title, outcome.series("pawlas patterns", &format!("{name} pattern")), &unit_box())
    };
    let patterns = [
        pattern("2i G", "Clustered germs, correlated lengths"),
        pattern("3a E", "Hard-core germs, exponential lengths"),
    ];
    let design = |dimension, lengths, intensity| Design::new(dimension, "1i", lengths, intensity);
    let chart = |design, distance| dot_chart(outcome, design, distance, &MAIN);
    let independent = [design(2, 'U', 50), design(2, 'E', 100)].map(|it| chart(it, SQUARED));
    let correlated =
        [GREATEST, SQUARED].map(|distance| [50, 100].map(|at| chart(design(2, 'G', at), distance)));
    let in_space = [50, 100].map(|at| chart(design(3, 'U', at), SQUARED));
    let samplings = [&SAMPLINGS[..2], &[OTHER_END], &SAMPLINGS[2..]].concat();
    let samplings = dot_chart(outcome, design(2, 'U', 75), SQUARED, &samplings);
    let intensities = against_intensity(outcome);

    let page = &mut outcome.page;
    page.heading("The paper's figures, redrawn");
    page.figure(
        "pawlas-patterns",
        Figure::grid(&patterns, 2),
        "Figure 1. Two of the simulated patterns at intensity 100. The directions are isotropic on the left, and along the axes on the right.",
    );
    page.figure(
        "pawlas-independent-lengths",
        Figure::grid(&independent, 2),
        "Figure 2. Each estimator's mean error in the plane when lengths are independent. Lower is better, and the bars are one standard error.",
    );
    page.figure(
        "pawlas-correlated-lengths",
        Figure::grid(correlated.as_flattened(), 2),
        "Figure 3. The same when neighbours have like lengths, by the greatest error (above) and the mean squared error (below).",
    );
    page.figure(
        "pawlas-in-space",
        Figure::grid(&in_space, 2),
        "Figure 4. The same in a cube, for uniform lengths. The NPMLE is our addition.",
    );
    page.figure(
        "pawlas-samplings",
        samplings,
        "Figure 5. The Horvitz–Thompson estimators, by the segments that they take: those wholly inside (minus sampling), those with a given end inside, or all that meet the window (plus sampling). All but the first need to see beyond it.",
    );
    page.figure(
        "pawlas-intensity",
        intensities,
        "Figure 6. Each estimator's greatest error as the number of segments grows, with isotropic directions.",
    );
}
