//! What the walk carries along.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use format_core::semantics::{Builtin, Source};

use super::frame::{Frame, SLOTS};
use super::paths::{Paths, Test};
use super::survey::{Found, Survey};
use super::words::Words;
use crate::analysis::calls::facts::{Facts, NONE, Node, Value};
use crate::analysis::dialect::Dialect;
use crate::analysis::flow::Prototypes;
use crate::analysis::reused::buffers;
use crate::{Chunk, Format, Function, FunctionId, Instructions};

/// Where an instruction stands in its function, and in the order of the walk.
#[derive(Clone, Copy, Debug)]
pub(super) struct At {
    pub pc: u32,
    pub place: u32,
}

/// A closure that the current pass has met, with its part of the walk's `captured`.
pub(super) struct Made {
    pub child: FunctionId,
    pub captured: Range<usize>,
    /// The register that receives it, and the pc after its last word.
    pub register: u32,
    pub end: u32,
}

/// One upvalue of such a closure.
#[derive(Clone, Copy)]
pub(super) struct Captured {
    pub value: Value,
    /// The value holds only if this variable turns out never to be assigned.
    pub variable: Option<u32>,
}

/// What the functions around one have found out about it.
#[derive(Clone, Default)]
pub(super) struct Binding {
    /// What its upvalues hold, as a part of the walk's `upvalues`.
    pub upvalues: Option<Range<u32>>,
    /// The first closure instruction that its descriptors were read at.
    pub made_at: Option<u32>,
    /// Code that can run makes a closure of it.
    pub is_live: bool,
}

/// A fast call whose call is yet to come.
pub(super) struct FastCall {
    pub call: u32,
    pub builtin: Builtin,
    pub arguments: [Option<Value>; 3],
}

#[derive(Default)]
pub(super) struct Lists {
    /// By function.
    pub bindings: Vec<Binding>,
    pub upvalues: Vec<Value>,

    pub prototypes: Prototypes,
    /// The places among the constants of those that Luau's loader works on.
    pub loaded: Vec<u32>,
    pub made: Vec<Made>,
    pub captured: Vec<Captured>,
    /// The jumps back that a quick pass has found to be dead.
    pub dead_jumps: Vec<u32>,
    pub fast_calls: Vec<FastCall>,
    /// For each constant that is a template, its last store and their number, once it is used.
    pub templates: Vec<Option<[u32; 2]>>,
    pub lines: Vec<u32>,
}

/// All the memory that a walk works in.
#[derive(Default)]
pub(super) struct Memory {
    found: Found,
    frame: Frame,
    paths: Paths,
    lists: Lists,
}

buffers!(Memory);

/// How a walk is to go.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub is_detailed: bool,
    /// Every function is read as its machine would.
    pub exact: bool,
    pub trusts_g: bool,
}

pub(super) struct Walk<'c, 'a> {
    pub chunk: &'c Chunk<'a>,
    pub dialect: Dialect,
    pub survey: Survey<'c, 'a>,
    pub facts: Facts<'a>,
    pub frame: &'c mut Frame,
    pub paths: &'c mut Paths,
    pub lists: &'c mut Lists,
    /// Whether the global `_G` is taken for the table of globals, and whether the code changes it.
    pub trusts_g: bool,
    pub assigns_g: bool,
    /// In a dialect that may spell a method call as a copy and a lookup, how far apart they land.
    pub object_distance: Option<u32>,
    pub a_shift: u32,

    pub function: Function<'c, 'a>,
    pub id: FunctionId,
    pub code: Instructions<'c>,
    /// The function's part of the constants.
    pub constants: Range<usize>,
    /// The node of its first parameter, in a detailed walk.
    pub first_parameter: usize,
    /// The upvalue that has a slot in the frame, or [`NONE`].
    pub tracked_upvalue: u32,
    /// No more arguments are stored than this, so that memory stays in proportion to the code.
    pub most_arguments: usize,
    /// The code that is being walked never runs.
    pub is_dead: bool,
    /// It has stored something known in a register outside the frame.
    pub has_overrun: bool,
}

impl<'c, 'a> Walk<'c, 'a> {
    pub(super) fn new(
        chunk: &'c Chunk<'a>,
        Memory { found, frame, paths, lists }: &'c mut Memory,
        code: &mut Words<'c, 'a>,
        Manner { is_detailed, exact, trusts_g }: Manner,
    ) -> Self {
        let (dialect, functions) = (Dialect::of(chunk), chunk.functions().len());
        let (words, constants) = (chunk.word_count(), chunk.constant_count());
        let object_distance = chunk.layout().frame_slots().map(u32::from);
        let survey = Survey::new(chunk, exact, code, found);
        frame.prepare();
        lists.upvalues.clear();
        lists.bindings.clear();
        lists.bindings.resize(functions, Binding::default());
        Self {
            chunk,
            dialect,
            survey,
            facts: Facts {
                constants: Vec::with_capacity(constants),
                nodes: Vec::with_capacity(if is_detailed { words } else { words / 2 + 8 }),
                sites: Vec::with_capacity(words / 5 + 2),
                arguments: Vec::with_capacity(words / 3 + 4),
                functions: vec![0..0; functions],
                is_detailed,
                ..Facts::default()
            },
            frame,
            paths,
            lists,
            trusts_g,
            assigns_g: false,
            object_distance: object_distance.or((dialect.lua == 0x55).then_some(1)),
            a_shift: chunk.opcodes().get(0).format.a.shift.into(),
            function: chunk.main(),
            id: chunk.main().id(),
            code: Instructions::new(&[], chunk.opcodes(), crate::ByteOrder::Little, 4),
            constants: 0..0,
            first_parameter: 0,
            tracked_upvalue: NONE,
            most_arguments: 0,
            is_dead: false,
            has_overrun: false,
        }
    }

    pub(super) fn start_pass(&mut self, registers: u32) {
        self.frame.reset(registers as usize, self.tracked_upvalue != NONE);
        self.paths.start_pass();
        self.lists.made.clear();
        self.lists.captured.clear();
        self.lists.fast_calls.clear();
        self.lists.dead_jumps.clear();
        self.has_overrun = false;
        let words = self.function.word_count() as usize;
        self.facts.fuel = words.saturating_mul(4);
        if self.facts.is_detailed {
            self.facts.fuel = words.saturating_mul(16).saturating_add(SLOTS);
            self.lists.templates.clear();
            for index in 0..self.function.parameter_count() {
                self.frame.try_set(index, Value::node(self.first_parameter + index as usize));
            }
        }
    }

    #[inline]
    pub(super) fn set(&mut self, register: u32, value: Value, place: u32) {
        if !self.frame.try_set(register, value) {
            self.lose(register, value, place);
        }
    }

    #[cold]
    fn lose(&mut self, register: u32, value: Value, place: u32) {
        self.facts.escape(value, place);
        match register < self.frame.registers() {
            true => self.frame.lose(register),
            false => self.has_overrun |= value != Value::UNKNOWN,
        }
    }

    #[inline(never)]
    pub(super) fn jump(&mut self, place: u32, target: u32, test: Test) {
        self.paths.jump([place, target], test, self.frame, &mut self.facts);
    }

    pub(super) fn value(&self, source: Source) -> Value {
        match source {
            Source::Register(register) => self.frame.get(register),
            Source::Constant(index) if self.dialect.format != Format::LuaJit => {
                self.frame.constant(index)
            }
            Source::Constant(index) if (index as usize) < self.constants.len() => {
                Value::constant(self.constants.start + index as usize)
            }
            Source::Upvalue(index) if index == self.tracked_upvalue => self.frame.environment(),
            Source::Upvalue(index) => self.frame.upvalue(index),
            Source::Globals => Value::ENVIRONMENT,
            Source::Nil => Value::NIL,
            Source::Boolean(false) => Value::FALSE,
            Source::Boolean(true) => Value::TRUE,
            Source::Integer(number) => self.integer(number),
            Source::Float(number) => Value::small(number, true),
            _ => Value::UNKNOWN,
        }
    }

    #[inline]
    pub(super) fn integer(&self, number: i32) -> Value {
        Value::small(number, self.dialect.format == Format::Luau)
    }

    #[inline]
    pub(super) fn get(&mut self, table: Value, key: Value, place: u32, method: u16) -> Value {
        let field = self.facts.push(Node::Field { table, key, place, method });
        if table.is_globals() && self.facts.is_g(key) && self.trusts_g { Value::G } else { field }
    }
}
