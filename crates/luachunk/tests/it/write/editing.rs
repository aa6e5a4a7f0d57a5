use luachunk::lua5x::Version::{self, Lua51, Lua53, Lua54};
use luachunk::lua5x::write::{Constant, Model};
use luachunk::write::{Edit, Variable, WriteErrorKind};
use luachunk::{Capture, Meaning, Pc, Register, Variant, lua5x};

use super::{assemble, main_code};
use crate::support::{chunks, probe};

/// A main function with this code, eight registers, a constant and a child of one upvalue.
fn model_of(version: Version, text: &str) -> Model<'static> {
    let mut model = Model::new(version);
    let main = model.main();
    let child = model.add_function(main).unwrap();
    model.function_mut(child).unwrap().add_upvalue(Capture::Register(Register::new(0))).unwrap();
    model.function_mut(main).unwrap().set_frame_size(8);
    model.function_mut(main).unwrap().add_constant(Constant::Nil);
    let mut code = model.assembler();
    for (instruction, line) in text.split(';').zip(10..) {
        code.set_line(line);
        code = assemble(code, instruction);
    }
    model.edit(main, &[Edit::append(&code)]).unwrap();
    model
}

/// `change` is `+PC CODE` to insert, `=PC CODE` to replace or `-PC` to remove.
fn edited(version: Version, text: &str, change: &str) -> String {
    let mut model = model_of(version, text);
    let before = model.encode().unwrap();
    let (pc, code) =
        (Pc::new(change[1..2].parse().unwrap()), assemble(model.assembler(), &change[2..]));
    let edit = match &change[..1] {
        "+" => Edit::insert(pc, &code),
        "=" => Edit::replace(pc, &code),
        _ => Edit::remove(pc),
    };
    match model.edit(model.main(), &[edit]) {
        Ok(()) => main_code(&model.encode().unwrap()).join("; "),
        Err(error) => {
            assert_eq!(model.encode().unwrap(), before);
            error.to_string()
        }
    }
}

#[test]
fn jumps_follow_their_targets() {
    let old_loop = "FORPREP 0 1; MOVE 4 3; FORLOOP 0 -2; RETURN 0 1";
    let new_loop = "FORPREP 0 1; MOVE 4 3; FORLOOP 0 2; RETURN0";
    for (version, code, change, expected) in [
        (Lua51, old_loop, "+1 NOT 5 5", "FORPREP 0 2; NOT 5 5; MOVE 4 3; FORLOOP 0 -3; RETURN 0 1"),
        // The end of the body must not run as the loop is entered.
        (Lua51, old_loop, "+2 NOT 5 5", "FORPREP 0 2; MOVE 4 3; NOT 5 5; FORLOOP 0 -3; RETURN 0 1"),
        (Lua51, old_loop, "-1", "FORPREP 0 0; FORLOOP 0 -1; RETURN 0 1"),
        (
            Lua54,
            new_loop,
            "=1 NOT 5 5; NOT 6 6",
            "FORPREP 0 2; NOT 5 5; NOT 6 6; FORLOOP 0 3; RETURN0",
        ),
        (Lua54, new_loop, "+3 NOT 5 5", "FORPREP 0 1; MOVE 4 3; FORLOOP 0 2; NOT 5 5; RETURN0"),
        (Lua53, "JMP 0 1; MOVE 0 1; MOVE 1 0; RETURN 0 1", "-2", "JMP 0 1; MOVE 0 1; RETURN 0 1"),
        (Lua53, "EQ 0 0 1; JMP 0 0; RETURN 0 1", "=0 LT 0 0 1", "LT 0 0 1; JMP 0 0; RETURN 0 1"),
        (Lua51, "SETLIST 0 1 0 22; RETURN 0 1", "-0", "RETURN 0 1"),
    ] {
        assert_eq!(edited(version, code, change), expected);
    }
}

#[test]
fn instructions_that_work_together_are_not_parted() {
    let (test, skip) =
        ("EQ 0 0 1; JMP 0 0; RETURN 0 1", "LOADBOOL 0 0 1; LOADBOOL 0 1 0; RETURN 0 1");
    let (closure, add) = ("CLOSURE 0 0; MOVE 0 1; RETURN 0 1", "ADD 0 0 0; MMBIN 0 0 6; RETURN0");
    let (open, table) =
        ("CALL 0 1 0; RETURN 0 0; RETURN 0 1", "NEWTABLE 0 0 0 0; EXTRAARG 0; RETURN0");
    for (version, code, change, reason) in [
        (Lua53, test, "+1 JMP 0 0", "part JMP from the EQ"),
        (Lua53, test, "-1", "part JMP from the EQ"),
        (Lua53, test, "=1 MOVE 0 0", "EQ would not be followed by a jump"),
        (Lua53, test, "+0 TEST 0 0", "TEST would not be followed by a jump"),
        (Lua53, skip, "+1 MOVE 0 0", "part LOADBOOL from the LOADBOOL"),
        (Lua53, skip, "=1 MOVE 0 0; MOVE 0 0", "part LOADBOOL from the LOADBOOL"),
        (Lua53, skip, "-2", "LOADBOOL would not jump to an instruction"),
        (Lua51, closure, "+1 MOVE 0 0", "part MOVE from the CLOSURE"),
        (Lua51, closure, "-0", "MOVE would no longer be a capture"),
        (Lua51, closure, "=1 LOADK 0 0", "LOADK would be taken for a capture"),
        (Lua51, "MOVE 0 1; RETURN 0 1", "+0 CLOSURE 0 0", "MOVE would be taken for a capture"),
        (Lua51, open, "+1 MOVE 0 0", "part RETURN from the CALL"),
        (Lua51, open, "-0", "RETURN would not follow"),
        (Lua51, open, "=1 RETURN 0 1", "RETURN would not take the values"),
        (Lua51, "SETLIST 0 1 0 22; RETURN 0 1", "+1 MOVE 0 0", "no instruction starts at pc 1"),
        (Lua51, "FORPREP 0 0; FORLOOP 0 -1; RETURN 0 1", "-1", "FORPREP would not lead to"),
        (Lua54, add, "+1 MOVE 0 0", "part MMBIN from the ADD"),
        (Lua54, add, "=0 MOVE 0 0", "MMBIN would not follow"),
        (Lua54, table, "-0", "EXTRAARG would not follow"),
        (Lua54, table, "+0 LOADKX 0", "LOADKX"),
        (Lua54, "VARARGPREP 0; RETURN0", "+0 MOVE 0 0", "VARARGPREP would not be first"),
        (Lua54, "RETURN0", "+0 JMP 1", "JMP would not jump to an instruction"),
        (Lua54, "RETURN0", "-1", "no instruction starts at pc 1"),
    ] {
        let outcome = edited(version, code, change);
        assert!(
            outcome.starts_with("in function 0") && outcome.contains(reason),
            "{code} {change}: {outcome}"
        );
    }
}

#[test]
fn lines_locals_and_labels_follow_too() {
    let mut model = model_of(Lua54, "MOVE 0 1; MOVE 1 2; MOVE 2 3; RETURN0");
    let main = model.main();
    *model.function_mut(main).unwrap().locals_mut() =
        vec![Variable::new(b"x", Pc::new(1)..Pc::new(3))];
    let mut code = assemble(model.assembler(), "TEST 0 0");
    let end = code.label_at(Pc::new(3));
    code.set_line(500);
    code.jump("JMP", &[], end).unwrap();
    let twice = [Edit::remove(Pc::new(0)), Edit::replace(Pc::new(0), &code)];
    assert_eq!(model.edit(main, &twice).unwrap_err().kind(), WriteErrorKind::InvalidReference);
    model.edit(main, &[Edit::insert(Pc::new(2), &code), Edit::remove(Pc::new(0))]).unwrap();

    let bytes = model.encode().unwrap();
    assert_eq!(main_code(&bytes), ["MOVE 1 2", "TEST 0 0", "JMP 1", "MOVE 2 3", "RETURN0"]);
    let chunk = lua5x::parse(&bytes).unwrap();
    assert!(chunk.main().lines().eq([11, 12, 500, 12, 13]));
    assert!(chunk.main().locals().map(|local| local.stored_range()).eq(Some(0..4)));
}

#[test]
fn a_jump_that_grows_too_long_is_refused() {
    let mut model = model_of(Lua51, "JMP 1; MOVE 0 0; RETURN 0 1");
    let many = assemble(model.assembler(), &"MOVE 0 0;".repeat(1 << 10));
    let error = model.edit(model.main(), &[Edit::insert(Pc::new(1), &many); 1 << 7]).unwrap_err();
    let reason = "operand sBx of JMP would be 131073, but it holds only -131071 to 131072";
    assert_eq!(error.to_string(), format!("in function 0 at pc 0, {reason}"));
}

#[test]
fn new_code_takes_a_vendors_numbers() {
    let bytes = probe("51-tplink");
    let chunk = lua5x::parse(&bytes).unwrap();
    let mut model = Model::from(&chunk);
    let code = assemble(model.assembler(), "MOVE 0 1");
    model.edit(model.main(), &[Edit::insert(Pc::new(0), &code)]).unwrap();
    let bytes = model.encode().unwrap();
    let chunk = lua5x::parse(&bytes).unwrap();
    let first = chunk.main().instructions().next().unwrap();
    assert_eq!((chunk.variant(), first.opcode().stored_number()), (Variant::TpLink, 27));
}

#[test]
fn dropping_strings_keeps_what_each_operand_names() {
    fn named<'a>(function: lua5x::Function<'_, 'a>) -> Vec<lua5x::Constant<'a>> {
        let constants: Vec<_> = function.constants().collect();
        let operands = function.instructions().flat_map(|instruction| instruction.operands());
        let constant = |meaning| match meaning {
            Meaning::Constant(index) => Some(constants[index.index()]),
            _ => None,
        };
        operands.filter_map(|operand| constant(operand.meaning())).collect()
    }
    let mut dropped_in_all = 0;
    for (name, bytes) in chunks() {
        let Ok(chunk) = lua5x::parse(&bytes) else { continue };
        let mut model = Model::from(&chunk);
        let nothing = assemble(model.assembler(), "MOVE 0 0");
        for function in chunk.functions() {
            let loads = function.instructions().filter(|i| i.opcode().name() == Some("LOADK"));
            let edits: Vec<_> = loads.map(|load| Edit::replace(load.pc(), &nothing)).collect();
            model.edit(function.id(), &edits).unwrap();
        }
        let (before, dropped) = (model.encode().unwrap(), model.drop_unused_strings().unwrap());
        let after = model.encode().unwrap();
        let (before, after) = (lua5x::parse(&before).unwrap(), lua5x::parse(&after).unwrap());
        assert_eq!(before.constant_count() - after.constant_count(), dropped, "{name}");
        for (old, new) in before.functions().zip(after.functions()) {
            let used = named(new);
            assert_eq!(used, named(old), "{name}");
            assert!(
                new.constants()
                    .all(|k| !matches!(k, lua5x::Constant::String(_)) || used.contains(&k))
            );
        }
        dropped_in_all += dropped;
    }
    assert!(dropped_in_all > 100);
}
