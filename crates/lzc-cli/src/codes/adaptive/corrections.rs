//! Corrections: four bytes that equal those at the latest distance but for a difference that can be guessed.
//!
//! Two builds of a program, or two like functions in one, differ mostly in addresses, and what lies close together has
//! moved by the same amount. So the model remembers how far each region has moved. It knows no instruction set.

use std::cell::RefCell;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};
use lz_core::internal::{OutOfMemory, Pages};

use super::blend::hash;
use crate::codes::pricing::WORD;

/// How many words are guessed at a joint.
const GUESSES: usize = 4;
/// How many values [`Guesses::trust`] has.
pub const TRUSTS: usize = 3 * 3 * 3 * 2;

/// The tables hold the moves of single targets, of regions of targets, and of regions of absolute addresses.
const TABLES: usize = 3;
/// More entries hold more targets, and miss the cache more.
const TABLE_BITS: u32 = 14;
/// A region has 2^this bytes. Smaller ones follow the moves more exactly, but each must be learnt.
const REGION_BITS: u32 = 12;

pub const GUESSER_MEMORY: usize = (TABLES << TABLE_BITS) * size_of::<Entry>();

/// Whether `bytes` may hold addresses. Looking for corrections in text would only take time.
pub fn may_hold_addresses(bytes: &[u8]) -> bool {
    const SAMPLES: usize = 1024;
    /// More than one sample in this many must be a byte that text lacks. Machine code has several times as many.
    const LEAST_SHARE: usize = 64;
    // An odd stride meets every field of a table.
    let sample = bytes.iter().step_by((bytes.len() / SAMPLES) | 1);
    let len = sample.len();
    // Zero is left out, since it pads a tar of texts.
    sample.filter(|byte| matches!(byte, 1..=8 | 0xf8..)).count() * LEAST_SHARE > len
}

/// The word at `text[position]`, unless the text ends before it does.
#[inline(always)]
pub fn word_at(text: &[u8], position: usize) -> Option<u32> {
    text.get(position..)?.first_chunk::<WORD>().copied().map(u32::from_le_bytes)
}

/// The end of a copy or of a correction, where a correction may follow. All sums wrap around.
#[derive(Clone, Copy)]
pub struct Joint {
    position: u32,
    distance: u32,
    /// The word at that distance.
    old: u32,
}

impl Joint {
    #[inline(always)]
    pub fn new(position: usize, distance: usize, old: [u8; WORD]) -> Self {
        Self { position: position as u32, distance: distance as u32, old: u32::from_le_bytes(old) }
    }

    /// The key for each table. Taken for a relative address, the old word points to a *target*.
    #[inline(always)]
    fn keys(self) -> [u32; TABLES] {
        let target = self.position.wrapping_sub(self.distance).wrapping_add(self.old);
        [target, target >> REGION_BITS, self.old >> REGION_BITS]
    }
}

/// What the word at a joint may be, likeliest first.
pub struct Guesses {
    pub joint: Joint,
    pub words: [u32; GUESSES],
    /// How well each table knew its key, and whether the first two guesses agree.
    pub trust: usize,
}

impl Guesses {
    /// The first guess that gives `word`, unless a copy gives it too.
    #[inline(always)]
    pub fn rank_of(&self, word: u32) -> Option<usize> {
        self.words.iter().position(|&guess| guess == word).filter(|_| word != self.joint.old)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    amount: u32,
    /// The low bits of the key.
    tag: u16,
    /// 0 if unused, 1 if the amount was seen once, 2 if more often.
    trust: u16,
}

impl Entry {
    #[inline(always)]
    fn place(table: usize, key: u32) -> usize {
        (table << TABLE_BITS) + hash(key as usize, TABLE_BITS)
    }

    #[inline(always)]
    fn trust_for(self, key: u32) -> usize {
        usize::from(self.trust) * usize::from(self.tag == key as u16)
    }
}

#[derive(Clone, Copy, Default)]
struct Latest {
    difference: u32,
    /// How far the target has moved, if the word is a relative address.
    shift: u32,
}

/// What has been learnt of the moves.
pub struct Guesser {
    entries: Pages<Entry>,
    latest: Latest,
    /// Until it has learnt, its pages are untouched, and cost text neither time nor memory.
    has_learnt: bool,
}

thread_local! {
    /// Entries that this thread is done with, and whether they hold anything. They spare a small input a mapping.
    static SPARE: RefCell<Option<(Pages<Entry>, bool)>> = const { RefCell::new(None) };
}

impl Drop for Guesser {
    fn drop(&mut self) {
        // A thread that is ending has no use for them.
        let _ = SPARE.try_with(|spare| spare.replace(Some((std::mem::take(&mut self.entries), self.has_learnt))));
    }
}

impl Guesser {
    pub fn new() -> Result<Self, OutOfMemory> {
        let (entries, has_learnt) = match SPARE.try_with(RefCell::take) {
            Ok(Some(spare)) => spare,
            _ => (Pages::zeroed(TABLES << TABLE_BITS)?, false),
        };
        let mut guesser = Self { entries, latest: Latest::default(), has_learnt };
        guesser.reset();
        Ok(guesser)
    }

    pub fn reset(&mut self) {
        if std::mem::take(&mut self.has_learnt) {
            self.entries.fill(Entry::zeroed());
            self.latest = Latest::default();
        }
    }

    pub fn try_clone(&self) -> Result<Self, OutOfMemory> {
        let mut clone = Self::new()?;
        clone.copy_from(self);
        Ok(clone)
    }

    pub fn copy_from(&mut self, other: &Self) {
        if other.has_learnt {
            self.entries.copy_from_slice(&other.entries);
            (self.latest, self.has_learnt) = (other.latest, true);
        } else {
            self.reset();
        }
    }

    #[inline(always)]
    pub fn guess(&self, joint: Joint) -> Guesses {
        let keys = joint.keys();
        let known = |table: usize| {
            let entry = self.entries[Entry::place(table, keys[table])];
            (entry.amount, entry.trust_for(keys[table]))
        };
        let [(of_target, target_trust), (of_region, region_trust), (difference, absolute_trust)] =
            [known(0), known(1), known(2)];
        let shift = select_unpredictable(region_trust > 0, of_region, self.latest.shift);
        let shift = select_unpredictable(target_trust > 0, of_target, shift);
        let same_target = joint.old.wrapping_sub(joint.distance);
        let words = [
            same_target.wrapping_add(shift),
            joint.old.wrapping_add(difference),
            joint.old.wrapping_add(self.latest.difference),
            same_target,
        ];
        let trust = 2 * (9 * target_trust + 3 * region_trust + absolute_trust) + usize::from(words[0] == words[1]);
        Guesses { joint, words, trust }
    }

    /// Notes that `word` followed `joint`.
    #[inline(always)]
    pub fn learn(&mut self, joint: Joint, word: u32) {
        let difference = word.wrapping_sub(joint.old);
        if difference == 0 {
            return;
        }
        let shift = difference.wrapping_add(joint.distance);
        for (table, (key, amount)) in joint.keys().into_iter().zip([shift, shift, difference]).enumerate() {
            let entry = &mut self.entries[Entry::place(table, key)];
            let is_confirmed = (entry.trust_for(key) > 0) & (entry.amount == amount);
            *entry = Entry { amount, tag: key as u16, trust: 1 + u16::from(is_confirmed) };
        }
        (self.latest, self.has_learnt) = (Latest { difference, shift }, true);
    }
}

/// Takes a coder from joint to joint of one block. The word of each is learnt at the next, where a decoder has it too.
#[derive(Default)]
pub struct Joints(Option<(usize, Joint)>);

impl Joints {
    /// Moves on to the joint that follows the block's bytes `written`.
    #[inline(always)]
    pub fn next(&mut self, guesser: &mut Guesser, joint: Joint, written: &[u8]) -> Guesses {
        if let Some((offset, last)) = self.0.replace((written.len(), joint))
            && let Some(word) = word_at(written, offset)
        {
            guesser.learn(last, word);
        }
        guesser.guess(joint)
    }
}
