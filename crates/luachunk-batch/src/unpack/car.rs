//! Solar2D's `.car`: a header, an index of names and offsets, and the data, which is stored.

use std::io::{self, Read};

use super::entry::{Method, OnEntry, Packed};
use crate::input::Window;
use crate::wrapper::Fault;

const INDEX_TAG: u32 = 1;
const DATA_TAG: u32 = 2;
const LONGEST_NAME: u32 = 4096;

pub(super) fn entries<'w>(file: Window<'w>, take: OnEntry<'_, 'w>) -> io::Result<()> {
    let [_signature, _revision, _index_size, count] =
        file.words(0)?.ok_or_else(|| Fault::broken(0, "the .car header", "runs past the end"))?;
    let (mut at, mut name) = (16, Vec::new());
    for _ in 0..count {
        let broken = || Fault::broken(at, "the .car index", "cannot be read further");
        let Some([INDEX_TAG, offset, length @ ..=LONGEST_NAME]) = file.words(at)? else {
            return Err(broken().into());
        };
        name.resize(length as usize, 0);
        file.part(at + 12, length.into()).ok_or_else(broken)?.read_exact(&mut name)?;
        at += 12 + u64::from(length + 1).next_multiple_of(4);

        let offset = u64::from(offset);
        let data = match file.words(offset)? {
            Some([DATA_TAG, _next, size]) => {
                file.part(offset + 12, size.into()).ok_or("runs past the end")
            }
            _ => Err("has no header"),
        };
        let packed = data.map(|data| Packed::new(data, Method::Stored, data.len()));
        take(&name, offset, packed.map_err(|how| Fault::broken(offset, "the entry", how)))?;
    }
    Ok(())
}
