//! AutoCAD DXF: the lines, polylines, arcs and circles of model space.
//!
//! The `dxf` crate is not used. It builds an image library for its thumbnails, which made it a
//! seventh of the command's build, and it drops the entities that it does not know without a word.

mod pairs;
mod records;
mod shapes;

use std::borrow::Cow;
use std::collections::BTreeMap;

use self::pairs::unescape;
use self::records::{Drawing, Record, code};
use self::shapes::Shape;
use crate::ReadWarningKind;
use crate::content::{Content, Request};
use crate::error::Result;

/// The colour of an entity that has none and whose layer has none: black or white.
const DEFAULT_COLOUR: u8 = 7;

type LayerColours<'a> = BTreeMap<Cow<'a, str>, u8>;

pub(super) fn read_text(text: &str, request: Request, content: &mut Content) -> Result<()> {
    read(&Drawing::gather(&mut pairs::of_text(text))?, request, content)
}

pub(super) fn read_binary(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    read(&Drawing::gather(&mut pairs::of_binary(bytes))?, request, content)
}

fn read(drawing: &Drawing, request: Request, content: &mut Content) -> Result<()> {
    let layer_colours = layer_colours(drawing)?;
    let mut unread: BTreeMap<&str, usize> = BTreeMap::new();
    content.find_attributes(&["colour".to_owned()], request);
    for (index, entity) in drawing.entities.iter().enumerate() {
        let skipped = add_entity(entity, &layer_colours, content)
            .map_err(|error| error.at(format!("entity {}", index + 1)))?;
        if let Some(kind) = skipped {
            *unread.entry(kind).or_default() += 1;
        }
    }
    for (kind, count) in unread {
        let message = format!(
            "skipped {count} {kind} entities; explode them or convert them to polylines if they are traces"
        );
        content.warn(ReadWarningKind::SkippedEntities, message);
    }
    Ok(())
}

/// Adds an entity, or gives its kind if it could be a trace and cannot be read.
fn add_entity(
    entity: &Record,
    layer_colours: &LayerColours,
    content: &mut Content,
) -> Result<Option<&'static str>> {
    if entity.integer(code::IN_PAPER_SPACE)? != 0 {
        return Ok(None);
    }
    let Some(shape) = Shape::of(entity)? else {
        return Ok(match entity.kind() {
            "TEXT" | "MTEXT" => None,
            "SPLINE" => Some("SPLINE"),
            "ELLIPSE" => Some("ELLIPSE"),
            "HATCH" => Some("HATCH"),
            "INSERT" => Some("INSERT (block)"),
            _ => Some("other"),
        });
    };
    let layer = unescape(entity.text(code::LAYER).unwrap_or("0"));
    content.has_z |= shape.vertices.iter().any(|vertex| vertex[2] != 0.0);
    content.current_layer = Some(content.layers.number(&layer));
    content.add_drawn(shape.vertices, shape.is_closed)?;
    let colour = match entity.integer(code::TRUE_COLOUR)? {
        0 => {
            let index = colour_index(entity)?.or(layer_colours.get(&layer).copied());
            index.unwrap_or(DEFAULT_COLOUR).to_string()
        }
        rgb => format!("#{:06x}", rgb & 0xFF_FFFF),
    };
    content.end_feature(None, Some(&colour));
    Ok(None)
}

fn layer_colours<'a>(drawing: &'a Drawing) -> Result<LayerColours<'a>> {
    let mut colours = LayerColours::new();
    for layer in &drawing.layers {
        let name = unescape(layer.text(code::NAME).unwrap_or(""));
        let index = colour_index(layer).map_err(|error| error.at("the table of layers"))?;
        colours.extend(index.map(|index| (name, index)));
    }
    Ok(colours)
}

/// `None` for 0 and 256, which stand for the colour of the block and of the layer.
fn colour_index(record: &Record) -> Result<Option<u8>> {
    Ok(u8::try_from(record.integer(code::COLOUR_INDEX)?).ok().filter(|&index| index > 0))
}
