//! A local variable that can be changed.

use alloc::borrow::Cow;
use core::ops::Range;

use super::edit::Moves;
use crate::{Local, Pc};

/// A local variable in the debug data of an editable function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable<'a> {
    name: Option<Cow<'a, [u8]>>,
    live: Range<Pc>,
    /// Whether each end of the range lies at LuaJIT's function header, before the first pc.
    at_header: [bool; 2],
}

impl<'a> Variable<'a> {
    /// A variable that is live in a range of pcs.
    pub fn new(name: impl Into<Cow<'a, [u8]>>, live: Range<Pc>) -> Self {
        Self { name: Some(name.into()), live, at_header: [false; 2] }
    }

    /// The name.
    #[inline]
    pub fn name(&self) -> Option<&[u8]> {
        self.name.as_deref()
    }

    /// Renames the variable.
    pub fn set_name(&mut self, name: impl Into<Cow<'a, [u8]>>) {
        self.name = Some(name.into());
    }

    /// The pcs at which the variable is live.
    #[inline]
    pub fn live(&self) -> Range<Pc> {
        self.live.clone()
    }

    /// The live range as LuaJIT stores it.
    #[doc(hidden)]
    pub fn live_after_header(&self) -> Range<u32> {
        let stored = |pc: Pc, at_header: bool| pc.get().saturating_add((!at_header).into());
        stored(self.live.start, self.at_header[0])..stored(self.live.end, self.at_header[1])
    }

    #[doc(hidden)]
    pub fn follow(&mut self, moves: &Moves) {
        self.live = moves.boundary(self.live.start)..moves.boundary(self.live.end);
    }
}

impl<'a> From<Local<'a>> for Variable<'a> {
    fn from(local: Local<'a>) -> Self {
        let stored = local.stored_range();
        Self {
            name: local.name().map(Cow::Borrowed),
            live: local.start()..local.end(),
            at_header: [stored.start == 0, stored.end == 0],
        }
    }
}
