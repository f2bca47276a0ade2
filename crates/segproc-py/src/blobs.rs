//! Long runs of numbers, as little-endian bytes beside the JSON, which refers to them by place.

use serde::{Deserialize, Serialize};

/// A blob's place in its list.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Blob(usize);

#[derive(Debug, Default)]
pub(crate) struct Blobs(Vec<Vec<u8>>);

impl Blobs {
    pub(crate) fn new(blobs: Vec<Vec<u8>>) -> Self {
        Self(blobs)
    }

    pub(crate) fn bytes(&self, blob: Blob) -> &[u8] {
        &self.0[blob.0]
    }

    fn words(&self, blob: Blob) -> impl Iterator<Item = [u8; 8]> {
        self.bytes(blob).as_chunks().0.iter().copied()
    }

    pub(crate) fn floats(&self, blob: Blob) -> Vec<f64> {
        self.words(blob).map(f64::from_le_bytes).collect()
    }

    pub(crate) fn offsets(&self, blob: Blob) -> Vec<usize> {
        self.words(blob).map(|word| u64::from_le_bytes(word) as usize).collect()
    }

    pub(crate) fn add(&mut self, bytes: Vec<u8>) -> Blob {
        self.0.push(bytes);
        Blob(self.0.len() - 1)
    }

    pub(crate) fn add_floats(&mut self, numbers: &[f64]) -> Blob {
        let words: Vec<[u8; 8]> = numbers.iter().map(|number| number.to_le_bytes()).collect();
        self.add(words.into_flattened())
    }

    pub(crate) fn add_offsets(&mut self, offsets: &[usize]) -> Blob {
        let words: Vec<[u8; 8]> = offsets.iter().map(|it| (*it as u64).to_le_bytes()).collect();
        self.add(words.into_flattened())
    }

    pub(crate) fn into_iter(self) -> impl Iterator<Item = Vec<u8>> {
        self.0.into_iter()
    }
}

/// The pieces of `items` between each two `offsets`.
pub(crate) fn pieces<'a, T>(items: &'a [T], offsets: &[usize]) -> impl Iterator<Item = &'a [T]> {
    offsets.windows(2).map(|ends| &items[ends[0]..ends[1]])
}
