//! The fields that only one format has. They stand under the key `specific`.

use luachunk::luau::{FeedbackSlot, Type};
use luachunk::{Chunk, Function};
use serde::Serialize;

use super::constant::StringRow;
use super::context::Context;
use super::stream::Name;
use crate::json::{Array, Hex, Integer};

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum OwnChunk<'x> {
    Lua {
        header: Hex<'x>,
        closure_upvalues: Option<u8>,
    },
    LuaJit {
        signature: Hex<'x>,
        flags: u32,
        ffi: bool,
        bit_operators: bool,
    },
    Luau {
        types_version: Option<u8>,
        userdata_types: Array<'x, UserdataType<'x>>,
        strings: Array<'x, StringRow<'x>>,
    },
}

#[derive(Serialize)]
pub(super) struct UserdataType<'x> {
    index: u8,
    #[serde(flatten)]
    name: Name<'x>,
}

impl<'x> OwnChunk<'x> {
    pub(super) fn new(Context { chunk, strings, .. }: &'x Context<'x>) -> Option<Self> {
        Some(match chunk {
            Chunk::Lua(chunk) => Self::Lua {
                header: Hex(chunk.header()),
                closure_upvalues: chunk.closure_upvalue_count(),
            },
            Chunk::LuaJit(chunk) => Self::LuaJit {
                signature: Hex(chunk.signature()),
                flags: chunk.flags(),
                ffi: chunk.uses_ffi(),
                bit_operators: chunk.uses_bit_operators(),
            },
            Chunk::Luau(chunk) => Self::Luau {
                types_version: chunk.types_version(),
                userdata_types: Array::new(chunk.userdata_types().map(|userdata| UserdataType {
                    index: userdata.index(),
                    name: strings.name(userdata.name()),
                })),
                strings: Array::new(chunk.strings().map(|string| StringRow::new(strings, string))),
            },
            _ => return None,
        })
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum OwnFunction<'x> {
    Lua {
        flags: u8,
        stores_source: bool,
        line_deltas: Array<'x, i8>,
        absolute_lines: Array<'x, AbsoluteLine>,
    },
    LuaJit {
        flags: u8,
        size: usize,
        object_constants: u32,
        leftover: Hex<'x>,
    },
    Luau {
        flags: u8,
        line_gap_log2: Option<u8>,
        parameter_types: Option<Array<'x, TypeRow>>,
        upvalue_types: Array<'x, TypeRow>,
        local_types: Array<'x, TypedLocal>,
        feedback_slots: Array<'x, Option<Slot>>,
        cost: Option<Integer>,
        leftover: Hex<'x>,
    },
}

#[derive(Serialize)]
pub(super) struct AbsoluteLine {
    pc: u32,
    line: u32,
}

#[derive(Serialize)]
pub(super) struct TypeRow {
    name: Option<&'static str>,
    optional: bool,
    userdata: Option<u8>,
    byte: u8,
}

impl From<Type> for TypeRow {
    fn from(it: Type) -> Self {
        let (optional, userdata) = (it.is_optional(), it.userdata_index());
        Self { name: it.name(), optional, userdata, byte: it.byte() }
    }
}

#[derive(Serialize)]
pub(super) struct TypedLocal {
    register: u32,
    start: u32,
    end: u32,
    r#type: TypeRow,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Slot {
    Call { pc: u32 },
    Construct { shape: u32 },
}

impl<'x> OwnFunction<'x> {
    pub(super) fn new(function: Function<'x, 'x>) -> Option<Self> {
        Some(match function {
            Function::Lua(function) => Self::Lua {
                flags: function.flags(),
                stores_source: function.stored_source().is_some(),
                line_deltas: Array::new(function.line_deltas().iter().map(|&delta| delta as i8)),
                absolute_lines: Array::new(
                    function.absolute_lines().map(|(pc, line)| AbsoluteLine { pc: pc.get(), line }),
                ),
            },
            Function::LuaJit(function) => Self::LuaJit {
                flags: function.flags(),
                size: function.bytes().len(),
                object_constants: function.object_constant_count(),
                leftover: Hex(function.leftover()),
            },
            Function::Luau(function) => Self::luau(function),
            _ => return None,
        })
    }

    fn luau(function: luachunk::luau::Function<'x, 'x>) -> Self {
        let types = function.type_info();
        Self::Luau {
            flags: function.flags(),
            line_gap_log2: function.line_gap_log2(),
            parameter_types: types.parameters().map(|types| Array::new(types.map(TypeRow::from))),
            upvalue_types: Array::new(types.upvalues().map(TypeRow::from)),
            local_types: Array::new(types.locals().map(|local| TypedLocal {
                register: local.register().get(),
                start: local.start().get(),
                end: local.end().get(),
                r#type: local.value_type().into(),
            })),
            feedback_slots: Array::new(function.feedback_slots().map(|slot| match slot {
                FeedbackSlot::Call(pc) => Some(Slot::Call { pc: pc.get() }),
                FeedbackSlot::Construct(shape) => Some(Slot::Construct { shape: shape.get() }),
                _ => None,
            })),
            cost: function.cost().map(|cost| Integer(cost.into())),
            leftover: Hex(function.leftover()),
        }
    }
}
