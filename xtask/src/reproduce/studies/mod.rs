//! One module for each paper, and six of our own.

mod abutting;
mod benes;
mod coverage;
mod dependence;
mod fits;
mod patterns;
mod pawlas;
mod prokesova;
mod pultar;
mod shortcuts;
mod smooth_rose;
mod surveys;
mod truth;
mod van_zwet;

use anyhow::Result;
use clap::ValueEnum;
use segproc_geom::{DirectionLaw, LengthLaw, Point, Polygon, Segment, Trace, Window};
use segproc_plot::{Figure, MapPlot, Style};
use segproc_sim::{Germs, Stationary};

use super::cell::Cell;
use super::outcome::Outcome;
use super::score::Score;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Study {
    /// Pawlas and Zikmundová (2019): length estimators
    Pawlas,
    /// Van Zwet: a window that is not convex
    VanZwet,
    /// Beneš, Večeřa and Pultar (2017): Gibbs fits
    Benes,
    /// Pultar (2017): the thesis
    Pultar,
    /// Prokešová (2003): the rose from counts
    Prokesova,
    /// The bias of the usual shortcuts for lengths
    Shortcuts,
    /// How often our intervals and tests are right
    Coverage,
    /// The test of homogeneity, and the intervals for the ground beyond a map
    Dependence,
    /// Our model in which traces abut: refits, and drift
    Abutting,
    /// Scanlines, pooled scales and replicate maps
    Surveys,
    /// The smooth rose beside the published ones
    SmoothRose,
}

impl Study {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    pub(super) fn is_paper(self) -> bool {
        matches!(self, Self::Pawlas | Self::VanZwet | Self::Benes | Self::Pultar | Self::Prokesova)
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Pawlas => "Pawlas and Zikmundová: estimators of the length distribution",
            Self::VanZwet => "Van Zwet: a window that is not convex",
            Self::Benes => "Beneš, Večeřa and Pultar: fitting Gibbs models",
            Self::Pultar => "Pultar: segments in a cell",
            Self::Prokesova => "Prokešová: the rose of directions from counts",
            Self::Shortcuts => "The bias of the shortcuts",
            Self::Coverage => "How often intervals and tests are right",
            Self::Dependence => "Uneven maps",
            Self::Abutting => "The abutting model",
            Self::Surveys => "Scanlines, scales and groups",
            Self::SmoothRose => "The smooth rose",
        }
    }

    /// The word that picks it on the command line, and starts its cells' names.
    pub(super) fn name(self) -> String {
        self.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
    }

    pub(super) fn cells(self, quick: bool) -> Vec<Cell> {
        let cells = match self {
            Self::Shortcuts => shortcuts::cells(quick),
            Self::Coverage => coverage::cells(quick),
            Self::Dependence => dependence::cells(quick),
            Self::Pawlas => pawlas::cells(quick),
            Self::VanZwet => van_zwet::cells(quick),
            Self::Benes => benes::cells(quick),
            Self::Pultar => pultar::cells(quick),
            Self::Prokesova => prokesova::cells(quick),
            Self::Abutting => abutting::cells(quick),
            Self::Surveys => surveys::cells(quick),
            Self::SmoothRose => smooth_rose::cells(quick),
        };
        cells.expect("a study's constants are valid")
    }

    /// Writes the study's page in `outcome`.
    pub(super) fn present(self, outcome: &mut Outcome) -> Score {
        match self {
            Self::Shortcuts => shortcuts::present(outcome),
            Self::Coverage => coverage::present(outcome),
            Self::Dependence => dependence::present(outcome),
            Self::Pawlas => pawlas::present(outcome),
            Self::VanZwet => van_zwet::present(outcome),
            Self::Benes => benes::present(outcome),
            Self::Pultar => pultar::present(outcome),
            Self::Prokesova => prokesova::present(outcome),
            Self::Abutting => abutting::present(outcome),
            Self::Surveys => surveys::present(outcome),
            Self::SmoothRose => smooth_rose::present(outcome),
        }
    }
}

fn unit_box<const D: usize>() -> Window<D> {
    Window::aligned_box([0.0; D], [1.0; D]).expect("the unit box is a window")
}

/// The disc of diameter 1.
fn unit_disc() -> Window<2> {
    Window::disc([0.0, 0.0], 0.5).expect("the disc is a window")
}

/// Two parts, one of them with a hole, in the unit square.
fn map_window() -> Result<Window<2>> {
    let ring = |corners: &[[f64; 2]]| corners.iter().copied().map(Point::from).collect::<Vec<_>>();
    let hole = ring(&[[0.15, 0.2], [0.4, 0.2], [0.35, 0.7], [0.15, 0.6]]);
    let main = Polygon::new(
        ring(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.45], [0.55, 0.45], [0.55, 1.0], [0.0, 1.0]]),
        vec![hole],
    )?;
    Ok(Window::polygons(&[
        main,
        Polygon::new(ring(&[[0.65, 0.55], [1.0, 0.55], [1.0, 1.0], [0.65, 1.0]]), Vec::new())?,
    ])?)
}

fn flatten(pattern: &[Segment<2>]) -> Vec<f64> {
    pattern
        .iter()
        .flat_map(|segment| {
            [segment.start().x, segment.start().y, segment.end().x, segment.end().y]
        })
        .collect()
}

/// The picture of a pattern that [`flatten`] stored.
fn draw(title: &str, ends: &[f64], window: &Window<2>) -> Figure {
    let traces: Vec<Trace<2>> = ends
        .chunks(4)
        .filter_map(|ends| Trace::straight([ends[0], ends[1]], [ends[2], ends[3]]).ok())
        .collect();
    MapPlot::new(title, Some(window)).traces("", &traces, Style::series(0)).figure()
}

fn row<const N: usize>(first: [&str; N], rest: impl IntoIterator<Item = String>) -> Vec<String> {
    first.into_iter().map(String::from).chain(rest).collect()
}

fn isotropic_poisson<const D: usize>(
    intensity: f64,
    lengths: &LengthLaw,
    window: &Window<D>,
) -> Result<Stationary<D>> {
    let germs = Germs::poisson(intensity)?;
    Ok(Stationary::new(germs, lengths.clone(), DirectionLaw::isotropic(), window)?)
}

#[cfg(test)]
mod tests {
    use super::super::cell::study_of;
    use super::*;

    /// `--check` finds a study's rows of the baseline by this.
    #[test]
    fn every_cell_is_named_after_its_study() {
        for study in Study::value_variants() {
            for cell in study.cells(true) {
                assert_eq!(study_of(&cell.name), study.name());
            }
        }
    }
}
