//! Sources that are too big to commit: they overflow the short form of an operand.

use std::path::Path;

use anyhow::Result;

use crate::files;

/// A constructor with more blocks of 50 than SETLIST's C can count up to Lua 5.3. Runs of nil
/// take one instruction each, so the chunk is small enough for `corpora/`.
pub(super) fn long_list() -> String {
    format!("local list = {{ {}'last' }}\nprint(list[25601])\n", "nil,".repeat(25_600))
}

/// More constants than LOADK can index in any dialect, then names that come after them.
fn many_constants() -> String {
    let numbers: String = (0..263_000).map(|n| format!("{n}.5,")).collect();
    format!(
        "local list = {{ {numbers} }}\nlate = {{ field = 'text' }}\nprint(#list, late.field:upper())\n"
    )
}

/// More constants than fit an 8-bit operand, and then every use of a name.
fn late_names() -> String {
    let stores: String = (0..300).map(|n| format!("t.key{n} = {n}.5\n")).collect();
    format!(
        "local t = {{}}\n{stores}late = {{ field = 'text' }}\nprint(late.field:upper(), t.key299 + 0.25)\n"
    )
}

/// A branch over more instructions than Luau's 16-bit jumps can cross.
fn long_jump() -> String {
    format!("local n = tonumber('0')\nif n then\n{}end\nprint(n)\n", "n = n + 1\n".repeat(33_000))
}

/// A function that spans more lines than LuaJIT's two-byte line offsets can hold.
fn many_lines() -> String {
    format!("local n = tonumber('1'){}print(n)\n", "\n".repeat(70_000))
}

fn long_string() -> String {
    format!("local text = '{}'\nprint(#text, text:sub(1, 4))\n", "long".repeat(20_000))
}

/// Functions nested nearly as deep as the PUC and LuaJIT compilers allow.
fn deep_nesting() -> String {
    format!(
        "local n = tonumber('1')\n{}print(n){}\n",
        "local function f() ".repeat(150),
        " end f()".repeat(150)
    )
}

pub(super) fn write_sources(sources: &Path) -> Result<()> {
    let all = [
        ("deep-nesting", deep_nesting()),
        ("late-names", late_names()),
        ("long-jump", long_jump()),
        ("long-list", long_list()),
        ("long-string", long_string()),
        ("many-constants", many_constants()),
        ("many-lines", many_lines()),
    ];
    all.iter()
        .try_for_each(|(name, text)| files::write(&sources.join(format!("lua/{name}.lua")), text))
}
