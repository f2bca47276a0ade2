//! Leaving out the rim in which the tolerance cannot tell true ends from cut ones.

use segproc_geom::{Observation, Window};

use crate::Dataset;
use crate::error::Result;
use crate::message::Message;
use crate::show::number;

/// The rim makes the mean too long by about its share of the window. That is left alone while it is
/// under a fifth of `1/√n`, the mean's usual relative error, and under 1% in any case.
const MOST_IN_ERRORS: f64 = 0.2;
const MOST_SHARE: f64 = 0.01;

/// The window shrunk by the tolerance; `None` if that would change nothing that matters.
pub(super) fn inner_window<const D: usize>(
    data: &Dataset,
    observation: &Observation<D>,
) -> Result<Option<Window<D>>> {
    let Some(window) = observation.window().filter(|_| !observation.holds_whole_traces()) else {
        return Ok(None);
    };
    let tolerance = observation.tolerance();
    let share = tolerance * window.boundary() / window.size();
    let error = (observation.fragments().len() as f64).sqrt().recip();
    if share < MOST_SHARE.min(MOST_IN_ERRORS * error) {
        return Ok(None);
    }
    let inner = window.shrunk(tolerance).ok_or_else(|| {
        let fault = format!(
            "all of the window is within the tolerance of {} of its boundary, so no true end can be \
             seen; lower ",
            number(tolerance)
        );
        data.unsuitable(Message::new(fault).option("tolerance"))
    })?;
    Ok(Some(inner))
}
