//! Chunks inside larger data.

use std::ffi::c_void;
use std::io;

use luachunk::Carver;

use crate::chunk::Chunk;
use crate::options::Options;
use crate::status::{Failure, Status, guard};
use crate::text;

/// Also search for Luau, which has no signature and takes longer.
pub const LUACHUNK_CARVE_LUAU: u32 = 1;
/// Also search for chunks that are written as Lua string literals.
pub const LUACHUNK_CARVE_ESCAPED: u32 = 2;

/// A chunk that was found.
#[repr(C)]
pub struct Carved<'a> {
    /// It is freed when the callback returns. Offsets in it count from its own first byte.
    pub chunk: &'a Chunk<'a>,
    /// Where it starts in the data, and how many bytes it takes there.
    pub offset: usize,
    pub size: usize,
    /// Whether the data spells it as a Lua string literal.
    pub escaped: bool,
}

/// Takes a chunk, and says whether to go on. It must return: no exception and no `longjmp`.
pub type CarveCallback = Option<extern "C" fn(found: &Carved<'_>, context: *mut c_void) -> bool>;

/// Gives `callback` each chunk that is anywhere in `data`, in order, with `context`. `flags` is 0,
/// or any of `LUACHUNK_CARVE_*`. Finding none is no failure, and nor is being told to stop.
///
/// # Safety
/// `data` points to `len` bytes, which stay as they are until this returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn luachunk_carve(
    data: *const c_void,
    len: usize,
    options: Option<&Options>,
    flags: u32,
    callback: CarveCallback,
    context: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: The caller's promise is what `bytes` needs, and nothing outlives this call.
        let input = unsafe { text::bytes(data, len) }?;
        let callback = callback.ok_or_else(|| Failure::null("the callback"))?;
        if flags & !(LUACHUNK_CARVE_LUAU | LUACHUNK_CARVE_ESCAPED) != 0 {
            return Err(Failure::invalid(format_args!("the flags {flags:#x} are not all known")));
        }
        let carver = Carver::new()
            .with_options(Options::resolve(options, Carver::LIMITS))
            .with_luau(flags & LUACHUNK_CARVE_LUAU != 0)
            .with_escaped(flags & LUACHUNK_CARVE_ESCAPED != 0);
        let mut goes_on = true;
        // As a stream, since only that gives masked and escaped chunks along with the others.
        let searched = carver.carve_stream(input, |carved| {
            let chunk = &Chunk::new(carved.chunk().clone());
            let (offset, size) = (carved.offset() as usize, carved.size());
            goes_on =
                callback(&Carved { chunk, offset, size, escaped: carved.is_escaped() }, context);
            if goes_on { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        match searched {
            Err(error) if goes_on => Err(Failure::Other(Status::InternalError, error.to_string())),
            _ => Ok(()),
        }
    })
}
