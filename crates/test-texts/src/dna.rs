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

/// The reverse complement of `bases`, with the IUPAC letters in both cases.
pub fn other_strand(bases: &[u8]) -> Vec<u8> {
    let (from, to) = (b"ACGTRYKMBVDHacgtrykmbvdh", b"TGCAYRMKVBHDtgcayrmkvbhd");
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    for (&from, &to) in from.iter().zip(to) {
        table[usize::from(from)] = to;
    }
    bases.iter().rev().map(|&base| table[usize::from(base)]).collect()
}

/// A FASTA record with lines of `width`.
pub fn record(name: &str, bases: &[u8], width: usize) -> Vec<u8> {
    [format!(">{name}\n").into_bytes(), wrapped(bases, width, "\n")].concat()
}

/// Contigs of one genome on either strand, in many widths, with inversions, soft masks, IUPAC letters and stray bytes.
pub fn contigs(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut genome, mut text) = (fastrand::Rng::with_seed(seed), bases(seed, 6000), Vec::new());
    genome[2000..2900].make_ascii_lowercase();
    genome[4000..4100].fill(b'N');
    for _ in 0..30 {
        genome[rng.usize(..6000)] = b"RYKMBVDHSWNryn"[rng.usize(..14)];
    }
    while text.len() < len {
        let mut contig = genome[rng.usize(..2500)..rng.usize(2501..6000)].to_vec();
        for _ in 0..rng.usize(..3) {
            let start = rng.usize(..contig.len());
            let inversion = if rng.bool() { 0..contig.len() } else { start..rng.usize(start..contig.len()) };
            let turned = other_strand(&contig[inversion.clone()]);
            contig[inversion].copy_from_slice(&turned);
        }
        let (width, line_end) = ([20, 60, 61, 80, 300, 6000][rng.usize(..6)], ["\n", "\n", "\r\n"][rng.usize(..3)]);
        let mut lines = wrapped(&contig, width, line_end);
        if rng.u8(..4) == 0 {
            lines.insert(rng.usize(..lines.len()), rng.u8(..));
        }
        text.extend([&b">contig\n"[..], b">a\r\n", b"\0\0\0", b""][rng.usize(..4)]);
        text.extend(lines);
    }
    text.truncate(len);
    text
}
