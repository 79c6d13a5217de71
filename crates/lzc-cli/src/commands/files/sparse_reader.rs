//! Reading a file without asking the system for the zeros of its holes.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::MetadataExt;

/// In a smaller file, looking for holes costs more than reading them.
const LEAST_LEN: u64 = 64 << 10;

/// What lies ahead in a file: a hole, and then the data at the file's offset.
#[derive(Default)]
pub struct SparseReader {
    hole: u64,
    data: u64,
}

impl SparseReader {
    /// `None` unless the file takes less of the disk than its length.
    pub fn for_file(metadata: &Metadata) -> Option<Self> {
        let has_holes = metadata.is_file() && metadata.len() >= LEAST_LEN && metadata.blocks() < metadata.len() / 512;
        has_holes.then(Self::default)
    }

    pub fn read(&mut self, mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
        if self.hole == 0 && self.data == 0 {
            self.look_ahead(file)?;
        }
        let at_most = |len: u64| len.min(buffer.len() as u64) as usize;
        if self.hole > 0 {
            let count = at_most(self.hole);
            buffer[..count].fill(0);
            self.hole -= count as u64;
            return Ok(count);
        }
        let wanted = at_most(self.data);
        let count = file.read(&mut buffer[..wanted])?;
        self.data -= count as u64;
        Ok(count)
    }

    fn look_ahead(&mut self, mut file: &File) -> io::Result<()> {
        let position = file.stream_position()?;
        // The length comes first: whatever is appended after it was taken must not pass for a hole.
        let len = file.metadata()?.len();
        let (start, end) = next_data(file, position, len).unwrap_or((position, position));
        let start = start.max(position);
        file.seek(SeekFrom::Start(start))?;
        // At the end, and where the file system does not tell, plain reads take over.
        (self.hole, self.data) = (start - position, if end > start { end - start } else { u64::MAX });
        Ok(())
    }
}

/// The start and the end of the first data from `position` on. It moves the file's offset.
#[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
fn next_data(file: &File, position: u64, len: u64) -> Option<(u64, u64)> {
    use rustix::fs::{SeekFrom, seek};
    match seek(file, SeekFrom::Data(position)) {
        Ok(start) => Some((start, seek(file, SeekFrom::Hole(start)).ok()?)),
        Err(error) => (error == rustix::io::Errno::NXIO).then_some((len, len)),
    }
}

#[cfg(not(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple")))]
fn next_data(_: &File, _: u64, _: u64) -> Option<(u64, u64)> {
    None
}
