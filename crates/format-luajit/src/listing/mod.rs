//! The text of `luajit -bl`, which jit/bc.lua writes.

mod tables;

use alloc::vec::Vec;

use format_core::listing::{Bounds, Labels, Listed, Paint, Place, Printer, Text};
use format_core::opcode::{Role, Wants};
use format_core::semantics::Operation;
use format_core::{Instruction, Meaning, Operand, Str};

use crate::{Chunk, Constant, Function};
use tables::Tables;

impl Chunk<'_> {
    /// Lists the functions in file order, which is the order of `luajit`.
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
    let name = ChunkName::new(chunk.source().map(Str::as_bytes), printer.style.path);
    let mut tables = Tables::new(chunk, name);
    let (mut bounds, mut is_target) = (Bounds::default(), Vec::new());
    for function in chunk.functions() {
        if !printer.wants(function.id()) {
            continue;
        }
        tables.reset(function);
        let code = function.code_under(chunk.opcodes());
        printer.enter(&mut bounds, function.id(), code, tables.constant_kinds());
        find_targets(function, &mut is_target);

        let text = printer.text.paint(Paint::Heading).str("-- BYTECODE -- ");
        let last_line = function.last_line_defined().unwrap_or(0);
        name.locate(text, function).str("-").int(last_line as i32);
        printer.name(function.id());
        printer.end_line()?;
        if printer.style.full {
            tables::summary(printer, function)?;
        }
        let at = Place { function: function.id(), labels: Labels::Padded };
        let mut lines = function.lines();
        for (instruction, &is_target) in function.instructions().zip(&is_target) {
            let text = printer.text.paint(Paint::Margin);
            Labels::Padded.write(text, instruction.pc().get() as i32);
            if let Some(line) = lines.next().filter(|_| printer.style.full) {
                text.str(" [").right_aligned(line as i32, 4).str("]");
            }
            text.paint(Paint::Label).str(if is_target { " => " } else { "    " });
            operands(text.opcode(instruction.opcode(), 6).str(" "), instruction, &tables);
            printer.end_instruction(instruction, &bounds, at)?;
        }
        if printer.style.full {
            tables.list(printer, function)?;
        }
        printer.end_line()?;
    }
    Ok(())
}

fn find_targets(function: Function<'_, '_>, is_target: &mut Vec<bool>) {
    is_target.clear();
    is_target.resize(function.word_count() as usize, false);
    for operand in function.instructions().filter_map(|i| i.operands().last()) {
        if let Meaning::Target(Some(pc)) = operand.meaning()
            && let Some(is_target) = is_target.get_mut(pc.index())
        {
            *is_target = true;
        }
    }
}

fn operands(text: &mut Text, instruction: Instruction, tables: &Tables<'_, '_>) {
    let Some(last) = instruction.operands().last() else {
        let [a, b, c] = [instruction.a(), instruction.b(), instruction.c()];
        text.right_aligned(a, 3).right_aligned(b, 4).right_aligned(c, 4).str("  ");
        text.paint(Paint::Comment).display(format_args!("; {:#010x}", instruction.word()));
        return;
    };
    let count = instruction.operands().len();
    match count {
        1 => text.str("    "),
        _ => text.right_aligned(instruction.a(), 3).str(" "),
    };
    if last.spec().role == Role::Jump {
        let target = instruction.relative(last.value() as i32);
        return Labels::Padded.write(text.paint(Paint::Label).str("=> "), target);
    }
    if count == 3 {
        text.right_aligned(instruction.b(), 3).str(" ");
    }
    text.right_aligned(last.value(), 3);

    let sets_upvalue = instruction.info().slots[0].role == Role::Upvalue;
    let is_shown = last.spec().role == Role::Upvalue
        || matches!(last.spec().wants, Wants::String | Wants::Number | Wants::Function);
    if sets_upvalue || is_shown {
        text.str(if count == 3 { "  " } else { "      " }).paint(Paint::Comment).str("; ");
    }
    if sets_upvalue {
        tables.upvalue(text, instruction.a()).str(if is_shown { " ; " } else { "" });
    }
    if is_shown {
        referent(text, instruction, last, tables);
    }
}

fn referent(text: &mut Text, instruction: Instruction, operand: Operand, tables: &Tables<'_, '_>) {
    /// `TSETM` keeps its first key in the low bits of a double, by adding this to it.
    const KEY_BIAS: f64 = (1_u64 << 52) as f64;
    let Meaning::Constant(index) = operand.meaning() else {
        tables.upvalue(text, operand.value() as u32);
        return;
    };
    match (tables.constant(index), instruction.operation()) {
        (None, _) => text.str("?"),
        (Some(Constant::String(string)), _) => abridged(text, &string),
        (Some(Constant::Float(key)), Operation::SetList { .. }) => {
            tables.write(text, Constant::Float(key - KEY_BIAS))
        }
        (Some(constant), _) => tables.write(text, constant),
    };
}

/// A string of more than 40 bytes is cut to 40 after its control characters are escaped, even in
/// the middle of an escape.
fn abridged<'t>(text: &'t mut Text, string: &[u8]) -> &'t mut Text {
    const LONGEST: usize = 40;
    let is_long = string.len() > LONGEST;
    let mut room = if is_long { LONGEST } else { usize::MAX };
    text.str("\"");
    for run in string[..string.len().min(LONGEST)].split_inclusive(u8::is_ascii_control) {
        let decimal;
        let (plain, escape): (_, &[u8]) = match run {
            [plain @ .., b'\n'] => (plain, b"\\n"),
            [plain @ .., b'\r'] => (plain, b"\\r"),
            [plain @ .., b'\t'] => (plain, b"\\t"),
            [plain @ .., byte] if byte.is_ascii_control() => {
                decimal = [b'\\', b'0' + byte / 100, b'0' + byte / 10 % 10, b'0' + byte % 10];
                (plain, &decimal)
            }
            _ => (run, b""),
        };
        for part in [plain, escape] {
            let shown = &part[..part.len().min(room)];
            text.untrusted(shown);
            room -= shown.len();
        }
    }
    text.str(if is_long { "\"~" } else { "\"" })
}

/// The chunk's name as `lj_debug_pushloc` shows it.
#[derive(Clone, Copy)]
struct ChunkName<'n> {
    whole: &'n [u8],
    /// The name to show and the quote around it. A long piece of source has an address instead.
    short: Option<(&'n [u8], &'static str)>,
}

impl<'n> ChunkName<'n> {
    fn new(stored: Option<&'n [u8]>, path: Option<&'n [u8]>) -> Self {
        const LONGEST: usize = 40;
        let file_name = |path: &'n [u8]| {
            // A slash at the very start stays.
            let slash = path.iter().rposition(|byte| matches!(byte, b'/' | b'\\'));
            &path[slash.filter(|&at| at > 0).map_or(0, |at| at + 1)..]
        };
        let short = match (stored, path) {
            (Some([b'@', path @ ..]), _) | (None, Some(path)) => Some((file_name(path), "")),
            (None, None) => Some((&b"?"[..], "")),
            (Some(name), _) if name.len() > LONGEST => None,
            (Some([b'=', name @ ..]), _) => Some((name, "")),
            (Some(source), _) => Some((source, "\"")),
        };
        Self { whole: stored.unwrap_or_default(), short }
    }

    fn locate<'t>(self, text: &'t mut Text, function: Function<'_, '_>) -> &'t mut Text {
        let line = function.line_defined() as i32;
        match self.short {
            _ if line == -1 => return text.str("builtin:").name(self.whole),
            Some((name, quote)) => text.str(quote).name(name).str(quote),
            None => text.address(function.offset()),
        };
        text.str(":").int(line)
    }
}
