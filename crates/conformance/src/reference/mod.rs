//! The reference implementations, each built as a program with one of the drivers in
//! `oracles/`.

mod fetch;
mod lua5x;
mod luajit;
mod luau;
mod target;

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

pub use target::Target;

use crate::files::{self, oracle};

/// One reference program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    /// PUC Lua 5.x, by its minor version.
    Lua(u8, Target),
    /// LuaJIT 2.1.
    LuaJit(Target),
    /// The compiler and VM of a Luau release, by its number.
    Luau(u16),
    /// The newest Luau VM alone, optimised and without assertions. It answers `time` and `run`.
    LuauTimed,
}

impl Reference {
    /// The newest Luau release.
    pub const NEWEST_LUAU: u16 = luau::NEWEST;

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
