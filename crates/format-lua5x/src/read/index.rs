//! All that the pass keeps.

use smallvec::SmallVec;

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    pub functions: SmallVec<[Record; 8]>,
    /// The position of each string that Lua 5.5 may refer back to.
    pub strings: SmallVec<[u32; 64]>,
    pub has_debug_data: bool,
}

/// Where the parts of a function lie. Positions count from the chunk's start.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub start: u32,
    /// The source that the loader gives the function, which may be an ancestor's.
    pub source: u32,
    pub first_line: u32,
    pub last_line: u32,
    pub code: Table,
    pub constants: Table,
    pub constants_end: u32,
    /// Before Lua 5.2 there is only the count.
    pub upvalues: Table,
    pub lines: Table,
    pub locals: Table,
    pub upvalue_names: Table,
    pub child_count: u32,
    pub parent: u32,
    /// The first function past its descendants. During the walk, the children yet to be read.
    pub next: u32,
    pub parameters: u8,
    pub flags: u8,
    pub frame: u8,
    /// In place of padding, so that blank records are one run of zeros.
    _spare: u8,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Table {
    /// The first entry, past the count and any padding.
    pub at: u32,
    pub count: u32,
}
