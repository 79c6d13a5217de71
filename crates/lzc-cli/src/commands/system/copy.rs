//! A copy of what can be read only once, in a file with no name.

use std::fs::File;
use std::io::{self, Read};

use anyhow::{Context, Result, ensure};

use super::process::temporary_directory;
use crate::commands::messages::escape;
use crate::size::Size;

/// Returns the copy and its length, which `disk` caps.
pub fn copy_of(what: &str, mut stream: impl Read, disk: Option<u64>) -> Result<(File, u64)> {
    let (directory, most) = (temporary_directory(), disk.unwrap_or(u64::MAX));
    let mut copy = || {
        let mut file = tempfile::tempfile_in(&directory)?;
        let len = io::copy(&mut stream.by_ref().take(most), &mut file)?;
        ensure!(len < most || stream.read(&mut [0])? == 0, "--disk allows only {}", Size(most));
        Ok((file, len))
    };
    copy().with_context(|| format!("cannot copy {what} to a temporary file in {}", escape(&directory)))
}
