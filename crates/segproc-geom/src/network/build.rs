//! From contacts to nodes and branches.
//!
//! A *site* is a place that may become a node. Fragment `f` has the sites `2f` and `2f + 1` at its
//! ends, and the crossings have those that follow.

use super::groups::Groups;
use super::search::{Crossed, Found, Landing};
use super::{Branch, Contact, Network, Node, NodeKind};
use crate::crossings::measured_legs;
use crate::{Fragment, Observation, Point, Stop, Stopped, Trace};

/// A site that lies on a fragment.
#[derive(Clone, Copy, Default)]
struct Station {
    along: f64,
    site: usize,
}

/// The stations of all the fragments, in their order.
struct Stations {
    all: Vec<Station>,
    /// Fragment `f` has `all[starts[f]..starts[f + 1]]`.
    starts: Vec<usize>,
}

impl Stations {
    fn new(fragments: usize, crossings: &[Crossed], landings: &[Landing]) -> Self {
        let at_crossing = |(number, crossed): (usize, &Crossed)| {
            let site = 2 * fragments + number;
            [0, 1]
                .map(|k| (crossed.fragments[k] as usize, Station { along: crossed.along[k], site }))
        };
        let at_landing = |it: &Landing| (it.host, Station { along: it.along, site: it.end });
        let each = || {
            crossings
                .iter()
                .enumerate()
                .flat_map(at_crossing)
                .chain(landings.iter().map(at_landing))
        };
        // Each entry first holds the end of its fragment's stations, and filling moves it to the start.
        let mut starts = vec![0; fragments + 1];
        each().for_each(|(fragment, _)| starts[fragment] += 1);
        for fragment in 1..starts.len() {
            starts[fragment] += starts[fragment - 1];
        }
        let mut all = vec![Station::default(); starts[fragments]];
        for (fragment, station) in each() {
            starts[fragment] -= 1;
            all[starts[fragment]] = station;
        }
        Self { all, starts }
    }

    /// Those of one fragment, in their order along it.
    fn along(&mut self, fragment: usize) -> &[Station] {
        let own = &mut self.all[self.starts[fragment]..self.starts[fragment + 1]];
        own.sort_unstable_by(|a, b| a.along.total_cmp(&b.along).then(a.site.cmp(&b.site)));
        own
    }
}

pub(super) fn network(
    observation: &Observation<2>,
    found: Found,
    stop: &Stop,
) -> Result<Network, Stopped> {
    let fragments = observation.fragments();
    let Found { crossings, landings, contacts: of_landings, slips } = found;
    // What is kept comes before what is soon freed, so that the freed memory is in one piece.
    let as_contact = |it: &Crossed| Contact::Crossing(it.fragments.map(|number| number as usize));
    let contacts: Vec<Contact> = crossings.iter().map(as_contact).chain(of_landings).collect();
    let clusters = clusters(fragments.len(), &contacts);

    let mut stations = Stations::new(fragments.len(), &crossings, &landings);
    let mut crossings: Vec<Point<2>> = crossings.into_iter().map(|it| it.point).collect();
    crossings.shrink_to_fit();
    let sites = Sites { fragments, crossings };

    let mut splitter = Splitter {
        tolerance: observation.tolerance(),
        groups: Groups::new(sites.count()),
        branches: Vec::with_capacity(fragments.len() + stations.all.len()),
        cuts: Vec::new(),
        vertices: Vec::new(),
    };
    for (number, fragment) in fragments.iter().enumerate() {
        stop.check()?;
        splitter.split(fragment, number, stations.along(number));
    }
    drop(stations);
    let Splitter { groups, mut branches, .. } = splitter;
    let nodes = make_nodes(&sites, groups, &mut branches);
    Ok(Network { nodes, branches, contacts, clusters, slips })
}

fn clusters(fragments: usize, contacts: &[Contact]) -> Vec<usize> {
    let mut groups = Groups::new(fragments);
    for &(Contact::Crossing([a, b]) | Contact::Abutment([a, b]) | Contact::EndToEnd([a, b])) in
        contacts
    {
        groups.merge(a, b);
    }
    groups.numbered()
}

struct Sites<'a> {
    fragments: &'a [Fragment<2>],
    crossings: Vec<Point<2>>,
}

impl Sites<'_> {
    fn count(&self) -> usize {
        2 * self.fragments.len() + self.crossings.len()
    }

    fn place(&self, site: usize) -> Point<2> {
        match self.fragments.get(site / 2) {
            Some(fragment) => fragment.path().ends()[site % 2],
            None => self.crossings[site - 2 * self.fragments.len()],
        }
    }

    fn is_cut(&self, site: usize) -> bool {
        self.fragments.get(site / 2).is_some_and(|fragment| fragment.cut()[site % 2])
    }
}

/// Gathers the branches, whose `nodes` for now hold sites.
struct Splitter {
    tolerance: f64,
    /// The sites that coincide.
    groups: Groups,
    branches: Vec<Branch>,
    /// Buffers, so that a straight branch allocates nothing.
    cuts: Vec<Station>,
    vertices: Vec<Point<2>>,
}

impl Splitter {
    /// Splits a fragment at its stations, and merges the sites of those that coincide.
    fn split(&mut self, fragment: &Fragment<2>, number: usize, stations: &[Station]) {
        let Self { tolerance, groups, branches, cuts, vertices } = self;
        cuts.clear();
        cuts.push(Station { along: 0.0, site: 2 * number });
        for station in stations {
            let last = cuts[cuts.len() - 1];
            let side = usize::from(2.0 * station.along > fragment.length());
            if station.along.min(fragment.length() - station.along) <= *tolerance {
                if !fragment.cut()[side] {
                    groups.merge(station.site, 2 * number + side);
                }
            } else if station.along - last.along <= *tolerance {
                groups.merge(station.site, last.site);
            } else {
                cuts.push(*station);
            }
        }
        cuts.push(Station { along: f64::INFINITY, site: 2 * number + 1 });

        let mut legs = measured_legs(fragment.path()).peekable();
        vertices.clear();
        vertices.push(fragment.path().ends()[0]);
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
                fragment: number as u32,
                nodes: [pair[0].site as u32, pair[1].site as u32],
            }));
            vertices.drain(..vertices.len() - 1);
        }
    }
}

/// Classes each group of sites by the branch ends at it, and points the branches at the nodes.
fn make_nodes(sites: &Sites, mut groups: Groups, branches: &mut [Branch]) -> Vec<Node> {
    const NOT_YET: u32 = u32::MAX;

    let mut degrees = vec![0_u8; sites.count()];
    for site in branches.iter().flat_map(Branch::nodes) {
        let degree = &mut degrees[groups.leader(site)];
        *degree = degree.saturating_add(1);
    }
    let mut nodes = Vec::with_capacity(sites.count());
    let mut shared = vec![NOT_YET; sites.count()];
    for end in branches.iter_mut().flat_map(|branch| &mut branch.nodes) {
        let site = *end as usize;
        let leader = groups.leader(site);
        let mut add = |site: usize, kind: NodeKind| {
            nodes.push(Node { point: sites.place(site), kind });
            nodes.len() as u32 - 1
        };
        *end = match degrees[leader] {
            _ if sites.is_cut(site) => add(site, NodeKind::Edge),
            ..=2 => add(site, NodeKind::Free),
            degree => {
                if shared[leader] == NOT_YET {
                    let kind = if degree == 3 { NodeKind::Abutting } else { NodeKind::Crossing };
                    shared[leader] = add(leader, kind);
                }
                shared[leader]
            }
        };
    }
    nodes
}
