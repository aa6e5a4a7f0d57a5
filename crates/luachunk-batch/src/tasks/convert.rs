//! Chunks encoded again, for another machine or for stock tools.

use std::fmt;

use luachunk::write::{Conversion, WriteError};

use crate::read::Found;
pub use crate::save::save;

/// The file with its chunk converted. Its tail must have been [kept](crate::Tail::Keep).
pub fn encode(conversion: Conversion, found: Found<'_>) -> Result<Vec<u8>, ConvertError> {
    conversion.encode_file(found.bytes(), found.chunk()).map_err(|error| {
        let rounding_helps = conversion.with_rounding(true).encode(found.chunk()).is_ok();
        ConvertError { error, rounding_helps }
    })
}

/// Why a chunk cannot be converted.
#[derive(Clone, Debug)]
pub struct ConvertError {
    error: WriteError,
    rounding_helps: bool,
}

impl fmt::Display for ConvertError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cure = if self.rounding_helps { "; --round takes the nearest" } else { "" };
        write!(f, "{}{cure}", self.error)
    }
}

impl std::error::Error for ConvertError {}
