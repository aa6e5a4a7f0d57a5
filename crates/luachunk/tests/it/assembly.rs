//! Chunks that no compiler would write, sound or not: from text, or by changing a real one.

use luachunk::{Chunk, Format, Instruction, OpcodeMap, Options, Version};

use crate::synthetic::Dialect;

/// The words of `code`: instructions with their operands in field order, parted by semicolons.
pub(crate) fn words(version: Version, code: &str) -> Vec<u32> {
    let mut words = Vec::new();
    for line in code.split(';').filter(|line| !line.trim().is_empty()) {
        let mut parts = line.split_whitespace();
        let info = version.opcode(parts.next().unwrap()).unwrap().info();
        let mut bits = u64::from(info.number);
        for (spec, value) in info.operands().iter().zip(parts) {
            let raw = value.parse::<i64>().unwrap() + i64::from(spec.bits.bias);
            bits |= u64::from((raw as u32 ^ spec.bits.flip) & spec.bits.mask) << spec.bits.shift;
        }
        words.push(bits as u32);
        words.extend((info.owns_next_word).then_some((bits >> 32) as u32));
    }
    words
}

/// A function. In Lua 5.3, the operand 256 + n names `strings[n]`.
#[derive(Clone, Default)]
pub(crate) struct Proto {
    pub(crate) code: String,
    pub(crate) strings: Vec<Vec<u8>>,
    pub(crate) frame: u8,
    pub(crate) parameters: u8,
    pub(crate) line: u32,
    /// Whether each is in a register, and its index.
    pub(crate) upvalues: Vec<[u8; 2]>,
    pub(crate) upvalue_names: Vec<&'static str>,
    pub(crate) lines: Vec<u32>,
    pub(crate) locals: Vec<(&'static str, u32, u32)>,
    pub(crate) children: Vec<Proto>,
}

impl Proto {
    /// It has eight registers, and its one upvalue is its parent's first.
    pub(crate) fn new(code: impl Into<String>, strings: &[&str]) -> Self {
        let strings = strings.iter().map(|text| text.as_bytes().to_vec()).collect();
        Self { code: code.into(), strings, frame: 8, upvalues: vec![[0, 0]], ..Self::default() }
    }

    pub(crate) fn lua53(&self) -> Vec<u8> {
        let mut out = b"\x1bLuaS\0\x19\x93\r\n\x1a\n\x04\x04\x04\x08\x08".to_vec();
        out.extend(0x5678_i64.to_le_bytes().into_iter().chain(370.5_f64.to_le_bytes()));
        out.push(self.upvalues.len() as u8);
        self.write_lua53(&mut out);
        out
    }

    fn write_lua53(&self, out: &mut Vec<u8>) {
        let int = |out: &mut Vec<u8>, value: usize| out.extend((value as u32).to_le_bytes());
        let string = |out: &mut Vec<u8>, text: &[u8]| {
            match u8::try_from(text.len() + 1) {
                Ok(size @ ..=0xFE) => out.push(size),
                _ => {
                    out.push(0xFF);
                    int(out, text.len() + 1);
                }
            }
            out.extend(text);
        };
        let list = |out: &mut Vec<u8>, values: &[u32]| {
            int(out, values.len());
            out.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        };
        out.push(0);
        out.extend([self.line.to_le_bytes(); 2].as_flattened());
        out.extend([self.parameters, 0, self.frame]);
        list(out, &words(Version::from_name(Format::Lua, "5.3").unwrap(), &self.code));
        int(out, self.strings.len());
        for text in &self.strings {
            out.push(20);
            string(out, text);
        }
        int(out, self.upvalues.len());
        out.extend(self.upvalues.as_flattened());
        int(out, self.children.len());
        self.children.iter().for_each(|child| child.write_lua53(out));
        list(out, &self.lines);
        int(out, self.locals.len());
        for &(name, start, end) in &self.locals {
            string(out, name.as_bytes());
            out.extend([start.to_le_bytes(), end.to_le_bytes()].as_flattened());
        }
        int(out, self.upvalue_names.len());
        self.upvalue_names.iter().for_each(|name| string(out, name.as_bytes()));
    }
}

/// A Luau chunk whose functions each have an upvalue, all `strings` as constants, and the function
/// before as their child. The last is the main function.
pub(crate) fn luau(strings: &[&str], functions: &[&str]) -> Vec<u8> {
    let (version, n) = (Version::from_name(Format::Luau, "6").unwrap(), |n| Dialect::Luau.count(n));
    let mut out = [vec![6, 3], n(strings.len())].concat();
    strings.iter().for_each(|text| out.extend(n(text.len()).into_iter().chain(text.bytes())));
    out.push(0);
    out.extend(n(functions.len()));
    for (id, code) in functions.iter().enumerate() {
        let code = words(version, code);
        out.extend([8, 0, u8::from(id + 1 < functions.len()), 0, 0, 0]);
        out.extend(
            n(code.len()).into_iter().chain(code.iter().flat_map(|word| word.to_le_bytes())),
        );
        out.extend(n(strings.len()));
        (1..=strings.len()).for_each(|number| out.extend([vec![3], n(number)].concat()));
        out.extend(id.checked_sub(1).map_or(vec![0], |child| [vec![1], n(child)].concat()));
        out.extend([0; 4]);
    }
    out.extend(n(functions.len() - 1));
    out
}

/// A short chunk with a fault has too little sound code to be told by: this names its format, and
/// says that its opcodes have their stock numbers.
pub(crate) fn parse_as_stock(bytes: &[u8]) -> Chunk<'_> {
    let stock = OpcodeMap::multiplied(1).unwrap();
    let options = Options::new().with_opcode_map(&stock);
    let options = if bytes[0] == 0x1B { options } else { options.with_format(Format::Luau) };
    options.parse(bytes).unwrap()
}

/// The first instruction called `opcode`, and its offset.
pub(crate) fn find(bytes: &[u8], opcode: &str) -> (Instruction, usize) {
    let chunk = luachunk::parse(bytes).unwrap();
    let found = chunk.functions().find_map(|function| {
        let found = function.instructions().find(|it| it.opcode().name() == Some(opcode))?;
        Some((found, function.code_offset() + 4 * found.pc().index()))
    });
    found.unwrap_or_else(|| panic!("there is no {opcode}"))
}

/// Sets the operand `field` of the first instruction called `opcode`, in a little-endian chunk.
pub(crate) fn with_operand(mut bytes: Vec<u8>, opcode: &str, field: &str, value: i64) -> Vec<u8> {
    let (instruction, offset) = find(&bytes, opcode);
    let bits = instruction.operands().find(|it| it.name() == field).unwrap().spec().bits;
    let raw = ((value + i64::from(bits.bias)) as u32 ^ bits.flip) & bits.mask;
    let stored = u64::from_le_bytes(bytes[offset..][..8].try_into().unwrap());
    let changed = stored & !bits.place() | u64::from(raw) << bits.shift;
    bytes[offset..][..8].copy_from_slice(&changed.to_le_bytes());
    bytes
}

/// Writes `code` over the words from `distance` after the first instruction called `opcode`.
pub(crate) fn with_code(mut bytes: Vec<u8>, opcode: &str, distance: isize, code: &str) -> Vec<u8> {
    let offset = find(&bytes, opcode).1.checked_add_signed(4 * distance).unwrap();
    let code = words(luachunk::parse(&bytes).unwrap().version(), code);
    let code: Vec<_> = code.iter().flat_map(|word| word.to_le_bytes()).collect();
    bytes[offset..][..code.len()].copy_from_slice(&code);
    bytes
}
