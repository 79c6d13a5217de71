//! What goes on from step to step and from file to file, at the levels that search for the cheapest path.

use std::sync::mpsc::channel;

use lz_core::{Engine, Phase};
use lzc_cli::{Code, Encoder, Reference};

use crate::texts::{mixed, random};
use crate::{MIB, compress, decode, options, round_trip};

#[test]
fn suffix_arrays_that_are_sorted_at_once_give_the_archive_of_one_thread() {
    // Five bits a byte have no long repeats and are no noise, so all of it is sorted. A step of level 4 has 4 MiB.
    let text: Vec<u8> = random(1, 4 * MIB + 100_000).into_iter().map(|byte| byte % 32).collect();
    let mut options = options(4, Code::Auto);
    options.engine = Engine::SuffixArray;
    let alone = compress(&text, &options);

    options.threads = 3;
    let (mut encoder, (sender, sorted)) = (Encoder::new(Vec::new(), &options).unwrap(), channel());
    encoder.on_progress(move |at| _ = (at.phase == Phase::Indexing).then(|| sender.send(at.window_len)));
    encoder.read_from(&text[..]).unwrap();
    let together = encoder.finish().unwrap();
    assert_eq!(Vec::from_iter(sorted), [text.len() as u64], "the steps were sorted one after the other");
    assert!(together == alone && decode(&together).unwrap() == text);
}

#[test]
fn links_reach_into_the_lap_before() {
    // The pieces are too short for the search for long repeats.
    let (old, mut rng) =
        (random(1, 60_000).into_iter().map(|byte| byte % 64).collect::<Vec<_>>(), fastrand::Rng::with_seed(2));
    let pieces: Vec<u8> = (0..3000).flat_map(|_| &old[rng.usize(..old.len() - 20)..][..20]).copied().collect();
    let start = [mixed(3, 190_000), old.clone()].concat();
    let options = options(6, Code::Auto).with_lap(1 << 18);
    let growth = round_trip(&[&start[..], &pieces].concat(), &options).len() - compress(&start, &options).len();
    assert!(growth < 3000 * 5, "{growth} bytes");
}

#[test]
fn a_reference_that_has_served_other_files_gives_the_same_patch() {
    let (old, mut rng) = (mixed(1, 100_000), fastrand::Rng::with_seed(2));
    let shared = Reference::from(old.clone());
    let patch = |text: &[u8], level, reference| {
        let mut options = options(level, Code::Auto);
        options.reference = Some(reference);
        compress(text, &options)
    };
    for (level, pieces) in [(6, 20), (6, 900), (6, 30), (4, 30), (6, 2000), (6, 5), (6, 0), (6, 50)] {
        let text: Vec<u8> = (0..pieces).flat_map(|_| &old[rng.usize(..99_000)..][..15]).copied().collect();
        assert!(patch(&text, level, shared.clone()) == patch(&text, level, old.clone().into()), "{pieces} pieces");
    }
}
