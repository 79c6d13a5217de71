//! Generated inputs.

pub fn random(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Words from a small vocabulary.
pub fn prose(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<String> = (0..200).map(|_| (0..rng.usize(2..9)).map(|_| rng.lowercase()).collect()).collect();
    std::iter::repeat_with(|| words[rng.usize(..words.len())].bytes().chain([b' '])).flatten().take(len).collect()
}

pub fn sample() -> Vec<u8> {
    prose(20_000)
}

/// F1 = a, F2 = ab, Fk = Fk-1 Fk-2. Its exact parse has `order` phrases.
pub fn fibonacci(order: usize) -> Vec<u8> {
    let (mut text, mut previous_len) = (b"ab".to_vec(), 1);
    for _ in 2..order {
        let len = text.len();
        text.extend_from_within(..previous_len);
        previous_len = len;
    }
    text
}

/// T1 = a, Tk = Tk-1 and its complement.
pub fn thue_morse(order: u32) -> Vec<u8> {
    (0..1u64 << (order - 1)).map(|index| b'a' + index.count_ones() as u8 % 2).collect()
}
