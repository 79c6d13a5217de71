//! Tests that drive the real binary. They are one program, so that they link once.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

mod archives;
mod arguments;
mod endings;
mod exact;
mod inputs;
mod memory;
mod outputs;
mod removal;
mod round_trips;
mod terminals;
