//! Words, tables and logs.

/// Words from a small vocabulary.
pub fn prose(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<String> = (0..200).map(|_| (0..rng.usize(2..9)).map(|_| rng.lowercase()).collect()).collect();
    std::iter::repeat_with(|| words[rng.usize(..words.len())].bytes().chain([b' '])).flatten().take(len).collect()
}

pub fn sample() -> Vec<u8> {
    prose(20_000)
}

/// Words, some far commoner than others: their chains are long, so every setting of a writer shows.
pub fn words(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), Vec::new());
    while text.len() < len {
        let bits = rng.u32(1..12);
        let mut word = fastrand::Rng::with_seed(rng.u64(..1 << bits));
        text.extend((0..word.usize(2..9)).map(|_| word.lowercase() as u8).chain([b' ']));
    }
    text.truncate(len);
    text
}

/// Words of which few are common, and now and then a turn of phrase that came before.
pub fn essay(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(2);
    let letter = |rng: &mut fastrand::Rng| b"etaoinshrdlucmfwypvbgkqjxz"[rng.usize(..26).min(rng.usize(..26))];
    let word = |_| (0..rng.usize(2..10)).map(|_| letter(&mut rng)).chain(*b" ").collect();
    let words: Vec<Vec<u8>> = (0..20_000).map(word).collect();
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(&words[rng.usize(..words.len()) >> rng.u32(..12)]);
        if text.len() > 100 && rng.u8(..12) == 0 {
            let source = text.len() - 50 - (rng.usize(..text.len() - 50) >> rng.u32(..8));
            text.extend_from_within(source..source + rng.usize(8..50));
        }
    }
    text.truncate(len);
    text
}

/// Four versions of a text, each with edits.
pub fn drafts(len: usize) -> Vec<u8> {
    let (mut rng, mut version) = (fastrand::Rng::with_seed(3), essay(len / 4));
    let edited = |_| {
        for _ in 0..len / 8000 {
            let [to, from] = [(); 2].map(|()| rng.usize(..version.len() - 40));
            version.splice(to..to + rng.usize(..40), version[from..from + rng.usize(..40)].to_vec());
        }
        version.clone()
    };
    (0..4).flat_map(edited).collect()
}

/// The first `len` bytes of what `line` gives for 0, 1, 2 and so on.
pub fn lines(len: usize, mut line: impl FnMut(usize, &mut fastrand::Rng) -> Vec<u8>) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..).flat_map(|number| line(number, &mut rng)).take(len).collect()
}

pub fn table(len: usize) -> Vec<u8> {
    let names = ["alpha", "beta", "gamma", "delta"];
    lines(len, |id, rng| {
        format!("{id},{},{},{}.{:02}\n", names[rng.usize(..4)], rng.u16(..1000), rng.u8(..100), rng.u8(..100)).into()
    })
}

pub fn log(len: usize) -> Vec<u8> {
    let (paths, mut time) = (["users", "items", "orders"], 0);
    lines(len, |_, rng| {
        time += rng.u32(..300);
        let clock = format!("{:02}:{:02}.{:03}", time / 60_000 % 60, time / 1000 % 60, time % 1000);
        format!(
            "2026-01-01 12:{clock} INFO GET /api/{}/{} 200 {}ms\n",
            paths[rng.usize(..3)],
            rng.u16(..9999),
            rng.u16(..900)
        )
        .into()
    })
}
