//! The file of `--append-to`: made if it is missing, locked, and left as it was unless the run comes to its end.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::durable::{self, NewFile};
use super::input::{Input, same_file};
use super::names;
use super::removal::Original;
use super::walk::{self, Source, Visit};
use crate::commands::arguments::Settings;
use crate::commands::messages::escape;
use crate::commands::system::signals::UndoOnSignal;

/// An input that is yet to be opened.
pub struct Addition {
    pub path: PathBuf,
    source: Source,
    metadata: Option<Metadata>,
}

impl Addition {
    /// All that the operands stand for, but for a store that `-r` finds among them.
    pub fn all(settings: &Settings, store: &Path) -> Result<Vec<Self>> {
        let (mut found, store) = (Vec::new(), fs::metadata(store).ok());
        walk::visit(settings, |path, visit| {
            let addition = match visit {
                Visit::Tree => return,
                Visit::Input(source) => Self::at(path, source).map_err(Into::into),
                Visit::Failure(error) => Err(error),
            };
            found.push(addition.with_context(|| names::shown(path)));
        });
        let is_store =
            |it: &Self| Option::zip(it.metadata.as_ref(), store.as_ref()).is_some_and(|(a, b)| same_file(a, b));
        found.into_iter().filter(|it| !it.as_ref().is_ok_and(|it| it.source == Source::Found && is_store(it))).collect()
    }

    fn at(path: &Path, source: Source) -> io::Result<Self> {
        let metadata = (!matches!(source, Source::Descriptor(_))).then(|| fs::metadata(path)).transpose()?;
        Ok(Self { path: path.into(), source, metadata })
    }

    /// Its name in messages.
    pub fn name(&self) -> String {
        names::shown(&self.path)
    }

    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().filter(|metadata| metadata.is_file()).map(Metadata::len)
    }

    pub fn has_name(&self) -> bool {
        self.metadata.is_some()
    }

    pub fn is_from_tree(&self) -> bool {
        self.source == Source::Found
    }

    pub fn open(&self, store: &Store, settings: &Settings) -> Result<Input> {
        let input = Input::open(&self.path, self.source, None, settings)?;
        ensure!(!input.is_stored_in(&store.file.metadata()?), "it is the store itself");
        Ok(input)
    }

    /// What `--rm` is to remove, once `input` has been read.
    pub fn finish(&self, input: &Input, settings: &Settings) -> Option<Original> {
        let removes = settings.options.rm && self.has_name();
        if !removes && input.was_modified() {
            settings.warn(format_args!("{}: it changed while it was read", input.name()));
        }
        removes.then(|| Original::of(input))
    }
}

/// It holds the lock for as long as it lives.
pub struct Store {
    /// These go before the file, whose descriptor they use.
    undo: Vec<UndoOnSignal>,
    file: File,
    path: PathBuf,
    is_new: bool,
}

impl Store {
    /// Waits for the lock. A new store is private unless all may read what goes into it.
    pub fn open(path: &Path, additions: &[Addition], settings: &Settings) -> Result<Self> {
        let is_public = additions.iter().flat_map(|it| &it.metadata).all(|metadata| metadata.mode() & 0o004 != 0);
        let mut options = File::options();
        options.read(true).write(true).mode(if is_public { 0o666 } else { 0o600 }).custom_flags(libc::O_NOCTTY);
        loop {
            let (file, is_made) = match options.clone().create_new(true).open(path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => match options.open(path) {
                    Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => continue,
                    opened => (opened.context("cannot open the store")?, false),
                },
                made => (made.context("cannot create the store")?, true),
            };
            ensure!(file.metadata()?.is_file(), "a store must be a regular file");
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    settings.explain(format_args!("{}: waiting for another run", escape(path)));
                    file.lock()
                }
                locked => locked.map_err(Into::into),
            }
            .context("cannot lock the store")?;

            // The run before may have removed or replaced it.
            let metadata = file.metadata()?;
            if fs::metadata(path).is_ok_and(|named| same_file(&named, &metadata)) {
                let mut store =
                    Self { undo: Vec::new(), file, path: path.into(), is_new: is_made && metadata.len() == 0 };
                if store.is_new {
                    store.undo.push(UndoOnSignal::create(path, || Ok(()))?.0);
                }
                return Ok(store);
            }
        }
    }

    pub fn name(&self) -> String {
        escape(&self.path)
    }

    pub fn file(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// To be called before this thread writes from `start` on.
    pub fn prepare(&mut self, start: u64) -> Result<()> {
        self.undo.push(UndoOnSignal::cut(&self.file, start)?);
        if start == 0 {
            let new = NewFile { file: self.file()?, path: self.path.clone() };
            durable::sync(&[&new]).into_iter().collect::<io::Result<()>>().context("cannot sync the store")?;
        }
        Ok(())
    }

    /// What has been written is to stay.
    pub fn keep(mut self) {
        self.is_new = false;
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if self.is_new {
            let _ = fs::remove_file(&self.path);
        }
    }
}
