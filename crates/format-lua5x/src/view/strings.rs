//! The strings of a checked chunk.

use core::hint::select_unpredictable;

use format_core::{Field, Str};

use crate::read::usual::string_or_reference;
use crate::read::values::{Reader, Text};
use crate::{Chunk, Version};

impl<'a> Chunk<'a> {
    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader { layout: &self.layout, origin: self.window.origin, log: None }
    }

    /// The string that starts `at` bytes into `input`, if it has a usual form, and what follows.
    #[inline(always)]
    pub(crate) fn usual_string(&self, input: &'a [u8], at: usize) -> Option<(&'a [u8], Str<'a>)> {
        let (rest, text) = if self.version() == Version::Lua55 {
            self.string_or_reference(input.get(at..)?)?
        } else {
            self.usual.sizes.string(input, at)?
        };
        Some((rest, self.window.origin.string(text)))
    }

    #[inline(always)]
    fn string_or_reference(&self, stored: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        let known = &self.index.strings[..];
        let (length, is_reference, index) = string_or_reference(stored, known.len())?;
        let saved = *known.get(select_unpredictable(is_reference, index, 0))?;
        let position = select_unpredictable(is_reference, saved, self.window.position(stored));
        let [size @ 1..0x80, ref text @ ..] = *self.window.bytes.get(position as usize..)? else {
            return None;
        };
        Some((stored.get(length..)?, text.get(..usize::from(size) - 1)?))
    }

    /// The string that starts `input`, which may be absent, and what follows.
    #[inline(never)]
    pub(crate) fn any_string(&self, input: &'a [u8]) -> Option<(&'a [u8], Option<Str<'a>>)> {
        if let Some((rest, text)) = self.usual_string(input, 0) {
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
