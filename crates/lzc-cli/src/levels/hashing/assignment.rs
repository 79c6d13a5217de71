//! What a hashing parser is given.

use std::ops::Range;

use lz_core::internal::Repeat;

use crate::history::View;
use crate::levels::frame::Frame;
use crate::levels::table::Hashing;

/// The text from the packer's position to the end of `sources` is to be parsed.
pub(super) struct Assignment<'a> {
    pub view: View<'a>,
    /// The part of the lap that is entered in the tables.
    pub sources: Range<usize>,
    /// The long repeats that end after the packer's position.
    pub repeats: &'a [Repeat],
    pub frame: &'a Frame,
    pub effort: Hashing,
}
