//! The text of `BytecodeBuilder::dumpEverything`.

mod constants;
mod instruction;
mod tables;

use alloc::vec::Vec;

use format_core::listing::{Bounds, Labels, Listed, Paint, Place, Printer};
use format_core::semantics::{Flow, Operation};
use format_core::{Instruction, Str};

use crate::{Chunk, Function};
use constants::Constants;
use tables::TypeNames;

impl Chunk<'_> {
    /// Lists the functions in file order.
    #[doc(hidden)]
    pub fn list(&self, printer: &mut Printer<'_>) -> Listed {
        list(self, printer)
    }
}

impl Function<'_, '_> {
    #[doc(hidden)]
    pub fn operand_bounds(self) -> Bounds {
        let mut bounds = Bounds::default();
        bounds.reset(self.code_under(self.chunk.opcodes()), self.constants().map(constants::kind));
        bounds
    }
}

fn list(chunk: &Chunk<'_>, printer: &mut Printer<'_>) -> Listed {
    let (mut constants, type_names) = (Constants::new(chunk), TypeNames::new(chunk));
    let (mut bounds, mut labels, mut lines) = (Bounds::default(), Vec::new(), Vec::new());
    for function in chunk.functions() {
        if !printer.wants(function.id()) {
            continue;
        }
        constants.reset(function);
        let code = function.code_under(chunk.opcodes());
        printer.enter(&mut bounds, function.id(), code, constants.kinds());
        number_labels(function, &bounds, &mut labels);

        let name = function.name().map(Str::as_bytes).filter(|name| !name.is_empty());
        let text = printer.text.paint(Paint::Heading).str("Function ").int(function.id().get());
        text.str(" (").name(name.unwrap_or(b"??")).str("):");
        printer.name(function.id());
        printer.end_line()?;
        if printer.style.full {
            lines.clear();
            lines.extend(function.lines());
            tables::list(printer, function, &constants, &type_names, &lines)?;
        }

        let at = Place { function: function.id(), labels: Labels::Numbered(&labels) };
        for instruction in bounds.listable(function.instructions()) {
            let (text, pc) = (&mut printer.text, instruction.pc().index());
            if pc == 0 && is_header(instruction) && labels[0].is_none() {
                continue;
            }
            if let Some(&line) = lines.get(pc) {
                text.paint(Paint::Margin).int(line as i32).str(": ");
            }
            if let Some(label) = labels[pc] {
                text.paint(Paint::Label).str("L").int(label).str(": ");
            }
            instruction::write(text, instruction, &constants, at.labels);
            printer.end_instruction(instruction, &bounds, at)?;
        }
        printer.end_line()?;
    }
    Ok(())
}

/// The reference leaves out the `PREPVARARGS` that starts a vararg function.
fn is_header(instruction: Instruction) -> bool {
    matches!(instruction.operation(), Operation::PrepareVarargs { .. })
}

/// Where an instruction may go, other than to the next one. For a fast call, that is past its call.
fn target(instruction: Instruction) -> Option<i32> {
    match instruction.operation().flow() {
        Flow::Jump(target) | Flow::Branch(target) => Some(target),
        Flow::Next | Flow::Exit => None,
    }
}

/// Numbers the targets of jumps in the order of the code.
fn number_labels(function: Function<'_, '_>, bounds: &Bounds, labels: &mut Vec<Option<u32>>) {
    labels.clear();
    labels.resize(function.word_count() as usize, None);
    for target in bounds.listable(function.instructions()).filter_map(target) {
        if let Some(label) =
            labels.get_mut(target as usize).filter(|_| bounds.is_start(target as usize))
        {
            *label = Some(0);
        }
    }
    labels.iter_mut().flatten().zip(0..).for_each(|(label, number)| *label = number);
}
