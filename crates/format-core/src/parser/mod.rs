//! Parsers that borrow from their input and never allocate.
//!
//! Each function here returns a [`nom::Parser`] over complete input, which can also be called
//! like a function. A failure is an eight-byte [`Fault`]; [`locate`] turns it into an [`Error`].

use nom::error::ParseError;

use crate::{Error, ErrorKind, Field};

/// The rest of the input and a value, or a [`Fault`].
pub type Parsed<'a, T> = nom::IResult<&'a [u8], T, Fault>;

/// The order of the bytes of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByteOrder {
    /// The least significant byte comes first.
    Little,
    /// The most significant byte comes first.
    Big,
}

/// A failure inside a parser, small enough to stay in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The low half of the failing byte's address, which holds in any slice of the input.
    address: u32,
    kind: ErrorKind,
    field: Field,
    found: u8,
    /// For a truncation, the base-2 logarithm of the bytes that were wanted.
    wanted_log2: u8,
}

const _: () = assert!(size_of::<Fault>() == 8);

impl ParseError<&[u8]> for Fault {
    fn from_error_kind(input: &[u8], kind: nom::error::ErrorKind) -> Self {
        let kind = match kind {
            nom::error::ErrorKind::Eof => ErrorKind::Truncated,
            _ => ErrorKind::InvalidValue,
        };
        Self::new(input, kind, Field::Functions, 1)
    }

    fn append(_: &[u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl Fault {
    /// For failures that nobody will locate.
    pub(crate) const NOWHERE: Self = Self {
        address: 0,
        kind: ErrorKind::InvalidValue,
        field: Field::Functions,
        found: 0,
        wanted_log2: 0,
    };

    #[cold]
    #[inline(never)]
    fn new(at: &[u8], kind: ErrorKind, field: Field, wanted: u64) -> Self {
        let (found, wanted_log2) = (at.first().copied().unwrap_or(0), wanted.max(1).ilog2() as u8);
        Self { address: at.as_ptr().addr() as u32, kind, field, found, wanted_log2 }
    }
}

/// A failure of the given kind at the first byte of `at`.
#[inline(always)]
pub fn fault(at: &[u8], kind: ErrorKind, field: Field) -> nom::Err<Fault> {
    nom::Err::Error(Fault::new(at, kind, field, 1))
}

#[doc(hidden)]
pub type Failure = nom::Err<Fault>;

#[doc(hidden)]
#[inline(always)]
pub fn truncated(at: &[u8], wanted: u64, field: Field) -> nom::Err<Fault> {
    nom::Err::Error(Fault::new(at, ErrorKind::Truncated, field, wanted))
}

/// Whether more input might have mended it.
#[doc(hidden)]
pub fn is_truncation(failure: &Failure) -> bool {
    matches!(failure, nom::Err::Error(fault) if fault.kind == ErrorKind::Truncated)
}

/// Restates a failure inside a part of declared size: running out there is no truncation.
#[doc(hidden)]
#[cold]
pub fn overrun(failure: Failure) -> Failure {
    failure.map(|fault| match fault.kind {
        ErrorKind::Truncated => Fault { kind: ErrorKind::SizeMismatch, ..fault },
        _ => fault,
    })
}

/// Turns a failure inside `input` into an [`Error`]. `input` is under 4 GiB and starts at `base`
/// in the file.
#[inline(always)]
pub fn locate(failure: nom::Err<Fault>, input: &[u8], base: usize) -> Error {
    let fault = match failure {
        nom::Err::Error(fault) | nom::Err::Failure(fault) => fault,
        nom::Err::Incomplete(_) => {
            Fault::new(&input[input.len()..], ErrorKind::Truncated, Field::Functions, 1)
        }
    };
    let offset = base + fault.address.wrapping_sub(input.as_ptr().addr() as u32) as usize;
    let needed_len = (fault.kind == ErrorKind::Truncated).then(|| {
        let wanted = (offset as u64).saturating_add(1 << fault.wanted_log2);
        wanted.max((base + input.len()) as u64 + 1)
    });
    Error::new(fault.kind, fault.field, offset)
        .with_found(fault.found.into())
        .with_needed_len(needed_len)
}

/// One byte.
#[inline(always)]
pub fn byte(field: Field) -> impl Fn(&[u8]) -> Parsed<'_, u8> {
    #[inline(always)]
    move |input| match *input {
        [byte, ref rest @ ..] => Ok((rest, byte)),
        [] => Err(truncated(input, 1, field)),
    }
}

/// `length` bytes, borrowed.
#[inline(always)]
pub fn bytes(length: u64, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    #[inline(always)]
    move |input| match input.split_at_checked(usize::try_from(length).unwrap_or(usize::MAX)) {
        Some((bytes, rest)) => Ok((rest, bytes)),
        None => Err(truncated(input, length, field)),
    }
}

/// `N` bytes, copied.
#[inline(always)]
pub fn array<const N: usize>(field: Field) -> impl Fn(&[u8]) -> Parsed<'_, [u8; N]> {
    #[inline(always)]
    move |input| match input.split_first_chunk() {
        Some((bytes, rest)) => Ok((rest, *bytes)),
        None => Err(truncated(input, N as u64, field)),
    }
}

/// `count` words of `width` bytes each, borrowed as they are.
#[inline(always)]
pub fn words(count: u32, width: u8, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    bytes(u64::from(count) * u64::from(width), field)
}

/// The bytes before the next zero byte, which is consumed.
#[inline(always)]
pub fn zero_terminated(field: Field) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    #[inline(always)]
    move |input| {
        // Names are short: one look at 16 bytes costs less than a call to memchr or a loop.
        if let Some(window) = input.first_chunk::<16>() {
            const ONES: u128 = u128::MAX / 0xFF;
            let window = u128::from_le_bytes(*window);
            let zeros = window.wrapping_sub(ONES) & !window & (ONES << 7);
            if zeros != 0 {
                let length = zeros.trailing_zeros() as usize / 8;
                return Ok((&input[length + 1..], &input[..length]));
            }
        }
        match input.iter().position(|&byte| byte == 0) {
            Some(length) => Ok((&input[length + 1..], &input[..length])),
            None => Err(truncated(input, input.len() as u64 + 1, field)),
        }
    }
}

/// An unsigned number of `width` bytes. Of a wider number than 8 bytes, the low 8 are kept.
#[inline(always)]
pub fn unsigned(width: u8, order: ByteOrder, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, u64> {
    #[inline(always)]
    move |input| {
        let big = order == ByteOrder::Big;
        if width == 4 {
            let (rest, raw) = array(field)(input)?;
            Ok((rest, if big { u32::from_be_bytes(raw) } else { u32::from_le_bytes(raw) }.into()))
        } else if width == 8 {
            let (rest, raw) = array(field)(input)?;
            Ok((rest, if big { u64::from_be_bytes(raw) } else { u64::from_le_bytes(raw) }))
        } else {
            let (rest, raw) = bytes(width.into(), field)(input)?;
            Ok((rest, odd_width(raw, big)))
        }
    }
}

#[inline(never)]
fn odd_width(raw: &[u8], big: bool) -> u64 {
    let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big { raw.iter().fold(0, push) } else { raw.iter().rev().fold(0, push) }
}

/// A two's complement number of `width` bytes, from 1 to 8.
#[inline(always)]
pub fn signed(width: u8, order: ByteOrder, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, i64> {
    #[inline(always)]
    move |input| {
        let (rest, value) = unsigned(width, order, field)(input)?;
        let unused = 64 - 8 * u32::from(width.clamp(1, 8));
        Ok((rest, (value << unused) as i64 >> unused))
    }
}

/// The loaders take a LEB128 number of any length, but views decode one each time it is asked for.
pub(crate) const LONGEST_LEB128: usize = 255;

/// An unsigned LEB128 number as LuaJIT and Luau read it: kept to 32 bits, in at most 255 bytes.
///
/// From the sixth byte on the shift wraps around, as it does on x86 and ARM64.
#[inline(always)]
pub fn leb128(field: Field) -> impl Fn(&[u8]) -> Parsed<'_, u32> {
    #[inline(always)]
    move |input| match *input {
        [low @ ..0x80, ref rest @ ..] => Ok((rest, low.into())),
        [low, high @ ..0x80, ref rest @ ..] => {
            Ok((rest, u32::from(low & 0x7F) | u32::from(high) << 7))
        }
        _ => {
            let (value, length) = long_leb128(input, 32);
            finish_varint(input, length, value as u32, field)
        }
    }
}

/// Like [`leb128`], but kept to 64 bits.
#[inline(always)]
pub fn leb128_wide(field: Field) -> impl Fn(&[u8]) -> Parsed<'_, u64> {
    #[inline(always)]
    move |input| {
        let (value, length) = long_leb128(input, 64);
        finish_varint(input, length, value, field)
    }
}

/// A varint of Lua 5.4 or 5.5: seven bits a byte, most significant first, up to `max`.
///
/// The last byte is the one whose high bit equals that of `last`: 0x80 in 5.4, 0 in 5.5.
#[inline(always)]
pub fn big_varint(last: u8, max: u64, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, u64> {
    #[inline(always)]
    move |input| match *input {
        [low, ref rest @ ..] if low ^ last < 0x80 && max >= 0x7F => Ok((rest, (low ^ last).into())),
        [high, low, ref rest @ ..] if low ^ last < 0x80 && max >= 0x3FFF => {
            Ok((rest, u64::from(high & 0x7F) << 7 | u64::from(low ^ last)))
        }
        _ => {
            let (value, length) = long_big_varint(input, last, max);
            finish_varint(input, length, value, field)
        }
    }
}

// The slow paths return a value and a length, not a `Parsed`: two registers, where a result in
// memory would push the fast paths' input onto the stack too.
const OVERFLOW: usize = 0;
const UNFINISHED: usize = usize::MAX;

#[inline(never)]
pub(crate) fn long_leb128(input: &[u8], bits: usize) -> (u64, usize) {
    // Large chunks are full of these.
    if let [low @ 0x80..=0xFF, middle @ 0x80..=0xFF, high @ ..0x80, ..] = *input {
        return (u64::from(low & 0x7F) | u64::from(middle & 0x7F) << 7 | u64::from(high) << 14, 3);
    }
    let mut value = 0;
    for (index, &byte) in input.iter().take(LONGEST_LEB128).enumerate() {
        value |= u64::from(byte & 0x7F) << ((7 * index) & (bits - 1));
        if byte < 0x80 {
            return (value, index + 1);
        }
    }
    (0, if input.len() < LONGEST_LEB128 { UNFINISHED } else { OVERFLOW })
}

#[inline(never)]
fn long_big_varint(input: &[u8], last: u8, max: u64) -> (u64, usize) {
    let mut value = 0;
    for (index, &byte) in input.iter().enumerate() {
        if value > max >> 7 {
            return (0, OVERFLOW);
        }
        value = value << 7 | u64::from(byte & 0x7F);
        if byte ^ last < 0x80 {
            return (value, if value > max { OVERFLOW } else { index + 1 });
        }
    }
    (0, UNFINISHED)
}

#[inline(always)]
fn finish_varint<T>(input: &[u8], length: usize, value: T, field: Field) -> Parsed<'_, T> {
    match input.get(length..) {
        None => Err(truncated(input, 1, field)),
        Some(_) if length == OVERFLOW => Err(fault(input, ErrorKind::InvalidValue, field)),
        Some(rest) => Ok((rest, value)),
    }
}

/// Checks that `count` entries of at least `smallest` bytes each can fit in the input, and
/// consumes nothing. Call it before reserving memory on the input's word.
#[inline(always)]
pub fn room(count: u32, smallest: u8, field: Field) -> impl Fn(&[u8]) -> Parsed<'_, ()> {
    #[inline(always)]
    move |input| words(count, smallest, field)(input).map(|_| (input, ()))
}

/// Checks a table of `count` entries of at least one byte each, and gives the bytes it spans.
///
/// Unlike `nom::multi::count`, it keeps no entry and reserves no memory.
#[inline(always)]
pub fn table<'a, T>(
    count: u32,
    field: Field,
    mut entry: impl FnMut(&'a [u8]) -> Parsed<'a, T>,
) -> impl FnMut(&'a [u8]) -> Parsed<'a, &'a [u8]> {
    #[inline(always)]
    move |input| {
        let (mut rest, ()) = room(count, 1, field)(input)?;
        for _ in 0..count {
            (rest, _) = entry(rest)?;
        }
        Ok((rest, &input[..input.len() - rest.len()]))
    }
}
