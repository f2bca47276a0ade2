//! Tables in which several rows make one trace.

use super::Row;
use super::layout::VertexColumns;
use super::programs::IMAGE;
use super::reader::Reader;
use crate::ReadWarningKind;
use crate::content::{Content, Names, Nesting, Vertex};
use crate::error::{ReadError, Result, list};

#[derive(Default)]
struct Listing {
    points: Vec<Listed>,
    ids: Names,
    parts: Names,
    images: Names,
    runs: Vec<Run>,
}

/// Rows that follow each other with one id, image and set, by the first of them.
struct Run {
    line: u64,
    /// Its cells, parted by a character that no table holds. There may be millions of runs.
    cells: Box<str>,
}

impl Run {
    fn new(row: &Row) -> Self {
        let cells: Vec<&str> = (0..row.cells.len()).map(|column| row.label(column)).collect();
        Self { line: row.line, cells: cells.join("\0").into() }
    }

    fn label(&self, column: usize) -> &str {
        self.cells.split('\0').nth(column).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Listed {
    id: u32,
    run: u32,
    part: u32,
    order: f64,
    vertex: Vertex,
}

impl Listing {
    /// A point for `row`, which has yet to be given its part, order and place.
    fn begin(&mut self, reader: &Reader, row: &Row, image: Option<usize>) -> Result<Listed> {
        if let Some(id) = reader.columns.id.filter(|id| row.cell(*id).is_empty()) {
            let message = "the id is empty; give every vertex the id of its trace";
            return Err(reader.body.fault(row, id, message));
        }
        let mut keys = [reader.columns.id, image, reader.columns.set].into_iter().flatten();
        if self.runs.last().is_none_or(|first| keys.any(|key| first.label(key) != row.label(key))) {
            self.runs.push(Run::new(row));
        }
        let id = reader.columns.id.map_or("", |column| row.label(column));
        let id = match image {
            Some(image) => {
                self.ids.number(&format!("{}:{id}", self.images.number(row.label(image))))
            }
            None => self.ids.number(id),
        };
        Ok(Listed { id, run: self.runs.len() as u32 - 1, part: 0, order: 0.0, vertex: [0.0; 3] })
    }

    /// Rows with one id make one trace, wherever in the file they are, unless the id is used anew.
    fn add_traces(
        mut self,
        reader: &Reader,
        is_ordered: bool,
        content: &mut Content,
    ) -> Result<()> {
        self.points.sort_by_key(|point| point.id);
        let mut reused = 0;
        for points in self.points.chunk_by_mut(|a, b| a.id == b.id) {
            let is_reused = is_reused(points, is_ordered);
            reused += usize::from(is_reused);
            for trace in points.chunk_by_mut(|a, b| !is_reused || a.run == b.run) {
                let first_row = &self.runs[trace[0].run as usize];
                sort(trace);
                if is_ordered && repeats_an_index(trace) {
                    let message = format!(
                        "the id {} has two vertices with one vertex_index; give each trace an id of its own",
                        list(reader.columns.id.map(|id| first_row.label(id)))
                    );
                    return Err(ReadError::new(message).at(format!("line {}", first_row.line)));
                }
                for part in trace.chunk_by(|a, b| a.part == b.part) {
                    content.add_line(part.iter().map(|point| point.vertex))?;
                }
                reader.end_feature_with(|column| first_row.label(column), content);
            }
        }
        if reused > 0 {
            let message = format!(
                "{reused} ids come again further down, and were taken for new traces there; if those rows carry on the earlier traces, sort the table by id"
            );
            content.warn(ReadWarningKind::ReusedIds, message);
        }
        Ok(())
    }

    fn add_outlines(mut self, content: &mut Content) -> Result<()> {
        // An outline's rows may be numbered, which is no id.
        if self.ids.list.len() == self.points.len() {
            self.points.iter_mut().for_each(|point| point.id = 0);
        }
        self.points.sort_by_key(|point| point.id);
        for outline in self.points.chunk_by_mut(|a, b| a.id == b.id) {
            sort(outline);
            for ring in outline.chunk_by(|a, b| a.part == b.part) {
                content.add_area(
                    vec![ring.iter().map(|it| it.vertex).collect()],
                    Nesting::WithinFile,
                )?;
            }
            content.end_feature(None, None);
        }
        Ok(())
    }
}

fn sort(points: &mut [Listed]) {
    points.sort_by(|a, b| a.part.cmp(&b.part).then(a.order.total_cmp(&b.order)));
}

/// `points` are sorted.
fn repeats_an_index(points: &[Listed]) -> bool {
    let clash =
        |a: &Listed, b: &Listed| a.part == b.part && a.order == b.order && a.vertex != b.vertex;
    points.windows(2).any(|pair| clash(&pair[0], &pair[1]))
}

/// Whether the runs of one id are separate traces, as where each set numbers its own from 1. A table
/// that lists all first vertices and then all second ones has runs of one row.
fn is_reused(points: &[Listed], is_ordered: bool) -> bool {
    let runs = || points.chunk_by(|a, b| a.run == b.run);
    if runs().count() < 2 || runs().any(|run| run.len() < 2) {
        return false;
    }
    let mut sorted = points.to_vec();
    sort(&mut sorted);
    if is_ordered {
        repeats_an_index(&sorted)
    } else {
        sorted.windows(2).any(|pair| pair[0].part == pair[1].part && pair[0].run != pair[1].run)
    }
}

/// One vertex a row.
pub(super) fn read(reader: &Reader, columns: &VertexColumns, content: &mut Content) -> Result<()> {
    let image = reader.body.header.find(&[IMAGE]);
    let mut listing = Listing::default();
    reader.body.each(|row| {
        let point = Listed {
            part: listing.parts.number(columns.part.map_or("", |column| row.label(column))),
            order: columns.order.map_or(Ok(0.0), |column| reader.body.number(row, column))?,
            vertex: reader.vertex(row, &columns.place)?,
            ..listing.begin(reader, row, image)?
        };
        listing.points.push(point);
        Ok(())
    })?;
    content.may_lack_id = reader.columns.id.is_some() || !content.cells.names.list.is_empty();
    if reader.columns.id.is_none() || !reader.request.traces {
        return listing.add_outlines(content);
    }
    let images = listing.images.list.len();
    if images > 1 && reader.columns.set != image {
        let message = format!(
            "the traces of {images} frames are pooled as if they were one pattern, so intensities add up; make sets by the frame"
        );
        content.warn(ReadWarningKind::PooledImages, message);
    }
    listing.add_traces(reader, columns.order.is_some(), content)?;
    reader.note_depth(columns.place.len(), content);
    Ok(())
}

/// One leg a row. They are strung together here, since a join would drop those within the tolerance.
pub(super) fn read_legs(
    reader: &Reader,
    places: &[Vec<usize>],
    content: &mut Content,
) -> Result<()> {
    let mut listing = Listing::default();
    reader.body.each(|row| {
        let mut point = listing.begin(reader, row, None)?;
        let [start, end] = [reader.vertex(row, &places[0])?, reader.vertex(row, &places[1])?];
        if let Some(last) = listing.points.last().filter(|last| last.run == point.run) {
            point.part = last.part + u32::from(last.vertex != start);
        }
        listing.points.extend([start, end].map(|vertex| Listed { vertex, ..point }));
        Ok(())
    })?;
    listing.add_traces(reader, false, content)
}
