//! The checks of a function's header, constants, upvalue descriptors and debug data.

use format_core::opcode::Wants;
use format_core::semantics::Operation;

use super::Verifier;
use super::finding::{Fault, Rule};
use super::operands::Kinds;
use crate::analysis::closures::descriptors;
use crate::{Chunk, Constant, ConstantIndex, Format, Function, Pc};

impl Verifier<'_, '_> {
    pub(super) fn tables(&mut self) {
        self.parameters();
        self.load_constants();
        if !self.dialect.captures_follow() {
            self.descriptors();
        }
        self.lines();
        self.locals();
        // An operand could not name more, and the VMs count them in a byte.
        if self.upvalues > u8::MAX.into() {
            self.report(None, Fault::Plain(Rule::Upvalue, "has more than 255 upvalues"));
        }
        let (names, upvalues) = (self.function.upvalue_names().len() as u32, self.upvalues);
        if names != 0 && names != upvalues {
            let fault =
                Fault::Count(Rule::UpvalueNames, names, "upvalue names", upvalues, "upvalues");
            self.report(None, fault);
        }
    }

    /// From Lua 5.3 on, the loader sizes the main closure by a count of its own.
    pub(super) fn closure_upvalues(&mut self, chunk: &Chunk<'_>) {
        #[cfg(feature = "lua5x")]
        if let Chunk::Lua(chunk) = chunk
            && let Some(count) = chunk.closure_upvalue_count().map(u32::from)
            && let upvalues = self.function.upvalue_count()
            && count != upvalues
        {
            let fault = Fault::Count(Rule::Upvalue, upvalues, "upvalues", count, "its closure has");
            self.report(None, fault);
        }
    }

    fn parameters(&mut self) {
        // Some versions keep the table of `...` in the register after the parameters.
        let has_table = match self.function {
            #[cfg(feature = "lua5x")]
            Function::Lua(function) => match self.dialect.lua {
                0x50 | 0x55 => function.is_vararg(),
                0x51 => function.flags() & 1 != 0,
                _ => false,
            },
            #[allow(unreachable_patterns)]
            _ => false,
        };
        let (count, frame) = (self.function.parameter_count() + u32::from(has_table), self.frame);
        if count > frame {
            self.report(
                None,
                Fault::Count(Rule::Parameters, count, "parameters", frame, "registers"),
            );
        }
    }

    fn load_constants(&mut self) {
        let (kinds, paths) = (&mut self.constants, &mut self.paths);
        let (count, is_luau) =
            (self.function.constants().len(), self.dialect.format == Format::Luau);
        kinds.clear();
        kinds.reserve(count.max(64));
        paths.clear();
        paths.resize(if is_luau { count } else { 0 }, 0);
        let mut bad_members = alloc::vec::Vec::<(usize, ConstantIndex)>::new();
        self.resolver.each_constant(
            #[inline(always)]
            |constant| {
                // Most are strings, and a test predicts better than a jump through a table.
                if let Constant::String(_) = constant {
                    return kinds.push(Kinds::STRING);
                }
                let index = kinds.len();
                kinds.push(match constant {
                    // Luau's integers are no numbers.
                    Constant::Integer(_) if is_luau => Kinds::NONE,
                    // A bad table or import harms only its user. Compilers up to version 5 leave
                    // unused tables whose keys are cut to 16 bits.
                    #[cfg(feature = "luau")]
                    Constant::TableShape(shape)
                        if !shape.entries().all(|it| is_entry(it, kinds)) =>
                    {
                        Kinds::NONE
                    }
                    // The loader itself takes the names of a class on trust.
                    #[cfg(feature = "luau")]
                    Constant::ClassShape(shape) => {
                        let mut names =
                            [shape.name()].into_iter().chain(shape.fields()).chain(shape.methods());
                        bad_members
                            .extend(names.find(|&it| !is_name(it, kinds)).map(|it| (index, it)));
                        Kinds::of(constant)
                    }
                    #[cfg(feature = "luau")]
                    Constant::Import(import) if !import.names().all(|it| is_name(it, kinds)) => {
                        Kinds::NONE
                    }
                    #[cfg(feature = "luau")]
                    Constant::Import(import) => {
                        paths[index] = import.packed();
                        Kinds::of(constant)
                    }
                    _ => Kinds::of(constant),
                });
            },
        );
        for (constant, member) in bad_members {
            self.report(None, Fault::Member { constant: constant as u32, member: member.get() });
        }
        self.load_feedback();
    }

    fn descriptors(&mut self) {
        for child in self.function.children() {
            if let Some(upvalue) = descriptors(child).position(|capture| !self.can_capture(capture))
            {
                self.report(None, Fault::Descriptor { child: child.id(), upvalue: upvalue as u32 });
            }
        }
    }

    /// The other formats cannot store a wrong number of lines.
    fn lines(&mut self) {
        #[cfg(feature = "lua5x")]
        if let Function::Lua(function) = self.function {
            let (lines, words) = (function.lines().len() as u32, function.word_count());
            if lines != 0 && lines != words {
                return self
                    .report(None, Fault::Count(Rule::Lines, lines, "lines", words, "words"));
            }
            // A delta of -128 marks each word that has an absolute line, and no other.
            let mut marks = memchr::memchr_iter(0x80, function.line_deltas());
            let is_marked = |(pc, _): (Pc, u32)| marks.next() == Some(pc.index());
            if lines != 0 && !(function.absolute_lines().all(is_marked) && marks.next().is_none()) {
                let text = "has absolute lines that do not match the marks among its lines";
                self.report(None, Fault::Plain(Rule::Lines, text));
            }
        }
    }

    fn locals(&mut self) {
        let (words, frame) = (self.function.word_count(), self.frame);
        let mut latest_start = 0;
        self.function.locals().fold(
            0,
            #[inline(always)]
            |index, local| {
                let (start, end) = (local.start().get(), local.end().get());
                let text = match local.stored_register() {
                    _ if start > end => "ends before it starts",
                    _ if end > words => "ends past the code",
                    Some(register) if register.get() >= frame => "lies outside the frame",
                    None if start < latest_start => "starts before the one declared before it",
                    _ => "",
                };
                if text.is_empty() {
                    latest_start = start;
                } else {
                    self.report(None, Fault::Local(index, text));
                }
                index + 1
            },
        );
    }

    fn load_feedback(&mut self) {
        #[cfg(feature = "luau")]
        if let Function::Luau(function) = self.function {
            self.slots.clear();
            self.slots.extend(function.feedback_slots());
        }
    }

    /// Checks the slot of a `CALLFB` or `CONSTRUCT`.
    #[inline(never)]
    pub(super) fn feedback(&mut self, pc: Pc) {
        #[cfg(feature = "luau")]
        {
            use format_luau::FeedbackSlot::{Call, Construct};
            /// `LUAU_INSN_FBSLOT_SEALED`: the call gathers nothing.
            const SEALED: u32 = u32::MAX;

            let Some(instruction) = self.at(pc.get() as i32) else { return };
            let Some(slot) = instruction.aux() else { return };
            let holds = match (instruction.operation(), self.slots.get(slot as usize)) {
                (Operation::Call { .. }, Some(Call(_))) => true,
                (Operation::Call { .. }, _) => slot == SEALED,
                (_, Some(Construct(shape))) => {
                    self.constants.get(shape.index()).is_some_and(|kinds| kinds.has(Wants::Table))
                }
                _ => false,
            };
            let fault = Fault::Plain(Rule::Feedback, "has no feedback slot of its kind");
            self.require(holds, pc, fault);
        }
    }
}

#[cfg(feature = "luau")]
#[inline]
fn is_entry(entry: format_luau::TableEntry, earlier: &[Kinds]) -> bool {
    is_name(entry.key(), earlier) && entry.value().is_none_or(|value| value.index() < earlier.len())
}

/// Luau's loader builds each constant from those that it has read so far.
#[inline]
fn is_name(constant: ConstantIndex, earlier: &[Kinds]) -> bool {
    earlier.get(constant.index()).is_some_and(|kinds| kinds.has(Wants::String))
}
