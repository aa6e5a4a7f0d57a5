//! Runs the searches side by side over a window, and tries their candidates in order.

use format_core::input::Settings;
use format_core::{Error, Limits};

use super::{Carver, EscapedChunk, escaped, signed};
use crate::detect::read_as;
use crate::{Chunk, Format};

/// The most bytes that a search looks at to name a candidate.
const GLIMPSE: usize = 64;

#[derive(Debug)]
#[allow(clippy::large_enum_variant)] // It is only ever returned.
pub(super) enum Hit<'a> {
    Plain(Chunk<'a>),
    Escaped(EscapedChunk),
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant)]
pub(super) enum Step<'a> {
    Found(usize, Hit<'a>),
    /// The search needs the window from `keep` on, and at least up to `needed`.
    Starved {
        keep: usize,
        needed: usize,
    },
    Done,
}

/// How a candidate turned out.
#[allow(clippy::large_enum_variant)]
pub(super) enum Attempt<'a> {
    Hit(Hit<'a>),
    Miss,
    /// The window must reach this far to tell.
    Needs(usize),
}

/// The place of one search in the window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The next candidate, or where to look for it from.
    pub at: usize,
    pub is_candidate: bool,
    /// Candidates that overlap could each read the same bytes again. Such work is paid from this,
    /// which grows with the bytes passed, so the whole stays linear.
    pub credit: u64,
}

impl Cursor {
    pub(super) const FIRST_CREDIT: u64 = 1 << 26;
    const CREDIT_PER_BYTE: u64 = 16;

    fn new(enabled: bool) -> Option<Self> {
        enabled.then_some(Self { at: 0, is_candidate: false, credit: Self::FIRST_CREDIT })
    }

    pub(super) fn move_to(&mut self, at: usize, is_candidate: bool) {
        let earned = at.saturating_sub(self.at) as u64 * Self::CREDIT_PER_BYTE;
        *self = Self { at, is_candidate, credit: self.credit.saturating_add(earned) };
    }

    pub(super) fn pay(&mut self, work: usize) {
        self.credit = self.credit.saturating_sub(work as u64);
    }

    /// How much work the credit allows.
    pub(super) fn allowance(&self) -> usize {
        self.credit.try_into().unwrap_or(usize::MAX)
    }
}

/// What the searches see.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window<'a, 'o> {
    pub bytes: &'a [u8],
    pub carver: Carver<'o>,
    /// More bytes follow.
    pub is_partial: bool,
    /// The window's own start means nothing, so each chunk's offsets count from the chunk.
    pub is_of_stream: bool,
}

impl<'a> Window<'a, '_> {
    pub(super) fn max_size(&self) -> usize {
        self.carver.options.settings.limits.max_size()
    }

    pub(super) fn wants(&self, format: Format) -> bool {
        self.carver.wants(format)
    }

    /// Reads at most `reach` bytes from `at`.
    pub(super) fn read(&self, format: Format, at: usize, reach: usize) -> Result<Chunk<'a>, Miss> {
        let base = if self.is_of_stream { at } else { 0 };
        let limits = self.carver.options.settings.limits.with_max_size(reach.min(self.max_size()));
        self.carver.read(format, &self.bytes[base..], at - base, limits).map_err(|error| {
            let needed = error.needed_len().and_then(|length| usize::try_from(length).ok());
            let needed = needed.map(|length| length.saturating_add(base));
            let needed =
                needed.filter(|needed| self.is_partial && needed - at <= limits.max_size());
            Miss { offset: base + error.offset(), needed, error }
        })
    }
}

/// A candidate that did not parse. Positions count from the window's start.
pub(super) struct Miss {
    pub offset: usize,
    /// Set if a window that reached this far might hold a chunk.
    pub needed: Option<usize>,
    pub error: Error,
}

impl Carver<'_> {
    fn wants(&self, format: Format) -> bool {
        self.options.format.map_or(self.luau || format != Format::Luau, |named| named == format)
    }

    pub(super) fn read<'a>(
        &self,
        format: Format,
        input: &'a [u8],
        start: usize,
        limits: Limits,
    ) -> Result<Chunk<'a>, Error> {
        let settings = Settings { start, limits, any_signature: false, ..self.options.settings };
        read_as(Some(format), input, &settings, self.options.version)
    }
}

/// One way of finding chunks.
struct Finder {
    find: fn(&Window<'_, '_>, usize) -> Option<usize>,
    /// Tries the cursor's candidate and, unless it needs more bytes, moves the cursor on.
    attempt: for<'a> fn(&Window<'a, '_>, &mut Cursor) -> Attempt<'a>,
}

const FINDERS: &[Finder] = &[
    Finder { find: signed::find, attempt: signed::attempt },
    Finder { find: escaped::find, attempt: escaped::attempt },
    #[cfg(feature = "luau")]
    Finder { find: super::luau::find, attempt: super::luau::attempt },
];

#[derive(Clone, Debug)]
pub(super) struct Search<'o> {
    carver: Carver<'o>,
    /// In the order of `FINDERS`.
    cursors: [Option<Cursor>; 3],
}

impl<'o> Search<'o> {
    pub(super) fn new(carver: Carver<'o>, plain: bool) -> Self {
        let enabled = [plain, carver.escaped, plain && carver.wants(Format::Luau)];
        Self { carver, cursors: enabled.map(Cursor::new) }
    }

    /// Finds the next chunk. For a window on a stream, `stream_goes_on` says whether more follows.
    pub(super) fn step<'a>(&mut self, bytes: &'a [u8], stream_goes_on: Option<bool>) -> Step<'a> {
        let (is_of_stream, is_partial) = (stream_goes_on.is_some(), stream_goes_on == Some(true));
        let window = Window { bytes, carver: self.carver, is_partial, is_of_stream };
        let horizon = bytes.len().saturating_sub(if is_partial { GLIMPSE } else { 0 });
        loop {
            let searches = FINDERS.iter().zip(&mut self.cursors);
            let candidates = searches.filter_map(|(finder, cursor)| {
                let cursor = cursor.as_mut()?;
                if !cursor.is_candidate && cursor.at < horizon {
                    let found = (finder.find)(&window, cursor.at).filter(|&at| at < horizon);
                    cursor.move_to(found.unwrap_or(horizon), found.is_some());
                }
                (cursor.is_candidate && cursor.at < horizon).then_some((finder, cursor))
            });
            let Some((finder, cursor)) = candidates.min_by_key(|(_, cursor)| cursor.at) else {
                let starved = Step::Starved { keep: horizon, needed: bytes.len() + 1 };
                return if is_partial { starved } else { Step::Done };
            };
            let at = cursor.at;
            match (finder.attempt)(&window, cursor) {
                Attempt::Hit(hit) => return Step::Found(at, hit),
                Attempt::Needs(needed) => return Step::Starved { keep: at, needed },
                Attempt::Miss => {}
            }
        }
    }

    /// Says that the window has lost its first `count` bytes.
    #[cfg(feature = "std")]
    pub(super) fn rebase(&mut self, count: usize) {
        self.cursors.iter_mut().flatten().for_each(|cursor| cursor.at -= count);
    }
}
