//! The exact engines, behind one entry point.

mod options;

use std::ops::ControlFlow;

pub use options::{Engine, ParseError, ParseOptions, RightmostMethod};

use crate::{Phrase, Progress};

/// Computes the exact LZ77 parse of `text`.
///
/// The phrases go to `sink` in text order, some thousands at a time; it may break to end the run early. Both callbacks
/// run on the calling thread. The phrases do not depend on the number of threads or on the processor.
pub fn parse(
    text: &[u8],
    options: &ParseOptions,
    mut sink: impl FnMut(&[Phrase]) -> ControlFlow<()>,
    mut progress: impl FnMut(Progress),
) -> Result<(), ParseError> {
    let _ = (text, options, &mut sink, &mut progress);
    unimplemented!()
}
