//! The reference listers.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::form::Form;
use crate::process;
use crate::reference::{Reference, Target};

/// A chunk, and the source that it was compiled from.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The source file.
    pub source: PathBuf,
    /// The chunk file.
    pub chunk: PathBuf,
}

/// The reference's listing of each chunk, with addresses masked, or `None` where it has no
/// lister for the form. `full` asks for `luac -l -l`, which only PUC Lua has.
pub fn reference_listings(
    form: &Form,
    files: &[Compiled],
    full: bool,
) -> Result<Option<Vec<Vec<u8>>>> {
    let chunks: Vec<&Path> = files.iter().map(|file| &*file.chunk).collect();
    let listings = match form.reference {
        Reference::Lua(minor @ 1..=4, Target::Host) => {
            chunks.iter().map(|chunk| luac(minor, chunk, full)).collect::<Result<_>>()?
        }
        Reference::LuaJit(_) if !full => {
            process::run_each(&mut form.reference.command("list")?, &chunks)?
        }
        // Luau lists only what it is compiling.
        Reference::Luau(Reference::NEWEST_LUAU) if !full => {
            let sources: Vec<&Path> = files.iter().map(|file| &*file.source).collect();
            process::run_each(&mut form.command("list")?, &sources)?
        }
        _ => return Ok(None),
    };
    Ok(Some(listings))
}

fn luac(minor: u8, chunk: &Path, full: bool) -> Result<Vec<u8>> {
    let mut command = Command::new(format!("luac5.{minor}"));
    command.args(["-p", "-l"]).args(full.then_some("-l")).arg(chunk);
    Ok(mask_addresses(&process::run(&mut command)?))
}

/// Replaces each function address in a `luac` listing by `0x0`. Constants are left alone.
pub fn mask_addresses(listing: &[u8]) -> Vec<u8> {
    const HEADINGS: [&[u8]; 5] =
        [b"main <", b"function <", b"constants (", b"locals (", b"upvalues ("];
    let mut masked = Vec::with_capacity(listing.len());
    for line in listing.split_inclusive(|&byte| byte == b'\n') {
        let has_address = HEADINGS.iter().any(|heading| line.starts_with(heading))
            || line
                .split(|&byte| byte == b'\t')
                .nth(3)
                .is_some_and(|name| name.trim_ascii() == b"CLOSURE");
        match has_address.then(|| line.windows(2).rposition(|pair| pair == b"0x")).flatten() {
            Some(start) => {
                let digits =
                    line[start + 2..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
                masked.extend([&line[..start], b"0x0", &line[start + 2 + digits..]].concat());
            }
            None => masked.extend(line),
        }
    }
    masked
}

#[cfg(test)]
mod tests {
    use super::mask_addresses;

    #[test]
    fn masks_addresses_and_keeps_constants() {
        let listing = "main <a.lua:0,0> (3 instructions at 0x55d0c0a1)\n\
                       \t1\t[1]\tCLOSURE  \t0 0\t; 0x55d0c0b2\n\
                       \t2\t[1]\tLOADK    \t1 0\t; \"0x55d0\"\n\
                       constants (1) for 0x55d0c0a1:\n";
        let expected = listing.replace("0x55d0c0a1", "0x0").replace("0x55d0c0b2", "0x0");
        assert_eq!(mask_addresses(listing.as_bytes()), expected.as_bytes());
    }
}
