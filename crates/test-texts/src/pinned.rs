//! Generated inputs. The golden archives and the pinned sizes rest on these exact bytes: add generators, change none.

/// SplitMix64, here so that no crate's update can change the bytes.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ z >> 31) % bound as u64) as usize
    }

    /// Below `2^bits`, with each bit length about as likely as another.
    fn skewed(&mut self, bits: usize) -> usize {
        let bits = self.below(bits + 1);
        self.below(1 << bits)
    }

    fn pick(&mut self, choices: &[u8]) -> u8 {
        choices[self.below(choices.len())]
    }
}

/// Calls `step` until it has appended `len` bytes.
fn grow(len: usize, seed: u64, mut step: impl FnMut(&mut Vec<u8>, &mut Random)) -> Vec<u8> {
    let (mut bytes, mut random) = (Vec::new(), Random(seed));
    while bytes.len() < len {
        step(&mut bytes, &mut random);
    }
    bytes.truncate(len);
    bytes
}

/// Appends a copy, from the start if `distance` is too far.
fn repeat(bytes: &mut Vec<u8>, distance: usize, len: usize) {
    let source = bytes.len().saturating_sub(distance.max(1));
    (source..source + len).for_each(|at| bytes.push(bytes[at]));
}

pub fn noise(len: usize) -> Vec<u8> {
    grow(len, 1, |bytes, random| bytes.push(random.below(256) as u8))
}

/// Sentences of made-up words, some far commoner than others.
pub fn text(len: usize) -> Vec<u8> {
    grow(len, 2, |bytes, random| {
        let mut word = Random(random.skewed(13) as u64);
        for _ in 0..=word.below(4) {
            bytes.extend([word.pick(b"tttnnsshhrrdlcmwfgpbvk"), word.pick(b"eeeaaooiiu")]);
        }
        bytes.extend(*[&b".\n"[..], b", "].get(random.below(14)).unwrap_or(&&b" "[..]));
    })
}

/// Four letters, with repeats in which one letter in about 30 has changed.
pub fn dna(len: usize) -> Vec<u8> {
    grow(len, 3, |bytes, random| {
        (0..=random.below(900)).for_each(|_| bytes.push(random.pick(b"AAACCGGTTT")));
        let distance = random.below(bytes.len());
        for _ in 0..random.below(16) {
            repeat(bytes, distance, random.below(60));
            bytes.push(random.pick(b"ACGT"));
        }
    })
}

/// Binary records of 16 bytes: a counter, a clock, a key from a set and a small amount.
pub fn records(len: usize) -> Vec<u8> {
    let mut clock = 1 << 30;
    grow(len, 4, |bytes, random| {
        clock += random.skewed(6);
        let key = Random(random.below(300) as u64).below(1 << 31);
        let fields = [bytes.len() / 16, clock, key, random.skewed(10)];
        bytes.extend(fields.into_iter().flat_map(|field| (field as u32).to_le_bytes()));
    })
}

/// Versions of a text, each a few edits away from the one before.
pub fn versions(len: usize) -> Vec<u8> {
    let mut version = text(len / 30 + 100);
    grow(len, 5, |bytes, random| {
        bytes.extend(&version);
        for _ in 0..=version.len() / 400 {
            let at = random.below(version.len());
            let cut = at..(at + random.skewed(4)).min(version.len());
            version.splice(cut, (0..random.skewed(4)).map(|_| random.pick(b"etaoin shrdlu")).collect::<Vec<_>>());
        }
    })
}

/// Copies of every size at new distances, recent ones and ones close to those, with a few literals between them.
pub fn copies(len: usize) -> Vec<u8> {
    let mut distances = vec![1; 8];
    grow(len, 6, |bytes, random| {
        let run = if bytes.is_empty() { 300 } else { random.skewed(3) };
        (0..run).for_each(|_| bytes.push(random.below(256) as u8));
        let recent = distances[distances.len() - 1 - random.below(8)];
        let distance = match random.below(4) {
            0 => recent,
            1 => recent + random.skewed(12),
            2 => recent - random.skewed(12).min(recent),
            _ => random.below(bytes.len()),
        };
        distances.push(distance);
        repeat(bytes, distance, 1 + random.skewed(9));
    })
}

/// Stretches of `stretch` bytes, each with its own alphabet of up to `2^bits` bytes.
pub fn alphabets(len: usize, stretch: usize, bits: usize) -> Vec<u8> {
    grow(len, 7, |bytes, random| {
        let first = random.below(256);
        (0..stretch).for_each(|_| bytes.push((first + random.below(1 << bits)) as u8));
    })
}

/// Zeros, with marks that recur at each distance `2^k + k` up to `2^bits`: long copies and far ones, in a small archive.
pub fn far(bits: usize) -> Vec<u8> {
    let mut bytes = vec![0; (1 << bits) + 2048];
    for (k, mark) in (1..=bits).zip(noise(2048).chunks(24)) {
        for at in [64 * k, 65 * k + (1 << k)] {
            bytes[at..at + 24].copy_from_slice(mark);
        }
    }
    bytes
}

/// `bytes` in lines of `width`, each followed by `end`.
pub fn wrapped(bytes: &[u8], width: usize, end: &str) -> Vec<u8> {
    bytes.chunks(width).flat_map(|line| [line, end.as_bytes()].concat()).collect()
}

/// Records of FASTA from one sequence, whose widths and line ends change, with a stray CR and no end to the last line.
pub fn fasta(len: usize) -> Vec<u8> {
    let sequence = dna(len / 3 + 1400);
    let mut bytes = grow(len, 8, |bytes, random| {
        let (width, end) = ([60, 60, 70, 76][random.below(4)], ["\n", "\n", "\r\n"][random.below(3)]);
        let (start, len) = (random.below(sequence.len() - 1399), 700 + random.below(700));
        bytes.extend(format!(">from {start}{end}").bytes());
        bytes.extend(wrapped(&sequence[start..start + len], width, end));
    });
    bytes[len / 2] = b'\r';
    bytes
}

/// Pieces of `old` in another order, with a few new bytes after each. It starts with the last piece twice, then the first.
pub fn rearranged(old: &[u8], len: usize) -> Vec<u8> {
    let (first, last) = (&old[..100], &old[old.len() - 100..]);
    let pieces = grow(len, 9, |bytes, random| {
        bytes.extend(old[random.below(old.len())..].iter().take(20 + random.skewed(9)));
        (0..random.skewed(4)).for_each(|_| bytes.push(random.below(256) as u8));
    });
    [last, last, first, &pieces].concat()[..len].to_vec()
}

/// A build of a made-up program: functions that call each other by relative addresses, then tables of absolute ones.
/// Each build pads other functions, which moves all that follows them.
pub fn program(functions: usize, build: u64) -> Vec<u8> {
    let (mut random, mut edits) = (Random(20), Random(build));
    let (mut bytes, mut starts, mut calls) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..functions {
        starts.push(bytes.len() as u32);
        for _ in 0..2 + random.below(8) {
            let mut idiom = Random(random.skewed(8) as u64);
            (0..2 + idiom.below(20)).for_each(|_| bytes.push(idiom.below(256) as u8));
            for _ in 0..1 + idiom.below(5) / 4 {
                bytes.extend([0; 4]);
                let callees = [idiom.below(functions), random.skewed(16) * 7919 % functions];
                calls.push((bytes.len(), callees[random.below(2)]));
            }
        }
        if edits.below(60) == 0 {
            bytes.extend(vec![0x90; 1 + edits.below(100)]);
        }
    }
    for (end, callee) in calls {
        bytes[end - 4..end].copy_from_slice(&starts[callee].wrapping_sub(end as u32).to_le_bytes());
    }
    for width in [4, 8] {
        for _ in 0..functions {
            bytes.extend(&u64::from(starts[random.below(functions)] + (1 << 22)).to_le_bytes()[..width]);
        }
    }
    bytes
}

/// Three builds, with binary records and copies of every period after them.
pub fn programs() -> Vec<u8> {
    [program(150, 1), program(150, 2), program(150, 3), records(3000), copies(3000)].concat()
}

/// Binary data in which a copy of the end of `reference` has a joint cut off by that end.
pub fn around_the_end(reference: &[u8]) -> Vec<u8> {
    [&program(8, 1)[..], &reference[reference.len() - 60..reference.len() - 2], &program(8, 2)].concat()
}
