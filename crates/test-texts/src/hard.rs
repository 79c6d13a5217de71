//! Hard texts for property tests, which draw many from one `Rng`.

use fastrand::Rng;

use crate::fibonacci;

pub fn random(rng: &mut Rng, len: usize) -> Vec<u8> {
    std::iter::repeat_with(|| rng.u8(..)).take(len).collect()
}

/// Random letters mixed with copies, some of which overlap themselves.
pub fn repetitive(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (mut text, letters, longest) = (vec![255], [0, 1, 3, 255][rng.usize(..4)], [1, 20, 400][rng.usize(..3)]);
    while text.len() < len {
        let source = rng.usize(..text.len());
        (source..source + rng.usize(..longest)).for_each(|from| text.push(text[from]));
        text.push(rng.u8(..=letters));
    }
    text.truncate(len);
    text
}

/// Versions of `text`, each with a few edits to the one before.
pub fn versions(rng: &mut Rng, mut text: Vec<u8>, count: usize) -> Vec<u8> {
    let mut all = text.clone();
    for _ in 1..count {
        for _ in 0..rng.usize(..4) {
            let [at, from] = [(); 2].map(|()| rng.usize(..=text.len()));
            let inserted = text[from..text.len().min(from + rng.usize(..6))].to_vec();
            text.splice(at..text.len().min(at + rng.usize(..4)), inserted);
        }
        all.extend(&text);
    }
    all
}

/// A text of `len` bytes, of a kind that `rng` picks.
pub fn text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let alphabet: Vec<u8> = match rng.u8(..7) {
        0 => vec![[0, 255, b'a'][rng.usize(..3)]],
        1 => vec![0, 255],
        2 => b"ACGT".to_vec(),
        3 => (0..rng.u8(5..70)).collect(),
        // Skewed, for a deep wavelet tree.
        4 => (0..=255u8).flat_map(|byte| vec![byte; 1 + (512 >> (byte / 4).min(12))]).collect(),
        _ => (0..=255).collect(),
    };
    let mut text: Vec<u8> = (0..len).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
    match rng.u8(..6) {
        // Periodic, with up to two flaws.
        0 => {
            let period = rng.usize(1..12);
            (period..len).for_each(|position| text[position] = text[position - period]);
            (0..rng.usize(..3).min(len)).for_each(|_| text[rng.usize(..len)] = alphabet[rng.usize(..alphabet.len())]);
        }
        // Runs.
        1 => (1..len).filter(|_| rng.u8(..20) > 0).for_each(|position| text[position] = text[position - 1]),
        // Repeats, long and short.
        2 | 3 => {
            let mut position = 1;
            while position < len {
                let (distance, longest) = (rng.usize(1..=position), 1 << rng.u8(1..10));
                let end = len.min(position + rng.usize(..longest));
                (position..end).for_each(|position| text[position] = text[position - distance]);
                position = end + 1;
            }
        }
        4 if rng.bool() => text = (1..).map(fibonacci).find(|word| word.len() >= len).unwrap()[..len].to_vec(),
        _ => {}
    }
    text
}
