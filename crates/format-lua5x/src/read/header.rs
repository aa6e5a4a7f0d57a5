//! The header: version, format byte, check bytes and machine layout.

use alloc::format;

use format_core::input::{Settings, Window};
use format_core::parser::{Parsed, array, byte, bytes, fault, is_truncation, signed};
use format_core::{ByteOrder, Error, ErrorKind, Field};

use super::values;
use crate::layout::Numbers;
use crate::long_double::Encoding;
use crate::vendor::{lnum, xiaomi, xlua};
use crate::{Constant, Layout, Version};

/// The first bytes of a stock chunk.
pub(crate) const SIGNATURE: &[u8; 4] = b"\x1bLua";

/// `LUAC_DATA`, which any conversion of line endings or of encodings changes.
pub(crate) const CHECK_BYTES: [u8; 6] = *b"\x19\x93\r\n\x1a\n";

/// The widths of Lua 5.0's opcode and of its A, B and C fields.
pub(crate) const FIELD_BITS_50: [u8; 4] = [6, 8, 9, 9];

/// Fills `layout` from the header after a signature of `signature` bytes, and gives the length of
/// both. A layout that was returned would be copied while its bytes are still on their way to memory.
#[inline(never)]
pub(super) fn read(
    window: &Window<'_>,
    settings: &Settings<'_>,
    signature: usize,
    named: Option<Version>,
    layout: &mut Layout,
) -> Result<u32, Error> {
    let located = |failure| window.error(failure, &settings.limits);
    let strict = !settings.any_signature;
    let (at_version, _) =
        bytes(signature as u64, Field::Signature)(window.bytes).map_err(located)?;
    let (input, number) = byte(Field::Version)(at_version).map_err(located)?;
    let Some(version) = named.or(Version::new(number)) else {
        return Err(unknown_version(number, input, window.origin.offset(at_version)));
    };
    *layout = Layout::common(version);
    let body = match past_common_layout(input, version) {
        Some(body) => {
            debug_assert_eq!(
                (any_layout(input, version, strict, layout).map(|it| it.0.len()), *layout),
                (Ok(body.len()), Layout::common(version))
            );
            body
        }
        None => any_layout(input, version, strict, layout).map_err(located)?.0,
    };
    Ok(window.position(body))
}

/// Most headers declare [`Layout::common`], which one comparison tells.
#[inline(always)]
fn past_common_layout(input: &[u8], version: Version) -> Option<&[u8]> {
    match version {
        Version::Lua50 => None,
        Version::Lua51 => input.strip_prefix(b"\0\x01\x04\x08\x04\x08\0"),
        Version::Lua52 => input.strip_prefix(b"\0\x01\x04\x08\x04\x08\0\x19\x93\r\n\x1a\n"),
        Version::Lua53 => input
            .strip_prefix(b"\0\x19\x93\r\n\x1a\n\x04\x08\x04\x08\x08xV\0\0\0\0\0\0\0\0\0\0\0(w@"),
        Version::Lua54 => {
            input.strip_prefix(b"\0\x19\x93\r\n\x1a\n\x04\x08\x08xV\0\0\0\0\0\0\0\0\0\0\0(w@")
        }
        Version::Lua55 => input.strip_prefix(
            b"\0\x19\x93\r\n\x1a\n\x04\x88\xa9\xff\xff\x04xV4\x12\
              \x08\x88\xa9\xff\xff\xff\xff\xff\xff\x08\0\0\0\0\0(w\xc0",
        ),
    }
}

/// The same after Xiaomi's signature.
pub(super) fn read_xiaomi(
    window: &Window<'_>,
    settings: &Settings<'_>,
    layout: &mut Layout,
) -> Result<u32, Error> {
    let unknown = || Error::new(ErrorKind::Xiaomi, Field::Layout, window.start());
    let length =
        read(window, settings, xiaomi::SIGNATURE.len(), None, layout).map_err(|error| {
            let is_cut = matches!(error.kind(), ErrorKind::Truncated | ErrorKind::TooLarge);
            if is_cut { error } else { unknown() }
        })?;
    *layout = xiaomi::layout(*layout).ok_or_else(unknown)?;
    Ok(length)
}

/// The place and value of Lua 5.0's byte-order flag, if that is neither 0 nor 1.
#[inline]
pub(super) fn odd_order_flag(header: &[u8], layout: &Layout) -> Option<(usize, u8)> {
    if layout.version != Version::Lua50 {
        return None;
    }
    let at = header.len() - 9 - usize::from(layout.number);
    Some((at, header[at])).filter(|&(_, flag)| flag > 1)
}

#[cold]
fn unknown_version(number: u8, rest: &[u8], offset: usize) -> Error {
    if number == 0x03 && rest.first() == Some(&0xF8) {
        return Error::new(ErrorKind::PlaydatePreview, Field::Version, offset);
    }
    let name = match (number >> 4, number & 0xF) {
        (major @ 1..=9, minor @ 0..=9) => format!("Lua {major}.{minor}"),
        _ => format!("{number:#04x}"),
    };
    Error::new(ErrorKind::UnsupportedVersion, Field::Version, offset).with_detail(name)
}

/// `layout` starts as the common one.
#[inline(never)]
fn any_layout<'a>(
    input: &'a [u8],
    version: Version,
    strict: bool,
    layout: &mut Layout,
) -> Parsed<'a, ()> {
    if version == Version::Lua50 {
        return layout_50(input, layout);
    }
    let (input, ()) = format_byte(input, version, strict)?;
    if version <= Version::Lua52 {
        let (input, ()) = layout_51(input, layout)?;
        return if version == Version::Lua52 {
            check_bytes(input, strict)
        } else {
            Ok((input, ()))
        };
    }
    let (input, ()) = check_bytes(input, strict)?;
    if version == Version::Lua55 {
        return layout_55(input, layout);
    }
    match layout_53(input, layout) {
        Err(failure) if version == Version::Lua53 => {
            *layout = xlua::layout(Layout::common(version));
            layout_53(input, layout)
                .map_err(|other| if is_truncation(&other) { other } else { failure })
        }
        result => result,
    }
}

fn format_byte(input: &[u8], version: Version, strict: bool) -> Parsed<'_, ()> {
    let (rest, format) = byte(Field::FormatByte)(input)?;
    let kind = match (version, format) {
        (_, 0) | (Version::Lua53, 1) => return Ok((rest, ())),
        _ if !strict => return Ok((rest, ())),
        (Version::Lua51, 0x0D | 0x0E) => ErrorKind::Havok,
        (Version::Lua53, 10 | 11) => ErrorKind::NodeMcu,
        _ => ErrorKind::UnsupportedLayout,
    };
    Err(fault(input, kind, Field::FormatByte))
}

#[inline]
fn check_bytes(input: &[u8], strict: bool) -> Parsed<'_, ()> {
    let (rest, found) = array(Field::CheckBytes)(input)?;
    let kind = match found {
        CHECK_BYTES => return Ok((rest, ())),
        [0x19, 0x93, b'\r' | b'\n', b'\r' | b'\n' | 0x1A, _, b'\r' | b'\n' | 0x1A]
        | [0x19, 0x93, b'\r' | b'\n', 0x1A, b'\r' | b'\n', _] => ErrorKind::LineEndings,
        // 0x93 as a replacement character, as Latin-1, as Windows-1252, as `?`, or dropped.
        [0x19, 0xEF, 0xBF, 0xBD, ..]
        | [0x19, 0xC2, 0x93, ..]
        | [0x19, 0xE2, 0x80, 0x9C, ..]
        | [0x19, b'?', b'\r' | b'\n', ..]
        | [0x19, b'\r', b'\n', 0x1A, ..] => ErrorKind::Utf8,
        _ if !strict => return Ok((rest, ())),
        _ => ErrorKind::InvalidValue,
    };
    Err(fault(input, kind, Field::CheckBytes))
}

const INTEGER_WIDTHS: &[u8] = &[2, 4, 8];
const INSTRUCTION_WIDTHS: &[u8] = &[4, 8];
const NUMBER_WIDTHS: &[u8] = &[2, 4, 8, 10, 12, 16];

#[inline]
fn one_of<'a>(input: &'a [u8], allowed: &[u8]) -> Parsed<'a, u8> {
    match byte(Field::Layout)(input)? {
        (rest, value) if allowed.contains(&value) => Ok((rest, value)),
        _ => Err(fault(input, ErrorKind::UnsupportedLayout, Field::Layout)),
    }
}

/// The byte order and the three widths with which Lua 5.0 to 5.2 begin.
#[inline]
fn machine<'a>(mut input: &'a [u8], layout: &mut Layout) -> Parsed<'a, ()> {
    let little;
    (input, little) = if layout.version == Version::Lua50 {
        byte(Field::Layout)(input)
    } else {
        one_of(input, &[0, 1])
    }?;
    layout.order = if little == 1 { ByteOrder::Little } else { ByteOrder::Big };
    (input, layout.int) = one_of(input, INTEGER_WIDTHS)?;
    (input, layout.size_t) = one_of(input, INTEGER_WIDTHS)?;
    (input, layout.instruction) = one_of(input, INSTRUCTION_WIDTHS)?;
    Ok((input, ()))
}

#[cold]
fn layout_50<'a>(at_order: &'a [u8], layout: &mut Layout) -> Parsed<'a, ()> {
    let (mut input, ()) = machine(at_order, layout)?;
    for bits in FIELD_BITS_50 {
        (input, _) = one_of(input, &[bits])?;
    }
    (input, layout.number) = one_of(input, NUMBER_WIDTHS)?;
    // Like the reference, this compares only the whole part of π × 10⁷.
    let sample = |layout: &mut _| {
        any_sample_number(input, layout, 31_415_926.0, |found| found as i64 as f64)
    };
    // A machine swaps bytes unless the flag is its own, so a flag above 1 may mean either order.
    match sample(layout) {
        Err(_) if at_order[0] > 1 => {
            layout.order = ByteOrder::Little;
            sample(layout)
        }
        result => result,
    }
}

#[inline]
fn layout_51<'a>(input: &'a [u8], layout: &mut Layout) -> Parsed<'a, ()> {
    let (at_number, ()) = machine(input, layout)?;
    let (input, number) = one_of(at_number, NUMBER_WIDTHS)?;
    // LNUM keeps the width of its integers where stock Lua says whether numbers are integral.
    let (input, kind) = match layout.version {
        Version::Lua51 => one_of(input, &[0, 1, 2, 4, 8]),
        _ => one_of(input, &[0, 1]),
    }?;
    layout.number = number;
    layout.numbers = match (kind, number) {
        (1, ..=8) => Numbers::Integral,
        (1, _) | (_, 2) => {
            return Err(fault(at_number, ErrorKind::UnsupportedLayout, Field::Layout));
        }
        (_, ..=8) => Numbers::Float,
        (_, 10 | 12) if layout.order == ByteOrder::Little => {
            Numbers::LongDouble(Encoding::Extended)
        }
        _ => Numbers::LongDouble(Encoding::Unknown),
    };
    if kind > 1 {
        *layout = lnum::layout(*layout, kind);
    }
    Ok((input, ()))
}

/// Lua 5.3 and its two reductions: xLua gives no `size_t`, and Lua 5.4 no `int` either.
#[inline]
fn layout_53<'a>(mut input: &'a [u8], layout: &mut Layout) -> Parsed<'a, ()> {
    if layout.version == Version::Lua53 {
        (input, layout.int) = one_of(input, INTEGER_WIDTHS)?;
        if layout.has_size_t() {
            (input, layout.size_t) = one_of(input, INTEGER_WIDTHS)?;
        }
    }
    (input, layout.instruction) = one_of(input, INSTRUCTION_WIDTHS)?;
    (input, layout.integer) = one_of(input, INTEGER_WIDTHS)?;
    (input, layout.number) = one_of(input, NUMBER_WIDTHS)?;
    (input, layout.order) = sample_integer(input, layout.integer, 0x5678, None)?;
    sample_number(input, layout, 370.5)
}

#[inline]
fn layout_55<'a>(mut input: &'a [u8], layout: &mut Layout) -> Parsed<'a, ()> {
    (input, layout.int) = one_of(input, INTEGER_WIDTHS)?;
    (input, layout.order) = sample_integer(input, layout.int, -0x5678, None)?;
    (input, layout.instruction) = one_of(input, INSTRUCTION_WIDTHS)?;
    (input, _) = sample_integer(input, layout.instruction, 0x1234_5678, Some(layout.order))?;
    (input, layout.integer) = one_of(input, INTEGER_WIDTHS)?;
    (input, _) = sample_integer(input, layout.integer, -0x5678, Some(layout.order))?;
    (input, layout.number) = one_of(input, NUMBER_WIDTHS)?;
    sample_number(input, layout, -370.5)
}

/// Finds the byte order in which the next `width` bytes are `expected`.
#[inline]
fn sample_integer(
    input: &[u8],
    width: u8,
    expected: i64,
    known: Option<ByteOrder>,
) -> Parsed<'_, ByteOrder> {
    for order in [ByteOrder::Little, ByteOrder::Big] {
        let (rest, found) = signed(width, order, Field::Layout)(input)?;
        if found == expected && known.is_none_or(|known| known == order) {
            return Ok((rest, order));
        }
    }
    Err(fault(input, ErrorKind::InvalidValue, Field::Layout))
}

/// Finds the encoding in which the next number is `expected`.
#[inline]
fn sample_number<'a>(input: &'a [u8], layout: &mut Layout, expected: f64) -> Parsed<'a, ()> {
    let little_float = match layout.number {
        8 => input.strip_prefix(&expected.to_le_bytes()),
        4 => input.strip_prefix(&(expected as f32).to_le_bytes()),
        _ => None,
    };
    match little_float {
        Some(rest) if layout.order == ByteOrder::Little => Ok((rest, ())),
        _ => any_sample_number(input, layout, expected, |found| found),
    }
}

/// The same in any encoding, and after `round`.
#[inline(never)]
fn any_sample_number<'a>(
    input: &'a [u8],
    layout: &mut Layout,
    expected: f64,
    round: fn(f64) -> f64,
) -> Parsed<'a, ()> {
    use Numbers::{Float, Integral, LongDouble};
    let candidates: &[Numbers] = match layout.number {
        2 => &[Integral],
        4 | 8 => &[Float, Integral],
        10 | 12 => &[LongDouble(Encoding::Extended)],
        _ => &[Encoding::Extended, Encoding::Quadruple, Encoding::DoubleDouble].map(LongDouble),
    };
    for &numbers in candidates {
        layout.numbers = numbers;
        let (rest, found) = values::number(input, layout, Field::Layout)?;
        let matches = match found {
            Constant::Float(found) => round(found) == expected,
            Constant::Integer(found) => found == expected as i64,
            Constant::LongDouble(found) => found.to_f64().map(round) == Some(expected),
            _ => false,
        };
        if matches {
            return Ok((rest, ()));
        }
    }
    Err(fault(input, ErrorKind::InvalidValue, Field::Layout))
}
