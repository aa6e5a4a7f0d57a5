//! A function's instructions, and what follows from them.

use luachunk::{Capture, Chunk, Function, Meaning, Operand};
use serde::Serialize;

use crate::json::Array;

#[derive(Serialize)]
pub(super) struct InstructionRow {
    pc: u32,
    offset: usize,
    line: Option<u32>,
    opcode: Option<&'static str>,
    number: u8,
    word: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    aux: Option<u32>,
    operands: Vec<OperandRow>,
}

#[derive(Serialize)]
struct OperandRow {
    name: &'static str,
    value: i64,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bad: Option<&'static str>,
}

impl OperandRow {
    fn new(operand: Operand, bad: Option<&'static str>) -> Self {
        let (kind, index) = match operand.meaning() {
            Meaning::Register(register) => ("register", Some(register.get())),
            Meaning::Constant(index) => ("constant", Some(index.get())),
            Meaning::Upvalue(index) => ("upvalue", Some(index.get())),
            Meaning::Child(index) => ("child", Some(index.get())),
            Meaning::Target(pc) => ("target", pc.map(|pc| pc.get())),
            _ => ("literal", None),
        };
        let index = index.filter(|_| bad.is_none());
        Self { name: operand.name(), value: operand.value(), kind, index, bad }
    }
}

pub(super) fn instructions<'x>(
    chunk: &Chunk<'_>,
    function: Function<'x, 'x>,
) -> Array<'x, InstructionRow> {
    let width = usize::from(chunk.layout().instruction_size());
    let (bounds, lines) = (function.operand_bounds(), function.line_table());
    Array::new(function.instructions().map(move |instruction| InstructionRow {
        pc: instruction.pc().get(),
        offset: function.code_offset() + instruction.pc().index() * width,
        line: lines.get(instruction.pc()),
        opcode: instruction.opcode().name(),
        number: instruction.opcode().stored_number(),
        word: instruction.word(),
        aux: instruction.aux(),
        operands: instruction.operands().map(|it| OperandRow::new(it, bounds.fault(it))).collect(),
    }))
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "index", rename_all = "snake_case")]
pub(super) enum CaptureRow {
    Register(u32),
    Value(u32),
    Upvalue(u32),
}

impl CaptureRow {
    pub(super) fn new(capture: Capture) -> Option<Self> {
        Some(match capture {
            Capture::Register(register) => Self::Register(register.get()),
            Capture::Value(register) => Self::Value(register.get()),
            Capture::Upvalue(upvalue) => Self::Upvalue(upvalue.get()),
            _ => return None,
        })
    }
}

#[derive(Serialize)]
pub(super) struct ClosureRow<'x> {
    pc: u32,
    register: u32,
    function: u32,
    shareable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    captures: Option<Array<'x, CaptureRow>>,
}

/// Captures are given only where words of code hold them. A function's own descriptors would be
/// repeated for each instruction that names it.
pub(super) fn closures<'x>(
    chunk: &'x Chunk<'x>,
    function: Function<'x, 'x>,
) -> Array<'x, ClosureRow<'x>> {
    Array::new(chunk.closures(function).map(|closure| {
        ClosureRow {
            pc: closure.pc().get(),
            register: closure.register().get(),
            function: closure.function().id().get(),
            shareable: closure.is_shareable(),
            captures: (closure.end().get() > closure.pc().get() + 1)
                .then(|| Array::new(closure.captures().filter_map(CaptureRow::new))),
        }
    }))
}

#[derive(Serialize)]
pub(super) struct BlockRow {
    start: u32,
    end: u32,
    reachable: bool,
    successors: Vec<EdgeRow>,
}

#[derive(Serialize)]
struct EdgeRow {
    block: u32,
    kind: &'static str,
}

pub(super) fn blocks<'x>(function: Function<'_, '_>) -> Array<'x, BlockRow> {
    let flow = function.control_flow();
    Array::new((0..flow.blocks().len()).map(move |index| {
        let block = flow.blocks()[index];
        BlockRow {
            start: block.start().get(),
            end: block.end().get(),
            reachable: block.is_reachable(),
            successors: flow
                .successors(block.index())
                .iter()
                .map(|edge| EdgeRow { block: edge.to().get(), kind: edge.kind().name() })
                .collect(),
        }
    }))
}
