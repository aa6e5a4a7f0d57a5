//! Builds Luau from the `luau0-src` crate.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::fetch;
use crate::files::{self, oracle};
use crate::process;

pub(super) const NEWEST: u16 = 745;

/// Each release, and the version of the crate that holds it.
const CRATES: [(u16, &str); 9] = [
    (541, "0.3.7"),
    (573, "0.5.6"),
    (606, "0.7.11"),
    (617, "0.8.5"),
    (635, "0.10.2"),
    (697, "0.15.11"),
    (727, "0.20.6"),
    (740, "0.22.0"),
    (745, "0.23.0"),
];

/// Sources that compiling to bytecode does not need.
const UNUSED: [&str; 5] = ["PrettyPrinter", "BytecodeGraph", "BytecodeDump", "Sccp", "lcode"];

/// Makes the loader call the driver's `record` functions; see `oracles/luau.cpp`.
const LOADER_HOOKS: [&str; 3] =
    ["-DluaS_newlstr=recordString", "-DluaF_newproto=recordFunction", "-DluaH_set=recordKey"];

struct Release {
    number: u16,
    root: PathBuf,
    flags: &'static [&'static str],
}

impl Release {
    fn fetch(number: u16, flags: &'static [&'static str]) -> Result<Self> {
        let (_, version) =
            CRATES.iter().find(|(known, _)| *known == number).context("unknown Luau release")?;
        let root = fetch::crate_source("luau0-src", version)?.join("luau");
        Ok(Self { number, root, flags })
    }

    fn compiler(&self) -> Command {
        let mut command = Command::new("g++");
        command
            .args(["-std=c++17", "-w"])
            .args(self.flags)
            .arg(format!("-DRELEASE={}", self.number));
        for part in [
            "Common/include",
            "Ast/include",
            "Bytecode/include",
            "Compiler/include",
            "VM/include",
            "VM/src",
        ] {
            command.arg("-I").arg(self.root.join(part));
        }
        command
    }

    fn sources(&self, parts: &[&str]) -> Result<Vec<PathBuf>> {
        let mut sources = Vec::new();
        for folder in parts.iter().map(|part| self.root.join(part)).filter(|folder| folder.exists())
        {
            sources.extend(files::with_extension(&folder, &["cpp"])?);
        }
        sources
            .retain(|source| !UNUSED.iter().any(|name| source.file_stem() == Some(name.as_ref())));
        Ok(sources)
    }

    /// `OPCODE(NAME)` for each member of the release's `LuauOpcode`.
    fn opcode_list(&self) -> Result<String> {
        let header = files::read_text(&self.root.join("Common/include/Luau/Bytecode.h"))?;
        let names =
            header.lines().filter_map(|line| line.trim().strip_prefix("LOP_")?.strip_suffix(','));
        Ok(names.map(|name| format!("OPCODE({name})\n")).collect())
    }
}

/// Compiles a release's VM and compiler in `folder`, and returns the command that links the
/// driver.
pub(super) fn prepare(folder: &Path, number: u16) -> Result<Command> {
    let release = Release::fetch(number, &["-O0", "-DLUA_VECTOR_SIZE=4", "-DLUA_VECTOR_DOUBLE=1"])?;
    let vm = folder.join("vm");
    files::fill_once(&vm, |vm| {
        let (loader, rest): (Vec<_>, Vec<_>) = release
            .sources(&["VM/src"])?
            .into_iter()
            .partition(|source| source.ends_with("lvmload.cpp"));
        process::run(release.compiler().current_dir(vm).arg("-c").args(rest))?;
        process::run(release.compiler().current_dir(vm).arg("-c").args(LOADER_HOOKS).args(loader))
            .map(drop)
    })?;

    // One translation unit reads the C++ library's headers once, which is most of the time.
    let mut unit = String::new();
    for source in release.sources(&["Common/src", "Ast/src", "Bytecode/src", "Compiler/src"])? {
        writeln!(unit, "#include \"{}\"", source.display())?;
    }
    unit += &files::read_text(&oracle("luau_compile.cpp"))?
        .replace("#include \"luau.h\"", &files::read_text(&oracle("luau.h"))?);
    let (unit_file, object) = (folder.join("compiler.cpp"), folder.join("compiler.o"));
    if !object.exists() || files::read_text(&unit_file).ok().as_ref() != Some(&unit) {
        std::fs::remove_file(&object).ok();
        files::write(&unit_file, unit)?;
        process::run(release.compiler().arg("-c").arg(&unit_file).arg("-o").arg(&object))?;
    }

    files::write(&folder.join("opcodes.inc"), release.opcode_list()?)?;
    let mut link = release.compiler();
    link.arg("-I")
        .arg(folder)
        .arg(oracle("luau.cpp"))
        .arg(object)
        .args(files::with_extension(&vm, &["o"])?);
    Ok(link)
}

/// Compiles the newest VM in `folder`, optimised, and returns the command that links the
/// timing driver.
pub(super) fn prepare_timed(folder: &Path) -> Result<Command> {
    let release = Release::fetch(NEWEST, &["-O2", "-DNDEBUG", "-fno-math-errno"])?;
    let vm = folder.join("vm");
    files::fill_once(&vm, |vm| {
        process::run(
            release.compiler().current_dir(vm).arg("-c").args(release.sources(&["VM/src"])?),
        )
        .map(drop)
    })?;
    let mut link = release.compiler();
    link.arg(oracle("luau_timed.cpp")).args(files::with_extension(&vm, &["o"])?);
    Ok(link)
}
