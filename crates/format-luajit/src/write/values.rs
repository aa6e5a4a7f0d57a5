//! Encoding constants (`bcwrite_kgc`, `bcwrite_ktab` and `bcwrite_knum`).

use alloc::vec::Vec;

use format_core::grammar::byte_classes;
use format_core::write::{WriteError, put_leb128};
use format_core::write_error;

use super::{Constant, Table, TableValue};
use crate::read::constant::{STRING_TAG, object_tag, value_tag};

/// The constants of a function that is still in the input.
pub(super) fn put_stored(out: &mut Vec<u8>, function: crate::Function<'_, '_>) {
    let (constants, window) = (function.constants(), &function.chunk.window);
    let length = (function.entry.debug - window.position(constants.rest)) as usize;
    if has_only_shortest_varints(constants.rest, length) {
        return out.extend_from_slice(&constants.rest[..length]);
    }
    for constant in constants {
        put_decoded(out, constant);
    }
}

/// Whether no varint among the first `length` bytes ends in a zero or has more than 32 bits. Bytes
/// that only look like such a one, in a string or just after the last, make it false too.
fn has_only_shortest_varints(bytes: &[u8], length: usize) -> bool {
    const LOW_BITS: u32 = u32::MAX / 3;
    // Blocks overlap, so that any five bytes lie in one.
    (0..length).step_by(12).all(|start| {
        let block = bytes[start..].first_chunk().copied().unwrap_or_else(|| {
            core::array::from_fn(|place| bytes.get(start + place).copied().unwrap_or(1))
        });
        let classes = byte_classes(block, 0x0F);
        let (odd, large) = (classes & LOW_BITS, classes >> 1 & LOW_BITS);
        let (is_zero, is_continued) = (odd & !large, (odd & large) << 2);
        let is_fifth = is_continued & is_continued << 2 & is_continued << 4 & is_continued << 6;
        is_continued & is_zero | is_fifth & large == 0
    })
}

#[inline(always)]
fn put_decoded(out: &mut Vec<u8>, constant: crate::Constant<'_>) {
    match constant {
        crate::Constant::Table(table) => {
            let (array, hash) = (table.array(), table.hash());
            put_table_head(out, array.len(), hash.len());
            for value in array {
                put_value(out, &value.into());
            }
            for (key, value) in hash {
                put_value(out, &key.into());
                put_value(out, &value.into());
            }
        }
        crate::Constant::Function(_) => out.push(object_tag::CHILD as u8),
        crate::Constant::Integer(value) => put_integer(out, value),
        other => put(out, &other.into()),
    }
}

pub(super) fn put(out: &mut Vec<u8>, constant: &Constant<'_>) {
    match *constant {
        Constant::String(ref text) => put_string(out, text),
        Constant::Function(_) => out.push(object_tag::CHILD as u8),
        Constant::Table(ref table) => {
            put_table_head(out, table.array().len(), table.hash().len());
            let hash = table.hash().iter().flat_map(|(key, value)| [key, value]);
            table.array().iter().chain(hash).for_each(|value| put_value(out, value));
        }
        Constant::Int64(value) => put_tagged(out, object_tag::INT64, value as u64),
        Constant::UInt64(value) => put_tagged(out, object_tag::UINT64, value),
        Constant::Complex(real, imaginary) => {
            put_tagged(out, object_tag::COMPLEX, real.to_bits());
            put_halves(out, imaginary.to_bits());
        }
        Constant::Integer(value) => put_integer(out, value),
        Constant::Float(value) => {
            put_leb128(out, u64::from(value.to_bits() as u32) << 1 | 1);
            put_leb128(out, value.to_bits() >> 32);
        }
    }
}

/// LuaJIT raises an error as it loads such a key.
pub(super) fn check_keys(table: &Table<'_>) -> Result<(), WriteError> {
    table.hash().iter().try_for_each(|(key, _)| match key {
        TableValue::Nil => Err(write_error!(Unsupported, "a table cannot have the key nil")),
        TableValue::Float(key) if key.is_nan() => {
            Err(write_error!(Unsupported, "a table cannot have the key NaN"))
        }
        _ => Ok(()),
    })
}

/// The lowest of 33 bits tells an integer from the low half of a float.
#[inline(always)]
fn put_integer(out: &mut Vec<u8>, value: i32) {
    put_leb128(out, u64::from(value as u32) << 1);
}

#[inline(always)]
fn put_table_head(out: &mut Vec<u8>, array: usize, hash: usize) {
    out.push(object_tag::TABLE as u8);
    put_leb128(out, array as u64);
    put_leb128(out, hash as u64);
}

#[inline(always)]
fn put_value(out: &mut Vec<u8>, value: &TableValue<'_>) {
    match *value {
        TableValue::String(ref text) => put_string(out, text),
        TableValue::Nil => out.push(value_tag::NIL as u8),
        TableValue::Boolean(value) => out.push(value_tag::FALSE as u8 + u8::from(value)),
        TableValue::Integer(value) => {
            out.push(value_tag::INTEGER as u8);
            put_leb128(out, (value as u32).into());
        }
        TableValue::Float(value) => put_tagged(out, value_tag::NUMBER, value.to_bits()),
    }
}

#[inline(always)]
fn put_string(out: &mut Vec<u8>, text: &[u8]) {
    put_leb128(out, u64::from(STRING_TAG) + text.len() as u64);
    out.extend_from_slice(text);
}

fn put_tagged(out: &mut Vec<u8>, tag: u32, bits: u64) {
    out.push(tag as u8);
    put_halves(out, bits);
}

fn put_halves(out: &mut Vec<u8>, bits: u64) {
    put_leb128(out, bits & 0xFFFF_FFFF);
    put_leb128(out, bits >> 32);
}
