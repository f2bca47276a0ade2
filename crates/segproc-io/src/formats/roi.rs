//! ImageJ's selections, one to a `.roi` file. They are in pixels, with y down, and big-endian.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use crate::ReadWarningKind;
use crate::content::{Content, Nesting, Vertex};
use crate::error::{ReadError, Result};

pub(super) const MAGIC: &[u8] = b"Iout";

// Places in the header.
const KIND_AT: usize = 6;
/// Top, left, bottom and right.
const BOUNDS_AT: usize = 8;
const COUNT_AT: usize = 16;
/// A straight line's ends, a fine rectangle, or a count that is too large for its own place.
const EXTRA_AT: usize = 18;
const SHAPE_SIZE_AT: usize = 36;
const SUBTYPE_AT: usize = 48;
const OPTIONS_AT: usize = 50;
const SLICE_AT: usize = 56;
const HEADER: usize = 64;

// Kinds.
const POLYGON: u8 = 0;
const RECTANGLE: u8 = 1;
const OVAL: u8 = 2;
const STRAIGHT: u8 = 3;
const FREEHAND_LINE: u8 = 4;
const SEGMENTED: u8 = 5;
const FREEHAND_OUTLINE: u8 = 7;
const TRACED_OUTLINE: u8 = 8;

/// The subtypes of a rectangle that holds words or a picture.
const LABELS: [u16; 2] = [1, 4];

// Options.
const SPLINE: u16 = 1;
const FINE: u16 = 128;

/// Whole-pixel coordinates up to here stand for negative ones.
const WRAP: u16 = 60_536;

/// Half-degree steps keep an oval's area within 2·10⁻⁵.
const OVAL_CORNERS: u32 = 720;

struct Roi<'a>(&'a [u8]);

impl Roi<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> Result<[u8; N]> {
        let bytes = self.0.get(at..).and_then(<[u8]>::first_chunk).copied();
        bytes.ok_or_else(|| ReadError::damaged("ImageJ selection", "it holds less than it claims"))
    }

    fn short(&self, at: usize) -> Result<u16> {
        self.bytes(at).map(u16::from_be_bytes)
    }

    fn long(&self, at: usize) -> Result<u32> {
        self.bytes(at).map(u32::from_be_bytes)
    }

    fn pixel(&self, at: usize) -> Result<f64> {
        let value = self.short(at)?;
        Ok(if value >= WRAP { f64::from(value.cast_signed()) } else { f64::from(value) })
    }

    fn float(&self, at: usize) -> Result<f64> {
        Ok(f32::from_be_bytes(self.bytes(at)?).into())
    }

    fn extra(&self) -> Result<[f64; 4]> {
        let at = |index: usize| self.float(EXTRA_AT + 4 * index);
        Ok([at(0)?, at(1)?, at(2)?, at(3)?])
    }

    fn has(&self, option: u16) -> Result<bool> {
        Ok(self.short(OPTIONS_AT)? & option != 0)
    }

    /// Left, top, width and height.
    fn rectangle(&self) -> Result<[f64; 4]> {
        if self.has(FINE)? {
            return self.extra();
        }
        let at = |index: usize| self.pixel(BOUNDS_AT + 2 * index);
        Ok([at(1)?, at(0)?, at(3)? - at(1)?, at(2)? - at(0)?])
    }

    /// All x and then all y, in whole pixels from the corner. The same may follow as fine ones.
    fn vertices(&self) -> Result<Vec<Vertex>> {
        let count = match self.short(COUNT_AT)? {
            0 => self.long(EXTRA_AT)? as usize,
            count => count.into(),
        };
        let [top, left] = [self.pixel(BOUNDS_AT)?, self.pixel(BOUNDS_AT + 2)?];
        let is_fine = self.has(FINE)?;
        let coordinate = |index: usize, corner: f64| match is_fine {
            true => self.float(HEADER + 4 * count + 4 * index),
            false => Ok(corner + self.pixel(HEADER + 2 * index)?),
        };
        (0..count).map(|k| Ok([coordinate(k, left)?, coordinate(count + k, top)?, 0.0])).collect()
    }

    /// Points and angles add nothing.
    fn add_to(&self, content: &mut Content) -> Result<()> {
        let [kind] = self.bytes(KIND_AT)?;
        let outline = match kind {
            STRAIGHT => {
                let [x1, y1, x2, y2] = self.extra()?;
                return content.add_line([[x1, y1, 0.0], [x2, y2, 0.0]]);
            }
            FREEHAND_LINE | SEGMENTED => return content.add_line(self.vertices()?),
            POLYGON | FREEHAND_OUTLINE | TRACED_OUTLINE => self.vertices()?,
            RECTANGLE if !LABELS.contains(&self.short(SUBTYPE_AT)?) => {
                let [x, y, width, height] = self.rectangle()?;
                let corners = [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
                corners.map(|[dx, dy]| [x + dx, y + dy, 0.0]).to_vec()
            }
            OVAL => {
                let [x, y, width, height] = self.rectangle()?;
                let corner = |index: u32| {
                    let (sin, cos) = (TAU * f64::from(index) / f64::from(OVAL_CORNERS)).sin_cos();
                    [x + width * (1.0 + cos) / 2.0, y + height * (1.0 + sin) / 2.0, 0.0]
                };
                (0..OVAL_CORNERS).map(corner).collect()
            }
            _ => return Ok(()),
        };
        content.add_area(vec![outline], Nesting::WithinFile)
    }
}

/// The selections of one file or archive, as they are added.
#[derive(Default)]
pub(super) struct Selections {
    slices: BTreeSet<u32>,
    composites: usize,
    splines: usize,
}

impl Selections {
    pub(super) fn add(
        &mut self,
        name: Option<&str>,
        bytes: &[u8],
        content: &mut Content,
    ) -> Result<()> {
        let roi = Roi(bytes);
        if roi.bytes::<4>(0)? != MAGIC {
            return Err(ReadError::damaged("ImageJ selection", "it does not start with Iout"));
        }
        if roi.long(SHAPE_SIZE_AT)? > 0 {
            self.composites += 1;
            return Ok(());
        }
        self.splines += usize::from(roi.has(SPLINE)?);
        self.slices.extend(Some(roi.long(SLICE_AT)?).filter(|slice| *slice > 0));
        roi.add_to(content)?;
        content.end_feature(name, None);
        Ok(())
    }

    pub(super) fn finish(self, content: &mut Content) {
        content.format = "ImageJ selections".into();
        content.y_down = true;
        content.unit = Some("px");
        let Self { slices, composites, splines } = self;
        if composites > 0 {
            let message =
                format!("skipped {composites} composite selections; split them in the ROI Manager");
            content.warn(ReadWarningKind::SkippedEntities, message);
        }
        if splines > 0 {
            let message = format!(
                "{splines} fitted splines were read by their knots, which is a little short; choose Interpolate for them in ImageJ"
            );
            content.warn(ReadWarningKind::UnknownBends, message);
        }
        if slices.len() > 1 {
            let message = format!(
                "the selections of {} slices are pooled as if they were one pattern, so intensities add up; save each slice's apart",
                slices.len()
            );
            content.warn(ReadWarningKind::PooledImages, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::read_with;
    use super::*;

    /// With the bounds from (−2, 3) to (8, 7).
    fn roi(kind: u8, whole: &[u16]) -> Vec<u8> {
        let mut bytes = [MAGIC, &[0; HEADER - 4]].concat();
        bytes[KIND_AT] = kind;
        let bounds = [3, -2, 7, 8, whole.len() as i16 / 2].map(i16::to_be_bytes).concat();
        bytes[BOUNDS_AT..EXTRA_AT].copy_from_slice(&bounds);
        bytes.extend(whole.iter().flat_map(|number| number.to_be_bytes()));
        bytes
    }

    #[test]
    fn whole_pixels_count_from_a_corner_that_may_be_off_the_image() {
        let line = read_with(roi(SEGMENTED, &[0, 10, 4, 0]), |_| ()).unwrap();
        assert!(line.line_vertices().eq([[-2.0, 7.0, 0.0], [8.0, 3.0, 0.0]]));
        let frame = read_with(roi(RECTANGLE, &[]), |_| ()).unwrap();
        assert_eq!(frame.areas[0].rings[0][2], [8.0, 7.0, 0.0]);
    }

    #[test]
    fn a_count_that_the_file_cannot_hold_is_refused() {
        let mut bytes = roi(SEGMENTED, &[]);
        bytes[EXTRA_AT..EXTRA_AT + 4].fill(0xFF);
        assert!(read_with(bytes, |_| ()).is_err());
    }
}
