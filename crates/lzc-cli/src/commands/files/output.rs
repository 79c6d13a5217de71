//! An output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Seek, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::fs::{OFlags, fcntl_getfl};

use super::access::{Likeness, Model};
use super::durable::NewFile;
use super::input::Input;
use super::names::{self, Target};
use super::sparse_writer::SparseWriter;
use super::temporary::Temporary;
use crate::commands::arguments::{Settings, Verb};
use crate::commands::messages::escape;
use crate::commands::system::process::{blocking, close, reopen_for_reading, widen_pipe};
use crate::commands::system::start::inherited;

/// A shorter output gains nothing from a wider pipe.
const LONG_OUTPUT: u64 = 4 << 20;

/// An output that holds nothing back but a hole at its end, until `flush`. Dropped before [`Output::finish`], it leaves
/// no new file.
pub struct Output {
    sink: Sink,
    sparse: Option<SparseWriter>,
    name: String,
    bytes_written: u64,
    bytes_confirmed: u64,
    failed: bool,
}

enum Sink {
    Nowhere,
    StandardOutput(File),
    /// A FIFO, a device or an open descriptor.
    InPlace(File),
    /// Open for reading too.
    New(File, Box<Temporary>),
}

impl Sink {
    fn at(path: &Path, named_by_user: bool, input: &Input, settings: &Settings) -> Result<Self> {
        let (name, force) = (escape(path), settings.options.force);
        let entry = fs::symlink_metadata(path);
        let (mut model, mut replaces_reference) = (input.model(settings.verb), false);
        if let Some(behind_links) = entry.as_ref().ok().and_then(|_| fs::metadata(path).ok()) {
            ensure!(!input.is_stored_in(&behind_links), "the output {name} is the input itself");
            if settings.is_reference(&behind_links) {
                let is_replaceable = named_by_user && behind_links.is_file() && !names::is_descriptor(path);
                ensure!(settings.verb == Verb::Decompress && is_replaceable, "the output {name} is the reference");
                ensure!(force, "the output {name} is the reference; use -f to replace it");
                let like_the_reference = |file| Model::of(&file, &behind_links, Likeness::NextVersion);
                model = model.or_else(|| File::open(path).ok().map(like_the_reference));
                replaces_reference = true;
            }
            ensure!(!behind_links.is_dir(), "the output {name} is a directory");
            if named_by_user && (!behind_links.is_file() || names::is_descriptor(path)) {
                let mut options = File::options();
                options.write(true).append(behind_links.is_file()).custom_flags(libc::O_NOCTTY);
                return Ok(Self::InPlace(options.open(path).with_context(|| format!("cannot open {name}"))?));
            }
        }
        match entry {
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
        let (file, mut temporary) = Temporary::beside(path, force, model)
            .map_err(|error| anyhow!("cannot create {name}: {error}{}", way_round(&error)))?;
        temporary.always_synced = replaces_reference;
        Ok(Self::New(file, Box::new(temporary)))
    }

    fn file(&self) -> Option<&File> {
        match self {
            Self::Nowhere => None,
            Self::StandardOutput(file) | Self::InPlace(file) | Self::New(file, _) => Some(file),
        }
    }
}

/// A read-only directory, a sticky one and a bind mount refuse a new file, yet may let the old one be written into.
fn way_round(error: &io::Error) -> &'static str {
    use ErrorKind::*;
    match error.kind() {
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices => "; use -c and redirect the output",
        _ => "",
    }
}

/// Writes text that belongs to no input to standard output.
pub fn print(text: &[u8]) -> Result<()> {
    let mut output = Output::standard()?;
    output.write_all(text)?;
    Ok(output.confirm()?)
}

impl Output {
    fn standard() -> Result<Self> {
        let file = inherited(libc::STDOUT_FILENO).context("cannot write standard output")?;
        Ok(Self::new(Sink::StandardOutput(file), "standard output".into()))
    }

    pub(super) fn open(target: Target, input: &Input, settings: &Settings) -> Result<Self> {
        let mut output = match target {
            Target::Nowhere => Self::new(Sink::Nowhere, String::new()),
            Target::StandardOutput => Self::standard()?,
            Target::Descriptor(descriptor, path) => {
                let file = inherited(descriptor).with_context(|| format!("cannot write {}", escape(&path)))?;
                Self::new(Sink::InPlace(file), escape(path))
            }
            Target::Named(path) => Self::new(Sink::at(&path, true, input, settings)?, escape(path)),
            Target::Derived(path) => Self::new(Sink::at(&path, false, input, settings)?, escape(path)),
        };
        if input.is_live() && output.is_new_file() {
            // What is flushed must be within a reader's reach, and outlast the run.
            let name = output.name.clone();
            output = Self::new(output.finish(false)?.map_or(Sink::Nowhere, |new| Sink::InPlace(new.file)), name);
        }
        let wants_holes = settings.verb == Verb::Decompress && !settings.options.no_sparse;
        output.sparse = match &output.sink {
            Sink::Nowhere => None,
            Sink::New(..) => wants_holes.then(SparseWriter::for_new_file),
            Sink::StandardOutput(file) | Sink::InPlace(file) => {
                if let Ok(metadata) = file.metadata() {
                    ensure!(!input.is_stored_in(&metadata), "{} is the input itself", output.name);
                    ensure!(!settings.is_reference(&metadata), "{} is the reference", output.name);
                }
                wants_holes.then(|| SparseWriter::for_open_file(file)).flatten()
            }
        };
        Ok(output)
    }

    fn new(sink: Sink, name: String) -> Self {
        Self { sink, sparse: None, name, bytes_written: 0, bytes_confirmed: 0, failed: false }
    }

    /// If the output is a regular file that may be read: a way to read it, and where the next flushed byte will lie.
    pub fn for_reading_back(&self) -> Option<(File, u64)> {
        let mut file = self.sink.file()?;
        if self.is_new_file() {
            return Some((file.try_clone().ok()?, self.bytes_written));
        }
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file())?;
        let appends = fcntl_getfl(file).ok()?.contains(OFlags::APPEND);
        let offset = if appends { metadata.len() } else { file.stream_position().ok()? };
        Some((reopen_for_reading(file)?, offset))
    }

    /// Flushes, and closes a duplicate of the descriptor. FUSE and CIFS report a failed write to the first `close` only,
    /// so this must come before any other descriptor of the file is dropped, that of [`Self::for_reading_back`] too.
    pub fn confirm(&mut self) -> io::Result<()> {
        self.flush()?;
        let Some(file) = self.sink.file().filter(|_| self.bytes_confirmed < self.bytes_written) else { return Ok(()) };
        file.try_clone().and_then(close).map_err(|error| self.fail(error))?;
        self.bytes_confirmed = self.bytes_written;
        Ok(())
    }

    pub fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_new_file() && self.sink.file().is_some_and(File::is_terminal)
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.sink, Sink::StandardOutput(_))
    }

    /// Whether what has been written stays after a failure.
    pub fn is_stream(&self) -> bool {
        matches!(self.sink, Sink::StandardOutput(_) | Sink::InPlace(_))
    }

    pub fn is_new_file(&self) -> bool {
        matches!(self.sink, Sink::New(..))
    }

    pub(super) fn has_failed(&self) -> bool {
        self.failed
    }

    /// Gives a new file its attributes and its name. If `synced`, its bytes are on the disk before it has the name.
    pub(super) fn finish(self, synced: bool) -> Result<Option<NewFile>> {
        let Sink::New(file, temporary) = self.sink else { return Ok(None) };
        match temporary.commit(file, synced) {
            Ok(new_file) => Ok(Some(new_file)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{} appeared during the run and already exists; use -f to replace it", self.name)
            }
            Err(error) => bail!("cannot finish {}: {error}{}", self.name, way_round(&error)),
        }
    }

    fn fail(&mut self, error: io::Error) -> io::Error {
        self.failed = true;
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let becomes_long = (self.bytes_written..self.bytes_written + bytes.len() as u64).contains(&LONG_OUTPUT);
        if let (true, Some(file)) = (becomes_long, self.sink.file()) {
            widen_pipe(file);
        }
        let written = match (self.sink.file(), &mut self.sparse) {
            (None, _) => Ok(bytes.len()),
            (Some(file), Some(sparse)) => sparse.write(file, bytes),
            (Some(file), None) => blocking(file, libc::POLLOUT, |mut it| it.write(bytes)),
        };
        let count = written.map_err(|error| self.fail(error))?;
        self.bytes_written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        let (Some(file), Some(sparse)) = (self.sink.file(), &mut self.sparse) else { return Ok(()) };
        sparse.flush(file).map_err(|error| self.fail(error))
    }
}
