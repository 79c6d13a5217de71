//! Tests that drive the real binary. They are one program, so that they link once.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

mod access;
mod archives;
mod arguments;
mod cap;
mod descriptors;
mod disk;
mod endings;
mod exact;
mod habits;
mod holes;
mod inflate;
mod inputs;
mod lines;
mod live;
mod many_files;
mod memory;
mod outputs;
mod parts;
mod patches;
mod removal;
mod round_trips;
mod stores;
mod terminals;
