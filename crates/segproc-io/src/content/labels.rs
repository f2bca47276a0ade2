//! Ids and sets that the caller gives, in place of the input's own.

use super::Content;
use crate::error::{ReadError, Result};

impl Content {
    /// A table of vertices has more rows than features, and keeps its own ids.
    pub(crate) fn take_ids(&mut self, ids: &[String]) {
        if ids.len() == self.seen as usize {
            for feature in &mut self.features {
                feature.id = Some(ids[feature.number as usize - 1].as_str().into());
            }
        }
    }

    /// There is a label for each feature, or else for each that has lines.
    pub(crate) fn take_sets(&mut self, labels: &[Option<String>]) -> Result<()> {
        let is_for_all = labels.len() == self.seen as usize;
        if !is_for_all && labels.len() != self.features.len() {
            let message = format!(
                "there are {} traces, and {} labels for their sets; give one for each trace",
                self.features.len(),
                labels.len()
            );
            return Err(ReadError::new(message).cured_by("by"));
        }
        self.has_set_column = true;
        for (place, feature) in self.features.iter_mut().enumerate() {
            let label = &labels[if is_for_all { feature.number as usize - 1 } else { place }];
            let label = label.as_deref().map(str::trim).filter(|label| !label.is_empty());
            feature.value = label.map(|label| self.values.number(label));
        }
        Ok(())
    }
}
