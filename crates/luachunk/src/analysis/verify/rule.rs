//! The rules of the verifier.

use core::fmt;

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
    /// Luau's fast call points to a call, and runs the same function on the same arguments.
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
    /// No instruction reads a register above all that the code before it has set.
    UnsetRegister = "unset-register",
    /// The file holds nothing that only a protector or a private build writes.
    Anomaly = "anomaly",
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
