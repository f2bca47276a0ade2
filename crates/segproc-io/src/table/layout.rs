//! Which of the known layouts a header has.

use super::imagej::Measurements;
use super::number::is_number;
use super::programs::Program;
use super::{DIP_DIRECTIONS, Header, LENGTHS, Row};
use crate::content::ID_NAMES;
use crate::names::normalise;

pub(super) const ACCEPTED: &str = "a table needs x1 y1 x2 y2 (or x0 y0 x1 y1, or start_x start_y end_x end_y; add z for 3D), or a WKT column, or id x y for vertices, or length and azimuth or angle, with x y for their centres; rename the columns or say which is which";

#[derive(Clone, Debug)]
pub(super) enum Layout {
    Wkt(usize),
    /// The `[x, y]` or `[x, y, z]` columns of each vertex in a row: two, or more if numbered on.
    Ends(Vec<Vec<usize>>),
    Vertices(VertexColumns),
    Centres(CentreColumns),
    ImageJ(Measurements),
}

/// One vertex a row.
#[derive(Clone, Debug)]
pub(super) struct VertexColumns {
    pub(super) place: Vec<usize>,
    pub(super) order: Option<usize>,
    pub(super) part: Option<usize>,
    /// Whether they are headed as longitude and latitude.
    pub(super) are_degrees: bool,
}

/// One segment a row, by its middle if the table has that.
#[derive(Clone, Copy, Debug)]
pub(super) struct CentreColumns {
    pub(super) place: Option<[usize; 2]>,
    pub(super) length: usize,
    pub(super) angle: Option<usize>,
    pub(super) kind: AngleColumn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum AngleColumn {
    Azimuth,
    /// The azimuth of a plane's dip, which is square to its strike.
    DipDirection,
    Image,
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
const DEGREE_PLACES: &[[&str; 2]] =
    &[["longitude", "latitude"], ["lon", "lat"], ["long", "lat"], ["lng", "lat"]];
const CENTRE_PLACES: &[[&str; 2]] = &[
    ["centrex", "centrey"],
    ["centerx", "centery"],
    ["xmid", "ymid"],
    ["midx", "midy"],
    ["xcentre", "ycentre"],
    ["xcenter", "ycenter"],
];

/// A header's layout, and the program whose headings it has.
pub(super) struct Found {
    pub(super) layout: Layout,
    pub(super) program: &'static Program,
}

#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    /// The user's `(role, heading)` pairs; the layout must use them all.
    pub(super) roles: &'a [(String, String)],
    /// Whether the layout is to say where the traces lie, or to be one that does not.
    pub(super) is_placed: bool,
    /// Whether the user has said how angles are measured.
    pub(super) has_convention: bool,
}

impl Found {
    pub(super) fn recognise(header: &mut Header, below: &[Row], wanted: Wanted) -> Option<Self> {
        let program = Program::adopt(header, below);
        let mut named = Vec::new();
        for (role, heading) in wanted.roles {
            let role = normalise(role);
            let column = header.find_heading(heading)?;
            named.extend((role != "id").then_some(column));
            header.assign(column, &role);
        }
        let imagej = Measurements::recognise(header, wanted.has_convention);
        let candidates = if wanted.is_placed {
            Layout::placed(header, below, &named, imagej)
        } else {
            Layout::unplaced(header, below, &named, imagej)
        };
        let uses_all = |layout: &Layout| named.iter().all(|it| layout.columns().contains(it));
        Some(Self { layout: candidates.into_iter().find(uses_all)?, program })
    }

    pub(super) fn description(&self) -> String {
        let rows = match &self.layout {
            Layout::ImageJ(_) => return "ImageJ's table of results".into(),
            Layout::Wkt(_) => "well-known text",
            Layout::Ends(_) if self.program.lists_legs => "legs",
            Layout::Ends(_) => "end points",
            Layout::Vertices(_) => "vertices",
            Layout::Centres(CentreColumns { place: Some(_), .. }) => "centres",
            Layout::Centres(CentreColumns { angle: Some(_), .. }) => "lengths and directions",
            Layout::Centres(_) => "lengths",
        };
        match self.program.name {
            "" => format!("a table of {rows}"),
            program => format!("{program}'s table of {rows}"),
        }
    }
}

impl Layout {
    /// The layouts that fit, best first. The user has `named` some columns.
    fn placed(
        header: &Header,
        below: &[Row],
        named: &[usize],
        imagej: Option<Measurements>,
    ) -> Vec<Self> {
        let wkt =
            header.find(&["wkt", "geometry", "wktgeom", "geom", "thegeom"]).filter(|&column| {
                named.contains(&column)
                    || below.iter().all(|row| row.cell(column).is_empty())
                    || below.iter().any(|row| row.cell(column).contains('('))
            });
        let ends = END_SPELLINGS
            .iter()
            .filter_map(|spelling| Self::ends(header, *spelling, !named.is_empty()));
        let mut layouts: Vec<Self> = wkt.map(Self::Wkt).into_iter().chain(ends).collect();
        match imagej.filter(|_| !has_vertex_rows(header, below)) {
            Some(imagej) => layouts.extend(imagej.is_placed().then_some(Self::ImageJ(imagej))),
            None => layouts
                .extend(Self::centres(header, below).into_iter().chain(Self::vertices(header))),
        }
        // The user may have named other columns in one of ImageJ's tables.
        layouts.extend(Self::centres(header, below).filter(|_| !named.is_empty()));
        layouts
    }

    fn unplaced(
        header: &Header,
        below: &[Row],
        named: &[usize],
        imagej: Option<Measurements>,
    ) -> Vec<Self> {
        // Words of a title could pass for these few headings.
        let has_numbers = |column: &usize| {
            below.is_empty() || below.iter().any(|row| is_number(row.cell(*column)))
        };
        let Some(length) = header.find(LENGTHS).filter(has_numbers) else { return Vec::new() };
        let (angle, kind) = match (angle_column(header), header.find(DIP_DIRECTIONS)) {
            ((None, _), Some(column)) => (Some(column), AngleColumn::DipDirection),
            (found, _) => found,
        };
        let is_clear = angle.is_some() || named.contains(&length) || header.headings.len() == 1;
        let plain = is_clear.then_some(CentreColumns { place: None, length, angle, kind });
        imagej.map(Self::ImageJ).into_iter().chain(plain.map(Self::Centres)).collect()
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

    fn centres(header: &Header, below: &[Row]) -> Option<Self> {
        let plain = || place(header, PLAIN_PLACES).filter(|_| !has_vertex_rows(header, below));
        let place = Some(place(header, CENTRE_PLACES).or_else(plain)?);
        let (angle, kind) = angle_column(header);
        // A semi-length does not say how far a trace reaches from its centre.
        let length =
            header.find(LENGTHS).filter(|it| angle.is_some() && !header.is_semi_length(*it))?;
        Some(Self::Centres(CentreColumns { place, length, angle, kind }))
    }

    fn vertices(header: &Header) -> Option<Self> {
        let plain = place(header, PLAIN_PLACES);
        // Beside a length and a direction, a longitude and a latitude are only those of a site.
        let is_site = header.find(LENGTHS).and(angle_column(header).0).is_some();
        let place = plain.or_else(|| place(header, DEGREE_PLACES).filter(|_| !is_site))?;
        Some(Self::Vertices(VertexColumns {
            place: place.into_iter().chain(header.find(&["z"])).collect(),
            order: header.find(&["vertexindex"]),
            part: header.find(&["vertexpart", "part", "ring"]),
            are_degrees: plain.is_none(),
        }))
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
                place.iter().flatten().chain([length]).chain(angle).copied().collect()
            }
            Self::ImageJ(measurements) => measurements.columns(),
        }
    }
}

fn place(header: &Header, spellings: &[[&str; 2]]) -> Option<[usize; 2]> {
    spellings.iter().find_map(|spelling| header.find_all(*spelling))
}

fn angle_column(header: &Header) -> (Option<usize>, AngleColumn) {
    match header.find(&["azimuth", "strike"]) {
        Some(azimuth) => (Some(azimuth), AngleColumn::Azimuth),
        None => (header.find(&["angle"]), AngleColumn::Unknown),
    }
}

/// Tables of vertices often carry a stored length and direction on every row.
fn has_vertex_rows(header: &Header, below: &[Row]) -> bool {
    let repeats = |id| matches!(below, [a, b, ..] if a.cell(id) == b.cell(id));
    header.find(ID_NAMES).is_some_and(repeats) || header.find(&["vertexindex"]).is_some()
}
