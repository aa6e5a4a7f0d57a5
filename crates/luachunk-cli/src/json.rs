//! JSON that loses nothing. A value that JSON cannot hold becomes an object that says what it is.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::text::is_hidden;

/// Writes `value` and a line feed.
pub(crate) fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, TerminalSafe))?;
    out.write_all(b"\n")
}

/// Compact JSON in which no character can steer a terminal; JSON itself allows several that can.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    #[inline]
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut rest = text;
        if text.bytes().any(|byte| byte >= 0x7F) {
            while let Some((at, letter)) = rest.char_indices().find(|&(_, c)| is_hidden(c)) {
                write!(out, "{}\\u{:04x}", &rest[..at], u32::from(letter))?;
                rest = &rest[at + letter.len_utf8()..];
            }
        }
        out.write_all(rest.as_bytes())
    }
}

/// A string if the bytes are UTF-8, else `{"bytes": HEX}`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub(crate) fn path(path: &'a Path) -> Self {
        Self(path.as_os_str().as_encoded_bytes())
    }
}

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match std::str::from_utf8(self.0) {
            Ok(text) => serializer.serialize_str(text),
            Err(_) => serializer.collect_map([("bytes", Hex(self.0))]),
        }
    }
}

/// Lower-case hexadecimal digits, two for each byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hex<'a>(pub &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Serialize for Hex<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A number if every JSON reader holds it exactly, else `{"integer": DECIMAL}`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Integer(pub i128);

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            return serializer.serialize_i64(self.0 as i64);
        }
        serializer.collect_map([("integer", self.0.to_string())])
    }
}

/// A number with a point or an exponent, else `{"float": "inf" | "-inf" | "nan", "bits": HEX}`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Float(pub f64);

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = match self.0 {
            f64::INFINITY => "inf",
            f64::NEG_INFINITY => "-inf",
            value if value.is_nan() => "nan",
            value => return serializer.serialize_f64(value),
        };
        let mut object = serializer.serialize_map(Some(2))?;
        object.serialize_entry("float", name)?;
        object.serialize_entry("bits", &Hex(&self.0.to_be_bytes()))?;
        object.end()
    }
}

/// An array that holds one item at a time. It can be written once.
pub(crate) struct Array<'x, T>(RefCell<Box<dyn Iterator<Item = T> + 'x>>);

impl<'x, T> Array<'x, T> {
    pub(crate) fn new(items: impl Iterator<Item = T> + 'x) -> Self {
        Self(RefCell::new(Box::new(items)))
    }
}

impl<T: Serialize> Serialize for Array<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&mut *self.0.borrow_mut())
    }
}
