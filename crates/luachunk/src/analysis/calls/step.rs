//! What each instruction does to the frame.

use format_core::opcode::Follower;
use format_core::semantics::{Count, Flow, Operation, Prototype, Source, Span};

use super::frame::SLOTS;
use super::values::{Kind, Site, Value};
use super::walk::Walk;
use crate::analysis::visit::Visitor;
use crate::{Format, Instruction, Pc};

impl Visitor for Walk<'_, '_, '_> {
    #[inline(always)]
    fn arrive(&mut self, pc: u32) {
        if pc >= self.paths.next_stop {
            self.paths.arrive(pc, &mut self.frame, &self.facts);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit(&mut self, instruction: Instruction) -> u32 {
        let (pc, operation) = (instruction.pc().get(), &instruction.operation());
        match *operation {
            Operation::Move { to, from } => {
                if let Source::Register(from) = from {
                    self.last_copy = [pc, to, from];
                }
                self.frame.set(to, self.value(from), pc);
            }
            Operation::Get { to, table, key } => {
                if let (Source::Register(object), Some(distance)) = (table, self.object_distance) {
                    let [copied_at, copy, original] = self.last_copy;
                    // A key that is too far among the constants is loaded in between.
                    let gap = 1 + u32::from(matches!(key, Source::Register(_)));
                    if (copy == to + distance)
                        & (original == object)
                        & (pc.wrapping_sub(copied_at) <= gap)
                    {
                        self.methods[to as usize % SLOTS] = pc;
                    }
                }
                let value = self.get(self.value(table), self.value(key));
                self.frame.set(to, value, pc);
            }
            Operation::Method { to, object, key } => {
                let object = self.frame.get(object);
                let method = self.get(object, self.value(key));
                self.frame.set(to + 1, object, pc);
                self.frame.set(to, method, pc);
                self.methods[to as usize % SLOTS] = pc;
            }
            Operation::Import { to, path, .. } => {
                let name = |n: u32| Source::Constant(path >> (20 - 10 * n) & 0x3FF);
                let value = (0..path >> 30)
                    .fold(Value::ENVIRONMENT, |table, n| self.get(table, self.value(name(n))));
                self.frame.set(to, value, pc);
            }
            Operation::Set { table, key, .. } => {
                if let table @ (Value::ENVIRONMENT | Value::G) = self.value(table) {
                    self.set_global(table, self.value(key));
                }
            }
            Operation::Call { function, first_argument, arguments, results } => {
                let result = self.call(
                    pc,
                    function,
                    Span { first: first_argument, count: arguments },
                    false,
                );
                let value = match results {
                    Count::Open => Value::RUN,
                    Count::Fixed(0) => Value::UNKNOWN,
                    Count::Fixed(_) => result,
                };
                self.frame.set(function, value, pc);
            }
            Operation::NewTable { to, .. }
            | Operation::Unary { to, .. }
            | Operation::Binary { to, .. } => self.frame.set(to, Value::UNKNOWN, pc),
            // A test and its jump count as one branch, which saves a copy of the frame.
            Operation::Branch { copy_to: None, .. }
                if instruction.info().follower == Follower::Jump
                    && self.paths.next_stop > pc + 1 =>
            {
                self.conditional_jump = pc + 1;
            }
            Operation::Branch { left, target, copy_to, .. } => {
                self.jump(pc, target);
                if let Some(to) = copy_to {
                    self.frame.set(to, self.value(left), pc);
                }
            }
            Operation::Jump { target, close } => {
                let is_conditional = self.conditional_jump == pc;
                if let Some(first) = close {
                    if is_conditional {
                        self.jump(pc, pc as i32 + 1);
                    }
                    self.frame.close(first);
                }
                if target as u32 != pc + 1 {
                    self.jump(pc, target);
                    if !is_conditional || close.is_some() {
                        self.paths.stop();
                    }
                }
            }
            Operation::Return { .. } => self.paths.stop(),
            Operation::Closure { to, prototype } => return self.closure(pc, to, prototype),
            Operation::Nothing | Operation::ExtraArg | Operation::Metamethod { .. } => {}
            _ => self.other(pc, operation),
        }
        instruction.end()
    }
}

impl Walk<'_, '_, '_> {
    /// The operations whose control flow comes from their effects.
    #[inline(always)]
    fn other(&mut self, pc: u32, operation: &Operation) {
        match *operation {
            Operation::Unknown => self.frame.clobber(0, pc),
            Operation::MoveAndJump { to, from, .. } => self.frame.set(to, self.value(from), pc),
            Operation::LoadNil { first, last } => {
                self.frame.fill(first, u64::from(last) + 1, Value::NIL, pc);
            }
            Operation::SetUpvalue { upvalue, value } if upvalue == self.tracked_upvalue => {
                self.frame.set(self.frame.environment(), self.value(value), pc);
            }
            Operation::TailCall { function, first_argument: first, arguments: count, .. } => {
                self.call(pc, function, Span { first, count }, true);
            }
            Operation::Varargs { first, count: Count::Open, .. } => {
                self.frame.clobber(first, pc);
                self.frame.set(first, Value::RUN, pc);
            }
            Operation::SetList { first, count: Count::Open, .. } => self.frame.clobber(first, pc),
            Operation::Close { first } => self.frame.close(first),
            Operation::FastCall { call, .. } => match self.fast_call(pc, call) {
                Ok(()) => return,
                Err(first) => self.frame.clobber(first, pc),
            },
            _ => {
                operation.clobbers_from().into_iter().for_each(|it| self.frame.clobber(it, pc));
                let written = operation.writes();
                self.frame.fill(written.first, written.end(), Value::UNKNOWN, pc);
            }
        }
        match operation.flow() {
            Flow::Next => {}
            Flow::Branch(target) => self.jump(pc, target),
            Flow::Jump(target) => {
                self.jump(pc, target);
                self.paths.stop();
            }
            Flow::Exit => self.paths.stop(),
        }
    }

    #[inline(always)]
    fn jump(&mut self, pc: u32, target: i32) {
        self.paths.jump(pc, target, &self.frame, &self.facts);
    }

    #[inline(always)]
    fn value(&self, source: Source) -> Value {
        match source {
            Source::Register(register) => self.frame.get(register),
            Source::Constant(index) if (index as usize) < self.constants.len() => {
                Value::constant(self.constants.start + index as usize)
            }
            Source::Constant(_) => Value::UNKNOWN,
            Source::Upvalue(index) => self.upvalue(index),
            Source::Globals => Value::ENVIRONMENT,
            Source::Nil => Value::NIL,
            Source::Boolean(false) => Value::FALSE,
            Source::Boolean(true) => Value::TRUE,
            Source::Integer(number) => Value::small(number, self.dialect.format == Format::Luau),
            Source::Float(number) => Value::small(number, true),
            Source::Forged | Source::Opaque(_) => Value::UNKNOWN,
        }
    }

    #[inline(always)]
    fn get(&mut self, table: Value, key: Value) -> Value {
        if table == Value::ENVIRONMENT {
            self.facts.read.push(key);
        }
        if matches!(table, Value::ENVIRONMENT | Value::G) && self.trusts_g && self.is_g(key) {
            return Value::G;
        }
        // The two ways to the globals must give equal expressions.
        self.facts.field(if table == Value::G { Value::ENVIRONMENT } else { table }, key)
    }

    #[inline(never)]
    fn set_global(&mut self, table: Value, key: Value) {
        if table == Value::ENVIRONMENT {
            self.facts.written.push(key);
        }
        self.assigns_g |= self.is_g(key);
    }

    #[inline(always)]
    fn is_g(&self, key: Value) -> bool {
        self.facts.string(key).is_some_and(|name| name == "_G")
    }

    /// Records a call site, and gives its first result.
    #[inline(never)]
    fn call(&mut self, pc: u32, function: u32, arguments: Span, is_tail: bool) -> Value {
        let (frame, first) = (&self.frame, arguments.first);
        let count = match arguments.count {
            Count::Fixed(count) => count,
            Count::Open => {
                let mut registers = first..frame.slots().len() as u32;
                registers.position(|it| frame.get(it) == Value::RUN).unwrap_or(0) as u32 + 1
            }
        };
        let (callee, loaded_at) = (frame.get(function), frame.written_at(function));
        let is_open = arguments.count == Count::Open;
        let is_method = (self.methods[function as usize % SLOTS] == loaded_at)
            & (frame.written_at(first) <= loaded_at)
            & (count > u32::from(is_open))
            & matches!(callee.kind(), Kind::Field(_));
        let (first, count) = (first + u32::from(is_method), count - u32::from(is_method));

        let first_argument = self.facts.arguments.len();
        let stored = (count as usize).min(SLOTS).min(self.most_arguments - first_argument) as u32;
        self.facts.arguments.extend((first..first + stored).map(|it| frame.get(it)));
        self.facts.sites.push(Site {
            function: self.function.id(),
            pc: Pc::new(pc),
            line: None,
            callee,
            first_argument: first_argument as u32,
            stored: stored as u16,
            count: count.min(SLOTS as u32) as u16,
            is_method,
            is_tail,
            is_open,
        });
        self.frame.clobber(function, pc);
        Value::result(self.facts.sites.len() - 1)
    }

    /// A fast call changes nothing here if the code that it passes over only sets up its call.
    /// Otherwise this gives the first register that it may change.
    #[inline(never)]
    fn fast_call(&self, pc: u32, call: i32) -> Result<(), u32> {
        const LONGEST_SETUP: usize = 8;
        let (mut lowest, code) = (u32::MAX, self.function.instructions());
        let Some(Operation::Call { function, .. }) = code.at(call as u32).map(|it| it.operation())
        else {
            return Err(0);
        };
        for instruction in code.starting_at(pc).skip(1).take(LONGEST_SETUP) {
            match instruction.operation() {
                _ if instruction.pc().get() == call as u32 && lowest >= function => return Ok(()),
                Operation::Move { to, .. }
                | Operation::Get { to, .. }
                | Operation::Import { to, .. }
                | Operation::Varargs { first: to, .. } => lowest = lowest.min(to),
                Operation::Nothing => {}
                _ => break,
            }
        }
        Err(function)
    }

    /// Gives the pc after the capture words.
    #[inline(never)]
    fn closure(&mut self, pc: u32, to: u32, prototype: Prototype) -> u32 {
        self.frame.set(to, Value::UNKNOWN, pc);
        let Some(closure) = self.resolver.closure(Pc::new(pc), to, prototype) else {
            return pc + 1;
        };
        self.capture(&closure);
        closure.end().get()
    }
}
