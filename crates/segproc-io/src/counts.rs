//! Counts of crossings on test planes or test lines.

use segproc_geom::{Axis, Probe};

use crate::error::{ReadError, Result};
use crate::table::{Body, Header, Row};
use crate::{Angles, Input, ReadOptions};

/// Probes with their counts, in the order of the table's rows.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::exhaustive_enums, reason = "probes are planar or spatial")]
pub enum AnyCounts {
    /// Test lines in the plane.
    Planar(Vec<(Probe<2>, u64)>),
    /// Test planes in space.
    Spatial(Vec<(Probe<3>, u64)>),
}

enum Facing {
    Normal([usize; 3]),
    Dip([usize; 2]),
    Line(usize, Angles),
}

const ACCEPTED: &str = "a table of counts needs nx ny nz area count, or dip dip_direction area count, or for test lines angle (or azimuth) length count";

/// Reads a table with the columns `nx, ny, nz, area, count`; `dip, dip_direction, area, count` in
/// degrees with x east, y north and z up; or `angle, length, count` for test lines.
///
/// An angle is in degrees anticlockwise from +x unless `options.angles` says otherwise or its column
/// is headed `azimuth`. Warnings about the file's encoding are added to `warnings`.
pub fn read_counts(
    input: &Input,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<AnyCounts, ReadError> {
    let recognise = |header: &mut Header, _: &[Row]| {
        let find = |keys: &[&str]| header.find(keys);
        let normal = || Some(Facing::Normal([find(&["nx"])?, find(&["ny"])?, find(&["nz"])?]));
        let dip = || {
            Some(Facing::Dip([find(&["dip"])?, find(&["dipdirection", "dipdir", "dipazimuth"])?]))
        };
        let angle =
            || Some(Facing::Line(find(&["angle"])?, options.angles.unwrap_or(Angles::Degrees)));
        let azimuth = || Some(Facing::Line(find(&["azimuth", "trend"])?, Angles::Azimuth));
        let facing = normal().or_else(dip).or_else(angle).or_else(azimuth)?;
        let size =
            find(&[if matches!(facing, Facing::Line(..)) { "length" } else { "area" }, "size"])?;
        Some((facing, size, find(&["count", "counts", "intersections", "hits"])?))
    };
    crate::formats::read_table(input, &options.layer, warnings, |table| {
        let (mut body, (facing, size, count)) =
            Body::find(&table, recognise).ok_or_else(|| Body::unrecognised(&table, ACCEPTED))?;
        let directions = match &facing {
            Facing::Normal(columns) => &columns[..],
            Facing::Dip(columns) => &columns[..],
            Facing::Line(column, _) => std::slice::from_ref(column),
        };
        body.prepare(&[directions, &[size, count]].concat())?;
        let number = |row: &Row, column: usize| body.number(row, column);
        Ok(match facing {
            Facing::Normal([x, y, z]) => AnyCounts::Spatial(probes(&body, [size, count], |row| {
                Axis::new([number(row, x)?, number(row, y)?, number(row, z)?]).ok_or_else(|| {
                    body.fault(row, x, "the normal is zero; give the plane's direction")
                })
            })?),
            Facing::Dip([dip, direction]) => {
                AnyCounts::Spatial(probes(&body, [size, count], |row| {
                    let slope = number(row, dip)?;
                    let (east, north) = number(row, direction)?.to_radians().sin_cos();
                    let (out, up) = slope.to_radians().sin_cos();
                    let normal = Axis::new([out * east, out * north, up])
                        .filter(|_| (0.0..=90.0).contains(&slope));
                    normal.ok_or_else(|| {
                        body.fault(
                            row,
                            dip,
                            "a dip must be from 0 to 90 degrees; are the two columns swapped?",
                        )
                    })
                })?)
            }
            Facing::Line(column, angles) => {
                AnyCounts::Planar(probes(&body, [size, count], |row| {
                    Ok(Axis::from_angle(angles.to_radians(number(row, column)?)).perpendicular())
                })?)
            }
        })
    })
}

fn probes<const D: usize>(
    body: &Body,
    [size, count]: [usize; 2],
    normal: impl Fn(&Row) -> Result<Axis<D>>,
) -> Result<Vec<(Probe<D>, u64)>> {
    let mut probes = Vec::new();
    body.each(|row| {
        let probe = Probe::new(normal(row)?, body.number(row, size)?).map_err(|error| body.fault(row, size, error))?;
        let hits = body.number(row, count)?;
        if !(0.0..1e15).contains(&hits) || hits.fract() != 0.0 {
            return Err(body.fault(row, count, format!("a count must be a whole number from 0 to 1e15, got {hits}; give the count itself, not a density")));
        }
        probes.push((probe, hits as u64));
        Ok(())
    })?;
    if probes.is_empty() {
        Err(ReadError::new("the table holds no counts; add a row for each probe"))
    } else {
        Ok(probes)
    }
}
