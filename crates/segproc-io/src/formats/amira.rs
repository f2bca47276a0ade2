//! Amira's and Avizo's spatial graphs, in their text form. Each edge is one fibre.

use crate::content::{Content, Depth};
use crate::error::{ReadError, Result};

const FORMAT: &str = "spatial graph";

pub(super) fn is_amira(bytes: &[u8]) -> bool {
    bytes.starts_with(b"# AmiraMesh") || bytes.starts_with(b"# Avizo")
}

pub(super) fn read(bytes: &[u8], content: &mut Content) -> Result<()> {
    // Only names and numbers are read, which every encoding writes alike.
    let text = String::from_utf8_lossy(bytes);
    if !text.contains("HxSpatialGraph") {
        return Err(ReadError::new(
            "this file from Amira or Avizo is no spatial graph; save the traced lines",
        ));
    }
    if !text.lines().next().is_some_and(|line| line.contains("ASCII")) {
        return Err(ReadError::new(
            "this spatial graph is binary; in Amira or Avizo, export it in the ASCII form",
        ));
    }
    content.format = "an Amira spatial graph".into();
    content.depth = Depth::Volume;
    let counts: Vec<usize> = array(&text, "NumEdgePoints")?;
    let coordinates: Vec<f64> = array(&text, "EdgePointCoordinates")?;
    let (mut points, left_over) = coordinates.as_chunks::<3>();
    let mismatch = || ReadError::damaged(FORMAT, "its edges and its points do not tally");
    for count in counts {
        content.add_line(points.split_off(..count).ok_or_else(mismatch)?.iter().copied())?;
        content.end_feature(None, None);
    }
    if points.is_empty() && left_over.is_empty() { Ok(()) } else { Err(mismatch()) }
}

/// The values after the line `@3`, where a line like `EDGE { int NumEdgePoints } @3` gave that mark.
fn array<T: std::str::FromStr>(text: &str, name: &str) -> Result<Vec<T>> {
    let mut lines = text.lines().map(str::trim).zip(1..);
    let mark = lines.find_map(|(line, _)| {
        let (declaration, mark) = line.split_once('}')?;
        let declares = declaration.split_whitespace().next_back() == Some(name);
        Some(mark.trim()).filter(|mark| declares && mark.starts_with('@'))
    });
    mark.and_then(|mark| lines.find(|(line, _)| *line == mark))
        .ok_or_else(|| ReadError::damaged(FORMAT, format!("it has no {name}")))?;
    let mut values = Vec::new();
    for (line, number) in lines.take_while(|(line, _)| !line.starts_with(['@', '#'])) {
        for word in line.split_whitespace() {
            let fault = |_| {
                ReadError::damaged(FORMAT, "a number should stand here")
                    .at(format!("line {number}"))
            };
            values.push(word.parse().map_err(fault)?);
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::super::testing::read_with;

    const GRAPH: &str =
        "# Avizo 3D ASCII 3.0\nParameters { Note \"} @4\", ContentType \"HxSpatialGraph\" }
        EDGE { int NumEdgePoints } @3\nPOINT { float[3] EdgePointCoordinates } @4
        @3\n2\n3\n@4\n0 0 0\n1 0 0\n0 0 1\n0 1 1\n0 1 2\n";

    #[test]
    fn the_counts_divide_the_points_and_must_tally_with_them() {
        let content = read_with(GRAPH, |_| ()).unwrap();
        assert!(content.lines().map(<[_]>::len).eq([2, 3]));
        for wrong in ["@3\n2\n2\n", "@3\n2\n4\n"] {
            assert!(read_with(GRAPH.replace("@3\n2\n3\n", wrong), |_| ()).is_err());
        }
    }
}
