//! A function, with its variables.

use luachunk::{Function, UpvalueIndex, UpvalueOrigin};
use serde::Serialize;

use super::code::{self, BlockRow, CaptureRow, ClosureRow, InstructionRow};
use super::constant::{self, ConstantRow};
use super::context::Context;
use super::own::OwnFunction;
use super::stream::{Name, Source, Text};
use crate::json::Array;

#[derive(Serialize)]
pub(super) struct FunctionRow<'x> {
    id: u32,
    offset: usize,
    #[serde(flatten)]
    name: Name<'x>,
    #[serde(flatten)]
    source: Source<'x>,
    line_defined: u32,
    last_line_defined: Option<u32>,
    parameters: u32,
    vararg: bool,
    frame_size: u32,
    upvalue_count: u32,
    code_offset: usize,
    instruction_words: u32,
    children: Array<'x, u32>,
    constants: Array<'x, ConstantRow<'x>>,
    instructions: Array<'x, InstructionRow>,
    lines: Array<'x, u32>,
    locals: Array<'x, LocalRow<'x>>,
    upvalues: Array<'x, UpvalueRow<'x>>,
    closures: Array<'x, ClosureRow<'x>>,
    blocks: Array<'x, BlockRow>,
    specific: Option<OwnFunction<'x>>,
}

impl<'x> FunctionRow<'x> {
    pub(super) fn new(context: &'x Context<'x>, function: Function<'x, 'x>) -> Self {
        Self {
            id: function.id().get(),
            offset: function.offset(),
            name: context.strings.name(function.name()),
            source: context.strings.source(function.source()),
            line_defined: function.line_defined(),
            last_line_defined: function.last_line_defined(),
            parameters: function.parameter_count(),
            vararg: function.is_vararg(),
            frame_size: function.frame_size(),
            upvalue_count: function.upvalue_count(),
            code_offset: function.code_offset(),
            instruction_words: function.word_count(),
            children: Array::new(function.children().map(|child| child.id().get())),
            constants: constant::rows(&context.strings, function),
            instructions: code::instructions(context.chunk, function),
            lines: Array::new(function.lines()),
            locals: locals(context, function),
            upvalues: upvalues(context, function),
            closures: code::closures(context.chunk, function),
            blocks: code::blocks(function),
            specific: OwnFunction::new(function),
        }
    }
}

#[derive(Serialize)]
struct LocalRow<'x> {
    #[serde(flatten)]
    name: Name<'x>,
    start: u32,
    end: u32,
    register: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stored_range: Option<[u32; 2]>,
}

fn locals<'x>(context: &'x Context<'x>, function: Function<'x, 'x>) -> Array<'x, LocalRow<'x>> {
    let (table, counts_header) = (function.local_table(), matches!(function, Function::LuaJit(_)));
    Array::new(function.locals().enumerate().map(move |(index, local)| {
        let (mut name, range) = (context.strings.name(local.stored_name()), local.stored_range());
        name.name = name.name.or(local.name().map(Text::Implied));
        LocalRow {
            name,
            start: local.start().get(),
            end: local.end().get(),
            register: table.registers()[index].map(|register| register.get()),
            stored_range: counts_header.then_some([range.start, range.end]),
        }
    }))
}

#[derive(Serialize)]
struct UpvalueRow<'x> {
    #[serde(flatten)]
    name: Name<'x>,
    #[serde(flatten)]
    descriptor: Descriptor,
    origin: Option<Origin>,
}

#[derive(Default, Serialize)]
struct Descriptor {
    capture: Option<CaptureRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    immutable: Option<bool>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Origin {
    Environment,
    Local { function: u32, register: u32, pc: u32 },
    Outside { index: u32 },
}

impl Origin {
    fn new(origin: UpvalueOrigin<'_>) -> Option<Self> {
        Some(match origin {
            UpvalueOrigin::Environment => Self::Environment,
            UpvalueOrigin::Local { function, register, pc, .. } => {
                Self::Local { function: function.get(), register: register.get(), pc: pc.get() }
            }
            UpvalueOrigin::Outside(index) => Self::Outside { index: index.get() },
            _ => return None,
        })
    }
}

/// Unsound debug data may name more upvalues than there are.
fn upvalues<'x>(context: &'x Context<'x>, function: Function<'x, 'x>) -> Array<'x, UpvalueRow<'x>> {
    let (mut names, mut descriptors) = (function.upvalue_names(), descriptors(function));
    let count = function.upvalue_count().max(names.len() as u32);
    Array::new((0..count).map(move |index| UpvalueRow {
        name: context.strings.name(names.next().flatten()),
        descriptor: descriptors.next().unwrap_or_default(),
        origin: context.upvalues.get(function.id(), UpvalueIndex::new(index)).and_then(Origin::new),
    }))
}

fn descriptors<'x>(function: Function<'x, 'x>) -> Box<dyn Iterator<Item = Descriptor> + 'x> {
    match function {
        Function::Lua(function) => Box::new(function.upvalues().map(|upvalue| Descriptor {
            capture: CaptureRow::new(upvalue.capture()),
            kind: upvalue.kind(),
            immutable: None,
        })),
        Function::LuaJit(function) => Box::new(function.upvalues().map(|upvalue| Descriptor {
            capture: CaptureRow::new(upvalue.capture()),
            kind: None,
            immutable: Some(upvalue.is_immutable()),
        })),
        _ => Box::new(std::iter::empty()),
    }
}
