//! Working memory that a thread keeps from one chunk to the next. Allocating it anew is a tenth of
//! the analysis of a small chunk.

use alloc::boxed::Box;
use core::ops::{Deref, DerefMut};

use crate::Chunk;

/// Working memory is linear in a chunk's size, so this bounds what a thread keeps.
const LARGEST_CHUNK: usize = 64 << 10;

pub(super) type Spare<T> = Option<Box<T>>;

/// Buffers that serve one function after another, whichever chunk those are from.
pub(super) trait Buffers: Default {
    /// Exchanges the thread's spare ones. Without `std` there are none.
    fn replace_spare(_new: Spare<Self>) -> Spare<Self> {
        None
    }
}

/// Gives a type of [`Buffers`] its place in each thread.
macro_rules! buffers {
    ($type:ty) => {
        const _: () = {
            use crate::analysis::reused;

            impl reused::Buffers for $type {
                #[cfg(feature = "std")]
                fn replace_spare(new: reused::Spare<Self>) -> reused::Spare<Self> {
                    use core::cell::Cell;
                    std::thread_local! {
                        static SPARE: Cell<reused::Spare<$type>> = const { Cell::new(None) };
                    }
                    // A panic may have left them half changed, and an ending thread has no place.
                    let new = new.filter(|_| !std::thread::panicking());
                    SPARE.try_with(|spare| spare.replace(new)).ok()?
                }
            }
        };
    };
}
pub(super) use buffers;

/// Buffers that go back to the thread when they are dropped.
#[derive(Clone, Debug)]
pub(super) struct Reused<T: Buffers> {
    /// Only dropping takes them.
    buffers: Option<Box<T>>,
    is_kept: bool,
}

impl<T: Buffers> Reused<T> {
    pub(super) fn new(chunk: &Chunk<'_>) -> Self {
        let is_kept = chunk.bytes().len() <= LARGEST_CHUNK;
        let spare = is_kept.then(|| T::replace_spare(None)).flatten();
        Self { buffers: Some(spare.unwrap_or_default()), is_kept }
    }
}

impl<T: Buffers> Drop for Reused<T> {
    fn drop(&mut self) {
        if self.is_kept {
            T::replace_spare(self.buffers.take());
        }
    }
}

impl<T: Buffers> Deref for Reused<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.buffers.as_deref().unwrap()
    }
}

impl<T: Buffers> DerefMut for Reused<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.buffers.as_deref_mut().unwrap()
    }
}
