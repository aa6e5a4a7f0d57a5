//! What the solver keeps of a function: its words, and the kinds of what they may name.

use alloc::vec::Vec;

use format_core::opcode::Wants;

use crate::{Chunk, Constant, Format, Function};

/// The class of a constant, as fine as it helps to tell opcodes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Nil,
    Boolean,
    Zero,
    One,
    Two,
    Three,
    PowerOfTwo,
    /// One less than a power of two.
    Mask,
    /// A multiple of ten.
    Round,
    Whole,
    Negative,
    Fraction,
    /// A global of the standard library.
    Library,
    Name,
    CapitalName,
    Text,
    Table,
    Function,
    Import,
    Shape,
    CData,
    Other,
}

#[rustfmt::skip]
const LIBRARY: [&[u8]; 24] = [
    b"assert", b"coroutine", b"error", b"getmetatable", b"io", b"ipairs", b"math", b"module",
    b"next", b"os", b"pairs", b"pcall", b"print", b"rawget", b"rawset", b"require", b"select",
    b"setmetatable", b"string", b"table", b"tonumber", b"tostring", b"type", b"unpack",
];

impl Class {
    fn of_integer(value: i64) -> Self {
        match value {
            ..0 => Self::Negative,
            0 => Self::Zero,
            1 => Self::One,
            2 => Self::Two,
            3 => Self::Three,
            _ if value.count_ones() == 1 => Self::PowerOfTwo,
            _ if value & value.wrapping_add(1) == 0 => Self::Mask,
            _ if value % 10 == 0 => Self::Round,
            _ => Self::Whole,
        }
    }

    fn of_string(text: &[u8]) -> Self {
        let is_name = text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
        match text.first() {
            _ if !is_name => Self::Text,
            None | Some(b'0'..=b'9') => Self::Text,
            Some(b'A'..=b'Z') => Self::CapitalName,
            _ if LIBRARY.contains(&text) => Self::Library,
            _ => Self::Name,
        }
    }

    pub(super) fn is_name(self) -> bool {
        matches!(self, Self::Library | Self::Name | Self::CapitalName)
    }

    pub(super) fn is_string(self) -> bool {
        self.is_name() || self == Self::Text
    }

    pub(super) fn is_number(self) -> bool {
        (Self::Zero as u8..=Self::Fraction as u8).contains(&(self as u8))
    }

    pub(super) fn satisfies(self, wants: Wants) -> bool {
        match wants {
            Wants::Any => true,
            Wants::String => self.is_string(),
            Wants::Number => self.is_number(),
            Wants::Integer => self.is_number() && self != Self::Fraction,
            Wants::Import => self == Self::Import,
            Wants::Table => self == Self::Table,
            Wants::Function => self == Self::Function,
            Wants::Class => self == Self::Shape,
            Wants::CData => self == Self::CData,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Routine {
    /// Little-endian words of four bytes, whatever the chunk has.
    pub(super) code: Vec<u8>,
    pub(super) frame: u32,
    pub(super) parameters: u32,
    pub(super) upvalues: u32,
    pub(super) is_vararg: bool,
    pub(super) is_main: bool,
    /// LuaJIT flags the chunks that have any.
    pub(super) has_bit_operators: bool,
    pub(super) object_constants: u32,
    /// With each, the path of an import or the upvalue count of a function.
    pub(super) constants: Vec<(Class, u32)>,
    /// The upvalue count of each child.
    pub(super) children: Vec<u32>,
    /// A hash of each string constant, in rising order.
    pub(super) strings: Vec<u64>,
}

impl Routine {
    pub(super) fn all_of(chunk: &Chunk<'_>) -> Vec<Self> {
        chunk.functions().map(|function| Self::new(chunk, function)).collect()
    }

    fn new(chunk: &Chunk<'_>, function: Function<'_, '_>) -> Self {
        let (code, mut strings) = (function.instructions(), Vec::new());
        let words = (0..function.word_count()).filter_map(|pc| code.word_at(pc));
        let constants = function.constant_table();
        let constants = constants.as_slice().iter().map(|&constant| {
            // Luau lets any number of constants share one long string.
            let text = constant.as_string().map(|text| text.as_bytes());
            let text = text.map(|text| &text[..text.len().min(64)]);
            strings.extend(text.map(hash));
            text.map_or_else(|| classify(chunk, constant), |text| (Class::of_string(text), 0))
        });
        let constants = constants.collect();
        strings.sort_unstable();
        strings.dedup();
        Self {
            code: words.flat_map(u32::to_le_bytes).collect(),
            frame: function.frame_size(),
            parameters: function.parameter_count(),
            upvalues: function.upvalue_count(),
            is_vararg: function.is_vararg(),
            is_main: function.id() == chunk.main().id(),
            has_bit_operators: match chunk {
                #[cfg(feature = "luajit")]
                Chunk::LuaJit(chunk) => chunk.uses_bit_operators(),
                #[allow(unreachable_patterns)]
                _ => false,
            },
            object_constants: match function {
                #[cfg(feature = "luajit")]
                Function::LuaJit(function) => function.object_constant_count(),
                #[allow(unreachable_patterns)]
                _ => 0,
            },
            constants,
            children: function.children().map(Function::upvalue_count).collect(),
            strings,
        }
    }

    pub(super) fn len(&self) -> u32 {
        (self.code.len() / 4) as u32
    }

    pub(super) fn word(&self, pc: u32) -> u32 {
        u32::from_le_bytes(self.code.as_chunks().0[pc as usize])
    }

    pub(super) fn class(&self, constant: u32) -> Option<Class> {
        self.constants.get(constant as usize).map(|constant| constant.0)
    }
}

fn classify(chunk: &Chunk<'_>, constant: Constant<'_>) -> (Class, u32) {
    let class = match constant {
        Constant::Function(id) => {
            return (Class::Function, chunk.function(id).map_or(0, Function::upvalue_count));
        }
        #[cfg(feature = "luau")]
        Constant::Import(import) => return (Class::Import, import.packed()),
        Constant::Nil => Class::Nil,
        Constant::Boolean(_) => Class::Boolean,
        // Luau's integers are no numbers.
        Constant::Integer(value) if chunk.format() != Format::Luau => Class::of_integer(value),
        Constant::Float(value) if value as i64 as f64 == value => Class::of_integer(value as i64),
        Constant::Float(_) => Class::Fraction,
        #[cfg(feature = "lua5x")]
        Constant::LongDouble(_) => Class::Fraction,
        #[cfg(feature = "luajit")]
        Constant::Table(_) => Class::Table,
        #[cfg(feature = "luajit")]
        Constant::Int64(_) | Constant::UInt64(_) | Constant::Complex(..) => Class::CData,
        #[cfg(feature = "luau")]
        Constant::TableShape(_) => Class::Table,
        #[cfg(feature = "luau")]
        Constant::ClassShape(_) => Class::Shape,
        _ => Class::Other,
    };
    (class, 0)
}

/// FNV-1a.
pub(super) fn hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xCBF2_9CE4_8422_2325, |hash, &byte| mix(hash, byte.into()))
}

pub(super) fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(5) ^ value).wrapping_mul(0x100_0000_01B3)
}
