//! The chunk's header (`bcread_header`).

use alloc::format;

use format_core::input::{Settings, Window};
use format_core::parser::{self, Parsed};
use format_core::{ByteOrder, Error, ErrorKind, Field};

use crate::{SIGNATURE, Version};

/// Versions from this one up are reserved for private formats.
const FIRST_PRIVATE_VERSION: u8 = 0x80;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header<'a> {
    pub(crate) version: Version,
    pub(crate) flags: u8,
    pub(crate) signature_len: u8,
    pub(crate) name: Option<&'a [u8]>,
}

impl Header<'_> {
    pub(crate) const BIG_ENDIAN: u8 = 1;
    pub(crate) const STRIPPED: u8 = 2;
    pub(crate) const FFI: u8 = 4;
    pub(crate) const TWO_SLOT_FRAMES: u8 = 8;
    pub(crate) const BIT_OPERATORS: u8 = 16;

    #[inline]
    pub(crate) fn byte_order(&self) -> ByteOrder {
        if self.flags & Self::BIG_ENDIAN != 0 { ByteOrder::Big } else { ByteOrder::Little }
    }

    #[inline]
    pub(crate) fn has_two_slot_frames(&self) -> bool {
        self.flags & Self::TWO_SLOT_FRAMES != 0
    }

    fn known_flags(version: Version) -> u8 {
        let original = Self::BIG_ENDIAN | Self::STRIPPED | Self::FFI;
        match version {
            Version::V1 => original,
            Version::V2 => original | Self::TWO_SLOT_FRAMES | Self::BIT_OPERATORS,
        }
    }
}

/// Input that is a part of the signature passes, and is then found to be truncated.
#[inline]
pub(super) fn check_signature(window: &Window<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    let kind = if window.bytes.is_empty() && settings.limits.max_size() > 0 {
        ErrorKind::Empty
    } else if window.bytes.starts_with(SIGNATURE) || SIGNATURE.starts_with(window.bytes) {
        return Ok(());
    } else {
        ErrorKind::Unrecognized
    };
    Err(Error::new(kind, Field::Signature, window.start()))
}

#[inline(always)]
pub(super) fn header<'a>(
    window: &Window<'a>,
    signature_len: usize,
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(&'a [u8], Header<'a>), Error> {
    let locate = |failure| window.error(failure, &settings.limits);
    let (at_version, _) =
        parser::bytes(signature_len as u64, Field::Signature)(window.bytes).map_err(locate)?;
    let (at_flags, number) = parser::byte(Field::Version)(at_version).map_err(locate)?;
    let version = (version.or(Version::new(number)))
        .ok_or_else(|| unreadable_version(number, window.origin.offset(at_version)))?;

    let (rest, flags) = parser::leb128(Field::HeaderFlags)(at_flags).map_err(locate)?;
    if flags & !u32::from(Header::known_flags(version)) != 0 {
        let offset = window.origin.offset(at_flags);
        let error = Error::new(ErrorKind::UnsupportedLayout, Field::HeaderFlags, offset);
        return Err(error.with_found(flags));
    }
    let flags = flags as u8;
    let (rest, name) = name(rest, flags).map_err(locate)?;
    Ok((rest, Header { version, flags, signature_len: signature_len as u8, name }))
}

#[inline]
fn name(input: &[u8], flags: u8) -> Parsed<'_, Option<&[u8]>> {
    if flags & Header::STRIPPED != 0 {
        return Ok((input, None));
    }
    let (rest, length) = parser::leb128(Field::Source)(input)?;
    let (rest, name) = parser::bytes(length.into(), Field::Source)(rest)?;
    Ok((rest, Some(name)))
}

#[cold]
fn unreadable_version(number: u8, offset: usize) -> Error {
    let error = |kind| Error::new(kind, Field::Version, offset).with_found(number.into());
    match number {
        FIRST_PRIVATE_VERSION.. => error(ErrorKind::PrivateLuaJit),
        _ => error(ErrorKind::UnsupportedVersion).with_detail(format!("LuaJIT dump {number}")),
    }
}
