//! A source that uses every opcode, and its stock chunks, which are twins that nobody need supply.
//!
//! `just opcodes statistics` compiles the chunks.

use alloc::string::String;
use core::fmt::Write;

use super::routine::hash;
use super::sample::Script;
use super::twins::Twin;
use super::vocabulary::Vocabulary;
use crate::{Format, Version};

/// A small function on each line, so that one that a compiler writes differently costs little.
/// `@` stands for a string by which it is known. A line that ends in `--[...]` is only for the
/// dialects named there, and their later versions.
const BODY: &str = include_str!("body.lua");
const MARK: &[u8] = b"luachunk probe a0";

/// A Lua source for a private compiler of `version`, which makes it write every opcode that a
/// source can. Given that chunk, a [`Solver`](super::Solver) needs no twin to be sure of them.
///
/// Running the source does nothing. From Lua 5.2 on and in Luau it ends in up to 2 MB of numbers,
/// which only the opcodes for very large functions need.
pub fn probe(version: Version) -> String {
    let mut source = short_probe(version);
    let constants = match (version.format(), version.name()) {
        (Format::Luau, _) => 1 << 15,
        (Format::Lua, "5.2" | "5.3") => 1 << 18,
        (Format::Lua, name) if name >= "5.4" => 1 << 17,
        _ => return source,
    };
    source +=
        "\n-- The rest is only for the opcodes of very large functions, and may be cut off.\n";
    // Only Luau has an opcode for long jumps.
    let block = if version.format() == Format::Luau { "while t.more do" } else { "do" };
    let _ = write!(source, "probe.large = function(t)\n  {block} t.list = {{");
    for n in 0..constants + 4 {
        let _ = write!(source, "{}{},", if n % 16 == 0 { "\n" } else { "" }, 100_000 + n);
    }
    source + "\n  } end\nend\n"
}

/// The probe without its long end.
pub fn short_probe(version: Version) -> String {
    let number: u8 = version.name().replace('.', "").parse().unwrap_or(0);
    let has = |dialect: &str| {
        let (format, since) = dialect.split_at(dialect.trim_end_matches(char::is_numeric).len());
        let format = Format::from_name(if format == "jit" { "luajit" } else { format });
        format == Some(version.format()) && number >= since.parse().unwrap_or(0)
    };
    let mut source = alloc::format!(
        "-- Compile this with the private compiler of {version}, and give the chunk to `luachunk opcodes`.\n"
    );
    source += "local probe = {\n";
    // A name is settled by two functions.
    for copy in ['a', 'b'] {
        for (index, line) in BODY.lines().enumerate() {
            let (code, dialects) = line.split_once(" --[").unwrap_or((line, ""));
            if dialects.is_empty() || dialects.trim_end_matches(']').split(' ').any(has) {
                let name = alloc::format!("\"luachunk probe {copy}{index}\"");
                let _ = writeln!(source, "  {},", code.replace('@', &name));
            }
        }
    }
    source + "}\n"
}

/// The stock probe that suits the dialect best, if one of the scripts is a probe.
pub(super) fn twins(vocabulary: &Vocabulary, scripts: &[Script]) -> Option<Twin> {
    let mut routines = scripts.iter().flat_map(|script| &script.routines);
    routines.find(|routine| routine.strings.contains(&hash(MARK)))?;
    let chunk: &[u8] = match (vocabulary.format(), vocabulary.version.name()) {
        (Format::Lua, "5.1") => include_bytes!("lua51.luac"),
        (Format::Lua, "5.2") => include_bytes!("lua52.luac"),
        (Format::Lua, "5.3") => include_bytes!("lua53.luac"),
        (Format::Lua, "5.4") => include_bytes!("lua54.luac"),
        (Format::Lua, "5.5") => include_bytes!("lua55.luac"),
        (Format::LuaJit, _) => include_bytes!("luajit.luac"),
        (Format::Luau, _) => include_bytes!("luau13.luac"),
        _ => return None,
    };
    Some(Twin::new(&crate::parse(chunk).ok()?))
}
