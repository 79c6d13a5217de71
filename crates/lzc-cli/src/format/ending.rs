//! What can be told from the bytes at either end of a member alone.

use std::ops::RangeInclusive;

use memchr::memmem;

use super::layout::*;

/// The bytes that a trailer can take.
pub(crate) const TRAILER_SIZES: RangeInclusive<u64> = 7..=13;
/// The most bytes in a footer and the trailer after it.
pub(crate) const LONGEST_ENDING: usize = 5 + HEAD_CHECK + FOOTER_PAYLOAD + CHECK + *TRAILER_SIZES.end() as usize;

/// Where the last bytes of a member have the head of a footer, and its payload, which is yet to be checked.
pub(crate) fn footer_in(ending: &[u8]) -> Option<(usize, &[u8])> {
    let mut head = Vec::new();
    Head { kind: NOTE, fields: [Note::Footer.number(), FOOTER_PAYLOAD as u32] }.append_to(&mut head);
    let start = memmem::find(ending, &head)?;
    Some((start, ending.get(start + head.len() + HEAD_CHECK..)?.get(..FOOTER_PAYLOAD)?))
}

/// Whether `bytes` end with the check of a record and a trailer that continues it.
pub(crate) fn ends_with_trailer(bytes: &[u8]) -> bool {
    TRAILER_SIZES.filter_map(|size| bytes.len().checked_sub(CHECK + size as usize)).any(|start| {
        let (before, trailer) = bytes[start..bytes.len() - CHECK].split_at(CHECK);
        let (head, stored) = trailer.split_at(trailer.len() - HEAD_CHECK);
        let check = next_check(little_endian(before) as u32, head).to_le_bytes();
        // Zeros that were never written must not pass for one.
        head[0] >> 4 == TRAILER
            && Head::len_of(head[0]) == head.len()
            && *stored == check[..HEAD_CHECK]
            && before != [0; CHECK]
    })
}

/// Whether `bytes` are the start, and less than all, of the header of an appended member.
pub(crate) fn may_start_append(bytes: &[u8]) -> bool {
    let (start, rest) = bytes.split_at(bytes.len().min(MAGIC.len() + 1));
    let is_short =
        |tag: u8| tag >> 4 == APPENDED && rest.len() < Head::len_of(tag) + HEAD_CHECK + size_of::<u64>() + CHECK;
    [MAGIC.as_slice(), &[VERSION]].concat().starts_with(start) && rest.first().is_none_or(|&tag| is_short(tag))
}
