//! The choices of compression.

use std::path::PathBuf;

use lz_core::{Engine, RightmostMethod};

use crate::codes::Code;
use crate::format::MAX_BLOCK;
use crate::history::Reference;

/// The memory budget of compression unless another is given: 2 GiB.
pub const DEFAULT_MEMORY: u64 = 2 << 30;
/// The least budget that is accepted: 64 MiB.
pub const MIN_MEMORY: u64 = 64 << 20;

/// The choices of an [`Encoder`](crate::Encoder). Start from `default()` and set the fields.
///
/// The same bytes and options give the same archive on any machine, whatever `threads` and `spool_directory` are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// From 1, the fastest, to 9, the smallest. The default is 6.
    pub level: u32,
    /// How the parse is written.
    pub code: Code,
    /// The engine of the exact parse, on which level 7 is built. So are levels 4 to 6, unless this is `Auto` and the code
    /// is the fitted one.
    pub engine: Engine,
    /// The method of level 7.
    pub rightmost_method: RightmostMethod,
    /// The most threads to use; 0 means one a core.
    pub threads: usize,
    /// A cap in bytes on the peak resident size of a process that does nothing else.
    pub memory: u64,
    /// How many bytes back a copy may reach; `u64::MAX` is no bound. The default is as far as `memory` holds.
    pub window: Option<u64>,
    /// Where a temporary file with no name may hold the part of the window that `memory` cannot.
    pub spool_directory: Option<PathBuf>,
    /// A cap in bytes on temporary files. Compression fails if it would need more.
    pub disk: Option<u64>,
    /// Makes the archive a patch, which may copy from all of the reference and cannot be decoded without it.
    pub reference: Option<Reference>,
    /// Whether the ends of fixed-width lines are kept apart from the text. It is on by default, but has no effect in the
    /// Elias codes.
    pub unwrap: bool,
    /// Whether DNA is stored as its reverse complement where that repeats earlier text. It is on by default, but has no
    /// effect in the Elias codes.
    pub orient: bool,
    /// Replaces the deflate streams of gzip members and zip entries by their contents, wherever they lie in the input.
    /// They still come back bit for bit, but decoding then costs what deflating does.
    ///
    /// The streams of a [`reference`](Self::reference) are inflated too, into the [`spool_directory`](Self::spool_directory).
    pub inflate: bool,
    /// Makes a part of the archive quick to read without the rest, at some cost in size. [`Code::Auto`] then means the
    /// fitted code at level 9 too, and [`Code::Adaptive`] is refused.
    pub seekable: bool,
    /// Whether encoders hand on their index of the reference. All that do must have the same options, but for `threads`.
    pub(crate) shares_index: bool,
    /// Whether the member goes into a store, where [`Code::Auto`] means the fitted code at level 9 too.
    pub(crate) is_appended: bool,
    /// Replaces the most history that is kept in memory.
    pub(super) max_resident: Option<usize>,
    pub(super) max_lap: Option<usize>,
    pub(super) max_block: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: 6,
            code: Code::Auto,
            engine: Engine::Auto,
            rightmost_method: RightmostMethod::Auto,
            threads: 0,
            memory: DEFAULT_MEMORY,
            window: None,
            spool_directory: None,
            disk: None,
            reference: None,
            unwrap: true,
            orient: true,
            inflate: false,
            seekable: false,
            shares_index: false,
            is_appended: false,
            max_resident: None,
            max_lap: None,
            max_block: MAX_BLOCK,
        }
    }
}

impl Options {
    /// Shrinks the history in memory, with it the default window and the steps, and the blocks, so that tests reach their
    /// boundaries with little data. Not part of the public API.
    #[doc(hidden)]
    #[must_use]
    pub fn with_limits(self, resident: u64, block: usize) -> Self {
        let max_resident = Some(usize::try_from(resident).unwrap_or(usize::MAX).max(1));
        Self { max_resident, max_block: block.clamp(1, MAX_BLOCK), ..self }
    }

    /// Shortens the laps of the history, so that tests reach what lies beyond them. Not part of the public API.
    #[doc(hidden)]
    #[must_use]
    pub fn with_lap(self, len: usize) -> Self {
        Self { max_lap: Some(len.max(1 << 14)), ..self }
    }

    /// Refuses what no level could work with.
    pub(super) fn check(&self) -> Result<(), OptionsError> {
        match *self {
            Self { memory: memory @ ..MIN_MEMORY, .. } => Err(OptionsError::Memory { memory }),
            Self { window: Some(0), .. } => Err(OptionsError::EmptyWindow),
            Self { seekable: true, code: Code::Adaptive, .. } => Err(OptionsError::AdaptiveIsNotSeekable),
            _ => Ok(()),
        }
    }

    pub(super) fn is_elias(&self) -> bool {
        matches!(self.code, Code::Gamma | Code::Delta)
    }
}

/// Why [`Options`] were refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum OptionsError {
    /// The level is not from 1 to 9.
    #[error("there is no level {level}; the levels are 1 to 9")]
    Level { level: u32 },
    /// The budget is below [`MIN_MEMORY`].
    #[error("a memory budget of {memory} bytes is too small; the minimum is {} MiB", MIN_MEMORY >> 20)]
    Memory { memory: u64 },
    /// The window is 0.
    #[error("the window must be at least 1 byte")]
    EmptyWindow,
    /// The window is wider than memory holds, and there is no [`Options::spool_directory`].
    #[error("the memory budget holds a window of {most} bytes; a wider one needs a directory for a temporary file")]
    WindowNeedsDisk { most: u64 },
    /// [`Options::seekable`] was set with [`Code::Adaptive`].
    #[error("the adaptive code can only be decoded in order, so it cannot make a seekable archive")]
    AdaptiveIsNotSeekable,
    /// [`Options::inflate`] was set with a reference, and there is no [`Options::spool_directory`].
    #[error("inflating a reference needs a directory for a temporary file")]
    InflatingNeedsDisk,
}
