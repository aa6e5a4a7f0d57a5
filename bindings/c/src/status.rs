//! How a call ends, and the guard that keeps panics out of C.

use std::cell::{OnceCell, RefCell};
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call ended. After anything but `LUACHUNK_STATUS_OK`, `luachunk_error_message` says why.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    /// The data is something other than compiled Lua.
    NotBytecode = 1,
    /// It is compiled Lua of a kind that cannot be read.
    Unsupported = 2,
    /// It starts as a chunk, but the machine would not load it, or it passes a limit.
    Damaged = 3,
    /// The code cannot be analysed without an opcode map.
    UnknownOpcodes = 4,
    /// A pointer is NULL, or an index or a name is wrong.
    InvalidArgument = 5,
    /// A fault in this library.
    InternalError = 6,
}

pub(crate) enum Failure {
    /// Most files that a scanner sees end here, so the message is made only if it is asked for.
    Parse(luachunk::Error),
    Other(Status, String),
}

impl Failure {
    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::Other(Status::InvalidArgument, message.to_string())
    }

    pub(crate) fn null(what: &str) -> Self {
        Self::invalid(format_args!("the pointer to {what} is NULL"))
    }

    fn status(&self) -> Status {
        match self {
            Self::Parse(error) => match error.status() {
                luachunk::Status::NotBytecode => Status::NotBytecode,
                luachunk::Status::Damaged => Status::Damaged,
                _ => Status::Unsupported,
            },
            Self::Other(status, _) => *status,
        }
    }

    fn message(&self) -> CString {
        let message = match self {
            Self::Parse(error) => &error.to_string(),
            Self::Other(_, message) => message,
        };
        CString::new(message.replace('\0', "\\0")).unwrap_or_default()
    }
}

impl From<luachunk::UnknownOpcodes> for Failure {
    fn from(error: luachunk::UnknownOpcodes) -> Self {
        Self::Other(Status::UnknownOpcodes, error.to_string())
    }
}

thread_local! {
    static LAST: RefCell<Option<(Failure, OnceCell<CString>)>> = const { RefCell::new(None) };
}

/// Runs the body of a function that gives a status.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    // A panic leaves nothing half changed: each list is stored only once it is whole.
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return Status::Ok,
        Ok(Err(failure)) => failure,
        Err(_) => {
            Failure::Other(Status::InternalError, "luachunk has a bug; please report it".into())
        }
    };
    let status = failure.status();
    // A thread that is ending may have lost its locals, and then gets no message.
    _ = LAST.try_with(|last| last.replace(Some((failure, OnceCell::new()))));
    status
}

/// Where a result goes. C need not have initialised it.
pub(crate) fn output<T>(
    place: Option<&mut MaybeUninit<T>>,
) -> Result<&mut MaybeUninit<T>, Failure> {
    place.ok_or_else(|| Failure::null("a result"))
}

/// Why this thread's last failed call failed, as one sentence that ends with NUL and is safe to
/// show. It is valid until the next call on this thread fails.
#[unsafe(no_mangle)] // SAFETY: Here and elsewhere, the prefix keeps the symbol apart from others'.
pub extern "C" fn luachunk_error_message() -> *const c_char {
    let message = || {
        LAST.try_with(|last| {
            let last = last.borrow();
            last.as_ref().map(|(failure, text)| text.get_or_init(|| failure.message()).as_ptr())
        })
    };
    catch_unwind(message).ok().and_then(Result::ok).flatten().unwrap_or(c"".as_ptr())
}

/// Where in the data this thread's last failed call found the fault, or 0 if it was elsewhere.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_error_offset() -> usize {
    let offset = LAST.try_with(|last| match &*last.borrow() {
        Some((Failure::Parse(error), _)) => error.offset(),
        _ => 0,
    });
    offset.unwrap_or(0)
}

/// The library's version, such as `0.1.0`, ending with NUL.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), Status::InternalError);
        // SAFETY: The message ends with NUL, and no call has failed since.
        let message = unsafe { std::ffi::CStr::from_ptr(luachunk_error_message()) };
        assert!(message.to_string_lossy().contains("bug"));
    }
}
