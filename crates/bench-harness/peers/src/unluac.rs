//! The parser of the `unluac` decompiler. Strings are taken as UTF-8, lossily, which spares it
//! guessing each one's encoding.

use unluac::decompile::DecompileDialect;
use unluac::parser::{
    self, ParseOptions, RawChunk, RawInstr, RawLiteralConst, RawProto, StringDecodeMode,
    StringEncoding,
};

use crate::{Dialect, Peer, sum};

pub struct Unluac;

impl Peer for Unluac {
    type Chunk = RawChunk;

    fn parse(_: Dialect, bytes: &[u8]) -> Option<RawChunk> {
        let options = ParseOptions {
            string_encoding: StringEncoding::Utf8,
            string_decode_mode: StringDecodeMode::Lossy,
            ..ParseOptions::default()
        };
        parser::parse_chunk_with_dialect(DecompileDialect::Auto, bytes, options).ok()
    }

    fn main_frame_size(chunk: &RawChunk) -> u8 {
        chunk.main.common.frame.max_stack_size
    }

    fn walk(dialect: Dialect, chunk: &RawChunk, bytes: &[u8]) -> u64 {
        function(dialect, &chunk.main, bytes)
    }
}

fn function(dialect: Dialect, proto: &RawProto, bytes: &[u8]) -> u64 {
    let (proto, debug) = (&proto.common, &proto.common.debug_info.common);
    let locals = debug.local_vars.iter().map(|local| {
        local.name.bytes.len() as u64 + u64::from(local.start_pc) + u64::from(local.end_pc)
    });
    sum([
        sum(proto.instructions.iter().map(|raw| instruction(dialect, raw, bytes))),
        sum(proto.constants.common.literals.iter().map(|value| constant(dialect, value))),
        sum(debug.line_info.iter().map(|&line| line.into())),
        sum(locals),
        sum(proto.children.iter().map(|child| function(dialect, child, bytes))),
    ])
}

fn instruction(dialect: Dialect, raw: &RawInstr, bytes: &[u8]) -> u64 {
    let (first, span) = (raw.origin.raw_word.unwrap_or(0) as u32, raw.origin.span);
    let mut total = dialect.fields(first);
    // An AUX word, a data word or an EXTRAARG is folded into the instruction before it.
    if let (8, Some(&second)) = (span.size, bytes[span.offset + 4..].first_chunk()) {
        let second = u32::from_le_bytes(second);
        total += match dialect {
            Dialect::Lua51 | Dialect::Luau => second.into(),
            _ => dialect.fields(second),
        };
    }
    total
}

fn constant(dialect: Dialect, value: &RawLiteralConst) -> u64 {
    match *value {
        RawLiteralConst::Boolean(value) => value.into(),
        RawLiteralConst::Integer(value) => dialect.integer(value),
        RawLiteralConst::Number(value) => value.to_bits(),
        RawLiteralConst::String(ref text) => text.bytes.len() as u64,
        RawLiteralConst::Int64(value) => value as u64,
        RawLiteralConst::UInt64(value) => value,
        RawLiteralConst::Complex { real, imag } => real.to_bits().wrapping_add(imag.to_bits()),
        RawLiteralConst::Nil | RawLiteralConst::Vector(_) => 0,
    }
}
