//! Edits of code, breakpoints and unused strings.

use format_core::Meaning;
use format_core::semantics::Operation;
use format_luau::write::{Constant, Edit, Model, WriteErrorKind};
use format_luau::{FeedbackSlot, Function, Import, Instruction, Pc, parse};

use super::spelled;
use crate::support::*;

/// What a function's code and tables say, with the instructions that `counts` picks in place of
/// pcs, and contents in place of constant indices.
fn meaning(function: Function<'_, '_>, counts: impl Fn(&Instruction) -> bool) -> Vec<String> {
    let code: Vec<_> = function.instructions().filter(counts).collect();
    let place = |pc: Pc| code.partition_point(|instruction| instruction.pc() < pc);
    let lines: Vec<_> = function.lines().collect();
    let instructions = code.iter().map(|instruction| {
        let mut operands: Vec<_> = (instruction.operands())
            .map(|operand| match operand.meaning() {
                Meaning::Target(pc) => format!("to {}", place(pc.unwrap())),
                Meaning::Constant(index) => spelled(function, index),
                other => format!("{other:?}"),
            })
            .collect();
        if let Operation::Import { path, .. } = instruction.operation() {
            operands.pop();
            operands.extend(Import::from_packed(path).names().map(|name| spelled(function, name)));
        }
        format!("{} {operands:?} {:?}", instruction.opcode(), lines.get(instruction.pc().index()))
    });
    let locals = function.locals().map(|local| (local.start(), local.end()));
    let typed = function.type_info().locals().map(|local| (local.start(), local.end()));
    let ranges = locals.chain(typed).map(|(start, end)| format!("{}-{}", place(start), place(end)));
    let slots = function.feedback_slots().map(|slot| match slot {
        FeedbackSlot::Call(pc) => format!("{} {}", place(pc), code[place(pc)].pc() == pc),
        FeedbackSlot::Construct(shape) => spelled(function, shape),
        _ => unreachable!(),
    });
    instructions.chain(ranges).chain(slots).collect()
}

#[test]
fn inserting_and_removing_keep_jumps_lines_ranges_and_slots() {
    let is_nop = |instruction: &Instruction| instruction.opcode().name() == Some("NOP");
    let (mut random, mut inserted) = (Random(3), 0);
    for (path, stock) in ["luau2", "luau13-O2", "luau100"].into_iter().flat_map(chunks) {
        let multiplier = [1, 227][random.below(2)];
        let bytes = renumbered(&stock, |number| number.wrapping_mul(multiplier));
        let before = parse(&bytes).unwrap();
        let mut model = Model::from(&before);
        let mut nop = model.assembler();
        nop.emit("NOP", &[]).unwrap();
        for id in before.functions().flat_map(|function| [function.id(); 8]) {
            let code: Vec<_> = model.function_mut(id).unwrap().instructions().collect();
            match model.edit(id, &[Edit::insert(code[random.below(code.len())].pc(), &nop)]) {
                Ok(()) => inserted += 1,
                Err(error) => assert_eq!(error.kind(), WriteErrorKind::BrokenCode),
            }
        }

        let edited = model.encode().unwrap();
        let after = parse(&edited).unwrap();
        let mut model = Model::from(&after);
        for (old, new) in before.functions().zip(after.functions()) {
            assert_eq!(meaning(new, |i| !is_nop(i)), meaning(old, |_| true), "{path:?}");
            let nops = new.instructions().filter(is_nop).map(|nop| Edit::remove(nop.pc()));
            model.edit(new.id(), &nops.collect::<Vec<_>>()).unwrap();
        }
        assert!(model.encode().unwrap() == bytes, "{path:?}");
    }
    assert!(inserted > 500);
}

#[test]
fn dropping_unused_strings_renumbers_all_that_names_a_constant() {
    for (path, bytes) in ["luau2", "luau100"].into_iter().flat_map(chunks) {
        let chunk = parse(&bytes).unwrap();
        let mut model = Model::from(&chunk);
        assert_eq!(model.drop_unused_strings(), Ok(0), "{path:?}");

        // Removing loads leaves strings unused, ahead of other constants.
        let mut model = Model::from(&chunk);
        for function in chunk.functions() {
            let loads = function.instructions().filter(|i| i.opcode().name() == Some("LOADK"));
            let edits: Vec<_> = loads.map(|load| Edit::remove(load.pc())).collect();
            model.edit(function.id(), &edits).unwrap();
        }
        model.add_string(b"watermark");
        let edited = model.encode().unwrap();
        let dropped = model.drop_unused_strings().unwrap();
        let compacted = model.encode().unwrap();
        let (before, after) = (parse(&edited).unwrap(), parse(&compacted).unwrap());
        assert_eq!(before.strings().last().unwrap(), "watermark");
        assert_eq!(before.strings().len() - after.strings().len(), dropped);
        if path.ends_with("constants.luac") {
            assert!(dropped > 1 && after.constant_count() < before.constant_count());
        }
        for (old, new) in before.functions().zip(after.functions()) {
            assert_eq!(meaning(new, |_| true), meaning(old, |_| true), "{path:?}");
            assert!(new.locals().map(|l| l.name()).eq(old.locals().map(|l| l.name())));
        }
    }
}

#[test]
fn a_new_string_that_the_table_has_is_shared() {
    let bytes = Raw::default().chunk(6);
    let chunk = parse(&bytes).unwrap();
    let mut model = Model::from(&chunk);
    let main = model.function_mut(model.main()).unwrap();
    for text in ["b", "c", "c"] {
        main.add_constant(Constant::String(text.as_bytes().to_vec().into()));
    }
    let expected = Raw::with_constants(&[3, 3, 2, 3, 3, 3, 3]);
    assert_eq!(model.encode().unwrap(), crate::support::chunk(6, &["a", "b", "c"], &[expected]));
}

#[test]
fn changing_an_import_changes_its_instructions() {
    let bytes = sample("luau13/types.luac");
    let chunk = parse(&bytes).unwrap();
    let import = |i: &Instruction| i.opcode().name() == Some("GETIMPORT");
    let imports: Vec<_> = chunk.main().instructions().filter(import).collect();
    let (first, last) = (imports[0].aux().unwrap(), imports[imports.len() - 1]);
    assert_ne!(last.aux(), Some(first));

    let mut model = Model::from(&chunk);
    let main = model.function_mut(model.main()).unwrap();
    let index = format_luau::ConstantIndex::new(last.operand_value(1) as u32);
    main.set_constant(index, Constant::Import(Import::from_packed(first))).unwrap();
    assert_eq!(main.instructions().filter(import).last().unwrap().aux(), Some(first));
}

#[test]
fn a_breakpoint_calls_its_handler_above_the_frame_or_changes_nothing() {
    let mut refused = Vec::new();
    for bytes in [sample("luau13/builtins.luac"), sample("luau13/control.luac")] {
        let chunk = parse(&bytes).unwrap();
        let main = chunk.main();
        for instruction in main.instructions() {
            let (mut model, pc) = (Model::from(&chunk), instruction.pc());
            if let Err(error) = model.set_breakpoint(main.id(), pc, "pause") {
                assert_eq!(error.kind(), WriteErrorKind::BrokenCode);
                assert!(model.encode().unwrap() == bytes);
                refused.push(instruction.opcode().to_string());
                continue;
            }
            model.set_breakpoint(main.id(), pc, "pause").unwrap();
            let function = model.function_mut(main.id()).unwrap();
            assert_eq!(function.frame_size(), main.frame_size() + 1);
            let code: Vec<_> = function.instructions().skip_while(|i| i.pc() < pc).collect();
            let handler = &function.constants()[code[0].aux().unwrap() as usize];
            assert_eq!((handler, code[1].a()), (&Constant::string("pause"), main.frame_size()));
            assert_eq!(code[4].opcode(), instruction.opcode());
        }
    }
    for name in ["PREPVARARGS", "CAPTURE", "CALL", "GETIMPORT"] {
        assert!(refused.iter().any(|refused| refused == name), "{name}");
    }
}

#[test]
fn a_line_breakpoint_goes_into_each_function_on_that_line() {
    let bytes = sample("luau13/types.luac");
    let chunk = parse(&bytes).unwrap();
    let mut model = Model::from(&chunk);
    // A comment, the body of `typed`, which the compiler also inlined, and the call of it.
    let counts = [2, 5, 9].map(|line| model.set_line_breakpoint(line, "pause").unwrap());
    assert_eq!(counts, [0, 2, 1]);
    for (function, line) in chunk.functions().zip([5, 9]) {
        let first = function.lines().position(|other| other == line).unwrap();
        let edited = model.function_mut(function.id()).unwrap();
        let call = edited.instructions().find(|i| i.pc().index() == first).unwrap();
        assert_eq!(edited.constants()[call.aux().unwrap() as usize], Constant::string("pause"));
    }
    model.strip();
    assert_eq!(model.set_line_breakpoint(5, "pause"), Ok(0));
}
