//! What the registers may hold, whichever of their names the instructions so far have.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use format_core::semantics::Operation::{self, *};
use format_core::semantics::{BinaryOp, Condition, Count, Flow, Source, Span, UnaryOp};

use crate::infer::routine::{Class, Routine};
use crate::infer::rules::{Reader, Reading};
use crate::infer::set::{Op, Ops};

/// A bit for each of the first 128 registers. Any higher one may always hold a value.
type Written = u128;

fn bits(span: Span) -> Written {
    let from = |register: u64| Written::MAX.checked_shl(register.min(128) as u32).unwrap_or(0);
    match span.count {
        Count::Fixed(_) => from(span.first.into()) & !from(span.end()),
        Count::Open => from(span.first.into()),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Call(u32),
    Index(u32),
}

/// A register that one instruction has just written, with the names of that instruction under
/// which the value would be of no use.
struct Fresh {
    register: u32,
    number: usize,
    names: Ops,
    never_called: Ops,
    /// The results of operators, which a metamethod could make functions.
    oddly_called: Ops,
    never_indexed: Ops,
}

pub(super) struct Registers<'r> {
    routine: &'r Routine,
    /// The registers that may have been written, on some way to each pc that lies ahead.
    ahead: BTreeMap<u32, Written>,
    /// Holds for the instruction at `fresh_at` only.
    fresh: Vec<Fresh>,
    fresh_at: u32,
}

impl<'r> Registers<'r> {
    pub(super) fn new(reader: &Reader<'r>) -> Self {
        let routine = reader.routine;
        // Up to Lua 5.1, compilers count on a new frame being nil. Some versions keep the table
        // of `...` after the parameters.
        let given = match reader.vocabulary.lua {
            0x50 | 0x51 => Written::MAX,
            0x55 => bits(Span::fixed(0, routine.parameters + u32::from(routine.is_vararg))),
            _ => bits(Span::fixed(0, routine.parameters)),
        };
        let mut ahead = BTreeMap::new();
        ahead.insert(0, given);
        Self { routine, ahead, fresh: Vec::new(), fresh_at: 0 }
    }

    fn written(&self, pc: u32) -> Written {
        self.ahead.get(&pc).copied().unwrap_or(Written::MAX)
    }

    /// Whether the operation at `pc` reads only what may have been written.
    pub(super) fn allow(&self, pc: u32, operation: &Operation) -> bool {
        let fixed = operation.reads().into_iter().filter(|span| span.count != Count::Open);
        fixed.fold(0, |read, span| read | bits(span)) & !self.written(pc) == 0
    }

    /// Passes an instruction. `blame` takes a number, names that would make the code fail, and
    /// whether a metamethod could still save it.
    pub(super) fn step(
        &mut self,
        number: usize,
        readings: &[(Op, Reading)],
        blame: &mut dyn FnMut(usize, Ops, bool),
    ) {
        let Some((_, first)) = readings.first() else { return };
        let (pc, register) = (first.instruction.pc().get(), first.instruction.a());
        if self.fresh_at != pc {
            self.fresh.clear();
        }
        self.check_uses(number, readings, blame);
        let failing = readings.iter().filter(|it| self.always_fails(&it.1.operation));
        blame(number, failing.map(|it| it.0).collect(), false);

        let (before, mut after, mut touched) = (self.written(pc), 0, 0);
        let (mut is_straight, mut may_call) = (true, false);
        for (_, reading) in readings {
            let operation = &reading.operation;
            let scratch = operation.clobbers_from().map(|first| Span { first, count: Count::Open });
            let (lost, gained) = (scratch.map_or(0, bits), bits(operation.writes()));
            after |= before & !lost | gained;
            touched |= lost | gained;
            is_straight &= operation.flow() == Flow::Next
                && reading.instruction.end() == first.instruction.end();
            may_call |= scratch.is_some();
        }
        self.ahead.remove(&pc);
        for next in first.successors().into_iter().flatten() {
            if next > pc && super::surely_leads_to(readings, next) {
                *self.ahead.entry(next).or_insert(Written::MAX) &= after;
            }
        }

        self.fresh_at = first.instruction.end();
        self.fresh.retain(|it| is_straight && bits(Span::fixed(it.register, 1)) & !touched != 0);
        // A call may set a local through an upvalue. What is called is always a temporary.
        self.fresh.iter_mut().filter(|_| may_call).for_each(|it| it.never_indexed = Ops::NONE);
        if is_straight {
            self.fresh.push(self.describe(number, register, readings));
        }
    }

    /// Whether its constants are of no type that it can work on.
    fn always_fails(&self, operation: &Operation) -> bool {
        let class = |source| match source {
            Source::Constant(index) => self.routine.class(index),
            _ => None,
        };
        match *operation {
            // With a register on one side, a metamethod may take anything on the other.
            Binary { left, right, .. } => class(left).zip(class(right)).is_some_and(|sides| {
                <[Class; 2]>::from(sides).iter().any(|it| !it.is_number() && *it != Class::Text)
            }),
            Branch { condition: Condition::Less | Condition::LessOrEqual, left, right, .. } => {
                [left, right]
                    .map(class)
                    .iter()
                    .any(|it| matches!(it, Some(Class::Nil | Class::Boolean)))
            }
            _ => false,
        }
    }

    fn check_uses(
        &self,
        number: usize,
        readings: &[(Op, Reading)],
        blame: &mut dyn FnMut(usize, Ops, bool),
    ) {
        let first = use_of(&readings[0].1.operation);
        let is_agreed = readings.iter().all(|it| use_of(&it.1.operation) == first);
        for (place, (op, reading)) in readings.iter().enumerate() {
            let Some(usage @ (Use::Call(register) | Use::Index(register))) =
                use_of(&reading.operation)
            else {
                continue;
            };
            let Some(fresh) = self.fresh.iter().find(|it| it.register == register) else {
                continue;
            };
            let (never, oddly) = match usage {
                Use::Call(_) => (fresh.never_called, fresh.oddly_called),
                Use::Index(_) => (fresh.never_indexed, Ops::NONE),
            };
            if fresh.names == never {
                blame(number, Ops::only(*op), false);
            } else if is_agreed && place == 0 {
                blame(fresh.number, never, false);
                blame(fresh.number, oddly, true);
            }
        }
    }

    fn describe(&self, number: usize, register: u32, readings: &[(Op, Reading)]) -> Fresh {
        let none = Ops::NONE;
        let mut fresh = Fresh {
            register,
            number,
            names: none,
            never_called: none,
            oddly_called: none,
            never_indexed: none,
        };
        for &(op, reading) in readings {
            fresh.names.add(op);
            let class = |index| self.routine.class(index).unwrap_or(Class::Other);
            let (can_be_called, can_be_indexed) = match reading.operation {
                Move { from: Source::Constant(index), .. } if class(index).is_string() => {
                    (false, true)
                }
                Move { from: Source::Constant(index), .. } => {
                    let is_plain = class(index).is_number()
                        || matches!(class(index), Class::Nil | Class::Boolean);
                    (!is_plain, !is_plain)
                }
                Move {
                    from: Source::Nil | Source::Boolean(_) | Source::Integer(_) | Source::Float(_),
                    ..
                }
                | LoadNil { .. }
                | Unary { op: UnaryOp::Not, .. } => (false, false),
                NewTable { .. } => (false, true),
                Closure { .. } => (true, false),
                Binary { op: BinaryOp::And | BinaryOp::Or, .. } => continue,
                Unary { .. } | Binary { .. } | Concat { .. } => {
                    fresh.oddly_called.add(op);
                    continue;
                }
                _ => continue,
            };
            if !can_be_called {
                fresh.never_called.add(op);
            }
            if !can_be_indexed {
                fresh.never_indexed.add(op);
            }
        }
        fresh
    }
}

fn use_of(operation: &Operation) -> Option<Use> {
    match *operation {
        Call { function, .. } | TailCall { function, .. } => Some(Use::Call(function)),
        Get { table: Source::Register(table), .. }
        | Set { table: Source::Register(table), .. }
        | Method { object: table, .. } => Some(Use::Index(table)),
        _ => None,
    }
}
