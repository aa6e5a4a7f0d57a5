//! The general checks of one instruction, by its operands and its operation.

use format_core::opcode::{Domain, Role, Wants};
use format_core::semantics::{Count, Flow, Operation, Source, Span};

use super::Rule;
use super::finding::Fault;
use super::verifier::Verifier;
use crate::{Instruction, Meaning, Operand, Pc};

impl Verifier<'_, '_> {
    /// Gives the pc after the words that belong to it, and whether control is known to go on there.
    pub(super) fn inspect(&mut self, instruction: Instruction) -> (u32, bool) {
        let (pc, info) = (instruction.pc(), instruction.info());
        let lacks_aux = info.owns_next_word
            && info.reads_next_word(instruction.word())
            && instruction.aux().is_none();
        if !info.is_known() || info.runtime_only || lacks_aux {
            let (rule, text) = match info.runtime_only {
                _ if lacks_aux => (Rule::ExtraWord, "lacks its second word"),
                true => (Rule::Opcode, "is made by a running VM, and never stored"),
                false => (Rule::Opcode, "is no opcode of this version"),
            };
            self.report(Some(pc), Fault::Plain(rule, text));
            return (instruction.end(), false);
        }

        let operation = &instruction.operation();
        self.operands(instruction, operation);
        if instruction.aux().is_some() {
            self.claim(pc.get() + 1);
        }
        let mut end = self.follower(instruction, operation);
        self.open_values(instruction, operation);
        match *operation {
            Operation::Closure { prototype, .. } => end += self.closure(instruction, prototype),
            _ => self.details(instruction, operation),
        }
        let flow = operation.flow();
        if let Flow::Jump(target) | Flow::Branch(target) = flow {
            let is_fast_call = matches!(operation, Operation::FastCall { .. });
            self.jump(pc, target, if is_fast_call { self.frame } else { self.height });
        }
        (end, matches!(flow, Flow::Next | Flow::Branch(_)))
    }

    /// Checks all that it names, and moves the height past it.
    pub(super) fn operands(&mut self, instruction: Instruction, operation: &Operation) {
        let pc = instruction.pc();
        let (written, mut end, mut needed) = (operation.writes().end(), 0, 0);
        for span in operation.reads() {
            end = end.max(span.end());
            needed =
                needed.max(if matches!(span.count, Count::Fixed(1..)) { span.end() } else { 0 });
        }
        if self.reaches(pc, end.max(written)) && needed > self.height.into() {
            self.report(Some(pc), Fault::Unset(needed as u32 - 1));
        }
        let kept = operation.clobbers_from().map_or(u64::MAX, u64::from);
        let height = kept.min(self.height.into()).max(written);
        self.height = height.min(self.frame.into()) as u32;

        for operand in instruction.operands() {
            let spec = operand.spec();
            match spec.role {
                Role::Register | Role::Base | Role::Jump => {}
                Role::Literal if spec.domain == Domain::Any => {}
                _ => self.operand(pc, operand),
            }
        }
    }

    fn operand(&mut self, pc: Pc, operand: Operand) {
        let spec = operand.spec();
        let fault = match operand.meaning() {
            Meaning::Constant(index) if index.get() >= self.names.constants => {
                Fault::Missing(Rule::Constant, "constant", index.get(), self.names.constants)
            }
            Meaning::Constant(index) if spec.wants != Wants::Any => {
                let value = match spec.role {
                    Role::ObjectConstant | Role::NumberConstant => operand.value() as u32,
                    _ => index.get(),
                };
                if self.names.is(value, spec.wants) {
                    return;
                }
                Fault::Kind { constant: index.get(), wants: spec.wants }
            }
            Meaning::Upvalue(index) if index.get() >= self.upvalues => {
                Fault::Missing(Rule::Upvalue, "upvalue", index.get(), self.upvalues)
            }
            Meaning::Literal(value) if !spec.domain.has(value as u32) => {
                let text = match spec.domain {
                    Domain::Primitive => "names no nil, false or true",
                    Domain::Event => "names no arithmetic event",
                    _ => "has a flag that is neither 0 nor 1",
                };
                Fault::Plain(Rule::Operand, text)
            }
            _ => return,
        };
        self.report(Some(pc), fault);
    }

    /// What only some operations need.
    fn details(&mut self, instruction: Instruction, operation: &Operation) {
        let pc = instruction.pc();
        let too_few = "has too few registers";
        match *operation {
            Operation::Unknown => {
                self.require(false, pc, Rule::Operand, too_few);
            }
            Operation::LoadNil { first, last }
                if instruction.info().slots[1].role == Role::Register =>
            {
                let stored = [instruction.operand_value(0), instruction.operand_value(1)];
                self.require(stored == [first.into(), last.into()], pc, Rule::Operand, too_few);
            }
            Operation::Import { constant, path, .. } if self.names.is(constant, Wants::Import) => {
                let stored = self.names.extras[constant as usize];
                let text = "has a path that is not that of its import";
                self.require(stored == path, pc, Rule::Operand, text);
            }
            Operation::IterateCall(step) | Operation::Iterate { step, .. } => {
                self.require(step.results > 0, pc, Rule::Operand, "has no loop variable");
            }
            Operation::Jump { close: Some(first), .. } | Operation::Close { first } => {
                self.reaches(pc, Span::fixed(first, 0).end());
            }
            Operation::ForEnter { .. }
            | Operation::ForCheck { .. }
            | Operation::IterateEnter { .. } => self.loop_entry(pc, operation),
            Operation::Return { .. } | Operation::TailCall { .. } => self.leaving(instruction),
            Operation::PrepareVarargs { parameters } => self.prepare_varargs(pc, parameters),
            Operation::Varargs { table, .. } => self.varargs(instruction, table),
            Operation::Get { table: Source::Opaque(_), .. } => self.varargs(instruction, None),
            Operation::Capture(_) => self.alone(pc, Rule::Capture, "belongs to no closure"),
            Operation::ExtraArg => self.alone(pc, Rule::ExtraWord, "follows nothing that needs it"),
            Operation::Metamethod { .. } => {
                self.alone(pc, Rule::Metamethod, "follows nothing that needs it");
            }
            #[cfg(feature = "luau")]
            Operation::FastCall { call, arguments, builtin } => {
                self.fast_call(instruction, call, arguments, builtin);
            }
            #[cfg(feature = "luau")]
            Operation::Call { .. } | Operation::Construct { .. } => {
                self.feedback(instruction, operation)
            }
            // LuaJIT's `LOOP` does nothing, but the compiler of traces follows its target.
            Operation::Nothing if instruction.info().slots[1].role == Role::Jump => {
                self.jump(
                    pc,
                    instruction.relative(instruction.operand_value(1) as i32),
                    self.frame,
                );
            }
            _ => {}
        }
    }

    /// Whether a run of registers that ends before `end` lies inside the frame.
    fn reaches(&mut self, pc: Pc, end: u64) -> bool {
        let fits = end <= self.frame.into();
        if !fits {
            self.report(Some(pc), Fault::Register { end, frame: self.frame });
        }
        fits
    }
}
