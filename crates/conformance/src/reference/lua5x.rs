//! Builds PUC Lua from the `lua-src` crate.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::fetch;
use super::target::Target;
use crate::files::{self, oracle};
use crate::process;

const RELEASES: [&str; 5] = ["5.1.5", "5.2.4", "5.3.6", "5.4.9", "5.5.1"];

/// Compiles the release in `folder`, and returns the command that links the driver.
pub(super) fn prepare(folder: &Path, minor: u8, target: Target) -> Result<Command> {
    let library = folder.join("lua");
    files::fill_once(&library, |library| {
        let release = format!("lua-{}", RELEASES[usize::from(minor) - 1]);
        files::copy_folder(&fetch::crate_source("lua-src", "551.1.1")?.join(release), library)?;
        let path = library.join("luaconf.h");
        let mut configuration = files::read_text(&path)?;
        for (old, new) in edits(minor, target) {
            ensure!(configuration.contains(old), "luaconf.h has no `{old}`");
            configuration = configuration.replace(old, new);
        }
        files::write(&path, configuration)?;
        let sources = files::with_extension(library, &["c"])?;
        process::run(
            target.c_compiler().current_dir(library).args(["-c", "-DLUA_USE_POSIX"]).args(sources),
        )
        .map(drop)
    })?;
    let mut link = target.c_compiler();
    link.arg("-DLUA_USE_POSIX").arg("-I").arg(&library).arg(oracle("lua5x.c"));
    link.args(files::with_extension(&library, &["o"])?).arg("-lm");
    Ok(link)
}

/// The changes to `luaconf.h` that choose other number types.
fn edits(minor: u8, target: Target) -> &'static [(&'static str, &'static str)] {
    match (minor, target) {
        (1 | 2, Target::Float32) => {
            &[("#define LUA_NUMBER_DOUBLE\n#define LUA_NUMBER\tdouble", "#define LUA_NUMBER float")]
        }
        (4, Target::Float32) => &[("#define LUA_32BITS\t0", "#define LUA_32BITS 1")],
        (_, Target::Float32) => &[("/* #define LUA_32BITS */", "#define LUA_32BITS")],
        (_, Target::Int32) => &[
            ("#define LUA_NUMBER_DOUBLE\n#define LUA_NUMBER\tdouble", "#define LUA_NUMBER int"),
            ("#define LUAI_UACNUMBER\tdouble", "#define LUAI_UACNUMBER int"),
            ("\"%.14g\"", "\"%d\""),
        ],
        _ => &[],
    }
}
