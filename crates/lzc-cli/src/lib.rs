//! Phrases to bytes and back, and the `lzc` command.
