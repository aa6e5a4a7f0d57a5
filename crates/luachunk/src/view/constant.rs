//! A constant of any format.

use format_core::{FunctionId, Str};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number stored as an integer. In Luau, a value of the separate `integer` type.
    Integer(i64),
    /// A number stored as a float.
    Float(f64),
    /// A string.
    String(Str<'a>),
    /// A function to make a closure of (LuaJIT and Luau).
    Function(FunctionId),
    /// A float too wide for an `f64` (PUC Lua).
    #[cfg(feature = "lua5x")]
    LongDouble(format_lua5x::LongDouble<'a>),
    /// The constant part of a table constructor (LuaJIT).
    #[cfg(feature = "luajit")]
    Table(format_luajit::Table<'a>),
    /// An `int64_t` of the FFI, such as `1LL` (LuaJIT).
    #[cfg(feature = "luajit")]
    Int64(i64),
    /// A `uint64_t` of the FFI, such as `1ULL` (LuaJIT).
    #[cfg(feature = "luajit")]
    UInt64(u64),
    /// The real and imaginary parts of a complex number of the FFI (LuaJIT).
    #[cfg(feature = "luajit")]
    Complex(f64, f64),
    /// A vector (Luau).
    #[cfg(feature = "luau")]
    Vector(format_luau::Vector<'a>),
    /// A global, or a field of one, that the loader looks up once (Luau).
    #[cfg(feature = "luau")]
    Import(format_luau::Import),
    /// The keys of a table constructor, and perhaps its values (Luau).
    #[cfg(feature = "luau")]
    TableShape(format_luau::TableShape<'a>),
    /// The members of a class (Luau).
    #[cfg(feature = "luau")]
    ClassShape(format_luau::ClassShape<'a>),
}

impl<'a> Constant<'a> {
    /// The string, if the constant is one.
    #[inline]
    pub fn as_string(self) -> Option<Str<'a>> {
        if let Self::String(text) = self { Some(text) } else { None }
    }
}

/// Implements `From` for a format's own enum. That enum may grow, but only together with this
/// crate, which pins its exact version; the conformance tests fail on a kind that is left out.
macro_rules! constant_from {
    ($feature:literal, $own:path, { $($pattern:pat => $constant:expr,)* }) => {
        #[cfg(feature = $feature)]
        const _: () = {
            use $own as Own;

            impl<'a> From<Own<'a>> for Constant<'a> {
                #[inline(always)]
                fn from(constant: Own<'a>) -> Self {
                    match constant {
                        Own::String(text) => Self::String(text),
                        Own::Float(value) => Self::Float(value),
                        $($pattern => $constant,)*
                        _ => Self::Nil,
                    }
                }
            }
        };
    };
}

constant_from!("lua5x", format_lua5x::Constant, {
    Own::Boolean(value) => Self::Boolean(value),
    Own::Integer(value) => Self::Integer(value),
    Own::LongDouble(value) => Self::LongDouble(value),
});

constant_from!("luajit", format_luajit::Constant, {
    Own::Integer(value) => Self::Integer(value.into()),
    Own::Function(id) => Self::Function(id),
    Own::Table(table) => Self::Table(table),
    Own::Int64(value) => Self::Int64(value),
    Own::UInt64(value) => Self::UInt64(value),
    Own::Complex(real, imaginary) => Self::Complex(real, imaginary),
});

constant_from!("luajit", format_luajit::TableValue, {
    Own::Boolean(value) => Self::Boolean(value),
    Own::Integer(value) => Self::Integer(value.into()),
});

constant_from!("luau", format_luau::Constant, {
    Own::Boolean(value) => Self::Boolean(value),
    Own::Integer(value) => Self::Integer(value),
    Own::Function(id) => Self::Function(id),
    Own::Vector(vector) => Self::Vector(vector),
    Own::Import(import) => Self::Import(import),
    Own::Table(shape) => Self::TableShape(shape),
    Own::Class(shape) => Self::ClassShape(shape),
});
