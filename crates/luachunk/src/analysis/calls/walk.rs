//! The walk through a chunk: its functions in order, and the upvalues that they hand on.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::assigned::Assigned;
use super::frame::{Frame, SLOTS};
use super::paths::Paths;
use super::values::{Facts, Value};
use crate::analysis::closures::Resolver;
use crate::analysis::dialect::{Dialect, outermost_first};
use crate::analysis::upvalues::environment;
use crate::{Capture, Chunk, Closure, Function, FunctionId};

pub(super) fn analyse<'a>(chunk: &Chunk<'a>) -> Facts<'a> {
    let assigned = Assigned::find(chunk);
    let mut walk = Walk::new(chunk, &assigned, true);
    walk.chunk(chunk);
    if walk.assigns_g {
        walk = Walk::new(chunk, &assigned, false);
        walk.chunk(chunk);
    }
    walk.facts
}

/// One upvalue of a closure that the current pass has met.
#[derive(Clone, Copy)]
struct Captured {
    value: Value,
    /// The value holds only if this variable turns out never to be assigned.
    variable: Option<u32>,
}

pub(super) struct Walk<'w, 'c, 'a> {
    pub(super) dialect: Dialect,
    pub(super) facts: Facts<'a>,
    pub(super) frame: Frame,
    pub(super) paths: Paths,
    pub(super) resolver: Resolver<'c, 'a>,
    assigned: &'w Assigned,
    /// Whether the global `_G` is taken for the table of globals, and whether the code changes it.
    pub(super) trusts_g: bool,
    pub(super) assigns_g: bool,
    /// In a dialect that may spell a method call as a copy and a lookup, how far apart they land.
    pub(super) object_distance: Option<u32>,

    /// What the upvalues of each function hold, as a part of `upvalues`.
    bindings: Vec<Option<Range<usize>>>,
    upvalues: Vec<Value>,
    /// For each function, the one closure instruction that its descriptors were read at.
    made_at: Vec<Option<u32>>,

    pub(super) function: Function<'c, 'a>,
    own_upvalues: Range<usize>,
    /// The function's part of the constants.
    pub(super) constants: Range<usize>,
    /// The upvalue that has a slot in the frame, or none that exists.
    pub(super) tracked_upvalue: u32,
    /// No more arguments are stored than this, so that memory stays in proportion to the code.
    pub(super) most_arguments: usize,
    /// For each register, the pc that last loaded a method into it.
    pub(super) methods: [u32; SLOTS],
    /// The pc, destination and source of the last copy between registers.
    pub(super) last_copy: [u32; 3],
    /// The pc of the jump that the last test can skip.
    pub(super) conditional_jump: u32,
    closures: Vec<(FunctionId, Range<usize>)>,
    captured: Vec<Captured>,
    lines: Vec<u32>,
}

impl<'w, 'c, 'a> Walk<'w, 'c, 'a> {
    fn new(chunk: &'c Chunk<'a>, assigned: &'w Assigned, trusts_g: bool) -> Self {
        let (dialect, functions, words) =
            (Dialect::of(chunk), chunk.functions().len(), chunk.word_count());
        let facts = Facts {
            constants: Vec::with_capacity(chunk.constant_count()),
            fields: Vec::with_capacity(words / 3),
            sites: Vec::with_capacity(words / 6),
            arguments: Vec::with_capacity(words / 3),
            functions: vec![0..0; functions],
            read: Vec::with_capacity(words / 8),
            written: Vec::new(),
        };
        let object_distance = chunk.layout().frame_slots().map(u32::from);
        Self {
            dialect,
            facts,
            frame: Frame::new(),
            paths: Paths::new(),
            resolver: Resolver::new(chunk),
            assigned,
            trusts_g,
            assigns_g: false,
            object_distance: object_distance.or((dialect.lua == 0x55).then_some(1)),
            bindings: vec![None; functions],
            upvalues: Vec::with_capacity(4 * functions),
            made_at: vec![None; functions],
            function: chunk.main(),
            own_upvalues: 0..0,
            constants: 0..0,
            tracked_upvalue: u32::MAX,
            most_arguments: 0,
            methods: [0; SLOTS],
            last_copy: [u32::MAX; 3],
            conditional_jump: u32::MAX,
            closures: Vec::with_capacity(32),
            lines: Vec::new(),
            captured: Vec::with_capacity(64),
        }
    }

    fn chunk(&mut self, chunk: &'c Chunk<'a>) {
        let main = chunk.main();
        let mut tracked = None;
        // If only the main function assigns `_ENV`, it is still good there until that happens.
        match environment(chunk).filter(|&index| (index as usize) < SLOTS) {
            Some(index) if !self.assigned.of(main).contains(index) => {
                self.upvalues.resize(index as usize, Value::UNKNOWN);
                self.upvalues.push(Value::ENVIRONMENT);
            }
            Some(index) if !self.assigned.below_main.contains(index) => tracked = Some(index),
            _ => {}
        }
        self.bindings[main.id().index()] = Some(0..self.upvalues.len());
        for function in outermost_first(chunk) {
            self.tracked_upvalue =
                tracked.filter(|_| function.id() == main.id()).unwrap_or(u32::MAX);
            self.function(function);
        }
    }

    fn function(&mut self, function: Function<'c, 'a>) {
        self.function = function;
        self.own_upvalues = self.bindings[function.id().index()].clone().unwrap_or_default();
        self.resolver.enter(function);
        let (constants, words) = (&mut self.facts.constants, function.word_count());
        let first_constant = constants.len();
        self.resolver.each_constant(
            #[inline(always)]
            |constant| constants.push(constant),
        );
        self.constants = first_constant..constants.len();
        let room = (words as usize).saturating_mul(4).saturating_add(SLOTS);
        self.most_arguments =
            self.facts.arguments.len().saturating_add(room).min(i32::MAX as usize);

        let (mark, first_site) = (self.facts.mark(), self.facts.sites.len());
        self.paths.enter_function();
        loop {
            self.frame.reset(function.frame_size(), self.tracked_upvalue != u32::MAX);
            self.methods[..function.frame_size() as usize].fill(u32::MAX);
            (self.last_copy, self.conditional_jump) = ([u32::MAX; 3], u32::MAX);
            self.closures.clear();
            self.captured.clear();
            self.paths.start_pass(words);
            self.dialect.route.run(&function.instructions(), self);
            if self.paths.settle(function, &self.frame) {
                break;
            }
            self.facts.rewind(&mark);
        }
        self.bind_closures();
        self.facts.functions[function.id().index()] =
            first_site as u32..self.facts.sites.len() as u32;
        if first_site < self.facts.sites.len() {
            self.add_lines(first_site);
        }
    }

    /// Most formats store a line as a step from the one before, so all are decoded in one loop.
    fn add_lines(&mut self, first_site: usize) {
        let lines = self.function.lines();
        let count = lines.len();
        if self.lines.len() < count {
            self.lines.resize(count.next_power_of_two().max(256), 0);
        }
        let table = &mut self.lines[..count];
        lines.fold(
            0,
            #[inline(always)]
            |pc, line| {
                table[pc] = line;
                pc + 1
            },
        );
        for site in &mut self.facts.sites[first_site..] {
            site.line = table.get(site.pc.index()).copied();
        }
    }

    #[inline(always)]
    pub(super) fn upvalue(&self, index: u32) -> Value {
        if index == self.tracked_upvalue {
            return self.frame.get(self.frame.environment());
        }
        self.settled_upvalue(index)
    }

    #[inline(always)]
    fn settled_upvalue(&self, index: u32) -> Value {
        let own = &self.upvalues[self.own_upvalues.clone()];
        own.get(index as usize).copied().unwrap_or(Value::UNKNOWN)
    }

    pub(super) fn capture(&mut self, closure: &Closure<'c, 'a>) {
        let (child, pc) = (closure.function(), closure.pc().get());
        let (assigned, start) = (self.assigned.of(child), self.captured.len());
        for (index, capture) in (0..SLOTS as u32).zip(closure.captures()) {
            let (value, variable) = match capture {
                Capture::Upvalue(upvalue) => (self.settled_upvalue(upvalue.get()), None),
                Capture::Value(register) => (self.frame.get(register.get()), None),
                Capture::Register(register) => {
                    let register = register.get();
                    let variable =
                        self.frame.share(register, || self.paths.is_shared(register, pc));
                    if assigned.contains(index) {
                        self.frame.set(register, Value::UNKNOWN, pc);
                    }
                    (self.frame.get(register), Some(variable))
                }
                _ => (Value::UNKNOWN, None),
            };
            let value = if assigned.contains(index) { Value::UNKNOWN } else { value };
            self.captured.push(Captured { value, variable });
        }
        // No compiler repeats such an instruction, and its descriptors would be stored each time.
        let made_at = *self.made_at[child.id().index()].get_or_insert(pc);
        if made_at != pc && !self.dialect.captures_follow() {
            self.captured.truncate(start);
        }
        self.closures.push((child.id(), start..self.captured.len()));
    }

    /// Luau's inlining can make closures of one function in several places, which must then agree.
    fn bind_closures(&mut self) {
        let mut fuel = 16 * self.captured.len();
        for (child, captured) in &self.closures {
            let values = self.captured[captured.clone()].iter().map(|it| match it.variable {
                Some(variable)
                    if self.paths.assumes_nothing || self.frame.is_assigned(variable) =>
                {
                    Value::UNKNOWN
                }
                _ => it.value,
            });
            let start = self.upvalues.len();
            let Some(earlier) = &mut self.bindings[child.index()] else {
                self.upvalues.extend(values);
                self.bindings[child.index()] = Some(start..self.upvalues.len());
                continue;
            };
            earlier.end = earlier.end.min(earlier.start + captured.len());
            for (earlier, value) in self.upvalues[earlier.clone()].iter_mut().zip(values) {
                if !self.facts.same(*earlier, value, &mut fuel) {
                    *earlier = Value::UNKNOWN;
                }
            }
        }
    }
}
