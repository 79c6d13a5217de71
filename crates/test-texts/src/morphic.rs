//! Words whose parses are published.

/// F1 = a, F2 = ab, Fk = Fk-1 Fk-2. Its exact parse has `order` phrases.
pub fn fibonacci(order: usize) -> Vec<u8> {
    if order == 1 {
        return b"a".to_vec();
    }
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
