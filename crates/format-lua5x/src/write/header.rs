//! The header.

use format_core::write::WriteError;
use format_core::{ByteOrder, Variant, write_error};

use super::output::Output;
use crate::Version::{self, Lua50, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::layout::Numbers;
use crate::read::header::{CHECK_BYTES, FIELD_BITS_50, SIGNATURE};
use crate::vendor::{defender, xiaomi};
use crate::{Chunk, Layout};

/// What a header holds besides the layout. Private builds change any of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header<'a> {
    pub(super) signature: &'a [u8],
    pub(super) version: u8,
    pub(super) format: u8,
    pub(super) check_bytes: [u8; 6],
    /// The sample number as it was read. Loaders ignore some of its bits.
    pub(super) sample: Option<&'a [u8]>,
}

impl<'a> Header<'a> {
    pub(super) fn stock(version: Version) -> Self {
        let version = version.number();
        Self { signature: SIGNATURE, version, format: 0, check_bytes: CHECK_BYTES, sample: None }
    }

    #[inline]
    pub(super) fn of(chunk: &Chunk<'a>) -> Self {
        let Layout { version, int, instruction, integer, number, .. } = chunk.layout;
        let after_signature = match version {
            Lua50 => 10 + number,
            Lua51 => 8,
            Lua52 => 14,
            Lua53 => 12 + u8::from(chunk.layout.has_size_t()) + integer + number,
            Lua54 => 11 + integer + number,
            Lua55 => 12 + int + instruction + integer + number,
        };
        let bytes = chunk.header();
        let (signature, rest) = bytes.split_at(bytes.len() - usize::from(after_signature));
        let check_bytes = rest[if version == Lua52 { 8 } else { 2 }..].first_chunk();
        Self {
            signature: if xiaomi::wrote(&chunk.layout) { xiaomi::SIGNATURE } else { signature },
            version: rest[0],
            format: rest[1],
            check_bytes: *check_bytes.unwrap_or(&CHECK_BYTES),
            sample: (!matches!(version, Lua51 | Lua52))
                .then(|| &rest[rest.len() - usize::from(number)..]),
        }
    }
}

/// Refuses a target that no build has.
#[cold]
pub(super) fn check(layout: &Layout, original: &Layout) -> Result<(), WriteError> {
    let width = |name: &str, width: u8, allowed: &[u8]| match allowed.contains(&width) {
        true => Ok(()),
        false => Err(write_error!(
            Unsupported,
            "{name} of {width} bytes is not one of the widths {allowed:?}"
        )),
    };
    if layout.version != Lua54 {
        width("an int", layout.int, &[2, 4, 8])?;
    }
    if layout.has_size_t() {
        width("a size_t", layout.size_t, &[2, 4, 8])?;
    }
    width(
        "an instruction",
        layout.instruction,
        if xiaomi::wrote(layout) { &[4] } else { &[4, 8] },
    )?;
    let declared = Layout { build: defender::DECLARED.build, ..*layout };
    if layout.build.variant == Variant::Defender && declared != defender::DECLARED {
        return Err(write_error!(
            Unsupported,
            "Defender's scripts have one layout, so another needs a stock chunk"
        ));
    }
    if layout.has_integers() {
        width("an integer", layout.integer, &[2, 4, 8])?;
    }
    match layout.numbers {
        Numbers::Float => width("a float", layout.number, &[4, 8]),
        Numbers::Integral if layout.has_integers() && !original.is_integral() => Err(write_error!(
            Unsupported,
            "a build with integer constants cannot have integral numbers"
        )),
        Numbers::Integral => width("an integral number", layout.number, &[2, 4, 8]),
        Numbers::LongDouble(_) if layout.order != original.order => Err(write_error!(
            Unsupported,
            "a long double differs between machines, so another byte order needs numbers of 4 or 8 bytes"
        )),
        Numbers::LongDouble(_) => Ok(()),
    }
}

impl Output<'_> {
    pub(super) fn header(&mut self, header: &Header<'_>) -> Result<(), WriteError> {
        let Layout { version, int, size_t, instruction, integer, number, .. } = self.layout;
        let machine = [(self.layout.order == ByteOrder::Little).into(), int, size_t, instruction];
        self.bytes(header.signature);
        self.byte(header.version);
        if version == Lua50 {
            self.bytes(&machine);
            self.bytes(&FIELD_BITS_50);
            self.byte(number);
            return self.sample(header, core::f64::consts::PI * 1e7);
        }
        self.byte(header.format);
        if version <= Lua52 {
            self.bytes(&machine);
            // LNUM keeps the width of its integers where stock Lua says whether numbers are integral.
            self.bytes(&[number, integer.max(self.layout.is_integral().into())]);
            if version == Lua52 {
                self.bytes(&header.check_bytes);
            }
            return Ok(());
        }
        self.bytes(&header.check_bytes);
        if version == Lua55 {
            for (width, sample) in
                [(int, -0x5678), (instruction, 0x1234_5678), (integer, -0x5678_i64)]
            {
                self.byte(width);
                self.fixed(sample as u64, width);
            }
            self.byte(number);
            return self.sample(header, -370.5);
        }
        if version == Lua53 {
            self.byte(int);
        }
        if self.layout.has_size_t() {
            self.byte(size_t);
        }
        self.bytes(&[instruction, integer, number]);
        self.fixed(0x5678, integer);
        self.sample(header, 370.5)
    }

    fn sample(&mut self, header: &Header<'_>, value: f64) -> Result<(), WriteError> {
        let numbers = |layout: &Layout| (layout.order, layout.number, layout.numbers);
        match header.sample {
            Some(stored) if numbers(&self.layout) == numbers(&self.original) => {
                self.bytes(stored);
                Ok(())
            }
            // The cast is the one that the reference's header makes.
            _ if self.layout.is_integral() => self.float(value as i64 as f64),
            _ if self.layout.number == 4 => self.float((value as f32).into()),
            _ => self.float(value),
        }
    }
}
