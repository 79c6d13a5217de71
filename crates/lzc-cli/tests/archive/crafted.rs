//! Archives of format version 1 built by hand, whose checks are all valid.

use lzc_cli::{Code, Damage, DecodeError};

use crate::records::{STORED, STREAMS, blocks};
use crate::{compress, decode, decode_on, mixed, options, random};

/// More than can be mapped, so a decoder that trusted the header would fail for want of memory.
const HUGE_WINDOW: u64 = (1 << 48) - 1;

#[derive(Default)]
pub struct Member {
    bytes: Vec<u8>,
    check: crc32fast::Hasher,
}

impl Member {
    pub fn new(window: u64) -> Self {
        Self::default().sealed(&[b"\x89LZC\x01\x00", &window.to_le_bytes()])
    }

    fn sealed(mut self, fields: &[&[u8]]) -> Self {
        let record = fields.concat();
        self.check.update(&record);
        self.bytes.extend(record.into_iter().chain(self.check.clone().finalize().to_le_bytes()));
        self
    }

    pub fn block(self, kind: u8, size: u32, payload: &[u8]) -> Self {
        self.sealed(&[&[kind], &size.to_le_bytes(), &(payload.len() as u32).to_le_bytes()]).sealed(&[payload])
    }

    fn trailer(self, size: u64, phrases: u64, checksum: u32) -> Self {
        self.sealed(&[&[0], &size.to_le_bytes(), &phrases.to_le_bytes(), &checksum.to_le_bytes()])
    }

    /// The blocks of an archive of version 2 with no line ends, which are the same in version 1 unless they are terse or
    /// have corrections.
    pub fn blocks_of(self, archive: &[u8]) -> Self {
        blocks(archive).iter().fold(self, |member, block| member.block(block.kind, block.size, &block.payload))
    }

    pub fn end(self, text: &[u8]) -> Vec<u8> {
        self.trailer(text.len() as u64, 0, crc32fast::hash(text)).bytes
    }

    #[track_caller]
    pub fn damage(self) -> Damage {
        match decode(&self.bytes) {
            Err(DecodeError::Damaged { damage, .. }) => damage,
            other => panic!("{other:?}"),
        }
    }
}

/// Text, whose adaptive blocks have no corrections and so suit version 1.
pub fn printable(seed: u64, len: usize) -> Vec<u8> {
    mixed(seed, len).iter().map(|byte| b' ' + byte % 95).collect()
}

fn gamma(number: u64) -> String {
    format!("{}{number:b}", "0".repeat(number.ilog2() as usize))
}

fn delta(number: u64) -> String {
    gamma(u64::from(number.ilog2()) + 1) + &format!("{number:b}")[1..]
}

fn packed(bits: &str) -> Vec<u8> {
    let bits = bits.replace(' ', "");
    bits.as_bytes()
        .chunks(8)
        .map(|byte| (0..8).fold(0, |sum, bit| 2 * sum + u8::from(byte.get(bit) == Some(&b'1'))))
        .collect()
}

/// The payload for (run, distance, length) triples in the gamma code.
pub fn payload(copies: &[(u64, u64, u64)], literals: &[u8]) -> Vec<u8> {
    let mut bits = delta(copies.len() as u64 + 1) + &delta(literals.len() as u64 + 1);
    for stream in 0..3 {
        bits += "00";
        bits.extend(copies.iter().map(|&(run, distance, len)| gamma([distance, run + 1, len][stream])));
    }
    if !literals.is_empty() {
        bits += "0";
    }
    [&packed(&bits), literals].concat()
}

fn damage_of(size: u32, payload: &[u8]) -> Damage {
    Member::new(HUGE_WINDOW).block(STREAMS, size, payload).damage()
}

fn field(field: &'static str, value: u64) -> Damage {
    Damage::Field { field, value }
}

#[test]
fn impossible_distances() {
    let good = Member::new(2).block(STREAMS, 7, &payload(&[(2, 2, 5)], b"ab"));
    assert_eq!(decode(&good.end(b"abababa")).unwrap(), b"abababa");
    for distance in [3, 1 << 32, HUGE_WINDOW] {
        assert_eq!(damage_of(7, &payload(&[(2, distance, 5)], b"ab")), Damage::Distance { distance, reach: 2 });
    }
    let beyond_window = Member::new(2).block(STREAMS, 4, &payload(&[(3, 3, 1)], b"abc"));
    assert_eq!(beyond_window.damage(), Damage::Distance { distance: 3, reach: 2 });

    let mut second = Member::new(3).block(STREAMS, 3, &payload(&[(0, 1, 3)], b""));
    second.bytes.splice(..0, Member::new(3).block(STORED, 3, b"abc").end(b"abc"));
    assert_eq!(second.damage(), Damage::Distance { distance: 1, reach: 0 });
}

#[test]
fn impossible_lengths_and_counts() {
    let wrong_size = |actual| Damage::Size { part: "block", stored: 7, actual };
    assert_eq!(damage_of(7, &payload(&[(2, 2, 4)], b"ab")), wrong_size(6));
    assert_eq!(damage_of(7, &payload(&[(2, 2, 1 << 31), (0, 2, (1 << 31) + 5)], b"ab")), wrong_size((1 << 32) + 7));
    assert_eq!(damage_of(7, &payload(&[(2, 2, 1 << 40)], b"ab")), field("run or length", 1 << 40));
    assert_eq!(damage_of(7, &payload(&[(3, 2, 5)], b"ab")), field("sum of the runs", 3));
    assert_eq!(damage_of(1 << 22, &packed(&delta(65_538))), field("number of copies", 65_537));
    assert_eq!(damage_of(1 << 22, &packed(&(delta(1) + &delta(1 << 40)))), field("number of literals", (1 << 40) - 1));

    let good = payload(&[(2, 2, 5)], b"ab");
    for bad in [&good[..good.len() - 1], &[&good[..], &[0]].concat(), &[], &[0; 20]] {
        assert_eq!(damage_of(7, bad), Damage::Bits);
    }
}

#[test]
fn impossible_tables() {
    // No copies and five fitted literals, then: tables less one, log less four, symbols less one.
    let literals = |rest: &str| packed(&format!("1 {} 1 {rest}", delta(6)));
    let ones = [literals("0000 000 00000001 0 1 011"), packed("1 0000 0000 0000 0000")].concat();
    assert_eq!(decode(&Member::new(0).block(STREAMS, 5, &ones).end(&[1; 5])).unwrap(), [1; 5]);

    let no_symbol = "0000 000 00000001 0 1 1".to_owned();
    let negative_root = "0000 000 00000000 0 010".to_owned();
    let huge_root = format!("0000 000 00000000 0 {}", gamma(2 * 4096 + 1));
    let more_symbols_than_slots = format!("0000 000 00010000 0 011 {}", "1".repeat(16));
    for table in [no_symbol, negative_root, huge_root, more_symbols_than_slots] {
        assert_eq!(damage_of(5, &literals(&table)), Damage::Table, "{table}");
    }
    let three_tables = "0010 000 00000000 0 011 0 011 0 011";
    assert_eq!(damage_of(5, &literals(&format!("{three_tables} 11 1"))), field("choice of table", 3));
    assert_eq!(damage_of(5, &literals(&format!("{three_tables} 10 010"))), field("number of groups", 2));
    let distances = packed(&format!("{} 1 10 0000 000 11111111", delta(2)));
    assert_eq!(damage_of(5, &distances), field("number of symbols", 256));
}

#[test]
fn impossible_sizes() {
    let huge = || Member::new(HUGE_WINDOW);
    assert_eq!(Member::new(1 << 48).damage(), field("window", 1 << 48));
    assert_eq!(huge().block(4, 1, b"a").damage(), field("kind of block", 4));
    assert_eq!(huge().block(STORED, 0, b"").damage(), field("size of a block", 0));
    assert_eq!(huge().block(STREAMS, (1 << 22) + 1, b"").damage(), field("size of a block", (1 << 22) + 1));
    assert_eq!(
        huge().sealed(&[&[STREAMS, 1, 0, 0, 0], &[255; 4]]).damage(),
        field("size of a payload", u32::MAX.into())
    );
    assert_eq!(huge().block(STORED, 2, b"a").damage(), Damage::Size { part: "block", stored: 2, actual: 1 });

    let (abc, checksum) = (|window| Member::new(window).block(STORED, 3, b"abc"), crc32fast::hash(b"abc"));
    assert_eq!(abc(HUGE_WINDOW).trailer(3, 3, checksum).damage(), field("window", HUGE_WINDOW));
    assert_eq!(abc(3).trailer(3, 4, checksum).damage(), field("number of phrases", 4));
    assert_eq!(abc(3).trailer(!0, 3, checksum).damage(), Damage::Size { part: "member", stored: !0, actual: 3 });
    assert_eq!(abc(3).trailer(3, 3, 0).damage(), Damage::Check { part: "decoded data", stored: 0, computed: checksum });
}

#[test]
fn later_versions_and_flags_are_named() {
    let header = |start: &[u8]| decode(&Member::default().sealed(&[start, &[0; 8]]).end(b""));
    assert!(matches!(header(b"\x89LZC\x03\x00"), Err(DecodeError::NewerVersion { version: 3, offset: 4 })));
    assert!(matches!(header(b"\x89LZC\x01\x40"), Err(DecodeError::UnknownFlags { flags: 0x40, offset: 5 })));
}

#[test]
fn a_sliding_window_is_followed_over_many_laps() {
    let mut rng = fastrand::Rng::with_seed(1);
    for window in [1, 7, 63, 64, 65, 500, 3000] {
        let (mut member, mut text) = (Member::new(window as u64), Vec::new());
        while text.len() < 60_000 {
            let (start, mut copies, mut literals) = (text.len(), Vec::new(), Vec::new());
            for _ in 0..rng.usize(1..12) {
                let run = random(rng.u64(..), rng.usize(usize::from(text.is_empty())..20));
                text.extend(&run);
                let (distance, len) =
                    (rng.usize(1..2 * window).min(window).min(text.len()), 1 + (rng.usize(..900) >> rng.u32(..9)));
                (0..len).for_each(|_| text.push(text[text.len() - distance]));
                copies.push((run.len() as u64, distance as u64, len as u64));
                literals.extend(run);
            }
            member = member.block(STREAMS, (text.len() - start) as u32, &payload(&copies, &literals));
        }
        assert!(decode(&member.end(&text)).unwrap() == text, "window {window}");
    }
}

#[test]
fn a_resealed_payload_with_any_bit_flipped_never_passes_for_other_bytes() {
    let text = printable(2, 2500);
    for code in [Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive] {
        let [block] = blocks(&compress(&text, &options(6, code))).try_into().unwrap();
        let (kind, mut payload) = (block.kind, block.payload);
        let seal = |payload: &[u8]| Member::new(2500).block(kind, 2500, payload).end(&text);
        assert!(kind != STORED && decode(&seal(&payload)).unwrap() == text);
        for bit in (0..8 * payload.len()).step_by(3) {
            payload[bit / 8] ^= 1 << (bit % 8);
            match decode_on(1, &seal(&payload)) {
                (restored, Ok(_)) => assert!(restored == text),
                (restored, Err(DecodeError::Damaged { .. })) => assert!(restored.len() <= text.len()),
                (_, Err(error)) => panic!("{code:?}, bit {bit}: {error}"),
            }
            payload[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
