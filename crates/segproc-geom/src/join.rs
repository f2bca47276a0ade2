//! Joining the parts into which GIS editing splits one line.

use crate::{Point, Trace};

impl<const D: usize> Trace<D> {
    /// Joins the parts of one feature where exactly two part ends meet within `tolerance`, whatever
    /// the parts' order and sense. Parts that stay apart come back as separate traces.
    ///
    /// Parts no longer than `tolerance` are slivers left by editing and are discarded first, unless
    /// the feature has nothing longer: a short trace is data.
    ///
    /// ```
    /// use segproc_geom::Trace;
    ///
    /// let parts = vec![Trace::straight([0.0, 0.0], [1.0, 0.0])?, Trace::straight([3.0, 0.0], [1.0, 0.0])?];
    /// let joined = Trace::join(parts, 1e-6);
    /// assert_eq!((joined.len(), joined[0].length()), (1, 3.0));
    /// # Ok::<(), segproc_geom::GeomError>(())
    /// ```
    pub fn join(mut parts: Vec<Self>, tolerance: f64) -> Vec<Self> {
        if parts.iter().any(|part| part.length() > tolerance) {
            parts.retain(|part| part.length() > tolerance);
        }
        if parts.len() < 2 {
            return parts;
        }
        // Part `i` has the ends `2i` and `2i + 1`.
        let ends: Vec<Point<D>> = parts.iter().flat_map(Self::ends).collect();
        let join = |chain: Vec<usize>| {
            let mut vertices = Vec::new();
            for end in chain {
                let part = parts[end / 2].vertices().iter().copied();
                let shared = usize::from(!vertices.is_empty());
                if end % 2 == 0 {
                    vertices.extend(part.skip(shared));
                } else {
                    vertices.extend(part.rev().skip(shared));
                }
            }
            Self::new(vertices).ok()
        };
        chains(&partners(&ends, tolerance)).filter_map(join).collect()
    }
}

/// The runs of parts that `partner` links, each as the ends by which its parts are entered.
pub(crate) fn chains(partner: &[Option<usize>]) -> impl Iterator<Item = Vec<usize>> {
    let mut used = vec![false; partner.len() / 2];
    // Open chains start at a free end; whatever is left after them is a closed loop.
    let free_ends = (0..partner.len()).filter(|&end| partner[end].is_none());
    free_ends.chain(0..partner.len()).filter_map(move |first| {
        let mut chain = Vec::new();
        let mut entry = Some(first);
        while let Some(end) = entry.filter(|end| !used[end / 2]) {
            used[end / 2] = true;
            chain.push(end);
            entry = partner[end ^ 1];
        }
        (!chain.is_empty()).then_some(chain)
    })
}

/// For each end, the one other end near it, if that has no third near it either.
fn partners<const D: usize>(ends: &[Point<D>], tolerance: f64) -> Vec<Option<usize>> {
    // Sweeping along an oblique unit vector keeps rows and columns of ends apart.
    let sweep = crate::Vector::<D>::from_fn(|k, _| (k as f64 + 2.0).sqrt()).normalize();
    let mut order: Vec<(f64, usize)> =
        ends.iter().enumerate().map(|(i, end)| ((end - ends[0]).dot(&sweep), i)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut only_neighbour = vec![None; ends.len()];
    for (rank, &(position, end)) in order.iter().enumerate() {
        let in_reach = |other: &&(f64, usize)| (other.0 - position).abs() <= tolerance;
        let before = order[..rank].iter().rev().take_while(in_reach);
        let after = order[rank + 1..].iter().take_while(in_reach);
        let mut near =
            before.chain(after).filter(|other| (ends[other.1] - ends[end]).norm() <= tolerance);
        if let (Some(&(_, other)), None) = (near.next(), near.next()) {
            only_neighbour[end] = Some(other);
        }
    }
    let mutual =
        |end: usize| only_neighbour[end].filter(|&other| only_neighbour[other] == Some(end));
    (0..ends.len()).map(mutual).collect()
}
