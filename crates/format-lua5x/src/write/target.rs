//! Choosing the machine and the build to encode for.

use format_core::ByteOrder;

use super::Model;
use super::header::Header;
use crate::Layout;
use crate::layout::{Flavour, Numbers};

/// These choose the target. A type that the version's format does not depend on is left alone,
/// since the chunk loads whatever its width. [`encode`](Self::encode) refuses a width that no build
/// has, and any value that does not fit.
impl Model<'_> {
    /// The machine that the chunk will be encoded for.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Sets the byte order.
    pub fn set_byte_order(&mut self, order: ByteOrder) {
        self.layout.order = order;
    }

    /// Sets the width of a C `int`: 2, 4 or 8 bytes.
    pub fn set_int_size(&mut self, bytes: u8) {
        if self.layout.version != crate::Version::Lua54 {
            self.layout.int = bytes;
        }
    }

    /// Sets the width of a `size_t`: 2, 4 or 8 bytes.
    pub fn set_size_t_size(&mut self, bytes: u8) {
        if self.layout.has_size_t() {
            self.layout.size_t = bytes;
        }
    }

    /// Sets the width of an instruction: 4 or 8 bytes.
    pub fn set_instruction_size(&mut self, bytes: u8) {
        self.layout.instruction = bytes;
    }

    /// Sets the width of a `lua_Integer`: 2, 4 or 8 bytes.
    pub fn set_integer_size(&mut self, bytes: u8) {
        if self.layout.integer_tag().is_some() {
            self.layout.integer = bytes;
        }
    }

    /// Sets the width of a `lua_Number`: 4 or 8 bytes, or 2 if it is integral.
    pub fn set_number_size(&mut self, bytes: u8) {
        if bytes != self.layout.number && !self.layout.is_integral() {
            self.layout.numbers = Numbers::Float;
        }
        self.layout.number = bytes;
    }

    /// Sets whether a `lua_Number` is an integer, which only builds without `lua_Integer`
    /// constants offer. Arithmetic in such a build gives other results.
    pub fn set_integral(&mut self, integral: bool) {
        if integral != self.layout.is_integral() {
            self.layout.numbers = if integral { Numbers::Integral } else { Numbers::Float };
        }
    }

    /// Lets a number become the nearest float of the target where it would be refused as inexact.
    /// One that is beyond the target's range is still refused.
    pub fn set_rounding(&mut self, rounds: bool) {
        self.rounds = rounds;
    }

    /// Undoes a vendor's changes and an opcode map: the signature, version, format and check bytes,
    /// the tags and the opcode numbers become stock, and LNUM's integers become numbers.
    ///
    /// The machine stays the same. xLua does not give the width of its `size_t`, which becomes 8.
    pub fn make_stock(&mut self) {
        let layout = &mut self.layout;
        match layout.flavour {
            Flavour::Lnum | Flavour::PlainLnum => layout.integer = 0,
            Flavour::XLua => layout.size_t = 8,
            Flavour::Stock | Flavour::ELua => {}
        }
        layout.flavour = Flavour::Stock;
        self.header = Header { sample: self.header.sample, ..Header::stock(layout.version) };
        self.renumbers = !core::ptr::eq(self.table, layout.version.opcodes());
    }

    /// The machine that the chunk was read as, or else the default one.
    #[inline]
    pub(super) fn original_layout(&self) -> Layout {
        self.chunk.map_or(Layout::common(self.layout.version, 8), |chunk| chunk.layout)
    }
}

impl Layout {
    pub(super) fn has_size_t(&self) -> bool {
        self.version < crate::Version::Lua54 && self.flavour != Flavour::XLua
    }
}
