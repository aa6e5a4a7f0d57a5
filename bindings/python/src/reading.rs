//! The keywords that say how chunks are read.

use luachunk::{Format, OpcodeMap, Version};
use luachunk_batch::Reading;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// `opcode_map` is the content of the file.
pub(crate) fn reading(
    format: Option<&str>,
    format_version: Option<&str>,
    opcode_map: Option<&[u8]>,
    opcode_multiplier: Option<i64>,
    max_size: Option<usize>,
) -> PyResult<Reading> {
    let reading = max_size.into_iter().fold(Reading::new(), Reading::with_max_size);
    let map = find_map(opcode_map, opcode_multiplier)?;
    let reading = map.into_iter().fold(reading, Reading::with_opcode_map);
    Ok(match (format.map(find_format).transpose()?, format_version) {
        (Some(format), Some(name)) => reading.with_version(find_version(format, name)?),
        (Some(format), None) => reading.with_format(format),
        (None, Some(_)) => return Err(invalid("format_version needs a format")),
        (None, None) => reading,
    })
}

pub(crate) fn invalid(message: impl ToString) -> PyErr {
    PyValueError::new_err(message.to_string())
}

fn find_map(file: Option<&[u8]>, multiplier: Option<i64>) -> PyResult<Option<OpcodeMap>> {
    Ok(Some(match (file, multiplier) {
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => {
            return Err(invalid("give opcode_map or opcode_multiplier, not both"));
        }
        (Some(file), None) => luachunk::parse_opcode_map(file)
            .map_err(|error| invalid(format_args!("opcode_map: {error}")))?,
        (None, Some(number)) => (u8::try_from(number).ok().and_then(OpcodeMap::multiplied))
            .ok_or_else(|| invalid("opcode_multiplier must be an odd number from 1 to 255"))?,
    }))
}

fn find_format(name: &str) -> PyResult<Format> {
    Format::from_name(name).ok_or_else(|| {
        let known: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
        invalid(format_args!("there is no format {name:?}; there are {}", known.join(", ")))
    })
}

fn find_version(format: Format, name: &str) -> PyResult<Version> {
    Version::from_name(format, name).ok_or_else(|| {
        let known: Vec<_> = format.versions().map(Version::name).collect();
        invalid(format_args!("{format} has no version {name:?}; it has {}", known.join(", ")))
    })
}
