//! Every generated input of the workspace's tests. A generator's seed or `Rng` comes first, and its length second.

mod binary;
mod dna;
pub mod hard;
mod morphic;
pub mod pinned;
mod written;

pub use binary::*;
pub use dna::*;
pub use morphic::*;
pub use written::*;
