use crate::{Axis, Trace};

/// One connected piece of a trace inside the window.
#[derive(Clone, Debug, PartialEq)]
pub struct Fragment<const D: usize> {
    path: Trace<D>,
    length: f64,
    /// 32 bits save a word in each of millions, and more traces would take over 160 GB.
    trace: u32,
    cut: [bool; 2],
}

impl<const D: usize> Fragment<D> {
    pub(super) fn new(path: Trace<D>, trace: usize, cut: [bool; 2]) -> Self {
        Self { length: path.length(), path, trace: trace as u32, cut }
    }

    /// The visible path.
    pub fn path(&self) -> &Trace<D> {
        &self.path
    }

    /// The visible length, along the path.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The direction of the chord between the ends, or `None` for a closed loop.
    pub fn axis(&self) -> Option<Axis<D>> {
        self.path.axis()
    }

    /// The index of its trace in [`crate::Observation::traces`].
    pub fn trace(&self) -> usize {
        self.trace as usize
    }

    /// Whether the window cuts the first and the last end of the path.
    pub fn cut(&self) -> [bool; 2] {
        self.cut
    }

    /// The number of cut ends: 0, 1 or 2.
    pub fn cut_ends(&self) -> usize {
        usize::from(self.cut[0]) + usize::from(self.cut[1])
    }
}
