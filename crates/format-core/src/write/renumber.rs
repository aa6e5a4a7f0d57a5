//! Changing the numbers in code: those of opcodes, and those of constants.

use alloc::vec::Vec;

use super::WriteError;
use super::output::{decode, set_operand};
use crate::opcode::{OpcodeTable, Role};
use crate::{ByteOrder, Instruction, Meaning, Pc, write_error};

/// From one numbering of a dialect's opcodes to another.
#[derive(Clone, Debug)]
pub struct Renumbering<'t> {
    from: &'t OpcodeTable,
    /// The new number of each stock number.
    numbers: [Option<u8>; 256],
}

impl<'t> Renumbering<'t> {
    /// Both tables are numberings of the same opcodes.
    pub fn new(from: &'t OpcodeTable, to: &OpcodeTable) -> Self {
        let mut numbers = [None; 256];
        for opcode in to.opcodes() {
            numbers[usize::from(opcode.number())].get_or_insert(opcode.stored_number());
        }
        Self { from, numbers }
    }

    /// Renumbers code in place. AUX and data words stay as they are.
    pub fn apply(&self, code: &mut [u8], order: ByteOrder, width: u8) -> Result<(), WriteError> {
        let mask = self.from.opcode_mask();
        let mut words = code.chunks_exact_mut(width.into()).zip(0..);
        while let Some((bytes, pc)) = words.next() {
            let (low, word) = match (order, bytes) {
                (ByteOrder::Little, [low, b, c, d, ..]) | (ByteOrder::Big, [.., d, c, b, low]) => {
                    let word = u32::from_le_bytes([*low, *b, *c, *d]);
                    (low, word)
                }
                _ => break,
            };
            let info = self.from.get(*low);
            if !info.is_known() {
                return Err(unnamed(*low & mask).at(Pc::new(pc)));
            }
            let number = self.numbers[usize::from(info.number)].ok_or_else(|| {
                write_error!(UnknownOpcode, "this build has no known number for {}", info.name)
            })?;
            *low = *low & !mask | number;
            if info.owns_next_word && info.reads_next_word(word) {
                words.next();
            }
        }
        Ok(())
    }
}

fn unnamed(number: u8) -> WriteError {
    write_error!(
        UnknownOpcode,
        "opcode {number} has no name; `luachunk opcodes` can work out an opcode map that gives it one"
    )
}

pub(super) fn require_name(instruction: Instruction) -> Result<&'static str, WriteError> {
    let opcode = instruction.opcode();
    opcode.name().ok_or_else(|| unnamed(opcode.stored_number()).at(instruction.pc()))
}

/// A copy of the code in which each operand that names constant `n` names `map(role, n)`.
/// LuaJIT's `n` is the operand itself: objects and numbers are told apart by the role.
pub fn map_constants(
    code: &[u8],
    table: &OpcodeTable,
    mut map: impl FnMut(Role, u32) -> u32,
) -> Result<Vec<u8>, WriteError> {
    let mut mapped = code.to_vec();
    for instruction in decode(code, table) {
        let (name, pc) = (require_name(instruction)?, instruction.pc());
        for operand in instruction.operands() {
            let (spec, value) = (operand.spec(), operand.value());
            let old = match (spec.role, operand.meaning()) {
                (Role::ObjectConstant, _) => value as u32,
                (_, Meaning::Constant(index)) => index.get(),
                _ => continue,
            };
            let value = value - i64::from(old) + i64::from(map(spec.role, old));
            set_operand(&mut mapped[4 * pc.index()..], name, spec, value)
                .map_err(|error| error.at(pc))?;
        }
    }
    Ok(mapped)
}

/// Where each entry of a table stands once those that are not `kept` are gone.
pub fn places(kept: &[bool]) -> Vec<u32> {
    let place =
        |next: &mut u32, &kept: &bool| Some(core::mem::replace(next, *next + u32::from(kept)));
    kept.iter().scan(0, place).collect()
}

/// Removes the entries that are not `kept`.
pub fn retain<T>(entries: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    entries.retain(|_| kept.next() != Some(&false));
}
