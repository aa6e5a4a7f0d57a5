//! The parts that operations are made of.

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Register(u32),
    Constant(u32),
    Upvalue(u32),
    Nil,
    Boolean(bool),
    Integer(i32),
    /// A float with a whole value, in a dialect that tells floats from integers.
    Float(i32),
    /// The function's table of globals, in a dialect without `_ENV`.
    Globals,
    /// A value that no compiler's code makes, such as LuaJIT's "primitive" of another type.
    Forged,
    /// A register that the machine does not use as a plain value: the name of Lua 5.5's `...`, which
    /// is indexed whatever the register holds, or a key that LuaJIT cuts to an integer unchecked.
    Opaque(u32),
}

/// How many values are passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Fixed(u32),
    /// All up to the top of the stack, which the last call or `...` set.
    Open,
}

impl Count {
    /// Decodes the usual operand: the count plus one, or 0 for all.
    #[inline]
    pub fn plus_one(operand: u32) -> Self {
        operand.checked_sub(1).map_or(Self::Open, Self::Fixed)
    }

    /// Decodes an operand that is the count itself, or 0 for all.
    #[inline]
    pub fn or_open(operand: u32) -> Self {
        if operand == 0 { Self::Open } else { Self::Fixed(operand) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Minus,
    Not,
    Length,
    BitNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ArithmeticShiftRight,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The left value is neither nil nor false. There is no right value.
    Truthy,
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// The left value is a closure of the function whose run-time number is the right value.
    IsFunction,
}

/// What a checking instruction demands of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    /// LuaJIT's number for a type.
    Type(u32),
    Number,
    /// A global being declared has no value yet. The constant is its name.
    Undefined(Option<u32>),
}

/// How a closure instruction names its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prototype {
    Child(u32),
    Constant(u32),
}

/// The registers of a numeric `for`. They lie side by side, and `variable` may be one of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumericLoop {
    pub index: u32,
    pub limit: u32,
    pub step: u32,
    pub variable: u32,
}

impl NumericLoop {
    /// Index, limit and step from `base`, and then the user's copy of the index.
    #[inline]
    pub fn with_copy(base: u32) -> Self {
        Self { index: base, limit: base + 1, step: base + 2, variable: base + 3 }
    }
}

/// One step of a generic `for`: `results` values from `first_result` on are set to
/// `function(function + 1, control)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Iteration {
    pub function: u32,
    pub control: u32,
    pub first_result: u32,
    pub results: u32,
}

impl Iteration {
    /// Function, state and control from `base`, and then the results.
    #[inline]
    pub fn packed(base: u32, results: u32) -> Self {
        Self {
            function: base,
            control: base.wrapping_add(2),
            first_result: base.wrapping_add(3),
            results,
        }
    }
}
