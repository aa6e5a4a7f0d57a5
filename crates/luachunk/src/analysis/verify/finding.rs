//! What the verifier reports.

use core::fmt;

use format_core::opcode::Wants;

use crate::{FunctionId, Opcode, Pc};

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A rule of the verifier.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[$doc])* $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The stable name, such as `jump-target`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

rules! {
    /// The numbering of the opcodes is known. If it is not, nothing else is checked.
    UnknownOpcodes = "unknown-opcodes",
    /// The version has the opcode, and it is not one that only a running VM makes.
    Opcode = "opcode",
    /// An operand that is a count, a kind or a path has a possible value.
    Operand = "operand",
    /// Registers and ranges of registers lie inside the frame.
    Register = "register",
    /// The parameters fit in the frame.
    Parameters = "parameters",
    /// The function has the constant.
    Constant = "constant",
    /// The constant is of the kind that its user needs.
    ConstantKind = "constant-kind",
    /// The function has the upvalue.
    Upvalue = "upvalue",
    /// The function has the child.
    Child = "child",
    /// Each upvalue of a closure captures something that exists, and no capture stands alone.
    Capture = "capture",
    /// A jump stays inside the function.
    JumpRange = "jump-range",
    /// A jump lands on an instruction, and not on a word that belongs to the one before.
    JumpTarget = "jump-target",
    /// An instruction has its AUX word, data word or `EXTRAARG`, and no `EXTRAARG` stands alone.
    ExtraWord = "extra-word",
    /// A test is followed by its jump.
    TestJump = "test-jump",
    /// Arithmetic is followed by its `MMBIN`, and no `MMBIN` stands alone.
    Metamethod = "metamethod",
    /// Luau's `NAMECALL` is followed by its call.
    MethodCall = "method-call",
    /// Luau's fast call points to the call that it stands in for.
    FastCall = "fast-call",
    /// The instructions of a `for` loop match.
    Loop = "loop",
    /// An open run of values is made just before it is used.
    OpenValues = "open-values",
    /// The handling of `...` agrees with the function's header.
    Vararg = "vararg",
    /// Luau's feedback slot exists and is of the right kind.
    Feedback = "feedback",
    /// Control cannot run past the last instruction.
    FallOff = "fall-off",
    /// There is a line for every word, or none.
    Lines = "lines",
    /// Each local variable lies inside the code and the frame.
    Locals = "locals",
    /// There is a name for every upvalue, or none.
    UpvalueNames = "upvalue-names",
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One way in which a chunk is unsound. It prints as a sentence that leaves out function and pc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    function: FunctionId,
    instruction: Option<(Pc, Opcode)>,
    fault: Fault,
}

impl Finding {
    pub(super) fn new(
        function: FunctionId,
        instruction: Option<(Pc, Opcode)>,
        fault: Fault,
    ) -> Self {
        Self { function, instruction, fault }
    }

    /// The function at fault.
    pub fn function(&self) -> FunctionId {
        self.function
    }

    /// The instruction at fault, unless the finding is about the function's header or tables.
    pub fn pc(&self) -> Option<Pc> {
        self.instruction.map(|(pc, _)| pc)
    }

    /// The rule that is broken.
    pub fn rule(&self) -> Rule {
        match self.fault {
            Fault::UnknownOpcodes => Rule::UnknownOpcodes,
            Fault::Plain(rule, _) | Fault::Missing(rule, ..) | Fault::Count(rule, ..) => rule,
            Fault::Register { .. } => Rule::Register,
            Fault::Kind { .. } | Fault::Member { .. } => Rule::ConstantKind,
            Fault::Descriptor { .. } => Rule::Capture,
            Fault::Outside(_) => Rule::JumpRange,
            Fault::Inside(_) => Rule::JumpTarget,
            Fault::Local(..) => Rule::Locals,
        }
    }
}

/// A finding's details, kept apart from its text so that making one allocates nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    UnknownOpcodes,
    /// What is said of the instruction or function.
    Plain(Rule, &'static str),
    /// A kind of thing, the index that is used, and how many there are.
    Missing(Rule, &'static str, u32, u32),
    /// How many of one thing there are for how many of another.
    Count(Rule, u32, &'static str, u32, &'static str),
    /// A run of registers ends before `end`.
    Register {
        end: u64,
        frame: u32,
    },
    Kind {
        constant: u32,
        wants: Wants,
    },
    /// A constant that is made of others has a bad one.
    Member {
        constant: u32,
        member: u32,
    },
    Descriptor {
        child: FunctionId,
        upvalue: u32,
    },
    Outside(i32),
    Inside(i32),
    Local(u32, &'static str),
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instruction {
            Some((_, opcode)) => write!(f, "{opcode} ")?,
            None if self.fault == Fault::UnknownOpcodes => {}
            None => f.write_str("the function ")?,
        }
        match self.fault {
            Fault::UnknownOpcodes => crate::UnknownOpcodes.fmt(f),
            Fault::Plain(_, text) => f.write_str(text),
            Fault::Missing(_, thing, index, count) => {
                // Operands that count down, or have a sign, wrap round.
                write!(f, "uses {thing} {}, but the function has {count}", index as i32)
            }
            Fault::Count(_, have, things, need, others) => {
                write!(f, "has {things}: {have}, but {others}: {need}")
            }
            Fault::Register { end, .. } if end > i32::MAX as u64 => {
                f.write_str("uses a register below the frame")
            }
            Fault::Register { end, frame } => {
                write!(f, "reaches register {}, but the frame has {frame}", end - 1)
            }
            Fault::Kind { constant, wants } => {
                write!(f, "needs constant {constant} to be {}", describe(wants))
            }
            Fault::Member { constant, member } => write!(
                f,
                "builds constant {constant} from constant {member}, which is of the wrong kind or \
                 comes later"
            ),
            Fault::Descriptor { child, upvalue } => write!(
                f,
                "lacks the register or upvalue that upvalue {upvalue} of function {child} captures"
            ),
            Fault::Outside(target) => write!(f, "goes to pc {target}, outside the function"),
            Fault::Inside(target) => {
                write!(f, "goes to pc {target}, which belongs to the instruction before it")
            }
            Fault::Local(index, text) => write!(f, "has a local, number {index}, that {text}"),
        }
    }
}

impl core::error::Error for Finding {}

fn describe(wants: Wants) -> &'static str {
    match wants {
        Wants::Any => "a value",
        Wants::String => "a string",
        Wants::Number => "a number",
        Wants::Integer => "an integer",
        Wants::Import => "an import of strings",
        Wants::Table => "a well-formed table",
        Wants::Function => "a function",
        Wants::Class => "a class",
        Wants::CData => "an FFI number",
    }
}
