//! A function's constants.

use format_core::parser::{Parsed, array, byte, bytes, fault, leb128, leb128_wide, table};
use format_core::{ConstantIndex, ErrorKind, Field};

use super::function::Scope;
use super::{Notes, reference};
use crate::{ClassShape, Import, TableEntry, TableShape};

/// `LuauBytecodeTag`. The loader takes every tag in every version, and some releases rely on that.
pub(crate) mod tag {
    pub(crate) const NIL: u8 = 0;
    pub(crate) const BOOLEAN: u8 = 1;
    pub(crate) const NUMBER: u8 = 2;
    pub(crate) const STRING: u8 = 3;
    pub(crate) const IMPORT: u8 = 4;
    pub(crate) const TABLE: u8 = 5;
    pub(crate) const CLOSURE: u8 = 6;
    pub(crate) const VECTOR: u8 = 7;
    pub(crate) const TABLE_WITH_VALUES: u8 = 8;
    pub(crate) const INTEGER: u8 = 9;
    pub(crate) const CLASS: u8 = 10;
    pub(crate) const DOUBLE_VECTOR: u8 = 11;
}

const FIELD: Field = Field::Constants;

/// Gives the number of constants.
pub(super) fn check<'a>(input: &'a [u8], scope: Scope, notes: &mut Notes) -> Parsed<'a, u32> {
    let (rest, count) = leb128(FIELD)(input)?;
    let (rest, _) = table(count, FIELD, |input| check_one(input, count, scope, notes))(rest)?;
    Ok((rest, count))
}

fn check_one<'a>(input: &'a [u8], count: u32, scope: Scope, notes: &mut Notes) -> Parsed<'a, ()> {
    let (rest, tag) = byte(FIELD)(input)?;
    let rest = match tag {
        tag::NIL => rest,
        tag::BOOLEAN => bytes(1, FIELD)(rest)?.0,
        tag::NUMBER => bytes(8, FIELD)(rest)?.0,
        tag::STRING => string(rest, scope.strings)?.0,
        tag::IMPORT => import(rest, count)?.0,
        tag::TABLE => table_shape(rest, false, count)?.0,
        tag::CLOSURE => reference(rest, scope.functions, FIELD)?.0,
        tag::VECTOR => bytes(16, FIELD)(rest)?.0,
        tag::TABLE_WITH_VALUES => table_shape(rest, true, count)?.0,
        tag::INTEGER => integer(rest)?.0,
        tag::CLASS => {
            notes.classes = true;
            class_shape(rest, scope.dialect.private_members, count)?.0
        }
        tag::DOUBLE_VECTOR => bytes(32, FIELD)(rest)?.0,
        _ => return Err(fault(input, ErrorKind::InvalidTag, FIELD)),
    };
    Ok((rest, ()))
}

/// A string constant must name a string: the loader would make a null one of 0.
fn string(input: &[u8], strings: u32) -> Parsed<'_, ()> {
    match leb128(Field::String)(input)? {
        (rest, number) if number.wrapping_sub(1) < strings => Ok((rest, ())),
        _ => Err(fault(input, ErrorKind::InvalidReference, Field::String)),
    }
}

fn import(input: &[u8], constants: u32) -> Parsed<'_, ()> {
    let (rest, path) = array(FIELD)(input)?;
    if Import::from_packed(u32::from_le_bytes(path)).fits(constants) {
        Ok((rest, ()))
    } else {
        Err(fault(input, ErrorKind::InvalidReference, FIELD))
    }
}

#[inline(always)]
pub(crate) fn integer(input: &[u8]) -> Parsed<'_, i64> {
    let (rest, negative) = byte(FIELD)(input)?;
    let (rest, magnitude) = leb128_wide(FIELD)(rest)?;
    Ok((rest, if negative != 0 { magnitude.wrapping_neg() } else { magnitude } as i64))
}

fn table_shape(input: &[u8], has_values: bool, constants: u32) -> Parsed<'_, TableShape<'_>> {
    let (rest, count) = leb128(Field::Table)(input)?;
    let entry = |input| table_entry(input, has_values, constants);
    let (rest, entries) = table(count, Field::Table, entry)(rest)?;
    Ok((rest, TableShape { entries, count, has_values }))
}

#[inline(always)]
pub(crate) fn table_entry(input: &[u8], has_value: bool, constants: u32) -> Parsed<'_, TableEntry> {
    let (at_value, key) = reference(input, constants, Field::Table)?;
    let key = ConstantIndex::new(key);
    if !has_value {
        return Ok((at_value, TableEntry::new(key, None)));
    }
    let (rest, value) = array(Field::Table)(at_value)?;
    let value = i32::from_le_bytes(value);
    if i64::from(value) >= i64::from(constants) {
        return Err(fault(at_value, ErrorKind::InvalidReference, Field::Table));
    }
    Ok((rest, TableEntry::new(key, u32::try_from(value).ok().map(ConstantIndex::new))))
}

/// The stored counts include the private members, but only public ones have names.
#[cold]
pub(crate) fn class_shape(
    input: &[u8],
    private_members: bool,
    constants: u32,
) -> Parsed<'_, ClassShape<'_>> {
    let member = |input| reference(input, constants, FIELD);
    let public = |input, private: u8| {
        let (rest, count) = leb128(FIELD)(input)?;
        let count = count.checked_sub(private.into());
        Ok((rest, count.ok_or_else(|| fault(input, ErrorKind::InvalidValue, FIELD))?))
    };
    let (rest, name) = member(input)?;
    let (rest, private) = if private_members { array(FIELD)(rest)? } else { (rest, [0, 0]) };
    let (rest, fields) = public(rest, private[0])?;
    let (rest, methods) = public(rest, private[1])?;
    let (rest, members) = table(fields.saturating_add(methods), FIELD, member)(rest)?;
    Ok((rest, ClassShape { members, name, fields, methods, private }))
}
