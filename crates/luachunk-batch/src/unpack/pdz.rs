//! Playdate's `.pdz`: a header, and then entries to the end.

use std::io::{self, Read};

use super::entry::{Method, OnEntry, Packed};
use crate::input::Window;
use crate::wrapper::Fault;

const FLAGS_AT: u64 = 12;
const ENCRYPTED: u32 = 0x4000_0000;
const COMPRESSED: u32 = 0x80;
const AUDIO: u32 = 5;
const LONGEST_NAME: u64 = 1024;

pub(super) fn entries<'w>(file: Window<'w>, take: OnEntry<'_, 'w>) -> io::Result<()> {
    let ends = |at, part| Fault::broken(at, part, "runs past the end");
    let [flags] = file.words(FLAGS_AT)?.ok_or_else(|| ends(0, "the .pdz header"))?;
    if flags & ENCRYPTED != 0 {
        let message = format!(
            "the flags at offset {FLAGS_AT} mark a .pdz that is encrypted, as games from Playdate's store are"
        );
        return Err(Fault::unsupported(FLAGS_AT, message).into());
    }
    let (mut at, mut name) = (FLAGS_AT + 4, Vec::new());
    while at < file.len() {
        let [head] = file.words(at)?.ok_or_else(|| ends(at, "the entry"))?;
        name.resize(LONGEST_NAME.min(file.len() - at - 4) as usize, 0);
        file.part(at + 4, name.len() as u64).map_or(Ok(()), |mut it| it.read_exact(&mut name))?;
        let length = name.iter().position(|&byte| byte == 0);
        name.truncate(length.ok_or_else(|| Fault::broken(at, "the entry", "has no name"))?);

        let start = (at + 4 + name.len() as u64 + 1).next_multiple_of(4);
        let body = file.part(start, u64::from(head >> 8));
        let packed = body.map_or(Ok(None), |body| find_data(body, head))?;
        take(&name, at, packed.ok_or_else(|| ends(at, "the entry")))?;
        at = start + u64::from(head >> 8);
    }
    Ok(())
}

/// Audio has a word of its own before the data, and compressed data starts with its full size.
fn find_data(body: Window<'_>, head: u32) -> io::Result<Option<Packed<'_>>> {
    let from = |start: u64| body.part(start, body.len().checked_sub(start)?);
    let start = if head & 0x7F == AUDIO { 4 } else { 0 };
    if head & COMPRESSED == 0 {
        return Ok(from(start).map(|data| Packed::new(data, Method::Stored, data.len())));
    }
    let sized = body.words(start)?.zip(from(start + 4));
    Ok(sized.map(|([size], data)| Packed::new(data, Method::Zlib, size.into())))
}
