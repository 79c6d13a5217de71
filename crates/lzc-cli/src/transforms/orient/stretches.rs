//! Finds the stretches of bases in any text.

use std::ops::Range;

/// The fewest bytes in a stretch, and in a turn. Shorter ones, such as reads, save less than their turns cost.
pub(crate) const LEAST_STRETCH: usize = 256;
/// So many bytes are looked at, so far apart. That lands in every stretch, and costs other text next to nothing.
const PROBE: usize = 16;
const PROBE_SPACING: usize = LEAST_STRETCH - PROBE;
/// So many bytes are tested at once for being plain bases.
const WIDE: usize = 64;

/// A, C, G and T have a bit each below these two. A line end has none.
const AMBIGUOUS: u8 = 16;
const FOREIGN: u8 = 32;
const CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        classes[byte] = match (byte as u8).to_ascii_uppercase() {
            b'\r' | b'\n' => 0,
            b'A' => 1,
            b'C' => 2,
            b'G' => 4,
            b'T' => 8,
            b'N' | b'R' | b'Y' | b'K' | b'M' | b'B' | b'V' | b'D' | b'H' | b'S' | b'W' => AMBIGUOUS,
            _ => FOREIGN,
        };
        byte += 1;
    }
    classes
};

/// The classes that any of `bytes` has.
fn classes_in(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |classes, &byte| classes | CLASSES[usize::from(byte)])
}

/// The first stretch from `floor` on. It may hold line ends, but starts and ends with a letter.
pub(crate) fn next_stretch(text: &[u8], mut floor: usize) -> Option<Range<usize>> {
    let is_letter = |&byte: &u8| CLASSES[usize::from(byte)] != 0;
    let mut probe = floor;
    loop {
        let probed = text.get(probe..probe + PROBE)?;
        let is_promising = classes_in(&probed[..PROBE / 4]) < AMBIGUOUS && {
            let classes = classes_in(probed);
            classes < AMBIGUOUS && classes.count_ones() >= 3
        };
        if !is_promising {
            probe += PROBE_SPACING;
            continue;
        }
        let start = text[floor..probe].iter().rposition(is_foreign).map_or(floor, |index| floor + index + 1);
        let end = probe + len_of_bases(&text[probe..]);
        let bytes = &text[start..end];
        let stretch = start + bytes.iter().position(is_letter)?..start + bytes.iter().rposition(is_letter)? + 1;
        if stretch.len() >= LEAST_STRETCH {
            return Some(stretch);
        }
        (floor, probe) = (end, end + PROBE_SPACING);
    }
}

fn is_foreign(byte: &u8) -> bool {
    CLASSES[usize::from(*byte)] == FOREIGN
}

/// How many bytes come before the first foreign one.
fn len_of_bases(text: &[u8]) -> usize {
    // Without a table or a branch, this becomes vector instructions.
    let is_plain = |byte: u8| [b'a', b'c', b'g', b't', b'n'].iter().fold(false, |is, &base| is | (byte | 0x20 == base));
    let is_sound =
        |bytes: &&[u8; WIDE]| bytes.iter().fold(true, |all, &it| all & is_plain(it)) || classes_in(*bytes) < FOREIGN;
    let len = WIDE * text.as_chunks().0.iter().take_while(is_sound).count();
    text[len..].iter().position(is_foreign).map_or(text.len(), |index| len + index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_is_found_whole_at_any_offset() {
        let bases = b"GATTACAgattacaCCGT\r\n".repeat(13);
        for lead in 0..2 * PROBE_SPACING {
            let text = [&vec![b'>'; lead][..], b"\nNRY", &bases, b"nW\n\n>", &bases[20..], b"!"].concat();
            let stretch = next_stretch(&text, 0).unwrap();
            assert_eq!(stretch, lead + 1..lead + bases.len() + 6);
            assert_eq!(next_stretch(&text, stretch.end), None);
        }
    }

    #[test]
    fn runs_and_words_are_no_stretches() {
        for text in [&b"A"[..], b"\n", b"N", b"ab", b"AT", b"a cat, a tag "] {
            assert_eq!(next_stretch(&text.repeat(1000), 0), None);
        }
    }
}
