//! The machines that references are built for.

use std::process::Command;

/// The machine, or the choice of number types, that a reference is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// This machine, with the release's own configuration. Optimised, since it is timed.
    Host,
    /// 32-bit x86.
    I386,
    /// 32-bit big-endian PowerPC, run by qemu.
    PowerPc,
    /// This machine, with 32-bit floats, and from Lua 5.3 on 32-bit integers too.
    Float32,
    /// This machine, with 32-bit integers as the only numbers. Lua 5.1 only.
    Int32,
}

/// `gcc-multilib` cannot be installed beside a cross compiler. All it would add is a link to
/// the kernel's headers, which serve both widths.
pub(super) const I386_FLAGS: [&str; 3] = ["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu"];

impl Target {
    /// What the names of this target's programs and folders end with.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Host => "",
            Self::I386 => "-i386",
            Self::PowerPc => "-ppc",
            Self::Float32 => "-float32",
            Self::Int32 => "-int32",
        }
    }

    pub(super) fn optimisation(self) -> &'static str {
        if self == Self::Host { "-O2" } else { "-O0" }
    }

    pub(super) fn c_compiler(self) -> Command {
        let mut command =
            Command::new(if self == Self::PowerPc { "powerpc-linux-gnu-gcc" } else { "gcc" });
        command.arg(self.optimisation());
        match self {
            Self::I386 => command.args(I386_FLAGS),
            Self::PowerPc => command.arg("-static"),
            _ => &mut command,
        };
        command
    }
}
