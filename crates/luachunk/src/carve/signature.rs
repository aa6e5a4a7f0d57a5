//! Finds the signatures of PUC Lua, Xiaomi's Lua and LuaJIT, all in one pass.

use format_core::grammar::Pair;

use super::window::Window;
use crate::Format;
use crate::detect::signed_format;

pub(super) const XIAOMI: &[u8] = b"\x1bFate/Z\x1b";

/// The format whose signature and version `bytes` start with.
#[inline(always)]
pub(super) fn format_of(window: &Window<'_, '_>, bytes: &[u8]) -> Option<Format> {
    let format = match bytes {
        [0x1B, b'L', b'u', b'a', 0x50..=0x55, ..] => Some(Format::Lua),
        // Private builds of LuaJIT have versions of their own.
        [0x1B, b'L', b'J', ..] => Some(Format::LuaJit),
        _ if bytes.starts_with(XIAOMI) => Some(Format::Lua),
        _ => window.wanted.options.version.and(signed_format(bytes)),
    };
    format.filter(|&format| window.wanted.includes(format))
}

/// The first wanted signature from `from` on. Xiaomi's counts if `masked` is set.
pub(super) fn find(window: &Window<'_, '_>, from: usize, masked: bool) -> Option<usize> {
    let mut rest = window.bytes.get(from..)?;
    loop {
        rest = Pair::<0x1B, b'F', b'L'>::find(rest)?;
        if format_of(window, rest).is_some() && (masked || !rest.starts_with(XIAOMI)) {
            return Some(window.bytes.len() - rest.len());
        }
        rest = &rest[1..];
    }
}
