//! A file that takes its real name once it is whole.
//!
//! Where the system allows, it has no name until then, so no other program meets it and no ending leaves it behind. The
//! `tempfile` crate cannot link such a file, makes paths absolute, which fails below a directory that the user may not
//! search, and gives no chance to arm the signal handler before a named file exists.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind, Seek};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::access::{self, Model};
use super::durable::{NewFile, sync_file};
use super::names::directory_of;
use super::sparse_reader::SparseReader;
use super::sparse_writer::SparseWriter;
use crate::commands::system::process::close;
use crate::commands::system::signals::UndoOnSignal;

const PREFIX: &str = ".lzc-";
const DIGITS: usize = 16;
const COPY_SIZE: usize = 64 << 10;

/// Whether a file of this name is the unfinished output of some run.
pub fn is_temporary(name: &OsStr) -> bool {
    let digits = name.as_encoded_bytes().strip_prefix(PREFIX.as_bytes());
    digits.is_some_and(|digits| digits.len() == DIGITS && digits.iter().all(u8::is_ascii_hexdigit))
}

/// What is needed to give a new file its name.
pub struct Temporary {
    name: Option<TemporaryName>,
    destination: PathBuf,
    replace: bool,
    model: Option<Model>,
    /// What it replaces cannot be had again, so a power cut must leave the one or the other.
    pub always_synced: bool,
}

impl Temporary {
    /// Starts a file, open for reading and writing, that is to become `destination`, in place of an existing one only if
    /// `replace`. With a `model` it is private until then. Without, it has the rights that a redirection would give.
    pub fn beside(destination: &Path, replace: bool, model: Option<Model>) -> io::Result<(File, Self)> {
        let directory = directory_of(destination);
        let mut temporary = Self { name: None, destination: destination.into(), replace, model, always_synced: false };
        let file = match nameless::create(directory, &temporary.open_options()) {
            Some(file) => file,
            None => temporary.create_named()?,
        };
        if temporary.name.is_none() && temporary.model.is_none() {
            access::apply_forgotten_umask(&file, directory);
        }
        Ok((file, temporary))
    }

    fn open_options(&self) -> fs::OpenOptions {
        let mut options = File::options();
        options.read(true).write(true).mode(if self.model.is_some() { 0o600 } else { 0o666 });
        options
    }

    fn create_named(&mut self) -> io::Result<File> {
        let create = |path: &Path| self.open_options().create_new(true).open(path);
        let (name, file) = TemporaryName::create(directory_of(&self.destination), create)?;
        self.name = Some(name);
        Ok(file)
    }

    /// Gives the file its attributes and its name. If `synced`, the bytes are on the disk first.
    pub fn commit(mut self, file: File, synced: bool) -> io::Result<NewFile> {
        let mode = self.model.as_ref().map(|model| model.copy_rights_to(&file));
        if synced || self.always_synced {
            sync_file(&file)?;
        }
        if self.name.is_none() {
            match self.link(&file) {
                // A security policy may allow a file with no name, and yet no link to it.
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    let named = self.create_named()?;
                    copy(&file, &named)?;
                    return self.commit(named, synced);
                }
                linked => linked?,
            }
        }
        match &self.name {
            Some(name) if self.replace => fs::rename(&name.path, &self.destination)?,
            Some(name) => rename_to_new(&name.path, &self.destination)?,
            None => {}
        }
        if let Some((model, mode)) = self.model.zip(mode) {
            model.copy_owner_to(&file, mode);
        }
        Ok(NewFile { file, path: self.destination })
    }

    /// Gives a file with no name its real one, or a temporary one if it is to replace another, which only a rename does.
    fn link(&mut self, file: &File) -> io::Result<()> {
        match nameless::link(file, &self.destination) {
            Err(error) if self.replace && error.kind() == ErrorKind::AlreadyExists => {
                let link = |path: &Path| nameless::link(file, path);
                self.name = Some(TemporaryName::create(directory_of(&self.destination), link)?.0);
                Ok(())
            }
            linked => linked,
        }
    }
}

/// Copies a whole file into a new one, with holes if it has any.
fn copy(mut from: &File, mut to: &File) -> io::Result<()> {
    from.rewind()?;
    if SparseReader::for_file(&from.metadata()?).is_some() {
        let (mut from, mut sparse) = (BufReader::with_capacity(COPY_SIZE, from), SparseWriter::for_new_file());
        while !from.fill_buf()?.is_empty() {
            from.consume(sparse.write(to, from.buffer())?);
        }
        sparse.flush(to)?;
    } else {
        io::copy(&mut from, &mut to)?;
    }
    close(to.try_clone()?)
}

/// Removes the file of this name when dropped, or when a signal ends the process.
struct TemporaryName {
    path: PathBuf,
    _on_signal: UndoOnSignal,
}

impl TemporaryName {
    fn create<T>(directory: &Path, create: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        // The name owes nothing to the destination's, which may be as long as names can be.
        let path = directory.join(format!("{PREFIX}{:0DIGITS$x}", RandomState::new().hash_one(())));
        let (on_signal, created) = UndoOnSignal::create(&path, || create(&path))?;
        Ok((Self { path, _on_signal: on_signal }, created))
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.path);
    }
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

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::sync::LazyLock;

    use rustix::fs::{AtFlags, CWD, linkat};

    use super::*;

    /// The one way to a file with no name that needs no privilege on any kernel. A chroot may lack it.
    const DESCRIPTORS: &str = "/proc/self/fd";

    pub fn create(directory: &Path, options: &fs::OpenOptions) -> Option<File> {
        static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).is_dir());
        CAN_LINK.then(|| options.clone().custom_flags(libc::O_TMPFILE).open(directory).ok())?
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, format!("{DESCRIPTORS}/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Path, _: &fs::OpenOptions) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
