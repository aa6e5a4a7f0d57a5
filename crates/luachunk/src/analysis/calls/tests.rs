//! The quick walk against the careful one, and its tables against the operations.

extern crate std;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::fs;
use std::path::Path;

use format_core::opcode::{Action, Slot};
use format_core::semantics::Operation::*;
use format_core::semantics::Source::{Boolean, Globals, Nil};
use format_core::semantics::{Count, Flow, Source};

use crate::{ByteOrder, Chunk, Instruction, Instructions};

fn claims(chunk: &Chunk<'_>, is_detailed: bool, is_careful: bool) -> Vec<String> {
    let Ok(table) = chunk.call_table(is_detailed, is_careful) else { return Vec::new() };
    let claim = |call: crate::Call<'_, '_>| {
        format!("{} {} {} {call}", call.function(), call.pc(), call.is_reachable())
    };
    table.iter().map(claim).chain([format!("{:?}", table.imports())]).collect()
}

fn each_chunk(mut visit: impl FnMut(&Chunk<'_>, &Path)) {
    let folders =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora")).unwrap();
    for file in folders.flat_map(|folder| fs::read_dir(folder.unwrap().path())).flatten() {
        let path = file.unwrap().path();
        if let Ok(chunk) = crate::parse(&fs::read(&path).unwrap_or_default()) {
            visit(&chunk, &path);
        }
    }
}

#[test]
fn both_walks_name_the_same_calls() {
    let mut compared = 0;
    each_chunk(|chunk, path| {
        if chunk.word_count() < 2000 && !chunk.is_stripped() {
            assert_eq!(claims(chunk, false, false), claims(chunk, false, true), "{path:?}");
            assert_eq!(claims(chunk, true, false), claims(chunk, true, true), "{path:?}");
            compared += 1;
        }
    });
    assert!(compared > 20);
}

/// What an effect takes the operand in a slot for.
fn source(instruction: Instruction, slot: Slot) -> Source {
    let index = slot.index(instruction.bits()) as u32;
    let from = |base: u16| index.checked_sub(base.into());
    match (from(Slot::CONSTANTS), from(Slot::REGISTERS), from(Slot::UPVALUES)) {
        (Some(index), ..) if instruction.number_constant(0) > 0 => {
            Source::Constant(instruction.object_constant(index))
        }
        (Some(index), ..) => Source::Constant(index),
        (_, Some(index), _) => Source::Register(index),
        (.., Some(index)) => Source::Upvalue(index),
        _ => [Globals, Nil, Boolean(false), Boolean(true), Source::Forged][index as usize],
    }
}

fn effect_holds(instruction: Instruction) -> bool {
    let (effect, a) = (&instruction.info().effect, instruction.a());
    let [first, second] = effect.slots.map(|slot| source(instruction, slot));
    let [number, results] = effect.numbers.map(|number| number.value(instruction.word()));
    let target = || instruction.relative(number as i32);
    match (effect.action, instruction.operation()) {
        (Action::General, _) => true,
        (Action::Load, Move { to, from }) => (to, from) == (a, first),
        (Action::Load, LoadNil { first: to, last }) => (to, last, first) == (a, a, Nil),
        (Action::Integer, Move { to, from }) => (to, from) == (a, Source::Integer(number as i32)),
        (Action::Get, Get { to, table, key }) => (to, table, key) == (a, first, second),
        (Action::Item, Get { to, table, key }) => {
            (to, table, key) == (a, Source::Register(number), Source::Integer(results as i32))
        }
        (Action::SetUpvalue, SetUpvalue { upvalue, .. }) => upvalue == number,
        (Action::Close, Close { first }) => (first, number) == (a, 0),
        (Action::Close, Jump { target: own, close }) => (own, close) == (target(), Some(a)),
        (Action::Nothing, Nothing) | (Action::Start, PrepareVarargs { parameters: Some(_) }) => {
            true
        }
        (Action::Method, Method { to, object, key }) => {
            (to, Source::Register(object), key) == (a, first, second)
        }
        (Action::Import, Import { to, constant, path }) => {
            (to, Source::Constant(constant), Some(path)) == (a, first, instruction.aux())
        }
        (Action::Set, Set { table, .. }) => table == first,
        (Action::SetGlobal, Set { table, key, .. }) => (table, key) == (Globals, second),
        (
            Action::Compute | Action::ComputeAndSkip,
            Unary { to, .. } | Binary { to, .. } | NewTable { to, .. },
        ) => to == a,
        (Action::Concat, _) if number as i32 >= results as i32 => true,
        (Action::Concat, Concat { to, first, last }) => {
            let base = u32::from(effect.gap) * a;
            [to, first, last] == [a, base + number, base + results]
        }
        (Action::List, SetList { count, .. }) => {
            number as i32 <= 0 || count == Count::Fixed(number)
        }
        (Action::Call, Call { .. }) if number == 0 => true,
        (Action::Call, operation) => {
            let (arguments, results) = (Count::Fixed(number - 1), Count::plus_one(results));
            operation
                == Call {
                    function: a,
                    first_argument: a + u32::from(effect.gap),
                    arguments,
                    results,
                }
        }
        (Action::Test, Branch { target, copy_to: None, .. }) => target == instruction.relative(1),
        (Action::Branch, Branch { target: own, copy_to: None, .. })
        | (Action::Jump, Jump { target: own, close: None }) => own == target(),
        (Action::For, operation) => {
            matches!(operation.flow(), Flow::Jump(own) | Flow::Branch(own) if own == target())
        }
        (Action::Return, Return { .. }) | (Action::Closure, Closure { .. }) => true,
        _ => false,
    }
}

#[test]
fn every_effect_says_what_its_operation_does() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(7), Vec::new());
    each_chunk(|chunk, _| {
        let table = chunk.opcodes();
        let rows: Vec<_> = table.opcodes().map(|it| core::ptr::from_ref(it.info())).collect();
        if seen.contains(&rows) {
            return;
        }
        seen.push(rows);
        for opcode in table.opcodes().flat_map(|opcode| [opcode; 40]) {
            // Sparse words too, since most operands are small.
            let bits = (0..random.u8(1..4)).fold(u64::MAX, |bits, _| bits & random.u64(..));
            let bits = bits & !u64::from(table.opcode_mask()) | u64::from(opcode.stored_number());
            let bytes = bits.to_le_bytes();
            let objects = if chunk.format() == crate::Format::LuaJit { 1 << 16 } else { 0 };
            let code = Instructions::new(&bytes, table, ByteOrder::Little, 4);
            let instruction = code.with_object_constants(objects).at(0).unwrap();
            let (effect, operation) = (&opcode.info().effect, instruction.operation());
            assert!(!effect.covers(bits as u32) || effect_holds(instruction), "{instruction:?}");
            let goes_back = matches!(operation.flow(), Flow::Jump(..=0) | Flow::Branch(..=0));
            let matters = goes_back || matches!(operation, SetUpvalue { .. } | Closure { .. });
            assert!(!matters || effect.needs_survey(bits as u32), "{instruction:?}");
        }
    });
    assert!(!seen.is_empty());
}
