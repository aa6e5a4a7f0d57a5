//! One instruction (`dumpInstruction`).

use format_core::listing::{Labels, Paint, Text};
use format_core::{Instruction, Meaning, Operand};

use super::{Constants, target};

/// How an opcode shows its operands, unless it shows each in turn and then its constant.
///
/// A digit is an operand's place in the opcode's row. The sign before it says how to show it: `$`
/// with its letter, `=` as a bare number, `<` less one, `>` plus one, `~` as a signed word, `^` as
/// the size of a hash table, and `@` as the constant that it names.
fn layout(name: &str, instruction: Instruction) -> Option<&'static str> {
    let is_set = |place| instruction.operand_value(place) != 0;
    Some(match name {
        "GETTABLEKS" | "SETTABLEKS" | "NAMECALL" | "GETUDATAKS" | "SETUDATAKS"
        | "NAMECALLUDATA" => " $0 $1 $3 @3",
        "CALL" => " $0 <1 <2",
        "CALLFB" => " $0 <1 <2 [~3]",
        "RETURN" | "GETVARARGS" => " $0 <1",
        "GETIMPORT" => " $0 =1 @1",
        "GETGLOBAL" | "SETGLOBAL" => " $0 $2 @2",
        "GETTABLEN" | "SETTABLEN" => " $0 $1 >2",
        "LOADB" if is_set(2) => " $0 $1 +=2",
        "LOADB" => " $0 $1",
        "JUMPIFEQ" | "JUMPIFLE" | "JUMPIFLT" | "JUMPIFNOTEQ" | "JUMPIFNOTLE" | "JUMPIFNOTLT" => {
            " $0 $2 $1"
        }
        "JUMPIFEQK" | "JUMPIFNOTEQK" => " $0 $2 $1 @2",
        "JUMPXEQKNIL" if is_set(2) => " $0 $1 NOT",
        "JUMPXEQKNIL" => " $0 $1",
        "JUMPXEQKB" if is_set(3) => " $0 $2 $1 NOT",
        "JUMPXEQKB" => " $0 $2 $1",
        "JUMPXEQKN" | "JUMPXEQKS" if is_set(3) => " $0 $2 $1 NOT @2",
        "JUMPXEQKN" | "JUMPXEQKS" => " $0 $2 $1 @2",
        "SUBRK" | "DIVRK" => " $0 $1 @1 $2",
        "NEWTABLE" => " $0 ^1 ~2",
        "DUPTABLE" => " $0 =1",
        "SETLIST" => " $0 $1 <2 [~3]",
        "FORGLOOP" if is_set(3) => " $0 $1 $2 [inext]",
        "FORGLOOP" => " $0 $1 $2",
        "FASTCALL2" => " $0 $1 $3 $2",
        "FASTCALL2K" => " $0 $1 $3 $2 @3",
        "FASTCALL3" => " $0 $1 $3 $4 $2",
        "FASTPCALL" if is_set(0) => " xpcall $2",
        "FASTPCALL" => " pcall $2",
        "COVERAGE" => "",
        "CAPTURE" => match instruction.a() {
            0 => " VAL $1",
            1 => " REF $1",
            2 => " UPVAL $1",
            _ => " $0 $1",
        },
        "CMPPROTO" => " $0 #~2 $1",
        "NEWCLASSMEMBER" if instruction.b() != 0 => " $0 $2 $3 [private]",
        "NEWCLASSMEMBER" => " $0 $2 [public] @3",
        "NEWCLASS" if instruction.b() == 0xFF => " $0 no_base $3 $2 @3",
        "NEWCLASS" => " $0 $1 $3 $2 @3",
        "CONSTRUCT" => " $0 $1 slot $2",
        "GETPRIVATEFIELD" => match instruction.operand_value(4) {
            0 => " $0 $1 $2 $3 [instance]",
            1 => " $0 $1 $2 $3 [static]",
            2 => " $0 $1 $2 $3 [instance] [namecall]",
            _ => " $0 $1 $2 $3 [static] [namecall]",
        },
        _ => return None,
    })
}

pub(super) fn write(
    text: &mut Text,
    instruction: Instruction,
    constants: &Constants<'_, '_>,
    labels: Labels<'_>,
) {
    text.opcode(instruction.opcode(), 0);
    let Some(name) = instruction.opcode().name() else {
        for field in [instruction.a(), instruction.b(), instruction.c()] {
            text.str(" ").int(field);
        }
        text.str(" ").paint(Paint::Comment).display(format_args!("[{:#010x}]", instruction.word()));
        return;
    };
    let Some(layout) = layout(name, instruction) else {
        for operand in instruction.operands() {
            lettered(text.str(" "), instruction, operand, labels);
        }
        let is_constant = |operand: &Operand| matches!(operand.meaning(), Meaning::Constant(_));
        if let Some(operand) = instruction.operands().find(is_constant) {
            value(text.str(" "), operand, constants);
        }
        return;
    };
    let mut rest = layout;
    while let Some(digit) = rest.bytes().position(|byte| byte.is_ascii_digit()) {
        let (sign, place) = (rest.as_bytes()[digit - 1], rest.as_bytes()[digit] - b'0');
        text.str(&rest[..digit - 1]);
        rest = &rest[digit + 1..];
        let Some(operand) = instruction.operands().nth(place.into()) else { continue };
        match (sign, operand.value()) {
            (b'$', _) => lettered(text, instruction, operand, labels),
            (b'@', _) => value(text, operand, constants),
            (b'<', number) => text.int(number - 1),
            (b'>', number) => text.int(number + 1),
            (b'~', number) => text.int(number as i32),
            (b'^', bits @ 1..=32) => text.int(1_i64 << (bits - 1)),
            (b'^', bits @ 33..) => text.str("2^").int(bits - 1),
            (_, number) => text.int(number),
        };
    }
    text.str(rest);
}

fn lettered<'t>(
    text: &'t mut Text,
    instruction: Instruction,
    operand: Operand,
    labels: Labels<'_>,
) -> &'t mut Text {
    let letter = match operand.meaning() {
        Meaning::Register(_) => "R",
        Meaning::Constant(_) => "K",
        Meaning::Upvalue(_) => "U",
        Meaning::Child(_) => "P",
        Meaning::Target(_) => {
            labels.write(text.paint(Paint::Label), target(instruction).unwrap_or(-1));
            return text.plain();
        }
        _ => "",
    };
    text.str(letter).int(operand.value())
}

fn value<'t>(text: &'t mut Text, operand: Operand, constants: &Constants<'_, '_>) -> &'t mut Text {
    constants.brief(text.paint(Paint::Comment).str("["), operand.value() as u32).str("]").plain()
}
