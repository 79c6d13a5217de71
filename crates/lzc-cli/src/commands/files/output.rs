//! An output that appears whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::input::Input;
use super::names::{self, Target};
use super::temporary::Temporary;
use crate::commands::messages::escape;
use crate::commands::system::process::{blocking, standard_stream};

/// An unbuffered output. Dropped before [`Output::finish`], it leaves no file.
pub struct Output {
    sink: Sink,
    name: String,
    bytes_written: u64,
    failed: bool,
}

enum Sink {
    Nowhere,
    StandardOutput(File),
    /// A FIFO, a device or an open descriptor.
    InPlace(File),
    NewFile(Temporary),
}

impl Output {
    pub(super) fn standard() -> Result<Self> {
        let file = standard_stream(io::stdout()).context("cannot write standard output")?;
        Ok(Self::new(Sink::StandardOutput(file), "standard output".into()))
    }

    pub(super) fn open(target: Target, input: &Input, force: bool) -> Result<Self> {
        match target {
            Target::Nowhere => Ok(Self::new(Sink::Nowhere, String::new())),
            Target::StandardOutput => {
                let output = Self::standard()?;
                let is_input =
                    output.file().and_then(|file| file.metadata().ok()).is_some_and(|it| input.is_stored_in(&it));
                ensure!(!is_input, "standard output is the input itself");
                Ok(output)
            }
            Target::Named(path) => Self::at(&path, true, input, force),
            Target::Derived(path) => Self::at(&path, false, input, force),
        }
    }

    fn new(sink: Sink, name: String) -> Self {
        Self { sink, name, bytes_written: 0, failed: false }
    }

    fn at(path: &Path, named_by_user: bool, input: &Input, force: bool) -> Result<Self> {
        let name = escape(path);
        if let Ok(behind_links) = fs::metadata(path) {
            ensure!(!input.is_stored_in(&behind_links), "the output {name} is the input itself");
            ensure!(!behind_links.is_dir(), "the output {name} is a directory");
            if named_by_user && (!behind_links.is_file() || names::is_descriptor(path)) {
                let mut options = File::options();
                options.write(true).append(behind_links.is_file()).custom_flags(libc::O_NOCTTY);
                let file = options.open(path).with_context(|| format!("cannot open {name}"))?;
                return Ok(Self::new(Sink::InPlace(file), name));
            }
        }
        match fs::symlink_metadata(path) {
            Ok(entry) if !entry.is_file() && !entry.is_symlink() => {
                bail!("{name} already exists and is not a regular file; use -o to write into it")
            }
            Ok(_) => ensure!(force, "{name} already exists; use -f to replace it"),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) if error.kind() == ErrorKind::InvalidFilename && !named_by_user => {
                bail!("the name is too long to take a suffix; use -o or -c")
            }
            Err(error) => return Err(error).context(format!("cannot create {name}")),
        }
        let temporary = Temporary::beside(path, force).with_context(|| format!("cannot create {name}"))?;
        Ok(Self::new(Sink::NewFile(temporary), name))
    }

    pub fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    pub fn is_terminal(&self) -> bool {
        self.file().is_some_and(File::is_terminal)
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.sink, Sink::StandardOutput(_))
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed
    }

    pub(super) fn is_new_file(&self) -> bool {
        matches!(self.sink, Sink::NewFile(_))
    }

    /// Gives a new file its name, and the attributes of `model`. If `durable`, it is on the disk on return.
    pub(super) fn finish(self, model: Option<&Metadata>, durable: bool) -> Result<()> {
        let Sink::NewFile(temporary) = self.sink else { return Ok(()) };
        match temporary.commit(model, durable) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{} appeared during the run and already exists; use -f to replace it", self.name)
            }
            result => result.with_context(|| format!("cannot finish {}", self.name)),
        }
    }

    fn file(&self) -> Option<&File> {
        match &self.sink {
            Sink::Nowhere => None,
            Sink::StandardOutput(file) | Sink::InPlace(file) => Some(file),
            Sink::NewFile(temporary) => Some(temporary.file()),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written =
            self.file().map_or(Ok(bytes.len()), |file| blocking(file, libc::POLLOUT, |mut it| it.write(bytes)));
        self.failed |= written.is_err();
        let count =
            written.map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))?;
        self.bytes_written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
