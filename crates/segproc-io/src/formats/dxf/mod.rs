//! AutoCAD DXF: the lines, curves, hatches and blocks of model space.
//!
//! The `dxf` crate is not used. It builds an image library for its thumbnails, which would be a
//! seventh of the command's build, and it drops the entities that it does not know without a word.

mod curves;
mod hatch;
mod layers;
mod pairs;
mod placing;
mod records;
mod shapes;

use std::collections::BTreeMap;

use self::layers::{BY_BLOCK, Layer, Layers, own_colour};
use self::pairs::{damaged, unescape};
use self::placing::Placing;
use self::records::{Drawing, Record, code};
use self::shapes::Shape;
use crate::ReadWarningKind;
use crate::code_page::CodePage;
use crate::content::{Columns, Content, MOST_NESTING, Nesting, Request, too_deep};
use crate::error::{ReadError, Result};
use crate::names::find_name;
use crate::text;

/// Blocks within blocks multiply, so a small file could place any number of vertices. This many take
/// about a gigabyte.
const MOST_PLACED: usize = 20_000_000;

/// Before 2007, text is in the code page that the header names. Later it is UTF-8, whatever that says.
fn code_page(bytes: &[u8]) -> Option<CodePage> {
    const KEY: &[u8] = b"$DWGCODEPAGE";
    let start = bytes.windows(KEY.len()).position(|window| window == KEY)? + KEY.len();
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let mut words = bytes[start..].split(|byte| !is_in_word(byte));
    let name = words.find(|word| word.first().is_some_and(u8::is_ascii_alphabetic))?;
    CodePage::named(&String::from_utf8_lossy(name))
}

pub(super) fn read_text(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let declared = str::from_utf8(bytes).err().and_then(|_| code_page(bytes));
    let recoded = declared.map(|page| page.decode(bytes));
    let text =
        text::decode(recoded.as_deref().map_or(bytes, str::as_bytes), &mut content.warnings)?;
    read(&Drawing::gather(&mut pairs::of_text(&text))?, request, content)
}

pub(super) fn read_binary(bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    read(&Drawing::gather(&mut pairs::of_binary(bytes, code_page(bytes)))?, request, content)
}

fn read(drawing: &Drawing, request: Request, content: &mut Content) -> Result<()> {
    content.format = "a DXF drawing".into();
    let mut walk = Walk {
        drawing,
        layers: Layers::new(&drawing.layers).map_err(|error| error.at("the table of layers"))?,
        wanted: &request.options.layer,
        columns: content.find_attributes(&["colour".to_owned()], request),
        content,
        tally: Tally::default(),
    };
    for (index, entity) in drawing.entities.iter().enumerate() {
        walk.add(entity, None).map_err(|error| error.at(format!("entity {}", index + 1)))?;
    }
    // Whoever names layers has chosen among the blocks too.
    if !request.options.layer.is_empty() {
        walk.tally.shapes_in_blocks = 0;
    }
    walk.tally.warn(content);
    Ok(())
}

struct Walk<'a> {
    drawing: &'a Drawing<'a>,
    layers: Layers,
    /// The layers that the user named, which are read even if they are hidden.
    wanted: &'a [String],
    columns: Columns,
    content: &'a mut Content,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    /// By their kinds.
    unread: BTreeMap<&'static str, usize>,
    hidden: usize,
    fitted_splines: usize,
    loose_shapes: usize,
    shapes_in_blocks: usize,
    /// The entities and the vertices that blocks have placed.
    placed: usize,
}

/// A block's reference, with what it lends to the block's entities.
struct Reference {
    placing: Placing,
    layer: Layer,
    colour: String,
    depth: usize,
}

impl Walk<'_> {
    fn add(&mut self, entity: &Record, within: Option<&Reference>) -> Result<()> {
        if entity.integer(code::IN_PAPER_SPACE)? != 0
            || matches!(entity.kind(), "TEXT" | "MTEXT" | "ATTDEF")
        {
            return Ok(());
        }
        let layer = self.layers.of(entity);
        let layer = within.filter(|_| layer.name == "0").map_or(layer, |it| it.layer.clone());
        let is_named =
            || self.wanted.iter().any(|it| find_name([&*layer.name].into_iter(), it).is_some());
        if entity.integer(code::IS_INVISIBLE)? != 0 || (layer.is_hidden && !is_named()) {
            self.tally.hidden += 1;
            return Ok(());
        }
        let takes_block_s = entity.text(code::COLOUR_INDEX).is_some()
            && entity.integer(code::COLOUR_INDEX)? == BY_BLOCK;
        let lent = within.filter(|_| takes_block_s).map_or(&layer.colour, |it| &it.colour);
        let colour = own_colour(entity)?.unwrap_or_else(|| lent.clone());
        let placing = within.map_or(Placing::default(), |it| it.placing);
        let depth = within.map_or(0, |it| it.depth + 1);
        let here = Reference { placing, layer, colour, depth };
        if entity.kind() == "INSERT" { self.insert(entity, here) } else { self.draw(entity, &here) }
    }

    fn insert(&mut self, entity: &Record, mut here: Reference) -> Result<()> {
        if here.depth == MOST_NESTING {
            return Err(too_deep());
        }
        let name = entity.text(code::NAME).unwrap_or("").to_uppercase();
        let block = self
            .drawing
            .blocks
            .get(&name)
            .ok_or_else(|| damaged("an INSERT names a block that it lacks"))?;
        if block.parts.is_empty() {
            *self.tally.unread.entry("INSERT (an empty or external block)").or_default() += 1;
            return Ok(());
        }
        // On the default layer, only a layer of its own lets a block be left out.
        if here.layer.name == "0" {
            here.layer.name = format!("block {}", unescape(block.text(code::NAME).unwrap_or("")));
        }
        let outer = here.placing;
        for copy in Placing::of_copies(entity, block.point(code::POINT)?)? {
            self.tally.place(block.parts.len())?;
            here.placing = outer.after(copy);
            block.parts.iter().try_for_each(|part| self.add(part, Some(&here)))?;
        }
        Ok(())
    }

    fn draw(&mut self, entity: &Record, here: &Reference) -> Result<()> {
        let is_hatch = entity.kind() == "HATCH";
        let (paths, is_closed) = match Shape::of(entity)? {
            Some(shape) => (Some(vec![shape.vertices]), shape.is_closed),
            None if is_hatch => (hatch::rings(entity)?, true),
            None => (None, false),
        };
        let Some(mut paths) = paths else {
            let kind =
                if is_hatch { "HATCH (with a spline or an ellipse for an edge)" } else { "other" };
            *self.tally.unread.entry(kind).or_default() += 1;
            return Ok(());
        };
        let is_fitted = entity.kind() == "SPLINE" && entity.text(code::POINT).is_none();
        self.tally.fitted_splines += usize::from(is_fitted && paths[0].len() > 2);
        if here.depth > 0 {
            self.tally.shapes_in_blocks += 1;
            self.tally.place(paths.iter().map(Vec::len).sum())?;
            paths.iter_mut().for_each(|path| here.placing.apply(path));
        } else {
            self.tally.loose_shapes += 1;
        }
        let content = &mut *self.content;
        content.current_layer = Some(content.layers.number(&here.layer.name));
        // A block may be a sheet's frame, and a hatch repeats its outline or marks ground inside it.
        content.current_rank = if is_hatch { 2 } else { u8::from(here.depth > 0) };
        if is_hatch {
            content.add_area(paths, Nesting::WithinArea)?;
        } else {
            content.note_heights(paths.iter().flatten().any(|vertex| vertex[2] != 0.0));
            paths.into_iter().try_for_each(|path| content.add_drawn(path, is_closed))?;
        }
        content.end_row(&self.columns, None, |_| Some(here.colour.as_str().into()));
        Ok(())
    }
}

impl Tally {
    fn place(&mut self, count: usize) -> Result<()> {
        self.placed += count;
        if self.placed > MOST_PLACED {
            return Err(ReadError::new(format!(
                "its blocks place over {MOST_PLACED} vertices, the limit; delete those that are no traces"
            )));
        }
        Ok(())
    }

    fn warn(self, content: &mut Content) {
        for (kind, count) in self.unread {
            let message = format!(
                "skipped {count} {kind} entities; explode them or convert them to polylines if they are traces"
            );
            content.warn(ReadWarningKind::SkippedEntities, message);
        }
        if self.fitted_splines > 0 {
            let message = format!(
                "{} splines have only the points that they are fitted to, and were read as straight between those, which is too short; convert them to polylines",
                self.fitted_splines
            );
            content.warn(ReadWarningKind::UnknownBends, message);
        }
        if self.hidden > 0 {
            let message = format!(
                "skipped {} entities that are invisible, or on layers that are off or frozen; name such a layer to read it",
                self.hidden
            );
            content.warn(ReadWarningKind::SkippedEntities, message);
        }
        if self.shapes_in_blocks > 0 && self.loose_shapes > 0 {
            let message = format!(
                "{} lines and shapes were read from blocks; if those are symbols, name the layers to read, such as 0 for the default one",
                self.shapes_in_blocks
            );
            content.warn(ReadWarningKind::PlacedBlocks, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::read_with;
    use super::*;

    /// Given with spaces for line ends.
    fn drawing(blocks: &str, entities: &str) -> Result<Content> {
        let text = format!(
            "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
        );
        read_with(text.replace(' ', "\n"), |_| ())
    }

    #[test]
    fn a_block_is_scaled_turned_and_repeated_on_its_reference_s_layer() {
        let block = "0 BLOCK 2 tick 10 1 0 LINE 8 0 10 1 11 2 0 ENDBLK";
        let content =
            drawing(block, "0 INSERT 8 A 2 TICK 10 5 20 5 41 3 50 90 70 2 44 10").unwrap();
        let ends: Vec<_> =
            content.line_vertices().map(|it| [it[0].round(), it[1].round()]).collect();
        assert_eq!(ends, [[5.0, 5.0], [5.0, 8.0], [5.0, 15.0], [5.0, 18.0]]);
        assert_eq!(content.layers.list, ["A"]);
    }

    #[test]
    fn a_sheet_s_frame_is_no_outline_and_its_lines_can_be_left_out() {
        let frame = "0 BLOCK 2 sheet 0 CIRCLE 40 9 0 LINE 11 1 0 ENDBLK";
        let mut content = drawing(frame, "0 INSERT 2 sheet 0 CIRCLE 40 5 0 LINE 21 1").unwrap();
        assert_eq!((content.areas.len(), content.areas[0].rings[0][0][0]), (1, 5.0));
        content.keep_layers(&["0".into()]);
        assert_eq!(content.features.len(), 1);
    }

    #[test]
    fn a_block_that_holds_itself_is_refused() {
        let error = drawing("0 BLOCK 2 a 0 INSERT 2 a 0 ENDBLK", "0 INSERT 2 a").unwrap_err();
        assert!(error.to_string().contains("nested"), "{error}");
    }

    #[test]
    fn a_hatch_is_the_outline_only_if_no_line_is() {
        let hatch =
            "0 HATCH 92 1 93 2 72 1 10 -1 20 0 11 1 21 0 72 2 40 1 50 0 51 180 73 1 97 0 75 0 10 9";
        let alone = drawing("0 ENDBLK", hatch).unwrap();
        assert!(
            alone.areas[0].rings[0].iter().all(|it| it[1] >= 0.0 && it[0].hypot(it[1]) < 1.001)
        );
        let both = drawing("0 ENDBLK", &format!("{hatch} 0 CIRCLE 40 5")).unwrap();
        assert_eq!((both.areas.len(), both.warnings.len()), (1, 1));
    }
}
