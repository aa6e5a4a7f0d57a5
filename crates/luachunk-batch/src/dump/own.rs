//! The fields that only one format has. They stand under the key `specific`.

use luachunk::luau::{self, FeedbackSlot, Type};
use luachunk::{Chunk, Function, Str};

use super::strings::{Strings, text};
use crate::json::{Done, Emit, Hex, Value, array, object};

pub(super) fn of_chunk(chunk: &Chunk<'_>, strings: &Strings, emit: Emit<'_>) -> Done {
    match chunk {
        Chunk::Lua(chunk) => emit(object! {
            "header": &Hex(chunk.header()),
            "closure_upvalues": chunk.closure_upvalue_count(),
        }),
        Chunk::LuaJit(chunk) => emit(object! {
            "signature": &Hex(chunk.signature()),
            "flags": chunk.flags(),
            "ffi": chunk.uses_ffi(),
            "bit_operators": chunk.uses_bit_operators(),
        }),
        Chunk::Luau(chunk) => emit(object! {
            "types_version": chunk.types_version(),
            "userdata_types": array![
                object! {
                    "index": it.index(),
                    "name": text!(strings, it.name()),
                    "name_offset": it.name().map(Str::offset),
                };
                for it in chunk.userdata_types()
            ],
            "strings": array![
                object! { "value": text!(strings, Some(it)), "value_offset": it.offset() };
                for it in chunk.strings()
            ],
        }),
        _ => emit(Value::Null),
    }
}

pub(super) fn of_function(function: Function<'_, '_>, emit: Emit<'_>) -> Done {
    match function {
        Function::Lua(function) => emit(object! {
            "flags": function.flags(),
            "stores_source": function.stored_source().is_some(),
            "line_deltas": array![delta as i8; for &delta in function.line_deltas()],
            "absolute_lines": array![
                object! { "pc": pc, "line": line };
                for (pc, line) in function.absolute_lines()
            ],
        }),
        Function::LuaJit(function) => emit(object! {
            "flags": function.flags(),
            "size": function.bytes().len(),
            "object_constants": function.object_constant_count(),
            "leftover": &Hex(function.leftover()),
        }),
        Function::Luau(function) => of_luau_function(function, emit),
        _ => emit(Value::Null),
    }
}

fn of_luau_function(function: luau::Function<'_, '_>, emit: Emit<'_>) -> Done {
    let types = function.type_info();
    emit(object! {
        "flags": function.flags(),
        "line_gap_log2": function.line_gap_log2(),
        "parameter_types": types.parameters().and(Some(Value::Array(&|emit| {
            types.parameters().into_iter().flatten().try_for_each(|it| value_type(it, emit))
        }))),
        "upvalue_types": Value::Array(&|emit| {
            types.upvalues().try_for_each(|it| value_type(it, emit))
        }),
        "local_types": array![
            object! {
                "register": local.register(),
                "start": local.start(),
                "end": local.end(),
                "type": Value::Later(&|emit| value_type(local.value_type(), emit)),
            };
            for local in types.locals()
        ],
        "feedback_slots": Value::Array(&|emit| {
            function.feedback_slots().try_for_each(|it| slot(it, emit))
        }),
        "cost": function.cost(),
        "leftover": &Hex(function.leftover()),
    })
}

fn value_type(it: Type, emit: Emit<'_>) -> Done {
    emit(object! {
        "name": it.name(),
        "optional": it.is_optional(),
        "userdata": it.userdata_index(),
        "byte": it.byte(),
    })
}

fn slot(slot: FeedbackSlot, emit: Emit<'_>) -> Done {
    match slot {
        FeedbackSlot::Call(pc) => emit(object! { "kind": "call", "pc": pc }),
        FeedbackSlot::Construct(shape) => emit(object! { "kind": "construct", "shape": shape }),
        _ => emit(Value::Null),
    }
}
