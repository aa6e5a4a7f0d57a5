//! The search for PUC Lua and LuaJIT, by their signatures.

use core::ops::RangeInclusive;

use format_core::Field;
use format_core::parser::leb128;
use memchr::memmem;

use super::search::{Attempt, Cursor, Hit, Miss, Window};
use crate::detect::signed_format;
use crate::{Chunk, Format, Function, Variant};

pub(super) fn find(window: &Window<'_, '_>, from: usize) -> Option<usize> {
    let starts = memmem::find_iter(window.bytes.get(from..)?, b"\x1bL");
    starts.map(|at| from + at).find(|&at| format_of(window, &window.bytes[at..]).is_some())
}

/// The format whose signature and version `bytes` start with.
pub(super) fn format_of(window: &Window<'_, '_>, bytes: &[u8]) -> Option<Format> {
    let known_version = matches!(bytes, [_, _, b'J', 1 | 2, ..] | [_, _, b'u', _, 0x50..=0x55, ..]);
    let any_version = window.carver.options.version.is_some();
    signed_format(bytes).filter(|&format| window.wants(format) && (known_version || any_version))
}

/// Reading up to the next signature is free, so only a chunk that holds one depends on the credit.
pub(super) fn attempt<'a>(window: &Window<'a, '_>, cursor: &mut Cursor) -> Attempt<'a> {
    let at = cursor.at;
    let next = find(window, at + 1);
    let reach = next.map_or(usize::MAX, |next| (next - at).max(cursor.allowance()));
    let format = signed_format(&window.bytes[at..]).unwrap_or(Format::Lua);
    let (attempt, end) = match window.read(format, at, reach) {
        Ok(chunk) if !is_convincing(&chunk) => (Attempt::Miss, at + chunk.bytes().len()),
        Ok(chunk) => {
            let end = at + chunk.bytes().len();
            (Attempt::Hit(Hit::Plain(chunk)), end)
        }
        Err(miss) => match worth_waiting_for(window, at, &miss) {
            Some(needed) => return Attempt::Needs(needed),
            None => (Attempt::Miss, miss.offset),
        },
    };
    // A signature that the window cuts short must be seen again.
    let searched = window.bytes.len().saturating_sub(b"\x1bLuaQ".len()).max(at + 1);
    cursor.move_to(next.unwrap_or(searched), next.is_some());
    cursor.pay(end.saturating_sub(cursor.at));
    attempt
}

/// A header before zeros parses, as one empty function. So does one before noise, if its lengths
/// happen to lead to zeros; where no opcode can vouch for it, the rest must look like a whole file.
pub(super) fn is_convincing(chunk: &Chunk<'_>) -> bool {
    let is_whole = |function: Function<'_, '_>| {
        let lines = function.lines().len();
        // Whatever its number, the RETURN that ends each function of PUC Lua has a B of 1.
        (lines == 0 || lines == function.word_count() as usize)
            && function.parameter_count() <= function.frame_size()
            && function.instructions().last().is_some_and(|last| last.b() == 1)
    };
    if chunk.format() == Format::Lua && chunk.variant() == Variant::UnknownOpcodes {
        return chunk.main().line_defined() == 0 && chunk.functions().all(is_whole);
    }
    chunk.functions().all(|function| function.word_count() > 0)
}

/// How far a stream must be read for a candidate that ran past the window, unless it is plainly a
/// false start. A header followed by noise usually declares some huge part; but of the real parts,
/// only a string can be noise.
fn worth_waiting_for(window: &Window<'_, '_>, at: usize, miss: &Miss) -> Option<usize> {
    const HUGE: usize = 256 << 10;
    const SAMPLE: usize = 1024;
    let needed = miss.needed?;
    if needed - miss.offset < HUGE {
        return Some(needed);
    }
    let start = window.bytes.get(at..miss.offset)?;
    if is_noise_past_a_lua_header(start)
        || has_odd_luajit_function(&window.bytes[at..]) == Some(true)
    {
        return None;
    }
    if matches!(miss.error.field(), Field::String | Field::Table) {
        return Some(needed);
    }
    let Some(sample) = window.bytes.get(miss.offset..miss.offset + SAMPLE) else {
        return Some(miss.offset + SAMPLE);
    };
    let mut seen = [false; 256];
    sample.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    // Noise leaves out about five byte values in a sample; code and tables leave out dozens.
    (seen.iter().filter(|&&seen| !seen).count() > 16).then_some(needed)
}

/// From Lua 5.4 on, noise makes varints that are small enough to be followed. But what really comes
/// after the header is a name, which is text, or counts and code, which are full of zeros.
fn is_noise_past_a_lua_header(start: &[u8]) -> bool {
    let has_varints = matches!(start, [_, _, b'u', _, 0x54 | 0x55, ..]);
    start.get(40..104).filter(|_| has_varints).is_some_and(|sample| {
        let count =
            |bytes: RangeInclusive<u8>| sample.iter().filter(|byte| bytes.contains(byte)).count();
        // Text in another code page has high bytes too, but no control bytes.
        count(0..=0) < 3 && count(0x80..=0xFF) >= 16 && count(1..=8) + count(14..=31) >= 3
    })
}

/// In LuaJIT nearly any bytes pass for a string constant, so the header of the function that
/// runs past `bytes` decides.
fn has_odd_luajit_function(bytes: &[u8]) -> Option<bool> {
    const STRIPPED: u32 = 2;
    const NEVER_DUMPED: u8 = 0x78;
    let number = |input| leb128(Field::Functions)(input).ok();
    let (mut rest, flags) = number(bytes.strip_prefix(b"\x1bLJ")?.get(1..)?)?;
    if flags & STRIPPED == 0 {
        rest = number(rest).and_then(|(name, length)| name.get(length as usize..))?;
    }
    let (mut body, mut size) = number(rest)?;
    while let Some(next) = body.get(size as usize..).filter(|_| size > 0) {
        (body, size) = number(next)?;
    }
    let start: &[u8; 32] = body.first_chunk()?;
    let [flags, parameters, frame_size, ..] = *start;
    // Among the counts and the first instructions there are always some zeros.
    let zeros = start.iter().filter(|&&byte| byte == 0).count();
    Some(flags & NEVER_DUMPED != 0 || parameters > frame_size || zeros < 2)
}
