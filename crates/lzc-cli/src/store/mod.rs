//! Stores: archives that grow by a member which copies from those before it.

mod appender;
mod error;
mod reach;
mod tail_writer;

pub use appender::Appender;
pub use error::AppendError;
