//! One function (`lj_bcread_proto`).

use format_core::input::Window;
use format_core::parser::{self, Parsed, fault};
use format_core::{ErrorKind, Field};

use super::{constant, debug};

/// What is indexed of a function. Positions count from the start of the chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The position of its size.
    pub(crate) start: u32,
    pub(crate) code: u32,
    pub(crate) debug: u32,
    pub(crate) debug_size: u32,
    pub(crate) variables: u32,

    pub(crate) flags: u8,
    pub(crate) parameters: u8,
    pub(crate) frame_size: u8,
    pub(crate) upvalues: u8,
    pub(crate) words: u32,
    pub(crate) objects: u32,
    pub(crate) numbers: u32,
    pub(crate) locals: u32,
    pub(crate) first_line: u32,
    pub(crate) line_span: u32,

    pub(crate) children: u32,
    pub(crate) first_child: u32,
    pub(crate) next_sibling: u32,
    /// The first function that it encloses at any depth, or itself if there is none.
    pub(crate) first_descendant: u32,
    /// The levels of nesting from it down, itself included.
    pub(crate) height: u32,
}

impl Entry {
    /// The bytes of one line offset. LuaJIT compares the span as a signed number.
    #[inline(always)]
    pub(crate) fn line_width(&self) -> u8 {
        let span = self.line_span as i32;
        1 << (u8::from(span >= 0x100) + u8::from(span >= 0x1_0000))
    }
}

/// Checks the function of `size` bytes at position `body`. Its size was read from position `start`.
#[cold]
#[inline(never)]
pub(super) fn function(
    window: &Window<'_>,
    start: u32,
    body: u32,
    size: u32,
    has_debug_size: bool,
) -> Result<Entry, parser::Failure> {
    let (start, body) = (window.from(start), window.from(body));
    let declared = body.get(..size as usize);
    match parts(declared.unwrap_or(body), has_debug_size, window) {
        Ok(([], entry)) if declared.is_some() => Ok(entry),
        Ok(_) => Err(fault(start, ErrorKind::SizeMismatch, Field::FunctionSize)),
        Err(failure) if declared.is_some() => Err(parser::overrun(failure)),
        Err(failure) => Err(failure),
    }
}

fn parts<'a>(input: &'a [u8], has_debug_size: bool, window: &Window<'a>) -> Parsed<'a, Entry> {
    let (rest, mut entry) = head(input, has_debug_size)?;
    entry.code = window.position(rest);
    let (rest, _) = parser::words(entry.words, 4, Field::Code)(rest)?;
    let (rest, _) = parser::words(entry.upvalues.into(), 2, Field::Upvalues)(rest)?;
    let (rest, children) = constant::check_objects(rest, entry.objects)?;
    let (rest, ()) = constant::check_numbers(rest, entry.numbers)?;
    entry.children = children;
    entry.debug = window.position(rest);
    if entry.debug_size == 0 {
        return Ok((rest, entry));
    }
    let (rest, (variables, locals)) = debug::check(rest, &entry)?;
    (entry.variables, entry.locals) = (window.position(variables), locals);
    Ok((rest, entry))
}

pub(super) fn head(input: &[u8], has_debug_size: bool) -> Parsed<'_, Entry> {
    const FIELD: Field = Field::FunctionHeader;
    let (rest, [flags, parameters, frame_size, upvalues]) = parser::array(FIELD)(input)?;
    let mut entry = Entry { flags, parameters, frame_size, upvalues, ..Entry::default() };
    let mut rest = rest;
    (rest, entry.objects) = parser::leb128(FIELD)(rest)?;
    (rest, entry.numbers) = parser::leb128(FIELD)(rest)?;
    (rest, entry.words) = parser::leb128(FIELD)(rest)?;
    if has_debug_size {
        (rest, entry.debug_size) = parser::leb128(FIELD)(rest)?;
        if entry.debug_size != 0 {
            (rest, entry.first_line) = parser::leb128(FIELD)(rest)?;
            (rest, entry.line_span) = parser::leb128(FIELD)(rest)?;
        }
    }
    Ok((rest, entry))
}
