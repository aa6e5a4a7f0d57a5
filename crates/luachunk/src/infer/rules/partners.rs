//! What an instruction demands of others: the jump after a test, the other end of a loop.

use format_core::opcode::Follower;
use format_core::semantics::Operation::{self, *};
use format_core::semantics::{BinaryOp, Count, Flow, Prototype, Source};

use super::Reader;
use super::habits::SHORT;
use crate::infer::set::Ops;
use crate::{Format, Instruction};

/// Words, each with the opcodes of which it must be one.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::infer) struct Demands([(u32, Ops); 3], usize);

impl Demands {
    pub(in crate::infer) fn as_slice(&self) -> &[(u32, Ops)] {
        &self.0[..self.1]
    }
}

type Test<'t> = &'t dyn Fn(Instruction, Operation) -> bool;

impl Reader<'_> {
    /// `None` if no opcode would make some partner what it must be.
    pub(super) fn demands(&self, own: Instruction, operation: &Operation) -> Option<Demands> {
        let mut demands = Demands::default();
        let mut demand = |pc: i32, class: Ops, test: Test<'_>| {
            let passes = |&op: &_| self.alone(pc as u32, op).is_some_and(|it| test(it.0, it.1));
            let ops: Ops = class.filter(passes).collect();
            *demands.0.get_mut(demands.1)? = (pc as u32, ops);
            demands.1 += 1;
            (!ops.is_empty()).then_some(())
        };
        self.neighbours(own, operation, &mut demand)?;
        self.loops(own, operation, &mut demand)?;
        self.open_values(own, operation, &mut demand)?;
        Some(demands)
    }

    fn neighbours(&self, own: Instruction, operation: &Operation, demand: Demand) -> Option<()> {
        let (words, row) = (self.vocabulary, own.info());
        let (before, after) = (own.pc().get() as i32 - 1, own.end() as i32);
        match *operation {
            _ if row.follower == Follower::Jump => demand(after, words.jumps, &|_, _| true),
            _ if row.follower == Follower::ExtraArg && row.reads_next_word(own.word()) => {
                demand(after, words.extra_args, &|_, _| true)
            }
            ExtraArg => {
                demand(before, words.extended, &|it, _| it.info().reads_next_word(it.word()))
            }
            Binary { .. } if row.follower == Follower::Metamethod => {
                demand(after, words.metamethods, &|_, next| falls_back_on(*operation, next))
            }
            Metamethod { .. } => {
                demand(before, words.arithmetic, &|_, last| falls_back_on(last, *operation))
            }
            Method { to, .. } if row.follower == Follower::Call => {
                demand(after, words.calls, &|call, _| call.a() == to)
            }
            // What it skips may be junk.
            MoveAndJump { .. } if self.is_junk(after as u32) => Some(()),
            MoveAndJump { to, .. } => demand(after, words.moves, &|_, next| {
                next == Move { to, from: Source::Boolean(true) }
            }),
            FastCall { call, .. } => demand(call, words.calls, &|_, _| true),
            Closure { prototype, .. } if self.captures_follow() => {
                let count = match prototype {
                    Prototype::Child(index) => self.routine.children[index as usize],
                    Prototype::Constant(index) => self.routine.constants[index as usize].1,
                };
                let class = if words.captures.is_empty() { words.moves } else { words.captures };
                // The first and the last stand for all.
                let ends = [0, count as i32 - 1].into_iter().take(count.min(2) as usize);
                ends.into_iter().try_for_each(|n| demand(after + n, class, &is_capture))
            }
            Capture(_) => demand(before, words.captures | words.closures, &|_, _| true),
            _ => Some(()),
        }
    }

    fn is_junk(&self, pc: u32) -> bool {
        !{ self.vocabulary.all }.any(|op| self.alone(pc, op).is_some())
    }

    fn captures_follow(&self) -> bool {
        self.vocabulary.format() != Format::LuaJit && self.vocabulary.lua < 0x52
    }

    fn loops(&self, own: Instruction, operation: &Operation, demand: Demand) -> Option<()> {
        let words = self.vocabulary;
        let is_luau = words.format() == Format::Luau;
        let same_base = &|other: Instruction, _| other.a() == own.a();
        let numeric =
            &|other: Instruction, it| matches!(it, ForLoop { .. }) && other.a() == own.a();
        match *operation {
            _ if is_luau && self.routine.len() > SHORT => Some(()),
            ForEnter { target, .. } => demand(target, words.loop_ends, numeric),
            // Luau threads this jump on through others.
            ForCheck { target, .. } if !is_luau => demand(target - 1, words.loop_ends, numeric),
            ForLoop { target, .. } if words.loop_entries.is_empty() => {
                demand(target - 1, words.jumps, &|_, _| true)
            }
            ForLoop { target, .. } => demand(target - 1, words.loop_entries, same_base),
            IterateEnter { target, .. } => demand(target, words.iterators, &|step, _| {
                step.a() == own.a() && enters(own.info().name, step)
            }),
            IterateCall(step) => {
                let tests =
                    |next| matches!(next, IterateLoop { value, .. } if value == step.first_result);
                demand(own.end() as i32, words.loop_ends, &|_, next| tests(next))
            }
            IterateLoop { value, .. } => {
                let gives = |last| matches!(last, IterateCall(step) if step.first_result == value);
                demand(own.pc().get() as i32 - 1, words.iterators, &|_, last| gives(last))
            }
            _ => Some(()),
        }
    }

    /// Luau may look up the function, or close upvalues, between an open run and its use.
    fn luau_open_values(
        &self,
        own: Instruction,
        operation: &Operation,
        demand: Demand,
    ) -> Option<()> {
        const LONGEST_LOOKUP: u32 = 8;
        let (words, pc) = (self.vocabulary, own.pc().get());
        if let Some(first) = left_open(operation, Format::Luau) {
            demand(own.end() as i32, words.open | words.lookups, &|_, next| match next {
                Method { to: below, .. } | GetPrivate { to: below, .. } => below < first,
                FastCall { .. } | Close { .. } => true,
                _ => used_open(&next).is_some_and(|start| start <= first),
            })?;
        }
        let Some(start) = used_open(operation) else { return Some(()) };
        let leaves = |_: Instruction, last: Operation| {
            left_open(&last, Format::Luau).is_some_and(|first| start <= first)
        };
        let may_be = |pc, mut ops: Ops, test: Test<'_>| {
            ops.any(|op| self.alone(pc, op).is_some_and(|it| test(it.0, it.1)))
        };
        let looks_up = |other: Instruction, operation| match operation {
            FastCall { call, .. } => call == pc as i32,
            Method { to, .. } | GetPrivate { to, .. } => other.end() == pc && to == own.a(),
            _ => false,
        };
        let earlier = pc.saturating_sub(LONGEST_LOOKUP)..pc;
        if !earlier.clone().any(|pc| may_be(pc, words.lookups, &looks_up)) {
            let may_close = matches!(operation, Return { .. }) && !self.routine.children.is_empty();
            return demand(pc as i32 - 1, words.open | words.lookups, &|last, operation| {
                leaves(last, operation) || may_close && matches!(operation, Close { .. })
            });
        }
        let mut earlier = earlier.filter(|&pc| may_be(pc, words.open, &leaves));
        match (earlier.next()?, earlier.next()) {
            (only, None) => demand(only as i32, words.open, &leaves),
            _ => Some(()),
        }
    }

    /// An open run of values is used by the next instruction.
    fn open_values(&self, own: Instruction, operation: &Operation, demand: Demand) -> Option<()> {
        let words = self.vocabulary;
        if words.format() == Format::Luau {
            return self.luau_open_values(own, operation, demand);
        }
        // LuaJIT may close upvalues in between, and move the return to the function's end.
        let may_close = words.format() == Format::LuaJit && !self.routine.children.is_empty();
        // From Lua 5.4 on, the return after a tail call never runs, and so may be junk.
        let leaves = operation.flow() == Flow::Exit;
        if let Some(first) = left_open(operation, words.format()).filter(|_| !leaves) {
            let class = if may_close { words.open | words.jumps } else { words.open };
            demand(own.end() as i32, class, &|_, next| {
                matches!(next, Jump { close: Some(_), .. })
                    || used_open(&next).is_some_and(|start| start <= first)
            })?;
        }
        match used_open(operation) {
            Some(_) if may_close && operation.flow() == Flow::Exit => Some(()),
            Some(start) => demand(own.pc().get() as i32 - 1, words.open, &|_, last| {
                left_open(&last, words.format()).is_some_and(|first| start <= first)
            }),
            None => Some(()),
        }
    }
}

type Demand<'d> = &'d mut dyn FnMut(i32, Ops, Test<'_>) -> Option<()>;

fn left_open(operation: &Operation, format: Format) -> Option<u32> {
    match *operation {
        Call { function: first, results: Count::Open, .. }
        | Varargs { first, count: Count::Open, .. } => Some(first),
        TailCall { function, .. } if format == Format::Lua => Some(function),
        _ => None,
    }
}

fn used_open(operation: &Operation) -> Option<u32> {
    match *operation {
        Call { first_argument: first, arguments: Count::Open, .. }
        | TailCall { first_argument: first, arguments: Count::Open, .. }
        | SetList { first, count: Count::Open, .. }
        | Return { first, count: Count::Open } => Some(first),
        _ => None,
    }
}

fn is_capture(word: Instruction, operation: Operation) -> bool {
    match operation {
        Move { from: Source::Register(_) | Source::Upvalue(_), .. } => word.a() == 0,
        other => matches!(other, Capture(_)),
    }
}

/// Loops over `pairs` and `ipairs` have entries of their own, which match their steps.
fn enters(entry: &str, step: Instruction) -> bool {
    let is_ipairs =
        step.info().name == "FORGLOOP_INEXT" || step.aux().is_some_and(|it| it >> 31 == 1);
    match entry {
        "ISNEXT" => step.info().name == "ITERN",
        _ => (entry == "FORGPREP_INEXT") == is_ipairs,
    }
}

/// Whether `fallback` is the `MMBIN` of `arithmetic`, whose event names the operator.
fn falls_back_on(arithmetic: Operation, fallback: Operation) -> bool {
    use BinaryOp::*;
    /// From `TM_ADD` on.
    const EVENTS: [BinaryOp; 12] = [
        Add,
        Subtract,
        Multiply,
        Modulo,
        Power,
        Divide,
        FloorDivide,
        BitAnd,
        BitOr,
        BitXor,
        ShiftLeft,
        ShiftRight,
    ];
    let (Binary { op, left, right, .. }, Metamethod { event, left: first, right: second }) =
        (arithmetic, fallback)
    else {
        return false;
    };
    let Some(&written) = EVENTS.get(event.wrapping_sub(6) as usize) else { return false };
    match (op, written, right) {
        // `x - 1` is compiled as `x + -1`, and `x << 1` as `x >> -1`.
        (Add, Subtract, Source::Integer(n)) | (ShiftRight, ShiftLeft, Source::Integer(n)) => {
            (first, second) == (left, Source::Integer(-n))
        }
        _ => op == written && [(left, right), (right, left)].contains(&(first, second)),
    }
}
