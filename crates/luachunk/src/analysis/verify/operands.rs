//! The checks of what one instruction names.

use format_core::opcode::Wants;
use format_core::semantics::{Assertion, Count, Flow, Operation, Prototype, Source, Span};

use super::finding::{Fault, Rule};
use super::{Expected, Verifier};
use crate::{Capture, Constant, Format, Instruction, Meaning, Pc};

/// The set of [`Wants`] that a constant satisfies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kinds(u16);

impl Kinds {
    #[inline(always)]
    pub(super) fn of(constant: Constant<'_>) -> Self {
        let only = |wants: Wants| 1 << wants as u16;
        Self(match constant {
            Constant::String(_) => only(Wants::String),
            Constant::Float(_) => only(Wants::Number),
            Constant::Integer(_) => only(Wants::Number) | only(Wants::Integer),
            Constant::Function(_) => only(Wants::Function),
            #[cfg(feature = "lua5x")]
            Constant::LongDouble(_) => only(Wants::Number),
            #[cfg(feature = "luajit")]
            Constant::Table(_) => only(Wants::Table),
            #[cfg(feature = "luajit")]
            Constant::Int64(_) | Constant::UInt64(_) | Constant::Complex(..) => only(Wants::CData),
            #[cfg(feature = "luau")]
            Constant::Import(_) => only(Wants::Import),
            #[cfg(feature = "luau")]
            Constant::TableShape(_) => only(Wants::Table),
            #[cfg(feature = "luau")]
            Constant::ClassShape(_) => only(Wants::Class),
            _ => 0,
        })
    }

    pub(super) const STRING: Self = Self(1 << Wants::String as u16);
    pub(super) const NONE: Self = Self(0);

    #[inline(always)]
    pub(super) fn has(self, wants: Wants) -> bool {
        self.0 >> wants as u16 & 1 != 0
    }
}

/// `TM_ADD` to `TM_SHR`, the events that `MMBIN` can name.
const ARITHMETIC_EVENTS: core::ops::RangeInclusive<u32> = 6..=17;

impl Verifier<'_, '_> {
    /// A constant that is out of range is left to [`operands`](Self::operands).
    #[inline(always)]
    pub(super) fn constant_kind(&mut self, instruction: Instruction) {
        if let Some(operand) = instruction.typed_operand()
            && let Meaning::Constant(index) = operand.meaning()
            && let Some(kinds) = self.constants.get(index.index())
        {
            let (constant, wants) = (index.get(), operand.spec().wants);
            self.require_that(kinds.has(wants), instruction.pc(), move |_| Fault::Kind {
                constant,
                wants,
            });
        }
    }

    /// Gives the pc of the next instruction.
    #[inline(always)]
    pub(super) fn operands(&mut self, instruction: Instruction, operation: &Operation) -> u32 {
        let pc = instruction.pc();
        match *operation {
            Operation::Move { to, from } => {
                self.register(pc, to);
                self.source(pc, from);
            }
            Operation::Get { to, table: left, key: right }
            | Operation::Binary { to, left, right, .. } => {
                self.register(pc, to);
                self.source(pc, left);
                self.source(pc, right);
            }
            Operation::Set { table, key, value } => {
                self.source(pc, table);
                self.source(pc, key);
                self.source(pc, value);
            }
            Operation::Method { to, object, key } => {
                self.register(pc, object.max(to + 1));
                self.source(pc, key);
            }
            Operation::Call { function, first_argument: first, arguments, results } => {
                self.register(pc, function);
                self.passed(pc, Span { first, count: arguments });
                self.received(pc, Span { first: function, count: results });
                if instruction.aux().is_some() {
                    self.feedback(instruction.pc());
                }
            }
            Operation::Return { first, count } => {
                self.passed(pc, Span { first, count });
                self.leaving(instruction);
            }
            Operation::Branch { left, right, target, copy_to, .. } => {
                self.source(pc, left);
                self.source(pc, right);
                copy_to.into_iter().for_each(|to| self.register(pc, to));
                self.jumps.push((pc, target));
            }
            Operation::Jump { target, close } => {
                close.into_iter().for_each(|first| self.span(pc, Span::fixed(first, 0)));
                self.jumps.push((pc, target));
            }
            Operation::NewTable { to, template } => {
                self.register(pc, to);
                template.into_iter().for_each(|template| self.constant(pc, template));
            }
            Operation::Import { to, constant, path } => {
                self.register(pc, to);
                self.constant(pc, constant);
                let stored = self.paths.get(constant as usize).copied().unwrap_or(0);
                self.require_that(stored == path || stored == 0, pc, |_| {
                    Fault::Plain(Rule::Operand, "has a path that is not that of its import")
                });
            }
            Operation::Closure { to, prototype } => {
                self.register(pc, to);
                return self.closure(pc, to, prototype).get();
            }
            _ => self.other(instruction, operation),
        }
        instruction.end()
    }

    /// The operations whose registers and targets come from their effects.
    #[inline(always)]
    fn other(&mut self, instruction: Instruction, operation: &Operation) {
        let (pc, info) = (instruction.pc(), instruction.info());
        let operand = |text| Fault::Plain(Rule::Operand, text);
        if !info.is_known() || info.runtime_only {
            let text = match info.runtime_only {
                true => "is made by a running VM, and never stored",
                false => "is no opcode of this version",
            };
            return self.report(Some(pc), Fault::Plain(Rule::Opcode, text));
        }
        let [a, b, c] = operation.reads();
        let end = a.end().max(b.end()).max(c.end()).max(operation.writes().end());
        self.reaches(pc, end);
        if let Flow::Jump(target) | Flow::Branch(target) = operation.flow() {
            self.jumps.push((pc, target));
        }
        match *operation {
            Operation::Unknown => self.report(Some(pc), operand("names no nil, false or true")),
            Operation::LoadNil { first, last } | Operation::Concat { first, last, .. } => {
                let fewest = u32::from(matches!(operation, Operation::Concat { .. }));
                self.require(first + fewest <= last, pc, operand("has too few registers"));
            }
            Operation::SetUpvalue { upvalue, value } => {
                self.upvalue(pc, upvalue);
                self.other_source(pc, value);
            }
            Operation::SetList { first, count, index, .. } => {
                self.other_source(pc, index);
                self.open_use(pc, Span { first, count });
            }
            Operation::TailCall { function, first_argument: first, arguments, .. } => {
                self.open_use(pc, Span { first, count: arguments });
                self.leaving(instruction);
                if self.dialect.format == Format::Lua {
                    self.expected = Expected::Use { by: pc, first: function };
                }
            }
            Operation::Metamethod { event, left, right } => {
                self.other_source(pc, left);
                self.other_source(pc, right);
                let holds = ARITHMETIC_EVENTS.contains(&event);
                self.require(holds, pc, operand("names no arithmetic event"));
            }
            Operation::Capture(_) => {
                let text = "is of no known kind, or belongs to no closure";
                self.report(Some(pc), Fault::Plain(Rule::Capture, text));
            }
            Operation::FastCall { call, arguments } => {
                arguments.into_iter().for_each(|argument| self.other_source(pc, argument));
                self.fast_call(pc, call);
            }
            Operation::IterateCall(step) | Operation::Iterate { step, .. } => {
                self.require(step.results > 0, pc, operand("has no loop variable"));
            }
            Operation::ForEnter { .. }
            | Operation::ForCheck { .. }
            | Operation::IterateEnter { .. } => {
                self.loop_entry(pc, *operation);
            }
            Operation::Close { first } => self.span(pc, Span::fixed(first, 0)),
            Operation::PrepareVarargs { parameters } => self.prepare_varargs(pc, parameters),
            Operation::Varargs { first, count, table } => {
                self.varargs(pc, table);
                self.open_result(pc, Span { first, count });
            }
            Operation::Assert { assertion: Assertion::Undefined(Some(constant)), .. }
            | Operation::NewClass { shape: constant, .. }
            | Operation::SetMember { name: Source::Constant(constant), .. } => {
                self.constant(pc, constant);
            }
            Operation::Construct { .. } => self.feedback(instruction.pc()),
            Operation::GetPrivate { class, .. } | Operation::SetPrivate { class, .. } => {
                self.upvalue(pc, class);
            }
            // LuaJIT's `LOOP` does nothing, but the compiler of traces follows its target.
            Operation::Nothing => instruction.operands().for_each(|operand| {
                if let Meaning::Target(_) = operand.meaning() {
                    self.jumps.push((pc, instruction.relative(operand.value() as i32)));
                }
            }),
            _ => {}
        }
    }

    /// Gives the pc after the capture words.
    #[inline(never)]
    fn closure(&mut self, pc: Pc, to: u32, prototype: Prototype) -> Pc {
        let Some(closure) = self.resolver.closure(pc, to, prototype) else {
            match prototype {
                Prototype::Constant(constant) => self.constant(pc, constant),
                Prototype::Child(child) => {
                    let count = self.function.children().len() as u32;
                    self.report(Some(pc), Fault::Missing(Rule::Child, "child", child, count));
                }
            }
            return Pc::new(pc.get() + 1);
        };
        if self.dialect.captures_follow() {
            let (have, need) =
                (closure.captures().len() as u32, closure.function().upvalue_count());
            let fault = Fault::Count(Rule::Capture, have, "captures", need, "upvalues");
            self.require(have == need, pc, fault);
            for (word, capture) in (pc.get() + 1..).zip(closure.captures()) {
                self.is_inner[word as usize] = true;
                let fault = Fault::Plain(Rule::Capture, "captures what the function does not have");
                self.require(self.can_capture(capture), Pc::new(word), fault);
            }
        }
        closure.end()
    }

    pub(super) fn can_capture(&self, capture: Capture) -> bool {
        match capture {
            Capture::Register(register) | Capture::Value(register) => register.get() < self.frame,
            Capture::Upvalue(upvalue) => upvalue.get() < self.upvalues,
            _ => false,
        }
    }

    #[inline(always)]
    fn passed(&mut self, pc: Pc, span: Span) {
        self.span(pc, span);
        self.open_use(pc, span);
    }

    #[inline(always)]
    fn received(&mut self, pc: Pc, span: Span) {
        self.span(pc, span);
        self.open_result(pc, span);
    }

    #[inline(always)]
    fn open_result(&mut self, pc: Pc, span: Span) {
        if span.count == Count::Open {
            self.expected = Expected::Use { by: pc, first: span.first };
        }
    }

    #[inline(always)]
    fn source(&mut self, pc: Pc, source: Source) {
        match source {
            Source::Register(register) => self.register(pc, register),
            _ => self.other_source(pc, source),
        }
    }

    #[inline(always)]
    fn other_source(&mut self, pc: Pc, source: Source) {
        match source {
            Source::Constant(constant) => self.constant(pc, constant),
            Source::Upvalue(upvalue) => self.upvalue(pc, upvalue),
            _ => {}
        }
    }

    #[inline(always)]
    fn register(&mut self, pc: Pc, register: u32) {
        self.span(pc, Span::fixed(register, 1));
    }

    #[inline(always)]
    fn span(&mut self, pc: Pc, span: Span) {
        self.reaches(pc, span.end());
    }

    #[inline(always)]
    fn reaches(&mut self, pc: Pc, end: u64) {
        self.require_that(end <= self.frame.into(), pc, move |it| Fault::Register {
            end,
            frame: it.frame,
        });
    }

    #[inline(always)]
    fn constant(&mut self, pc: Pc, index: u32) {
        self.require_that((index as usize) < self.constants.len(), pc, move |it| {
            Fault::Missing(Rule::Constant, "constant", index, it.constants.len() as u32)
        });
    }

    #[inline(always)]
    fn upvalue(&mut self, pc: Pc, index: u32) {
        self.require_that(index < self.upvalues, pc, move |it| {
            Fault::Missing(Rule::Upvalue, "upvalue", index, it.upvalues)
        });
    }
}
