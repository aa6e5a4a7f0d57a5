//! A whole chunk that can be changed.

use alloc::boxed::Box;
use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;
use format_core::semantics::{Operation, Prototype};
use format_core::write::{Assembler, Edit, Subject, WriteError};
use format_core::{FunctionId, Instruction, Pc};

use super::header::Header;
use super::parts::{Held, Stored, stripped_source};
use super::{Function, encode};
use crate::{Chunk, Layout, Version};

/// A chunk that can be changed and encoded.
///
/// Making one from a [`Chunk`] allocates nothing. A function is decoded only when it is changed,
/// and even then its strings stay borrowed. Functions keep their ids; new ones take the next.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    pub(super) chunk: Option<&'a Chunk<'a>>,
    pub(super) header: Header<'a>,
    /// The machine to encode for.
    pub(super) layout: Layout,
    /// The numbering of the code that is held.
    pub(super) table: &'a OpcodeTable,
    /// The numbering to encode with, if it is another.
    pub(super) renumbers_to: Option<&'static OpcodeTable>,
    pub(super) is_made_stock: bool,
    pub(super) rounds: bool,
    /// The functions still in the chunk have lost their debug data.
    is_stripped: bool,
    /// By id. It is empty until a function is changed.
    changed: Vec<Option<Box<Function<'a>>>>,
}

impl<'a> From<&'a Chunk<'a>> for Model<'a> {
    #[inline]
    fn from(chunk: &'a Chunk<'a>) -> Self {
        Self {
            chunk: Some(chunk),
            header: Header::of(chunk),
            layout: chunk.layout,
            table: chunk.opcodes(),
            renumbers_to: None,
            is_made_stock: false,
            rounds: false,
            is_stripped: false,
            changed: Vec::new(),
        }
    }
}

impl<'a> Model<'a> {
    /// A chunk for a stock 64-bit little-endian build. Its main function has two registers and
    /// nothing else: no code, no `...` and no `_ENV` upvalue.
    pub fn new(version: Version) -> Self {
        let table = version.opcodes();
        Self {
            chunk: None,
            header: Header::stock(version),
            layout: Layout::common(version),
            table,
            renumbers_to: None,
            is_made_stock: false,
            rounds: false,
            is_stripped: false,
            changed: alloc::vec![Some(Box::new(Function::new(version, table)))],
        }
    }

    /// The function that loading the chunk yields.
    pub fn main(&self) -> FunctionId {
        FunctionId::new(0)
    }

    /// The number of functions. Their ids count from 0.
    pub fn function_count(&self) -> usize {
        self.changed.len().max(self.chunk.map_or(0, |chunk| chunk.functions().len()))
    }

    /// A function, to read or change. The first call for each decodes it.
    #[inline]
    pub fn function_mut(&mut self, id: FunctionId) -> Result<&mut Function<'a>, WriteError> {
        let stored = self.stored(id);
        self.changed.resize_with(self.function_count(), || None);
        match (self.changed.get_mut(id.index()), stored) {
            (Some(Some(function)), _) => Ok(function),
            (Some(slot), Some(stored)) => Ok(slot.insert(Box::new(Function::decoded(stored)))),
            _ => Err(WriteError::no_function(id)),
        }
    }

    /// Adds an empty function as the last child of `parent`.
    pub fn add_function(&mut self, parent: FunctionId) -> Result<FunctionId, WriteError> {
        let id = FunctionId::new(self.function_count() as u32);
        let mut function = Function::new(self.layout.version, self.table);
        let parent = self.function_mut(parent)?;
        parent.children.push(id);
        // In the other versions the loader hands the parent's source down.
        if matches!(parent.version, Version::Lua52 | Version::Lua55) {
            function.source = parent.source.clone();
        }
        self.changed.push(Some(Box::new(function)));
        Ok(id)
    }

    /// An empty run of code for this version.
    pub fn assembler(&self) -> Assembler {
        Assembler::new(self.layout.version.opcodes())
    }

    /// Changes a function's code, and moves its jumps, lines and local ranges to match. It applies
    /// all the edits or none, in time linear in the function's size.
    ///
    /// The registers, constants, upvalues and children that new code names must exist already.
    #[inline]
    pub fn edit(&mut self, id: FunctionId, edits: &[Edit<'_>]) -> Result<(), WriteError> {
        let edited = self.with_subject(id, |subject| subject.edit(edits))?;
        let edited = edited.map_err(|error| error.in_function(id))?;
        let function = self.function_mut(id)?;
        (function.code, function.lines) = (edited.code, edited.lines);
        function.locals.iter_mut().for_each(|local| local.follow(&edited.moves));
        Ok(())
    }

    /// The pcs before which [`edit`](Self::edit) can insert code. The others hold data or an
    /// instruction that must follow the one before it, such as the jump of a test.
    #[inline]
    pub fn insertion_points(&mut self, id: FunctionId) -> Result<Vec<Pc>, WriteError> {
        self.with_subject(id, |subject| subject.insertion_points())
    }

    fn with_subject<T>(
        &mut self,
        id: FunctionId,
        work: impl FnOnce(&Subject<'_>) -> T,
    ) -> Result<T, WriteError> {
        self.function_mut(id)?;
        let Some(Held::Changed(function)) = self.held(id) else {
            return Err(WriteError::no_function(id));
        };
        let captures = |closure: Instruction| match closure.operation() {
            Operation::Closure { prototype: Prototype::Child(child), .. }
                if function.version <= Version::Lua51 =>
            {
                let child = function.children.get(child as usize).and_then(|&id| self.held(id));
                child.map_or(0, Held::upvalue_count)
            }
            _ => 0,
        };
        Ok(work(&Subject {
            code: &function.code,
            lines: &function.lines,
            table: self.table,
            registers: function.frame_size(),
            constants: function.constants.len() as u32,
            upvalues: function.head.upvalues,
            children: function.children.len() as u32,
            object_constants: 0,
            captures: &captures,
        }))
    }

    /// Removes source names, lines, locals and upvalue names, as `luac -s` does.
    pub fn strip(&mut self) {
        self.is_stripped = true;
        for (function, id) in self.changed.iter_mut().zip(0..) {
            if let Some(function) = function {
                function.strip(stripped_source(function.version, FunctionId::new(id)));
            }
        }
    }

    /// Removes the string constants that no instruction names, renumbers the others, and gives
    /// the number removed. It fails at an opcode without a name, which might name any of them.
    #[inline]
    pub fn drop_unused_strings(&mut self) -> Result<usize, WriteError> {
        let ids = (0..self.function_count() as u32).map(FunctionId::new);
        ids.map(|id| self.function_mut(id)?.drop_unused_strings().map_err(|e| e.in_function(id)))
            .sum()
    }

    /// Encodes the chunk. It fails, naming the value, if the target cannot hold one exactly.
    pub fn encode(&self) -> Result<Vec<u8>, WriteError> {
        let mut out = Vec::new();
        self.encode_into(&mut out)?;
        Ok(out)
    }

    /// Encodes the chunk at the end of `out`, which a failure leaves as it was.
    pub fn encode_into(&self, out: &mut Vec<u8>) -> Result<(), WriteError> {
        let start = out.len();
        out.reserve(self.chunk.map_or(0, |chunk| chunk.bytes().len()));
        encode::chunk(self, out).inspect_err(|_| out.truncate(start))
    }

    #[inline]
    pub(super) fn held(&self, id: FunctionId) -> Option<Held<'_>> {
        match self.changed.get(id.index()) {
            Some(Some(function)) => Some(Held::Changed(function)),
            _ => self.stored(id).map(Held::Stored),
        }
    }

    #[inline]
    fn stored(&self, id: FunctionId) -> Option<Stored<'a>> {
        Some(Stored { view: self.chunk?.function(id)?, is_stripped: self.is_stripped })
    }
}
