//! Opens wrappers, one inside another, down to the files that are none.

mod budget;
mod car;
mod entry;
mod gzip;
mod names;
mod paste;
mod pdz;
mod xxtea;
mod zip;

use std::io::{self, Read};

use luachunk::{Error, ErrorKind};

use budget::Budget;
use entry::{Method, Packed};
use names::Names;
pub(crate) use names::is_within;
use paste::Paste;

use crate::input::{Input, Tail, Window};
use crate::origin::Origin;
use crate::reading::Reading;
use crate::refusal::{Refusal, is_named_like_lua};
use crate::wrapper::{Fault, Wrapper};

/// The wrapper that a file is, judging by its start and by the parser's refusal.
pub(crate) fn recognise(head: &[u8], error: &Error, reading: &Reading) -> Option<Wrapper> {
    Wrapper::signed(head)
        .or((error.kind() == ErrorKind::Xxtea).then_some(Wrapper::Xxtea))
        .or_else(|| Some(Paste::decode(head).filter(|it| it.is_convincing(reading))?.kind))
}

/// Takes each file that is no wrapper, or why it cannot be reached.
pub(crate) type OnLeaf<'l> =
    &'l mut dyn FnMut(&Origin, Result<&mut Input<'_>, Refusal>) -> io::Result<()>;

/// Gives `leaf` each innermost file of `input`, or `input` itself. An error is `leaf`'s own.
///
/// With `wanted`, it passes over entries that cannot lead to that member.
pub(crate) fn each_leaf(
    origin: &mut Origin,
    input: &mut Input<'_>,
    reading: &Reading,
    wanted: Option<&[u8]>,
    leaf: OnLeaf<'_>,
) -> io::Result<()> {
    let budget = &Budget::new(reading.max_expanded, input.size());
    let (names, spare) = Default::default();
    let mut opener = Opener { reading, budget, wanted, leaf, ended: None, names, spare };
    let visited = opener.visit(origin, input);
    opener.ended.map_or(visited, Err)
}

struct Opener<'o> {
    reading: &'o Reading,
    budget: &'o Budget,
    wanted: Option<&'o [u8]>,
    leaf: OnLeaf<'o>,
    /// The error of `leaf`, which ends everything. Any other is the fault of one wrapper.
    ended: Option<io::Error>,
    names: Names,
    spare: Vec<Vec<u8>>,
}

impl Opener<'_> {
    fn deliver(
        &mut self,
        origin: &Origin,
        input: Result<&mut Input<'_>, Refusal>,
    ) -> io::Result<()> {
        if self.ended.is_none() {
            self.ended = (self.leaf)(origin, input).err();
        }
        self.ended.as_ref().map_or(Ok(()), |error| Err(error.kind().into()))
    }

    fn visit(&mut self, origin: &mut Origin, input: &mut Input<'_>) -> io::Result<()> {
        let depth = origin.wrappers.len();
        let opened = self.open(origin, input);
        origin.wrappers.truncate(depth);
        match opened {
            Ok(true) => Ok(()),
            Ok(false) => self.deliver(origin, Ok(input)),
            Err(error) => self.deliver(origin, Err(error.into())),
        }
    }

    /// Visits what is inside, and says whether that has dealt with the file.
    fn open(&mut self, origin: &mut Origin, input: &mut Input<'_>) -> io::Result<bool> {
        let (reading, budget) = (self.reading, self.budget);
        let mut error = None;
        input.parse(reading, Tail::Ignore, &mut |(_, parsed, _)| error = parsed.err())?;
        let Some(error) = error else { return Ok(false) };
        match Wrapper::signed(input.bytes()) {
            Some(Wrapper::Gzip) => {
                enter(origin, Wrapper::Gzip)?;
                let mut packed = input.reader();
                self.visit_stream(origin, &mut gzip::Gunzip::new(&mut packed, budget), None, None)?;
                return Ok(true);
            }
            Some(kind) => {
                let (file, held) =
                    input.window(budget.room())?.ok_or_else(budget::too_large_to_hold)?;
                return budget.holding(held, || self.open_archive(origin, kind, file));
            }
            None => {}
        }
        let decoded = match self.decode_paste(input)? {
            Some(paste) => Some((paste.kind, paste.bytes)),
            None => self.decrypt(origin, input, &error)?.map(|bytes| (Wrapper::Xxtea, bytes)),
        };
        if let Some((kind, bytes)) = decoded {
            enter(origin, kind)?;
            let (held, size) = (input.bytes().len() + bytes.len(), Some(bytes.len() as u64));
            budget.holding(held, || self.visit_stream(origin, &mut &bytes[..], size, None))?;
            return Ok(true);
        }
        if zip::may_end_in_archive(input.bytes())
            && let Some((file, held)) = input.window(budget.room())?
            && zip::ends_in_archive(file)
        {
            // The program itself is still a file to judge or carve.
            budget.holding(held, || self.open_archive(origin, Wrapper::Zip, file))?;
        }
        Ok(false)
    }

    fn decode_paste(&self, input: &mut Input<'_>) -> io::Result<Option<Paste>> {
        let Some(mut paste) = Paste::decode(input.bytes()) else { return Ok(None) };
        let is_convincing = paste.is_convincing(self.reading);
        if !input.is_whole() && (is_convincing || paste.may_convince(self.reading)) {
            // The text, a copy without its white space, and the bytes.
            match input.whole(self.budget.room() / 3)?.map(Paste::decode) {
                Some(Some(whole)) => paste = whole,
                None if is_convincing => return Err(budget::too_large_to_hold().into()),
                _ => return Ok(None),
            }
        }
        Ok(paste.is_convincing(self.reading).then_some(paste))
    }

    fn decrypt(
        &self,
        origin: &Origin,
        input: &mut Input<'_>,
        error: &Error,
    ) -> io::Result<Option<Vec<u8>>> {
        let is_suspect =
            error.kind() == ErrorKind::Xxtea || origin.was_named() || is_named_like_lua(origin);
        for sign in xxtea::signs(input.bytes(), is_suspect).into_iter().flatten() {
            if input.size().is_some_and(|size| !xxtea::fits(size, sign)) {
                continue;
            }
            let Some(bytes) = input.whole(xxtea::LARGEST.min(self.budget.room()))? else { break };
            if xxtea::fits(bytes.len() as u64, sign) {
                self.budget.expand(bytes.len() as u64, 0)?;
                let given = self.reading.xxtea_keys.iter().map(Vec::as_slice);
                let mut keys = given.chain([xxtea::DEFAULT_KEY]);
                if let Some(plain) = keys.find_map(|key| xxtea::decrypt(&bytes[sign..], key)) {
                    return Ok(Some(plain));
                }
            }
        }
        Ok(None)
    }

    /// Says whether it had any entries. One that has none keeps a row of its own.
    fn open_archive(
        &mut self,
        origin: &mut Origin,
        kind: Wrapper,
        file: Window<'_>,
    ) -> io::Result<bool> {
        let entries = match kind {
            Wrapper::Pdz => pdz::entries,
            Wrapper::Car => car::entries,
            _ => zip::entries,
        };
        enter(origin, kind)?;
        let (outer, mut has_entries) = (origin.names.len(), false);
        entries(file, &mut |name, offset, packed| {
            has_entries = true;
            self.budget.add_member(outer + name.len(), offset)?;
            self.names.extend(&mut origin.names, name);
            let way = &origin.names[..];
            let is_wanted = self.wanted.is_none_or(|it| it.starts_with(way) || is_within(way, it));
            let done = if is_wanted { self.open_entry(origin, offset, packed) } else { Ok(()) };
            origin.names.truncate(outer);
            done
        })?;
        Ok(has_entries)
    }

    fn open_entry(
        &mut self,
        origin: &mut Origin,
        offset: u64,
        packed: Result<Packed<'_>, Fault>,
    ) -> io::Result<()> {
        let checked = packed.and_then(|mut packed| {
            self.budget.expand(packed.size, offset)?;
            match packed.doubt.take() {
                Some(doubt) if io::copy(&mut packed.reader(offset), &mut io::sink()).is_err() => {
                    Err(doubt)
                }
                _ => Ok(packed),
            }
        });
        match checked {
            Ok(packed) => {
                let is_in_place =
                    packed.method == Method::Stored && packed.data.len() == packed.size;
                // An entry that claims to be empty is read all the same, to see that it is.
                let size = Some(packed.size).filter(|&size| size > 0);
                let window = is_in_place.then_some(packed.data);
                self.visit_stream(origin, &mut packed.reader(offset), size, window)
            }
            Err(fault) => self.deliver(origin, Err(io::Error::from(fault).into())),
        }
    }

    fn visit_stream(
        &mut self,
        origin: &mut Origin,
        stream: &mut dyn Read,
        size: Option<u64>,
        window: Option<Window<'_>>,
    ) -> io::Result<()> {
        const LARGEST_KEPT: usize = 1 << 20;
        let mut buffer = self.spare.pop().unwrap_or_default();
        let mut input = Input::new(stream, size, window, &mut buffer).with_small_start();
        let visited = self.visit(origin, &mut input);
        if buffer.len() <= LARGEST_KEPT {
            self.spare.push(buffer);
        }
        visited
    }
}

fn enter(origin: &mut Origin, kind: Wrapper) -> Result<(), Fault> {
    budget::check_depth(origin.wrappers.len())?;
    origin.wrappers.push(kind.name());
    Ok(())
}
