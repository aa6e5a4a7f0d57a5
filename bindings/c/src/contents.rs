//! Functions, constants and strings.

use std::mem::MaybeUninit;

use luachunk::FunctionId;

use crate::chunk::{Chunk, ListName};
use crate::status::{Failure, Status};
use crate::text::Str;
use crate::value::Value;

/// A function.
#[repr(C)]
pub struct Function {
    /// The global, field or method that it is stored in, or empty.
    pub name: Str,
    /// The name of the source, such as `@main.lua`, or empty.
    pub source: Str,
    /// The code as stored, in the chunk's byte order.
    pub code: Str,
    /// Where the function starts in the data.
    pub offset: usize,
    /// The line on which the definition starts, or 0 where none is stored.
    pub line_defined: u32,
    pub parameter_count: u32,
    pub upvalue_count: u32,
    /// The number of registers.
    pub frame_size: u32,
    /// The number of words of code.
    pub word_count: u32,
    pub vararg: bool,
}

/// A string, where it is stored.
#[repr(C)]
pub struct StoredString {
    pub value: Str,
    /// `constant`, `source`, `debug` or `unused`.
    pub kind: Str,
    pub offset: usize,
}

/// Lists the functions, in file order. Elsewhere a function is named by its index in this list.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_functions(
    chunk: Option<&Chunk<'_>>,
    items: Option<&mut MaybeUninit<*const Function>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Functions, items, count, |chunk, store| {
        let names = chunk.function_names();
        let item = |function: luachunk::Function<'_, '_>| Function {
            name: store.text(names.get(function.id()).unwrap_or_default()),
            source: Str::new(function.source().map_or(&[][..], |text| text.as_bytes())),
            code: Str::new(function.code()),
            offset: function.offset(),
            line_defined: function.line_defined(),
            parameter_count: function.parameter_count(),
            upvalue_count: function.upvalue_count(),
            frame_size: function.frame_size(),
            word_count: function.word_count(),
            vararg: function.is_vararg(),
        };
        Ok(chunk.functions().map(item).collect())
    })
}

/// Lists the constants of one function, in file order.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_constants(
    chunk: Option<&Chunk<'_>>,
    function: u32,
    items: Option<&mut MaybeUninit<*const Value>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Constants(function), items, count, |chunk, _| {
        let missing = || Failure::invalid(format_args!("the chunk has no function {function}"));
        let function = chunk.function(FunctionId::new(function)).ok_or_else(missing)?;
        Ok(function.constants().map(Value::new).collect())
    })
}

/// Lists every stored string once, in file order.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_strings(
    chunk: Option<&Chunk<'_>>,
    items: Option<&mut MaybeUninit<*const StoredString>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Strings, items, count, |chunk, _| {
        let item = |(kind, text): (luachunk::StringKind, luachunk::Str<'_>)| StoredString {
            value: Str::new(text.as_bytes()),
            kind: Str::new(kind.name()),
            offset: text.offset(),
        };
        Ok(chunk.strings().map(item).collect())
    })
}
