//! Cocos2d-x's encryption: a sign, then XXTEA over words of which the last is the plain length.

use std::ops::RangeInclusive;

/// The key of the project template.
pub(super) const DEFAULT_KEY: &[u8] = b"2dxLua";

/// A larger file is not tried.
pub(super) const LARGEST: u64 = 64 << 20;

const LONGEST_SIGN: usize = 64;

/// The lengths of sign that are worth trying on a file that starts with `head`. Each try takes six
/// passes over the file, so one that nothing marks as a script must start with text.
pub(super) fn signs(head: &[u8], is_suspect: bool) -> Option<RangeInclusive<usize>> {
    // Of 256 random bytes some 160 differ, and of text fewer than 90.
    let sample = &head[LONGEST_SIGN.min(head.len() / 2)..];
    let sample = &sample[..sample.len().min(256)];
    let mut seen = [false; 256];
    sample.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    if 5 * seen.iter().filter(|&&seen| seen).count() < 2 * sample.len() {
        return None;
    }
    let text =
        head.iter().take(LONGEST_SIGN).take_while(|byte| matches!(byte, b' '..=b'~')).count();
    Some(if is_suspect { 0..=LONGEST_SIGN } else { 2..=text })
}

/// Whether a file of this size has two whole words or more after such a sign.
pub(super) fn fits(size: u64, sign: usize) -> bool {
    size.checked_sub(sign as u64).is_some_and(|rest| rest >= 8 && rest.is_multiple_of(4))
}

/// The plain bytes, if the length word says that the key is right. The data must [fit](fits).
pub(super) fn decrypt(data: &[u8], key: &[u8]) -> Option<Vec<u8>> {
    const DELTA: u32 = 0x9E37_79B9;
    let mut padded = [[0; 4]; 4];
    padded.as_flattened_mut().iter_mut().zip(key).for_each(|(slot, &byte)| *slot = byte);
    let key = padded.map(u32::from_le_bytes);

    let mut words: Vec<_> = data.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)).collect();
    let last = words.len() - 1;
    for round in (1..=6 + 52 / words.len() as u32).rev() {
        let sum = round.wrapping_mul(DELTA);
        let mut y = words[0];
        for at in (0..=last).rev() {
            let z = words[at.checked_sub(1).unwrap_or(last)];
            let part = key[(at ^ (sum >> 2) as usize) & 3];
            let mix = (z >> 5 ^ y << 2).wrapping_add(y >> 3 ^ z << 4);
            y = words[at].wrapping_sub(mix ^ (sum ^ y).wrapping_add(part ^ z));
            words[at] = y;
        }
    }
    let length = words[last] as usize;
    (length.div_ceil(4) == last)
        .then(|| words.iter().flat_map(|word| word.to_le_bytes()).take(length).collect())
}
