//! From an input to its chunk, or to a verdict, in three steps:
//!
//! 1. `start` finds where the machines' file loaders would start, if not at the first byte.
//! 2. `reading` hands that place to a format, which tries its vendors' readings in order.
//! 3. `diagnosis` says what the input is if that fails.
//!
//! A sound chunk is parsed once, straight into the caller's result.

mod diagnosis;
mod mangling;
mod reading;
mod start;

use alloc::borrow::Cow;

use format_core::{Error, ErrorKind, Status};

use self::reading::{Slot, in_slot};
pub(crate) use self::reading::{read_as, signed_format, starts_like_luau};
use self::start::FirstLine;
use crate::{Chunk, Options};

/// Reads the chunk at the start of `input`, in whichever format it is.
///
/// A `#!` line may come before it and any bytes after it. It takes one pass and copies nothing. An
/// [`Error`] says whether the input is no bytecode, unsupported or damaged, and why.
#[inline]
pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
    Options::new().parse(input)
}

/// Gives `input` in a form that [`parse`] can lend strings from.
///
/// That is `input` itself, unless it holds a chunk of Xiaomi's firmware, whose strings are masked.
/// Then it is a copy of the same length, in which everything has the offset that it has in `input`.
/// Call it before parsing any file whose origin you do not know:
///
/// ```
/// # let bytes = b"\x1bFate/Z\x1bQ\0\x01\x04\x04\x04\x08\x04\0\0\0\0\0\0\0\0\0\0\x02\0\0\0\0\x02\
/// #     \x03\0\0\0\x06\0\0\0\x08\0\0\x01\x08\0\x80\0\x01\0\0\0\x07\x03\0\0\0\x36\x37\x5e\
/// #     \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
/// let readable = luachunk::unmask(bytes);
/// let chunk = luachunk::parse(&readable)?;
/// assert_eq!(chunk.variant(), luachunk::Variant::Xiaomi);
/// assert!(chunk.strings().any(|(_, text)| text == "hi"));
/// # Ok::<(), luachunk::Error>(())
/// ```
#[inline]
pub fn unmask(input: &[u8]) -> Cow<'_, [u8]> {
    Options::new().unmask(input)
}

impl Options<'_> {
    /// Reads the chunk at the start of `input`.
    #[inline]
    pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
        in_slot(|slot| find_and_read(slot, input, self))
    }

    /// Reads the chunk at `offset`. Every offset in the result still counts from `input`'s start.
    #[inline]
    pub fn parse_at<'a>(&self, input: &'a [u8], offset: usize) -> Result<Chunk<'a>, Error> {
        in_slot(|slot| find_and_read(slot, input, &self.at(offset.min(input.len()))))
    }

    /// Like [`unmask`], within these options' limits. A chunk that is damaged or passes them is left
    /// as it is, for [`parse`](Self::parse) to say why.
    pub fn unmask<'a>(&self, input: &'a [u8]) -> Cow<'a, [u8]> {
        let mut starts = [Some(0), None];
        if FirstLine::starts(input) {
            let line = FirstLine::at(input, 0);
            starts = [line.hidden_chunk(), line.end()];
        }
        let unmasked = |start| reading::unmask(input, &self.at(start));
        starts.into_iter().flatten().find_map(unmasked).map_or(Cow::Borrowed(input), Cow::Owned)
    }
}

fn find_and_read<'a>(slot: &mut Slot<'a>, input: &'a [u8], options: &Options<'_>) {
    if FirstLine::starts(&input[options.settings.start..]) {
        *slot = read_past_first_line(input, options);
    } else {
        read_or_explain(slot, input, options);
    }
}

/// Reads the chunk that starts exactly at the options' offset, or says what is there.
#[inline]
fn read_or_explain<'a>(slot: &mut Slot<'a>, input: &'a [u8], options: &Options<'_>) {
    reading::read(slot, input, options);
    if let Err(error) = slot {
        *error = diagnosis::explain(input, options, error.clone());
    }
}

#[inline(never)]
fn read_past_first_line<'a>(input: &'a [u8], options: &Options<'_>) -> Result<Chunk<'a>, Error> {
    let start = options.settings.start;
    let line = FirstLine::at(input, start);
    let read = |start| in_slot(|slot| read_or_explain(slot, input, &options.at(start)));
    let hidden = line.hidden_chunk().filter(|_| options.allows_lua51());
    let mut chunk = match (hidden, line.end()) {
        (Some(hidden), Some(end)) if line.precedes_later_lua() => {
            read(hidden).or_else(|error| match read(end) {
                Ok(mut chunk) => {
                    chunk.log_mut().rivals.note(&Err(error));
                    Ok(chunk)
                }
                Err(_) => Err(error),
            })?
        }
        (Some(hidden), _) => read(hidden)?,
        (None, Some(end)) if signed_format(&input[end..]).is_some() => read(end)?,
        // What looks like a first line may be a changed signature, or the start of a text.
        (None, Some(end)) => match read(start) {
            Ok(chunk) => return Ok(chunk),
            Err(whole) => read(end).map_err(|rest| verdict_of_either(whole, rest))?,
        },
        (None, None) => {
            return read(start)
                .map_err(|error| error.with_needed_len(Some(input.len() as u64 + 1)));
        }
    };
    line.note_anomalies(&mut chunk);
    Ok(chunk)
}

/// The verdict on what follows a first line counts only if something was recognised there.
fn verdict_of_either(whole: Error, rest: Error) -> Error {
    let needed_len = [whole.needed_len(), rest.needed_len()].into_iter().flatten().min();
    let is_recognised =
        rest.status() != Status::NotBytecode || rest.kind() == ErrorKind::CompileError;
    if is_recognised { rest } else { whole }.with_needed_len(needed_len)
}
