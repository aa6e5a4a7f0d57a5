//! The pass's side of one table's entries: it skips them, and indexes or unmasks their strings.

use format_core::input::Window;
use format_core::parser::{Failure, Parsed, fault};
use format_core::{AnomalyKind, ErrorKind, Field};

use super::usual::{Usual, string_or_reference};
use super::values::{Reader, Stored, Text};
use crate::vendor::xiaomi;
use crate::{Layout, Version};

pub(super) struct Entries<'e, 'r, 'a> {
    pub(super) window: Window<'a>,
    pub(super) layout: Layout,
    pub(super) usual: Usual,
    pub(super) reader: &'e mut Reader<'r>,
    /// In Lua 5.5, the positions of the strings so far, and a spare slot for each entry.
    pub(super) slots: &'e mut [u32],
    pub(super) saved: &'e mut usize,
    /// The copy of the window in which to unmask strings.
    pub(super) readable: Option<&'e mut [u8]>,
}

impl<'a> Entries<'_, '_, 'a> {
    #[inline(always)]
    pub(super) fn constant(&mut self, input: &'a [u8]) -> Parsed<'a, ()> {
        if let Some(rest) = self.usual_constant(input) {
            return Ok((rest, ()));
        }
        let (rest, stored) = self.reader.constant(input)?;
        if let Stored::String(text) = stored {
            self.keep(&input[1..], text, Field::String)?;
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    fn usual_constant(&mut self, input: &'a [u8]) -> Option<&'a [u8]> {
        let (&[tag, value, ..], layout) = (input.first_chunk::<9>()?, self.layout);
        let tags = layout.build.tags;
        if self.usual.is_string(input) {
            self.usual_string(input, 1)
        } else if tag == tags.number {
            input.get(1 + usize::from(layout.number)..)
        } else if tag == tags.integer && layout.version == Version::Lua55 {
            Some(self.usual.ints.one(&input[1..])?.0)
        } else if tag == tags.integer && layout.integer != 0 {
            input.get(1 + usize::from(layout.integer)..)
        } else if layout.version >= Version::Lua54 {
            matches!(tag, 0 | 1 | 17).then(|| &input[1..])
        } else {
            (tag == tags.nil + 1 && value < 2 && layout.version > Version::Lua50)
                .then(|| &input[2..])
        }
    }

    /// A source or an upvalue's name. Gives whether there is one.
    #[inline(always)]
    pub(super) fn name(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, bool> {
        if let Some(rest) = self.usual_string(input, 0) {
            return Ok((rest, true));
        }
        let (rest, text) = self.reader.text(input, field)?;
        self.keep(input, text, field)?;
        Ok((rest, !matches!(text, Text::Absent)))
    }

    /// Like a name, but most functions have none.
    #[inline(always)]
    pub(super) fn source(&mut self, input: &'a [u8]) -> Parsed<'a, bool> {
        let absent = match self.layout.version {
            Version::Lua55 => input.strip_prefix(&[0, 0]),
            _ => self.usual.sizes.absent(input),
        };
        match absent {
            Some(rest) => Ok((rest, false)),
            None => self.name(input, Field::Source),
        }
    }

    #[inline(always)]
    pub(super) fn local(&mut self, input: &'a [u8]) -> Parsed<'a, ()> {
        let (range, has_name) = self.name(input, Field::Locals)?;
        if !has_name {
            self.reader.note(AnomalyKind::UnusualValue, Field::Locals, input, 0);
        }
        let (rest, _) = match self.usual.ints.two(range) {
            Some(usual) => usual,
            None => self.reader.places(range, Field::Locals)?,
        };
        Ok((rest, ()))
    }

    /// The string that starts `at` bytes into `input`.
    #[inline(always)]
    fn usual_string(&mut self, input: &'a [u8], at: usize) -> Option<&'a [u8]> {
        if self.layout.version < Version::Lua55 {
            let (rest, text) = self.usual.sizes.string(input, at)?;
            self.unmask(text);
            return Some(rest);
        }
        const OVERLONG_INDEX: &[u8] = &[0, 0x80];
        let stored = &input[at..];
        let (length, is_reference, _) = string_or_reference(stored, *self.saved)?;
        let rest = stored.get(length..).filter(|_| !stored.starts_with(OVERLONG_INDEX))?;
        // The position is stored before it is known to count.
        *self.slots.get_mut(*self.saved)? = self.window.position(stored);
        *self.saved += usize::from(!is_reference);
        Some(rest)
    }

    /// `stored` are the bytes from the string's size on.
    #[inline(always)]
    fn keep(&mut self, stored: &'a [u8], text: Text<'a>, field: Field) -> Result<(), Failure> {
        match text {
            Text::Here(text) if self.layout.version < Version::Lua55 => self.unmask(text),
            Text::Here(_) => {
                if let Some(slot) = self.slots.get_mut(*self.saved) {
                    *slot = self.window.position(stored);
                    *self.saved += 1;
                }
            }
            Text::Saved(index) if index >= *self.saved as u64 => {
                return Err(fault(stored, ErrorKind::InvalidReference, field));
            }
            Text::Saved(_) | Text::Absent => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn unmask(&mut self, text: &[u8]) {
        if let Some(readable) = &mut self.readable {
            let at = self.window.position(text) as usize;
            xiaomi::unmask_string(self.window.bytes, readable, at, text.len() + 1);
        }
    }
}
