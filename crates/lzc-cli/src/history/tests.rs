//! The history against a plain copy of all its bytes.

use std::io::Write;
use std::sync::Arc;

use super::*;
use crate::codes::Destination;
use crate::format::MAX_WINDOW;
use crate::transforms::Edits;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

fn history(extent: Extent, disk: u64) -> History {
    let space = TemporarySpace::new(std::env::temp_dir(), Some(disk));
    let mut backing = Backing::new(None, BackingShares { cache: 64 * KIB, list: KIB }, Some(space));
    backing.allow_spool();
    History::new(extent, backing)
}

/// Appends a block of noise, zeros and copies from up to `reach` bytes back, and sees that one byte further is refused.
fn append(history: &mut History, all: &mut Vec<u8>, reach: usize, rng: &mut fastrand::Rng) {
    let (start, size) = (all.len(), rng.usize(1..100 * KIB));
    let mut cursor = history.append(size).unwrap();
    assert!(cursor.copy(reach + 1, 1).is_err() && cursor.byte_at(reach + 1).is_none());
    while cursor.remaining() > 0 {
        let (at, len) = (all.len(), rng.usize(1..30 * KIB).min(cursor.remaining()));
        all.resize(at + len, 0);
        if reach > 0 && rng.bool() {
            let distance = if rng.u8(..4) == 0 { reach } else { rng.usize(1..=reach) };
            (at..at + len).for_each(|position| all[position] = all[position - distance]);
            cursor.copy(distance, len).unwrap();
        } else {
            // Long stretches of zeros come and go.
            if at / MIB % 3 != 1 && rng.bool() {
                rng.fill(&mut all[at..]);
            }
            cursor.extend(&all[at..]);
        }
    }
    drop(cursor);
    history.backing.check().unwrap();
    assert!(history.text().ends_with(&all[start..]));
}

#[test]
fn copies_are_right_wherever_their_sources_lie() {
    let (rng, window) = (&mut fastrand::Rng::with_seed(1), 7 * MIB + 5);
    // All in the spool, some in memory, all in memory; and the file holding none, a part or all.
    for (capacity, in_file, disk) in [(MIB, 0, 12), (4 * MIB, 0, 10), (13 * MIB, 0, 0), (4 * MIB, 3, 10), (MIB, 99, 1)]
    {
        let extent = Extent::new(window as u64, capacity, PAGE).with_laps(300 * KIB, MIB);
        let (mut history, mut all) = (history(extent, disk << 20), Vec::new());
        let file = Arc::new(tempfile::tempfile().unwrap());
        history.backing.use_in_place(InPlace::new(Arc::clone(&file), 0));
        while all.len() < 20 * MIB {
            let start = all.len();
            // More edits than the map has memory for.
            let turns = vec![0..0; if start >= in_file * MIB { KIB } else { 0 }];
            history.backing.note_edits(start as u64, &Edits { turns, ..Edits::default() });
            append(&mut history, &mut all, start.min(window), rng);
            (&*file).write_all(&all[start..]).unwrap();
        }
    }
}

#[test]
fn a_member_goes_on_from_its_reach_in_little_memory() {
    let (rng, mut all) = (&mut fastrand::Rng::with_seed(2), Vec::new());
    let mut history = history(Extent::new(500_000, 800 * KIB, PAGE), 0);
    while all.len() < 2 * MIB {
        let reach = all.len().min(500_000);
        append(&mut history, &mut all, reach, rng);
    }
    assert_eq!(history.reach(), 500_000);
    for member in 0..100 {
        let reach = history.reach().min([500_000, 400_000, 500_000, 1, 500_000, 500_000, 0][member % 7]);
        history.go_on(reach, Extent::new(MAX_WINDOW, 64 * MIB, PAGE).with_laps(300 * KIB, usize::MAX));
        let first = all.len() - reach as usize;
        for _ in 0..rng.usize(..6) {
            let reach = all.len() - first;
            append(&mut history, &mut all, reach, rng);
        }
        assert!(history.reach() == (all.len() - first) as u64 && history.text().len() < 2 * MIB);
    }
}

#[test]
fn zeros_take_neither_memory_nor_a_spool() {
    let mut history = history(Extent::new(MAX_WINDOW, 8 * MIB, PAGE).with_laps(MIB, usize::MAX), 0);
    history.append(1).unwrap().push(7);
    for _ in 0..200 {
        history.append(256 * KIB).unwrap().extend(&[0; 256 * KIB]);
        assert!(history.text().len() <= MIB);
    }
    let mut cursor = history.append(1).unwrap();
    assert_eq!([1, 30 * MIB, 50 * MIB + 1].map(|distance| cursor.byte_at(distance)), [0, 0, 7].map(Some));
}
