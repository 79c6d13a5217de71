//! Bases, and FASTA files of them.

use crate::random;

pub fn bases(seed: u64, len: usize) -> Vec<u8> {
    random(seed, len).into_iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect()
}

/// `text` in lines of `width` bytes, each with its end.
pub fn wrapped(text: &[u8], width: usize, line_end: &str) -> Vec<u8> {
    text.chunks(width).flat_map(|line| [line, line_end.as_bytes()]).collect::<Vec<_>>().concat()
}

/// One genome many times over, each time from another start, so that its lines never break alike.
pub fn genomes(seed: u64, len: usize, count: usize) -> Vec<u8> {
    let genome = bases(seed, len + count);
    let record = |index: usize| {
        let (width, line_end) = [(60, "\n"), (70, "\r\n"), (80, "\n")][index % 3];
        [format!(">genome {index}\n").into_bytes(), wrapped(&genome[index..][..len], width, line_end)].concat()
    };
    (0..count).flat_map(record).collect()
}

/// `count` FASTA records of `len` bases at 60 a line. They overlap, and their lines break at different places.
pub fn fasta(len: usize, count: usize) -> Vec<u8> {
    let (genome, mut text) = (bases(1, len + 7 * count), Vec::new());
    for index in 0..count {
        text.extend(format!(">record {index}\n").bytes());
        for line in genome[7 * index..][..len].chunks(60) {
            text.extend_from_slice(line);
            text.push(b'\n');
        }
    }
    text
}
