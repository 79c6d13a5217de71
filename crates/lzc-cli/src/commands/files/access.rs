//! Who may read an output: nobody who could not read its input.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::Mode;

static UMASK: LazyLock<u32> = LazyLock::new(|| {
    let mask = rustix::process::umask(Mode::all());
    rustix::process::umask(mask);
    mask.bits() as _
});

/// How much an output takes from its model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// It holds the same data: the owner, the whole mode and the times.
    SameData,
    /// It is the model's next version: all but the times.
    NextVersion,
    /// It is an ordinary new file, such as a report or the archive of a device, less the rights that the model withholds.
    NoMoreRights,
}

/// The attributes that an output takes from another file, mostly its input.
pub struct Model {
    metadata: Metadata,
    acl: io::Result<Option<Vec<u8>>>,
    likeness: Likeness,
}

impl Model {
    pub fn of(file: &File, metadata: &Metadata, likeness: Likeness) -> Self {
        Self { metadata: metadata.clone(), acl: acl::read(file), likeness }
    }

    /// Copies all but the owner, as far as the user's rights and the file system allow. Whatever fails leaves the file
    /// more private, not less. Returns the mode that it set.
    pub fn copy_rights_to(&self, file: &File) -> u32 {
        if let (Likeness::SameData, Ok(accessed), Ok(modified)) =
            (self.likeness, self.metadata.accessed(), self.metadata.modified())
        {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
        let same_group = fchown(file, None, Some(self.metadata.gid())).is_ok();
        let mode = mode_for(self.metadata.mode(), same_group);
        let mode = if self.likeness == Likeness::NoMoreRights { (mode | 0o600) & 0o666 & !*UMASK } else { mode };
        // Entries inherited from the directory would come to life with the group's bits. Without the input's own
        // entries, the mode may admit someone whom they kept out.
        let same_entries = match &self.acl {
            Ok(None) => acl::write(file, None).is_ok(),
            Ok(Some(entries)) if same_group => acl::write(file, Some(entries)).is_ok(),
            _ => false,
        };
        let mode = if same_entries { mode } else { mode & 0o700 };
        set_mode(file, mode);
        mode
    }

    /// Gives away a file that has `mode`. This comes last, since only its owner may change, link or rename it.
    pub fn copy_owner_to(&self, file: &File, mode: u32) {
        if self.likeness == Likeness::NoMoreRights
            || fchown(file, Some(self.metadata.uid()), Some(self.metadata.gid())).is_err()
        {
            return;
        }
        // A change of owner clears these bits, and under another owner they would lend that one's rights.
        let special_bits = self.metadata.mode() & 0o7000;
        if special_bits != 0 {
            set_mode(file, mode | special_bits);
        }
    }
}

fn mode_for(mode: u32, same_group: bool) -> u32 {
    let mode = mode & 0o777;
    // Under another group, either class may hold people of the other, so both get what both had.
    let common = mode >> 3 & mode & 0o7;
    if same_group { mode } else { mode & 0o700 | common << 3 | common }
}

/// Before version 6.0, Linux forgets the umask for a file with no name on a file system with no ACLs.
pub fn apply_forgotten_umask(file: &File, directory: &Path) {
    if !acl::is_supported(directory) {
        set_mode(file, 0o666 & !*UMASK);
    }
}

fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(Permissions::from_mode(mode));
}

/// POSIX access ACLs, in the kernel's own encoding.
#[cfg(target_os = "linux")]
mod acl {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    use super::*;

    const NAME: &str = "system.posix_acl_access";
    /// The kernel's limit on any attribute.
    const MOST_BYTES: usize = 64 << 10;

    pub fn read(file: &File) -> io::Result<Option<Vec<u8>>> {
        let mut entries = match fgetxattr(file, NAME, &mut [0u8; 0]) {
            Err(Errno::NODATA | Errno::NOTSUP) => return Ok(None),
            present => present.map(|_| vec![0u8; MOST_BYTES])?,
        };
        let len = fgetxattr(file, NAME, &mut entries[..])?;
        entries.truncate(len);
        Ok(Some(entries))
    }

    pub fn write(file: &File, entries: Option<&[u8]>) -> io::Result<()> {
        match entries {
            Some(entries) => Ok(fsetxattr(file, NAME, entries, XattrFlags::empty())?),
            None => match fremovexattr(file, NAME) {
                Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
                result => Ok(result?),
            },
        }
    }

    pub fn is_supported(directory: &Path) -> bool {
        getxattr(directory, NAME, &mut [0u8; 0]) != Err(Errno::NOTSUP)
    }
}

#[cfg(not(target_os = "linux"))]
mod acl {
    use super::*;

    pub fn read(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn write(_: &File, _: Option<&[u8]>) -> io::Result<()> {
        Ok(())
    }

    pub fn is_supported(_: &Path) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_group_never_widens_access() {
        assert_eq!(mode_for(0o106750, true), 0o750);
        assert_eq!(mode_for(0o100640, false), 0o600);
        assert_eq!(mode_for(0o100664, false), 0o644);
        assert_eq!(mode_for(0o100604, false), 0o600);
    }
}
