//! The choices of decompression.

use std::path::PathBuf;

use crate::history::Reference;

/// The choices of a [`Decoder`](crate::Decoder). Start from `default()` and set the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// The most threads to use; 0 means one a core. Small archives use none but the caller's.
    pub threads: usize,
    /// A cap in bytes on memory. A member takes 32 MiB more than its window, or than its bytes so far if those are fewer.
    pub memory: Option<u64>,
    /// Where a temporary file with no name may hold what `memory` cannot. Without it, such a member is refused.
    pub spool_directory: Option<PathBuf>,
    /// A cap in bytes on that file. A member that would need more is refused when it gets there.
    pub disk: Option<u64>,
    /// What the members that are patches were made against. Other members ignore it.
    pub reference: Option<Reference>,
    /// Whether a [`Decoder`](crate::Decoder) also compares each member's index and names with its data.
    pub check_index: bool,
}
