//! The `lzc` command.

fn main() {}
