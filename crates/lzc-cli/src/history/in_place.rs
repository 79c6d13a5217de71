//! The uncompressed file as its own history.

use std::fs::File;
use std::sync::Arc;

use super::positioned::read_at;
use crate::format::HistoryError;
use crate::transforms::Map;

/// The file that is being compressed or restored, from which a map makes the text again.
#[derive(Debug)]
pub(crate) struct InPlace {
    file: Arc<File>,
    /// Where the member's bytes start in it.
    offset: u64,
    pub(super) map: Map,
    /// Whether the history has turned to other places for good.
    pub(super) has_ended: bool,
}

impl InPlace {
    pub fn new(file: Arc<File>, offset: u64) -> Self {
        Self { file, offset, map: Map::default(), has_ended: false }
    }

    /// Whether it can give all text before `end`.
    pub(super) fn holds(&self, end: u64) -> bool {
        !self.has_ended && end <= self.map.reach()
    }

    pub(super) fn read(&self, position: u64, bytes: &mut [u8]) -> Result<(), HistoryError> {
        self.map.read(position, bytes, |offset, bytes| match read_at(&self.file, self.offset + offset, bytes) {
            Ok(got) if got == bytes.len() => Ok(()),
            Ok(_) => Err(HistoryError::FileChanged),
            Err(error) => Err(HistoryError::File(error)),
        })
    }
}
