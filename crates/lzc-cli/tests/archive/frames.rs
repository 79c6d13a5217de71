//! What a read of a seekable archive touches.

use lzc_cli::Code;

use crate::parts::{open, range_of, seekable};
use crate::{compress, options, random};

/// Words of a small vocabulary, whose latest occurrences lead back through all of the text.
fn prose(len: usize) -> Vec<u8> {
    let (mut rng, vocabulary) = (fastrand::Rng::with_seed(1), random(2, 12_000));
    (0..len / 12).flat_map(|_| &vocabulary[12 * rng.usize(..1000)..][..12]).copied().collect()
}

#[test]
fn a_read_stays_within_a_frame_and_that_of_a_long_source() {
    let first = prose(300_000);
    let mut second = first.clone();
    second.iter_mut().step_by(500).for_each(|byte| *byte ^= 1);
    let text = [&first[..], &second].concat();
    for (level, code) in (1..=9).map(|level| (level, Code::Auto)).chain([(6, Code::Delta)]) {
        let options = seekable(options(level, code)).with_limits(1 << 22, 1 << 16);
        let archive = compress(&text, &options);
        assert!(archive.len() < compress(&first, &options).len() / 10 * 11, "level {level} lost the long copies");
        for (start, most_blocks) in [(290_000, 1), (590_100, 3)] {
            let mut reader = open(&archive);
            assert!(range_of(&mut reader, start..start + 200).unwrap() == text[start..start + 200]);
            let ways = reader.ways();
            assert!(ways.blocks_in_order == 0 && ways.blocks_followed <= most_blocks, "level {level} {ways}");
        }
    }
}
