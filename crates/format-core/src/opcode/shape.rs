//! How an opcode uses its operands, for the loops that work by table.

use super::Number;

/// In all but `Store`, `Test` and `Branch`, A comes first.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Sets register A from the others.
    Assign,
    /// Sets A and the register after it.
    Method,
    /// Sets A, and jumps unless `distance` is 0.
    Boolean {
        distance: Number,
    },
    /// Reads its operands and sets no register.
    Store,
    /// The second half of arithmetic.
    Metamethod,
    /// Reads its operands, and takes or skips the jump after it. If it `copies`, it sets A.
    Test {
        copies: bool,
    },
    Branch,
    Jump,
    /// Jumps, and works on `registers` from A on.
    Loop {
        registers: u32,
    },
    /// Starts a `for`. It reads and sets so many registers from `below` under A on. If it does not
    /// `always` jump, it does when the loop is empty.
    Enter {
        reads: u8,
        sets: u8,
        below: u8,
        always: bool,
        partner: Partner,
    },
    /// Calls an iterator, which is `below` under A, and stores `results` from `first` above that on.
    /// Its follower's A is `next` above its own. Luau's jumps by itself, and counts in its second word.
    Iterate {
        below: u8,
        reads: u8,
        first: u8,
        results: Number,
        next: u8,
    },
    /// Sets A to `last`, which must be `gap` above it. Here and below, registers count from A if
    /// `from_a`, and else from 0.
    Nils {
        last: Number,
        gap: u32,
        from_a: bool,
    },
    Concat {
        first: Number,
        last: Number,
        from_a: bool,
    },
    /// Stores `count` registers in A. A count of 0 is an open run.
    List {
        first: Number,
        count: Number,
        from_a: bool,
    },
    /// Luau's `GETIMPORT`.
    Import,
    /// The fields count one too many, and the first argument is `gap` registers above A.
    Call {
        arguments: Number,
        results: Number,
        gap: u8,
    },
    /// In PUC Lua, its results are left for a return. `shift` is as in that.
    TailCall {
        arguments: Number,
        shift: Number,
        gap: u8,
    },
    /// Sets A, and takes a word after it for each upvalue.
    Closure,
    /// `count` is one too many. `shift` must be 0, except in Lua 5.4 and 5.5, where it says how far
    /// the frame moves back.
    Return {
        count: Number,
        shift: Number,
    },
}

/// The instruction with the same A that the start of a `for` must lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    Any,
    /// The end of a numeric loop: at the target if the jump is always taken, and else before it.
    Numeric,
    Iterator,
}
