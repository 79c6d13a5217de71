//! Reading and flushing that go on after an interruption.

use std::io::{self, Read, Write};

/// Flushes `writer`, again if it is interrupted.
pub(super) fn flush(writer: &mut impl Write) -> io::Result<()> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Reads until `room` is full, and returns how many bytes came and whether more may follow.
pub(super) fn read_until_full(reader: &mut impl Read, room: &mut [u8]) -> (usize, io::Result<bool>) {
    let mut filled = 0;
    while filled < room.len() {
        match reader.read(&mut room[filled..]) {
            Ok(0) => return (filled, Ok(false)),
            Ok(got) => filled += got,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return (filled, Err(error)),
        }
    }
    (filled, Ok(true))
}
