//! Trying one candidate: how it turns out, and what it may cost.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::Chunk;

#[derive(Debug)]
pub(super) enum Hit<'a> {
    Plain(Box<Chunk<'a>>),
    /// A readable copy of a chunk whose strings are masked.
    Unmasked(Vec<u8>),
    Escaped(EscapedChunk),
}

/// How a candidate turned out.
pub(super) enum Attempt<'a> {
    Hit(Hit<'a>),
    Miss,
    /// The window must reach this far to tell.
    Needs(usize),
}

/// The place of one search in the window.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    /// The next candidate, or where to look for it from.
    pub at: usize,
    pub is_candidate: bool,
    /// How many bytes have left the window.
    pub dropped: u64,
}

impl Cursor {
    pub(super) fn move_to(&mut self, at: usize, is_candidate: bool) {
        (self.at, self.is_candidate) = (at, is_candidate);
    }

    /// Its place in the whole input.
    pub(super) fn passed(&self) -> u64 {
        self.dropped + self.at as u64
    }
}

/// Candidates that overlap could each read the same bytes again. Such work may start only while it
/// has stayed within a multiple of the bytes passed, so the whole is linear.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    left: i64,
}

impl Budget {
    const WORK_PER_BYTE: i64 = 16;

    pub(super) const fn starting_with(work: i64) -> Self {
        Self { left: work }
    }

    pub(super) fn allows_more(&self, passed: u64) -> bool {
        self.left + Self::WORK_PER_BYTE * passed as i64 > 0
    }

    pub(super) fn pay(&mut self, work: usize) {
        self.left -= work as i64;
    }
}

/// A chunk that was written as a Lua string literal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EscapedChunk {
    pub(super) offset: usize,
    pub(super) size: usize,
    pub(super) bytes: Vec<u8>,
}

impl EscapedChunk {
    /// Where the text of its first byte starts in the input.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The length of its text in the input.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The chunk with its escapes undone, ready to [`unmask`](crate::unmask) and [`parse`](crate::parse).
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
