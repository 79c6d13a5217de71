//! What the command asks of the operating system beyond files. All of its `unsafe` is here.

pub mod copy;
pub mod limits;
pub mod process;
pub mod signals;
pub mod start;
