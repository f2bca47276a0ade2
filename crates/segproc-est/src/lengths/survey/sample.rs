//! One sample of a survey: a map, a table of its fragments, or a scanline.

use segproc_geom::{GeomError, Stop};

use crate::lengths::interval::Influences;
use crate::lengths::sample::Room;
use crate::lengths::table::{Counts, Row, merge_ties};
use crate::lengths::{LengthLikelihood, LengthSample, Npmle};
use crate::{Estimate, EstimateError, Level};

/// Scaled lengths that should equal the cut-off may miss it by this share.
const ROUNDING: f64 = 1e-12;

fn reaches(length: f64, min_length: f64) -> bool {
    length >= min_length * (1.0 - ROUNDING)
}

/// How the traces of a [`Sample`] were caught.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Design {
    /// All that a window shows. Its area, or volume, is given if it is known.
    Window(Option<f64>),
    /// The traces that cross a tape, each measured on both sides of it.
    Scanline,
    /// The same, measured from the tape on one side only.
    Semi,
}

/// So many fragments of one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    length: f64,
    cut_ends: usize,
    count: f64,
}

impl Measured {
    /// One fragment. For [`Design::Semi`], the end at the tape is not among the cut ends.
    ///
    /// # Errors
    /// Fails unless the length is positive and finite, and the cut ends are at most 2.
    pub fn new(length: f64, cut_ends: usize) -> Result<Self, EstimateError> {
        GeomError::positive("a length", length)?;
        GeomError::require("the cut ends", "0, 1 or 2", cut_ends as f64, cut_ends <= 2)?;
        Ok(Self { length, cut_ends, count: 1.0 })
    }

    /// `count` such fragments.
    #[must_use]
    pub fn times(self, count: u32) -> Self {
        Self { count: f64::from(count), ..self }
    }
}

/// The fragments of one sample that reach its cut-off `c`, with its exposure `A·S(c) + κ·T(c)`.
///
/// | Design | `A` | `κ` |
/// | --- | --- | --- |
/// | A window | `area/(1 + ρc)`, with an unknown area as 1 | `ρA`, where `ρ = X/(2Σ(y − c))` |
/// | A scanline | `c` | 1 |
/// | Semi-lengths | 0 | 1 |
#[derive(Clone, Debug)]
pub struct Sample {
    pub(super) design: Design,
    /// Here `x` is the length itself, and not its excess over the cut-off.
    pub(super) rows: Vec<Row>,
    pub(super) min_length: f64,
    pub(super) room: Room,
    pub(super) resolution: f64,
}

impl Sample {
    /// Takes the fragments that are at least `min_length` long.
    ///
    /// # Errors
    /// Fails if `min_length` or the area is out of range, none of those fragments has a true end, or
    /// a semi-length has two cut ends.
    pub fn new(
        design: Design,
        fragments: impl IntoIterator<Item = Measured>,
        min_length: f64,
    ) -> Result<Self, EstimateError> {
        GeomError::non_negative("the minimum length", min_length)?;
        let mut kept = Vec::new();
        for mut fragment in fragments {
            fragment.cut_ends += usize::from(design == Design::Semi);
            if fragment.cut_ends > 2 {
                return Err(EstimateError::Unsuitable(
                    "a semi-length has only one end that can be cut",
                ));
            }
            if reaches(fragment.length, min_length) && fragment.count > 0.0 {
                kept.push(Measured { length: fragment.length.max(min_length), ..fragment });
            }
        }
        kept.sort_by(|a, b| a.length.total_cmp(&b.length));
        let row = |tie: &[Measured]| {
            let count = |ends| tie.iter().filter(|it| it.cut_ends == ends).map(|it| it.count).sum();
            Row::new(tie[0].length, Counts::by_cut_ends(count))
        };
        let rows: Vec<Row> = kept.chunk_by(|a, b| a.length == b.length).map(row).collect();
        Self::of_rows(design, rows, min_length)
    }

    /// A map's fragments, above its own cut-off.
    ///
    /// # Errors
    /// Fails if no true end is seen.
    pub fn of_map<const D: usize>(map: &LengthSample<D>) -> Result<Self, EstimateError> {
        let design = Design::Window(map.observation.window().map(|window| window.size()));
        let fragments = map.items.iter().map(|item| Measured {
            length: item.length,
            cut_ends: item.cut_ends(),
            count: 1.0,
        });
        Ok(Self { resolution: map.resolution, ..Self::new(design, fragments, map.min_length)? })
    }

    /// The same sample with a higher cut-off.
    ///
    /// # Errors
    /// Fails if `min_length` is negative or not finite, or no fragment that long has a true end.
    pub fn above(&self, min_length: f64) -> Result<Self, EstimateError> {
        let min_length =
            GeomError::non_negative("the minimum length", min_length)?.max(self.min_length);
        let kept = self.rows.iter().filter(|row| reaches(row.x, min_length));
        let kept: Vec<Row> = kept.map(|row| Row { x: row.x.max(min_length), ..*row }).collect();
        let rows = merge_ties(&kept);
        Ok(Self { resolution: self.resolution, ..Self::of_rows(self.design, rows, min_length)? })
    }

    fn of_rows(design: Design, rows: Vec<Row>, min_length: f64) -> Result<Self, EstimateError> {
        let Some(longest) = rows.last().filter(|row| row.x > min_length).map(|row| row.x) else {
            return Err(EstimateError::TooFew("a fragment that is longer than the minimum length"));
        };
        let resolution = ROUNDING * longest;
        let mut sample = Self { design, rows, min_length, room: Room::UNBOUNDED, resolution };
        if sample.true_ends() == 0.0 {
            return Err(match design {
                Design::Window(_) => EstimateError::AllEndsCut,
                Design::Scanline => EstimateError::Unsuitable(
                    "every trace is cut on both sides of the tape, so nothing shows how long they are; follow them further, or lay the tape on a larger exposure",
                ),
                Design::Semi => EstimateError::Unsuitable(
                    "every semi-length is censored, so nothing shows how long the traces are; follow them further from the tape, or lay it on a larger exposure",
                ),
            });
        }
        sample.room = match design {
            Design::Window(area) => {
                let rate = (2.0 * sample.count() - sample.true_ends()) / (2.0 * sample.excess());
                let area = GeomError::positive("the area", area.unwrap_or(1.0))?;
                let size = area / (1.0 + rate * min_length);
                Room { size, kappa: rate * size }
            }
            Design::Scanline => Room { size: min_length, kappa: 1.0 },
            Design::Semi => Room { size: 0.0, kappa: 1.0 },
        };
        Ok(sample)
    }

    /// How its traces were caught.
    pub fn design(&self) -> Design {
        self.design
    }

    /// The cut-off; 0 if there is none.
    pub fn min_length(&self) -> f64 {
        self.min_length
    }

    /// The numbers of fragments with 0, 1 and 2 cut ends. A semi-length's tape counts as one.
    pub fn censored(&self) -> [usize; 3] {
        let all = self.rows.iter().fold(Counts::default(), |sum, row| sum.plus(row.counts));
        [all.whole, all.cut_once, all.cut_twice].map(|count| count as usize)
    }

    /// `A` in the exposure.
    pub fn size(&self) -> f64 {
        self.room.size
    }

    /// `κ` in the exposure.
    pub fn kappa(&self) -> f64 {
        self.room.kappa
    }

    /// The mean of the lengths as they were measured.
    pub fn visible_mean(&self) -> f64 {
        self.min_length + self.excess() / self.count()
    }

    pub(super) fn count(&self) -> f64 {
        self.rows.iter().map(Row::total).sum()
    }

    pub(super) fn has_area(&self) -> bool {
        matches!(self.design, Design::Window(Some(_)))
    }

    fn true_ends(&self) -> f64 {
        self.rows.iter().map(|row| 2.0 * row.counts.whole + row.counts.cut_once).sum()
    }

    fn excess(&self) -> f64 {
        self.rows.iter().map(|row| row.total() * (row.x - self.min_length)).sum()
    }

    /// The mean of the traces that reach the cut-off: `c + 2Σ(y − c)/E` in a window, and the NPMLE's
    /// on a scanline.
    ///
    /// ```
    /// use segproc_est::Level;
    /// use segproc_est::lengths::survey::{Design, Measured, Sample};
    ///
    /// let lengths = [1.0, 2.0, 4.0, 4.0].map(|length| Measured::new(length, 0).unwrap());
    /// let mean = |design| Sample::new(design, lengths, 0.0)?.mean(Level::default());
    /// assert_eq!(mean(Design::Window(None))?.value(), 2.75);
    /// // A tape meets a trace in proportion to its length, so the harmonic mean is right.
    /// assert!((mean(Design::Scanline)?.value() - 2.0).abs() < 1e-6);
    /// # Ok::<(), segproc_est::EstimateError>(())
    /// ```
    ///
    /// # Errors
    /// Fails for semi-lengths, whose mean only a fitted law gives.
    pub fn mean(&self, level: Level) -> Result<Estimate, EstimateError> {
        let Design::Window(_) = self.design else {
            return self.npmle(Stop::never())?.mean_interval(level);
        };
        let (excess, ends) = (self.excess(), self.true_ends());
        let of_row = |row: &Row| {
            let along = (row.x - self.min_length) / excess;
            let Counts { whole, cut_once, cut_twice } = row.counts;
            [(whole, along - 2.0 / ends), (cut_once, along - 1.0 / ends), (cut_twice, along)]
        };
        let influences = Influences::counted(self.rows.iter().flat_map(of_row));
        let count = self.count().min(ends.max(2.0));
        Ok(influences
            .around_ratio(2.0 * excess / ends, count, level)
            .map(|it| it + self.min_length))
    }

    /// The sample's own curve. Its intensity means something only for a window of known area.
    ///
    /// # Errors
    /// Fails for semi-lengths, and as [`LengthLikelihood::npmle`].
    pub fn npmle(&self, stop: &Stop) -> Result<Npmle, EstimateError> {
        let (from, room) = match self.design {
            Design::Window(_) => (self.min_length, self.room),
            // The exposure is the length itself, so any cut-off up to the shortest gives one curve.
            Design::Scanline if self.min_length > 0.0 => (self.min_length, self.room),
            Design::Scanline => {
                (self.rows[0].x / 2.0, Room { size: self.rows[0].x / 2.0, kappa: 1.0 })
            }
            Design::Semi => {
                return Err(EstimateError::Unsuitable(
                    "semi-lengths give no curve or mean without a fitted law",
                ));
            }
        };
        let rows = self.rows.iter().map(|row| Row { x: row.x - from, ..*row }).collect();
        LengthLikelihood::of_rows(rows, from, self.resolution, room, stop).npmle()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(rows: &[(f64, usize)]) -> Vec<Measured> {
        rows.iter().map(|(length, cut_ends)| Measured::new(*length, *cut_ends).unwrap()).collect()
    }

    #[test]
    fn a_window_s_exposure_follows_from_its_cut_ends() {
        let rows = measured(&[(0.5, 0), (2.0, 0), (3.0, 1), (6.0, 2)]);
        let sample = Sample::new(Design::Window(Some(19.0)), rows, 1.0).unwrap();
        // Three cut ends on an excess of 8 give ρ = 3/16.
        assert_eq!((sample.censored(), sample.size(), sample.kappa()), ([1, 1, 1], 16.0, 3.0));
        assert!((sample.mean(Level::default()).unwrap().value() - 19.0 / 3.0).abs() < 1e-12);
        assert_eq!(sample.above(2.5).unwrap().censored(), [0, 1, 1]);
        assert_eq!(sample.above(4.0).unwrap_err(), EstimateError::AllEndsCut);
    }

    #[test]
    fn a_raised_cut_off_keeps_what_a_new_sample_would() {
        // Scaling can leave a length just short, as 0.7 × 0.1 is of 0.07.
        let rows = measured(&[(0.05, 0), (0.07f64.next_down(), 0), (0.07, 1), (0.1, 0)]);
        let sample = |cut_off| Sample::new(Design::Window(None), rows.clone(), cut_off).unwrap();
        let raised = sample(0.0).above(0.07).unwrap();
        assert_eq!(raised.censored(), [2, 1, 0]);
        assert_eq!(raised.rows, sample(0.07).rows);
        assert!(sample(0.0).above(f64::NAN).is_err());
    }

    #[test]
    fn a_repeated_row_is_so_many_rows() {
        let rows = measured(&[(1.0, 0), (2.0, 1), (5.0, 0)]);
        let mean = |rows: Vec<Measured>| {
            let mean = Sample::new(Design::Window(None), rows, 0.0).unwrap().mean(Level::default());
            mean.unwrap().upper().unwrap()
        };
        assert_eq!(mean(rows.repeat(3)), mean(rows.iter().map(|row| row.times(3)).collect()));
    }

    #[test]
    fn the_tape_is_a_cut_end_of_a_semi_length() {
        let semi = |rows| Sample::new(Design::Semi, measured(rows), 0.0);
        assert_eq!(semi(&[(1.0, 0), (2.0, 1)]).unwrap().censored(), [0, 1, 1]);
        assert!(semi(&[(1.0, 0), (2.0, 2)]).is_err());
    }
}
