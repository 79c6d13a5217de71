//! Turns a fuzzer's bytes into texts with the shapes that the encoder looks for.

/// Longer texts would slow the search more than they would widen it.
const MAX_TEXT: usize = 40_000;

/// Each three bytes stand for a literal and a copy.
pub fn expand(instructions: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    for &[literal, distance, len] in instructions.as_chunks().0 {
        text.push(literal);
        let [distance, len] = [distance, len].map(|byte| usize::from(byte % 32) << (byte / 32));
        // Odd literals count from the start, which is soon beyond the history in memory.
        let distance = if literal % 2 == 0 { distance } else { text.len().saturating_sub(distance) };
        let distance = distance.clamp(1, text.len());
        for _ in 0..len.min(MAX_TEXT.saturating_sub(text.len())) {
            text.push(text[text.len() - distance]);
        }
    }
    text
}

/// Each three bytes stand for new bases and then the other strand of earlier ones. A high first byte is kept as it is.
pub fn strands(instructions: &[u8]) -> Vec<u8> {
    const BASES: &[u8] = b"ACGTacgt";
    let (mut text, mut state) = (Vec::new(), 1u32);
    for &[new, start, len] in instructions.as_chunks().0 {
        text.extend((new >= 224).then_some(new));
        for _ in 0..(8 * usize::from(new % 128)).min(MAX_TEXT.saturating_sub(text.len())) {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            text.push(BASES[usize::from(new / 128 * 4) + (state >> 30) as usize]);
        }
        let start = text.len() * usize::from(start) / 256;
        let len = (8 * usize::from(len)).min(text.len() - start).min(MAX_TEXT.saturating_sub(text.len()));
        for index in (start..start + len).rev() {
            text.push(BASES.iter().position(|&base| base == text[index]).map_or(text[index], |it| BASES[it ^ 3]));
        }
    }
    text
}

/// Letters in lines of `width`. The four highest bytes break the pattern.
pub fn wrap(text: &[u8], mut width: usize) -> Vec<u8> {
    let (mut lines, mut column, mut crlf, mut previous) = (Vec::new(), 0, false, 0);
    for &byte in text {
        match byte {
            252 => lines.push(b'\r'),
            253 => crlf = !crlf,
            254 => width = 20 + usize::from(previous),
            255 => column = width,
            _ => {
                lines.push(if byte.is_ascii_alphabetic() { byte } else { b'A' + byte % 26 });
                column += 1;
            }
        }
        if column >= width {
            lines.extend(if crlf { &b"\r\n"[..] } else { b"\n" });
            column = 0;
        }
        previous = byte;
    }
    lines
}
