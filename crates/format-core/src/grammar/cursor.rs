//! The input of a grammar, and what becomes of faults and anomalies in each mode.

use core::cell::RefCell;

use nom::error::ParseError;

use crate::input::{AnomalyLog, Origin};
use crate::parser::{Failure, Fault, Parsed, fault, truncated};
use crate::{AnomalyKind, ErrorKind, Field};

pub type Step<'a, M, T> = nom::IResult<Cursor<'a, M>, T, Fault>;

/// What a run of a grammar keeps.
pub trait Mode: Copy {
    const IS_QUICK: bool = false;
    const IS_EXACT: bool = false;

    fn note(self, _: AnomalyKind, _: Field, _at: &[u8], _found: i64) {}
}

/// Says only "sound" or "in doubt", and doubts whatever is odd. It may step past the end of the
/// input, where the next read fails, so its caller must check where it stops.
#[derive(Clone, Copy, Debug)]
pub struct Quick;

impl Mode for Quick {
    const IS_QUICK: bool = true;
}

/// Reads what [`Quick`] doubts. It alone locates faults and notes anomalies.
#[derive(Clone, Copy, Debug)]
pub struct Exact<'l> {
    pub log: &'l RefCell<AnomalyLog>,
    pub origin: Origin,
}

impl Mode for Exact<'_> {
    const IS_EXACT: bool = true;

    #[inline(never)]
    fn note(self, kind: AnomalyKind, field: Field, at: &[u8], found: i64) {
        self.log.borrow_mut().note(kind, field, self.origin.offset(at), found);
    }
}

/// For views, which decode what the pass has accepted.
#[derive(Clone, Copy, Debug)]
pub struct Checked;

impl Mode for Checked {}

/// Runs a parser on bytes that the pass has accepted, and moves past what it read.
#[inline(always)]
pub fn decode<'a, T>(
    rest: &mut &'a [u8],
    parser: impl Fn(Cursor<'a, Checked>) -> Step<'a, Checked, T>,
) -> Option<T> {
    let (after, value) = parser(Cursor::new(rest, 0, Checked)).ok()?;
    // A branch here would keep the caller's match on the value from joining the parser's own.
    *rest = &rest[after.at.min(rest.len())..];
    Some(value)
}

/// A position in some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a, M> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub mode: M,
}

impl<'a, M: Mode> Cursor<'a, M> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize, mode: M) -> Self {
        Self { bytes, at, mode }
    }

    /// The position as an index keeps it.
    #[inline(always)]
    pub fn position(self) -> u32 {
        self.at as u32
    }

    #[inline(always)]
    pub fn rest(self) -> &'a [u8] {
        self.bytes.get(self.at..).unwrap_or(&self.bytes[self.bytes.len()..])
    }

    /// The bytes from here to `end`.
    #[inline(always)]
    pub fn until(self, end: Self) -> &'a [u8] {
        self.bytes.get(self.at..end.at).unwrap_or_default()
    }

    #[inline(always)]
    pub fn moved_to(self, at: usize) -> Self {
        Self { at, ..self }
    }

    /// Lets nothing from `end` on be read. A quick run looks further, to load whole words.
    #[inline(always)]
    pub fn limited_to(self, end: usize) -> Self {
        let bytes = self.bytes.get(..end).filter(|_| !M::IS_QUICK);
        Self { bytes: bytes.unwrap_or(self.bytes), ..self }
    }

    #[inline(always)]
    pub fn peek(self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    #[inline(always)]
    pub fn peek_array<const N: usize>(self) -> Option<&'a [u8; N]> {
        // Put this way, a loop has one comparison left to make.
        if self.bytes.len() >= N && self.at <= self.bytes.len() - N {
            self.bytes[self.at..].first_chunk()
        } else {
            None
        }
    }

    /// A fault at this position.
    #[inline(always)]
    pub fn fault(self, kind: ErrorKind, field: Field) -> Failure {
        if M::IS_EXACT { fault(self.rest(), kind, field) } else { DOUBT }
    }

    /// An anomaly at this position.
    #[inline(always)]
    pub fn odd(self, kind: AnomalyKind, field: Field, found: i64) -> Result<(), Failure> {
        if M::IS_EXACT {
            self.mode.note(kind, field, self.rest(), found);
        }
        if M::IS_QUICK { Err(DOUBT) } else { Ok(()) }
    }

    /// Leaves what is rare to the other modes, which keeps its code out of the quick one.
    #[inline(always)]
    pub fn rare(self) -> Result<(), Failure> {
        if M::IS_QUICK { Err(DOUBT) } else { Ok(()) }
    }

    /// Runs a parser of slices here.
    #[inline(always)]
    pub fn apply<T>(self, parser: impl FnOnce(&'a [u8]) -> Parsed<'a, T>) -> Step<'a, M, T> {
        let (rest, value) = parser(self.rest())?;
        Ok((self.moved_to(self.bytes.len() - rest.len()), value))
    }

    /// The next eight bytes, the first one lowest.
    #[inline(always)]
    pub(super) fn peek_word(self) -> Option<u64> {
        self.peek_array().copied().map(u64::from_le_bytes)
    }

    #[inline(always)]
    pub(super) fn past(self, length: usize) -> Self {
        self.moved_to(self.at + length)
    }

    #[inline(always)]
    pub(super) fn truncated(self, wanted: u64, field: Field) -> Failure {
        if M::IS_EXACT { truncated(self.rest(), wanted, field) } else { DOUBT }
    }
}

/// A constant, so that failing keeps no value alive.
const DOUBT: Failure = nom::Err::Error(Fault::NOWHERE);

impl<M: Mode> ParseError<Cursor<'_, M>> for Fault {
    fn from_error_kind(input: Cursor<'_, M>, kind: nom::error::ErrorKind) -> Self {
        Self::from_error_kind(input.rest(), kind)
    }

    fn append(_: Cursor<'_, M>, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}
