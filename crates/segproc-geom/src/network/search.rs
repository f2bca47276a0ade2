//! Finding where the fragments meet, and where they nearly do.
//!
//! All the searches round one fragment are made together, while its neighbours are in the cache.

use super::limit::Budget;
use super::{Contact, NEAR_MISS, NetworkError, Slip, slips};
use crate::crossings::Nearest;
use crate::{Crossing, Fragment, Point, TraceIndex, parallel};

/// Two fragments, or one with itself, that cross.
#[derive(Clone, Copy)]
pub(super) struct Crossed {
    pub(super) fragments: [u32; 2],
    /// The distance to the crossing along each.
    pub(super) along: [f64; 2],
    pub(super) point: Point<2>,
}

/// A true end that lies on a fragment.
#[derive(Clone, Copy)]
pub(super) struct Landing {
    /// Fragment `f` has the ends `2f` and `2f + 1`.
    pub(super) end: usize,
    pub(super) host: usize,
    /// The distance to it along the host.
    pub(super) along: f64,
}

#[derive(Default)]
pub(super) struct Found {
    pub(super) crossings: Vec<Crossed>,
    pub(super) landings: Vec<Landing>,
    /// The abutments and meetings of ends that the landings make.
    pub(super) contacts: Vec<Contact>,
    pub(super) slips: Vec<Slip>,
}

impl Found {
    fn append(&mut self, other: Self) {
        self.crossings.extend(other.crossings);
        self.landings.extend(other.landings);
        self.contacts.extend(other.contacts);
        self.slips.extend(other.slips);
    }
}

/// Crossings and slips come in the order of their first fragments, and loops after the other crossings.
pub(super) fn everywhere(
    fragments: &[Fragment<2>],
    index: &TraceIndex,
    budget: &Budget,
) -> Result<Found, NetworkError> {
    budget.spend(fragments.len())?;
    let search = |_, part: &[usize]| {
        // Once the budget is spent, no more is sought.
        budget.spend(0)?;
        let mut search = Search::new(fragments, index);
        part.iter().try_for_each(|own| budget.spend(search.round(*own))).map(|()| search.found)
    };
    let mut all = Found::default();
    let mut outcome = Ok(());
    parallel::gather(&index.tour, search, |part| match part {
        Ok(part) => all.append(part),
        Err(error) => outcome = Err(error),
    });
    outcome?;
    all.crossings.sort_by_key(|Crossed { fragments: [own, other], .. }| (own == other, *own));
    all.slips.sort_by_key(|slip| slip.fragments()[0]);
    Ok(all)
}

/// Holds buffers, so that most fragments allocate nothing.
struct Search<'a> {
    fragments: &'a [Fragment<2>],
    index: &'a TraceIndex<'a>,
    found: Found,
    crossings: Vec<Crossing>,
    near: Vec<Nearest>,
    own_slips: Vec<Slip>,
}

impl<'a> Search<'a> {
    fn new(fragments: &'a [Fragment<2>], index: &'a TraceIndex<'a>) -> Self {
        let found = Found::default();
        Self { fragments, index, found, crossings: vec![], near: vec![], own_slips: vec![] }
    }

    /// Adds what there is round one fragment, and gives what that costs of the budget.
    fn round(&mut self, own: usize) -> usize {
        let Self { fragments, index, .. } = *self;
        let fragment = &fragments[own];
        let first_crossing = self.found.crossings.len();
        index.later_crossings(own, &mut self.crossings);
        self.keep_crossings(own);
        index.own_crossings(own, &mut self.crossings);
        self.keep_crossings(own);

        slips::find_overlaps(fragments, index, own, &mut self.own_slips);
        // Copies of one trace overlap in pairs, so these too can outgrow memory.
        let overlaps = self.own_slips.len();
        let first_landing = self.found.landings.len();
        for side in (0..2).filter(|side| !fragment.cut()[*side]) {
            let end = fragment.path().ends()[side];
            index.nearest_points(end, own, NEAR_MISS * index.tolerance, &mut self.near);
            slips::find_at_end(fragments, index, own, end, &self.near, &mut self.own_slips);
            self.near.retain(|host| host.distance <= index.tolerance);
            self.near.extend(index.own_nearest(own, side));
            self.keep_landings(2 * own + side, first_landing);
        }
        self.found.slips.append(&mut self.own_slips);

        let crossings = self.found.crossings.len() - first_crossing;
        2 * crossings + (self.found.landings.len() - first_landing) + overlaps
    }

    fn keep_crossings(&mut self, own: usize) {
        self.found.crossings.extend(self.crossings.iter().map(|crossing| Crossed {
            fragments: [own as u32, crossing.other() as u32],
            along: crossing.along,
            point: crossing.point(),
        }));
    }

    /// Lands `end` on each fragment that is near it. Its fragment's landings start at `first`.
    fn keep_landings(&mut self, end: usize, first: usize) {
        let tolerance = self.index.tolerance;
        let Found { landings, contacts, .. } = &mut self.found;
        let own = end / 2;
        let of_other_end = first..landings.len();
        for &Nearest { trace: host, along, .. } in &self.near {
            // A trace no longer than the tolerance must not abut one place with both ends.
            let is_same = |it: &Landing| it.host == host && (it.along - along).abs() <= tolerance;
            if landings[of_other_end.clone()].iter().any(is_same) {
                continue;
            }
            landings.push(Landing { end, host, along });
            if along.min(self.fragments[host].length() - along) > tolerance {
                contacts.push(Contact::Abutment([own, host]));
            } else if own < host {
                contacts.push(Contact::EndToEnd([own, host]));
            }
        }
    }
}
