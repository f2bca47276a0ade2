use crate::{Axis, Segment, Vector};

/// The total projection `w(u) = ½ Σ |edge × u|` of a set of rings, in logarithmic time.
#[derive(Debug)]
pub(super) struct Projection {
    /// The edges turned to point rightwards, in anticlockwise order.
    edges: Vec<Vector<2>>,
    /// `sums[i]` adds up `edges[..i]`.
    sums: Vec<Vector<2>>,
}

impl Projection {
    pub(super) fn new(edges: &[Segment<2>]) -> Self {
        let mut edges: Vec<Vector<2>> =
            edges.iter().map(|edge| edge.axis().vector() * edge.length()).collect();
        edges.sort_by(|a, b| (a.y / a.x.abs()).total_cmp(&(b.y / b.x.abs())));
        let mut sums = vec![Vector::zeros()];
        for edge in &edges {
            sums.push(sums[sums.len() - 1] + edge);
        }
        Self { edges, sums }
    }

    pub(super) fn along(&self, axis: Axis<2>) -> f64 {
        let unit = axis.vector();
        let clockwise = self.sums[self.edges.partition_point(|edge| edge.perp(&unit) > 0.0)];
        (2.0 * clockwise - self.sums[self.edges.len()]).perp(&unit) / 2.0
    }
}
