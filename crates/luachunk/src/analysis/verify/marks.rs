//! A function's words, each beside what is known of it.

use alloc::vec::Vec;
use core::cell::Cell;

use crate::analysis::reused::buffers;
use crate::{ByteOrder, Function};

/// A word and its mark.
pub(super) type Slot = [Cell<u32>; 2];

/// The low byte of a mark is the fewest registers that a jump to the word has set, or else this.
pub(super) const UNMARKED: u32 = 0xFF;
/// The word belongs to the instruction before it, which can run.
pub(super) const INNER: u32 = 1 << 8;
/// It belongs to the instruction before it, which cannot.
pub(super) const INNER_OF_DEAD: u32 = 1 << 9;
/// An open run of values is left for it.
pub(super) const AWAITED: u32 = 1 << 10;

/// So many inner words follow the code, for the tight loop to look ahead into.
pub(super) const PADDING: usize = 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    slots: Vec<[u32; 2]>,
    /// Some word is both inner and jumped to.
    pub(super) is_tangled: bool,
}

buffers!(Marks);

impl Marks {
    /// Words of eight bytes have no `order`.
    pub(super) fn load(&mut self, function: Function<'_, '_>, order: Option<ByteOrder>) {
        let (slots, stored) = (&mut self.slots, function.code().as_chunks().0.iter());
        slots.clear();
        let needed = stored.len() + PADDING;
        if slots.capacity() < needed {
            // A new buffer saves copying the old one.
            *slots = Vec::with_capacity(needed.max(2 * slots.capacity()).max(128));
        }
        match order {
            Some(ByteOrder::Big) => {
                slots.extend(stored.map(|it| [u32::from_be_bytes(*it), UNMARKED]))
            }
            Some(_) => slots.extend(stored.map(|it| [u32::from_le_bytes(*it), UNMARKED])),
            None => {
                let code = function.instructions();
                slots.extend((0..).map_while(|pc| Some([code.word_at(pc)?, UNMARKED])));
            }
        }
        slots.extend([[0, INNER | UNMARKED]; PADDING]);
        self.is_tangled = false;
    }

    pub(super) fn words(&self) -> u32 {
        (self.slots.len() - PADDING) as u32
    }

    pub(super) fn slots(&mut self) -> &[Slot] {
        Cell::from_mut(self.slots.as_flattened_mut()).as_slice_of_cells().as_chunks().0
    }

    pub(super) fn has(&self, pc: u32, flag: u32) -> bool {
        self.slots.get(pc as usize).is_some_and(|[_, mark]| mark & flag != 0)
    }

    pub(super) fn flag(&mut self, pc: u32, flag: u32) {
        self.change(pc, |mark| mark | flag);
    }

    /// Notes a jump that arrives with `height` registers set, unless it leaves the function.
    pub(super) fn land(&mut self, pc: u32, height: u32) -> bool {
        self.change(pc, |mark| mark & !UNMARKED | height.min(mark & UNMARKED))
    }

    fn change(&mut self, pc: u32, change: impl FnOnce(u32) -> u32) -> bool {
        let is_inside = pc < self.words();
        if is_inside {
            let [_, mark] = &mut self.slots[pc as usize];
            *mark = change(*mark);
            self.is_tangled |= *mark & INNER != 0 && *mark & UNMARKED != UNMARKED;
        }
        is_inside
    }
}
