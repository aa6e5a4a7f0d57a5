//! A function of any format.

use format_core::{FunctionId, Instructions, Local, Str};

use crate::Constant;

/// A function of a chunk. What it lends for `'a` outlives the chunk.
///
/// The methods give what all formats share; each variant holds the format's own, fuller view.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Function<'c, 'a> {
    /// A function of PUC Lua.
    #[cfg(feature = "lua5x")]
    Lua(format_lua5x::Function<'c, 'a>),
    /// A function of LuaJIT.
    #[cfg(feature = "luajit")]
    LuaJit(format_luajit::Function<'c, 'a>),
    /// A function of Luau.
    #[cfg(feature = "luau")]
    Luau(format_luau::Function<'c, 'a>),
    #[doc(hidden)]
    #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
    Never(crate::dispatch::Never<&'c &'a ()>),
}

macro_rules! function_from {
    ($feature:literal, $reader:ident, $variant:ident) => {
        #[cfg(feature = $feature)]
        impl<'c, 'a> From<$reader::Function<'c, 'a>> for Function<'c, 'a> {
            #[inline]
            fn from(function: $reader::Function<'c, 'a>) -> Self {
                Self::$variant(function)
            }
        }
    };
}

function_from!("lua5x", format_lua5x, Lua);
function_from!("luajit", format_luajit, LuaJit);
function_from!("luau", format_luau, Luau);

impl<'c, 'a> Function<'c, 'a> {
    /// The function's place in its chunk.
    #[inline]
    pub fn id(self) -> FunctionId {
        each_format!(self, Self, |function| function.id())
    }

    /// Where the function starts in the input.
    #[inline]
    pub fn offset(self) -> usize {
        each_format!(self, Self, |function| function.offset())
    }

    /// The name of the source, such as `@main.lua`. Luau stores none.
    #[inline]
    pub fn source(self) -> Option<Str<'a>> {
        match self {
            #[cfg(feature = "lua5x")]
            Self::Lua(function) => function.source(),
            #[cfg(feature = "luajit")]
            Self::LuaJit(function) => function.source(),
            #[allow(unreachable_patterns)]
            _ => None,
        }
    }

    /// The function's own name. Only Luau stores one.
    #[inline]
    pub fn name(self) -> Option<Str<'a>> {
        match self {
            #[cfg(feature = "luau")]
            Self::Luau(function) => function.name(),
            #[allow(unreachable_patterns)]
            _ => None,
        }
    }

    /// The line on which the definition starts, or 0 where none is stored.
    #[inline]
    pub fn line_defined(self) -> u32 {
        each_format!(self, Self, |function| function.line_defined())
    }

    /// The line on which the definition ends. Lua 5.0, Luau and stripped LuaJIT do not store it.
    #[inline]
    pub fn last_line_defined(self) -> Option<u32> {
        match self {
            #[cfg(feature = "lua5x")]
            Self::Lua(function) => function.last_line_defined(),
            #[cfg(feature = "luajit")]
            Self::LuaJit(function) => function.last_line_defined(),
            #[allow(unreachable_patterns)]
            _ => None,
        }
    }

    /// The number of named parameters.
    #[inline]
    pub fn parameter_count(self) -> u32 {
        each_format!(self, Self, |function| function.parameter_count())
    }

    /// Whether the function takes `...`.
    #[inline]
    pub fn is_vararg(self) -> bool {
        each_format!(self, Self, |function| function.is_vararg())
    }

    /// The number of registers.
    #[inline]
    pub fn frame_size(self) -> u32 {
        each_format!(self, Self, |function| function.frame_size())
    }

    /// The number of upvalues.
    #[inline]
    pub fn upvalue_count(self) -> u32 {
        each_format!(self, Self, |function| function.upvalue_count())
    }

    /// The code as stored, in the chunk's byte order and instruction width.
    #[inline]
    pub fn code(self) -> &'a [u8] {
        each_format!(self, Self, |function| function.code())
    }

    /// Where the code starts in the input.
    #[inline]
    pub fn code_offset(self) -> usize {
        each_format!(self, Self, |function| function.code_offset())
    }

    /// The number of words of code, AUX and data words included.
    #[inline]
    pub fn word_count(self) -> u32 {
        each_format!(self, Self, |function| function.word_count())
    }

    /// The instructions.
    #[inline(always)]
    pub fn instructions(self) -> Instructions<'c> {
        each_format!(self, Self, |function| function.instructions())
    }

    /// The constants, in file order. [`constant_table`](Self::constant_table) gives them by index.
    #[inline(always)]
    pub fn constants(self) -> Constants<'c, 'a> {
        Constants(map_format!(self, Self => AnyConstants, |function| function.constants()))
    }

    /// The functions defined directly inside this one. In Luau, several may share a child, so
    /// visit [`Chunk::functions`](crate::Chunk::functions) instead of recursing.
    #[inline]
    pub fn children(self) -> Children<'c, 'a> {
        Children(map_format!(self, Self => AnyChildren, |function| function.children()))
    }

    /// The source line of each word of code. A stripped function has none.
    #[inline(always)]
    pub fn lines(self) -> Lines<'c, 'a> {
        Lines(map_format!(self, Self => AnyLines, |function| function.lines()))
    }

    /// The local variables. A stripped function has none.
    #[inline(always)]
    pub fn locals(self) -> Locals<'c, 'a> {
        Locals(map_format!(self, Self => AnyLocals, |function| function.locals()))
    }

    /// The names of the upvalues. A stripped function has none.
    #[inline(always)]
    pub fn upvalue_names(self) -> UpvalueNames<'c, 'a> {
        UpvalueNames(map_format!(self, Self => AnyNames, |function| function.upvalue_names()))
    }
}

any_iterator! {
    /// The constants of a function.
    Constants, AnyConstants, Constant<'a>,
    format_lua5x::Constants<'c, 'a>, format_luajit::Constants<'c, 'a>, format_luau::Constants<'c, 'a>
}

any_iterator! {
    /// The functions defined directly inside another.
    Children, AnyChildren, Function<'c, 'a>,
    format_lua5x::Children<'c, 'a>, format_luajit::Children<'c, 'a>, format_luau::Children<'c, 'a>
}

any_iterator! {
    /// The source line of each word of a function.
    Lines, AnyLines, u32,
    format_lua5x::Lines<'a>, format_luajit::Lines<'a>, format_luau::Lines<'a>, own fold
}

any_iterator! {
    /// The local variables of a function.
    Locals, AnyLocals, Local<'a>,
    format_lua5x::Locals<'c, 'a>, format_luajit::Locals<'a>, format_luau::Locals<'c, 'a>, own fold
}

any_iterator! {
    /// The upvalue names of a function.
    UpvalueNames, AnyNames, Option<Str<'a>>,
    format_lua5x::UpvalueNames<'c, 'a>, format_luajit::UpvalueNames<'a>, format_luau::UpvalueNames<'c, 'a>
}
