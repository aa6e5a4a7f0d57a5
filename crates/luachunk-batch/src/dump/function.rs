//! A function, with its variables.

use luachunk::{Capture, Chunk, Function, Str, UpvalueIndex, UpvalueOrigin, UpvalueTable};

use super::strings::{Strings, text};
use super::{code, constant, own};
use crate::json::{Done, Emit, Value, array, object, optional};

pub(super) fn emit<'x>(
    chunk: &'x Chunk<'x>,
    function: Function<'x, 'x>,
    origins: &UpvalueTable<'_>,
    strings: &Strings,
    emit: Emit<'_>,
) -> Done {
    let (name, source) = (function.name(), function.source());
    emit(object! {
        "id": function.id(),
        "offset": function.offset(),
        "name": text!(strings, name),
        "name_offset": name.map(Str::offset),
        "source": text!(strings, source),
        "source_offset": source.map(Str::offset),
        "line_defined": function.line_defined(),
        "last_line_defined": function.last_line_defined(),
        "parameters": function.parameter_count(),
        "vararg": function.is_vararg(),
        "frame_size": function.frame_size(),
        "upvalue_count": function.upvalue_count(),
        "code_offset": function.code_offset(),
        "instruction_words": function.word_count(),
        "children": array![child.id(); for child in function.children()],
        "constants": Value::Array(&|emit| constant::all(function, strings, emit)),
        "instructions": Value::Array(&|emit| code::instructions(chunk, function, emit)),
        "lines": array![line; for line in function.lines()],
        "locals": Value::Array(&|emit| locals(function, strings, emit)),
        "upvalues": Value::Array(&|emit| upvalues(function, origins, strings, emit)),
        "closures": Value::Array(&|emit| code::closures(chunk, function, emit)),
        "blocks": Value::Array(&|emit| code::blocks(function, emit)),
        "specific": Value::Later(&|emit| own::of_function(function, emit)),
    })
}

fn locals(function: Function<'_, '_>, strings: &Strings, emit: Emit<'_>) -> Done {
    let (table, counts_header) = (function.local_table(), matches!(function, Function::LuaJit(_)));
    for (local, &register) in function.locals().zip(table.registers()) {
        let (name, range) = (local.stored_name(), local.stored_range());
        emit(object! {
            // The chunk gives some names only by a code.
            "name": name.and(Some(text!(strings, name))).unwrap_or(local.name().into()),
            "name_offset": name.map(Str::offset),
            "start": local.start(),
            "end": local.end(),
            "register": register,
            "stored_range": optional(counts_header.then_some(array![range.start, range.end])),
        })?;
    }
    Ok(())
}

/// An upvalue's capture, its kind in Lua 5.4 and later, and whether LuaJIT marks it immutable.
type Descriptor = (Option<Capture>, Option<u8>, Option<bool>);

fn descriptors(function: Function<'_, '_>) -> Vec<Descriptor> {
    let mut all = Vec::new();
    match function {
        Function::Lua(function) => {
            function.upvalues().for_each(|it| all.push((Some(it.capture()), it.kind(), None)));
        }
        Function::LuaJit(function) => function
            .upvalues()
            .for_each(|it| all.push((Some(it.capture()), None, Some(it.is_immutable())))),
        _ => {}
    }
    all
}

/// Unsound debug data may name more upvalues than there are.
fn upvalues(
    function: Function<'_, '_>,
    origins: &UpvalueTable<'_>,
    strings: &Strings,
    emit: Emit<'_>,
) -> Done {
    let (mut names, descriptors) = (function.upvalue_names(), descriptors(function));
    for index in 0..function.upvalue_count().max(names.len() as u32) {
        let name = names.next().flatten();
        let (capture, kind, immutable) =
            descriptors.get(index as usize).copied().unwrap_or_default();
        emit(object! {
            "name": text!(strings, name),
            "name_offset": name.map(Str::offset),
            "capture": Value::Later(&|emit| code::capture(capture, emit)),
            "kind": optional(kind),
            "immutable": optional(immutable),
            "origin": Value::Later(&|emit| {
                origin(origins.get(function.id(), UpvalueIndex::new(index)), emit)
            }),
        })?;
    }
    Ok(())
}

fn origin(origin: Option<UpvalueOrigin<'_>>, emit: Emit<'_>) -> Done {
    match origin {
        Some(UpvalueOrigin::Environment) => emit(object! { "kind": "environment" }),
        Some(UpvalueOrigin::Local { function, register, pc, .. }) => {
            emit(object! { "kind": "local", "function": function, "register": register, "pc": pc })
        }
        Some(UpvalueOrigin::Outside(index)) => emit(object! { "kind": "outside", "index": index }),
        _ => emit(Value::Null),
    }
}
