//! Runs an analysis over a function's code, with a copy of its step for each common opcode.
//!
//! Decoding an operation and then matching on it takes two unpredictable jumps and many stores.
//! Here the opcode's row is a constant in each arm of one `match`, so the compiler folds both away,
//! and the analysis is still written once. Rare opcodes and rare builds share one general copy.

use format_core::opcode::{OpInfo, OpcodeTable};

use crate::{ByteOrder, Chunk, Instruction, Instructions, Variant};

pub(super) trait Visitor {
    /// Called before each instruction.
    #[inline(always)]
    fn arrive(&mut self, _pc: u32) {}

    /// Gives the pc to go on at. In an optimised build it should be inlined always.
    fn visit(&mut self, instruction: Instruction) -> u32;
}

/// Between them, these are over nine in ten of the instructions that each compiler writes.
#[rustfmt::skip]
const COMMON: &[&str] = &[
    // PUC Lua, and Luau where it has the name.
    "MOVE", "LOADK", "LOADI", "LOADNIL", "GETUPVAL", "GETGLOBAL", "GETTABUP", "GETTABLE",
    "GETFIELD", "SETTABLE", "SETFIELD", "NEWTABLE", "SETLIST", "SELF", "CONCAT", "JMP", "EQ", "EQK",
    "TEST", "CALL", "RETURN", "MMBIN", "EXTRAARG", "LE", "RETURN0", "RETURN1", "LOADBOOL",
    "LOADFALSE", "LOADTRUE", "SETTABUP", "ADD", "TAILCALL",
    // Luau.
    "LOADN", "LOADB", "GETIMPORT", "GETTABLEKS", "SETTABLEKS", "DUPTABLE", "NAMECALL", "JUMP",
    "JUMPIF", "JUMPIFNOT", "JUMPXEQKS", "JUMPXEQKN", "JUMPXEQKNIL", "SETGLOBAL", "JUMPIFNOTLE",
    "JUMPIFNOTLT", "DUPCLOSURE", "LENGTH", "FORGLOOP", "ADDK", "JUMPBACK", "CLOSEUPVALS",
    // LuaJIT.
    "MOV", "KSTR", "KSHORT", "KPRI", "UGET", "GGET", "GSET", "TGETS", "TGETV", "TGETB", "TSETS",
    "TSETV", "TSETB", "TNEW", "TDUP", "CAT", "LEN", "ADDVN", "IST", "ISF", "ISNES", "ISNEN",
    "ISNEP", "ISNEV", "ISGE", "UCLO", "CALLT", "RET", "RET0", "RET1", "ISEQS", "ISEQN", "ISEQP",
    "ISGT", "ISTC", "ADDVV", "KNUM", "CALLM", "FORI", "FORL", "ISNEXT", "ITERN", "ITERC", "ITERL",
    "FNEW",
];

/// A stock numbering whose common rows hold for every chunk that [`Route::of`] sends its way.
trait Rows {
    const TABLE: &'static OpcodeTable;
    const IS_COMMON: [bool; 256] = {
        let (mut is_common, mut index) = ([false; 256], 0);
        while index < COMMON.len() {
            if let Some(number) = Self::TABLE.number_of(COMMON[index]) {
                is_common[number as usize] = true;
            }
            index += 1;
        }
        is_common
    };
}

macro_rules! routes {
    ($($feature:literal $name:ident = $table:expr,)*) => {
        /// Which copies serve a chunk.
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Route {
            General,
            $(#[cfg(feature = $feature)] $name,)*
        }

        $(
            #[cfg(feature = $feature)]
            struct $name;

            #[cfg(feature = $feature)]
            impl Rows for $name {
                const TABLE: &'static OpcodeTable = $table;
            }
        )*

        impl Route {
            /// Visits all of `code`, and gives the pc of the last visit.
            #[inline]
            pub(super) fn run(self, code: &Instructions<'_>, visitor: &mut impl Visitor) -> u32 {
                match self {
                    Self::General => run_general(code, visitor),
                    $(#[cfg(feature = $feature)] Self::$name => run::<$name>(code, visitor),)*
                }
            }
        }
    };
}

routes! {
    "lua5x" Lua51 = format_lua5x::Version::Lua51.opcodes(),
    "lua5x" Lua52 = format_lua5x::Version::Lua52.opcodes(),
    "lua5x" Lua53 = format_lua5x::Version::Lua53.opcodes(),
    "lua5x" Lua54 = format_lua5x::Version::Lua54.opcodes(),
    "lua5x" Lua55 = format_lua5x::Version::Lua55.opcodes(),
    "luajit" LuaJit = &format_luajit::TWO_SLOT_OPCODES,
    "luau" Luau = &format_luau::COMMON_OPCODES,
}

impl Route {
    pub(super) fn of(chunk: &Chunk<'_>) -> Self {
        let layout = chunk.layout();
        let is_stock = matches!(
            chunk.variant(),
            Variant::Stock | Variant::Lnum | Variant::XLua | Variant::ELua
        );
        if !is_stock || layout.byte_order() == ByteOrder::Big || layout.instruction_size() != 4 {
            return Self::General;
        }
        match chunk {
            #[cfg(feature = "lua5x")]
            Chunk::Lua(chunk) => match chunk.version() {
                format_lua5x::Version::Lua51 => Self::Lua51,
                format_lua5x::Version::Lua52 => Self::Lua52,
                format_lua5x::Version::Lua53 => Self::Lua53,
                format_lua5x::Version::Lua54 => Self::Lua54,
                format_lua5x::Version::Lua55 => Self::Lua55,
                _ => Self::General,
            },
            #[cfg(feature = "luajit")]
            Chunk::LuaJit(chunk)
                if chunk.has_two_slot_frames() && chunk.version() == format_luajit::Version::V2 =>
            {
                Self::LuaJit
            }
            #[cfg(feature = "luau")]
            Chunk::Luau(chunk) if chunk.version().number() > 1 => Self::Luau,
            #[allow(unreachable_patterns)]
            _ => Self::General,
        }
    }
}

fn run_general(code: &Instructions<'_>, visitor: &mut impl Visitor) -> u32 {
    let (mut pc, mut last) = (0, 0);
    while code.at(pc).is_some() {
        visitor.arrive(pc);
        (last, pc) = (pc, visit_any(code, pc, visitor));
    }
    last
}

#[inline(never)]
fn run<R: Rows>(code: &Instructions<'_>, visitor: &mut impl Visitor) -> u32 {
    let plain = code.as_plain();
    let (mut pc, mut last) = (0, 0);
    while let Some(word) = plain.word_at(pc) {
        macro_rules! arms {
            ($($number:literal)*) => {
                match word as u8 & const { R::TABLE.opcode_mask() } {
                    $($number if const { R::IS_COMMON[$number] } => {
                        let row: &'static OpInfo = &const { *R::TABLE.get($number) };
                        visit_common(plain.at_as(pc, row), visitor)
                    })*
                    _ => visit_any(code, pc, visitor),
                }
            };
        }
        visitor.arrive(pc);
        last = pc;
        pc = arms!(
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60
            61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88
        );
    }
    last
}

#[inline(always)]
fn visit_common(instruction: Option<Instruction>, visitor: &mut impl Visitor) -> u32 {
    match instruction {
        Some(instruction) => visitor.visit(instruction),
        None => u32::MAX,
    }
}

#[inline(never)]
fn visit_any(code: &Instructions<'_>, pc: u32, visitor: &mut impl Visitor) -> u32 {
    visit_common(code.at(pc), visitor)
}
