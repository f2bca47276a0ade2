//! Where a model's segments may lie.

use segproc_geom::{Outline, Segment, Window};

use crate::SimError;

/// A model's state space, and which mark has the reference density. The boundary is free: nothing
/// exists outside, nothing wraps round, and segments are never clipped.
///
/// Intensities are per plain Lebesgue measure. To convert a τ meant for the papers' normalised
/// measure, divide it by π, or by π times the diameter in a disc.
#[derive(Clone, Debug)]
pub struct Domain {
    window: Window<2>,
    diameter: Option<f64>,
    /// How far outside the window an end may lie; `None` for any distance.
    overhang: Option<f64>,
}

impl Domain {
    /// Centres in any window, with a reference density of directions: per area and radian.
    pub fn directions(window: &Window<2>) -> Self {
        Self { window: window.clone(), diameter: None, overhang: None }
    }

    pub(super) fn with_overhang(self, overhang: f64) -> Self {
        Self { overhang: Some(overhang), ..self }
    }

    /// Whether a segment may be refused although its centre is in the window.
    #[inline]
    pub(super) fn limits_segments(&self) -> bool {
        self.diameter.is_some() || self.overhang.is_some()
    }

    /// Centres in a disc, with a reference density of lengths up to its diameter: per area, unit of
    /// length and radian.
    ///
    /// # Errors
    /// [`SimError::NotADisc`] for any other window.
    pub fn lengths(disc: &Window<2>) -> Result<Self, SimError> {
        if !matches!(disc.outline(), Outline::Disc) {
            return Err(SimError::NotADisc);
        }
        let diameter = disc.bounds().sides().x;
        Ok(Self { window: disc.clone(), diameter: Some(diameter), overhang: None })
    }

    /// As [`Domain::lengths`], with each segment wholly in the disc.
    ///
    /// # Errors
    /// [`SimError::NotADisc`] for any other window.
    pub fn lengths_inside(disc: &Window<2>) -> Result<Self, SimError> {
        Ok(Self::lengths(disc)?.with_overhang(0.0))
    }

    /// The window that holds the centres.
    pub fn window(&self) -> &Window<2> {
        &self.window
    }

    /// The disc's diameter, if the reference density is of lengths.
    pub fn diameter(&self) -> Option<f64> {
        self.diameter
    }

    /// Whether both ends of a segment must lie in the window.
    pub fn holds_whole_segments(&self) -> bool {
        self.overhang == Some(0.0)
    }

    /// Whether `segment` is in the state space, or no more than `slack` outside it.
    pub fn admits(&self, segment: &Segment<2>, slack: f64) -> bool {
        let holds = |point, reach: f64| {
            self.window.contains(point)
                || (reach > 0.0 && self.window.boundary_distance(point, reach).is_some())
        };
        if let Some(overhang) = self.overhang {
            let reach = overhang + slack;
            let holds_ends = holds(segment.start(), reach) && holds(segment.end(), reach);
            // A disc is convex, so where it holds the ends it holds the centre.
            return holds_ends && (self.diameter.is_some() || holds(segment.centre(), slack));
        }
        holds(segment.centre(), slack)
            && self.diameter.is_none_or(|diameter| segment.length() <= diameter + slack)
    }

    /// For a segment that is wholly in the disc, the farthest that its centre can be from the disc's
    /// if it has this length and makes an angle with this cosine with the radius.
    pub fn farthest_centre(&self, length: f64, cosine: f64) -> f64 {
        let diameter = self.diameter.unwrap_or(0.0);
        // The outer end is then on the rim, which makes a quadratic in the centre's distance.
        let sine_squared = 1.0 - cosine * cosine;
        let root = (diameter * diameter - length * length * sine_squared).sqrt();
        ((root - length * cosine.abs()) / 2.0).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn disc() -> Window<2> {
        Window::disc([0.0, 0.0], 5.0).unwrap()
    }

    #[test]
    fn the_farthest_centre_puts_an_end_on_the_rim() {
        let domain = Domain::lengths_inside(&disc()).unwrap();
        assert_eq!(domain.farthest_centre(6.0, 1.0), 2.0);
        assert_eq!(domain.farthest_centre(6.0, 0.0), 4.0);
        assert_eq!(domain.farthest_centre(12.0, 0.0), 0.0);
    }

    #[test]
    fn an_end_may_leave_the_disc_only_if_just_the_centres_are_held() {
        let sticking_out = Segment::new([3.0, 0.0], [5.5, 0.0]).unwrap();
        let whole = Domain::lengths_inside(&disc()).unwrap();
        assert!(!whole.admits(&sticking_out, 0.0));
        assert!(whole.admits(&sticking_out, 0.6));
        assert!(Domain::lengths(&disc()).unwrap().admits(&sticking_out, 0.0));

        let too_long = Segment::new([-6.0, 0.0], [6.0, 0.0]).unwrap();
        assert!(!Domain::lengths(&disc()).unwrap().admits(&too_long, 0.0));
        assert!(Domain::directions(&disc()).admits(&too_long, 0.0));
    }
}
