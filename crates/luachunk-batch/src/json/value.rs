//! The terms in which each row is defined.

use std::fmt::{self, Display};
use std::path::Path;

use luachunk::{ConstantIndex, FunctionId, Pc, Register, Str, UpvalueIndex};

/// An error only says to stop. Whoever takes the values knows why.
pub(crate) type Done = fmt::Result;

/// Takes a value, which lives only for the call.
pub(crate) type Emit<'e> = &'e mut dyn FnMut(Value<'_>) -> Done;

/// A row, or anything else that this crate writes as JSON. Only this crate implements it.
pub trait Json {
    /// Gives `emit` the one value.
    #[doc(hidden)]
    fn emit(&self, emit: Emit<'_>) -> Done;
}

/// A value that borrows all its parts, and works out long ones only as they are written. Nothing
/// here is generic, so a row costs little to compile and nothing to allocate.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations, reason = "it cannot be named outside the crate")]
pub enum Value<'v> {
    /// Leaves its key out of an object.
    Absent,
    Null,
    Boolean(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(&'v str),
    Bytes(&'v [u8]),
    Shown(&'v dyn Display),
    /// Each key is spelled `,"key":`, ready to copy.
    Object(&'v [(&'static str, Value<'v>)]),
    /// Emits each item.
    Array(&'v dyn Fn(Emit<'_>) -> Done),
    /// Emits one value.
    Later(&'v dyn Fn(Emit<'_>) -> Done),
}

/// `object! { "key": value }`, where each value is anything that converts to a [`Value`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::json::value::Value::Object(&[
            $((concat!(",\"", $key, "\":"), $crate::json::value::Value::from($value))),*
        ])
    };
}

/// `array![value; for item in items]`.
macro_rules! array {
    ($value:expr; for $item:pat in $items:expr) => {
        $crate::json::value::Value::Array(&|emit| {
            for $item in $items {
                emit($crate::json::value::Value::from($value))?;
            }
            Ok(())
        })
    };
    ($($value:expr),*) => {
        $crate::json::value::Value::Array(&|_emit| {
            $(_emit($crate::json::value::Value::from($value))?;)*
            Ok(())
        })
    };
}

pub(crate) use {array, object};

/// The value of a key that is left out, and not null, when there is none.
pub(crate) fn optional<'v>(value: Option<impl Into<Value<'v>>>) -> Value<'v> {
    value.map_or(Value::Absent, Into::into)
}

/// The magnitude from which many readers of JSON round an integer.
pub(super) const INEXACT: u64 = 1 << f64::MANTISSA_DIGITS;

impl Value<'_> {
    /// What JSON cannot hold becomes an object that says what it is.
    pub(super) fn describe(self, emit: Emit<'_>) -> Done {
        match self {
            Self::Unsigned(value) => emit(object! { "integer": Value::Shown(&value) }),
            Self::Signed(value) => emit(object! { "integer": Value::Shown(&value) }),
            Self::Bytes(bytes) => emit(object! { "bytes": &Hex(bytes) }),
            Self::Float(value) => emit(object! {
                "float": if value.is_nan() { "nan" } else if value > 0.0 { "inf" } else { "-inf" },
                "bits": &Hex(&value.to_be_bytes()),
            }),
            _ => emit(self),
        }
    }
}

/// Lower-case hexadecimal digits, two for each byte.
pub(crate) struct Hex<'a>(pub &'a [u8]);

impl Display for Hex<'_> {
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

macro_rules! conversions {
    ($($($type:ty),+ => |$it:ident| $value:expr;)*) => {$($(
        impl<'v> From<$type> for Value<'v> {
            fn from($it: $type) -> Self {
                $value
            }
        }
    )+)*};
}

conversions! {
    bool => |it| Self::Boolean(it);
    u64 => |it| Self::Unsigned(it);
    u8, u32 => |it| Self::Unsigned(it.into());
    usize => |it| Self::Unsigned(it as u64);
    i64 => |it| Self::Signed(it);
    i8 => |it| Self::Signed(it.into());
    f64 => |it| Self::Float(it);
    &'v str => |it| Self::Text(it);
    &'v [u8] => |it| Self::Bytes(it);
    &'v Path => |it| Self::Bytes(it.as_os_str().as_encoded_bytes());
    &'v Hex<'v> => |it| Self::Shown(it);
    Str<'v> => |it| Self::Bytes(it.as_bytes());
    ConstantIndex, FunctionId, Pc, Register, UpvalueIndex => |it| Self::Unsigned(it.get().into());
}

impl<'v, T: Into<Value<'v>>> From<Option<T>> for Value<'v> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
