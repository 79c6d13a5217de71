//! Entries: names for ranges of an archive's bytes. This finds those of a tar and of a FASTA file.

mod entry;
mod fasta;
mod scanner;
mod tar;

pub use entry::Entry;
pub(crate) use entry::{Bases, Content, MAX_NAME, plain_name};
pub(crate) use scanner::Scanner;
