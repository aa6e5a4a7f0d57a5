//! Type information.

use format_core::parser::skim::Skim;

use crate::read::types::parts;

/// The size of the type information, and as many bytes.
#[inline(always)]
pub(super) fn check(skim: &mut Skim<'_>, types_version: u8) -> Option<()> {
    let size = skim.varint()?;
    let start = skim.at;
    skim.skip(size, 1)?;
    let (bytes, end) = (skim.bytes.get(..skim.at)?, skim.at);
    let is_plain = match bytes.get(start..)? {
        [] => true,
        &[0, upvalues, locals @ ..=8, ..] if types_version > 1 && upvalues < 0x80 => {
            end - start == 3 + usize::from(upvalues) + 4 * usize::from(locals)
                && bytes.last_chunk().is_some_and(|last| ends_in_short_locals(last, locals))
        }
        _ => false,
    };
    if is_plain { Some(()) } else { check_any(&bytes[start..], types_version) }
}

/// Whether `bytes` end in `count` typed locals of four bytes each: type, register, pc and length.
#[inline(always)]
fn ends_in_short_locals(bytes: &[u8; 32], count: u8) -> bool {
    static CONTINUED: [[u8; 4]; 16] = {
        let mut masks = [[0; 4]; 16];
        let mut local = 8;
        while local < 16 {
            masks[local] = [0, 0, 0x80, 0x80];
            local += 1;
        }
        masks
    };
    let masks = CONTINUED[usize::from(count)..][..8].as_flattened().as_chunks().0;
    let words = bytes.as_chunks().0.iter().zip(masks);
    words.fold(0, |all, (&word, &mask)| all | u64::from_le_bytes(word) & u64::from_le_bytes(mask))
        == 0
}

#[inline(never)]
fn check_any(block: &[u8], types_version: u8) -> Option<()> {
    let info = parts(block, types_version)?;
    let mut skim = Skim::new(info.locals, 0);
    for _ in 0..info.local_count {
        skim.at += 2;
        skim.varint()?;
        skim.varint()?;
    }
    (skim.at == info.locals.len()).then_some(())
}
