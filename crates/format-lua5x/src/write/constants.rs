//! A function's constants, as each version's `ldump.c` writes them.

use core::ops::Range;

use format_core::write::WriteError;
use format_core::write_error;

use super::constant::Value;
use super::numbers::whole;
use super::output::Output;
use crate::Version::{Lua50, Lua54, Lua55};
use crate::{Constant, Function};

/// `LUAI_MAXSHORTLEN`. From Lua 5.3 on, a longer string has another tag.
const LONGEST_SHORT_STRING: usize = 40;

impl<'m> Output<'m> {
    /// Copies a `part` of the input that includes the constants of `function`. Its chunk has the
    /// target's layout and no anomaly.
    pub(super) fn copy(
        &mut self,
        function: Function<'m, 'm>,
        part: Range<usize>,
    ) -> Result<(), WriteError> {
        let (chunk, mut copied) = (function.chunk, part.start);
        // Lua 5.5 numbers strings in the order in which they are first written, so those may change.
        if self.layout.version == Lua55 {
            let mut constants = function.constants();
            while let (entry, Some(constant)) = (constants.rest, constants.next()) {
                let Constant::String(text) = constant else { continue };
                let number = self.saved.find_or_add(text.as_bytes());
                if number.is_none() && entry[1] != 0 {
                    continue;
                }
                self.bytes(&chunk.bytes()[copied..=chunk.window.position(entry) as usize]);
                copied = chunk.window.position(constants.rest) as usize;
                match number {
                    Some(number) => self.reference(number),
                    None => self.new_string(Some(text.as_bytes()))?,
                }
            }
        }
        self.bytes(&chunk.bytes()[copied..part.end]);
        Ok(())
    }

    /// `stored` is the tag that the constant was read with, or a boolean's value.
    pub(super) fn constant(
        &mut self,
        stored: Option<u8>,
        value: Value<'m>,
        is_made_stock: bool,
    ) -> Result<(), WriteError> {
        let (layout, original) = (self.layout, self.original);
        let (tags, long_bit) = (layout.build.tags, layout.long_string_bit());
        match value {
            Value::String(text) => {
                let is_long = stored.map_or(text.len() > LONGEST_SHORT_STRING, |tag| tag & 16 != 0);
                self.byte(tags.string | if is_long { long_bit } else { 0 });
                self.string(Some(text))
            }
            // A missing string is true, and passes Lua 5.1's check of a global's name. Nil is not.
            Value::Nil
                if stored.is_some_and(|tag| tag & !long_bit == original.build.tags.string) =>
            {
                self.byte(tags.string);
                self.string(is_made_stock.then_some(b""))
            }
            Value::Nil => {
                self.byte(tags.nil);
                Ok(())
            }
            Value::Integer(value)
                if layout.has_integers() && stored != Some(original.build.tags.number) =>
            {
                self.byte(tags.integer);
                self.integer(value)
            }
            Value::Integer(value) => {
                self.byte(tags.number);
                self.whole_number(value)
            }
            Value::Float(value) => {
                // LNUM's compiler makes an integer of whatever is one.
                let gains_integers = layout.has_integers() && !original.has_integers();
                let integer = gains_integers.then(|| whole(value, layout.integer)).flatten();
                self.byte(if integer.is_some() { tags.integer } else { tags.number });
                match integer {
                    Some(integer) => self.integer(integer),
                    None => self.float(value),
                }
            }
            Value::LongDouble(value) => {
                self.byte(tags.number);
                self.long_double(value)
            }
            Value::Boolean(value) => {
                match layout.version {
                    Lua50 => {
                        return Err(write_error!(Unsupported, "Lua 5.0 has no constant {value}"));
                    }
                    Lua54 | Lua55 => self.byte(1 | u8::from(value) << 4),
                    // In Lua 5.2 and 5.3 a stored 2 is true, but is not equal to `true`.
                    _ => self.bytes(&[tags.nil + 1, stored.unwrap_or(value.into())]),
                }
                Ok(())
            }
        }
    }
}
