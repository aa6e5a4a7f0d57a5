//! One function.

use format_core::input::Window;
use format_core::parser::{Parsed, array, byte, bytes, fault, leb128, leb128_wide, table, words};
use format_core::{ConstantIndex, ErrorKind, Field, Pc};

use super::{Notes, constants, debug, name, reference, references, types};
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
    pub(crate) end: u32,
}

/// What a function may refer to.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub(super) dialect: Dialect,
    pub(super) strings: u32,
    /// The number of functions before this one.
    pub(super) functions: u32,
}

#[cold]
#[inline(never)]
pub(super) fn function<'a>(
    input: &'a [u8],
    window: &Window<'a>,
    scope: Scope,
    notes: &mut Notes,
) -> Parsed<'a, Entry> {
    let version = scope.dialect.version;
    let (body, size) =
        if version.has_sizes() { leb128(Field::FunctionSize)(input)? } else { (input, 0) };
    let header = window.position(body);
    let (rest, flags) = header_and_types(body, scope.dialect)?;

    let (rest, word_count) = leb128(Field::Code)(rest)?;
    let code = window.position(rest);
    let (rest, _) = words(word_count, 4, Field::Code)(rest)?;
    let (rest, constant_count) = constants::check(rest, scope, notes)?;

    let children = window.position(rest);
    let (mut rest, ()) = references(rest, scope.functions, Field::Children)?;

    let line_defined = window.position(rest);
    if version.has_line_defined() {
        (rest, _) = leb128(Field::FunctionHeader)(rest)?;
    }
    let (rest, _) = name(rest, scope.strings, Field::FunctionName)?;
    let lines = window.position(rest);
    let (rest, _) = debug::lines(rest, word_count)?;

    let variables = window.position(rest);
    let (mut rest, has_variables) = byte(Field::Locals)(rest)?;
    let mut upvalue_names = variables;
    if has_variables != 0 {
        (rest, ()) = debug::check_locals(rest, scope.strings)?;
        upvalue_names = window.position(rest);
        (rest, ()) = references(rest, scope.strings.saturating_add(1), Field::UpvalueNames)?;
    }

    let feedback = window.position(rest);
    (rest, _) = feedback_and_cost(rest, scope.dialect, flags, constant_count)?;
    let used = body.len() - rest.len();
    if version.has_sizes() && used != size as usize {
        // The loader skips what it does not know at a function's end. Without a feedback vector
        // that would let any fault in one pass, so there the size must be exact.
        if used > size as usize || !scope.dialect.feedback {
            return Err(fault(rest, ErrorKind::SizeMismatch, Field::FunctionSize));
        }
        (rest, _) = bytes(u64::from(size) - used as u64, Field::FunctionSize)(rest)?;
        notes.leftovers = true;
    }
    let (words, end) = (word_count, window.position(rest));
    #[rustfmt::skip]
    let entry = Entry {
        header, code, words, children, line_defined, lines, variables, upvalue_names, feedback, end,
    };
    Ok((rest, entry))
}

/// Gives the flags.
#[inline(always)]
fn header_and_types(input: &[u8], dialect: Dialect) -> Parsed<'_, u8> {
    if !dialect.version.has_types() {
        return array::<4>(Field::FunctionHeader)(input).map(|(rest, _)| (rest, 0));
    }
    let (rest, [.., flags]) = array::<5>(Field::FunctionHeader)(input)?;
    let (rest, ()) = types::check(rest, dialect.types_version)?;
    Ok((rest, flags))
}

/// Gives the cost.
#[inline(always)]
pub(crate) fn feedback_and_cost(
    mut rest: &[u8],
    dialect: Dialect,
    flags: u8,
    constants: u32,
) -> Parsed<'_, Option<u64>> {
    if dialect.feedback {
        let (slots, count) = leb128(Field::Feedback)(rest)?;
        (rest, _) = table(count, Field::Feedback, |input| feedback_slot(input, constants))(slots)?;
    }
    if dialect.version.has_sizes() && flags & INLINABLE != 0 {
        return leb128_wide(Field::Cost)(rest).map(|(rest, cost)| (rest, Some(cost)));
    }
    Ok((rest, None))
}

#[inline(always)]
pub(crate) fn feedback_slot(input: &[u8], constants: u32) -> Parsed<'_, FeedbackSlot> {
    match byte(Field::Feedback)(input)? {
        (rest, CALL_SLOT) => {
            let (rest, pc) = leb128(Field::Feedback)(rest)?;
            Ok((rest, FeedbackSlot::Call(Pc::new(pc))))
        }
        (rest, CONSTRUCT_SLOT) => {
            let (rest, shape) = reference(rest, constants, Field::Feedback)?;
            Ok((rest, FeedbackSlot::Construct(ConstantIndex::new(shape))))
        }
        _ => Err(fault(input, ErrorKind::InvalidTag, Field::Feedback)),
    }
}
