use std::fs;

use regex::Regex;

use crate::support::{corpus, luau_with_string, run, run_with_input, with_changed_word};

fn masked(listing: &str) -> String {
    Regex::new("0x[0-9a-f]+").unwrap().replace_all(listing, "0x0").into_owned()
}

#[test]
fn a_piped_listing_is_the_references() {
    for name in ["luajit/constants", "luajit/control-stripped", "luau13/constants"] {
        let listed = run(&[&"list", &corpus(&format!("{name}.luac"))]);
        assert_eq!((listed.status, &*listed.stderr), (0, ""));
        assert_eq!(listed.stdout, fs::read(corpus(&format!("{name}.list"))).unwrap(), "{name}");
    }
    let listed = run(&[&"list", &"--full", &corpus("lua54/control.luac")]);
    assert_eq!(masked(listed.text()), fs::read_to_string(corpus("lua54/control.full")).unwrap());
}

#[test]
fn addresses_are_file_offsets() {
    // A first line of 15 bytes, then a header of 32.
    let bytes = [b"#!/usr/bin/lua\n", &fs::read(corpus("lua54/empty.luac")).unwrap()[..]].concat();
    let listed = run_with_input(&[&"list", &"-"], &bytes);
    assert!(listed.text().contains("(2 instructions at 0x2f)"), "{}", listed.text());
}

#[test]
fn a_vendors_opcodes_list_as_stock_ones() {
    let list = |name| run(&[&"list", &corpus(&format!("field/probe-{name}.luac"))]).stdout;
    assert_eq!(list("51-tplink"), list("51-openwrt"));
    assert_eq!(list("luau6-roblox"), list("luau6"));
    assert!(!list("luau6").is_empty());
}

#[test]
fn function_picks_one() {
    for name in ["lua51", "luajit", "luau13"] {
        let path = corpus(&format!("{name}/control.luac"));
        let one = |pick: &str| run(&[&"list", &"--function", &pick, &path]);
        let parts: Vec<_> = (0..7).map(|number| one(&number.to_string()).stdout).collect();
        assert_eq!(parts.concat(), run(&[&"list", &path]).stdout);
        assert_eq!(one("main").stdout, parts[if name == "lua51" { 0 } else { 6 }]);

        let missing = one("7");
        assert_eq!((missing.status, missing.text()), (2, ""));
        assert!(missing.stderr.contains("no function 7; they run from 0 to 6"));
    }
}

fn explanations(path: &str) -> Vec<String> {
    let listed = run(&[&"list", &"--explain", &corpus(path)]);
    let text = String::from_utf8_lossy(&listed.stdout);
    text.lines().filter_map(|line| Some(line.split_once("  -- ")?.1.to_owned())).collect()
}

/// Each of these is a line of corpora/sources/control.lua, in the registers of the reference's
/// listing.
#[test]
fn explanations_fill_in_names_and_constants() {
    let cases: [(&str, &[&str]); 6] = [
        (
            "lua51/control.luac",
            &[
                r#"_ENV["total"] = R0"#,
                "R1[1 to 3] = R2, R3, R4",
                "_, v = R0(R1, R2); if _ == nil then goto 24 else R2 = _",
                "if 30 < R0 then goto 48",
                "pack = function 4 (pack), capturing pack",
                "capture seen",
            ],
        ),
        (
            "lua54/control.luac",
            &[
                "for i = R0, R1, R2; if empty then goto 12",
                "R0 = R0 + R2; if within R1 then i = R0; goto 7",
                "failing that, __add(R4, i)",
                "steps = {}",
                "if i ~= 2 then goto 76",
                r#"R5, R6 = account["add"], account"#,
                "state = nil",
            ],
        ),
        ("lua54/control-stripped.luac", &[r#"R1 = _ENV["tostring"]"#, "U0 = R1", "return R1(R2)"]),
        (
            "luajit/control.luac",
            &["R10 = R10(R12)", "R6(R8 to top)", "state = 1.5", "close R0 and up; goto 0103"],
        ),
        ("luajit-i386/control.luac", &["R9 = R9(R10)", "R1 = {[\"only\"] = 4}"]),
        (
            "luau13/control.luac",
            &["if not (R1 < R0) then goto L9", "if i ~= 2 then goto L11", "list[1] = R5"],
        ),
    ];
    for (path, expected) in cases {
        let found = explanations(path);
        for line in expected {
            assert!(found.iter().any(|it| it == line), "{path} lacks {line}: {found:#?}");
        }
    }
}

#[test]
fn bad_operands_are_marked() {
    type Case = (&'static str, &'static str, fn(u32) -> u32, &'static str);
    let cases: [Case; 8] = [
        ("lua51", "LOADK", |word| word | 1 << 30, "<bad Bx: no such constant>"),
        ("lua52", "CLOSURE", |word| word | 1 << 30, "<bad Bx: no such function>"),
        ("lua53", "MOVE", |word| word | 1 << 30, "<bad B: outside the frame>"),
        ("lua54", "GETTABUP", |word| word | 1 << 20, "<bad B: no such upvalue>"),
        ("luajit", "TDUP", |word| word & 0xFFFF, "<bad D: wrong type of constant>"),
        ("luajit", "JMP", |word| word & 0xFFFF, "<bad J: no instruction there>"),
        ("luau13", "JUMPIFNOTLT", |word| word | 0x7000 << 16, "<bad D: no instruction there>"),
        ("luau13", "LOADK", |word| word | 1 << 31, "<bad D: no such constant>"),
    ];
    for (dialect, opcode, change, mark) in cases {
        let bytes = with_changed_word(&format!("{dialect}/control.luac"), opcode, change);
        let listed = run_with_input(&[&"list", &"--explain", &"-"], &bytes);
        let marked: Vec<_> = listed.text().lines().filter(|line| line.contains("<bad")).collect();
        assert_eq!((listed.status, marked.len()), (0, 1), "{dialect}: {marked:?}");
        assert!(marked[0].contains(opcode) && marked[0].contains(mark), "{marked:?}");
    }
}

#[test]
fn an_unknown_opcode_keeps_its_number() {
    for dialect in ["lua54", "luajit", "luau13"] {
        let bytes =
            with_changed_word(&format!("{dialect}/control.luac"), "CALL", |word| word | 127);
        let listed = run_with_input(&[&"list", &"-"], &bytes);
        assert_eq!(listed.text().matches("OP_127").count(), 1, "{dialect}");
    }
}

#[test]
fn a_string_used_many_times_is_cut_in_the_end() {
    let bytes = luau_with_string(&[b'x'; 100_000], 2_000);
    let listed = run_with_input(&[&"list", &"--full", &"-"], &bytes);
    let uses: Vec<_> = listed.text().lines().filter(|line| line.starts_with('K')).collect();
    assert_eq!((uses.len(), uses[0].len()), (2_000, "K0: \"\"".len() + 100_000));
    assert!(uses[1_999].ends_with("x\"...") && listed.stdout.len() < 8 << 20);
}

#[test]
fn what_is_no_chunk_is_refused() {
    let listed = run(&[&"list", &corpus("sources/control.lua")]);
    assert_eq!((listed.status, listed.text()), (1, ""));
    assert!(listed.stderr.contains("plain text"), "{}", listed.stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_escapes() {
    use std::io::Read;

    use rustix::pty::{self, OpenptFlags};

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, luau_with_string("\u{9b}2J".as_bytes(), 1)).unwrap();
    let on_terminal = |no_color: &str| {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let controller = pty::openpt(flags).unwrap();
        pty::unlockpt(&controller).unwrap();
        let status = crate::support::luachunk(&[&"list", &file.path()])
            .envs([("NO_COLOR", no_color), ("TERM", "xterm")])
            .stdout(pty::ioctl_tiocgptpeer(&controller, flags).unwrap())
            .status();
        assert!(status.unwrap().success());
        // Reading ends in an error once the other side is closed.
        let mut shown = Vec::new();
        _ = fs::File::from(controller).read_to_end(&mut shown);
        String::from_utf8(shown).unwrap()
    };
    let (plain, colored) = (on_terminal("1"), on_terminal(""));
    assert!(plain.contains(r"LOADK R0 K0 ['\194\1552J']") && !plain.contains('\x1b'), "{plain:?}");
    assert_ne!(colored, plain);
    assert_eq!(Regex::new("\x1b\\[[0-9;]*m").unwrap().replace_all(&colored, ""), plain);
    assert!(run(&[&"list", &file.path()]).text().contains("['\u{9b}2J']"));
}

/// Through the library, since a process for each case would be slow.
#[test]
fn whatever_parses_lists_in_printable_ascii() {
    let dialects = ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau2", "luau100"];
    let paths = dialects.map(|dialect| format!("{dialect}/control.luac"));
    let others = ["field/probe-50.luac", "luau100/private-members.luac", "luajit/constants.luac"];
    let (mut state, mut listed) = (0x9E37_79B9_7F4A_7C15_u64, 0);
    for path in paths.iter().map(String::as_str).chain(others) {
        let original = fs::read(corpus(path)).unwrap();
        for _ in 0..300 {
            let mut bytes = original.clone();
            for _ in 0..3 {
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                bytes[(state >> 40) as usize % original.len()] = (state >> 32) as u8;
            }
            let Ok(chunk) = luachunk::parse(&bytes) else { continue };
            let listing = chunk.listing().with_full(true).with_explanations(true);
            let text = listing.with_escapes(true).to_vec();
            assert!(text.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\t' | b'\n')), "{path}");
            listed += 1;
        }
    }
    assert!(listed > 500, "{listed}");
}
