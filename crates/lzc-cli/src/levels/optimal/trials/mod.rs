//! Parses that the search would never come to.
//!
//! Its prices learn from its own parse, so what it does not take at first stays dear, and is never taken. No single
//! phrase shows the loss. A trial therefore changes many at once, and both parses are judged by their own statistics.

pub(super) mod counters;
mod sequences;
pub(super) mod short_copies;
