//! Calls and imports in code that machines run and that no compiler writes.

use super::calls;
use crate::assembly::{Proto, luau};
use crate::support::{corpora, sample};

fn globals(bytes: &[u8]) -> Vec<String> {
    let imports = luachunk::parse(bytes).unwrap().imports().unwrap();
    imports.globals_read().iter().map(|name| name.to_string()).collect()
}

#[test]
fn every_protected_sample_shows_its_command() {
    let names = std::fs::read_dir(corpora().join("wild")).unwrap();
    let names = names.map(|it| it.unwrap().file_name().into_string().unwrap());
    let protected: Vec<_> = names.filter(|name| name.starts_with("protected-")).collect();
    assert_eq!(protected.len(), 10);
    for name in protected {
        let bytes = sample(&format!("wild/{name}"));
        let found = calls(&bytes);
        assert!(found.contains(&r#"os.execute("true")"#.into()), "{name}: {found:?}");
        assert!(found.contains(&r#"io.popen("true"):close()"#.into()), "{name}: {found:?}");
        assert_eq!(globals(&bytes), ["io", "os", "print"], "{name}");
    }
}

#[test]
fn odd_samples_are_named_by_what_runs() {
    let odd = |name: &str| sample(&format!("odd/{name}.luac"));
    for name in ["env-renamed-54", "dumped2-54"] {
        assert!(calls(&odd(name)).contains(&r#"os.execute("true")"#.into()), "{name}");
        assert_eq!(globals(&odd(name)), ["os", "print"], "{name}");
    }
    assert_eq!(calls(&odd("upvalue-jit")), ["?()", r#"?("true")"#, r#"print("ran")"#]);
    assert!(calls(&odd("fastcall-luau"))[2].starts_with("<math.min | math.max>("));
    assert_eq!(calls(&odd("loadk-import-luau")), ["os.clock()", r#"print("ran", ?)"#]);
    assert_eq!(globals(&odd("loadk-import-luau")), ["os", "print"]);
}

/// `f` is called twice through a variable that a closure captures, around code that never runs.
fn around_dead(dead: &str, dead_in_child: &str) -> Vec<u8> {
    let over = |code: &str| format!("JMP 0 {}; {code}", code.matches(';').count());
    let child = Proto::new(over(dead_in_child) + "GETUPVAL 0 1; CALL 0 1 1; RETURN 0 1", &[]);
    let assigner = Proto::new("SETUPVAL 0 0; SETUPVAL 0 1; RETURN 0 1", &[]);
    let children =
        [child, assigner].map(|it| Proto { upvalues: vec![[0, 0], [1, 0]], ..it }).into();
    let code = format!(
        "GETTABUP 0 0 257; GETTABLE 0 0 256; CLOSURE 1 0; MOVE 2 0; CALL 2 1 1; {} \
         MOVE 2 0; CALL 2 1 1; RETURN 0 1",
        over(dead)
    );
    Proto { children, ..Proto::new(code, &["f", "_G"]) }.lua53()
}

#[test]
fn dead_code_has_no_say() {
    let cases = [
        ("LOADK 0 0;", ""),
        ("LOADK 0 0; JMP 0 -5;", ""),
        ("SETUPVAL 1 0;", ""),
        ("SETTABUP 0 257 1;", ""),
        ("CLOSURE 2 1;", ""),
        ("CLOSURE 2 0;", ""),
        ("", "SETUPVAL 0 1;"),
        ("GETTABUP 1 0 256; CALL 200 1 1;", ""),
    ];
    for (dead, dead_in_child) in cases {
        let bytes = around_dead(dead, dead_in_child);
        assert_eq!(calls(&bytes), ["f()"; 3], "{dead}{dead_in_child}");
        assert_eq!(globals(&bytes), ["_G"], "{dead}{dead_in_child}");
    }
}

#[test]
fn dead_code_that_a_compiler_could_have_written_is_reported_as_dead() {
    let bytes = around_dead("GETTABUP 2 0 256; LOADK 3 1; CALL 2 2 1;", "");
    let table = luachunk::parse(&bytes).unwrap().calls().unwrap();
    let found: Vec<_> = table.iter().map(|it| format!("{it} {}", it.is_reachable())).collect();
    assert_eq!(found, ["f() true", r#"f("_G") false"#, "f() true", "f() true"]);
    assert_eq!(globals(&bytes), ["_G", "f"]);
}

#[test]
fn shuffled_code_is_followed() {
    let code = "JMP 0 6; CALL 0 2 1; RETURN 0 1; LOADK 1 2; JMP 0 -4; GETTABLE 0 0 257; JMP 0 -4; \
                GETTABUP 0 0 256; JMP 0 -4; RETURN 0 1";
    assert_eq!(calls(&Proto::new(code, &["os", "execute", "id"]).lua53()), [r#"os.execute("id")"#]);
}

#[test]
fn a_frame_may_be_smaller_than_the_code_needs() {
    let proto = Proto::new("GETTABUP 5 0 256; LOADK 6 0; CALL 5 2 1; RETURN 0 1", &["f"]);
    assert_eq!(calls(&Proto { frame: 2, ..proto }.lua53()), [r#"f("f")"#]);
    let open =
        Proto::new("GETTABUP 0 0 256; LOADK 1 0; VARARG 2 0; CALL 0 0 1; RETURN 0 1", &["f"]);
    assert_eq!(calls(&Proto { frame: 2, ..open }.lua53()), [r#"f("f", ...)"#]);
}

#[test]
fn an_instruction_inside_another_is_found() {
    // The AUX word of NEWTABLE is `CALL 0 1 1`, and then `SETUPVAL 0 0`.
    let hidden = |word: u32| format!("JUMP 1; NEWTABLE 1 0 {word};");
    let code = format!("GETGLOBAL 0 0 0; {} RETURN 0 1", hidden(0x0101_0015));
    assert_eq!(calls(&luau(&["f"], &[&code])), ["f()"]);

    let main = "GETGLOBAL 1 0 0; NEWCLOSURE 0 0; CAPTURE 1 1; MOVE 2 1; CALL 2 1 1; RETURN 0 1";
    let with_child = |code: &str| calls(&luau(&["f"], &[&format!("{code} RETURN 0 1"), main]));
    assert_eq!(with_child("NEWTABLE 1 0 10;"), ["f()"]);
    assert_eq!(with_child(&hidden(10)), ["?()"]);
}

#[test]
fn a_fast_call_runs_on_its_own_arguments() {
    // 62 is `tonumber`, which gets register 3.
    let with = |setup: &str| {
        let code = format!(
            "LOADK 3 1; FASTCALL1 62 3 3; {setup}; GETGLOBAL 4 0 0; CALL 4 2 1; RETURN 0 1"
        );
        calls(&luau(&["tonumber", "1", "2"], &[&code]))
    };
    assert_eq!(with("MOVE 5 3"), [r#"tonumber("1")"#]);
    assert_eq!(with("LOADK 5 2"), ["tonumber(?)"]);
}
