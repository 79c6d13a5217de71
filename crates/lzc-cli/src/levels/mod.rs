//! The levels: which parser each uses, and how a memory budget becomes a window.

mod cheapest;
pub(crate) mod exact;
mod fast;
mod options;
mod plan;
mod thrift;

pub use options::{DEFAULT_MEMORY, MIN_MEMORY, Options, OptionsError};
pub use plan::Plan;

use crate::codes::Code;
use crate::codes::adaptive::MODEL_MEMORY;
use crate::container::{EncodeError, Job};

/// The most memory in bytes that the process takes to compress a window of `len` bytes, the window included.
///
/// It must grow with `len`, and must not depend on the number of threads, since the window follows from it.
fn peak_memory(options: &Options, len: u64) -> u64 {
    match options.level {
        1..=3 => fast::peak_memory(options, len),
        8.. => cheapest::least_memory(len),
        _ => exact::peak_memory(options, len),
    }
}

/// What a packer takes for the models of the adaptive code, if that is in use.
fn model_memory(options: &Options) -> u64 {
    if options.code == Code::Adaptive { 2 * MODEL_MEMORY as u64 } else { 0 }
}

/// Parses and codes one window.
pub(crate) fn compress(job: Job) -> Result<(), EncodeError> {
    match job.plan.options().level {
        1..=3 => fast::compress(job),
        8.. => cheapest::compress(job),
        _ => exact::compress(job),
    }
}
