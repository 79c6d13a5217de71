//! Reading a part of an archive: where its blocks lie, which of them a range needs, and its entries by name.
//!
//! ```text
//! name -> range of the output -> stretches of text -> followed or decoded in order -> transforms undone
//! ```

mod archive_reader;
mod blocks;
mod cost;
mod follow;
mod layout;
mod lookup;
mod pass;
mod ranges;
mod region;
mod shared_file;
mod survey;
mod tail;
mod text_source;

pub use archive_reader::ArchiveReader;
pub(crate) use blocks::Blocks;
pub(crate) use lookup::named_in;
pub(crate) use pass::Space;
pub(crate) use ranges::Ranges;
#[cfg(feature = "cli")]
pub(crate) use shared_file::sought;
pub(crate) use survey::Survey;
pub(crate) use tail::torn_tail;
pub use text_source::Ways;
