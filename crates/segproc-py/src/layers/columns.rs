//! A layer's values, a column at a time.

use segproc::io::Value;
use serde::{Deserialize, Serialize};

use crate::blobs::{Blob, Blobs, pieces};

/// A column may mix numbers and text, as an input's attributes do, so it has room for both.
#[derive(Debug, Deserialize, Serialize)]
pub(super) struct StoredColumn {
    pub(super) name: String,
    /// NaN where the cell is not a number.
    numbers: Option<Blob>,
    are_whole: bool,
    texts: Option<StoredTexts>,
}

/// UTF-8, which is empty where the cell is not text.
#[derive(Debug, Deserialize, Serialize)]
struct StoredTexts {
    bytes: Blob,
    offsets: Blob,
}

pub(super) struct Column {
    name: String,
    numbers: Vec<f64>,
    are_whole: bool,
    text: String,
    offsets: Vec<usize>,
}

/// Past this a float would change a whole number, so it is kept as text.
const LARGEST_WHOLE: u64 = 1 << f64::MANTISSA_DIGITS;

impl Column {
    pub(super) fn new(name: &str) -> Self {
        let name = name.to_owned();
        Self { name, numbers: Vec::new(), are_whole: true, text: String::new(), offsets: vec![0] }
    }

    pub(super) fn push(&mut self, value: Value) {
        let mut number = f64::NAN;
        match value {
            Value::Integer(whole) if whole.unsigned_abs() <= LARGEST_WHOLE => number = whole as f64,
            Value::Integer(whole) => self.text += &whole.to_string(),
            Value::Number(real) => {
                number = real;
                self.are_whole = false;
            }
            Value::Text(text) => self.text += &text,
            _ => {}
        }
        self.numbers.push(number);
        self.offsets.push(self.text.len());
    }

    pub(super) fn store(self, blobs: &mut Blobs) -> StoredColumn {
        let has_numbers = self.numbers.iter().any(|number| !number.is_nan());
        let has_texts = !self.text.is_empty();
        StoredColumn {
            name: self.name,
            numbers: has_numbers.then(|| blobs.add_floats(&self.numbers)),
            are_whole: self.are_whole,
            texts: has_texts.then(|| StoredTexts {
                bytes: blobs.add(self.text.into_bytes()),
                offsets: blobs.add_offsets(&self.offsets),
            }),
        }
    }
}

impl StoredColumn {
    pub(super) fn values(&self, rows: usize, blobs: &Blobs) -> Vec<Value> {
        let mut values = vec![Value::Missing; rows];
        let numbers = self.numbers.map(|blob| blobs.floats(blob)).unwrap_or_default();
        for (value, number) in values.iter_mut().zip(numbers) {
            let is_whole = self.are_whole && number.is_finite();
            *value = if is_whole { Value::Integer(number as i64) } else { number.into() };
        }
        let Some(texts) = &self.texts else { return values };
        let offsets = blobs.offsets(texts.offsets);
        for (value, text) in values.iter_mut().zip(pieces(blobs.bytes(texts.bytes), &offsets)) {
            if !text.is_empty() {
                *value = Value::Text(String::from_utf8_lossy(text).into_owned());
            }
        }
        values
    }
}
