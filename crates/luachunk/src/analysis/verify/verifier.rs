//! The state of checking one function. Its buffers serve all functions in turn.

use alloc::vec::Vec;

use super::constants::Names;
use super::finding::{Fault, Finding};
use super::marks::{INNER, INNER_OF_DEAD, Marks};
use crate::analysis::dialect::Dialect;
use crate::analysis::flow::{Program, Prototypes};
use crate::analysis::reused::Reused;
use crate::{ByteOrder, Chunk, Function, Instruction, Instructions, Pc};

#[derive(Clone, Debug)]
pub(crate) struct Verifier<'c, 'a> {
    pub(super) dialect: Dialect,
    pub(super) first_only: bool,
    /// Findings not yet handed out, the next one last.
    pub(super) found: Vec<Finding>,

    pub(super) function: Function<'c, 'a>,
    pub(super) code: Instructions<'c>,
    pub(super) frame: u32,
    pub(super) upvalues: u32,
    /// The registers that are set on entry.
    pub(super) parameters: u32,
    pub(super) is_vararg: bool,
    pub(super) names: Reused<Names>,
    pub(super) prototypes: Prototypes,
    /// From Lua 5.4 on, the C that each return and tail call must have.
    pub(super) frame_shift: u32,

    pub(super) marks: Reused<Marks>,
    /// The byte order, unless words take eight bytes.
    order: Option<ByteOrder>,
    /// Each jump's pc and target, and whether it can run. Only the exact pass notes them.
    pub(super) jumps: Vec<(Pc, u32, bool)>,
    /// Compilers use registers as a stack. This many are taken to be set, and no others are.
    pub(super) height: u32,
    /// Whether the instruction being checked can run.
    pub(super) is_live: bool,
    is_exact: bool,
}

impl<'c, 'a> Verifier<'c, 'a> {
    pub(crate) fn new(chunk: &'c Chunk<'a>) -> Self {
        let (function, layout) = (chunk.main(), chunk.layout());
        Self {
            dialect: Dialect::of(chunk),
            first_only: false,
            found: Vec::new(),
            function,
            code: function.instructions(),
            frame: 0,
            upvalues: 0,
            parameters: 0,
            is_vararg: false,
            names: Reused::new(chunk),
            prototypes: Prototypes::default(),
            frame_shift: 0,
            marks: Reused::new(chunk),
            order: (layout.instruction_size() == 4).then(|| layout.byte_order()),
            jumps: Vec::new(),
            height: 0,
            is_live: true,
            is_exact: false,
        }
    }

    /// The function's steps if anything is wrong with its code, which may then not run as it reads.
    pub(crate) fn program_if_unsound(&mut self, function: Function<'c, 'a>) -> Option<Program<'c>> {
        self.enter(function);
        self.found.clear();
        self.first_only = true;
        self.code();
        self.found.pop().map(|_| Program::new(function, &mut self.prototypes))
    }

    pub(super) fn enter(&mut self, function: Function<'c, 'a>) {
        (self.function, self.code) = (function, function.instructions());
        (self.frame, self.upvalues) = (function.frame_size(), function.upvalue_count());
        self.is_vararg = function.is_vararg();
        self.parameters = self.parameter_registers();
        self.frame_shift = self.frame_shift();
        self.prototypes.clear();
        self.load_names();
    }

    pub(super) fn code(&mut self) {
        let before = self.found.len();
        let is_sound = self.skim();
        self.found.truncate(before);
        // Debug builds check the loop on all that the tests and fuzzers give it.
        if !is_sound || cfg!(debug_assertions) {
            self.exact();
            debug_assert!(!is_sound || self.found.len() == before, "{:?}", self.found);
        }
    }

    /// Gives the pc of the first word that is still to be checked.
    pub(super) fn start_pass(&mut self, is_exact: bool) -> u32 {
        self.marks.load(self.function, self.order);
        self.jumps.clear();
        // Lua 5.0 and 5.1 clear the frame, and their compilers count on that.
        let is_cleared = matches!(self.dialect.lua, 0x50 | 0x51);
        self.height = if is_cleared { self.frame } else { self.parameters.min(self.frame) };
        (self.is_live, self.is_exact) = (true, is_exact);
        self.first_instruction().into()
    }

    /// The word at `pc`, read as an instruction.
    #[inline]
    pub(super) fn at(&self, pc: u32) -> Option<Instruction> {
        self.code.at(pc)
    }

    /// Says that the word belongs to the instruction being checked, and so cannot be jumped to.
    pub(super) fn claim(&mut self, pc: u32) {
        self.marks.flag(pc, if self.is_live { INNER } else { INNER_OF_DEAD });
    }

    /// Notes a jump that arrives with `height` registers set.
    pub(super) fn jump(&mut self, pc: Pc, target: i32, height: u32) {
        if !self.marks.land(target as u32, height) {
            self.report(Some(pc), Fault::Outside(target));
        } else if self.is_exact {
            self.jumps.push((pc, target as u32, self.is_live));
        }
    }

    pub(super) fn has_enough(&self) -> bool {
        self.first_only && !self.found.is_empty()
    }

    #[cold]
    pub(super) fn report(&mut self, pc: Option<Pc>, fault: Fault) {
        if !self.has_enough() {
            let opcode = pc.and_then(|pc| self.at(pc.get())).map(Instruction::opcode);
            let (function, instruction) = (self.function.id(), pc.zip(opcode));
            let is_live = self.is_live || pc.is_none();
            self.found.push(Finding { function, instruction, is_live, fault });
        }
    }

    /// Reports that the instruction at `pc` breaks `rule`, unless it `holds`.
    #[inline]
    pub(super) fn require(&mut self, holds: bool, pc: Pc, rule: super::Rule, text: &'static str) {
        if !holds {
            self.report(Some(pc), Fault::Plain(rule, text));
        }
    }
}
