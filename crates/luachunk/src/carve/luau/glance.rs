//! A look at what follows a candidate's string table. The parser takes nearly any bytes for a
//! function, as the loader does, and would follow a false start for megabytes.

use super::table::number;
use crate::carve::window::Window;

/// What Roblox multiplies each opcode by.
pub(super) const ROBLOX: u8 = 227;

/// Where the count of functions stands, after a string table that ends at `at`. The names of userdata
/// types lie between the two, unless they are none that a compiler would write.
pub(super) fn functions_start(bytes: &[u8], start: usize, mut at: usize) -> Option<usize> {
    const USERDATA_TYPES: u8 = 32;
    if bytes[start] < 4 || bytes[start + 1] != 3 {
        return Some(at);
    }
    let mut last = 0;
    while let index @ 1.. = *bytes.get(at)? {
        if index <= last || index > USERDATA_TYPES {
            return None;
        }
        (last, at) = (index, number(bytes, at + 1)?.1);
    }
    Some(at + 1)
}

/// Whether a sound function could follow the count of functions at `at`.
pub(super) fn may_have_functions(window: &Window<'_, '_>, start: usize, mut at: usize) -> bool {
    let (bytes, version) = (window.bytes, window.bytes[start]);
    let mut check = || {
        let functions;
        (functions, at) = number(bytes, at)?;
        if version >= 12 {
            at = number(bytes, at)?.1;
        }
        let &[frame_size, parameters, _, vararg] = bytes.get(at..)?.first_chunk()?;
        if functions == 0 || parameters > frame_size || vararg > 1 {
            return Some(false);
        }
        at += 4;
        if version >= 4 {
            let (size, types) = number(bytes, at + 1)?;
            at = types.saturating_add(size as usize);
        }
        let (words, code) = number(bytes, at)?;
        let Some(last) = words.checked_sub(1) else { return Some(false) };
        at = code.saturating_add((last as usize).saturating_mul(4));
        Some(ends_a_function(window, *bytes.get(at..)?.first_chunk()?))
    };
    check() == Some(true)
}

/// Whether the word returns or jumps back, in stock Luau, in Roblox's or by the caller's map.
pub(super) fn ends_a_function(window: &Window<'_, '_>, word: [u8; 4]) -> bool {
    let map = window.wanted.options.settings.opcode_map;
    let is = |name, number: u8| {
        [number, number.wrapping_mul(ROBLOX)].contains(&word[0])
            || map.and_then(|map| map.name(word[0])) == Some(name)
    };
    is("RETURN", 22) && word[3] == 0
        || (is("JUMP", 23) || is("JUMPBACK", 24)) && word[1] == 0 && word[3] >= 0x80
        || is("JUMPX", 67) && word[3] >= 0xF0
}
