//! What every transform does for a decoder.

use crate::format::Damage;

/// Turns a transform's text back into its input, a piece at a time. It has been given the edits that start in that text.
pub(super) trait Undo {
    /// Whether every edit so far has been undone.
    fn is_idle(&self) -> bool;

    /// Takes the next `len` bytes as they are, if no edit touches them, and says whether it did.
    fn passes(&mut self, len: usize) -> bool;

    /// Takes the next bytes, and adds to `out` what can be given out so far.
    fn undo(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<(), Damage>;
}
