//! Lua 5.1 to 5.5, after each `lundump.c`.

use anyhow::Result;

use super::reader::Reader;
use crate::mutants::tree::{Coding, Role};

pub(super) fn chunk(reader: &mut Reader<'_>, minor: u8) -> Result<()> {
    let (header, int) = match minor {
        1 => (12, Coding::Fixed(4)),
        2 => (18, Coding::Fixed(4)),
        3 => (34, Coding::Fixed(4)),
        4 => (32, Coding::Lua54),
        _ => (41, Coding::Lua55),
    };
    (0..header).try_for_each(|_| reader.byte(Role::Header).map(drop))?;
    Dialect { minor, int }.function(reader)
}

#[derive(Clone, Copy)]
struct Dialect {
    minor: u8,
    int: Coding,
}

impl Dialect {
    fn function(self, reader: &mut Reader<'_>) -> Result<()> {
        let Self { minor, int } = self;
        let upvalues = |reader: &mut Reader<'_>| {
            let count = reader.count(Role::Upvalues, int)?;
            reader.array(Role::Upvalues, count, if minor >= 4 { 3 } else { 2 })
        };
        reader.record(Role::Function, |reader| {
            if matches!(minor, 1 | 3 | 4) {
                self.string(reader, Role::Debug)?;
            }
            reader.number(Role::Debug, int)?;
            reader.number(Role::Debug, int)?;
            for _ in 0..if minor == 1 { 4 } else { 3 } {
                reader.byte(Role::Shape)?;
            }
            let words = reader.count(Role::Code, int)?;
            if minor == 5 {
                reader.align()?;
            }
            reader.array(Role::Code, words, 4)?;
            reader.counted(Role::Constants, int, |reader| self.constant(reader))?;
            if minor >= 3 {
                upvalues(reader)?;
            }
            reader.counted(Role::Children, int, |reader| self.function(reader))?;
            if minor == 2 {
                upvalues(reader)?;
            }
            if matches!(minor, 2 | 5) {
                self.string(reader, Role::Debug)?;
            }
            self.debug(reader)
        })
    }

    fn constant(self, reader: &mut Reader<'_>) -> Result<()> {
        match (reader.byte(Role::Tag)?, self.minor) {
            (1, ..=3) => reader.byte(Role::Value).map(drop),
            (3, 5) => reader.number(Role::Value, self.int).map(drop),
            (3 | 19, _) => reader.bytes(Role::Value, 8).map(drop),
            (4 | 20, _) => self.string(reader, Role::Value),
            _ => Ok(()),
        }
    }

    fn debug(self, reader: &mut Reader<'_>) -> Result<()> {
        let Self { minor, int } = self;
        let lines = reader.count(Role::Lines, int)?;
        reader.array(Role::Lines, lines, if minor >= 4 { 1 } else { 4 })?;
        if minor >= 4 {
            let absolute = reader.count(Role::Debug, int)?;
            if minor == 5 && absolute > 0 {
                reader.align()?;
            }
            let half = if minor == 5 { Coding::Fixed(4) } else { int };
            reader.list(Role::Debug, absolute, |reader| {
                reader.number(Role::Debug, half)?;
                reader.number(Role::Debug, half)
            })?;
        }
        reader.counted(Role::Debug, int, |reader| {
            self.string(reader, Role::Debug)?;
            reader.number(Role::Debug, int)?;
            reader.number(Role::Debug, int)
        })?;
        reader.counted(Role::Debug, int, |reader| self.string(reader, Role::Debug))
    }

    fn string(self, reader: &mut Reader<'_>, role: Role) -> Result<()> {
        reader.record(role, |reader| {
            let length = match self.minor {
                1 | 2 => reader.number(role, Coding::Fixed(8))?,
                3 => match reader.byte(role)? {
                    0xFF => reader.number(role, Coding::Fixed(8))? - 1,
                    size => size.saturating_sub(1),
                },
                4 => reader.number(role, self.int)?.saturating_sub(1),
                _ => match reader.number(role, self.int)? {
                    0 => reader.number(role, self.int).map(|_| 0)?,
                    size => size,
                },
            };
            reader.bytes(role, length)
        })
    }
}
