//! The search for PUC Lua and LuaJIT, by their signatures.

use core::iter::successors;

use memchr::memchr_iter;

use super::attempt::{Attempt, Budget, Cursor, Hit};
use super::evidence::is_convincing;
use super::noise;
use super::window::{Miss, Window};
use crate::Format;
use crate::detect::signed_format;

const ESC: u8 = 0x1B;
const XIAOMI: &[u8] = b"\x1bFate/Z\x1b";

/// A candidate that parses: the chunk if it is convincing, and its length in any case.
type Read<'a> = (Option<Hit<'a>>, usize);

#[derive(Clone, Debug)]
pub(super) struct Signed {
    /// Xiaomi's chunks are wanted too.
    masked: bool,
    budget: Budget,
    false_starts: usize,
}

/// The format whose signature and version `bytes` start with.
pub(super) fn format_of(window: &Window<'_, '_>, bytes: &[u8]) -> Option<Format> {
    let format = match bytes {
        // Private builds of LuaJIT have versions of their own.
        [0x1B, b'L', b'J', ..] | [0x1B, b'L', b'u', b'a', 0x50..=0x55, ..] => signed_format(bytes),
        _ if bytes.starts_with(XIAOMI) => Some(Format::Lua),
        _ => window.wanted.options.version.and(signed_format(bytes)),
    };
    format.filter(|&format| window.wanted.includes(format))
}

impl Signed {
    pub(super) fn new(masked: bool) -> Self {
        Self { masked, budget: Budget::starting_with(1 << 26), false_starts: 0 }
    }

    /// A search for each signature by `memmem` would take a pass for each.
    pub(super) fn find(&self, window: &Window<'_, '_>, mut from: usize) -> Option<usize> {
        const BLOCK: usize = 128;
        // `L` and `F` differ only in these bits.
        let is_start = |first: u8, second: u8| (first == ESC) & (second | 0x0A == b'L' | 0x0A);
        let bytes = window.bytes;
        loop {
            let end = bytes.len().min(from + BLOCK);
            let mut escapes = memchr_iter(ESC, bytes.get(from..end).filter(|_| from < end)?);
            let is_signed = |at: &usize| {
                let rest = &bytes[from + at..];
                format_of(window, rest).is_some() && (self.masked || !rest.starts_with(XIAOMI))
            };
            if let Some(at) = escapes.find(is_signed) {
                return Some(from + at);
            }
            from = end;
            // Without a branch for each byte, this becomes vector instructions.
            while let Some(block) = bytes[from..].first_chunk::<{ BLOCK + 1 }>()
                && !(0..BLOCK).fold(false, |any, at| any | is_start(block[at], block[at + 1]))
            {
                from += BLOCK;
            }
        }
    }

    /// Reading up to the next signature is free, so only a chunk that holds one needs the budget.
    pub(super) fn attempt<'a>(
        &mut self,
        window: &Window<'a, '_>,
        cursor: &mut Cursor,
    ) -> Attempt<'a> {
        let at = cursor.at;
        let next = self.find(window, at + 1);
        let reach = next
            .filter(|_| !self.budget.allows_more(cursor.passed()))
            .map_or(usize::MAX, |next| next - at);
        // A file that is one chunk is found whatever it looks like.
        let read = if cursor.passed() == 0 { Self::read } else { Self::read_unless_noise };
        let (hit, end) = match read(self, window, at, reach) {
            Ok((hit, length)) => (hit, at + length),
            Err(Miss { needed: Some(needed), .. }) => return Attempt::Needs(needed),
            Err(miss) => (None, miss.offset),
        };
        // A signature that the window cuts short must be seen again.
        let searched = window.bytes.len().saturating_sub(XIAOMI.len()).max(at + 1);
        cursor.move_to(next.unwrap_or(searched), next.is_some());
        self.budget.pay(end.saturating_sub(cursor.at));
        self.false_starts += usize::from(hit.is_none());
        hit.map_or(Attempt::Miss, Attempt::Hit)
    }

    fn read<'a>(&self, window: &Window<'a, '_>, at: usize, reach: usize) -> Result<Read<'a>, Miss> {
        #[cfg(feature = "lua5x")]
        if window.bytes[at..].starts_with(XIAOMI) {
            let readable = window.read_by(at, reach, format_lua5x::unmask_chunk)?;
            let chunk =
                window.wanted.read(Format::Lua, &readable, &window.wanted.settings(0, reach));
            let (is_chunk, length) =
                (chunk.is_ok_and(|chunk| is_convincing(&chunk)), readable.len());
            return Ok((is_chunk.then_some(Hit::Unmasked(readable)), length));
        }
        let chunk =
            window.read(signed_format(&window.bytes[at..]).unwrap_or(Format::Lua), at, reach)?;
        let length = chunk.bytes().len();
        Ok((is_convincing(&chunk).then_some(Hit::Plain(chunk)), length))
    }

    /// Following a false start through noise is dear. So among several of them, a candidate that goes
    /// on for long is judged by its looks.
    fn read_unless_noise<'a>(
        &self,
        window: &Window<'a, '_>,
        at: usize,
        reach: usize,
    ) -> Result<Read<'a>, Miss> {
        const PATIENCE: usize = 4;
        const NEAR: usize = 256 << 10;
        let end = window.bytes.len().min(at + NEAR);
        let is_partial = window.is_partial || end < window.bytes.len();
        let near = &Window { bytes: &window.bytes[..end], is_partial, ..*window };
        let miss = match self.read(near, at, reach) {
            Err(miss) if miss.needed.is_some_and(|needed| needed > at + NEAR) => miss,
            outcome => return outcome,
        };
        let odd = noise::odd_place(&near.bytes[at..], miss.error.field(), miss.offset - at);
        match odd.map(|odd| (at + odd, window.bytes[at + odd..].first_chunk())) {
            Some((_, Some(sample))) if noise::is_noise(sample) => {}
            Some((odd, None)) if window.is_partial => {
                return Err(Miss { needed: Some(odd + noise::SAMPLE), ..miss });
            }
            _ => return self.read(window, at, reach),
        }
        let wanted = PATIENCE.saturating_sub(self.false_starts);
        let later = successors(Some(at), |&last| self.find(near, last + 1)).skip(1);
        if later.take(wanted).count() == wanted {
            Err(Miss { needed: None, ..miss })
        } else if window.is_partial && end < at + NEAR {
            Err(Miss { needed: Some(at + NEAR), ..miss })
        } else {
            self.read(window, at, reach)
        }
    }
}
