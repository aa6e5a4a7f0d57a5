//! Runs the searches side by side over a window, and tries their candidates in order.

use alloc::vec::Vec;

use super::attempt::{Attempt, Cursor, Hit};
use super::escaped;
#[cfg(feature = "luau")]
use super::luau::Luau;
use super::signed::Signed;
use super::window::{Wanted, Window};
use crate::Format;

/// The most bytes that a search looks at to name a candidate.
const GLIMPSE: usize = 64;

#[derive(Debug)]
pub(super) enum Step<'a> {
    Found(usize, Hit<'a>),
    /// The search needs the window from `keep` on, and at least up to `needed`.
    Starved {
        keep: usize,
        needed: usize,
    },
    Done,
}

/// How the chunks that are searched for may be written.
#[derive(Clone, Copy, Default)]
pub(super) struct Spellings {
    pub plain: bool,
    pub masked: bool,
    pub escaped: bool,
}

/// One way of finding chunks.
#[derive(Clone, Debug)]
enum Finder {
    Signed(Signed),
    Escaped,
    #[cfg(feature = "luau")]
    Luau(Luau),
}

impl Finder {
    /// The first candidate from the cursor on. One at or past `horizon` may be left out.
    fn find(&mut self, window: &Window<'_, '_>, cursor: &Cursor, horizon: usize) -> Option<usize> {
        let near = &Window {
            bytes: &window.bytes[..window.bytes.len().min(horizon + GLIMPSE)],
            ..*window
        };
        match self {
            Self::Signed(signed) => signed.find(near, cursor.at),
            Self::Escaped => escaped::find(near, cursor.at),
            #[cfg(feature = "luau")]
            Self::Luau(luau) => luau.find(window, cursor, horizon),
        }
    }

    /// Tries the cursor's candidate and, unless it needs more bytes, moves the cursor on.
    fn attempt<'a>(&mut self, window: &Window<'a, '_>, cursor: &mut Cursor) -> Attempt<'a> {
        match self {
            Self::Signed(signed) => signed.attempt(window, cursor),
            Self::Escaped => escaped::attempt(window, cursor),
            #[cfg(feature = "luau")]
            Self::Luau(luau) => luau.attempt(window, cursor),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Search<'o> {
    wanted: Wanted<'o>,
    finders: Vec<(Finder, Cursor)>,
}

impl<'o> Search<'o> {
    pub(super) fn new(wanted: Wanted<'o>, spellings: Spellings) -> Self {
        let Spellings { plain, masked, escaped } = spellings;
        let finders = [
            plain.then(|| Finder::Signed(Signed::new(masked))),
            escaped.then_some(Finder::Escaped),
            #[cfg(feature = "luau")]
            (plain && wanted.includes(Format::Luau)).then(|| Finder::Luau(Luau::new())),
        ];
        let finders = finders.into_iter().flatten().map(|finder| (finder, Cursor::default()));
        Self { wanted, finders: finders.collect() }
    }

    /// Finds the next chunk that starts before `end`. For a window on a stream, `stream_goes_on`
    /// says whether more follows.
    pub(super) fn step<'a>(
        &mut self,
        bytes: &'a [u8],
        stream_goes_on: Option<bool>,
        end: u64,
    ) -> Step<'a> {
        let (is_of_stream, is_partial) = (stream_goes_on.is_some(), stream_goes_on == Some(true));
        let window = Window { bytes, wanted: &self.wanted, is_partial, is_of_stream };
        let whole_chunk = if self.wanted.includes(Format::Luau) { window.max_size() } else { 0 };
        let in_sight = bytes.len().saturating_sub(if is_partial {
            GLIMPSE.saturating_add(whole_chunk)
        } else {
            0
        });
        let horizon = end.min(in_sight as u64) as usize;
        loop {
            let (mut first, mut at) = (None, horizon);
            for (finder, cursor) in &mut self.finders {
                if !cursor.is_candidate && cursor.at < horizon {
                    let found = finder.find(&window, cursor, horizon).filter(|&at| at < horizon);
                    cursor.move_to(found.unwrap_or(horizon), found.is_some());
                }
                if cursor.is_candidate && cursor.at < at {
                    (at, first) = (cursor.at, Some((finder, cursor)));
                }
            }
            let Some((finder, cursor)) = first else {
                let starved = Step::Starved { keep: horizon, needed: bytes.len() + 1 };
                return if is_partial && (horizon as u64) < end { starved } else { Step::Done };
            };
            match finder.attempt(&window, cursor) {
                Attempt::Hit(hit) => return Step::Found(at, hit),
                Attempt::Needs(needed) => return Step::Starved { keep: at, needed },
                Attempt::Miss => {}
            }
        }
    }

    /// Says that the window has lost its first `count` bytes.
    #[cfg(feature = "std")]
    pub(super) fn rebase(&mut self, count: usize) {
        for (_, cursor) in &mut self.finders {
            (cursor.at, cursor.dropped) = (cursor.at - count, cursor.dropped + count as u64);
        }
    }
}
