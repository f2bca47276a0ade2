//! One trial pattern, which shows whether a model's simulations are sound and affordable.

use crate::error::{Error, Result};
use crate::message::Message;
use crate::model::memory;
use crate::model::process::Process;
use crate::run::Job;
use crate::{Dataset, WarningKind};

/// A model with this many times the map's traces needs no test, which could take days: crossings
/// grow as the square of the count.
const MOST_RATIO: usize = 100;

/// A pattern this small is quick to test, however dense it is.
const ALWAYS_AFFORDABLE: usize = 2000;

/// The memory, counted in plain segments, that clipping and summarising so many traces takes.
pub(super) fn load_of_summary(traces: usize) -> f64 {
    memory::INDEXED * traces as f64
}

/// Warns if the model's chains do not settle, and gives the load of one simulation. `blame` lays a
/// fault on the model.
pub(super) fn run(
    process: &dyn Process<2>,
    data: &Dataset,
    job: &Job,
    blame: &dyn Fn(Error) -> Error,
) -> Result<f64> {
    memory::admit(process.load()).map_err(blame)?;
    let warning = process.warning();
    job.pass_on(warning.as_slice());
    let drawn = process.draw_recorded(&mut job.rng(), job.stop(), &|_| {});
    let (pattern, record) = drawn.map_err(|cause| data.refusal(cause.into()))?;
    if record.is_drifting && warning.is_none() {
        let message = Message::new(
            "the model's chains have not settled, so the test may reject a model that is right; raise ",
        );
        job.warn(WarningKind::NotSettled, message.option("steps"));
    }

    let mapped = data.planar()?.observation().fragments().len();
    if pattern.len() > ALWAYS_AFFORDABLE.max(MOST_RATIO * mapped) {
        return Err(blame(Error::usage(format!(
            "the model gives about {} segments, over {MOST_RATIO} times the map's {mapped}, which \
             is the limit for a test; see that the two have the same units",
            pattern.len()
        ))));
    }
    let load = process.load().max(load_of_summary(pattern.len()));
    memory::admit(load).map_err(blame)?;
    Ok(load)
}
