//! Where each machine's file loader starts to read.
//!
//! | Loader | Skips |
//! |---|---|
//! | Lua 5.2 and later | A UTF-8 mark, then a line that starts with `#` |
//! | Lua 5.1 | If ESC follows a line that starts with `#`, all before the *first* ESC |
//! | LuaJIT | The mark, and the line up to a CR or LF, but it then refuses bytecode |
//! | Lua 5.0, Luau | Nothing before bytecode |

use format_core::{AnomalyKind, Field};
use memchr::memchr;

use super::reading::{is_unmasked, lua_version_byte};
use crate::{Chunk, Format};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
const ESC: u8 = 0x1B;

/// A UTF-8 mark, a line that starts with `#`, or both.
pub(super) struct FirstLine<'a> {
    input: &'a [u8],
    start: usize,
    end: Option<usize>,
}

impl<'a> FirstLine<'a> {
    #[inline]
    pub(super) fn starts(bytes: &[u8]) -> bool {
        matches!(bytes, [b'#', ..] | [0xEF, 0xBB, 0xBF, ..])
    }

    pub(super) fn at(input: &'a [u8], start: usize) -> Self {
        let bytes = &input[start..];
        let length = match bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes) {
            [b'#', ..] => memchr(b'\n', bytes).map(|feed| feed + 1),
            _ => Some(UTF8_MARK.len()),
        };
        Self { input, start, end: length.map(|length| start + length) }
    }

    /// The offset after it, unless the input ends first.
    pub(super) fn end(&self) -> Option<usize> {
        self.end
    }

    fn line_and_rest(&self) -> (&'a [u8], &'a [u8]) {
        let end = self.end.unwrap_or(self.input.len());
        (&self.input[self.start..end], &self.input[end..])
    }

    /// The offset of a chunk of Lua 5.1 that starts inside the line, where that version looks.
    pub(super) fn hidden_chunk(&self) -> Option<usize> {
        let (line @ [b'#', ..], rest) = self.line_and_rest() else { return None };
        let first = self.start + memchr(ESC, line)?;
        let chunk = &self.input[first..];
        // Unmasking may have moved the line's end, but it went by the line as the file has it.
        let is_run = rest.first() == Some(&ESC) || is_unmasked(chunk);
        (is_run && lua_version_byte(chunk) == Some(0x51)).then_some(first)
    }

    /// Whether a chunk follows whose own machine would skip the line, whatever is in it.
    pub(super) fn precedes_later_lua(&self) -> bool {
        lua_version_byte(self.line_and_rest().1).is_some_and(|version| version > 0x51)
    }

    /// Notes where `chunk`, in or after the line, is not what every machine would start with.
    pub(super) fn note_anomalies(&self, chunk: &mut Chunk<'_>) {
        let (line, offset, version) = (self.line_and_rest().0, chunk.offset(), chunk.version());
        let log = chunk.log_mut();
        let mut note = |kind, at| log.note(kind, Field::Signature, at, offset as i64);
        let end = self.start + line.len();
        if offset < end {
            note(AnomalyKind::HiddenChunk, offset);
            if self.precedes_later_lua() {
                note(AnomalyKind::Ambiguous, end);
            }
            return;
        }
        let is_skipped = match (version.format(), version.name()) {
            (Format::Lua, "5.0") | (Format::LuaJit | Format::Luau, _) => false,
            (Format::Lua, "5.1") => line[0] == b'#' && !line.contains(&ESC),
            (Format::Lua, _) => true,
        };
        if !is_skipped {
            note(AnomalyKind::FirstLine, self.start);
        }
        // LuaJIT ends the line at a CR, and runs as source what comes after that.
        let source = memchr(b'\r', line).filter(|&at| !line[at..].trim_ascii().is_empty());
        for other in
            [self.hidden_chunk(), source.map(|at| self.start + at + 1)].into_iter().flatten()
        {
            note(AnomalyKind::Ambiguous, other);
        }
    }
}
