//! Every limit that parsing enforces, apart from the bytes that remain.

/// Bounds on what `parse` accepts. The defaults are above anything a real compiler emits.
///
/// Other counts need no limit of their own: each is checked against the bytes that remain.
/// Nothing recurses, so any depth is safe on a small stack.
///
/// ```
/// let limits = format_core::Limits::new().with_max_size(1 << 20);
/// assert_eq!(limits.max_size(), 1 << 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    size: u32,
    depth: u32,
    functions: u32,
}

impl Limits {
    /// The defaults: 1 GiB, 2,048 levels and 4,194,304 functions.
    pub const fn new() -> Self {
        Self { size: 1 << 30, depth: 2048, functions: 1 << 22 }
    }

    /// Sets the size of the largest chunk, in bytes. Offsets are indexed in 32 bits, so anything
    /// from 4 GiB up means one byte less than that.
    #[must_use]
    pub const fn with_max_size(mut self, bytes: usize) -> Self {
        self.size = if bytes > u32::MAX as usize { u32::MAX } else { bytes as u32 };
        self
    }

    /// Sets how deep functions may nest. The main function alone is one level.
    #[must_use]
    pub const fn with_max_depth(mut self, levels: u32) -> Self {
        self.depth = levels;
        self
    }

    /// Sets how many functions a chunk may hold.
    #[must_use]
    pub const fn with_max_functions(mut self, count: u32) -> Self {
        self.functions = count;
        self
    }

    /// The size of the largest chunk, in bytes. Bytes after the chunk do not count.
    pub const fn max_size(&self) -> usize {
        self.size as usize
    }

    /// How deep functions may nest.
    pub const fn max_depth(&self) -> u32 {
        self.depth
    }

    /// How many functions a chunk may hold.
    pub const fn max_functions(&self) -> u32 {
        self.functions
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
