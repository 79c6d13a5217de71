//! What the second decoder met, so that a test can show how much of the format it covers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Each feature with its values; for a yes or no, these are 1 and 0.
const OF_BOTH_VERSIONS: &[(&str, RangeInclusive<usize>)] = &[
    ("further member", 1..=1),
    ("zeros after the last member", 0..=1),
    ("empty member", 0..=1),
    ("member longer than its window", 0..=1),
    ("copy from a whole window back", 1..=1),
    // Kind 0 is the header.
    ("stored block after kind", 0..=3),
    ("streams block after kind", 0..=3),
    ("adaptive block after kind", 0..=3),
    ("block of 4 MiB", 0..=1),
    ("copy overlaps itself", 0..=1),
    ("copy from an earlier block", 0..=1),
    // Streams blocks.
    ("block with the most copies and literals", 0..=1),
    ("block without copies", 0..=1),
    ("block without literals", 0..=1),
    ("literals after the last copy", 0..=1),
    ("fitted literals", 0..=1),
    ("distance mode", 0..=3),
    ("run mode", 0..=2),
    ("length mode", 0..=2),
    ("run context", 0..=7),
    ("length context", 0..=7),
    ("run has raw bits", 0..=1),
    ("length has raw bits", 0..=1),
    ("fitted recent", 0..=3),
    ("fitted near origin", 0..=7),
    ("fitted near width", 1..=12),
    ("distance kind", 0..=5),
    ("distance enters R twice", 0..=1),
    // Symbol streams.
    ("empty symbol stream", 0..=1),
    ("slot bits", 4..=11),
    ("roots by table", 0..=1),
    ("table of one symbol", 0..=1),
    ("count raised to 1", 0..=1),
    ("bits of a choice", 0..=4),
    ("tables switch with contexts", 0..=1),
    ("choice starts within a context", 0..=1),
    ("choice passes to the next context", 0..=1),
    ("zeros before the states", 0..=7),
    // Adaptive blocks.
    ("adaptive flags", 0..=1),
    ("new model replaces one", 0..=1),
    ("model goes on after kind", 1..=3),
    // Kinds 14 and 15 take 8 GiB of output or more.
    ("phrase kind", 0..=13),
    ("literal mixer", 0..=11),
    ("adaptive near origin", 0..=13),
    ("raw fields in a number", 0..=2),
    ("last symbol exceeds its width", 0..=1),
    ("recent distance spelled out", 0..=1),
    ("length class", 0..=15),
    ("length head", 0..=15),
];

const OF_VERSION_2: &[(&str, RangeInclusive<usize>)] = &[
    ("change to version", 1..=2),
    ("bytes of a", 0..=3),
    ("bytes of b", 0..=3),
    ("a has more bytes than it needs", 0..=1),
    ("b has more bytes than it needs", 0..=1),
    ("window has no bound", 0..=1),
    ("window of 2^24 or more", 0..=1),
    ("skipped kind", 8..=15),
    ("skipped record is empty", 0..=1),
    // Terse blocks.
    ("terse block after a terse one", 0..=1),
    ("terse copy repeats the distance", 0..=1),
    ("terse copy after a copy", 0..=1),
    ("terse counts are halved", 0..=1),
    ("line ends in a block of kind", 5..=5),
    ("model goes on after kind", 5..=5),
    // Corrections.
    ("adaptive flags", 2..=3),
    ("obstacle to a joint", 0..=3),
    ("joint is learnt", 0..=1),
    ("table and its trust", 0..=8),
    ("joint after a correction", 0..=1),
    ("sequel", 0..=5),
    // Patches.
    ("patch", 0..=1),
    ("empty reference", 0..=1),
    ("copy from the reference beyond the window", 0..=1),
    ("copy from the reference's first byte", 0..=1),
    ("copy across the reference's end", 0..=1),
    ("predicted byte is in the reference", 1..=1),
    ("predicted byte is out of reach", 1..=1),
    // Line ends.
    ("line ends in a block of kind", 1..=3),
    ("line ends in two blocks in a row", 0..=1),
    ("line end at a block's end", 0..=1),
    ("first run sets the width", 0..=1),
    ("later run sets the width", 0..=1),
    ("run of CRLF", 0..=1),
    ("record with the most runs and line ends", 0..=1),
    // Appended members.
    ("appended member depends on nothing", 0..=1),
    ("reach is all that was left", 0..=1),
    // Turns.
    ("record with several turns", 0..=1),
    ("bytes before a turn", 0..=1),
    ("turn of 1 MiB", 0..=1),
    ("blocks that a turn passes", 0..=2),
    ("the most runs wait for a turn", 0..=1),
    // The line ends of a reference.
    ("the reference loses a line end", 0..=1),
    ("the reference loses its last byte", 0..=1),
    ("run of CRLF in the reference", 0..=1),
    // Packets.
    ("several streams in the reference", 0..=1),
    ("record with several packets", 0..=1),
    ("bytes before a packet", 0..=1),
    ("packet passes its block", 0..=1),
    ("row without a part", 0..=1),
    ("part starts within a byte", 0..=1),
    ("part with context, and greedy", 0..=2),
    ("hashing, twice, plus greedy", 0..=7),
    ("kind of deflate block", 0..=3),
    ("deflate block without its start", 0..=1),
    ("deflate block without its end", 0..=1),
    ("deflate block forgets", 0..=1),
    ("first number of a true token", 0..=2),
    ("source by its number", 0..=1),
    ("leaves added to zlib's tree", 0..=2),
    ("zlib's tree is too deep", 0..=1),
];

#[derive(Default)]
pub struct Features(BTreeMap<(usize, &'static str), u64>);

impl Features {
    pub fn note(&mut self, feature: &'static str, value: impl Into<usize>) {
        *self.0.entry((value.into(), feature)).or_default() += 1;
    }

    fn count(&self, feature: &'static str, value: usize) -> u64 {
        *self.0.get(&(value, feature)).unwrap_or(&0)
    }

    /// The features and values of that version of the format that never occurred.
    pub fn missing(&self, version: u8) -> Vec<(&'static str, usize)> {
        let known = [OF_BOTH_VERSIONS, if version == 1 { &[] } else { OF_VERSION_2 }].concat();
        for (_, feature) in self.0.keys() {
            assert!(known.iter().any(|(name, _)| name == feature), "{feature:?} is not in the list of features");
        }
        let all = known.into_iter().flat_map(|(name, values)| values.map(move |value| (name, value)));
        all.filter(|&(name, value)| self.count(name, value) == 0).collect()
    }
}
