//! One function.

use format_core::grammar::hint::read_ahead;
use format_core::grammar::{
    Bound, Cursor, Mode, Step, array, byte, bytes, flag, index, indices, list, repeat,
    uneven_varint, varint, varint64, words,
};
use format_core::{AnomalyKind, ConstantIndex, ErrorKind, Field, Pc};

use super::scope::Scope;
use super::{constants, debug, types};
use crate::FeedbackSlot;
use crate::version::Dialect;

/// The flag of a function that is followed by its cost.
pub(crate) const INLINABLE: u8 = 1 << 3;

pub(crate) const CALL_SLOT: u8 = 0;
pub(crate) const CONSTRUCT_SLOT: u8 = 1;

/// Where the parts of a function start. The constants follow the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) header: u32,
    pub(crate) code: u32,
    pub(crate) words: u32,
    pub(crate) children: u32,
    pub(crate) line_defined: u32,
    /// The byte that says whether there are lines.
    pub(crate) lines: u32,
    /// The byte that says whether there are locals and upvalue names.
    pub(crate) variables: u32,
    pub(crate) upvalue_names: u32,
    pub(crate) feedback: u32,
    /// The end of its fields or of its declared size, whichever is later.
    pub(crate) end: u32,
}

/// Fills `entry`, and stops where the loader goes on.
#[inline(always)]
pub(super) fn function<'a, M: Mode>(
    input: Cursor<'a, M>,
    scope: &Scope,
    entry: &mut Entry,
    has_class: &mut bool,
) -> Step<'a, M, ()> {
    let Dialect { version, types_version, .. } = scope.dialect;
    read_ahead(input.bytes, input.at);
    let (body, size) =
        if version.has_sizes() { uneven_varint(Field::FunctionSize)(input)? } else { (input, 0) };
    entry.header = body.position();
    let (mut rest, [.., vararg]) = array::<4, M>(Field::FunctionHeader)(body)?;
    if vararg > 1 {
        let at = body.moved_to(body.at + 3);
        at.odd(AnomalyKind::UnusualValue, Field::FunctionHeader, vararg.into())?;
    }
    let mut flags = 0;
    if version.has_types() {
        (rest, flags) = byte(Field::FunctionHeader)(rest)?;
        (rest, _) = types::block(rest, types_version)?;
    }

    (rest, entry.words) = varint(Field::Code)(rest)?;
    entry.code = rest.position();
    let (rest, _) = words(entry.words, 4, Field::Code)(rest)?;
    let (rest, constant_count) = constants::all(rest, scope, has_class)?;

    entry.children = rest.position();
    let (mut rest, ()) = indices(Bound::new(scope.functions), Field::Children)(rest)?;

    entry.line_defined = rest.position();
    if version.has_line_defined() {
        (rest, _) = uneven_varint(Field::FunctionHeader)(rest)?;
    }
    let (after, name) = uneven_varint(Field::FunctionName)(rest)?;
    scope.names.check(rest, name, Field::FunctionName)?;
    entry.lines = after.position();
    let (rest, _) = debug::lines(after, entry.words)?;

    (entry.variables, entry.upvalue_names) = (rest.position(), rest.position());
    let (mut rest, has_variables) = flag(Field::Locals)(rest)?;
    if has_variables {
        (rest, ()) = debug::locals(rest, scope.names)?;
        entry.upvalue_names = rest.position();
        (rest, ()) = indices(scope.names, Field::UpvalueNames)(rest)?;
    }

    entry.feedback = rest.position();
    let (rest, _) = feedback_and_cost(rest, scope.dialect, flags, constant_count)?;
    entry.end = rest.position();
    if version.has_sizes() && rest.at - body.at != size as usize {
        return misfit(body, rest, size, scope.dialect, entry);
    }
    if rest.at > rest.bytes.len() {
        return Err(rest.fault(ErrorKind::Truncated, Field::Functions));
    }
    Ok((rest, ()))
}

/// The loader goes on at the end of the declared size, wherever the fields ended.
#[inline(always)]
fn misfit<'a, M: Mode>(
    body: Cursor<'a, M>,
    rest: Cursor<'a, M>,
    size: u32,
    dialect: Dialect,
    entry: &mut Entry,
) -> Step<'a, M, ()> {
    const FIELD: Field = Field::FunctionSize;
    rest.rare()?;
    // Without a feedback vector that would let any fault in one pass, so there it must be exact.
    if !dialect.feedback {
        return Err(rest.fault(ErrorKind::SizeMismatch, FIELD));
    }
    let Some(unused) = size.checked_sub((rest.at - body.at) as u32) else {
        body.odd(AnomalyKind::UnusualValue, FIELD, size.into())?;
        return Ok((body.moved_to(body.at + size as usize), ()));
    };
    let (end, _) = bytes(unused, FIELD)(rest)?;
    rest.odd(AnomalyKind::UnusedBytes, FIELD, unused.into())?;
    entry.end = end.position();
    Ok((end, ()))
}

/// Gives the cost.
#[inline(always)]
pub(crate) fn feedback_and_cost<M: Mode>(
    mut rest: Cursor<'_, M>,
    dialect: Dialect,
    flags: u8,
    constants: u32,
) -> Step<'_, M, Option<u64>> {
    if dialect.feedback {
        let (first, count) = list(Field::Feedback)(rest)?;
        (rest, ()) = repeat(count, |input| feedback_slot(input, constants))(first)?;
    }
    if dialect.version.has_sizes() && flags & INLINABLE != 0 {
        return varint64(Field::Cost)(rest).map(|(rest, cost)| (rest, Some(cost)));
    }
    Ok((rest, None))
}

#[inline(always)]
pub(crate) fn feedback_slot<M: Mode>(
    input: Cursor<'_, M>,
    constants: u32,
) -> Step<'_, M, FeedbackSlot> {
    match byte(Field::Feedback)(input)? {
        (rest, CALL_SLOT) => {
            let (rest, pc) = varint(Field::Feedback)(rest)?;
            Ok((rest, FeedbackSlot::Call(Pc::new(pc))))
        }
        (rest, CONSTRUCT_SLOT) => {
            let (rest, shape) = index(constants, Field::Feedback)(rest)?;
            Ok((rest, FeedbackSlot::Construct(ConstantIndex::new(shape))))
        }
        (rest, kind) => {
            input.odd(AnomalyKind::UnusualValue, Field::Feedback, kind.into())?;
            Ok((rest, FeedbackSlot::Call(Pc::new(u32::MAX))))
        }
    }
}
