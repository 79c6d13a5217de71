//! The notes of a member, as `docs/format-index.md` lays them out: the names of what was appended, and the index.

mod checker;
mod directory;
mod entry_finder;
mod entry_page;
mod numbers;
mod place_page;
mod writer;

pub(crate) use checker::IndexChecker;
pub(crate) use directory::{Footer, read_name, read_rows};
pub(crate) use entry_finder::EntryFinder;
pub(crate) use entry_page::EntryPage;
pub(crate) use place_page::{Listed, MAX_PLACES, Sizes, read_places};
pub(crate) use writer::NoteWriter;
