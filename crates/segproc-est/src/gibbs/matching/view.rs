//! What a window shows of a map or of its simulations.

use nalgebra::{DMatrix, DVector};
use segproc_geom::{Axis, Fragment, Observation};

use super::classes::Classes;
use crate::gibbs::Density;

/// Means over some patterns.
pub(super) struct View {
    count: f64,
    length: f64,
    /// The fragments by class of visible length (a row) and of their trace's length (a column).
    pub(super) yields: DMatrix<f64>,
    /// The density of directions, by length.
    pub(super) rose: Density,
}

impl View {
    /// Of `patterns` that are all laid in one `observation`.
    pub(super) fn new(
        observation: &Observation<2>,
        patterns: usize,
        classes: &Classes,
        concentration: f64,
    ) -> Self {
        let fragments = observation.fragments();
        let weight = (patterns as f64).recip();
        let mut yields = DMatrix::zeros(classes.count(), classes.count());
        for fragment in fragments {
            let visible = classes.shares(fragment.length());
            let whole = classes.shares(observation.traces()[fragment.trace()].length());
            yields.ger(weight, &visible, &whole, 1.0);
        }
        let directed = |fragment: &Fragment<2>| Some((fragment.length(), fragment.axis()?));
        let axes: Vec<(f64, Axis<2>)> = fragments.iter().filter_map(directed).collect();
        Self {
            count: weight * fragments.len() as f64,
            length: weight * fragments.iter().map(Fragment::length).sum::<f64>(),
            yields,
            rose: Density::of_directions(&axes, concentration),
        }
    }

    /// The fragments in each class of visible length.
    pub(super) fn counts(&self) -> DVector<f64> {
        self.yields.column_sum()
    }

    /// The logarithm of the total length over the map's.
    pub(super) fn surplus_over(&self, map: &Self) -> f64 {
        libm::log(self.length / map.length)
    }

    /// The largest of the relative errors in count, total length and mean length, and of the share
    /// of the length that lies in the wrong directions.
    pub(super) fn gap_from(&self, map: &Self) -> f64 {
        let count = self.count / map.count;
        let length = self.length / map.length;
        let pairs = self.rose.values().iter().zip(map.rose.values());
        let apart: f64 = pairs.map(|(own, mapped)| (own - mapped).abs()).sum();
        let misdirected = apart / map.rose.values().iter().sum::<f64>() / 2.0;
        let errors = [count, length, length / count].map(|ratio| (ratio - 1.0).abs());
        errors.into_iter().fold(misdirected, f64::max)
    }
}
