//! New code, from opcode names, operands and labels.

use alloc::vec::Vec;

use super::WriteError;
use super::output::pack;
use super::renumber::require_name;
use crate::opcode::{OpInfo, OpcodeTable, OperandSpec, Role};
use crate::{Instruction, Pc, write_error};

/// A place to jump to. It belongs to the [`Assembler`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(usize);

/// Where a label stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Unbound,
    /// This many words into the new code.
    New(u32),
    /// In the function before the edit.
    Old(Pc),
}

/// A run of new instructions, which an [`Edit`](super::Edit) puts into a function.
///
/// Get one from a model's `assembler` method. Operands are given in the order of
/// [`Instruction::operands`], each as its [`value`](crate::Operand::value). A failed call adds
/// nothing.
#[derive(Clone, Debug)]
pub struct Assembler {
    pub(super) table: &'static OpcodeTable,
    pub(super) code: Vec<u8>,
    /// One for each word.
    pub(super) lines: Vec<Option<u32>>,
    /// The instructions whose jump operand is yet to be filled in.
    pub(super) jumps: Vec<(u32, Label)>,
    labels: Vec<Place>,
    line: Option<u32>,
}

impl Assembler {
    /// `table` is a stock numbering.
    #[doc(hidden)]
    pub fn new(table: &'static OpcodeTable) -> Self {
        let (code, lines, jumps, labels) = Default::default();
        Self { table, code, lines, jumps, labels, line: None }
    }

    /// Where the next instruction will stand, counted from the first of this run.
    pub fn pc(&self) -> Pc {
        Pc::new(self.lines.len() as u32)
    }

    /// Sets the source line of the instructions that follow. Until then they take the line of the
    /// instruction that they precede or replace.
    pub fn set_line(&mut self, line: u32) {
        self.line = Some(line);
    }

    /// Adds the instruction `opcode`, in any letter case, with its AUX word if it has one.
    ///
    /// `EXTRAARG` is an instruction of its own, so `LOADKX` takes only A in PUC Lua. A Lua 5.1
    /// `SETLIST` whose C is 0 takes its data word as a fourth operand.
    pub fn emit(&mut self, opcode: &str, operands: &[i64]) -> Result<Pc, WriteError> {
        self.encode(opcode, operands, None)
    }

    /// Adds an instruction that jumps to `target`. `operands` are all the others.
    ///
    /// The target of a Luau fast call is its `CALL`. That of `FORPREP` from Lua 5.4 on is the
    /// instruction after the `FORLOOP`.
    pub fn jump(
        &mut self,
        opcode: &str,
        operands: &[i64],
        target: Label,
    ) -> Result<Pc, WriteError> {
        self.encode(opcode, operands, Some(target))
    }

    /// Adds an instruction of the same dialect as it is. A jump keeps its distance, not its target.
    pub fn copy(&mut self, instruction: Instruction) -> Result<Pc, WriteError> {
        let info = self.find(require_name(instruction)?)?;
        if info.operands() != instruction.info().operands() {
            let name = info.name;
            return Err(write_error!(UnknownOpcode, "this {name} is that of another dialect"));
        }
        let operands = instruction.word() & !u32::from(self.table.opcode_mask());
        Ok(self.push(operands | u32::from(info.number), instruction.aux()))
    }

    /// A label that is yet to be [bound](Self::bind).
    pub fn label(&mut self) -> Label {
        self.labels.push(Place::Unbound);
        Label(self.labels.len() - 1)
    }

    /// A label for the instruction at `pc` in the function as it is before the edit.
    pub fn label_at(&mut self, pc: Pc) -> Label {
        self.labels.push(Place::Old(pc));
        Label(self.labels.len() - 1)
    }

    /// Makes `label` stand for the next instruction.
    pub fn bind(&mut self, label: Label) -> Result<(), WriteError> {
        let Place::Unbound = self.place(label)? else {
            return Err(write_error!(InvalidLabel, "label {} is bound already", label.0));
        };
        self.labels[label.0] = Place::New(self.pc().get());
        Ok(())
    }

    pub(super) fn place(&self, label: Label) -> Result<Place, WriteError> {
        let place = self.labels.get(label.0).copied();
        place.ok_or_else(|| write_error!(InvalidLabel, "label {} is another assembler's", label.0))
    }

    fn find(&self, name: &str) -> Result<&'static OpInfo, WriteError> {
        let opcode = self.table.opcode(name).ok_or_else(|| {
            write_error!(UnknownOpcode, "this dialect has no opcode {}", name.escape_debug())
        })?;
        Ok(opcode.info())
    }

    #[inline]
    fn encode(
        &mut self,
        opcode: &str,
        operands: &[i64],
        target: Option<Label>,
    ) -> Result<Pc, WriteError> {
        let info = self.find(opcode)?;
        let name = info.name;
        if let Some(label) = target {
            self.place(label)?;
            jump_operand(info)
                .ok_or_else(|| write_error!(InvalidOperand, "{name} takes no label"))?;
        }
        let specs = info.operands().iter().filter(|spec| {
            (info.owns_next_word || spec.bits.shift < 32) && !(target.is_some() && is_jump(spec))
        });
        let mut bits = u64::from(info.number);
        for (spec, &value) in specs.clone().zip(operands) {
            bits |= pack(name, spec, value)?;
        }
        let has_aux = info.owns_next_word && info.reads_next_word(bits as u32);
        let has_data = has_aux && specs.clone().all(|spec| spec.bits.shift < 32);
        let mut fields: Vec<_> = specs.map(|spec| spec.bits.name).collect();
        fields.extend(has_data.then_some(DATA.bits.name));
        if operands.len() != fields.len() {
            let (fields, given) = (fields.join(", "), operands.len());
            return Err(write_error!(
                InvalidOperand,
                "{name} takes the operands [{fields}], but is given {given}"
            ));
        }
        if let (true, Some(&data)) = (has_data, operands.last()) {
            bits |= pack(name, &DATA, data)?;
        }
        let pc = self.push(bits as u32, has_aux.then_some((bits >> 32) as u32));
        self.jumps.extend(target.map(|label| (pc.get(), label)));
        Ok(pc)
    }

    fn push(&mut self, word: u32, aux: Option<u32>) -> Pc {
        let pc = self.pc();
        for word in [Some(word), aux].into_iter().flatten() {
            self.code.extend(word.to_le_bytes());
            self.lines.push(self.line);
        }
        pc
    }
}

const DATA: OperandSpec = crate::opcode::Bits::new("data", 32, 32).literal();

fn is_jump(spec: &OperandSpec) -> bool {
    matches!(spec.role, Role::Jump | Role::JumpBack | Role::JumpPast)
}

pub(super) fn jump_operand(info: &OpInfo) -> Option<&OperandSpec> {
    info.operands().iter().find(|spec| is_jump(spec))
}
