//! The search for PUC Lua and LuaJIT, by their signatures.

use core::iter::successors;

use format_core::Field;
use format_core::input::{Rivals, Settings};

use super::attempt::{Attempt, Budget, Cursor, Hit};
use super::evidence::is_convincing;
use super::noise;
use super::signature::{self, XIAOMI};
use super::window::{Miss, Window};
use crate::Format;
use crate::detect::read_as;

/// How far a candidate is followed before its looks count.
const NEAR: usize = 256 << 10;

#[derive(Clone, Debug)]
pub(super) struct Signed {
    /// Xiaomi's chunks are wanted too.
    masked: bool,
    budget: Budget,
    false_starts: usize,
}

impl Signed {
    pub(super) fn new(masked: bool) -> Self {
        Self { masked, budget: Budget::starting_with(1 << 26), false_starts: 0 }
    }

    pub(super) fn find(&self, window: &Window<'_, '_>, from: usize) -> Option<usize> {
        signature::find(window, from, self.masked)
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
        let mut is_followed = cursor.passed() == 0;
        let (hit, end) = loop {
            let seen = if is_followed { *window } else { window.until(at + NEAR) };
            let mut miss = match read(&seen, at, reach) {
                Ok((hit, length, rivals)) => match seen.needed(at, reach, rivals.needed_len()) {
                    None => break (hit, (at + length).max(seen.base(at) + rivals.offset)),
                    Some(needed) if is_followed => return Attempt::Needs(needed),
                    Some(_) => {
                        is_followed = true;
                        continue;
                    }
                },
                Err(miss) => miss,
            };
            if !is_followed && miss.needed > Some(at + NEAR) {
                match self.looks(window, at, miss.field, miss.offset) {
                    Looks::Real => {
                        is_followed = true;
                        continue;
                    }
                    Looks::False => miss.needed = None,
                    Looks::Needs(needed) => miss.needed = Some(needed),
                }
            }
            match miss.needed {
                Some(needed) => return Attempt::Needs(needed),
                None => break (None, miss.offset),
            }
        };
        // A signature that the window cuts short must be seen again.
        let searched = window.bytes.len().saturating_sub(XIAOMI.len()).max(at + 1);
        cursor.move_to(next.unwrap_or(searched), next.is_some());
        self.budget.pay(end.saturating_sub(cursor.at));
        self.false_starts += usize::from(hit.is_none());
        hit.map_or(Attempt::Miss, Attempt::Hit)
    }

    /// Following a false start through noise is dear. So among several of them, a candidate whose
    /// `field` at `offset` goes on for long is judged by its looks.
    #[inline(never)]
    fn looks(&self, window: &Window<'_, '_>, at: usize, field: Field, offset: usize) -> Looks {
        const PATIENCE: usize = 4;
        let near = &window.until(at + NEAR);
        let odd = noise::odd_place(&near.bytes[at..], field, offset - at);
        match odd.map(|odd| (at + odd, window.bytes[at + odd..].first_chunk())) {
            Some((_, Some(sample))) if noise::is_noise(sample) => {}
            Some((odd, None)) if window.is_partial => return Looks::Needs(odd + noise::SAMPLE),
            _ => return Looks::Real,
        }
        let wanted = PATIENCE.saturating_sub(self.false_starts);
        let later = successors(Some(at), |&last| self.find(near, last + 1)).skip(1);
        if later.take(wanted).count() == wanted {
            Looks::False
        } else if window.is_partial && near.bytes.len() < at + NEAR {
            Looks::Needs(at + NEAR)
        } else {
            Looks::Real
        }
    }
}

enum Looks {
    Real,
    False,
    /// The window must reach this far to tell.
    Needs(usize),
}

/// Gives the chunk if it is convincing, and in any case its length and rivals.
#[inline(always)]
fn read<'a>(
    window: &Window<'a, '_>,
    at: usize,
    reach: usize,
) -> Result<(Option<Hit<'a>>, usize, Rivals), Miss> {
    let wanted = window.wanted;
    let format = match window.bytes[at..] {
        [_, b'L', b'J', ..] => Format::LuaJit,
        #[cfg(feature = "lua5x")]
        ref rest if rest.starts_with(XIAOMI) => {
            let readable = window.read_by(at, reach, format_lua5x::unmask_chunk)?;
            let chunk = wanted.read(Format::Lua, &readable, &wanted.settings(0, reach));
            let (is_chunk, length) =
                (chunk.is_ok_and(|chunk| is_convincing(&chunk)), readable.len());
            return Ok((is_chunk.then_some(Hit::Unmasked(readable)), length, Rivals::default()));
        }
        _ => Format::Lua,
    };
    let mut chunk = window.read_by(
        at,
        reach,
        #[inline(always)]
        |input, settings| {
            read_as(
                format,
                input,
                &Settings { is_trial: true, ..*settings },
                wanted.options.version,
            )
        },
    )?;
    if !chunk.anomalies().is_empty() {
        chunk = window.read(format, at, reach)?;
    }
    let (length, rivals) = (chunk.bytes().len(), chunk.rivals());
    Ok((is_convincing(&chunk).then_some(Hit::Plain(chunk)), length, rivals))
}
