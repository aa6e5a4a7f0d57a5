//! A string lent from the input.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::Deref;

use crate::input::Origin;

/// A string inside the input. Lua strings are bytes, in any encoding or none.
///
/// It lives as long as the input, not the chunk. Strings compare and hash by content. `Display`
/// escapes everything outside printable ASCII, so it is safe to show.
#[derive(Clone, Copy)]
pub struct Str<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) origin: Origin,
}

impl<'a> Str<'a> {
    /// The content, without length or terminator.
    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The content, if it is UTF-8.
    #[inline]
    pub fn to_str(self) -> Option<&'a str> {
        core::str::from_utf8(self.bytes).ok()
    }

    /// Where the content starts in the input.
    #[inline]
    pub fn offset(self) -> usize {
        self.origin.offset(self.bytes)
    }
}

impl Deref for Str<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}

impl AsRef<[u8]> for Str<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.bytes
    }
}

impl<T: AsRef<[u8]> + ?Sized> PartialEq<T> for Str<'_> {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        self.bytes == other.as_ref()
    }
}

impl Eq for Str<'_> {}

impl Hash for Str<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bytes.hash(state);
    }
}

impl fmt::Display for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes.escape_ascii().fmt(f)
    }
}

impl fmt::Debug for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
