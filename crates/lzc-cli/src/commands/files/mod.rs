//! From the operands to an open input and output, and safely back to the disk. Every subcommand goes this one way.

mod access;
mod deadline;
mod durable;
mod input;
mod names;
mod output;
mod read_ahead;
mod removal;
mod rounds;
mod run;
mod sparse_reader;
mod sparse_writer;
mod store;
mod stretch;
mod temporary;
mod walk;

pub use deadline::FlushIsDue;
pub use input::Input;
pub use output::{Output, print};
pub use removal::Original;
pub use rounds::{Budget, for_each_at_once};
pub use run::{display, for_each};
pub use store::{Addition, Store};
pub use stretch::Stretch;
