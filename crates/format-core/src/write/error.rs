//! Why a chunk cannot be changed or encoded.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::fmt;

use crate::{FunctionId, Pc};

/// What went wrong in writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WriteErrorKind {
    /// The target cannot hold a value exactly.
    DoesNotFit,
    /// The format, or this version of it, has no such thing.
    Unsupported,
    /// An opcode has no name, or a name has no opcode.
    UnknownOpcode,
    /// An instruction has too many or too few operands, or one is out of range.
    InvalidOperand,
    /// A label is not bound, is bound twice or is another assembler's.
    InvalidLabel,
    /// A function, constant or instruction that is named does not exist.
    InvalidReference,
    /// An edit would part instructions that work only together, or leave a jump without a target.
    BrokenCode,
}

/// Why a chunk cannot be changed or encoded. It prints as one sentence that is safe to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WriteError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: WriteErrorKind,
    function: Option<FunctionId>,
    pc: Option<Pc>,
    message: String,
}

impl WriteError {
    /// What went wrong.
    pub fn kind(&self) -> WriteErrorKind {
        self.0.kind
    }

    /// The function concerned, if it is one.
    pub fn function(&self) -> Option<FunctionId> {
        self.0.function
    }

    /// The instruction concerned, if it is one. For a refused edit it is a place in the code as it
    /// was before.
    pub fn pc(&self) -> Option<Pc> {
        self.0.pc
    }
}

#[doc(hidden)]
impl WriteError {
    /// `message` is a clause in lower case, with anything from the input escaped.
    #[cold]
    #[inline(never)]
    pub fn new(kind: WriteErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Details { kind, function: None, pc: None, message: message.to_string() }))
    }

    #[cold]
    pub fn no_function(function: FunctionId) -> Self {
        Self::new(WriteErrorKind::InvalidReference, format_args!("there is no function {function}"))
    }

    pub fn in_function(mut self, function: FunctionId) -> Self {
        self.0.function = Some(function);
        self
    }

    pub fn at(mut self, pc: Pc) -> Self {
        self.0.pc = Some(pc);
        self
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.function, self.0.pc) {
            (Some(function), Some(pc)) => write!(f, "in function {function} at pc {pc}, ")?,
            (Some(function), None) => write!(f, "in function {function}, ")?,
            (None, Some(pc)) => write!(f, "at pc {pc}, ")?,
            (None, None) => {}
        }
        f.write_str(&self.0.message)
    }
}

impl core::error::Error for WriteError {}

/// Makes a [`WriteError`] from the name of its kind and a format string.
#[doc(hidden)]
#[macro_export]
macro_rules! write_error {
    ($kind:ident, $($message:tt)*) => {
        $crate::write::WriteError::new($crate::write::WriteErrorKind::$kind, format_args!($($message)*))
    };
}
