//! The verdict on input that no reader recognises.

use format_core::{Error, ErrorKind, Field, Variant};

use super::read_here;
use crate::{Format, Options};

/// `needed_len` is set if a reader could not yet rule the input out.
pub(super) fn verdict(input: &[u8], options: &Options<'_>, needed_len: Option<u64>) -> Error {
    let start = options.settings.start;
    let bytes = &input[start..];
    let at_start = |kind| Error::new(kind, Field::Signature, start);
    if bytes.starts_with(b"XXTEA") && !is_text(bytes) {
        return at_start(ErrorKind::Xxtea);
    }
    if bytes.starts_with(b"\x1bFate/Z\x1b") {
        return at_start(ErrorKind::Xiaomi);
    }
    if let Some(error) = empty_or_text(bytes, start) {
        return error;
    }
    let mut needed_len = needed_len;
    for format in [Format::Lua, Format::LuaJit] {
        if !may_have_another_signature(format, bytes) {
            continue;
        }
        let mut named = options.with_format(format);
        named.settings.opcode_map = None;
        match read_here(input, &named) {
            // Only Lua's header is evidence enough on its own.
            Ok(chunk) if format == Format::Lua || chunk.variant() != Variant::UnknownOpcodes => {
                return at_start(ErrorKind::ChangedSignature).with_detail(format.name());
            }
            Ok(_) => {}
            Err(error) => needed_len = [needed_len, error.needed_len()].into_iter().flatten().min(),
        }
    }
    at_start(ErrorKind::Unrecognized).with_needed_len(needed_len)
}

/// Whether a version byte stands where it might after a signature.
fn may_have_another_signature(format: Format, bytes: &[u8]) -> bool {
    match format {
        Format::Lua => bytes.windows(2).take(17).any(|pair| matches!(pair, [0x50..=0x55, 0 | 1])),
        _ => matches!(bytes, [0x1B, ..] | [b' '..=b'~', b' '..=b'~', b' '..=b'~', 1 | 2, ..32, ..]),
    }
}

pub(super) fn empty_or_text(bytes: &[u8], start: usize) -> Option<Error> {
    let kind = if bytes.is_empty() { ErrorKind::Empty } else { ErrorKind::Text };
    is_text(bytes).then(|| Error::new(kind, Field::Signature, start))
}

/// Judges by the start. Text may be in any code page, but it has no control bytes to speak of.
fn is_text(bytes: &[u8]) -> bool {
    const SAMPLE: usize = 1024;
    let is_control = |&byte: &u8| byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1A | 0x1B);
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    match sample {
        [0x1B, b'L', ..] | [0x1B] => false,
        [0xFF, 0xFE, units @ ..] => units.chunks_exact(2).all(|u| u[1] != 0 || !is_control(&u[0])),
        [0xFE, 0xFF, units @ ..] => units.chunks_exact(2).all(|u| u[0] != 0 || !is_control(&u[1])),
        // A few bytes of noise can lack control bytes by chance, but are seldom UTF-8 too.
        _ if sample.len() < 64 && core::str::from_utf8(sample).is_err() => false,
        _ => !sample.iter().any(is_control),
    }
}
