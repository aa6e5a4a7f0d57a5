//! What compilers put in an instruction, beyond what its row in the opcode table says.

use format_core::semantics::Operation::{self, *};
use format_core::semantics::Source;

use super::Reader;
use crate::infer::routine::Class;
use crate::{Format, Instruction};

/// The most that the 16 signed bits of a Luau operand hold.
pub(super) const SHORT: u32 = i16::MAX as u32;

impl Reader<'_> {
    pub(super) fn is_habitual(&self, instruction: Instruction, operation: &Operation) -> bool {
        let (routine, pc) = (self.routine, instruction.pc().get());
        let must_prepare = pc == 0 && routine.is_vararg && self.vocabulary.prepares_varargs;
        must_prepare == matches!(operation, PrepareVarargs { .. })
            && self.makes_sense(instruction, operation)
            && self.has_usual_fields(instruction)
    }

    fn makes_sense(&self, instruction: Instruction, operation: &Operation) -> bool {
        let (routine, pc) = (self.routine, instruction.pc().get() as i32);
        // Luau reaches far targets by way of a long jump just before the instruction.
        let leads_on = |target| target > pc || routine.len() > SHORT;
        match *operation {
            Unknown | Capture(None) => false,
            LoadNil { first, last } => first <= last,
            Concat { to, first, last } => to <= first && first < last,
            Import { constant, path, .. } => routine.constants[constant as usize].1 == path,
            Move { from: Source::Constant(index), .. } => {
                !matches!(routine.class(index), Some(Class::Table | Class::Function))
            }
            SetList { table, first, index, .. } => {
                // One LOADNIL can fill a whole block.
                let most = i64::from(routine.len()) * 50;
                table < first
                    && !matches!(index, Source::Integer(at) if at < 1 || i64::from(at) > most)
            }
            Jump { close: Some(first), .. } => first <= routine.frame,
            ForEnter { target, .. } | ForCheck { target, .. } | IterateEnter { target, .. } => {
                leads_on(target)
            }
            ForLoop { target, .. } | IterateLoop { target, .. } => target <= pc,
            IterateCall(step) => step.results > 0,
            Iterate { step, when, target } => step.results > 0 && (!when || target <= pc),
            PrepareVarargs { parameters } => parameters.is_none_or(|it| it == routine.parameters),
            Varargs { .. } => routine.is_vararg,
            ExtraArg => {
                let most = routine.len().max(routine.constants.len() as u32);
                instruction.operand_value(0) <= most.into()
            }
            // From Lua 5.4 on, C says how far to move the frame back.
            Return { .. } | TailCall { .. } if self.vocabulary.lua >= 0x54 => {
                let shift = instruction.c();
                shift == 0 || routine.is_vararg && shift == routine.parameters + 1
            }
            TailCall { .. } if self.vocabulary.format() == Format::Lua => instruction.c() == 0,

            _ => true,
        }
    }

    /// Flags, counts and hints, which an [`Operation`] does not show.
    fn has_usual_fields(&self, instruction: Instruction) -> bool {
        let (routine, lua) = (self.routine, self.vocabulary.lua);
        let (a, b, c) = (instruction.a(), instruction.b(), instruction.c());
        let [_, second, third, fourth] = [0, 1, 2, 3].map(|n| instruction.operand_value(n));
        let aux = instruction.aux().unwrap_or(0);
        match (self.vocabulary.format(), instruction.info().name) {
            (_, "LOADBOOL" | "LOADB") => b + c <= 1,
            (_, "LOADKX") => second > SHORT.into() || routine.class(aux) == Some(Class::Shape),
            (Format::Lua, name) if lua < 0x54 => match name {
                "EQ" | "LT" | "LE" => a <= 1,
                "TEST" => c <= 1,
                "TESTSET" => c <= 1 && a != b,
                // Sizes are floats of eight bits.
                "NEWTABLE" => b < 256 && c < 256,
                "CLOSE" => !routine.children.is_empty(),
                _ => true,
            },
            (Format::Lua, name) => match name {
                "EQ" | "LT" | "LE" | "EQK" | "EQI" | "LTI" | "LEI" | "GTI" | "GEI" => c <= 1,
                "TESTSET" => a != b,
                "NEWTABLE" => second <= 32,
                "CLOSE" => b <= 1,
                "RETURN0" => b == 1,
                "RETURN1" => b == 2,
                "RETURN" => !matches!(b, 1 | 2) || third != 0 || fourth != 0,
                "GETVARG" => routine.is_vararg && b == routine.parameters,
                _ => true,
            },
            (Format::LuaJit, name) => match name {
                "KPRI" | "USETP" | "ISEQP" | "ISNEP" => second <= 2,
                "KNIL" => i64::from(a) < second,
                "ISTC" | "ISFC" => i64::from(a) != second,
                "BNOT" | "BAND" | "BOR" | "BXOR" | "BSHL" | "BSHR" | "BSAR" => {
                    routine.has_bit_operators
                }
                "CALL" => c > 0,
                "CALLT" => second > 0,
                "ITERC" | "ITERN" => c == 3,
                "VARG" => c == routine.parameters,
                "RET0" => a == 0 && second == 1,
                "RET1" => second == 2,
                "RET" => second > 2,
                "UCLO" => !routine.children.is_empty(),
                _ => true,
            },
            (_, name) => match name {
                "JUMP" => instruction.operand_value(0) >= 0 || routine.len() > SHORT,
                "JUMPBACK" => instruction.operand_value(0) < 0,
                "JUMPX" => routine.len() > SHORT,
                "COVERAGE" => instruction.operand_value(0) == 0,
                // The compiler predicts a size from loops of up to 16 rounds.
                "NEWTABLE" => b <= 32 && aux <= routine.len().max(16),
                "CALLFB" => aux < routine.len() || aux == u32::MAX,
                "CONSTRUCT" => aux < routine.len(),
                "FASTCALL" | "FASTCALL1" | "FASTCALL2" | "FASTCALL2K" | "FASTCALL3" => a > 0,
                _ => true,
            },
        }
    }
}
