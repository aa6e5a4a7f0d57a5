use luachunk::{OpcodeMap, parse_opcode_map};

#[test]
fn a_map_reads_the_same_however_it_was_saved() {
    let expected = OpcodeMap::stock().with(0, "LOADK").with(17, "MOVE");
    let texts = [
        "0 = LOADK\n17 = MOVE\n* = stock\n",
        "\u{FEFF}0 = LOADK\r\n17 = MOVE\r\n* = stock",
        "0=loadk\r0X11=Move\r*=STOCK\r",
        "# Spielstände\n\n  0\tLOADK  -- first\n// more\nMOVE: 0x11 ; last\n* stock\n\x1A",
        "OP_LOADK = 0,\nlop_move\u{A0}=\u{A0}017,\n* = stock",
    ];
    for text in texts {
        let wide = |order: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(order).collect()
        };
        let mut files = vec![text.into()];
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            files.extend([wide(order, ""), wide(order, "\u{FEFF}")]);
        }
        for file in files {
            assert_eq!(parse_opcode_map(&file).as_ref(), Ok(&expected), "{text:?}");
        }
    }
    assert!(parse_opcode_map(b"# caf\xE9 in Latin-1\n0 = MOVE").is_ok());
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let cases = [
        ("0 = MOVE\r\n\r\n1 = LODK", "line 3: `LODK` is not an opcode"),
        ("256 = MOVE", "line 1: `256` is not a number from 0 to 255"),
        ("\n-1 = MOVE", "line 2: `-1` is not a number"),
        ("0 = MOVE\nLOADK", "line 2: expected a number and a name"),
        ("0 = MOVE 1 = LOADK", "line 1: expected a number and a name"),
        ("0 = 1", "line 1: expected a number and a name"),
        ("0 = MOVE\n0 = LOADK", "line 2: 0 is already mapped on line 1"),
        ("0 = MOVE\n\n1 = move", "line 3: MOVE is already mapped on line 1"),
        ("# nothing\n", "line 1: the map names no opcode"),
        ("0 = \x1b[2J", r"line 1: `\u{1b}[2J` is not an opcode"),
    ];
    for (text, start) in cases {
        let message = parse_opcode_map(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn maps_in_other_tools_forms_load() {
    let expected = OpcodeMap::new().with(0, "LOADK").with(1, "MOVE").with(17, "TEST");
    let texts = [
        ".op 0 loadk\n.op 1 move\n.op\t17\ttest\n",
        r#"{"0": "LOADK", "1": "MOVE", "0x11": "OP_TEST"}"#,
        "{\n  \"LOADK\": 0,\n  \"move\": \"1\",\n  \"TEST\": 17\n}\n",
        "{ [0] = 'LOADK', [1] = 'MOVE', [17] = 'TEST', }",
        "```json\n{\"0\": \"LOADK\", \"1\": \"MOVE\", \"17\": \"TEST\"}\n```\n",
        "number,name\n0,LOADK\n1,MOVE\n17,TEST\n",
        "Name\tOpcode\nLOADK\t0\nMOVE\t1\n\t\nTEST\t17\n",
        "sep=;\nOpcodes of 2024\n\nNummer;Name;\n0;LOADK;\n1;MOVE;\n17.0;TEST;\n;;\n",
        "\"#\",\"Name\",\"Note\"\n\"0\",\"LOADK\",\"a, b\"\n\"1\",\"MOVE\",\"\"\n\"17\",\"TEST\",\"if\"",
        "| Dec | Hex | Name |\n|--:|---|:-:|\n| 0 | 0x00 | `LOADK` |\n| 1 | 0x01 | MOVE |\n| 17 | 0x11 | TEST |",
        "0 = LOADK\n1 = MOVE  # guess\n17 = TEST ; see src/*.c, enum {OP_ADD}",
        "OP_LOADK = 0,\nOP_MOVE,\nOP_TEST = 17,",
        "OP_LOADK = 0, /* A Bx */\nOP_MOVE = 1,\nOP_TEST = 17\n} OpCode;",
        "#ifndef lopcodes_h\nenum OpMode {iABC, iABx};\n#define A(i) ((i) >> 6)\n\
         typedef enum {\n/*---\nname args\n---*/\nOP_LOADK,/* A Bx R(A) := K(Bx); pc++ */\n\
         OP_MOVE, // B, 3\nOP_UNUSED = 16,\nOP_TEST/* A C */\n} OpCode;\n#endif\n",
    ];
    for text in texts {
        assert_eq!(parse_opcode_map(text.as_bytes()).as_ref(), Ok(&expected), "{text}");
    }
    let by_place = OpcodeMap::new().with(0, "LOADK").with(2, "MOVE");
    assert_eq!(parse_opcode_map(br#"["LOADK", null, "MOVE"]"#), Ok(by_place));
}

#[test]
fn a_mistake_in_another_form_is_never_passed_over() {
    let cases = [
        (".op 0 moove\n.op 1 loadk", "line 1: `moove` is not an opcode"),
        ("O = MOVE\n1 = LOADK", "line 1: expected a number and a name"),
        ("0 MOOVE\n1 LOADK", "line 1: `MOOVE` is not an opcode"),
        ("number,name\n0,MOOVE\n1,LOADK", "line 2: `MOOVE` is not an opcode"),
        ("number,name\nO,MOVE\n1,LOADK", "line 2: expected a number and a name"),
        ("number,name,note\n0,MOOVE,a b\n1,LOADK,c", "line 2: `MOOVE` is not an opcode"),
        ("number,name\n#REF!,MOVE\n1,LOADK", "line 2: expected a number and a name"),
        ("number,name\nabout 0,MOVE\n1,LOADK", "line 2: expected a number and a name"),
        ("stock,name,game\n0,MOVE,5", "line 2: the row has several numbers or names"),
        ("{\"0\": \"MOVE\",\n\"0\": \"LOADK\"}", "line 2: 0 is already mapped on line 1"),
        ("{\"0\": \"MOVE\",\n\"1\": \"LOADK\"", "line 1: the list is never closed"),
        ("{\"0\": \"MOVE\"}\n{\"1\": \"LOADK\"}", "line 2: expected a number and a name"),
        ("enum {\nOP_MOVE,\nOP_LODK\n};", "line 3: `OP_LODK` is not an opcode"),
        ("enum {\nOP_MOVE = 255,\nOP_LOADK\n};", "line 3: `256` is not a number"),
        ("enum {\nOP_MOVE,\n#if X\nOP_LOADK,\n#endif\n};", "line 3: the numbers depend on the"),
        ("0 = MOVE\nOP_LOADK", "line 2: expected a number and a name"),
    ];
    for (text, start) in cases {
        let message = parse_opcode_map(text.as_bytes()).expect_err(text).to_string();
        assert!(message.starts_with(start), "{text}: {message}");
    }
}
