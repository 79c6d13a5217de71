//! Noise, and copies within it.

pub fn random(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Skewed literals and copies of all kinds: short, long, overlapping, aligned, and at or near the last distance.
pub fn mixed(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut text, mut distance) = (fastrand::Rng::with_seed(seed), vec![b'x'], 1);
    while text.len() < len {
        let spread = 1 + (text.len() / 20_000 % 7) as u8;
        text.extend((0..rng.usize(..40) >> rng.u32(..6)).map(|_| rng.u8(..) >> spread));
        let far = 1 + (rng.usize(..text.len()) >> rng.u32(..12));
        let choices = [far, far, far.next_multiple_of(16), distance, distance + rng.usize(..9)];
        distance = choices[rng.usize(..choices.len())].min(text.len());
        let longest = if rng.u8(..) == 0 { 2000 } else { 24 };
        (0..rng.usize(1..longest)).for_each(|_| text.push(text[text.len() - distance]));
    }
    text.truncate(len);
    text
}

/// Passages of noise, and between them copies from `distance` back or a little nearer. Also gives the bytes of noise.
pub fn echoes(seed: u64, len: usize, distance: usize, leeway: usize) -> (Vec<u8>, usize) {
    let (mut rng, mut text, mut noise) = (fastrand::Rng::with_seed(seed), random(seed + 1, distance), distance);
    while text.len() < len {
        let source = text.len() - distance + rng.usize(..=leeway);
        text.extend_from_within(source..source + rng.usize(2000..4000));
        let passage = random(rng.u64(..), rng.usize(1..600));
        noise += passage.len();
        text.extend(passage);
    }
    (text, noise)
}

/// Versions of one text, each with a few changes from the last.
pub fn versions(seed: u64, len: usize, count: usize) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let next = |last: &Vec<u8>| {
        let mut version = last.clone();
        for _ in 0..5 {
            let at = rng.usize(..version.len() - 20);
            version.splice(at..at + rng.usize(..20), random(rng.u64(..), rng.usize(..20)));
        }
        Some(version)
    };
    std::iter::successors(Some(mixed(seed, len)), next).take(count).collect()
}
