//! Tells a header followed by noise, which usually declares some huge part, from a large chunk.
//!
//! Strings, numbers and dead code can all be noise in a real chunk. So a candidate is dropped only
//! if it goes wrong where a chunk has structure, and what stands there looks random as well.

use format_core::Field;
use format_core::parser::leb128;

pub(super) const SAMPLE: usize = 1024;

/// Noise leaves out about five byte values in a sample; code and text leave out dozens.
pub(super) fn is_noise(sample: &[u8; SAMPLE]) -> bool {
    let mut seen = [false; 256];
    sample.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    seen.iter().filter(|&&seen| !seen).count() <= 16
}

/// Where `candidate` stops looking like a chunk. Its `field` at `offset` runs on past it.
pub(super) fn odd_place(candidate: &[u8], field: Field, offset: usize) -> Option<usize> {
    match (candidate, field) {
        (_, Field::Source) => Some(offset),
        ([_, _, b'J', ..], _) => odd_luajit_function(candidate),
        ([_, _, b'u', _, 0x54 | 0x55, ..], _) => odd_main_function(candidate),
        (_, Field::String) => None,
        (_, Field::Code) if has_unsound_header(candidate.get(..offset)?) => Some(offset),
        // Small numbers of a fixed width come before each list.
        _ => (zeros(candidate.get(offset.checked_sub(16)?..offset)?) < 3).then_some(offset),
    }
}

/// Before Lua 5.4, the count of the code follows the parameters, the vararg byte and the frame size.
fn has_unsound_header(to_code: &[u8]) -> bool {
    matches!(*to_code, [.., parameters, vararg, frame, _, _, _, _] if vararg > 7 || parameters > frame)
}

fn zeros(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == 0).count()
}

/// From Lua 5.4 on, noise makes varints that are small enough to be followed. But the start of a
/// real function has zeros among its counts and instructions, or a jump over the junk that follows.
fn odd_main_function(chunk: &[u8]) -> Option<usize> {
    const JUMP: u8 = 56;
    let size = |at: usize| chunk.get(at).copied().map(usize::from);
    let function = if chunk[4] == 0x54 {
        let name = 16 + size(13)? + size(14)?;
        let width = 1 + chunk.get(name..)?.iter().position(|&byte| byte >= 0x80)?;
        let groups = chunk[name..name + width].iter();
        let stored = groups.fold(0_u32, |value, byte| value << 7 | u32::from(byte & 0x7F));
        (name + width).saturating_add(stored.saturating_sub(1) as usize)
    } else {
        (0..4).try_fold(12, |at, _| Some(at + 1 + size(at)?))? + 1
    };
    let start: &[u8; 24] = chunk.get(function..)?.first_chunk()?;
    let is_main = matches!(start, [0x80, 0x80, 0, ..] | [0, 0, 0, ..]);
    let is_last = |byte: &u8| (*byte >= 0x80) == (chunk[4] == 0x54);
    let count = start[5..9].iter().position(is_last).map_or(4, |last| last + 1);
    let words = start[5..][..count].iter().fold(0, |all, byte| all << 7 | u32::from(byte & 0x7F));
    let padding = if chunk[4] == 0x54 { 0 } else { (function + 5 + count).wrapping_neg() % 4 };
    let jumps = start[5 + count + padding..].as_chunks().0.iter().any(|&word| {
        let word = u32::from_le_bytes(word);
        word as u8 & 0x7F == JUMP && (word >> 7).wrapping_sub(0xFF_FFFF) < words
    });
    (zeros(start) < 4 && !(is_main && jumps)).then_some(function)
}

/// In LuaJIT nearly any bytes pass for a string constant, so the header of the function that
/// runs past `bytes` decides.
fn odd_luajit_function(bytes: &[u8]) -> Option<usize> {
    const STRIPPED: u32 = 2;
    const NEVER_DUMPED: u8 = 0x78;
    let number = |input| leb128(Field::Functions)(input).ok();
    let (mut rest, flags) = number(bytes.get(4..)?)?;
    if flags & STRIPPED == 0 {
        rest = number(rest).and_then(|(name, length)| name.get(length as usize..))?;
    }
    let (mut body, mut size) = number(rest)?;
    while let Some(next) = body.get(size as usize..).filter(|_| size > 0) {
        (body, size) = number(next)?;
    }
    let start: &[u8; 32] = body.first_chunk()?;
    let [flags, parameters, frame_size, ..] = *start;
    let is_odd = flags & NEVER_DUMPED != 0 || parameters > frame_size || zeros(start) < 2;
    is_odd.then_some(bytes.len() - body.len())
}
