//! A private file that takes its real name once it is whole.
//!
//! The `tempfile` crate would make the path absolute, which fails below a directory that the user may not search, and it
//! gives no chance to arm the signal handler before the file exists.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::Mode;
use rustix::process::umask;

use crate::commands::system::process::close;
use crate::commands::system::signals::RemoveOnSignal;

pub struct Temporary {
    file: File,
    name: TemporaryName,
    destination: PathBuf,
    replace: bool,
}

/// Removes the file of this name when dropped, or when a signal ends the process.
struct TemporaryName {
    path: PathBuf,
    _on_signal: RemoveOnSignal,
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.path);
    }
}

impl Temporary {
    /// Starts a file that is to become `destination`, in place of an existing one only if `replace`.
    pub fn beside(destination: &Path, replace: bool) -> io::Result<Self> {
        // The name owes nothing to the destination's, which may be as long as names can be.
        let path = directory_of(destination).join(format!(".lzc-{:016x}", RandomState::new().hash_one(())));
        let on_signal = RemoveOnSignal::new(&path)?;
        let file = File::options().write(true).create_new(true).mode(0o600).open(&path)?;
        Ok(Self { file, name: TemporaryName { path, _on_signal: on_signal }, destination: destination.into(), replace })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn commit(self, model: Option<&Metadata>, durable: bool) -> io::Result<()> {
        match model {
            Some(model) => copy_attributes(model, &self.file),
            None => set_mode(&self.file, 0o666 & !current_umask()),
        }
        if durable {
            self.file.sync_all()?;
        }
        close(self.file)?;
        match self.replace {
            true => fs::rename(&self.name.path, &self.destination)?,
            false => rename_to_new(&self.name.path, &self.destination)?,
        }
        if durable { sync_directory(directory_of(&self.destination)) } else { Ok(()) }
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Renames unless `to` exists, by the most atomic means that the file system has.
fn rename_to_new(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).is_ok() {
            return Ok(());
        }
    }
    match fs::hard_link(from, to) {
        Ok(()) => fs::remove_file(from),
        Err(_) if fs::symlink_metadata(to).is_ok() => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => fs::rename(from, to),
    }
}

fn sync_directory(directory: &Path) -> io::Result<()> {
    match File::open(directory)?.sync_all() {
        // Some file systems have no such operation, and need none.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        result => result,
    }
}

/// Copies what the user's rights and the file system allow. Whatever fails leaves the file more private, not less.
fn copy_attributes(model: &Metadata, file: &File) {
    if let (Ok(accessed), Ok(modified)) = (model.accessed(), model.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let same_group = fchown(file, None, Some(model.gid())).is_ok();
    let same_owner = fchown(file, Some(model.uid()), None).is_ok();
    set_mode(file, mode_for(model.mode(), same_owner, same_group));
}

fn mode_for(mode: u32, same_owner: bool, same_group: bool) -> u32 {
    let mode = mode & if same_owner && same_group { 0o7777 } else { 0o777 };
    // Under another group, either class may hold people of the other, so both get what both had.
    let common = mode >> 3 & mode & 0o7;
    if same_group { mode } else { mode & 0o700 | common << 3 | common }
}

fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(Permissions::from_mode(mode));
}

fn current_umask() -> u32 {
    let mask = umask(Mode::all());
    umask(mask);
    mask.bits() as _
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_owner_or_group_never_widens_access() {
        assert_eq!(mode_for(0o106750, true, true), 0o6750);
        assert_eq!(mode_for(0o106750, false, true), 0o750);
        assert_eq!(mode_for(0o100640, true, false), 0o600);
        assert_eq!(mode_for(0o100664, false, false), 0o644);
        assert_eq!(mode_for(0o100604, true, false), 0o600);
    }
}
