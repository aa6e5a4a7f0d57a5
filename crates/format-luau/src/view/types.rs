//! The types that the compiler stores for native code generation.

use core::fmt;
use core::ops::Range;

use format_core::grammar::decode;
use format_core::{Pc, Register, counted_iterator};

use crate::read::types::typed_local;

/// A `LuauBytecodeType`. One that is not known keeps its byte and has no name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u8);

const OPTIONAL: u8 = 0x80;
const TAGGED_USERDATA: Range<u8> = 64..96;

macro_rules! named_types {
    ($($constant:ident = $byte:literal $name:literal,)*) => {
        impl Type {
            $(
                #[doc = concat!("`", $name, "`.")]
                pub const $constant: Self = Self($byte);
            )*

            /// The name without `?`. Each of the host's userdata types is `userdata` here.
            pub fn name(self) -> Option<&'static str> {
                match self.0 & !OPTIONAL {
                    $($byte => Some($name),)*
                    _ => self.userdata_index().map(|_| "userdata"),
                }
            }
        }
    };
}

named_types! {
    NIL = 0 "nil",
    BOOLEAN = 1 "boolean",
    NUMBER = 2 "number",
    STRING = 3 "string",
    TABLE = 4 "table",
    FUNCTION = 5 "function",
    THREAD = 6 "thread",
    USERDATA = 7 "userdata",
    VECTOR = 8 "vector",
    BUFFER = 9 "buffer",
    INTEGER = 10 "integer",
    CLASS = 11 "class",
    OBJECT = 12 "object",
    ANY = 15 "any",
}

impl Type {
    /// Wraps a stored byte.
    #[inline]
    pub const fn new(byte: u8) -> Self {
        Self(byte)
    }

    /// The host's userdata type with this index, which must be below 32.
    pub fn tagged_userdata(index: u8) -> Option<Self> {
        TAGGED_USERDATA.clone().nth(index.into()).map(Self)
    }

    /// The stored byte.
    #[inline]
    pub const fn byte(self) -> u8 {
        self.0
    }

    /// This type or nil.
    #[must_use]
    pub const fn optional(self) -> Self {
        Self(self.0 | OPTIONAL)
    }

    /// Whether the value may be nil.
    #[inline]
    pub const fn is_optional(self) -> bool {
        self.0 & OPTIONAL != 0
    }

    /// For one of the host's userdata types, its index among
    /// [`Chunk::userdata_types`](crate::Chunk::userdata_types).
    pub fn userdata_index(self) -> Option<u8> {
        let tag = self.0 & !OPTIONAL;
        TAGGED_USERDATA.contains(&tag).then(|| tag - TAGGED_USERDATA.start)
    }
}

/// Prints the name, or `type_` and the number, with `?` if the type is optional.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name)?,
            None => write!(f, "type_{}", self.0 & !OPTIONAL)?,
        }
        f.write_str(if self.is_optional() { "?" } else { "" })
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({})", self.0)
    }
}

/// The type information of a function. Types version 1 has only the parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TypeInfo<'a> {
    pub(crate) parameters: Option<&'a [u8]>,
    pub(crate) upvalues: &'a [u8],
    pub(crate) locals: &'a [u8],
    pub(crate) local_count: u32,
}

impl<'a> TypeInfo<'a> {
    /// Whether nothing is stored.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.parameters.is_none() && self.upvalues.is_empty() && self.local_count == 0
    }

    /// The type of each parameter, if the function has a signature.
    #[inline]
    pub fn parameters(self) -> Option<Types<'a>> {
        self.parameters.map(Types::new)
    }

    /// The type of each upvalue.
    #[inline]
    pub fn upvalues(self) -> Types<'a> {
        Types::new(self.upvalues)
    }

    /// The types of locals and temporaries.
    #[inline]
    pub fn locals(self) -> TypedLocals<'a> {
        TypedLocals { rest: self.locals, left: self.local_count }
    }
}

/// The types of a function's parameters or upvalues.
#[derive(Clone, Debug)]
pub struct Types<'a> {
    rest: core::slice::Iter<'a, u8>,
    left: u32,
}

impl<'a> Types<'a> {
    #[inline]
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes.iter(), left: bytes.len() as u32 }
    }
}

counted_iterator!(Types<'a>, Type, |this| this.rest.next().copied().map(Type));

/// The type that a register holds over a range of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypedLocal {
    value_type: Type,
    register: Register,
    start: Pc,
    end: Pc,
}

impl TypedLocal {
    /// Says that `register` holds a `value_type` throughout `range`.
    #[inline]
    pub const fn new(value_type: Type, register: Register, range: Range<Pc>) -> Self {
        Self { value_type, register, start: range.start, end: range.end }
    }

    /// The type.
    #[inline]
    pub fn value_type(self) -> Type {
        self.value_type
    }

    /// The register.
    #[inline]
    pub fn register(self) -> Register {
        self.register
    }

    /// The first pc of the range.
    #[inline]
    pub fn start(self) -> Pc {
        self.start
    }

    /// The first pc after the range.
    #[inline]
    pub fn end(self) -> Pc {
        self.end
    }
}

/// The typed locals and temporaries of a function.
#[derive(Clone, Debug)]
pub struct TypedLocals<'a> {
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(TypedLocals<'a>, TypedLocal, |this| decode(&mut this.rest, typed_local));
