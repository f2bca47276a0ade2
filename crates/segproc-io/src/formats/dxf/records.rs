//! Gathers a DXF file's pairs into its layers, blocks and entities.

use std::collections::HashMap;

use super::pairs::{Pair, damaged};
use crate::content::Vertex;
use crate::error::Result;

/// The group codes that mean the same in every record that has them.
pub(super) mod code {
    pub(crate) const KIND: u16 = 0;
    pub(crate) const NAME: u16 = 2;
    pub(crate) const LAYER: u16 = 8;
    /// A point's y and z have its code plus 10 and plus 20.
    pub(crate) const POINT: u16 = 10;
    pub(crate) const POINT_Y: u16 = 20;
    pub(crate) const SECOND_POINT: u16 = 11;
    pub(crate) const ELEVATION: u16 = 38;
    pub(crate) const RADIUS: u16 = 40;
    pub(crate) const BULGE: u16 = 42;
    pub(crate) const START_ANGLE: u16 = 50;
    pub(crate) const END_ANGLE: u16 = 51;
    pub(crate) const IS_INVISIBLE: u16 = 60;
    pub(crate) const COLOUR_INDEX: u16 = 62;
    pub(crate) const IN_PAPER_SPACE: u16 = 67;
    pub(crate) const FLAGS: u16 = 70;
    pub(crate) const NORMAL: u16 = 210;
    pub(crate) const TRUE_COLOUR: u16 = 420;
}

/// The pairs from one code 0 up to the next.
pub(super) struct Record<'a> {
    kind: Pair<'a>,
    pub(super) pairs: Vec<Pair<'a>>,
    /// The records that belong to this one: a polyline's vertices, a block's entities, or a
    /// reference's attributes.
    pub(super) parts: Vec<Record<'a>>,
}

impl Record<'_> {
    pub(super) fn kind(&self) -> &str {
        self.kind.text()
    }

    fn find(&self, code: u16) -> Option<&Pair<'_>> {
        self.pairs.iter().find(|pair| pair.code == code)
    }

    pub(super) fn text(&self, code: u16) -> Option<&str> {
        self.find(code).map(Pair::text)
    }

    pub(super) fn number_or(&self, code: u16, default: f64) -> Result<f64> {
        self.find(code).map_or(Ok(default), Pair::number)
    }

    /// A number that is left out is 0.
    pub(super) fn number(&self, code: u16) -> Result<f64> {
        self.number_or(code, 0.0)
    }

    pub(super) fn integer(&self, code: u16) -> Result<i64> {
        Ok(self.number(code)? as i64)
    }

    pub(super) fn point(&self, code: u16) -> Result<Vertex> {
        Ok([self.number(code)?, self.number(code + 10)?, self.number(code + 20)?])
    }

    pub(super) fn numbers(&self, code: u16) -> Result<Vec<f64>> {
        self.pairs.iter().filter(|pair| pair.code == code).map(Pair::number).collect()
    }

    /// A list of points, each from its x on.
    pub(super) fn points(&self, code: u16) -> Result<Vec<Vertex>> {
        let mut points: Vec<Vertex> = Vec::new();
        for pair in &self.pairs {
            match (pair.code.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push([pair.number()?, 0.0, 0.0]),
                (10, Some(point)) => point[1] = pair.number()?,
                (20, Some(point)) => point[2] = pair.number()?,
                _ => {}
            }
        }
        Ok(points)
    }

    /// The normal of the plane that a flat entity lies in.
    pub(super) fn normal(&self) -> Result<Vertex> {
        let [x, y, _] = self.point(code::NORMAL)?;
        Ok([x, y, self.number_or(code::NORMAL + 20, 1.0)?])
    }
}

#[derive(Default)]
pub(super) struct Drawing<'a> {
    pub(super) layers: Vec<Record<'a>>,
    pub(super) entities: Vec<Record<'a>>,
    /// By their names in upper case.
    pub(super) blocks: HashMap<String, Record<'a>>,
    section: String,
    open_block: Option<Record<'a>>,
}

impl<'a> Drawing<'a> {
    pub(super) fn gather(pairs: &mut dyn Iterator<Item = Result<Pair<'a>>>) -> Result<Self> {
        let mut drawing = Self::default();
        let mut open: Option<Record> = None;
        for pair in pairs {
            let pair = pair?;
            if pair.code != code::KIND {
                if let Some(record) = &mut open {
                    record.pairs.push(pair);
                }
                continue;
            }
            if let Some(record) = open.take() {
                drawing.add(record);
            }
            if pair.text() == "EOF" {
                return Ok(drawing);
            }
            open = Some(Record { kind: pair, pairs: Vec::new(), parts: Vec::new() });
        }
        Err(damaged("it does not end with EOF"))
    }

    fn add(&mut self, record: Record<'a>) {
        match (self.section.as_str(), record.kind()) {
            (_, "SECTION") => self.section = record.text(code::NAME).unwrap_or("").to_owned(),
            (_, "ENDSEC") => self.section.clear(),
            ("TABLES", "LAYER") => self.layers.push(record),
            ("ENTITIES", _) => add_entity(&mut self.entities, record),
            ("BLOCKS", "BLOCK") => self.open_block = Some(record),
            ("BLOCKS", "ENDBLK") => {
                let named = |block: Record<'a>| {
                    (block.text(code::NAME).unwrap_or("").to_uppercase(), block)
                };
                self.blocks.extend(self.open_block.take().map(named));
            }
            ("BLOCKS", _) => {
                if let Some(block) = &mut self.open_block {
                    add_entity(&mut block.parts, record);
                }
            }
            _ => {}
        }
    }
}

fn add_entity<'a>(entities: &mut Vec<Record<'a>>, record: Record<'a>) {
    let owns = |owner: &&mut Record| {
        matches!((owner.kind(), record.kind()), ("POLYLINE", "VERTEX") | ("INSERT", "ATTRIB"))
    };
    match entities.last_mut().filter(owns) {
        Some(owner) => owner.parts.push(record),
        None if record.kind() == "SEQEND" => {}
        None => entities.push(record),
    }
}
