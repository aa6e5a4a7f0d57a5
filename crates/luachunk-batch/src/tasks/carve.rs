//! Chunks inside larger files.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use luachunk::{Carved, Carver};

use crate::batch::{Batch, Job, Show, Task};
use crate::facts::Facts;
use crate::json::{Done, Emit, Json, Value, serializable};
use crate::origin::Origin;
use crate::refusal::{Outcome, Refusal};
use crate::run::{Output, Pool};
use crate::save::{Folder, create_folder};
use crate::wrapper::Wrapper;

/// A row for each chunk that is found anywhere in a file, and for each file that cannot be read.
#[derive(Clone, Debug, Default)]
pub struct Carve {
    luau: bool,
    escaped: bool,
    output: Option<PathBuf>,
}

impl Carve {
    /// Searches for the signatures of PUC Lua and LuaJIT.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also searches for Luau, which has no signature and takes longer.
    #[must_use]
    pub fn with_luau(self, luau: bool) -> Self {
        Self { luau, ..self }
    }

    /// Also searches for chunks written as Lua string literals.
    #[must_use]
    pub fn with_escaped(self, escaped: bool) -> Self {
        Self { escaped, ..self }
    }

    /// Extracts each chunk into this folder as its row is taken. No file is overwritten.
    #[must_use]
    pub fn with_output(self, folder: impl Into<PathBuf>) -> Self {
        Self { output: Some(folder.into()), ..self }
    }
}

impl Task for Carve {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let mut batch = batch.clone();
        batch.walk.output = self.output.as_deref().map(create_folder).transpose()?;
        // A search for Luau reads far past the end of its part.
        let wants_luau = self.luau || batch.reading().format == Some(luachunk::Format::Luau);
        let part_size = if wants_luau { 128 << 20 } else { 16 << 20 };
        // Threads share a large file, unless a part could start inside a literal or a wrapper.
        batch.walk.part_size = (!self.escaped && !batch.reading().unpack).then_some(part_size);
        let folder = self.output.clone().map(Folder::new).map(Mutex::new);
        let carving = Arc::new(Carving { task: self, show, folder });
        batch.each_job(None, Box::new(move |job, out| carving.search(job, out)))
    }
}

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

struct Carving {
    task: Carve,
    show: Show<Carve>,
    folder: Option<Mutex<Folder>>,
}

impl Carving {
    fn search(self: &Arc<Self>, job: Job<'_, '_>, out: &mut Output) -> io::Result<()> {
        let Job { origin, input, part, reading } = job;
        let mut options = reading.options();
        if reading.max_size.is_none() {
            options = options.with_limits(Carver::LIMITS);
        }
        let Carve { luau, escaped, .. } = self.task;
        let carver = Carver::new().with_options(options).with_luau(luau).with_escaped(escaped);
        let searched = input.and_then(|input| {
            let length = input.size();
            let may_be_shut = !reading.unpack && part.start == 0;
            out.summary.shut += u64::from(may_be_shut && Wrapper::signed(input.head()?).is_some());
            let (stream, end) = (&mut input.reader(), part.end - part.start);
            Ok(BUFFER.with_borrow_mut(|buffer| {
                carver.carve_stream_in(buffer, stream, end, &mut |carved| {
                    let end = carved.offset() + carved.size() as u64;
                    let mut facts =
                        Facts::new(carved.chunk(), length.and_then(|it| it.checked_sub(end)));
                    (facts.offset, facts.size) =
                        (part.start + carved.offset(), carved.size() as u64);
                    self.report(origin, facts, carved, out)
                })
            })?)
        });
        out.check_wanted()?;
        match searched {
            Ok(length) => out.summary.bytes += length,
            Err(refusal) => {
                out.summary.count_refusal(&refusal);
                let row = Row { origin, facts: Err(&refusal), is_escaped: false, output: None };
                (self.show)(&row, out)?;
            }
        }
        Ok(())
    }

    fn report(
        self: &Arc<Self>,
        origin: &Origin,
        facts: Facts,
        carved: Carved<'_>,
        out: &mut Output,
    ) -> io::Result<()> {
        out.summary.count_chunk(carved.chunk());
        let is_escaped = carved.is_escaped();
        if self.folder.is_none() {
            return (self.show)(&Row { origin, facts: Ok(&facts), is_escaped, output: None }, out);
        }
        // Names are given in the order of the rows, so that they do not depend on the threads.
        let (this, origin, bytes) = (self.clone(), origin.clone(), carved.bytes().to_vec());
        let weight = bytes.len() + 256;
        let extract = move |out: &mut Output| {
            let output = this.extract(&origin, facts.offset, &bytes, out)?;
            let (origin, output) = (&origin, output.as_deref());
            (this.show)(&Row { origin, facts: Ok(&facts), is_escaped, output }, out)
        };
        out.defer(Box::new(extract), weight)
    }

    fn extract(
        &self,
        origin: &Origin,
        offset: u64,
        bytes: &[u8],
        out: &mut Output,
    ) -> io::Result<Option<PathBuf>> {
        let Some(folder) = &self.folder else { return Ok(None) };
        let added =
            folder.lock().unwrap_or_else(PoisonError::into_inner).add(origin, offset, bytes);
        if let Err(error) = &added {
            out.fail(Outcome::UsageOrIo);
            out.warn(origin, format_args!("cannot extract the chunk at offset {offset}: {error}"))?;
        }
        Ok(added.ok())
    }
}

/// A chunk that was found, or a file that could not be searched.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    facts: Result<&'r Facts, &'r Refusal>,
    is_escaped: bool,
    output: Option<&'r Path>,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// The chunk in brief, or why the file could not be searched.
    pub fn facts(&self) -> Result<&'r Facts, &'r Refusal> {
        self.facts
    }

    /// Whether the file spells the chunk as a Lua string literal.
    pub fn is_escaped(&self) -> bool {
        self.is_escaped
    }

    /// Where the chunk was extracted to.
    pub fn output(&self) -> Option<&'r Path> {
        self.output
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        match self.facts {
            Ok(facts) => facts.emit(self.origin, Some(self.is_escaped), self.output, emit),
            Err(refusal) => refusal.emit(self.origin, Value::Absent, emit),
        }
    }
}

serializable!(Row<'_>);
