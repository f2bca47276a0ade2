//! From contacts to nodes and branches.
//!
//! A *site* is a place that may become a node. Fragment `f` has the sites `2f` and `2f + 1` at its
//! ends, and the crossings have those that follow.

use super::groups::Groups;
use super::limit::Budget;
use super::{Branch, Contact, Network, NetworkError, Node, NodeKind, slips};
use crate::crossings::{Nearest, measured_legs};
use crate::{Crossing, Fragment, Point, Trace, TraceIndex};

/// A site that lies on a fragment.
#[derive(Clone, Copy)]
struct Station {
    fragment: usize,
    along: f64,
    site: usize,
}

pub(super) fn network(
    fragments: &[Fragment<2>],
    index: &TraceIndex,
    budget: &mut Budget,
) -> Result<Network, NetworkError> {
    budget.spend(fragments.len())?;
    let crossings = index.all_crossings_while(|found| budget.spend(2 * found))?;
    let loops = own_crossings(index, budget)?;
    let mut places: Vec<Point<2>> =
        fragments.iter().flat_map(|fragment| fragment.path().ends()).collect();
    let mut stations = Vec::new();
    let mut contacts = Vec::new();
    for (first, crossing) in crossings.iter().chain(&loops) {
        let pair = [*first, crossing.other()];
        stations.extend([0, 1].map(|k| Station {
            fragment: pair[k],
            along: crossing.along[k],
            site: places.len(),
        }));
        places.push(crossing.point());
        contacts.push(Contact::Crossing(pair));
    }
    find_abutments(fragments, index, &mut stations, &mut contacts, budget)?;
    stations.sort_unstable_by(|a, b| {
        a.fragment.cmp(&b.fragment).then(a.along.total_cmp(&b.along)).then(a.site.cmp(&b.site))
    });

    let mut sites = Groups::new(places.len());
    let mut branches = Vec::new();
    let mut rest = &stations[..];
    for (number, fragment) in fragments.iter().enumerate() {
        budget.check_stop()?;
        let own;
        (own, rest) =
            rest.split_at(rest.iter().take_while(|station| station.fragment == number).count());
        split(fragment, number, own, index.tolerance, &mut sites, &mut branches);
    }
    let is_cut =
        |site: usize| fragments.get(site / 2).is_some_and(|fragment| fragment.cut()[site % 2]);
    let nodes = make_nodes(&places, is_cut, sites, &mut branches);

    let mut clusters = Groups::new(fragments.len());
    for &(Contact::Crossing([a, b]) | Contact::Abutment([a, b]) | Contact::EndToEnd([a, b])) in
        &contacts
    {
        clusters.merge(a, b);
    }
    Ok(Network {
        nodes,
        branches,
        contacts,
        clusters: clusters.numbered(),
        slips: slips::find(fragments, index, &crossings, budget)?,
    })
}

/// The places where a fragment crosses itself, each with that fragment.
fn own_crossings(
    index: &TraceIndex,
    budget: &mut Budget,
) -> Result<Vec<(usize, Crossing)>, NetworkError> {
    let mut all = Vec::new();
    let mut found = Vec::new();
    for own in 0..index.traces.len() {
        index.own_crossings(own, &mut found);
        budget.spend(2 * found.len())?;
        all.extend(found.iter().map(|crossing| (own, *crossing)));
    }
    Ok(all)
}

/// Puts each true end on the fragments that it stops on, which may include its own.
fn find_abutments(
    fragments: &[Fragment<2>],
    index: &TraceIndex,
    stations: &mut Vec<Station>,
    contacts: &mut Vec<Contact>,
    budget: &mut Budget,
) -> Result<(), NetworkError> {
    let mut hosts = Vec::new();
    for &own in &index.tour {
        let fragment = &fragments[own];
        let first_station = stations.len();
        for side in (0..2).filter(|side| !fragment.cut()[*side]) {
            index.nearest_points(fragment.path().ends()[side], own, index.tolerance, &mut hosts);
            hosts.extend(index.own_nearest(own, side));
            let of_other_end = first_station..stations.len();
            for &Nearest { trace: host, along, .. } in &hosts {
                // A trace no longer than the tolerance must not abut one place with both ends.
                if stations[of_other_end.clone()].iter().any(|station| {
                    station.fragment == host && (station.along - along).abs() <= index.tolerance
                }) {
                    continue;
                }
                stations.push(Station { fragment: host, along, site: 2 * own + side });
                if along.min(fragments[host].length() - along) > index.tolerance {
                    contacts.push(Contact::Abutment([own, host]));
                } else if own < host {
                    contacts.push(Contact::EndToEnd([own, host]));
                }
            }
        }
        budget.spend(stations.len() - first_station)?;
    }
    Ok(())
}

/// Splits a fragment at its stations, and merges the sites of those that coincide. For now a branch's
/// `nodes` hold sites.
fn split(
    fragment: &Fragment<2>,
    number: usize,
    stations: &[Station],
    tolerance: f64,
    sites: &mut Groups,
    branches: &mut Vec<Branch>,
) {
    let mut cuts = vec![Station { fragment: number, along: 0.0, site: 2 * number }];
    for station in stations {
        let last = cuts[cuts.len() - 1];
        let side = usize::from(2.0 * station.along > fragment.length());
        if station.along.min(fragment.length() - station.along) <= tolerance {
            if !fragment.cut()[side] {
                sites.merge(station.site, 2 * number + side);
            }
        } else if station.along - last.along <= tolerance {
            sites.merge(station.site, last.site);
        } else {
            cuts.push(*station);
        }
    }
    cuts.push(Station { fragment: number, along: f64::INFINITY, site: 2 * number + 1 });

    let mut legs = measured_legs(fragment.path()).peekable();
    let mut vertices = vec![fragment.path().ends()[0]];
    for pair in cuts.windows(2) {
        while let Some((leg, _)) =
            legs.next_if(|(leg, before)| before + leg.length() <= pair[1].along)
        {
            vertices.push(leg.end());
        }
        vertices.extend(
            legs.peek().map(|(leg, before)| leg.at((pair[1].along - before) / leg.length())),
        );
        let path = Trace::new(vertices.iter().copied());
        branches.extend(path.ok().map(|path| Branch {
            path,
            fragment: number,
            nodes: [pair[0].site, pair[1].site],
        }));
        vertices.drain(..vertices.len() - 1);
    }
}

/// Classes each group of sites by the branch ends at it, and points the branches at the nodes.
fn make_nodes(
    places: &[Point<2>],
    is_cut: impl Fn(usize) -> bool,
    mut sites: Groups,
    branches: &mut [Branch],
) -> Vec<Node> {
    let mut degrees = vec![0_u32; places.len()];
    branches
        .iter()
        .flat_map(|branch| branch.nodes)
        .for_each(|site| degrees[sites.leader(site)] += 1);
    let mut nodes = Vec::new();
    let mut shared = vec![None; places.len()];
    for end in branches.iter_mut().flat_map(|branch| &mut branch.nodes) {
        let leader = sites.leader(*end);
        let mut add = |site: usize, kind: NodeKind| {
            nodes.push(Node { point: places[site], kind });
            nodes.len() - 1
        };
        *end = match degrees[leader] {
            _ if is_cut(*end) => add(*end, NodeKind::Edge),
            ..=2 => add(*end, NodeKind::Free),
            3 => *shared[leader].get_or_insert_with(|| add(leader, NodeKind::Abutting)),
            _ => *shared[leader].get_or_insert_with(|| add(leader, NodeKind::Crossing)),
        };
    }
    nodes
}
