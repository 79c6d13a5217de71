//! The edits of one block, from the records before it.

use super::lines::read_runs;
use crate::format::{Damage, EditKind, LineRun};

/// The edits that start in a block. They count from its start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    pub lines: Vec<LineRun>,
}

impl Edits {
    /// Takes the payload of a record.
    pub fn read(&mut self, kind: EditKind, payload: &[u8]) -> Result<(), Damage> {
        match kind {
            EditKind::Lines { size } => self.lines = read_runs(payload, size)?,
        }
        Ok(())
    }

    /// Fails unless all start in a block of `size` bytes.
    pub fn check(&self, size: usize) -> Result<(), Damage> {
        self.lines.iter().try_for_each(|run| Damage::at_most("place of a line end", run.last(), size).map(drop))
    }
}
