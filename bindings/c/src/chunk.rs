//! The handle of a chunk, and the lists that it keeps for C.

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

use luachunk::Limits;

use crate::options::Options;
use crate::status::{Failure, Status, guard, output};
use crate::text::{self, Store};

/// A checked chunk. It borrows the data that it was read from.
pub struct Chunk<'a> {
    view: luachunk::Chunk<'a>,
    /// What `view` borrows, if that is not the caller's data. So it is dropped after `view`.
    unmasked: Vec<u8>,
    /// Each list that was asked for. None is changed or removed until the handle is freed.
    lists: Mutex<BTreeMap<ListName, List>>,
}

/// A vector of items, and what they point to.
type List = (Box<dyn Any>, Store);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ListName {
    Anomalies,
    Findings,
    Functions,
    Constants(u32),
    Strings,
    Calls,
    Imports,
}

impl<'a> Chunk<'a> {
    pub(crate) fn new(view: luachunk::Chunk<'a>) -> Self {
        Self { view, unmasked: Vec::new(), lists: Mutex::default() }
    }

    pub(crate) fn view<'c>(chunk: Option<&'c Self>) -> Result<&'c luachunk::Chunk<'c>, Failure> {
        Ok(&chunk.ok_or_else(|| Failure::null("the chunk"))?.view)
    }

    /// The list of this name, which `make` makes the first time.
    pub(crate) fn list<T: 'static>(
        chunk: Option<&Self>,
        name: ListName,
        make: impl FnOnce(&luachunk::Chunk<'_>, &mut Store) -> Result<Vec<T>, Failure>,
    ) -> Result<(*const T, usize), Failure> {
        let chunk = chunk.ok_or_else(|| Failure::null("the chunk"))?;
        let mut lists = chunk.lists.lock().unwrap_or_else(PoisonError::into_inner);
        let (items, _) = match lists.entry(name) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let mut store = Store::default();
                entry.insert((Box::new(make(&chunk.view, &mut store)?), store))
            }
        };
        let items: &Vec<T> = items.downcast_ref().expect("a list has one type of item");
        Ok((items.as_ptr(), items.len()))
    }

    /// The body of a function that gives a list. On failure the list is empty.
    pub(crate) fn lend<T: 'static>(
        chunk: Option<&Self>,
        name: ListName,
        items: Option<&mut MaybeUninit<*const T>>,
        count: Option<&mut MaybeUninit<usize>>,
        make: impl FnOnce(&luachunk::Chunk<'_>, &mut Store) -> Result<Vec<T>, Failure>,
    ) -> Status {
        guard(|| {
            let (items, count) = (output(items)?.write(std::ptr::null()), output(count)?.write(0));
            (*items, *count) = Self::list(chunk, name, make)?;
            Ok(())
        })
    }
}

/// Reads the chunk at the start of `data`. The status is the verdict on the data. On failure,
/// `*chunk` is NULL.
///
/// # Safety
/// `data` points to `len` bytes, which stay as they are until the chunk is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn luachunk_parse(
    data: *const c_void,
    len: usize,
    options: Option<&Options>,
    chunk: Option<&mut MaybeUninit<Option<Box<Chunk<'_>>>>>,
) -> Status {
    guard(|| {
        let chunk = output(chunk)?.write(None);
        let options = Options::resolve(options, Limits::new());
        // SAFETY: The caller keeps the bytes for as long as the handle, which alone borrows them.
        let mut input = unsafe { text::bytes(data, len) }?;
        let mut unmasked = Vec::new();
        if let Cow::Owned(copy) = options.unmask(input) {
            unmasked = copy;
            // SAFETY: The handle keeps the vector unchanged, and drops it after the view. Moving
            // a vector does not move its bytes.
            input = unsafe { std::slice::from_raw_parts(unmasked.as_ptr(), unmasked.len()) };
        }
        let mut handle = Box::new(Chunk::new(options.parse(input).map_err(Failure::Parse)?));
        handle.unmasked = unmasked;
        *chunk = Some(handle);
        Ok(())
    })
}

/// Frees a chunk from `luachunk_parse` and all that it has lent, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_free(chunk: Option<Box<Chunk<'_>>>) {
    drop(chunk);
}
