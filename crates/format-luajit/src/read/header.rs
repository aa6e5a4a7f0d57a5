//! The chunk's header (`bcread_header`).

use alloc::format;
use core::cell::RefCell;

use format_core::grammar::{Cursor, Exact, byte, varint};
use format_core::input::{AnomalyLog, Settings, Window};
use format_core::parser::{self, Parsed};
use format_core::{AnomalyKind, ByteOrder, Error, ErrorKind, Field};

use crate::{SIGNATURE, Version};

/// Versions from this one up are reserved for private formats.
pub(super) const FIRST_PRIVATE_VERSION: u8 = 0x80;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header<'a> {
    pub(crate) version: Version,
    pub(crate) flags: u8,
    pub(crate) signature_len: u8,
    pub(crate) name: Option<&'a [u8]>,
}

impl Header<'_> {
    /// It stands in until the real one is read.
    pub(super) const ANY: Self =
        Self { version: Version::V2, flags: 0, signature_len: 0, name: None };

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
pub(super) fn version_byte(
    window: &Window<'_>,
    signature_len: usize,
    settings: &Settings<'_>,
) -> Result<u8, Error> {
    let rest = parser::bytes(signature_len as u64, Field::Signature)(window.bytes);
    let number = rest.and_then(|(rest, _)| parser::byte(Field::Version)(rest));
    number.map(|(_, number)| number).map_err(|failure| window.error(failure, &settings.limits))
}

/// Reads what follows the version byte, as `version` has it.
#[inline(always)]
pub(super) fn header<'a>(
    window: &Window<'a>,
    signature_len: usize,
    settings: &Settings<'_>,
    version: Version,
) -> Result<(&'a [u8], Header<'a>), Error> {
    let locate = |failure| window.error(failure, &settings.limits);
    let at_flags = window.from(signature_len as u32 + 1);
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

/// Notes a private version byte, and numbers that are too long.
#[cold]
pub(super) fn note_anomalies(header: &Header<'_>, window: &Window<'_>, log: &RefCell<AnomalyLog>) {
    let mode = Exact { log, origin: window.origin };
    let at_version = Cursor::new(window.bytes, header.signature_len.into(), mode);
    let Ok((at_flags, number)) = byte(Field::Version)(at_version) else { return };
    if number != header.version.number() {
        _ = at_version.odd(AnomalyKind::PrivateVersion, Field::Version, number.into());
    }
    if let (Ok((at_name, _)), Some(_)) = (varint(Field::HeaderFlags)(at_flags), header.name) {
        _ = varint(Field::Source)(at_name);
    }
}

#[cold]
pub(super) fn unreadable_version(number: u8, offset: usize) -> Error {
    let error = |kind| Error::new(kind, Field::Version, offset).with_found(number.into());
    match number {
        FIRST_PRIVATE_VERSION.. => error(ErrorKind::PrivateLuaJit),
        _ => error(ErrorKind::UnsupportedVersion).with_detail(format!("LuaJIT dump {number}")),
    }
}
