//! Two things that YARA-X 1.25 gives only to its own modules: the output of a module's `main`, and
//! regular expressions as arguments.

use std::cell::RefCell;
use std::sync::LazyLock;

use wasmtime::ValRaw;
use yara_x::mods::prelude::*;

use crate::index::{Index, Text};

pub(crate) type Scan<'c, 'r, 'd> = Caller<'c, ScanContext<'r, 'd>>;

thread_local! {
    /// The index of the file that this thread is scanning, and the address of that file's data.
    static CURRENT: RefCell<Option<(Index, usize)>> = const { RefCell::new(None) };
}

pub(crate) fn set_index(index: Option<Index>, data: &[u8]) {
    CURRENT.set(index.map(|index| (index, data.as_ptr().addr())));
}

/// Gives `search` the index, if the file is a chunk.
pub(crate) fn with_index<T>(
    scan: &mut Scan<'_, '_, '_>,
    search: impl FnOnce(&Index, &mut Scan<'_, '_, '_>) -> Option<T>,
) -> Option<T> {
    CURRENT.with_borrow(|current| {
        let (index, address) = current.as_ref()?;
        is_scanning(scan.data(), *address).then(|| search(index, scan))?
    })
}

/// A scanner of blocks runs no module's `main`, and so must not see an earlier file's index.
fn is_scanning(context: &ScanContext<'_, '_>, address: usize) -> bool {
    // SAFETY: An empty slice of bytes needs only an address that is not null, as a slice's is not.
    let start = unsafe { std::slice::from_raw_parts(std::ptr::without_provenance(address), 0) };
    let found = RuntimeString::from_slice(context, start);
    matches!(found, RuntimeString::ScannedDataSlice { offset: 0, .. })
}

/// The export macros take an argument for a regular expression if its type has this name.
pub(crate) type RegExpId = i32;

/// An argument that says which strings are wanted.
pub(crate) trait Pattern {
    fn matches(&self, scan: &mut Scan<'_, '_, '_>, text: &Text) -> bool;

    fn matches_any(&self, scan: &mut Scan<'_, '_, '_>, texts: &[Text]) -> bool {
        texts.iter().any(|text| self.matches(scan, text))
    }
}

impl Pattern for RuntimeString {
    fn matches(&self, scan: &mut Scan<'_, '_, '_>, text: &Text) -> bool {
        self.as_bstr(scan.data()) == text.as_bstr()
    }
}

type Operator =
    Box<dyn Fn(Scan<'_, 'static, 'static>, &mut [ValRaw]) -> wasmtime::Result<()> + Send + Sync>;

/// What a condition calls for `text matches /regexp/`.
static MATCHES: LazyLock<Operator> = LazyLock::new(|| {
    let export = inventory::iter::<WasmExport>().find(|export| export.name == "str_matches");
    export.expect("YARA-X 1.25 has this operator").func.trampoline()
});

impl Pattern for RegExpId {
    fn matches(&self, scan: &mut Scan<'_, '_, '_>, text: &Text) -> bool {
        let text = RuntimeString::Rc(text.clone()).into_wasm_with_ctx(scan.data_mut());
        let mut values = [ValRaw::i64(text), ValRaw::i32(*self)];
        // SAFETY: This is a reborrow, for which Wasmtime has no public method. A `Caller` is a
        // mutable reference and a plain handle, with no destructor; the copy is gone before `scan`
        // is used again. Its lifetimes become `'static`, which is how YARA-X's store has them.
        let reborrowed = unsafe { std::mem::transmute_copy(scan) };
        MATCHES(reborrowed, &mut values).expect("the operator cannot fail");
        values[0].get_i32() != 0
    }
}

const _: () = assert!(!std::mem::needs_drop::<Scan<'_, '_, '_>>());
