//! Upvalue descriptors.

use format_core::view::advance;
use format_core::{ByteOrder, Capture, Field, Register, UpvalueIndex, counted_iterator, parser};

const IN_REGISTER: u16 = 0x8000;
const IMMUTABLE: u16 = 0x4000;

/// How a closure finds one of its upvalues when it is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Upvalue(u16);

impl Upvalue {
    /// What it captures from the directly enclosing function.
    #[inline]
    pub fn capture(self) -> Capture {
        if self.0 & IN_REGISTER != 0 {
            // `lj_func_newL_gc` ignores the bits between the flags and the low byte.
            Capture::Register(Register::new((self.0 & 0xFF).into()))
        } else {
            Capture::Upvalue(UpvalueIndex::new(self.0.into()))
        }
    }

    /// Whether the captured register is never assigned again. Only a register is marked so.
    #[inline]
    pub fn is_immutable(self) -> bool {
        self.0 & IMMUTABLE != 0
    }

    /// The descriptor as stored.
    #[inline]
    pub fn bits(self) -> u16 {
        self.0
    }
}

/// The upvalue descriptors of a function.
#[derive(Clone)]
pub struct Upvalues<'a> {
    rest: &'a [u8],
    order: ByteOrder,
    left: u32,
}

impl<'a> Upvalues<'a> {
    #[inline]
    pub(crate) fn new(rest: &'a [u8], count: u32, order: ByteOrder) -> Self {
        Self { rest, order, left: count }
    }
}

counted_iterator!(Upvalues<'a>, Upvalue, |this| {
    let bytes = advance(&mut this.rest, parser::array(Field::Upvalues))?;
    Some(Upvalue(match this.order {
        ByteOrder::Little => u16::from_le_bytes(bytes),
        ByteOrder::Big => u16::from_be_bytes(bytes),
    }))
});

debug_as_list!(Upvalues);
