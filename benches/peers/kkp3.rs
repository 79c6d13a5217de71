//! The peer of the exact engines: libsais, then KKP3 (Kärkkäinen, Kempa and Puglisi), on one thread and in 13n bytes.
//!
//! It gets the same huge pages, prefetching and word-wise comparison as lzc, so that the ratios compare algorithms.
//! `kkp3 FILE` prints the number of phrases and the seconds of each phase as JSON.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::time::Instant;

use libsais::SuffixArrayConstruction;
use lz_core::internal::{AHEAD, Pages, common_prefix, prefetch};

const NONE: i32 = -1;
const PAGE: usize = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let start = Instant::now();
    let mut file = File::open(std::env::args_os().nth(1).ok_or("usage: kkp3 FILE")?)?;
    let len = i32::try_from(file.metadata()?.len()).map_err(|_| "the file must be shorter than 2 GiB")? as usize;
    let mut text = Pages::<u8>::zeroed(len)?;
    file.read_exact(&mut text)?;
    let read = Instant::now();

    // Touched now, while the memory that the driver has warmed up is still at hand.
    let mut neighbours = Pages::<[i32; 2]>::zeroed(len)?;
    neighbours.iter_mut().step_by(PAGE / size_of::<[i32; 2]>()).for_each(|pair| *pair = [NONE; 2]);
    let allocated = Instant::now();

    let mut suffixes = Pages::<i32>::zeroed(len)?;
    SuffixArrayConstruction::for_text(&text[..]).in_borrowed_buffer(&mut suffixes[..]).single_threaded().run()?;
    let sorted = Instant::now();

    find_earlier_neighbours(&mut suffixes, &mut neighbours);
    let (phrases, source_sum) = count_phrases(&text, &neighbours);

    let [reading, indexing, parsing] =
        [read - start, sorted - allocated, allocated - read + sorted.elapsed()].map(|time| time.as_secs_f64());
    let phases = serde_json::json!({ "reading": reading, "indexing": indexing, "parsing": parsing });
    println!("{}", serde_json::json!({ "phrases": phrases, "source_sum": source_sum, "phase_seconds": phases }));
    Ok(())
}

/// For each position, the nearest suffix on either side in sorted order that starts earlier.
///
/// The stack of pending positions overwrites the part of the suffix array that has been read.
fn find_earlier_neighbours(suffixes: &mut [i32], neighbours: &mut [[i32; 2]]) {
    let (mut depth, mut top) = (0usize, NONE);
    for row in 0..=suffixes.len() {
        for distance in AHEAD {
            if let Some(&coming) = suffixes.get(row + distance) {
                prefetch(neighbours, coming as usize);
            }
        }
        let position = suffixes.get(row).copied().unwrap_or(NONE);
        while top > position {
            depth -= 1;
            let below = suffixes[depth];
            neighbours[top as usize] = [below, position];
            top = below;
        }
        if position != NONE {
            suffixes[depth] = top;
            (depth, top) = (depth + 1, position);
        }
    }
}

/// The number of phrases, and the sum of their sources so that choosing them is part of the work.
fn count_phrases(text: &[u8], neighbours: &[[i32; 2]]) -> (u64, u64) {
    let (mut position, mut phrases, mut source_sum) = (0, 0, 0u64);
    while position < text.len() {
        let [before, after] = neighbours[position].map(|source| match source {
            NONE => (0, 0),
            _ => (common_prefix(&text[source as usize..], &text[position..]), source),
        });
        let (len, source) = before.max(after);
        source_sum += source as u64;
        position += len.max(1);
        phrases += 1;
    }
    (phrases, source_sum)
}
