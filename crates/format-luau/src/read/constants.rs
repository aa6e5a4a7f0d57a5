//! A function's constants.

use format_core::grammar::hint::unlikely;
use format_core::grammar::{
    Cursor, Mode, Quick, Step, array, byte, bytes, flag, index, list, reference, repeat,
    tagged_indices, varint, varint64,
};
use format_core::{AnomalyKind, ConstantIndex, ErrorKind, Field, FunctionId};

use super::scope::Scope;
use crate::{ClassShape, Constant, Import, TableEntry, TableShape, Vector};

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

/// One of `count` constants. `string` makes a constant of a string's number.
#[inline(always)]
pub(crate) fn constant<'a, M: Mode>(
    input: Cursor<'a, M>,
    count: u32,
    scope: &Scope,
    string: impl Fn(u32) -> Constant<'a>,
) -> Step<'a, M, Constant<'a>> {
    let (rest, tag) = byte(FIELD)(input)?;
    // In order of frequency: these tests predict better than a jump through a table.
    if tag == tag::NUMBER {
        let (rest, bits) = bytes(8, FIELD)(rest)?;
        Ok((rest, Constant::Float(f64::from_le_bytes(bits.try_into().unwrap_or_default()))))
    } else if tag & !(tag::IMPORT ^ tag::CLOSURE) == tag::IMPORT {
        if tag == tag::IMPORT {
            return import(rest, count);
        }
        let (rest, id) = reference(scope.functions, FIELD)(rest)?;
        Ok((rest, Constant::Function(FunctionId::new(id))))
    } else if tag == tag::TABLE_WITH_VALUES || tag == tag::TABLE {
        table_shape(rest, tag == tag::TABLE_WITH_VALUES, count)
    } else {
        unlikely();
        match tag {
            tag::NIL => Ok((rest, Constant::Nil)),
            tag::BOOLEAN => flag(FIELD)(rest).map(|(rest, value)| (rest, Constant::Boolean(value))),
            tag::STRING => {
                let (after, number) = index(scope.names.end, Field::String)(rest)?;
                if number == 0 {
                    input.odd(AnomalyKind::MissingString, Field::String, 0)?;
                }
                Ok((after, string(number)))
            }
            tag::VECTOR | tag::DOUBLE_VECTOR => {
                let (rest, bytes) = bytes(if tag == tag::VECTOR { 16 } else { 32 }, FIELD)(rest)?;
                Ok((rest, Constant::Vector(Vector { bytes })))
            }
            tag::INTEGER => input.rare().and_then(|()| integer(rest)),
            tag::CLASS => {
                input.rare().and_then(|()| class_shape(rest, scope.dialect.private_members, count))
            }
            _ => {
                input.odd(AnomalyKind::UndefinedTag, FIELD, tag.into())?;
                Ok((rest, Constant::Nil))
            }
        }
    }
}

#[inline(always)]
fn import<M: Mode>(input: Cursor<'_, M>, constants: u32) -> Step<'_, M, Constant<'_>> {
    let (rest, packed) = array(FIELD)(input)?;
    let path = Import::from_packed(u32::from_le_bytes(packed));
    if !path.fits(constants) {
        input.rare()?;
        match path.names().find(|name| name.get() >= constants) {
            Some(name) => input.odd(AnomalyKind::DanglingReference, FIELD, name.get().into())?,
            None => input.odd(AnomalyKind::UnusualValue, FIELD, path.packed().into())?,
        }
    }
    Ok((rest, Constant::Import(path)))
}

fn integer<M: Mode>(input: Cursor<'_, M>) -> Step<'_, M, Constant<'_>> {
    let (rest, is_negative) = flag(FIELD)(input)?;
    let (rest, magnitude) = varint64(FIELD)(rest)?;
    let value = if is_negative { magnitude.wrapping_neg() } else { magnitude };
    Ok((rest, Constant::Integer(value as i64)))
}

#[inline(always)]
fn table_shape<M: Mode>(
    input: Cursor<'_, M>,
    has_values: bool,
    constants: u32,
) -> Step<'_, M, Constant<'_>> {
    let (first, mut count) = varint(Field::Table)(input)?;
    // The loader holds this count in an `int`. A quick run finds that so many keys are not there.
    if !M::IS_QUICK && !has_values && (count as i32) < 0 {
        input.odd(AnomalyKind::NegativeCount, Field::Table, (count as i32).into())?;
        count = 0;
    }
    if M::IS_EXACT {
        bytes(count, Field::Table)(first)?;
    }
    let (rest, ()) = repeat(
        count,
        #[inline(always)]
        |input| table_entry(input, has_values, constants),
    )(first)?;
    Ok((rest, Constant::Table(TableShape { entries: first.until(rest), count, has_values })))
}

#[inline(always)]
pub(crate) fn table_entry<M: Mode>(
    input: Cursor<'_, M>,
    has_value: bool,
    constants: u32,
) -> Step<'_, M, TableEntry> {
    let (at_value, key) = index(constants, Field::Table)(input)?;
    let key = ConstantIndex::new(key);
    if !has_value {
        return Ok((at_value, TableEntry::new(key, None)));
    }
    let (rest, value) = array(Field::Table)(at_value)?;
    let value = i32::from_le_bytes(value);
    if i64::from(value) >= i64::from(constants) {
        at_value.odd(AnomalyKind::DanglingReference, Field::Table, value.into())?;
    }
    Ok((rest, TableEntry::new(key, u32::try_from(value).ok().map(ConstantIndex::new))))
}

/// The stored counts include the private members, but only public ones have names.
#[cold]
fn class_shape<'a, M: Mode>(
    input: Cursor<'a, M>,
    private_members: bool,
    constants: u32,
) -> Step<'a, M, Constant<'a>> {
    let member = reference(constants, FIELD);
    let public = |input: Cursor<'a, M>, private: u8| -> Step<'a, M, u32> {
        let (rest, count) = varint(FIELD)(input)?;
        let count = count.checked_sub(private.into());
        Ok((rest, count.ok_or_else(|| input.fault(ErrorKind::InvalidValue, FIELD))?))
    };
    let (rest, name) = member(input)?;
    let (rest, private) = if private_members { array(FIELD)(rest)? } else { (rest, [0, 0]) };
    let (rest, fields) = public(rest, private[0])?;
    let (first, methods) = public(rest, private[1])?;
    let (rest, ()) = repeat(fields.saturating_add(methods), member)(first)?;
    let members = first.until(rest);
    Ok((rest, Constant::Class(ClassShape { members, name, fields, methods, private })))
}

/// Gives the number of constants, and says in `has_class` whether one is a class shape.
#[inline(always)]
pub(super) fn all<'a, M: Mode>(
    input: Cursor<'a, M>,
    scope: &Scope,
    has_class: &mut bool,
) -> Step<'a, M, u32> {
    let (first, count) = list(FIELD)(input)?;
    let end = if M::IS_QUICK {
        // A loop of its own has registers enough, and its one result comes back in one.
        quickly(first.bytes, first.at, count, scope)
            .ok_or(first.fault(ErrorKind::Truncated, FIELD))?
    } else {
        let noting = |input: Cursor<'a, M>| {
            *has_class |= input.peek() == Some(tag::CLASS);
            constant(input, count, scope, |_| Constant::Nil)
        };
        repeat(count, noting)(first)?.0.at
    };
    Ok((first.moved_to(end), count))
}

#[inline(never)]
fn quickly(bytes: &[u8], start: usize, count: u32, scope: &Scope) -> Option<usize> {
    let mut all = tagged_indices(
        count,
        (tag::STRING, scope.names),
        #[inline(always)]
        |input| constant(input, count, scope, |_| Constant::Nil),
    );
    Some(all(Cursor::new(bytes, start, Quick)).ok()?.0.at)
}
