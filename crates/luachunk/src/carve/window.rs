//! What the searches see, and how they read a candidate.

use alloc::boxed::Box;

use format_core::input::Settings;
use format_core::{Error, Field, Limits};

use crate::detect::read_as;
use crate::{Chunk, Format, Options};

/// What is searched for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wanted<'o> {
    pub options: Options<'o>,
    pub luau: bool,
}

impl<'o> Wanted<'o> {
    pub(super) fn includes(&self, format: Format) -> bool {
        self.options.format.map_or(self.luau || format != Format::Luau, |named| named == format)
    }

    pub(super) fn limits(&self) -> Limits {
        self.options.settings.limits
    }

    /// For a candidate at `start` that may take `reach` bytes.
    pub(super) fn settings(&self, start: usize, reach: usize) -> Settings<'o> {
        let limits = self.limits().with_max_size(reach.min(self.limits().max_size()));
        Settings { start, limits, any_signature: false, ..self.options.settings }
    }

    #[inline(never)]
    pub(super) fn read<'a>(
        &self,
        format: Format,
        input: &'a [u8],
        settings: &Settings<'_>,
    ) -> Result<Box<Chunk<'a>>, Error> {
        read_as(format, input, settings, self.options.version)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Window<'a, 'o> {
    pub bytes: &'a [u8],
    pub wanted: &'o Wanted<'o>,
    /// More bytes follow.
    pub is_partial: bool,
    /// The window's own start means nothing, so each chunk's offsets count from the chunk.
    pub is_of_stream: bool,
}

impl<'a> Window<'a, '_> {
    pub(super) fn max_size(&self) -> usize {
        self.wanted.limits().max_size()
    }

    /// The part before `end`.
    pub(super) fn until(&self, end: usize) -> Self {
        let bytes = &self.bytes[..self.bytes.len().min(end)];
        Self { bytes, is_partial: self.is_partial || end < self.bytes.len(), ..*self }
    }

    /// Reads at most `reach` bytes from `at`.
    pub(super) fn read(
        &self,
        format: Format,
        at: usize,
        reach: usize,
    ) -> Result<Box<Chunk<'a>>, Miss> {
        self.read_by(at, reach, |input, settings| self.wanted.read(format, input, settings))
    }

    #[inline(always)]
    pub(super) fn read_by<T>(
        &self,
        at: usize,
        reach: usize,
        read: impl FnOnce(&'a [u8], &Settings<'_>) -> Result<T, Error>,
    ) -> Result<T, Miss> {
        let base = self.base(at);
        read(&self.bytes[base..], &self.wanted.settings(at - base, reach)).map_err(|error| Miss {
            offset: base + error.offset(),
            needed: self.needed(at, reach, error.needed_len()),
            field: error.field(),
        })
    }

    /// Where the offsets of a candidate at `at` count from.
    pub(super) fn base(&self, at: usize) -> usize {
        if self.is_of_stream { at } else { 0 }
    }

    /// Where the window must reach for a reading that needs `length`, if it can.
    pub(super) fn needed(&self, at: usize, reach: usize, length: Option<u64>) -> Option<usize> {
        let needed = usize::try_from(length?).ok()?.saturating_add(self.base(at));
        (self.is_partial && needed - at <= reach.min(self.max_size())).then_some(needed)
    }
}

/// A candidate that did not parse. Positions count from the window's start.
pub(super) struct Miss {
    pub offset: usize,
    /// Set if a window that reached this far might hold a chunk.
    pub needed: Option<usize>,
    pub field: Field,
}
