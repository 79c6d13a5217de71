//! Repeats for the levels that need not be exact: the long ones by hashing, the others from a suffix array.

mod long;

pub use long::{LongRepeats, Repeat};
