//! The Poisson likelihood of the fragments, and the exposure that enters it.

use segproc_geom::{Axis, Stick, Stop};

use super::closed_forms::{Totals, true_ends};
use super::item::Item;
use super::npmle::{Masses, Npmle};
use super::sample::{LengthSample, Room};
use super::table::{Counts, Row};
use crate::EstimateError;

/// With unknown directions, `κ` has settled once a round changes it by less than this share. That is
/// ten times the certificate of the NPMLE from which it comes.
const SETTLED: f64 = 1e-8;

/// Only a guard; the last round's `κ` stands.
const MOST_ROUNDS: usize = 100;

/// With so many, a quantile is off by far less than its standard error in any sample that fits in memory.
const LEAST_GROUPS: usize = 50_000;

/// How the length bias is found. A segment of length `x` leaves `A + κx` fragments for each unit of
/// intensity, and these are the ways to get `κ`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exposure {
    /// `κ = A·X/(2Y)`, read off the cut ends. It needs no direction law, and stays right on maps
    /// that fail the [edge check](LengthSample::edge_check), as real ones do.
    #[default]
    Observed,
    /// From the window and the fragments' own directions (Pawlas and Zikmundová 2019, equation 4).
    Unknown,
    /// From the window, for isotropic directions.
    Isotropic,
    /// From the window, for segments along each coordinate axis equally often.
    Axes,
}

/// The likelihood that every curve and fitted law here maximises, in any window and dimension.
///
/// For an intensity `m` of segments by length, with `S(y) = m[y, ∞)` and `T(y) = ∫(x − y)₊ dm`,
///
/// `ℓ = Σ_{δ=0} ln m(y) + Σ_{δ=1} ln S(y) + Σ_{δ=2} ln T(y) − A·S(0) − κ·T(0)`
///
/// (van Zwet, equations 2.17–2.19). In a window that is not convex, fragments of one segment are
/// treated as independent, which makes it a composite likelihood.
#[derive(Clone, Debug)]
pub struct LengthLikelihood {
    pub(super) rows: Vec<Row>,
    pub(super) min_length: f64,
    pub(super) resolution: f64,
    /// The mean over directions.
    pub(super) room: Room,
    /// With unknown directions, that of each fragment; otherwise empty.
    pub(super) rooms: Vec<Room>,
    /// The maximiser, where finding the exposure has already needed it.
    pub(super) start: Option<Masses>,
    /// For several samples, their exposures, which then stand in for `room`.
    pub(super) survey: Option<Parts>,
    pub(super) stop: Stop,
}

/// What the likelihood knows of a survey's samples, once their rows are pooled.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    /// In order of their cut-offs.
    pub(super) parts: Vec<Part>,
    pub(super) share_intensity: bool,
    pub(super) has_semi_lengths: bool,
}

/// So many fragments, which have one cut-off and one exposure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) min_length: f64,
    pub(super) room: Room,
    pub(super) count: f64,
}

impl LengthLikelihood {
    pub(super) fn of_rows(
        rows: Vec<Row>,
        min_length: f64,
        resolution: f64,
        room: Room,
        stop: &Stop,
    ) -> Self {
        Self {
            rows,
            min_length,
            resolution,
            room,
            rooms: Vec::new(),
            start: None,
            survey: None,
            stop: stop.clone(),
        }
    }

    /// The exposure `κ`, or `κ_c` with a cut-off.
    pub fn kappa(&self) -> f64 {
        self.room.kappa
    }

    /// The window's size `A`, or `A_c` with a cut-off; 1 without a window.
    pub fn size(&self) -> f64 {
        self.room.size
    }

    pub(super) fn count(&self) -> f64 {
        self.rows.iter().map(Row::total).sum()
    }
}

impl<const D: usize> LengthSample<'_, D> {
    /// The sample's likelihood. Without a window it is that of plain independent lengths.
    ///
    /// ```
    #[doc = three_traces!()]
    /// // A·X/(2Y), and the width of the square across the traces.
    /// assert!((sample.likelihood(Exposure::Observed)?.kappa() - 100.0 / 18.0).abs() < 1e-9);
    /// assert!((sample.likelihood(Exposure::Unknown)?.kappa() - 10.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if no true end is seen, the cut-off has no room in the window, or a stop is requested.
    /// [`Exposure::Unknown`] also fails as [`LengthLikelihood::npmle`] does.
    pub fn likelihood(&self, exposure: Exposure) -> Result<LengthLikelihood, EstimateError> {
        let mut likelihood = self.relative_likelihood(exposure)?;
        if let Some(window) = self.observation.window().filter(|_| exposure == Exposure::Observed) {
            let size = if self.min_length == 0.0 { window.size() } else { self.size_by_ends()? };
            likelihood.room = Room { size, kappa: likelihood.room.kappa * size };
        }
        Ok(likelihood)
    }

    /// The size that makes `E/(2A)` agree with the weighted count of ends.
    fn size_by_ends(&self) -> Result<f64, EstimateError> {
        let each = self.items.iter().zip(self.rooms()?);
        Ok(Room::mean(each.map(|(item, room)| (true_ends(item) / room.size, *room))).size)
    }

    /// Right for the law, but perhaps not for the intensity: the observed exposure takes `A = 1`,
    /// which spares it any erosion.
    pub(super) fn relative_likelihood(
        &self,
        exposure: Exposure,
    ) -> Result<LengthLikelihood, EstimateError> {
        self.likelihood_of(self.items.chunk_by(|a, b| a.length == b.length), exposure)
    }

    /// The NPMLE with the observed exposure, right for the law alone. A large sample's lengths are
    /// grouped, which bounds its time and memory.
    pub(crate) fn grouped_npmle(&self) -> Result<Npmle, EstimateError> {
        match self.items.len() / LEAST_GROUPS {
            ..2 => self.relative_likelihood(Exposure::Observed)?.npmle(),
            size => {
                let mut rest = &self.items[..];
                let groups = std::iter::from_fn(|| {
                    // A group takes in all the ties of its last length.
                    let last = rest.get(size - 1).or(rest.last())?.length;
                    rest.split_off(..rest.partition_point(|item| item.length <= last))
                });
                self.likelihood_of(groups, Exposure::Observed)?.npmle()
            }
        }
    }

    /// Each of the `groups` makes one row, at its middle length.
    fn likelihood_of<'b>(
        &'b self,
        groups: impl Iterator<Item = &'b [Item]>,
        exposure: Exposure,
    ) -> Result<LengthLikelihood, EstimateError> {
        self.stop.check()?;
        let totals = self.totals();
        if totals.true_ends == 0.0 {
            return Err(EstimateError::AllEndsCut);
        }
        let room = self.room_above(self.min_length, exposure, totals.mean_excess())?;
        if !(room.size > 0.0 && (room.kappa / room.size).is_finite()) {
            return Err(EstimateError::NoRoom(self.min_length));
        }
        let rows = groups.map(|group| {
            let count =
                |cut_ends| group.iter().filter(|item| item.cut_ends() == cut_ends).count() as f64;
            Row::new(group[group.len() / 2].length - self.min_length, Counts::by_cut_ends(count))
        });
        let mut likelihood = LengthLikelihood::of_rows(
            rows.collect(),
            self.min_length,
            self.resolution,
            room,
            &self.stop,
        );
        if exposure == Exposure::Unknown && self.observation.window().is_some() {
            self.settle_directions(&mut likelihood)?;
        }
        Ok(likelihood)
    }

    /// The length law gives the directions' weights, and they give `κ`; a few rounds settle both.
    fn settle_directions(&self, likelihood: &mut LengthLikelihood) -> Result<(), EstimateError> {
        likelihood.rooms = self.rooms()?.to_vec();
        for _ in 0..MOST_ROUNDS {
            let npmle = likelihood.npmle()?;
            let weights = self.direction_weights(npmle.mean() - self.min_length)?;
            let next = Room::mean(weights.zip(likelihood.rooms.iter().copied()));
            likelihood.start = Some(npmle.into_masses());
            if (next.kappa - likelihood.room.kappa).abs() <= SETTLED * next.kappa {
                break;
            }
            likelihood.room = next;
        }
        Ok(())
    }

    /// The room of a length at or above the cut-off, given the mean length in excess of the cut-off.
    /// The observed exposure gives it only up to a factor.
    pub(super) fn room_above(
        &self,
        length: f64,
        exposure: Exposure,
        mean_excess: f64,
    ) -> Result<Room, EstimateError> {
        let Some(window) = self.observation.window() else { return Ok(Room::UNBOUNDED) };
        if self.observation.holds_whole_traces() {
            return Ok(Room { size: window.size(), kappa: 0.0 });
        }
        Ok(match exposure {
            Exposure::Observed => {
                let totals = if length == self.min_length {
                    self.totals()
                } else {
                    self.above(length)?.totals()
                };
                let Totals { excess, cut_ends, .. } = totals;
                let kappa = if cut_ends > 0.0 { cut_ends / (2.0 * excess) } else { 0.0 };
                Room { size: 1.0, kappa }
            }
            Exposure::Isotropic => window.mean_erosion(length).into(),
            Exposure::Axes => Room::mean(
                Axis::coordinate_axes()
                    .map(|axis| (1.0, window.erosion(Stick::new(length, axis)).into())),
            ),
            Exposure::Unknown if length == self.min_length => {
                Room::mean(self.direction_weights(mean_excess)?.zip(self.rooms()?.iter().copied()))
            }
            Exposure::Unknown => {
                Room::mean(self.direction_weights(mean_excess)?.zip(self.rooms_for(window, length)))
            }
        })
    }

    /// For each item, the inverse of the rate at which segments of its direction are seen.
    fn direction_weights(
        &self,
        mean_excess: f64,
    ) -> Result<impl Iterator<Item = f64>, EstimateError> {
        Ok(self.rooms()?.iter().map(move |room| (room.size + mean_excess * room.kappa).recip()))
    }

    /// The NPMLE of the typical segment's direction law (Pawlas and Zikmundová 2019, equation 4):
    /// each fragment's axis with a weight `∝ 1/(A + μ·w(u))`. The weights sum to 1.
    ///
    /// ```
    #[doc = three_traces!()]
    /// let npmle = sample.likelihood(Exposure::Unknown)?.npmle()?;
    /// for (weight, axis) in sample.direction_law(&npmle)? {
    ///     assert!((weight - 1.0 / 3.0).abs() < 1e-12 && axis.angle() == 0.0);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there is no window, or the cut-off has no room in it.
    pub fn direction_law(&self, npmle: &Npmle) -> Result<Vec<(f64, Axis<D>)>, EstimateError> {
        let weights = self.direction_weights((npmle.mean() - self.min_length).max(0.0))?;
        let law: Vec<(f64, Axis<D>)> = weights
            .zip(&self.items)
            .filter_map(|(weight, item)| Some((weight, self.fragment(item).axis()?)))
            .collect();
        let total: f64 = law.iter().map(|atom| atom.0).sum();
        Ok(law.into_iter().map(|(weight, axis)| (weight / total, axis)).collect())
    }
}
