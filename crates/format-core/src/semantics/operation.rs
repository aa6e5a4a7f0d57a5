//! What an instruction does, in terms that all dialects share.
//!
//! Registers, constants and upvalues are plain numbers, with constants in file order. A target is
//! a pc and may be wild, like any other operand.

use super::{
    Assertion, BinaryOp, Builtin, Condition, Count, Iteration, NumericLoop, Prototype, Source,
    UnaryOp,
};
use crate::Capture;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// An opcode that the dialect does not define, or operands that make one misbehave. Any register
    /// may change, and control runs on: up to Lua 5.3, an undefined opcode really does nothing.
    Unknown,
    /// No effect on values or control: `NOP`, `BREAK`, `COVERAGE`, `LOOP`.
    Nothing,
    /// An operand of the instruction before.
    ExtraArg,
    Move {
        to: u32,
        from: Source,
    },
    /// A boolean load that skips ahead.
    MoveAndJump {
        to: u32,
        from: Source,
        target: i32,
    },
    /// Sets `first..=last` to nil.
    LoadNil {
        first: u32,
        last: u32,
    },
    SetUpvalue {
        upvalue: u32,
        value: Source,
    },
    Get {
        to: u32,
        table: Source,
        key: Source,
    },
    Set {
        table: Source,
        key: Source,
        value: Source,
    },
    /// Luau's read of up to three names from the globals. `path` is packed as in the constant.
    Import {
        to: u32,
        constant: u32,
        path: u32,
    },
    /// Sets `to + 1` to the object and `to` to its method.
    Method {
        to: u32,
        object: u32,
        key: Source,
    },
    NewTable {
        to: u32,
        template: Option<u32>,
    },
    /// Stores values from register `first` on, starting at the key `index`.
    SetList {
        table: u32,
        first: u32,
        count: Count,
        index: Source,
    },
    Unary {
        op: UnaryOp,
        to: u32,
        value: u32,
    },
    Binary {
        op: BinaryOp,
        to: u32,
        left: Source,
        right: Source,
    },
    /// The fallback of the `Binary` before it, which skips it on success. It counts as that
    /// instruction's second half: the write is the `Binary`'s, and control falls through both.
    Metamethod {
        event: u32,
        left: Source,
        right: Source,
    },
    Concat {
        to: u32,
        first: u32,
        last: u32,
    },
    /// Jumps, after closing the upvalues from register `close` up.
    Jump {
        target: i32,
        close: Option<u32>,
    },
    /// Goes to `target` if the condition's result is `when`. Otherwise it copies `left` to
    /// `copy_to` and falls through. A test that skips a jump has the pc past that jump as target.
    Branch {
        condition: Condition,
        left: Source,
        right: Source,
        when: bool,
        target: i32,
        copy_to: Option<u32>,
    },
    /// Results are stored from register `function` on. An `Open` count of arguments includes any
    /// fixed ones before the open run.
    Call {
        function: u32,
        first_argument: u32,
        arguments: Count,
        results: Count,
    },
    /// In PUC Lua it `continues` to a `RETURN` when the callee is a C function.
    TailCall {
        function: u32,
        first_argument: u32,
        arguments: Count,
        continues: bool,
    },
    /// Tries to do the work of the `Call` at `call`, and on success goes past it. Unused
    /// arguments are nil. Luau's `FINCONSTRUCT` is one too.
    FastCall {
        call: i32,
        arguments: [Source; 3],
        builtin: Builtin,
    },
    Return {
        first: u32,
        count: Count,
    },
    /// Goes to `target`, the loop instruction.
    ForEnter {
        state: NumericLoop,
        target: i32,
    },
    /// Goes to `target`, past the loop, if the loop does not run.
    ForCheck {
        state: NumericLoop,
        target: i32,
    },
    /// Goes to `target`, the body, while the loop runs.
    ForLoop {
        state: NumericLoop,
        target: i32,
    },
    /// Prepares `count` registers of a generic `for` and goes to `target`.
    IterateEnter {
        first: u32,
        count: u32,
        target: i32,
    },
    IterateCall(Iteration),
    /// If `value` is not nil, copies it to `control` and goes to `target`.
    IterateLoop {
        value: u32,
        control: u32,
        target: i32,
    },
    /// Call and test in one: goes to `target` if "the first result is not nil" equals `when`.
    Iterate {
        step: Iteration,
        when: bool,
        target: i32,
    },
    /// In Lua 5.0 and 5.1, one pseudo-instruction for each upvalue follows. Those decode as a
    /// `Move` from a register or upvalue, but write nothing: see `Instruction::capture`.
    Closure {
        to: u32,
        prototype: Prototype,
    },
    /// `None` is a kind of capture that does not exist.
    Capture(Option<Capture>),
    /// Closes the upvalues from register `first` up.
    Close {
        first: u32,
    },
    ToBeClosed {
        register: u32,
    },
    /// Sets up a vararg function. Lua 5.5 stores its vararg table in the register after the
    /// parameters, and does not give their count here.
    PrepareVarargs {
        parameters: Option<u32>,
    },
    /// Copies `...`, in Lua 5.5 perhaps from the vararg table in register `table`.
    Varargs {
        first: u32,
        count: Count,
        table: Option<u32>,
    },
    Assert {
        value: u32,
        assertion: Assertion,
    },
    NewClass {
        to: u32,
        parent: Option<u32>,
        shape: u32,
    },
    /// `name` is a constant, or the integer slot of a private member.
    SetMember {
        class: u32,
        name: Source,
        value: u32,
    },
    /// Makes an object, or the table of its fields, from the shape in feedback slot `slot`.
    Construct {
        to: u32,
        class: u32,
        slot: u32,
    },
    /// As a `method`, it also sets `to + 1` to the object. `class` is an upvalue.
    GetPrivate {
        to: u32,
        object: u32,
        class: u32,
        slot: u8,
        method: bool,
    },
    SetPrivate {
        object: u32,
        class: u32,
        slot: u8,
        value: u32,
    },
}
