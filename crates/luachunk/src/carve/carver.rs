//! The settings of carving, and carving a slice.

use core::iter::FusedIterator;

use format_core::Limits;

use super::attempt::{EscapedChunk, Hit};
use super::search::{Search, Spellings, Step};
use super::window::Wanted;
use crate::{Chunk, Options};

/// Finds the PUC Lua and LuaJIT chunks anywhere in `input`, in order.
///
/// A SIMD search finds each signature and a full parse decides. It takes linear time, whatever the
/// input is. A chunk inside a string of another chunk is found too. Xiaomi's chunks cannot be borrowed,
/// since their strings are masked: `Carver::carve_stream` finds those as well, and takes a slice.
///
/// ```
/// let chunk = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
/// let image = [&b"\xff\xff\x1bLJ\x02 is no chunk"[..], chunk, &[0xFF; 64]].concat();
///
/// let found: Vec<_> = luachunk::carve(&image).map(|c| (c.offset(), c.bytes().len())).collect();
/// assert_eq!(found, [(18, chunk.len())]);
/// ```
pub fn carve(input: &[u8]) -> Carve<'_, 'static> {
    Carver::new().carve(input)
}

/// How to [`carve`].
#[derive(Clone, Copy, Debug)]
pub struct Carver<'o> {
    pub(super) wanted: Wanted<'o>,
    pub(super) escaped: bool,
}

impl Default for Carver<'_> {
    fn default() -> Self {
        let options = Options::new().with_limits(Self::LIMITS);
        Self { wanted: Wanted { options, luau: false }, escaped: false }
    }
}

impl<'o> Carver<'o> {
    /// The default limits, under which a chunk is at most 32 MiB. When carving a stream, any false
    /// start may have to be followed that far.
    pub const LIMITS: Limits = Limits::new().with_max_size(32 << 20);

    /// The settings of [`carve`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads candidates with these options and their limits. A named format is the only one that is
    /// searched for, still by its stock signature.
    #[must_use]
    pub fn with_options(self, options: Options<'o>) -> Self {
        Self { wanted: Wanted { options, ..self.wanted }, ..self }
    }

    /// Also searches for Luau. It has no signature, so the search is slower, and a chunk that does
    /// not start with names must pass the verifier.
    #[must_use]
    pub fn with_luau(self, luau: bool) -> Self {
        Self { wanted: Wanted { luau, ..self.wanted }, ..self }
    }

    /// Makes [`carve_stream`](Self::carve_stream) also find what
    /// [`carve_escaped`](Self::carve_escaped) does.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn with_escaped(self, escaped: bool) -> Self {
        Self { escaped, ..self }
    }

    /// The chunks in `input`, in order. Their offsets count from its start.
    pub fn carve<'a>(&self, input: &'a [u8]) -> Carve<'a, 'o> {
        Carve {
            input,
            search: Search::new(self.wanted, Spellings { plain: true, ..Spellings::default() }),
        }
    }

    /// The chunks that `input` spells as Lua string literals, such as `"\27\76\117\97..."`.
    pub fn carve_escaped<'a>(&self, input: &'a [u8]) -> CarveEscaped<'a, 'o> {
        CarveEscaped {
            input,
            search: Search::new(self.wanted, Spellings { escaped: true, ..Spellings::default() }),
        }
    }
}

/// The chunks inside a slice.
#[derive(Clone, Debug)]
pub struct Carve<'a, 'o> {
    input: &'a [u8],
    search: Search<'o>,
}

impl<'a> Iterator for Carve<'a, '_> {
    type Item = Chunk<'a>;

    fn next(&mut self) -> Option<Chunk<'a>> {
        match self.search.step(self.input, None, u64::MAX) {
            Step::Found(_, Hit::Plain(chunk)) => Some(*chunk),
            _ => None,
        }
    }
}

impl FusedIterator for Carve<'_, '_> {}

/// The chunks that a slice spells as Lua string literals.
#[derive(Clone, Debug)]
pub struct CarveEscaped<'a, 'o> {
    input: &'a [u8],
    search: Search<'o>,
}

impl Iterator for CarveEscaped<'_, '_> {
    type Item = EscapedChunk;

    fn next(&mut self) -> Option<EscapedChunk> {
        match self.search.step(self.input, None, u64::MAX) {
            Step::Found(_, Hit::Escaped(chunk)) => Some(chunk),
            _ => None,
        }
    }
}

impl FusedIterator for CarveEscaped<'_, '_> {}
