//! Tells a tar from a FASTA file by its start, and finds its entries as the bytes pass.

use super::entry::Entry;
use super::fasta::FastaScanner;
use super::tar::{BLOCK, TarScanner, header_in};

/// The entries do not depend on how the bytes are cut. Each is found once all of it has passed.
#[derive(Debug)]
pub(crate) enum Scanner {
    Starting { position: u64, start: Vec<u8> },
    Tar(TarScanner),
    Fasta(FastaScanner),
    Neither,
}

impl Scanner {
    pub fn starting_at(position: u64) -> Self {
        Self::Starting { position, start: Vec::new() }
    }

    pub fn push(&mut self, bytes: &[u8], found: &mut dyn FnMut(Entry)) {
        match self {
            Self::Starting { start, .. } => {
                let (part, rest) = bytes.split_at(bytes.len().min(BLOCK - start.len()));
                start.extend_from_slice(part);
                if start.len() == BLOCK {
                    self.decide(found);
                    self.push(rest, found);
                }
            }
            Self::Tar(tar) => tar.push(bytes, found),
            Self::Fasta(fasta) => fasta.push(bytes, found),
            Self::Neither => {}
        }
    }

    /// Whether no further bytes can give an entry.
    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Neither) || matches!(self, Self::Tar(tar) if tar.has_ended())
    }

    /// Whether the bytes of a following member may be the rest of these, as when a file was compressed in parts.
    pub fn may_go_on(&mut self, found: &mut dyn FnMut(Entry)) -> bool {
        self.decide(found);
        !self.has_ended() && !matches!(self, Self::Tar(tar) if tar.is_between_files())
    }

    /// Ends the bytes, and starts on others at `position`.
    pub fn restart(&mut self, position: u64, found: &mut dyn FnMut(Entry)) {
        self.decide(found);
        if let Self::Fasta(fasta) = self {
            fasta.finish(found);
        }
        *self = Self::starting_at(position);
    }

    fn decide(&mut self, found: &mut dyn FnMut(Entry)) {
        let Self::Starting { position, start } = self else { return };
        let (position, start) = (*position, std::mem::take(start));
        *self = match start.first() {
            _ if header_in(&start).is_some() => Self::Tar(TarScanner::starting_at(position)),
            Some(b'>') => Self::Fasta(FastaScanner::starting_at(position)),
            _ => Self::Neither,
        };
        self.push(&start, found);
    }
}
