//! `--patch-from`: the reference, and the file that must not be lost.

use std::fs::{File, Metadata};
use std::io::{IsTerminal, Seek};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::messages::escape;
use super::signatures::{HEAD_LEN, compressed_format};
use super::system::copy::copy_of;
use super::system::process::Blocking;
use super::system::start::inherited;
use crate::Reference;

pub struct PatchFrom {
    pub reference: Reference,
    pub name: String,
    /// The temporary space that its copy takes, if it needed one.
    pub copied: u64,
    compressed: Option<&'static str>,
    metadata: Metadata,
}

impl PatchFrom {
    /// Opens the reference. One that can be read only once, such as `<(...)`, is copied to a file with no name, of at
    /// most `disk` bytes.
    pub fn open(path: &Path, disk: Option<u64>) -> Result<Self> {
        let (name, file) = match path == "-" {
            true => ("on standard input".into(), inherited(libc::STDIN_FILENO)),
            false => (escape(path), File::open(path)),
        };
        let mut file = file.with_context(|| format!("cannot open the reference {name}"))?;
        let metadata = file.metadata()?;
        let kind = metadata.file_type();
        ensure!(!kind.is_dir(), "the reference {name} is a directory");
        ensure!(!file.is_terminal(), "the reference {name} is a terminal");
        let mut copied = 0;
        if !kind.is_file() && !kind.is_block_device() || file.stream_position().is_ok_and(|position| position > 0) {
            (file, copied) = copy_of(&format!("the reference {name}"), Blocking(&file), disk)?;
        }
        let mut start = [0; HEAD_LEN];
        let compressed = file.read_at(&mut start, 0).ok().and_then(|len| compressed_format(&start[..len]));
        let reference = Reference::from_file(file).with_context(|| format!("cannot read the reference {name}"))?;
        Ok(Self { reference, name, copied, compressed, metadata })
    }

    /// Why a patch against this reference would save nothing, and what to do.
    pub fn uselessness(&self, inflates: bool) -> Option<String> {
        let name = &self.name;
        if self.reference.size() == 0 {
            return Some(format!(
                "the reference {name} is empty, so the patch saves nothing; check it, or leave out --patch-from"
            ));
        }
        let format = self.compressed?;
        let advice = match format {
            "gzip" | "zip" if inflates => return None,
            "zip" => "unpack it, or add --inflate".into(),
            "gzip" => "unpack it, as with --patch-from <(gzip -dc FILE), or add --inflate".into(),
            _ => format!("unpack it, as with --patch-from <({format} -dc FILE)"),
        };
        Some(format!("the reference {name} is in {format} format, so the patch may save little; {advice}"))
    }

    /// Whether the stream that `other` describes was read to its end for the reference.
    pub fn has_drained(&self, other: &Metadata) -> bool {
        other.file_type().is_fifo() && (self.metadata.dev(), self.metadata.ino()) == (other.dev(), other.ino())
    }

    /// Whether writing to, or removing, the file that `other` describes would harm the reference.
    pub fn is_stored_in(&self, other: &Metadata) -> bool {
        let (ours, kind) = (&self.metadata, other.file_type());
        kind.is_file() && (ours.dev(), ours.ino()) == (other.dev(), other.ino())
            || kind.is_block_device() && ours.file_type() == kind && ours.rdev() == other.rdev()
    }
}
