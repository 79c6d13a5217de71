//! lzc's model of deflate writers against the second decoder's, under settings that no writer has.

use crate::inputs::{Random, copies, dna, records, text};
use crate::made_packets::{agreed_soundness, packet_of};

#[test]
fn the_decoders_agree_on_packets_with_any_settings() {
    let texts = [text(3000), dna(2000), records(2000), copies(5000), vec![0; 700]].concat();
    let (mut random, mut sound) = (Random(1), 0);
    for _ in 0..1500 {
        let start = random.below(texts.len());
        let len = random.below(3000.min(texts.len() - start)) >> (2 * random.below(4));
        let mut packet = packet_of(&texts[start..][..len], |most| random.below(most + 1));
        if random.below(4) == 0 {
            let at = len + random.below(packet.len() - len);
            packet[at] ^= 1 << random.below(8);
        }
        sound += usize::from(agreed_soundness(&packet));
    }
    assert!((500..1400).contains(&sound), "{sound} were sound");
}

#[test]
fn the_decoders_agree_on_packets_longer_than_deflate_s_window() {
    let (long, mut random) = ([text(50_000), copies(60_000), records(30_000)].concat(), Random(2));
    let sound = (0..30).filter(|_| agreed_soundness(&packet_of(&long, |most| random.below(most + 1)))).count();
    assert!(sound >= 10, "{sound} were sound");
}
