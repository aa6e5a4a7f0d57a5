//! The checks of a function's header, upvalue descriptors and debug data.

use super::Rule;
use super::finding::Fault;
use super::verifier::Verifier;
use crate::{Capture, Chunk, Function, FunctionId, Pc};

impl Verifier<'_, '_> {
    pub(super) fn tables(&mut self) {
        self.parameters();
        self.descriptors();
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

    /// Some versions keep the table of `...` in the register after the parameters.
    pub(super) fn parameter_registers(&self) -> u32 {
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
        self.function.parameter_count() + u32::from(has_table)
    }

    fn parameters(&mut self) {
        let (count, frame) = (self.parameters, self.frame);
        if count > frame {
            self.report(
                None,
                Fault::Count(Rule::Parameters, count, "parameters", frame, "registers"),
            );
        }
    }

    /// Lua 5.0, 5.1 and Luau have none.
    fn descriptors(&mut self) {
        match self.function {
            #[cfg(feature = "lua5x")]
            Function::Lua(function) if self.dialect.has_env() => {
                for child in function.children() {
                    self.captured_by(child.id(), child.upvalues().map(|it| it.capture()));
                }
            }
            #[cfg(feature = "luajit")]
            Function::LuaJit(function) => {
                for child in function.children() {
                    self.captured_by(child.id(), child.upvalues().map(|it| it.capture()));
                }
            }
            #[allow(unreachable_patterns)]
            _ => {}
        }
    }

    fn captured_by(&mut self, child: FunctionId, mut captures: impl Iterator<Item = Capture>) {
        if let Some(upvalue) = captures.position(|capture| !self.can_capture(capture)) {
            self.report(None, Fault::Descriptor { child, upvalue: upvalue as u32 });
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
        let locals = self.function.locals();
        if locals.len() == 0 {
            return;
        }
        let (words, frame) = (self.function.word_count(), self.frame);
        let mut latest_start = 0;
        locals.fold(0, |index, local| {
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
        });
    }
}
