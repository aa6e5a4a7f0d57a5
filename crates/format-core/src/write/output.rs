//! Words and varints, as bytes.

use alloc::vec::Vec;
use core::ops::Range;

use super::WriteError;
use crate::opcode::{OpcodeTable, OperandSpec};
use crate::{ByteOrder, Instruction, Instructions, write_error};

/// The instructions of editable code.
#[inline]
pub fn decode<'c>(code: &'c [u8], table: &'c OpcodeTable) -> Instructions<'c> {
    Instructions::new(code, table, ByteOrder::Little, 4)
}

/// Appends an unsigned LEB128 number.
#[inline(always)]
pub fn put_leb128(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// The place of a LEB128 size that comes before what it measures.
#[derive(Debug)]
pub struct SizeSlot(Range<usize>);

impl SizeSlot {
    /// A good `guess` at the size nearly always saves moving what follows.
    #[inline(always)]
    pub fn new(out: &mut Vec<u8>, guess: usize) -> Self {
        let start = out.len();
        put_leb128(out, guess as u64);
        Self(start..out.len())
    }

    /// Puts in the size of all that follows, which must not be nothing.
    #[inline(always)]
    pub fn fill(self, out: &mut Vec<u8>) -> Result<(), WriteError> {
        let (start, size) = (self.0.start, out.len() - self.0.end);
        if u32::try_from(size).is_err() {
            return Err(write_error!(DoesNotFit, "the size {size} does not fit in 32 bits"));
        }
        let length = size.ilog2() as usize / 7 + 1;
        if length != self.0.len() {
            self.resize(out, length);
        }
        for (group, byte) in out[start..start + length].iter_mut().enumerate() {
            *byte = (size >> (7 * group)) as u8 & 0x7F | u8::from(group + 1 < length) << 7;
        }
        Ok(())
    }

    #[cold]
    fn resize(self, out: &mut Vec<u8>, length: usize) {
        out.splice(self.0, core::iter::repeat_n(0, length));
    }
}

/// Appends `words` in another byte order and width. A word that is narrowed loses its top bytes.
#[inline]
pub fn put_words(out: &mut Vec<u8>, words: &[u8], from: (ByteOrder, u8), to: (ByteOrder, u8)) {
    if from == to { out.extend_from_slice(words) } else { convert_words(out, words, from, to) }
}

fn convert_words(out: &mut Vec<u8>, words: &[u8], from: (ByteOrder, u8), to: (ByteOrder, u8)) {
    if (from.1, to.1) == (4, 4) {
        out.extend(words.as_chunks().0.iter().flat_map(|&[a, b, c, d]| [d, c, b, a]));
        return;
    }
    for word in words.chunks_exact(from.1.into()) {
        let mut little = [0; 8];
        little[..word.len()].copy_from_slice(word);
        if from.0 == ByteOrder::Big {
            little[..word.len()].reverse();
        }
        let word = &mut little[..to.1.into()];
        if to.0 == ByteOrder::Big {
            word.reverse();
        }
        out.extend_from_slice(word);
    }
}

/// How many words the instruction takes.
pub(super) fn length(instruction: Instruction) -> u32 {
    1 + u32::from(instruction.aux().is_some())
}

/// The bits of an operand of the opcode `name`.
pub(super) fn pack(name: &str, spec: &OperandSpec, value: i64) -> Result<u64, WriteError> {
    let bits = spec.bits;
    let (least, most) = (-i64::from(bits.bias), i64::from(bits.mask) - i64::from(bits.bias));
    if !(least..=most).contains(&value) {
        let field = bits.name;
        return Err(write_error!(
            InvalidOperand,
            "operand {field} of {name} would be {value}, but it holds only {least} to {most}"
        ));
    }
    Ok(u64::from((value - least) as u32 ^ bits.flip) << bits.shift)
}

/// Changes one operand of the instruction with which `code` starts.
pub(super) fn set_operand(
    code: &mut [u8],
    name: &str,
    spec: &OperandSpec,
    value: i64,
) -> Result<(), WriteError> {
    let (new, place) = (pack(name, spec, value)?.to_le_bytes(), spec.bits.place().to_le_bytes());
    for ((byte, new), place) in code.iter_mut().zip(new).zip(place) {
        *byte = *byte & !place | new;
    }
    Ok(())
}
