//! Which of the known layouts a header has.

use super::{Header, Row};
use crate::content::ID_NAMES;
use crate::text::{find_name, normalise};

pub(super) const ACCEPTED: &str = "a table needs x1 y1 x2 y2 (or x0 y0 x1 y1, or start_x start_y end_x end_y; add z for 3D), or a WKT column, or id x y for vertices, or x y length and azimuth or angle for centres (in ImageJ, measure the centroid and bounding rectangle); rename the columns or say which is which";

#[derive(Clone, Debug)]
pub(super) enum Layout {
    Wkt(usize),
    /// The `[x, y]` or `[x, y, z]` columns of each vertex in a row: two, or more if numbered on.
    Ends(Vec<Vec<usize>>),
    Vertices(VertexColumns),
    Centres(CentreColumns),
}

/// One vertex a row.
#[derive(Clone, Debug)]
pub(super) struct VertexColumns {
    pub(super) place: Vec<usize>,
    pub(super) order: Option<usize>,
    pub(super) part: Option<usize>,
}

/// One segment a row, by its middle.
#[derive(Clone, Copy, Debug)]
pub(super) struct CentreColumns {
    pub(super) place: [usize; 2],
    pub(super) length: usize,
    pub(super) angle: usize,
    pub(super) kind: AngleColumn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum AngleColumn {
    Azimuth,
    ImageJ,
    Unknown,
}

/// Spellings of the two ends, with `*` for the coordinate's letter.
const END_SPELLINGS: &[[&str; 2]] = &[
    ["*0", "*1"],
    ["*1", "*2"],
    ["start*", "end*"],
    ["*start", "*end"],
    ["from*", "to*"],
    ["*from", "*to"],
    ["begin*", "end*"],
    ["*begin", "*end"],
];

const PLAIN_PLACES: &[[&str; 2]] =
    &[["x", "y"], ["easting", "northing"], ["xcoord", "ycoord"], ["pointx", "pointy"]];
const CENTRE_PLACES: &[[&str; 2]] = &[
    ["centrex", "centrey"],
    ["centerx", "centery"],
    ["xmid", "ymid"],
    ["midx", "midy"],
    ["xcentre", "ycentre"],
    ["xcenter", "ycenter"],
];

impl Layout {
    /// `roles` are the user's `(role, heading)` pairs; the layout must use them all.
    pub(super) fn recognise(
        header: &mut Header,
        below: &[Row],
        roles: &[(String, String)],
    ) -> Option<Self> {
        let mut named = Vec::new();
        for (role, heading) in roles {
            let role = normalise(role);
            let column = find_name(header.headings.iter().map(String::as_str), heading)?;
            header.keys.iter_mut().filter(|key| **key == role).for_each(String::clear);
            named.extend((role != "id").then_some(column));
            // The best-ranked spelling makes the user's choice win over other ids.
            header.keys[column] = if role == "id" { ID_NAMES[0].to_owned() } else { role };
        }
        let wkt =
            header.find(&["wkt", "geometry", "wktgeom", "geom", "thegeom"]).filter(|&column| {
                named.contains(&column)
                    || below.iter().all(|row| row.cell(column).is_empty())
                    || below.iter().any(|row| row.cell(column).contains('('))
            });
        let ends = END_SPELLINGS
            .iter()
            .filter_map(|spelling| Self::ends(header, *spelling, !named.is_empty()));
        let mut candidates = wkt
            .map(Self::Wkt)
            .into_iter()
            .chain(ends)
            .chain(Self::centres(header, below))
            .chain(Self::vertices(header));
        candidates.find(|layout| named.iter().all(|column| layout.columns().contains(column)))
    }

    fn ends(header: &Header, spelling: [&str; 2], only_two: bool) -> Option<Self> {
        let columns = |pattern: &str| -> Vec<usize> {
            ["x", "y", "z"]
                .iter()
                .map_while(|axis| header.find(&[&pattern.replace('*', axis)]))
                .collect()
        };
        let mut vertices: Vec<Vec<usize>> =
            spelling.iter().map(|pattern| columns(pattern)).collect();
        if let Ok(second) = spelling[1][1..].parse::<usize>()
            && !only_two
        {
            vertices.extend(
                (second + 1..)
                    .map(|number| columns(&format!("*{number}")))
                    .take_while(|place| place.len() >= 2),
            );
        }
        vertices.iter().all(|place| place.len() >= 2).then_some(Self::Ends(vertices))
    }

    fn place(header: &Header, spellings: &[[&str; 2]]) -> Option<[usize; 2]> {
        spellings.iter().find_map(|[x, y]| Some([header.find(&[x])?, header.find(&[y])?]))
    }

    fn centres(header: &Header, below: &[Row]) -> Option<Self> {
        // Vertex tables often carry a stored length and direction on every row.
        let ids_repeat = header
            .find(ID_NAMES)
            .is_some_and(|id| matches!(below, [a, b, ..] if a.cell(id) == b.cell(id)));
        let plain = || {
            Self::place(header, PLAIN_PLACES)
                .filter(|_| !ids_repeat && header.find(&["vertexindex"]).is_none())
        };
        let place = Self::place(header, CENTRE_PLACES).or_else(plain)?;
        let length = header.find(&["length"])?;
        let (angle, kind) = match header.find(&["azimuth", "strike"]) {
            Some(azimuth) => (azimuth, AngleColumn::Azimuth),
            None if Self::place(header, &[["bx", "by"]]).is_some() => {
                (header.find(&["angle"])?, AngleColumn::ImageJ)
            }
            None => (header.find(&["angle"])?, AngleColumn::Unknown),
        };
        Some(Self::Centres(CentreColumns { place, length, angle, kind }))
    }

    fn vertices(header: &Header) -> Option<Self> {
        let place =
            Self::place(header, PLAIN_PLACES)?.into_iter().chain(header.find(&["z"])).collect();
        let order = header.find(&["vertexindex"]);
        let part = header.find(&["vertexpart", "part", "ring"]);
        Some(Self::Vertices(VertexColumns { place, order, part }))
    }

    /// The columns that make the geometry.
    pub(super) fn columns(&self) -> Vec<usize> {
        match self {
            Self::Wkt(column) => vec![*column],
            Self::Ends(vertices) => vertices.concat(),
            Self::Vertices(VertexColumns { place, order, .. }) => {
                place.iter().chain(order).copied().collect()
            }
            Self::Centres(CentreColumns { place, length, angle, .. }) => {
                vec![place[0], place[1], *length, *angle]
            }
        }
    }
}
