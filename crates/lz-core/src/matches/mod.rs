//! Repeats for the levels that need not be exact: the long ones by hashing, the others from a suffix array.

mod intervals;
mod long;
mod nearest;

pub use long::{LongRepeats, Repeat};
pub use nearest::{Match, MatchLists, NearestMatches};
