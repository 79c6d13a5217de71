//! The terse code: every field is a few binary decisions, each under a count of its own. It is for blocks of a few
//! hundred phrases, where the fitted code's tables cost more than they save and the adaptive model has too much to learn.

use super::{Block, Destination, Sequence};
use crate::format::Damage;

/// Counts are halved at this sum.
const MOST_COUNTED: u8 = 255;
/// A count stands for this many parts, and an outcome that has never come for `UNSEEN` of them. Less would trust the
/// first outcomes more.
const SEEN: u64 = 5;
const UNSEEN: u64 = 2;
/// The bits of a number's logarithm, and the most that it can be.
const LOG_BITS: u32 = 6;
const MAX_LOG: usize = 47;
/// How many bits of a length after its first have counts. Those of a distance are as good as random.
const COUNTED_LEN_BITS: u32 = 2;

/// How often a decision has been 0 and 1.
type Counts = [u8; 2];

/// The range of numbers that the decisions so far have left, without the leading bytes that are settled.
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// The last number that stands for a 0.
    fn middle(&self, counts: Counts) -> u32 {
        let [zeros, ones] = counts.map(|count| SEEN * u64::from(count) + UNSEEN);
        self.low + (u64::from(self.high - self.low) * zeros / (zeros + ones)) as u32
    }

    /// Takes the side of `middle` that stands for `bit`, counts it, and gives `settled` each byte that is now.
    fn narrow(&mut self, middle: u32, bit: bool, counts: &mut Counts, mut settled: impl FnMut(u8)) {
        (self.low, self.high) = if bit { (middle + 1, self.high) } else { (self.low, middle) };
        counts[usize::from(bit)] += 1;
        if counts[0] + counts[1] == MOST_COUNTED {
            *counts = counts.map(|count| count / 2);
        }
        while (self.low ^ self.high) >> 24 == 0 {
            settled((self.low >> 24) as u8);
            (self.low, self.high) = (self.low << 8, self.high << 8 | 255);
        }
    }
}

/// Where decisions go to or come from. A writer returns the value that it is given, and a reader ignores that.
trait Channel {
    fn bit(&mut self, counts: &mut Counts, bit: bool) -> bool;

    /// The low `bits` of `value`, each under the counts of those before it.
    fn tree(&mut self, counts: &mut [Counts], bits: u32, value: usize) -> usize {
        let leaf = (0..bits)
            .rev()
            .fold(1, |node, bit| 2 * node + usize::from(self.bit(&mut counts[node], value >> bit & 1 == 1)));
        leaf - (1 << bits)
    }

    /// A number from 1, with counts for `counted` bits after its first. A reader may return 0 for damage.
    fn number(&mut self, counts: &mut NumberCounts, counted: u32, value: usize) -> usize {
        let log = self.tree(&mut counts.log, LOG_BITS, value.ilog2() as usize);
        if log > MAX_LOG.min(usize::BITS as usize - 1) {
            return 0;
        }
        let raw = (log as u32).saturating_sub(counted);
        let leading = 1 << (log as u32 - raw) | self.tree(&mut counts.leading[log], log as u32 - raw, value >> raw);
        (0..raw).rev().fold(leading, |sum, bit| 2 * sum + usize::from(self.bit(&mut [0; 2], value >> bit & 1 == 1)))
    }
}

struct NumberCounts {
    log: [Counts; 1 << LOG_BITS],
    leading: [[Counts; 1 << COUNTED_LEN_BITS]; MAX_LOG + 1],
}

struct Model {
    /// These two have counts after a literal and after a copy.
    is_copy: [Counts; 2],
    is_repeat: [Counts; 2],
    literals: [Counts; 256],
    distances: NumberCounts,
    lens: NumberCounts,
    after_copy: bool,
    distance: usize,
}

impl Model {
    fn new() -> Self {
        let [distances, lens] = [(); 2].map(|()| NumberCounts { log: [[0; 2]; _], leading: [[[0; 2]; _]; _] });
        let (is_copy, is_repeat, literals) = ([[0; 2]; 2], [[0; 2]; 2], [[0; 2]; 256]);
        Self { is_copy, is_repeat, literals, distances, lens, after_copy: false, distance: 1 }
    }

    fn is_copy(&mut self, channel: &mut impl Channel, is_copy: bool) -> bool {
        channel.bit(&mut self.is_copy[usize::from(self.after_copy)], is_copy)
    }

    fn literal(&mut self, channel: &mut impl Channel, byte: u8) -> u8 {
        self.after_copy = false;
        channel.tree(&mut self.literals, 8, byte.into()) as u8
    }

    /// A copy's distance and length.
    fn copy(&mut self, channel: &mut impl Channel, distance: usize, len: usize) -> (usize, usize) {
        if !channel.bit(&mut self.is_repeat[usize::from(self.after_copy)], distance == self.distance) {
            self.distance = channel.number(&mut self.distances, 0, distance);
        }
        self.after_copy = true;
        (self.distance, channel.number(&mut self.lens, COUNTED_LEN_BITS, len))
    }
}

struct Writer {
    interval: Interval,
    payload: Vec<u8>,
}

impl Channel for Writer {
    fn bit(&mut self, counts: &mut Counts, bit: bool) -> bool {
        self.interval.narrow(self.interval.middle(*counts), bit, counts, |byte| self.payload.push(byte));
        bit
    }
}

/// The payload of `block`.
pub(crate) fn write(block: &Block) -> Vec<u8> {
    let (mut writer, mut model) = (Writer { interval: Interval::WHOLE, payload: Vec::new() }, Model::new());
    let mut rest = &block.text[block.range.clone()];
    for &Sequence { run, len, distance } in
        block.sequences.iter().chain([&Sequence { run: u32::MAX, len: 0, distance: 0 }])
    {
        let (literals, after) = rest.split_at(rest.len().min(run as usize));
        for &byte in literals {
            model.is_copy(&mut writer, false);
            model.literal(&mut writer, byte);
        }
        if len > 0 {
            model.is_copy(&mut writer, true);
            model.copy(&mut writer, distance, len as usize);
        }
        rest = &after[len as usize..];
    }
    // The two ends differ in their first byte, so this one, with zeros after it, lies between them.
    writer.payload.push((writer.interval.low >> 24) as u8 + 1);
    writer.payload
}

struct TerseReader<'a> {
    interval: Interval,
    payload: &'a [u8],
    /// How many bytes are settled, and the four after them.
    settled: usize,
    code: u32,
}

impl Channel for TerseReader<'_> {
    fn bit(&mut self, counts: &mut Counts, _: bool) -> bool {
        let middle = self.interval.middle(*counts);
        let bit = self.code > middle;
        self.interval.narrow(middle, bit, counts, |_| {
            self.code = self.code << 8 | u32::from(self.payload.get(self.settled + 4).copied().unwrap_or(0));
            self.settled += 1;
        });
        bit
    }
}

/// Fills the block at `cursor` from its payload.
pub(crate) fn read(payload: &[u8], cursor: &mut impl Destination) -> Result<(), Damage> {
    read_phrases(payload, cursor.remaining(), |phrase| {
        match phrase {
            Coded::Literal(byte) => cursor.push(byte),
            Coded::Copy { distance, len } => cursor.copy(distance, len)?,
        }
        Ok(())
    })
}

/// A phrase as the code has it.
pub(super) enum Coded {
    Literal(u8),
    Copy { distance: usize, len: usize },
}

/// Gives `take` the phrases of a block of `size` bytes.
pub(super) fn read_phrases(
    payload: &[u8],
    size: usize,
    mut take: impl FnMut(Coded) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let code = u32::from_be_bytes(std::array::from_fn(|index| payload.get(index).copied().unwrap_or(0)));
    let (mut reader, mut model) = (TerseReader { interval: Interval::WHOLE, payload, settled: 0, code }, Model::new());
    let mut done = 0;
    while done < size && reader.settled < payload.len() {
        if !model.is_copy(&mut reader, false) {
            take(Coded::Literal(model.literal(&mut reader, 0)))?;
            done += 1;
            continue;
        }
        match model.copy(&mut reader, 1, 1) {
            (0, _) | (_, 0) => return Err(Damage::Bits),
            (_, len) if len > size - done => {
                return Err(Damage::Size { part: "block", stored: size as u64, actual: done as u64 + len as u64 });
            }
            (distance, len) => {
                take(Coded::Copy { distance, len })?;
                done += len;
            }
        }
    }
    if done == size && reader.settled + 1 == payload.len() { Ok(()) } else { Err(Damage::Bits) }
}
