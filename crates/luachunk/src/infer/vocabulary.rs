//! The opcodes that a dialect's compilers write, in classes that the rules name.

use alloc::vec::Vec;

use format_core::opcode::{OpInfo, OpcodeTable, WordFormat};
use format_core::semantics::Operation::{self, *};

use super::set::{Op, Ops};
use crate::{ByteOrder, Chunk, Format, Instructions, OpcodeMap, Options, Version};

/// Only LuaJIT's own library has the first four. Luau's debugger, loader and inliner patch in the rest.
#[rustfmt::skip]
const NEVER_COMPILED: [&str; 10] = [
    "ISTYPE", "ISNUM", "TGETR", "TSETR",
    "NOP", "BREAK", "GETUDATAKS", "SETUDATAKS", "NAMECALLUDATA", "CMPPROTO",
];

/// A name for each stored number, where it has one.
pub(super) type Naming = [Option<Op>; 256];

#[derive(Clone, Debug)]
pub(super) struct Vocabulary {
    pub(super) version: Version,
    /// The version byte of PUC Lua, such as 0x54. It is 0 in the other formats.
    pub(super) lua: u8,
    pub(super) table: OpcodeTable,
    pub(super) rows: Vec<&'static OpInfo>,
    /// What each opcode does when all its operands are zero, which shows its kind.
    pub(super) kinds: Vec<Operation>,
    pub(super) all: Ops,
    pub(super) two_words: Ops,
    pub(super) jumps: Ops,
    pub(super) calls: Ops,
    pub(super) moves: Ops,
    pub(super) closures: Ops,
    pub(super) captures: Ops,
    pub(super) metamethods: Ops,
    pub(super) arithmetic: Ops,
    pub(super) extra_args: Ops,
    /// Those that may read an `EXTRAARG`.
    pub(super) extended: Ops,
    pub(super) loop_entries: Ops,
    pub(super) loop_ends: Ops,
    pub(super) iterators: Ops,
    /// Those that may leave or use an open run of values.
    pub(super) open: Ops,
    /// Those that Luau may put right after such a run.
    pub(super) lookups: Ops,
    pub(super) prepares_varargs: bool,
}

impl Vocabulary {
    /// Of the dialect of `chunk`, however that numbers its opcodes.
    pub(super) fn of(chunk: &Chunk<'_>) -> Option<Self> {
        let (version, stock) = (chunk.version(), OpcodeMap::stock());
        let options = Options::new().with_version(version).with_opcode_map(&stock);
        let table = options.parse(chunk.bytes()).ok()?.opcodes().clone();
        let rows: Vec<_> = (table.opcodes().map(|opcode| opcode.info()))
            .filter(|row| !row.runtime_only && !NEVER_COMPILED.contains(&row.name))
            .take(Ops::CAPACITY)
            .collect();
        let zeros = Instructions::new(&[0; 8], &table, ByteOrder::Little, 4);
        let kinds: Vec<_> = (rows.iter())
            .map(|row| zeros.at_as(0, row).map_or(Unknown, |zero| zero.operation()))
            .collect();
        let rows_where = |test: fn(&OpInfo) -> bool| -> Ops {
            (0..rows.len()).filter(|&op| test(rows[op])).collect()
        };
        let kinds_where = |test: fn(&Operation) -> bool| -> Ops {
            (0..rows.len()).filter(|&op| test(&kinds[op])).collect()
        };
        macro_rules! class {
            ($pattern:pat) => {
                kinds_where(|kind| matches!(kind, $pattern))
            };
        }
        Some(Self {
            version,
            lua: match version {
                #[cfg(feature = "lua5x")]
                Version::Lua(version) => version.number(),
                #[allow(unreachable_patterns)]
                _ => 0,
            },
            all: rows_where(|_| true),
            two_words: rows_where(|row| row.owns_next_word),
            extended: rows_where(|row| {
                !row.owns_next_word && (row.reads_next_word(0) || row.reads_next_word(u32::MAX))
            }),
            jumps: class!(Jump { .. }),
            calls: class!(Call { .. }),
            moves: class!(Move { .. }),
            closures: class!(Closure { .. }),
            captures: class!(Capture(_)),
            metamethods: class!(Metamethod { .. }),
            arithmetic: class!(Binary { .. }),
            extra_args: class!(ExtraArg),
            loop_entries: class!(ForEnter { .. } | ForCheck { .. }),
            loop_ends: class!(ForLoop { .. } | IterateLoop { .. }),
            iterators: class!(IterateCall(_) | Iterate { .. }),
            open: class!(
                Call { .. } | TailCall { .. } | Return { .. } | SetList { .. } | Varargs { .. }
            ),
            lookups: class!(Method { .. } | GetPrivate { .. } | FastCall { .. } | Close { .. }),
            prepares_varargs: !class!(PrepareVarargs { .. }).is_empty(),
            table,
            rows,
            kinds,
        })
    }

    pub(super) fn format(&self) -> Format {
        self.version.format()
    }

    pub(super) fn word_format(&self) -> &'static WordFormat {
        self.rows[0].format
    }

    pub(super) fn find(&self, name: &str) -> Option<Op> {
        self.rows.iter().position(|row| row.name == name)
    }

    /// The numbers of a stock build.
    pub(super) fn stock(&self) -> Naming {
        let mut naming = [None; 256];
        for (op, row) in self.rows.iter().enumerate() {
            naming[usize::from(row.number)] = Some(op);
        }
        naming
    }

    pub(super) fn map(&self, naming: &Naming) -> OpcodeMap {
        (0..=u8::MAX).zip(naming).fold(OpcodeMap::new(), |map, (number, op)| match op {
            Some(op) => map.with(number, self.rows[*op].name),
            None => map,
        })
    }
}
