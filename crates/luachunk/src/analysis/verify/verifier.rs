//! The state of checking one function. Its buffers serve all functions in turn.

use alloc::vec::Vec;

use super::constants::Names;
use super::finding::{Fault, Finding};
use crate::analysis::dialect::Dialect;
use crate::analysis::flow::{Program, Prototypes};
use crate::{ByteOrder, Chunk, Function, Instruction, Instructions, Pc};

/// What is known of one word.
#[derive(Clone, Copy, Debug)]
#[repr(align(2))]
pub(super) struct Mark {
    /// The fewest registers that a jump to it has set.
    pub(super) height: u8,
    pub(super) flags: u8,
}

impl Mark {
    pub(super) const NO_JUMP: u8 = u8::MAX;
    /// It belongs to the instruction before it, which can run.
    pub(super) const INNER: u8 = 1;
    /// It belongs to the instruction before it, which cannot.
    pub(super) const INNER_OF_DEAD: u8 = 2;
    /// An open run of values is left for it.
    pub(super) const AWAITED: u8 = 4;
}

#[derive(Clone, Debug)]
pub(crate) struct Verifier<'c, 'a> {
    pub(super) dialect: Dialect,
    /// The byte order, unless words are padded.
    pub(super) plain_order: Option<ByteOrder>,
    pub(super) first_only: bool,
    /// Findings not yet handed out, the next one last.
    pub(super) found: Vec<Finding>,

    pub(super) function: Function<'c, 'a>,
    pub(super) code: Instructions<'c>,
    pub(super) frame: u32,
    pub(super) upvalues: u32,
    pub(super) names: Names<'a>,
    pub(super) prototypes: Prototypes<'c, 'a>,
    /// From Lua 5.4 on, the C that each return and tail call must have.
    pub(super) frame_shift: u32,

    /// The code in this machine's byte order, and two words of zero.
    pub(super) words: Vec<u32>,
    pub(super) marks: Vec<Mark>,
    /// Each jump's pc and target, and whether it can run. The tight loop notes none.
    pub(super) jumps: Vec<(Pc, u32, bool)>,
    /// Compilers use registers as a stack. This many are taken to be set, and no others are.
    pub(super) height: u32,
    /// Whether the instruction being checked can run.
    pub(super) is_live: bool,
}

impl<'c, 'a> Verifier<'c, 'a> {
    pub(crate) fn new(chunk: &'c Chunk<'a>) -> Self {
        let (function, layout) = (chunk.main(), chunk.layout());
        Self {
            dialect: Dialect::of(chunk),
            plain_order: (layout.instruction_size() == 4).then(|| layout.byte_order()),
            first_only: false,
            found: Vec::new(),
            function,
            code: function.instructions(),
            frame: 0,
            upvalues: 0,
            names: Names::new(),
            prototypes: Prototypes::default(),
            frame_shift: 0,
            words: Vec::with_capacity(240),
            marks: Vec::with_capacity(480),
            jumps: Vec::new(),
            height: 0,
            is_live: true,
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

    pub(super) fn start_pass(&mut self) {
        self.marks.clear();
        let unmarked = Mark { height: Mark::NO_JUMP, flags: 0 };
        self.marks.resize(self.function.word_count() as usize, unmarked);
        self.jumps.clear();
        // Lua 5.0 and 5.1 clear the frame, and their compilers count on that.
        let is_cleared = matches!(self.dialect.lua, 0x50 | 0x51);
        self.height =
            if is_cleared { self.frame } else { self.parameter_registers().min(self.frame) };
        self.is_live = true;
        self.first_instruction();
    }

    /// The word at `pc`, read as an instruction.
    pub(super) fn at(&self, pc: u32) -> Option<Instruction> {
        self.code.at(pc)
    }

    pub(super) fn has_flag(&self, pc: u32, flag: u8) -> bool {
        self.marks.get(pc as usize).is_some_and(|mark| mark.flags & flag != 0)
    }

    pub(super) fn flag(&mut self, pc: u32, flag: u8) {
        if let Some(mark) = self.marks.get_mut(pc as usize) {
            mark.flags |= flag;
        }
    }

    /// Says that the word belongs to the instruction being checked, and so cannot be jumped to.
    pub(super) fn claim(&mut self, pc: u32) {
        self.flag(pc, if self.is_live { Mark::INNER } else { Mark::INNER_OF_DEAD });
    }

    /// Notes a jump that arrives with `height` registers set.
    pub(super) fn jump(&mut self, pc: Pc, target: i32, height: u32) {
        match self.marks.get_mut(target as usize) {
            Some(mark) => {
                mark.height = mark.height.min(height as u8);
                self.jumps.push((pc, target as u32, self.is_live));
            }
            None => self.report(Some(pc), Fault::Outside(target)),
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
