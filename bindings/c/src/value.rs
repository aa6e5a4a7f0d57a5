//! A constant.

use luachunk::Constant;

use crate::text::Str;

/// What a value is.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum Kind {
    /// An argument that is no constant.
    Unknown = 0,
    Nil = 1,
    /// `integer` is 0 or 1.
    Boolean = 2,
    Integer = 3,
    /// LuaJIT's `1ULL`: cast `integer` to `uint64_t`.
    Unsigned = 4,
    /// A float, in `number`. Up to Lua 5.2 most builds store every number so.
    Number = 5,
    String = 6,
    /// `integer` is the function's index.
    Function = 7,
    /// A table, a vector, an import, or a number that is complex or too wide for a `double`.
    Other = 8,
}

/// A value. The fields that its kind does not use are zero or empty.
#[repr(C)]
pub struct Value {
    pub kind: Kind,
    pub integer: i64,
    pub number: f64,
    pub string: Str,
}

impl Value {
    pub(crate) fn of_kind(kind: Kind) -> Self {
        Self { kind, integer: 0, number: 0.0, string: Str::new("") }
    }

    pub(crate) fn string(string: Str) -> Self {
        Self { string, ..Self::of_kind(Kind::String) }
    }

    pub(crate) fn new(constant: Constant<'_>) -> Self {
        let integer = |kind, integer| Self { integer, ..Self::of_kind(kind) };
        let number = |number| Self { number, ..Self::of_kind(Kind::Number) };
        match constant {
            Constant::Nil => Self::of_kind(Kind::Nil),
            Constant::Boolean(value) => integer(Kind::Boolean, value.into()),
            Constant::Integer(value) | Constant::Int64(value) => integer(Kind::Integer, value),
            Constant::UInt64(value) => integer(Kind::Unsigned, value.cast_signed()),
            Constant::Float(value) => number(value),
            Constant::LongDouble(value) => {
                value.to_f64().map_or(Self::of_kind(Kind::Other), number)
            }
            Constant::String(text) => Self::string(Str::new(text.as_bytes())),
            Constant::Function(id) => integer(Kind::Function, id.get().into()),
            _ => Self::of_kind(Kind::Other),
        }
    }
}
