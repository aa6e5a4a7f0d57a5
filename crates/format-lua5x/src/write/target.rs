//! Choosing the machine and the build to encode for.

use format_core::{ByteOrder, Variant};

use super::Model;
use super::header::Header;
use crate::layout::{Build, Numbers};
use crate::vendor::{defender, lnum, playdate, tplink, xiaomi};
use crate::{Layout, Version};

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
        if self.layout.version != Version::Lua54 {
            self.layout.int = bytes;
        }
    }

    /// Sets the width of a `size_t`: 2, 4 or 8 bytes.
    pub fn set_size_t_size(&mut self, bytes: u8) {
        if self.layout.has_size_t() && self.layout.build.string_size.is_none() {
            self.layout.size_t = bytes;
        }
    }

    /// Sets the width of an instruction: 4 or 8 bytes.
    pub fn set_instruction_size(&mut self, bytes: u8) {
        self.layout.instruction = bytes;
    }

    /// Sets the width of a `lua_Integer`: 2, 4 or 8 bytes.
    pub fn set_integer_size(&mut self, bytes: u8) {
        if self.layout.has_integers() {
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
    /// the tags, the strings and the opcode numbers become stock. The integers of LNUM, Xiaomi and
    /// Defender become floats, and a string constant without a string becomes an empty one.
    ///
    /// The machine stays the same. xLua does not give the width of its `size_t`, which becomes 8.
    pub fn make_stock(&mut self) {
        let layout = &mut self.layout;
        match layout.build.variant {
            Variant::Lnum | Variant::Xiaomi => layout.integer = 0,
            Variant::XLua => layout.size_t = 8,
            Variant::Defender => layout.numbers = Numbers::Float,
            _ => {}
        }
        layout.build = Build::stock(layout.version);
        self.header = Header { sample: self.header.sample, ..Header::stock(layout.version) };
        let stock = layout.version.opcodes();
        self.renumbers_to = (!core::ptr::eq(self.table, stock)).then_some(stock);
        self.is_made_stock = true;
    }

    /// Targets a vendor's usual machine, to make inputs for tests and benchmarks. It is false if
    /// the vendor has no build of this version.
    #[doc(hidden)]
    pub fn make_vendor(&mut self, variant: Variant) -> bool {
        let stock = Layout::common(self.layout.version);
        let router = lnum::layout(Layout { size_t: 4, ..stock }, 4);
        let (layout, table) = match (stock.version, variant, xiaomi::layout(router)) {
            (Version::Lua51, Variant::Lnum, _) => (router, stock.version.opcodes()),
            (Version::Lua51, Variant::TpLink, _) => (router, &tplink::OPCODES),
            (Version::Lua51, Variant::Xiaomi, Some(layout)) => (layout, &xiaomi::OPCODES),
            (Version::Lua51, Variant::Defender, _) => {
                (defender::layout(defender::DECLARED), stock.version.opcodes())
            }
            (Version::Lua54, Variant::Playdate, _) => {
                (Layout { integer: 4, number: 4, ..stock }, &playdate::OPCODES)
            }
            _ => return false,
        };
        (self.layout, self.renumbers_to) = (layout, Some(table));
        self.header = Header::stock(stock.version);
        if variant == Variant::Xiaomi {
            self.header.signature = xiaomi::SIGNATURE;
        }
        true
    }

    /// The machine that the chunk was read as, or else the default one.
    #[inline]
    pub(super) fn original_layout(&self) -> Layout {
        self.chunk.map_or(Layout::common(self.layout.version), |chunk| chunk.layout)
    }
}
