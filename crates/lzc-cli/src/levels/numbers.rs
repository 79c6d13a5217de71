//! What the command may ask about a level's number. The table has the answers.

use super::table::{Exact, Level};

/// The numbers of all levels, rising.
pub(crate) fn all() -> impl Iterator<Item = u32> {
    (1..).take_while(|&number| Level::numbered(number).is_some())
}

/// Whether a level can be built on the exact parse.
pub(crate) fn is_exact(number: u32) -> bool {
    exact(number).is_some()
}

/// The level whose exact parse has rightmost sources.
pub(crate) fn rightmost() -> u32 {
    all().find(|&number| exact(number).is_some_and(|exact| exact.rightmost)).expect("the table has one")
}

fn exact(number: u32) -> Option<Exact> {
    Level::numbered(number)?.on_exact_parse().exact()
}
