//! Giving up on a network that would not fit in memory.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Stop, Stopped};

/// Why [`Network::with_limit`](super::Network::with_limit) gives no network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The traces meet so often that the branches would be more than this limit.
    #[error("the traces cross or meet so often that they make over {0} branches, the limit")]
    TooManyBranches(usize),
    /// The caller asked the work to stop.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

/// Counts what the network will hold as it is found, which is long before most of it is stored.
pub(super) struct Budget<'a> {
    stop: &'a Stop,
    most: usize,
    spent: AtomicUsize,
}

impl<'a> Budget<'a> {
    pub(super) fn new(most: usize, stop: &'a Stop) -> Self {
        Self { stop, most, spent: AtomicUsize::new(0) }
    }

    pub(super) fn check_stop(&self) -> Result<(), Stopped> {
        self.stop.check()
    }

    /// Counts `branches` more, and looks at the stop.
    pub(super) fn spend(&self, branches: usize) -> Result<(), NetworkError> {
        self.check_stop()?;
        let spent = self.spent.fetch_add(branches, Ordering::Relaxed) + branches;
        if spent > self.most { Err(NetworkError::TooManyBranches(self.most)) } else { Ok(()) }
    }
}
