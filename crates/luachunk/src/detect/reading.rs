//! From the first bytes of a chunk to its format's reader.

use alloc::boxed::Box;
use alloc::vec::Vec;

use format_core::input::{Settings, Window};
use format_core::{Error, ErrorKind, Field};

use crate::{Chunk, Format, Options, Version};

#[cfg(feature = "lua5x")]
const VENDOR_SIGNATURES: &[&[u8]] = format_lua5x::VENDOR_SIGNATURES;
/// Xiaomi's, so that the verdict names the feature that is missing.
#[cfg(not(feature = "lua5x"))]
const VENDOR_SIGNATURES: &[&[u8]] = &[b"\x1bFate/Z\x1b"];

/// The format whose signature `bytes` start with.
#[inline]
pub(crate) fn signed_format(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [0x1B, b'L', b'u', b'a', ..] | [0x1B, b'L', b'u'] => Some(Format::Lua),
        [0x1B, b'L', b'J', ..] => Some(Format::LuaJit),
        [0x1B, ..] => past_vendor_signature(bytes).map(|_| Format::Lua),
        _ => None,
    }
}

fn past_vendor_signature(bytes: &[u8]) -> Option<&[u8]> {
    VENDOR_SIGNATURES.iter().find_map(|signature| bytes.strip_prefix(*signature))
}

/// Whether `bytes` end too soon to show a signature that they may start.
pub(super) fn ends_in_a_signature(bytes: &[u8]) -> bool {
    let is_start = |signature: &&[u8]| signature[..signature.len() - 1].starts_with(bytes);
    b"\x1bL".starts_with(bytes) || VENDOR_SIGNATURES.iter().any(is_start)
}

/// The byte after a signature of PUC Lua.
pub(super) fn lua_version_byte(bytes: &[u8]) -> Option<u8> {
    bytes.strip_prefix(b"\x1bLua").or(past_vendor_signature(bytes))?.first().copied()
}

/// Whether `bytes` start with a Luau version and, from version 4 on, a types version.
#[inline]
pub(crate) fn starts_like_luau(bytes: &[u8]) -> bool {
    matches!(bytes, [1..=3, ..] | [4..=14 | 100, 1..=3, ..])
}

/// Where a reading leaves its result. Returning a chunk from step to step would copy its inline index.
pub(super) type Slot<'a> = Result<Chunk<'a>, Error>;

/// Gives what `read` leaves in a slot.
#[inline(always)]
pub(super) fn in_slot<'a>(read: impl FnOnce(&mut Slot<'a>)) -> Slot<'a> {
    let mut slot = Err(unread());
    read(&mut slot);
    slot
}

#[inline(always)]
fn unread() -> Error {
    Error::new(ErrorKind::Unrecognized, Field::Signature, 0)
}

/// Reads the chunk that starts exactly at the options' offset.
#[inline]
pub(super) fn read<'a>(slot: &mut Slot<'a>, input: &'a [u8], options: &Options<'_>) {
    let settings = &options.settings;
    let format = options.format.or_else(|| signed_format(&input[settings.start..]));
    if let Err(error) = dispatch(slot, format, input, settings, options.version) {
        *slot = Err(error);
    }
}

/// Reads a candidate of `format`, with its own signature unless the settings allow any. Most fail,
/// and the box spares those the copying of a result as large as a chunk.
#[inline(always)]
pub(crate) fn read_as<'a>(
    format: Format,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Box<Chunk<'a>>, Error> {
    let mut slot = Err(unread());
    dispatch(&mut slot, Some(format), input, settings, version)?;
    slot.map(Box::new)
}

/// Without a format, the input is read if it is convincingly Luau. An error leaves `slot` half filled.
#[inline(never)]
fn dispatch<'a>(
    slot: &mut Slot<'a>,
    format: Option<Format>,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    macro_rules! fill {
        ($reader:ident, $variant:ident, |$chunk:ident| $read:expr) => {{
            *slot = Ok(Chunk::$variant($reader::unread(Window::new(input, settings))));
            if let Ok(Chunk::$variant($chunk)) = slot { $read } else { unreachable!() }
        }};
        ($reader:ident, $variant:ident) => {{
            #[allow(irrefutable_let_patterns)]
            let version =
                version.and_then(|v| if let Version::$variant(v) = v { Some(v) } else { None });
            fill!($reader, $variant, |chunk| $reader::read(chunk, input, settings, version))
        }};
    }
    let error = |kind| Error::new(kind, Field::Signature, settings.start);
    match format {
        #[cfg(feature = "lua5x")]
        Some(Format::Lua) => fill!(format_lua5x, Lua),
        #[cfg(feature = "luajit")]
        Some(Format::LuaJit) => fill!(format_luajit, LuaJit),
        #[cfg(feature = "luau")]
        Some(Format::Luau) => fill!(format_luau, Luau),
        #[cfg(feature = "luau")]
        None => fill!(format_luau, Luau, |chunk| format_luau::detect(chunk, settings)),
        #[cfg(not(feature = "luau"))]
        None => Err(error(ErrorKind::Unrecognized)),
        #[allow(unreachable_patterns)]
        Some(format) => {
            let feature = if format == Format::Lua { "lua5x" } else { format.name() };
            Err(error(ErrorKind::FormatDisabled).with_detail(feature))
        }
    }
}

pub(super) fn is_unmasked(bytes: &[u8]) -> bool {
    #[cfg(feature = "lua5x")]
    return format_lua5x::is_unmasked(bytes);
    #[cfg(not(feature = "lua5x"))]
    false
}

/// A readable copy of `input`, if a masked chunk starts at the options' offset.
#[inline]
pub(super) fn unmask(input: &[u8], options: &Options<'_>) -> Option<Vec<u8>> {
    #[cfg(feature = "lua5x")]
    if options.allows_lua51() {
        return format_lua5x::unmask(input, &Settings { any_signature: false, ..options.settings });
    }
    None
}
