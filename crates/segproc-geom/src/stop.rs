use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Asks long work to end early. Clones share one flag, so keep one and give another to the work.
///
/// ```
/// use segproc_geom::Stop;
///
/// let stop = Stop::new();
/// let given_to_the_work = stop.clone();
/// assert!(given_to_the_work.check().is_ok());
/// stop.request();
/// assert!(given_to_the_work.check().is_err());
/// ```
#[derive(Clone, Debug)]
pub struct Stop(Option<Arc<AtomicBool>>);

/// The work ended early because its [`Stop`] asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("stopped on request")]
#[non_exhaustive]
pub struct Stopped;

impl Stop {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self(Some(Arc::default()))
    }

    /// For work that always runs to its end. Requests do nothing.
    pub fn never() -> &'static Self {
        static NEVER: Stop = Stop(None);
        &NEVER
    }

    /// Raises the flag, for good.
    pub fn request(&self) {
        if let Some(flag) = &self.0 {
            flag.store(true, Ordering::Relaxed);
        }
    }

    /// Whether the flag is raised.
    pub fn is_requested(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// For work to call between its steps.
    ///
    /// # Errors
    /// Fails once the flag is raised.
    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_requested() { Err(Stopped) } else { Ok(()) }
    }
}

impl Default for Stop {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nobody_can_stop_the_work_of_others_through_the_shared_default() {
        Stop::never().clone().request();
        assert_eq!(Stop::never().check(), Ok(()));
    }
}
