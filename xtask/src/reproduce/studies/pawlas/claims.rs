//! The paper's claims, each tried in the settings that it is about.

use super::{Design, MAIN, Outcome, SAMPLINGS};
use crate::reproduce::score::Tally;

pub(super) struct Claim {
    pub(super) text: &'static str,
    pub(super) settings: Tally,
}

impl Claim {
    fn new(
        text: &'static str,
        is_about: impl Fn(&Design) -> bool,
        is_true: impl Fn(Design) -> bool,
    ) -> Self {
        Self { text, settings: Design::all().filter(is_about).map(is_true).collect() }
    }

    /// Whether it is true in most of its settings.
    pub(super) fn holds(&self) -> bool {
        2 * self.settings.held > self.settings.all
    }
}

fn is_best(outcome: &Outcome, design: Design, method: &str, among: &[&str]) -> bool {
    among.iter().all(|other| design.error(outcome, method) <= design.error(outcome, other))
}

pub(super) fn of_paper(outcome: &Outcome) -> Vec<Claim> {
    let error = |design: Design, method: &str| design.error(outcome, method);
    let is_planar = |design: &Design| design.dimension == 2;
    let is_independent = |design: &Design| design.lengths != 'G';
    let is_close = |design: Design, a: &str, b: &str, by: f64| {
        (error(design, a) / error(design, b) - 1.0).abs() < by
    };
    let unclustered = |design: Design| Design {
        process: if design.process.ends_with('i') { "1i" } else { "1a" },
        ..design
    };
    let sparser = |design: Design| Design { intensity: design.intensity - 25, ..design };
    vec![
        Claim::new("In 2D the NPMLE is usually best", is_planar, |it| {
            is_best(outcome, it, "npmle", &MAIN)
        }),
        Claim::new(
            "In 2D the reduced sample is best for uniform lengths at intensity 25",
            |it| is_planar(it) && it.lengths == 'U' && it.intensity == 25,
            |it| is_best(outcome, it, "rs", &MAIN),
        ),
        Claim::new(
            "In 3D the reduced sample is best of the other four at intensities 25 and 50",
            |it| !is_planar(it) && is_independent(it) && it.intensity <= 50,
            |it| is_best(outcome, it, "rs", &MAIN[..4]),
        ),
        Claim::new("Minus sampling is worst for independent lengths", is_independent, |it| {
            MAIN.iter().all(|other| error(it, "ht-minus") >= error(it, other))
        }),
        Claim::new(
            "Restoration is close to Kaplan–Meier (within 10%)",
            |_| true,
            |it| is_close(it, "sre", "km", 0.1),
        ),
        Claim::new(
            "Isotropic and unknown directions give almost the same NPMLE (within 2%)",
            is_planar,
            |it| is_close(it, "npmle-isotropic", "npmle", 0.02),
        ),
        Claim::new(
            "Clustering lowers the error for exponential lengths",
            |it| is_planar(it) && it.lengths == 'E' && it.process.starts_with('2'),
            |it| error(it, "npmle") < error(unclustered(it), "npmle"),
        ),
        Claim::new(
            "Plus sampling beats both ends, which beat one end, which beats minus sampling",
            is_independent,
            |it| SAMPLINGS.windows(2).all(|pair| error(it, pair[0]) > error(it, pair[1])),
        ),
        Claim::new(
            "Every error falls as the intensity rises",
            |it| it.intensity > 25,
            |it| MAIN.iter().all(|method| error(it, method) < error(sparser(it), method)),
        ),
    ]
}

/// The settings in 3D where the NPMLE, which the paper lacks there, is best.
pub(super) fn npmle_best_in_space(outcome: &Outcome) -> Tally {
    let in_space = Design::all().filter(|design| design.dimension == 3);
    in_space.map(|design| is_best(outcome, design, "npmle", &MAIN)).collect()
}
