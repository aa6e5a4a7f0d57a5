//! The large corpus: real programs from Debian and npm, kept outside git.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{files, process};

const DEBIAN: [&str; 4] = ["nmap-common", "prosody", "luarocks", "lua-penlight"];

const NPM: [&str; 8] = [
    "@rbxts-js/react-reconciler@17.3.7-ts.1",
    "@rbxts-js/react@17.3.7-ts.1",
    "@rbxts-js/shared@17.3.7-ts.1",
    "@rbxts-js/react-roblox@17.3.7-ts.1",
    "@rbxts-js/react-devtools-shared@17.3.7-ts.1",
    "@rbxts/sift@0.0.9",
    "@rbxts/jecs@0.11.0",
    "@rbxts/vide@0.6.1",
];

/// Puts the Lua sources in `sources/lua` and the Luau ones in `sources/luau`.
pub(super) fn download(sources: &Path) -> Result<()> {
    for package in DEBIAN {
        let unpacked =
            fetch(Command::new("apt-get").args(["download", package]), |archive, folder| {
                process::run(Command::new("dpkg-deb").arg("-x").arg(archive).arg(folder))
            })?;
        keep_sources(&unpacked.join("usr"), &sources.join("lua").join(package))?;
    }
    for package in NPM {
        let unpacked =
            fetch(Command::new("npm").args(["pack", "--silent", package]), |archive, folder| {
                process::run(Command::new("tar").arg("-xzf").arg(archive).arg("-C").arg(folder))
            })?;
        let name = package.split(['/', '@']).nth(2).unwrap_or(package);
        keep_sources(&unpacked.join("package"), &sources.join("luau").join(name))?;
    }
    Ok(())
}

/// Runs a command that downloads one archive, and returns the folder that it is unpacked in.
fn fetch(
    download: &mut Command,
    unpack: impl Fn(&Path, &Path) -> Result<Vec<u8>>,
) -> Result<PathBuf> {
    let folder = files::cache().join("download");
    files::empty_folder(&folder)?;
    process::run(download.current_dir(&folder))?;
    for archive in files::below(&folder)? {
        unpack(&archive, &folder)?;
    }
    Ok(folder)
}

fn keep_sources(from: &Path, to: &Path) -> Result<()> {
    for source in files::with_extension(from, &["lua", "luau", "nse"])? {
        files::write(&to.join(source.strip_prefix(from)?), files::read(&source)?)?;
    }
    Ok(())
}
