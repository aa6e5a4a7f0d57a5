//! The machine that a chunk was compiled for.

use format_core::ByteOrder;

use crate::Chunk;

/// What a chunk fixes about the machine that can load it. Widths are in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    order: ByteOrder,
    int: Option<u8>,
    size_t: Option<u8>,
    instruction: u8,
    integer: Option<u8>,
    number: u8,
    integral: bool,
    frame_slots: Option<u8>,
}

impl Chunk<'_> {
    /// The machine that the chunk was compiled for.
    pub fn layout(&self) -> Layout {
        let portable = Layout {
            order: ByteOrder::Little,
            int: None,
            size_t: None,
            instruction: 4,
            integer: None,
            number: 8,
            integral: false,
            frame_slots: None,
        };
        match self {
            #[cfg(feature = "lua5x")]
            Self::Lua(chunk) => {
                let layout = chunk.layout();
                Layout {
                    order: layout.byte_order(),
                    int: layout.int_size(),
                    size_t: layout.size_t_size(),
                    instruction: layout.instruction_size(),
                    integer: layout.integer_size(),
                    number: layout.number_size(),
                    integral: layout.is_integral(),
                    frame_slots: None,
                }
            }
            #[cfg(feature = "luajit")]
            Self::LuaJit(chunk) => {
                let frame_slots = Some(1 + u8::from(chunk.has_two_slot_frames()));
                Layout { order: chunk.byte_order(), frame_slots, ..portable }
            }
            #[allow(unreachable_patterns)]
            _ => portable,
        }
    }
}

impl Layout {
    /// The order of the bytes of every fixed-width value.
    pub fn byte_order(&self) -> ByteOrder {
        self.order
    }

    /// The width of a C `int`, where the format depends on it.
    pub fn int_size(&self) -> Option<u8> {
        self.int
    }

    /// The width of a `size_t`, where the format depends on it.
    pub fn size_t_size(&self) -> Option<u8> {
        self.size_t
    }

    /// The width of a word of code.
    pub fn instruction_size(&self) -> u8 {
        self.instruction
    }

    /// The width of a `lua_Integer`, from Lua 5.3 on and in LNUM.
    pub fn integer_size(&self) -> Option<u8> {
        self.integer
    }

    /// The width of a `lua_Number`.
    pub fn number_size(&self) -> u8 {
        self.number
    }

    /// Whether a `lua_Number` is an integer, as in builds for machines without floats.
    pub fn is_integral(&self) -> bool {
        self.integral
    }

    /// In LuaJIT, the slots between a call's base and its arguments: 2 in most 64-bit builds, else 1.
    pub fn frame_slots(&self) -> Option<u8> {
        self.frame_slots
    }
}
