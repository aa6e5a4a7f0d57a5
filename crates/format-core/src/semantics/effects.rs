//! What follows from an operation: the registers it reads and writes, and how control leaves it.

use super::{Assertion, Count, Iteration, NumericLoop, Operation, Source};
use crate::Capture;

/// How control leaves an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Next,
    Jump(i32),
    /// To the target or to the next instruction.
    Branch(i32),
    Exit,
}

/// A run of registers. A wild operand can make it reach past `u32::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub first: u32,
    pub count: Count,
}

impl Span {
    pub const EMPTY: Self = Self::fixed(0, 0);

    #[inline]
    pub const fn fixed(first: u32, count: u32) -> Self {
        Self { first, count: Count::Fixed(count) }
    }

    #[inline]
    const fn one(register: u32) -> Self {
        Self::fixed(register, 1)
    }

    #[inline]
    const fn through(first: u32, last: u32) -> Self {
        Self::fixed(first, last.saturating_add(1).saturating_sub(first))
    }

    #[inline]
    fn optional(register: Option<u32>) -> Self {
        register.map_or(Self::EMPTY, Self::one)
    }

    #[inline]
    fn of(source: Source) -> Self {
        match source {
            Source::Register(register) | Source::Opaque(register) => Self::one(register),
            _ => Self::EMPTY,
        }
    }

    /// The register after the last. An open span is only known to reach its first.
    #[inline]
    pub fn end(self) -> u64 {
        match self.count {
            Count::Fixed(count) => u64::from(self.first) + u64::from(count),
            Count::Open => self.first.into(),
        }
    }
}

impl NumericLoop {
    #[inline]
    fn span(self) -> Span {
        Span::through(self.index.min(self.limit), self.variable.max(self.step))
    }
}

impl Iteration {
    #[inline]
    fn inputs(self) -> [Span; 3] {
        [Span::fixed(self.function, 2), Span::one(self.control), Span::EMPTY]
    }
}

impl Operation {
    #[inline]
    pub fn flow(&self) -> Flow {
        use Operation::*;
        match *self {
            MoveAndJump { target, .. }
            | Jump { target, .. }
            | ForEnter { target, .. }
            | IterateEnter { target, .. } => Flow::Jump(target),
            Branch { target, .. }
            | ForCheck { target, .. }
            | ForLoop { target, .. }
            | IterateLoop { target, .. }
            | Iterate { target, .. } => Flow::Branch(target),
            FastCall { call, .. } => Flow::Branch(call + 1),
            Return { .. } | TailCall { continues: false, .. } => Flow::Exit,
            _ => Flow::Next,
        }
    }

    /// The registers whose values it uses.
    #[inline]
    pub fn reads(&self) -> [Span; 3] {
        use Operation::*;
        let (one, of, none) = (Span::one, Span::of, Span::EMPTY);
        let only = |span| [span, none, none];
        match *self {
            Move { from, .. } | MoveAndJump { from, .. } | SetUpvalue { value: from, .. } => {
                only(of(from))
            }
            Get { table: left, key: right, .. }
            | Binary { left, right, .. }
            | Metamethod { left, right, .. }
            | Branch { left, right, .. } => [of(left), of(right), none],
            Set { table, key, value } => [table, key, value].map(of),
            Method { object, key, .. } => [one(object), of(key), none],
            SetList { table, first, count, .. }
            | Call { function: table, first_argument: first, arguments: count, .. }
            | TailCall { function: table, first_argument: first, arguments: count, .. } => {
                [one(table), Span { first, count }, none]
            }
            Unary { value, .. }
            | IterateLoop { value, .. }
            | ToBeClosed { register: value }
            | Assert { value, .. }
            | Construct { class: value, .. }
            | GetPrivate { object: value, .. } => only(one(value)),
            Concat { first, last, .. } => only(Span::through(first, last)),
            FastCall { arguments, .. } => arguments.map(of),
            Return { first, count } => only(Span { first, count }),
            ForEnter { state, .. } | ForCheck { state, .. } | ForLoop { state, .. } => {
                [state.index, state.limit, state.step].map(one)
            }
            IterateEnter { first, count, .. } => only(Span::fixed(first, count)),
            IterateCall(step) | Iterate { step, .. } => step.inputs(),
            Operation::Capture(Some(
                self::Capture::Register(register) | self::Capture::Value(register),
            )) => only(one(register.get())),
            Varargs { table: register, .. } | NewClass { parent: register, .. } => {
                only(Span::optional(register))
            }
            SetMember { class: object, value, .. } | SetPrivate { object, value, .. } => {
                [one(object), one(value), none]
            }
            Unknown
            | Nothing
            | ExtraArg
            | LoadNil { .. }
            | Import { .. }
            | NewTable { .. }
            | Jump { .. }
            | Closure { .. }
            | Operation::Capture(_)
            | Close { .. }
            | PrepareVarargs { .. } => only(none),
        }
    }

    /// The registers that it may store a result in, on some path.
    #[inline]
    pub fn writes(&self) -> Span {
        use Operation::*;
        match *self {
            Move { to, .. }
            | MoveAndJump { to, .. }
            | Get { to, .. }
            | Import { to, .. }
            | NewTable { to, .. }
            | Unary { to, .. }
            | Binary { to, .. }
            | Concat { to, .. }
            | Closure { to, .. }
            | NewClass { to, .. }
            | Construct { to, .. }
            | IterateLoop { control: to, .. } => Span::one(to),
            // LuaJIT turns a string into a number, or a number into a string, to make it pass.
            Assert { value, assertion: Assertion::Type(_) | Assertion::Number } => Span::one(value),
            LoadNil { first, last } => Span::through(first, last),
            Method { to, .. } => Span::fixed(to, 2),
            GetPrivate { to, method, .. } => Span::fixed(to, 1 + u32::from(method)),
            Branch { copy_to, .. } => Span::optional(copy_to),
            Call { function: first, results: count, .. } | Varargs { first, count, .. } => {
                Span { first, count }
            }
            TailCall { function, .. } => Span { first: function, count: Count::Open },
            ForEnter { state, .. } | ForCheck { state, .. } | ForLoop { state, .. } => state.span(),
            IterateEnter { first, count, .. } => Span::fixed(first, count),
            IterateCall(step) => Span::fixed(step.first_result, step.results),
            Iterate { step, .. } => {
                Span::through(step.control, step.first_result + step.results - 1)
            }
            Unknown
            | Nothing
            | ExtraArg
            | SetUpvalue { .. }
            | Set { .. }
            | SetList { .. }
            | Metamethod { .. }
            | Jump { .. }
            | FastCall { .. }
            | Return { .. }
            | Operation::Capture(_)
            | Close { .. }
            | ToBeClosed { .. }
            | PrepareVarargs { .. }
            | Assert { .. }
            | SetMember { .. }
            | SetPrivate { .. } => Span::EMPTY,
        }
    }

    /// The first register of the scratch space that it leaves undefined, beyond its results.
    #[inline]
    pub fn clobbers_from(&self) -> Option<u32> {
        use Operation::*;
        match *self {
            Call { function: first, .. }
            | TailCall { function: first, .. }
            | Concat { first, .. }
            // LuaJIT stores one value even when none is wanted.
            | Varargs { first, count: Count::Fixed(0), .. } => Some(first),
            // Luau calls `__iter` in the loop's own registers.
            IterateEnter { first, count, .. } => Some(first.wrapping_add(count)),
            IterateCall(step) | Iterate { step, .. } => Some(step.first_result),
            _ => None,
        }
    }
}
