//! `luac-parser`. It drops the lines of Lua 5.4, LuaJIT and Luau, and LuaJIT's locals, so its walk
//! has none of those to visit.

use luac_parser::{LuaChunk, LuaConstant, LuaNumber};

use crate::{Dialect, Peer, sum};

pub struct LuacParser;

impl Peer for LuacParser {
    type Chunk = LuaChunk;

    fn parse(dialect: Dialect, bytes: &[u8]) -> Option<LuaChunk> {
        match dialect {
            Dialect::Luau => Some(luac_parser::luau::bytecode(bytes).ok()?.1),
            _ => Some(luac_parser::lua_bytecode(bytes).ok()?.1.main_chunk),
        }
    }

    fn main_frame_size(chunk: &LuaChunk) -> u8 {
        chunk.max_stack
    }

    fn walk(dialect: Dialect, chunk: &LuaChunk, _: &[u8]) -> u64 {
        function(dialect, chunk)
    }
}

fn function(dialect: Dialect, chunk: &LuaChunk) -> u64 {
    // For Lua 5.4 these are only the few absolute lines.
    let lines = if dialect == Dialect::Lua54 { &[][..] } else { &chunk.source_lines };
    sum([
        code(dialect, &chunk.instructions),
        sum(chunk.constants.iter().map(|value| constant(dialect, value))),
        sum(chunk.num_constants.iter().map(|&value| number(dialect, value))),
        sum(lines.iter().map(|&(line, _)| line.into())),
        sum(chunk
            .locals
            .iter()
            .map(|local| local.name.len() as u64 + local.start_pc + local.end_pc)),
        sum(chunk.prototypes.iter().map(|child| function(dialect, child))),
    ])
}

fn code(dialect: Dialect, words: &[u32]) -> u64 {
    let (mut total, mut words) = (0, words.iter().copied());
    while let Some(word) = words.next() {
        total += dialect.fields(word);
        if dialect.has_second_word(word) {
            total += words.next().map_or(0, u64::from);
        }
    }
    total
}

fn constant(dialect: Dialect, value: &LuaConstant) -> u64 {
    match value {
        LuaConstant::Bool(value) => u64::from(*value),
        LuaConstant::Number(value) => number(dialect, *value),
        LuaConstant::String(text) => text.len() as u64,
        LuaConstant::Table(table) if dialect == Dialect::LuaJit => {
            let entries = table.hash.iter().flat_map(|(key, value)| [key, value]);
            sum(table.array.iter().chain(entries).map(|value| constant(dialect, value)))
        }
        _ => 0,
    }
}

fn number(dialect: Dialect, value: LuaNumber) -> u64 {
    match value {
        LuaNumber::Integer(value) => dialect.integer(value),
        LuaNumber::Float(value) => value.to_bits(),
    }
}
