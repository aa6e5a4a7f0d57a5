//! The reference implementations, each built as a program with one of the drivers in
//! `oracles/`.

mod fetch;
mod lua5x;
mod luajit;
mod luau;

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::files;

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
const I386_FLAGS: [&str; 3] = ["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu"];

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

    fn optimisation(self) -> &'static str {
        if self == Self::Host { "-O2" } else { "-O0" }
    }

    fn c_compiler(self) -> Command {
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

/// One reference program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    /// PUC Lua 5.x, by its minor version.
    Lua(u8, Target),
    /// LuaJIT 2.1.
    LuaJit(Target),
    /// The compiler and VM of a Luau release, by its number.
    Luau(u16),
    /// The newest Luau VM alone, optimised. It only answers `time`.
    LuauTimed,
}

impl Reference {
    /// The newest Luau release.
    pub const NEWEST_LUAU: u16 = 745;

    /// The program's file name.
    pub fn name(self) -> String {
        match self {
            Self::Lua(minor, target) => format!("lua5{minor}{}", target.suffix()),
            Self::LuaJit(target) => format!("luajit{}", target.suffix()),
            Self::Luau(release) => format!("luau-{release}"),
            Self::LuauTimed => "luau-timed".into(),
        }
    }

    /// What the program is built for.
    pub fn target(self) -> Target {
        match self {
            Self::Lua(_, target) | Self::LuaJit(target) => target,
            Self::Luau(_) | Self::LuauTimed => Target::Host,
        }
    }

    /// Starts a command line for one of the driver's commands, building the program first if
    /// need be.
    pub fn command(self, name: &str) -> Result<Command> {
        let program = self.build()?;
        let mut command;
        if self.target() == Target::PowerPc {
            command = Command::new("qemu-ppc");
            command.arg(program);
        } else {
            command = Command::new(program);
        }
        command.arg(name);
        Ok(command)
    }

    /// Builds the program unless it is as new as its driver, and returns its path.
    pub fn build(self) -> Result<PathBuf> {
        let program = files::cache().join("bin").join(self.name());
        let folder = files::cache().join("build").join(self.name());
        fs::create_dir_all(&folder)?;
        let _lock = files::lock(&program)?;
        let (stamp_file, stamp) = (folder.join("stamp"), self.driver_hash()?);
        if program.exists() && fs::read_to_string(&stamp_file).is_ok_and(|found| found == stamp) {
            return Ok(program);
        }
        eprintln!("building {}", self.name());
        let mut link = match self {
            Self::Lua(minor, target) => lua5x::prepare(&folder, minor, target)?,
            Self::LuaJit(target) => luajit::prepare(&folder, target)?,
            Self::Luau(release) => luau::prepare(&folder, release)?,
            Self::LuauTimed => luau::prepare_timed(&folder)?,
        };
        let linked = folder.join("driver");
        crate::process::run(link.arg("-o").arg(&linked))?;
        files::make_parent(&program)?;
        fs::rename(linked, &program)?;
        files::write(&stamp_file, stamp)?;
        Ok(program)
    }

    fn driver_hash(self) -> Result<String> {
        let own: &[&str] = match self {
            Self::Lua(..) => &["commands.h", "lua5x.c"],
            Self::LuaJit(_) => &["commands.h", "luajit.c"],
            Self::Luau(_) => &["luau.h", "luau.cpp", "luau_answer.h", "luau_compile.cpp"],
            Self::LuauTimed => &["luau_timed.cpp"],
        };
        let mut hasher = DefaultHasher::new();
        for name in own.iter().chain(&["driver.h"]) {
            files::read(&oracle(name))?.hash(&mut hasher);
        }
        Ok(hasher.finish().to_string())
    }
}

fn oracle(name: &str) -> PathBuf {
    files::harness().join("oracles").join(name)
}
