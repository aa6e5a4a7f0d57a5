//! A value that JSON cannot hold becomes an object that says what it is.

use std::cell::RefCell;
use std::fmt;
use std::path::Path;

use serde::ser::{Serialize, SerializeMap, Serializer};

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
        let mut digits = [0; 128];
        self.0.chunks(digits.len() / 2).try_for_each(|bytes| {
            for (pair, byte) in digits.as_chunks_mut().0.iter_mut().zip(bytes) {
                *pair = [byte >> 4, byte & 15].map(|it| b"0123456789abcdef"[usize::from(it)]);
            }
            f.write_str(str::from_utf8(&digits[..2 * bytes.len()]).map_err(|_| fmt::Error)?)
        })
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

/// A string that is formatted as it is written.
#[derive(Clone, Copy)]
pub(crate) struct Text<'x>(pub &'x dyn fmt::Display);

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self.0)
    }
}
