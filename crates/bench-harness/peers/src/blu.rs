//! `blu-bytecode`. Its only loader also validates the code.

use blu_bytecode::{Chunk, Constant, LineInfo, LoadLimits, Prototype};

use crate::{Dialect, Peer, sum};

pub struct Blu;

impl Peer for Blu {
    type Chunk = Chunk;

    fn parse(_: Dialect, bytes: &[u8]) -> Option<Chunk> {
        blu_bytecode::load(bytes, LoadLimits::default()).ok()
    }

    fn main_frame_size(chunk: &Chunk) -> u8 {
        chunk.prototypes[chunk.main].max_stack_size
    }

    fn walk(_: Dialect, chunk: &Chunk, _: &[u8]) -> u64 {
        sum(chunk.prototypes.iter().map(|prototype| function(chunk, prototype)))
    }
}

fn function(chunk: &Chunk, prototype: &Prototype) -> u64 {
    let length = |string: usize| chunk.strings[string].len() as u64;
    let code = prototype.instructions.iter().map(|instruction| {
        Dialect::Luau.fields(instruction.word()) + u64::from(instruction.aux().unwrap_or(0))
    });
    let constants = prototype.constants.iter().map(|constant| match *constant {
        Constant::Boolean(value) => value.into(),
        Constant::Number(value) => value.to_bits(),
        Constant::Integer(value) => value as u64,
        Constant::String(string) => length(string),
        _ => 0,
    });
    let locals = prototype.debug_info.iter().flat_map(|debug| &debug.locals).map(|local| {
        local.name.map_or(0, length) + u64::from(local.start_pc) + u64::from(local.end_pc)
    });
    sum([sum(code), sum(constants), prototype.line_info.as_ref().map_or(0, lines), sum(locals)])
}

fn lines(info: &LineInfo) -> u64 {
    let (mut total, mut base, mut offset) = (0, 0, 0u8);
    for (deltas, step) in info.deltas.chunks(1 << info.gap_log2).zip(&info.absolute_deltas) {
        base += step;
        for delta in deltas {
            offset = offset.wrapping_add(*delta);
            total += base as u64 + u64::from(offset);
        }
    }
    total
}
