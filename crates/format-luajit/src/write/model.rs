//! A whole chunk that can be changed.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;
use format_core::semantics::{BinaryOp, Operation, UnaryOp};
use format_core::write::{Assembler, Edit, WriteError};
use format_core::{ByteOrder, FunctionId, Instruction, Pc};

use super::{Function, encode};
use crate::{Chunk, opcode};

/// A chunk that can be changed and encoded.
///
/// Making one from a [`Chunk`] allocates nothing. A function is decoded only when it is changed,
/// and even then its strings stay borrowed. Functions keep their ids.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    pub(super) chunk: &'a Chunk<'a>,
    /// A stripped chunk has none.
    pub(super) source: Option<Cow<'a, [u8]>>,
    pub(super) order: ByteOrder,
    pub(super) is_stock: bool,
    /// The functions have lost their debug data.
    pub(super) is_stripped: bool,
    /// By id. It is empty until a function is changed.
    pub(super) changed: Vec<Option<Box<Function<'a>>>>,
}

impl<'a> From<&'a Chunk<'a>> for Model<'a> {
    #[inline]
    fn from(chunk: &'a Chunk<'a>) -> Self {
        Self {
            chunk,
            source: chunk.header.name.map(Cow::Borrowed),
            order: chunk.byte_order(),
            is_stock: false,
            is_stripped: false,
            changed: Vec::new(),
        }
    }
}

impl<'a> Model<'a> {
    /// The outermost function.
    pub fn main(&self) -> FunctionId {
        self.chunk.main().id()
    }

    /// The number of functions. Their ids count from 0.
    pub fn function_count(&self) -> usize {
        self.chunk.functions().len()
    }

    /// A function, to read or change. The first call for each decodes it.
    #[inline]
    pub fn function_mut(&mut self, id: FunctionId) -> Result<&mut Function<'a>, WriteError> {
        let view = self.chunk.function(id).ok_or_else(|| WriteError::no_function(id))?;
        self.changed.resize_with(self.function_count(), || None);
        Ok(self.changed[id.index()].get_or_insert_with(|| {
            let mut function = Box::new(Function::decoded(view));
            if self.is_stripped {
                function.strip();
            }
            function
        }))
    }

    /// An empty run of code for this version.
    pub fn assembler(&self) -> Assembler {
        Assembler::new(self.stock_opcodes())
    }

    /// Changes a function's code, and moves its jumps, lines and local ranges to match. It applies
    /// all the edits or none, in time linear in the function's size.
    ///
    /// The registers, constants and upvalues that new code names must exist already.
    #[inline]
    pub fn edit(&mut self, id: FunctionId, edits: &[Edit<'_>]) -> Result<(), WriteError> {
        let function = self.function_mut(id)?;
        let edited = function.subject().edit(edits).map_err(|error| error.in_function(id))?;
        (function.code, function.lines) = (edited.code, edited.lines);
        function.locals.iter_mut().for_each(|local| local.follow(&edited.moves));
        function.gained_bit_operators = function.instructions().any(is_bit_operator);
        Ok(())
    }

    /// The pcs before which [`edit`](Self::edit) can insert code. The others hold data or an
    /// instruction that must follow the one before it, such as the jump of a test.
    #[inline]
    pub fn insertion_points(&mut self, id: FunctionId) -> Result<Vec<Pc>, WriteError> {
        Ok(self.function_mut(id)?.subject().insertion_points())
    }

    /// Sets the source name, such as `@main.lua`, which all functions share.
    pub fn set_source(&mut self, name: impl Into<Cow<'a, [u8]>>) {
        self.source = Some(name.into());
    }

    /// Removes the source name, lines, locals and upvalue names, as `luajit -b` does.
    pub fn strip(&mut self) {
        (self.source, self.is_stripped) = (None, true);
        self.changed.iter_mut().flatten().for_each(|function| function.strip());
    }

    /// Removes the string constants that no instruction names, renumbers the others, and gives
    /// the number removed. It fails at an opcode without a name, which might name any of them.
    #[inline]
    pub fn drop_unused_strings(&mut self) -> Result<usize, WriteError> {
        let ids = (0..self.function_count() as u32).map(FunctionId::new);
        ids.map(|id| self.function_mut(id)?.drop_unused_strings().map_err(|e| e.in_function(id)))
            .sum()
    }

    /// Sets the byte order. The frame layout is part of the code, and stays.
    pub fn set_byte_order(&mut self, order: ByteOrder) {
        self.order = order;
    }

    /// Undoes a private build's changes: the signature, version byte and opcode numbers become stock.
    pub fn make_stock(&mut self) {
        self.is_stock = true;
    }

    /// Encodes the chunk.
    pub fn encode(&self) -> Result<Vec<u8>, WriteError> {
        let mut out = Vec::new();
        self.encode_into(&mut out)?;
        Ok(out)
    }

    /// Encodes the chunk at the end of `out`, which a failure leaves as it was.
    pub fn encode_into(&self, out: &mut Vec<u8>) -> Result<(), WriteError> {
        let start = out.len();
        out.reserve(self.chunk.bytes().len());
        encode::chunk(self, out).inspect_err(|_| out.truncate(start))
    }

    pub(super) fn stock_opcodes(&self) -> &'static OpcodeTable {
        opcode::stock(self.chunk.version(), self.chunk.has_two_slot_frames())
    }
}

fn is_bit_operator(instruction: Instruction) -> bool {
    use BinaryOp::{ArithmeticShiftRight, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight};
    matches!(
        instruction.operation(),
        Operation::Unary { op: UnaryOp::BitNot, .. }
            | Operation::Binary {
                op: BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ArithmeticShiftRight,
                ..
            }
    )
}
