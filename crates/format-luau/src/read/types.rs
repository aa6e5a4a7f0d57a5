//! A function's type information, which only native code generation reads.

use format_core::grammar::{Cursor, Mode, Step, array, bytes, short_rows, varint};
use format_core::{AnomalyKind, ErrorKind, Field, Pc, Register};

use crate::{Type, TypeInfo, TypedLocal};

const FIELD: Field = Field::TypeInfo;

/// The size of the information, and as many bytes. Gives those bytes and what they say, or nothing
/// if they make no sense.
#[inline(always)]
pub(crate) fn block<M: Mode>(
    input: Cursor<'_, M>,
    types_version: u8,
) -> Step<'_, M, (&[u8], TypeInfo<'_>)> {
    let (start, size) = varint(FIELD)(input)?;
    let (rest, stored) = bytes(size, FIELD)(start)?;
    if size != 0 {
        match info(start.limited_to(rest.at), size, types_version) {
            Ok((end, info)) if end.at == rest.at => return Ok((rest, (stored, info))),
            _ => start.odd(AnomalyKind::UnusableDebugData, FIELD, 0)?,
        }
    }
    Ok((rest, Default::default()))
}

#[inline(always)]
fn info<M: Mode>(input: Cursor<'_, M>, size: u32, types_version: u8) -> Step<'_, M, TypeInfo<'_>> {
    let (mut rest, mut signature_size, mut upvalue_count, mut local_count) = (input, size, 0, 0);
    if types_version > 1 {
        (rest, signature_size) = varint(FIELD)(rest)?;
        (rest, upvalue_count) = varint(FIELD)(rest)?;
        (rest, local_count) = varint(FIELD)(rest)?;
    }
    let (rest, signature) = bytes(signature_size, FIELD)(rest)?;
    let parameters = match *signature {
        _ if signature_size == 0 => None,
        [tag, count, ref types @ ..]
            if tag == Type::FUNCTION.byte() && usize::from(count) == types.len() =>
        {
            Some(types)
        }
        _ => return Err(input.fault(ErrorKind::InvalidValue, FIELD)),
    };
    let (first, upvalues) = bytes(upvalue_count, FIELD)(rest)?;
    // A quick run is not held inside the block, and would otherwise read on through the chunk.
    if local_count > size {
        return Err(input.fault(ErrorKind::InvalidValue, FIELD));
    }
    let (rest, ()) = short_rows::<0x8080_0000, _, _>(
        local_count,
        #[inline(always)]
        |input| typed_local(input),
    )(first)?;
    Ok((rest, TypeInfo { parameters, upvalues, locals: first.until(rest), local_count }))
}

#[inline(always)]
pub(crate) fn typed_local<M: Mode>(input: Cursor<'_, M>) -> Step<'_, M, TypedLocal> {
    let (rest, [kind, register]) = array(FIELD)(input)?;
    let (rest, start) = varint(FIELD)(rest)?;
    let (rest, length) = varint(FIELD)(rest)?;
    let range = Pc::new(start)..Pc::new(start.wrapping_add(length));
    Ok((rest, TypedLocal::new(Type::new(kind), Register::new(register.into()), range)))
}
