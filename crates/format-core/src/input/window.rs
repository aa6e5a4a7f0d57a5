//! Where a chunk lies in its input, and how the caller wants it read.

use smallvec::SmallVec;

use super::{AnomalyLog, Rivals};
use crate::parser::{Fault, locate};
use crate::{Error, ErrorKind, Limits, OpcodeMap, Str};

/// The address of the input's first byte. With it, any borrowed slice knows its own offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin(usize);

impl Origin {
    #[inline]
    pub fn offset(self, part: &[u8]) -> usize {
        part.as_ptr().addr().wrapping_sub(self.0)
    }

    #[inline]
    pub fn string(self, bytes: &[u8]) -> Str<'_> {
        Str { bytes, origin: self }
    }
}

/// The options that every format takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'o> {
    pub limits: Limits,
    pub opcode_map: Option<&'o OpcodeMap>,
    /// Where the chunk starts in the input.
    pub start: usize,
    /// Read the chunk whatever its signature is.
    pub any_signature: bool,
    /// The reading will probably fail, so PUC Lua and LuaJIT spare it the list of anomalies. A chunk
    /// that has any shows one in their place, and must be read again.
    pub is_trial: bool,
}

impl<'o> Settings<'o> {
    /// The caller's map for PUC Lua or LuaJIT. A multiplier is meant for the Luau in a mixed batch.
    #[inline]
    pub fn map_unless_multiplied(&self) -> Option<&'o OpcodeMap> {
        self.opcode_map.filter(|map| map.rest_multiplier <= 1)
    }

    /// Fills an unread `chunk` whose signature may not be `stock`. A changed one may have another
    /// length, so `read` is given each. Bytes of a signature can pass for a header, so the reading of
    /// the greatest `size` wins.
    #[cold]
    pub fn read_past_any_signature<T: Clone>(
        &self,
        chunk: &mut T,
        input: &[u8],
        stock: &[u8],
        parts: fn(&mut T) -> (usize, &mut AnomalyLog),
        read: &dyn Fn(usize, &mut T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const LONGEST_SIGNATURE: usize = 16;
        let mut rivals = Rivals::default();
        let mut read = |signature| {
            let mut copy = chunk.clone();
            let outcome = read(signature, &mut copy);
            rivals.note(&outcome);
            outcome.map(|()| copy)
        };
        let input = input.get(self.start..).unwrap_or_default();
        let mut best = read(stock.len());
        if best.is_ok() && input.starts_with(stock) {
            return best.map(|best| *chunk = best);
        }
        for length in (0..=LONGEST_SIGNATURE).filter(|&length| length != stock.len()) {
            best = match (best, read(length)) {
                (Ok(mut chunk), Ok(mut other)) => {
                    Ok(if parts(&mut other).0 > parts(&mut chunk).0 { other } else { chunk })
                }
                (_, Ok(other)) => Ok(other),
                (Err(error), Err(other))
                    if other.progress() > self.start + 3 * LONGEST_SIGNATURE =>
                {
                    Err(error.or_further(other))
                }
                (best, Err(_)) => best,
            };
        }
        *chunk = best?;
        parts(chunk).1.rivals.add(rivals);
        Ok(())
    }
}

/// The bytes in which a chunk must lie: from its start to the end of the input or the size limit.
#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    pub bytes: &'a [u8],
    pub origin: Origin,
    /// The length of the input from the chunk's start.
    available: usize,
}

impl<'a> Window<'a> {
    #[inline]
    pub fn new(input: &'a [u8], settings: &Settings<'_>) -> Self {
        let rest = &input[settings.start.min(input.len())..];
        let bytes = &rest[..rest.len().min(settings.limits.max_size())];
        Self { bytes, origin: Origin(input.as_ptr().addr()), available: rest.len() }
    }

    /// Where the chunk starts in the input.
    #[inline]
    pub fn start(&self) -> usize {
        self.origin.offset(self.bytes)
    }

    /// Where `rest`, a part of the window, starts in it.
    #[inline(always)]
    pub fn position(&self, rest: &[u8]) -> u32 {
        rest.as_ptr().addr().wrapping_sub(self.bytes.as_ptr().addr()) as u32
    }

    /// The bytes from an indexed position on.
    #[inline(always)]
    pub fn from(&self, position: u32) -> &'a [u8] {
        self.bytes.get(position as usize..).unwrap_or_default()
    }

    /// `length` bytes from an indexed position.
    #[inline(always)]
    pub fn part(&self, position: u32, length: usize) -> &'a [u8] {
        self.from(position).get(..length).unwrap_or_default()
    }

    /// Ends the window where the chunk turned out to end.
    #[inline]
    pub fn close(&mut self, end: u32) {
        self.bytes = self.part(0, end as usize);
    }

    /// The number of input bytes after the window.
    #[inline]
    pub fn trailing(&self) -> usize {
        self.available - self.bytes.len()
    }

    #[cold]
    pub fn error(&self, failure: nom::Err<Fault>, limits: &Limits) -> Error {
        let error = locate(failure, self.bytes, self.start());
        match error.kind() {
            ErrorKind::Truncated if self.trailing() > 0 => {
                Error::new(ErrorKind::TooLarge, error.field(), error.offset())
                    .with_found(limits.max_size() as u32)
            }
            ErrorKind::TooDeep => error.with_found(limits.max_depth()),
            ErrorKind::TooManyFunctions => error.with_found(limits.max_functions()),
            _ => error,
        }
    }
}

/// How many more index entries to make room for once a chunk outgrows its inline index: enough
/// for most real code in one allocation, and little when a huge input follows a small chunk.
#[inline]
pub fn expected_functions(rest: &[u8]) -> usize {
    (rest.len() / 192).clamp(1, 1024)
}

/// Adds a few blank entries for the functions of `rest`, unless the limits allow no more, and gives
/// all. Filling slots is much quicker than pushing entries one by one.
#[inline(never)]
pub fn add_slots<'e, T: Copy + Default>(
    entries: &'e mut SmallVec<[T; 8]>,
    rest: &[u8],
    limits: &Limits,
) -> &'e mut [T] {
    const STEP: usize = 8;
    if entries.is_empty() {
        *entries = SmallVec::from_buf([T::default(); STEP]);
    } else {
        if entries.len() == entries.inline_size() {
            entries.reserve_exact(expected_functions(rest).next_multiple_of(STEP));
        }
        entries.resize(entries.len() + STEP, T::default());
    }
    entries.truncate(limits.max_functions() as usize);
    entries
}
