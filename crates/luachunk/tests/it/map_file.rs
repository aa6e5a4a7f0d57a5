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
