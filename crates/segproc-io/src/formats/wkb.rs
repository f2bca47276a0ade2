//! Well-known binary.
//!
//! Read here because the `wkb` crate refuses the curve types, in which QGIS and ArcGIS often store
//! plain lines.

use crate::content::{Content, MOST_NESTING, Nesting, Vertex, too_deep};
use crate::error::{ReadError, Result};

// The types, as the standard numbers them.
const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
/// The multiple kinds, and the collection.
const LISTS: [u32; 6] = [4, 5, 6, 7, 11, 12];

// PostGIS marks these in a type's top bits. ISO adds 1000 for z, 2000 for m or 3000 for both.
const Z_BIT: u32 = 1 << 31;
const M_BIT: u32 = 1 << 30;
const SRID_BIT: u32 = 1 << 29;

fn damaged(cause: &str) -> ReadError {
    ReadError::damaged("geometry", cause)
}

/// What starts each geometry, and each of its members.
#[derive(Clone, Copy)]
struct Head {
    kind: u32,
    is_big_endian: bool,
    has_z: bool,
    has_m: bool,
}

struct Reader<'a>(&'a [u8]);

pub(super) fn add(bytes: &[u8], content: &mut Content) -> Result<()> {
    Reader(bytes).geometry(0, content)
}

impl Reader<'_> {
    /// In little-endian order.
    fn take<const N: usize>(&mut self, is_big_endian: bool) -> Result<[u8; N]> {
        let (bytes, rest) =
            self.0.split_first_chunk::<N>().ok_or_else(|| damaged("it ends early"))?;
        self.0 = rest;
        Ok(std::array::from_fn(|k| bytes[if is_big_endian { N - 1 - k } else { k }]))
    }

    fn count(&mut self, head: Head) -> Result<u32> {
        self.take(head.is_big_endian).map(u32::from_le_bytes)
    }

    fn head(&mut self) -> Result<Head> {
        let is_big_endian = self.take(false)? == [0];
        let code = u32::from_le_bytes(self.take(is_big_endian)?);
        if code & SRID_BIT != 0 {
            self.take::<4>(is_big_endian)?;
        }
        let iso = code & !(Z_BIT | M_BIT | SRID_BIT);
        Ok(Head {
            kind: iso % 1000,
            is_big_endian,
            has_z: code & Z_BIT != 0 || matches!(iso / 1000, 1 | 3),
            has_m: code & M_BIT != 0 || matches!(iso / 1000, 2 | 3),
        })
    }

    fn vertex(&mut self, head: Head) -> Result<Vertex> {
        let mut number = || self.take(head.is_big_endian).map(f64::from_le_bytes);
        let [x, y, z] = [number()?, number()?, if head.has_z { number()? } else { 0.0 }];
        if head.has_m {
            number()?;
        }
        Ok([x, y, if z.is_nan() { 0.0 } else { z }])
    }

    fn vertices(&mut self, head: Head) -> Result<Vec<Vertex>> {
        (0..self.count(head)?).map(|_| self.vertex(head)).collect()
    }

    /// A line, or a compound curve of lines.
    fn curve(&mut self, head: Head) -> Result<Vec<Vertex>> {
        let pieces = if head.kind == COMPOUND_CURVE { self.count(head)? } else { 1 };
        let mut vertices = Vec::new();
        for _ in 0..pieces {
            let piece = if head.kind == COMPOUND_CURVE { self.head()? } else { head };
            match piece.kind {
                LINE_STRING => vertices.extend(self.vertices(piece)?),
                CIRCULAR_STRING => {
                    return Err(ReadError::new(
                        "the geometry has curved parts; convert it to straight segments (in QGIS, Segmentize)",
                    ));
                }
                _ => return Err(damaged("a curve has a part that is no line")),
            }
        }
        Ok(vertices)
    }

    fn geometry(&mut self, depth: usize, content: &mut Content) -> Result<()> {
        let head = self.head()?;
        match head.kind {
            POINT => self.vertex(head).map(drop),
            LINE_STRING | CIRCULAR_STRING | COMPOUND_CURVE => {
                content.note_heights(head.has_z);
                content.add_line(self.curve(head)?)
            }
            POLYGON | CURVE_POLYGON => {
                let rings = (0..self.count(head)?).map(|_| match head.kind {
                    POLYGON => self.vertices(head),
                    _ => self.head().and_then(|ring| self.curve(ring)),
                });
                content.add_area(rings.collect::<Result<_>>()?, Nesting::Listed)
            }
            _ if depth == MOST_NESTING => Err(too_deep()),
            kind if LISTS.contains(&kind) => {
                (0..self.count(head)?).try_for_each(|_| self.geometry(depth + 1, content))
            }
            kind => Err(ReadError::new(format!(
                "the geometry is of type {kind}, such as a mesh; convert it to lines or polygons"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_order_and_dialect_gives_the_same_line() {
        let numbers = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let iso = [&[0, 0, 0, 0x03, 0xEA, 0, 0, 0, 2][..], &numbers.map(f64::to_be_bytes).concat()]
            .concat();
        let postgis = [
            &[1, 2, 0, 0, 0xA0, 9, 9, 9, 9, 2, 0, 0, 0][..],
            &numbers.map(f64::to_le_bytes).concat(),
        ]
        .concat();
        let compound = [&[1, 9, 0, 0, 0, 1, 0, 0, 0][..], &iso].concat();
        for bytes in [iso, postgis, compound] {
            let mut content = Content::default();
            add(&bytes, &mut content).unwrap();
            content.end_feature(None, None);
            assert!(content.line_vertices().eq([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]));
        }
    }

    #[test]
    fn an_endless_nest_or_count_is_refused() {
        let nest = [1, 7, 0, 0, 0, 1, 0, 0, 0].repeat(100_000);
        for bytes in [&nest[..], &[1, 2, 0, 0, 0, 255, 255, 255, 255]] {
            assert!(add(bytes, &mut Content::default()).is_err());
        }
    }
}
