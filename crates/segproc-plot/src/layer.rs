use crate::Style;

/// Something to draw, with its entry in the legend.
#[derive(Clone, Debug)]
pub(crate) struct Layer<T> {
    pub(crate) label: String,
    pub(crate) data: T,
    pub(crate) style: Style,
}

impl<T> Layer<T> {
    pub(crate) fn new(label: &str, data: T, style: Style) -> Self {
        Self { label: label.to_owned(), data, style }
    }
}
