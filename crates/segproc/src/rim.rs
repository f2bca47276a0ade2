//! Leaving out the rim in which the tolerance cannot tell true ends from cut ones.

use std::borrow::Cow;

use segproc_geom::{Observation, Window};

use crate::Dataset;
use crate::error::Result;
use crate::message::Message;
use crate::show::number;

/// The rim makes the mean too long by about its share of the window. That is left alone while it is
/// under a fifth of `1/√n`, the mean's usual relative error, and under 1% in any case.
const MOST_IN_ERRORS: f64 = 0.2;
const MOST_SHARE: f64 = 0.01;

/// The window, if its rim is wide enough to matter.
fn with_wide_rim<const D: usize>(observation: &Observation<D>) -> Option<&Window<D>> {
    let window = observation.window().filter(|_| !observation.holds_whole_traces())?;
    let share = observation.tolerance() * window.boundary() / window.size();
    let error = (observation.fragments().len() as f64).sqrt().recip();
    (share >= MOST_SHARE.min(MOST_IN_ERRORS * error)).then_some(window)
}

/// The window shrunk by the tolerance; `None` if that would change nothing that matters, or leave
/// nothing.
pub(crate) fn inner_window<const D: usize>(observation: &Observation<D>) -> Option<Window<D>> {
    with_wide_rim(observation)?.shrunk(observation.tolerance())
}

/// The same, but refuses a rim that leaves nothing.
pub(crate) fn required_inner_window<const D: usize>(
    data: &Dataset,
    observation: &Observation<D>,
) -> Result<Option<Window<D>>> {
    let inner = inner_window(observation);
    if inner.is_some() || with_wide_rim(observation).is_none() {
        return Ok(inner);
    }
    let fault = format!(
        "all of the window is within the tolerance of {} of its boundary, so no true end can be \
         seen; lower ",
        number(observation.tolerance())
    );
    Err(data.unsuitable(Message::new(fault).option("tolerance")))
}

/// What the whole map's [`inner_window`] shows of it, or of one of its sets.
pub(crate) fn without_rim<'a, const D: usize>(
    observation: &'a Observation<D>,
    inner_window: Option<&Window<D>>,
) -> Cow<'a, Observation<D>> {
    inner_window.map_or(Cow::Borrowed(observation), |inner| Cow::Owned(observation.within(inner)))
}
