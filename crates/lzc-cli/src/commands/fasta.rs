//! The sequences of a FASTA file, without what people and their editors put around them.

use anyhow::{Result, ensure};
use memchr::memchr2;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Line {
    #[default]
    Blank,
    /// A header or a comment.
    Remark,
    Sequence,
}

/// Filters a file piece by piece. White space and byte order marks are left out, and so is all from `>` or `;` to the
/// next LF or CR. Those two count in the middle of a line too, where a file with no last newline was joined to another.
#[derive(Default)]
pub struct Sequences {
    line: Line,
    /// How many bytes of a byte order mark have just come.
    mark_len: usize,
    has_seen_header: bool,
    /// Whether some of the sequence came before any header.
    pub lacked_header: bool,
    kept: Vec<u8>,
}

impl Sequences {
    /// What the next `piece` adds to the sequences. An empty piece ends the file.
    pub fn of(&mut self, mut piece: &[u8]) -> Result<&[u8]> {
        self.kept.clear();
        if piece.is_empty() {
            self.keep(&[]);
        }
        while !piece.is_empty() {
            let (line, rest) = piece.split_at(memchr2(b'\n', b'\r', piece).unwrap_or(piece.len()));
            // Without an early exit the test is done in vectors.
            let is_letters = line.iter().fold(true, |all, &byte| all & (b'A'..=b'z').contains(&byte));
            if is_letters && !line.is_empty() && self.line != Line::Remark {
                self.keep(line);
            } else {
                line.iter().try_for_each(|&byte| self.sift(byte))?;
            }
            let Some((_, rest)) = rest.split_first() else { break };
            self.keep(&[]);
            (self.line, piece) = (Line::Blank, rest);
        }
        Ok(&self.kept)
    }

    fn sift(&mut self, byte: u8) -> Result<()> {
        if self.line == Line::Remark {
            return Ok(());
        }
        if byte != BYTE_ORDER_MARK[self.mark_len] {
            self.keep(&[]);
        }
        let starts_read = byte == b'@' && self.line == Line::Blank && !self.lacked_header;
        ensure!(!starts_read, "is FASTQ, which --fasta does not read; convert it first, as with `seqtk seq -A`");
        match byte {
            b'>' | b';' => (self.line, self.has_seen_header) = (Line::Remark, self.has_seen_header || byte == b'>'),
            _ if byte == BYTE_ORDER_MARK[self.mark_len] => self.mark_len = (self.mark_len + 1) % BYTE_ORDER_MARK.len(),
            _ if byte.is_ascii_whitespace() => {}
            _ => self.keep(&[byte]),
        }
        Ok(())
    }

    /// Adds `bytes`, after what began as a byte order mark and was none.
    fn keep(&mut self, bytes: &[u8]) {
        for bytes in [&BYTE_ORDER_MARK[..std::mem::take(&mut self.mark_len)], bytes] {
            if !bytes.is_empty() {
                self.kept.extend_from_slice(bytes);
                (self.line, self.lacked_header) = (Line::Sequence, self.lacked_header || !self.has_seen_header);
            }
        }
    }
}

/// Whether a file that starts with `head` is in UTF-16 or UTF-32, with a byte order mark or without.
pub fn has_wide_characters(head: &[u8]) -> bool {
    matches!(
        head,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'>' | b';', 0, ..] | [0, b'>' | b';', ..] | [0, 0, 0xfe, 0xff, ..]
    )
}

/// Whether a file that starts with `head` looks like FASTA: a header, and then a line that is no prose.
pub fn is_likely(head: &[u8]) -> bool {
    let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    let lines = head.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b";"));
    let is_sequence = |line: &[u8]| line.iter().all(|byte| byte.is_ascii_alphabetic() || b"-*".contains(byte));
    lines.next().is_some_and(|line| line.starts_with(b">")) && lines.next().is_some_and(is_sequence)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_pieces_give_the_letters_outside_remarks() {
        // The two last characters start as a byte order mark does.
        let characters = ['>', ';', '\n', '\n', '\r', ' ', '\t', 'A', 'c', '-', '\u{feff}', '\u{fefc}', '\u{f000}'];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let file: String = (0..rng.usize(..30)).map(|_| rng.choice(characters).unwrap()).collect();
            let letters = |line: &str| line.split(['>', ';']).next().unwrap().replace([' ', '\t', '\u{feff}'], "");
            let lines: Vec<_> = file.split(['\n', '\r']).collect();
            let mut sequences = Sequences::default();
            let pieces = file.as_bytes().chunks(rng.usize(1..12)).chain([&[][..]]);
            let kept: Vec<u8> = pieces.flat_map(|piece| sequences.of(piece).unwrap().to_vec()).collect();
            assert_eq!(kept, lines.iter().map(|line| letters(line)).collect::<String>().as_bytes(), "{file:?}");
            let first =
                lines.iter().find(|line| !letters(line).is_empty() || line.split(';').next().unwrap().contains('>'));
            assert_eq!(sequences.lacked_header, first.is_some_and(|line| !letters(line).is_empty()), "{file:?}");
        }
    }
}
