//! The verdict on input that did not read.

use format_core::{Error, ErrorKind, Field, Variant};

use super::{mangling, reading};
use crate::{Format, Options};

/// What is known by its first bytes, if binary data follows, and cannot be read.
const MARKS: &[(&[u8], ErrorKind)] = &[(b"XXTEA", ErrorKind::Xxtea)];

/// Gives the likely cause of `error`, which reading at the options' offset gave.
#[cold]
pub(super) fn explain(input: &[u8], options: &Options<'_>, error: Error) -> Error {
    let start = options.settings.start;
    let bytes = &input[start..];
    let error = mangling::explain(input, options, error);
    let error = match error.kind() {
        ErrorKind::Unrecognized => foreign(input, options, error.needed_len()),
        ErrorKind::CompileError | ErrorKind::Utf16 => error,
        // Under a named format every file fails somehow. Text deserves its own verdict even then.
        _ if options.format.is_some() => empty_or_text(bytes, start).unwrap_or(error),
        _ => error,
    };
    if reading::ends_in_a_signature(bytes) {
        return error.with_needed_len(Some(input.len() as u64 + 1));
    }
    error
}

/// The verdict on input that no reader recognises. `needed_len` is set if one could not yet rule it
/// out.
fn foreign(input: &[u8], options: &Options<'_>, needed_len: Option<u64>) -> Error {
    let start = options.settings.start;
    let bytes = &input[start..];
    let at_start = |kind| Error::new(kind, Field::Signature, start);
    if let Some(error) = empty_or_text(bytes, start) {
        return error;
    }
    if let Some(&(_, kind)) = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return at_start(kind);
    }
    let mut needed_len = needed_len;
    for format in [Format::Lua, Format::LuaJit] {
        if !may_have_another_signature(format, bytes) {
            continue;
        }
        let mut named = options.with_format(format);
        named.settings.opcode_map = None;
        match reading::in_slot(|slot| reading::read(slot, input, &named)) {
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

fn empty_or_text(bytes: &[u8], start: usize) -> Option<Error> {
    let kind = if bytes.is_empty() { ErrorKind::Empty } else { ErrorKind::Text };
    is_text(bytes).then(|| Error::new(kind, Field::Signature, start))
}

/// Judges by the start. Text may be in any code page, but it has no control bytes to speak of.
fn is_text(bytes: &[u8]) -> bool {
    const SAMPLE: usize = 1024;
    let is_control =
        |&byte: &u8| (byte < b' ') & (byte.wrapping_sub(b'\t') > 4) & (byte | 1 != 0x1B);
    // Without a branch for each byte, this becomes vector instructions.
    let has_control =
        |block: &[u8]| block.iter().fold(false, |found, byte| found | is_control(byte));
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    match sample {
        [0x1B, b'L', ..] | [0x1B] => false,
        [0xFF, 0xFE, units @ ..] => units.chunks_exact(2).all(|u| u[1] != 0 || !is_control(&u[0])),
        [0xFE, 0xFF, units @ ..] => units.chunks_exact(2).all(|u| u[0] != 0 || !is_control(&u[1])),
        // A few bytes of noise can lack control bytes by chance, but are seldom UTF-8 too.
        _ if sample.len() < 64 && core::str::from_utf8(sample).is_err() => false,
        _ => !sample.chunks(128).any(has_control),
    }
}
