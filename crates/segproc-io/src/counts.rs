//! Counts of crossings on test planes or test lines.

use segproc_geom::{Axis, Probe};

use crate::error::{ReadError, Result};
use crate::names::normalise;
use crate::table::{Body, DIP_DIRECTIONS, Header, Row, Table};
use crate::{Angles, Input, ReadOptions, ReadWarning, ReadWarningKind, formats};

/// Probes with their counts, in the order of the table's rows.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::exhaustive_enums, reason = "probes are planar or spatial")]
pub enum AnyCounts {
    /// Test lines in the plane.
    Planar(Vec<(Probe<2>, u64)>),
    /// Test planes in space.
    Spatial(Vec<(Probe<3>, u64)>),
}

const ACCEPTED: &str = "a table of counts needs nx ny nz area count, or dip dip_direction area count, or for test lines angle (or azimuth) length count; rename the columns or say which is which";

/// The largest power of ten below 2⁵³, past which an `f64` skips whole numbers.
const MOST_HITS: f64 = 1e15;

/// [`read_counts_typed`], with each warning as a sentence that does not name the file.
///
/// ```
/// use segproc_io::{AnyCounts, Input, ReadOptions, read_counts};
///
/// let table = Input::bytes("planes.csv", "nx,ny,nz,area,count\n0,0,1,2.5,40\n");
/// let counts = read_counts(&table, &ReadOptions::default(), &mut Vec::new())?;
/// assert!(matches!(counts, AnyCounts::Spatial(planes) if planes[0].1 == 40));
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
///
/// # Errors
/// As [`read_counts_typed`].
pub fn read_counts(
    input: &Input,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<AnyCounts, ReadError> {
    let mut typed = Vec::new();
    let counts = read_counts_typed(input, options, &mut typed);
    warnings.extend(typed.into_iter().map(ReadWarning::into_message));
    counts
}

/// Reads a table with the columns `nx, ny, nz, area, count`; `dip, dip_direction, area, count` in
/// degrees with x east, y north and z up; or `angle, length, count` for test lines.
///
/// An angle is in degrees anticlockwise from +x unless `options.angles` says otherwise or its column
/// is headed `azimuth`. A heading may name another unit, as in `angle (rad)` or `dip (gon)`.
/// `options.columns` gives other headings these [roles](ReadOptions::COUNT_ROLES). Warnings, as about
/// the file's encoding, are added to `warnings`.
///
/// ```
/// use segproc_io::{AnyCounts, Input, ReadOptions, read_counts_typed};
///
/// let table = Input::bytes("lines.csv", "angle,length,count\n0,10,7\n90,10,21\n");
/// let counts = read_counts_typed(&table, &ReadOptions::default(), &mut Vec::new())?;
/// assert!(matches!(counts, AnyCounts::Planar(lines) if lines[1].1 == 21));
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
///
/// # Errors
/// Fails if the file cannot be read, its columns are not recognised or it has no rows; and names the
/// cell if a direction is invalid, a size is not positive or a count is not a whole number.
pub fn read_counts_typed(
    input: &Input,
    options: &ReadOptions,
    warnings: &mut Vec<ReadWarning>,
) -> Result<AnyCounts, ReadError> {
    let mut own = Vec::new();
    let mut of_columns = Vec::new();
    let visit = |table: Table| read(&table, options, &mut of_columns);
    let counts = formats::read_table(input, &options.layer, &mut own, visit);
    own.append(&mut of_columns);
    warnings.extend(own.into_iter().map(|warning| warning.in_file(input.name())));
    counts
}

fn read(
    table: &Table,
    options: &ReadOptions,
    warnings: &mut Vec<ReadWarning>,
) -> Result<AnyCounts> {
    let found = Body::find(table, |header, _| Columns::recognise(header, options));
    let (mut body, columns) =
        found.ok_or_else(|| Body::unrecognised(table, ACCEPTED).cured_by("columns"))?;
    body.prepare(&columns.all())?;
    warnings.extend(columns.unused_angles(options));
    let body = &body;
    Ok(match columns.facing {
        Facing::Normal(normal) => {
            AnyCounts::Spatial(columns.probes(body, |row| normal_of_components(body, row, normal))?)
        }
        Facing::Dip { dip, direction } => AnyCounts::Spatial(
            columns.probes(body, |row| normal_of_dip(body, row, dip, direction))?,
        ),
        Facing::Line { angle, convention } => AnyCounts::Planar(columns.probes(body, |row| {
            let unit = body.header.angle_factor(angle, convention);
            let radians = convention.to_radians(body.number(row, angle)? * unit);
            Ok(Axis::from_angle(radians).perpendicular())
        })?),
    })
}

struct Columns {
    facing: Facing,
    size: usize,
    count: usize,
}

/// The columns that give a probe's direction.
#[derive(Clone, Copy)]
enum Facing {
    Normal([usize; 3]),
    Dip { dip: usize, direction: usize },
    Line { angle: usize, convention: Angles },
}

impl Columns {
    fn recognise(header: &mut Header, options: &ReadOptions) -> Option<Self> {
        let mut named = Vec::new();
        for (role, heading) in &options.columns {
            let column = header.find_heading(heading)?;
            header.assign(column, &normalise(role));
            named.push(column);
        }
        let find = |keys: &[&str]| header.find(keys);
        let normal = || Some(Facing::Normal([find(&["nx"])?, find(&["ny"])?, find(&["nz"])?]));
        let dip = || {
            let direction = find(DIP_DIRECTIONS)?;
            Some(Facing::Dip { dip: find(&["dip"])?, direction })
        };
        let line =
            |keys: &[&str], convention| Some(Facing::Line { angle: find(keys)?, convention });
        let facings = [
            normal(),
            dip(),
            line(&["angle"], options.angles.unwrap_or(Angles::Degrees)),
            line(&["azimuth", "trend"], Angles::Azimuth),
        ];
        let complete = |facing: Facing| {
            let measure = if matches!(facing, Facing::Line { .. }) { "length" } else { "area" };
            let size = find(&[measure, "size"])?;
            let count = find(&["count", "counts", "intersections", "hits"])?;
            Some(Self { facing, size, count })
        };
        let mut candidates = facings.into_iter().flatten().map(complete);
        if named.is_empty() {
            return candidates.next()?;
        }
        candidates.flatten().find(|columns| named.iter().all(|it| columns.all().contains(it)))
    }

    fn unused_angles(&self, options: &ReadOptions) -> Option<ReadWarning> {
        let given = options.angles?;
        let is_followed =
            matches!(self.facing, Facing::Line { convention, .. } if convention == given);
        let message = "the convention given for angles is ignored, since it is only for test lines with a column \"angle\"; leave it out";
        (!is_followed).then(|| ReadWarning::new(ReadWarningKind::UnusedAngles, message))
    }

    fn all(&self) -> Vec<usize> {
        let mut columns = match self.facing {
            Facing::Normal(normal) => normal.to_vec(),
            Facing::Dip { dip, direction } => vec![dip, direction],
            Facing::Line { angle, .. } => vec![angle],
        };
        columns.extend([self.size, self.count]);
        columns
    }

    fn probes<const D: usize>(
        &self,
        body: &Body,
        normal: impl Fn(&Row) -> Result<Axis<D>>,
    ) -> Result<Vec<(Probe<D>, u64)>> {
        let mut probes = Vec::new();
        body.each(|row| {
            let probe = Probe::new(normal(row)?, body.number(row, self.size)?);
            let probe = probe.map_err(|error| body.fault(row, self.size, error))?;
            probes.push((probe, hits(body, row, self.count)?));
            Ok(())
        })?;
        if probes.is_empty() {
            return Err(ReadError::new("the table holds no counts; add a row for each probe"));
        }
        Ok(probes)
    }
}

fn normal_of_components(body: &Body, row: &Row, [x, y, z]: [usize; 3]) -> Result<Axis<3>> {
    let normal = Axis::new([body.number(row, x)?, body.number(row, y)?, body.number(row, z)?]);
    normal.ok_or_else(|| body.fault(row, x, "the normal is zero; give the plane's direction"))
}

fn normal_of_dip(body: &Body, row: &Row, dip: usize, direction: usize) -> Result<Axis<3>> {
    let slope = body.number(row, dip)? * body.header.degrees_in(dip);
    let azimuth = body.number(row, direction)? * body.header.degrees_in(direction);
    let (east, north) = azimuth.to_radians().sin_cos();
    let (out, up) = slope.to_radians().sin_cos();
    let normal = Axis::new([out * east, out * north, up]).filter(|_| (0.0..=90.0).contains(&slope));
    normal.ok_or_else(|| {
        body.fault(row, dip, "a dip must be from 0 to 90 degrees; are the two columns swapped?")
    })
}

fn hits(body: &Body, row: &Row, column: usize) -> Result<u64> {
    let hits = body.number(row, column)?;
    if !(0.0..MOST_HITS).contains(&hits) || hits.fract() != 0.0 {
        let message = format!(
            "a count must be a whole number from 0 to {MOST_HITS:e}, got {hits}; give the count itself, not a density"
        );
        return Err(body.fault(row, column, message));
    }
    Ok(hits as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_typed_warnings_name_the_file() {
        let input = Input::bytes("c.csv", b"angle,length,count,H\xf6he\n0,1,2,3\n".to_vec());
        let mut typed = Vec::new();
        read_counts_typed(&input, &ReadOptions::default(), &mut typed).unwrap();
        let mut bare = Vec::new();
        read_counts(&input, &ReadOptions::default(), &mut bare).unwrap();
        assert!(bare[0].starts_with("the text is not UTF-8"));
        assert_eq!(typed[0].to_string(), format!("c.csv: {}", bare[0]));
    }

    #[test]
    fn a_density_is_no_count() {
        let input = Input::bytes("c.csv", "dip,dipdir,area,count\n30,90,1,2.5\n");
        let error = read_counts(&input, &ReadOptions::default(), &mut Vec::new()).unwrap_err();
        assert_eq!(error.place(), Some("line 2, column count"));
        assert!(error.to_string().contains("from 0 to 1e15, got 2.5"));
    }

    #[test]
    fn a_convention_for_angles_is_only_for_an_angle_column() {
        let options = ReadOptions { angles: Some(Angles::Radians), ..ReadOptions::default() };
        let warnings = |table: &str| {
            let mut warnings = Vec::new();
            read_counts_typed(&Input::bytes("c.csv", table), &options, &mut warnings).unwrap();
            warnings.len()
        };
        assert_eq!(warnings("angle,length,count\n1,1,2\n"), 0);
        assert_eq!(warnings("azimuth,length,count\n1,1,2\n"), 1);
        assert_eq!(warnings("dip,dipdir,area,count\n30,90,1,2\n"), 1);
    }

    #[test]
    fn a_heading_may_give_the_unit_of_its_angles() {
        let read = |table: &str| {
            let input = Input::bytes("c.csv", table);
            read_counts(&input, &ReadOptions::default(), &mut Vec::new()).unwrap()
        };
        assert_eq!(
            read("angle (rad),length,count\n1,1,2\n"),
            read(&format!("angle,length,count\n{},1,2\n", 1f64.to_degrees()))
        );
        assert_eq!(
            read("dip (gon),dipdir (gon),area,count\n50,200,1,2\n"),
            read("dip,dipdir,area,count\n45,180,1,2\n")
        );
    }
}
