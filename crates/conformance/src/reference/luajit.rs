//! Builds LuaJIT from the `luajit-src` crate, with its own makefile.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::fetch;
use super::target::{I386_FLAGS, Target};
use crate::files::{self, oracle};
use crate::process;

/// Compiles LuaJIT in `folder`, and returns the command that links the driver.
pub(super) fn prepare(folder: &Path, target: Target) -> Result<Command> {
    let tree = folder.join("luajit2");
    files::fill_once(&tree, |tree| {
        let source = fetch::crate_source("luajit-src", "210.7.5")?;
        files::copy_folder(&source.join("luajit2"), tree)?;
        files::write(&tree.join(".relver"), files::read(&source.join("luajit_relver.txt"))?)?;
        let mut make = Command::new("make");
        make.current_dir(tree.join("src")).arg("BUILDMODE=static");
        make.arg(format!("CCOPT={} -fomit-frame-pointer", target.optimisation()));
        // The build tools must have the pointer width of the target.
        let narrow = format!("gcc {}", I386_FLAGS.join(" "));
        match target {
            Target::I386 => make.arg(format!("CC={narrow}")),
            Target::PowerPc => {
                make.arg(format!("HOST_CC={narrow}")).arg("CROSS=powerpc-linux-gnu-")
            }
            _ => &mut make,
        };
        process::run(make.arg("HOST_CFLAGS=-O0")).map(drop)
    })?;
    let source = tree.join("src");
    let mut link = target.c_compiler();
    link.arg(format!("-DJIT_MODULES=\"{}\"", source.display())).arg("-I").arg(&source);
    link.arg(oracle("luajit.c")).arg(source.join("libluajit.a")).args(["-lm", "-ldl"]);
    Ok(link)
}
