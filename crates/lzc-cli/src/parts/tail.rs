//! Tells the tail that a cut-off append has left from damage to what was stored.
//!
//! An append syncs all else before it writes its trailer. So a member that has a trailer, even a damaged one, was stored.

use std::io::{Read, Seek};

use super::blocks::Blocks;
use crate::format::{DecodeError, LONGEST_ENDING, TRAILER_SIZES, ends_with_trailer, may_start_append};

/// Where the torn tail starts, if the archive has one and nothing else is wrong with its heads.
pub(crate) fn torn_tail<R: Read + Seek>(blocks: &Blocks<R>) -> Result<Option<u64>, DecodeError> {
    let (file, members) = (&blocks.file, &blocks.layout.members);
    let [fault] = &blocks.layout.faults[..] else { return Ok(None) };
    let read = |start| file.bytes_at(start, LONGEST_ENDING).map_err(DecodeError::Read);
    let is_append = match members.last().map(|last| (last.opening.start, last.opening.header.appended.is_some())) {
        Some((start, _)) if start > fault.start => false,
        Some((start, is_appended)) if start == fault.start => is_appended,
        // After a power cut, what was never written reads as zeros.
        last => match without_last_zeros(&read(fault.start)?) {
            [] => last.is_some_and(|(_, is_appended)| is_appended),
            written => may_start_append(written),
        },
    };
    let was_stored = match fault.error {
        DecodeError::Truncated { .. } => false,
        DecodeError::Damaged { offset, .. } | DecodeError::TrailingBytes { offset } => {
            let ending = read(file.len().saturating_sub(LONGEST_ENDING as u64))?;
            let is_at_trailer = offset > fault.start && TRAILER_SIZES.contains(&(file.len() - offset));
            is_at_trailer && !ending.ends_with(&[0; 4]) || ends_with_trailer(&ending)
        }
        _ => true,
    };
    Ok((is_append && !was_stored).then_some(fault.start))
}

fn without_last_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
