//! The strings of a document.

use std::cell::RefCell;
use std::collections::HashSet;

use luachunk::Str;

use crate::json::{Done, Emit, Value, object};

/// The offsets of the long strings that have been written.
///
/// A chunk can refer to one string any number of times. Writing a long one only once keeps the
/// document linear in the size of the chunk.
#[derive(Default)]
pub(super) struct Strings(RefCell<HashSet<usize>>);

impl Strings {
    const SHORT: usize = 256;

    pub(super) fn emit(&self, string: Option<Str<'_>>, emit: Emit<'_>) -> Done {
        match string {
            Some(it) if it.len() > Self::SHORT && !self.0.borrow_mut().insert(it.offset()) => {
                emit(object! { "same_as": it.offset() })
            }
            _ => emit(Value::from(string)),
        }
    }
}

/// A string that may be missing, or `{"same_as": OFFSET}` if it is long and has been written.
macro_rules! text {
    ($strings:expr, $string:expr) => {
        $crate::json::Value::Later(&|emit| $strings.emit($string, emit))
    };
}

pub(super) use text;
