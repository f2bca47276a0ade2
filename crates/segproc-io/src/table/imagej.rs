//! ImageJ's Results table, with whichever measurements were chosen.

use super::reader::Reader;
use super::{Header, Row};
use crate::content::{Content, Vertex, centred};
use crate::error::Result;
use crate::{Angles, ReadWarningKind};

/// A level straight line is as long as its rectangle is wide. The margin is for rounding.
const LEAST_DETOUR: f64 = 1.02;

/// A choice: lines drawn by hand are seldom so often exactly level.
const MOST_LEVEL: f64 = 0.1;

/// The labels of the rows that Summarize adds.
const SUMMARY: [&str; 4] = ["Mean", "SD", "Min", "Max"];

const SAVE_ROIS: &str = "for their paths, save the lines from the ROI Manager as RoiSet.zip";

#[derive(Clone, Copy, Debug)]
pub(super) struct Measurements {
    length: usize,
    angle: Option<usize>,
    centroid: Option<[usize; 2]>,
    /// The corner, the width and the height.
    rectangle: Option<[usize; 4]>,
}

impl Measurements {
    /// Only the bounding rectangle is sure enough a sign to overrule the user's convention for angles.
    pub(super) fn recognise(header: &Header, has_convention: bool) -> Option<Self> {
        let has = |key: &str| header.find(&[key]).is_some();
        let has_exactly = |heading: &str| header.headings.iter().any(|own| own == heading);
        // ImageJ heads its row numbers with a blank, but so do pandas and R.
        let is_numbered = header.headings.first().is_some_and(String::is_empty);
        let has_its_words = ["Mean", "Min", "Max"].into_iter().all(has_exactly)
            || (is_numbered
                && has_exactly("Length")
                && (has_exactly("Area") || has_exactly("Mean")));
        let is_imagej = (has("bx") && has("by")) || (has_its_words && !has_convention);
        if !is_imagej || has("azimuth") || has("strike") {
            return None;
        }
        Some(Self {
            length: header.find(&["length"])?,
            angle: header.find(&["angle"]),
            centroid: header.find_all(["x", "y"]),
            rectangle: header.find_all(["bx", "by", "width", "height"]),
        })
    }

    pub(super) fn is_placed(&self) -> bool {
        self.angle.is_some() && (self.centroid.is_some() || self.rectangle.is_some())
    }

    pub(super) fn columns(&self) -> Vec<usize> {
        let places =
            self.centroid.into_iter().flatten().chain(self.rectangle.into_iter().flatten());
        places.chain([self.length]).chain(self.angle).collect()
    }

    /// "Invert Y coordinates" flips the places, but not the angles. The rectangle's top is then above
    /// the centroid in value too.
    fn is_inverted(&self, reader: &Reader) -> Result<bool> {
        let (Some([_, y]), Some([_, top, ..])) = (self.centroid, self.rectangle) else {
            return Ok(false);
        };
        let mut votes = 0.0;
        reader.body.each(|row| {
            let [y, top] = [reader.body.number(row, y)?, reader.body.number(row, top)?];
            votes += if y == 0.0 || y == top { 0.0 } else { (top - y).signum() };
            Ok(())
        })?;
        Ok(votes > 0.0)
    }

    /// `None` for a segmented or freehand line, whose angle and centroid are written as 0.
    fn straight(&self, reader: &Reader, row: &Row) -> Result<Option<Straight>> {
        let number = |column: usize| reader.body.number(row, column);
        let Some(degrees) = self.angle.map(number).transpose()? else { return Ok(None) };
        let (centre, may_be_bent) = match (self.centroid, self.rectangle) {
            (Some(place), _) => {
                let centre = reader.vertex(row, &place)?;
                (centre, centre == [0.0; 3])
            }
            (None, Some([left, top, width, height])) => {
                let [width, height] = [number(width)?, number(height)?];
                let centre = [number(left)? + width / 2.0, number(top)? + height / 2.0, 0.0];
                (centre, number(self.length)? > LEAST_DETOUR * width)
            }
            (None, None) => ([0.0; 3], false),
        };
        Ok((degrees != 0.0 || !may_be_bent).then_some(Straight { centre, degrees }))
    }

    pub(super) fn read(&self, reader: &Reader, content: &mut Content) -> Result<()> {
        content.angles = Some(Angles::Image);
        content.y_down = !self.is_inverted(reader)?;
        let y_down = content.y_down || reader.request.y_down;
        let mut level = 0;
        let label = reader.body.header.find(&["label"]).unwrap_or(0);
        reader.body.each(|row| {
            if SUMMARY.contains(&row.cell(label)) {
                return Ok(());
            }
            let length = reader.length(row, self.length)?;
            match self.straight(reader, row)? {
                Some(Straight { centre, degrees }) => {
                    level += usize::from(degrees == 0.0 && length > 0.0);
                    content.add_line(centred(centre, length, degrees.to_radians(), y_down))?;
                }
                None => content.add_bare_length(length)?,
            }
            reader.end_feature(row, content);
            Ok(())
        })?;
        self.explain(level, content);
        Ok(())
    }

    /// Says what the table lacks. So many of its lines are `level`.
    fn explain(&self, level: usize, content: &mut Content) {
        let bent = content.bare_lengths;
        if bent > 0 {
            content.unplaced = Some(format!(
                "{bent} rows are segmented or freehand lines, of which ImageJ gives no path or direction, so no window applies, lengths are as seen, and directions leave them out; {SAVE_ROIS}"
            ));
        } else if !self.is_placed() {
            content.unplaced = Some(format!(
                "the table does not say where the lines lie, so no window applies and lengths are as seen; in Set Measurements choose the centroid and the bounding rectangle, or {SAVE_ROIS}"
            ));
            if level > 1 && level as f64 > MOST_LEVEL * content.features.len() as f64 {
                let message = format!(
                    "{level} rows have the angle 0 and were taken as level, but ImageJ writes that for segmented and freehand lines too; {SAVE_ROIS}"
                );
                content.warn(ReadWarningKind::UnknownBends, message);
            }
        }
    }
}

struct Straight {
    centre: Vertex,
    /// Anticlockwise on the screen.
    degrees: f64,
}
