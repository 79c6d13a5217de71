//! Getting new files and their names onto the disk.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::names::directory_of;

/// A sync of the whole file system also waits for what other programs wrote, so it pays only for this many files.
const MANY: usize = 16;

/// A whole output under its real name.
pub struct NewFile {
    pub file: File,
    pub path: PathBuf,
}

/// Syncs the files and their directories, and says for each how that went.
pub fn sync(files: &[&NewFile]) -> Vec<io::Result<()>> {
    let (mut file_systems, mut directories) = (HashMap::new(), HashMap::new());
    let sync_one = |&new: &&NewFile| {
        if files.len() >= MANY {
            let device = new.file.metadata()?.dev();
            // After a failure, each file's own sync tells whether it is among those that were hit.
            let at_once = || whole::is_reliable(&new.file) && whole::sync(&new.file).is_ok();
            if *file_systems.entry(device).or_insert_with(at_once) {
                return Ok(());
            }
        }
        sync_file(&new.file)?;
        let directory = directory_of(&new.path);
        if !directories.contains_key(directory) {
            directories.insert(directory.to_owned(), sync_directory(directory, &new.file));
        }
        directories[directory].as_ref().map_err(|error| io::Error::new(error.kind(), error.to_string())).copied()
    };
    files.iter().map(sync_one).collect()
}

/// Syncs a file by the best means that its file system has.
pub fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // On macOS that is a full sync, which SMB and others lack.
        Err(error) if is_unsupported(&error) => match rustix::fs::fsync(file).map_err(io::Error::from) {
            Err(error) if is_unsupported(&error) => whole::sync(file),
            result => result,
        },
        result => result,
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    let codes = [libc::EINVAL, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOSYS, libc::ENOTTY];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

fn sync_directory(directory: &Path, inside: &File) -> io::Result<()> {
    match File::open(directory).and_then(|directory| directory.sync_all()) {
        // Some file systems have no such operation, and need none.
        Err(error) if is_unsupported(&error) => Ok(()),
        // A directory may take new files and yet not be readable.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => whole::sync(inside),
        result => result,
    }
}

/// The whole file system that holds a file.
#[cfg(target_os = "linux")]
mod whole {
    use super::*;

    pub fn sync(file: &File) -> io::Result<()> {
        Ok(rustix::fs::syncfs(file)?)
    }

    /// Whether [`sync`] is as good as a sync of each file. It may not reach the server of a network or FUSE file system,
    /// and before Linux 5.8 it hid failed writes.
    pub fn is_reliable(file: &File) -> bool {
        const LOCAL: [u32; 5] = [
            libc::EXT4_SUPER_MAGIC as u32,
            libc::XFS_SUPER_MAGIC as u32,
            libc::BTRFS_SUPER_MAGIC as u32,
            libc::F2FS_SUPER_MAGIC as u32,
            libc::TMPFS_MAGIC as u32,
        ];
        let system = rustix::system::uname();
        let release = system.release().to_string_lossy();
        let version = release.split(|it: char| !it.is_ascii_digit()).map(|number| number.parse().unwrap_or(0u32));
        version.ge([5, 8]) && rustix::fs::fstatfs(file).is_ok_and(|it| LOCAL.contains(&(it.f_type as u32)))
    }
}

#[cfg(not(target_os = "linux"))]
mod whole {
    use super::*;

    pub fn sync(file: &File) -> io::Result<()> {
        rustix::fs::sync();
        // That may return before the writes are done, so it is no proof by itself.
        Ok(rustix::fs::fsync(file)?)
    }

    pub fn is_reliable(_: &File) -> bool {
        false
    }
}
