//! The text of `luac -l` and `luac -l -l`. Lua 5.0 is listed like 5.1, and 5.5 like 5.4.

mod classic;
mod modern;
mod tables;

use format_core::listing::{Bounds, Labels, Listed, Paint, Place, Printer, Text, Use};
use format_core::{Instruction, Str};

use crate::{Chunk, Function, Version};
use tables::Tables;

impl Chunk<'_> {
    /// Lists the functions in file order, which is the order of `luac`.
    #[doc(hidden)]
    pub fn list(&self, printer: &mut Printer<'_>) -> Listed {
        list(self, printer)
    }
}

impl Function<'_, '_> {
    #[doc(hidden)]
    pub fn operand_bounds(self) -> Bounds {
        let mut bounds = Bounds::default();
        bounds.reset(self.code_under(self.chunk.opcodes()), self.constants().map(tables::kind));
        bounds
    }
}

fn list(chunk: &Chunk<'_>, printer: &mut Printer<'_>) -> Listed {
    let (mut tables, mut bounds) = (Tables::new(chunk), Bounds::default());
    for function in chunk.functions() {
        if !printer.wants(function.id()) {
            continue;
        }
        tables.reset(function);
        let operands = function.code_under(chunk.opcodes());
        printer.enter(&mut bounds, function.id(), operands, tables.constant_kinds());
        heading(printer, function)?;
        code(printer, function, &tables, &bounds)?;
        if printer.style.full {
            tables.list(printer, function)?;
        }
    }
    Ok(())
}

fn heading(printer: &mut Printer<'_>, function: Function<'_, '_>) -> Listed {
    let text = &mut printer.text;
    let kind = if function.line_defined() == 0 { "main <" } else { "function <" };
    text.str("\n").paint(Paint::Heading).str(kind);
    match function.source().map(Str::as_bytes) {
        None => text.str("?"),
        Some([b'@' | b'=', name @ ..]) => text.name(name),
        Some([0x1B, ..]) => text.str("(bstring)"),
        Some(_) => text.str("(string)"),
    };
    text.str(":").int(function.line_defined() as i32);
    if let Some(last) = function.last_line_defined() {
        text.str(",").int(last as i32);
    }
    text.str("> (").counted(function.word_count() as usize, "instruction");
    if function.chunk.version() <= Version::Lua51 {
        text.str(", ").unsigned(function.code().len() as u64).str(" bytes");
    }
    text.str(" at ").address(function.offset()).str(")");

    let text = printer.name(function.id()).plain().str("\n");
    text.parameters(function.parameter_count(), function.is_vararg());
    for (count, noun) in [
        (function.frame_size() as usize, "slot"),
        (function.upvalue_count() as usize, "upvalue"),
        (function.locals().len(), "local"),
        (function.constants().len(), "constant"),
        (function.children().len(), "function"),
    ] {
        text.str(", ").counted(count, noun);
    }
    printer.end_line()
}

fn code(
    printer: &mut Printer<'_>,
    function: Function<'_, '_>,
    tables: &Tables<'_>,
    bounds: &Bounds,
) -> Listed {
    let is_modern = function.chunk.version() >= Version::Lua54;
    let at = Place { function: function.id(), labels: Labels::FromOne };
    let (mut lines, mut line_pc) = (function.lines(), 0);
    let mut instructions = bounds.listable(function.instructions());
    while let Some(instruction) = instructions.next() {
        let (text, pc) = (&mut printer.text, instruction.pc().index());
        text.paint(Paint::Margin).str("\t").int(pc as i64 + 1).str("\t[");
        match lines.nth(pc - line_pc).map(|line| line as i32) {
            Some(line @ 1..) => text.int(line),
            _ => text.str("-"),
        };
        line_pc = pc + 1;
        text.str("]\t").opcode(instruction.opcode(), 9).str("\t");
        if instruction.opcode().name().is_none() {
            unknown(text, instruction);
        } else if is_modern {
            modern::instruction(text, instruction, tables);
        } else {
            classic::instruction(text, instruction, tables);
            let is_plain = || bounds.word(pc + 1).is_none_or(|next| next.used == Use::Part);
            if classic::absorbs_extra_arg(instruction) && is_plain() {
                instructions.next();
            }
        }
        printer.end_instruction(instruction, bounds, at)?;
    }
    Ok(())
}

fn unknown(text: &mut Text, instruction: Instruction) {
    text.int(instruction.a()).str(" ").int(instruction.b()).str(" ").int(instruction.c());
    comment(text).display(format_args!("{:#010x}", instruction.word()));
}

fn comment(text: &mut Text) -> &mut Text {
    text.str("\t").paint(Paint::Comment).str("; ")
}

/// The comment on a jump.
fn destination(text: &mut Text, words: &str, target: i32) {
    Labels::FromOne.write(comment(text).str(words), target);
}
