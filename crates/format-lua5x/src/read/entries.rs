//! The pass over the entries of a table: it skips them, and indexes or unmasks their strings.
//!
//! A tight loop takes entries while they are usual, and the [`Reader`] takes each one that is not.

use alloc::vec::Vec;

use format_core::grammar::hint::opaque;
use format_core::input::{Window, expected_functions};
use format_core::parser::{Failure, fault};
use format_core::{AnomalyKind, ErrorKind, Field};
use smallvec::SmallVec;

use super::usual::{Form, peek, string_or_reference};
use super::values::{Reader, Stored, Text};
use crate::vendor::xiaomi;
use crate::{Layout, Version};

// What a table holds.
const CONSTANTS: usize = 0;
const LOCALS: usize = 1;
const NAMES: usize = 2;

/// Takes up to so many entries from a position while they are usual, and gives where it stopped and
/// how many are left.
type Run = fn(&mut Entries<'_, '_>, usize, u32) -> (usize, u32);

/// The loop for each kind of table.
#[inline]
pub(super) fn runs(form: Form, unmasks: bool) -> &'static [Run; 3] {
    const fn of<const FORM: usize>() -> [Run; 3] {
        [run::<FORM, CONSTANTS>, run::<FORM, LOCALS>, run::<FORM, NAMES>]
    }
    static RUNS: [[Run; 3]; Form::ALL.len()] =
        [of::<0>(), of::<1>(), of::<2>(), of::<3>(), of::<4>(), of::<5>(), of::<6>(), of::<7>()];
    static UNMASKING: [Run; 3] = [unmask::<CONSTANTS>, unmask::<LOCALS>, unmask::<NAMES>];
    match (unmasks, form) {
        (false, _) => &RUNS[form as usize],
        (true, Form::Little4) => &UNMASKING,
        (true, _) => &RUNS[Form::Other as usize],
    }
}

pub(super) struct Entries<'e, 'a> {
    pub(super) window: Window<'a>,
    pub(super) form: Form,
    pub(super) runs: &'static [Run; 3],
    pub(super) reader: Reader<'e>,
    /// In Lua 5.5, the positions of the `saved` strings so far, and spare slots after them.
    pub(super) slots: &'e mut SmallVec<[u32; 64]>,
    pub(super) saved: usize,
    /// The copy of the window in which to unmask strings.
    pub(super) readable: Option<&'e mut [u8]>,
}

impl Entries<'_, '_> {
    /// Moves `at` past `left` entries. As a result it would be packed with the failure, and unpacked.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        field: Field,
        at: &mut usize,
        mut left: u32,
    ) -> Result<(), Failure> {
        let kind = match field {
            Field::Constants => CONSTANTS,
            Field::Locals => LOCALS,
            _ => NAMES,
        };
        while left > 0 {
            (*at, left) = self.runs[kind](self, *at, left);
            if left > 0 {
                (*at, left) = self.unusual(field, *at, left)?;
            }
        }
        Ok(())
    }

    /// Gets past whatever has stopped the loop.
    #[cold]
    #[inline(never)]
    fn unusual(&mut self, field: Field, at: usize, left: u32) -> Result<(usize, u32), Failure> {
        let rest = &self.window.bytes[at..];
        if self.form == Form::Lua55 && self.saved == self.slots.len() {
            self.add_slots(left as usize + 6 * expected_functions(rest));
            return Ok((at, left));
        }
        if field == Field::Constants
            && let count @ 1.. = self.reader.undefined_tags(rest, left)
        {
            return Ok((at + count as usize, left - count));
        }
        Ok((self.any(field, at)?, left - 1))
    }

    fn add_slots(&mut self, expected: usize) {
        let length = self.saved + self.saved.max(expected);
        let mut grown = Vec::with_capacity(length);
        grown.extend_from_slice(self.slots);
        grown.resize(length, 0);
        *self.slots = SmallVec::from_vec(grown);
    }

    /// Reads one entry, whatever its form, and gives where it ends.
    fn any(&mut self, field: Field, at: usize) -> Result<usize, Failure> {
        let input = &self.window.bytes[at..];
        let rest = match field {
            Field::Constants => {
                let (rest, stored) = self.reader.constant(input)?;
                if let Stored::String(text) = stored {
                    self.keep(&input[1..], text, Field::String)?;
                }
                rest
            }
            Field::Locals => {
                let (range, name) = self.reader.text(input, Field::Locals)?;
                self.keep(input, name, Field::Locals)?;
                if let Text::Absent = name {
                    self.reader.note(AnomalyKind::UnusualValue, Field::Locals, input, 0);
                }
                self.reader.places(range, Field::Locals)?.0
            }
            _ => {
                let (rest, name) = self.reader.text(input, field)?;
                self.keep(input, name, field)?;
                rest
            }
        };
        Ok(self.window.position(rest) as usize)
    }

    /// The length of a reference of Lua 5.5 that starts with `bytes`, if it is usual.
    #[inline(always)]
    pub(super) fn reference(&self, bytes: &[u8; 8]) -> Option<usize> {
        let (length, is_reference, _) = string_or_reference(bytes, self.saved)?;
        (is_reference && !is_overlong(bytes)).then_some(length)
    }

    /// Whether the string at `at`, which has been read, is present.
    #[inline(never)]
    pub(super) fn has_string(&self, at: usize) -> bool {
        let mut reader = Reader { log: None, ..self.reader };
        let usual = peek(self.window.bytes, at).and_then(|size| self.form.string(size));
        let stored = &self.window.bytes[at..];
        usual.is_some() || !matches!(reader.text(stored, Field::Source), Ok((_, Text::Absent)))
    }

    /// `stored` are the bytes from the string's size on.
    fn keep(&mut self, stored: &[u8], text: Text<'_>, field: Field) -> Result<(), Failure> {
        match (text, &mut self.readable) {
            (Text::Here(text), Some(readable)) => {
                let start = self.window.position(text) as usize;
                xiaomi::toggle_mask(&mut readable[start..=start + text.len()]);
            }
            (Text::Here(_), None) if self.form == Form::Lua55 => {
                self.slots[self.saved] = self.window.position(stored);
                self.saved += 1;
            }
            (Text::Saved(index), _) if index >= self.saved as u64 => {
                return Err(fault(stored, ErrorKind::InvalidReference, field));
            }
            _ => {}
        }
        Ok(())
    }
}

fn run<const FORM: usize, const KIND: usize>(
    entries: &mut Entries<'_, '_>,
    mut at: usize,
    mut left: u32,
) -> (usize, u32) {
    let table = Usual::<KIND>::new(Form::ALL[FORM], entries);
    let slots = if table.form == Form::Lua55 { &mut entries.slots[..] } else { &mut [] };
    let mut saved = entries.saved;
    while table.form != Form::Other
        && let Some((next, string)) = table.entry(at, saved)
    {
        if let Some(Seen::Saved { position, is_new }) = string {
            // The position is stored before it is known to count.
            let Some(slot) = slots.get_mut(saved) else { break };
            (*slot, saved) = (position as u32, saved + usize::from(is_new));
        }
        (at, left) = (next, left - 1);
        if left == 0 {
            break;
        }
    }
    if table.form == Form::Lua55 {
        entries.saved = saved;
    }
    (at, left)
}

fn unmask<const KIND: usize>(
    entries: &mut Entries<'_, '_>,
    mut at: usize,
    mut left: u32,
) -> (usize, u32) {
    let table = Usual::<KIND>::new(Form::Little4, entries);
    let Some(readable) = entries.readable.as_deref_mut() else { return (at, left) };
    while left > 0
        && let Some((next, string)) = table.entry(at, 0)
    {
        if let Some(Seen::Text { start, length }) = string {
            xiaomi::unmask_string(table.bytes, readable, start, length + 1);
        }
        (at, left) = (next, left - 1);
    }
    (at, left)
}

/// The string of a usual entry.
#[derive(Clone, Copy)]
enum Seen {
    Text {
        start: usize,
        length: usize,
    },
    /// In Lua 5.5, where its size is.
    Saved {
        position: usize,
        is_new: bool,
    },
}

/// A table whose entries are read while they are usual.
struct Usual<'e, const KIND: usize> {
    form: Form,
    layout: &'e Layout,
    bytes: &'e [u8],
    /// From an entry's start to the end of its string, less the string's stored size.
    step: usize,
}

impl<'e, const KIND: usize> Usual<'e, KIND> {
    const TAG: usize = (KIND == CONSTANTS) as usize;

    #[inline(always)]
    fn new<'a: 'e>(form: Form, entries: &Entries<'e, 'a>) -> Self {
        let (excess, width, terminator) = form.string_parts();
        let step = opaque((Self::TAG + width + terminator).wrapping_sub(excess));
        Self { form, layout: entries.reader.layout, bytes: entries.window.bytes, step }
    }

    /// Where the entry at `at` ends.
    #[inline(always)]
    fn entry(&self, at: usize, saved: usize) -> Option<(usize, Option<Seen>)> {
        let Self { form, layout, bytes, .. } = *self;
        let (next, seen) = match KIND {
            CONSTANTS => {
                let [tag, value @ ..] = peek::<9>(bytes, at)?;
                let has_long_tag = !matches!(form, Form::Little4 | Form::Little8 | Form::Big4);
                if (if has_long_tag { tag & !16 } else { *tag }) == layout.build.tags.string {
                    self.string(value, at, saved)?
                } else {
                    (at + 1 + value_width(form, layout, *tag, value)?, None)
                }
            }
            LOCALS => {
                let (range, seen) = self.string(peek(bytes, at)?, at, saved)?;
                return Some((range + form.two_ints(peek(bytes, range)?)?.1, seen));
            }
            // A name is the last thing in a chunk.
            _ => {
                self.string(&peek(bytes, at).copied().or_else(|| padded(bytes, at))?, at, saved)?
            }
        };
        (next <= bytes.len()).then_some((next, seen))
    }

    /// The string of the entry at `at`, which starts with `size`.
    #[inline(always)]
    fn string(&self, size: &[u8; 8], at: usize, saved: usize) -> Option<(usize, Option<Seen>)> {
        let (base, position) = (at.wrapping_add(self.step), at + Self::TAG);
        if self.form != Form::Lua55 {
            let (start, length, _) = self.form.string(size)?;
            let end = base.wrapping_add(self.form.string_size(size)?);
            return Some((end, Some(Seen::Text { start: position + start, length })));
        }
        let (length, is_reference, _) = string_or_reference(size, saved)?;
        let seen = Seen::Saved { position, is_new: !is_reference };
        (!is_overlong(size)).then_some((base + (length - 1), Some(seen)))
    }
}

/// Whether a reference has an index that starts with a group of zeros.
#[inline(always)]
fn is_overlong(reference: &[u8; 8]) -> bool {
    reference.starts_with(&[0, 0x80])
}

/// The fewer than eight bytes from `at` on, and then zeros.
#[inline(always)]
fn padded(bytes: &[u8], at: usize) -> Option<[u8; 8]> {
    let (last, left) = (u64::from_le_bytes(*bytes.last_chunk()?), bytes.len().checked_sub(at)?);
    Some(last.checked_shr(64 - 8 * left as u32)?.to_le_bytes())
}

/// The bytes after the tag of a constant that is no string.
#[inline(always)]
fn value_width(form: Form, layout: &Layout, tag: u8, value: &[u8; 8]) -> Option<usize> {
    let tags = &layout.build.tags;
    if tag == tags.number {
        Some(layout.number.into())
    } else if tag == tags.integer && form == Form::Lua55 {
        // A varint that is no wider than an integer cannot overflow it.
        let width = (!u64::from_le_bytes(*value) & 0x8080_8080_8080_8080).trailing_zeros() / 8 + 1;
        (width <= layout.integer.into() && value[0] != 0x80).then_some(width as usize)
    } else if tag == tags.integer && layout.integer != 0 {
        Some(layout.integer.into())
    } else if matches!(form, Form::Lua54 | Form::Lua55) {
        matches!(tag, 0 | 1 | 17).then_some(0)
    } else if tag == tags.nil {
        Some(0)
    } else {
        (tag == tags.nil + 1 && value[0] < 2 && layout.version > Version::Lua50).then_some(1)
    }
}
