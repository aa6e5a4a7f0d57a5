//! How chunks are read.

use std::ffi::{c_char, c_void};

use luachunk::{Format, Limits, OpcodeMap, Version};

use crate::status::{Failure, Status, guard};
use crate::text;

/// How to read chunks. Wherever it is taken, NULL means to detect everything.
#[derive(Default)]
pub struct Options {
    plain: luachunk::Options<'static>,
    map: Option<OpcodeMap>,
    max_size: Option<usize>,
}

impl Options {
    /// `limits` are those that hold unless a size was set.
    pub(crate) fn resolve(options: Option<&Self>, limits: Limits) -> luachunk::Options<'_> {
        let Some(Self { plain, map, max_size }) = options else {
            return luachunk::Options::new().with_limits(limits);
        };
        let options = plain.with_limits(max_size.map_or(limits, |size| limits.with_max_size(size)));
        map.as_ref().map_or(options, |map| options.with_opcode_map(map))
    }
}

fn change(
    options: Option<&mut Options>,
    change: impl FnOnce(&mut Options) -> Result<(), Failure>,
) -> Status {
    guard(|| change(options.ok_or_else(|| Failure::null("the options"))?))
}

/// Makes the default options.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_options_new() -> Box<Options> {
    Box::default()
}

/// Frees options, or does nothing with NULL. Chunks that were read with them stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_options_free(options: Option<Box<Options>>) {
    drop(options);
}

/// Reads data as `lua`, `luajit` or `luau` whatever its signature is, and, unless `version` is
/// NULL, as that version, such as `5.1`.
///
/// # Safety
/// Both names end with NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn luachunk_options_set_format(
    options: Option<&mut Options>,
    format: *const c_char,
    version: *const c_char,
) -> Status {
    change(options, |options| {
        // SAFETY: The caller's promise is what `name` needs.
        let (format, version) = unsafe { (text::name(format), text::name(version)) };
        let name = format.ok_or_else(|| Failure::null("the format"))?;
        let format = Format::from_name(&name)
            .ok_or_else(|| Failure::invalid(format_args!("there is no format {name:?}")))?;
        options.plain = match version {
            None => options.plain.with_format(format),
            Some(name) => {
                options.plain.with_version(Version::from_name(format, &name).ok_or_else(|| {
                    Failure::invalid(format_args!("{format} has no version {name:?}"))
                })?)
            }
        };
        Ok(())
    })
}

/// Names opcodes through the content of a map file, with lines such as `0 = MOVE`.
///
/// # Safety
/// `map` points to `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn luachunk_options_set_opcode_map(
    options: Option<&mut Options>,
    map: *const c_void,
    len: usize,
) -> Status {
    change(options, |options| {
        // SAFETY: The caller's promise is what `bytes` needs, and the map does not borrow them.
        let file = unsafe { text::bytes(map, len) }?;
        options.map = Some(luachunk::parse_opcode_map(file).map_err(Failure::invalid)?);
        Ok(())
    })
}

/// Refuses chunks of more bytes than this, instead of 1 GiB, or 32 MiB when carving.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_options_set_max_size(
    options: Option<&mut Options>,
    bytes: usize,
) -> Status {
    change(options, |options| {
        options.max_size = Some(bytes);
        Ok(())
    })
}
