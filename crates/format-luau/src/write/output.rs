//! The parts of a function that need nothing from the rest of the chunk, as bytes.

use alloc::vec::Vec;

use format_core::write::{WriteError, put_leb128};
use format_core::{ConstantIndex, Register, write_error};

use super::Class;
use crate::read::constants::tag;
use crate::read::debug::{StoredLines, StoredLocal};
use crate::read::function::{CALL_SLOT, CONSTRUCT_SLOT};
use crate::{FeedbackSlot, TableEntry};

#[inline(always)]
pub(super) fn put_varint(out: &mut Vec<u8>, value: u32) {
    put_leb128(out, value.into());
}

#[inline(always)]
pub(super) fn put_count(out: &mut Vec<u8>, count: usize) {
    put_leb128(out, count as u64);
}

#[inline(always)]
pub(super) fn put_sized(out: &mut Vec<u8>, bytes: &[u8]) {
    put_count(out, bytes.len());
    out.extend_from_slice(bytes);
}

#[inline]
pub(super) fn put_table(
    out: &mut Vec<u8>,
    has_values: bool,
    entries: impl ExactSizeIterator<Item = TableEntry>,
) {
    out.push(if has_values { tag::TABLE_WITH_VALUES } else { tag::TABLE });
    put_count(out, entries.len());
    for entry in entries {
        put_varint(out, entry.key().get());
        if has_values {
            out.extend(entry.value().map_or(u32::MAX, |value| value.get()).to_le_bytes());
        }
    }
}

fn put_indices(out: &mut Vec<u8>, indices: &[ConstantIndex]) {
    indices.iter().for_each(|index| put_varint(out, index.get()));
}

pub(super) fn register_byte(register: Register) -> Result<u8, WriteError> {
    u8::try_from(register.get())
        .map_err(|_| write_error!(DoesNotFit, "a local's register is at most 255, not {register}"))
}

pub(super) fn put_class(
    out: &mut Vec<u8>,
    class: &Class,
    private_members: bool,
) -> Result<(), WriteError> {
    put_varint(out, class.name.get());
    if private_members {
        out.extend(class.private);
    } else if class.private != [0, 0] {
        return Err(write_error!(Unsupported, "this chunk's classes have no private members"));
    }
    put_count(out, class.fields.len() + usize::from(class.private[0]));
    put_count(out, class.methods.len() + usize::from(class.private[1]));
    put_indices(out, &class.fields);
    put_indices(out, &class.methods);
    Ok(())
}

#[inline(always)]
pub(super) fn put_local(out: &mut Vec<u8>, local: StoredLocal) {
    put_varint(out, local.name);
    put_varint(out, local.start);
    put_varint(out, local.end);
    out.push(local.register);
}

pub(super) fn put_feedback_slot(out: &mut Vec<u8>, slot: FeedbackSlot) {
    let (kind, value) = match slot {
        FeedbackSlot::Call(pc) => (CALL_SLOT, pc.get()),
        FeedbackSlot::Construct(shape) => (CONSTRUCT_SLOT, shape.get()),
    };
    out.push(kind);
    put_varint(out, value);
}

pub(super) fn put_stored_lines(out: &mut Vec<u8>, lines: Option<StoredLines<'_>>) {
    out.push(lines.is_some().into());
    if let Some(StoredLines { gap_log2, offsets, bases }) = lines {
        out.push(gap_log2);
        out.extend_from_slice(offsets);
        out.extend_from_slice(bases);
    }
}

/// Encodes lines as the compiler would: in the longest runs in which each fits in a byte above the
/// lowest.
pub(super) fn put_lines(out: &mut Vec<u8>, lines: &[u32]) {
    if lines.is_empty() {
        return put_stored_lines(out, None);
    }
    let gap_log2 = gap_log2(lines);
    let (mut offsets, mut bases) = (Vec::with_capacity(lines.len()), Vec::new());
    let (mut last_offset, mut last_base) = (0, 0);
    for run in lines.chunks(1 << gap_log2) {
        let base = run.iter().copied().min().unwrap_or(0);
        bases.extend(base.wrapping_sub(last_base).to_le_bytes());
        last_base = base;
        for offset in run.iter().map(|line| (line - base) as u8) {
            offsets.push(offset.wrapping_sub(last_offset));
            last_offset = offset;
        }
    }
    put_stored_lines(out, Some(StoredLines { gap_log2, offsets: &offsets, bases: &bases }));
}

fn gap_log2(lines: &[u32]) -> u8 {
    const LONGEST: u8 = 24;
    let is_narrow = |run: &[u32]| {
        let (low, high) =
            run.iter().fold((u32::MAX, 0), |(low, high), &n| (n.min(low), n.max(high)));
        high - low <= u8::MAX.into()
    };
    // Halves of a narrow run are narrow, so the answer can be found by bisection.
    let gaps: [u8; LONGEST as usize] = core::array::from_fn(|n| n as u8 + 1);
    gaps.partition_point(|gap| lines.chunks(1 << gap).all(is_narrow)) as u8
}
