//! GMT's multi-segment text, and GDAL's form of it with attributes in comments.

use crate::Crs;
use crate::content::{Columns, Content, Nesting, Request, Vertex};
use crate::error::{LONGEST_NAME, ReadError, Result, shorten};

/// The lines that are looked at to know the format. A choice, as for a table's header.
const HEAD_LINES: usize = 2000;

fn numbers(line: &str) -> impl Iterator<Item = Option<f64>> {
    line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).map(|word| word.parse().ok())
}

/// The first segment needs no `>`, but only numbers may come before one.
pub(super) fn is_gmt(text: &str) -> bool {
    let lines = text.lines().take(HEAD_LINES).map(str::trim);
    let mut others =
        lines.filter(|line| !line.starts_with('#') && !numbers(line).all(|it| it.is_some()));
    text.starts_with("# @VGMT") || others.next().is_some_and(|line| line.starts_with('>'))
}

#[derive(Default)]
struct Reader {
    /// Only GDAL's third column is sure to be z.
    is_gdal: bool,
    has_polygons: bool,
    names: Vec<String>,
    columns: Columns,
    /// Of the feature being read.
    label: String,
    values: Vec<String>,
    parts: Vec<Vec<Vertex>>,
    /// Of the part being read.
    vertices: Vec<Vertex>,
}

pub(super) fn read(text: &str, request: Request, content: &mut Content) -> Result<()> {
    content.format = "GMT text".into();
    content.is_usually_degrees = true;
    let mut reader = Reader::default();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        reader.line(line, request, content).map_err(|error| error.at(format!("line {number}")))?;
    }
    reader.end_feature(content)
}

/// The values between bars. Quotes may hold bars, and a backslash escapes.
fn split(list: &str) -> Vec<String> {
    let mut values = Vec::new();
    let mut value = String::new();
    let mut is_quoted = false;
    let mut characters = list.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' => value.extend(characters.next().map(|it| if it == 'n' { '\n' } else { it })),
            '|' if !is_quoted => values.push(std::mem::take(&mut value)),
            _ => value.push(character),
        }
    }
    values.push(value);
    values
}

impl Reader {
    fn line(&mut self, line: &str, request: Request, content: &mut Content) -> Result<()> {
        if let Some(comment) = line.strip_prefix('#') {
            return self.comment(comment.trim_start(), request, content);
        }
        if let Some(label) = line.strip_prefix('>') {
            self.end_part();
            // With attributes, a segment that has none of its own is a further part.
            if self.names.is_empty() {
                self.end_feature(content)?;
                label.trim().clone_into(&mut self.label);
            }
        } else if !line.is_empty() {
            let mut numbers = numbers(line);
            let (Some(Some(x)), Some(Some(y))) = (numbers.next(), numbers.next()) else {
                let line = shorten(line, LONGEST_NAME);
                return Err(ReadError::new(format!(
                    "\"{line}\" is not x and y; mend or delete the line"
                )));
            };
            let z = numbers.next().flatten().filter(|_| self.is_gdal);
            content.note_heights(z.is_some() && !self.has_polygons);
            self.vertices.push([x, y, z.unwrap_or(0.0)]);
        }
        Ok(())
    }

    fn comment(&mut self, comment: &str, request: Request, content: &mut Content) -> Result<()> {
        let Some((key, rest)) = comment.split_at_checked(2) else { return Ok(()) };
        match key {
            "@V" | "@G" => {
                self.is_gdal = true;
                self.has_polygons |= rest.contains("POLYGON");
            }
            // A code comes first, and then PROJ's words and well-known text.
            "@J" if !content.crs.as_ref().is_some_and(Crs::is_understood) => {
                content.crs = Crs::parse(&split(rest.get(1..).unwrap_or_default())[0]);
            }
            "@N" => {
                self.names = split(rest.split(" @T").next().unwrap_or(rest));
                self.columns = content.find_attributes(&self.names, request);
            }
            "@D" => {
                self.end_feature(content)?;
                self.values = split(rest);
            }
            _ => {}
        }
        Ok(())
    }

    fn end_part(&mut self) {
        if !self.vertices.is_empty() {
            self.parts.push(std::mem::take(&mut self.vertices));
        }
    }

    fn end_feature(&mut self, content: &mut Content) -> Result<()> {
        self.end_part();
        let parts = std::mem::take(&mut self.parts);
        if parts.is_empty() {
            return Ok(());
        } else if self.has_polygons {
            // With no attributes, a hole is a feature of its own.
            let nesting =
                if self.names.is_empty() { Nesting::WithinFile } else { Nesting::WithinArea };
            content.add_area(parts, nesting)?;
        } else {
            parts.into_iter().try_for_each(|part| content.add_line(part))?;
        }
        let value = |index: usize| Some(self.values.get(index)?.as_str().into());
        content.end_row(&self.columns, Some(&self.label), value);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::read_with;
    use super::*;

    #[test]
    fn a_segment_is_a_feature_unless_others_have_attributes() {
        let plain = read_with("0 0\n1 1\n> second\n2,2\n3,3\n", |_| ()).unwrap();
        assert_eq!(plain.features[1].id.as_deref(), Some("second"));

        let text = "# @VGMT1.0\n# @Je4326\n# @Nid|note\n>\n# @D7|\"a|b\"\n0 0\n1 1\n>\n2 2\n3 3\n";
        let gdal = read_with(text, |_| ()).unwrap();
        assert_eq!((gdal.features.len(), gdal.lines().count()), (1, 2));
        assert_eq!(gdal.cells.get(0..2).collect::<Vec<_>>(), [(0, "7"), (1, "a|b")]);
        assert_eq!(gdal.crs, Some(Crs::wgs_84()));
    }
}
