//! Integers, strings and constants, in every form that a loader accepts.

use format_core::input::{AnomalyLog, Origin};
use format_core::parser::{Parsed, big_varint, byte, bytes, fault, signed, unsigned};
use format_core::view::widen;
use format_core::{AnomalyKind, ErrorKind, Field};

use crate::Version::{Lua50, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::layout::Numbers;
use crate::{Constant, Layout, LongDouble};

/// The pass and the views read with this what is not [usual](super::usual).
pub(crate) struct Reader<'r> {
    pub(crate) layout: &'r Layout,
    pub(crate) origin: Origin,
    /// Only the pass has one.
    pub(crate) log: Option<&'r mut AnomalyLog>,
}

/// A string as it is stored.
#[derive(Clone, Copy)]
pub(crate) enum Text<'a> {
    Absent,
    Here(&'a [u8]),
    /// In Lua 5.5, the earlier string with this index, from 0.
    Saved(u64),
}

/// A constant as it is stored.
pub(crate) enum Stored<'a> {
    String(Text<'a>),
    Other(Constant<'a>),
}

impl Reader<'_> {
    #[cold]
    pub(crate) fn note(&mut self, kind: AnomalyKind, field: Field, at: &[u8], found: i64) {
        if let Some(log) = &mut self.log {
            log.note(kind, field, self.origin.offset(at), found);
        }
    }

    fn varint<'a>(&mut self, input: &'a [u8], max: u64, field: Field) -> Parsed<'a, u64> {
        let last = if self.layout.version == Lua54 { 0x80 } else { 0 };
        let (rest, value) = big_varint(last, max, field)(input)?;
        if input[0] == last ^ 0x80 {
            self.note(AnomalyKind::OverlongNumber, field, input, value as i64);
        }
        Ok((rest, value))
    }

    fn wide_int<'a>(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, u64> {
        if self.layout.version >= Lua54 {
            return self.varint(input, i32::MAX as u64, field);
        }
        unsigned(self.layout.int, self.layout.order, field)(input)
    }

    /// A C `int` that counts something.
    #[cold]
    pub(crate) fn count<'a>(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, u32> {
        let (rest, value) = self.wide_int(input, field)?;
        Ok((rest, value.try_into().map_err(|_| fault(input, ErrorKind::InvalidValue, field))?))
    }

    /// A C `int` that is a line or a pc. Views give 32 bits of it.
    fn place<'a>(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, u32> {
        let (rest, value) = self.wide_int(input, field)?;
        if value > u32::MAX.into() {
            self.note(AnomalyKind::UnusualValue, field, input, value as i64);
        }
        Ok((rest, value as u32))
    }

    #[inline(never)]
    pub(crate) fn places<'a>(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, [u32; 2]> {
        let (input, first) = self.place(input, field)?;
        self.place(input, field).map(|(rest, second)| (rest, [first, second]))
    }

    /// The first and last line of a function. Lua 5.0 has only the first.
    #[cold]
    pub(crate) fn lines_defined<'a>(&mut self, mut input: &'a [u8]) -> Parsed<'a, [u32; 2]> {
        let mut lines = [0; 2];
        for line in &mut lines[..if self.layout.version == Lua50 { 1 } else { 2 }] {
            let stored = input;
            (input, *line) = self.place(stored, Field::FunctionHeader)?;
            if let negative @ ..0 = *line as i32 {
                self.note(
                    AnomalyKind::UnusualValue,
                    Field::FunctionHeader,
                    stored,
                    negative.into(),
                );
            }
        }
        Ok((input, lines))
    }

    /// How many upvalue names the loader reads for a function with `upvalues` upvalues.
    #[cold]
    pub(crate) fn name_count<'a>(&mut self, input: &'a [u8], upvalues: u32) -> Parsed<'a, u32> {
        const FIELD: Field = Field::UpvalueNames;
        let Layout { version, int, order, build, .. } = *self.layout;
        // The loader allocates nothing by this count, so only here does a negative one pass.
        if version == Lua53
            && let (rest, negative @ ..0) = signed(int, order, FIELD)(input)?
        {
            self.note(AnomalyKind::NegativeCount, FIELD, input, negative);
            return Ok((rest, 0));
        }
        let (rest, count) = self.count(input, FIELD)?;
        if count == 0 || count == upvalues {
            return Ok((rest, count));
        }
        let kind =
            if version == Lua54 { AnomalyKind::Ambiguous } else { AnomalyKind::UnusualValue };
        self.note(kind, FIELD, input, count.into());
        Ok((rest, if version < Lua54 || build.trusts_name_count { count } else { upvalues }))
    }

    /// Notes each value of eight bytes that has more than the 32 bits that views give.
    #[cold]
    pub(crate) fn note_wide(&mut self, values: &[u8], field: Field) {
        for stored in values.chunks_exact(8) {
            if let Ok((_, value @ 0x1_0000_0000..)) = unsigned(8, self.layout.order, field)(stored)
            {
                self.note(AnomalyKind::UnusualValue, field, stored, value as i64);
            }
        }
    }

    #[inline(never)]
    pub(crate) fn text<'a>(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, Text<'a>> {
        let layout = self.layout;
        let size_t = |input| unsigned(layout.string_size(), layout.order, field)(input);
        let (rest, size) = match (layout.version, input) {
            (Lua54 | Lua55, _) => self.varint(input, u64::MAX, field)?,
            (Lua53, [0xFF, long @ ..]) => {
                let (rest, size) = size_t(long)?;
                if size < 0xFF {
                    self.note(AnomalyKind::OverlongNumber, field, input, size as i64);
                }
                (rest, size)
            }
            (Lua53, _) => byte(field)(input).map(|(rest, size)| (rest, size.into()))?,
            (Lua50 | Lua51 | Lua52, _) => size_t(input)?,
        };
        let Some(length) = size.checked_sub(1) else {
            if layout.version < Lua55 {
                return Ok((rest, Text::Absent));
            }
            let (rest, index) = self.varint(rest, u64::MAX, field)?;
            return Ok((rest, index.checked_sub(1).map_or(Text::Absent, Text::Saved)));
        };
        let (rest, stored) =
            bytes(if layout.terminates_strings() { size } else { length }, field)(rest)?;
        Ok((rest, Text::Here(&stored[..length as usize])))
    }

    #[inline(never)]
    pub(crate) fn constant<'a>(&mut self, input: &'a [u8]) -> Parsed<'a, Stored<'a>> {
        const FIELD: Field = Field::Constants;
        let (layout, tags) = (self.layout, self.layout.build.tags);
        let (payload, tag) = byte(FIELD)(input)?;
        let (rest, constant) = match (tag.wrapping_sub(tags.nil), layout.version) {
            (0, _) => (payload, Constant::Nil),
            (1 | 17, Lua54 | Lua55) => (payload, Constant::Boolean(tag == 17)),
            (1, Lua51 | Lua52 | Lua53) => {
                let (rest, value) = byte(FIELD)(payload)?;
                if value > 1 {
                    self.note(AnomalyKind::UnusualValue, FIELD, payload, value.into());
                }
                (rest, Constant::Boolean(value != 0))
            }
            _ if tag == tags.number => number(payload, layout, FIELD)?,
            _ if tag == tags.integer && layout.integer != 0 => self.integer(payload)?,
            _ if tag & !layout.long_string_bit() == tags.string => return self.string(input),
            _ if self.undefined_tags(input, 1) == 1 => (payload, Constant::Nil),
            _ => return Err(fault(input, ErrorKind::InvalidTag, FIELD)),
        };
        Ok((rest, Stored::Other(constant)))
    }

    /// Takes up to `most` tags that the loader passes over, and gives their number. They come in
    /// runs, since to Lua 5.2, 5.3 and 5.4 nearly every byte is one.
    pub(crate) fn undefined_tags(&mut self, input: &[u8], most: u32) -> u32 {
        let Some(defined) = self.layout.defined_tags() else { return 0 };
        let is_undefined = |tag: &&u8| defined.checked_shr((**tag).into()).unwrap_or(0) & 1 == 0;
        let count = input.iter().take(most as usize).take_while(is_undefined).count();
        if let Some(log) = self.log.as_mut().filter(|_| count > 0) {
            let offset = self.origin.offset(input);
            log.note_each(AnomalyKind::UndefinedTag, Field::Constants, offset, &input[..count]);
        }
        count as u32
    }

    fn string<'a>(&mut self, at_tag: &'a [u8]) -> Parsed<'a, Stored<'a>> {
        match self.text(&at_tag[1..], Field::String)? {
            (rest, Text::Absent) if self.layout.version >= Lua54 => {
                Err(fault(rest, ErrorKind::InvalidValue, Field::String))
            }
            (rest, Text::Absent) => {
                self.note(AnomalyKind::MissingString, Field::String, at_tag, 0);
                Ok((rest, Stored::Other(Constant::Nil)))
            }
            (rest, text) => Ok((rest, Stored::String(text))),
        }
    }

    fn integer<'a>(&mut self, input: &'a [u8]) -> Parsed<'a, Constant<'a>> {
        let Layout { version, integer: width, order, .. } = *self.layout;
        let (rest, value) = if version < Lua55 {
            signed(width, order, Field::Constants)(input)?
        } else {
            let max = u64::MAX >> (64 - 8 * u32::from(width));
            let (rest, zigzag) = self.varint(input, max, Field::Constants)?;
            (rest, (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
        };
        Ok((rest, Constant::Integer(value)))
    }
}

/// A `lua_Number`.
#[inline]
pub(crate) fn number<'a>(
    input: &'a [u8],
    layout: &Layout,
    field: Field,
) -> Parsed<'a, Constant<'a>> {
    let (width, order) = (layout.number, layout.order);
    Ok(match layout.numbers {
        Numbers::Float => {
            let (rest, bits) = unsigned(width, order, field)(input)?;
            let value = if width == 4 { widen(bits as u32) } else { f64::from_bits(bits) };
            (rest, Constant::Float(value))
        }
        Numbers::Integral => {
            let (rest, value) = signed(width, order, field)(input)?;
            (rest, Constant::Integer(value))
        }
        Numbers::LongDouble(encoding) => {
            let (rest, bytes) = bytes(width.into(), field)(input)?;
            (rest, Constant::LongDouble(LongDouble { bytes, encoding, order }))
        }
    })
}
