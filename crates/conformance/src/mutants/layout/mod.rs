//! Takes compiler output for this machine apart, without luachunk's help.

mod lua5x;
mod luajit;
mod luau;
mod reader;

use anyhow::{Result, ensure};

use super::tree::Part;
use crate::reference::Reference;
use reader::Reader;

pub(super) fn read(reference: Reference, chunk: &[u8]) -> Result<Part> {
    let tree = Reader::read_all(chunk, |reader| match reference {
        Reference::Lua(minor, _) => lua5x::chunk(reader, minor),
        Reference::LuaJit(_) => luajit::chunk(reader),
        Reference::Luau(_) | Reference::LuauTimed => luau::chunk(reader),
    })?;
    ensure!(tree.encode() == chunk, "the chunk's tree is not written back as it was read");
    Ok(tree)
}

/// An instruction that jumps over the next `words`.
pub(super) fn jump_over(reference: Reference, words: u32) -> u32 {
    match reference {
        Reference::Lua(1, _) => 22 | (words + 131_071) << 14,
        Reference::Lua(2, _) => 23 | (words + 131_071) << 14,
        Reference::Lua(3, _) => 30 | (words + 131_071) << 14,
        Reference::Lua(..) => 56 | (words + 16_777_215) << 7,
        Reference::LuaJit(_) => 88 | (words + 0x8000) << 16,
        Reference::Luau(_) | Reference::LuauTimed => 23 | words << 16,
    }
}

/// How many of an instruction's low bits are its opcode.
pub(super) fn opcode_bits(reference: Reference) -> u32 {
    match reference {
        Reference::Lua(..=3, _) => 6,
        Reference::Lua(..) => 7,
        _ => 8,
    }
}
