//! Features that a program holds in memory.

use crate::Crs;
use crate::error::{ReadError, list};

/// Geometries and their attributes in memory. As an [`Input`](crate::Input), they are read by the
/// rules for files.
///
/// ```
/// use segproc_io::{AnyMap, Features, Input, ReadOptions, SetKey, read_map};
///
/// let lines = Features::lines(vec![0.0, 0.0, 3.0, 4.0, 1.0, 1.0, 1.0, 2.0], 2, vec![2, 4])?;
/// let lines = lines.with_attribute("kind", vec![Some("joint".into()), Some("vein".into())])?;
/// let mut options = ReadOptions::default();
/// options.by = Some(SetKey::Column("kind".into()));
///
/// let AnyMap::Planar(map) = read_map(&[Input::features("the map", lines)], &options)? else { panic!() };
/// assert_eq!(map.set_names(), ["joint", "vein"]);
/// assert_eq!(map.observation().fragments()[0].length(), 5.0);
/// # Ok::<(), segproc_io::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Features {
    pub(crate) shapes: Shapes,
    pub(crate) crs: Option<Crs>,
    pub(crate) names: Vec<String>,
    pub(crate) attributes: Vec<Vec<Option<String>>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shapes {
    Wkb(Vec<Vec<u8>>),
    Lines { coordinates: Vec<f64>, dimension: usize, ends: Vec<usize> },
}

impl Features {
    /// A feature for each geometry in well-known binary; one with no bytes has no geometry. As in a
    /// GIS file, polygons make the window and z is a height.
    pub fn wkb(geometries: Vec<Vec<u8>>) -> Self {
        Self::new(Shapes::Wkb(geometries))
    }

    /// Lines whose vertices follow one another in `coordinates`. `ends` has, for each line, the
    /// number of vertices up to its end. As in a table, lines with z lie in space.
    ///
    /// # Errors
    /// Refuses a dimension other than 2 or 3, and `ends` that do not rise to the last vertex.
    pub fn lines(
        coordinates: Vec<f64>,
        dimension: usize,
        ends: Vec<usize>,
    ) -> Result<Self, ReadError> {
        if !(2..=3).contains(&dimension) {
            return Err(ReadError::new("a vertex must have two or three coordinates"));
        }
        let vertices = ends.last().copied().unwrap_or(0);
        if !ends.is_sorted() || vertices.checked_mul(dimension) != Some(coordinates.len()) {
            return Err(ReadError::new("the lines' ends must rise to the number of vertices"));
        }
        Ok(Self::new(Shapes::Lines { coordinates, dimension, ends }))
    }

    fn new(shapes: Shapes) -> Self {
        Self { shapes, crs: None, names: Vec::new(), attributes: Vec::new() }
    }

    /// Declares the coordinate system.
    #[must_use]
    pub fn with_crs(self, crs: Option<Crs>) -> Self {
        Self { crs, ..self }
    }

    /// Adds a column of attributes.
    ///
    /// # Errors
    /// Refuses one that lacks a value for each feature.
    pub fn with_attribute(
        mut self,
        name: &str,
        values: Vec<Option<String>>,
    ) -> Result<Self, ReadError> {
        if values.len() != self.count() {
            return Err(ReadError::new(format!(
                "the attribute {} has {} values for {} features; give one for each",
                list([name]),
                values.len(),
                self.count()
            )));
        }
        self.names.push(name.to_owned());
        self.attributes.push(values);
        Ok(self)
    }

    pub(crate) fn count(&self) -> usize {
        match &self.shapes {
            Shapes::Wkb(geometries) => geometries.len(),
            Shapes::Lines { ends, .. } => ends.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_that_do_not_fit_their_coordinates_are_refused() {
        assert!(Features::lines(vec![0.0; 8], 4, vec![2]).is_err());
        assert!(Features::lines(vec![0.0; 8], 2, vec![2, 5]).is_err());
        assert!(Features::lines(vec![0.0; 8], 2, vec![5, 4]).is_err());
        assert!(Features::wkb(vec![Vec::new()]).with_attribute("set", Vec::new()).is_err());
    }
}
