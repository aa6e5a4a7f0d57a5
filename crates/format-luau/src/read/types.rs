//! A function's type information.

use format_core::parser::{Parsed, array, bytes, fault, leb128, table};
use format_core::{ErrorKind, Field, Pc, Register};

use crate::{Type, TypeInfo, TypedLocal};

const FIELD: Field = Field::TypeInfo;

/// The bytes of the type information, which follow their size.
#[inline(always)]
pub(crate) fn block(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (rest, size) = leb128(FIELD)(input)?;
    bytes(size.into(), FIELD)(rest)
}

#[inline(always)]
pub(super) fn check(input: &[u8], types_version: u8) -> Parsed<'_, ()> {
    let (rest, block) = block(input)?;
    if block.is_empty() {
        return Ok((rest, ()));
    }
    let mismatch = || fault(block, ErrorKind::SizeMismatch, FIELD);
    let info = parts(block, types_version).ok_or_else(mismatch)?;
    match table(info.local_count, FIELD, typed_local)(info.locals) {
        Ok(([], _)) => Ok((rest, ())),
        _ => Err(mismatch()),
    }
}

/// Splits a block that is not empty. The typed locals are the rest of it, unchecked.
#[inline(always)]
pub(crate) fn parts(block: &[u8], types_version: u8) -> Option<TypeInfo<'_>> {
    let (rest, signature_size, upvalue_count, local_count) = if types_version == 1 {
        (block, block.len() as u32, 0, 0)
    } else {
        let (rest, signature_size) = leb128(FIELD)(block).ok()?;
        let (rest, upvalue_count) = leb128(FIELD)(rest).ok()?;
        let (rest, local_count) = leb128(FIELD)(rest).ok()?;
        (rest, signature_size, upvalue_count, local_count)
    };
    let (signature, rest) = rest.split_at_checked(signature_size as usize)?;
    let (upvalues, locals) = rest.split_at_checked(upvalue_count as usize)?;
    let parameters = match *signature {
        [] => None,
        [tag, count, ref types @ ..]
            if tag == Type::FUNCTION.byte() && usize::from(count) == types.len() =>
        {
            Some(types)
        }
        _ => return None,
    };
    Some(TypeInfo { parameters, upvalues, locals, local_count })
}

#[inline(always)]
pub(crate) fn typed_local(input: &[u8]) -> Parsed<'_, TypedLocal> {
    let (rest, [kind, register]) = array(FIELD)(input)?;
    let (rest, start) = leb128(FIELD)(rest)?;
    let (rest, length) = leb128(FIELD)(rest)?;
    let range = Pc::new(start)..Pc::new(start.wrapping_add(length));
    Ok((rest, TypedLocal::new(Type::new(kind), Register::new(register.into()), range)))
}
