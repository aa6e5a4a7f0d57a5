//! Untrusted bytes as text that is safe on a terminal.

use std::fmt::{self, Write};
use std::path::Path;

/// Prints UTF-8 as it is, and escapes other bytes, backslashes and whatever could steer a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Shown<'a>(&'a [u8]);

impl<'a> Shown<'a> {
    /// Any bytes.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The bytes of a path.
    pub fn path(path: &'a Path) -> Self {
        Self(path.as_os_str().as_encoded_bytes())
    }
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_plain(self.0)
            && let Ok(text) = str::from_utf8(self.0)
        {
            return f.write_str(text);
        }
        for part in self.0.utf8_chunks() {
            let mut rest = part.valid();
            while let Some((at, letter)) =
                rest.char_indices().find(|&(_, c)| c == '\\' || is_hidden(c))
            {
                f.write_str(&rest[..at])?;
                match u8::try_from(letter) {
                    Ok(byte) if byte.is_ascii() => write!(f, "{}", byte.escape_ascii())?,
                    _ => letter.escape_unicode().try_for_each(|c| f.write_char(c))?,
                }
                rest = &rest[at + letter.len_utf8()..];
            }
            write!(f, "{rest}{}", part.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

/// Control characters, and those that are invisible or reorder the text around them.
pub(crate) fn is_hidden(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{061C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

/// Whether every byte is printable ASCII, and none a quote or a backslash.
#[inline]
pub(crate) fn is_plain(bytes: &[u8]) -> bool {
    let word = |bytes: &[u8; 8]| special_bytes(u64::from_le_bytes(*bytes));
    // The last block overlaps the others, as do the two halves and the three bytes below.
    if let Some(last) = bytes.last_chunk() {
        return is_plain_block(last) && bytes.as_chunks().0.iter().all(is_plain_block);
    }
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        return word(first) | word(last) == 0;
    }
    match (bytes.first_chunk::<4>(), bytes.last_chunk::<4>(), bytes) {
        (Some(&[a, b, c, d]), Some(&[e, f, g, h]), _) => word(&[a, b, c, d, e, f, g, h]) == 0,
        (_, _, []) => true,
        _ => {
            let [a, b, c] = [0, bytes.len() / 2, bytes.len() - 1].map(|at| bytes[at]);
            word(&[a, b, c, a, a, a, a, a]) == 0
        }
    }
}

/// Without branches, so that a block of them becomes a few vector instructions.
#[inline]
fn is_special(byte: u8) -> bool {
    (byte.wrapping_sub(b' ') > b'~' - b' ') | (byte == b'"') | (byte == b'\\')
}

#[inline]
fn is_plain_block(block: &[u8; 16]) -> bool {
    !block.iter().fold(false, |found, &byte| found | is_special(byte))
}

/// How many bytes at the start are [plain](is_plain).
#[inline]
pub(crate) fn plain_len(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let found = special_bytes(u64::from_le_bytes(*word));
        if found != 0 {
            return 8 * index + found.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|&&byte| !is_special(byte)).count()
}

/// Sets the top bit of the first byte that is not plain. Carries may set those of later bytes.
#[inline]
fn special_bytes(word: u64) -> u64 {
    const ONES: u64 = u64::MAX / 0xFF;
    let below = |word: u64, bound: u64| word.wrapping_sub(bound * ONES) & !word;
    let equal = |byte: u8| below(word ^ (u64::from(byte) * ONES), 1);
    let high = word | word.wrapping_add(ONES);
    (below(word, 0x20) | equal(b'"') | equal(b'\\') | high) & (0x80 * ONES)
}
