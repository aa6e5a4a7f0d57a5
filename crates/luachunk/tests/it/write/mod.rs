//! Writing. The harness's conformance checks compare it with the references on every form.

mod building;
mod editing;
mod hostile;
mod luajit;
mod retargeting;
mod round_trip;

use luachunk::write::{Conversion, WriteError};

fn convert(conversion: Conversion, bytes: &[u8]) -> Result<Vec<u8>, WriteError> {
    conversion.encode_file(bytes, &luachunk::parse(bytes).unwrap())
}

/// Every instruction of the main function, as its name and operand values.
fn main_code(bytes: &[u8]) -> Vec<String> {
    let chunk = luachunk::parse(bytes).unwrap();
    let show = |instruction: luachunk::Instruction| {
        let operands = instruction.operands().map(|operand| format!(" {}", operand.value()));
        instruction.opcode().to_string() + &operands.collect::<String>()
    };
    chunk.main().instructions().map(show).collect()
}

/// Assembles instructions such as `LOADK 0 1`, which are separated by semicolons.
fn assemble(mut code: luachunk::write::Assembler, text: &str) -> luachunk::write::Assembler {
    for instruction in text.split_terminator(';') {
        let mut words = instruction.split_whitespace();
        let name = words.next().unwrap();
        let operands: Vec<i64> = words.map(|word| word.parse().unwrap()).collect();
        code.emit(name, &operands).unwrap();
    }
    code
}
