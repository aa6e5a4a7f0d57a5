//! What the operands of one function stand for.

use alloc::vec::Vec;

use format_core::semantics::{Flow, Operation};

use crate::{
    Chunk, Closure, ConstantTable, Function, Instruction, Instructions, LocalTable, UpvalueIndex,
    UpvalueOrigin, UpvalueTable,
};

pub(super) struct Scope<'c, 'a> {
    pub(super) function: Function<'c, 'a>,
    pub(super) code: Instructions<'c>,
    pub(super) constants: ConstantTable<'a>,
    pub(super) locals: LocalTable<'a>,
    pub(super) upvalue_names: Vec<Option<&'a [u8]>>,
    /// Whether `1` and `1.0` are different values.
    pub(super) has_integers: bool,
    /// By rising pc.
    closures: Vec<Closure<'c, 'a>>,
}

impl<'c, 'a> Scope<'c, 'a> {
    pub(super) fn new(
        chunk: &'c Chunk<'a>,
        function: Function<'c, 'a>,
        upvalues: &UpvalueTable<'a>,
    ) -> Self {
        let mut stored = function.upvalue_names();
        let name = |index| {
            let inferred = match upvalues.get(function.id(), UpvalueIndex::new(index)) {
                Some(UpvalueOrigin::Environment) => Some(&b"_ENV"[..]),
                Some(UpvalueOrigin::Local { name, .. }) => name,
                _ => None,
            };
            stored.next().flatten().map(|name| name.as_bytes()).or(inferred)
        };
        Self {
            function,
            code: function.instructions(),
            constants: function.constant_table(),
            locals: function.local_table(),
            upvalue_names: (0..function.upvalue_count()).map(name).collect(),
            has_integers: chunk.layout().integer_size().is_some(),
            closures: chunk.closures(function).collect(),
        }
    }

    /// The closure whose instruction or capture words stand at `pc`.
    pub(super) fn closure(&self, pc: u32) -> Option<&Closure<'c, 'a>> {
        let after = self.closures.partition_point(|closure| closure.pc().get() <= pc);
        self.closures[..after].last().filter(|closure| pc < closure.end().get())
    }

    /// The closure of which the word at `pc` is a capture.
    pub(super) fn capture_word(&self, pc: u32) -> Option<&Closure<'c, 'a>> {
        self.closure(pc).filter(|closure| closure.pc().get() != pc)
    }

    /// The pc after an instruction and the words that belong to it.
    pub(super) fn end_of(&self, instruction: Instruction) -> u32 {
        let next = instruction.pc().get() + 1 + u32::from(instruction.aux().is_some());
        if let Some(closure) = self.closure(instruction.pc().get()) {
            return closure.end().get();
        }
        match self.operation_at(next) {
            Some(Operation::ExtraArg | Operation::Metamethod { .. }) => next + 1,
            _ => next,
        }
    }

    /// Where the instruction at `pc` may jump to.
    pub(super) fn target_at(&self, pc: u32) -> Option<i32> {
        match self.operation_at(pc)?.flow() {
            Flow::Jump(target) | Flow::Branch(target) => Some(target),
            Flow::Next | Flow::Exit => None,
        }
    }

    fn operation_at(&self, pc: u32) -> Option<Operation> {
        self.code.at(pc).map(|it| it.operation())
    }
}
