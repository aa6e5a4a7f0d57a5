//! Checks what the reference loaders take on trust.

mod finding;
mod operands;
mod pairs;
mod sequence;
mod tables;

use alloc::vec::Vec;
use core::iter::FusedIterator;

pub use finding::{Finding, Rule};

use super::closures::Resolver;
use super::dialect::Dialect;
use super::visit::Visitor;
use crate::{Chunk, Function, Functions, Instruction, Instructions, Pc, Variant};
use finding::Fault;
use operands::Kinds;
use pairs::{Expected, Owed};

impl<'a> Chunk<'a> {
    /// Checks that the code is sound, and stops at the first [`Finding`] that it meets.
    ///
    /// Passing does not make a chunk safe to run: the types of values are not checked.
    pub fn verify(&self) -> Result<(), Finding> {
        let mut findings = self.findings();
        findings.verifier.first_only = true;
        findings.next().map_or(Ok(()), Err)
    }

    /// Every way in which the code is unsound, by function and then pc. Each function is checked
    /// when the iterator reaches it.
    pub fn findings(&self) -> Findings<'_, 'a> {
        let mut verifier = Verifier::new(self);
        if self.variant() == Variant::UnknownOpcodes {
            verifier.report(None, Fault::UnknownOpcodes);
            return Findings { verifier, functions: None };
        }
        verifier.closure_upvalues(self);
        Findings { verifier, functions: Some(self.functions()) }
    }
}

/// The findings of a chunk.
#[derive(Clone, Debug)]
pub struct Findings<'c, 'a> {
    verifier: Verifier<'c, 'a>,
    functions: Option<Functions<'c, 'a>>,
}

impl Iterator for Findings<'_, '_> {
    type Item = Finding;

    fn next(&mut self) -> Option<Finding> {
        while self.verifier.found.is_empty() {
            self.verifier.check(self.functions.as_mut()?.next()?);
        }
        self.verifier.found.pop()
    }
}

impl FusedIterator for Findings<'_, '_> {}

/// The state of checking one function. Its buffers serve all functions in turn.
#[derive(Clone, Debug)]
struct Verifier<'c, 'a> {
    dialect: Dialect,
    function: Function<'c, 'a>,
    code: Instructions<'c>,
    resolver: Resolver<'c, 'a>,
    first_only: bool,
    /// Findings not yet handed out, the next one last.
    found: Vec<Finding>,
    frame: u32,
    upvalues: u32,
    constants: Vec<Kinds>,
    /// The path of each of Luau's import constants, by index.
    paths: Vec<u32>,
    #[cfg(feature = "luau")]
    slots: Vec<format_luau::FeedbackSlot>,
    /// For each word, whether it belongs to the instruction before and so cannot be jumped to.
    is_inner: Vec<bool>,
    /// Each jump's pc and target.
    jumps: Vec<(Pc, i32)>,
    expected: Expected,
    /// What the next instruction must be, and the pc of the one that says so.
    owed: Owed,
    owed_to: Pc,
    /// From Lua 5.4 on, the C that each return and tail call must have.
    frame_shift: Option<u32>,
}

impl<'c, 'a> Verifier<'c, 'a> {
    fn new(chunk: &'c Chunk<'a>) -> Self {
        Self {
            dialect: Dialect::of(chunk),
            function: chunk.main(),
            code: chunk.main().instructions(),
            resolver: Resolver::new(chunk),
            first_only: false,
            found: Vec::new(),
            frame: 0,
            upvalues: 0,
            constants: Vec::new(),
            paths: Vec::new(),
            #[cfg(feature = "luau")]
            slots: Vec::new(),
            is_inner: Vec::with_capacity(512),
            jumps: Vec::with_capacity(64),
            expected: Expected::Nothing,
            owed: Owed::NOTHING,
            owed_to: Pc::new(0),
            frame_shift: None,
        }
    }

    fn check(&mut self, function: Function<'c, 'a>) {
        (self.function, self.code) = (function, function.instructions());
        (self.frame, self.upvalues) = (function.frame_size(), function.upvalue_count());
        self.resolver.enter(function);
        self.tables();
        self.code();
        if !self.found.is_empty() {
            self.found.sort_by_key(Finding::pc);
            self.found.dedup();
            self.found.reverse();
        }
    }

    fn code(&mut self) {
        self.is_inner.clear();
        self.is_inner.resize(self.function.word_count() as usize + 1, false);
        self.jumps.clear();
        self.expected = Expected::Nothing;

        (self.owed, self.frame_shift) = (Owed::NOTHING, self.frame_shift());

        let last = self.dialect.route.run(&self.code.clone(), self);
        self.ending(self.at(last as i32));
        self.landings();
    }

    /// The word at `pc`, read as an instruction.
    #[inline]
    fn at(&self, pc: i32) -> Option<Instruction> {
        self.code.at(pc.try_into().ok()?)
    }

    #[cold]
    #[inline(never)]
    fn report(&mut self, pc: Option<Pc>, fault: Fault) {
        if !self.first_only || self.found.is_empty() {
            let opcode = pc.and_then(|pc| self.at(pc.get() as i32)).map(Instruction::opcode);
            self.found.push(Finding::new(self.function.id(), pc.zip(opcode), fault));
        }
    }

    /// Like [`require`](Self::require), for hot paths: the fault is not even built unless needed.
    #[inline(always)]
    fn require_that(&mut self, holds: bool, pc: Pc, fault: impl FnOnce(&Self) -> Fault) {
        #[cold]
        #[inline(never)]
        fn report<'c, 'a>(
            it: &mut Verifier<'c, 'a>,
            pc: Pc,
            fault: impl FnOnce(&Verifier<'c, 'a>) -> Fault,
        ) {
            it.report(Some(pc), fault(it));
        }
        if !holds {
            report(self, pc, fault);
        }
    }

    /// Reports `fault` of the instruction at `pc`, unless `holds`.
    #[inline(always)]
    fn require(&mut self, holds: bool, pc: Pc, fault: Fault) {
        if !holds {
            self.report(Some(pc), fault);
        }
    }
}

impl Visitor for Verifier<'_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit(&mut self, instruction: Instruction) -> u32 {
        let operation = instruction.operation();
        self.pairing(instruction, &operation);
        self.constant_kind(instruction);
        self.operands(instruction, &operation)
    }
}
