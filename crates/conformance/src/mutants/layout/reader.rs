//! Builds the tree of a chunk while its layout is followed.

use anyhow::{Context, Result};

use crate::mutants::tree::{Coding, Content, Measure, Number, Part, Role};

pub(super) struct Reader<'a> {
    input: &'a [u8],
    position: usize,
    /// What has been read of the innermost list or record.
    parts: Vec<Part>,
}

impl<'a> Reader<'a> {
    pub(super) fn read_all(
        input: &'a [u8],
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Part> {
        let mut reader = Self { input, position: 0, parts: Vec::new() };
        read(&mut reader)?;
        Ok(Part { role: Role::Body, content: Content::Record(reader.parts) })
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn peek(&self) -> Result<u8> {
        self.input.get(self.position).copied().context("the chunk is cut short")
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let rest = &self.input[self.position..];
        self.position += length;
        rest.get(..length).context("the chunk is cut short")
    }

    pub(super) fn bytes(&mut self, role: Role, length: usize) -> Result<&'a [u8]> {
        let bytes = self.take(length)?;
        self.parts.push(Part::bytes(role, bytes));
        Ok(bytes)
    }

    pub(super) fn byte(&mut self, role: Role) -> Result<usize> {
        self.number(role, Coding::Fixed(1))
    }

    pub(super) fn number(&mut self, role: Role, coding: Coding) -> Result<usize> {
        let value = self.decode(coding)?;
        self.push_number(role, Number { coding, measure: Measure::Nothing, value, padding: 0 });
        Ok(value as usize)
    }

    /// The number of items in the next list that has `role`.
    pub(super) fn count(&mut self, role: Role, coding: Coding) -> Result<usize> {
        self.push_number(
            role,
            Number { coding, measure: Measure::Items(role), value: 0, padding: 0 },
        );
        Ok(self.decode(coding)? as usize)
    }

    /// The number of bytes in the next list or record that has `role`.
    pub(super) fn size(&mut self, role: Role, coding: Coding) -> Result<usize> {
        self.push_number(
            role,
            Number { coding, measure: Measure::Bytes(role), value: 0, padding: 0 },
        );
        Ok(self.decode(coding)? as usize)
    }

    pub(super) fn align(&mut self) -> Result<()> {
        self.parts.push(Part { role: Role::Debug, content: Content::Alignment(0) });
        self.take(self.position.next_multiple_of(4) - self.position).map(drop)
    }

    pub(super) fn record<T>(
        &mut self,
        role: Role,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<()> {
        self.nest(role, Content::Record, read)
    }

    /// Reads `count` items, each as a record.
    pub(super) fn list<T>(
        &mut self,
        role: Role,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<()> {
        self.nest(role, Content::List, |reader| {
            (0..count).try_for_each(|_| reader.record(role, &mut item))
        })
    }

    /// Reads a count, and then that many items.
    pub(super) fn counted<T>(
        &mut self,
        role: Role,
        coding: Coding,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<()> {
        let count = self.count(role, coding)?;
        self.list(role, count, item)
    }

    /// Reads `count` items of `width` bytes.
    pub(super) fn array(&mut self, role: Role, count: usize, width: usize) -> Result<()> {
        self.nest(role, Content::List, |reader| {
            (0..count).try_for_each(|_| reader.bytes(role, width).map(drop))
        })
    }

    fn nest<T>(
        &mut self,
        role: Role,
        wrap: fn(Vec<Part>) -> Content,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<()> {
        let outer = std::mem::take(&mut self.parts);
        read(self)?;
        let inner = std::mem::replace(&mut self.parts, outer);
        self.parts.push(Part { role, content: wrap(inner) });
        Ok(())
    }

    fn push_number(&mut self, role: Role, number: Number) {
        self.parts.push(Part { role, content: Content::Number(number) });
    }

    fn decode(&mut self, coding: Coding) -> Result<u64> {
        if let Coding::Fixed(width) = coding {
            return Ok(self
                .take(width)?
                .iter()
                .rfold(0, |value, &byte| value << 8 | u64::from(byte)));
        }
        let mut groups = Vec::new();
        loop {
            let byte = self.take(1)?[0];
            groups.push(u64::from(byte & 0x7F));
            if (byte >= 0x80) == (coding == Coding::Lua54) {
                break;
            }
        }
        if coding == Coding::Leb128 {
            groups.reverse();
        }
        Ok(groups.iter().fold(0, |value, group| value << 7 | group))
    }
}
