//! The index's record of one function.

/// What is indexed of a function. Positions count from the start of the chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The position of its size.
    pub(crate) start: u32,
    pub(crate) code: u32,
    pub(crate) debug: u32,
    pub(crate) debug_size: u32,
    /// 0 unless there is debug data that fits the function.
    pub(crate) variables: u32,

    pub(crate) flags: u8,
    pub(crate) parameters: u8,
    pub(crate) frame_size: u8,
    pub(crate) upvalues: u8,
    pub(crate) words: u32,
    pub(crate) objects: u32,
    pub(crate) numbers: u32,
    pub(crate) locals: u32,
    pub(crate) first_line: u32,
    pub(crate) line_span: u32,

    pub(crate) children: u32,
    pub(crate) first_child: u32,
    pub(crate) next_sibling: u32,
    /// The first function that it encloses at any depth, or itself if there is none.
    pub(crate) first_descendant: u32,
    /// The levels of nesting from it down, itself included.
    pub(crate) height: u32,
}

impl Entry {
    #[inline(always)]
    pub(crate) fn has_debug_data(&self) -> bool {
        self.variables != 0
    }

    /// The bytes of one line offset. LuaJIT compares the span as a signed number.
    #[inline(always)]
    pub(crate) fn line_width(&self) -> u8 {
        let span = self.line_span as i32;
        1 << (u8::from(span >= 0x100) + u8::from(span >= 0x1_0000))
    }
}
