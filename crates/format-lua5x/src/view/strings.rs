//! The strings of a checked chunk.

use core::hint::select_unpredictable;

use format_core::{Field, Str};

use crate::Chunk;
use crate::read::usual::{Form, string_or_reference};
use crate::read::values::{Reader, Text};

impl<'a> Chunk<'a> {
    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader { layout: &self.layout, origin: self.window.origin, log: None }
    }

    /// The string that starts `at` bytes into `input`, if it is usual, and what follows. `form` is
    /// the chunk's.
    #[inline(always)]
    pub(crate) fn usual_string(
        &self,
        form: Form,
        input: &'a [u8],
        at: usize,
    ) -> Option<(&'a [u8], Str<'a>)> {
        let size = input.get(..at + 8)?.last_chunk()?;
        if form == Form::Lua55 {
            return self.string_or_reference(size, &input[at..]);
        }
        let (start, length, end) = form.string(size)?;
        let (stored, rest) = input.split_at_checked(at + end)?;
        Some((rest, self.window.origin.string(stored.get(at + start..at + start + length)?)))
    }

    #[inline(always)]
    fn string_or_reference(&self, size: &[u8; 8], stored: &'a [u8]) -> Option<(&'a [u8], Str<'a>)> {
        let known = &self.index.strings[..];
        let (length, is_reference, index) = string_or_reference(size, known.len())?;
        let saved = *known.get(select_unpredictable(is_reference, index, 0))?;
        let position = select_unpredictable(is_reference, saved, self.window.position(stored));
        let [size @ 1..0x80, ref text @ ..] = *self.window.bytes.get(position as usize..)? else {
            return None;
        };
        Some((stored.get(length..)?, self.window.origin.string(text.get(..usize::from(size) - 1)?)))
    }

    /// The string that starts `input`, which may be absent, and what follows.
    #[inline(never)]
    pub(crate) fn any_string(&self, input: &'a [u8]) -> Option<(&'a [u8], Option<Str<'a>>)> {
        if let Some((rest, text)) = self.usual_string(self.usual.form, input, 0) {
            return Some((rest, Some(text)));
        }
        let (rest, text) = self.reader().text(input, Field::String).ok()?;
        Some((rest, self.resolve(text)))
    }

    pub(crate) fn resolve(&self, text: Text<'a>) -> Option<Str<'a>> {
        let text = match text {
            Text::Saved(index) => {
                let stored = self.window.from(*self.index.strings.get(index as usize)?);
                self.reader().text(stored, Field::String).ok()?.1
            }
            text => text,
        };
        let Text::Here(bytes) = text else { return None };
        Some(self.window.origin.string(bytes))
    }
}
