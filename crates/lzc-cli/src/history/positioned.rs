//! Reads at an offset, which threads can make side by side.

use std::fs::File;
use std::io;

/// Reads from `offset` until `bytes` is full or the file ends, and returns how many there were.
pub(super) fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < bytes.len() {
        match read_once(file, &mut bytes[filled..], offset + filled as u64) {
            Ok(0) => break,
            Ok(got) => filled += got,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

#[cfg(unix)]
fn read_once(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, bytes, offset)
}

/// Without `pread`, threads take turns at the file's cursor, and put it back for whoever else uses it.
#[cfg(not(unix))]
fn read_once(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    use io::{Read, Seek, SeekFrom};
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let (_turn, cursor) = (TURN.lock(), file.stream_position()?);
    let got = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read(bytes));
    file.seek(SeekFrom::Start(cursor)).and(got)
}
