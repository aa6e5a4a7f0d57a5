//! Bytes across the boundary, in both directions.

use std::ffi::{CStr, c_char, c_void};
use std::fmt::Display;

use crate::status::Failure;

/// Borrowed bytes. They may hold NUL, and do not end with one. `data` is never NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Str {
    pub data: *const c_char,
    pub len: usize,
}

impl Str {
    pub(crate) fn new(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Self {
        match bytes.as_ref() {
            [] => Self { data: c"".as_ptr(), len: 0 },
            bytes => Self { data: bytes.as_ptr().cast(), len: bytes.len() },
        }
    }
}

/// Owns what a list's items point to, other than the input.
#[derive(Default)]
pub(crate) struct Store(Vec<Box<dyn std::any::Any>>);

impl Store {
    /// A vector's items stay where they are when it moves.
    pub(crate) fn array<T: 'static>(&mut self, items: Vec<T>) -> (*const T, usize) {
        let array = (items.as_ptr(), items.len());
        self.0.push(Box::new(items));
        array
    }

    pub(crate) fn bytes(&mut self, bytes: Vec<u8>) -> Str {
        let lent = Str::new(&bytes);
        self.array(bytes);
        lent
    }

    pub(crate) fn text(&mut self, text: impl Display) -> Str {
        self.bytes(text.to_string().into_bytes())
    }
}

/// # Safety
/// Unless `data` is null, it points to `len` bytes that stay as they are for `'a`.
pub(crate) unsafe fn bytes<'a>(data: *const c_void, len: usize) -> Result<&'a [u8], Failure> {
    match len {
        0 => Ok(&[]),
        _ if data.is_null() => Err(Failure::null("the data")),
        _ if isize::try_from(len).is_err() => Err(Failure::invalid("the length is negative")),
        // SAFETY: The pointer is not null, the length is in range, and the caller vouches for the rest.
        _ => Ok(unsafe { std::slice::from_raw_parts(data.cast(), len) }),
    }
}

/// # Safety
/// Unless `text` is null, it ends with NUL.
pub(crate) unsafe fn name(text: *const c_char) -> Option<String> {
    // SAFETY: The pointer is not null, and the caller vouches for the NUL.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}
