//! The reverse complement of any bytes.

/// The IUPAC letters that change. Every other byte is its own complement, so the table is its own inverse.
const PAIRS: [&[u8; 2]; 6] = [b"AT", b"CG", b"RY", b"KM", b"BV", b"DH"];

const COMPLEMENTS: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < 256 {
        table[index] = index as u8;
        index += 1;
    }
    index = 0;
    while index < 2 * PAIRS.len() {
        let case = if index < PAIRS.len() { 0 } else { b'a' - b'A' };
        let (first, second) = (PAIRS[index % PAIRS.len()][0] + case, PAIRS[index % PAIRS.len()][1] + case);
        (table[first as usize], table[second as usize]) = (second, first);
        index += 1;
    }
    table
};

/// Replaces `bytes` by their reverse complement.
pub(crate) fn turn(bytes: &mut [u8]) {
    bytes.reverse();
    bytes.iter_mut().for_each(|byte| *byte = COMPLEMENTS[usize::from(*byte)]);
}
