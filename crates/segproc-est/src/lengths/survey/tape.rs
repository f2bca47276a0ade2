//! How often traces cross a tape.

use libm::{cos, sin};
use segproc_geom::GeomError;

use crate::{Estimate, EstimateError, Level};

/// sin 15°. A plane nearer than that to the tape is weighted as if it were at 15°, as in Dips, since
/// one such crossing would otherwise outweigh the rest.
const LEAST_SINE: f64 = 0.258_819_045_102_520_74;

/// Rounding may take a sine a little past 1.
const GREATEST_SINE: f64 = 1.0 + 1e-12;

/// The sine of the angle between a tape and a plane. All four angles are in radians: the trend and the
/// dip direction are azimuths, and the plunge and the dip are downwards from the horizontal.
///
/// ```
/// use segproc_est::lengths::survey::sine_to_tape;
///
/// // A level tape runs north, through a plane that dips 30° to the north.
/// assert!((sine_to_tape(0.0, 0.0, 30f64.to_radians(), 0.0) - 0.5).abs() < 1e-12);
/// ```
pub fn sine_to_tape(trend: f64, plunge: f64, dip: f64, dip_direction: f64) -> f64 {
    (cos(plunge) * sin(dip) * cos(dip_direction - trend) - sin(plunge) * cos(dip)).abs()
}

/// Crossings per unit length, as if the tape met each plane at a right angle (Terzaghi 1965).
///
/// ```
/// use segproc_est::Level;
/// use segproc_est::lengths::survey::Frequency;
///
/// // Ten planes at 30° to a tape of length 40 are 2 apart.
/// let frequency = Frequency::new([(0.5, 10)], 40.0, Level::default())?;
/// assert_eq!(frequency.corrected().value(), 0.5);
/// # Ok::<(), segproc_est::EstimateError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frequency {
    corrected: Estimate,
    capped: u64,
}

impl Frequency {
    /// Takes each plane's [sine](sine_to_tape), with the number of such planes.
    ///
    /// # Errors
    /// Fails if the tape's length is not positive, a sine is not from 0 to 1, or there is no crossing.
    pub fn new(
        crossings: impl IntoIterator<Item = (f64, u32)>,
        tape_length: f64,
        level: Level,
    ) -> Result<Self, EstimateError> {
        GeomError::positive("the tape's length", tape_length)?;
        let mut sum = 0.0;
        let mut squares = 0.0;
        let mut capped = 0;
        for (sine, count) in crossings {
            GeomError::require(
                "a sine",
                "from 0 to 1",
                sine,
                (0.0..=GREATEST_SINE).contains(&sine),
            )?;
            let weight = sine.max(LEAST_SINE).recip();
            sum += f64::from(count) * weight;
            squares += f64::from(count) * weight * weight;
            capped += if sine < LEAST_SINE { u64::from(count) } else { 0 };
        }
        GeomError::positive("the number of crossings", sum)?;
        let corrected = Estimate::log_normal(sum / tape_length, f64::sqrt(squares) / sum, level);
        Ok(Self { corrected, capped })
    }

    /// The frequency. Within one set, its inverse is the spacing.
    pub fn corrected(&self) -> Estimate {
        self.corrected
    }

    /// The number of planes within 15° of the tape, which are given too little weight.
    pub fn capped(&self) -> u64 {
        self.capped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_sine_is_capped_and_what_is_no_sine_is_refused() {
        let frequency = |sine| Frequency::new([(sine, 2)], 1.0, Level::default());
        let parallel = frequency(0.0).unwrap();
        assert!((parallel.corrected().value() - 2.0 / sin(15f64.to_radians())).abs() < 1e-12);
        assert_eq!(parallel.capped(), 2);
        assert!(frequency(1f64.next_up()).is_ok());
        for sine in [-0.5, 30.0, f64::NAN] {
            assert!(frequency(sine).is_err(), "{sine}");
        }
    }
}
