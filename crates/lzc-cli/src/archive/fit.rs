//! The history of a member that is decoded, set up as the options allow.

use super::decode_options::DecodeOptions;
use crate::format::{DecodeError, Header};
use crate::history::{Disk, History, InPlace};
use crate::ledger::DecoderLedger;

/// How one member will be decoded under a limit.
#[derive(Debug)]
pub(super) struct Fit(DecoderLedger);

impl Fit {
    pub fn new(header: Header, options: &DecodeOptions) -> Self {
        Self(DecoderLedger::new(header.window, options.memory, options.spool_directory.is_some()))
    }

    /// Fails if `len` bytes of the member cannot be decoded.
    pub fn allows(&self, len: u64) -> Result<(), DecodeError> {
        self.0.allows(len)
    }

    /// Starts the member's history, in the buffer of the last one. A patch's reference is read through and compared.
    pub fn start(
        &self,
        header: Header,
        options: &DecodeOptions,
        in_place: Option<InPlace>,
        history: &mut Option<History>,
    ) -> Result<(), DecodeError> {
        let reference = match (header.reference, &options.reference) {
            (None, _) => None,
            (Some(expected), None) => return Err(DecodeError::MissingReference { expected }),
            (Some(expected), Some(given)) if given.size() != expected.size => {
                return Err(DecodeError::WrongReference { expected, size: given.size() });
            }
            (Some(_), Some(given)) => Some(given.clone()),
        };
        let directory = options.spool_directory.clone().filter(|_| self.0.uses_disk);
        let mut disk = Disk::new(reference, header.window, directory, self.0.shares);
        in_place.into_iter().for_each(|in_place| disk.use_in_place(in_place));
        if let Some(expected) = header.reference
            && disk.keep_reference()? != expected
        {
            return Err(DecodeError::WrongReference { expected, size: expected.size });
        }
        match history {
            Some(history) => history.restart(self.0.extent, disk)?,
            None => *history = Some(History::new(self.0.extent, disk)),
        }
        Ok(())
    }
}
