//! Repeats for the levels that need not be exact: the long ones by hashing, the others from a suffix array.

mod anchor_table;
mod anchors;
mod intervals;
mod long;
mod missed;
mod nearest;
mod past;
mod periods;
mod repeat;
mod rows;

pub use anchor_table::Retention;
pub use long::LongRepeats;
pub use nearest::{Match, MatchLists, NearestMatches};
pub use past::Past;
pub use repeat::Repeat;
