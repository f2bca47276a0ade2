//! What every layout needs in order to read its rows.

use std::borrow::Cow;

use super::programs::Program;
use super::{Body, Row};
use crate::content::{Columns, Content, Depth, Request, Vertex};
use crate::error::Result;

pub(super) struct Reader<'a> {
    pub(super) body: &'a Body<'a>,
    pub(super) columns: Columns,
    pub(super) program: &'static Program,
    pub(super) request: Request<'a>,
    /// The features before this one are from earlier sheets.
    pub(super) first_feature: usize,
}

impl Reader<'_> {
    /// Makes a feature of whatever `add` adds for each row.
    pub(super) fn each_feature(
        &self,
        content: &mut Content,
        mut add: impl FnMut(&Row, &mut Content) -> Result<()>,
    ) -> Result<()> {
        self.body.each(|row| {
            add(row, content)?;
            self.end_feature(row, content);
            Ok(())
        })
    }

    pub(super) fn end_feature(&self, row: &Row, content: &mut Content) {
        self.end_feature_with(|column| row.label(column), content);
    }

    pub(super) fn end_feature_with<'a>(
        &self,
        label: impl Fn(usize) -> &'a str,
        content: &mut Content,
    ) {
        let is_label = |column| [self.columns.id, self.columns.set].contains(&Some(column));
        let cell = |column: usize| match label(column) {
            text if !is_label(column) && self.body.has_decimal_comma(text) => {
                Cow::Owned(text.replace(',', "."))
            }
            text => Cow::Borrowed(text),
        };
        content.end_row(&self.columns, None, |column| Some(cell(column)));
    }

    pub(super) fn vertex(&self, row: &Row, place: &[usize]) -> Result<Vertex> {
        let mut vertex = [0.0; 3];
        for (coordinate, column) in vertex.iter_mut().zip(place) {
            *coordinate = self.body.number(row, *column)?;
        }
        Ok(vertex)
    }

    pub(super) fn length(&self, row: &Row, column: usize) -> Result<f64> {
        match self.body.number(row, column)? {
            ..0.0 => Err(self.body.fault(
                row,
                column,
                "the length is negative; mend it or delete the row",
            )),
            length => Ok(length),
        }
    }

    /// Says what the z is, once the lines have been read from so many coordinates.
    pub(super) fn note_depth(&self, dimension: usize, content: &mut Content) {
        let is_level = |feature| content.parts(feature).flatten().all(|it| it[2] == 0.0);
        let is_padding =
            self.program.pads_z && content.features[self.first_feature..].iter().all(is_level);
        let has_z = dimension == 3 && !is_padding;
        content.depth = if has_z { self.program.depth } else { Depth::None };
    }
}
