//! What the verifier reports.

use core::fmt;

use format_core::opcode::Wants;
use format_core::semantics::Builtin;

use super::Rule;
use crate::{Anomaly, FunctionId, Opcode, Pc};

/// One way in which a chunk is unsound. It prints as a sentence that leaves out function and pc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(super) function: FunctionId,
    pub(super) instruction: Option<(Pc, Opcode)>,
    pub(super) is_live: bool,
    pub(super) fault: Fault,
}

impl Finding {
    pub(super) fn of_chunk(main: FunctionId, fault: Fault) -> Self {
        Self { function: main, instruction: None, is_live: true, fault }
    }

    /// The function at fault. For an anomaly, it is the main function.
    pub fn function(&self) -> FunctionId {
        self.function
    }

    /// The instruction at fault, unless the finding is about the function's header or tables.
    pub fn pc(&self) -> Option<Pc> {
        self.instruction.map(|(pc, _)| pc)
    }

    /// Whether the instruction at fault can run: a path leads to it, in a function that is the main
    /// one or is made by code that can run. It is `None` if the finding is about no instruction.
    pub fn is_reachable(&self) -> Option<bool> {
        self.instruction.map(|_| self.is_live)
    }

    /// The anomaly, if the rule is [`Rule::Anomaly`].
    pub fn anomaly(&self) -> Option<Anomaly> {
        if let Fault::Anomaly(anomaly) = self.fault { Some(anomaly) } else { None }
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
            Fault::Unset(_) => Rule::UnsetRegister,
            Fault::OtherBuiltin(_) => Rule::FastCall,
            Fault::Anomaly(_) => Rule::Anomaly,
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
    Unset(u32),
    OtherBuiltin(Builtin),
    Anomaly(Anomaly),
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instruction {
            Some((_, opcode)) => write!(f, "{opcode} ")?,
            None if matches!(self.fault, Fault::UnknownOpcodes | Fault::Anomaly(_)) => {}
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
            Fault::Unset(register) => write!(
                f,
                "reads register {register}, which is not set; if the build swaps opcodes, \
                 `luachunk opcodes` can tell which"
            ),
            Fault::OtherBuiltin(builtin) => {
                let name = builtin.names().map_or("?", |names| names[0]);
                write!(f, "runs {name}, but the code that it stands in for calls something else")
            }
            Fault::Anomaly(anomaly) => anomaly.fmt(f),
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
