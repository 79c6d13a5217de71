//! Fixed-width lines: taking their ends out before the bytes enter the history, and putting them back.
//!
//! FASTA, base64 and hex dumps break their lines at other places in each copy of a passage, so no long repeat would
//! survive.

mod record;
mod reference;
mod runs;
mod unwrap;
mod wrap;

pub(super) use record::{read_reference_runs, read_runs, write_runs};
pub(super) use reference::ReferenceLines;
pub(super) use runs::LEAST_RUN;
pub(super) use unwrap::unwrap;
pub(super) use wrap::Wrapper;
